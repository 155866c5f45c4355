"""A part with what holds it."""

from __future__ import annotations

from dataclasses import dataclass

from shapely import Geometry, Polygon

from cmopt.problem.space import Held


@dataclass(frozen=True, eq=False)
class Mounting:
    outline: Polygon
    """The model's share of the part and its frame, less the bolt holes and the points' holes."""
    frame: Geometry
    """The model's share of the frame alone. Empty if there is none."""
    bolts: tuple[tuple[float, float], ...]
    """The centres of the whole part's bolt holes, but for those that the job itself draws."""
    hole: float
    """Their diameter, or 0 if there are none."""
    bolt: str | None
    """The bolts' size, such as "M4", if they have a named one."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    supports: tuple[Held, ...]
    """The model's share of the job's real supports that the part uses, and that no bolt stands in for."""
