"""The keys that state a real machine, from a job's file to its report, on small drawn parts."""

import csv
import html
import io
import json
import re
from contextlib import redirect_stdout

import pytest
import shapely
from PIL import Image

import cmopt
from cmopt.cli.check import check
from cmopt.job.cases import other_cases
from cmopt.problem.core_speed import slowness
from cmopt.problem.cost import case_count, estimate_job
from cmopt.problem.discretise import discretise
from cmopt.problem.template import EXAMPLES
from cmopt.report.files import REPORT_FILES

MATERIAL = (
    "material = { youngs_modulus = 2000.0, poisson_ratio = 0.0, yield_strength = 60.0, density = 1200.0 }"
)

FINGER = f"""
name = "A finger on a parallelogram"
gravity = "-y"
domain = {{ size = [24.0, 60.0], thickness = 4.0 }}
{MATERIAL}
support = [{{ box = [[0, 0], [24, 0]] }}]
point = [
  {{ name = "stage", at = [12, 33], x = "a", pad = [22.0, 6.0], mass = 0.002 }},
  {{ name = "=jaw", at = [12, 57], x = "a", angle = "0", pad = 4.0, tolerance = {{ y = 0.5, angle = 5.0 }} }},
  {{ name = "tip", at = [20, 66], carried_by = "=jaw" }},
]
motion = {{ range = [0.0, 2.0] }}
drive = {{ by = "stage.x", coupling = "contact", friction = 0.2, max_force = 5.0, max_side_force = 1.0 }}
load_case = [{{ name = "cable", forces = {{ stage.moment = 2.0, tip.z = -0.01 }}, range = [1.0, 2.0] }}]
workpiece = [{{ name = "<i>tube", blocks = ["=jaw.x"], from = 1.5, min_force = 0.05, max_force = 1.0 }}]
requirements = {{ path_tolerance = 0.1 }}
"""
FINGER_SHAPES = [
    (0, -4, 24, 0),
    (1, -1, 2, 31),
    (22, -1, 23, 31),
    (1, 30, 23, 36),
    (11.5, 35, 12.5, 56),
    (10, 55, 14, 59),
]

GUIDE = f"""
name = "Half of a guide"
domain = {{ size = [10.0, 34.0], thickness = 4.0 }}
{MATERIAL}
support = [{{ box = [[0, 34], [10, 34]] }}, {{ box = [[0, 0], [10, 0]], fix = ["y"] }}]
point = [{{ name = "rod", at = [5, 0], x = "a", pad = [6.0, 6.0] }}]
motion = {{ range = [0.0, 0.2] }}
drive = {{ by = "rod.x", coupling = "rigid", max_force = 5.0, force = "0.3 * a" }}
"""
GUIDE_SHAPES = [(0, 34, 10, 38), (4.5, 2, 5.5, 35), (2, 0, 8, 3)]

LEAF_SHAPES = [(-4, -4, 0, 4), (-1, -0.5, 29, 0.5), (28, -2, 32, 2)]
LEAF = f"""
domain = {{ thickness = 4.0 }}
{MATERIAL}
support = [{{ box = [[-4, -4], [0, 4]] }}]
"""
SHAFT = f"""{LEAF}
point = [{{ name = "hub", at = [30, 0], y = "0.28 * a", angle = "a", pad = [4.0, 4.0] }}]
motion = {{ range = [0.0, 5.0] }}
drive = {{ by = "hub.angle", max_moment = 10.0 }}
"""
TWO_MOTIONS = f"""{LEAF}
point = [
  {{ name = "hub", at = [30, 0], y = "a", angle = "b", pad = [4.0, 4.0] }},
  {{ name = "tip", at = [40, 0], carried_by = "hub", y = "a + 0.1745 * b", tolerance = {{ x = 0.2 }} }},
]
motion = {{ range = [0.0, 1.0], range_b = [0.0, 2.0] }}
drive = {{ by = ["hub.y", "hub.angle"], max_force = 5.0, max_moment = 50.0 }}
load_case = [{{ name = "late", forces = {{ tip.x = 0.1 }}, range = [0.5, 1.0] }}]
"""

PAGE = """
const menu = document.getElementById("case"), text = (query) => document.querySelector(query).textContent;
menu.selectedIndex = menu.length - 1;
menu.dispatchEvent(new Event("change"));
return {
  cases: [...menu.options].map((option) => option.text), readout: text(".readout"),
  rows: [...document.querySelectorAll("#requirements tbody th")].map((cell) => cell.textContent),
  unasked: text("#unasked"), overflow: document.documentElement.scrollWidth > innerWidth,
};
"""


