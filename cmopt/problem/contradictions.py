"""Refuses a job whose keys contradict each other, so that no part could meet it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np
import shapely
from shapely import Geometry, affinity

from cmopt.arrays import Mask
from cmopt.errors import InputError
from cmopt.limits import MAX_CASES
from cmopt.problem.contact import require_only_pushing
from cmopt.problem.job import JobSpec
from cmopt.problem.mirror import MirrorLine, mirror_lines
from cmopt.problem.motion import Pose
from cmopt.problem.pads import point_shapes
from cmopt.problem.point import ANGLE, AXES, LOAD_AXES, Z
from cmopt.problem.rigid_motion import require_rigid_carriers
from cmopt.problem.selection import tolerance
from cmopt.problem.setup import Setup
from cmopt.problem.space import Space
from cmopt.wording import shown

ALLOWED_EXCURSION = 0.02
"""Of the least gap. A member that lies along the edge of the space bulges by less when it is compressed."""
_FREE_TURNS = sorted(range(-30, 31, 5), key=abs)
"""In degrees: the turns that are tried for a pad without a desired angle. Flexures seldom turn further."""
_PATH_SAMPLES = (33, 9)
"""The poses along each range at which a pad is compared with the space, for one motion and for two."""


def require_consistent(setup: Setup, job: JobSpec) -> None:
    _require_an_output(setup, job)
    _require_few_cases(setup, job)
    _require_symmetry_in_a_half(setup, job)
    _require_room_for_misalignment(setup, job)
    require_rigid_carriers(setup, job)
    if job.coupling.kind == "contact":
        require_only_pushing(setup, job)


def check_path_inside(setup: Setup, job: JobSpec, space: Space) -> Iterator[str]:
    """With `stay_inside`: refuse a path that takes a point's material out of the design space, and warn of
    one that takes it into a void region. A part for that is still designed, and its verdict shows where."""
    if not job.stay_inside:
        return
    cure = "Make room there, move the point, or shorten the stroke."
    for name, pose, _ in desired_excursions(setup, job, space, space.envelope):
        raise InputError(
            f"requirements.stay_inside: the path of point {shown(name)} takes its material out of the design "
            f"space at {pose:.3g}. {cure}"
        )
    for name, pose, _ in islice(desired_excursions(setup, job, space, space.allowed), 1):
        yield (
            f"No part can meet requirements.stay_inside, as the path of point {shown(name)} takes its "
            f"material into a void region at {pose:.3g}. {cure}"
        )


def desired_excursions(
    setup: Setup, job: JobSpec, space: Space, region: Geometry
) -> Iterator[tuple[str, Pose, float]]:
    """Each point and pose at which the path takes the point's material out of a region, and how far.

    A direction without a formula is free, so a point counts only if no travel along such a direction, no such
    turn and no error within the path's tolerance would keep it inside.
    """
    poses = setup.even_poses(_PATH_SAMPLES[setup.motions - 1])
    desired = setup.desired_in_all_directions(poses)
    exact = space.whole(region)
    allowed = exact.buffer(ALLOWED_EXCURSION * job.min_gap + job.path_tolerance)
    for name, shape in point_shapes(job, space.pads, space.allowed).items():
        columns = [setup.direction(name, axis) for axis in range(3)]
        is_given = np.array([it < len(setup.dofs) or it in job.coupling.held for it in columns])
        for pose, (x, y, angle) in zip(poses, desired[:, columns], strict=True) if shape.area else ():
            turns = [angle] if is_given[ANGLE] else _FREE_TURNS
            moved = [
                affinity.translate(affinity.rotate(shape, turn, tuple(job.places[name])), x, y)
                for turn in turns
            ]
            if not any(_may_fit(it, allowed, is_given[:2]) for it in moved):
                corners = [shapely.points(shapely.get_coordinates(it)) for it in moved]
                yield name, pose, min(float(shapely.distance(exact, it).max()) for it in corners)


def _may_fit(shape: Geometry, allowed: Geometry, is_given: Mask) -> bool:
    """Whether a shape lies within `allowed`, or might once it has moved along an axis that is not given."""
    if is_given.all():
        return bool(allowed.covers(shape))
    (low, high), corners = np.reshape(allowed.bounds, (2, 2)), shapely.get_coordinates(shape)
    return not ((corners < low) | (corners > high))[:, is_given].any()


def _require_an_output(setup: Setup, job: JobSpec) -> None:
    imposed = {*job.driven.tolist(), *job.coupling.held}
    # A soft actuator does not impose its own direction exactly, so a tolerance on that asks something.
    exact = {*job.coupling.held, *(() if job.stiffness else job.driven.tolist())}
    has_tolerance = any(
        axis == Z or setup.direction(point, axis) not in exact for point, axis in job.tolerances
    )
    if job.force or has_tolerance or not imposed.issuperset(range(len(setup.dofs))):
        return
    labels = " and ".join(dof.label for dof in setup.dofs)
    cure = f"Add a point that is to follow{', or ask for a drive.force' * (setup.motions == 1)}."
    if job.coupling.held:
        raise InputError(
            f'drive.coupling: a "{job.coupling.kind}" actuator imposes {labels} itself, which leaves no path '
            f"for the part to make. {cure}"
        )
    if not setup.holds:
        raise InputError(f"point: the drive itself imposes {labels}, and nothing else is asked. {cure}")
    raise InputError(
        f"point: this hand tool is held at its other directions, so only {labels} can move. {cure}"
    )


def _require_few_cases(setup: Setup, job: JobSpec) -> None:
    disturbed = job.coupling.friction or job.coupling.misalignment
    sides = int(np.prod([2 * len(it) or 1 for it in set(job.coupling.across)])) if disturbed else 1
    count = max(1, len(job.gravity)) * sides * (1 + len(setup.load_cases) + len(job.workpieces))
    if count > MAX_CASES:
        raise InputError(
            f"load_case: with each way of gravity, and with friction or misalignment to each side, the job "
            f"has {count} cases to solve, and the limit is {MAX_CASES}. Keep only the worst load cases."
        )


def _require_symmetry_in_a_half(setup: Setup, job: JobSpec) -> None:
    """A pad on a half model's line of symmetry cannot turn or leave it, and such loads cancel."""
    for line in _mirrors(setup):
        on_line = {name for name in job.all_places if _lies_on(setup, job, line, job.carrier_of(name))}
        travels = np.abs(setup.desired(setup.fine_poses())).max(axis=0)
        for dof, travel, lever in zip(setup.dofs, travels, setup.levers, strict=False):
            allowed = job.tolerances.get((dof.point, dof.axis), job.path_tolerance / lever)
            is_bound = dof.is_angle or (dof.axis == line.axis and dof.point in job.carried)
            if dof.point in on_line and is_bound and travel > allowed:
                raise InputError(
                    f"point {shown(dof.point)}.{AXES[dof.axis]}: the pad of point "
                    f"{shown(job.carrier_of(dof.point))} lies on the line of symmetry, so it can neither "
                    "turn nor leave that line. State the whole part to move it so."
                )
        for case in setup.load_cases:
            for point, axis in case.on_points:
                if point in on_line and axis in (line.axis, ANGLE):
                    raise InputError(
                        f"load_case {shown(case.name)}.forces: point {shown(job.carrier_of(point))} lies on "
                        f"the line of symmetry, where the mirror image of {point}.{LOAD_AXES[axis]} cancels "
                        "it. State the whole part to load it so."
                    )


