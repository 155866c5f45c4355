"""A second parameter in formulas and tables, and the drives that must determine both."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.problem.formula import parse_formula
from cmopt.problem.mirror import Diagonal
from cmopt.problem.space import Space
from cmopt.problem.template import EXAMPLES

JOB = (EXAMPLES / "jobs" / "xy_stage.toml").read_text().replace("[140, 140]", "[20, 20]")
FIELD = JOB[: JOB.index("[drive]")].replace('gravity = "-z"', "") + "[optimization]\nstiffness_limit = 12.0\n"
TABLED = FIELD.replace('x = "a"\ny = "b"', "").replace(
    "range = [-3.0, 3.0]\nrange_b = [-3.0, 3.0]", 'table = "path.csv"'
)
TABLED_ALONE = TABLED.replace('y = "b"', 'y = "0"')


def surface(a, b):
    return a + a * b / 20 - b**3 / 50, b - a**2 / 30


def rows(a=(-3, -1, 0, 2, 3), b=(-2, -1, 0, 1.5, 2)):
    return [",".join(map(repr, (x, y, *surface(x, y)))) for y in b for x in a]


@given(st.floats(-2, 2), st.floats(-2, 2))
def test_a_formulas_slopes_match_finite_differences(a, b):
    formula, step = parse_formula("sin(a * b) + b^3 / (3 + a) - exp(b) * a"), 1e-6
    for along, (da, db) in enumerate(step * np.eye(2)):
        difference = (formula(a + da, b + db)[0] - formula(a - da, b - db)[0]) / (2 * step)
        assert formula(a, b, along)[1] == pytest.approx(difference, abs=1e-6)


def test_stationary_points_spread_over_the_rectangle_and_the_desired_motion_is_a_plane(inverter):
    setup = inverter("motion.range_b=[0, 2]", text=FIELD)
    assert setup.poses == tuple((a, b) for a in (-3, 0, 3) for b in (0, 1, 2))
    assert len(inverter("motion.count=4", text=FIELD).poses) == 16
    plane = np.abs(setup.motion.directions(3.0, 1.0)) * np.sqrt(2)
    assert pytest.approx(np.array([[1, 0, 0, 0, 1, 0], [0, 0, 0, 1, 0, 1]])) == plane.T


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["drive.by=west.x"], "one drive cannot determine both a and b"),
        (['drive.by=["west.x", "west.x"]'], "lists west.x twice"),
        (['drive.by=["west.x", "table.x"]'], "neither of west.x and table.x moves with b"),
        (['drive.by=["west.x", "west.y"]'], "west.y is to stand still"),
        (["point.west.x=a + b", "point.south.y=2*a + 2*b"], "always move together"),
        (["point.south.y=b - b^2 / 4"], "turn back near a = "),
        (['drive.by=["west.x", "south.y", "table.x"]'], "lists 3 directions"),
        (['drive.by=["west.x", "north.y"]'], 'the point "north", which does not exist'),
        (['drive.by=["west.x", 3]'], "drive.by"),
        (["point.south.y=a", "point.table.y=a"], "no direction for b"),
        (["point.west.x=a+b", "point.south.y=0", "point.table.x=a+b", "point.table.y=0"], "one motion there"),
        (["point.table.y=b + 1"], "must be zero at a = 0, b = 0"),
        (["point.table.y=log(1 + b)"], "no finite value or slope at a = 0, b = -1"),
        (["motion.range_b=[1, 1]"], "range_b has no length"),
        (["motion.count=11"], "121 stationary points, and the limit is 100"),
        (["motion.stationary=[0]"], "a needs a range too"),
        (["drive.force=3"], "a force curve goes with one motion"),
        (["optimization.parasitic_modes=5"], "at most 4"),
    ],
)
def test_what_does_not_make_two_motions_is_refused_with_its_reason(refusal, overrides, words):
    assert words in refusal(*overrides, text=JOB)


def test_drives_that_come_round_to_the_same_positions_are_refused(refusal):
    turned = ("point.west.x=(2 + b) * cos(a) - 2", "point.south.y=(2 + b) * sin(a)", "motion.range_b=[0, 1]")
    assert "come back to the same positions" in refusal(*turned, "motion.range=[0, 7]", text=JOB)


def test_b_and_two_drives_need_a_second_range(refusal):
    one = JOB.replace("range_b = [-3.0, 3.0]", "")
    assert "uses b, the parameter of a second motion, and motion.range_b is missing" in refusal(text=one)
    assert "two directions, and there is one motion" in refusal(text=one.replace('"b"', '"a"'))


def test_each_drive_has_the_sign_of_the_parameter_that_moves_it_most(inverter):
    job = inverter("point.west.x=a / 5 - b", "point.south.y=a + b / 5", text=JOB).job
    assert job.driven.tolist() == [0, 3] and job.direction.tolist() == [-1, 1]


def test_motions_that_are_each_others_image_give_a_diagonal(inverter):
    space = Space.of(inverter(text=JOB))
    assert space.symmetry == Diagonal(1, 0.0) and space.image.values.tolist() == [[0, 1], [1, 0]]
    for change in ("motion.range_b=[-2, 2]", "point.table.y=2*b", "support[4].box=[[0, 100], [30, 100]]"):
        assert Space.of(inverter(change, text=JOB)).symmetry is None


@settings(max_examples=5)
@given(order=st.permutations(rows()))
def test_a_table_in_any_order_gives_a_cubic_surface_exactly(tmp_path_factory, order):
    from cmopt.problem.discretise import discretise
    from cmopt.problem.load import load_problem

    folder = tmp_path_factory.mktemp("table")
    (folder / "path.csv").write_text("\n".join(["A,B (deg),table.x,table.y", *order]))
    (folder / "problem.toml").write_text(TABLED)
    setup = discretise(load_problem(folder / "problem.toml"))
    assert setup.ranges == ((-3, 3), (-2, 2))
    assert setup.motion.displacement(1.3, -0.7)[4:] == pytest.approx(surface(1.3, -0.7))
    assert setup.motion.slopes(1.0, 1.0)[4:] == pytest.approx(np.array([[1.05, -0.01], [-1 / 15, 1]]))


def test_a_noisy_table_is_smoothed(inverter, tmp_path):
    a, b = (values.ravel() for values in np.meshgrid(*[np.linspace(-3, 3, 13)] * 2))
    noisy = np.transpose(surface(a, b)) + np.random.default_rng(0).normal(0, 0.02, (len(a), 2))
    header = "a,b,table.x,table.y"
    np.savetxt(tmp_path / "path.csv", np.column_stack([a, b, noisy]), "%.4f", ",", header=header, comments="")
    setup = inverter("motion.smooth=true", "motion.range_b=[-3, 3]", text=TABLED)
    assert setup.motion.slopes(1.0, 1.0)[4:] == pytest.approx(
        np.array([[1.05, -0.01], [-1 / 15, 1]]), abs=0.03
    )


@pytest.mark.parametrize(
    ("lines", "overrides", "words"),
    [
        (rows()[:-1], [], "there is no row for a = 3, b = 2. Two motions need a row for every pair"),
        ([*rows(), "2,0,9,9"], [], "lines 15 and 27 give different values for a = 2, b = 0"),
        (rows(b=(1, 2)), [], "leaves out b = 0"),
        (rows(b=(0,)), ["motion.range_b=[0, 1]"], "at least 2 different values of b"),
        (rows(), ["motion.range_b=[0, 3]"], "b = 3 lies beyond the table"),
    ],
)
def test_a_table_that_is_no_grid_says_what_it_lacks(refusal, tmp_path, lines, overrides, words):
    (tmp_path / "path.csv").write_text("\n".join(["a,b,table.x,table.y", *lines]))
    assert words in refusal(*overrides, text=TABLED)


@pytest.mark.parametrize("notes", [("x", "y", "z", "z"), (5, 6, 7, 8)])
def test_a_column_b_beside_one_motion_is_still_ignored(inverter, tmp_path, notes):
    lines = [f"{a},{note},{a},0" for a, note in zip((0, 1, 2, 2), notes, strict=True)]
    (tmp_path / "path.csv").write_text("\n".join(["a,b,table.x,table.y", *lines]))
    setup = inverter(text=TABLED_ALONE)
    assert setup.motions == 1 and 'These columns of the table are ignored: "b".' in setup.notes
