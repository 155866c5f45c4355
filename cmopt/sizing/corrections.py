"""Corrections that make the beam model give the finite element model's figures, near one design."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.states import StatePlan


@dataclass(frozen=True, eq=False)
class MountDeflection:
    """The change of the displacements on the bolts, most of which is proportional to the drive force.

    With it, the optimiser knows that a part which takes less force is disturbed less by its mount.
    """

    per_force: Floats
    """m × Q: the change of the displacements for a unit force of each actuator."""
    remainder: Floats
    """S × Q: the rest of the change."""
    shares: Floats
    """S: the share of the deflection that the corrected displacements of each state include."""

    def of(self, force: Floats) -> Floats:
        """The proportional part (S × Q) for the constraints' forces (S × C), or its Jacobian for theirs."""
        return np.asarray(np.einsum("sm...,mq->sq...", force[:, : len(self.per_force)], self.per_force))

    def included(self, force: Floats) -> Floats:
        """The share of `of(force)` that the corrected displacements include."""
        return np.asarray((self.shares * self.of(force).T).T)


@dataclass(frozen=True, eq=False)
class Correction:
    """For S states, Q directions, C constraints and M members. A scale multiplies the beam's figure."""

    displacement: Floats
    """S × Q, added."""
    force: Floats
    """S × C, added."""
    stress_scale: Floats
    stress_shift: Floats
    """Both S × M × hinges: the corrected stress is the beam model's times the scale, plus the shift."""
    buckling_scale: float
    fatigue_scale: float = 1.0
    stiffness_scale: Floats | float = 1.0
    frequency_scale: float = 1.0
    mount: MountDeflection | None = None
    out_of_plane_scale: float = 1.0
    """On the factor against buckling out of the plane."""
    sag_scale: Floats | float = 1.0
    """On each point's displacement along z."""
    sway: Floats | float = 0.0
    sway_force: Floats | float = 0.0
    """These two are added to the displacements and forces of a half model's own half, and taken off those of
    the other half."""

    @staticmethod
    def none(plan: StatePlan, members: int, hinges: int) -> Correction:
        """The correction that changes nothing."""
        stresses = np.zeros((len(plan), members, hinges))
        return Correction(0 * plan.desired, 0 * plan.actions.imposed, stresses + 1, stresses, 1.0)

    def with_stresses_times(self, factor: float) -> Correction:
        return replace(self, stress_scale=factor * self.stress_scale, stress_shift=factor * self.stress_shift)
