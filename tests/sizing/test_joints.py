"""The beam model against plane stress elements, on joints of several angles and widths."""

import numpy as np
import pytest

from cmopt.job.states import plan_for
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.outline import outline_of
from cmopt.verification.verify import verify


@pytest.mark.parametrize(
    ("degrees", "arm", "leaf"), [(30, 1, 1), (60, 4, 1), (90, 1, 1), (90, 5, 1.5), (135, 3, 3), (180, 4, 1)]
)
def test_a_leaf_on_an_arm_is_as_stiff_and_as_stressed_as_by_finite_elements(
    job_domain, straight_layout, cantilever, degrees, arm, leaf
):
    elbow, turn = np.array([40.0, 50.0]), np.radians(180 - degrees)
    tip = elbow + 25 * np.array([np.cos(turn), np.sin(turn)])
    axis = "y" if abs(np.cos(turn)) > 0.6 else "x"
    point = f'point=[{{name = "tip", at = {tip.tolist()}, x = "a", y = "a"}}]'
    domain = job_domain(
        cantilever, point, f"drive.by=tip.{axis}", "motion.range=[0, 0.2]", "optimization.min_thickness=0.95"
    )
    layout = straight_layout(domain, ((0, 50), elbow, arm), (elbow, tip, leaf))
    model = BeamModel(domain, layout, plan_for(domain.setup, 2, 1), 13)
    beams = model.analyse(model.variables.start)

    outline = outline_of(domain, layout, model.buried)
    plane = verify(domain.job, outline, in_three_dimensions=False, coarse_plan=model.plan).nominal.response
    position = plane.displacement[-1, :2]
    assert beams.force[-1] == pytest.approx(plane.force[-1], rel=0.05)
    assert beams.displacement[-1, :2] == pytest.approx(position, abs=0.03 * np.linalg.norm(position))
    assert beams.stress[-1] == pytest.approx(plane.stress[-1], rel=0.25)
