"""Picture, figures, headline and downloads are always of one part, and an estimate is never a verdict."""

import json
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
from browser import LAPTOP, PHONE
from playwright.sync_api import expect

from cmopt.editor.run_view import DOWNLOADS
from cmopt.results.checkpoint import read_checkpoint, write_checkpoint
from cmopt.results.lock import locked

GREEN = "main .met"
PICTURE = b'<svg xmlns="http://www.w3.org/2000/svg"/>'


def change_json(path, change):
    contents = json.loads(path.read_text())
    change(contents)
    path.write_text(json.dumps(contents))


def miss_the_path(candidate):
    candidate["requirements"][0] |= {"found": "0.777 mm", "state": "missed", "usage": 77.7}


def finish_and_fail(folder):
    """The folder that finishing the runner-up would leave, if that part then missed its path."""
    finished = shutil.copytree(folder, folder.with_name(f"{folder.name}-runner-up-1"))
    checkpoint, live = (
        read_checkpoint(folder / "checkpoint.npz"),
        json.loads((folder / "live.json").read_text()),
    )
    search, other = json.loads(checkpoint.state["search"].tobytes()), live["candidates"][1]
    search["memory"]["pool"] = [search["memory"]["pool"][0] | {"frame": other["frame"]}]
    state = {"search": np.frombuffer(json.dumps(search).encode(), np.uint8)}
    write_checkpoint(finished / "checkpoint.npz", replace(checkpoint, state=state))
    miss_the_path(other)
    (finished / "live.json").write_text(json.dumps(live | {"candidates": [other]}))
    verdict = {"works": False, "faults": ["It is off its path."], "origin": other["origin"], "members": 6}
    change_json(finished / "part.json", lambda part: part.update(verdict))
    return finished


def show(editor, page, file, view, run=""):
    page.goto(f"{editor.address}#file={file.name}&view={view}" + f"&run={run}" * bool(run))
    expect(page.locator(".file b")).to_have_text(file.name)


def test_a_search_counts_all_requirements_and_shows_no_green(editor, page, stored_job):
    show(editor, page, stored_job("killed")[0], "watch")
    expect(page.locator(".score")).to_have_text(["5 of 9, estimated"] * 6)
    expect(page.locator(".requirements b").first).to_have_text("≈ 0.00385 mm")
    expect(page.locator(f"{GREEN}, main .missed")).to_have_count(0)


def test_a_selected_runner_up_has_its_own_headline_and_button(editor, page, stored_job):
    file, folder = stored_job()
    change_json(folder / "live.json", lambda live: miss_the_path(live["candidates"][1]))
    show(editor, page, file, "watch")
    expect(page.locator(".score")).to_have_text(["9 of 9 met", "7 of 9, estimated"])
    page.locator(".rival").nth(1).click()
    expect(page.locator("h1")).to_have_text("Runner-up 1 is not verified")
    expect(page.locator("figcaption")).to_contain_text("6 members")
    expect(page.locator(".requirements .beyond")).to_contain_text("≈ 0.777 mm")
    expect(page.locator("#progress").locator("a, button")).to_have_text(["Finish this one"])
    expect(page.locator(".requirements .met, .figures div")).to_have_count(0)


def test_a_runner_up_that_was_finished_shows_its_verdict_and_not_its_estimates(editor, page, stored_job):
    file, folder = stored_job()
    finished = finish_and_fail(folder)
    show(editor, page, file, "compare", folder.name)
    expect(page.locator("thead th b")).to_have_text([folder.name, "Runner-up 1"])
    expect(page.locator("thead th").nth(1)).to_contain_text(f"{finished.name}The part does not work")
    expect(page.locator(".found.missed b")).to_have_text("0.777 mm")
    expect(page.locator(".estimate, [data-action=export]")).to_have_count(0)

    page.get_by_role("link", name="Watch").click()
    page.locator(".rival").nth(1).click()
    expect(page.locator("h1")).to_have_text("The part does not work")
    page.get_by_role("link", name="See the part").click()
    expect(page.locator("[data-file='part.dxf']")).to_have_attribute("href", re.compile(finished.name))


def test_a_run_that_finished_another_layout_does_not_stand_for_the_runner_up(editor, page, stored_job):
    file, folder = stored_job()
    finished = finish_and_fail(folder)
    change_json(folder / "live.json", lambda live: live["candidates"][1]["frame"].update(edits=99))
    show(editor, page, file, "compare", folder.name)
    expect(page.locator("thead th b")).to_have_text([folder.name, "Runner-up 1", finished.name])


