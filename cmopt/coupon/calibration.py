"""The figures for a job that its coupons give, with remarks on how far to trust them."""

from __future__ import annotations

import json
import math
import statistics
from collections.abc import Iterator
from dataclasses import dataclass

from cmopt.coupon.edges import EdgeErrors, edge_errors
from cmopt.coupon.modulus import Moduli, moduli_of
from cmopt.coupon.readings import Readings
from cmopt.coupon.sizes import Sizes
from cmopt.coupon.table import ADVISED_COUPONS, rounded
from cmopt.problem.job_lengths import LARGEST_EDGE_ERROR

FORMAT_VERSION = 1
_LARGEST_MODULUS_TOLERANCE = 0.5
"""The most that a job accepts."""
_OFFSET_DECIMALS = 3
"""An offset is given to this many decimal places of the minimum width, which no tool reads finer than."""


@dataclass(frozen=True)
class Calibration:
    """Each figure is rounded as it goes into the job, and is None if the readings do not give it."""

    sizes: Sizes
    edges: EdgeErrors
    moduli: Moduli

    @staticmethod
    def of(readings: Readings) -> Calibration:
        edges = edge_errors(readings)
        return Calibration(readings.coupon.sizes, edges, moduli_of(readings, edges))

    @property
    def edge_offset(self) -> float:
        decimals = _OFFSET_DECIMALS - math.floor(math.log10(self.sizes.min_width))
        return rounded(round(self.edges.offset, decimals), 3) + 0.0

    @property
    def wall_tolerance(self) -> float | None:
        return self.edges.tolerance and rounded(self.edges.tolerance, 2)

    @property
    def youngs_modulus(self) -> float | None:
        moduli = self.moduli.by_coupon.values()
        return rounded(statistics.mean(moduli), 3) if moduli else None

    @property
    def modulus_tolerance(self) -> float | None:
        """Two standard deviations of the coupons' moduli, over their mean."""
        moduli = self.moduli.by_coupon.values()
        if len(moduli) < ADVISED_COUPONS:
            return None
        share = 2 * statistics.stdev(moduli) / statistics.mean(moduli)
        return min(round(share, 3), _LARGEST_MODULUS_TOLERANCE)

    def remarks(self) -> Iterator[str]:
        yield from _edge_remarks(self.edges, self.sizes)
        yield from self.moduli.remarks
        if self.youngs_modulus is None:
            yield "No leaf was loaded, so there is no modulus."
        elif self.modulus_tolerance is None:
            yield f"material.modulus_tolerance needs the loaded leaves of {ADVISED_COUPONS} coupons."
        elif self.modulus_tolerance == _LARGEST_MODULUS_TOLERANCE:
            yield "The moduli scatter by more than a job accepts. Check the readings of the leaves."

    def as_json(self) -> bytes:
        """The job's keys are nested as in the job, and the rest says what they rest on."""
        contents = {
            "format_version": FORMAT_VERSION,
            "name": self.sizes.name,
            "units": self.sizes.units,
            "edge_offset": self.edge_offset,
            "requirements": {"wall_tolerance": self.wall_tolerance},
            "material": {"youngs_modulus": self.youngs_modulus, "modulus_tolerance": self.modulus_tolerance},
            "coupons": self.edges.coupons,
            "widths": self.edges.widths,
            "edge_offset_range": self.edges.offset_range,
            "wall_tolerance_range": self.edges.tolerance_range,
            "scale_errors": self.edges.scale_errors,
            "moduli": self.moduli.by_coupon,
            "remarks": list(self.remarks()),
        }
        return (json.dumps(contents, indent=2, allow_nan=False) + "\n").encode()


def _edge_remarks(edges: EdgeErrors, sizes: Sizes) -> Iterator[str]:
    if edges.coupons == 1:
        yield (
            "One coupon cannot tell the offset from the error that is common to its own edges. The tolerance "
            "assumes that pieces differ from each other as much as the places on this one do. Measure "
            f"{ADVISED_COUPONS} coupons, made in separate runs of the machine."
        )
    elif edges.coupons < ADVISED_COUPONS:
        yield f"Two coupons say little of how pieces differ. Measure {ADVISED_COUPONS}."
    if edges.tolerance is None:
        yield "The widths do not scatter, so they give no wall_tolerance. Measure them with a finer tool."
    elif edges.tolerance > LARGEST_EDGE_ERROR * min(sizes.min_width, sizes.min_gap or math.inf):
        yield (
            f"A job accepts a wall_tolerance of at most {LARGEST_EDGE_ERROR:g} of its min_thickness and "
            f"min_gap. Raise both to at least {edges.tolerance / LARGEST_EDGE_ERROR:.2g} {sizes.units}."
        )
    if edges.outlier:
        yield f"The reading on {edges.outlier} is far from the others, and it counts. Measure it again."
    if edges.coupons_differ:
        yield (
            "The coupons differ from each other by more than cmopt's model of edge errors expects. The "
            "tolerance includes that difference, and more coupons would make it surer."
        )
    if edges.axis_difference:
        larger, smaller = "xy" if edges.axis_difference > 0 else "yx"
        yield (
            f"The offset is {abs(edges.axis_difference):.2g} {sizes.units} higher for widths along {larger} "
            f"than along {smaller}. One edge_offset cannot mend that, so it counts in the tolerance."
        )
    for axis, error in zip("xy", edges.scale_errors, strict=True):
        if error:
            yield (
                f"Sizes along {axis} come out {abs(error):.2%} too {'large' if error > 0 else 'small'}. The "
                f"compensated files do not mend that: scale {axis} by {1 / (1 + error):.2%} at the machine."
            )
