"""The tangent stiffness of a body whose actuators each impose a weighted mean of many displacements.

With the weights as the columns of W, a Newton step solves K x + W λ = r and Wᵀx = g. The sparse factorisation
is that of K_cc, in which some *reference* degrees of freedom near the constraints are held, since K itself
may be singular. With the condensed stiffness K̄ and the shapes Φ of those, and with Z = K_cc⁻¹ W,

    x = K_cc⁻¹ r + Φ y − Z λ,   where   ⎡ K̄     ΦᵀW  ⎤ ⎡ y ⎤ = ⎡ Φᵀ r              ⎤
                                        ⎣ WᵀΦ  −WᵀZ  ⎦ ⎣ λ ⎦   ⎣ g − Wᵀ K_cc⁻¹ r   ⎦.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import SolverError
from cmopt.mechanics.block_tangent import BlockTangent
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.extrusion import Extrusion
from cmopt.mechanics.tangent import SINGULAR
from cmopt.stack import PETSc


class ConstrainedTangent(BlockTangent):
    """Serial. The discretisation's active rows are the references. `constrain` gives W (rows × m).

    Every solve of `ksp` keeps the weighted means where they are.
    """

    def __init__(self, discretisation: Discretisation | Extrusion, ksp: PETSc.KSP) -> None:
        super().__init__(discretisation, ksp)
        self.fixed_rows = np.setdiff1d(discretisation.held_rows, discretisation.active_rows)
        self.weights = np.zeros((discretisation.size, 0))
        self._references = len(discretisation.body.active_nodes)
        self._basis = self.weights
        """The columns of Φ, and then those of −Z."""
        self._inverse: Floats | None = None
        """That of the small matrix above. None if the factorisation failed, or was for other weights."""

    def constrain(self, weights: Floats) -> None:
        """Take other weights. They hold from the next `assemble` or `border` on."""
        if not np.array_equal(weights, self.weights):
            self.weights, self._inverse = weights, None

    def assemble(self) -> None:
        super().assemble()
        self._inverse = None
        self.border()

    def border(self) -> None:
        """Find the small matrix for the present weights and factorisation, unless it is known."""
        if self._inverse is not None:
            return
        with suppress(SolverError, np.linalg.LinAlgError):  # `condense` reports the cause
            stiffness, shapes = super().condense()
            self._basis = np.hstack([shapes, -self._factor.solve(self.weights)])
            lower = self.weights.T @ self._basis
            self._inverse = np.linalg.inv(
                np.vstack([np.hstack([stiffness, lower[:, : self._references].T]), lower])
            )

    def condense(self) -> tuple[Floats, Floats]:
        """The forces (m × m) and the displacements (rows × m) for a unit step of each weighted mean."""
        if self._inverse is None:
            raise SolverError(SINGULAR)
        count = self._references
        stiffness = -self._inverse[count:, count:]
        return (stiffness + stiffness.T) / 2, self._basis @ self._inverse[:, count:]

    def negative_pivots(self) -> int:
        """How many modes have buckled with the weighted means held, by Haynsworth's additivity of inertia."""
        if self._inverse is None:
            return super().negative_pivots()
        small = int((np.linalg.eigvalsh(self._inverse) < 0).sum())
        return super().negative_pivots() + small - self.weights.shape[1]

    def solve(self, load: Floats) -> Floats:
        """The displacements x under this load, for g = 0. They are NaN if the factorisation failed."""
        if self._inverse is None:
            return np.full(len(load), np.nan)
        step, shapes = super().solve(load), self._basis[:, : self._references]
        return np.asarray(
            step + self._basis @ (self._inverse @ np.append(load @ shapes, -step @ self.weights))
        )
