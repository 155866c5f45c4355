"""The room that a moving piece has: its clearance, how far it leaves the design space, and what it sweeps."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.contact import edge_clearances, obstacle_edges
from cmopt.geometry.cover import boundary_edges
from cmopt.geometry.curves import pieces
from cmopt.job.job import Job
from cmopt.job.requirements.shape import Clearance
from cmopt.meshing.fitted import free_edges
from cmopt.verification.meshed_piece import MeshedPiece


@dataclass(frozen=True)
class Located:
    """A distance, and the place of the piece at rest at which it is found."""

    distance: float
    at: tuple[float, float]


class Surroundings:
    """Measures displaced states of one meshed piece."""

    def __init__(self, job: Job, meshed: MeshedPiece) -> None:
        self._job, self._meshed, space = job, meshed, job.space
        self._edges = free_edges(meshed.curved.cells, meshed.fixed())
        self._neighbourhood = max(2 * Clearance(job.setup, job.is_designed).limit, meshed.tolerance)

        strained = meshed.material
        for line in meshed.mirrors:
            strained = strained.union(shapely.transform(strained, line.reflect))
        still = meshed.outline.difference(strained.buffer(meshed.tolerance / 2))
        # Where the piece stands on a support, or has one drawn through it, the support is not in its way.
        supports = space.whole(job.obstacles)
        standing = supports.intersection(meshed.outline.buffer(meshed.tolerance))
        supports = supports.difference(standing.buffer(job.spec.min_gap))
        posts = space.whole(job.posts).difference(meshed.outline.buffer(meshed.tolerance))
        self._obstacles = np.vstack([obstacle_edges(shape) for shape in (still, supports, posts)])
        self._room = space.whole(space.allowed)
        self._voids = space.whole(space.envelope).difference(self._room)
        shapely.prepare([self._room, self._voids])

    def clearance(self, displacement: Floats) -> Located:
        """The least distance from a moving edge to any other edge or obstacle, up to the least gap."""
        nodes, reflections = self._meshed.nodes, [line.reflect for line in self._meshed.mirrors]
        reach = self._job.spec.min_gap
        least = edge_clearances(
            nodes, self._edges, displacement, reach, self._neighbourhood, reflections, self._obstacles
        )
        return self._located(least, int(least.argmin()), nodes[self._edges[:, 0]])

    def excursions(self, displacement: Floats) -> tuple[Located, Located]:
        """How far material has moved out of the room that the job leaves, and how far into a void region."""
        nodes = self._meshed.nodes
        moved, depth = nodes + displacement, np.hypot(*displacement.T)
        outside = ~shapely.intersects_xy(self._room, *moved.T) & (depth > self._meshed.tolerance)
        beyond = shapely.distance(self._room, shapely.points(moved[outside]))
        depth[outside], depth[~outside] = np.minimum(depth[outside], beyond), 0.0
        in_void = depth * shapely.contains_xy(self._voids, *moved.T)
        return self._located(depth, int(depth.argmax()), nodes), self._located(
            in_void, int(in_void.argmax()), moved
        )

    @staticmethod
    def _located(distances: Floats, index: int, places: Floats) -> Located:
        x, y = places[index].tolist()
        return Located(float(distances[index]), (x, y))


def swept(meshed: MeshedPiece, displacements: Iterable[Floats]) -> Geometry:
    """All that the strained material covers at rest, in these states (N × 2 each) and between them.

    A place that the material comes to cover is crossed by its boundary, and each edge of the boundary is
    taken to stay within the convex hull of its places in the states.
    """
    edges = boundary_edges(meshed.curved.cells)
    places = np.hstack([(meshed.nodes + moved)[edges] for moved in (0 * meshed.nodes, *displacements)])
    covered = shapely.union_all([meshed.material, *pieces(shapely.convex_hull(shapely.multipoints(places)))])
    for line in meshed.mirrors:
        covered = covered.union(shapely.transform(covered, line.reflect))
    return covered
