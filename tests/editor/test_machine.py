"""Stating the real machine in the page: couplings, gravity, angles, payloads, carriers and workpieces."""

import re
import tomllib

import pytest
from playwright.sync_api import expect

from cmopt.problem.template import EXAMPLES

MARKUP = "<img src=x onerror=alert(1)>"


def example(name):
    return (EXAMPLES / "jobs" / f"{name}.toml").read_text(encoding="utf-8")


def contents(path):
    return tomllib.loads(path.read_text(encoding="utf-8"))


def open_item(page, name):
    page.locator("button.row", has=page.get_by_text(name, exact=True)).click()


def unfold(page, title):
    page.locator("summary", has_text=title).click()


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def expect_ready(page):
    expect(page.locator("#status[aria-busy=false]")).to_contain_text("Ready to run")


@pytest.mark.parametrize(
    ("name", "drawn"),
    [
        ("piezo_stage", [".actuator.rigid", ".payload", ".gravity"]),
        ("clamp", [".actuator.contact"]),
        ("parallel_gripper", [".actuator.rigid", ".workpiece", ".gravity"]),
        ("grating_mount", [".actuator.contact", ".access", ".arm", ".turn", ".payload"]),
        ("servo_slider", [".actuator.pinned", ".load:has-text('10 N·mm')"]),
        ("screw_lift", [".actuator.pinned", ".point:has-text('camera · 20 g')"]),
    ],
)
def test_a_job_is_drawn_checked_and_keeps_all_else_through_an_edit(sketch, page, name, drawn):
    text = example(name)
    path, hand = sketch(text)
    for selector in drawn:
        expect(page.locator(f"#canvas {selector}")).to_have_count(1)
    page.get_by_role("button", name="Material & limits").click()
    hand.type("Sheet thickness", "11")
    expect_ready(page)
    assert path.read_text(encoding="utf-8") == re.sub(r"(?m)^thickness = [\d.]+", "thickness = 11.0", text)


def test_a_coupling_offers_its_own_keys_and_sets_the_others_aside(sketch, page):
    path, hand = sketch(example("screw_lift"))
    page.get_by_role("button", name="Material & limits").click()
    coupling, side_force = page.get_by_label("Actuator attached by"), "Most side force it bears"
    expect(page.get_by_label("Friction coefficient")).to_have_count(0)
    hand.type(side_force, "5")
    coupling.select_option("contact")
    expect(page.get_by_label("Friction coefficient")).to_have_attribute("placeholder", "0.15 (auto)")
    hand.type("Friction coefficient", "0.1")
    assert contents(path)["drive"].keys() == {"by", "coupling", "max_force", "max_side_force", "friction"}
    coupling.select_option("free")
    expect_ready(page)
    assert contents(path)["drive"] == {"by": "nut.y", "coupling": "free", "max_force": 40}
    expect(page.get_by_label(side_force)).to_have_count(0)


def test_a_driven_angle_is_a_shaft_with_a_torque(sketch, page):
    path, hand = sketch(example("servo_slider"))
    open_item(page, "horn")
    hand.type("Turns by", "-57.3 * a")
    page.get_by_role("button", name="Material & limits").click()
    page.get_by_label("The actuator moves").select_option("horn.angle")
    hand.type("Most torque it gives", "200")
    expect_ready(page)
    drive = {"by": "horn.angle", "coupling": "rigid", "misalignment": 0.15, "max_moment": 200}
    assert contents(path)["drive"] == drive
    expect(page.get_by_label("Actuator attached by").locator("option")).to_have_count(2)
    expect(page.locator("#canvas .actuator.shaft")).to_be_visible()


