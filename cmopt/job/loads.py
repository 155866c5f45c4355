"""The constraints and loads that act on a job's points. The beam and finite element models both read them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats
from cmopt.problem.setup import Setup


@dataclass(frozen=True)
class Constraint:
    """One direction of a point whose displacement is imposed: by an actuator, or by a hand tool's hold."""

    point: str
    axis: int
    """0 for x, and 1 for y."""
    follows: int | None = None
    """The number of the active direction whose desired displacement is imposed. None holds the point at 0."""
    stiffness: float | None = None
    """Of the spring through which a soft actuator acts. None if the constraint is rigid."""


def constraints_of(setup: Setup) -> tuple[Constraint, ...]:
    """The actuators, one for each motion, and then a hand tool's holds."""
    assert setup.job is not None
    actuators = [
        Constraint(setup.dofs[number].point, setup.dofs[number].axis, number, setup.job.stiffness)
        for number in setup.job.driven.tolist()
    ]
    return (*actuators, *(Constraint(hold.point, hold.axis) for hold in setup.holds))


def case_forces(setup: Setup) -> Floats:
    """The force on each active direction under each load case: cases × directions."""
    return np.array([case.forces for case in setup.load_cases]).reshape(-1, len(setup.dofs))
