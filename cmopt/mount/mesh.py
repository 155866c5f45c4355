"""A part's own mesh, carried on into its frame. Two solves then differ by the frame alone."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, Polygon

from cmopt.arrays import Floats, Ints
from cmopt.errors import InputError
from cmopt.geometry.cover import boundary_edges
from cmopt.geometry.curves import pieces
from cmopt.geometry.mesh import QuadMesh
from cmopt.geometry.refine import corner_sines
from cmopt.gmsh_call import GmshFailure
from cmopt.meshing.boundary import Boundary
from cmopt.meshing.quadrilaterals import mesh_boundary
from cmopt.meshing.ring import HOLE_SEGMENTS
from cmopt.meshing.sizes import SizeField
from cmopt.part.job.solid import Solid

_TOUCH = 0.01
"""In walls: places closer than this are one place."""
_RETRIES = ((1.0, False), (1.0, True), (0.6, True))
"""A share of the cells' size, and whether the mesher is to be cautious."""


@dataclass(frozen=True, eq=False)
class _Seamed(Boundary):
    """A boundary that gets no nodes of its own on the `seam`, where the part's are its pinned vertices."""

    seam: Geometry

    def segment_ends(self, field: SizeField, hole_segments: int) -> list[Floats]:
        kept = []
        for ring, ends in zip(self.rings, super().segment_ends(field, hole_segments), strict=True):
            pinned = np.isin(ends, ring.stations[np.append(ring.pinned, True)])
            kept.append(ends[pinned | ~shapely.intersects_xy(self.seam, ring.at(ends, original=True))])
        return kept


def grown_mesh(solid: Solid, outline: Polygon, size: float) -> QuadMesh | None:
    """The solid's nodes and cells first, and then cells of `size` in the rest of the outline, if it can."""
    touch, mesh = _TOUCH * solid.site.min_width, solid.mesh
    rest = (
        outline.difference(solid.meshed).buffer(-touch, join_style="mitre").buffer(touch, join_style="mitre")
    )
    sides = _sides(mesh)
    on_rest = shapely.dwithin(rest, shapely.points(mesh.nodes[sides]), 2 * touch).all(axis=1)
    # A fillet of the frame may run out along a cell of the part, and its thin tail is left off.
    free = shapely.linestrings(mesh.nodes[sides[~on_rest]])
    tails = free[shapely.length(shapely.intersection(free, rest.buffer(touch))) > 5 * touch]
    rest = rest.difference(shapely.union_all(shapely.buffer(tails, solid.site.fillet, cap_style="flat")))
    for piece in (piece for piece in pieces(rest) if piece.area > solid.site.min_width**2):
        its = sides[on_rest & shapely.dwithin(piece, shapely.points(mesh.nodes[sides[:, 1]]), 2 * touch)]
        if not len(its) or (grown := _joined(mesh, its, piece, size, touch)) is None:
            return None
        mesh = grown
    return mesh


def _sides(mesh: QuadMesh) -> Ints:
    """The rim in pairs of edges, three nodes each. The mesher makes its cells by cutting larger ones."""
    edges = boundary_edges(mesh.cells)
    following = np.zeros(len(mesh.nodes), dtype=np.int64)
    following[edges[:, 0]] = edges[:, 1]
    first = edges[np.isin(edges[:, 0], mesh.cells[:, 0])]
    return np.column_stack([first, following[first[:, 1]]])


def _joined(mesh: QuadMesh, sides: Ints, piece: Polygon, size: float, touch: float) -> QuadMesh | None:
    corners = mesh.nodes[np.unique(sides[:, ::2])]
    seam = shapely.multilinestrings(mesh.nodes[sides])
    plain = Boundary.of(_through(piece, corners, touch), corners, 4 * touch)
    near = piece.boundary.intersection(seam.buffer(2 * touch)).union(seam).buffer(2 * touch)
    shared = np.unique(sides)
    for share, cautious in _RETRIES:
        coarse = 2 * share * size / plain.scale
        boundary = _Seamed(**{name: getattr(plain, name) for name in plain.__dataclass_fields__}, seam=near)
        with suppress(GmshFailure, InputError):
            added = mesh_boundary(boundary.pinned(coarse, False), coarse, cautious, HOLE_SEGMENTS)
            rim = np.unique(boundary_edges(added.cells))
            twins = KDTree(added.nodes[rim]).query(mesh.nodes[shared])[1]
            own = np.setdiff1d(np.arange(len(added.nodes)), rim[twins])
            numbers = np.zeros(len(added.nodes), dtype=np.int64)
            numbers[own], numbers[rim[twins]] = len(mesh.nodes) + np.arange(len(own)), shared
            both = QuadMesh(
                np.vstack([mesh.nodes, added.nodes[own]]), np.vstack([mesh.cells, numbers[added.cells]])
            )
            closed = not np.isin(sides[:, 1], boundary_edges(both.cells)).any()
            if closed and corner_sines(both.nodes, both.cells).min() > 0:
                return both
    return None


def _through(piece: Polygon, corners: Floats, touch: float) -> Polygon:
    """With these as vertices, in place of any that lie just beside them."""
    return shapely.remove_repeated_points(
        shapely.snap(piece.simplify(touch / 10), shapely.multipoints(corners), 4 * touch)
    )
