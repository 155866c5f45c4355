"""Access corridors: straight strips that the frame leaves free for the actuators and for the workpiece.

A corridor leads out of the design domain from a driven point, from an output near the edge, from the opening
of a void region, or to a carried point outside. Places and directions in this file are complex numbers:
x + iy.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from cmopt.arrays import Floats
from cmopt.geometry.curves import pieces
from cmopt.job.job import Job
from cmopt.problem.actuator import Actuator, Fitting, actuators_of
from cmopt.problem.mirror import Reflection
from cmopt.problem.point import ANGLE

_SIZE = 0.25
"""A corridor's default length and width, over the part's length. In a part of 80 mm, a finger fits."""
_LEAST_WIDTH = 0.5
"""The share of its width that a corridor keeps when it is narrowed to leave frame beside a support."""
_NEAR_THE_EDGE = 0.15
"""As a share of the part's length. An output that lies further inside is reached from out of the plane."""
_PULLING_DISTANCE = 0.5
"""An actuator pulls if the edge ahead of its point is nearer than this share of the edge behind it."""


@dataclass(frozen=True, eq=False)
class Corridor:
    point: str | None
    """The name of the point that the corridor serves, or None for the opening of a void region."""
    is_drive: bool
    start: complex
    heading: complex
    """The unit direction from the start out of the design domain."""
    length_inside: float
    """From the start to the edge of the design domain."""
    length_outside: float
    """The length beyond that edge which stays free even if the frame has to cross the corridor."""
    width: float

    def strip(self, beyond: float) -> Polygon:
        """The corridor's rectangle, from its start to this distance beyond the edge of the design domain."""
        side, length = 0.5j * self.width, self.length_inside + beyond
        corners = self.start + self.heading * np.array([-side, length - side, length + side, side])
        return Polygon(_coordinates(corners))

    @property
    def end(self) -> shapely.Point:
        end = self.start + self.heading * (self.length_inside + self.length_outside)
        return shapely.Point(end.real, end.imag)

    def reflected(self, line: Reflection) -> Corridor:
        start, ahead = line.reflect(_coordinates(np.array([self.start, self.start + self.heading]))) @ [1, 1j]
        return replace(self, start=start, heading=ahead - start)


def corridors_of(
    job: Job,
    envelope: Geometry,
    span: float,
    feet: Sequence[LineString],
    symmetries: Sequence[Reflection],
    shoulder: float,
) -> list[Corridor]:
    """The corridors of the whole part, whose design domain is `envelope` and has the length `span`.

    `feet` are the stretches of the domain's edge where the part is joined to the frame. A corridor is
    narrowed to pass between them, or left out if it runs into one. Unless the job gives its width, it also
    leaves a strip of frame of the width `shoulder` beside each foot, where there is room.
    """
    domain = shapely.union_all([Polygon(piece.exterior) for piece in pieces(envelope)])
    corridors = [
        *_to_drives(job, domain, span),
        *_to_outputs(job, domain, span),
        *_to_carried_points(job, domain, span),
        *_to_voids(job, domain, span),
    ]
    for line in symmetries:
        corridors += [corridor.reflected(line) for corridor in corridors]
    mount = job.setup.problem.mount
    is_given = bool(mount and mount.actuator_room)
    narrowed = (
        _narrowed(
            corridor, shapely.MultiLineString(feet), 0.0 if corridor.is_drive and is_given else shoulder
        )
        for corridor in corridors
    )
    return [corridor for corridor in narrowed if corridor.width > job.spec.min_gap]


def _coordinates(places: np.ndarray) -> Floats:
    return np.column_stack([places.real, places.imag])


def _distance_to_edge(start: complex, heading: complex, domain: Geometry, span: float) -> float:
    """The distance at which a ray first leaves the design domain."""
    ray = LineString(_coordinates(start + heading * np.array([0, 2 * span])))
    return float(ray.difference(domain).distance(shapely.Point(start.real, start.imag)))


def needing_corridors(job: Job) -> list[Actuator]:
    """The actuators that come through the frame. Pins and shafts do not, nor does one that has a seat."""
    without_fitting = [it for it in actuators_of(job.setup) if it.fitting is Fitting.NOTHING]
    return [
        *(actuator for actuator in without_fitting if actuator.axis != ANGLE),
        *(way.actuator for way in job.space.ways if not way.has_seat),
    ]