@pytest.mark.parametrize("stopped_in", ["search", "writing"])
def test_after_stop_at_once_all_is_of_the_part_that_can_be_downloaded(editor, page, stored_job, stopped_in):
    file, folder = stored_job()
    change_json(folder / "summary.json", lambda summary: summary.update(status="interrupted"))
    (folder / "design.png").write_bytes(PICTURE)
    if stopped_in == "search":
        shutil.copy(stored_job("killed")[1] / "live.json", folder)
    else:  # the same layout, resized
        change_json(folder / "live.json", lambda live: miss_the_path(live["candidates"][0]))
        change_json(folder / "live.json", lambda live: live.update(found=[0.777]))
    for view in ("watch", "part", "compare"):
        show(editor, page, file, view)
        main = page.locator(f"main.{view}")
        expect(main).to_contain_text("Stopped, with the best so far kept")
        expect(main).to_contain_text("0.00513 mm≤ 0.01 mm")
        expect(main).to_contain_text("5.88 N≤ 30 N")
        expect(main.locator("img").first).to_have_attribute("src", re.compile("design.png"))
        expect(main.locator("svg.layout, .met")).to_have_count(0)


def test_while_a_run_is_resumed_nothing_of_its_last_stop_is_shown(editor, page, stored_job):
    file, folder = stored_job()
    shutil.copy(stored_job("killed")[1] / "live.json", folder)
    with locked(folder):
        show(editor, page, file, "compare")
        expect(page.locator("thead th")).to_contain_text(["The run is under way5 of 9, estimated"])
        expect(page.locator(".found b").first).to_have_text("≈ 0.00385 mm")
        expect(page.locator(GREEN)).to_have_count(0)
        assert editor.get(f"runs/{folder.name}")["files"] == []


def test_an_unknown_or_deleted_run_gives_a_message_and_no_other_run(editor, page, stored_job):
    file, folder = stored_job()
    for view in ("watch", "part", "compare"):
        show(editor, page, file, view, "<b>gone")
        expect(page.locator(f"main.{view}")).to_have_text(re.compile("^This file has no run “<b>gone”"))

    newer = shutil.copytree(folder, folder.with_name(f"{folder.name}-2"))
    newer.touch()
    show(editor, page, file, "part")
    expect(page.locator(".progress")).to_contain_text(newer.name)
    shutil.rmtree(newer)
    expect(page.locator("#no-run")).to_contain_text(f"no run “{newer.name}”")
    page.locator("#no-run a").click()
    expect(page.locator("#verdict")).to_have_text("The part works as drawn")


def test_the_address_of_a_run_beyond_the_newest_twelve_still_shows_it(editor, page, stored_job):
    file, folder = stored_job()
    for number in range(2, 14):
        (newer := folder.with_name(f"{folder.name}-{number}")).mkdir()
        (newer / "history.csv").touch()
    assert folder.name not in [it["name"] for it in editor.get("runs", file=file.name)]
    show(editor, page, file, "part", folder.name)
    expect(page.locator("#verdict")).to_have_text("The part works as drawn")


@pytest.mark.parametrize("button", ["Run", "Finish this one", "Check it in full", "Make the part"])
def test_a_double_click_sends_one_request_even_if_the_run_is_over_at_once(editor, page, stored_job, button):
    file, folder = stored_job()
    if button == "Make the part":  # a density field has neither of these
        for name in ("part.json", "live.json"):
            (folder / name).unlink()
    ended, sent = editor.get(f"runs/{folder.name}", file=file.name), []

    def answer(route):
        if route.request.method != "POST":
            return route.fallback()
        sent.append(route.request.post_data)
        return route.fulfill(json=ended)

    show(editor, page, file, "compare" if button == "Finish this one" else "watch")
    with page.route(re.compile("/api/runs"), answer):
        page.get_by_role("button", name=button, exact=True).hover()
        for count in (1, 2):
            page.mouse.down(click_count=count)
            page.mouse.up(click_count=count)
            expect(page).to_have_url(re.compile(f"view=watch&run={folder.name}"))
            expect(page.locator("#run")).to_be_enabled()
        assert len(sent) == 1
        page.locator("#run").evaluate("button => { button.click(); button.click(); }")
        expect(page.locator("#run")).to_be_enabled()
    assert len(sent) == 2
    expect(page.locator(".notice")).to_have_count(0)


def test_faults_warnings_and_errors_use_the_panels_words(editor, page, stored_job):
    file, folder = stored_job()
    said = {"faults": ["Raise drive.max_force."], "warnings": ["Lower optimization.min_thickness."]}
    change_json(folder / "part.json", lambda part: part.update(said))
    (folder / "editor.log").write_text("Error: No layout could be drawn. Raise --effort, or leave more room.")
    show(editor, page, file, "part")
    expect(page.locator(".message")).to_contain_text(["Effort", "“Most force it gives”", "“Thinnest wall”"])
    expect(page.locator("main")).not_to_contain_text(re.compile("--effort|max_force|min_thickness"))


