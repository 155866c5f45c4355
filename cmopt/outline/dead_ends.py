"""Finds dead ends: the stubs of members so faint that the contour broke them. They carry no load."""

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, Polygon

from cmopt.geometry.curves import resampled, rings
from cmopt.outline.domain import OutlineDomain

# Lengths, in cells of the density field.
_WIDEST_ROOT = 4.0
"""A broken member is faint and therefore narrow, so a stub with a wider root is kept."""
_SPACING = 0.5
"""The boundary is sampled this finely, so that even the narrowest member has a vertex at its end."""

_SLENDERNESS = 2.0
"""The least ratio of the way round a stub to the way across its root. A right-angled corner has 1.4."""
_FEWEST_VERTICES_LEFT = 4 * _WIDEST_ROOT
"""This many vertices of a curve must lie outside a stub, or the whole curve could pass as one."""


def dead_ends(outline: Polygon, domain: OutlineDomain) -> Geometry:
    """The slender stubs of the outline that hold no support, pad, solid region or hole.

    A stub is a stretch of the boundary that a short chord through the material, its root, cuts off.
    """
    spacing = _SPACING * domain.cell_size
    widest_root = max(_WIDEST_ROOT * domain.cell_size, 2 * domain.min_width)
    holes = [Polygon(hole).point_on_surface() for hole in outline.interiors]
    needed = shapely.union_all([*domain.supports, domain.pads, domain.solid_region, *holes])
    # A root ends on the boundary, so it counts as inside only in a slightly enlarged outline.
    material = outline.buffer(spacing / 10)
    shapely.prepare([needed, material])
    stubs = []
    for rough in rings(outline):
        ring = resampled(rough, spacing)
        pairs = KDTree(ring).query_pairs(widest_root, output_type="ndarray")
        first, last = np.vstack([pairs, pairs[:, ::-1]]).T
        steps = (last - first) % len(ring)
        # The count runs twice round the curve, since a stub may pass the curve's first vertex.
        needed_so_far = np.cumsum(np.tile(shapely.dwithin(needed, shapely.points(ring), spacing), 2))
        # One step at each end is discounted, so that a small bump is no stub.
        is_slender = (steps - 2) * spacing > _SLENDERNESS * np.hypot(*(ring[first] - ring[last]).T)
        candidates = np.flatnonzero(is_slender & (needed_so_far[first + steps] == needed_so_far[first]))
        roots = shapely.linestrings(np.stack([ring[first[candidates]], ring[last[candidates]]], axis=1))
        leaves_enough = steps[candidates] < len(ring) - _FEWEST_VERTICES_LEFT
        candidates = candidates[shapely.covers(material, roots) & leaves_enough]

        # The longest come first, so that each stub is cut off at its base.
        is_taken = np.zeros(len(ring), dtype=bool)
        for pair in candidates[np.argsort(-steps[candidates], kind="stable")]:
            around = (first[pair] + np.arange(steps[pair] + 1)) % len(ring)
            if is_taken[around].any():
                continue
            stub = Polygon(ring[around])
            if stub.is_valid and stub.exterior.is_ccw and not needed.intersects(stub):
                is_taken[around] = True
                stubs.append(stub.buffer(spacing / 2))
    return shapely.union_all(stubs)