def _require_room_for_misalignment(setup: Setup, job: JobSpec) -> None:
    """An actuator that lies off takes its point along, which no tolerance or support there may forbid."""
    offset = job.coupling.misalignment
    for across in (setup.directions[it] for each in job.coupling.across for it in each if offset):
        cause = f"the actuator may lie {offset:.3g} off along {AXES[across.axis]}, and takes its point along"
        if (limit := job.tolerances.get((across.point, across.axis), offset)) < offset:
            raise InputError(
                f"point {shown(across.point)}.tolerance.{AXES[across.axis]}: {limit:g} cannot be held, as "
                f"{cause}. Take the tolerance out, or lower drive.misalignment."
            )
        is_supported = across.point in job.places and setup.fixed[across.node, across.axis]
        if is_supported and not any(_lies_on(setup, job, line, across.point) for line in _mirrors(setup)):
            raise InputError(
                f"drive.misalignment: {cause}, but a support fixes {across.label}. Move the point off the "
                'support, or use the coupling "free".'
            )


def _mirrors(setup: Setup) -> tuple[MirrorLine, ...]:
    return mirror_lines(setup, is_half=any(setup.fixed[node].any() for node in setup.point_nodes.values()))


def _lies_on(setup: Setup, job: JobSpec, line: MirrorLine, point: str) -> bool:
    return bool(abs(line.clearance(job.places[point])) <= tolerance(setup.mesh))
