"""Drives a model from rest through the states of a plan."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Ints
from cmopt.errors import MemoryShortage, SolverError
from cmopt.job.states import UNLOADED, StatePlan
from cmopt.mechanics.driven import DrivenModel
from cmopt.mechanics.loading import DrivenState, Loading
from cmopt.problem.motion import Pose
from cmopt.problem.setup import Setup
from cmopt.verification.unfolding import Unfolding

COARSE_TOLERANCE, FINE_TOLERANCE = 4e-3, 5e-4
"""The relative size of the last Newton step, in the energy norm. The error after it is about its square."""
_LONGEST_STEP = (0.35, 0.51)
"""Of the stroke, for one motion and for two. A longer step can end on another branch of equilibria than the
one that the part follows."""


@dataclass(frozen=True, eq=False)
class LoadPath:
    """States of a plan in one case, in the order in which they are reached."""

    case: int
    states: Ints
    start: DrivenState | None = None
    """The first state, if it has been solved; it may be of another case. Otherwise the first is at rest."""


def twin_states(plan: StatePlan) -> Ints:
    """For each state, the first in which the same acts in the plane. Loads along z do not count there."""
    actions = plan.actions
    acting = [plan.values, actions.imposed, actions.is_engaged, actions.load, actions.friction]
    rows = np.hstack([*acting, actions.gravity[:, :2]]) + 0.0
    _, first, kinds = np.unique(rows, axis=0, return_index=True, return_inverse=True)
    return np.asarray(first[kinds.ravel()])


def load_paths_of(plan: StatePlan) -> list[LoadPath]:
    """From rest to each end of the stroke, in each case that applies throughout and is no other's twin.

    Two motions sweep each quadrant row by row.
    """
    # A state on an axis goes with the positive side, if there is one.
    sides = np.where(plan.values == 0, plan.values.max(axis=0) > 0, plan.values > 0)
    paths, twins = [], twin_states(plan)
    for case in (it for it in np.unique(plan.case).tolist() if not plan.cases[it].range):
        for side in np.unique(sides, axis=0):
            states = np.flatnonzero((plan.case == case) & ((sides == side).all(axis=1) | ~plan.moved))
            along, across = abs(plan.a[states]), abs(plan.values[states, 1:]).sum(axis=1)
            rows = np.unique(across, return_inverse=True)[1]
            backwards = (rows > 0) & (rows % 2 == ((rows == 0).sum() > 1))
            paths.append(LoadPath(case, states[np.lexsort([np.where(backwards, -along, along), rows])]))
    return [path for path in paths if (twins[path.states] == path.states).any()]


def ranged_paths_of(plan: StatePlan, solved: Mapping[int, DrivenState]) -> list[LoadPath]:
    """Through the range of each case that has one, from the nearest of the `solved` nominal states.

    Two motions have one for each value of b.
    """
    paths = []
    for case in (it for it in np.unique(plan.case).tolist() if plan.cases[it].range):
        states = np.flatnonzero(plan.case == case)
        for row in np.split(states, np.flatnonzero(plan.a[states] == plan.a[states[0]])[1:]):
            if (nearest := int(plan.source[row[0], 0])) in solved:
                paths.append(LoadPath(case, np.append(nearest, row), solved[nearest]))
    return paths


@dataclass(frozen=True, eq=False)
class PathFollower:
    """Its methods yield each state with its number, and raise a `SolverError` that says where they failed."""

    model: DrivenModel
    unfolding: Unfolding
    setup: Setup
    plan: StatePlan

    def follow(self, path: LoadPath, tolerance: float = FINE_TOLERANCE) -> Iterator[tuple[int, DrivenState]]:
        """The loads are applied first, and stay on through the stroke."""
        model, plan, case = self.model, self.plan, self.plan.cases[path.case]
        values, first = plan.values[path.states], self._loading(path.states[0])
        # A path that goes on from a solved state is short, so its steps are measured by the whole range.
        ends = abs(plan.values if path.start else values).max(axis=0).clip(np.finfo(float).tiny)
        state, before, pose = path.start or model.at_rest(first.is_engaged), None, plan.pose(path.states[0])
        try:
            if not path.start:
                is_loaded = first.strains or not first.has_loads_of(state.loading)
                state = model.move(state, first, tolerance) if is_loaded else state
                yield int(path.states[0]), state
            for number, last, goal in zip(path.states[1:].tolist(), values, values[1:], strict=False):
                steps = int(np.ceil((abs(goal - last) / ends).max() / _LONGEST_STEP[self.setup.motions - 1]))
                for stop in np.linspace(last, goal, steps + 1)[1:-1]:
                    pose, loading = (
                        Pose(*stop),
                        self.unfolding.loading(case.actions(self.setup, stop[None]), 0),
                    )
                    before, state = state, model.move(state, loading, tolerance, before)
                pose = plan.pose(number)
                before, state = state, model.move(state, self._loading(number), tolerance, before)
                yield number, state
        except SolverError as error:
            raise self._located(error, pose, path.case) from error

    def in_long_steps(self) -> Iterator[tuple[int, DrivenState]]:
        """All states of the plan, quickly: only the axes are followed, and the loads are applied last."""
        plan, states, twins = self.plan, dict[int, DrivenState](), twin_states(self.plan).tolist()
        on_an_axis = (plan.case == UNLOADED) & ((plan.values != 0).sum(axis=1) == 1)
        for side in np.unique(np.sign(plan.values[on_an_axis]), axis=0):
            leg = np.flatnonzero(on_an_axis & (np.sign(plan.values) == side).all(axis=1))
            path = LoadPath(UNLOADED, np.append(0, leg))
            for number, states[number] in self.follow(path, COARSE_TOLERANCE):
                yield number, states[number]
        for number in [
            *(n for n in plan.unloaded.tolist() if n not in states),
            *plan.in_other_cases.tolist(),
        ]:
            try:
                states[number] = states.get(twins[number]) or self._from_its_sources(number, states)
            except SolverError as error:
                raise self._located(error, plan.pose(number), plan.case[number]) from error
            yield number, states[number]

    def _from_its_sources(self, number: int, states: Mapping[int, DrivenState]) -> DrivenState:
        base, last, last_base = (states[source] for source in self.plan.source[number].tolist())
        goal, state = self._loading(number), None
        # Friction is nothing at rest, so the state before tells little of it.
        if self.plan.extrapolation[number] and not goal.friction.any():
            guess = base.displacement + last.displacement - last_base.displacement
            state = self.model.settle(guess, goal, COARSE_TOLERANCE)
        return state or self.model.move(base, goal, COARSE_TOLERANCE)

    def _loading(self, state: int) -> Loading:
        return self.unfolding.loading(self.plan.actions, state)

    def _located(self, error: SolverError, pose: Pose, case: int) -> SolverError:
        if isinstance(error, MemoryShortage):
            return error
        return SolverError(f"on the way to {pose:.3g} {self.plan.cases[case]}, {error}")
