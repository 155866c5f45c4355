"""Builds and changes the topology of a beam layout: which joints there are, and which members join them.

The core is the joints and members that the job itself fixes. A rail is a line along which the optimiser may
move a joint, and an anchor is a joint on the rail of a real support. A member's shape is one row of
`BeamLayout.shapes`: the sine terms of its bow, and then the logarithms of its widths.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from cmopt.arrays import Floats
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.layout import BOWS, FREE, WIDTHS, BeamLayout, fitted_shape, reversed_shape

type Pair = tuple[int, int]
"""A member, as the numbers of its two joints."""

_LEAF_LOG_WIDTHS = np.log([1.2, 1.3, 1.8, 1.8, 1.3, 1.2])
"""The widths along a new member, in minimum widths. Most members end up as leaves with a wider middle."""
_STIFF_WIDTH = 0.035
"""The first width of a stiff member, over the design space's longer side: about half the greatest width."""
_TIE_WIDTH = 2.0
"""The first width of a member that only keeps the part in one piece, in minimum widths."""
_LEAST_ANGLE = np.radians(12)
"""Members that meet at a smaller angle overlap for much of their length."""
_LEAST_SPAN = 4
"""In minimum widths plus fillet radii. A shorter member would lie wholly within its joints."""
_CLEAR_SHARES = np.linspace(0.2, 0.8, 13)
"""Where along its span a new member must be clear of obstacles. Its ends may lie on a support or an edge."""
_MOST_MEMBERS = 26
"""The most members besides the core. A layout with more is slow to size, and too intricate to want."""
FIT_SAMPLES = 9
"""The places along a member to which a new shape is fitted. They must outnumber the widths of a shape."""


def straight_shape(width: float) -> Floats:
    """The shape of a straight member of even width."""
    return np.repeat([0.0, np.log(width)], [BOWS, WIDTHS])


