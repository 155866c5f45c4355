"""The sketch and its panel state the job that the user meant, in Chromium."""

import tomllib

import pytest
from browser import PHONE
from playwright.sync_api import expect

from cmopt.problem.formula import parse_formula
from cmopt.problem.template import EXAMPLES

from .dropped import JOB

GRIPPER = (EXAMPLES / "jobs" / "gripper.toml").read_text(encoding="utf-8").replace("[160, 80]", "[40, 20]")
BLANK = """\
[domain]
size = [80, 40]
cells = [40, 20]
thickness = 6

[material]
preset = "PETG"

[[support]]
box = [[0, 0], [80, 0]]

[motion]
range = [0, 2]
"""
ALONG_X, ALONG_Y = "Moves along x by", "Moves along y by"


def contents(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def press(page, name):
    page.get_by_role("button", name=name).click()


def expect_ready(page):
    expect(page.locator("#status[aria-busy=false]")).to_contain_text("Ready to run")


def travel(path, point, axis, a, b=0.0):
    return parse_formula(contents(path)["point"][point][axis])(a, b)[0]


def test_a_point_that_is_clicked_and_typed_is_driven_and_numbers_are_travels(sketch, page):
    path, hand = sketch(BLANK)
    hand.drag((5, 20), (5, 20), tool="point")
    expect(page.locator(".hint")).to_contain_text("say how far “input” moves")
    expect(page.locator(".message.error")).to_have_count(0)
    hand.type(ALONG_Y, "−3,5")
    hand.drag((70, 20), (70, 26), tool="point")
    hand.type(ALONG_Y, "6 mm")
    job = contents(path)
    assert (job["drive"]["by"], job["motion"]["range"], job["point"][0]["y"]) == ("input.y", [0, 3.5], "-a")
    assert travel(path, 1, "y", 3.5) == pytest.approx(6, rel=1e-12)
    expect(page.get_by_label(ALONG_Y)).to_have_value(job["point"][1]["y"])
    expect(page.get_by_label(ALONG_Y)).to_have_accessible_description("6 mm over the stroke.")
    hand.type("Turns by", "7")
    press(page, "input y = -a")
    hand.type(ALONG_Y, "-7")
    expect_ready(page)
    travels = [travel(path, *direction, 3.5) for direction in ((0, "y"), (1, "y"), (1, "angle"))]
    assert travels == pytest.approx([-7, 6, 7])


def test_the_first_point_is_driven_even_if_its_motion_comes_last_and_is_a_turn(sketch, page):
    path, hand = sketch(BLANK)
    hand.drag((5, 20), (5, 20), tool="point")
    hand.drag((70, 20), (70, 26), tool="point")
    page.locator("button.row", has_text="input").click()
    hand.type("Turns by", "20")
    expect_ready(page)
    assert contents(path)["drive"] == {"by": "input.angle", "coupling": "rigid"}


@pytest.mark.parametrize(("stroke", "ends"), [("[-1, 3]", (-1, 3)), ("[-4, 0]", (0, -4)), ("[2, 5]", (0, 5))])
def test_a_typed_travel_spans_any_stroke(sketch, page, stroke, ends):
    path, hand = sketch(GRIPPER.replace("[0.0, 6.0]", stroke))
    press(page, "jaw x = 0")
    hand.type(ALONG_Y, "-6")
    assert travel(path, 1, "y", ends[1]) - travel(path, 1, "y", ends[0]) == pytest.approx(-6)


def test_held_and_free_directions_look_different_and_one_click_changes_them(sketch, page):
    path, hand = sketch(GRIPPER.replace('x = "0"\n', ""))
    # The handle lies on a roller and is bolted to its actuator, so the jaw has the only mark.
    expect(page.locator("#canvas .hold")).to_have_count(1)
    expect(page.locator("#canvas .hold.free")).to_have_count(1)
    x, y = hand.pixel((78, 6))
    page.mouse.click(x - 20, y)
    expect(page.locator("#canvas .hold.held")).to_have_text("x held")
    expect(page.get_by_label(ALONG_X)).to_have_accessible_description(
        "Held: it must stay put along x. Free x"
    )
    hand.wait()
    assert contents(path)["point"][1]["x"] == "0"
    press(page, "Free x")
    expect(page.locator("#canvas .hold.free")).to_have_text("x free")
    expect(page.get_by_role("button", name="jaw x free, y = -a")).to_be_visible()
    hand.wait()
    assert "x" not in contents(path)["point"][1]


def test_arrowing_through_the_choices_and_back_loses_nothing(sketch, page):
    text = GRIPPER.replace('y = "-a"', 'y = "-a"\nangle = "a"').replace(
        '"rigid"  # bolted to a linear stage', '"pinned"  # a lead screw\nmisalignment = 0.1  # measured'
    )
    path, hand = sketch(text)
    press(page, "Material & limits")

    def arrow(label, key, times):
        for _ in range(times):
            page.get_by_label(label, exact=True).press(key)
        hand.wait()

    arrow("The actuator moves", "ArrowDown", 3)
    assert contents(path)["drive"] == {"by": "jaw.angle", "coupling": "rigid", "misalignment": 0.1}
    expect(page.locator(".aside")).to_contain_text("“Most force it gives” (30 N)")
    arrow("The actuator moves", "ArrowUp", 5)
    for label, there, back in (("Actuator attached by", "Up", "Down"), ("Material", "Down", "Up")):
        arrow(label, f"Arrow{there}", 2)
        assert path.read_text(encoding="utf-8") != text
        arrow(label, f"Arrow{back}", 2)
    assert path.read_text(encoding="utf-8") == text
    expect(page.locator(".aside")).to_have_count(0)


def test_a_field_shows_only_what_the_file_holds(sketch, page):
    text = GRIPPER.replace("thickness = 8.0", 'thickness = "8"').replace("[0.0, 6.0]", "[0, 3, 6]")
    path, hand = sketch(text.replace("[requirements]", '[requirements]\nstay_inside = "no"'))
    before = path.read_bytes()
    press(page, "jaw x = 0")
    for label, typed, held, reason in (
        ("Name", "handle", "jaw", 'There is a point "handle" already'),
        ("Name", "", "jaw", "cannot be left empty"),
        ("Place, y", "", "12", "both boxes"),
    ):
        page.get_by_label(label, exact=True).fill(typed)
        page.keyboard.press("Tab")
        expect(page.get_by_label(label, exact=True)).to_have_value(held)
        expect(page.locator(".refusal")).to_contain_text(reason)
    hand.type("Place, x", "78,00")
    expect(page.get_by_label("Place, x")).to_have_value("78")
    press(page, "Material & limits")
    expect(page.get_by_label("Sheet thickness")).to_have_value('"8"')
    expect(page.get_by_label("Stroke: a runs", exact=True)).to_have_value("0, 3, 6")
    expect(page.get_by_label("Stay inside the space as it moves")).to_have_value("no")
    expect(page.get_by_label("Length unit").locator("option:checked")).to_have_text("mm (default)")
    assert path.read_bytes() == before

    hand.type("Safety factor", "2.123456789")
    expect(page.get_by_label("Safety factor")).to_have_value("2.123456789")
    press(page, "Undo")
    expect(page.get_by_label("Safety factor")).to_have_value("1.5")
    hand.wait()
    page.route("**/api/problem", lambda route: route.fulfill(status=400, json={"error": "The disk is full."}))
    try:
        hand.type("Safety factor", "3")
        expect(page.get_by_label("Safety factor")).to_have_value("1.5")
        page.get_by_label("−z", exact=True).click()
        hand.wait()
        expect(page.get_by_label("−z", exact=True)).not_to_be_checked()
    finally:
        page.unroute("**/api/problem")
    assert path.read_bytes() == before


def test_a_comma_that_can_mean_two_things_is_asked_about(sketch, page):
    path, hand = sketch(GRIPPER)
    press(page, "jaw x = 0")
    page.get_by_text("Pad and hole").click()
    hand.type("Pad", "10,4")
    expect(page.locator(".refusal button")).to_have_text(["10.4 mm", "10 × 4 mm", "Cancel"])
    assert path.read_text(encoding="utf-8") == GRIPPER
    press(page, "Material & limits")  # the question stays in sight
    press(page, "10 × 4 mm")
    hand.type("Most force it gives", "1,500")
    press(page, "1500 N")
    hand.wait()
    assert (contents(path)["point"][1]["pad"], contents(path)["drive"]["max_force"]) == ([10, 4], 1500)
    cases = {
        ("value", "3,5 x 2"): [[3.5, 2]],
        ("value", "10x4 mm"): [[10, 4]],
        ("value", "10, 4"): [[10, 4]],
        ("value", "10.5,4"): [[10.5, 4]],
        ("value", "10.4"): [10.4],
        ("value", "ten by four"): ["ten by four"],
        ("numbers", "0,2,4"): [[0, 2, 4]],
        ("numbers", "0; 0,5"): [[0, 0.5]],
        ("numbers", "0,5"): [[0.5], [0, 5]],
        ("number", "4,5"): [4.5],
        ("number", "0,125"): [0.125],
    }
    read = """async (cases) => {
        const { readings } = await import(new URL("panel/readings.js", document.querySelector("script").src));
        return cases.map(([kind, text]) => readings(kind, [text], "mm"));
    }"""
    assert page.evaluate(read, list(cases)) == list(cases.values())


def test_a_spring_is_stated_in_the_panel(sketch, page):
    path, hand = sketch(BLANK)
    hand.drag((40, 30), (40, 20), tool="point")
    press(page, "+ spring force")
    expect(page.get_by_label("Force it should feel")).to_be_focused()
    hand.type("Force it should feel", "2,5")
    hand.type("Off that force by at most", "0.3")
    page.get_by_label("That force holds for a, from").fill("1")
    hand.type("That force holds for a, to", "2")
    expect_ready(page)
    job = contents(path)
    assert (job["drive"]["force"], job["drive"]["force_range"]) == ("2.5", [1, 2])
    assert job["requirements"] == {"force_tolerance": 0.3}


def test_a_second_stroke_is_stated_in_the_panel_on_a_phone(sketch, page):
    page.set_viewport_size(PHONE)
    path, hand = sketch(BLANK)
    hand.drag((5, 20), (15, 20), tool="point")
    hand.drag((40, 35), (40, 35), tool="point")
    press(page, "+ second stroke")
    for key in ("0", "Tab", "3", "Enter"):
        page.keyboard.press(key)
    press(page, "Shapes")
    for label, stroke in ((ALONG_X, "The first, a"), (ALONG_Y, "The second, b")):
        hand.type(label, "3")
        press(page, stroke)
    expect(page.locator("#status")).to_contain_text("Choose a direction for the second actuator too")
    expect(page.locator("#status")).to_be_in_viewport()
    press(page, "Material & limits")
    page.get_by_label("The second actuator moves").select_option("output.y")
    page.get_by_label("Actuator attached by").select_option("free")
    expect_ready(page)
    assert contents(path)["drive"]["by"] == ["input.x", "output.y"]
    assert travel(path, 1, "y", 0, 3) == 3
    fits = "it => it.getBoundingClientRect().right <= innerWidth"
    assert page.locator("main :is(button, input, select)").evaluate_all(f"all => all.every({fits})")


def test_an_emptied_field_says_what_holds_without_its_value(sketch, page):
    path, hand = sketch(JOB + "\n[requirements]\nsafety_factor = 3\npath_tolerance = 0.3\n")
    page.locator(".row.point").last.click()
    expect(page.get_by_label(ALONG_Y)).to_have_attribute("placeholder", "free")
    press(page, "Material & limits")
    for label, default in (("Safety factor", "1.5 (auto)"), ("Off its path by at most", "0.02828 (auto)")):
        expect(page.get_by_label(label, exact=True)).to_have_attribute("placeholder", "auto")
        hand.type(label, "")
        expect(page.get_by_label(label, exact=True)).to_have_attribute("placeholder", default)


def test_deleting_the_driven_point_says_where_to_choose_another_and_keeps_the_drive(sketch, page):
    path, hand = sketch(JOB + "max_force = 30\n")
    page.locator(".row.point").first.click()
    press(page, "Delete")
    message = page.locator("#status .message")
    expect(message).to_contain_text('on the point "input", which is gone. Choose another under “Drive”')
    expect(page.locator(".hint")).to_have_count(0)
    message.click()
    expect(page.get_by_label("The actuator moves")).to_be_focused()
    page.get_by_label("The actuator moves").select_option("output.y")
    hand.wait()
    assert contents(path)["drive"] == {"by": "output.y", "max_force": 30}
