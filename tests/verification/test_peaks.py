"""Errors that lie between the positions at which a part is solved first: a = 1/6, 2/6 and so on."""

import numpy as np
import pytest

ROWS = np.arange(151) / 50
NOTCH = np.isclose(ROWS, 1.58)


def write_table(path, **columns):
    header = ",".join(["a", *(name.replace("_", ".") for name in columns)])
    np.savetxt(path, np.column_stack([ROWS, *columns.values()]), delimiter=",", header=header, comments="")


def test_a_notch_in_a_path_table_is_found(verified, leaf_job, leaf, tmp_path):
    write_table(tmp_path / "path.csv", tip_x=-0.015 * ROWS**2 + 0.3 * NOTCH, tip_y=ROWS)
    found = verified(leaf_job, leaf, 'point=[{name = "tip", at = [40, 50]}]', 'motion={table = "path.csv"}')
    assert found["path_tolerance"] == pytest.approx(0.3, abs=0.005) and found.unmet == ["path_tolerance"]
    assert "at a = 1.58" in found.verdict.faults[0]


def test_a_narrow_bump_in_a_formula_is_found(verified, leaf_job, leaf):
    found = verified(leaf_job, leaf, "point.tip.x=-0.015 * a^2 + 0.3 * exp(-((a - 1.58) / 0.01)^2)")
    assert found["path_tolerance"] == pytest.approx(0.3, abs=0.005) and found.unmet == ["path_tolerance"]


def test_a_narrow_bump_in_a_force_table_is_found(verified, leaf_job, leaf, tmp_path):
    write_table(tmp_path / "force.csv", tip_y=ROWS, drive_force=0.052 * ROWS + 0.1 * NOTCH)
    point = 'point=[{name = "tip", at = [40, 50]}]'
    found = verified(
        leaf_job, leaf, point, 'motion={table = "force.csv"}', "requirements.force_tolerance=0.02"
    )
    assert found["force_tolerance"] == pytest.approx(0.1, abs=0.005) and found.unmet == ["force_tolerance"]
