"""A job with every default filled in: the drive, and the limits that the part must meet."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.problem.motion import Curve


@dataclass(frozen=True, eq=False)
class ForceCurve:
    """The force that the actuator should feel. It is positive where it pushes towards higher `a`."""

    curve: Curve
    range: tuple[float, float]
    """The values of `a` between which the force is asked for."""
    tolerance: float

    def at(self, a: Floats) -> Floats:
        """The desired force at each value of `a`, or NaN where that lies outside the range."""
        low, high = self.range
        slack = 1e-9 * (high - low)
        return np.array(
            [self.curve(value)[0] if low - slack <= value <= high + slack else np.nan for value in a]
        )


@dataclass(frozen=True)
class Fatigue:
    """Goodman's line for the cycles that are asked for: amplitude / `strength` + mean / `tensile` = 1."""

    cycles: float
    strength: float
    """The fatigue strength: the stress amplitude that is borne with no mean stress."""
    tensile: float
    """The tensile strength."""


@dataclass(frozen=True, eq=False)
class JobSpec:
    """A job's figures, in the problem's units. A limit that is None is not asked for."""

    driven: Ints
    """The indices in `Setup.dofs` of the directions that the actuators move: one for each motion."""
    direction: Floats
    """For each driven direction, 1 if it moves along its axis as its parameter rises, and −1 otherwise."""
    stiffness: float | None
    """The actuator's own stiffness, or None if it is rigid."""
    max_force: float | None
    force: ForceCurve | None
    places: dict[str, Floats]
    """The position of each point, by name. A job's point lies where it was given, not on a node."""
    stroke: float
    """The largest norm of the desired displacements, with all active directions taken together."""
    path_tolerance: float
    load_tolerance: float | None
    strength: float
    """The yield strength, or the stress at `ASSUMED_STRAIN` if none is given."""
    safety_factor: float
    min_gap: float
    min_thickness: float
    """The minimum width of a member in the plane."""
    wall_tolerance: float | None
    """How far every cut edge may lie inside or outside its drawing."""
    fatigue: Fatigue | None
    density: float
    """In the units of force, length and seconds, so that stiffness over mass is in 1/s². Divided by the unit
    set's `per_kilogram_per_cubic_metre`, it is in kg/m³."""
    density_like: str | None
    """If the job gives no density, the preset nearest in stiffness, whose density is used."""
    out_of_plane_stiffness: float | None
    """The least stiffness along z that every point must have."""
    frequency: float | None
    """The least first natural frequency, in Hz."""
    stay_inside: bool
    """Whether it is a failure that moving material leaves the design domain or enters a void region."""
    states_min_thickness: bool
    """Whether the job gives `min_thickness` or names a process. If not, the value above is a default."""
    states_min_gap: bool
    """Whether the job gives `min_gap` or names a process. If not, the value above is a default."""
    least_rings: Mapping[str, float] = field(default_factory=dict)
    """The outer diameter to which a point's pad is widened to bear its pin, by the point's name."""
