"""Every row of the cost against central differences, on frames that pass limits of every kind."""

from dataclasses import replace

import numpy as np
import pytest

from cmopt.sizing import beams
from cmopt.sizing.behaviour import BUCKLING, FATIGUE, SHAPE, STRESS, Give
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
    """Each row's error over its gradient's size, with the kernel's kinds; None at a kink, where rows
    change."""
    lot = np.random.default_rng(seed)
    x, way = (
        cost_of.variables.start + lot.normal(0, 1e-3, cost_of.variables.count),
        lot.normal(size=cost_of.variables.count),
    )
    behind, ahead, cost = (cost_of(x + step * way) for step in (-STEP, STEP, 0))
    if not (cost and ahead and behind and len(ahead.value) == len(behind.value) == len(cost.value)):
        return None
    counted = cost.value != 0  # rows that are always zero only give the model curvature
    size = np.linalg.norm(cost.rate, axis=1) + 1e-3
    rows = (np.abs((ahead.value - behind.value) / (2 * STEP) - cost.rate @ way) / size)[counted]
    pressing = ~cost.is_limit | (cost.value > 0)
    gradient = 2 * (cost.value[pressing] @ cost.rate[pressing] + cost.taste_rate)
    total = abs((ahead.total - behind.total) / (2 * STEP) - gradient @ way) / np.linalg.norm(gradient)
    return np.append(rows, total), set(cost.behaviours[0].rates.kind.tolist())


@pytest.mark.parametrize(
    "job", ["gripper", "guide", "lift", "constant_force", "xy_stage", BOLTED], ids=lambda job: job.split()[0]
)
def test_every_gradient_agrees_with_finite_differences(job_domain, job):
    objective = Objective(job_domain(job), TUNING.draft)
    worst, kinds = [], set()
    for seed in range(25):
        layout = random_layout(objective.domain, np.random.default_rng(seed))
        layout = improve(objective, Candidate(layout), 3 * (seed % 4)).layout
        if found := errors_of(LayoutCost(objective, layout, stay=0.3), seed):
            worst.append(found[0].max())
            kinds |= found[1]
    # Two buckling modes that nearly coincide have no gradient each, which spoils the odd frame.
    assert len(worst) >= 12 and np.quantile(worst, 0.8) < 2e-3
    assert kinds >= ({STRESS, SHAPE, BUCKLING} if objective.domain.space.mirrors else {STRESS, SHAPE})


@pytest.mark.parametrize("job", ["gripper", "guide", BOLTED], ids=lambda job: job.split()[0])
def test_so_do_those_of_edge_errors_fatigue_stiffness_and_frequency(job_domain, job):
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
    assert len(worst) >= 5 and np.quantile(worst, 0.75) < 2e-3 and FATIGUE in kinds


def test_the_gradient_of_corrected_stresses_agrees_too(job_domain):
    objective = Objective(job_domain("lift"), replace(TUNING.draft, hinges=7))
    layout = improve(
        objective, Candidate(random_layout(objective.domain, np.random.default_rng(3))), 20
    ).layout
    scale = np.random.default_rng(0).uniform(1.5, 2.5, (len(objective.plan.a), len(layout.ends), 7))
    correction = beams.Correction(
        0.01 + 0 * objective.plan.desired, 1 + 0 * objective.plan.values, scale, scale, 0.9
    )
    errors, kinds = errors_of(LayoutCost(objective, layout, [correction]), 0)
    assert errors.max() < 2e-3 and STRESS in kinds


def test_so_does_that_of_a_mounts_give(job_domain):
    objective = Objective(job_domain("lift"), TUNING.draft)
    layout = improve(
        objective, Candidate(random_layout(objective.domain, np.random.default_rng(3))), 20
    ).layout
    plain = beams.Correction.none(objective.plan, len(layout.ends), objective.fidelity.hinges)
    held = LayoutCost(objective, layout, [plain])
    cost = held(held.variables.start)
    per_force = np.full((1, len(objective.domain.setup.dofs)), 2.0 / np.abs(cost.behaviours[0].force).max())
    give = Give(per_force, np.linspace(0, 1, len(objective.plan)))
    bolted = LayoutCost(objective, layout, [replace(plain, give=give)])
    passed = [(it.is_limit & (it.value > 0)).sum() for it in (cost, bolted(bolted.variables.start))]
    assert errors_of(bolted, 0)[0].max() < 2e-3 and passed[1] > passed[0]
