"""Rounds the sharp inside corners of an outline, at which an elastic model's stress would have no bound."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry, Polygon

from cmopt.arrays import Floats, Mask
from cmopt.geometry.curves import pieces, rings, turns
from cmopt.meshing.ring import CORNER_TURN

_CHORD_TURN = np.radians(6)
"""The turn from one chord of a fillet to the next. The chords then stray by 0.1 % of the radius."""
_SHARE_OF_AN_EDGE = 0.45
"""A fillet may take this much of the way to the next corner, so that two fillets never meet."""
_LEAST_RADIUS = 0.3
"""Of the radius that is asked for. A corner with less room is a step too small for any tool to cut."""
_KINK_TURN = np.radians(10)
"""A vertex that turns by less raises the stress of a thin member by only a few per cent."""
_FEATHER_ANGLE = np.radians(10)
"""A tip that is sharper than this cannot be relied on to get sound cells."""


def sharp_corners(outline: Geometry) -> Floats:
    """The sharp inside corners of an outline: n × 2."""
    return np.vstack([ring[_is_corner(outline, ring) & (turns(ring) < 0)] for ring in rings(outline)])


def feather_edges(shape: Geometry) -> Floats:
    """The vertices at which a shape thins out to nothing, as a fillet does that is cut along its tangent."""
    return np.vstack([ring[turns(ring) > np.pi - _FEATHER_ANGLE] for ring in rings(shape)])


def are_on_thin_members(outline: Geometry, corners: Floats) -> Mask:
    """Whether the material behind each of these vertices is thinner than the vertex's edges are long."""
    thin = np.vstack([ring[_is_on_a_thin_member(outline, ring)] for ring in rings(outline)])
    return np.isin(corners @ [1, 1j], thin @ [1, 1j])


def _is_on_a_thin_member(outline: Geometry, ring: Floats) -> Mask:
    ahead = (np.roll(ring, -1, axis=0) - ring) @ [1, 1j]
    turn, shorter = turns(ring), np.minimum(np.abs(ahead), np.roll(np.abs(ahead), 1))
    inward = 1j * np.exp(1j * (np.angle(ahead) - turn / 2)) * shorter
    probes = (
        ring[:, None] + np.array([1e-3, 1])[:, None] * np.column_stack([inward.real, inward.imag])[:, None]
    )
    is_thin = turn < -_KINK_TURN
    is_thin[is_thin] = shapely.intersects(outline.boundary, shapely.linestrings(probes[is_thin]))
    return is_thin


def _is_corner(outline: Geometry, ring: Floats) -> Mask:
    """A vertex of a coarsely drawn arc is a corner too, if the member is thin beside the arc's chords."""
    return (np.abs(turns(ring)) > CORNER_TURN) | _is_on_a_thin_member(outline, ring)


def with_fillets(outline: Geometry, radius: float, spared: Geometry) -> tuple[Geometry, Floats]:
    """The outline with fillets of this radius in its sharp inside corners, and those corners (n × 2).

    Corners within two radii of the shape `spared` stay sharp.
    """
    polygons, corners = [], [np.empty((0, 2))]
    for piece in pieces(outline):
        rounded, found = zip(
            *(_rounded(ring, _is_corner(piece, ring), radius, spared) for ring in rings(piece)), strict=True
        )
        polygons.append(shapely.make_valid(Polygon(rounded[0], rounded[1:]), method="structure"))
        corners += found
    return shapely.union_all(polygons), np.vstack(corners)


def _rounded(ring: Floats, is_corner: Mask, radius: float, spared: Geometry) -> tuple[Floats, Floats]:
    """The ring with its fillets, and the corners that they replace."""
    turn = turns(ring)
    closed = np.vstack([ring, ring[:1]])
    stations = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(closed, axis=0).T))])
    length, corners = stations[-1], np.flatnonzero(is_corner)
    if not len(corners):
        return ring, np.empty((0, 2))
    ahead = np.diff(stations[corners], append=stations[corners[0]] + length)
    room = _SHARE_OF_AN_EDGE * np.minimum(ahead, np.roll(ahead, 1))
    tangent = radius * np.tan(np.abs(turn[corners]) / 2)
    is_rounded = (turn[corners] < 0) & (room > _LEAST_RADIUS * np.minimum(tangent, radius))
    is_rounded &= ~shapely.dwithin(spared, shapely.points(ring[corners]), 2 * radius)

    kept, places, order = np.ones(len(ring), dtype=bool), [], []
    for corner, reach in zip(corners[is_rounded], np.minimum(tangent, room)[is_rounded], strict=True):
        kept &= np.abs((stations[:-1] - stations[corner] + length / 2) % length - length / 2) > 1.05 * reach
        ends = (stations[corner] + np.array([-reach, reach])) % length
        start, end = np.column_stack([np.interp(ends, stations, axis) for axis in closed.T])
        places.append(_arc(start, ring[corner], end, -turn[corner]))
        order.append((stations[corner] + np.linspace(-reach, reach, len(places[-1]))) % length)
    vertices = np.vstack([ring[kept], *places])[np.argsort(np.concatenate([stations[:-1][kept], *order]))]
    return vertices, ring[corners[is_rounded]]


def _arc(start: Floats, corner: Floats, end: Floats, turn: float) -> Floats:
    """The circular arc that is tangent to both edges of a corner, as a rational Bézier curve."""
    angles = np.linspace(-turn / 4, turn / 4, int(np.ceil(turn / _CHORD_TURN)) + 1)
    share = (1 + np.tan(angles) / np.tan(turn / 4))[:, None] / 2  # spaces the vertices evenly
    weights = np.hstack([(1 - share) ** 2, 2 * share * (1 - share) * np.cos(turn / 2), share**2])
    return np.asarray(weights @ np.array([start, corner, end]) / weights.sum(axis=1, keepdims=True))
