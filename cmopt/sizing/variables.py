"""A frame's dimensions as a vector of scaled variables, with its symmetry and its rails built in."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from cmopt.arrays import Floats
from cmopt.problem.mirror import Diagonal
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.layout import BOWS, FREE, PLACED, WIDTHS, BeamLayout
from cmopt.sizing.rails import Rail
from cmopt.sizing.tuning import TUNING

_LARGEST_BOWS = (0.3, 0.11, 0.05)
"""Of the span, for each sine term. The first is about a third of a circle; more needs another joint."""
_WAVES = np.arange(1, BOWS + 1)
_SHAPE = BOWS + WIDTHS


class Variables:
    """Each of the frame's values is `base` + `slope` · x[`index`]; an index of −1 marks a fixed one.

    The values are x, y and the foot's heading for each joint, and then each member's shape.
    """

    def __init__(self, domain: DesignDomain, layout: BeamLayout) -> None:
        self._domain, self._frame = domain, layout
        self._first_shape = 3 * len(layout.places)
        self.base = np.concatenate(
            [np.column_stack([layout.places, 0 * layout.rails]).ravel(), layout.shapes.ravel()]
        )
        self.slope = np.zeros(len(self.base))
        self.index = np.full(len(self.base), -1, dtype=np.intc)
        self._limits: list[tuple[float, float]] = []
        self._curved: list[tuple[int, Rail, float]] = []
        for joint in range(len(layout.places)):
            self._add_joint(joint)
        members = {(first, second): member for member, (first, second) in enumerate(layout.ends.tolist())}
        for member in range(len(domain.core.ends), len(layout.ends)):
            self._add_member(member, members)
        self.count = len(self._limits)
        self.lowest, self.highest = np.array(self._limits).T
        self.start = np.zeros(self.count).clip(self.lowest, self.highest)

    def values(self, x: Floats) -> Floats:
        """Also brings `slope` up to date, which changes along a curved rail."""
        values = self.base + self.slope * x[self.index]
        unit = TUNING.place_unit * self._domain.extent
        for joint, rail, station in self._curved:
            value, slope = rail.at(station + unit * x[self.index[3 * joint]])
            own = slice(3 * joint, 3 * joint + 3)
            values[own], self.slope[own] = value, unit * slope
            if self._frame.twins[joint] > joint:
                self._reflect(joint, int(self._frame.twins[joint]), values)
        return values

    def layout(self, x: Floats) -> BeamLayout:
        joints, shapes = np.split(self.values(x), [self._first_shape])
        return replace(
            self._frame, places=joints.reshape(-1, 3)[:, :2].copy(), shapes=shapes.reshape(-1, _SHAPE)
        )

    def by_variable(self, by_shape: Floats, power: int = 1) -> Floats:
        """A derivative by the members' shapes, as one by the variables. `power` 2 is for a second one."""
        index, slope = self.index[self._first_shape :], self.slope[self._first_shape :]
        return np.bincount(index + 1, by_shape.ravel() * slope**power, self.count + 1)[1:].astype(float)

    def _new(self, value: int, unit: float, low: float, high: float) -> None:
        self.index[value], self.slope[value] = len(self._limits), unit
        self._limits.append(((low - self.base[value]) / unit, (high - self.base[value]) / unit))

    def _add_joint(self, joint: int) -> None:
        domain, first = self._domain, 3 * joint
        rail, twin, unit = (
            self._frame.rails[joint],
            int(self._frame.twins[joint]),
            TUNING.place_unit * domain.extent,
        )
        if rail == PLACED:
            return
        if 0 <= twin < joint:
            self._reflect(twin, joint, self.base)
        elif rail == FREE and twin == joint and domain.space.symmetry:
            heading = domain.space.symmetry.heading
            axis, other = (0, 1) if heading[0] else (1, 0)
            self._new(first + axis, unit * heading[axis], *domain.bounds[:, axis])
            if heading[other]:
                self.index[first + other], self.slope[first + other] = (
                    len(self._limits) - 1,
                    unit * heading[other],
                )
        elif rail == FREE:
            for axis in (0, 1):
                self._new(first + axis, unit, *domain.bounds[:, axis])
        else:
            line = domain.rails[rail]
            station = line.station_of(self._frame.places[joint])
            self.base[first : first + 3], slope = line.at(station)
            if twin != joint:
                self.index[first : first + 3], self.slope[first : first + 3] = len(self._limits), unit * slope
                self._limits.append(((line.limits[0] - station) / unit, (line.limits[1] - station) / unit))
                if len(line.vertices) > 2:
                    self._curved.append((joint, line, station))

    def _reflect(self, joint: int, twin: int, values: Floats) -> None:
        line = self._domain.space.symmetry
        assert line is not None
        own, image = slice(3 * joint, 3 * joint + 3), slice(3 * twin, 3 * twin + 3)
        axes, signs = line.images
        order, turn = [*axes, 2], np.pi / 2 * isinstance(line, Diagonal)
        values[image] = *line.reflect(values[own][:2]), turn - values[own][2]
        self.slope[image] = self.slope[own][order] * [*signs, -1]
        self.index[image] = self.index[own][order]

    def _add_member(self, member: int, members: dict[tuple[int, int], int]) -> None:
        layout, space = self._frame, self._domain.space
        first, ends = self._first_shape + _SHAPE * member, layout.ends[member]
        # Each value's image: which value of which member, and with which sign.
        image, order, signs = -1, np.arange(_SHAPE), np.concatenate([-np.ones(BOWS), np.ones(WIDTHS)])
        if layout.twins[ends[0]] >= 0:
            start, end = layout.twins[ends].tolist()
            image = members.get((start, end), -1)
            if image < 0:
                image, order[BOWS:], signs[:BOWS] = (
                    members[end, start],
                    order[: BOWS - 1 : -1].copy(),
                    -((-1.0) ** _WAVES),
                )
        straight = space.on_mirrors(layout.places[ends[0]]) & space.on_mirrors(layout.places[ends[1]])
        thinnest, widest = np.log(self._domain.width_limits)
        for k in range(_SHAPE):
            own, source = first + k, self._first_shape + _SHAPE * image + order[k]
            if (k < BOWS and straight) or (source == own and signs[k] < 0):
                self.base[own] = 0.0
            elif image >= 0 and source < own:
                self.base[own], self.slope[own] = signs[k] * self.base[source], signs[k] * self.slope[source]
                self.index[own] = self.index[source]
            elif k < BOWS:
                self._new(own, TUNING.bow_unit / (k + 1), -_LARGEST_BOWS[k], _LARGEST_BOWS[k])
            else:
                self._new(own, TUNING.width_unit, thinnest, widest)
