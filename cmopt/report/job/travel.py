"""How far a point moves, in the words that the report and the shop drawing share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.problem.actuator import Actuator
from cmopt.problem.point import ANGLE
from cmopt.report.sheet.facts import point_name
from cmopt.report.subject import Units, figure, with_unit

NEGLIGIBLE = 0.02
"""Of a stroke. A one-sentence description leaves out a motion or a difference that is smaller."""
_NEAR_THE_EDGE = 0.25
"""Of the design space. A point that lies so near one of its sides is taken to be driven from that side."""


@dataclass(frozen=True)
class Travel:
    """The range of one displacement or angle, from rest."""

    axis: int
    low: float
    high: float
    is_reversed: bool = False
    """Whether it is `high` where the motion's parameter is negative, and `low` where that is positive."""

    @staticmethod
    def of(axis: int, values: Floats) -> Travel:
        """`values` are in the order of the motion's parameter."""
        low, high = float(values.min(initial=0)), float(values.max(initial=0))
        return Travel(axis, low, high, bool(values.argmax() < values.argmin()))

    @property
    def size(self) -> float:
        return self.high - self.low

    @property
    def sense(self) -> int:
        """1 if it goes only along its axis, −1 if only against it, and 0 if both ways."""
        if min(self.high, -self.low) > NEGLIGIBLE * self.size:
            return 0
        return 1 if self.high >= -self.low else -1

    def is_like(self, other: Travel) -> bool:
        return max(abs(self.low - other.low), abs(self.high - other.high)) <= NEGLIGIBLE * self.size

    def amount(self, length: str, digits: int = 3) -> str:
        """Such as "6 mm", "±2.5°" or "from −1 to +2 mm"."""
        low, high, size = (figure(it, digits, padded=False) for it in (self.low, self.high, self.size))
        if not self.sense:
            both_ways = f"{'∓' if self.is_reversed else '±'}{high}"
            size = both_ways if low == f"−{high}" else f"from {low} to +{high}"
        return with_unit(size, "°" if self.axis == ANGLE else length)

    def words(self, length: str, digits: int = 3) -> str:
        """Such as "6 mm in −X" or "2.5° clockwise"."""
        if self.axis == ANGLE:
            return self.amount(length, digits) + {1: " anticlockwise", -1: " clockwise", 0: ""}[self.sense]
        sign = {1: "+", -1: "−", 0: ""}[self.sense]
        return f"{self.amount(length, digits)} in\u00a0{sign}{'XY'[self.axis]}"


def quoted(name: str) -> str:
    return f"“{point_name(name)}”"


def mirrored_axes(job: Job, point: str) -> list[int]:
    """The axes along which a half model's point has a mirror image apart from itself."""
    place = job.spec.all_places[point]
    return [line.axis for line in job.space.mirrors if abs(line.clearance(place)) > job.space.hair]


def driven_side(job: Job, actuator: Actuator) -> int:
    """The side of its point on which an actuator lies: 1 or −1 along its axis, or 0 if that is not known."""
    if actuator.axis == ANGLE:
        return 0
    for way in job.space.ways:
        if (way.actuator.point, way.actuator.axis) == (actuator.point, actuator.axis):
            return int(np.sign(way.heading[actuator.axis]))
    if actuator.push:
        return -int(actuator.push)
    low, high = np.reshape(job.space.whole(job.space.envelope).bounds, (2, 2))[:, actuator.axis]
    share = (job.spec.all_places[actuator.point][actuator.axis] - low) / (high - low)
    return int(share > 1 - _NEAR_THE_EDGE) - int(share < _NEAR_THE_EDGE)


def drive_clause(job: Job, actuator: Actuator, travel: Travel) -> str:
    """What the actuator does, such as 'push “handle” 10 mm in +X'. It starts with a small letter."""
    length, mirrored = Units.of(job.setup).length, mirrored_axes(job, actuator.point)
    verb = {-1: "push", 1: "pull", 0: "move"}[driven_side(job, actuator) * travel.sense]
    words = travel.words(length)
    if mirrored and (actuator.axis == ANGLE or not travel.sense and actuator.axis in mirrored):
        words = f"{travel.amount(length)} in opposite senses"
    elif actuator.axis in mirrored:
        line = next(line for line in job.space.mirrors if line.axis == actuator.axis)
        words = f"{travel.amount(length)} {'outwards' if line.side * travel.sense > 0 else 'inwards'}"
    name = "each " * bool(mirrored) + quoted(actuator.point)
    # An actuator that is not rigid is compressed by its force, so its point moves less than this.
    stroke = " (the actuator’s free stroke)" * bool(job.spec.stiffness)
    return f"{'turn' if actuator.axis == ANGLE else verb} {name} {words}{stroke}"
