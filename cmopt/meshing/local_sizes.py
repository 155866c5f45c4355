"""Cell sizes for a part with thin members beside large blocks: small only where it is thin or curved."""

from __future__ import annotations

import numpy as np
from scipy.spatial import KDTree
from shapely import Polygon

from cmopt.arrays import Floats, Mask
from cmopt.geometry.curves import rings, turns
from cmopt.geometry.thickness import chords
from cmopt.meshing.ring import CORNER_TURN, SEGMENT_TURN

_CELL_OVER_WIDTH = 2.0
"""A member has two cells across it. Biquadratic ones that are this many widths long still bend exactly."""
_TAPER = 1.25
"""Where a member widens by this factor within one such cell, as in a notch, its cells are half as long."""
_SIZE_STEP = 2**0.25
"""The ratio of neighbouring sizes that are tried along a curve."""


def local_cell_sizes(outline: Polygon, thinnest: float, smallest: float, largest: float) -> Floats:
    """Rows of x, y and a cell size between `smallest` and `largest`, for places on the outline.

    `thinnest` is the width of the thinnest member. A pointed tip gets no smaller cells than that member.
    """
    members = _member_widths(outline, thinnest, largest / _CELL_OVER_WIDTH)
    lengths = _CELL_OVER_WIDTH * members[:, 2] / np.where(_is_tapered(members), 2, 1)
    by_width = np.column_stack([members[:, :2], lengths])
    sizes = np.vstack(
        [by_width, *(_along_curves(ring, members, smallest, largest) for ring in rings(outline))]
    )
    # One place in each square of its own size is enough, and the smallest size goes first.
    sizes = sizes[np.argsort(sizes[:, 2], kind="stable")]
    side = 2 ** np.floor(np.log2(sizes[:, 2:] / smallest))
    squares = np.hstack([np.floor((sizes[:, :2] - outline.bounds[:2]) / (side * smallest)), side])
    return np.asarray(sizes[np.unique(squares, axis=0, return_index=True)[1]])


def _member_widths(outline: Polygon, thinnest: float, widest: float) -> Floats:
    """Rows of x, y and the width, for places on the sides of members up to `widest`."""
    found, least, reach = [np.empty((0, 3))], 0.0, 3 * thinnest
    while least < widest:
        places, _, widths = chords(outline.simplify(reach / 200), min(reach, widest))
        found.append(np.column_stack([places, widths.clip(thinnest)])[widths >= 0.9 * least])
        least, reach = reach, 3 * reach
    return np.vstack(found)


def _is_tapered(members: Floats) -> Mask:
    """For rows of x, y and a width: whether the member widens by `_TAPER` within the length of a cell."""
    places, widths = members[:, :2], members[:, 2]
    near = KDTree(places).query_ball_point(places, _CELL_OVER_WIDTH * widths)
    return np.asarray(np.array([widths[rows].max() for rows in near]) > _TAPER * widths)


def _along_curves(ring: Floats, members: Floats, smallest: float, largest: float) -> Floats:
    """Rows of x, y and a size at the vertices of curves.

    Two cells together may turn by `SEGMENT_TURN`, and by less where the member is thin beside its radius, as
    at a notch hinge. The turn is added up along the ring, so tiny edges do not pass for tight curves.
    """
    turn = turns(ring)
    turn[np.abs(turn) > CORNER_TURN] = 0.0
    stations = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(ring, axis=0, append=ring[:1]).T))])
    around = np.concatenate([stations[:-1] + lap * stations[-1] for lap in (-1, 0, 1)])
    turned = np.concatenate([[0.0], np.cumsum(np.tile(turn, 3))])
    on_curve = turn != 0
    places, at = ring[on_curve], stations[:-1][on_curve]
    width = np.full(len(places), np.inf)
    if len(members):
        distance, nearest = KDTree(members[:, :2]).query(places)
        width = members[nearest, 2] + distance
    sizes = np.full(len(places), np.inf)
    for size in largest / _SIZE_STEP ** np.arange(np.log(largest / smallest) / np.log(_SIZE_STEP)):
        angle = np.abs(
            turned[np.searchsorted(around, at + size)] - turned[np.searchsorted(around, at - size)]
        )
        sizes[(angle > SEGMENT_TURN * _SIZE_STEP) | (2 * size * angle > width)] = size / _SIZE_STEP
    return np.column_stack([places, sizes.clip(smallest)])[np.isfinite(sizes)]
