"""A job with every default filled in: the drive, and the limits that the part must meet."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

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


@dataclass(frozen=True)
class Coupling:
    """How the actuators meet their points. Directions are given by their numbers in `Setup.directions`."""

    kind: str = "free"
    """One of "free", "contact", "pinned" and "rigid"."""
    held: tuple[int, ...] = ()
    """The directions that the coupling imposes beside the driven ones."""
    across: tuple[tuple[int, ...], ...] = ()
    """For each actuator, the directions across its axis: one, or both x and y for a shaft. A direction that
    another actuator drives, or in which a hand tool is held, is left out."""
    friction: float = 0.0
    """The force across a contact's axis, over its push."""
    misalignment: float = 0.0
    push: tuple[float, ...] = ()
    """For each contact, 1 if it pushes towards higher values of its parameter, and −1 if towards lower."""


@dataclass(frozen=True)
class Grip:
    """A workpiece, which blocks some directions from one value of `a` to the end of the stroke."""

    name: str
    blocks: tuple[int, ...]
    """The blocked directions, by their numbers in `Setup.directions`."""
    closing: tuple[float, ...]
    """For each of them, 1 if it moves along its axis towards the workpiece, −1 if against its axis, and 0
    if it stands still, as a fixed jaw does."""
    start: float
    end: float
    """The values of `a` at which the part meets the workpiece, and at which the drive ends."""
    min_force: float | None
    max_force: float | None


@dataclass(frozen=True, eq=False)
class Carried:
    """A point without material of its own, which moves with another point's pad."""

    carrier: str
    """The name of a point that has material."""
    place: Floats


@dataclass(frozen=True, eq=False)
class JobSpec:
    """A job's figures, in the problem's units. A limit that is None is not asked for."""

    driven: Ints
    """The indices in `Setup.dofs` of the directions that the actuators move: one for each motion."""
    direction: Floats
    """For each driven direction, 1 if it moves along its axis as its parameter rises, and −1 otherwise."""
    stiffness: float | None
    """The actuator's own stiffness, or None if it is rigid. That of a shaft is per degree."""
    max_force: float | None
    force: ForceCurve | None
    places: dict[str, Floats]
    """The position of each point that has material, by name. It lies where it was given, not on a node."""
    stroke: float
    """The largest norm of the desired displacements, with all active x and y taken together."""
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
    coupling: Coupling = Coupling()
    max_side_force: float | None = None
    max_moment: float | None = None
    carried: Mapping[str, Carried] = field(default_factory=dict)
    """The points that have no material, by name."""
    masses: Mapping[str, float] = field(default_factory=dict)
    """The payload of each point that has one, in the units of force, length and seconds."""
    tolerances: Mapping[tuple[str, int], float] = field(default_factory=dict)
    """The limits on single directions, by the point and the axis, with the defaults of the angles."""
    gravity: tuple[str, ...] = ()
    """The ways down of which any may apply, such as "-y". There are none if the job leaves weight out."""
    workpieces: tuple[Grip, ...] = ()
    modulus_tolerance: float = 0.0
    """The share by which a made part's modulus may differ."""
    pass_rate: float | None = None
    """The least share of made parts that meet the job. None if the job is only to be met as drawn."""
    least_rings: Mapping[str, float] = field(default_factory=dict)
    """The outer diameter to which a point's pad is widened to bear its pin, by the point's name."""

    @cached_property
    def all_places(self) -> dict[str, Floats]:
        """The position of every point, by name: those with material, and then the carried ones."""
        return self.places | {name: point.place for name, point in self.carried.items()}

    def carrier_of(self, point: str) -> str:
        """The point whose pad this one moves with. One that has material is its own carrier."""
        return self.carried[point].carrier if point in self.carried else point
