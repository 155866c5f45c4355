"""From a blank page to a part, in Chromium, with all that can come between. One small job serves for all."""

import json
import re
import tomllib
from contextlib import contextmanager, suppress

import psutil
import pytest
import shapely
import trimesh
from browser import Hand
from playwright.sync_api import expect

PATIENCE = 400_000
"""Milliseconds, for a machine that has yet to compile the forms."""


def draw(page):
    """A lever that turns a push round."""
    page.click("#blank")
    hand = Hand(page, (80, 50))
    hand.wait()

    hand.drag((80, 50), (40, 16))
    hand.size = (40, 16)
    hand.drag((0, 6), (0, 16), tool="clamp")
    hand.drag((0, 0), (40, 0), tool="roller")
    hand.drag((2, 0), (4.5, 0), tool="point")
    hand.drag((38, 0), (35.5, 0), tool="point")
    page.get_by_role("button", name="Material & limits").click()
    hand.type("Off its path by at most", "0.02")
    hand.type("Thinnest wall", "0.6")
    hand.type("Most force it gives", "30")
    hand.type("Off its axis by up to", "0")  # which keeps the job symmetric, and so quick
    expect(page.locator("#status")).to_contain_text("Ready to run")


@contextmanager
def held_still(run):
    """So small a job could be over before the page has been reloaded."""
    command = psutil.Process(json.loads((run / "editor.json").read_text())["pid"])
    processes = [command, *command.children(recursive=True)]
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.suspend()
    try:
        yield
    finally:
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.resume()


def wait_until(page, state):
    page.wait_for_selector(f"#progress[data-state={state}]", timeout=PATIENCE)


def drag_the_input(page):
    """Returns where the player's slider was before and after."""
    player = page.locator("#player").element_handle().content_frame()
    player.wait_for_selector("canvas")
    player.wait_for_load_state()
    before, corner = player.input_value("#stroke"), player.locator("canvas").bounding_box()
    x, y = player.evaluate("views[0].placings[0](...views[0].points[0])")
    page.mouse.move(corner["x"] + x, corner["y"] + y)
    page.mouse.down()
    page.mouse.move(corner["x"] + x - 45, corner["y"] + y, steps=2)
    page.mouse.up()
    expect(player.locator("#position")).to_have_text(re.compile(r"a = 0\.2"))
    return int(before), int(player.input_value("#stroke"))


def test_a_job_is_drawn_run_stopped_resumed_and_taken(start_editor, page, tmp_path, cmopt_command):
    editor, run = start_editor(tmp_path), tmp_path / "runs" / "mechanism"
    page.goto(editor.address)
    draw(page)
    job = tomllib.loads((tmp_path / "mechanism.toml").read_text())
    assert job["support"] == [{"box": [[0, 6], [0, 16]]}, {"box": [[0, 0], [40, 0]], "fix": ["y"]}]
    assert job["point"] == [
        {"name": "input", "at": [2, 0], "x": "a"},
        {"name": "output", "at": [38, 0], "x": "-a"},
    ]
    assert job["motion"] == {"range": [0, 0.5]}
    assert job["drive"] == {"by": "input.x", "coupling": "pinned", "max_force": 30, "misalignment": 0}

    page.fill("#effort", "0.06")
    page.dblclick("#run")
    expect(page.locator("#command")).to_have_text(
        "cmopt run mechanism.toml --out runs/mechanism --effort 0.06"
    )
    page.wait_for_selector(".rival >> nth=1", timeout=PATIENCE)
    with held_still(run):
        expect(page.locator(".notice")).to_have_count(0)
        assert list(run.parent.iterdir()) == [run]
        page.reload()
        wait_until(page, "running")
        expect(page.locator("#run")).to_be_disabled()

        editor.process.kill()
        expect(page.locator(".banner")).to_contain_text("run goes on")
        page.goto(start_editor(tmp_path).address)
        wait_until(page, "running")
        assert page.locator(".leader .members path").count() >= 2
        expect(page.locator(".requirements li", has_text="Path error")).to_contain_text("≤ 0.02 mm")
        expect(page.locator(".score").first).to_have_text(re.compile(r"^\d of 8, estimated$"))
        page.dblclick("#stop")
        wait_until(page, "stopping")
    wait_until(page, "stopped")
    assert (
        trimesh.load(run / "part.stl").is_watertight
        and not json.loads((run / "part.json").read_text())["works"]
    )
    page.dblclick("#resume")
    expect(page.locator("#verdict")).to_have_text("The part works as drawn", timeout=PATIENCE)
    assert "Resuming after round" in (run / "editor.log").read_text()

    with page.expect_download() as download:
        page.click("[data-file='part.stl']")
    part = json.loads((run / "part.json").read_text())
    solid, found = trimesh.load(download.value.path(), "stl"), {it["name"]: it for it in part["requirements"]}
    assert download.value.path().read_bytes() == (run / "part.stl").read_bytes()
    assert (
        solid.is_watertight
        and solid.body_count == 1
        and solid.volume == pytest.approx(part["volume"], rel=1e-4)
    )
    face = shapely.union_all(shapely.polygons(solid.triangles[solid.face_normals[:, 2] > 0.9][..., :2]))
    assert face.contains(shapely.MultiPoint([(3, 0), (38, 0)])) and not face.contains(shapely.Point(2, 0))
    assert part["works"] and found["path_tolerance"]["found"] <= found["path_tolerance"]["asked"] == 0.02
    assert found["max_force"]["found"] <= found["max_force"]["asked"] == 30
    expect(page.locator(".requirements li.met")).to_have_count(
        sum(it["asked"] is not None for it in found.values())
    )
    expect(page.locator(".requirements li", has_text="Drive force")).to_contain_text("≤ 60 N")
    expect(page.locator(".figures div", has_text="Stroke of output")).to_contain_text("0.5 mm in x")
    assert drag_the_input(page) == (1000, pytest.approx(500, abs=20))

    page.get_by_role("link", name="Compare").click()
    expect(page.get_by_role("button", name="Finish this one")).to_have_count(len(part["runners_up"]))
    refused = cmopt_command("export", run, "--runner-up", "9", "--ranks", "1")
    assert refused.returncode == 2 and f"has {len(part['runners_up'])} other finalist" in refused.stderr
    page.get_by_role("button", name="Finish this one").first.dblclick()
    expect(page.locator("#command")).to_contain_text("cmopt export runs/mechanism --runner-up 1")
    page.wait_for_selector("#verdict", timeout=PATIENCE)
    other = json.loads((tmp_path / "runs/mechanism-runner-up-1/part.json").read_text())
    assert [other[key] for key in ("origin", "members")] == [
        part["runners_up"][0][key] for key in ("origin", "members")
    ]
    assert other["solid_3d"] and other["volume"] != part["volume"]
    assert json.loads((run / "part.json").read_text()) == part
    page.get_by_role("link", name="Compare").click()
    expect(page.locator("thead th b")).to_have_text(["mechanism-runner-up-1", "mechanism"])
    page.get_by_role("link", name="Open").nth(1).click()
    expect(page.locator("#command")).to_contain_text("--resume")
    page.get_by_role("link", name="Compare").click()
    finished = page.locator("thead th").nth(1)
    expect(finished).to_contain_text("Runner-up 1mechanism-runner-up-1The part")
    expect(page.get_by_role("button", name="Finish this one")).to_have_count(len(part["runners_up"]) - 1)
