import numpy as np
import pytest

from cmopt.problem.description import describe
from cmopt.problem.load import load_problem
from cmopt.problem.save import fingerprint, problem_files
from cmopt.problem.space import Space
from cmopt.problem.template import EXAMPLES

GRIPPER, SPRING = ((EXAMPLES / "jobs" / f"{name}.toml").read_text() for name in ("gripper", "constant_force"))
LEAST = """
domain = { size = [80.0, 40.0] }
material = { preset = "PETG" }
support = [{ box = [[0, 0], [0, 40]] }]
point = [{ name = "in", at = [40.3, 1], y = "-a" }, { name = "out", at = [78, 20], y = "-2 * a" }]
motion = { range = [0.0, 3.0] }
drive = { by = ["in.y"] }
"""


@pytest.mark.parametrize("path", sorted((EXAMPLES / "jobs").glob("*.toml")), ids=lambda path: path.stem)
def test_every_shipped_job_is_valid_without_a_warning(path):
    from cmopt.problem.discretise import discretise

    assert discretise(load_problem(path)).warnings == ()


def test_a_job_needs_no_figure_to_guess(inverter, tmp_path):
    setup = inverter(text=LEAST)
    job = setup.job
    assert (job.stroke, job.path_tolerance) == pytest.approx((np.hypot(3, 6), 0.005 * np.hypot(3, 6)))
    assert (job.safety_factor, job.min_thickness, job.min_gap, job.load_tolerance) == (1.5, 0.6, 0.6, None)
    assert job.direction == -1 and job.places["in"].tolist() == [40.3, 1]
    assert "No member will be thinner than 0.6 mm" in describe(setup)
    again = inverter(text=problem_files(setup.problem)["problem.toml"].decode())
    assert fingerprint(again.problem) == fingerprint(setup.problem)


@pytest.mark.parametrize(
    ("text", "override", "words"),
    [
        (GRIPPER, "drive={by='handle.y'}", 'drive.by: "handle.y" is not an active direction'),
        (GRIPPER, "drive.by=jaw.x", "jaw.x stands still or turns back"),
        (GRIPPER, "point.handle.x=sin(a)", "turns back at a = 1.5"),
        (GRIPPER, 'drive.by=["handle.x", "jaw.y"]', "there is one motion"),
        (GRIPPER, "drive.maxforce=3", 'Did you mean "max_force"'),
        (GRIPPER, "drive.max_force=-3", "drive.max_force: must be greater than 0"),
        (GRIPPER, "drive.path_tolerance=3", "It belongs under [requirements]"),
        (GRIPPER, "requirements.safety_factor=0.5", "requirements.safety_factor"),
        (GRIPPER, "requirements.force_tolerance=1", "it goes with drive.force"),
        (GRIPPER, "requirements.min_gap=800", "Check its unit"),
        (GRIPPER, "load_case[1].forces={thumb.y = 1}", '"thumb.y" is not a point\'s x, y, z or moment'),
        (GRIPPER, "motion.stationary=[0]", "a job needs a stroke"),
        (GRIPPER.replace("yield_strength = 50.0", ""), "name=x", "it needs a strength"),
        (LEAST, "requirements.load_tolerance=1", "there is no [[load_case]]"),
        (LEAST.replace('drive = { by = ["in.y"] }', ""), "requirements.min_gap=1", "they need a [drive]"),
        (SPRING, "drive.force_range=[3, 13]", "reaches beyond the motion"),
        (SPRING, "drive.force=4 * q", "drive.force:"),
        (SPRING, "drive.force=0", "zero throughout"),
        (SPRING.replace('force = "4"', ""), "name=x", "ask for a drive.force"),
    ],
    ids=lambda value: "job" if "\n" in value else value[:24],
)
def test_a_wrong_job_is_refused_with_its_cause(refusal, text, override, words):
    assert words in refusal(override, text=text)


@pytest.mark.parametrize(
    ("text", "override", "words"),
    [
        (GRIPPER, "material.yield_strength=2", "too long for the material"),
        (GRIPPER, "drive.max_force=2.5", "the load alone takes 3"),
        (LEAST, "drive.max_force=1e-4", "even a cantilever"),
        (GRIPPER, "requirements.path_tolerance=1e-4", "finer than the check resolves"),
        (LEAST, "material={youngs_modulus = 2000, poisson_ratio = 0.3}", "No yield strength is given"),
        (SPRING, "drive.force_range=[0, 12]", "a part at rest pushes with nothing"),
        (SPRING, "drive.force=4000", "Lower the force"),
        (SPRING, "drive.max_force=3", "more than drive.max_force"),
        (SPRING, 'drive={by = "plunger.x", force = "-a"}', "check its sign"),
    ],
    ids=lambda value: "job" if "\n" in value else value[:24],
)
def test_what_a_hand_calculation_rules_out_is_warned_of(inverter, text, override, words):
    assert words in " ".join(inverter(override, text=text).warnings)


@pytest.mark.parametrize(
    ("table", "force"),
    [
        ("a,drive.force\n3,4\n6,5\n12,7\n", None),
        ("Spring test\r\nA (mm);Push (kN)\r\n3;0,004\r\n6;0,005\r\n\r\n12;0,007\r\n", "push"),
    ],
)
def test_the_force_may_be_a_column_of_the_table(inverter, tmp_path, table, force):
    (tmp_path / "force.csv").write_text(table)
    text = SPRING.replace('force = "4"', f'force = "{force}"' if force else "").replace(
        "force_range = [3.0, 12.0]", ""
    )
    curve = inverter("motion.table=force.csv", text=text).job.force
    assert curve.range == (3, 12) and curve.at(np.array([1.0, 9.0])) == pytest.approx(
        [np.nan, 6], nan_ok=True
    )


def test_a_force_in_an_unknown_unit_is_refused(refusal, tmp_path):
    (tmp_path / "force.csv").write_text("a,push (bar)\n3,4\n12,7\n")
    assert "not a known unit of force" in refusal("motion.table=force.csv", "drive.force=push", text=SPRING)


def test_supports_are_exact_shapes_whatever_the_mesh(inverter):
    bolt = "{centre = [20, 20], radius = 3}"
    setup = inverter(
        f"domain={{outline = [[0, 0], [80, 0], [80, 40], [0, 40]], holes = [{bolt}], cell_size = 3}}",
        f"support=[{{circle = {bolt}}}, {{box = [[0, 7.3], [0, 31.1]]}}, {{box = [[50, 30], [55, 45]]}}]",
        text=LEAST,
    )
    lengths = sorted((part.area, part.length) for part in Space.of(setup).ground.geoms)
    assert np.array(lengths) == pytest.approx(np.array([(0, 6 * np.pi), (0, 23.8), (50, 30)]), rel=1e-3)


@pytest.mark.parametrize(("force", "words"), [(-5, "is rescaled"), (5, "is reversed and rescaled")])
def test_without_a_drive_a_load_that_becomes_the_drive_is_noted(inverter, force, words):
    setup = inverter(f'load_case=[{{name = "push", forces = {{output.x = {force}}}}}]')
    assert f'Note: The load case "push" {words}' in describe(setup)
