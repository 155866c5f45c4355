"""The result of solving a piece (the whole outline that is made) in one condition.

A *condition* says how the piece is held, and how far its edges lie off their drawn places. A *side* is one
mirror half of a half model that is solved whole, and must meet the job too. Any other piece has one side.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import MemoryShortage, SolverError
from cmopt.job.job import Job
from cmopt.job.response import Response
from cmopt.job.states import StatePlan
from cmopt.mechanics.loading import DrivenState
from cmopt.verification.meshed_piece import Condition, MeshedPiece
from cmopt.verification.surroundings import Located


@dataclass(frozen=True, eq=False)
class SolvedState:
    """One equilibrium, with all that was measured in it. What was not looked for is None."""

    state: DrivenState
    signed_stress: Floats
    """The von Mises stress at each node, negative in compression, and 0 where it is singular."""
    buckling: float = np.inf
    """Infinite if it is far off, or higher than in another state."""
    clearance: Located | None = None
    excursion: Located | None = None
    void_entry: Located | None = None
    """How far material has moved into a void region. Its place is the displaced one."""
    tangent: Floats | None = None
    """The paper's K̄, over the job's active directions. Only a job without angles or carried points has it."""

    @property
    def stress(self) -> Floats:
        return np.abs(self.signed_stress)


@dataclass(frozen=True, eq=False, repr=False)
class Analysis:
    """Each tuple of responses has one for each side of the piece."""

    condition: Condition
    meshed: MeshedPiece | None
    """None if the piece could not be meshed."""
    plan: StatePlan
    states: dict[int, SolvedState] = field(default_factory=dict)
    """By their numbers in the plan. Those that were not reached are missing."""
    failure: str | None = None
    """Why the analysis is incomplete, if it is."""
    plane: tuple[Response, ...] = ()
    """In plane stress."""
    responses: tuple[Response, ...] = ()
    """The same with what three dimensions add, if that was measured. The verdict rests on these."""
    refined: tuple[Response, ...] = ()
    """`responses`, with each requirement's worst state solved again on cells of half the size."""
    side: int = 0
    """The side to show: the one that is furthest from the desired motion."""

    @property
    def response(self) -> Response:
        return self.responses[self.side]

    @property
    def peak_stresses(self) -> Floats:
        """The highest stress of each node in any state."""
        return np.asarray(np.max([solved.stress for solved in self.states.values()], axis=0))


def plane_responses(
    job: Job,
    condition: Condition,
    meshed: MeshedPiece | None,
    plan: StatePlan,
    states: dict[int, SolvedState],
) -> tuple[Response, ...]:
    """The figures of each side. They are NaN in the states that were not reached."""
    count, outputs = len(meshed.unfolding.sides) if meshed else 1, plan.desired.shape[1]
    figures = np.full((count, len(plan), outputs + len(job.constraints)), np.nan)
    stress, buckling, clearance, excursion = np.full((4, len(plan)), np.nan)
    for number, solved in states.items():
        assert meshed is not None
        figures[:, number] = meshed.unfolding.figures(solved.state.position, solved.state.force)
        stress[number], buckling[number] = solved.stress.max(), solved.buckling
        clearance[number] = solved.clearance.distance if solved.clearance else np.nan
        excursion[number] = solved.excursion.distance if solved.excursion else np.nan
    fatigue = fatigue_of(job, np.array([solved.signed_stress for solved in states.values()]))
    return tuple(
        Response(
            plan,
            side[:, :outputs],
            side[:, outputs:],
            stress,
            buckling,
            fatigue,
            condition.edge,
            clearance,
            None if condition.on_bolts else excursion,  # on its bolts, a foot moves with the frame behind it
        )
        for side in figures
    )


def fatigue_of(job: Job, stress: Floats) -> float:
    """The worst of `fatigue_by_node`."""
    return float(fatigue_by_node(job, stress).max()) if len(stress) else 0.0


def fatigue_by_node(job: Job, stress: Floats) -> Floats:
    """The share of the way to Goodman's line at each node, for signed stresses (states × nodes).

    A compressive mean counts as none. All are 0 if the job asks for no cycles.
    """
    if (line := job.spec.fatigue) is None:
        return np.zeros(stress.shape[1])
    high, low = stress.max(axis=0, initial=0.0), stress.min(axis=0, initial=0.0)
    return np.asarray((high - low) / 2 / line.strength + (high + low).clip(0) / 2 / line.tensile)


def result_or_reason[T](task: Callable[[], T]) -> T | str:
    """The task's result, or the words of the `SolverError` that it raised.

    A shortage of memory says nothing about the piece, and stays an error.
    """
    try:
        return task()
    except MemoryShortage:
        raise
    except SolverError as error:
        return str(error)