def verified(folder, job, shapes):
    """Verify a drawing in its plane into `folder`/out. Returns part.json, and the words that were printed."""
    (folder / "job.toml").write_text(job)
    outline = shapely.union_all([shapely.box(*corners) for corners in shapes])
    with redirect_stdout(io.StringIO()) as printed:
        cmopt.verify(folder / "job.toml", outline, folder / "out", quick=True)
    return json.loads((folder / "out" / "part.json").read_text()), " ".join(printed.getvalue().split())


def plots_in(folder):
    written = {path.relative_to(folder / "out").as_posix() for path in folder.glob("out/*/*")}
    assert written <= set(REPORT_FILES)
    return {path.stem for path in folder.glob("out/plots/*")}


def action_in(folder):
    """The report's sentence on what the part does."""
    page = (folder / "out/report.html").read_text("utf-8")
    return " ".join(html.unescape(re.search('<p id="action">(.*?)</p>', page)[1]).split())


def rows_of(part):
    return {row["name"]: row for row in part["requirements"]}


@pytest.fixture(scope="module")
def finger(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finger")
    return folder, *verified(folder, FINGER, FINGER_SHAPES)


def test_part_json_has_each_requirement_the_strokes_and_what_was_not_asked(finger):
    _, part, printed = finger
    rows = rows_of(part)
    assert {"tolerance:=jaw.angle", "max_side_force", "lift_off", "max_force:<i>tube"} <= rows.keys()
    # The finger is a cantilever 21 long, which is bent by 0.5: the grip is 3 E I / L³ times that.
    assert rows["min_force:<i>tube"]["found"] == pytest.approx(3 * 2000 / 3 / 21**3 * 0.5, rel=0.1)
    assert part["strokes"] == {"stage": {"x": 2.0}, "=jaw": {"x": 2.0}}
    # A parallelogram's stage drops by 0.6 a² / L.
    assert part["unasked"]["drift"]["stage"] == pytest.approx(0.6 * 2**2 / 30, rel=0.1)
    assert part["unasked"]["sag"]["x"]["tip"]["x"] > 0 and part["unasked"]["sag"]["z"] is None
    assert "What was not asked" in printed and "Strokes: stage 2 mm in x; =jaw 2 mm in x." in printed


def test_the_table_has_every_case_and_no_name_starts_a_formula(finger):
    rows = list(csv.DictReader((finger[0] / "out/data/stroke.csv").read_text().splitlines()))
    assert len({row["case"] for row in rows}) == 7 and {row["load_case"] for row in rows} == {
        "No load",
        "cable",
    }
    assert {"force =jaw.x", "displacement tip.angle"} <= rows[0].keys()
    assert not any(cell.startswith("=") for row in rows for cell in (*row, *row.values()))


def test_the_report_plots_and_animates_the_grip_and_keeps_names_as_text(finger, in_browser):
    assert plots_in(finger[0]) >= {"angles", "tolerances", "side_force", "grip", "load_error"}
    found = in_browser((finger[0] / "out/report.html").read_text("utf-8"), PAGE, 360)
    assert found["cases"] == ["No load", "cable", "Gripping <i>tube"] and "grip 0.1" in found["readout"]
    assert found["rows"] == [row["label"] for row in finger[1]["requirements"]] and not found["overflow"]
    assert "Sag with gravity along y" in found["unasked"]
    force, grip = (rows_of(finger[1])[name]["found"] for name in ("max_force", "min_force:<i>tube"))
    assert action_in(finger[0]) == (
        f"Push “stage” 2 mm in +X with up to {force:#.3g} N under load, and “=jaw” moves 2 mm in +X; "
        f"it grips “<i>tube” with at least {grip:#.3g} N."
    )


def test_a_half_model_keeps_its_keys_and_is_shown_as_the_whole_part(tmp_path):
    part, printed = verified(tmp_path, GUIDE, GUIDE_SHAPES)
    row = rows_of(part)["max_force"]
    assert row["asked"] == 5 and row["whole_part"] == {"asked": 10, "found": 2 * row["found"]}
    assert row["found"] == pytest.approx(12 * 2000 / 3 / 31**3 * 0.2, rel=0.1)
    assert f"Drive force ≤ 10 N {2 * row['found']:#.3g} N" in printed
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert (
        "≤\u00a010\u00a0N" in page and page.count("The job states half") == printed.count("states half") == 1
    )
    assert "Fault: Error in the force" in printed and "A value that is advised for a key" in printed
    error = rows_of(part)["force_tolerance"]["whole_part"]["found"]
    assert f"Fault: Error in the force: {error:#.3g} N at" in printed
    assert action_in(tmp_path).endswith(
        f"with up to {2 * row['found']:#.3g} N, and the force stays within {error:#.3g} N of the asked curve."
    )
    live = json.loads((tmp_path / "out/live.json").read_text())["candidates"][0]
    assert rows_of(live)["max_force"]["whole_part"]["asked"] == "≤\u00a010\u00a0N"


def test_a_shaft_is_reported_by_its_moment(tmp_path):
    part, printed = verified(tmp_path, SHAFT, LEAF_SHAPES)
    assert rows_of(part)["max_moment"]["found"] == pytest.approx(2000 / 3 / 28 * 0.0873, rel=0.05)
    assert plots_in(tmp_path) == {"path_error", "angles", "moment", "stress", "edge_shares"}
    assert "Strokes: hub 1.4 mm in y and 5°." in printed
    moment = rows_of(part)["max_moment"]["found"]
    assert action_in(tmp_path).startswith(
        f"Turn “hub” 5° anticlockwise with up to {moment:#.3g} N mm, and “hub” moves"
    )


def test_two_motions_map_their_angles_and_a_load_over_part_of_the_range(tmp_path):
    part, _ = verified(tmp_path, TWO_MOTIONS, LEAF_SHAPES)
    assert plots_in(tmp_path) >= {"angles", "moment", "force", "load_error", "tolerances"}
    assert part["strokes"]["hub"] == {"y": 1.0, "angle": 2.0} and (tmp_path / "out/motion.gif").exists()
    first, second = action_in(tmp_path).split("; ")
    assert re.fullmatch(r"Move “hub” 1 mm in \+Y with up to [\d.]+ N.*, and “tip” moves 1 mm in \+Y", first)
    assert re.match(
        r"turn “hub” 2° anticlockwise with up to [\d.]+ N mm.*“tip” moves 0.349 mm in \+Y", second
    )


def test_check_says_and_draws_what_acts_on_the_part(tmp_path, capsys):
    (tmp_path / "job.toml").write_text(FINGER)
    check(tmp_path / "job.toml", out=tmp_path / "job.png")
    printed = " ".join(capsys.readouterr().out.split())
    for words in (
        "rubs either way with 0.2 times its push",
        "Gravity along -y, on the part and its payloads",
        "0.002 kg at stage",
        "tip moves with the pad of =jaw",
        "cable: stage.moment = 2 N mm, tip.z = -0.01 N, from a = 1 to 2",
        "<i>tube: blocks =jaw.x from a = 1.5 to 2, with a grip of at least 0.05 N and at most 1 N",
        "=jaw.angle within 5°",
        "the run of 7 cases",
    ):
        assert words in printed
    colours = {colour for _, colour in Image.open(tmp_path / "job.png").getcolors(2**24)}
    assert {(196, 160, 110), (226, 120, 10)} <= colours


@pytest.mark.parametrize("name", ["parallel_gripper", "grating_mount", "servo_slider"])
def test_the_forecast_counts_the_cases_that_are_solved(name):
    setup = discretise(cmopt.load_problem(EXAMPLES / "jobs" / f"{name}.toml"))
    assert case_count(setup) == 1 + len(other_cases(setup))
    assert estimate_job(setup, 1).seconds > estimate_job(setup, 2).seconds > estimate_job(setup, 8).seconds


def test_the_forecast_follows_the_speed_of_the_core(monkeypatch):
    setup = discretise(cmopt.load_problem(EXAMPLES / "jobs" / "guide.toml"))
    here, measured = estimate_job(setup, 2).seconds, slowness()
    monkeypatch.setattr("cmopt.problem.cost.slowness", lambda: 2 * measured)
    assert estimate_job(setup, 2).seconds == pytest.approx(2 * here)


def test_a_density_field_refuses_an_angle_and_names_the_keys_that_it_leaves_out():
    with pytest.raises(cmopt.InputError, match='point "optic".angle: a density field'):
        cmopt.synthesize(cmopt.load_problem(EXAMPLES / "jobs/piezo_stage.toml"))
    problem = cmopt.load_problem(EXAMPLES / "jobs/screw_lift.toml", ["domain.cells=[45,30]"])
    centres = discretise(problem).mesh.centres
    found = cmopt.evaluate(problem, cmopt.Design(centres, centres[:, 0] * 0 + 1), quick=True)
    assert "without gravity, point.mass, drive.coupling." in found.warnings[-1]
