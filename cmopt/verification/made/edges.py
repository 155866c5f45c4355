"""The errors of a meshed piece's free edges, and how its mesh moves with them.

The errors are a linear function of independent standard normal variables. The first is the error that all
edges share. The others are white noise along each edge, which a Gaussian kernel smooths to the correlation
of `job/variation.py`. An *edge* is a closed ring of the outline.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

from cmopt.arrays import Floats, Ints
from cmopt.geometry.cover import boundary_edges
from cmopt.geometry.curves import pieces
from cmopt.job.variation import Variation
from cmopt.verification.meshed_piece import MeshedPiece

_NOISE_SPACING = 0.4
"""In correlation lengths. Closer variables change the correlation by less than a thousandth."""
_STRAIGHT = 0.25
"""Two sides of a node count as one line if their normals' second singular value is below this share of the
first. A mitre at a sharper tip would be long, and the tip bears nothing."""
_DEPENDENT = 1e-6
"""Smaller singular values, relative to the largest, belong to a pad that has too few inner nodes to move."""


class FreeEdges:
    """The n nodes of a whole piece's mesh that lie on a free edge. Each MPI rank has them all.

    The edges against a support stay where they are, and so do the rims of pin holes, which the pins locate.
    """

    def __init__(self, meshed: MeshedPiece, variation: Variation) -> None:
        self._meshed, self.variation, places = meshed, variation, meshed.nodes
        sides = boundary_edges(meshed.curved.cells)
        is_held = meshed.supported.any(axis=1)
        for pad in (it for it in meshed.pads.values() if it.is_hole):
            is_held[pad.nodes] = True
        is_free = ~is_held[sides].all(axis=1)
        self.sides: Ints = sides[is_free]
        """The straight pieces of the free edges, as pairs of nodes with the material on their left."""
        self.nodes: Ints = np.unique(self.sides)
        self._is_inner = ~is_held
        """By node: whether it is neither held nor on an edge, so that it follows its neighbours."""
        self._is_inner[sides] = False

        leaving, arriving = np.zeros((2, len(places)), dtype=np.int64)
        leaving[sides[:, 0]] = arriving[sides[:, 1]] = np.arange(len(sides))
        around = np.column_stack([arriving[self.nodes], leaving[self.nodes]])
        self.neighbours: Ints = np.column_stack([sides[around[:, 0], 0], sides[around[:, 1], 1]])
        """n × 2: the node before each along its edge, and the one after."""
        along = np.diff(places[sides], axis=1)[:, 0]
        normals = along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]
        # A unit error moves each free side of a node outwards by 1, and a held side by nothing.
        self._outwards = (np.linalg.pinv(normals[around], _STRAIGHT) @ is_free[around][..., None])[..., 0]

    @cached_property
    def errors(self) -> Floats:
        """n × K: how far each node's edge lies outside its drawing, for a unit of each of K variables."""
        rings = shapely.get_rings(pieces(self._meshed.outline))
        points, length = shapely.points(self._meshed.nodes[self.nodes]), self.variation.correlation_length
        nearest, columns = shapely.STRtree(rings).nearest(points), [np.ones((len(points), 1))]
        for number in np.unique(nearest):
            ring, own = rings[number], nearest == number
            count = max(4, math.ceil(ring.length / (_NOISE_SPACING * length)))
            turns = shapely.line_locate_point(ring, points[own], normalized=True)[:, None]
            apart = ring.length * ((turns - np.arange(count) / count + 0.5) % 1 - 0.5)
            kernel = np.exp(-2 * (apart / length) ** 2)
            kernel = kernel[:, kernel.max(axis=0) > 1e-3]  # a ring may mostly run round the unstrained frame
            columns.append(np.zeros((len(points), kernel.shape[1])))
            columns[-1][own] = kernel / np.linalg.norm(kernel, axis=1, keepdims=True)
        return self.variation.edge_deviation * np.hstack(columns)

    def mesh_motion(self, errors: Floats) -> Floats:
        """N × 2: how far all nodes move for these errors of the edge nodes (n)."""
        motion, (inner, coupling, solver) = np.zeros(self._meshed.nodes.shape), self._smoothing
        motion[self.nodes] = errors[:, None] * self._outwards
        motion[inner] = solver.solve(coupling @ motion)
        measures, cancelling = self._pad_terms
        return np.asarray(motion - (cancelling @ (motion.ravel() @ measures)).reshape(-1, 2))

    def by_errors(self, by_motion: Floats) -> Floats:
        """n × k: derivatives by the edge nodes' errors, from those by all nodes' motion (N × 2 × k)."""
        (inner, coupling, solver), (measures, cancelling) = self._smoothing, self._pad_terms
        count, flat = len(by_motion), by_motion.reshape(2 * len(by_motion), -1)
        by_node = (flat - measures @ (cancelling.T @ flat)).reshape(count, -1)
        total = (by_node + coupling.T @ solver.solve(by_node[inner])).reshape(by_motion.shape)
        return np.asarray(np.einsum("nak,na->nk", total[self.nodes], self._outwards))

    @cached_property
    def _smoothing(self) -> tuple[Ints, sparse.csr_array, SuperLU]:
        """The inner nodes, and the two sides of the equations that put each at the mean of its neighbours.

        Near neighbours count most, so that the nodes within a thin member stay evenly spaced across it.
        """
        cells, places = self._meshed.curved.cells, self._meshed.nodes
        first, second = cells.ravel(), np.roll(cells, -1, axis=1).ravel()
        weights = 1 / ((places[first] - places[second]) ** 2).sum(axis=1)
        links = sparse.csr_array((weights, (first, second)), shape=(len(places), len(places)))
        links, inner = links + links.T, np.flatnonzero(self._is_inner)
        laplacian = (sparse.diags_array(links.sum(axis=1)) - links)[inner][:, inner]
        on_edges = sparse.diags_array((~self._is_inner).astype(float))
        return inner, (links @ on_edges)[inner], splu(laplacian.tocsc(), "MMD_AT_PLUS_A")

    @cached_property
    def _pad_terms(self) -> tuple[Floats, Floats]:
        """The weights of each pad's shift, turn and dilation, and the inner nodes' motions that cancel them.

        A pad is the solid patch round one of the job's points. The point moves with the mean of the pad's
        nodes, so it would otherwise shift with the pad's edges.
        """
        measures = np.zeros((len(self._meshed.pads), 4, *self._meshed.nodes.shape))
        for own, pad in zip(measures, self._meshed.pads.values(), strict=True):
            own[0, pad.nodes, 0] = own[1, pad.nodes, 1] = pad.weights
            own[2, pad.nodes], own[3, pad.nodes] = pad.turning[:, ::-1] * [-1, 1], pad.turning
        rows = measures.reshape(4 * len(measures), -1)
        return rows.T, np.linalg.pinv(rows * self._is_inner.repeat(2), _DEPENDENT)
