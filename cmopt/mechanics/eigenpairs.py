"""The largest eigenvalues of A x = μ K x with some rows held, where K is a definite stiffness."""

from __future__ import annotations

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.errors import SolverError
from cmopt.stack import PETSc, SLEPc

_LEAST_SUBSPACE = 12


def cholesky(dimension: int) -> PETSc.KSP:
    """Serial. PETSc's own factorisation is the quicker on a plane frame's narrow fronts."""
    solver = PETSc.KSP().create(PETSc.COMM_SELF)
    solver.setType("preonly")
    solver.pc.setType("cholesky")
    solver.pc.setFactorSolverType("petsc" if dimension == 2 else "mumps")
    if dimension == 2:
        solver.pc.setFactorOrdering("qmd")
    return solver


def largest_eigenpairs(
    matrix: PETSc.Mat,
    stiffness: PETSc.Mat,
    held: Ints,
    solver: PETSc.KSP,
    count: int,
    tolerance: float,
    most_restarts: int | None = None,
) -> list[tuple[float, Floats]]:
    """`stiffness` has its `held` rows taken out already, and `solver` factorises it if it has not yet.

    `tolerance` is on the eigenvector's residual. The eigenvalue's error is about its square. Raises
    `SolverError` if the eigenvalues have not converged after `most_restarts`, or SLEPc's own limit.
    """
    free, vector = matrix.copy(), matrix.createVecRight()
    free.zeroRowsColumns(np.asarray(held, dtype=PETSc.IntType), 0.0)
    problem = SLEPc.EPS().create(PETSc.COMM_SELF)
    try:
        problem.setOperators(free, stiffness)
        problem.setProblemType(SLEPc.EPS.ProblemType.GHEP)
        problem.setWhichEigenpairs(SLEPc.EPS.Which.LARGEST_REAL)
        problem.setDimensions(count, max(_LEAST_SUBSPACE, 3 * count))
        problem.setTolerances(tolerance, most_restarts)
        problem.getST().setKSP(solver)
        problem.solve()
        if problem.getConverged() < count:
            raise SolverError("its modes could not be found")
        return [(problem.getEigenpair(n, vector).real, np.array(vector.array_r)) for n in range(count)]
    finally:
        for item in (problem, free, vector):
            item.destroy()
