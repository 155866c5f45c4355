"""One sentence on what a job's part does, such as "Push “handle” 6 mm in +X with up to 29.0 N, and each “jaw”
closes 6 mm."

The motion is that of the drawn part at its supports, with no load. The forces are those of the table of
requirements, and so are the whole part's worst.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
import shapely

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.job.requirements.force import DriveForce, DriveMoment, ForceError
from cmopt.job.requirements.grip import LeastGrip
from cmopt.job.requirements.motion import PathError
from cmopt.job.states import UNLOADED
from cmopt.problem.actuator import Actuator, actuators_of
from cmopt.problem.motion import Pose
from cmopt.problem.point import ANGLE, X, Y
from cmopt.report.job.travel import NEGLIGIBLE, Travel, drive_clause, mirrored_axes, quoted
from cmopt.report.job.wording import check_named, found_words
from cmopt.report.subject import Units, figure, listed, with_unit
from cmopt.results.job_part import JobPart
from cmopt.results.whole_part import constraint_factors
from cmopt.verification.checks import Status
from cmopt.wording import capitalised

_MOST_CLAUSES = 3
"""On the outputs, for all motions together. Of more, only the point that moves furthest is described."""
_STRAY = 0.1
"""Of the job's stroke: a direction that should stand still is mentioned if it moves further."""
_FACING = 0.25
"""Two jaws face each other if they lie apart across their motion by less than this share of the gap."""
_LEAST_TURN = 1.0
"""In degrees. Two points that move as one body are said to turn together from this angle on."""

type _Travels = dict[str, list[Travel]]
"""By the point's name, a travel for each of its directions that moves."""


@dataclass(frozen=True, eq=False)
class _Stroke:
    """One motion by itself. Each array is states × `Setup.directions`, by rising a or b."""

    desired: Floats
    found: Floats
    """The same as `desired` if the part could not be followed."""


def action_sentence(part: JobPart) -> str:
    job, verdict, actuators = part.job, part.verdict, actuators_of(part.job.setup)
    is_solved = not verdict.nominal.failure
    # Two actuators of one kind share a figure, which is the larger of their forces.
    shares_force = len(actuators) == 2 and len({it.axis == ANGLE for it in actuators}) == 1
    clauses = []
    for motion in range(job.setup.motions):
        stroke = _stroke(part, motion)
        drives = [
            drive_clause(job, actuator, travel)
            + _side_travel(job, actuator, stroke)
            + (f" with up to {_effort(part, actuator)}" if is_solved and not shares_force else "")
            for actuator, number in zip(actuators, job.spec.driven, strict=True)
            for travel in [Travel.of(actuator.axis, stroke.desired[:, number])]
            if travel.size > NEGLIGIBLE * np.ptp(actuator.travel)
        ]
        verb = drives[0].partition(" ")[0] if drives else ""
        drives[1:] = [it.removeprefix(f"{verb} ") for it in drives[1:]]
        effects = [*_output_clauses(part, stroke), *(_force_clauses(part) if is_solved else ())]
        effect = ", while ".join(filter(None, [", ".join(effects[:-1]), *effects[-1:]]))
        clauses.append(listed(drives) + f", and {effect}" * bool(effect))
    if not is_solved:
        return f"The part could not be solved over its stroke. The job asks for this: {'; '.join(clauses)}."
    if shares_force:
        clauses.append(f"each actuator needs up to {_effort(part, actuators[0])}")
    sentence = "; ".join([*clauses, *_grip_clauses(part)])
    if not verdict.is_final:
        return f"By a coarse estimate: {sentence}."
    return f"{capitalised(sentence)}."


def snap_through_travels(part: JobPart) -> list[float]:
    """The actuator's travels at which a one-way stroke snaps over, and at which it then rests again.

    These are the zeros of the unloaded force. The list is empty if the part never pulls on its actuator, and
    has one value if it still does at the end of the stroke.
    """
    nominal, setup = part.verdict.nominal, part.job.setup
    if nominal.failure or setup.motions == 2 or all(setup.range):
        return []
    states = np.flatnonzero(nominal.plan.case == UNLOADED)
    states = states[np.abs(nominal.plan.a[states]).argsort()]
    resistance = np.sign(sum(setup.range)) * nominal.response.force[states, 0]
    travel, noise = np.abs(nominal.plan.desired[states, part.job.spec.driven[0]]), np.abs(resistance).max()
    is_clear = np.abs(resistance) > NEGLIGIBLE * noise
    resistance, travel, zeros = resistance[is_clear], travel[is_clear], list[float]()
    for before in np.flatnonzero(resistance[:-1] * resistance[1:] < 0):
        if zeros or resistance[before] > 0:
            share = resistance[before] / (resistance[before] - resistance[before + 1])
            zeros.append(float(travel[before] + share * (travel[before + 1] - travel[before])))
    return zeros[:2]


