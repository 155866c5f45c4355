"""What a hand calculation already rules out for a job, or makes unlikely."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cmopt.problem.advice import ASSUMED_STRAIN
from cmopt.problem.job import JobSpec
from cmopt.problem.motion import poses_of
from cmopt.problem.setup import Setup
from cmopt.wording import shown

_FINEST_TOLERANCE = 2e-4
"""Of the stroke. The check's own mesh moves a path by about this much."""
_FILLED = 0.3
"""The share of the space that members can fill and still have room to move."""
_PATH_PER_EDGE_ERROR = 0.003 / 0.04
"""The least that paths were seen to move: by 0.3 % of the stroke, for edges off by 4 % of the wall."""
_FORCE_PER_EDGE_ERROR = 4.0
"""Likewise, as a share of the force. A member of just the thinnest wall changes by 6, and not all are."""
_CANTILEVER_FREQUENCY = 1.875**2 / (2 * np.pi * np.sqrt(12))
"""A rectangular cantilever's first natural frequency, over thickness / length² × √(E / ρ)."""


def job_advice(setup: Setup, job: JobSpec) -> Iterator[str]:
    if setup.problem.material.yield_strength is None:
        yield (
            f"No yield strength is given, so the part is sized as if it yielded at {ASSUMED_STRAIN:.0%} "
            "strain. That suits a tough plastic and no metal: give material.yield_strength."
        )
    if job.path_tolerance < _FINEST_TOLERANCE * job.stroke:
        yield (
            f"requirements.path_tolerance = {job.path_tolerance:g} is {job.path_tolerance / job.stroke:.1g} "
            "of the stroke, which is finer than the check resolves. Ask for "
            f"{_FINEST_TOLERANCE * job.stroke:.2g} or more."
        )
    if job.load_tolerance and job.load_tolerance < job.path_tolerance:
        yield (
            f"requirements.load_tolerance = {job.load_tolerance:g} is tighter than the path's tolerance of "
            f"{job.path_tolerance:.3g}, though it includes the path's error."
        )
    yield from _leaf(setup, job)
    yield from _loads(setup, job)
    yield from _force_curve(setup, job)
    yield from _edge_error(setup, job)
    yield from _plate(setup, job)


def _leaf(setup: Setup, job: JobSpec) -> Iterator[str]:
    """The softest and most forgiving member: a cantilever of the thinnest wall across the whole space."""
    problem, length = setup.problem, float(np.hypot(*np.ptp(setup.mesh.nodes, axis=0)))
    modulus, wall = problem.material.youngs_modulus, job.min_thickness
    desired = setup.desired(setup.fine_poses())
    travel, allowed = float(np.abs(desired).max()), job.strength / job.safety_factor
    if (stress := 1.5 * modulus * wall * travel / length**2) > allowed:
        yield (
            f"The stroke is too long for the material: even a cantilever {wall:g} thick across the whole "
            f"space reaches a stress of {stress:.3g}, and {allowed:.3g} is allowed. Shorten the stroke to "
            f"well below {allowed / stress:.0%} of it."
        )
    elif line := job.fatigue:
        low, high = desired.min(axis=0), desired.max(axis=0)
        used = stress / travel * ((high - low) / line.strength + abs(high + low) / line.tensile).max() / 2
        if used > 1:
            yield (
                f"The stroke is too long for {line.cycles:,.0f} cycles: even a cantilever {wall:g} thick "
                f"across the whole space is stressed {used:.3g} times as much as it bears so often. Shorten "
                f"the stroke to well below {1 / used:.0%} of it."
            )
    least = (
        modulus * problem.domain.thickness * (wall / length) ** 3 / 4 * np.abs(desired[:, job.driven]).max()
    )
    if job.max_force and job.max_force < least:
        yield (
            f"drive.max_force = {job.max_force:g} is too low: even a cantilever {wall:g} thick across the "
            f"whole space takes {least:.3g} over this stroke. Give well above that."
        )


def _edge_error(setup: Setup, job: JobSpec) -> Iterator[str]:
    if job.wall_tolerance is None:
        return
    share = job.wall_tolerance / job.min_thickness
    cause = f"Edges that are off by {job.wall_tolerance:.3g}, {share:.1%} of the thinnest wall, usually"
    if len(setup.dofs) > 1 and (moved := _PATH_PER_EDGE_ERROR * share * job.stroke) > job.path_tolerance:
        yield (
            f"{cause} move a path by {moved:.2g} or more, and {job.path_tolerance:.3g} is allowed. Raise "
            "requirements.path_tolerance above that, or optimization.min_thickness."
        )
    if job.force:
        largest = np.abs(job.force.at(np.linspace(*job.force.range))).max()
        if (changed := _FORCE_PER_EDGE_ERROR * share * largest) > job.force.tolerance:
            yield (
                f"{cause} change the force by {changed:.2g} or more, and {job.force.tolerance:.3g} is "
                "allowed. Raise requirements.force_tolerance above that, or optimization.min_thickness."
            )


