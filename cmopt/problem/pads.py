"""The material that a job's point, or its actuator, asks for round it: a pad, or a ring round a hole."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, Polygon

from cmopt.arrays import Floats
from cmopt.errors import InputError
from cmopt.geometry.curves import pieces
from cmopt.problem.actuator import Actuator, Fitting, actuators_of
from cmopt.problem.job import JobSpec
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.point import ANGLE, Point
from cmopt.problem.setup import Purpose, Setup
from cmopt.wording import shown

_ARC_STEPS = 16
"""Chords in a quarter of a round pad."""
POINT_DISC = 1.5
"""In minimum widths: the radius of the material round a point that asks for no pad."""
_DEFAULT_RING = 2.0
"""A ring's outer diameter over its hole's, as of a usual lug. It then hardly bends round its pin."""
_LEAST_RING, _LEAST_PAD = 1.5, 2.0
"""In minimum widths: the radial width of a ring, and the shorter side of a pad. Less would be a hinge."""
_FLAT_DEPTH = 0.5
"""A default pad's side along its actuator's axis, over the width of its flat. It then hardly bends."""
_OVERLAP = 1e-3
"""In minimum widths: shapes that overlap by less only touch."""


@dataclass(frozen=True, eq=False)
class Pad:
    """A solid disc or rectangle, centred on a point."""

    point: str
    centre: Floats
    size: tuple[float, float]
    """The width and the height. Both are the diameter if the pad is round."""
    is_round: bool
    hole: float
    """The diameter of the pin's hole, or 0 if there is none."""
    key: str
    """The key that sets the pad's size, as messages name it."""
    is_fitted: bool = False
    """Whether the pad was added or changed for the coupling of the point's actuator."""

    @property
    def shape(self) -> Polygon:
        """The whole pad, also on a line of symmetry, with its hole filled."""
        half = np.array(self.size) / 2
        if self.is_round:
            return shapely.Point(self.centre).buffer(half[0], quad_segs=_ARC_STEPS)
        return shapely.box(*(self.centre - half), *(self.centre + half))


def pads_of(setup: Setup) -> tuple[Pad, ...]:
    """The pads of the points that have a pad or a hole, each widened to its entry in `job.least_rings`.

    A driven point also gets the flat or the hole that its actuator needs. A drawing has its own holes.
    """
    job, actuators, pads = setup.job, actuators_of(setup), []
    assert job is not None
    for stated in setup.problem.points:
        own = [it for it in actuators if it.point == stated.name]
        point = _with_flats(stated, [it for it in own if it.fitting is Fitting.FLAT], job)
        for actuator in own:
            if actuator.fitting is Fitting.HOLE and setup.purpose is not Purpose.DRAWING:
                point = _with_hole(point, actuator.size, job)
        if point.pad or point.hole:
            pads.append(_pad(point, job, is_fitted=point is not stated))
    return tuple(pads)


def fitting_notes(setup: Setup) -> Iterator[str]:
    """A sentence for each point that got a flat or a hole for its actuator."""
    unit, actuators = setup.problem.units, {it.point: it for it in actuators_of(setup)}
    for pad in pads_of(setup):
        if pad.is_fitted:
            actuator, size = actuators[pad.point], f"{_size_as_text(pad)} {unit}"
            if actuator.fitting is Fitting.FLAT:
                what = f"a rectangular pad of {size}, so that its actuator has a flat. Its key pad changes"
            else:
                what = (
                    f"a hole of {pad.hole:g} {unit} for its actuator's "
                    f"{'shaft' if actuator.axis == ANGLE else 'pin'}, in a pad of {size}. Its keys hole and "
                    "pad change"
                )
            yield f"Point {shown(pad.point)} gets {what} that."


def point_shapes(job: JobSpec, pads: Sequence[Pad], domain: Geometry) -> dict[str, Geometry]:
    """The material that each point has in `domain` whatever the design: its pad, or else a small disc."""
    radius = POINT_DISC * job.min_thickness
    shapes = {name: shapely.Point(at).buffer(radius, quad_segs=_ARC_STEPS) for name, at in job.places.items()}
    shapes |= {pad.point: pad.shape for pad in pads}
    return {name: _piece_at(shape.intersection(domain), job.places[name]) for name, shape in shapes.items()}


def _piece_at(shape: Geometry, place: Floats) -> Polygon:
    """The piece nearest to a place. A thin void may cut others off a point's disc."""
    return min(pieces(shape), key=shapely.Point(place).distance, default=Polygon())


