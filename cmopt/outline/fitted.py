"""The problem on a body-fitted mesh of an outline."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Polygon

from cmopt.arrays import Floats, Ints
from cmopt.geometry.cover import boundary_edges
from cmopt.geometry.curves import pieces, rings
from cmopt.geometry.mesh import QuadMesh
from cmopt.geometry.refine import corner_sines, refine
from cmopt.meshing.outline import mesh_outline
from cmopt.outline.layout import Layout
from cmopt.problem.setup import Setup

# Lengths, in cells of the density field.
_CELL_SIZE = 2.5
_ON_SUPPORT = 0.02
_NEAR_SUPPORT = 0.15

_FILLET_TURN = np.radians(15)


def fitted_setup(setup: Setup, layout: Layout, outline: Polygon, hot: Floats | None = None) -> Setup:
    """`setup` on a mesh that fills the outline, with nodes at the points and at the ends of the supports.

    Fillets near the `hot` places get smaller cells.
    """
    points = np.vstack([*layout.points.values(), _support_nodes(layout, outline)])
    if hot is not None:
        extra = _fillet_nodes(outline, hot, 2 * layout.cell)
        points = np.vstack([points, extra[KDTree(points).query(extra)[0] > layout.cell / 10]])
    mean_width = 2 * outline.area / outline.length
    size = max(_CELL_SIZE * layout.cell, mean_width / 4)
    return _on_mesh(setup, layout, outline, mesh_outline(outline, size, points=points))


def refined_setup(fitted: Setup, layout: Layout, outline: Polygon) -> Setup:
    """Each cell split in four, with the new boundary nodes moved from the chords to the outline."""
    mesh = refine(fitted.mesh)
    rim = np.unique(boundary_edges(mesh.cells))
    new = rim[rim >= len(fitted.mesh.nodes)]
    lines = shapely.shortest_line(outline.boundary, shapely.points(mesh.nodes[new]))
    nodes = mesh.nodes.copy()
    nodes[new] = shapely.get_coordinates(lines)[::2]
    least = corner_sines(mesh.nodes, mesh.cells).min(axis=1) / 4
    while (spoilt := mesh.cells[corner_sines(nodes, mesh.cells).min(axis=1) < least]).size:
        nodes[spoilt] = mesh.nodes[spoilt]
    return _on_mesh(fitted, layout, outline, QuadMesh(nodes, mesh.cells))


def free_edges(fitted: Setup) -> Ints:
    """The edges of the boundary that no support holds."""
    edges = boundary_edges(fitted.mesh.cells)
    return np.asarray(edges[~fitted.fixed[edges].all(axis=1).any(axis=1)])


def _fillet_nodes(outline: Polygon, hot: Floats, reach: float) -> Floats:
    """A vertex wherever the outline has turned inwards by another `_FILLET_TURN`, near the hot places."""
    chosen = []
    for ring in rings(outline):
        ahead = (np.roll(ring, -1, axis=0) - ring) @ [1, 1j]
        turned = np.cumsum(np.maximum(0, -np.angle(ahead / np.roll(ahead, 1))))
        due = np.diff(turned // _FILLET_TURN, prepend=0) > 0
        chosen.append(ring[due & (KDTree(hot).query(ring)[0] < reach)])
    return np.vstack(chosen)


def _on_mesh(setup: Setup, layout: Layout, outline: Polygon, mesh: QuadMesh) -> Setup:
    nodes = shapely.points(mesh.nodes)
    fixed = np.zeros(mesh.nodes.shape, dtype=bool)
    for axis, held in enumerate(layout.held):
        # Inside the part, the mesh follows a support's edge only at every second node.
        inside = held.intersection(outline.buffer(-layout.cell / 2))
        shapely.prepare([held, inside])
        fixed[:, axis] = shapely.dwithin(held, nodes, _ON_SUPPORT * layout.cell)
        fixed[:, axis] |= shapely.dwithin(inside, nodes, _NEAR_SUPPORT * layout.cell)
    search = KDTree(mesh.nodes)
    dofs = tuple(replace(dof, node=int(search.query(layout.points[dof.point])[1])) for dof in setup.dofs)
    nothing = np.zeros(len(mesh.cells), dtype=bool)
    return replace(setup, mesh=mesh, fixed=fixed, dofs=dofs, solid=nothing, void=nothing)


def _support_nodes(layout: Layout, outline: Polygon) -> Floats:
    """Places that make the mesh follow the supports: their ends, their pins, and their edges inside."""
    hair = _ON_SUPPORT * layout.cell / 10
    rim, inside = outline.boundary, outline.buffer(-layout.cell / 2)
    ends: list[shapely.Geometry] = []
    within: list[shapely.Geometry] = []
    for held in layout.held:
        for part in shapely.get_parts(held):
            if part.geom_type == "Point":
                (ends if part.dwithin(rim, hair) else within).append(part.intersection(outline.buffer(hair)))
                continue
            edge = shapely.segmentize(part.boundary if pieces(part) else part, 1.01 * layout.cell)
            within.append(shapely.extract_unique_points(edge).intersection(inside))
        ends.append(shapely.line_merge(rim.intersection(held.buffer(hair))).boundary)

    chosen = list(layout.points.values())
    corners = shapely.get_coordinates(rim)
    for place in shapely.get_coordinates([*ends, *within]):
        # The mesher keeps the outline's own corners, and a node just beside one would make a sliver.
        gaps = np.hypot(*(corners - place).T)
        if gaps.min() < layout.cell / 10:
            place = corners[gaps.argmin()]
        if np.hypot(*(np.array(chosen) - place).T).min() > layout.cell / 10:
            chosen.append(place)
    return np.array(chosen[len(layout.points) :]).reshape(-1, 2)
