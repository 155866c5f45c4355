"""The design variables of a beam layout: its dimensions, scaled so that a step of 1 is a large change.

Symmetry is built in, as a value and its mirror image share one variable. So are the rails, which are the
lines (such as supports) to which some joints are confined: such a joint has one variable, its arc length.
"""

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
"""The largest amplitude of each sine term of a centreline, as a share of the span. The first gives about a
third of a circle. A member that must curve more needs another joint."""
_WAVE_NUMBERS = np.arange(1, BOWS + 1)
_MEMBER_VALUES = BOWS + WIDTHS


class Variables:
    """Maps a vector x of `count` design variables, between `lowest` and `highest`, to a layout's values.

    The values are x, y and the angle of the rail for each joint, followed by `BeamLayout.shapes`. Each is
    `base` + `slope` · x[`index`], and an index of −1 marks a constant. x = 0 is the given layout, and `start`
    is the nearest x within the bounds.
    """

    def __init__(self, domain: DesignDomain, layout: BeamLayout) -> None:
        self._domain, self._layout = domain, layout
        self._first_shape = 3 * len(layout.places)
        self.base = np.concatenate(
            [np.column_stack([layout.places, 0 * layout.rails]).ravel(), layout.shapes.ravel()]
        )
        self.slope = np.zeros(len(self.base))
        self.index = np.full(len(self.base), -1, dtype=np.intc)
        self._bounds: list[tuple[float, float]] = []
        self._on_curved_rails: list[tuple[int, Rail, float]] = []
        for joint in range(len(layout.places)):
            self._add_joint(joint)
        members = {(first, second): member for member, (first, second) in enumerate(layout.ends.tolist())}
        for member in range(len(domain.core.ends), len(layout.ends)):
            self._add_member(member, members)
        self.count = len(self._bounds)
        self.lowest, self.highest = np.array(self._bounds).T
        self.start = np.zeros(self.count).clip(self.lowest, self.highest)

    def values(self, x: Floats) -> Floats:
        """The layout's values at x. This also updates `slope`, which changes along a curved rail."""
        values = self.base + self.slope * x[self.index]
        unit = TUNING.place_unit * self._domain.extent
        for joint, rail, station in self._on_curved_rails:
            value, slope = rail.at(station + unit * x[self.index[3 * joint]])
            own = slice(3 * joint, 3 * joint + 3)
            values[own], self.slope[own] = value, unit * slope
            if self._layout.twins[joint] > joint:
                self._reflect(joint, int(self._layout.twins[joint]), values)
        return values

    def layout(self, x: Floats) -> BeamLayout:
        joints, shapes = np.split(self.values(x), [self._first_shape])
        return replace(
            self._layout,
            places=joints.reshape(-1, 3)[:, :2].copy(),
            shapes=shapes.reshape(-1, _MEMBER_VALUES),
        )

    def by_variable(self, by_shape: Floats, power: int = 1) -> Floats:
        """Converts derivatives with respect to `BeamLayout.shapes` to those with respect to the variables.

        `power` is 1 for a gradient, and 2 for the diagonal of a Hessian.
        """
        index, slope = self.index[self._first_shape :], self.slope[self._first_shape :]
        return np.bincount(index + 1, by_shape.ravel() * slope**power, self.count + 1)[1:].astype(float)

    def _add_variable(self, value: int, unit: float, low: float, high: float) -> None:
        """Lets the value with this index vary from `low` to `high`, by `unit` for a step of 1."""
        self.index[value], self.slope[value] = len(self._bounds), unit
        self._bounds.append(((low - self.base[value]) / unit, (high - self.base[value]) / unit))

    def _add_joint(self, joint: int) -> None:
        domain, first = self._domain, 3 * joint
        rail, twin, unit = (
            self._layout.rails[joint],
            int(self._layout.twins[joint]),
            TUNING.place_unit * domain.extent,
        )
        if rail == PLACED:
            return
        if 0 <= twin < joint:
            self._reflect(twin, joint, self.base)
        elif rail == FREE and twin == joint and domain.space.symmetry:
            # A joint on the line of symmetry moves only along that line.
            heading = domain.space.symmetry.heading
            axis, other = (0, 1) if heading[0] else (1, 0)
            self._add_variable(first + axis, unit * heading[axis], *domain.bounds[:, axis])
            if heading[other]:
                self.index[first + other], self.slope[first + other] = (
                    len(self._bounds) - 1,
                    unit * heading[other],
                )
        elif rail == FREE:
            for axis in (0, 1):
                self._add_variable(first + axis, unit, *domain.bounds[:, axis])
        else:
            line = domain.rails[rail]
            station = line.station_of(self._layout.places[joint])
            self.base[first : first + 3], slope = line.at(station)
            if twin != joint:
                self.index[first : first + 3], self.slope[first : first + 3] = len(self._bounds), unit * slope
                self._bounds.append(((line.limits[0] - station) / unit, (line.limits[1] - station) / unit))
                if len(line.vertices) > 2:
                    self._on_curved_rails.append((joint, line, station))

    def _reflect(self, joint: int, twin: int, values: Floats) -> None:
        """Makes `twin` the mirror image of `joint`, in `values` and in its dependence on the variables."""
        line = self._domain.space.symmetry
        assert line is not None
        own, image = slice(3 * joint, 3 * joint + 3), slice(3 * twin, 3 * twin + 3)
        axes, signs = line.images
        order, angle_sum = [*axes, 2], np.pi / 2 * isinstance(line, Diagonal)
        values[image] = *line.reflect(values[own][:2]), angle_sum - values[own][2]
        self.slope[image] = self.slope[own][order] * [*signs, -1]
        self.index[image] = self.index[own][order]

    def _add_member(self, member: int, members: dict[tuple[int, int], int]) -> None:
        layout, space = self._layout, self._domain.space
        first, ends = self._first_shape + _MEMBER_VALUES * member, layout.ends[member]
        # Value k mirrors value `order[k]` of the member `image`, times `signs[k]`.
        image, order, signs = -1, np.arange(_MEMBER_VALUES), np.concatenate([-np.ones(BOWS), np.ones(WIDTHS)])
        if layout.twins[ends[0]] >= 0:
            start, end = layout.twins[ends].tolist()
            image = members.get((start, end), -1)
            if image < 0:
                image, order[BOWS:], signs[:BOWS] = (
                    members[end, start],
                    order[: BOWS - 1 : -1].copy(),
                    -((-1.0) ** _WAVE_NUMBERS),
                )
        straight = space.on_mirrors(layout.places[ends[0]]) & space.on_mirrors(layout.places[ends[1]])
        narrowest, widest = np.log(self._domain.width_limits)
        for k in range(_MEMBER_VALUES):
            own, source = first + k, self._first_shape + _MEMBER_VALUES * image + order[k]
            # A member along a line of symmetry is straight, and a bow that mirrors its own negative is 0.
            if (k < BOWS and straight) or (source == own and signs[k] < 0):
                self.base[own] = 0.0
            elif image >= 0 and source < own:
                self.base[own], self.slope[own] = signs[k] * self.base[source], signs[k] * self.slope[source]
                self.index[own] = self.index[source]
            elif k < BOWS:
                self._add_variable(own, TUNING.bow_unit / (k + 1), -_LARGEST_BOWS[k], _LARGEST_BOWS[k])
            else:
                self._add_variable(own, TUNING.width_unit, narrowest, widest)
