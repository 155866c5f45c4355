"""The dimensions of a frame, which follow from its bolts and from the job's limits on width and gap."""

from __future__ import annotations

from dataclasses import dataclass

from cmopt.job.job import FILLET_OVER_GAP, Job
from cmopt.problem.bolts import Bolt

ARC_STEPS = 12
"""Chords in a quarter of a circle, as in the part's own fillets."""
CHORD_SLACK = 0.01
"""The share by which a distance may fall short because arcs are drawn as chords."""
TOLERANCE = 2e-3
"""In minimum widths: four times as far as a part's outline may stray from the edge of the design domain."""
_ALLOWANCE = 1.1
"""The factor on a washer's diameter, as it may sit off centre, and on the room that a fillet needs."""
_LEAST_FILLET = 0.3
"""In minimum widths. Fillets are kept small, because a longer neck between part and frame deflects more."""
_LEAST_LIGAMENT = 1.5
"""In minimum widths: the least material between a bolt hole and an edge of the frame."""
_BONDED_HALF_WIDTH = 0.05
"""As a share of the part's length. It makes a frame without bolts about as wide as a bolted one."""
_CORNER_RADIUS = 0.6
"""In edge distances. Corners of this radius cut nothing off a washer's seat."""
_WIDEST_PITCH = 3.0
"""In washer diameters. No member is then much further from a bolt than the frame is wide."""


@dataclass(frozen=True)
class Dimensions:
    """All are lengths in the job's unit, except `stoutness`."""

    tolerance: float
    """Shapes that are closer than this count as touching."""
    fillet: float
    """The radius of the inside corners between the frame and the part."""
    clearance: float
    """Between the frame and all that moves."""
    standoff: float
    """Between the frame and the design domain."""
    root_height: float
    """The distance from a support at which members have left their fillets and stand apart."""
    edge_distance: float
    """From a bolt's centre to the inner edge of the frame."""
    outer_edge_distance: float
    """From a bolt's centre to the outer edge of the frame."""
    corner_radius: float
    """Of the frame's outside corners."""
    least_pitch: float
    """The least distance between two bolts, at which their washers just clear each other."""
    widest_pitch: float
    """The greatest distance between neighbouring bolts in a row."""
    stoutness: float
    """The factor by which the outer edge distance is raised and the widest pitch is lowered."""

    @staticmethod
    def of(job: Job, span: float, bolt: Bolt | None, stoutness: float) -> Dimensions:
        """`span` is the longer side of the whole design domain. Without a `bolt`, the frame is bonded."""
        fillet = max(FILLET_OVER_GAP * job.spec.min_gap, _LEAST_FILLET * job.min_width)
        hole, washer = (bolt.hole, bolt.washer) if bolt else (0.0, 2 * _BONDED_HALF_WIDTH * span)
        edge_distance = max(_ALLOWANCE * washer / 2, hole / 2 + _LEAST_LIGAMENT * job.min_width)
        return Dimensions(
            tolerance=TOLERANCE * job.min_width,
            fillet=fillet,
            clearance=2 * _ALLOWANCE * fillet,
            standoff=_ALLOWANCE * fillet,
            root_height=job.foot + job.fillet,
            edge_distance=edge_distance,
            outer_edge_distance=edge_distance * stoutness,
            corner_radius=_CORNER_RADIUS * edge_distance,
            least_pitch=2 * edge_distance,
            widest_pitch=max(2 * edge_distance, _WIDEST_PITCH * washer / stoutness),
            stoutness=stoutness,
        )
