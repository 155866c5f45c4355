"""The states in which a part is solved: poses over its whole motion, without a load and under each load."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.job.loads import case_forces
from cmopt.problem.motion import Pose
from cmopt.problem.setup import Setup

UNLOADED = -1
"""The load case number of a state without a load."""
_GRIDS = ((3, (2, False)), (6, (3, False)), (10, (3, True)), (math.inf, (6, True)))
"""The grid that two motions get in place of up to so many positions along one stroke: the steps across each
range, and whether the diagonals get every step too. The four grids resolve errors of the second, third and
fourth degree in the parameters, and then any smooth error."""
_LOADED_ON_A_GRID, _LOADED_STEPS = 3, 4
"""From so many loaded positions on, each load case gets a grid with so many steps across each range."""


@dataclass(frozen=True, eq=False)
class StateImages:
    """How the states of a symmetric part with two motions map to their mirror images."""

    values: Floats
    """The matrix that turns a row of a and b into that of the image."""
    figures: Floats
    """The same for a row of the active displacements followed by the drive forces."""
    cases: dict[int, int]
    """The image of each load case that has one."""


@dataclass(frozen=True, eq=False)
class StatePlan:
    """S states of a part with q active directions and m motions.

    State 0 is at rest, and the solution of every other state can be guessed from earlier ones.
    """

    values: Floats
    """S × m: the value of a, and that of b for two motions."""
    case: Ints
    """Each state's load case, or `UNLOADED`. Numbers past the job's own cases belong to probe loads."""
    desired: Floats
    """S × q: the desired displacements. The driven columns are the actuators' strokes."""
    load: Floats
    """S × q: the forces on the active directions."""
    source: Ints
    """S × 3 earlier states i, j and k. The guess at a state is uᵢ + `extrapolation` × (uⱼ − uₖ)."""
    extrapolation: Floats
    critical: Mask
    """The states in which buckling and contact are likeliest: the ends of the stroke, and under load."""
    loaded: Ints
    """The numbers of the states under the job's load cases."""
    probed: Ints
    """The numbers of the states under probe loads, which measure a stiffness. They come last."""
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
    def moved(self) -> Mask:
        """The states in which the drives are not at rest."""
        return np.asarray(self.values.any(axis=1))

    @property
    def unloaded(self) -> Ints:
        """The numbers of the states without a load, but for the one at rest."""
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
            desired=self.desired[kept],
            load=self.load[kept],
            source=number[np.where(has_all[:, None], self.source, nearest[:, None])[kept]],
            extrapolation=(self.extrapolation * has_all)[kept],
            critical=self.critical[kept],
            loaded=number[self.loaded[kept[self.loaded]]],
            probed=number[self.probed[kept[self.probed]]],
        )

    def with_state(self, setup: Setup, pose: Pose, start: int) -> StatePlan:
        """The plan with one more state, which follows from the state `start` and has its load case."""
        number = np.array([len(self)] * int(self.case[start] != UNLOADED), dtype=np.int64)
        return replace(
            self,
            values=np.vstack([self.values, pose.values]),
            case=np.append(self.case, self.case[start]),
            desired=np.vstack([self.desired, setup.desired([pose])]),
            load=np.vstack([self.load, self.load[start]]),
            source=np.vstack([self.source, [start] * 3]),
            extrapolation=np.append(self.extrapolation, 0.0),
            critical=np.append(self.critical, True),
            loaded=np.append(self.loaded, number),
            added=self.added + 1,
        )


class _State(NamedTuple):
    values: tuple[float, ...]
    case: int
    source: tuple[int, int, int]
    extrapolation: float


type _Route = list[_State]
"""The poses at which one load is applied in turn. Each one's first source is the unloaded state there."""


def plan_for(setup: Setup, positions: int, loaded_positions: int, probes: Sequence[Floats] = ()) -> StatePlan:
    """A plan with about `positions` unloaded states, and `loaded_positions` each way under each load.

    Two motions get a grid of like fineness. Each of the `probes` is a further load on the active directions.
    It is applied at rest, and also along the stroke if the job has no load case of its own.
    """
    assert setup.job is not None
    states = [_State((0.0,) * setup.motions, UNLOADED, (0, 0, 0), 0.0)]
    routes = (_add_stroke if setup.motions == 1 else _add_grid)(states, setup, positions, loaded_positions)

    forces, given = [*case_forces(setup), *probes], len(setup.load_cases)
    for case in range(len(forces)):
        at_rest = len(states)
        states.append(states[0]._replace(case=case))
        for route in routes if case < given or not given else ():
            last = at_rest
            for stop in route:
                states.append(_State(stop.values, case, (stop.source[0], last, states[last].source[0]), 1.0))
                last = len(states) - 1

    values, cases, source, extrapolation = (np.array(column) for column in zip(*states, strict=True))
    at_a_limit = ((values != 0) & (values[:, :, None] == np.array(setup.ranges)).any(axis=2)).any(axis=1)
    # A part with a force curve often comes nearest to buckling in the middle of its stroke.
    every_second = setup.job.force is not None and np.arange(len(cases)) % 2 == 0
    critical = (
        (at_a_limit | every_second | (cases != UNLOADED)) & (np.arange(len(cases)) > 0) & (cases < given)
    )
    return StatePlan(
        values=values,
        case=cases,
        desired=setup.desired(Pose(*row) for row in values),
        load=np.array([*forces, np.zeros(len(setup.dofs))])[cases],
        source=source,
        extrapolation=extrapolation,
        critical=critical,
        loaded=np.flatnonzero((cases != UNLOADED) & (cases < given)),
        probed=np.flatnonzero(cases >= given),
    )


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
    steps, is_filled = next(detail for most, detail in _GRIDS if positions <= most)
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
        # than half, and the grid takes every second. `is_filled` adds the first step along each diagonal.
        strides = [1 + steps % len(ends) for ends in sides]
        grid = _fill(states, across[:: strides[0]], up[:: strides[1]])
        if is_filled and strides == [2, 2]:
            _fill(states, across[:2], up[:2])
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
        source = (grid[row - 1, column], grid[row, column - 1], grid[row - 1, column - 1])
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
