"""One step of shape optimisation: the least movement of an outline that meets linearised constraints."""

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
from cmopt.outline.cleanup import VERTEX_SPACING, extend_past_border
from cmopt.outline.domain import OutlineDomain

# Lengths, in cells of the density field.
_SMOOTHING = 1.5
"""The width of the Gaussian filter on the gradients and the movement, which keeps the boundary smooth."""
_WIDEST = 4.0
"""A wider member moves as if it had this width, so that a bulky region does not move far in one step."""
_TOUCHING = 0.02
"""A vertex this near the border, a pad or a solid region lies on it. This is above the chord error."""

_WIDTH_MARGIN = 1.02
"""Members stay this much wider than the minimum, so that the clean-up does not widen them again."""
_LARGEST_MULTIPLIER = 3.0
"""In move limits. With this bound, constraints that cannot all be met still give a compromise."""
_DUAL_SCALE = 1e6
"""The dual function is small, and L-BFGS-B's tolerances are absolute for values below 1."""


@dataclass(frozen=True, eq=False)
class ShapeConstraints:
    """Each of c constraints asks that ∮ gradient · V ds ≥ required change, for the outward movement V."""

    places: Floats
    """The places on the boundary at which the gradients are known (k × 2)."""
    gradients: Floats
    """The change of each constrained figure per unit of area added at each place (c × k)."""
    required_changes: Floats
    """One for each constraint. It is negative where the constraint is met with room to spare."""


def move_boundary(
    outline: Polygon, domain: OutlineDomain, constraints: ShapeConstraints, move_limit: float
) -> Geometry:
    """Move the free boundary smoothly along its normal, by at most `move_limit` times the local width."""
    spacing, tolerance = VERTEX_SPACING * domain.cell_size, _TOUCHING * domain.cell_size
    curves = [resampled(ring, spacing) for ring in rings(extend_past_border(outline, domain))]
    breaks = np.cumsum([len(curve) for curve in curves])[:-1]
    vertices = np.vstack(curves)
    points = shapely.points(vertices)
    is_free = shapely.contains_xy(domain.space, *vertices.T)
    is_free &= ~shapely.dwithin(domain.border, points, tolerance)
    is_free &= ~shapely.dwithin(domain.solid_region, points, tolerance)

    def filtered(values: Floats) -> Floats:
        parts, deviation = np.split(values, breaks, axis=-1), _SMOOTHING / VERTEX_SPACING
        return np.hstack([gaussian_filter1d(part, deviation, mode="wrap") for part in parts])

    width = _local_width(outline, domain, vertices)
    # Both sides of a member may move inwards, so each gets half of the spare width.
    spare = np.maximum(width - _WIDTH_MARGIN * domain.min_width, 0) / 2
    on_pad = shapely.dwithin(domain.pads, points, tolerance)
    inward_limit = np.where(on_pad, 0, np.minimum(spare / width, move_limit))
    gradients = constraints.gradients[:, KDTree(constraints.places).query(vertices)[1]] * is_free * spacing
    relative = _least_move(
        filtered(gradients) * width, constraints.required_changes, inward_limit, move_limit
    )
    moves = np.split(filtered(width * relative)[:, None], breaks)
    return enclosed(
        [curve + move * outward_normals(curve) for curve, move in zip(curves, moves, strict=True)]
    )


def _local_width(outline: Polygon, domain: OutlineDomain, vertices: Floats) -> Floats:
    """The width of the member at each vertex. It grows gradually with the distance from a narrow place."""
    widest = max(_WIDEST * domain.cell_size, 2 * domain.min_width)
    places, _, widths = chords(outline, widest)
    distances, nearest = KDTree(places).query(vertices)
    return np.asarray(np.clip(np.append(widths, widest)[nearest] + distances / 2, domain.min_width, widest))


def _least_move(gradients: Floats, required: Floats, inward: Floats, outward: float) -> Floats:
    """The x that minimises mean(x²)/2, with gradients · x ≥ required and −inward ≤ x ≤ outward.

    There are many vertices and few constraints, so the dual problem is solved.
    """
    count = gradients.shape[1]
    norms = np.linalg.norm(gradients, axis=1).clip(min=np.finfo(float).tiny) * np.sqrt(count)
    rows, required = gradients / norms[:, None], required / norms

    def primal(multipliers: Floats) -> Floats:
        return np.asarray(np.clip(count * multipliers @ rows, -inward, outward))

    def negative_dual(multipliers: Floats) -> tuple[float, Floats]:
        x = primal(multipliers)
        slack = rows @ x - required
        return _DUAL_SCALE * float(multipliers @ slack - np.mean(x**2) / 2), _DUAL_SCALE * slack

    start, bounds = np.zeros(len(required)), [(0, _LARGEST_MULTIPLIER * outward)] * len(required)
    return primal(minimize(negative_dual, start, jac=True, method="L-BFGS-B", bounds=bounds).x)
