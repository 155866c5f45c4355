"""One outline from a part, its frame and their holes."""

import numpy as np
import shapely
from shapely import Geometry, Polygon

from cmopt.arrays import Floats
from cmopt.geometry.curves import pieces
from cmopt.job.job import Job

_HOLE_STEPS = 16
"""Chords in a quarter of a hole, which then strays from its circle by a thousandth of the radius."""
_CHORD_ERROR = 1e-4
"""In walls. It only takes out the vertices that joining has left on straight edges."""
_PINHOLE = 0.1
"""In walls: a hole smaller than a square of this side is left by round-off."""


def holes_at(centres: Floats, diameter: float) -> Geometry:
    """The chords lie outside the circles, so that a pin of this diameter fits."""
    radius = diameter / 2 / np.cos(np.pi / 4 / _HOLE_STEPS)
    return shapely.union_all(shapely.buffer(shapely.points(centres), radius, quad_segs=_HOLE_STEPS))


def joined(job: Job, outline: Polygon, frame: Geometry, holes: Geometry) -> Polygon:
    if frame.is_empty and holes.is_empty:
        return outline
    piece = max(pieces(outline.union(frame).difference(holes)), key=lambda piece: piece.area)
    rings = [ring for ring in piece.interiors if Polygon(ring).area > (_PINHOLE * job.min_width) ** 2]
    return shapely.orient_polygons(Polygon(piece.exterior, rings).simplify(_CHORD_ERROR * job.min_width))