def _plate(setup: Setup, job: JobSpec) -> Iterator[str]:
    """Stiffer than a part that can move: a plain cantilever from the ground to the furthest point."""
    ground = setup.mesh.nodes[setup.fixed.all(axis=1)]
    if not len(ground) or not (job.out_of_plane_stiffness or job.frequency):
        return
    reach = {name: np.linalg.norm(ground - at, axis=1).min() for name, at in job.places.items()}
    point = max(reach, key=reach.__getitem__)
    modulus, depth = setup.problem.material.youngs_modulus, setup.problem.domain.thickness
    width = _FILLED * np.hypot(*np.ptp(setup.mesh.nodes, axis=0))
    plate = f"even a solid plate {width:.3g} wide, from the nearest support to {shown(point)},"
    stiffness = modulus * width * (depth / reach[point]) ** 3 / 4
    if (asked := job.out_of_plane_stiffness) and asked > stiffness:
        yield (
            f"requirements.out_of_plane_stiffness = {asked:g} is too high: {plate} has {stiffness:.3g}. "
            f"Raise domain.thickness to well above {depth * (asked / stiffness) ** (1 / 3):.3g}."
        )
    frequency = _CANTILEVER_FREQUENCY * depth / reach[point] ** 2 * np.sqrt(modulus / job.density)
    if job.frequency and job.frequency > frequency:
        yield (
            f"requirements.frequency = {job.frequency:g} is too high: {plate} rings at {frequency:.3g} Hz. "
            "Ask for well below that, or make the part smaller."
        )


def _loads(setup: Setup, job: JobSpec) -> Iterator[str]:
    """By virtual work, the drive bears each load times the ratio of the motion."""
    slopes = np.array([setup.motion.slopes(*pose) for pose in setup.fine_poses()])
    slopes = slopes[np.linalg.det(slopes[:, job.driven]) != 0]
    ratios, (low, high) = slopes @ np.linalg.inv(slopes[:, job.driven]), np.transpose(setup.ranges)
    for case in setup.load_cases:
        needed = np.abs(case.forces @ ratios).max(initial=0.0)
        resisting = (case.forces @ slopes * np.sign(low + high) < 0).any() or (low * high < 0).any()
        if job.max_force and needed > job.max_force and resisting:
            yield (
                f"drive.max_force = {job.max_force:g} is too low for the load case {shown(case.name)}: "
                f"through the motion's own ratio, the load alone takes {needed:.3g}. Give more than that."
            )


def _force_curve(setup: Setup, job: JobSpec) -> Iterator[str]:
    if job.force is None:
        return
    (low, high), tolerance, material = job.force.range, job.force.tolerance, setup.problem.material
    a = np.linspace(low, high, 65)
    force = job.force.at(a)
    if low <= 0 <= high and abs(at_rest := job.force.curve(0.0)[0]) > tolerance:
        yield (
            f"drive.force is {at_rest:.3g} at a = 0, where a part at rest pushes with nothing. Let "
            "drive.force_range start a quarter of the way along the stroke."
        )
    if job.max_force and np.abs(force).max() - tolerance > job.max_force:
        yield (
            f"drive.force reaches {np.abs(force).max():.3g}, which is more than drive.max_force = "
            f"{job.max_force:g}."
        )
    travel = (job.direction * setup.desired(poses_of(a))[:, job.driven])[:, 0]
    work = np.concatenate([[0.0], np.cumsum(np.diff(travel) * (force[1:] + force[:-1]) / 2)])
    work -= work[np.abs(a).argmin()]
    if low <= 0 <= high and work.min() < -tolerance * np.ptp(travel):
        yield (
            f"drive.force gives back more work by a = {a[work.argmin()]:.3g} than was put in, which no "
            "spring can. It is positive where the actuator pushes towards higher a: check its sign."
        )
    # In bending, a rectangular section stores σ²/6E of its volume at best.
    volume = _FILLED * setup.mesh.areas.sum() * setup.problem.domain.thickness
    most = (job.strength / job.safety_factor) ** 2 / (6 * material.youngs_modulus) * volume
    if work.max() > most:
        yield (
            f"drive.force stores a work of {work.max():.3g}, and bent members in this space hold about "
            f"{most:.3g} at the allowed stress. Lower the force to well below {most / work.max():.0%} of it."
        )
