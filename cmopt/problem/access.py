"""The straight way by which an actuator reaches the flat of its point, within the plane of the part.

The way starts at the flat and runs along the actuator's axis. It either leaves the design space, or ends on a
clamped support. In that case the actuator stands on the support, and that face is its *seat*.
If the job's void region for the actuator ends short of the support, a *plinth* raises the seat to that end.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from cmopt.arrays import Floats
from cmopt.errors import InputError
from cmopt.geometry.curves import pieces
from cmopt.problem.actuator import LEAST_ROD, Actuator
from cmopt.problem.job import JobSpec
from cmopt.problem.pads import Pad
from cmopt.wording import place, shown

_SLACK = 0.01
"""In minimum widths: faces that differ by less are level, and shapes that overlap by less only touch."""
_LEAST_FLAT = 0.5
"""The share of the rod's width that a flat or a seat must cover."""
_NARROWED_ROD = 0.5
"""The share of its width to which a rod is narrowed where it would not pass. A thinner one would buckle."""
_SHORTEST_ACTUATOR = 2.0
"""In rod widths. A seat that is nearer to the flat leaves no room for an actuator's body."""


@dataclass(frozen=True, eq=False)
class AccessWay:
    """A strip that starts on the flat of a driven point. Distances along it are measured from that flat."""

    actuator: Actuator
    start: Floats
    """Where the actuator's axis meets the flat."""
    heading: Floats
    """The unit vector from the flat towards the actuator."""
    width: float
    length: float
    """To the support, or else to the edge of the design space."""
    has_seat: bool = False
    void_length: float | None = None
    """To the far end of a void region that starts at the flat, and so shows where the actuator should be."""

    def strip(self, first: float, last: float, margin: float = 0.0) -> Polygon:
        """The way between two distances from the flat, wider by `margin` on each side."""
        if last <= first:
            return Polygon()
        corners = shapely.get_coordinates([self.section(at, margin) for at in (first, last)])
        return shapely.box(*corners.min(axis=0), *corners.max(axis=0))

    def section(self, distance: float, margin: float = 0.0) -> LineString:
        """The line across the way at a distance from the flat, longer by `margin` at each end."""
        side = (self.width / 2 + margin) * self.heading[::-1] * [-1, 1]
        return LineString(self.start + distance * self.heading + [side, -side])

    def distances(self, shape: Geometry) -> Floats:
        """How far along the way each vertex of a shape lies."""
        return np.asarray((shapely.get_coordinates(shape) - self.start) @ self.heading)

    @property
    def seat_distance(self) -> float:
        return min(self.length, self.void_length or self.length)

    @property
    def seat_centre(self) -> shapely.Point:
        return shapely.Point(self.start + self.seat_distance * self.heading)

    @property
    def plinth(self) -> Polygon:
        """The material between the seat and its support. It is empty if the seat lies on the support."""
        return self.strip(self.seat_distance, self.length) if self.has_seat else Polygon()

    @property
    def side(self) -> str:
        """Where the actuator comes from, as in "from the left"."""
        return _side_name(self.actuator.axis, self.heading[self.actuator.axis])

    @property
    def retreat(self) -> float:
        """How far the flat moves into the way, as it does when the actuator pulls."""
        return float(max(0.0, *(self.heading[self.actuator.axis] * np.array(self.actuator.travel))))

    @property
    def is_cramped(self) -> bool:
        """Whether the seat is too near to the flat for an actuator to stand between them."""
        return self.has_seat and self.seat_distance - self.retreat < _SHORTEST_ACTUATOR * self.width


@dataclass(frozen=True, eq=False)
class Scene:
    """The shapes that decide where an actuator can pass. All are whole, with their mirror images."""

    envelope: Geometry
    """The design space, void regions included."""
    voids: Geometry
    """The void regions, and the holes of the design space."""
    solid: Geometry
    """The solid regions and the pads."""
    points: Mapping[str, Geometry]
    """The material that each point has whatever the design, by the point's name."""
    ground: Geometry
    """The clamped supports, and the solid regions that stand on them and hold no point. Of an area that a
    void region overlaps, only the void's rim is left there."""
    other_supports: Geometry
    """The pins and rollers."""


