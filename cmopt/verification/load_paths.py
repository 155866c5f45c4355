"""Drives a model from rest through the states of a plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Ints
from cmopt.errors import MemoryShortage, SolverError
from cmopt.job.states import UNLOADED, StatePlan
from cmopt.mechanics.driven import DrivenModel, DrivenState
from cmopt.problem.motion import Pose
from cmopt.problem.setup import Setup
from cmopt.verification.unfolding import Unfolding
from cmopt.wording import shown

COARSE_TOLERANCE, FINE_TOLERANCE = 4e-3, 5e-4
"""The relative size of the last Newton step, in the energy norm. The error after it is about its square."""
_LONGEST_STEP = (0.35, 0.51)
"""Of the stroke, for one motion and for two. A longer step can end on another branch of equilibria than the
one that the part follows."""


@dataclass(frozen=True, eq=False)
class LoadPath:
    """States of a plan under one load case, in the order in which they are reached."""

    case: int
    states: Ints
    start: DrivenState | None = None
    """The first state, if it has been solved. Otherwise the first is the load at rest."""


def load_paths_of(plan: StatePlan) -> list[LoadPath]:
    """For each load case, one to each end of the stroke. Two motions sweep each quadrant row by row."""
    # A state on an axis goes with the positive side, if there is one.
    sides = np.where(plan.values == 0, plan.values.max(axis=0) > 0, plan.values > 0)
    paths = []
    for case in (UNLOADED, *np.unique(plan.case[plan.loaded]).tolist()):
        for side in np.unique(sides, axis=0):
            states = np.flatnonzero((plan.case == case) & ((sides == side).all(axis=1) | ~plan.moved))
            along, across = abs(plan.a[states]), abs(plan.values[states, 1:]).sum(axis=1)
            rows = np.unique(across, return_inverse=True)[1]
            backwards = (rows > 0) & (rows % 2 == ((rows == 0).sum() > 1))
            paths.append(LoadPath(case, states[np.lexsort([np.where(backwards, -along, along), rows])]))
    return paths


@dataclass(frozen=True, eq=False)
class PathFollower:
    """Its methods yield each state with its number, and raise a `SolverError` that says where they failed."""

    model: DrivenModel
    unfolding: Unfolding
    setup: Setup
    plan: StatePlan

    def follow(self, path: LoadPath, tolerance: float = FINE_TOLERANCE) -> Iterator[tuple[int, DrivenState]]:
        """The load is applied first, and stays on through the stroke."""
        model, plan = self.model, self.plan
        load, values = self.unfolding.load(plan.load[path.states[0]]), plan.values[path.states]
        # A path that goes on from a solved state is short, so its steps are measured by the whole range.
        ends = abs(plan.values if path.start else values).max(axis=0).clip(np.finfo(float).tiny)
        state, before, pose = path.start or model.at_rest(), None, plan.pose(path.states[0])
        try:
            if not path.start:
                state = model.move(state, state.stroke, load, tolerance) if load.any() else state
                yield int(path.states[0]), state
            for number, last, goal in zip(path.states[1:].tolist(), values, values[1:], strict=False):
                steps = int(np.ceil((abs(goal - last) / ends).max() / _LONGEST_STEP[self.setup.motions - 1]))
                for pose in (Pose(*stop) for stop in np.linspace(last, goal, steps + 1)[1:]):
                    stroke = self.unfolding.strokes @ self.setup.motion.displacement(*pose)
                    before, state = state, model.move(state, stroke, load, tolerance, before)
                yield number, state
        except SolverError as error:
            raise self._located(error, pose, path.case) from error

    def in_long_steps(self) -> Iterator[tuple[int, DrivenState]]:
        """All states of the plan, quickly: only the axes are followed, and the loads are applied last."""
        model, plan, states = self.model, self.plan, dict[int, DrivenState]()
        on_an_axis = (plan.case == UNLOADED) & ((plan.values != 0).sum(axis=1) == 1)
        for side in np.unique(np.sign(plan.values[on_an_axis]), axis=0):
            leg = np.flatnonzero(on_an_axis & (np.sign(plan.values) == side).all(axis=1))
            for number, states[number] in self.follow(
                LoadPath(UNLOADED, np.append(0, leg)), COARSE_TOLERANCE
            ):
                yield number, states[number]
        for number in [*(n for n in plan.unloaded.tolist() if n not in states), *plan.loaded.tolist()]:
            base, last, last_base = (states[source] for source in plan.source[number].tolist())
            guess = base.displacement + last.displacement - last_base.displacement
            goal = self.unfolding.strokes @ plan.desired[number], self.unfolding.load(plan.load[number])
            try:
                state = model.settle(guess, *goal, COARSE_TOLERANCE) if plan.extrapolation[number] else None
                states[number] = state or model.move(base, *goal, COARSE_TOLERANCE)
            except SolverError as error:
                raise self._located(error, plan.pose(number), plan.case[number]) from error
            yield number, states[number]

    def _located(self, error: SolverError, pose: Pose, case: int) -> SolverError:
        if isinstance(error, MemoryShortage):
            return error
        load = f"under the load case {shown(self.setup.load_cases[case].name)}" if case != UNLOADED else ""
        return SolverError(f"on the way to {pose:.3g} {load or 'without a load'}, {error}")
