"""Refuses a job whose keys contradict each other, so that no part could meet it."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import affinity

from cmopt.errors import InputError
from cmopt.limits import MAX_CASES
from cmopt.problem.job import JobSpec
from cmopt.problem.mirror import mirror_lines
from cmopt.problem.motion import Pose
from cmopt.problem.pads import point_shapes
from cmopt.problem.point import ANGLE, LOAD_AXES, Z
from cmopt.problem.selection import tolerance
from cmopt.problem.setup import Load, Setup
from cmopt.problem.space import Space
from cmopt.wording import shown

ALLOWED_EXCURSION = 0.02
"""Of the least gap. A member that lies along the edge of the space bulges by less when it is compressed."""
ALLOWED_LIFT_OFF = 0.1
"""Of the path's tolerance: how far the points may move because a contact opens."""
_PATH_SAMPLES = (33, 9)
"""The poses along each range at which a pad is compared with the space, for one motion and for two."""


def require_consistent(setup: Setup, job: JobSpec) -> None:
    _require_an_output(setup, job)
    _require_few_cases(setup, job)
    _require_loads_that_do_not_cancel(setup, job)
    if job.coupling.kind == "contact":
        _require_only_pushing(setup, job)


def require_path_inside(setup: Setup, job: JobSpec, space: Space) -> None:
    """With `stay_inside`, refuse a desired motion that takes a point's own material out of the space.

    The direction of a point that has no formula is free, so such a point is refused only if no travel along
    that direction would keep it inside.
    """
    if not job.stay_inside:
        return
    poses = setup.even_poses(_PATH_SAMPLES[setup.motions - 1])
    desired = setup.desired_in_all_directions(poses)
    allowed = space.whole(space.allowed).buffer(ALLOWED_EXCURSION * job.min_gap)
    low, high = np.reshape(allowed.bounds, (2, 2))
    for name, shape in point_shapes(job, space.pads, space.allowed).items():
        columns = [setup.direction(name, axis) for axis in range(3)]
        is_given = np.array([it < len(setup.dofs) or it in job.coupling.held for it in columns[:2]])
        for pose, (x, y, angle) in zip(poses, desired[:, columns], strict=True) if shape.area else ():
            moved = affinity.translate(affinity.rotate(shape, angle, tuple(job.places[name])), x, y)
            corners = shapely.get_coordinates(moved)
            is_beyond_a_side = ((corners < low) | (corners > high))[:, is_given].any()
            if is_beyond_a_side or (is_given.all() and not allowed.covers(moved)):
                raise InputError(
                    f"requirements.stay_inside: the path of point {shown(name)} takes its material out of "
                    f"the design space or into a void region at {pose:.3g}. Make room there, move the point, or "
                    "shorten the stroke."
                )


def _require_an_output(setup: Setup, job: JobSpec) -> None:
    imposed = {*job.driven.tolist(), *job.coupling.held}
    if job.force or job.tolerances or not imposed.issuperset(range(len(setup.dofs))):
        return
    labels = " and ".join(dof.label for dof in setup.dofs)
    cure = f"Add a point that is to follow{', or ask for a drive.force' * (setup.motions == 1)}."
    if job.coupling.held:
        raise InputError(
            f'drive.coupling: a "{job.coupling.kind}" actuator imposes {labels} itself, which leaves no path '
            f"for the part to make. {cure}"
        )
    raise InputError(
        f"point: this hand tool is held at its other directions, so only {labels} can move. {cure}"
    )


def _require_few_cases(setup: Setup, job: JobSpec) -> None:
    disturbed = job.coupling.friction or job.coupling.misalignment
    sides = int(np.prod([2 * len(it) or 1 for it in job.coupling.across])) if disturbed else 1
    count = max(1, len(job.gravity)) * sides * (1 + len(setup.load_cases) + len(job.workpieces))
    if count > MAX_CASES:
        raise InputError(
            f"load_case: with each way of gravity, and with friction or misalignment to each side, the job "
            f"has {count} cases to solve, and the limit is {MAX_CASES}. Keep only the worst load cases."
        )


def _require_loads_that_do_not_cancel(setup: Setup, job: JobSpec) -> None:
    """The loads of a half model are mirrored, so one across its line of symmetry would do nothing."""
    on_rollers = any(setup.fixed[node].any() for node in setup.point_nodes.values())
    for line in mirror_lines(setup, is_half=on_rollers):
        for case in setup.load_cases:
            for point, axis in case.on_points:
                is_on_line = abs(line.clearance(job.all_places[point])) <= tolerance(setup.mesh)
                if is_on_line and axis in (line.axis, ANGLE):
                    raise InputError(
                        f"load_case {shown(case.name)}.forces: point {shown(point)} lies on the line of "
                        f"symmetry, where the mirror image of {point}.{LOAD_AXES[axis]} cancels it. State "
                        "the whole part to load it so."
                    )


def _require_only_pushing(setup: Setup, job: JobSpec) -> None:
    cure = 'Use the coupling "pinned" or "free"'
    if job.force:
        a = np.linspace(*job.force.range)
        pushes = job.coupling.push[0] * job.force.at(a)
        if pushes.min() < -job.force.tolerance:
            raise InputError(
                f"drive.force: a contact can only push, and at a = {a[pushes.argmin()]:.3g} this force would "
                f"have to pull. It is positive towards higher a: check its sign. {cure} if it is to pull."
            )
    for case in setup.load_cases:
        pull = _pull_at_rest(setup, job, case)
        # The stiffest part that the drive can move lifts off by pull / max_force of its stroke.
        least = ALLOWED_LIFT_OFF * job.path_tolerance / job.stroke * (job.max_force or 0.0)
        if pull > least:
            raise InputError(
                f"load_case {shown(case.name)}: at rest, this load moves the part away from its contact, "
                f"which would have to pull with {pull:.3g} and can only push. {cure}, or give the load a "
                "range that starts later in the stroke."
            )


def _pull_at_rest(setup: Setup, job: JobSpec, case: Load) -> float:
    """By virtual work. It is 0 if the load does not act at rest, or acts on a direction with no formula."""
    known = {(dof.point, dof.axis) for dof in setup.dofs}
    is_known = all(key in known or key[1] == Z for key in case.on_points)
    if not is_known or (case.range and not case.range[0] <= 0 <= case.range[1]):
        return 0.0
    slopes = setup.motion.slopes(*Pose(*[0.0] * setup.motions))
    slopes[[dof.is_angle for dof in setup.dofs]] *= np.pi / 180
    along_axes = np.linalg.lstsq(slopes[job.driven].T, case.forces @ slopes)[0]
    pull = float((along_axes * job.direction * job.coupling.push).max())
    return pull if pull > 1e-9 * np.abs(case.forces).max() else 0.0
