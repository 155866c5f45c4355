"""The states in which a part is solved: poses over its whole motion, in each of its job's cases."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.job.cases import Case, nominal_case, other_cases
from cmopt.job.loads import Actions, PointLoad
from cmopt.problem.motion import Pose
from cmopt.problem.setup import Setup

UNLOADED = -1
"""The number of the nominal case, in which only the part's weight acts, if the job gives it any."""
_GRIDS = ((3, 2), (6, 3), (10, 4), (math.inf, 6))
"""In place of up to so many positions along one stroke, two motions get a grid with so many steps across each
range. The four grids resolve errors of the second, third and fourth degree, and then any smooth error."""
_LOADED_ON_A_GRID, _LOADED_STEPS = 3, 4
"""From so many loaded positions on, each load case gets a grid with so many steps across each range."""


@dataclass(frozen=True, eq=False)
class StateImages:
    """How the states of a symmetric part with two motions map to their mirror images."""

    values: Floats
    """The matrix that turns a row of a and b into that of the image."""
    figures: Floats
    """The same for a row of `Response.displacement` followed by `Response.force`."""
    cases: dict[int, int]
    """The image of each case that has one."""


@dataclass(frozen=True, eq=False)
class StatePlan:
    """S states of a part with m motions.

    State 0 is at rest in the nominal case. The solution of every other state can be guessed from earlier
    ones.
    """

    values: Floats
    """S × m: the value of a, and that of b for two motions."""
    case: Ints
    """The number in `cases` of each state's case."""
    cases: tuple[Case, ...]
    """The job's other cases, then those of the probe loads, and last the nominal one, as `UNLOADED`."""
    actions: Actions
    source: Ints
    """S × 3 earlier states i, j and k. The guess at a state is uᵢ + `extrapolation` × (uⱼ − uₖ)."""
    extrapolation: Floats
    critical: Mask
    """The states in which buckling and contact are likeliest: the ends of the stroke, and under load."""
    added: int = 0
    """How many states at the end of the plan were added between the regular ones."""
    images: StateImages | None = None
    """Given if the states that are mirror images of others are left out."""

    def __len__(self) -> int:
        return len(self.values)

    @property
    def a(self) -> Floats:
        return self.values[:, 0]

    @property
    def desired(self) -> Floats:
        """S × Q: the desired displacements of all of `Setup.directions`."""
        return self.actions.desired

    def where(self, applies: Callable[[Case], bool]) -> Mask:
        """The states whose case has some property."""
        return np.array([applies(case) for case in self.cases])[self.case]

    @cached_property
    def on_path(self) -> Mask:
        """The states in which the path tolerance holds: those with no load case and no workpiece."""
        return self.where(lambda case: case.is_on_path)

    @cached_property
    def under_load(self) -> Mask:
        """The states in which one of the job's load cases acts."""
        return self.where(lambda case: case.load_case is not None)

    @cached_property
    def probed(self) -> Ints:
        """The numbers of the states under probe loads, which measure a stiffness. They come last."""
        return np.flatnonzero(self.where(lambda case: case.is_probe))

    @cached_property
    def in_other_cases(self) -> Ints:
        """The numbers of the states in all of the job's cases but the nominal one."""
        return np.setdiff1d(np.flatnonzero(self.case != UNLOADED), self.probed)

    @cached_property
    def strained(self) -> Mask:
        """The states of the job's own cases in which anything acts on the part."""
        actions = self.actions
        acting = np.hstack(
            [self.values, actions.load, actions.load_along_z, actions.gravity, actions.imposed]
        )
        return np.asarray(acting.any(axis=1) & self.where(lambda case: not case.is_probe))

    @property
    def moved(self) -> Mask:
        """The states in which the drives are not at rest."""
        return np.asarray(self.values.any(axis=1))

    @property
    def unloaded(self) -> Ints:
        """The numbers of the states of the nominal case, but for the one at rest."""
        return np.flatnonzero(self.case == UNLOADED)[1:]

    @property
    def at_an_end(self) -> Mask:
        """The states at an end of the stroke, or in a corner of the rectangle of two motions."""
        values = self.values
        return np.asarray(((values == values.min(axis=0)) | (values == values.max(axis=0))).all(axis=1))

    @property
    def is_regular(self) -> Mask:
        """False for the states that were added between the others."""
        return np.arange(len(self)) < len(self) - self.added

    @property
    def unprobed_states(self) -> Ints:
        """Each state's own number, but for one under a probe load, that of the unloaded state at its pose."""
        numbers = np.arange(len(self))
        numbers[self.probed] = self.source[self.probed, 0]
        return numbers

    def pose(self, state: int) -> Pose:
        return Pose(*self.values[state].tolist())

    def without_probes(self) -> StatePlan:
        """The plan of the other states, which keep their numbers."""
        return self.of_states(np.arange(len(self)) < len(self) - len(self.probed))

    def of_states(self, kept: Mask) -> StatePlan:
        """The plan of some states, renumbered. A state that loses a source is reached from another one."""
        has_source, number = kept[self.source], np.cumsum(kept) - 1
        nearest = np.where(has_source[:, 0], self.source[:, 0], self.source[:, 1] * has_source[:, 1])
        has_all = has_source.all(axis=1)
        return replace(
            self,
            values=self.values[kept],
            case=self.case[kept],
            actions=self.actions.of_states(kept),
            source=number[np.where(has_all[:, None], self.source, nearest[:, None])[kept]],
            extrapolation=(self.extrapolation * has_all)[kept],
            critical=self.critical[kept],
        )

    def with_state(self, setup: Setup, pose: Pose, start: int) -> StatePlan:
        """The plan with one more state, which follows from the state `start` and has its case."""
        added = self.cases[self.case[start]].actions(setup, pose.values[None])
        return replace(
            self,
            values=np.vstack([self.values, pose.values]),
            case=np.append(self.case, self.case[start]),
            actions=Actions.joined([self.actions, added]),
            source=np.vstack([self.source, [start] * 3]),
            extrapolation=np.append(self.extrapolation, 0.0),
            critical=np.append(self.critical, True),
            added=self.added + 1,
        )


