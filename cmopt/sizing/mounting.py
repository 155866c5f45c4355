"""Gives a trial the lightest frame that is stiff enough, and verifies the whole piece coarsely."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from cmopt.job.job import Job
from cmopt.job.states import StatePlan
from cmopt.mount.make import mounting_of
from cmopt.mount.records import Mounting
from cmopt.parallel import on_root
from cmopt.sizing.trial import Trial
from cmopt.stack import MPI
from cmopt.verification.increment import Increment
from cmopt.verification.piece import Bolts
from cmopt.verification.verdict import Verdict
from cmopt.verification.verify import verify

_STOUTNESSES = (1.0, 2.0, 4.0)
"""The frames that are tried in turn. A stouter one is wider and has more bolts."""
_STIFF_ENOUGH = 0.4
"""Of the tolerance of the path or the force: a frame whose deflection uses less is not made stouter."""
_WORTHWHILE = 0.75
"""A stouter frame that leaves more than this share of the deflection is not taken. The rest of the deflection
is then the feet sinking into the frame, which no frame prevents."""


@dataclass(frozen=True, eq=False, repr=False)
class MountedTrial:
    trial: Trial
    mounting: Mounting
    stoutness: float
    verdict: Verdict
    """On the piece that would be written, at its supports and on its bolts."""

    def verified(
        self, job: Job, comm: MPI.Comm, in_three_dimensions: bool, coarse_plan: StatePlan | None = None
    ) -> MountedTrial:
        """The same piece with a more thorough verdict. Without a `coarse_plan`, that is the final one."""
        piece = self.verdict.piece
        verdict = verify(
            job,
            piece.outline,
            piece.bolts,
            comm,
            in_three_dimensions,
            coarse_plan,
            self.verdict,
            advises_thickness=False,
        )
        return MountedTrial(self.trial, self.mounting, self.stoutness, verdict)


def mounted(job: Job, trial: Trial, plan: StatePlan, stoutness: float | None, comm: MPI.Comm) -> MountedTrial:
    """The trial on its frame, verified in plane stress in the states of the plan. Collective.

    `stoutness` is that of the frame, if an earlier trial of the same layout has shown which one it needs.
    Raises `OutlineError` if the outline is no part for the job.
    """
    swept = trial.verdict.swept() if trial.verdict else job.space.whole(trial.outline)

    def on_frame(stoutness: float) -> MountedTrial:
        mounting = on_root(comm, partial(mounting_of, job, trial.outline, swept, stoutness))
        bolts = Bolts(mounting.bolts, mounting.hole)
        return MountedTrial(
            trial, mounting, stoutness, verify(job, mounting.outline, bolts, comm, False, plan)
        )

    first, *stouter = (stoutness,) if stoutness else _STOUTNESSES
    best = on_frame(first)
    for stoutness in stouter:
        if (deflection := _deflection(job, best.verdict)) <= _STIFF_ENOUGH:
            break
        other = on_frame(stoutness)
        if not _deflection(job, other.verdict) < _WORTHWHILE * deflection:
            break
        best = other
    return best


def _deflection(job: Job, verdict: Verdict) -> float:
    """The share of the tolerances that the change from the supports to the bolts uses."""
    if verdict.on_bolts is None or verdict.nominal.failure:
        return 0.0
    if verdict.on_bolts.failure:
        return np.inf
    return Increment.between(verdict.nominal.responses[0], verdict.on_bolts.responses[0]).share_of_tolerances(
        job
    )
