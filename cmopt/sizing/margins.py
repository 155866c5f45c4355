"""The one table of margins: how far within each limit the sizing aims, and how near it accepts a part.

Both are shares of the limit. What lies between the aim and the accepted share is for the error of the
corrected beam model. What lies beyond is for a finer mesh, another solver and the made part.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from cmopt.job.requirements.base import kind_of


@dataclass(frozen=True)
class Margin:
    aim: float
    """The optimiser presses on a value that uses more of its limit than this."""
    accepted: float
    """A verified part that uses more than this is sized again, while that still gains."""
    tightening: float = 1.0
    """The factor by which both have been lowered from the table's."""


WITH_EDGE_ERRORS, MOUNTED, DISTURBED, AS_MADE = "with edge errors", "mounted", "disturbed", "as made"

_TABLE: dict[tuple[str, str], Margin] = {
    # These errors can be made to vanish, and they are the most sensitive to what no model sees.
    ("path_tolerance", ""): Margin(0.35, 0.65),
    ("force_tolerance", ""): Margin(0.35, 0.68),
    # Edge errors move the path by an amount that no sizing removes, and so does the mount's deflection.
    ("path_tolerance", WITH_EDGE_ERRORS): Margin(0.7, 0.9),
    ("path_tolerance", MOUNTED): Margin(0.85, 0.9),
    # So do weight, friction and misalignment. A single direction's tolerance holds under the loads as well.
    ("path_tolerance", DISTURBED): Margin(0.55, 0.8),
    ("tolerance", ""): Margin(0.65, 0.88),
    ("tolerance", WITH_EDGE_ERRORS): Margin(0.75, 0.92),
    ("tolerance", MOUNTED): Margin(0.85, 0.92),
    # Stiffness under load and a low drive force oppose each other, and a finer mesh changes either by 1 %.
    ("load_tolerance", ""): Margin(0.94, 0.985),
    ("max_force", ""): Margin(0.95, 0.985),
    ("max_moment", ""): Margin(0.95, 0.985),
    # These are differences of larger forces or motions, so a small error in either changes them much.
    ("max_side_force", ""): Margin(0.8, 0.92),
    ("min_force", ""): Margin(0.88, 0.96),
    ("lift_off", ""): Margin(0.0, 0.7),
    # A finer mesh finds a few per cent more stress in a fillet.
    ("safety_factor", ""): Margin(0.9, 0.96),
    ("fatigue_safety_factor", ""): Margin(0.9, 0.96),
    # The beam model's buckling factor is corrected by one ratio for all states and modes.
    ("buckling_factor", ""): Margin(0.83, 0.98),
    # The beam model's joints are rigid out of the plane, and this is corrected only once it has been missed.
    ("out_of_plane_buckling", ""): Margin(0.75, 0.9),
    # The beam model at rest is linear, and is corrected by one ratio for each point and one for all modes.
    ("out_of_plane_stiffness", ""): Margin(0.9, 0.97),
    ("frequency", ""): Margin(0.9, 0.98),
    # For an unfavourable made part, whose scatter the beam model gives to about a tenth. The other limits
    # keep their rows above.
    ("path_tolerance", AS_MADE): Margin(0.82, 0.97),
    ("force_tolerance", AS_MADE): Margin(0.88, 0.98),
    ("tolerance", AS_MADE): Margin(0.85, 0.97),
    ("lift_off", AS_MADE): Margin(0.5, 0.9),
}
_NONE = Margin(1.0, 1.0)


@dataclass(frozen=True, eq=False)
class Margins:
    """The table, with the limits that need more room for a job's scatter, or after a final verification."""

    tightening: Mapping[str, float] = field(default_factory=dict)
    """By requirement: how many times more of its limit is really used than a coarse verification shows."""

    def of(self, name: str, condition: str = "") -> Margin:
        """For a requirement's name, and for a condition such as `MOUNTED` if the table has such a row."""
        margin = _TABLE.get((kind_of(name), condition)) or _TABLE.get((kind_of(name), ""), _NONE)
        factor = self.tightening.get(name)
        return Margin(margin.aim / factor, margin.accepted / factor, factor) if factor else margin

    def covers(self, name: str, condition: str = "") -> bool:
        """Whether the requirement has a margin, and so can be met by aiming further within its limit."""
        return (kind_of(name), condition) in _TABLE

    def tightened(self, factors: Mapping[str, float]) -> Margins:
        """With the aims and the accepted shares of these requirements divided by further factors."""
        raised = {name: factor * self.tightening.get(name, 1.0) for name, factor in factors.items()}
        return Margins({**self.tightening, **raised})


MARGINS = Margins()