def test_gravity_tolerances_and_loads_out_of_the_plane_are_set_in_the_panel(sketch, page):
    path, hand = sketch(example("clamp").replace("[requirements]", "[requirements]\npass_rate = 0.9"))
    open_item(page, "shoe")
    unfold(page, "Tolerances")
    hand.type("Off along y by at most", "")
    assert "tolerance" not in contents(path)["point"][0]
    hand.type("Out of the plane by at most", "0.2")
    unfold(page, "Payload and carrier")
    hand.type("Payload", "0.01")
    page.get_by_label("Add load").click()
    hand.type("Along x", "")
    hand.type("Along z, out of the screen", "-1")
    hand.type("Moment, anticlockwise", "4")
    page.get_by_label("Acts only for a, from").fill("10")
    hand.type("Acts only for a, to", "9")
    expect(page.get_by_label("Acts only for a, from")).to_have_attribute("aria-invalid", "true")
    page.get_by_label("Acts only for a, from").fill("2")
    hand.type("Acts only for a, to", "8")
    page.get_by_role("button", name="Material & limits").click()
    for label in ("−y", "−z", "Stay inside the space as it moves"):
        page.get_by_label(label, exact=True).check()
    page.get_by_label("Material", exact=True).select_option("POM")
    expect_ready(page)
    job = contents(path)
    assert (job["point"][0]["tolerance"], job["point"][0]["mass"]) == ({"z": 0.2}, 0.01)
    assert job["load_case"] == [
        {"name": "working load", "forces": {"shoe": {"z": -1, "moment": 4}}, "range": [2, 8]}
    ]
    assert job["gravity"] == ["-y", "-z"] and job["material"] == {"preset": "POM", "modulus_tolerance": 0.05}
    assert job["requirements"] == {"pass_rate": 0.9, "force_tolerance": 0.9, "stay_inside": True}
    expect(page.locator("#canvas .load circle.end-on, #canvas .gravity circle.end-on")).to_have_count(2)


def test_a_carried_point_is_in_view_turns_its_carrier_and_follows_its_name(sketch, page):
    path, hand = sketch(example("grating_mount"))
    hand.size = (70, 40)
    assert hand.pixel((35, 60))[1] > page.locator("#canvas").bounding_box()["y"] + 40
    page.locator("#preview-a").fill("200")
    page.locator("#magnify").select_option("10")
    expect(page.locator(".motion .pad")).to_have_attribute("transform", re.compile(r"rotate\(-25\)"))
    open_item(page, "table")
    hand.type("Name", MARKUP)
    expect_ready(page)
    assert contents(path)["point"][1]["carried_by"] == MARKUP and page.locator("main img").count() == 0
    page.get_by_role("button", name="Delete").click()
    hand.wait()
    assert "carried_by" not in contents(path)["point"][0]


def test_a_point_that_becomes_carried_loses_its_pad(sketch, page):
    path, _ = sketch(example("screw_lift").replace('"2 * a"', '"a"\ntolerance = { angle = 1.0 }'))
    open_item(page, "camera")
    unfold(page, "Payload and carrier")
    page.get_by_label("Carried by").select_option("nut")
    expect_ready(page)
    assert contents(path)["point"][1].keys() == {"name", "at", "x", "y", "mass", "tolerance", "carried_by"}
    expect(page.get_by_text("Pad and hole")).to_have_count(0)


def test_a_workpiece_is_added_between_the_jaws_and_follows_them(sketch, page):
    text = re.sub(r"\[\[workpiece\]\][^\[]*\[.*\][^\[]*", "", example("parallel_gripper"))
    path, hand = sketch(f'{text}\n[[load_case]]\nname = "twist"\nforces = {{ "upper.moment" = 1.0 }}\n')
    hand.size = (90, 80)
    page.get_by_label("Add workpiece").click()
    hand.type("Name", MARKUP)
    hand.type("First touched at a =", "5")
    expect(page.locator(".field.error")).to_contain_text("never press on the workpiece")
    hand.type("First touched at a =", "4")
    hand.type("Grip at least", "3")
    assert middle(page.locator("#canvas .stop").first) == pytest.approx(hand.pixel((82, 43.25)), abs=2)
    expect(page.locator("#canvas .workpiece text")).to_have_text(MARKUP)
    expect(page.get_by_role("group", name="It stops").get_by_label("rod.x")).to_have_count(0)
    open_item(page, "upper")
    hand.type("Name", "top")
    expect_ready(page)
    job = contents(path)
    assert job["workpiece"] == [{"name": MARKUP, "blocks": ["top.y", "lower.y"], "from": 4, "min_force": 3}]
    assert job["load_case"][0]["forces"] == {"top.moment": 1}
    unfold(page, "Tolerances")
    hand.type("Off along x by at most", "0.3")
    assert "tolerance = { angle = 1.5, x = 0.3 }  # degrees" in path.read_text(encoding="utf-8")
    page.get_by_role("button", name="Delete").click()
    expect_ready(page)
    assert contents(path)["workpiece"][0]["blocks"] == ["lower.y"] and "load_case" not in contents(path)