def access_way(actuators: Sequence[Actuator], pad: Pad, scene: Scene, job: JobSpec) -> AccessWay:
    """The best way to a pad along the axis of any of `actuators`. Raises `InputError` if there is none.

    A contact comes from behind, as it pushes. A rigid actuator comes from the side where the job has a void
    region for it, or else from the nearer side. Its rod is narrowed if only that lets it pass.
    """
    sides, slack = [(it, sign) for it in actuators for sign in _signs(it)], _SLACK * job.min_thickness
    for share in (1.0, _NARROWED_ROD):
        found = [_way_towards(sign, share, actuator, pad, scene, job) for actuator, sign in sides]
        if ways := [it for it in found if isinstance(it, AccessWay)]:
            return min(ways, key=lambda way: (not way.void_length, way.is_cramped, round(way.length / slack)))
    faults = " ".join(
        f"From {_side_name(it.axis, sign)}, {fault}." for (it, sign), fault in zip(sides, found, strict=True)
    )
    raise InputError(
        f'drive.coupling: a "{job.coupling.kind}" actuator needs a straight way along its axis to a flat at '
        f"point {shown(pad.point)}, and there is none. {faults} Move the point or what is in its way, or use "
        'the coupling "pinned", whose pin comes from out of the plane.'
    )


def _signs(actuator: Actuator) -> tuple[float, ...]:
    """The sides of its point at which an actuator can be: 1 along its axis, and −1 against it. The side from
    which it mostly pushes comes first."""
    if actuator.push:
        return (-actuator.push,)
    return (1.0, -1.0) if sum(actuator.travel) < 0 else (-1.0, 1.0)


def seat_warnings(ways: Sequence[AccessWay], unit: str) -> Iterator[str]:
    for way in ways:
        if way.is_cramped:
            yield (
                f"The seat lies only {way.seat_distance:.3g} {unit} from the flat of point "
                f"{shown(way.actuator.point)}, which is too near to stand its actuator on. Drill the frame "
                "there for the actuator's rod, or leave an opening in the support behind the seat."
            )


def _side_name(axis: int, sign: float) -> str:
    return (("the left", "the right"), ("below", "above"))[axis][int(sign > 0)]


def _way_towards(
    sign: float, share: float, actuator: Actuator, pad: Pad, scene: Scene, job: JobSpec
) -> AccessWay | str:
    """The way on one side of the pad for this share of the rod's width, or a clause on what prevents it."""
    slack, gap = _SLACK * job.min_thickness, job.min_gap
    flat = pad.size[1 - actuator.axis]
    rod = min(flat, max(share * min(actuator.size, flat), LEAST_ROD * job.min_thickness))
    heading, far = sign * np.eye(2)[actuator.axis], scene.envelope.length
    way = AccessWay(actuator, pad.centre, heading, rod, far)

    # The pad may lie within a solid region. The flat is then on that region's edge.
    body = min(pieces(scene.solid.intersection(way.strip(0, far))), key=shapely.Point(pad.centre).distance)
    depth = float(way.distances(body).max())
    if not _is_flat(body, way.section(depth - slack), slack):
        return "the solid region round the point has no flat across that axis"
    way = replace(way, start=pad.centre + depth * heading)

    # An actuator that the job leaves a void for is taken to fill it, up to the width of the flat.
    in_void = way.section(gap + slack, margin=(flat - rod) / 2)
    spare = in_void.centroid.distance(in_void.difference(scene.voids).union(in_void.boundary))
    has_void, width = spare > slack, max(rod, 2 * spare) + 2 * actuator.side_travel
    inside = way.distances(way.strip(0, far).intersection(scene.envelope))
    way = replace(way, width=width, length=float(inside.max(initial=0.0)))
    if has_void:
        axis = LineString(way.start + np.outer([gap + slack, 2 * far], heading))
        way = replace(way, void_length=float(way.distances(axis.difference(scene.voids)).min()))

    # A rod keeps a gap from the supports that it passes. Within a void, the job itself sets that room.
    margin = (0.0 if has_void else gap) - slack
    on_ground = way.strip(slack, way.length + slack, margin).intersection(scene.ground)
    if not on_ground.is_empty:
        way = replace(way, length=float(way.distances(on_ground).min()), has_seat=True)
        if way.void_length and abs(way.void_length - way.length) < slack:
            way = replace(way, length=way.void_length)
        if not _is_flat(on_ground.buffer(2 * slack), way.section(way.length), slack):
            return f"a support near {_nearest(on_ground, way)} is in the way, and has no flat to stand it on"
    strip = way.strip(slack, way.length - slack, -slack)
    for words, shape in (
        *((f"point {shown(name)}", shape) for name, shape in scene.points.items()),
        ("a solid region", scene.solid),
        ("a support that is not clamped", scene.other_supports),
    ):
        if shape.intersects(strip):
            return f"{words} is in the way at {_nearest(shape.intersection(strip), way)}"
    return way


def _is_flat(shape: Geometry, section: LineString, slack: float) -> bool:
    """Whether a shape covers the middle of a line across the way."""
    middle = section.interpolate([(1 - _LEAST_FLAT) / 2, (1 + _LEAST_FLAT) / 2], normalized=True)
    return bool(LineString(middle).difference(shape).length <= slack)


def _nearest(shape: Geometry, way: AccessWay) -> str:
    return place(shapely.shortest_line(shape, shapely.Point(way.start)).coords[0], digits=4)