def actions_in(setup: Setup, cases: Sequence[Case], values: Floats, case: Ints) -> Actions:
    """What acts in the states with these parameters (S × motions) and these numbers in `cases`."""
    groups = [np.flatnonzero(case == number) for number in np.unique(case)]
    parts = [cases[case[states[0]]].actions(setup, values[states]) for states in groups]
    return Actions.joined(parts).of_states(np.argsort(np.concatenate(groups)))


class _State(NamedTuple):
    values: tuple[float, ...]
    case: int
    source: tuple[int, int, int]
    extrapolation: float


type _Route = list[_State]
"""The poses at which one load is applied in turn. Each one's first source is the unloaded state there."""


def plan_for(setup: Setup, positions: int, loaded_positions: int, probes: Sequence[Floats] = ()) -> StatePlan:
    """A plan with about `positions` nominal states, and `loaded_positions` each way in each other case.

    Two motions get a grid of like fineness. Each of the `probes` is a further load on `Setup.directions`.
    It is applied at rest, and also along the stroke if the job has no load case of its own.
    """
    assert setup.job is not None
    states = [_State((0.0,) * setup.motions, UNLOADED, (0, 0, 0), 0.0)]
    routes = (_add_stroke if setup.motions == 1 else _add_grid)(states, setup, positions, loaded_positions)
    nominal = nominal_case(setup)
    cases = (*other_cases(setup), *(_probe(setup, it).together_with(nominal) for it in probes), nominal)
    for number, case in enumerate(cases[:-1]):
        if case.range:
            _add_within_range(states, setup, number, case, loaded_positions)
        else:
            _add_routes(states, number, [] if case.is_probe and setup.load_cases else routes)

    values, numbers, source, extrapolation = (np.array(column) for column in zip(*states, strict=True))
    at_a_limit = ((values != 0) & (values[:, :, None] == np.array(setup.ranges)).any(axis=2)).any(axis=1)
    # A part with a force curve often comes nearest to buckling in the middle of its stroke.
    every_second = setup.job.force is not None and np.arange(len(values)) % 2 == 0
    on_path, is_probe = np.array([(case.is_on_path, case.is_probe) for case in cases])[numbers].T
    critical = (((at_a_limit | every_second) & values.any(axis=1)) | ~on_path) & ~is_probe
    actions = actions_in(setup, cases, values, numbers)
    return StatePlan(values, numbers, cases, actions, source, extrapolation, critical)


def _probe(setup: Setup, forces: Floats) -> Case:
    pairs = zip(setup.directions, forces.tolist(), strict=True)
    return Case(tuple(PointLoad(it.point, it.axis, force) for it, force in pairs if force), is_probe=True)


def _add_routes(states: list[_State], number: int, routes: Sequence[_Route]) -> None:
    """Append the states of the case with this number: one at rest, and then those along each route."""
    at_rest = len(states)
    states.append(states[0]._replace(case=number))
    for route in routes:
        last = at_rest
        for stop in route:
            states.append(_State(stop.values, number, (stop.source[0], last, states[last].source[0]), 1.0))
            last = len(states) - 1


def _add_within_range(states: list[_State], setup: Setup, number: int, case: Case, count: int) -> None:
    """Append the states of a case that applies over a part of the range of a, from the end nearer to rest.

    Each is guessed from the nearest nominal state, or on a workpiece from the state before it.
    """
    assert case.range is not None
    nominal = np.array([state.values for state in states if state.case == UNLOADED])
    steps = max(1, min(count, math.ceil(2 * count * np.ptp(case.range) / np.ptp(setup.range))))
    if setup.motions == 2:
        steps = 1 if count < _LOADED_ON_A_GRID else _LOADED_STEPS
    near, far = sorted(case.range, key=abs)
    lines = [np.linspace(*ends, steps + 1).tolist() for ends in ((near, far), *setup.ranges[1:])]
    last = None
    for *b, a in product(*(dict.fromkeys(line) for line in lines[::-1])):
        nearest = int((np.abs(nominal - (a, *b)) / np.ptp(nominal, axis=0)).sum(axis=1).argmin())
        if last is None or a == near:
            states.append(_State((a, *b), number, (nearest,) * 3, 0.0))
        elif case.workpiece is not None:
            states.append(_State((a, *b), number, (last,) * 3, 0.0))
        else:
            states.append(_State((a, *b), number, (nearest, last, states[last].source[0]), 1.0))
        last = len(states) - 1


