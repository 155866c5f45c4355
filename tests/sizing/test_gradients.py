"""The Jacobian of the cost against central differences, on layouts that violate limits of every kind."""

from dataclasses import replace

import numpy as np
import pytest

from cmopt.job.requirements.shape import Clearance
from cmopt.job.requirements.strength import Buckling, Fatigue, SafetyFactor
from cmopt.sizing import beams
from cmopt.sizing.corrections import Correction, MountDeflection
from cmopt.sizing.objective import LayoutCost, Objective
from cmopt.sizing.optimiser import Candidate, improve
from cmopt.sizing.random_layouts import random_layout
from cmopt.sizing.tuning import TUNING

BOLTED = """
domain = { outline = [[0, 0], [70, 0], [70, 50], [0, 50]], cell_size = 4.0, thickness = 5.0, holes = [
    { centre = [12, 12], radius = 4 }, { centre = [12, 38], radius = 4 }] }
material = { preset = "POM" }
support = [{ circle = { centre = [12, 12], radius = 4 } }, { circle = { centre = [12, 38], radius = 4 } }]
point = [{ name = "in", at = [40, 3], y = "a" }, { name = "out", at = [66, 30], x = "-a", y = "a" }]
motion = { range = [0.0, 3.0] }
drive = { by = "in.y", stiffness = 40.0 }
"""
STEP = 1e-5


@pytest.fixture(autouse=True)
def tight_equilibria(monkeypatch):
    monkeypatch.setattr(beams, "_NEWTON_TOLERANCE", 1e-8)
    monkeypatch.setattr(beams, "_RIGID_DRIVE", 1.0)  # or the force's rounding would drown its differences


def errors_of(cost_of, seed):
    """The relative error of each residual's derivative in a random direction, then that of the total's.

    Also returns the requirements that have active constraints in the kernel. Returns None at a kink, where
    the set of active constraints changes.
    """
    random, count = np.random.default_rng(seed), cost_of.variables.count
    x, direction = cost_of.variables.start + random.normal(0, 1e-3, count), random.normal(size=count)
    behind, ahead, cost = costs = [cost_of(x + step * direction) for step in (-STEP, STEP, 0)]
    if not all(costs) or len({len(each.residuals) for each in costs}) > 1:
        return None
    counted = cost.residuals != 0  # residuals that are always zero only add curvature to the linear model
    size = np.linalg.norm(cost.jacobian, axis=1) + 1e-3
    differences = (ahead.residuals - behind.residuals) / (2 * STEP)
    errors = (np.abs(differences - cost.jacobian @ direction) / size)[counted]
    active = ~cost.is_one_sided | (cost.residuals > 0)
    gradient = 2 * (cost.residuals[active] @ cost.jacobian[active] + cost.regularisation_gradient)
    total = abs((ahead.total - behind.total) / (2 * STEP) - gradient @ direction) / np.linalg.norm(gradient)
    constraints = cost.responses[0].jacobians.near_limits
    return np.append(errors, total), {name for name, (values, _) in constraints.items() if len(values)}


@pytest.mark.parametrize(
    "job", ["gripper", "guide", "lift", "constant_force", "xy_stage", BOLTED], ids=lambda job: job.split()[0]
)
def test_every_gradient_agrees_with_finite_differences(job_domain, job):
    objective = Objective(job_domain(job), TUNING.draft)
    worst, kinds = [], set()
    for seed in range(25):
        layout = random_layout(objective.domain, np.random.default_rng(seed))
        layout = improve(objective, Candidate(layout), 3 * (seed % 4)).layout
        if found := errors_of(LayoutCost(objective, layout, step_cost=0.3), seed):
            worst.append(found[0].max())
            kinds |= found[1]
    # Two buckling modes that nearly coincide have no gradient each, which spoils a few layouts.
    assert len(worst) >= 12 and np.quantile(worst, 0.8) < 2e-3
    assert kinds >= {SafetyFactor.name, Clearance.name}
    assert Buckling.name in kinds or not objective.domain.space.mirrors


@pytest.mark.parametrize("job", ["gripper", "guide", BOLTED], ids=lambda job: job.split()[0])
def test_the_gradients_of_edge_errors_fatigue_stiffness_and_frequency_agree(job_domain, job):
    asked = {"wall_tolerance": 0.03, "cycles": 1e6, "out_of_plane_stiffness": 1e3, "frequency": 1e4}
    material = ("material.fatigue_strength=9", "material.density=1300")
    objective = Objective(
        job_domain(job, *material, *(f"requirements.{k}={v}" for k, v in asked.items())), TUNING.draft
    )
    worst, kinds = [], set()
    for seed in range(12):
        layout = improve(
            objective, Candidate(random_layout(objective.domain, np.random.default_rng(seed))), 3
        ).layout
        if found := errors_of(LayoutCost(objective, layout), seed):
            worst.append(found[0].max())
            kinds |= found[1]
    assert len(worst) >= 5 and np.quantile(worst, 0.75) < 2e-3 and Fatigue.name in kinds


def test_the_gradient_of_corrected_stresses_agrees(job_domain):
    objective = Objective(job_domain("lift"), replace(TUNING.draft, hinges=7))
    layout = improve(
        objective, Candidate(random_layout(objective.domain, np.random.default_rng(3))), 20
    ).layout
    scale = np.random.default_rng(0).uniform(1.5, 2.5, (len(objective.plan.a), len(layout.ends), 7))
    correction = Correction(
        0.01 + 0 * objective.plan.desired, 1 + 0 * objective.plan.values, scale, scale, 0.9
    )
    errors, kinds = errors_of(LayoutCost(objective, layout, [correction]), 0)
    assert errors.max() < 2e-3 and SafetyFactor.name in kinds


def test_the_gradient_of_the_mounts_deflection_agrees(job_domain):
    objective = Objective(job_domain("lift"), TUNING.draft)
    layout = improve(
        objective, Candidate(random_layout(objective.domain, np.random.default_rng(3))), 20
    ).layout
    plain = Correction.none(objective.plan, len(layout.ends), objective.fidelity.hinges)
    held = LayoutCost(objective, layout, [plain])
    cost = held(held.variables.start)
    per_force = np.full((1, len(objective.domain.setup.dofs)), 2.0 / np.abs(cost.responses[0].force).max())
    mount = MountDeflection(per_force, np.linspace(0, 1, len(objective.plan)))
    bolted = LayoutCost(objective, layout, [replace(plain, mount=mount)])
    violated = [(it.is_one_sided & (it.residuals > 0)).sum() for it in (cost, bolted(bolted.variables.start))]
    assert errors_of(bolted, 0)[0].max() < 2e-3 and violated[1] > violated[0]
