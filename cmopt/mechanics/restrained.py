"""A sparse stiffness matrix with what holds the body in one kind of mode or of small deflection.

A held angle or a carried point couples all the nodes of a pad, so it is kept out of the sparse matrix S. The
stiffness is S + U C⁻¹ Uᵀ, with a column of U and a compliance in C for each such term. Woodbury's identity
solves it, and Haynsworth's additivity of inertia counts its negative eigenvalues.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.mechanics.block_matrix import BlockMatrix
from cmopt.mechanics.cholesky.factor import Factor

_RIGID = 1e-7
"""The compliance of a rigid constraint, over the body's own in that direction. Exactly 0 would leave the
eigensolver without an inner product."""


@dataclass(frozen=True, eq=False)
class Restraint:
    """What acts on one kind of mode, beside the body's own stiffness."""

    held: Ints
    """The rows that are fixed."""
    springs: Floats
    """The stiffness of a spring on each row."""
    columns: Floats
    compliance: Floats
    """The further constraints (rows × k), each with its compliance, which is 0 if it is rigid."""
    tilts: Floats
    tilt_stiffness: Floats
    """Rotations of pads (rows × j), and the stiffness against each that the loads on their arms give. Like
    the stiffness from the stresses, it grows with the loads."""


class RestrainedStiffness:
    """The stiffness under `factor` times the loads. It is valid while `solver` keeps its factorisation.

    `matrix` has the restraint's springs, and `solver` has factorised it without the held rows.
    """

    def __init__(self, matrix: BlockMatrix, solver: Factor, restraint: Restraint, factor: float) -> None:
        self._matrix, self._solver, self.held = matrix, solver, restraint.held
        tilted = np.flatnonzero(factor * restraint.tilt_stiffness)
        columns = np.hstack([restraint.columns, restraint.tilts[:, tilted]])
        compliance = np.append(restraint.compliance, 1 / (factor * restraint.tilt_stiffness[tilted]))
        columns[self.held] = 0.0
        moves = columns.any(axis=0)
        self._columns, self._stated = columns[:, moves], compliance[moves]

    @cached_property
    def _border(self) -> tuple[Floats, Floats, Floats]:
        """S⁻¹ U, the diagonal of C, and C + Uᵀ S⁻¹ U."""
        responses = self._solver.solve(self._columns)
        flexibility = self._columns.T @ responses
        compliance = np.where(self._stated == 0, _RIGID * np.abs(flexibility.diagonal()), self._stated)
        return responses, compliance, flexibility + np.diag(compliance)

    @property
    def is_definite(self) -> bool:
        if self._solver.is_singular:
            return False
        _, compliance, small = self._border
        scale = np.abs(small.diagonal()) ** -0.5
        positive = (np.linalg.eigvalsh(scale[:, None] * small * scale) > 0).sum()
        return bool(self._solver.negative_pivots + positive <= (compliance > 0).sum())

    def times(self, field: Floats) -> Floats:
        """The forces for a displacement. The held rows count as those of the unit matrix."""
        free = field.copy()
        free[self.held] = 0.0
        forces = self._matrix.times(free) + self._columns @ (field @ self._columns / self._border[1])
        forces[self.held] = field[self.held]
        return forces

    def solve(self, forces: Floats) -> Floats:
        """The displacements under forces on all rows. Those on held rows have no effect."""
        responses, _, small = self._border
        field = self._solver.solve(forces)
        return np.asarray(field - responses @ np.linalg.solve(small, field @ self._columns))
