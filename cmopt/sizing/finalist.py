"""A finalist: one of the search's best layouts, on its way to becoming the part.

It goes through three kinds of step. Each ends with a verdict, by which its beam model is corrected.

    resize      Size the corrected beam model, and verify the new outline alone in plane stress.
    calibrate   Verify the best outline on its frame and in three dimensions, to learn what those add.
    finish      Give the best mounted piece its final verification.

A requirement's *usage* is the share of its limit that a part uses. Above `FAR_MISS`, it is a far miss.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from enum import Enum, auto

import numpy as np

from cmopt.job.requirements.base import FAR_MISS, kind_of
from cmopt.job.requirements.out_of_plane import OutOfPlaneBuckling
from cmopt.job.requirements.strength import Fatigue, SafetyFactor
from cmopt.sizing.calibration import Calibration
from cmopt.sizing.margins import MARGINS, Margins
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
_NEAR_MISS = 1.3
"""A stalled finalist with a higher usage than this hardly ever meets its job, and gets one stall fewer. One
that misses by far gets two fewer."""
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
_PEAKED = ("path_tolerance", "load_tolerance", "tolerance")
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
    margins: Margins = MARGINS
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
    def of(objective: Objective, candidate: Candidate) -> Finalist:
        """With the first trial of a layout from the search. It runs on this rank alone."""
        trial = Trial.of(objective, candidate.layout, Calibration())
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
            and self.stalls + (self.best.usage > _NEAR_MISS) + (self.best.usage > FAR_MISS) < _MOST_STALLS
            and self.calibrations < _MOST_CALIBRATIONS
        ):
            return Step.RESIZE
        if self.calibrated is None or self.calibrated.trial.outline != self.best.outline:
            return Step.CALIBRATE
        return Step.FINISH if self.pending else None

    def misses_narrowly(self, objective: Objective) -> bool:
        """Whether the best trial is near enough to its job to be taken further after another has failed."""
        if self.calibrations or not _WORTH_CALIBRATING < self.best.usage <= _NEAR_MISS:
            return self.best.usage <= _WORTH_CALIBRATING
        return self._usage_apart_from_curves(objective, self.best) <= _WORTH_CALIBRATING

    def resized(self, objective: Objective) -> Finalist:
        """After one more trial. It runs on this rank alone."""
        base, objective = self.base, self._objective_from(objective)
        divisors = dict.fromkeys((SafetyFactor.name, Fatigue.name), self.stress_divisor)
        layout = improve_nearby(
            objective.with_margins(self.margins.tightened(divisors)),
            base.layout,
            _BEAM_ANALYSES,
            base.calibrated_corrections(objective, self.calibration),
            self.step_cost,
            shortens=self.calibrations > 0 or self.trials > _LONG_STEPS,
        )
        trial = Trial.of(objective, layout, self.calibration)
        # A step that mends what a final verdict missed is kept even if it upsets the path.
        has_mended = bool(self.margins.tightening) and (
            max(1.0, self._usage_apart_from_curves(objective, trial))
            < self._usage_apart_from_curves(objective, base)
        )
        has_gained = has_mended or trial.cost < base.cost or trial.margin_usage < base.margin_usage
        excess = np.clip(self._stress_over_aim(objective, trial), 1.0, _MOST_DIVISOR_GROWTH)
        return replace(
            self,
            best=min(self.best, trial, key=lambda it: it.sort_key),
            base=trial if has_gained else base,
            trials=self.trials + 1,
            stalls=self.stalls + (trial.cost > _STALL * base.cost and not has_mended),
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
            self.margins,
            calibrated=piece,
            pending=min(self.pending or piece, piece, key=lambda it: it.trial.sort_key),
            calibrations=self.calibrations + 1,
            stalls=_MOST_STALLS * is_settled,
            is_dense=self.is_dense,
        )

    def after_missing(self, objective: Objective, final: Verdict) -> Finalist:
        """After the final verdict on the pending piece has shown that it does not work.

        If that piece was forecast to meet the job, and missed only limits that sizing can mend, the finalist
        is sized again. An error of its motion may peak between the states of the sizing, which then gets
        more states. The margins are widened by what the forecast still overlooks, and the beam model's
        buckling out of the plane is scaled to that of the solid model. It runs on this rank alone.
        """
        assert self.pending is not None
        pending, missed = self.pending, {check.name: check for check in final.checks if not check.met}
        is_mendable = all(
            check.status is Status.MISSED and MARGINS.covers(name) and (check.usage or 0.0) <= FAR_MISS
            for name, check in missed.items()
        )
        if pending.trial.usage > 1 or not missed or not is_mendable:
            other = self.calibrated if self.calibrated is not pending else None
            return replace(
                self, pending=other if other and other.trial.usage <= 1 else None, stalls=_MOST_STALLS
            )

        calibration, trial = self.calibration, pending.trial
        if (check := missed.get(OutOfPlaneBuckling.name)) and check.found:
            scale = trial.out_of_plane_scale(self._objective_from(objective), check.found)
            calibration = replace(calibration, out_of_plane_scale=scale)
        forecast = {check.name: check.usage for check in pending.verdict.checks}
        is_dense = self.is_dense
        if not is_dense and any(kind_of(name) in _PEAKED for name in missed):
            dense = Trial.of(objective.dense, trial.layout, Calibration())
            if dense.verdict and dense.corrections:
                trial, is_dense = dense, True
                calibration = calibration.in_states_of(dense.verdict.nominal.responses[0])
                for name, own in dense.forecast_usages(objective.dense, calibration).items():
                    forecast[name] = max(own, forecast.get(name) or 0.0)
        factors = {
            name: max(1.0, check.usage / usage)
            for name, check in missed.items()
            if check.usage and (usage := forecast.get(name))
        }
        margins = self.margins.tightened(factors)
        trial = trial.rated((objective.dense if is_dense else objective).with_margins(margins), calibration)
        return Finalist(
            trial, trial, calibration, margins, calibrated=pending, calibrations=1, is_dense=is_dense
        )

    def _usage_apart_from_curves(self, objective: Objective, trial: Trial) -> float:
        """The trial's highest usage times its margin's tightening, leaving out `_CURVE_TOLERANCES`."""
        if not trial.corrections:
            return np.inf
        usages = trial.forecast_usages(objective, self.calibration).items()
        return max(
            own * self.margins.of(name).tightening for name, own in usages if name not in _CURVE_TOLERANCES
        )

    def _objective_from(self, objective: Objective) -> Objective:
        """The search's objective, with this finalist's states and margins."""
        return (objective.dense if self.is_dense else objective).with_margins(self.margins)

    def _stress_over_aim(self, objective: Objective, trial: Trial) -> float:
        if trial.verdict is None or not trial.corrections:
            return 0.0
        return max(
            requirement.usage(value) / self.margins.of(requirement.name).aim
            for analysis in trial.verdict.analyses
            for side in analysis.responses
            for forecast in self.calibration.forecasts(side)
            for requirement in objective.domain.job.requirements
            if requirement.name in (SafetyFactor.name, Fatigue.name)
            and (value := requirement.value(forecast)) is not None
        )
