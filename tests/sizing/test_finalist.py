"""A finalist's resizing, and what it learns from a final verdict that it does not work."""

from dataclasses import replace

import numpy as np
import pytest

from cmopt.sizing.finalist import Finalist
from cmopt.sizing.objective import Objective
from cmopt.sizing.optimiser import Candidate, improve_nearby
from cmopt.sizing.tuning import TUNING
from cmopt.stack import MPI
from cmopt.verification.checks import Status

LEAF = (
    "domain.size=[44, 100]",
    'point=[{name = "tip", at = [40, 50], x = "-0.015 * a^2", y = "a"}]',
    "optimization.min_thickness=0.95",
    "requirements.path_tolerance=0.1",
    "motion.range=[0, 3]",
)


@pytest.fixture(scope="module")
def leaf(job_domain, straight_layout, cantilever):
    """The objective, and a cantilever that meets its job and is wider than it need be."""
    domain = job_domain(cantilever, *LEAF)
    return Objective(domain, TUNING.final), straight_layout(domain, ((0, 50), (40, 50), 1.3))


def test_a_shortened_step_leaves_a_layout_that_meets_its_job_nearly_as_it_is(leaf):
    objective, layout = leaf
    long, short = (improve_nearby(objective, layout, 60, (), 0.01, shortens) for shortens in (False, True))
    changes = [np.abs(it.shapes - layout.shapes).max() for it in (long, short)]
    assert changes[1] < changes[0] / 5


def test_after_its_path_is_missed_a_finalist_is_sized_in_more_states_with_the_same_calibration(leaf):
    objective, layout = leaf
    before = Finalist.of(objective, Candidate(layout)).recalibrated(objective, MPI.COMM_SELF, False)
    coarse = before.pending.verdict
    checks = [
        replace(it, status=Status.MISSED, usage=1.1)
        if it.name == "path_tolerance"
        else replace(it, status=Status.MET)
        for it in coarse.checks
    ]
    after = before.after_missing(objective, replace(coarse, checks=tuple(checks)))

    few, many = (
        list(it.calibration.forecasts(it.best.verdict.nominal.response))[-1] for it in (before, after)
    )
    assert len(many.plan) > 1.5 * len(few.plan) and after.best.usage == pytest.approx(1.1)
    assert many.displacement[many.plan.a.argmax()] == pytest.approx(
        few.displacement[few.plan.a.argmax()], abs=1e-4
    )
    again = after.resized(objective).recalibrated(objective, MPI.COMM_SELF, False)
    assert len(again.best.verdict.nominal.plan) == len(many.plan) and again.best.corrections
