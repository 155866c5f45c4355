"""Signed distance fields, by which beams are kept inside the design space and clear of obstacles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.curves import pieces
from cmopt.job.job import Job

_GRID_STEPS = 200
"""Along the longer side of the design space. Distances from straight edges are exact on any grid."""
_GRID_MARGIN = 0.15
"""How far the grid reaches beyond the design space, as a share of its longer side. Members may swing out."""
_CHORD_ERROR = 50
"""Curves are simplified to within the minimum width over this number, since fewer vertices are faster."""


@dataclass(frozen=True, eq=False)
class DistanceField:
    """Signed distances at the nodes of a square grid. They are negative where no member may be."""

    corner: Floats
    """x and y of the lower left node."""
    spacing: float
    distance: Floats
    """Rows (along y) × columns (along x)."""

    def at(self, places: Floats) -> Floats:
        """The distances at the nodes nearest to `places` (… × 2), without interpolation."""
        nodes = np.rint((places - self.corner) / self.spacing).astype(int)
        rows, columns = self.distance.shape
        return np.asarray(self.distance[nodes[..., 1].clip(0, rows - 1), nodes[..., 0].clip(0, columns - 1)])


def distance_fields(job: Job, fixed_regions: Geometry) -> tuple[DistanceField, DistanceField]:
    """The distances from the unsupported boundary of the design space, and those from obstacles.

    The obstacles are the supports, the actuators' rods and the plinths under them, the holes that something
    passes through, and `fixed_regions`: the solid regions that stand on a clamped support.
    """
    space, spacing = job.space, job.extent / _GRID_STEPS
    low, high = np.reshape(space.room.bounds, (2, 2)) + _GRID_MARGIN * job.extent * np.array([[-1], [1]])
    x, y = np.meshgrid(*(np.arange(first, last, spacing) for first, last in zip(low, high, strict=True)))
    nodes, inside = shapely.points(x, y), shapely.intersects_xy(space.room, x, y)

    def distance(shape: Geometry) -> Floats:
        if shape.is_empty:
            return np.full(x.shape, 2 * job.extent)
        return np.asarray(shapely.distance(shape.simplify(job.min_width / _CHORD_ERROR), nodes))

    # A node outside the space lies behind whichever stretch of the boundary is nearest to it.
    nearest = distance(space.room.boundary) + job.min_width / 10
    supports = shapely.union_all([held.shape for held in space.stated])
    boundary = distance(space.room.boundary.difference(supports.buffer(space.hair)))
    boundary = np.where(~inside & (boundary <= nearest), -boundary, boundary)
    obstacles = distance(job.obstacles)
    obstacles = np.where(~inside & (obstacles <= nearest), -obstacles, obstacles)
    plinths = pieces(space.symmetric(shapely.union_all([way.plinth for way in space.ways])))
    for area in pieces(shapely.union_all([fixed_regions, job.obstacles, job.posts, *plinths])):
        edge = distance(area.boundary)
        obstacles = np.minimum(obstacles, np.where(shapely.contains_xy(area, x, y), -edge, edge))
    return DistanceField(low, spacing, boundary), DistanceField(low, spacing, obstacles)
