"""The header says "saved" only of what the file holds, and no typing is lost. In Chromium."""

import pytest
from browser import PHONE, Hand
from playwright.sync_api import expect

from .dropped import JOB, data

MINE, THEIRS = f"# mine\n{JOB}", f"# theirs\n{JOB}"
WARNS_ON_LEAVING = "!dispatchEvent(new Event('beforeunload', { cancelable: true }))"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def change_elsewhere(page, path, text):
    path.write_text(text)
    page.evaluate("dispatchEvent(new Event('focus'))")


def test_with_the_server_ended_nothing_is_called_saved_and_the_text_is_kept(start_editor, page, tmp_path):
    (tmp_path / "job.toml").write_text(JOB)
    editor, hand, mark = start_editor(tmp_path, "job.toml"), Hand(page, (80, 40)), page.locator(".file span")
    page.goto(editor.address)
    hand.wait()
    assert not page.evaluate(WARNS_ON_LEAVING)
    editor.process.kill()
    editor.process.wait()

    start = hand.pixel((70, 30))
    hand.drag_pixels(start, hand.pixel((60, 20)))
    expect(mark).to_have_text("not saved")
    expect(page.locator(".banner")).to_contain_text("Your last change is not saved")
    expect(page.locator("#status.error")).to_have_text("Cannot run: the editor's server has ended")

    press(page, "File")
    page.fill("#text", MINE)
    page.keyboard.press("Control+s")
    expect(page.locator(".banner")).to_contain_text("Your text is not saved")
    press(page, "Shapes")
    press(page, "File")
    page.set_viewport_size({"width": 390, "height": 844})
    expect(page.locator("#text")).to_have_value(MINE)
    expect(mark).to_have_text("not saved")
    expect(mark).to_be_visible()
    assert page.evaluate(WARNS_ON_LEAVING)
    with page.expect_download() as download:
        page.get_by_text("Download the text").click()
    assert download.value.path().read_text() == MINE and (tmp_path / "job.toml").read_text() == JOB
    page.goto("about:blank")


def test_a_change_to_a_read_only_file_is_not_saved_until_it_can_be(sketch, page):
    path, hand = sketch(JOB)
    path.chmod(0o444)
    press(page, "Material & limits")
    page.get_by_label("Sheet thickness", exact=True).fill("9")
    expect(page.locator(".file span")).to_have_text("not saved")
    page.keyboard.press("Enter")
    expect(page.locator(".banner")).to_contain_text("read-only")
    expect(page.locator(".file span")).to_have_text("not saved")
    expect(page.get_by_label("Sheet thickness", exact=True)).to_have_value("6")
    path.chmod(0o644)
    press(page, "Try again")
    expect(page.locator(".file span")).to_have_text("saved")
    assert data(path)["domain"]["thickness"] == 9


def test_text_that_is_refused_outlasts_other_views_and_a_run_is_said_to_lack_it(sketch, page):
    path, hand = sketch(JOB)
    press(page, "File")
    page.route("**/api/problem", lambda it: it.fulfill(status=400, json={"error": "The disk is full."}))
    page.fill("#text", MINE)
    page.get_by_role("link", name="Watch").click()
    expect(page.locator(".banner")).to_contain_text("disk is full. Until it is saved, a run uses the file")
    page.click(".brand")
    expect(page.locator(".banner")).to_contain_text(f"Your text for {path.name} is not saved")
    page.unroute("**/api/problem")
    page.get_by_role("link", name=path.name).click()
    press(page, "File")
    expect(page.locator("#text")).to_have_value(MINE)
    page.keyboard.press("Control+s")
    expect(page.locator(".file span")).to_have_text("saved")
    assert path.read_text() == MINE


