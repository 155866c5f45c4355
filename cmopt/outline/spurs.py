"""Dead ends: what is left of a member so faint that the contour broke it. They carry no load."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, Polygon

from cmopt.geometry.curves import resampled, rings
from cmopt.outline.layout import Layout

_WIDEST_ROOT = 4.0
"""In cells of the density field."""
_SLENDERNESS = 2.0
"""The way round a spur over the way across its root. A right-angled corner has 1.4."""


def spurs(outline: Polygon, layout: Layout) -> Geometry:
    """The slender stubs that end at no support, point or solid region."""
    spacing = layout.cell / 2
    holes = [Polygon(hole).point_on_surface() for hole in outline.interiors]
    anchors = shapely.union_all([*layout.held, layout.pads, layout.solid, *holes])
    shapely.prepare(anchors)
    inside = outline.buffer(spacing / 10)
    shapely.prepare(inside)
    found = []
    for rough in rings(outline):
        ring = resampled(rough, spacing)
        pairs = KDTree(ring).query_pairs(
            max(_WIDEST_ROOT * layout.cell, 2 * layout.thinnest), output_type="ndarray"
        )
        first, last = np.vstack([pairs, pairs[:, ::-1]]).T
        steps = (last - first) % len(ring)
        anchored = np.cumsum(np.tile(shapely.dwithin(anchors, shapely.points(ring), spacing), 2))
        excess = (steps - 2) * spacing - _SLENDERNESS * np.hypot(*(ring[first] - ring[last]).T)
        likely = np.flatnonzero((excess > 0) & (anchored[first + steps] == anchored[first]))
        roots = shapely.linestrings(np.stack([ring[first[likely]], ring[last[likely]]], axis=1))
        likely = likely[shapely.covers(inside, roots) & (steps[likely] < len(ring) - 4 * _WIDEST_ROOT)]
        taken = np.zeros(len(ring), dtype=bool)
        for pair in likely[np.argsort(-steps[likely], kind="stable")]:
            around = (first[pair] + np.arange(steps[pair] + 1)) % len(ring)
            if taken[around].any():
                continue
            stub = Polygon(ring[around])
            if stub.is_valid and stub.exterior.is_ccw and not anchors.intersects(stub):
                taken[around] = True
                found.append(stub.buffer(spacing / 2))
    return shapely.union_all(found)
