"""The ways in to a part: to its driven points for each actuator, and to its outputs for the work."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from cmopt.arrays import Floats
from cmopt.geometry.curves import pieces
from cmopt.job.job import Job
from cmopt.problem.mirror import Reflection

_ROOM = 0.25
"""Of the part's length: the length and the width of a way in. In a part of 80 mm, a finger fits."""
_LEAST_WIDTH = 0.5
"""Of that width: what is not given up for a shoulder."""
_NEAR_THE_EDGE = 0.15
"""Of the part's length. An output that lies deeper in the space is reached from above or below."""
_MUCH_NEARER = 0.5
"""The actuator is in front of its point, and pulls, if the edge there is at this share of the distance."""


@dataclass(frozen=True, eq=False)
class Access:
    """A straight way out from a place, as complex numbers."""

    point: str | None
    """None for the mouth of a void region."""
    is_drive: bool
    start: complex
    heading: complex
    inside: float
    """How much of it lies in the space."""
    length: float
    """How much of it beyond the space stays free where the frame has to cross it."""
    width: float

    def strip(self, length: float) -> Polygon:
        """Up to this far beyond the space."""
        side, reach = 0.5j * self.width, self.inside + length
        corners = self.start + self.heading * np.array([-side, reach - side, reach + side, side])
        return Polygon(np.column_stack([corners.real, corners.imag]))

    @property
    def end(self) -> shapely.Point:
        end = self.start + self.heading * (self.inside + self.length)
        return shapely.Point(end.real, end.imag)

    def image(self, line: Reflection) -> Access:
        start, ahead = line.reflect(_places(np.array([self.start, self.start + self.heading]))) @ [1, 1j]
        return replace(self, start=start, heading=ahead - start)


def ways_in(
    job: Job,
    envelope: Geometry,
    span: float,
    feet: Sequence[LineString],
    lines: Sequence[Reflection],
    shoulder: float,
) -> list[Access]:
    """With their images in `lines`. Each is narrowed to pass the feet, or left out if it runs into one.

    Unless the job gives its width, it also leaves a `shoulder` of frame beside them if it can.
    """
    filled = shapely.union_all([Polygon(piece.exterior) for piece in pieces(envelope)])
    ways = [*_drives(job, filled, span), *_outputs(job, filled, span), *_mouths(job, filled, span)]
    for line in lines:
        ways += [way.image(line) for way in ways]
    mount = job.setup.problem.mount
    is_given = bool(mount and mount.actuator_room)
    narrowed = (
        _past(way, shapely.MultiLineString(feet), 0.0 if way.is_drive and is_given else shoulder)
        for way in ways
    )
    return [way for way in narrowed if way.width > job.spec.min_gap]


def _places(numbers: np.ndarray) -> Floats:
    return np.column_stack([numbers.real, numbers.imag])


def _inside(start: complex, heading: complex, filled: Geometry, span: float) -> float:
    """The distance at which a ray first leaves the space."""
    ray = LineString(_places(start + heading * np.array([0, 2 * span])))
    return float(ray.difference(filled).distance(shapely.Point(start.real, start.imag)))


def _drives(job: Job, filled: Geometry, span: float) -> Iterator[Access]:
    setup, job = job.setup, job.spec
    travels = job.direction * setup.desired(setup.fine_poses())[:, job.driven]
    for number, direction, travel in zip(job.driven, job.direction, travels.T, strict=True):
        dof, back, forth = setup.dofs[number], travel.min() < 0, travel.max() > 0
        start = complex(*job.places[dof.point])
        ahead = direction * (1, 1j)[dof.axis] * (1 if forth else -1)
        behind, in_front = (_inside(start, way * ahead, filled, span) for way in (-1, 1))
        pulls = in_front < (1 if back and forth else _MUCH_NEARER) * behind
        given = setup.problem.mount.actuator_room if setup.problem.mount else None
        length, width = given or (_ROOM * span + job.stroke * pulls, _ROOM * span)
        yield Access(
            dof.point, True, start, ahead if pulls else -ahead, in_front if pulls else behind, length, width
        )


def _outputs(job: Job, filled: Geometry, span: float) -> Iterator[Access]:
    driven = [job.setup.dofs[number].point for number in job.spec.driven]
    round_it = filled.buffer(job.min_width).boundary
    for name, place in job.spec.places.items():
        way = shapely.shortest_line(shapely.Point(place), round_it)
        if name not in driven and way.length < _NEAR_THE_EDGE * span:
            start, end = shapely.get_coordinates(way) @ [1, 1j]
            heading = (end - start) / way.length
            yield Access(name, False, start, heading, way.length - job.min_width, _ROOM * span, _ROOM * span)


def _mouths(job: Job, filled: Geometry, span: float) -> Iterator[Access]:
    """Where a void region opens to the outside, the workpiece comes in."""
    rim = shapely.orient_polygons(filled).boundary
    open_rim = rim.difference(job.space.whole(job.space.room).buffer(job.min_width / 10))
    for mouth in shapely.get_parts(shapely.line_merge(open_rim, directed=True)):
        first, last = shapely.get_coordinates(mouth)[[0, -1]] @ [1, 1j]
        if width := abs(last - first):
            start, heading = (first + last) / 2, -1j * (last - first) / width
            yield Access(
                None, False, start, heading, _inside(start, heading, filled, span), _ROOM * span, width
            )


def _past(way: Access, feet: Geometry, shoulder: float) -> Access:
    half = np.inf
    wider = replace(way, width=way.width + 2 * shoulder)
    for part in shapely.get_parts(feet.intersection(wider.strip(way.length))):
        if not part.is_empty:
            aside = ((shapely.get_coordinates(part) @ [1, 1j] - way.start) / way.heading).imag
            half = min(half, max(aside.min(), -aside.max(), 0.0))
    return replace(way, width=min(way.width, 2 * half, max(2 * (half - shoulder), _LEAST_WIDTH * way.width)))