@pytest.mark.parametrize(
    ("choice", "chosen", "other"),
    [("Keep mine", MINE, THEIRS), ("Take the file's", THEIRS, MINE)],
    ids=["mine", "theirs"],
)
def test_typing_while_the_file_changes_gives_a_choice_and_undo_gives_the_other(
    sketch, page, choice, chosen, other
):
    path, hand = sketch(JOB)
    press(page, "File")
    page.fill("#text", MINE)
    if choice == "Keep mine":  # the page learns of it only when it saves
        path.write_text(THEIRS)
    else:
        change_elsewhere(page, path, THEIRS)
    page.keyboard.press("Control+s")
    expect(page.locator(".banner")).to_contain_text("changed elsewhere")
    expect(page.locator("#text")).to_have_value(MINE)
    assert path.read_text() == THEIRS
    for button, text in ((choice, chosen), ("Undo", other), ("Redo", chosen)):
        press(page, button)
        expect(page.locator("#text")).to_have_value(text)
        expect(page.locator(".file span")).to_have_text("saved")
        assert path.read_text() == text


def test_a_file_that_has_been_deleted_is_not_called_saved(sketch, page):
    path, hand = sketch(JOB)
    path.unlink()
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.locator(".file span")).to_have_text("not saved")
    expect(page.locator("#status.error")).to_have_text("Cannot run: the file cannot be read")
    change_elsewhere(page, path, JOB)
    expect(page.locator("#status.ready")).to_contain_text("Ready to run")
    expect(page.locator(".file span")).to_have_text("saved")


def test_the_line_that_an_error_names_has_that_number_beside_it(sketch, page):
    sketch("# a long line " * 40 + "\r\n" * 199 + "[drive\r\n")
    expect(page.locator("#status")).to_contain_text("line 200")
    expect(page.locator(".line-numbers mark")).to_have_text("200")
    expect(page.locator(".preview")).to_have_count(0)
    page.locator("#text").evaluate("it => it.scrollTo(0, it.scrollHeight)")
    page.wait_for_function(
        """() => {
            const text = document.querySelector("#text"), style = getComputedStyle(text);
            const top = text.getBoundingClientRect().top + parseFloat(style.paddingTop) - text.scrollTop;
            const number = document.querySelector(".line-numbers mark").getBoundingClientRect();
            const line = (number.top + number.height / 2 - top) / parseFloat(style.lineHeight);
            return text.scrollTop > 0 && Math.abs(line - 199.5) < 0.2;
        }"""
    )


@pytest.mark.parametrize("former", ["#", "#file={}&view=part"], ids=["gallery", "same file"])
def test_the_back_button_saves_what_is_being_typed_or_says_that_it_was_refused(sketch, page, former):
    path, hand = sketch(JOB)
    page.evaluate("it => history.replaceState(null, '', it)", former.format(path.name))
    page.evaluate("it => history.pushState(null, '', it)", f"#file={path.name}&view=sketch")
    for label, text in (("Sheet thickness", "9"), ("Stroke: a runs, to", "")):
        press(page, "Material & limits")
        page.get_by_label(label, exact=True).fill(text)
        page.go_back()
        expect(page.locator("main.sketch")).to_have_count(0)
        assert data(path)["domain"]["thickness"] == 9
        expect(page.locator(".notice")).to_have_text([] if text else ["“Stroke: a runs” is not changed."])
        page.go_forward()
        hand.wait()


@pytest.mark.parametrize("height", [844, 720])
def test_on_a_phone_a_banner_does_not_push_the_status_into_the_tabs(sketch, page, height):
    page.set_viewport_size(PHONE | {"height": height})
    path, hand = sketch(JOB)
    press(page, "File")
    page.fill("#text", MINE)
    change_elsewhere(page, path, THEIRS)
    expect(page.locator(".banner")).to_contain_text("changed elsewhere")
    page.locator("main").evaluate("it => it.scrollTo(0, 0)")
    tabs, status = (page.locator(it).bounding_box() for it in (".tabs", "#status"))
    assert status["y"] >= tabs["y"] + tabs["height"]
    press(page, "Take the file's")
