"""The largest eigenvalues of A x = μ K x with some rows held, where K is a definite stiffness."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import SolverError
from cmopt.mechanics.restrained import RestrainedStiffness, product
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


@dataclass(frozen=True)
class _Operator:
    """A linear function, as PETSc wants a matrix or a preconditioner."""

    function: Callable[[Floats], Floats]

    def mult(self, _: PETSc.Mat | PETSc.PC, given: PETSc.Vec, found: PETSc.Vec) -> None:
        found.array[:] = self.function(given.array_r)

    apply = mult


def largest_eigenpairs(
    matrix: PETSc.Mat,
    columns: Floats,
    values: Floats,
    stiffness: RestrainedStiffness,
    count: int,
    tolerance: float,
    most_restarts: int | None = None,
) -> list[tuple[float, Floats]]:
    """A is the sparse `matrix`, plus each of `values` times the outer product of its column with itself.

    `tolerance` is on the eigenvector's residual. The eigenvalue's error is about its square. Raises
    `SolverError` if the eigenvalues have not converged after `most_restarts`, or SLEPc's own limit.
    """
    is_free = np.ones(len(columns))
    is_free[stiffness.held] = 0.0

    def times(field: Floats) -> Floats:
        field = is_free * field
        return np.asarray(is_free * (product(matrix, field) + columns @ (values * (field @ columns))))

    left, right = (
        PETSc.Mat().createPython(matrix.getSizes(), _Operator(it), PETSc.COMM_SELF).setUp()
        for it in (times, stiffness.times)
    )
    problem, vector = SLEPc.EPS().create(PETSc.COMM_SELF), matrix.createVecRight()
    solver = PETSc.KSP().create(PETSc.COMM_SELF)
    try:
        solver.setType("preonly")
        solver.pc.setType("python")
        solver.pc.setPythonContext(_Operator(stiffness.solve))
        problem.setOperators(left, right)
        problem.setProblemType(SLEPc.EPS.ProblemType.GHEP)
        problem.setWhichEigenpairs(SLEPc.EPS.Which.LARGEST_REAL)
        problem.setDimensions(count, max(_LEAST_SUBSPACE, 3 * count))
        problem.setTolerances(tolerance, most_restarts)
        problem.getST().setKSP(solver)
        problem.solve()
        if problem.getConverged() < count:
            raise SolverError("its modes could not be found")
        return [(problem.getEigenpair(n, vector).real, np.array(vector.array_r)) for n in range(count)]
    except PETSc.Error as error:
        # petsc4py wraps what a callback raises, such as the KeyboardInterrupt of a signal.
        raise (error.__cause__ or error) from None
    finally:
        for item in (problem, solver, left, right, vector):
            item.destroy()
