"""Corrects the winner for its depth and its mount, as the real part is the one that must meet the job."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from cmopt.parallel import deal_out
from cmopt.part.job.allowance import HALFWAY, Allowance
from cmopt.part.job.attempt import Attempt
from cmopt.part.job.finals import corrected, rank
from cmopt.part.job.survey import Survey, share_of_tolerances, survey_of
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.objective import Objective
from cmopt.sizing.requirements.force import ForceCurve
from cmopt.sizing.requirements.motion import Path
from cmopt.stack import MPI

_MOST_SURVEYS = 3
_MOST_HEDGE, _TIGHT = 0.4, 0.95
"""Of a tolerance: the most that is given to aiming between the two elastic laws, and what that and the part's
own error may add up to. They mostly peak at different poses."""


def fitted(
    objective: Objective, start: Attempt, comm: MPI.Comm, in_depth: bool, stopped: Callable[[], bool]
) -> tuple[Attempt, Survey]:
    """The best part that was surveyed, with its survey. Collective. `start` has been solved."""
    surveyed, entry, room = [], start, _room(objective, start)
    while True:
        assert entry.look is not None
        survey = survey_of(objective, entry.look, entry.allowance, comm, in_depth)
        entry = entry.allowing(
            objective, replace(_allowance(objective, entry, survey), hedge=_hedge(objective, survey, room))
        )
        surveyed.append((entry, survey))
        is_done = survey.failure or entry.has_room or len(surveyed) == _MOST_SURVEYS
        if is_done or any(comm.allgather(stopped())):
            break
        (better,) = deal_out(comm, [partial(corrected, objective, entry)])
        if better.usage > 1 and entry.allowance.hedge:  # the job comes first
            room, entry = 0.0, entry.allowing(objective, replace(entry.allowance, hedge=0.0))
            surveyed[-1] = entry, survey
            (better,) = deal_out(comm, [partial(corrected, objective, entry)])
        # A part that stays far from the job gains nothing by a finer aim.
        if rank(better) >= rank(entry) or (len(surveyed) > 1 and better.usage > 1):
            break
        entry = better
    return min(surveyed, key=lambda pair: (pair[1].failure is not None, rank(pair[0])))


def _room(objective: Objective, start: Attempt) -> float:
    """The share of the tolerances that is free for the other law. Edge errors leave none."""
    if start.allowance.law:
        return start.allowance.hedge * share_of_tolerances(objective, start.allowance.law)
    tolerances = [it for it in objective.requirements if isinstance(it, Path | ForceCurve)]
    used = max(it.usage(it.value(start.solved[0].evidence)) for it in tolerances)
    is_free = start.has_room and not objective.site.job.wall_tolerance
    return min(_MOST_HEDGE, _TIGHT - used) * is_free


def _hedge(objective: Objective, survey: Survey, room: float) -> float:
    """Halfway, or as far as there is room."""
    size = share_of_tolerances(objective, survey.allowance.law)
    return min(HALFWAY, room / size) if size else 0.0


def _allowance(objective: Objective, entry: Attempt, survey: Survey) -> Allowance:
    """The survey's, with the ratios of its stiffnesses and first frequency to the beam model's."""
    if survey.vibration is None:
        return survey.allowance
    model = BeamModel(objective.site, entry.layout, objective.plan, objective.detail.hinges, at_rest=True)
    if (beams := model.analyse(model.variables.start)) is None or beams.at_rest is None:
        return survey.allowance
    ours, found = beams.at_rest, survey.vibration.stiffness[np.isfinite(survey.vibration.stiffness)]
    return replace(
        survey.allowance,
        stiffness=found / ours.stiffness
        if len(found) == len(ours.stiffness)
        else found.min() / ours.stiffness.min(),
        frequency=survey.vibration.modes[0].value / ours.frequencies.min() if len(ours.frequencies) else 1.0,
    )
