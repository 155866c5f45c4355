"""The problem on a body-fitted mesh of an outline."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Polygon

from cmopt.arrays import Floats
from cmopt.geometry.curves import rings
from cmopt.geometry.mesh import QuadMesh
from cmopt.meshing.fitted import curved_subdivision, support_vertices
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
    cell = layout.cell
    supports = support_vertices(outline, layout.held, _ON_SUPPORT * cell, 1.01 * cell, inset=cell / 2)
    points = _joined(np.array(list(layout.points.values())), supports, cell / 10)
    if hot is not None:
        points = _joined(points, _fillet_nodes(outline, hot, 2 * cell), cell / 10)
    mean_width = 2 * outline.area / outline.length
    size = max(_CELL_SIZE * layout.cell, mean_width / 4)
    return _on_mesh(setup, layout, outline, mesh_outline(outline, size, points=points))


def refined_setup(fitted: Setup, layout: Layout, outline: Polygon) -> Setup:
    """Each cell split in four, with the new boundary nodes moved from the chords to the outline."""
    split = curved_subdivision(fitted.mesh, outline)
    return _on_mesh(fitted, layout, outline, QuadMesh(split.nodes, split.cells))


def _joined(points: Floats, further: Floats, gap: float) -> Floats:
    """`points`, and those of `further` that are more than `gap` from all of them."""
    return np.vstack([points, further[KDTree(points).query(further)[0] > gap]])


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
