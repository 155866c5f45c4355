"""A part as a cut that is a little off leaves it: with every edge further in, or further out."""

from __future__ import annotations

import shapely
from shapely import Polygon

from cmopt.errors import SolverError
from cmopt.geometry.curves import pieces
from cmopt.sizing.domain import DesignDomain

_USUAL_ERROR = 0.04
"""In walls: 0.03 mm on a printed wall of 0.8 mm, and 0.01 mm on a steel one of 0.25 mm."""
_GROUND_DEPTH = 3.0
"""In edge errors: the strip behind a support that keeps the foot from being cut. One of 2 would shrink to
exactly a line, and Shapely may then lose the whole part."""


def edge_error(site: DesignDomain) -> float:
    """The one to report: the job's tolerance, or else a usual one."""
    return site.job.wall_tolerance or float(f"{_USUAL_ERROR * site.min_width:.1g}")


def offset(site: DesignDomain, outline: Polygon, edge: float) -> Polygon:
    """The model's share. Where it meets its supports or its mirror image, it is not cut."""
    if not edge:
        return outline
    space, whole = site.space, site.space.whole(outline)
    depth = _GROUND_DEPTH * abs(edge)
    beyond = space.whole(site.obstacles).buffer(depth, cap_style="flat", join_style="mitre")
    beyond = beyond.difference(space.whole(space.room))
    if edge > 0:
        moved = whole.buffer(edge, join_style="mitre").difference(beyond)
    else:
        moved = whole.union(beyond).buffer(edge, join_style="mitre").intersection(whole)
    corners = site.bounds + [[-site.extent], [site.extent]]
    for line in space.mirrors:
        corners[int(line.side < 0), line.axis] = line.position
    if not (left := pieces(moved.intersection(shapely.box(*corners.ravel())))):
        raise SolverError("nothing is left of it")
    return shapely.orient_polygons(max(left, key=lambda piece: piece.area).simplify(space.hair / 10))
