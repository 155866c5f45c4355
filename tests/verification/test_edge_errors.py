"""Parts whose cut edges all lie a little in or out."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.errors import SolverError
from cmopt.problem.space import Held
from cmopt.verification.edge_errors import with_edge_error

GROUND = [Held(shapely.LineString([(0, 0), (200, 0)]), (True, True))]


def test_a_part_that_only_a_perfect_cut_saves_misses_with_its_edges_out(verified, leaf_job, leaf):
    plain = verified(leaf_job, leaf)
    forces = [it.response.force.max() / plain["max_force"] for it in plain.verdict.edge_analyses]
    assert forces == pytest.approx([0.92**3, 1.08**3], rel=0.015)

    strength = f"material.yield_strength={1.5 * 1.05 * plain.stress}"
    assert verified(leaf_job, leaf, strength).verdict.works
    said, rate = verified(leaf_job, leaf, strength, "requirements.wall_tolerance=0.06").verdict.faults
    assert rate.startswith("Pass rate") and "this process holds requirements.safety_factor = 1." in rate
    assert said.startswith("Safety factor") and "with every edge out by its tolerance" in said


@settings(max_examples=25)
@given(st.floats(-0.2, 0.2).filter(lambda edge: abs(edge) > 1e-3))
def test_an_edge_error_moves_every_edge_but_those_on_a_support(edge):
    outline = shapely.box(10, 0, 15, 100) - shapely.box(12, 10, 13, 20)
    hole = shapely.box(12 + edge, 10 + edge, 13 - edge, 20 - edge)
    expected = shapely.box(10 - edge, 0, 15 + edge, 100 + edge) - hole
    assert with_edge_error(outline, GROUND, edge, 0.002).symmetric_difference(expected).area < 1e-3


def test_a_narrow_foot_on_a_long_support_keeps_its_part_when_the_edges_go_in():
    for left, right, top in np.random.default_rng(0).uniform((100, 106, 0), (104, 109, 90), (100, 3)):
        outline = shapely.Polygon([(left, 0), (right, 0), (top, 50), (top, 30)])
        lost = outline.area - with_edge_error(outline, GROUND, -0.03, 0.016).area
        assert lost == pytest.approx(0.03 * (outline.length - (right - left)), rel=0.01)


def test_an_edge_error_that_leaves_nothing_says_so():
    with pytest.raises(SolverError, match="nothing is left"):
        with_edge_error(shapely.box(1, 0, 2, 30), GROUND, -0.6, 0.016)
