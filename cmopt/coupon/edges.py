"""The mean and the scatter of the edges' errors, from the measured widths.

    measured − drawn = 2 offset + (scale error along x or y) × drawn + e₁ + e₂

e₁ and e₂ are the errors of the two edges, each with the standard deviation σ. Half of σ² is common to all
edges of one piece, and half has the correlation exp(−(s/ℓ)²) at a distance s along the edge. So a width
has the variance 3 σ², of which only σ² shows within one piece. The offset and the scale errors are fitted by
generalised least squares, and the residual gives σ.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import special

from cmopt.arrays import Floats
from cmopt.coupon.layout import Coupon, Place
from cmopt.coupon.readings import Readings
from cmopt.coupon.sizes import CORRELATION_LENGTH
from cmopt.errors import InputError

_COMMON_SHARE = 0.5
"""Of an edge's variance, in the model of edge errors."""
_FEWEST_WALLS = 6
"""Readings of the minimum width. With fewer, the scatter is not known to within a factor of two."""
_CONFIDENCE = 0.95
_FALSE_ALARMS = 0.01
"""How often readings that follow the model get each of the remarks on a departure from it."""
_NO_SCATTER = 1e-4
"""Of the minimum width. A smaller σ means that the tool showed the same figure everywhere."""


@dataclass(frozen=True)
class EdgeErrors:
    """Lengths are in the job's unit. Each range holds the true figure with a confidence of 95 %."""

    offset: float
    offset_range: tuple[float, float] | None
    tolerance: float | None
    """Two standard deviations of one edge. It and the ranges are None if the readings do not scatter."""
    tolerance_range: tuple[float, float] | None
    scale_errors: tuple[float, float]
    """The shares by which sizes along x and y come out too large. One that may be chance is 0."""
    coupons: int
    widths: int
    coupons_differ: bool = False
    """Whether the coupons differ by more than the model allows, so that the tolerance has been raised."""
    axis_difference: float = 0.0
    """The offset of widths along x less that of widths along y, or 0 if that may be chance."""
    outlier: str | None = None
    """Where a reading stands that is too far from the others for chance."""


@dataclass(frozen=True, eq=False)
class _Fit:
    """Generalised least squares, for errors whose covariance is σ² times a known matrix."""

    coefficients: Floats
    variances: Floats
    """Of the coefficients, over σ²."""
    squares: float
    """The weighted sum of the residuals' squares."""
    freedom: int

    @staticmethod
    def of(terms: Floats, errors: Floats, covariance: Floats) -> _Fit:
        whitened = np.linalg.solve(np.linalg.cholesky(covariance), np.column_stack([terms, errors]))
        terms, errors = whitened[:, :-1], whitened[:, -1]
        inverse = np.linalg.pinv(terms, rtol=1e-9)
        coefficients = inverse @ errors
        squares = float(np.sum((errors - terms @ coefficients) ** 2))
        return _Fit(
            coefficients, np.sum(inverse**2, axis=1), squares, len(errors) - round(np.sum(inverse.T * terms))
        )

    @property
    def variance(self) -> float:
        """The estimate of σ²."""
        return self.squares / self.freedom

    def improves_on(self, simpler: _Fit, tries: int = 1) -> bool:
        """The F test of whether this fit's further terms are real, if it is the best of so many tries."""
        added = simpler.freedom - self.freedom
        if not added or not self.freedom:
            return False
        limit = special.fdtri(added, self.freedom, 1 - _FALSE_ALARMS / tries)
        return bool((simpler.squares - self.squares) / added > limit * self.variance)


