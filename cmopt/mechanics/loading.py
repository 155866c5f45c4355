"""What acts on a driven part in one state, and the equilibrium that it then has."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cmopt.arrays import Floats, Mask

_SIZES = ("stroke", "load", "gravity", "friction")


@dataclass(frozen=True, eq=False)
class Loading:
    """For a model with Q point directions, of which m can be imposed. Angles are in radians."""

    stroke: Floats
    """m: the displacement that each constraint imposes, which is its free stroke if it is soft."""
    is_engaged: Mask
    """m: whether the constraint acts."""
    load: Floats
    """Q: dead loads, without any weight."""
    gravity: Floats
    """The acceleration along x and y that acts on the body and on its payloads."""
    friction: Floats
    """Q × m: the further load in each direction, for a unit force of each constraint."""

    @staticmethod
    def of(stroke: Floats, load: Floats) -> Loading:
        """With every constraint engaged, and without weight or friction."""
        count = len(stroke)
        return Loading(stroke, np.ones(count, dtype=bool), load, np.zeros(2), np.zeros((len(load), count)))

    @property
    def strains(self) -> bool:
        return bool(self.stroke.any() or self.load.any() or self.gravity.any())

    def towards(self, goal: Loading, share: float) -> Loading:
        """The loading at a share of the straight way to another, with the other's constraints engaged."""
        between = {it: (1 - share) * getattr(self, it) + share * getattr(goal, it) for it in _SIZES}
        return replace(goal, **between)

    def times(self, share: float) -> Loading:
        return replace(self, stroke=share * self.stroke, load=share * self.load, gravity=share * self.gravity)

    def has_loads_of(self, other: Loading) -> bool:
        """Whether the two differ in their strokes at most."""
        names = ("is_engaged", "load", "gravity", "friction")
        return all(np.array_equal(getattr(self, name), getattr(other, name)) for name in names)


@dataclass(frozen=True, eq=False)
class DrivenState:
    """An equilibrium of a body with N nodes and Q point directions, of which m can be imposed."""

    loading: Loading
    position: Floats
    """Q: the displacement of each direction."""
    force: Floats
    """m: the force of each constraint on the body, along its axis. 0 where it is not engaged."""
    point_forces: Floats
    """Q: all that acts on each direction: loads, payloads, friction and constraints."""
    stable: bool
    """Whether the model's own tangent is definite. A half model may sway even so."""
    displacement: Floats
    """N × 2, or N × 3 in a solid model."""
    slope: Floats
    force_slope: Floats
    """The derivatives of `displacement` and of `force` by the strokes, along a last axis."""
