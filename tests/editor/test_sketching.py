"""The Sketch step, in Chromium."""

import math
import re
import tomllib
from pathlib import Path

import pytest
import shapely
from browser import TABLET, Hand
from playwright.sync_api import expect

from cmopt.problem.discretise import discretise
from cmopt.problem.formula import parse_formula
from cmopt.problem.load import load_problem
from cmopt.problem.space import Space
from cmopt.problem.template import EXAMPLES, example_names

GRIPPER = (EXAMPLES / "jobs" / "gripper.toml").read_text(encoding="utf-8")
MARKUP = "<img src=x onerror=alert(1)>"
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
}"""


def data(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def test_one_drag_changes_one_value_and_undo_brings_back_every_byte(sketch, page):
    text = "\ufeff" + GRIPPER.replace("\n", "\r\n")
    path, hand = sketch(text)
    hand.drag((78, 12), (78.3, 17.1))
    moved = text.replace("at = [78.0, 12.0]", "at = [78.0, 17.0]")
    assert path.read_bytes() == moved.encode()
    for keys, expected in (("Control+z", text), ("Control+Shift+z", moved)):
        page.keyboard.press(keys)
        hand.wait()
        assert path.read_bytes() == expected.encode()


def test_a_wrong_input_has_its_message_beside_the_shape_and_the_field(sketch, page):
    path, hand = sketch(GRIPPER)
    hand.drag((78, 12), (88, 12))
    expect(page.locator(".bubble")).to_contain_text("lies outside the design space")
    expect(page.locator("#canvas .point.error")).to_have_attribute("aria-label", "jaw")
    page.click("#run")
    expect(page.locator(".notice")).to_contain_text('“Place” of point "jaw"')
    hand.type("Place, x", "78,0")
    hand.type("Moves along y by", "-sinn(a)")
    expect(page.get_by_label("Moves along y by")).to_have_accessible_description(
        re.compile('Did you mean "sinh?"')
    )
    hand.type("Moves along y by", "-a")
    expect(page.locator("#status")).to_contain_text("Ready to run")
    assert path.read_text() == GRIPPER


def test_a_dragged_curve_becomes_a_formula_that_the_slider_follows(sketch, page):
    path, hand = sketch(GRIPPER)
    page.get_by_role("button", name="jaw x = 0").click()
    millimetre = hand.pixel((1, 0))[0] - hand.pixel((0, 0))[0]
    hand.drag_handle("Middle of its path", -2 * millimetre, 0)
    jaw = data(path)["point"][1]
    assert jaw["y"] == "-a"
    assert [parse_formula(jaw["x"])(a)[0] for a in (0, 3, 6)] == pytest.approx([0, -2, 0], abs=1e-3)
    page.locator("#preview-a").fill("100")
    ghost = page.locator(".ghost").nth(1).bounding_box()
    middle = [ghost["x"] + ghost["width"] / 2, ghost["y"] + ghost["height"] / 2]
    assert middle == pytest.approx(hand.pixel((76, 9)), abs=1)


def test_a_small_motion_is_magnified_and_a_second_parameter_gets_a_slider(sketch, page):
    sketch(GRIPPER.replace("range = [0.0, 6.0]", "range = [0.0, 0.06]\nrange_b = [-0.01, 0.01]"))
    expect(page.locator("#magnify option:checked")).to_contain_text("× 100")
    expect(page.locator(".preview input")).to_have_count(2)


def test_a_support_snaps_to_the_edge_rather_than_to_a_point_beside_it(sketch):
    path, hand = sketch(GRIPPER.replace("[2.0, 0.0]", "[0.5, 0.0]"))
    hand.drag((0.5, 5.2), (0.5, 14.8), tool="clamp")
    assert data(path)["support"][2] == {"box": [[0, 5], [0, 15]]}


def test_polygons_circles_and_holes_are_drawn_and_reshaped(sketch, page):
    path, hand = sketch(GRIPPER.replace("[160, 80]", "[40, 20]"))
    page.click("[data-tool=solid]")
    page.get_by_label("Polygon").click()
    for corner in ((20, 25), (35, 25), (30, 35), (20, 25)):
        page.mouse.click(*hand.pixel(corner))
    hand.drag((27.5, 25), (27.5, 18))
    assert data(path)["region"][1] == {"polygon": [[20, 25], [27.5, 18], [35, 25], [30, 35]], "keep": "solid"}
    hand.drag((50, 30), (54, 30), tool="hole")
    page.click("[data-tool=clamp]")
    page.mouse.click(*hand.pixel((51, 31)))
    hand.wait()
    circle = {"centre": [50, 30], "radius": 4}
    assert data(path)["domain"]["holes"] == [circle] and data(path)["support"][2] == {"circle": circle}
    expect(page.locator("#status")).to_contain_text("Ready to run")


def test_names_stay_text_and_a_new_one_reaches_the_loads(sketch, page):
    path, hand = sketch(GRIPPER.replace("gripping and pulling", MARKUP))
    page.get_by_role("button", name="jaw x = 0").click()
    hand.type("Name", MARKUP)
    assert data(path)["load_case"][0]["forces"] == {MARKUP: {"y": 3, "x": 1.5}}
    expect(page.locator("#status")).to_contain_text("Ready to run")
    hand.type("Moves along x by", MARKUP)
    expect(page.locator(".bubble")).to_contain_text(MARKUP)
    expect(page.locator("#canvas .point.selected text")).to_have_text(MARKUP)
    assert page.locator("main img").count() == 0


def test_a_job_is_sketched_with_the_keyboard_alone(editor, page):
    page.goto(editor.address)
    page.wait_for_selector("#blank")
    hand = Hand(page, (80, 50))

    def press(*keys):
        for key in keys:
            page.keyboard.press(key)
        hand.wait()

    press("Tab", "Tab", "Enter")
    for keys in (
        ("c", "Enter"),
        ("p", "Enter"),
        ("p", "Enter"),
        ("Shift+ArrowUp", "ArrowLeft"),
        ("l", "Enter"),
    ):
        press(*keys)
    path = editor.folder / page.inner_text(".file b")
    assert data(path)["point"][1] == {"name": "output", "at": [75, 35], "x": "a"}
    press("Tab", "Tab", "Enter", "Shift+ArrowRight")
    assert data(path)["support"] == [{"box": [[10, 0], [80, 0]]}]
    press("Delete")
    assert "support" not in data(path)
    press("Control+z")
    expect(page.locator("#status")).to_contain_text("Ready to run")


def test_the_gallery_draws_every_example_and_fits_a_tablet(editor, page):
    page.set_viewport_size(TABLET)
    page.goto(f"{editor.address}#")
    expect(page.locator(".example:has(.space):has(.point)")).to_have_count(len(example_names()))
    page.click("[data-example='jobs/guide']")
    expect(page.locator("#status")).to_contain_text("Ready to run")
    expect(page.locator("#command")).to_have_text("cmopt init guide.toml --from jobs/guide")
    page.get_by_role("button", name="Material & limits").click()
    page.get_by_label("Material", exact=True).select_option("titanium")
    Hand(page, (80, 60)).wait()
    assert data(editor.folder / "guide.toml")["material"] == {"preset": "titanium"}
    assert page.evaluate(
        "[...document.querySelectorAll('html, main')].every(it => it.scrollWidth <= it.clientWidth)"
    )


def test_a_dropped_drawing_is_the_space_and_a_dropped_table_the_path(editor, page):
    page.goto(f"{editor.address}#")
    page.wait_for_selector("#blank")
    page.evaluate(
        DROP, ["plate.dxf", (Path(__file__).parents[1] / "inputs/dxf_openscad/plate.dxf").read_text()]
    )
    page.get_by_role("button", name="Millimetres").click()
    page.wait_for_selector("#canvas .space")
    page.get_by_label("Add point").click()
    page.evaluate(DROP, ["path.csv", "a,input.x,input.y\n0,0,0\n1,1,0.1\n2,2,0.4\n3,3,0.9\n"])
    expect(page.get_by_label("Moves along x by")).to_have_value("")
    expect(page.locator(".file span")).to_have_text("saved")
    written = data(editor.folder / "plate.toml")
    assert written["domain"]["outline"] == "plate.dxf" and written["motion"] == {"table": "path.csv"}


def test_text_that_is_not_toml_is_mended_in_the_page_and_another_editors_change_is_seen(sketch, page):
    path, hand = sketch(GRIPPER.replace("[drive]", "[drive"))
    expect(page.locator("#status")).to_contain_text("not valid TOML")
    page.fill("#text", GRIPPER)
    page.keyboard.press("Control+s")
    hand.wait()
    assert path.read_text() == GRIPPER
    path.write_text(GRIPPER.replace("jaw", "claw"))
    page.evaluate("dispatchEvent(new Event('focus'))")
    expect(page.locator("#canvas .point").last).to_have_text("claw")


def test_a_clamp_follows_a_slanted_edge_and_a_drawings_bolt_hole(editor, sketch):
    (editor.folder / "wedge.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="80mm" height="40mm" viewBox="0 0 80 40">'
        '<path d="M0 0V40H80V13Z"/><circle cx="12.3" cy="30" r="2.7" fill="white"/></svg>'
    )
    path, hand = sketch(
        'domain = { outline = "wedge.svg", cell_size = 2 }\nmaterial = { preset = "POM" }\n'
        'point = [{ name = "tip", at = [70, 5], x = "a", y = "0" }]\n'
        'motion = { range = [0, 1] }\ndrive = { by = "tip.x" }\n'
    )
    hand.drag((20, 36.9), (60, 30), tool="clamp")
    hand.drag((12, 10), (12, 10), tool="clamp")
    (held,) = Space.of(discretise(load_problem(path))).supports
    lengths = sorted(part.length for part in shapely.get_parts(held.shape))
    assert held.shape.area == 0 and lengths == pytest.approx([2 * math.pi * 2.7, 40.5], abs=0.6)