def _stroke(part: JobPart, motion: int) -> _Stroke:
    nominal, setup = part.verdict.nominal, part.job.setup
    if nominal.failure:
        poses = [pose for pose in setup.fine_poses() if not np.delete(pose.values, motion).any()]
        desired = setup.desired_in_all_directions(sorted(poses, key=lambda pose: pose.values[motion]))
        return _Stroke(desired, desired)
    plan = nominal.plan
    states = np.flatnonzero((plan.case == UNLOADED) & ~np.delete(plan.values, motion, axis=1).any(axis=1))
    states = states[plan.values[states, motion].argsort()]
    return _Stroke(plan.desired[states], nominal.response.displacement[states])


def _side_travel(job: Job, actuator: Actuator, stroke: _Stroke) -> str:
    """What an actuator on a curved path, such as a servo's horn, also imposes across its axis."""
    number = job.setup.direction(actuator.point, 1 - actuator.axis) if actuator.axis != ANGLE else None
    if number not in job.spec.coupling.held or not stroke.desired[:, number].any():
        return ""
    travel = Travel.of(1 - actuator.axis, stroke.desired[:, number])
    return f" and {travel.words(Units.of(job.setup).length)}"


def _effort(part: JobPart, actuator: Actuator) -> str:
    """The largest force or moment. It is said if that arises under a load case or on a workpiece."""
    name = DriveMoment.name if actuator.axis == ANGLE else DriveForce.name
    check = check_named(part, name)
    analysis = check and part.verdict.analysis_in(check.condition)
    is_loaded = check and analysis and check.state is not None and not analysis.plan.on_path[check.state]
    return found_words(part, name) + " under load" * bool(is_loaded)


def _output_clauses(part: JobPart, stroke: _Stroke) -> list[str]:
    """Points that do the same share a clause. The driven points' own free directions serve if no other
    point moves."""
    job, length = part.job, Units.of(part.setup).length
    driven = {job.setup.dofs[number].point for number in job.spec.driven}
    travels = _travels(part, stroke)
    outputs = {point: own for point, own in travels.items() if point not in driven} or travels
    predicates = dict(_jaws(part, outputs))
    for point, own in outputs.items():
        moves = [it.words(length) for it in own if it.axis != ANGLE]
        turns = [f"turn{{s}} {it.words(length)}" for it in own if it.axis == ANGLE]
        words = " and ".join([f"move{{s}} {' and '.join(moves)}"] * bool(moves) + turns)
        predicates.setdefault(
            point, words + " (mirrored on the other side)" * bool(mirrored_axes(job, point))
        )
    groups: dict[str, list[str]] = {}
    for point in outputs:
        groups.setdefault(predicates[point], []).append(point)
    if len(groups) > _MOST_CLAUSES // job.setup.motions:
        furthest = max(
            outputs, key=lambda point: sum(it.size**2 for it in outputs[point] if it.axis != ANGLE)
        )
        return [f"of {len(outputs)} points that follow, {_clause(job, [furthest], predicates[furthest])}"]
    # For a point that moves on an arc, the ranges of x and y would only obscure that it turns.
    is_curved = len(outputs) == 1 and len(outputs[min(outputs)]) > 1
    if is_curved and (turn := _common_turn(job, stroke, min(driven), min(outputs))):
        return [f"{quoted(min(outputs))} turns with it by {turn.words(length, 2)}, as one rigid body"]
    return [_clause(job, points, predicate) for predicate, points in groups.items()]


def _clause(job: Job, points: list[str], predicate: str) -> str:
    """`predicate` has "{s}" where its verbs take an s in the singular."""
    names = listed([quoted(it) for it in points]) if len(points) <= _MOST_CLAUSES else f"{len(points)} points"
    if predicate.startswith(("close", "open")) and all(mirrored_axes(job, it) for it in points):
        names = f"each {names}" if len(points) <= _MOST_CLAUSES else f"each of {names} on either side"
        return f"{names} {predicate.format(s='s')}"
    return (
        f"{names} {predicate.format(s='s')}" if len(points) == 1 else f"{names} each {predicate.format(s='')}"
    )