def _to_drives(job: Job, domain: Geometry, span: float) -> Iterator[Corridor]:
    """A corridor along each actuator's axis. It continues the actuator's way to its flat, if it has one."""
    mount, ways = job.setup.problem.mount, {way.actuator: way for way in job.space.ways}
    for actuator in needing_corridors(job):
        if way := ways.get(actuator):
            start, heading, inside = complex(*way.start), complex(*way.heading), way.length
            size = _SIZE * span + way.retreat, max(_SIZE * span, way.width + 2 * job.spec.min_gap)
        else:
            start = complex(*job.spec.all_places[actuator.point])
            heading, pulls = _side_of(actuator, start, domain, span)
            inside = _distance_to_edge(start, heading, domain, span)
            size = _SIZE * span + job.spec.stroke * pulls, _SIZE * span
        length, width = (mount and mount.actuator_room) or size
        yield Corridor(actuator.point, True, start, heading, inside, length, width)


def _side_of(actuator: Actuator, start: complex, domain: Geometry, span: float) -> tuple[complex, bool]:
    """The direction from a point without a flat to its actuator, and whether that actuator then pulls."""
    travel = actuator.sense * np.array(actuator.travel)
    goes_back, goes_forward = travel.min() < 0, travel.max() > 0
    forward = actuator.sense * (1, 1j)[actuator.axis] * (1 if goes_forward else -1)
    behind, ahead = (_distance_to_edge(start, sign * forward, domain, span) for sign in (-1, 1))
    pulls = not actuator.push and ahead < (1 if goes_back and goes_forward else _PULLING_DISTANCE) * behind
    return (forward if pulls else -forward), pulls


def _to_outputs(job: Job, domain: Geometry, span: float) -> Iterator[Corridor]:
    """A corridor along the shortest way out, for each point near the edge that is not driven."""
    driven = [job.setup.dofs[number].point for number in job.spec.driven]
    # The way to a slightly larger shape has a direction even for a point that lies on the edge.
    surrounding = domain.buffer(job.min_width).boundary
    for name, place in job.spec.places.items():
        shortest = shapely.shortest_line(shapely.Point(place), surrounding)
        if name not in driven and shortest.length < _NEAR_THE_EDGE * span:
            start, end = shapely.get_coordinates(shortest) @ [1, 1j]
            heading, inside = (end - start) / shortest.length, shortest.length - job.min_width
            yield Corridor(name, False, start, heading, inside, _SIZE * span, _SIZE * span)


def _to_carried_points(job: Job, domain: Geometry, span: float) -> Iterator[Corridor]:
    """A corridor for the body that joins each carried point outside the domain to its carrier's pad."""
    for name, point in job.spec.carried.items():
        start = complex(*job.spec.places[point.carrier])
        if (reach := complex(*point.place) - start) and not shapely.intersects_xy(domain, *point.place):
            heading = reach / abs(reach)
            inside = _distance_to_edge(start, heading, domain, span)
            outside = abs(reach) - inside + _SIZE * span / 2
            yield Corridor(name, False, start, heading, inside, outside, _SIZE * span)


def _to_voids(job: Job, domain: Geometry, span: float) -> Iterator[Corridor]:
    """A corridor for the workpiece at each place where a void region opens to the outside.

    An opening in which an actuator has its seat is closed by that seat.
    """
    seats = shapely.MultiPoint([way.seat_centre for way in job.space.ways if way.has_seat])
    seats = job.space.whole(job.space.symmetric(seats))
    edge = shapely.orient_polygons(domain).boundary
    openings = edge.difference(job.space.whole(job.space.allowed).buffer(job.min_width / 10))
    for opening in shapely.get_parts(shapely.line_merge(openings, directed=True)):
        first, last = shapely.get_coordinates(opening)[[0, -1]] @ [1, 1j]
        if (width := abs(last - first)) and not opening.dwithin(seats, job.min_width / 10):
            start, heading = (first + last) / 2, -1j * (last - first) / width
            inside = _distance_to_edge(start, heading, domain, span)
            yield Corridor(None, False, start, heading, inside, _SIZE * span, width)


def _narrowed(corridor: Corridor, feet: Geometry, shoulder: float) -> Corridor:
    """The corridor at the greatest width that misses the feet and, if it can, a shoulder beside each."""
    to_nearest_foot = np.inf
    wider = replace(corridor, width=corridor.width + 2 * shoulder)
    for foot in shapely.get_parts(feet.intersection(wider.strip(corridor.length_outside))):
        if not foot.is_empty:
            sideways = ((shapely.get_coordinates(foot) @ [1, 1j] - corridor.start) / corridor.heading).imag
            to_nearest_foot = min(to_nearest_foot, max(sideways.min(), -sideways.max(), 0.0))
    with_shoulders = max(2 * (to_nearest_foot - shoulder), _LEAST_WIDTH * corridor.width)
    return replace(corridor, width=min(corridor.width, 2 * to_nearest_foot, with_shoulders))
