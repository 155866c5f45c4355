"""The checks and the verdict on a leaf whose figures are known by hand."""

import numpy as np
import pytest

from cmopt.errors import SolverError
from cmopt.job.states import plan_for
from cmopt.verification.checks import Status
from cmopt.verification.meshed_piece import MeshedPiece
from cmopt.verification.solid_piece import SolidPiece
from cmopt.verification.verify import verify


def fail(*_):
    raise SolverError("the solver gave up")


def test_a_leaf_within_its_limits_works_and_has_a_cantilevers_figures(verified, leaf_job, leaf):
    found = verified(leaf_job, leaf, "drive.max_force=0.2")
    assert found.verdict.works and not found.verdict.faults
    assert 9000 / 39**3 < found["max_force"] < 9000 / 38**3  # 3EIy/L³, clamped at the foot or at its fillet
    assert found["path_tolerance"] < 0.01 and abs(found.checks["path_tolerance"].mesh_change) < 1e-3
    assert 1.05 < found.stress / (1.5 * 1000 * 3 / 39**2) < 1.3
    assert (found["min_thickness"], found["buckling_factor"]) == pytest.approx((1, 5), rel=1e-3)


def test_each_miss_is_named_with_its_amount_and_the_stroke_that_would_do(verified, leaf_job, leaf):
    limits = ("drive.max_force=0.11", "material.yield_strength=4.0")
    found = verified(leaf_job, leaf, *limits)
    said = found.verdict.faults
    assert found.unmet == ["max_force", "safety_factor"] and not found.verdict.works
    assert [words.split(":")[0] for words in said] == ["Drive force", "Safety factor"]
    assert f"{found['max_force'] / 0.11 - 1:.0%} over the 0.11 N" in said[0]
    assert all(words.endswith("from a = 0 to 2: shorten the stroke to that.") for words in said)
    assert verified(leaf_job, leaf, *limits, "motion.range=[0, 2]").verdict.works


def test_a_strut_that_buckles_under_its_load_does_not_work(verified, leaf_job, leaf):
    load = 'load_case=[{name = "press", forces = {tip.x = -12.0}}]'
    found = verified(leaf_job, leaf, "motion.range=[0, 0.01]", load)
    assert found["buckling_factor"] == pytest.approx(2.046 * np.pi**2 * 1000 / 39**2 / 12, rel=0.03)
    assert "buckling_factor" in found.unmet and not found.verdict.works


def test_a_coarse_verification_never_says_that_a_part_works(drawn_job, leaf_job, leaf):
    job = drawn_job(leaf_job, leaf)
    verdict = verify(job, leaf, in_three_dimensions=False, coarse_plan=plan_for(job.setup, 3, 1))
    assert not verdict.works and verdict.checks[0].status is Status.NOT_RUN
    assert all(check.provisional().met for check in verdict.checks)


def test_a_check_that_needs_three_dimensions_is_not_run_without_them(verified, leaf_job, leaf):
    found = verified(leaf_job, leaf, "requirements.out_of_plane_stiffness=0.01")
    assert found.unmet == ["out_of_plane_stiffness"] and not found.verdict.works
    assert found.checks["out_of_plane_stiffness"].status is Status.NOT_RUN
    assert "--quick" in found.verdict.faults[0]


@pytest.mark.parametrize(
    ("owner", "step"),
    [(MeshedPiece, "of"), (MeshedPiece, "model"), (MeshedPiece, "refined"), (SolidPiece, "of")],
)
def test_no_check_that_rests_on_a_failed_analysis_is_met(verified, leaf_job, leaf, monkeypatch, owner, step):
    monkeypatch.setattr(owner, step, fail)
    found = verified(leaf_job, leaf, in_three_dimensions=owner is SolidPiece)
    assert {found.checks[name].status for name in ("path_tolerance", "safety_factor")} == {Status.NOT_RUN}
    assert found.checks["min_thickness"].met and not found.verdict.works
    assert "the solver gave up" in found.verdict.faults[0]


@pytest.mark.parametrize(("ends", "amplitude", "mean"), [([0, 3], 0.5, 0.5), ([-3, 3], 1, 0)])
def test_fatigue_takes_the_mean_stress_into_account(verified, leaf_job, leaf, ends, amplitude, mean):
    life = ("requirements.cycles=1e6", "material.fatigue_strength=4", "material.tensile_strength=120")
    found = verified(leaf_job, leaf, *life, f"motion.range={ends}")
    goodman = found.stress * (amplitude / 4 + mean / 120)
    assert 1 / found["fatigue_safety_factor"] == pytest.approx(goodman, rel=0.02)
    assert found.checks["fatigue_safety_factor"].met == bool(mean)
