"""The designs that a textbook on flexures gives for two of the example jobs, drawn from a few dimensions.

Lengths are in mm, in the jobs' coordinates. Each dimension comes from the hand formula beside it, or was then
trimmed with coarse plane verifications, as a designer would do with any finite element program.
"""

from dataclasses import dataclass

import shapely
from shapely import Geometry, LineString, Polygon, box
from shapely.ops import substring

_ARC_STEPS = 12
"""Chords in a quarter of a fillet. With fewer, the verifier would take their corners for sharp ones."""


@dataclass(frozen=True)
class LeverStage:
    """For `piezo_stage`: the stack pushes a lever through a strut, and the lever pushes a parallelogram."""

    hinge: float = 0.51
    """The width of the pivot, the strut and the coupler: the least that wire erosion cuts. The side force on
    the stack goes with its cube."""
    leaf: float = 0.9
    """The parallelogram's leaves carry the optic out of the plane as cantilevers. With 3 E I / L³ and 65 g,
    400 Hz takes 0.6 mm, and the rest is for shear and for the twist of the platform."""
    leaves_at: tuple[float, float] = (41.0, 61.0)
    """As far apart as the platform allows, against tilt."""
    pivot_height: float = 2.0
    coupler_height: float = 24.0
    """The stack pushes 8 mm above the pivot, so a ratio of 2.5 takes 22 mm. The rest is trimmed, and makes up
    for the compliance of the stack and the hinges. That is also near the middle of the leaves, where a push
    does not tilt the platform."""
    fillet: float = 0.5

    def outline(self) -> Polygon:
        half, pivot, top = self.hinge / 2, self.pivot_height, self.coupler_height
        base = box(26, 0, 64, pivot - 1)
        stack_pad, strut = box(18, 7.5, 22, 12.5), box(21, 10 - half, 28, 10 + half)
        hinge = box(29 - half, 0, 29 + half, pivot + 2)
        lever = Polygon([(27, pivot + 1), (31, pivot + 1), (32.5, 10), (29.5, top + 1.5), (27, top + 1.5)])
        coupler = box(28, top - half, 37, top + half)
        arm = Polygon([(36, top - 1.5), (39.5, top - 1.5), (39.5, 44), (33, 44), (33, 36)])
        platform = box(38, 38, 62, 48)
        leaves = [box(x - self.leaf / 2, 0, x + self.leaf / 2, 39) for x in self.leaves_at]
        return _filleted([base, stack_pad, strut, hinge, lever, coupler, arm, platform, *leaves], self.fillet)


@dataclass(frozen=True)
class ParallelogramGripper:
    """For `parallel_gripper`: each finger is on a parallelogram, and the rod pulls it in by a slanting link.

    A link of length L, at 45°, closes its jaw by a + 1.7 a² / L. That is the design's main error, so the link
    is as long as the space allows, and the parallelogram lies at the very edge. The link pulls in line with
    the grip, so that the leaves, which are slender, are not pressed by a moment.
    """

    leaf: float = 0.81
    """The least that the printer makes. A link's stress, 3 E t δ / L², is then 17 MPa of the 30 allowed."""
    leaf_ends: tuple[float, float] = (30.0, 74.0)
    hinge_length: float = 9.0
    middle: float = 2.2
    """Each leaf is this wide but for a hinge at each end. The link presses plain leaves until they buckle."""
    spacing: float = 8.0
    """Between the leaves. More would hold the jaw's angle better, but shorten the link."""
    rise: float = 2.3
    """Of the leaves, from the root to the finger. It offsets their shortening, 0.6 a² / L, at the jaw."""
    link_run: float = 27.0
    """The link's length along x. Over its height, that is the first ratio of the jaw's travel to the rod's.
    It is trimmed so that the error in mid-stroke is as large as that at the end."""
    spring: tuple[float, float] = (1.4, 13.0)
    """The width and the length of the four leaves of a spring in the rod, which takes up the stroke that is
    left on the tube. It has 12 E I / l³ = 25 N/mm. Without it, the grip overloads the drive and the links."""
    fillet: float = 1.0

    def outline(self) -> Polygon:
        outer, (start, end) = 79.2, self.leaf_ends
        inner = outer - self.spacing
        leaves = [
            self._reinforced(LineString([(start - 1, y - self.rise), (end + 1, y)])) for y in (inner, outer)
        ]
        root = Polygon([(0, 62), (start, inner - self.rise - 2), (start, 80), (0, 80)])
        heel, tip = inner - 1.8, end + 2 - self.link_run
        finger = Polygon([(end, 80), (end, heel), (84, heel), (84, 53), (89, 53), (89, 76), (85, 80)])
        link = _strip(LineString([(tip, 41.3), (end + 2, heel + 0.5)]), self.leaf)
        (width, length), gap = self.spring, 2 * self.fillet + 0.4
        slot = box(10 + width, 0, 10 + width + gap, 42 + length)
        spring = box(10, 40, 10 + 2 * width + gap, 45 + length)
        rod = shapely.union_all([box(1, 40, 7, 44), box(1, 40, tip + 1.5, 42), spring]) - slot
        upper = shapely.union_all([root, *leaves, finger, box(75, 50.5, 89, 53.5), link, rod])
        return _filleted([upper, shapely.transform(upper, lambda at: at * [1, -1] + [0, 80])], self.fillet)

    def _reinforced(self, line: LineString) -> Geometry:
        middle = substring(line, self.hinge_length, line.length - self.hinge_length)
        return _strip(line, self.leaf) | _strip(middle, self.middle)


def _strip(line: LineString, width: float) -> Polygon:
    return line.buffer(width / 2, cap_style="flat")


def _filleted(shapes: list[Geometry], radius: float) -> Polygon:
    """The union, with every inside corner rounded."""
    grown = shapely.union_all(shapes).buffer(radius, join_style="mitre")
    return grown.buffer(-radius, quad_segs=_ARC_STEPS).simplify(1e-5)
