"""A contact can only push. This finds the way that it pushes, and the jobs where it would have to pull."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.errors import InputError
from cmopt.problem.job import JobSpec
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.motion import Pose
from cmopt.problem.setup import Load, Setup
from cmopt.problem.statics import (
    Forces,
    does_known_work,
    drive_forces,
    payload_weights,
    poses_under,
    softest_member,
)
from cmopt.wording import shown

ALLOWED_LIFT_OFF = 0.1
"""Of the path's tolerance: how far the points may move because a contact opens."""
LIFT_OFF_OF_A_SPRING = 0.01
"""Of the drive's travel: how far a part may leave its contact if it has no path that this would spoil."""
_ROUNDING = 1e-9
"""As a share of the largest load: a smaller pull is rounding."""
_CURE = 'Use the coupling "pinned" or "free"'


def ways_of_pushing(setup: Setup, driven: Ints, direction: Floats, min_width: float) -> tuple[float, ...]:
    """For each contact, 1 if it pushes towards higher values of its parameter, and −1 if towards lower.

    The part is a spring, and by itself returns only as far as its rest. A range to both sides of rest
    therefore needs a payload whose weight takes the part further.
    """
    ways = []
    for number, (low, high) in enumerate(setup.ranges):
        if low and high and not (way := _way_against_weight(setup, driven, direction, min_width, number)):
            raise InputError(
                f"drive.coupling: a contact can only push, but motion.{('range', 'range_b')[number]} runs "
                f"from {low:g} to {high:g}, to both sides of rest, so it would have to pull. Draw the part "
                'at one end of its stroke, and let the range start at 0. Or use the coupling "pinned".'
            )
        ways.append(way if low and high else 1.0 if high else -1.0)
    return tuple(ways)


def _way_against_weight(setup: Setup, driven: Ints, direction: Floats, min_width: float, drive: int) -> float:
    """The way in which a contact bears the payloads, or 0 unless they can bend a leaf to the stroke's end."""
    poses, (length, bending) = poses_under(setup), softest_member(setup, min_width)
    borne = [drive_forces(setup, driven, it, poses)[:, drive] for it in payload_weights(setup).values()]
    spring = 3 * bending / length**3 * setup.desired(poses)[:, driven[drive]]
    for sign in (1.0, -1.0) if borne else ():
        if (sign * (np.array(borne) + spring) > 0).all():
            return sign * float(direction[drive])
    return 0.0


def require_only_pushing(setup: Setup, job: JobSpec) -> None:
    """Refuse a force curve that pulls, and a load that lifts even the stiffest part off its contact."""
    if job.force:
        a = np.linspace(*job.force.range)
        pushes = job.coupling.push[0] * job.force.at(a)
        if pushes.min() < -job.force.tolerance:
            raise InputError(
                f"drive.force: a contact can only push, and at a = {a[pushes.argmin()]:.3g} this force would "
                f"have to pull. It is positive towards higher a: check its sign. {_CURE} if it is to pull."
            )
    strongest = _strongest_push(setup, job)
    for case in setup.load_cases:
        poses = poses_under(setup, case)
        # At rest the spring gives nothing, and the gap opens by pull / strongest of the drive's travel.
        spring = np.where([[pose.is_rest] for pose in poses], 0.0, strongest)
        borne = spring + _allowed_lift_off(setup, job) * strongest
        for way, weight in (payload_weights(setup) or {"": {}}).items():
            if not does_known_work(setup, {**case.on_points, **weight}):
                continue
            pulls = _pulls(setup, job, case.on_points, poses) + _pulls(setup, job, weight, poses)
            excess = (pulls - borne - _own_weight(setup, job, way)).max(axis=1)
            if excess.max() > 0:
                raise InputError(_pulling_load(case, poses[excess.argmax()], pulls[excess.argmax()].max()))


def contact_warnings(setup: Setup, job: JobSpec) -> Iterator[str]:
    """Weights and loads that work against a contact, though a stiff enough part may still stay on it."""
    if job.coupling.kind != "contact":
        return
    if any(low and high for low, high in setup.ranges):
        yield (
            "A contact cannot pull, so only the payloads' weight takes the part to the far side of rest. "
            "That needs very soft members. It is safer to let the range start at 0."
        )
    rest, weights = [Pose(*[0.0] * setup.motions)], payload_weights(setup)
    by_weight = {way: _pulls(setup, job, weight, rest)[0] for way, weight in weights.items()}
    for way, pulls in by_weight.items():
        if pulls.max() > 0:
            yield (
                f"With gravity along {way}, the payloads' weight moves the part away from its contact, which "
                f"would have to pull with {pulls.max():.3g} at rest and can only push. {_CURE}, or drive the "
                "part against the weight."
            )
    worst_weight = np.max(list(by_weight.values()) or [0.0], axis=0)
    for case in setup.load_cases:
        pulls = _pulls(setup, job, case.on_points, rest)[0]
        acts_at_rest = case.range is None or case.range[0] <= 0 <= case.range[1]
        if acts_at_rest and (pull := ((pulls + worst_weight) * (pulls > 0)).max()) > 0:
            yield _pulling_load(case, rest[0], pull)


def _pulling_load(case: Load, pose: Pose, pull: float) -> str:
    where = "at rest" if pose.is_rest else f"at {pose:.3g}"
    other = "give the load a range that starts later in the stroke" if pose.is_rest else "lighten the load"
    return (
        f"load_case {shown(case.name)}: {where}, this load moves the part away from its contact, which would "
        f"have to pull with {pull:.3g} and can only push. {_CURE}, or {other}."
    )


def _pulls(setup: Setup, job: JobSpec, forces: Forces, poses: list[Pose]) -> Floats:
    """What each contact would pull with to hold these forces (poses × drives). A push is negative."""
    pulls = -drive_forces(setup, job.driven, forces, poses) * job.direction * job.coupling.push
    return np.asarray(pulls * (np.abs(pulls) > _ROUNDING * max(map(abs, forces.values()), default=0.0)))


def _strongest_push(setup: Setup, job: JobSpec) -> float:
    """The spring force of the stiffest part that the drive can move, and that survives its stroke.

    In bending, a rectangular section stores at most σ²/6E of its volume, here that of the whole space.
    """
    problem = setup.problem
    volume = setup.mesh.areas.sum() * problem.domain.thickness
    energy = (job.strength / job.safety_factor) ** 2 / (6 * problem.material.youngs_modulus) * volume
    travel = np.abs(setup.desired(poses_under(setup))[:, job.driven]).max(axis=0).min()
    return float(min(job.max_force or np.inf, 2 * energy / travel))


def _allowed_lift_off(setup: Setup, job: JobSpec) -> float:
    """As a share of the drive's travel."""
    has_path = len(np.setdiff1d(setup.lengths, job.driven)) > 0
    return ALLOWED_LIFT_OFF * job.path_tolerance / job.stroke if has_path else LIFT_OFF_OF_A_SPRING


def _own_weight(setup: Setup, job: JobSpec, way: str) -> float:
    """The most that a part's own weight might press on a contact: that of the whole space, filled."""
    volume = setup.mesh.areas.sum() * setup.problem.domain.thickness
    return float(job.density * volume * UNIT_SETS[setup.problem.units].gravity * way.endswith(("x", "y")))
