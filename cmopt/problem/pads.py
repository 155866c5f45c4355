"""The material that a job's point asks for round itself: a pad, or a ring round a hole."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, Polygon

from cmopt.arrays import Floats
from cmopt.errors import InputError
from cmopt.problem.job import JobSpec
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.schema import Point, Problem
from cmopt.wording import shown

_ARC_STEPS = 16
"""Chords in a quarter of a round pad."""
_RING = 2.0
"""A ring's diameter over its hole's, as of a usual lug: it then hardly bends round its pin."""
_LEAST_RING, _LEAST_PAD = 1.5, 2.0
"""In walls: the width of a ring, and of a pad. Less would be a hinge."""
_OVERLAP = 1e-3
"""In walls: shapes that overlap by less only touch."""


@dataclass(frozen=True, eq=False)
class Pad:
    point: str
    centre: Floats
    size: tuple[float, float]
    is_round: bool
    hole: float
    """Its diameter, or 0."""
    key: str
    """The key that sets its size, as messages name it."""

    @property
    def shape(self) -> Polygon:
        """Whole, also on a line of symmetry, and with the hole filled."""
        half = np.array(self.size) / 2
        if self.is_round:
            return shapely.Point(self.centre).buffer(half[0], quad_segs=_ARC_STEPS)
        return shapely.box(*(self.centre - half), *(self.centre + half))


def pads_of(problem: Problem, job: JobSpec) -> tuple[Pad, ...]:
    return tuple(_pad(point, job) for point in problem.points if point.pad or point.hole)


def _pad(point: Point, job: JobSpec) -> Pad:
    name, wall, hole = f"point {shown(point.name)}", job.min_thickness, point.hole or 0.0
    if 0 < hole < job.min_gap:
        raise InputError(
            f"{name}.hole: {hole:g} is narrower than the least gap of {job.min_gap:g}. Make it larger, or "
            "lower requirements.min_gap."
        )
    least = hole + 2 * _LEAST_RING * wall if hole else _LEAST_PAD * wall
    given = point.pad or max(_RING * hole, least)
    size = given if isinstance(given, tuple) else (given, given)
    if min(size) < least - _OVERLAP * wall:
        fault = "leaves too thin a ring round its hole" if hole else "is too thin for a pad"
        raise InputError(f"{name}.pad: {min(size):g} {fault}. Make it at least {least:.4g}.")
    key = f"{name}.{'pad' if point.pad else 'hole'}"
    return Pad(point.name, job.places[point.name], size, not isinstance(given, tuple), hole, key)


def require_room(
    pads: Sequence[Pad],
    job: JobSpec,
    ground: Geometry,
    voids: Geometry,
    mirrors: Sequence[MirrorLine],
    extent: float,
) -> None:
    """`ground` is the real supports, and `voids` the void regions and the holes in the space."""
    slack, gap = _OVERLAP * job.min_thickness, job.min_gap
    for number, pad in enumerate(pads):
        shape = pad.shape
        in_hole = [
            name
            for name, place in job.places.items()
            if name != pad.point
            and pad.hole
            and np.hypot(*(place - pad.centre)) < pad.hole / 2 + job.min_thickness
        ]
        if in_hole:
            raise InputError(
                f"point {shown(pad.point)}.hole: point {shown(in_hole[0])} lies in it or on its rim. Make it "
                "smaller, or move a point."
            )
        images = [
            shapely.transform(shape, line.reflect) for line in mirrors if line.clearance(pad.centre) > slack
        ]
        near = [
            *((other.shape, f"the pad of point {shown(other.point)}") for other in pads[:number]),
            *((image, "its own mirror image") for image in images),
            (ground, "a support"),
        ]
        across = " × ".join(f"{side:g}" for side in pad.size[: 2 - pad.is_round])
        what = f"{pad.key}: {'the pad' if pad.key.endswith('pad') else 'its ring'}, {across} across,"
        if max(pad.size) > extent:
            raise InputError(f"{what} is larger than the space, which is {extent:g} long. Check its unit.")
        for other, words in near:
            if shape.dwithin(other, gap - slack):
                fault = (
                    "overlaps" if shape.intersects(other) else f"leaves less than the least gap, {gap:g}, to"
                )
                raise InputError(f"{what} {fault} {words}. Make it smaller, or move the point.")
        if shape.buffer(-slack).intersects(voids):
            raise InputError(
                f"{what} overlaps a void region or a hole in the space, which is "
                f"{voids.distance(shapely.Point(pad.centre)):.3g} from the point. Make it smaller, move the "
                "point, or shrink the void."
            )
