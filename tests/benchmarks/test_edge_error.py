"""The written DXF is offset in and out, and each drawing is judged as a part of its own."""

import pytest
import shapely
from edge_error import offset_checks

from cmopt.formats.cad.drawing import Drawing
from cmopt.formats.cad.dxf import dxf_file

JOB = """
domain = { size = [44, 20], cells = [22, 10], thickness = 4 }
material = { youngs_modulus = 1000, poisson_ratio = 0, yield_strength = 4.9 }
support = [{ box = [[0, 0], [0, 20]] }]
point = [{ name = "tip", at = [40, 10], x = "-0.015 * a^2", y = "a" }]
motion = { range = [0, 3] }
drive = { by = "tip.y" }
requirements = { wall_tolerance = 0.1 }
optimization = { min_thickness = 0.98 }
mount = false
"""


def test_a_leaf_whose_drawing_is_too_thick_misses_its_safety_factor(tmp_path):
    leaf = shapely.box(0, 9.5, 41, 10.5).union(shapely.box(-6, 5, 1, 15))
    leaf = leaf.buffer(1, join_style="mitre").buffer(-1)
    (tmp_path / "problem.toml").write_text(JOB)
    (tmp_path / "part.dxf").write_bytes(dxf_file(Drawing("Leaf", leaf, 4.0, 1.0)))
    (_, (_, thinner)), (_, (path, thicker)) = offset_checks(tmp_path)
    # At the same travel, a leaf's stress goes with its width.
    assert thinner.found / thicker.found == pytest.approx(1.2 / 0.8, rel=0.1)
    assert (path.met, thinner.met, thicker.met) == (True, True, False)
