"""How made parts differ from their drawing: by errors in their edges, and in their modulus.

The model is an assumption, not a measurement. An *edge* is a closed ring of the outline. It lies off its
drawing by a normal error whose standard deviation is half of `wall_tolerance`. Half of that variance is
common to all edges of one part. The other half is each edge's own, and varies along it with the correlation
exp(−(s/ℓ)²) over the distance s. The modulus is normal too, and its standard deviation is half of
`modulus_tolerance`.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from cmopt.problem.job import JobSpec

_ASSUMED_TOLERANCE = 0.025
"""Of the minimum width: the edge error of a job that states no tolerance. It is that of filament printing."""
_CORRELATION_LENGTH = 10.0
"""ℓ, in minimum widths. It is assumed: errors vary along a leaf, but slowly beside its width."""


@dataclass(frozen=True)
class Variation:
    wall_tolerance: float
    correlation_length: float
    modulus_tolerance: float
    is_assumed: bool
    """Whether the job states no tolerance at all, so that a usual one stands in."""

    @staticmethod
    def of(spec: JobSpec, min_width: float) -> Variation:
        is_assumed = not (spec.wall_tolerance or spec.modulus_tolerance)
        return Variation(
            float(f"{_ASSUMED_TOLERANCE * min_width:.6g}") if is_assumed else spec.wall_tolerance or 0.0,
            _CORRELATION_LENGTH * min_width,
            spec.modulus_tolerance,
            is_assumed,
        )

    @property
    def edge_deviation(self) -> float:
        """The standard deviation of the error that all edges share, and also that of each edge's own."""
        return self.wall_tolerance / 2 / math.sqrt(2)

    @property
    def width_deviation(self) -> float:
        """The standard deviation of a member's width: twice the shared error, plus each face's own error."""
        return math.sqrt(4 + 2) * self.edge_deviation

    @property
    def modulus_deviation(self) -> float:
        """The standard deviation of the modulus, as a share of it."""
        return self.modulus_tolerance / 2

    def stiffness_deviation(self, width: float) -> float:
        """The standard deviation of the logarithm of the bending stiffness, in a member of this width."""
        return math.hypot(3 * self.width_deviation / width, self.modulus_deviation)
