"""The matrix of a bilinear form on one rank, which DOLFINx assembles in blocks between nodes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from scipy import sparse

from cmopt.arrays import Floats
from cmopt.stack import PETSc, dolfinx


class BlockMatrix:
    """`values` is a view of DOLFINx's own storage, so it follows each assembly."""

    def __init__(self, form: Any) -> None:
        self._form, self._storage = form, dolfinx.fem.create_matrix(form)
        storage, block = self._storage, self._storage.block_size[0]
        size = block * (len(storage.indptr) - 1)
        blocks = storage.data.reshape(-1, block, block)
        self.values = sparse.bsr_array((blocks, storage.indices, storage.indptr), shape=(size, size))

    def assemble(self) -> BlockMatrix:
        """At the present values of the form's fields."""
        self.values.data[:] = 0.0
        dolfinx.fem.assemble_matrix(self._storage, self._form)
        return self

    def times(self, field: Floats) -> Floats:
        """The matrix of a scalar form acts on each axis of a vector field alike."""
        return (self.values @ field.reshape(self.values.shape[0], -1)).ravel()


@dataclass(frozen=True)
class Operator:
    """A linear function, as PETSc wants a matrix or a preconditioner."""

    function: Callable[[Floats], Floats]

    def mult(self, _: PETSc.Mat | PETSc.PC, given: PETSc.Vec, found: PETSc.Vec) -> None:
        found.array[:] = self.function(given.array_r)

    apply = mult

    def as_matrix(self, size: int) -> PETSc.Mat:
        return PETSc.Mat().createPython((size, size), self, PETSc.COMM_SELF).setUp()

    def solve_for(self, ksp: PETSc.KSP) -> None:
        """Make this function the whole of a linear solver."""
        ksp.setType("preonly")
        ksp.pc.setType("python")
        ksp.pc.setPythonContext(self)
