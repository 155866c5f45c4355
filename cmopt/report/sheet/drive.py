"""How a job's part is driven, as arrows and in words. Forces are the whole part's."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cmopt.job.job import Job
from cmopt.job.requirements.force import DriveForce, DriveMoment, SideForce
from cmopt.mount.messages import actuator_notes
from cmopt.problem.actuator import Actuator, actuators_of
from cmopt.problem.job_description import JobDescription
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.point import ANGLE
from cmopt.report.job.travel import Travel, drive_clause
from cmopt.report.job.wording import half_model_note, whole_part_row
from cmopt.report.sheet.facts import DriveArrow, point_name
from cmopt.results.job_part import JobPart
from cmopt.wording import capitalised


def drive_arrows(job: Job) -> tuple[DriveArrow, ...]:
    """One for each actuator, and in a half model one for each mirror image of an actuator."""
    arrows = [
        DriveArrow(point_name(it.point), complex(*job.spec.all_places[it.point]), axis, _senses(it))
        for it in actuators_of(job.setup)
        for axis in [None if it.axis == ANGLE else 1j**it.axis]
    ]
    for line in job.space.mirrors:
        arrows += [image for it in arrows if abs((image := _image(it, line)).at - it.at) > job.min_width]
    return tuple(arrows)


def drive_words(part: JobPart) -> Iterator[str]:
    """Each actuator's travel, and the force or the moment that it needs."""
    job, actuators = part.job, actuators_of(part.job.setup)
    for actuator in actuators:
        clause = drive_clause(job, actuator, Travel(actuator.axis, *actuator.travel))
        yield f"{capitalised(clause)}{' over both motions together' * (len(actuators) == 2)}."
    needed = {DriveMoment.name if actuator.axis == ANGLE else DriveForce.name for actuator in actuators}
    for check in part.requirements:
        if check.name in needed or (check.asked and check.name in (DriveMoment.name, SideForce.name)):
            label, asked, found, _ = whole_part_row(job, check)
            found = "not found" if check.found is None else found
            yield f"{label} {found}" + f" (asked {asked})" * (check.asked is not None) + "."
    if note := half_model_note(part):
        yield note


def coupling_words(job: Job) -> Iterator[str]:
    """What the actuators impose on their points, and how to attach them."""
    coupling = dict(JobDescription(job.setup, job.space).machine_rows())["Coupling"]
    yield f"{capitalised(coupling)}."
    if job.is_designed:  # a verified drawing has flats and holes of its own
        yield from actuator_notes(job)


def _senses(actuator: Actuator) -> tuple[int, ...]:
    sense = Travel(actuator.axis, *actuator.travel).sense
    return (sense,) if sense else (-1, 1)


def _image(arrow: DriveArrow, line: MirrorLine) -> DriveArrow:
    at = complex(*line.reflect(np.array([arrow.at.real, arrow.at.imag])))
    is_reversed = arrow.axis in (None, 1j**line.axis)
    senses = tuple(-sense if is_reversed else sense for sense in arrow.senses)
    return replace(arrow, name=arrow.name + "'", at=at, senses=senses)
