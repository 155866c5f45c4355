"""The least movement of an outline that meets some linearised demands."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import minimize
from scipy.spatial import KDTree
from shapely import Geometry, Polygon

from cmopt.arrays import Floats
from cmopt.geometry.curves import enclosed, outward_normals, resampled, rings
from cmopt.geometry.thickness import chords
from cmopt.outline.layout import Layout
from cmopt.outline.outline import SPACING, overhanging

# Lengths, in cells of the density field.
_SMOOTHING = 1.5
_THICK = 4.0
_HARDEST_PUSH = 3.0
"""Bounds the multipliers, so that demands which cannot all be met still give a compromise."""


@dataclass(frozen=True, eq=False)
class Demands:
    """Each row asks that ∮ rates · V ds ≥ need, where V is the outward movement of the boundary."""

    places: Floats
    """Where on the boundary the rates are known (k × 2)."""
    rates: Floats
    needs: Floats


def reshaped(outline: Polygon, layout: Layout, demands: Demands, reach: float) -> Geometry:
    """Move the free boundary smoothly, by at most `reach` times the local thickness."""
    curves = [resampled(ring, SPACING * layout.cell) for ring in rings(overhanging(outline, layout))]
    breaks = np.cumsum([len(curve) for curve in curves])[:-1]
    samples = np.vstack(curves)
    points = shapely.points(samples)
    hair = 0.02 * layout.cell
    loose = shapely.contains_xy(layout.space, *samples.T) & ~shapely.dwithin(layout.walls, points, hair)
    loose &= ~shapely.dwithin(layout.solid, points, hair)

    def blurred(values: Floats) -> Floats:
        parts = np.split(values, breaks, axis=-1)
        return np.hstack([gaussian_filter1d(part, _SMOOTHING / SPACING, mode="wrap") for part in parts])

    thickness = _local_thickness(outline, layout, samples)
    spare = np.maximum(thickness - 1.02 * layout.thinnest, 0) / 2
    inward = np.where(shapely.dwithin(layout.pads, points, hair), 0, np.minimum(spare / thickness, reach))
    rates = demands.rates[:, KDTree(demands.places).query(samples)[1]] * loose * SPACING * layout.cell
    movement = blurred(thickness * _least_shares(blurred(rates) * thickness, demands.needs, inward, reach))
    parts = np.split(movement[:, None], breaks)
    return enclosed(
        [curve + part * outward_normals(curve) for curve, part in zip(curves, parts, strict=True)]
    )


def _local_thickness(outline: Polygon, layout: Layout, samples: Floats) -> Floats:
    thick = max(_THICK * layout.cell, 2 * layout.thinnest)
    places, _, lengths = chords(outline, thick)
    distances, nearest = KDTree(places).query(samples)
    return np.asarray(np.clip(np.append(lengths, thick)[nearest] + distances / 2, layout.thinnest, thick))


def _least_shares(rates: Floats, needs: Floats, inward: Floats, outward: float) -> Floats:
    """Minimise mean(x²)/2 with rates · x ≥ needs and −inward ≤ x ≤ outward, through the few multipliers."""
    count = rates.shape[1]
    sizes = np.linalg.norm(rates, axis=1).clip(min=np.finfo(float).tiny) * np.sqrt(count)
    rows, needs = rates / sizes[:, None], needs / sizes

    def shares(multipliers: Floats) -> Floats:
        return np.asarray(np.clip(count * multipliers @ rows, -inward, outward))

    def negative_dual(multipliers: Floats) -> tuple[float, Floats]:
        x = shares(multipliers)
        slack = rows @ x - needs
        return 1e6 * float(multipliers @ slack - np.mean(x**2) / 2), 1e6 * slack

    bounds = [(0, _HARDEST_PUSH * outward)] * len(needs)
    return shares(minimize(negative_dual, np.zeros(len(needs)), jac=True, method="L-BFGS-B", bounds=bounds).x)
