"""The corrections that carry the verifier's figures into the beam model."""

from dataclasses import replace

import numpy as np
import pytest

from cmopt.sizing.beams import BeamModel
from cmopt.sizing.calibration import Calibration
from cmopt.sizing.corrections import Correction
from cmopt.sizing.margins import MARGINS
from cmopt.sizing.objective import LayoutCost, Objective
from cmopt.sizing.trial import Trial
from cmopt.sizing.tuning import TUNING
from cmopt.verification.increment import Increment

LEAF = (
    "domain.size=[44, 100]",
    'point=[{name = "tip", at = [40, 50], x = "-0.015 * a^2", y = "a"}]',
    "optimization.min_thickness=0.95",
    "motion.range=[0, 3]",
)
LIFE = ("requirements.cycles=1e6", "material.fatigue_strength=4", "material.tensile_strength=120")
PLAIN = Calibration(stress_scale=1.0, fatigue_scale=1.0)


@pytest.fixture(scope="module")
def leaf(job_domain, straight_layout, cantilever):
    """The objective and the trial of a cantilever, whose plan has states under a probe load."""
    domain = job_domain(cantilever, *LEAF, *LIFE)
    objective = Objective(domain, TUNING.draft)
    assert len(objective.plan.probed)
    return objective, Trial.of(objective, straight_layout(domain, ((0, 50), (40, 50), 1.0)), PLAIN)


def corrected(objective, trial, calibration):
    cost_of = LayoutCost(objective, trial.layout, trial.calibrated_corrections(objective, calibration))
    return cost_of(cost_of.variables.start).responses[0]


def test_the_corrected_beam_model_gives_the_verifiers_figures(leaf):
    objective, trial = leaf
    plane, beams = trial.verdict.nominal.response, corrected(objective, trial, PLAIN)
    count = len(plane.plan)
    assert beams.displacement[:count] == pytest.approx(plane.displacement, abs=1e-9)
    assert beams.force[:count] == pytest.approx(plane.force, abs=1e-9)
    assert (beams.stress.max(), beams.fatigue) == pytest.approx((plane.stress.max(), plane.fatigue), rel=0.01)


def test_a_calibration_scales_stress_and_fatigue_each_by_its_own_factor(leaf):
    plain, raised = (corrected(*leaf, it) for it in (PLAIN, Calibration(stress_scale=1.2, fatigue_scale=1.5)))
    assert raised.stress.max() / plain.stress.max() == pytest.approx(1.2)
    assert raised.fatigue / plain.fatigue == pytest.approx(1.5)


def test_the_mounts_deflection_grows_with_the_force_and_the_beam_model_gets_half_of_it(leaf):
    objective, trial = leaf
    plane = trial.verdict.nominal.response
    on_bolts = Increment(plane.plan, plane.force * [2e-3, 0, 0, 0])
    calibration = replace(PLAIN, on_bolts=on_bolts, reference_force=plane.force)
    held, bolted = calibration.forecasts(replace(plane, force=1.5 * plane.force))
    assert (bolted.displacement - held.displacement)[:, 0] == pytest.approx(3e-3 * plane.force[:, 0])

    added = (
        corrected(objective, trial, calibration).displacement
        - corrected(objective, trial, PLAIN).displacement
    )
    assert np.isfinite(added).all()
    assert added[: len(plane.plan), 0] == pytest.approx(1e-3 * plane.force[:, 0])


def test_a_correction_of_nothing_changes_nothing(leaf):
    objective, trial = leaf
    plan, hinges = objective.plan, objective.fidelity.hinges
    models = (
        BeamModel(objective.domain, trial.layout, plan, hinges, it)
        for it in (None, Correction.none(plan, 1, hinges))
    )
    plain, same = (model.analyse(model.variables.start) for model in models)
    assert same.displacement == pytest.approx(plain.displacement) and same.stress == pytest.approx(
        plain.stress
    )


def test_tightened_margins_rate_a_trial_as_the_final_verdict_found_it(leaf):
    objective, trial = leaf
    tight = objective.with_margins(MARGINS.tightened({"fatigue_safety_factor": 2.0}))
    assert trial.rated(tight, PLAIN).usage == pytest.approx(2 * trial.usage)


def test_the_beam_model_can_be_scaled_to_the_solids_buckling_out_of_the_plane(
    job_domain, straight_layout, cantilever
):
    push = 'load_case=[{name = "push", forces = {tip.x = -0.05}}]'
    objective = Objective(job_domain(cantilever, *LEAF, push, "domain.thickness=1"), TUNING.draft)
    trial = Trial.of(objective, straight_layout(objective.domain, ((0, 50), (40, 50), 1.0)), PLAIN)
    calibration = replace(PLAIN, out_of_plane_scale=trial.out_of_plane_scale(objective, 0.9))
    assert corrected(objective, trial, calibration).out_of_plane_buckling == pytest.approx(0.9, rel=1e-3)
