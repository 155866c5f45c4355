"""The beam model against the solid, on joints of several angles and widths."""

import numpy as np
import pytest
from cmopt.part.job.solid import Solid

from cmopt.job.states import plan_for
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.outline import outline_of


@pytest.mark.parametrize(
    ("degrees", "arm", "leaf"), [(30, 1, 1), (60, 4, 1), (90, 1, 1), (90, 5, 1.5), (135, 3, 3), (180, 4, 1)]
)
def test_a_leaf_on_an_arm_is_as_stiff_and_as_stressed_as_its_solid(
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

    solid = Solid.of(domain, outline_of(domain, layout, model.buried))
    with solid.model() as exact:
        state = exact.move(exact.at_rest(), np.array([0.2]), np.zeros(2), 1e-3)
        stress = exact.stress(state)[solid.counted].max()
    assert beams.force[-1] == pytest.approx(state.force, rel=0.05)
    assert beams.displacement[-1] == pytest.approx(state.position, abs=0.03 * np.linalg.norm(state.position))
    assert beams.stress[-1] == pytest.approx(stress, rel=0.25)
