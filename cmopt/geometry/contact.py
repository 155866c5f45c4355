"""How near the boundary of a moving part comes to itself, to its mirror images and to fixed obstacles.

The solvers let members pass through each other, so this is checked afterwards.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats, Ints
from cmopt.geometry.curves import pieces, rings

_FACING = -0.3
"""The cosine between two edges' normals, below which they face each other across a gap."""


def obstacle_edges(shape: Geometry) -> Floats:
    """The edges (E × 2 × 2) of areas, with the material on their left. A line has an edge for each side."""
    curves = [np.vstack([ring, ring[:1]]) for ring in rings(shape)]
    for part in shapely.get_parts(shapely.get_parts(shape)):
        if not pieces(part) and part.length:
            curves += [shapely.get_coordinates(part), shapely.get_coordinates(part)[::-1]]
    edges = np.vstack([np.empty((0, 2, 2)), *(np.stack([it[:-1], it[1:]], axis=1) for it in curves)])
    return np.asarray(edges[(edges[:, 0] != edges[:, 1]).any(axis=1)])


def edge_clearances(
    nodes: Floats,
    edges: Ints,
    displacement: Floats,
    reach: float,
    neighbourhood: float,
    reflections: Sequence[Callable[[Floats], Floats]] = (),
    obstacles: Floats | None = None,
) -> Floats:
    """For each boundary edge: its least distance from an edge that faces it, up to `reach`. 0 if they cross.

    `edges` are pairs of `nodes` with the material on their left, and `obstacles` are `obstacle_edges`. Each
    of the `reflections` gives a mirror image of the part. Edges that are within `neighbourhood` of each other
    at rest, such as those of one corner, count only if they cross, and not at all if they touch at rest.
    """
    at_rest, moved = nodes[edges], (nodes + displacement)[edges]
    fixed = np.empty((0, 2, 2)) if obstacles is None else obstacles
    others_at_rest, others = (
        np.concatenate([own, *(reflect(own)[:, ::-1] for reflect in reflections), fixed])
        for own in (at_rest, moved)
    )
    lines = shapely.linestrings(others)
    boxes = shapely.box(*(moved.min(axis=1) - reach).T, *(moved.max(axis=1) + reach).T)
    first, second = shapely.STRtree(lines).query(boxes)
    ends = others @ [1, 1j]
    outward = -1j * np.diff(ends, axis=1)[:, 0]
    outward /= np.abs(outward)
    is_ahead = ((ends[second] - ends[first]).sum(axis=1) * outward[first].conj()).real > 0
    is_ahead &= ((ends[first] - ends[second]).sum(axis=1) * outward[second].conj()).real > 0
    faces = is_ahead & ((outward[first] * outward[second].conj()).real < _FACING)
    crosses = _straddles(ends[first], ends[second]) & _straddles(ends[second], ends[first])
    first, second, crosses = (column[faces | crosses] for column in (first, second, crosses))

    resting = shapely.linestrings(others_at_rest)
    before = shapely.distance(resting[first], resting[second])
    counted = before > np.where(crosses, 1e-3 * neighbourhood, neighbourhood)
    first, second = first[counted], second[counted]
    least = np.full(len(edges), reach, dtype=float)
    np.minimum.at(least, first, shapely.distance(lines[first], lines[second]))
    return least


def _straddles(edge: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Whether the ends of `other` lie on opposite sides of the line of `edge`. Both are complex: E × 2."""
    sides = ((other - edge[:, :1]) * np.diff(edge, axis=1).conj()).imag
    return np.asarray(sides[:, 0] * sides[:, 1] < 0)
