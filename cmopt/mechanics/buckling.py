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

from cmopt.arrays import Floats, Ints
from cmopt.errors import SolverError
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.eigenpairs import cholesky, largest_eigenpairs
from cmopt.mechanics.extrusion import Extrusion
from cmopt.mechanics.tangent import AMD
from cmopt.stack import PETSc, dolfinx

_TOLERANCE = 1e-2
_CLEARLY_BELOW = 0.995
"""A factor that is within this of one already found is not worth another eigenproblem."""
_USUAL_RESTARTS, _NO_BUCKLING = 10, 50.0
"""The eigensolver mostly needs two or three restarts. Under tension, the largest 1/λ is lost among many tiny
ones, and it needs hundreds. It is then enough to know that the factor is above the second figure."""


class Buckling:
    """Serial. `springs` act on the `driven` rows. Each `held` lists the fixed rows of one kind of mode."""

    def __init__(self, of: Discretisation | Extrusion, driven: Ints, springs: Floats) -> None:
        self._of, self._springs = of, list(zip(driven.tolist(), springs.tolist(), strict=True))
        self._matrices: list[PETSc.Mat] = []
        self._solver = cholesky(of.dimension)

    def factor(self, kinds: Sequence[Ints], below: float) -> float:
        """At the discretisation's present displacement. Infinity if it is not below `below`."""
        self.assemble()
        lowest = math.inf
        for held in kinds:
            if self._buckles_below(_CLEARLY_BELOW * min(below, lowest), held):
                lowest = min(lowest, self.lowest(held)[0])
        return lowest

    def lowest(self, held: Ints) -> tuple[float, Floats]:
        """The factor and its mode, as last assembled. A body that is mostly in tension may get infinity."""
        with suppress(SolverError):
            return self._lowest(held, _USUAL_RESTARTS)
        if self._buckles_below(_NO_BUCKLING, held):
            return self._lowest(held, None)
        return math.inf, np.zeros(self._of.size)

    def _buckles_below(self, factor: float, held: Ints) -> bool:
        self._factorise(factor, held)
        return bool(self._solver.pc.getFailedReason() or self._solver.pc.getFactorMatrix().getInertia()[0])

    def _lowest(self, held: Ints, most_restarts: int | None) -> tuple[float, Floats]:
        material = self._factorise(0.0, held)
        ((largest, mode),) = largest_eigenpairs(
            self._matrices[1], material, held, self._solver, 1, _TOLERANCE, most_restarts
        )
        return 1 / largest if largest > 0 else math.inf, mode

    def unstressed(self, held: Ints) -> tuple[PETSc.Mat, PETSc.KSP]:
        """M with its factorisation, for a body that is at rest."""
        if not self._matrices or self._matrices[1].norm():
            self.assemble(stressed=False)
        return self._factorise(0.0, held), self._solver

    def assemble(self, stressed: bool = True) -> None:
        """M and −G, at the discretisation's present displacement."""
        is_first = not self._matrices
        material = (
            dolfinx.fem.petsc.create_matrix(self._of.form("tangent")) if is_first else self._matrices[0]
        )
        material.zeroEntries()
        dolfinx.fem.petsc.assemble_matrix(material, self._of.form("tangent"))
        for row, spring in self._springs:
            material.setValue(row, row, spring, PETSc.InsertMode.ADD_VALUES)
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

    def _factorise(self, factor: float, held: Ints) -> PETSc.Mat:
        material, softening, trial = self._matrices
        material.copy(trial, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        trial.axpy(-factor, softening, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
        body = self._of.body
        trial.zeroRowsColumns(np.asarray(held, dtype=PETSc.IntType), body.youngs_modulus * body.thickness)
        self._solver.setOperators(trial)
        if self._solver.pc.getFactorSolverType() == "mumps":
            # Its own choice of ordering draws lots, and the figures would depend on the ranks.
            self._solver.pc.setFactorSetUpSolverType()
            self._solver.pc.getFactorMatrix().setMumpsIcntl(7, AMD)
            self._solver.pc.getFactorMatrix().setMumpsIcntl(24, 1)  # PETSc gives the inertia only with this
        self._solver.setUp()
        return trial

    def destroy(self) -> None:
        for item in (self._solver, *self._matrices):
            item.destroy()
