"""What the report's pictures show beside the moving part: frame, holes, held places, actuators and datum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.problem.actuator import Actuator, actuators_of
from cmopt.problem.point import ANGLE
from cmopt.report.job.symbols import half_size
from cmopt.report.job.travel import Travel, driven_side
from cmopt.report.sheet.facts import Facts, Hole
from cmopt.report.sheet.holes import holding_holes
from cmopt.results.job_part import JobPart

_ARROW = 0.13
"""Of the piece's longer side: the length of an actuator's arrow. It does not show the stroke."""
_ARC = np.radians(np.linspace(-120, 120, 25))
"""The angles of the arrow round a shaft."""


@dataclass(frozen=True, eq=False)
class ActuatorArrow:
    point: str
    line: Floats
    """n × 2, with the part at rest. It ends in a head."""
    is_two_way: bool
    """Whether it starts with a head too."""


@dataclass(frozen=True, eq=False)
class MountMarks:
    """In the job's coordinates. All are the whole piece's, but for a half model's `arrows`."""

    still: Geometry
    """The material that the supports keep from moving, which is mostly the frame."""
    holes: tuple[Hole, ...]
    """Those by which the part is held."""
    held: tuple[Floats, ...]
    """The lines (n × 2) along which it is held otherwise. One of a single place is a pin."""
    arrows: tuple[ActuatorArrow, ...]
    datum: Floats
    """The place from which the holes are measured."""

    @staticmethod
    def of(part: JobPart, facts: Facts) -> MountMarks:
        piece, meshed, job = part.verdict.piece, part.verdict.nominal.meshed, part.job
        still = part.provenance.mount.frame_of(job, piece.outline)
        if meshed:
            moving = meshed.material
            for line in meshed.mirrors:
                moving = moving.union(shapely.transform(moving, line.reflect))
            # The model's rounded corners differ a little from the outline, and must leave no slivers.
            still = piece.outline.difference(moving.buffer(piece.tolerance, quad_segs=2))
        size = float(np.ptp(np.reshape(piece.outline.bounds, (2, 2)), axis=0).max())
        return MountMarks(
            still.simplify(size / 2000),
            holding_holes(facts.features.holes),
            tuple(np.column_stack([line.real, line.imag]) for line in facts.supports),
            tuple(_arrow(job, it, _ARROW * size) for it in actuators_of(job.setup)),
            np.array([facts.datum.real, facts.datum.imag]),
        )


def _arrow(job: Job, actuator: Actuator, length: float) -> ActuatorArrow:
    """It lies on the side from which the actuator comes, or else behind the point."""
    place, sense = job.spec.all_places[actuator.point], Travel(actuator.axis, *actuator.travel).sense
    half = half_size(job.spec, job.space, actuator.point)
    if actuator.axis == ANGLE:
        arc = max(length / 2, 1.5 * half.max()) * np.column_stack([np.cos(_ARC), np.sin(_ARC)])
        return ActuatorArrow(actuator.point, place + arc[:: sense or 1], not sense)
    side = driven_side(job, actuator) or -sense or -1
    outwards = place + np.outer(half[actuator.axis] + np.array([0, length]), side * np.eye(2)[actuator.axis])
    return ActuatorArrow(actuator.point, outwards[:: side * sense or 1], not sense)
