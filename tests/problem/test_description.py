"""`cmopt check` prints what a job asks for."""

import re

import pytest

from cmopt.errors import InputError
from cmopt.problem.description import describe
from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem
from cmopt.problem.template import EXAMPLES

HALF = ["drive.force='2 * a'", "requirements.force_tolerance=0.5"]


def printed(name, *overrides):
    return re.sub(
        " +", " ", describe(discretise(load_problem(EXAMPLES / "jobs" / f"{name}.toml", overrides)))
    )


def test_a_constant_force_is_printed_with_its_tolerance():
    assert "Force 6 N, within 0.9 N, from a = 3 to 8\n" in printed("clamp")


def test_a_half_models_force_curve_is_the_whole_parts():
    text = printed("gripper", *HALF)
    assert "Force 2 * (2 * a), within 1 N, from a = 0 to 6\n" in text
    assert "Force curve 0 N at a = 0, 6 N at a = 1.5, 12 N at a = 3, 18 N at a = 4.5, 24 N at a = 6\n" in text


def test_a_tables_force_is_printed_with_its_values(tmp_path):
    (tmp_path / "force.csv").write_text("a,push\n" + "".join(f"{a},{a / 2}\n" for a in range(9)))
    text = printed("clamp", f"motion.table='{tmp_path / 'force.csv'}'", "drive.force='push'")
    assert 'Force the table\'s column "push", within 0.9 N' in text and "4 N at a = 8\n" in text


def test_the_edge_offset_and_the_mount_are_printed():
    text = printed("clamp", "edge_offset=-0.05", "mount.bolt='M4'", "mount.actuator_room=[40,12]")
    assert "each edge 0.05 mm inside its drawing" in text
    assert "a bolted frame for M4 bolts that leaves 40 x 12 mm for the actuator" in text


def test_a_constant_motion_is_advised_to_become_a_travel_and_not_zero():
    with pytest.raises(InputError, match=r'over the stroke, write "0.75 \* a"'):
        printed("clamp", "point.shoe.x='6'")