def test_the_line_of_progress_names_requirements_as_their_rows_do(editor, stored_job):
    _, folder = stored_job("killed")
    line = "Finalist 1: it misses {} at 120%, {} at 105% of the limit"
    change_json(
        folder / "live.json", lambda it: it.update(activity=line.format("max_force", "buckling_factor"))
    )
    assert editor.get(f"runs/{folder.name}")["live"]["activity"] == line.format(
        "drive force", "buckling factor"
    )


@pytest.mark.parametrize("size", [LAPTOP, PHONE], ids=["laptop", "phone"])
def test_nothing_reaches_beyond_the_side_of_the_screen(editor, page, stored_job, size):
    file, _ = stored_job()
    file.write_text(file.read_text().replace('"out"', f'"{"long_name_" * 5}"').replace("out.x", "in.x"))
    page.set_viewport_size(size)
    for view in ("watch", "part", "compare"):
        show(editor, page, file, view)
        expect(page.locator(f"main.{view} .earlier-job")).to_contain_text("long_name_")
        beyond = page.locator("main *:not(svg *)").evaluate_all(
            "all => all.filter(it => it.getBoundingClientRect().right > innerWidth).map(it => it.className)"
        )
        assert beyond == []
    show(editor, page, file, "watch")
    first, second = (page.locator(".rival").nth(it).bounding_box() for it in range(2))
    assert first["y"] == second["y"]


def leave_out_the_third_dimension(folder):
    def drop_row(holder):
        holder["requirements"] = [
            it for it in holder["requirements"] if it["name"] != "out_of_plane_buckling"
        ]

    change_json(folder / "part.json", lambda part: (drop_row(part), part.update(solid_3d=None)))
    change_json(folder / "live.json", lambda live: list(map(drop_row, live["candidates"])))


@pytest.mark.parametrize(
    ("status", "has_live", "headline"),
    [
        ("converged", True, "The part works as drawn, but was checked in its plane only"),
        ("interrupted", True, "Stopped, with the best so far kept"),
        ("interrupted", False, "Stopped, with the best so far kept"),
    ],
)
def test_buckling_out_of_the_plane_shows_as_not_run(editor, page, stored_job, status, has_live, headline):
    file, folder = stored_job()
    leave_out_the_third_dimension(folder)
    change_json(folder / "summary.json", lambda summary: summary.update(status=status))
    if not has_live:
        (folder / "live.json").unlink()
    show(editor, page, file, "part")
    expect(page.locator("#verdict.unfinished")).to_have_text(headline)
    expect(page.locator(".requirements li")).to_have_count(9)
    expect(page.locator(".requirements li").nth(5)).to_have_text("Buckling out of the planenot run≥ 1.2")


def test_part_json_alone_gives_the_same_figures_as_the_live_view(editor, stored_job):
    _, folder = stored_job()
    live = editor.get(f"runs/{folder.name}")["verdict"]["requirements"]
    (folder / "live.json").unlink()
    stored = editor.get(f"runs/{folder.name}")["verdict"]["requirements"]
    assert [it["found"] for it in stored] == [it["found"] for it in live] and live[4]["found"] == "over 5"


@pytest.mark.parametrize(("rate", "is_amber"), [(0.94, True), (0.95, False)])
def test_a_low_share_of_made_parts_is_amber_under_a_part_that_works(editor, page, stored_job, rate, is_amber):
    file, folder = stored_job()
    change_json(folder / "part.json", lambda part: part.update(as_made={"pass_rate": rate}))
    change_json(folder / "live.json", lambda live: live.update(made_line=f"{rate:.0%} would meet the job."))
    show(editor, page, file, "part")
    expect(page.locator("#made-line")).to_contain_text(f"{rate:.0%}")
    expect(page.locator("#made-line.unfinished")).to_have_count(int(is_amber))


def test_on_a_laptop_all_downloads_are_in_view_and_none_claims_a_proof(editor, page, stored_job):
    file, folder = stored_job()
    for name in DOWNLOADS:
        (folder / name).touch()
    with page.route(re.compile("/player"), lambda it: it.fulfill(body="")):
        show(editor, page, file, "part")
        expect(page.locator(".download")).to_have_count(12)
        expect(page.locator(".downloads")).to_be_in_viewport(ratio=1)
        expect(page.locator(".downloads")).not_to_contain_text("proof")
        page.goto("about:blank")