def edge_errors(readings: Readings) -> EdgeErrors:
    coupon, unit = readings.coupon, readings.coupon.sizes.min_width
    measured = [
        (name, place, piece[place.name])
        for name, piece in readings.pieces.items()
        for place in coupon.places
        if place.name in piece
    ]
    places = [place for _, place, _ in measured]
    if (walls := sum(place.drawn == unit for place in places)) < _FEWEST_WALLS:
        raise InputError(
            f"{readings.path}: it needs at least {_FEWEST_WALLS} readings of the thin walls, and has "
            f"{walls}. Fill them in under coupon 1, and save the file."
        )
    errors = np.array([reading.value - place.drawn for _, place, reading in measured]) / unit
    names = np.array([name for name, _, _ in measured])
    of_piece = (names[:, None] == np.unique(names)).astype(float)
    covariance = _width_covariance(coupon, places) * (of_piece @ of_piece.T)
    terms = _terms(places, unit)

    def with_terms(further: Floats) -> _Fit:
        return _Fit.of(np.column_stack([terms, further]), errors, covariance)

    fit, count = _Fit.of(terms, errors, covariance), of_piece.shape[1]
    offset, scales = float(unit * fit.coefficients[0]), fit.coefficients[1:]
    if fit.variance < _NO_SCATTER**2:
        x, y = np.where(abs(scales) > _NO_SCATTER, scales, 0.0).tolist()
        return EdgeErrors(offset, None, None, None, (x, y), count, len(places))

    by_piece, by_axis = with_terms(2 * of_piece), with_terms(2 * np.array([1.0 - it.axis for it in places]))
    variance, freedom, offset_variance = fit.variance, fit.freedom, fit.variance * fit.variances[0]
    if coupons_differ := by_piece.improves_on(fit):
        # The common error is then taken as it was measured, and not as half of the variance.
        common = float(np.var(by_piece.coefficients[-count:], ddof=1))
        variance = (1 - _COMMON_SHARE) * by_piece.variance + common
        freedom, offset_variance = count - 1, common / count
    quantile = (1 + _CONFIDENCE) / 2
    doubt = float(unit * special.stdtrit(freedom, quantile) * math.sqrt(offset_variance))
    tolerance = 2 * unit * math.sqrt(variance)
    low, high = (
        tolerance * math.sqrt(freedom / special.chdtri(freedom, it)) for it in (1 - quantile, quantile)
    )
    chance = special.stdtrit(fit.freedom, 1 - _FALSE_ALARMS / 2) * np.sqrt(fit.variance * fit.variances[1:])
    x, y = np.where(abs(scales) > chance, scales, 0.0).tolist()
    without_one = [with_terms(row) for row in np.eye(len(places))]
    worst = int(np.argmin([it.squares for it in without_one]))
    return EdgeErrors(
        offset,
        (offset - doubt, offset + doubt),
        tolerance,
        (low, high),
        (x, y),
        count,
        len(places),
        coupons_differ,
        float(unit * by_axis.coefficients[-1]) if by_axis.improves_on(fit) else 0.0,
        measured[worst][2].where if without_one[worst].improves_on(fit, len(places)) else None,
    )


def _terms(places: list[Place], unit: float) -> Floats:
    """Readings × 3: the factors on the offset, in minimum widths, and on the scale errors along x and y.

    An axis along which only thin walls were measured gets no scale error, as it would look like an offset.
    """
    drawn = np.array([[place.drawn / unit * (place.axis == axis) for axis in (0, 1)] for place in places])
    return np.column_stack([np.full(len(places), 2.0), drawn * (drawn.max(axis=0) > 1)])


def _width_covariance(coupon: Coupon, places: list[Place]) -> Floats:
    """The covariance of these widths on one piece, over σ². The whole outline is a single edge."""
    edge = coupon.outline.exterior
    stations = shapely.line_locate_point(edge, shapely.points(np.vstack([place.ends for place in places])))
    apart = np.abs(stations[:, None] - stations)
    apart = np.minimum(apart, edge.length - apart) / (CORRELATION_LENGTH * coupon.sizes.min_width)
    of_edges = _COMMON_SHARE + (1 - _COMMON_SHARE) * np.exp(-(apart**2))
    return np.asarray(of_edges.reshape(len(places), 2, len(places), 2).sum(axis=(1, 3)))