def _add_leg(states: list[_State], axis: int, stops: Floats) -> list[int]:
    """Append unloaded states from rest along one parameter. Returns their numbers, after a 0 for rest."""
    leg = [0]
    for stop in stops:
        last, before = (states[number].values[axis] for number in (leg[-1], leg[max(0, len(leg) - 2)]))
        values = tuple(stop if number == axis else 0.0 for number in range(len(states[0].values)))
        source = (leg[-1], leg[-1], leg[max(0, len(leg) - 2)])
        leg.append(len(states))
        states.append(_State(values, UNLOADED, source, (stop - last) / (last - before) if last else 0.0))
    return leg


def _add_stroke(states: list[_State], setup: Setup, positions: int, loaded_count: int) -> list[_Route]:
    """Append the unloaded states of one motion, and return the routes for the loads."""
    assert setup.job is not None
    ends = [end for end in setup.range if end]
    count = max(2, loaded_count, positions * (2 if setup.job.force else 1) // len(ends))
    legs = [_add_leg(states, 0, _positions(setup, end, count)) for end in ends]
    routes = (
        [leg[round(step * (len(leg) - 1) / loaded_count)] for step in range(1, loaded_count + 1)]
        for leg in legs
    )
    return [[states[under]._replace(source=(under, 0, 0)) for under in route] for route in routes]


def _add_grid(states: list[_State], setup: Setup, positions: int, loaded_count: int) -> list[_Route]:
    """Append the unloaded states of two motions, and return the routes for the loads.

    Each load is applied in the corners of the rectangle, or on a grid of its own if `loaded_count` is high.
    """
    steps = next(count for most, count in _GRIDS if positions <= most)
    sides = [[end for end in ends if end] for ends in setup.ranges]
    legs = [
        [
            _add_leg(states, axis, end * np.linspace(0, 1, math.ceil(steps / len(ends)) + 1)[1:])
            for end in ends
        ]
        for axis, ends in enumerate(sides)
    ]
    corners = []
    for across, up in product(*legs):
        # A range on both sides of rest cannot share an odd number of steps. Each leg then has one step more
        # than half, and the grid takes every second.
        strides = [1 + steps % len(ends) for ends in sides]
        grid = _fill(states, across[:: strides[0]], up[:: strides[1]])
        # Of the quadrant's four corners, those on an axis lie inside the rectangle if it has two sides there.
        quadrant_corners = grid[[0, -1]][:, [0, -1]]
        corners += quadrant_corners[len(sides[0]) - 1 :, len(sides[1]) - 1 :].ravel().tolist()
    if loaded_count < _LOADED_ON_A_GRID:
        return [[states[under]._replace(source=(under, 0, 0))] for under in dict.fromkeys(corners) if under]
    lines = (
        sorted({*np.outer(ends, np.linspace(0, 1, _LOADED_STEPS // len(ends) + 1)).ravel() + 0.0})
        for ends in sides
    )
    return [[states[0]._replace(values=values)] for values in product(*lines) if any(values)]


def _fill(states: list[_State], across: list[int], up: list[int]) -> Ints:
    """Append the states between a leg along a and one along b, and return the numbers of the whole grid.

    Each state is guessed as the fourth corner of a parallelogram.
    """
    grid = np.zeros((len(across), len(up)), dtype=np.int64)
    grid[:, 0], grid[0] = across, up
    for row, column in product(range(1, len(across)), range(1, len(up))):
        values = (states[across[row]].values[0], states[up[column]].values[1])
        source = (grid.item(row - 1, column), grid.item(row, column - 1), grid.item(row - 1, column - 1))
        grid[row, column] = len(states)
        states.append(_State(values, UNLOADED, source, 1.0))
    return grid


def _positions(setup: Setup, end: float, count: int) -> Floats:
    """About `count` values of a after 0, which include `end` and the ends of a force curve's range."""
    assert setup.job is not None
    force = setup.job.force
    marks = [mark / end for mark in (force.range if force else ()) if 1e-6 < mark / end < 1 - 1e-6]
    stops = np.array(sorted({0.0, 1.0, *marks}))
    shares = [
        np.linspace(low, high, max(1, round(count * (high - low))) + 1)[1:]
        for low, high in zip(stops, stops[1:], strict=False)
    ]
    return np.asarray(end * np.concatenate(shares))
