"""Solves a piece in plane stress, in each of its conditions. The solves are shared among the ranks.

The piece is the whole outline. A condition says how it is held, and how far its edges lie off the drawing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.job.requirements.strength import HIGHEST_BUCKLING_FACTOR
from cmopt.job.response import Response
from cmopt.job.states import UNLOADED, StatePlan
from cmopt.mechanics.driven import DrivenModel
from cmopt.mechanics.loading import DrivenState
from cmopt.parallel import deal_out
from cmopt.problem.point import ANGLE
from cmopt.stack import MPI
from cmopt.verification.analysis import Analysis, SolvedState, plane_responses, result_or_reason
from cmopt.verification.load_paths import LoadPath, PathFollower, twin_states
from cmopt.verification.meshed_piece import Condition, MeshedPiece
from cmopt.verification.piece import OutlineError, Piece
from cmopt.verification.surroundings import Surroundings

FAR_FROM_BUCKLING = 2.0
_BUCKLING_STRIDE = 3
"""Where every third state has a factor above `FAR_FROM_BUCKLING`, those between cannot be near the limit."""
_ALIKE = 0.99
"""Two sides whose errors are within this share of each other differ only by their meshes."""

type Work = tuple[Analysis, Sequence[LoadPath | None]]
"""An analysis, and the load paths to add to it. None stands for all states of its plan, in long steps."""


def meshed_analyses(
    job: Job,
    piece: Piece,
    plans: dict[Condition, StatePlan],
    comm: MPI.Comm,
    earlier: Sequence[Analysis] = (),
) -> list[Analysis]:
    """An analysis with its mesh and no states for each condition. Collective.

    The meshes of `earlier` analyses of the piece are used again. Raises `OutlineError` if the drawn piece at
    its supports is no part for the job.
    """

    def mesh(condition: Condition) -> MeshedPiece | str:
        try:
            return result_or_reason(partial(MeshedPiece.of, job, piece, condition))
        except OutlineError:
            if condition == Condition():
                raise
            return "it is in several pieces, misses a point or is not held"

    meshes: dict[Condition, MeshedPiece | str] = {it.condition: it.meshed for it in earlier if it.meshed}
    new = [condition for condition in plans if condition not in meshes]
    meshes |= dict(zip(new, deal_out(comm, [partial(mesh, condition) for condition in new]), strict=True))
    return [
        Analysis(condition, None, plan, failure=it) if isinstance(it, str) else Analysis(condition, it, plan)
        for condition, plan in plans.items()
        for it in [meshes[condition]]
    ]


def solved(job: Job, work: Sequence[Work], comm: MPI.Comm) -> list[Analysis]:
    """Each analysis with the states of its load paths added. One that has failed gets none. Collective."""
    pairs = [(analysis, path) for analysis, paths in work if not analysis.failure for path in paths]
    costs = [len(it.meshed.nodes) * len(path.states if path else it.plan) for it, path in pairs if it.meshed]
    found = deal_out(comm, [partial(_solve_path, job, *pair) for pair in pairs], costs)
    analyses = []
    for analysis, _ in work:
        states, failure = dict(analysis.states), analysis.failure
        for (owner, _), (its_states, its_failure) in zip(pairs, found, strict=True):
            if owner is analysis:
                states, failure = states | its_states, failure or its_failure
        twins = enumerate(twin_states(analysis.plan).tolist())
        states = {number: states[twin] for number, twin in twins if twin in states} | states
        plane = plane_responses(job, analysis.condition, analysis.meshed, analysis.plan, states)
        side = _worst_side(job, plane)
        analyses.append(
            replace(analysis, states=states, failure=failure, plane=plane, responses=plane, side=side)
        )
    return analyses


def _worst_side(job: Job, responses: Sequence[Response]) -> int:
    """The first of those that lie about as far from the desired motion as any."""
    lengths = job.setup.lengths
    errors = [
        np.nan_to_num(abs(it.displacement - it.plan.desired))[:, lengths].max(initial=0.0) for it in responses
    ]
    return next(side for side, error in enumerate(errors) if error >= _ALIKE * max(errors))


def _solve_path(
    job: Job, analysis: Analysis, path: LoadPath | None
) -> tuple[dict[int, SolvedState], str | None]:
    """The states that were reached, and why the others were not. Serial."""
    meshed, plan, states = analysis.meshed, analysis.plan, dict[int, SolvedState]()
    assert meshed is not None

    def follow(model: DrivenModel) -> None:
        follower = PathFollower(model, meshed.unfolding, job.setup, plan)
        # The clearance and the excursions are asked of the drawn edges only.
        is_drawn = not analysis.condition.edge
        surroundings = Surroundings(job, meshed) if is_drawn and (path or plan.critical.any()) else None
        for number, state in follower.follow(path) if path else follower.in_long_steps():
            # The slopes are most of a state's memory, and serve only to guess the next state.
            kept = replace(state, slope=state.slope.astype(np.float32) if path else np.empty(0))
            found = SolvedState(kept, signed_stress(model, meshed, state))
            if surroundings and (path or plan.critical[number]):
                found = replace(found, clearance=surroundings.clearance(state.displacement))
                if not analysis.condition.on_bolts:
                    excursion, void_entry = surroundings.excursions(state.displacement)
                    found = replace(found, excursion=excursion, void_entry=void_entry)
            if path and path.case == UNLOADED and analysis.condition == Condition():
                found = replace(found, tangent=_tangent(job, model, meshed, state))
            states[number] = found

    def add_buckling(model: DrivenModel) -> None:
        for number, factor in list(_buckling_factors(model, plan, states, is_fine=path is not None)):
            states[number] = replace(states[number], buckling=factor)

    def solve() -> str | None:
        with meshed.model(job) as model:
            lost = result_or_reason(partial(follow, model))
            unstable = result_or_reason(partial(add_buckling, model))
        return lost or unstable

    return states, result_or_reason(solve)


def signed_stress(model: DrivenModel, meshed: MeshedPiece, state: DrivenState) -> Floats:
    """The von Mises stress at each node, with the pressure of a loose pin in each loaded hole."""
    bearing = np.zeros(meshed.nodes.shape)
    for pad in (pad for pad in meshed.pads.values() if pad.is_hole):
        force = np.zeros(2)
        for direction, value in zip(meshed.directions, state.point_forces, strict=True):
            if direction.pad is pad and direction.axis not in (ANGLE, *pad.mirrored_axes):
                force[direction.axis] += value
        if force.any():
            bearing[pad.nodes] += pad.bearing_forces((meshed.nodes + state.displacement)[pad.nodes], force)
    return np.asarray(model.stress(state, bearing if bearing.any() else None) * meshed.counted)


def _tangent(job: Job, model: DrivenModel, meshed: MeshedPiece, state: DrivenState) -> Floats | None:
    """The paper's K̄. None unless the active directions are independent displacements."""
    count = len(job.setup.dofs)
    active = meshed.unfolding.first_directions(count)
    directions = [meshed.directions[number] for number in active.tolist()]
    if not all(it.is_linear and it.pad.shows([it.axis], 0) for it in directions):
        return None
    if len({(it.pad, it.axis) for it in directions}) < len(directions):
        return None
    return meshed.unfolding.condensed(model.condensed(state, active), count)


def _buckling_factors(
    model: DrivenModel, plan: StatePlan, states: dict[int, SolvedState], is_fine: bool
) -> Iterator[tuple[int, float]]:
    """From the ends inwards, as the lowest factor is mostly there and spares the search for it elsewhere."""
    strained = (number for number, solved in states.items() if solved.state.loading.strains)
    order = sorted(strained, key=lambda number: (-abs(plan.values[number]).sum(), -number))
    within_a_range = plan.where(lambda case: case.range is not None)
    likeliest = plan.critical & (plan.at_an_end | within_a_range | (not plan.under_load.any()))
    first = order[::_BUCKLING_STRIDE] if is_fine else [number for number in order if likeliest[number]]
    first += [number for number in order if not states[number].state.stable and number not in first]
    lowest = HIGHEST_BUCKLING_FACTOR
    for number in [*first, *(number for number in order if is_fine and number not in first)]:
        if number in first or lowest < FAR_FROM_BUCKLING:
            factor = model.buckling_factor(states[number].state, lowest)
            lowest = min(lowest, factor)
            yield number, factor
