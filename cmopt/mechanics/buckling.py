"""How far a loaded state is from buckling.

The tangent is K = M + G, where G is the stiffness that the stresses add. The buckling factor is the lowest λ
at which M + λG is singular, so a state is stable if it is above 1. SLEPc finds it as the largest 1/λ of
−G x = (1/λ) M x. A Cholesky factorisation of M + λG tells more cheaply whether it lies below a given λ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import SolverError
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.eigenpairs import cholesky, largest_eigenpairs
from cmopt.mechanics.extrusion import Extrusion
from cmopt.mechanics.restrained import RestrainedStiffness, Restraint
from cmopt.mechanics.tangent import AMD
from cmopt.stack import PETSc, dolfinx

_TOLERANCE = 1e-2
_CLEARLY_BELOW = 0.995
"""A factor that is within this of one already found is not worth another eigenproblem."""
_USUAL_RESTARTS, _NO_BUCKLING = 10, 50.0
"""The eigensolver mostly needs two or three restarts. Under tension, the largest 1/λ is lost among many tiny
ones, and it needs hundreds. It is then enough to know that the factor is above the second figure."""


class Buckling:
    """Serial. Each `Restraint` stands for one kind of mode."""

    def __init__(self, of: Discretisation | Extrusion) -> None:
        self._of = of
        self._matrices: list[PETSc.Mat] = []
        self._solver = cholesky(of.dimension)

    def factor(self, kinds: Sequence[Restraint], below: float) -> float:
        """At the discretisation's present displacement. Infinity if it is not below `below`."""
        self.assemble()
        lowest = math.inf
        for kind in kinds:
            lowest = min(lowest, self.lowest(kind, min(below, lowest))[0])
        return lowest

    def lowest(self, kind: Restraint, below: float) -> tuple[float, Floats]:
        """The factor and its mode, as last assembled.

        The factor is infinity if it is not clearly below `below`, and may be so for a body mostly in tension.
        """
        if math.isinf(below) or not self.stiffness(_CLEARLY_BELOW * below, kind).is_definite:
            with suppress(SolverError):
                return self._lowest(kind, _USUAL_RESTARTS)
            if not self.stiffness(_NO_BUCKLING, kind).is_definite:
                return self._lowest(kind, None)
        return math.inf, np.zeros(self._of.size)

    def _lowest(self, kind: Restraint, most_restarts: int | None) -> tuple[float, Floats]:
        softening, material = self._matrices[1], self.stiffness(0.0, kind)
        ((largest, mode),) = largest_eigenpairs(
            softening, kind.tilts, -kind.tilt_stiffness, material, 1, _TOLERANCE, most_restarts
        )
        return 1 / largest if largest > 0 else math.inf, mode

    def unstressed(self, kind: Restraint) -> RestrainedStiffness:
        """M, for a body that is at rest."""
        if not self._matrices or self._matrices[1].norm():
            self.assemble(stressed=False)
        return self.stiffness(0.0, kind)

    def assemble(self, stressed: bool = True) -> None:
        """M and −G, at the discretisation's present displacement."""
        is_first = not self._matrices
        material = (
            dolfinx.fem.petsc.create_matrix(self._of.form("tangent")) if is_first else self._matrices[0]
        )
        material.zeroEntries()
        dolfinx.fem.petsc.assemble_matrix(material, self._of.form("tangent"))
        material.assemble()
        if is_first:
            self._matrices = [material, material.duplicate(), material.duplicate()]
            for matrix in self._matrices:
                matrix.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
        softening = self._matrices[1]
        softening.zeroEntries()
        if stressed:
            dolfinx.fem.petsc.assemble_matrix(softening, self._of.form("stress_stiffness"))
            softening.assemble()
            softening.scale(-1.0)
            material.axpy(1.0, softening, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)

    def stiffness(self, factor: float, kind: Restraint) -> RestrainedStiffness:
        """M + λG for this factor λ, as last assembled. It is valid until the next one is asked for."""
        material, softening, trial = self._matrices
        material.copy(trial, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        trial.axpy(-factor, softening, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        for row in np.flatnonzero(kind.springs).tolist():
            trial.setValue(row, row, kind.springs[row], PETSc.InsertMode.ADD_VALUES)
        trial.assemble()
        body = self._of.body
        trial.zeroRowsColumns(kind.held.astype(PETSc.IntType), body.youngs_modulus * body.thickness)
        self._solver.setOperators(trial)
        if self._solver.pc.getFactorSolverType() == "mumps":
            # Its own choice of ordering draws lots, and the figures would depend on the ranks.
            self._solver.pc.setFactorSetUpSolverType()
            self._solver.pc.getFactorMatrix().setMumpsIcntl(7, AMD)
            self._solver.pc.getFactorMatrix().setMumpsIcntl(24, 1)  # PETSc gives the inertia only with this
        self._solver.setUp()
        return RestrainedStiffness(trial, self._solver, kind, factor)

    def destroy(self) -> None:
        for item in (self._solver, *self._matrices):
            item.destroy()
