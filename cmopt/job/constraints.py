"""The directions of a job's points whose displacement is imposed. The beam and finite element models both
read this list, and give the force of each entry in a column of `Response.force`."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, auto

from cmopt.problem.setup import Setup


class Source(Enum):
    """What imposes a direction."""

    ACTUATOR = auto()
    COUPLING = auto()
    """A pinned or rigid actuator, in a direction other than the one that it drives."""
    WORKPIECE = auto()
    """It acts only in the states in which the part grips."""


@dataclass(frozen=True)
class Constraint:
    """One imposed direction. `Actions.imposed` gives its displacement in each state."""

    source: Source
    direction: int
    """Its number in `Setup.directions`."""
    stiffness: float | None = None
    """Of the spring through which a soft actuator acts, per degree for an angle. None if it is rigid."""
    sign: float = 1.0
    """The force that is reported is this times the force on the part along the axis. An actuator's is then
    positive where it pushes towards higher a or b."""
    rubs_along: int | None = None
    """The number of the direction in which a contact's friction acts."""


def constraints_of(setup: Setup) -> tuple[Constraint, ...]:
    """The actuators, one for each motion, then their couplings, and then what the workpieces block."""
    spec = setup.job
    assert spec is not None
    coupling = spec.coupling
    actuators = (
        Constraint(
            Source.ACTUATOR, number, spec.stiffness, sign, across[0] if coupling.friction and across else None
        )
        for number, sign, across in zip(
            spec.driven.tolist(), spec.direction.tolist(), coupling.across, strict=True
        )
    )
    blocked = dict.fromkeys(number for grip in spec.workpieces for number in grip.blocks)
    return (
        *actuators,
        *(Constraint(Source.COUPLING, number) for number in coupling.held),
        *(Constraint(Source.WORKPIECE, number) for number in blocked),
    )


def columns_of(setup: Setup) -> dict[int, int]:
    """The place of each imposed direction in `constraints_of`, by its number in `Setup.directions`."""
    return {constraint.direction: column for column, constraint in enumerate(constraints_of(setup))}
