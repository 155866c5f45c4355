"""A finalist: one of the search's best layouts, on its way to becoming the part.

It goes through three kinds of step. Each ends with a verdict, by which its beam model is corrected.

    resize      Size the corrected beam model, and verify the new outline alone in plane stress.
    calibrate   Verify the best outline on its frame and in three dimensions, to learn what those add.
    finish      Give the best mounted piece its final verification.

A requirement's *usage* is the share of its limit that a part uses. Above `FAR_MISS`, it is a far miss.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import partial

import numpy as np

from cmopt.job.requirements.base import FAR_MISS, kind_of
from cmopt.job.requirements.out_of_plane import OutOfPlaneBuckling
from cmopt.job.requirements.pass_rate import PassRate
from cmopt.job.requirements.strength import Fatigue, SafetyFactor
from cmopt.parallel import on_root
from cmopt.sizing.calibration import Calibration
from cmopt.sizing.margins import MARGINS
from cmopt.sizing.mounting import MountedTrial, mounted
from cmopt.sizing.objective import Objective
from cmopt.sizing.optimiser import Candidate, improve_nearby
from cmopt.sizing.trial import NO_PART, Trial
from cmopt.stack import MPI
from cmopt.verification.checks import Status
from cmopt.verification.piece import OutlineError
from cmopt.verification.verdict import Verdict

_MOST_TRIALS = 7
"""Between two calibrations. A finalist that converges mostly needs two to four."""
_MOST_STALLS, _STALL = 3, 0.7
"""The resizing ends after so many trials that leave more than this share of the cost."""
_LEAST_USAGE_GAIN = 1.01
"""A trial that divides the usage of a missed limit by more than this does not count towards `_MOST_STALLS`.
Smaller gains are mostly noise."""
_NEAR_MISS = 1.3
"""A stalled finalist with a higher usage than this hardly ever meets its job, and gets one stall fewer. One
that misses by far gets two fewer."""
_MET_FOR_SURE = 0.985
"""The final verification hardly ever overturns a lower usage. Further work on such a finalist can only widen
its margins, so it gets one stall and one calibration fewer."""
_WORTH_CALIBRATING = 1.06
"""An uncalibrated usage assumes the usual stress in three dimensions, and may be too high by this much."""
_CURVE_TOLERANCES = ("path_tolerance", "force_tolerance")
"""The limits on the path and the force curve. A small step meets these at no cost to the other limits."""
_MOST_CALIBRATIONS = 3
"""The second calibration mostly confirms the first."""
_BEAM_ANALYSES = 60
"""For one resizing, which starts near its optimum."""
_FIRST_STEP_COST, _GROWTH_AFTER_A_GAIN, _GROWTH_AFTER_A_LOSS = 1.0, 2.0, 8.0
"""The weight on the squared distance from the verified design, and the factors by which it grows. A
correction holds only near that design, so this acts as a shrinking trust region."""
_LONG_STEPS = 2
"""So many resizings of a new finalist go as far as they gain. Later ones only mend what is missed."""
_MOST_DIVISOR_GROWTH = 1.05
"""The most by which one trial lowers the aim for the stress. The next correction removes a larger excess."""
_PEAKED = ("path_tolerance", "load_tolerance", "tolerance", "force_tolerance")
"""The kinds of requirement whose values rise and fall along the stroke."""


class Step(Enum):
    RESIZE = auto()
    CALIBRATE = auto()
    FINISH = auto()


@dataclass(frozen=True, eq=False, repr=False)
class Finalist:
    best: Trial
    """The trial with the lowest `sort_key`."""
    base: Trial
    """The trial from which the next resizing starts: the last one that gained."""
    calibration: Calibration = field(default_factory=Calibration)
    overlooked: Mapping[str, float] = field(default_factory=dict)
    """By requirement: how many times more of its limit the final verdicts found than was forecast. The
    margins are widened by these factors."""
    calibrated: MountedTrial | None = None
    """The piece on which the calibration was measured."""
    pending: MountedTrial | None = None
    """The best calibrated piece, until it has had its final verification."""
    calibrations: int = 0
    """Since the margins were last widened, counting the calibration that the widening kept."""
    trials: int = 1
    stalls: int = 0
    """Both count from the last calibration. `_MOST_STALLS` ends the resizing, and may be set outright."""
    step_cost: float = _FIRST_STEP_COST
    stress_divisor: float = 1.0
    """The factor by which the resizing lowers its aim for the stress. It grows while trials stay above
    that aim, since the peak in a fillet answers only in part to the widths of the members."""
    is_dense: bool = False
    """Whether its trials are solved in the states of `Objective.dense`."""

    @staticmethod
    def of(objective: Objective, candidate: Candidate, comm: MPI.Comm = MPI.COMM_SELF) -> Finalist:
        """With the first trial of a layout from the search. Collective."""
        trial = Trial.of(objective, candidate.layout, Calibration(), comm)
        # No correction helps a layout that misses the job by far in the beam model too. An infinite usage
        # only means that the layout has not been rated.
        return Finalist(trial, trial, stalls=_MOST_STALLS if FAR_MISS < candidate.usage < np.inf else 0)

    @property
    def next_step(self) -> Step | None:
        """None once there is nothing left to try."""
        if self.best.verdict is None:
            return None
        if (
            not self.best.has_margin
            and self.base.corrections
            and self.trials < _MOST_TRIALS
            and self.stalls + self._stalls_forgone < _MOST_STALLS
            and self.calibrations + (self.best.usage <= _MET_FOR_SURE) < _MOST_CALIBRATIONS
        ):
            return Step.RESIZE
        if self.calibrated is None or self.calibrated.trial.outline != self.best.outline:
            return Step.CALIBRATE
        return Step.FINISH if self.pending else None

    @property
    def _stalls_forgone(self) -> int:
        """A finalist gets fewer stalls if it has little to win, or little hope."""
        usage = self.best.usage
        return (usage <= _MET_FOR_SURE) + (usage > _NEAR_MISS) + (usage > FAR_MISS)

    def misses_narrowly(self, objective: Objective) -> bool:
        """Whether the best trial is near enough to its job to be taken further after another has failed."""
        if self.calibrations or not _WORTH_CALIBRATING < self.best.usage <= _NEAR_MISS:
            return self.best.usage <= _WORTH_CALIBRATING
        return _usage_apart_from_curves(self._objective_from(objective), self.best) <= _WORTH_CALIBRATING

    def resized(self, objective: Objective, comm: MPI.Comm = MPI.COMM_SELF) -> Finalist:
        """After one more trial. Collective."""
        base, objective = self.base, self._objective_from(objective)
        divisors = dict.fromkeys((SafetyFactor.name, Fatigue.name), self.stress_divisor)
        resize = partial(
            improve_nearby,
            objective.with_margins(objective.margins.tightened(divisors)),
            base.layout,
            _BEAM_ANALYSES,
            base.calibrated_corrections(objective, self.calibration),
            self.step_cost,
            shortens=self.calibrations > 0 or self.trials > _LONG_STEPS,
        )
        trial = Trial.of(objective, on_root(comm, resize), self.calibration, comm)
        # A step that mends a missed limit is kept even if it upsets the path.
        before, after = (_usage_apart_from_curves(objective, it) for it in (base, trial))
        has_mended = max(1.0, after) < before and trial.usage < max(FAR_MISS, base.usage)
        has_gained = has_mended or trial.cost < base.cost or trial.margin_usage < base.margin_usage
        has_progressed = trial.cost <= _STALL * base.cost or (
            has_mended and (after <= 1 or after * _LEAST_USAGE_GAIN < before)
        )
        excess = np.clip(_stress_over_aim(objective, trial), 1.0, _MOST_DIVISOR_GROWTH)
        return replace(
            self,
            best=min(self.best, trial, key=lambda it: it.sort_key),
            base=trial if has_gained else base,
            trials=self.trials + 1,
            stalls=self.stalls + (not has_progressed),
            step_cost=self.step_cost * (_GROWTH_AFTER_A_GAIN if has_gained else _GROWTH_AFTER_A_LOSS),
            stress_divisor=self.stress_divisor * float(excess) if self.trials > 1 else 1.0,
        )

    def recalibrated(self, objective: Objective, comm: MPI.Comm, in_three_dimensions: bool) -> Finalist:
        """After the best trial has been mounted and verified, and rated by what that showed. Collective."""
        objective = self._objective_from(objective)
        job, trial, plan = objective.domain.job, self.best, objective.plan.without_probes()
        assert trial.verdict is not None
        plane = trial.verdict.nominal.responses[0]
        try:
            piece = mounted(job, trial, plan, self.calibrated.stoutness if self.calibrated else None, comm)
        except OutlineError:
            unusable = Trial(trial.layout, trial.outline, failure=NO_PART)
            return replace(
                self, best=self.pending.trial if self.pending else unusable, calibrated=self.pending
            )
        is_promising = trial.usage <= _NEAR_MISS and not piece.verdict.failure
        if in_three_dimensions and is_promising:
            piece = piece.verified(job, comm, True, plan)

        calibration = self.calibration
        if piece.verdict.failure:
            failure = f"it could not be solved{piece.verdict.failure}"
            trial = Trial(trial.layout, trial.outline, trial.verdict, failure=failure)
        elif trial.corrections:
            calibration = replace(
                Calibration.measured(objective, trial.layout, plane, piece.verdict),
                out_of_plane_scale=calibration.out_of_plane_scale,
            )
            trial = trial.rated(objective, calibration)
        piece = replace(piece, trial=trial)
        # A trial that was known to miss the job before this calibration gains nothing by another round.
        is_settled = not is_promising or (self.calibrations > 0 and self.best.usage > 1)
        return Finalist(
            trial,
            trial,
            calibration,
            self.overlooked,
            calibrated=piece,
            pending=min(self.pending or piece, piece, key=lambda it: it.trial.sort_key),
            calibrations=self.calibrations + 1,
            stalls=_MOST_STALLS * is_settled,
            is_dense=self.is_dense,
        )

    def after_missing(self, objective: Objective, final: Verdict) -> Finalist:
        """After the final verdict on the pending piece has shown that it does not work.

        If that piece was forecast to meet the job, and missed only limits that sizing can mend, the finalist
        is sized again. A path or force error may peak between the states that the sizing solves, so
        more states are added. The margins are widened by what the forecast still overlooks, and the beam
        model's buckling out of the plane is scaled to that of the solid model. It runs on this rank alone.
        """
        assert self.pending is not None
        pending, missed = self.pending, _missed_usages(final, objective.seeks_pass_rate)
        is_mendable = all(MARGINS.covers(name) and usage <= FAR_MISS for name, usage in missed.items())
        if pending.trial.usage > 1 or not missed or not is_mendable:
            other = self.calibrated if self.calibrated is not pending else None
            return replace(
                self, pending=other if other and other.trial.usage <= 1 else None, stalls=_MOST_STALLS
            )

        mended = replace(self, best=pending.trial)._knowing_its_buckling(objective, final)
        if not self.is_dense and any(kind_of(name) in _PEAKED for name in missed):
            mended = mended._in_more_states(objective)
        overlooked, coarse = dict(self.overlooked), {it.name: it.usage for it in pending.verdict.checks}
        for name, usage in missed.items():
            forecast = max(coarse.get(name) or 0.0, mended.best.usages.get(name, 0.0))
            if forecast and name != OutOfPlaneBuckling.name:
                allowed_for = objective.margins.of(name).tightening
                overlooked[name] = overlooked.get(name, 1.0) * max(1.0, usage / forecast / allowed_for)
        mended = replace(mended, overlooked=overlooked)
        trial = mended.best.rated(mended._objective_from(objective), mended.calibration)
        return Finalist(
            trial, trial, mended.calibration, overlooked, pending, calibrations=1, is_dense=mended.is_dense
        )

    def _knowing_its_buckling(self, objective: Objective, final: Verdict) -> Finalist:
        """With the beam model's buckling out of the plane scaled to the verdict's, if that is too near."""
        factor = min((it.out_of_plane_buckling for it in final.modes.values()), default=np.inf)
        own = self._objective_from(objective)
        if factor * own.margins.of(OutOfPlaneBuckling.name).accepted >= OutOfPlaneBuckling.limit:
            return self
        scale = self.best.out_of_plane_scale(own, factor)
        return replace(self, calibration=replace(self.calibration, out_of_plane_scale=scale))

    def _in_more_states(self, objective: Objective) -> Finalist:
        """With its best trial solved in the states of `Objective.dense`, unless that fails."""
        dense = Trial.of(objective.dense, self.best.layout, Calibration())
        if not (dense.verdict and dense.corrections):
            return self
        calibration = self.calibration.in_states_of(dense.verdict.nominal.responses[0])
        return replace(
            self, best=dense.rated(objective.dense, calibration), calibration=calibration, is_dense=True
        )

    def _objective_from(self, objective: Objective) -> Objective:
        """The search's objective, with this finalist's states and margins."""
        margins = objective.margins.tightened(self.overlooked)
        return (objective.dense if self.is_dense else objective).with_margins(margins)


def _missed_usages(final: Verdict, seeks_pass_rate: bool) -> dict[str, float]:
    """The usage of each requirement that is not met. It is infinite if the check was not run.

    In place of a missed pass rate stand the requirements that too many made parts miss.
    """
    missed = {
        it.name: it.usage if it.status is Status.MISSED and it.usage else np.inf
        for it in final.checks
        if not it.met
    }
    if missed.pop(PassRate.name, None) and final.as_made and seeks_pass_rate:
        for it in final.as_made.figures:
            if it.usage_at_the_rate > 1:
                missed[it.name] = max(it.usage_at_the_rate, missed.get(it.name, 0.0))
    return missed


def _usage_apart_from_curves(objective: Objective, trial: Trial) -> float:
    """The trial's highest usage times its margin's tightening, leaving out `_CURVE_TOLERANCES`."""
    usages = (it for it in trial.usages.items() if it[0] not in _CURVE_TOLERANCES)
    return max((own * objective.margins.of(name).tightening for name, own in usages), default=np.inf)


def _stress_over_aim(objective: Objective, trial: Trial) -> float:
    names = (SafetyFactor.name, Fatigue.name)
    return max(trial.usages.get(name, 0.0) / objective.margins.of(name).aim for name in names)