def _with_flats(point: Point, actuators: Sequence[Actuator], job: JobSpec) -> Point:
    """The point with a rectangular pad, if it has actuators that need a flat. A round pad becomes square."""
    if not actuators or isinstance(point.pad, tuple):
        return point
    sides = np.full(2, point.pad or _ring_size(point.hole or 0.0, job))
    for actuator in () if point.pad else actuators:
        flat = float(f"{actuator.size + 2 * actuator.drift:.2g}")
        sides = np.maximum(sides, np.roll([_FLAT_DEPTH * flat, flat], actuator.axis))
    return point.model_copy(update={"pad": tuple(sides.tolist())})


def _with_hole(point: Point, diameter: float, job: JobSpec) -> Point:
    """The point with a hole. In a stated pad the hole is made smaller, and only then the pad larger."""
    if point.hole:
        return point
    if not point.pad:
        return point.model_copy(update={"hole": diameter})
    fitting = float(np.min(point.pad)) - 2 * _LEAST_RING * job.min_thickness
    hole = max(min(diameter, fitting), job.min_gap, job.min_thickness)
    pad = np.maximum(point.pad, _least_size(hole, job)).tolist()
    return point.model_copy(update={"hole": hole, "pad": tuple(pad) if isinstance(pad, list) else pad})


def _pad(point: Point, job: JobSpec, is_fitted: bool) -> Pad:
    hole = point.hole or 0.0
    given = point.pad or _ring_size(hole, job)
    width, height = given if isinstance(given, tuple) else (given, given)
    least = job.least_rings.get(point.name, 0.0)
    size = max(width, least), max(height, least)
    key = f"point {shown(point.name)}.{'pad' if point.pad else 'hole'}"
    return Pad(point.name, job.places[point.name], size, not isinstance(given, tuple), hole, key, is_fitted)


def _ring_size(hole: float, job: JobSpec) -> float:
    return max(_DEFAULT_RING * hole, _least_size(hole, job))


def _size_as_text(pad: Pad) -> str:
    return " × ".join(f"{side:g}" for side in pad.size[: 2 - pad.is_round])


def _least_size(hole: float, job: JobSpec) -> float:
    return hole + 2 * _LEAST_RING * job.min_thickness if hole else _LEAST_PAD * job.min_thickness


def require_makeable(pads: Sequence[Pad], job: JobSpec) -> None:
    """Refuse a hole that is too small to cut, and a pad that is too thin to be rigid."""
    for pad in pads:
        name, least = f"point {shown(pad.point)}", _least_size(pad.hole, job)
        if 0 < pad.hole < job.min_gap:
            raise InputError(
                f"{name}.hole: {pad.hole:g} is narrower than the minimum gap of {job.min_gap:g}. Check its "
                "unit, make it larger, or lower requirements.min_gap."
            )
        if min(pad.size) < least - _OVERLAP * job.min_thickness:
            fault = "leaves too thin a ring round its hole" if pad.hole else "is too thin for a pad"
            raise InputError(
                f"{name}.pad: {min(pad.size):g} {fault}. Make it at least {least:.4g}, or check its unit."
            )


def require_wide_flat(pad: Pad, actuator: Actuator) -> None:
    """Refuse a pad whose prescribed motion takes its flat off the tip of a contact."""
    flat, across = pad.size[1 - actuator.axis], "yx"[actuator.axis]
    if actuator.push and flat <= 2 * actuator.side_travel:
        raise InputError(
            f"{pad.key}: the point moves by {actuator.side_travel:.3g} in {across}, across its actuator, "
            f"whose tip would slide off a flat that is {flat:g} wide. Make the pad at least "
            f"{actuator.size + 2 * actuator.drift:.3g} long in {across}."
        )


def require_room(
    pads: Sequence[Pad],
    job: JobSpec,
    ground: Geometry,
    voids: Geometry,
    mirrors: Sequence[MirrorLine],
    extent: float,
) -> None:
    """Refuse a pad that comes too close to another, to its own mirror image, to a support or to a void.

    `ground` is the real supports, `voids` the void regions and the holes of the design domain, and `extent`
    the domain's longer side.
    """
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
        noun = ("the pad" if pad.key.endswith("pad") else "its ring") + " for drive.coupling" * pad.is_fitted
        what = f"{pad.key}: {noun}, {_size_as_text(pad)} across,"
        if max(pad.size) > extent:
            raise InputError(f"{what} is larger than the space, which is {extent:g} long. Check its unit.")
        for other, words in near:
            if shape.dwithin(other, gap - slack):
                fault = (
                    "overlaps"
                    if shape.intersects(other)
                    else f"leaves less than the minimum gap, {gap:g}, to"
                )
                raise InputError(f"{what} {fault} {words}. Make it smaller, or move the point.")
        if shape.buffer(-slack).intersects(voids):
            raise InputError(
                f"{what} overlaps a void region or a hole in the space, which is "
                f"{voids.distance(shapely.Point(pad.centre)):.3g} from the point. Make it smaller, move the "
                "point, or shrink the void."
            )
