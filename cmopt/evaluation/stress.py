"""Which cells' stresses count."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from cmopt.arrays import Floats, Ints, Mask

if TYPE_CHECKING:
    from cmopt.problem.setup import Setup

SOLID = 0.5
"""The density from which a cell counts as solid."""


def excluded_radius(setup: Setup) -> float:
    """How far the stress of a point force or a support's corner is taken to be an artefact."""
    return max(2 * setup.mesh.cell_width, 0.02 * setup.mesh.extent)


def singular_cells(setup: Setup, radius: float) -> Mask:
    """The cells whose centre is within `radius` of an active point or of the end of a support.

    The stress there grows without bound as the mesh is refined, so it says nothing about a real part.
    """
    from scipy.spatial import KDTree

    spots = setup.mesh.nodes[np.union1d(setup.active_nodes, _support_ends(setup))]
    return np.asarray(KDTree(spots).query(setup.mesh.centres, distance_upper_bound=radius)[0] <= radius)


def counted_cells(setup: Setup, density: Floats, radius: float) -> Mask:
    return (density >= SOLID) & ~singular_cells(setup, radius)


def _support_ends(setup: Setup) -> Ints:
    """Nodes where a support ends on the boundary, and supported nodes that stand alone.

    The end of a roller is left in where the boundary turns there: that is a line of symmetry meeting a free
    edge, where the stress is real and often highest.
    """
    mesh, fixed = setup.mesh, setup.fixed
    cells = mesh.cells[fixed.any(axis=1)[mesh.cells].any(axis=1)]
    edges = np.sort(np.column_stack([cells.ravel(), np.roll(cells, -1, axis=1).ravel()]), axis=1)
    edges, uses = np.unique(edges[fixed[edges].any(axis=(1, 2))], axis=0, return_counts=True)
    ends = []
    for axis in range(2):
        held = fixed[edges, axis]
        ends.append(np.setdiff1d(np.flatnonzero(fixed[:, axis]), edges[held.all(axis=1)]))
        leaving = (uses == 1) & (held.sum(axis=1) == 1)
        nodes = edges[leaving][held[leaving]]
        first, second = edges[leaving].T
        along = abs(mesh.nodes[second] - mesh.nodes[first])
        straight_on = along[:, axis] < 1e-6 * along[:, 1 - axis]
        ends.append(nodes[fixed[nodes].all(axis=1) | straight_on])
    return np.unique(np.concatenate(ends))
