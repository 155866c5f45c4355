"""A job's actuators as bodies: how each is fitted to its point, how large it is, and how far it moves."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from cmopt.problem.setup import Setup

_ROD = 0.05
"""A rod's width, as a share of the design space's longer side. A part of 70 mm gets the 3.5 mm spindle of a
small micrometer."""
_PIN = 0.03
"""A pin's diameter, as a share of the same side. A part of 90 mm gets a pin of 3 mm."""
LEAST_ROD = 2.0
"""In minimum widths. It is the shorter side of the smallest pad."""
_FREE_DRIFT = 0.25
"""As a share of its stroke: how far a point is taken to drift across a contact's axis if the job does not
limit that. A point on a lever that turns by 28° drifts so far."""


class Fitting(Enum):
    """What an actuator needs at its point."""

    NOTHING = auto()
    FLAT = auto()
    """A face across its axis, and a straight way to that face within the plane."""
    HOLE = auto()
    """A hole for a pin or a shaft, which comes from out of the plane."""


@dataclass(frozen=True)
class Actuator:
    """One actuator. Lengths are in the job's unit."""

    point: str
    axis: int
    """0 for x, 1 for y, and 2 for a shaft."""
    fitting: Fitting
    sense: float
    """1 if it moves along its axis as its parameter rises, and −1 otherwise."""
    push: float
    """For a contact, 1 if it pushes along its axis and −1 if against it. Otherwise 0."""
    travel: tuple[float, float]
    """The lowest and the highest displacement along its axis."""
    side_travel: float
    """The largest displacement across its axis that the job prescribes."""
    drift: float
    """How far the point may slide across a contact's tip, either way. It is 0 for other couplings."""
    size: float
    """The width of its rod or the diameter of its pin, where the job's point does not set that."""


def actuators_of(setup: Setup) -> tuple[Actuator, ...]:
    """One for each driven direction. A carried point has no material, and so needs no fitting."""
    job, mount = setup.job, setup.problem.mount
    assert job is not None
    kind, desired = job.coupling.kind, setup.desired_in_all_directions(setup.fine_poses())
    pin = max(float(f"{_PIN * setup.mesh.extent:.1g}"), job.min_gap, job.min_thickness)
    rod = float(f"{_ROD * setup.mesh.extent:.2g}")
    if mount and mount.actuator_room:
        rod = min(rod, mount.actuator_room[1] - 2 * job.min_gap)
    rod = max(rod, LEAST_ROD * job.min_thickness)

    actuators = []
    for motion, number in enumerate(job.driven):
        dof, travel = setup.dofs[number], (float(desired[:, number].min()), float(desired[:, number].max()))
        if dof.point in job.carried or (kind == "free" and not dof.is_angle):
            fitting = Fitting.NOTHING
        else:
            fitting = Fitting.HOLE if dof.is_angle or kind == "pinned" else Fitting.FLAT
        sense, push, side_travel, drift = float(job.direction[motion]), 0.0, 0.0, 0.0
        if not dof.is_angle:
            across = setup.direction(dof.point, 1 - dof.axis)
            side_travel = float(np.abs(desired[:, across]).max())
            if kind == "contact":
                push = sense * job.coupling.push[motion]
                is_guided = across < len(setup.dofs)
                unlimited = job.path_tolerance if is_guided else _FREE_DRIFT * (travel[1] - travel[0])
                drift = side_travel + job.tolerances.get((dof.point, 1 - dof.axis), unlimited)
        size = pin if fitting is Fitting.HOLE else rod
        actuators.append(
            Actuator(dof.point, dof.axis, fitting, sense, push, travel, side_travel, drift, size)
        )
    return tuple(actuators)
