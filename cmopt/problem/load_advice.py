"""Warnings about loads, payloads and grips that are more than a job's actuators can give."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cmopt.arrays import Floats
from cmopt.problem.job import Grip, JobSpec
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.motion import Pose
from cmopt.problem.setup import Setup
from cmopt.problem.statics import drive_forces, payload_weights, poses_under
from cmopt.wording import shown

_HEAVIEST_PAYLOAD = 100.0
"""In masses of the whole space, filled. Few flexures carry more, and grams read as kilograms usually do."""


def load_warnings(setup: Setup, job: JobSpec) -> Iterator[str]:
    yield from _payload_warnings(setup, job)
    weights = list(payload_weights(setup).values()) or [{}]
    for case in (None, *setup.load_cases):
        poses = poses_under(setup, case)
        needed = drive_forces(setup, job.driven, case.on_points if case else {}, poses)
        needed = needed + np.array([drive_forces(setup, job.driven, it, poses) for it in weights])
        # Where a load helps the motion, the part's own spring may take it off the drive.
        counts = needed * setup.desired(poses)[:, job.driven] >= 0
        what, alone = ("the payloads", "their weight")
        if case:
            what, alone = (
                f"the load case {shown(case.name)}",
                "the load" + " with the payloads" * any(weights),
            )
        if excess := _excess(setup, job, np.abs(needed * counts).max(axis=(0, 1))):
            yield (
                f"{excess[0]} is too low for {what}: through the motion's own ratio, {alone} alone takes "
                f"{excess[1]:.3g}. Give more than that."
            )
    for grip in job.workpieces:
        yield from _grip_warnings(setup, job, grip)


def _excess(setup: Setup, job: JobSpec, needed: Floats) -> tuple[str, float] | None:
    """The first limit that these forces of the actuators pass, as "key = value", and the force that does."""
    for number, force in zip(job.driven, needed.tolist(), strict=True):
        is_shaft = setup.dofs[number].is_angle
        for key, limit, taken in (
            ("max_moment", job.max_moment, force) if is_shaft else ("max_force", job.max_force, force),
            ("max_side_force", job.max_side_force, job.coupling.friction * force),
        ):
            if limit and taken > limit:
                return f"drive.{key} = {limit:g}", taken
    return None


def _payload_warnings(setup: Setup, job: JobSpec) -> Iterator[str]:
    block = job.density * setup.mesh.areas.sum() * setup.problem.domain.thickness
    for name, mass in job.masses.items():
        if mass > _HEAVIEST_PAYLOAD * block:
            yield (
                f"The payload of point {shown(name)}, {mass / UNIT_SETS[setup.problem.units].per_kilogram:g} "
                f"kg, weighs {mass / block:,.0f} times as much as a solid block that fills the space. Check "
                "its unit: masses are in kg, whatever the problem's units."
            )


def _grip_warnings(setup: Setup, job: JobSpec, grip: Grip) -> Iterator[str]:
    """By virtual work, the drive gives the least grip of each closing direction times that one's ratio."""
    if not grip.min_force:
        return
    closing = {setup.dofs[number]: way for number, way in zip(grip.blocks, grip.closing, strict=True) if way}
    are_moments = all(dof.is_angle for dof in closing)
    forces = {
        (dof.point, dof.axis): -way * grip.min_force
        for dof, way in closing.items()
        if dof.is_angle == are_moments
    }
    start, end = (Pose(a, None if setup.motions == 1 else 0.0) for a in (grip.start, grip.end))
    needed = np.abs(drive_forces(setup, job.driven, forces, [start])[0])
    if excess := _excess(setup, job, needed):
        yield (
            f"{excess[0]} is too low for the workpiece {shown(grip.name)}: through the motion's own ratio, a "
            f"grip of {grip.min_force:g} alone takes {excess[1]:.3g}. Give more than that."
        )
    if job.stiffness and setup.motions == 1:
        given = job.stiffness * np.ptp(setup.desired([start, end])[:, job.driven])
        if needed[0] > given:
            yield (
                f"drive.stiffness = {job.stiffness:g} is too low for the workpiece {shown(grip.name)}: over "
                f"the rest of its stroke the actuator builds up {given:.3g}, and a grip of "
                f"{grip.min_force:g} takes {needed[0]:.3g}. Let the workpiece start earlier in the stroke."
            )
