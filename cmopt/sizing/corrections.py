"""Corrections that make the beam model give the finite element model's figures, near one design."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.states import StatePlan
from cmopt.sizing.lateral_buckling import LateralBuckling


@dataclass(frozen=True, eq=False)
class MountDeflection:
    """The part of the mount's deflection that is proportional to the drive force.

    With it, the optimiser knows that a part which takes less force is disturbed less by its mount.
    """

    per_force: Floats
    """m × q: the change of the active displacements for a unit force of each actuator."""
    shares: Floats
    """S: the share of the deflection that the corrected displacements of each state include."""

    def of(self, force: Floats) -> Floats:
        """The whole deflection (S × q) for drive forces (S × m), or its Jacobian for theirs."""
        return np.asarray(np.einsum("sm...,mq->sq...", force, self.per_force))

    def included(self, force: Floats) -> Floats:
        """The share of `of(force)` that the corrected displacements include."""
        return np.asarray((self.shares * self.of(force).T).T)


@dataclass(frozen=True, eq=False)
class Correction:
    """For S states, q active directions, m actuators and M members. A scale multiplies the beam's figure."""

    displacement: Floats
    """S × q, added."""
    force: Floats
    """S × m, added."""
    stress_scale: Floats
    stress_shift: Floats
    """Both S × M × hinges: the corrected stress is the beam model's times the scale, plus the shift."""
    buckling_scale: float
    fatigue_scale: float = 1.0
    stiffness_scale: Floats | float = 1.0
    frequency_scale: float = 1.0
    mount: MountDeflection | None = None
    lateral_buckling: LateralBuckling | None = None
    """None if buckling out of the plane is not estimated."""

    @staticmethod
    def none(plan: StatePlan, members: int, hinges: int) -> Correction:
        """The correction that changes nothing."""
        stresses = np.zeros((len(plan), members, hinges))
        return Correction(0 * plan.desired, 0 * plan.values, stresses + 1, stresses, 1.0)

    def with_stresses_times(self, factor: float) -> Correction:
        return replace(self, stress_scale=factor * self.stress_scale, stress_shift=factor * self.stress_shift)
