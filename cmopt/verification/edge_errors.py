"""A piece as a cut that is a little off leaves it: with every edge further in, or further out."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon
from shapely.ops import substring

from cmopt.errors import SolverError
from cmopt.geometry.curves import pieces
from cmopt.job.job import Job
from cmopt.problem.space import Held
from cmopt.verification.piece import Piece

_USUAL_ERROR = 0.04
"""Of the minimum width: 0.03 mm on a printed member of 0.8 mm, and 0.01 mm on a steel one of 0.25 mm."""
_STRIP = 3.0
"""In edge errors: the width of the strip behind a held edge that keeps it from moving. A strip of 2 would
shrink to exactly a line, and Shapely may then lose the whole outline."""


def edge_error(job: Job, piece: Piece) -> float:
    """The edge error to report: the job's `wall_tolerance`, or else a usual one."""
    return job.spec.wall_tolerance or float(f"{_USUAL_ERROR * minimum_width(job, piece):.1g}")


def minimum_width(job: Job, piece: Piece) -> float:
    """The job's. A drawing whose job states none may be thinner than the default."""
    is_known = job.is_designed or job.spec.states_min_thickness
    return job.min_width if is_known else min(job.min_width, piece.neck.thickness)


def with_edge_error(outline: Geometry, holds: Sequence[Held], edge: float, tolerance: float) -> Geometry:
    """The outline with every edge `edge` further out, but for those that lie against a support or a bolt."""
    if not edge:
        return outline
    held = shapely.union_all([it.shape.buffer(tolerance / 4) for it in holds if it.shape.length])
    rim = shapely.orient_polygons(outline).boundary
    against = shapely.get_parts(shapely.line_merge(rim.intersection(held), directed=True))
    strips = [_behind(line, _STRIP * abs(edge), tolerance) for line in against if line.length > 2 * tolerance]
    behind = shapely.union_all(strips)
    if edge > 0:
        moved = outline.buffer(edge, join_style="mitre").difference(behind.difference(outline))
    else:
        padded = outline.union(behind.buffer(tolerance / 2, join_style="mitre"))
        moved = padded.buffer(edge, join_style="mitre").intersection(outline)
    left = [piece for piece in pieces(moved) if piece.area > 0.1 * max(it.area for it in pieces(moved))]
    if not left:
        raise SolverError("nothing is left of it")
    return shapely.union_all(left).simplify(tolerance / 100)


def _behind(edge: LineString, width: float, tolerance: float) -> Geometry:
    """A strip on the right of an edge, where there is no material. It reaches past both ends by its width."""
    if edge.is_closed:
        return edge.buffer(width).intersection(Polygon(edge.coords))
    # The ends turn round the corners of the material by up to the tolerance, and that is cut off.
    trimmed = substring(edge, tolerance / 2, edge.length - tolerance / 2)
    vertices = shapely.get_coordinates(trimmed.simplify(tolerance / 100))
    outwards = vertices[[0, -1]] - vertices[[1, -2]]
    vertices[[0, -1]] += width * outwards / np.hypot(*outwards.T)[:, None]
    return LineString(vertices).buffer(-width, single_sided=True, join_style="mitre")
