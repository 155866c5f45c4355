"""The beam model's stiffness out of the plane, frequencies and fatigue against closed forms."""

import numpy as np
import pytest

from cmopt.job.states import plan_for
from cmopt.sizing.beams import BeamModel

ASKED = ("requirements.frequency=10", "material.density=1200", "domain.thickness=3")
HALF = (
    'support=[{box = [[0, 100], [110, 100]]}, {box = [[0, 0], [110, 0]], fix = ["y"]}]',
    'point=[{name = "tip", at = [50, 0], x = "a"}]',
    "motion.range=[0, 0.01]",
    "drive.by=tip.x",
    "drive.force=a",
)


def analysed(domain, layout, edge=0.0):
    model = BeamModel(domain, layout, plan_for(domain.setup, 2, 1), 13, edge=edge, at_rest=True)
    return model.analyse(model.variables.start)


def test_a_cantilever_has_its_stiffness_and_nearly_its_frequency(job_domain, straight_layout, cantilever):
    domain = job_domain(cantilever, *ASKED)
    found = analysed(domain, straight_layout(domain, ((0, 50), (100, 50), 1.0)))
    assert found.stiffness == pytest.approx([1000 * 3**3 / 4 / 100**3], rel=0.005)
    exact = 3.516 * 3 * np.sqrt(1000 / 12 / 1.2e-9) / 100**2 / (2 * np.pi)
    assert np.abs(found.frequencies / exact - 0.898).min() < 0.005  # the known ratio for two lumped masses


def test_a_half_model_has_the_whole_bridges_stiffness_and_frequency(job_domain, straight_layout, cantilever):
    domain = job_domain(cantilever, *ASKED, *HALF)
    found = analysed(domain, straight_layout(domain, ((50, 100), (50, 0), 1.0)))
    assert found.stiffness == pytest.approx([192 * 1000 * 3**3 / 12 / 200**3], rel=0.01)
    exact = 22.373 * 3 * np.sqrt(1000 / 12 / 1.2e-9) / 200**2 / (2 * np.pi)
    assert np.abs(found.frequencies / exact - 1).min() < 0.01


def test_a_bent_member_also_twists(job_domain, straight_layout, cantilever):
    domain = job_domain(cantilever, *ASKED, "domain.thickness=1")
    layout = straight_layout(domain, ((0, 10), (100, 10), 1.0), ((100, 10), (100, 50), 1.0))
    compliance = (100**3 + 40**3) / (3 * 1000 / 12) + 40**2 * 100 / (1000 / 2.6 * 0.141)
    assert analysed(domain, layout).stiffness == pytest.approx([1 / compliance], rel=0.01)


def test_an_edge_error_changes_the_force_by_the_cube_of_the_width(job_domain, straight_layout, cantilever):
    domain = job_domain(cantilever)
    layout = straight_layout(domain, ((0, 50), (100, 50), 1.0))
    assert analysed(domain, layout, 0.02).force[-1] / analysed(domain, layout).force[-1] == pytest.approx(
        1.04**3, rel=2e-3
    )


@pytest.mark.parametrize(
    ("ends", "amplitude", "mean"), [([0, 2], 0.5, 0.5), ([-2, 2], 1, 0), ([-2, 1], 0.75, 0.25)]
)
def test_fatigue_follows_goodmans_line(job_domain, straight_layout, cantilever, ends, amplitude, mean):
    domain = job_domain(
        cantilever, f"motion.range={ends}", "requirements.cycles=1e6", "material.fatigue_strength=20"
    )
    found = analysed(domain, straight_layout(domain, ((0, 50), (100, 50), 1.0)))
    assert found.fatigue == pytest.approx(found.stress.max() * (amplitude / 20 + mean / 100), rel=0.01)