def _travels(part: JobPart, stroke: _Stroke) -> _Travels:
    """Of the directions that have a formula and that no actuator imposes.

    A travel that differs negligibly from the desired one is given as that, so that the page has one figure
    for a stroke. That is not done if the path's tolerance is missed.
    """
    job, travels = part.job, dict[str, list[Travel]]()
    path = check_named(part, PathError.name)
    is_on_path = not (path and path.status is Status.MISSED)
    longest = np.ptp(stroke.desired[:, job.setup.lengths], axis=0).max(initial=0)
    for number, dof in enumerate(job.setup.dofs):
        asked, found = (Travel.of(dof.axis, it[:, number]) for it in (stroke.desired, stroke.found))
        if dof.is_angle:
            moves = asked.size > 0
        else:
            moves = asked.size > 1e-6 * longest or found.size > _STRAY * job.spec.stroke
        if moves and number not in (*job.spec.driven, *job.spec.coupling.held):
            travels.setdefault(dof.point, []).append(asked if is_on_path and asked.is_like(found) else found)
    return travels


def _jaws(part: JobPart, outputs: _Travels) -> Iterator[tuple[str, str]]:
    """The points that close or open, each with its predicate.

    Such a point moves one way along one axis, and faces a point or its own mirror image that moves the
    opposite way, with no material midway between the two.
    """
    job, length, places = part.job, Units.of(part.setup).length, part.job.spec.all_places
    straight = {
        point: own[0]
        for point, own in outputs.items()
        if len(own) == 1 and own[0].axis != ANGLE and own[0].sense
    }

    def predicate(travel: Travel, place: Floats, opposite: Floats) -> str | None:
        gap = opposite - place
        is_facing = abs(gap[1 - travel.axis]) < _FACING * abs(gap[travel.axis])
        if not is_facing or part.verdict.piece.outline.intersects(shapely.Point(place + gap / 2)):
            return None
        return f"{'close' if gap[travel.axis] * travel.sense > 0 else 'open'}{{s}} {travel.amount(length)}"

    for point, travel in straight.items():
        for line in (line for line in job.space.mirrors if line.axis == travel.axis):
            if words := predicate(travel, places[point], line.reflect(places[point])):
                yield point, words
    for (first, own), (second, other) in combinations(straight.items(), 2):
        are_opposed = own.axis == other.axis and own.sense == -other.sense
        if are_opposed and (words := predicate(own, places[first], places[second])):
            yield first, words
            yield second, predicate(other, places[second], places[first]) or words


def _common_turn(job: Job, stroke: _Stroke, first: str, second: str) -> Travel | None:
    """The turn of two points that move as one rigid body. None if they do not, or if they hardly turn."""
    columns = [[job.setup.direction(point, axis) for axis in (X, Y, ANGLE)] for point in (first, second)]
    at_rest = complex(*(job.spec.all_places[second] - job.spec.all_places[first]))
    if not at_rest or columns[1][ANGLE] < len(job.setup.dofs):  # a desired angle is described already
        return None
    own, other = (stroke.found[:, it] for it in columns)
    ratio = 1 + (other - own)[:, :ANGLE] @ [1, 1j] / at_rest
    angles = np.degrees(np.angle(ratio))
    slip = np.abs([own[:, ANGLE] - angles, other[:, ANGLE] - angles, np.degrees(abs(ratio) - 1)]).max()
    turn = replace(Travel.of(ANGLE, angles), is_reversed=False)
    return turn if turn.size > _LEAST_TURN and slip < NEGLIGIBLE * turn.size else None


def _force_clauses(part: JobPart) -> Iterator[str]:
    """How the force follows its desired curve, and where the part snaps over."""
    job, units = part.job, Units.of(part.setup)
    drive = job.spec.driven[0]
    unit = "°" if job.setup.dofs[drive].is_angle else units.length
    if (curve := job.spec.force) and (check := check_named(part, ForceError.name)):
        desired = np.abs(curve.at(np.linspace(*curve.range, 21))) * constraint_factors(job)[0]
        is_constant = np.ptp(desired) <= 1e-9 * desired.max()
        aim = with_unit(figure(desired[0], padded=False), check.unit) if is_constant else "the asked curve"
        ends = job.setup.desired(Pose(a) for a in curve.range)[:, drive]
        start, end = (figure(it, padded=False) for it in sorted(ends if all(job.setup.range) else abs(ends)))
        where = f"from {start} to {with_unit(end, unit)} " * (curve.range != job.setup.range)
        quantity = "moment" if unit == "°" else "force"
        yield f"{where}the {quantity} stays within {found_words(part, ForceError.name)} of {aim}"
    zeros = [with_unit(figure(it, 2, padded=False), unit) for it in snap_through_travels(part)]
    if zeros:
        yield f"the part snaps over at {zeros[0]}" + "".join(f" to rest again at {it}" for it in zeros[1:])


def _grip_clauses(part: JobPart) -> Iterator[str]:
    for grip in part.job.spec.workpieces:
        if (check := check_named(part, f"{LeastGrip.name}:{grip.name}")) and check.found is not None:
            force = found_words(part, check.name)
            name = quoted(grip.name)
            yield f"it grips {name} with at least {force}" if check.found > 0 else f"it does not grip {name}"
