"""The proportions of a frame."""

from __future__ import annotations

from dataclasses import dataclass

from cmopt.job.job import FILLET_OVER_GAP, Job
from cmopt.problem.bolts import Bolt

ARC_STEPS = 12
"""Chords in a quarter of a circle, as in the part's own fillets."""
_SEAM = 2e-3
"""In walls: four times as far as the part's outline may stray from the edge of the space."""
_SPARE = 1.1
"""On a washer, which may sit off centre, and on a fillet's radius, for the chords of arcs."""
_LEAST_FILLET = 0.3
"""In walls. Otherwise a fillet is the smallest that the least gap allows, as a foot's neck is as long."""
_BESIDE_A_HOLE = 1.5
"""In walls: the least material between a hole and an edge."""
_BONDED = 0.05
"""Of the part's length: half the width of a frame without bolts, as of one for the bolt that suits."""
_CORNER = 0.6
"""Of half the frame's width: the radius of its corners, which then cut nothing off a washer's seat."""
_WIDEST_PITCH = 3.0
"""In washers. A foot between two bolts is then no further from one than the frame is wide, or little more."""


@dataclass(frozen=True)
class Sizes:
    seam: float
    """Places closer than this touch."""
    fillet: float
    gap: float
    """Between the frame and what moves."""
    standoff: float
    """Between the frame and the space."""
    foot: float
    """The height of a foot with its fillets, above which its members stand apart."""
    edge: float
    """From a bolt's centre to the frame's inner edge."""
    back: float
    """From there to its outer edge."""
    corner: float
    pitch: tuple[float, float]
    """The least and the most between two bolts behind one foot."""
    is_stout: bool

    @staticmethod
    def of(job: Job, span: float, bolt: Bolt | None, stoutness: float) -> Sizes:
        fillet = max(FILLET_OVER_GAP * job.spec.min_gap, _LEAST_FILLET * job.min_width)
        hole, washer = (bolt.hole, bolt.washer) if bolt else (0.0, 2 * _BONDED * span)
        edge = max(_SPARE * washer / 2, hole / 2 + _BESIDE_A_HOLE * job.min_width)
        return Sizes(
            seam=_SEAM * job.min_width,
            fillet=fillet,
            gap=2 * _SPARE * fillet,
            standoff=_SPARE * fillet,
            foot=job.foot + job.fillet,
            edge=edge,
            back=edge * stoutness,
            corner=_CORNER * edge,
            pitch=(2 * edge, max(2 * edge, _WIDEST_PITCH * washer / stoutness)),
            is_stout=stoutness > 1,
        )
