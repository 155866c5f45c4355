"""Transfers the problem's supports and active points to a body-fitted mesh of an outline."""

from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Polygon

from cmopt.arrays import Floats
from cmopt.geometry.curves import rings, turns
from cmopt.geometry.mesh import QuadMesh
from cmopt.meshing.fitted import curved_subdivision, support_vertices
from cmopt.meshing.outline import mesh_outline
from cmopt.outline.domain import OutlineDomain
from cmopt.problem.setup import Setup

# Lengths, in cells of the density field.
_ELEMENT_SIZE = 2.5
"""The elements are biquadratic and resolve bending, so they may be larger than the field's cells."""
_ON_SUPPORT = 0.02
"""A node this near a support is held. It is more than the error with which the outline follows an arc."""
_NEAR_SUPPORT = 0.15
"""The same inside the part, where the mesh follows a support's edge only at every second node."""
_SUPPORT_SPACING = 1.01
"""The distance between the nodes on a support's edge. It is over 1, so that no cell's side is cut in two."""
_SUPPORT_INSET = 0.5
"""Those nodes keep this far from the outline, to leave room for an element."""
_LEAST_NODE_GAP = 0.1
"""Two required nodes that are closer together than this would make a sliver."""
_HOT_SPOT_RADIUS = 2.0
"""Fillets this near a hot spot are meshed finely, because the peak moves as the mesh is refined."""

_ELEMENTS_ACROSS = 4
"""A bulky part gets no more elements than this across its mean width, to save time."""
_FILLET_TURN = np.radians(15)
"""A finely meshed fillet has a node each time it turns by this angle, which resolves its peak stress."""


def fitted_setup(
    setup: Setup, domain: OutlineDomain, outline: Polygon, hot_spots: Floats | None = None
) -> Setup:
    """The problem on a mesh that fills the outline, with nodes at the active points and along the supports.

    Fillets near the `hot_spots` (k × 2), where the stress is high, get smaller elements.
    """
    cell = domain.cell_size
    supports = support_vertices(
        outline, domain.supports, _ON_SUPPORT * cell, _SUPPORT_SPACING * cell, _SUPPORT_INSET * cell
    )
    points = _add_distinct(np.array(list(domain.points.values())), supports, _LEAST_NODE_GAP * cell)
    if hot_spots is not None:
        fillets = _fillet_vertices(outline, hot_spots, _HOT_SPOT_RADIUS * cell)
        points = _add_distinct(points, fillets, _LEAST_NODE_GAP * cell)
    mean_width = 2 * outline.area / outline.length
    size = max(_ELEMENT_SIZE * cell, mean_width / _ELEMENTS_ACROSS)
    return _on_mesh(setup, domain, outline, mesh_outline(outline, size, points=points))


def refined_setup(fitted: Setup, domain: OutlineDomain, outline: Polygon) -> Setup:
    """The problem with each element cut in four, and the new boundary nodes on the outline."""
    split = curved_subdivision(fitted.mesh, outline)
    return _on_mesh(fitted, domain, outline, QuadMesh(split.nodes, split.cells))


def _add_distinct(points: Floats, further: Floats, gap: float) -> Floats:
    """`points`, followed by those of `further` that are more than `gap` from all of `points`."""
    return np.vstack([points, further[KDTree(points).query(further)[0] > gap]])


def _fillet_vertices(outline: Polygon, hot_spots: Floats, radius: float) -> Floats:
    """The vertices near the hot spots at which the outline has turned inwards by another `_FILLET_TURN`."""
    chosen = []
    for ring in rings(outline):
        turned = np.cumsum(np.maximum(0, -turns(ring)))
        is_due = np.diff(turned // _FILLET_TURN, prepend=0) > 0
        chosen.append(ring[is_due & (KDTree(hot_spots).query(ring)[0] < radius)])
    return np.vstack(chosen)


def _on_mesh(setup: Setup, domain: OutlineDomain, outline: Polygon, mesh: QuadMesh) -> Setup:
    """`setup` with its supports and active points moved to the nodes of `mesh`, which has no void."""
    nodes, cell = shapely.points(mesh.nodes), domain.cell_size
    fixed = np.zeros(mesh.nodes.shape, dtype=bool)
    for axis, support in enumerate(domain.supports):
        inside = support.intersection(outline.buffer(-_SUPPORT_INSET * cell))
        shapely.prepare([support, inside])
        fixed[:, axis] = shapely.dwithin(support, nodes, _ON_SUPPORT * cell)
        fixed[:, axis] |= shapely.dwithin(inside, nodes, _NEAR_SUPPORT * cell)
    search = KDTree(mesh.nodes)
    dofs = tuple(replace(dof, node=int(search.query(domain.points[dof.point])[1])) for dof in setup.dofs)
    no_cells = np.zeros(len(mesh.cells), dtype=bool)
    return replace(setup, mesh=mesh, fixed=fixed, dofs=dofs, solid=no_cells, void=no_cells)
