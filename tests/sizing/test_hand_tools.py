"""Layouts and models of parts with pads, and with no ground."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.geometry.curves import rings, turns
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.builder import LayoutBuilder, straight_shape
from cmopt.sizing.calibration import Calibration
from cmopt.sizing.edits import edited
from cmopt.sizing.objective import Objective
from cmopt.sizing.outline import filleted, outline_of
from cmopt.sizing.random_layouts import folded_layout, random_layout
from cmopt.sizing.trial import Trial
from cmopt.sizing.tuning import TUNING

TONGS = """
domain = { size = [100.0, 60.0], cells = [40, 24], thickness = 6.0 }
material = { youngs_modulus = 2000.0, poisson_ratio = 0.3, yield_strength = 50.0 }
point = [
    { name = "thumb", at = [10, 50], y = "-a", hole = 3.0 },
    { name = "fingers", at = [10, 10], x = "0", y = "0", pad = 8.0 },
    { name = "jaw", at = [90, 40], y = "-a / 2", pad = [14.0, 4.0] },
    { name = "anvil", at = [90, 10], y = "0" },
]
motion = { range = [0.0, 0.5] }
drive = { by = "thumb.y" }
optimization = { min_thickness = 0.8 }
"""


@pytest.fixture(scope="module")
def tools(job_domain):
    return {"whole": job_domain(TONGS), "half": job_domain("pliers")}


def star(domain, widths, centre=(50, 30)):
    """Straight members from each point to one joint."""
    builder = LayoutBuilder(domain, domain.core)
    joint = builder.add_joint(np.array(centre, dtype=float))
    for point, width in enumerate(widths):
        builder.add_member(point, joint, straight_shape(width))
    return builder.build("a test")


@settings(max_examples=30)
@given(st.sampled_from(["whole", "half"]), st.integers(0, 10_000), st.integers(0, 3))
def test_a_hand_tools_layouts_are_one_piece_without_a_dangling_member(tools, name, seed, edits):
    domain, rng = tools[name], np.random.default_rng(seed)
    layout = random_layout(domain, rng)
    for _ in range(edits):
        layout = edited(domain, layout, rng) or layout
    lines = shapely.linestrings(layout.places[layout.ends])
    assert shapely.union_all(shapely.buffer(lines, 1e-3)).geom_type == "Polygon"
    assert domain.dummy_joints.isdisjoint(layout.ends[len(domain.core.ends) :].ravel())
    for joint in range(len(domain.core.places), len(layout.places)):
        assert (layout.ends == joint).sum() >= 2 or domain.space.on_mirrors(layout.places[joint])


def test_a_hand_tool_can_have_a_folded_leaf(tools):
    assert any(folded_layout(tools["whole"], np.random.default_rng(seed)) for seed in range(10))


def test_beams_and_finite_elements_agree_on_a_tool_that_is_held_at_its_points(tools):
    domain = tools["whole"]
    layout = star(domain, [2.0] * 4)
    objective = Objective(domain, TUNING.draft)
    model = BeamModel(domain, layout, objective.plan, objective.fidelity.hinges)
    beams, plane = (
        model.analyse(model.variables.start),
        Trial.of(objective, layout, Calibration()).verdict.nominal.response,
    )
    states = objective.plan.unloaded
    assert beams.force[states] == pytest.approx(plane.force[states], rel=0.05)
    assert beams.displacement[states] == pytest.approx(plane.displacement[states], abs=0.01)


def test_a_wide_member_does_not_break_the_far_face_of_a_pad(tools):
    domain = tools["whole"]
    layout = star(domain, [2.0, 2.0, 7.0, 2.0], centre=(90, 58))
    outline = outline_of(domain, layout, np.full((len(layout.ends), 2), 0.1))
    assert outline.intersection(shapely.box(92, 30, 97, 40)).bounds[1] == pytest.approx(38, abs=0.01)


def test_a_tiny_step_beside_the_line_of_symmetry_leaves_no_crease_on_it(job_domain):
    domain = job_domain("pliers")
    side = [(44.3605, 0), (44.3511, 0.1445), (44.3464, 0.1677), (44.3477, 0.1679), (44.294, 0.5177)]
    root = shapely.Polygon([(42.8, 0), *side, (45.2319, 1.66), (45.4971, 2), (42.8, 2)])
    sharpest = min(
        turns(ring).min() for ring in rings(domain.space.whole(filleted(domain, root)).simplify(1e-4))
    )
    assert sharpest > -np.radians(15)
