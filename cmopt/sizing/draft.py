"""A frame under edit. In a symmetric job, every change is made on both sides."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from cmopt.arrays import Floats
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.layout import BOWS, FREE, WIDTHS, BeamLayout, fitted_shape, reversed_shape

type Pair = tuple[int, int]

_NEW_WIDTHS = np.log([1.2, 1.3, 1.8, 1.8, 1.3, 1.2])
"""In walls: a leaf that is a little stouter in the middle, which most members become."""
_STOUT = 0.035
"""Of the space's size: half the widest that a member may be."""
_TIE = 2.0
"""In walls: the width at which a member starts that only keeps the part in one piece."""
_SHARPEST = np.radians(12)
"""Members that meet at less are buried in each other for much of their length."""
_MOST_MEMBERS = 26
"""Of our own choosing. A frame with more is slow to size, and nobody would want it."""


class Draft:
    def __init__(self, domain: DesignDomain, layout: BeamLayout) -> None:
        self.domain = domain
        self.places, self.rails, self.twins = (
            list(layout.places),
            layout.rails.tolist(),
            layout.twins.tolist(),
        )
        self.members: dict[Pair, Floats] = dict(
            zip(map(tuple, layout.ends.tolist()), layout.shapes, strict=True)
        )
        self.kept = list(self.members)[: len(domain.core.ends)]
        self.line = domain.space.symmetry if self.twins[0] >= 0 else None

    @property
    def own(self) -> list[Pair]:
        """The members that are ours to change."""
        return list(self.members)[len(self.kept) :]

    @property
    def stout(self) -> Floats:
        """The shape of a straight member that hardly bends."""
        return np.repeat(
            [0.0, np.log(np.clip(_STOUT * self.domain.extent, *self.domain.width_limits))], [BOWS, WIDTHS]
        )

    def add_joint(self, place: Floats, rail: int = FREE) -> int:
        """In a symmetric job, one that is close to the line goes onto it."""
        domain, joint = self.domain, len(self.places)
        place = domain.rails[rail].nearest(place) if rail != FREE else np.array(place)
        on_line = (
            self.line is not None and abs(self.line.clearance(place)) < 2 * domain.fillet + domain.min_width
        )
        if self.line and on_line:
            place = self.line.nearest(place)
        self.places.append(place)
        self.rails.append(rail)
        self.twins.append(-1 if self.line is None else joint if on_line else joint + 1)
        if self.line and not on_line:
            image = self.line.reflect(place)
            self.places.append(image)
            self.rails.append(rail if rail == FREE else self.rail_near(image, domain.anchor_rails))
            self.twins.append(joint)
        return joint

    def rail_near(self, place: Floats, among: Iterable[int]) -> int:
        return min(among, key=lambda rail: float(np.hypot(*(self.domain.rails[rail].nearest(place) - place))))

    def has(self, first: int, second: int) -> bool:
        return (first, second) in self.members or (second, first) in self.members

    def shape(self, first: int, second: int) -> Floats:
        found = self.members.get((first, second))
        return reversed_shape(self.members[second, first]) if found is None else found

    def add_member(self, first: int, second: int, shape: Floats | None = None) -> None:
        if shape is None:
            shape = np.concatenate([np.zeros(BOWS), np.log(self.domain.min_width) + _NEW_WIDTHS])
        for pair, sign in zip(self._both(first, second), (1, -1), strict=False):
            if first != second and not self.has(*pair):
                self.members[pair] = shape * np.repeat([sign, 1], [BOWS, WIDTHS])

    def remove_member(self, first: int, second: int) -> None:
        for start, end in self._both(first, second):
            self.members.pop((start, end), None)
            self.members.pop((end, start), None)

    def neighbours(self, joint: int) -> list[int]:
        near = (first + second - joint for first, second in self.members if joint in (first, second))
        return [other for other in near if self.domain.stubs.isdisjoint((joint, other))]

    def trace(self, first: int, second: int, along: Floats) -> tuple[Floats, Floats]:
        """A member's centre line and widths, from `first` to `second`."""
        none = np.zeros(2, dtype=np.int64)
        places = np.array([self.places[first], self.places[second]])
        alone = BeamLayout(places, none, none, np.array([[0, 1]]), self.shape(first, second)[None], "")
        return alone.centreline(0, along), alone.widths(0, along)

    def split(self, first: int, second: int, share: float) -> int:
        """Put a joint into a member, whose shape hardly changes."""
        crosses_line = self.twins[first] == second
        share = 0.5 if crosses_line else share
        halves = [
            self.trace(first, second, np.linspace(low, high, 9)) for low, high in ((0, share), (share, 1))
        ]
        space = self.domain.space
        along_mirror = space.on_mirrors(self.places[first]) & space.on_mirrors(self.places[second])
        place = halves[1][0][0]
        joint = self.add_joint(
            place, self.rail_near(place, self.domain.anchor_rails) if along_mirror else FREE
        )
        self.remove_member(first, second)
        self.add_member(first, joint, fitted_shape(*halves[0]))
        self.add_member(joint, second, fitted_shape(*halves[1]))
        return joint

    def may_join(self, first: int, second: int) -> bool:
        """Whether a straight member fits between two joints, and could move."""
        return not (self.is_anchor(first) and self.is_anchor(second)) and self._fits(first, second)

    def _fits(self, first: int, second: int) -> bool:
        domain, start, end = self.domain, self.places[first], self.places[second]
        if self.has(first, second) or not domain.stubs.isdisjoint((first, second)):
            return False
        if np.hypot(*(end - start)) < 4 * (domain.min_width + domain.fillet):
            return False
        if (
            self.line
            and self.twins[first] != second
            and self.line.clearance(start) * self.line.clearance(end) < -(domain.min_width**2)
        ):
            return False  # it would cross its own image
        if not domain.is_open(start + np.linspace(0.2, 0.8, 13)[:, None] * (end - start)).all():
            return False
        others = [pair for pair in self.members if first not in pair and second not in pair]
        if others:
            ends = (np.array(self.places) @ [1, 1j])[np.array(others)]
            local = (ends - start @ [1, 1j]) / ((end - start) @ [1, 1j])
            straddles = local[:, 0].imag * local[:, 1].imag < 0
            a, b = local[straddles].T
            cuts = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
            if ((cuts > 0) & (cuts < 1)).any():
                return False
        return not self._runs_along_another(first, second) and not self._runs_along_another(second, first)

    def is_anchor(self, joint: int) -> bool:
        return self.rails[joint] > FREE and self.domain.rails[self.rails[joint]].foot > 0

    def layout(self, origin: str, edits: int = 0) -> BeamLayout | None:
        """Without what dangles. None unless the rest is one piece that has every point and is held."""
        core = len(self.domain.core.places)
        while loose := [
            pair
            for pair in self.own
            for joint in pair
            if joint >= core
            and not self.is_anchor(joint)
            and len(self.neighbours(joint)) == 1
            and not self._is_strut(joint)
        ]:
            self.remove_member(*loose[0])
        reached, queue = {0, *self.domain.stubs}, [0]
        while queue:
            for joint in set(self.neighbours(queue.pop())) - reached:
                reached.add(joint)
                queue += [joint] * (not self.is_anchor(joint))
        pairs = [
            pair
            for pair in self.members
            if any(joint in reached and not self.is_anchor(joint) for joint in pair)
        ]
        is_held = any(map(self.is_anchor, reached)) or not self.domain.has_ground
        if not reached.issuperset(range(core)) or not is_held or (ties := self._ties(pairs, reached)) is None:
            return None
        pairs += ties
        reached |= {joint for pair in ties for joint in pair}
        if len(pairs) - len(self.kept) > _MOST_MEMBERS:
            return None
        joints = sorted(reached)
        touched = np.bitwise_or.reduce([self.domain.space.on_mirrors(self.places[joint]) for joint in joints])
        if touched != 2 ** len(self.domain.space.mirrors) - 1:  # the halves would be two pieces
            return None
        number = {joint: new for new, joint in enumerate(joints)} | {-1: -1}
        if any(self.twins[joint] not in number for joint in joints):
            return None
        return BeamLayout(
            np.array([self.places[joint] for joint in joints]),
            np.array([self.rails[joint] for joint in joints]),
            np.array([number[self.twins[joint]] for joint in joints]),
            np.array([[number[joint] for joint in pair] for pair in pairs]),
            np.array([self.members[pair] for pair in pairs]),
            origin,
            edits,
        )

    def _ties(self, pairs: list[Pair], reached: set[int]) -> list[Pair] | None:
        """New members that join the solid regions on the ground to the part, where no other member does."""
        domain, known = self.domain, {*self.kept, *pairs}
        self.members = {pair: shape for pair, shape in self.members.items() if pair in known}
        used = {self.rails[joint] for joint in reached if self.is_anchor(joint)}
        for rails in (rails for rails in domain.still_rails if rails and used.isdisjoint(rails)):
            middle = domain.rails[rails[0]].vertices.mean(axis=0)
            start = self.add_joint(middle, self.rail_near(middle, sorted(used)))
            end = self.add_joint(self.places[start], self.rail_near(self.places[start], rails))
            if not self._fits(start, end):
                return None
            self.add_member(start, end, np.repeat([0.0, np.log(_TIE * domain.min_width)], [BOWS, WIDTHS]))
            used |= {self.rails[end], self.rails[max(end, self.twins[end])]}
        return [pair for pair in self.members if pair not in known]

    def _is_strut(self, joint: int) -> bool:
        """Whether a joint's one member goes on into the other half."""
        space = self.domain.space
        return bool(
            space.on_mirrors(self.places[joint]) & ~space.on_mirrors(self.places[self.neighbours(joint)[0]])
        )

    def _both(self, first: int, second: int) -> list[Pair]:
        return [(first, second), *([(self.twins[first], self.twins[second])] if self.line else [])]

    def _runs_along_another(self, joint: int, other: int) -> bool:
        heading = (self.places[other] - self.places[joint]) @ [1, 1j]
        headings = [(self.places[near] - self.places[joint]) @ [1, 1j] for near in self.neighbours(joint)]
        return any(abs(np.angle(heading / taken)) < _SHARPEST for taken in headings)