class LayoutBuilder:
    """A mutable copy of a beam layout. In a symmetric job, every change is made on both sides."""

    def __init__(self, domain: DesignDomain, layout: BeamLayout) -> None:
        self.domain = domain
        self.places = list(layout.places)
        """x and y of each joint."""
        self.rails: list[int] = layout.rails.tolist()
        """The number of each joint's rail, or `FREE` or `PLACED`."""
        self.images: list[int] = layout.twins.tolist()
        """Each joint's mirror image: itself on the line of symmetry, and −1 in a job without symmetry."""
        self.members: dict[Pair, Floats] = dict(
            zip(map(tuple, layout.ends.tolist()), layout.shapes, strict=True)
        )
        """Each member's shape, from its first joint to its second."""
        self.core_members = list(self.members)[: len(domain.core.ends)]
        self.symmetry = domain.space.symmetry if self.images[0] >= 0 else None
        """The line about which the layout is symmetric, if it is."""

    @property
    def designed_members(self) -> list[Pair]:
        """The members that may be changed: all but those of the core."""
        return list(self.members)[len(self.core_members) :]

    @property
    def stiff_shape(self) -> Floats:
        """The shape of a straight member that hardly bends."""
        return straight_shape(np.clip(_STIFF_WIDTH * self.domain.extent, *self.domain.width_limits))

    def has_member(self, first: int, second: int) -> bool:
        return (first, second) in self.members or (second, first) in self.members

    def is_anchor(self, joint: int) -> bool:
        return self.rails[joint] > FREE and self.domain.rails[self.rails[joint]].foot > 0

    def neighbours(self, joint: int) -> list[int]:
        """The joints that share a member with this one. The beams to a pad's dummy joints do not count."""
        others = (first + second - joint for first, second in self.members if joint in (first, second))
        return [other for other in others if self.domain.dummy_joints.isdisjoint((joint, other))]

    def nearest_rail(self, place: Floats, among: Iterable[int]) -> int:
        return min(among, key=lambda rail: float(np.hypot(*(self.domain.rails[rail].nearest(place) - place))))

    def shape(self, first: int, second: int) -> Floats:
        """A member's shape from `first` to `second`, whichever way round the member is stored."""
        found = self.members.get((first, second))
        return reversed_shape(self.members[second, first]) if found is None else found

    def sample(self, first: int, second: int, along: Floats) -> tuple[Floats, Floats]:
        """A member's centre line (n × 2) and widths (n), at n shares of the way from `first` to `second`."""
        unused = np.zeros(2, dtype=np.int64)
        places = np.array([self.places[first], self.places[second]])
        alone = BeamLayout(places, unused, unused, np.array([[0, 1]]), self.shape(first, second)[None], "")
        return alone.centreline(0, along), alone.widths(0, along)

    def add_joint(self, place: Floats, rail: int = FREE) -> int:
        """Add a joint at a place, or as near to it as its rail allows, and return the joint's number.

        A joint too near the line of symmetry to leave a gap to its image is put on that line.
        """
        domain, line, joint = self.domain, self.symmetry, len(self.places)
        place = domain.rails[rail].nearest(place) if rail != FREE else np.array(place)
        if line is None:
            self._append_joint(place, rail, image=-1)
        elif abs(line.clearance(place)) < 2 * domain.fillet + domain.min_width:
            self._append_joint(line.nearest(place), rail, image=joint)
        else:
            reflected = line.reflect(place)
            reflected_rail = rail if rail == FREE else self.nearest_rail(reflected, domain.support_rails)
            self._append_joint(place, rail, image=joint + 1)
            self._append_joint(reflected, reflected_rail, image=joint)
        return joint

    def add_member(self, first: int, second: int, shape: Floats | None = None) -> None:
        """Join two joints unless they are joined already. Without a shape, the member is a straight leaf."""
        if shape is None:
            shape = np.concatenate([np.zeros(BOWS), np.log(self.domain.min_width) + _LEAF_LOG_WIDTHS])
        for pair, bow_sign in zip(self._with_image(first, second), (1, -1), strict=False):
            if first != second and not self.has_member(*pair):
                self.members[pair] = shape * np.repeat([bow_sign, 1], [BOWS, WIDTHS])

    def remove_member(self, first: int, second: int) -> None:
        for start, end in self._with_image(first, second):
            self.members.pop((start, end), None)
            self.members.pop((end, start), None)

    def split(self, first: int, second: int, share: float) -> int:
        """Put a new joint into a member at a share of its span, and return it. The shape hardly changes."""
        is_own_image = self.images[first] == second
        share = 0.5 if is_own_image else share
        before, after = (
            self.sample(first, second, np.linspace(low, high, FIT_SAMPLES))
            for low, high in ((0, share), (share, 1))
        )
        space, place = self.domain.space, after[0][0]
        is_along_mirror = space.on_mirrors(self.places[first]) & space.on_mirrors(self.places[second])
        rail = self.nearest_rail(place, self.domain.support_rails) if is_along_mirror else FREE
        joint = self.add_joint(place, rail)
        self.remove_member(first, second)
        self.add_member(first, joint, fitted_shape(*before))
        self.add_member(joint, second, fitted_shape(*after))
        return joint

    def may_join(self, first: int, second: int) -> bool:
        """Whether a straight member fits between two joints, of which at least one can move."""
        return not (self.is_anchor(first) and self.is_anchor(second)) and self._fits(first, second)

    def build(self, origin: str, edits: int = 0) -> BeamLayout | None:
        """The finished layout, without the members that carry no load. `origin` says where it came from.

        None unless the layout is one supported piece that includes the whole core and is not too large.
        """
        self._remove_dangling_members()
        joints = self._mechanism_joints()
        is_supported = any(map(self.is_anchor, joints)) or not self.domain.has_ground
        if not is_supported or not joints.issuperset(range(len(self.domain.core.places))):
            return None
        moving = {joint for joint in joints if not self.is_anchor(joint)}
        pairs = [pair for pair in self.members if not moving.isdisjoint(pair)]
        if (ties := self._tie_fixed_regions(pairs, joints)) is None:
            return None
        pairs += ties
        joints |= {joint for pair in ties for joint in pair}
        if len(pairs) - len(self.core_members) > _MOST_MEMBERS or not self._touches_every_mirror(joints):
            return None
        if self.symmetry and any(self.images[joint] not in joints for joint in joints):
            return None
        return self._renumbered(sorted(joints), pairs, origin, edits)

    def _append_joint(self, place: Floats, rail: int, image: int) -> None:
        self.places.append(place)
        self.rails.append(rail)
        self.images.append(image)

    def _with_image(self, first: int, second: int) -> list[Pair]:
        return [(first, second), *([(self.images[first], self.images[second])] if self.symmetry else [])]

    def _fits(self, first: int, second: int) -> bool:
        """Whether there is room for a new, straight member between two joints."""
        domain, start, end = self.domain, self.places[first], self.places[second]
        return not (
            self.has_member(first, second)
            or not domain.dummy_joints.isdisjoint((first, second))
            or np.hypot(*(end - start)) < _LEAST_SPAN * (domain.min_width + domain.fillet)
            or self._crosses_its_image(first, second)
            or not domain.is_clear(start + _CLEAR_SHARES[:, None] * (end - start)).all()
            or self._crosses_a_member(first, second)
            or self._overlaps_a_member(first, second)
            or self._overlaps_a_member(second, first)
        )

    def _crosses_its_image(self, first: int, second: int) -> bool:
        if not self.symmetry or self.images[first] == second:
            return False
        start, end = (self.symmetry.clearance(self.places[joint]) for joint in (first, second))
        return bool(start * end < -(self.domain.min_width**2))

    def _crosses_a_member(self, first: int, second: int) -> bool:
        others = [pair for pair in self.members if first not in pair and second not in pair]
        if not others:
            return False
        # In these complex coordinates, the new member runs along the real axis from 0 to 1.
        start, end = self.places[first], self.places[second]
        ends = (np.array(self.places) @ [1, 1j])[np.array(others)]
        local = (ends - start @ [1, 1j]) / ((end - start) @ [1, 1j])
        a, b = local[local[:, 0].imag * local[:, 1].imag < 0].T
        crossings = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
        return bool(((crossings > 0) & (crossings < 1)).any())

    def _overlaps_a_member(self, joint: int, towards: int) -> bool:
        """Whether a member from `joint` to `towards` would leave `joint` at too small an angle to another."""
        heading = (self.places[towards] - self.places[joint]) @ [1, 1j]
        others = [(self.places[near] - self.places[joint]) @ [1, 1j] for near in self.neighbours(joint)]
        return any(abs(np.angle(heading / other)) < _LEAST_ANGLE for other in others)

    def _remove_dangling_members(self) -> None:
        while dangling := [pair for pair in self.designed_members if any(map(self._is_free_end, pair))]:
            self.remove_member(*dangling[0])

    def _is_free_end(self, joint: int) -> bool:
        """Whether a joint's only member ends in the air, and not at the core, a support or its image."""
        if joint < len(self.domain.core.places) or self.is_anchor(joint):
            return False
        neighbours, on_mirrors = self.neighbours(joint), self.domain.space.on_mirrors
        if len(neighbours) != 1:
            return False
        return not on_mirrors(self.places[joint]) & ~on_mirrors(self.places[neighbours[0]])

    def _mechanism_joints(self) -> set[int]:
        """The joints that members connect to the job's first point, without passing through an anchor."""
        reached, queue = {0, *self.domain.dummy_joints}, [0]
        while queue:
            for joint in set(self.neighbours(queue.pop())) - reached:
                reached.add(joint)
                if not self.is_anchor(joint):
                    queue.append(joint)
        return reached

    def _tie_fixed_regions(self, pairs: list[Pair], joints: set[int]) -> list[Pair] | None:
        """Add and return a member to each fixed solid region that the mechanism does not stand on.

        Such a region would be a separate piece. `pairs` and `joints` are the mechanism's, and all other
        members are dropped to make room. None if a tie does not fit.
        """
        domain, kept = self.domain, {*self.core_members, *pairs}
        self.members = {pair: shape for pair, shape in self.members.items() if pair in kept}
        used = {self.rails[joint] for joint in joints if self.is_anchor(joint)}
        for rails in domain.fixed_region_rails:
            if not rails or not used.isdisjoint(rails):
                continue
            middle = domain.rails[rails[0]].vertices.mean(axis=0)
            start = self.add_joint(middle, self.nearest_rail(middle, sorted(used)))
            end = self.add_joint(self.places[start], self.nearest_rail(self.places[start], rails))
            if not self._fits(start, end):
                return None
            self.add_member(start, end, straight_shape(_TIE_WIDTH * domain.min_width))
            used |= {self.rails[end], self.rails[max(end, self.images[end])]}
        return [pair for pair in self.members if pair not in kept]

    def _touches_every_mirror(self, joints: set[int]) -> bool:
        """Whether a half or quarter model has a joint on each line of symmetry, which joins the halves."""
        space = self.domain.space
        touched = np.bitwise_or.reduce([space.on_mirrors(self.places[joint]) for joint in joints])
        return bool(touched == 2 ** len(space.mirrors) - 1)

    def _renumbered(self, joints: list[int], pairs: list[Pair], origin: str, edits: int) -> BeamLayout:
        number = {joint: new for new, joint in enumerate(joints)} | {-1: -1}
        return BeamLayout(
            np.array([self.places[joint] for joint in joints]),
            np.array([self.rails[joint] for joint in joints]),
            np.array([number[self.images[joint]] for joint in joints]),
            np.array([[number[joint] for joint in pair] for pair in pairs]),
            np.array([self.members[pair] for pair in pairs]),
            origin,
            edits,
        )
