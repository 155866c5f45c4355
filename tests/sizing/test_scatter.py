"""The beam model's scatter of made parts, and how the sizing allows for it."""

import numpy as np
import pytest

from cmopt.sizing.budget import THOROUGH
from cmopt.sizing.loop import _within_reach
from cmopt.sizing.objective import LayoutCost, Objective
from cmopt.sizing.optimiser import Candidate, improve
from cmopt.sizing.scatter import margin_factors
from cmopt.sizing.tuning import TUNING
from cmopt.stack import MPI

LEAF = (
    'point=[{name = "tip", at = [100, 50], x = "-0.006 * a^2", y = "a"}]',
    "optimization.min_thickness=0.5",
    "requirements.path_tolerance=0.1",
)
TOLERANCES = (*LEAF, "requirements.wall_tolerance=0.02", "material.modulus_tolerance=0.04")
BRIDGE = (
    'point=[{name = "tip", at = [50, 100], x = "a", tolerance = {angle = 1}}]',
    "domain.size=[110, 200]",
    "support=[{box = [[0, 200], [110, 200]]}, {box = [[0, 0], [110, 0]]}]",
    "motion.range=[0, 0.1]",
    'drive={by = "tip.x", max_force = 1}',
)
HALF = (
    "domain.size=[110, 100]",
    'support=[{box = [[0, 0], [110, 0]]}, {box = [[0, 100], [110, 100]], fix = ["y"]}]',
)


def response_of(objective, layout):
    cost_of = LayoutCost(objective, layout)
    return cost_of(cost_of.variables.start).responses[0]


def test_a_cantilevers_force_scatters_as_its_closed_form(job_domain, straight_layout, cantilever):
    domain = job_domain(cantilever, *TOLERANCES, "drive.max_force=1")
    found = response_of(Objective(domain, TUNING.final), straight_layout(domain, ((0, 50), (100, 50), 1.0)))
    along = (np.arange(200) + 0.5) / 200
    weights, lags = 3 * (1 - along) ** 2 / 200, 100 * (along[:, None] - along) / (10 * domain.min_width)
    exact = np.hypot(3 * 0.01 * np.sqrt(2 + weights @ np.exp(-(lags**2)) @ weights), 0.02)
    end = found.plan.a.argmax()
    assert found.scatter.force[end, 0] / found.force[end, 0] == pytest.approx(exact, rel=0.02)


def test_a_half_model_scatters_as_the_whole_part_does(job_domain, straight_layout, cantilever):
    members = ((50, 0), (50, 100), 1.0), ((50, 100), (50, 200), 1.0)
    found = []
    for keys, count in (((*BRIDGE, "optimization.symmetry=forbid"), 2), ((*BRIDGE, *HALF), 1)):
        domain = job_domain(cantilever, *TOLERANCES, *keys)
        response = response_of(Objective(domain, TUNING.final), straight_layout(domain, *members[:count]))
        end, angle = response.plan.a.argmax(), domain.setup.direction("tip", 2)
        found.append([response.scatter.displacement[end, angle], response.scatter.force[end, 0] / count])
    assert found[1] == pytest.approx(found[0], rel=0.02) and found[0][0] > 1e-4


def test_a_pass_rate_keeps_the_force_further_within_its_limit(job_domain, straight_layout, cantilever):
    forces = []
    for rate in (0.5, 0.999):
        domain = job_domain(
            cantilever, *TOLERANCES, "drive.max_force=0.011", f"requirements.pass_rate={rate}"
        )
        objective = Objective(domain, TUNING.final)
        sized = improve(objective, Candidate(straight_layout(domain, ((0, 50), (100, 50), 1.5))), 40)
        found = response_of(objective, sized.layout)
        forces.append((found.force.max(), found.scatter.force.max()))
    (loose, _), (strict, deviation) = forces
    assert strict + 3.09 * deviation < 0.011 and strict < 0.92 * loose


def test_a_higher_pass_rate_widens_every_margin(job_domain, cantilever):
    usual, strict = (
        margin_factors(job_domain(cantilever, *TOLERANCES, f"requirements.pass_rate={rate}").job)
        for rate in (0.95, 0.999)
    )
    assert "safety_factor" in usual and all(1 < usual[name] < strict[name] for name in usual)


@pytest.mark.parametrize(("tolerance", "is_sought"), [(0.3, True), (0.03, False)])
def test_a_rate_that_is_out_of_reach_is_given_up(
    job_domain, straight_layout, cantilever, tolerance, is_sought
):
    keys = "material.modulus_tolerance=0.1", "drive.force=0.003 * a", *LEAF
    domain = job_domain(cantilever, *keys, f"requirements.force_tolerance={tolerance * 0.03}")
    objective, start = (
        Objective(domain, TUNING.final),
        Candidate(straight_layout(domain, ((0, 50), (100, 50), 1.0))),
    )
    objective, (best,) = _within_reach(objective, [improve(objective, start, 20)], THOROUGH, MPI.COMM_SELF)
    assert objective.seeks_pass_rate == is_sought and best.usage < 1
