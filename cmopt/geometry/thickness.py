"""The thickness of members: the length of a chord between two sides that face each other."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.curves import rings, turns

_FACING = np.radians(22.5)
"""How far a chord may lean from the normal at each end. A wedge sharper than twice this is a thin member."""
_WIDEST_LEAN = np.radians(75)
_SAMPLES_A_REACH = 10
_LEAST_TURN = 0.01
"""In radians. Chords also start at inner vertices that turn more, as a notch's arc is thinnest at one."""
_TIP_LENGTH = 4.0
"""In its own widths: a wedge that is longer, and so sharper than 14°, is a member and not a tip."""


@dataclass(frozen=True)
class Neck:
    """The thinnest place of an outline."""

    thickness: float
    at: tuple[float, float]


def chords(shape: Geometry, reach: float) -> tuple[Floats, Floats, Floats]:
    """Each place on the boundary that has a chord shorter than `reach`, its shortest's middle and length."""
    spacing = reach / _SAMPLES_A_REACH
    starts, spans, inward, lean = _sides(shape, spacing)
    feet = starts + spans / 2
    pairs = KDTree(np.column_stack([feet.real, feet.imag])).query_pairs(
        reach + spacing, output_type="ndarray"
    )
    # Most pairs lie on one side. Only those can have a chord whose normals oppose within their two leans.
    first, second = pairs.T
    turned = np.exp(1j * lean)
    pairs = pairs[(inward[first] * inward.conj()[second] + turned[first] * turned[second]).real < 1e-9]
    near, far = np.vstack([pairs, pairs[:, ::-1]]).T
    along = (feet[near] - starts[far]) / np.where(spans[far] == 0, 1, spans[far])
    across = starts[far] + along.real.clip(0, 1) * spans[far] - feet[near]
    leans = np.abs(np.angle([across / inward[near], -across / inward[far]]))
    # A chord that leans at both ends cuts across a rounded tip, whose thickness is its diameter.
    lengths = np.abs(across) / np.cos((leans * (spans[[near, far]] != 0)).min(axis=0))
    facing = np.flatnonzero(
        (leans < lean[[near, far]]).all(axis=0) & (lengths > 1e-9 * reach) & (lengths < reach)
    )

    by_length = facing[np.argsort(lengths[facing], kind="stable")]
    shortest = by_length[np.unique(near[by_length], return_index=True)[1]]
    places = feet[near[shortest]]
    middles = places + across[shortest] / 2
    return (
        np.column_stack([places.real, places.imag]),
        np.column_stack([middles.real, middles.imag]),
        lengths[shortest],
    )


def _sides(shape: Geometry, spacing: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, Floats]:
    """Short edges, as complex numbers: starts, spans, inward normals, and how far chords may lean.

    An inner corner is an edge of no length that faces every way between its neighbours.
    """
    curves = [
        ring @ [1, 1j] for ring in rings(shapely.segmentize(shapely.remove_repeated_points(shape), spacing))
    ]
    starts = np.concatenate(curves)
    spans = np.concatenate([np.roll(curve, -1) - curve for curve in curves])
    turn = np.angle(spans / np.concatenate([curve - np.roll(curve, 1) for curve in curves]))
    inward = 1j * spans / np.abs(spans)
    corner = turn < -_LEAST_TURN
    return (
        np.concatenate([starts, starts[corner]]),
        np.concatenate([spans, 0 * spans[corner]]),
        np.concatenate([inward, (inward * np.exp(-0.5j * turn))[corner]]),
        np.concatenate([np.full(len(starts), _FACING), np.minimum(_FACING - turn[corner] / 2, _WIDEST_LEAN)]),
    )


def narrowest_chord(shape: Geometry, reach: float, ignore_tips: bool = False) -> Neck | None:
    """The shortest chord between facing sides, if one is shorter than `reach`.

    With `ignore_tips`, the chords near the tip of a sharp wedge do not count, unless it is a long cusp.
    """
    _, middles, lengths = chords(shape, reach)
    if ignore_tips and len(lengths) and len(tips := _tips(shape)):
        away = KDTree(tips).query(middles)[0]
        counted = (away > _TIP_LENGTH * lengths) & (away > _TIP_LENGTH * reach / _SAMPLES_A_REACH)
        middles, lengths = middles[counted], lengths[counted]
    if not len(lengths):
        return None
    x, y = middles[lengths.argmin()]
    return Neck(float(lengths.min()), (float(x), float(y)))


def _tips(shape: Geometry) -> Floats:
    """The outer corners whose sides face each other."""
    return np.vstack([ring[turns(ring) > np.pi - 2.2 * _FACING] for ring in rings(shape)])


def thinnest(outline: Geometry, ignore_tips: bool = False) -> Neck:
    """The thinnest member, or the largest inscribed disc of a shape whose sides nowhere face each other."""
    reach = 2 * outline.area / outline.length
    while reach < outline.length:
        if neck := narrowest_chord(outline, reach, ignore_tips):
            return neck
        reach *= 2
    centre, rim = shapely.get_coordinates(shapely.maximum_inscribed_circle(outline))
    return Neck(2 * float(np.hypot(*(rim - centre))), (float(centre[0]), float(centre[1])))
