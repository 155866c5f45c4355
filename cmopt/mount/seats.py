"""Seats: the flat faces on which actuators stand, where their ways end on a clamped support.

A part has material on a support only where its members stand, so the mount has to supply a seat. Its face is
parallel to the flat of the driven point, and it takes the actuator's whole reaction.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import shapely
from shapely import Geometry, LineString

from cmopt.geometry.curves import pieces
from cmopt.job.job import Job
from cmopt.mount.dimensions import TOLERANCE
from cmopt.problem.access import AccessWay
from cmopt.problem.mirror import Reflection


@dataclass(frozen=True, eq=False)
class Seat:
    block: Geometry
    """The material within the design domain that bears the face and that the part lacks: a clamped area or a
    solid region, and the plinth on it. It is empty if the face lies on the domain's edge."""
    foot: LineString | None
    """The stretch of the domain's edge at which the way ends, with the domain on its left. The frame holds
    it like a member's foot. None if the way ends inside the domain."""
    actuator: Geometry
    """The strip between the face and the flat, which no material of the mount may enter."""

    def reflected(self, line: Reflection) -> Seat:
        block, foot, actuator = shapely.transform([self.block, self.foot, self.actuator], line.reflect)
        return Seat(block, foot and foot.reverse(), actuator)


def seats_of(job: Job, part: Geometry, has_frame: bool, symmetries: Sequence[Reflection]) -> list[Seat]:
    """The seats of the whole `part`, less those that neither it nor its frame could be joined to."""
    edge, tolerance = job.space.whole(job.space.envelope).boundary, TOLERANCE * job.min_width
    seats = [_seat(job, way, part, edge) for way in job.space.ways if way.has_seat]
    for line in symmetries:
        images = [seat.reflected(line) for seat in seats]
        seats += [it for it in images if not any(_is_same(it, seat, tolerance) for seat in seats)]
    return [
        seat
        for seat in seats
        if seat.block.dwithin(part, tolerance)
        or (has_frame and (seat.foot is not None or seat.block.dwithin(edge, tolerance)))
    ]


def with_seats(frame: Geometry, seats: Sequence[Seat]) -> Geometry:
    """The frame with the seats' blocks, and with each face at exactly its distance from the flat."""
    for seat in seats:
        frame = frame.union(seat.block).difference(seat.actuator)
    return frame


def missing_seats(job: Job, piece: Geometry) -> Iterator[AccessWay]:
    """The ways that end on a support at which the whole `piece` has no face for the actuator."""
    for way in job.space.ways:
        if way.has_seat and not piece.dwithin(way.seat_centre, 10 * TOLERANCE * job.min_width):
            yield way


def _seat(job: Job, way: AccessWay, part: Geometry, edge: Geometry) -> Seat:
    """The face is wider than the actuator by a gap on each side, so that the actuator can be aligned."""
    space, gap, tolerance = job.space, job.spec.min_gap, 10 * TOLERANCE * job.min_width
    end = way.section(way.length)
    fixed = pieces(space.whole(shapely.union_all([space.ground, space.solid])))
    bearing = [area for area in fixed if area.dwithin(end.centroid, tolerance)]
    bearing = [area for area in bearing if not part.buffer(tolerance).covers(area)]
    foot = way.section(way.length, gap).reverse() if edge.dwithin(end.centroid, tolerance) else None
    block, actuator = shapely.union_all([*bearing, way.plinth]), way.strip(0, way.seat_distance)
    if foot and block.is_empty:
        # The frame slightly overlaps each foot. Beside the actuator, that would leave two ridges on the face.
        actuator = actuator.union(way.strip(way.length - tolerance, way.length, gap + tolerance) - part)
    return Seat(block, foot, actuator)


def _is_same(one: Seat, other: Seat, tolerance: float) -> bool:
    return bool(shapely.hausdorff_distance(one.actuator, other.actuator) <= tolerance)
