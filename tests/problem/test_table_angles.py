"""Tables with a column POINT.angle, and the moment of a shaft as a column."""

import numpy as np
import pytest

from cmopt.errors import InputError

JOB = """
units = "mm"
domain = { size = [80.0, 40.0], cells = [16, 8], thickness = 5 }
material = { preset = "PETG" }
support = [{ box = [[0, 0], [80, 0]] }]
point = [{ name = "tip", at = [40, 35] }]
motion = { table = "path.csv" }
drive = { by = "tip.x" }
"""


@pytest.fixture
def read(inverter, tmp_path):
    def make(table, *overrides):
        (tmp_path / "path.csv").write_text(table, encoding="utf-8")
        return inverter(*overrides, text=JOB)

    return make


def rows(*columns):
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.mark.parametrize(
    ("header", "degrees"),
    [
        ("a,tip.x,tip.angle", 1),
        ("A,TIP.X,Tip Angle (DEG)", 1),
        ("a,tip.x,tip.angle [°]", 1),
        ("a,tip.x,tip.angle (º)", 1),
        ("a,tip.x,tip.angle°", 1),
        ("a,tip.x,tip.angle / °", 1),
        ("a,tip_x_mm,tip_angle_mrad", 0.18 / np.pi),
        ("a,tip.x,tip.angle in Radians", 180 / np.pi),
        ("a,tip.x,tip.angle (µrad)", 1.8e-4 / np.pi),
        ("a,tip.x,tip.angle (deg)\nmm,mm,°", 1),
        ("Units: mm\na,tip.x,tip.angle", 1),
        ("Lengths in mm; angles in arcmin\na,tip.x,tip.angle", 1 / 60),
        ("a,tip.x,tip.angle,angle", 1),
    ],
)
def test_an_angle_is_read_in_degrees_however_its_unit_is_written(read, header, degrees):
    setup = read(f"{header}\n{rows([0, 1, 2], [0, 1, 2], [0, 0.5, 1])}")
    assert setup.motion.displacement(2) == pytest.approx([2, degrees])


def test_without_a_column_a_an_angle_adds_nothing_to_the_length_of_the_path(read):
    assert read("tip.x,tip.angle\n" + rows([0, 1, 2], [0, 10, 20])).range == pytest.approx((0, 2))


def test_without_a_column_a_a_pure_turn_is_measured_in_degrees(read):
    setup = read("tip.x,tip.angle\n" + rows([0, 0, 0], [0, 2, 5]), "drive.by=tip.angle")
    assert setup.range == pytest.approx((0, 5))


def test_an_absolute_angle_may_start_anywhere(read):
    setup = read("a,tip.x,tip.angle\n" + rows([0, 1, 2], [40, 41, 42], [90, 91, 92]), "motion.absolute=true")
    assert setup.motion.displacement(2) == pytest.approx([2, 2]) and setup.warnings == ()


def test_a_rounded_angle_does_not_make_the_path_look_noisy(read):
    a = np.linspace(0, 0.2, 21)
    assert read("a,tip.x,tip.angle\n" + rows(a, a, (7 * a).round(1))).warnings == ()


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("a,tip.x,tip.angle (mm)\n0,0,0\n1,1,1\n", "not a known unit of angle"),
        ("a,tip.x,top.angle\n0,0,0\n1,1,1\n", "names no point's x, y or angle"),
        ("a,tip.x,tip.angle\n0,0.001,0\n1,0.01,20\n", "tip.x is 0.001 at a = 0"),
        ("a,tip.x,tip.angle\n0,0,5\n1,1,6\n", "tip.angle is 5 at a = 0"),
        ("tip.x,tip.angle\n0,0\n1,1\n1,2\n", "lines 3 and 4 differ only in an angle"),
    ],
)
def test_a_wrong_table_is_refused_with_its_cause(read, table, words):
    with pytest.raises(InputError, match=words):
        read(table)


@pytest.mark.parametrize(("unit", "factor"), [("", 1), (" (N m)", 1000), (" (Nmm)", 1), (" [mN·m]", 1)])
def test_the_force_column_of_a_shaft_is_a_moment(read, unit, factor):
    setup = read(f"Units: mm\na,tip.angle,drive.force{unit}\n0,0,0\n2,2,0.1\n", "drive.by=tip.angle")
    assert setup.job.force.at(np.array([2.0])) == pytest.approx([0.1 * factor])
