"""The tangent stiffness matrix on one rank, factorised in blocks by `cmopt.mechanics.cholesky`."""

from __future__ import annotations

import numpy as np

from cmopt.arrays import Floats
from cmopt.mechanics.block_matrix import BlockMatrix, Operator
from cmopt.mechanics.cholesky.factor import Factor
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.extrusion import Extrusion
from cmopt.mechanics.tangent import condensed
from cmopt.stack import PETSc

_MOST_CELLS = 15_000
"""A compact mesh of more cells is left to MUMPS, whose nested dissection and dense fronts suit it."""


def suits_blocks(of: Discretisation | Extrusion) -> bool:
    """Not if the user's PETSc options speak of the solver, since those are meant for the usual one."""
    chosen = any(name.lower().startswith(("pc_", "ksp_", "mat_mumps_")) for name in PETSc.Options().getAll())
    return of.comm.size == 1 and of.cell_count <= _MOST_CELLS and not chosen


class BlockTangent:
    """Does what `Tangent` does, for K_cc: the stiffness without its fixed and active rows and columns."""

    def __init__(self, discretisation: Discretisation | Extrusion, ksp: PETSc.KSP) -> None:
        of = self._of = discretisation
        self._ksp, self._whole = ksp, BlockMatrix(of.form("tangent"))
        self._factor = Factor(self._whole.values)
        self.active_columns = np.zeros((of.size, len(of.body.active_nodes)), order="F")
        self.matrix = Operator(self._whole.times).as_matrix(of.size)
        ksp.setOperators(self.matrix)
        self.is_lent = False
        """Whether the matrix and the factor hold another's values, as they do from `lend` to `assemble`."""

    def lend(self) -> tuple[BlockMatrix, Factor]:
        """The matrix and its factor, to be overwritten. A second pair would double a model's memory."""
        self.is_lent = True
        return self._whole, self._factor

    def tune(self) -> None:
        """Make this factorisation the linear solver, whatever PETSc options have chosen."""
        Operator(self.solve).solve_for(self._ksp)

    def require_room(self) -> None:
        """Its factor's size is known from the start."""

    def assemble(self) -> None:
        """Assemble and factorise at the discretisation's present displacement and density."""
        of, whole = self._of, self._whole.assemble().values
        self.active_columns[:], self.is_lent = 0.0, False
        for row, number in zip(of.active_rows.tolist(), of.active_numbers.tolist(), strict=True):
            node, axis = divmod(row, of.dimension)
            blocks = slice(*whole.indptr[node : node + 2])  # K is symmetric, so its rows serve as columns
            column = self.active_columns[:, number].reshape(-1, of.dimension)
            column[whole.indices[blocks]] += whole.data[blocks, axis]
        self._factor.factorise(of.held_rows)

    def solve(self, load: Floats) -> Floats:
        """K_cc⁻¹ times the passive part of `load`."""
        return self._factor.solve(load)

    def condense(self) -> tuple[Floats, Floats]:
        """K̄ = K_aa − K_ac K_cc⁻¹ K_ca, and the q displacement fields [I; −K_cc⁻¹ K_ca] that give it."""
        return condensed(self._of, self.active_columns, self._factor.solve(-self.active_columns))

    def negative_pivots(self) -> int:
        """How many modes have buckled."""
        return self._factor.negative_pivots

    def destroy(self) -> None:
        # Both hold methods of this object, in a cycle that Python's collector cannot see.
        self._ksp.destroy()
        self.matrix.destroy()
