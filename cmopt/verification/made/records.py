"""What is predicted of the made parts of one drawing. `job/variation.py` says how they differ from it."""

from __future__ import annotations

from dataclasses import dataclass

from cmopt.arrays import Floats
from cmopt.job.response import Response
from cmopt.job.variation import Variation


@dataclass(frozen=True)
class MadeFigure:
    """One requirement's worst value in each made part. A half model's forces are those on one half."""

    name: str
    """The requirement's."""
    pass_rate: float
    """The share of made parts that meet this requirement, whatever they do about the others."""
    percentile_95: float
    """95 of 100 made parts are no worse than this."""
    scatter_95: float | None
    """For an error of the path or of a force curve: how near 95 of 100 stay to the drawn part's own curve."""
    value_at_the_rate: float
    usage_at_the_rate: float
    """The limit with which the job's pass rate is reached, and its ratio to the asked limit.
    Where several are over 1, all of those limits must be eased together."""


@dataclass(frozen=True)
class Wall:
    """A place whose edges, within one correlation length, cause a `share` of a figure's variance."""

    at: tuple[float, float]
    share: float


@dataclass(frozen=True, eq=False)
class EdgeShares:
    """Where the scatter of one requirement's figure comes from, in the state in which that is largest."""

    name: str
    """The requirement's."""
    segments: Floats
    """n × 2 × 2: the ends of short pieces of the strained material's free edges, on the whole part."""
    shares: Floats
    """n: each piece's share of the variance that the edges cause. They add up to 1."""
    walls: tuple[Wall, ...]
    """The few places that matter most, the foremost first."""


@dataclass(frozen=True, eq=False)
class AsMade:
    variation: Variation
    pass_rate: float
    """The share of made parts that meet all of `figures` at once, at their supports and on their bolts."""
    parts: int
    """How many made parts were sampled."""
    solved_parts: int
    """How many of them were solved in full. The others have first-order figures."""
    is_first_order: bool
    """False if the solved parts showed that first order is not enough, and so correct the others."""
    figures: tuple[MadeFigure, ...]
    """For each requirement that was measured. The limits on width and gap hold for the drawing alone."""
    wall_tolerance_needed: float | None
    """If the job's pass rate is missed: the edge error with which it is reached. None if even exact edges
    do not reach it."""
    edge_shares: EdgeShares | None
    """None if the edges are exact."""
    examples: tuple[Response, ...]
    """A few hundred of the made parts at their supports, in the states and on the side of
    `Verdict.nominal.response`."""

    @property
    def most_missed(self) -> MadeFigure:
        return min(self.figures, key=lambda figure: (figure.pass_rate, -figure.usage_at_the_rate))
