"""What every verdict tells of a piece, whether or not its job asks: drift, tilt, sag and swept size."""

from __future__ import annotations

from dataclasses import dataclass

from cmopt.arrays import Floats


@dataclass(frozen=True, eq=False)
class Unasked:
    """Figures of the drawn piece at its supports, each the largest over its stroke in the nominal case."""

    drift: dict[str, float]
    """How far each driven point moves across the axis of its actuator, apart from what its formulas ask."""
    tilt: dict[str, float]
    """How far each point that has material turns from its desired angle, or from 0, in degrees."""
    sag: dict[str, Floats]
    """By the axis of gravity, "x", "y" or "z": how far the weight of the piece and of its payloads moves each
    of `JobSpec.all_places`, with the drive held. Each row has the magnitudes along x, along y, of the angle
    and along z. "z" is missing without the analysis in three dimensions."""
    swept_bounds: tuple[float, float, float, float]
    """The left, bottom, right and top of all that the whole piece covers, at rest and in any state."""
