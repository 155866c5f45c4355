"""A job with every default filled in: the drive, and the limits that the part must meet."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.problem.motion import Curve


@dataclass(frozen=True, eq=False)
class ForceCurve:
    """The force that the actuator should feel. It is positive where it pushes towards higher `a`."""

    curve: Curve
    range: tuple[float, float]
    tolerance: float

    def at(self, a: Floats) -> Floats:
        """NaN outside the range, where nothing is asked."""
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
    """The amplitude that is borne with no mean stress."""
    tensile: float


@dataclass(frozen=True, eq=False)
class JobSpec:
    driven: Ints
    """The numbers of the active degrees of freedom that the actuators move: one for each motion."""
    direction: Floats
    """For each: 1 if it moves along its axis as its parameter rises, and −1 if against it."""
    stiffness: float | None
    max_force: float | None
    force: ForceCurve | None
    places: dict[str, Floats]
    """Where each point is. In a job, a point lies where it was given, and not on a node of the mesh."""
    stroke: float
    """The greatest length of the desired active displacements."""
    path_tolerance: float
    load_tolerance: float | None
    strength: float
    """The yield strength, or the stress of `ASSUMED_STRAIN` if none is given."""
    safety_factor: float
    min_gap: float
    min_thickness: float
    wall_tolerance: float | None
    """How far every cut edge may lie in or out."""
    fatigue: Fatigue | None
    density: float
    """In the units of force, length and seconds, so that stiffness over mass is in 1/s². Divided by the unit
    set's `per_kilogram_per_cubic_metre`, it is in kg/m³."""
    density_like: str | None
    """If none is given: the preset nearest in stiffness, whose density stands in."""
    out_of_plane_stiffness: float | None
    """The least at any point."""
    frequency: float | None
    """The least first natural frequency, in Hz."""
    stay_inside: bool
    """Whether it is a failure that moving material leaves the design domain or enters a void region."""
    states_min_thickness: bool
    """Whether the job gives `min_thickness` or names a process. If not, the value above is a default."""
    states_min_gap: bool
    """Whether the job gives `min_gap` or names a process. If not, the value above is a default."""
