"""How large the cells should be at each place."""

import numpy as np
import shapely
from scipy.spatial import Delaunay, KDTree

from cmopt.arrays import Floats

_GROWTH = 0.35
"""The size grows by this share of the distance from a small feature."""


class SizeField:
    """The size `largest`, except near places that ask for a smaller one.

    It grows from those `coarseness` times as fast as usual, and beyond the first cell `growth` times as fast
    as that. The first cell decides the stress in a fillet.
    """

    def __init__(
        self, places: Floats, sizes: Floats, largest: float, coarseness: float = 1.0, growth: float = 1.0
    ) -> None:
        self.largest, self._growth = largest, coarseness * _GROWTH
        self._further_growth = (growth - 1) * self._growth
        small = sizes < 0.7 * largest
        self._places, sizes = places[small], sizes[small]
        # Among places of about one size the nearest decides, so a few searches replace one for each place.
        classes = np.floor(2 * np.log2(sizes / largest) + 1e-6)
        self._classes = [
            (KDTree(self._places[classes == c]), sizes[classes == c]) for c in np.unique(classes)
        ]

    def at(self, points: Floats) -> Floats:
        result, reach = np.full(len(points), self.largest), self.largest / self._growth
        for tree, sizes in self._classes:
            distance, nearest = tree.query(points, distance_upper_bound=reach)
            size, distance = sizes[nearest.clip(max=len(sizes) - 1)], distance.clip(max=reach)
            further = self._further_growth * (distance - size).clip(0)
            result = np.minimum(result, size + self._growth * distance + further)
        return result

    def table(self, polygon: shapely.Polygon) -> Floats:
        """The field on triangles round `polygon`, a row each: three x, three y, three z, three sizes.

        It is empty if the size is the same everywhere.
        """
        if not self._classes:
            return np.empty((0, 12))
        points = np.vstack([self._quadtree_corners(polygon), self._places])
        triangles = Delaunay(points).simplices
        x, y = points[triangles].transpose(2, 0, 1)
        return np.hstack([x, y, np.zeros_like(x), self.at(points)[triangles]])

    def _quadtree_corners(self, polygon: shapely.Polygon) -> Floats:
        """The corners of squares that are halved until the size varies little across those in the polygon."""
        low, high = np.reshape(polygon.bounds, (2, 2))
        half = 0.55 * (high - low).max()
        centres = ((low + high) / 2)[None]
        signs = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        places = KDTree(self._places)
        corners = []
        while len(centres):
            corners.append((centres[:, None] + half * signs).reshape(-1, 2))
            varies = places.query(centres)[0] < 1.5 * half + self.largest / self._growth
            centres = centres[varies & (half > self.at(centres))]
            centres = centres[shapely.dwithin(polygon, shapely.points(centres), 1.5 * half)]
            half /= 2
            centres = (centres[:, None] + half * signs).reshape(-1, 2)
        return np.unique(np.vstack(corners).round(12), axis=0)


def expected_cells(polygon: shapely.Polygon, table: Floats, largest: float) -> float:
    """About how many squares of the tabulated sizes fill the polygon."""
    x, y, sizes = table[:, 0:3], table[:, 3:6], table[:, 9:12]
    areas = np.abs((x[:, 1] - x[:, 0]) * (y[:, 2] - y[:, 0]) - (x[:, 2] - x[:, 0]) * (y[:, 1] - y[:, 0])) / 2
    inside = shapely.contains_xy(polygon, x.mean(axis=1), y.mean(axis=1))
    extra = areas * (sizes.mean(axis=1) ** -2 - largest**-2)
    return float(polygon.area / largest**2 + extra[inside].sum())
