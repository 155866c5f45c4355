"""Warns where a figure that a job does not ask for would pass one of its tolerances, and names the key."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cmopt.job.job import Job
from cmopt.job.requirements.motion import path_directions
from cmopt.job.requirements.shape import StayInside
from cmopt.problem.contradictions import desired_excursions
from cmopt.problem.point import ANGLE, AXES, Z
from cmopt.verification.analysis import Analysis
from cmopt.verification.faults import near
from cmopt.verification.unasked import Unasked, angle_of_pad
from cmopt.wording import shown


def unasked_warnings(job: Job, nominal: Analysis, unasked: Unasked | None) -> Iterator[str]:
    """`nominal` is the analysis of the drawn piece at its supports."""
    if not job.spec.stay_inside:
        yield from _excursion(job, nominal)
    if unasked and not job.spec.gravity:
        yield from _sag(job, unasked)
    if unasked and len(path_directions(job.setup)):
        yield from _drift(job, unasked)
        yield from _tilt(job, nominal, unasked)


def _sag(job: Job, unasked: Unasked) -> Iterator[str]:
    """One sentence, on the way of gravity and the tolerance that it passes furthest."""
    spec, unit, names = job.spec, job.setup.problem.units, list(job.spec.all_places)
    outputs = [job.setup.directions[number] for number in path_directions(job.setup)]
    found = []
    for way, sag in unasked.sag.items():
        moves = [sag[names.index(it.point), it.axis] for it in outputs]
        along_z = max((sag[names.index(it.point), Z] for it in outputs), default=0.0)
        size = float(np.linalg.norm([*moves, along_z]))
        found.append((size / spec.path_tolerance, way, f"its outputs by {size:.2g} {unit}", "path_tolerance"))
        for (point, axis), tolerance in spec.tolerances.items():
            size, own = sag[names.index(point), axis], "°" if axis == ANGLE else f" {unit}"
            found.append((size / tolerance, way, f"{point}.{AXES[axis]} by {size:.2g}{own}", "its tolerance"))
    if found and max(found)[0] > 1:
        times, way, moved, limit = max(found)
        ways = [axis for axis in unasked.sag if any(it[0] > 1 and it[1] == axis for it in found)]
        others = " and ".join(axis for axis in ways if axis != way)
        yield (
            f"The job leaves weight out. With gravity along {way}, the part's weight moves {moved}, which is "
            f"{times:.3g} times {limit}."
            + f" Gravity along {others} passes a tolerance too." * bool(others)
            + f' State the way down, as in gravity = "-{way}".'
        )


def _drift(job: Job, unasked: Unasked) -> Iterator[str]:
    drive, tolerance = job.setup.problem.drive, job.spec.path_tolerance
    for point, drift in unasked.drift.items() if drive and drive.coupling is None else ():
        if drift > tolerance:
            yield (
                f"The driven point {shown(point)} drifts {drift:.2g} {job.setup.problem.units} across its "
                f"actuator's axis, which is {drift / tolerance:.3g} times path_tolerance. An actuator that "
                "holds it or rubs on it changes the path. State how the actuator is attached, with "
                "drive.coupling."
            )


def _tilt(job: Job, nominal: Analysis, unasked: Unasked) -> Iterator[str]:
    """For the pads of the outputs. A pin turns freely in its hole, so the tilt of a hole does no harm."""
    setup, spec, meshed = job.setup, job.spec, nominal.meshed
    assert meshed is not None
    outputs = {spec.carrier_of(setup.directions[number].point) for number in path_directions(setup)}
    outputs -= {setup.dofs[number].point for number in spec.driven}
    for point in (name for name in spec.places if name in outputs):
        x, y = spec.places[point].tolist()
        pad, angle = meshed.pad_shapes[x, y], setup.directions[angle_of_pad(job, point)]
        size = np.ptp(np.reshape(pad.shape.bounds, (2, 2)), axis=0).max()
        across = np.radians(unasked.tilt[point]) * size
        if across > spec.path_tolerance and not (pad.is_hole or (angle.point, ANGLE) in spec.tolerances):
            yield (
                f"The pad of point {shown(point)} tilts by {unasked.tilt[point]:.2g}°. That is {across:.2g} "
                f"{setup.problem.units} from one end of it to the other, and more than path_tolerance. If it "
                'must not turn, give it point.angle = "0", or a point.tolerance for its angle.'
            )


def _excursion(job: Job, nominal: Analysis) -> Iterator[str]:
    """A void region is named before the edge of the design space, which a drawing's job may not have.

    A jaw that closes on a workpiece is meant to enter the workpiece's room, so only what goes a minimum width
    further than its path is worth a warning.
    """
    spec, states, least = job.spec, nominal.states.items(), StayInside(job.setup).limit
    desired = list(desired_excursions(job.setup, spec, job.space, job.space.allowed))
    jaws = {job.setup.directions[number].point for grip in spec.workpieces for number in grip.blocks}
    if depths := [depth for point, _, depth in desired if point in jaws]:
        least = max(depths) + spec.path_tolerance + job.min_width
    advice = "If something is in the way there, set requirements.stay_inside = true"
    advice += f", and make room for the path of point {shown(desired[0][0])}." if desired else "."
    kinds = {"into a void region": {number: it.void_entry for number, it in states}}
    if job.setup.problem.domain.has_shape:
        kinds["out of the design space"] = {number: it.excursion for number, it in states}
    for words, found in kinds.items():
        if entries := {number: it for number, it in found.items() if it and it.distance > least}:
            deepest = max(entries, key=lambda number: entries[number].distance)
            yield (
                f"The part moves {entries[deepest].distance:.3g} {job.setup.problem.units} {words}, near "
                f"{near(entries[deepest].at)} at {nominal.plan.pose(deepest):.3g}. {advice}"
            )
            return
