"""Meshes a polygon with holes with quadrilaterals."""

from __future__ import annotations

import math

import numpy as np
import shapely
from numpy.typing import ArrayLike

from cmopt.arrays import Floats
from cmopt.errors import InputError
from cmopt.geometry.mesh import QuadMesh
from cmopt.gmsh_call import GmshFailure
from cmopt.meshing.boundary import Boundary, snap
from cmopt.meshing.quadrilaterals import mesh_boundary, require_few_enough
from cmopt.meshing.ring import HOLE_SEGMENTS


def mesh_outline(
    polygon: shapely.Polygon,
    cell_size: float,
    *,
    points: ArrayLike = (),
    graded: bool = False,
    coarse_holes: bool = False,
    may_grade: bool = True,
    coarseness: float = 1.0,
    local_sizes: Floats | None = None,
    growth: float = 1.0,
) -> QuadMesh:
    """Convex quadrilaterals with sides of about `cell_size` that fill the polygon.

    Corners become nodes, and finely drawn curves are followed by nodes at the cells' own spacing. Cells are
    smaller only at tight curves and short edges. The same shape gives the same mesh in any unit of length.

    Each of `points` (K × 2) in or on the polygon becomes a node exactly; those outside do not.

    With `graded`, every vertex becomes a node, so the mesh covers exactly the polygon. Each of its edges
    is at least two cell edges, and the cells grow from there up to `cell_size`.

    It falls back on that if the plain way fails, unless it `may_grade` not: a finely drawn outline would
    then get very many cells.

    A curved hole gets at least 16 edges, or with `coarse_holes` as few as 12. The cells at tight curves
    are `coarseness` times as large as usual, which suits a mesh whose cells will be curved.

    Each row of `local_sizes` is x, y and a smaller cell size that is wanted there. With those, the cells
    grow `growth` times as fast as usual beyond the first.
    """
    require_sound(polygon)
    if not (math.isfinite(cell_size) and cell_size > 0):
        raise InputError(f"cell_size must be a positive length, not {cell_size:g}.")
    require_few_enough(max(polygon.area / cell_size / cell_size, polygon.length / cell_size))

    # A point on a true arc lies a little outside the chords that stand for it.
    reach = 0.0 if graded else min(cell_size, math.sqrt(polygon.area)) / 20
    boundary = Boundary.of(polygon, np.asarray(points, dtype=np.float64).reshape(-1, 2), reach)
    if local_sizes is not None:
        boundary = boundary.with_sizes(local_sizes[:, :2], 2 * local_sizes[:, 2], growth)
    size = float(snap(np.array(min(2 * cell_size / boundary.scale, 1.0))))
    for every_vertex, cautious in dict.fromkeys(
        [(graded, False), (graded, True), (graded or may_grade, True)]
    ):
        try:
            return mesh_boundary(
                boundary.pinned(size, every_vertex),
                size,
                cautious,
                0 if coarse_holes else HOLE_SEGMENTS,
                coarseness,
            )
        except GmshFailure as failure:
            cause = str(failure)
    raise InputError(
        f"The outline could not be meshed ({cause}). "
        "Remove its slivers and hairline gaps, or try another cell_size."
    )


def require_sound(polygon: shapely.Polygon) -> None:
    if not isinstance(polygon, shapely.Polygon) or polygon.is_empty:
        raise InputError("The outline must be one polygon, which may have holes.")
    if not polygon.is_valid:
        raise InputError(
            f"The outline is not a sound polygon ({shapely.is_valid_reason(polygon)}). "
            "Its edges must not cross, and its holes must lie inside it and apart from each other."
        )
    if not polygon.boundary.is_simple:
        raise InputError(
            "A hole touches the outline or another hole at a point. Join them or move them apart."
        )
