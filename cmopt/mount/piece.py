"""The piece that is written: a part joined to its frame, with the holes cut out."""

import numpy as np
import shapely
from shapely import Geometry, Polygon

from cmopt.arrays import Floats
from cmopt.geometry.curves import pieces
from cmopt.job.job import Job

_HOLE_STEPS = 16
"""Chords in a quarter of a hole, which then strays from its circle by a thousandth of the radius."""
_CHORD_ERROR = 1e-4
"""In minimum widths. Simplifying by so little only removes vertices that a union left on straight edges."""
_PINHOLE = 0.1
"""In minimum widths. A hole smaller than a square of this side comes from round-off, and is filled."""


def holes_at(centres: Floats, diameter: float) -> Geometry:
    """Round holes at the centres (n × 2). The chords lie outside the circles, so a pin of that size fits."""
    radius = diameter / 2 / np.cos(np.pi / 4 / _HOLE_STEPS)
    return shapely.union_all(shapely.buffer(shapely.points(centres), radius, quad_segs=_HOLE_STEPS))


def joined(job: Job, outline: Polygon, frame: Geometry, holes: Geometry) -> Polygon:
    """The union of a part's outline and its frame, less the holes.

    If that falls apart, the result is the polygon that holds most of the part.
    """
    if frame.is_empty and holes.is_empty:
        return outline
    polygons = pieces(outline.union(frame).difference(holes))
    if not polygons:
        return Polygon()
    piece = max(polygons, key=lambda polygon: polygon.intersection(outline).area)
    rings = [ring for ring in piece.interiors if Polygon(ring).area > (_PINHOLE * job.min_width) ** 2]
    return shapely.orient_polygons(Polygon(piece.exterior, rings).simplify(_CHORD_ERROR * job.min_width))
