"""The linear response of a driven part about an equilibrium, with all that acts on its points.

The sparse tangent knows only dead loads, and constraints that are rigid and linear. Three things are added
here, each as a few further unknowns v: a soft actuator yields under its force, a load on a carried point
changes its moment as the pad turns, and friction grows with the force of its contact. With the change δu of
the displacements and δλ of the constraints' forces, all three have the form v = Gᵤ δu + G_λ δλ + v₀.
"""

from __future__ import annotations

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.errors import SolverError
from cmopt.mechanics.constrained_tangent import ConstrainedTangent
from cmopt.mechanics.points import PointMotion
from cmopt.mechanics.tangent import SINGULAR


class LinearResponse:
    """It is valid while the tangent keeps its factorisation.

    Of the m constraints, those that are `acting` are the tangent's. `turning_stiffness` is what the loads on
    arms add to each pad, and `friction` (Q × m) gives the loads that the constraints' forces cause.
    """

    def __init__(
        self,
        tangent: ConstrainedTangent,
        motion: PointMotion,
        acting: Mask,
        compliance: Floats,
        turning_stiffness: Floats,
        friction: Floats,
    ) -> None:
        self._tangent, self._acting, count = tangent, acting, len(acting)
        self.stiffness, self.shapes = np.zeros((count, count)), np.zeros((len(motion.turns), count))
        """The forces and the displacements for a unit step of each constraint, were it rigid."""
        self.stiffness[np.ix_(acting, acting)], self.shapes[:, acting] = tangent.condense()

        turned, rubbed = np.flatnonzero(turning_stiffness), np.flatnonzero(friction.any(axis=1))
        loads = np.hstack([motion.turns[:, turned], motion.gradients[:, rubbed]])
        self._fields = np.column_stack([self.shapes, *(tangent.solve(load) for load in loads.T)])
        self._forces = np.hstack([self.stiffness, -self.shapes.T @ loads])
        self._by_field = -turning_stiffness[turned, None] * motion.turns[:, turned].T
        self._turned = self._fields[:, count : count + len(turned)] * -turning_stiffness[turned]
        """The transpose of `_by_field`, solved with the tangent."""
        self._by_force = -np.diag(compliance), friction[rubbed]
        self._balance = np.eye(self._fields.shape[1]) - self._feedback(self._fields, self._forces)

    @property
    def is_stable(self) -> bool:
        """Whether the tangent is definite, and nothing that is added here overturns it."""
        return not self._tangent.negative_pivots() and bool(np.linalg.eigvals(self._balance).real.min() > 0)

    def by_strokes(self) -> tuple[Floats, Floats]:
        """The derivatives of the displacements (rows × m) and of the forces (m × m) by the strokes."""
        unknowns = self._solved(np.eye(len(self._balance), len(self._acting)) * self._acting)
        return self._fields @ unknowns, self._forces @ unknowns

    def to(self, forces: Floats, stroke: Floats | float = 0.0) -> tuple[Floats, Floats]:
        """The change of the displacements and of the forces, for nodal forces and a further stroke."""
        field, force = self._tangent.solve(forces) if forces.any() else forces, -forces @ self.shapes
        known = self._feedback(field, force)
        known[: len(force)] += stroke * self._acting
        unknowns = self._solved(known)
        return field + self._fields @ unknowns, force + self._forces @ unknowns

    def adjoints(self, weights: Floats) -> Floats:
        """The transpose of `to`: rows × (k + m).

        Times nodal forces, its columns give the changes of the sums of displacements with these `weights`
        (rows × k), and then those of the constraints' forces.
        """
        yielding, rubbing = self._by_force
        feedback = np.hstack([-self.shapes @ yielding.T, self._turned, -self.shapes @ rubbing.T])
        direct = [self._tangent.solve(it) if it.any() else it for it in weights.T]
        by_unknowns = np.vstack([weights.T @ self._fields, self._forces]) @ self._solved(
            np.eye(len(self._balance))
        )
        return np.asarray(np.column_stack([*direct, -self.shapes]) + feedback @ by_unknowns.T)

    def _feedback(self, field: Floats, force: Floats) -> Floats:
        yielding, rubbing = self._by_force
        return np.concatenate([yielding @ force, self._by_field @ field, rubbing @ force])

    def _solved(self, known: Floats) -> Floats:
        try:
            return np.asarray(np.linalg.solve(self._balance, known))
        except np.linalg.LinAlgError:
            raise SolverError(SINGULAR) from None
