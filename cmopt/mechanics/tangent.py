"""The tangent stiffness matrix, its factorisation and its static condensation."""

from __future__ import annotations

from itertools import chain

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import MemoryShortage, SolverError
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.extrusion import Extrusion
from cmopt.stack import PETSc, dolfinx

# Minimum degree is the quicker to find, and nested dissection the quicker to factorise on large meshes.
_NESTED_DISSECTION_FROM = 50_000
_AMD, _METIS = 0, 5
# MUMPS's error codes for a workspace or a buffer that it made too small, and for memory that it did not get.
_TOO_LITTLE_ROOM = (-8, -9, -11, -12, -14, -15, -17, -20)
_NO_MEMORY = (-5, -7, -13, -19)
_ROOM_OPTION = "mat_mumps_icntl_14"
_MORE_ROOM = (50, 200, 800)
"""Per cent over MUMPS's estimate of its workspace, tried in turn. Its own default is about 20."""
SINGULAR = "The stiffness matrix could not be factorised: it is singular."


def _tune_mumps(pc: PETSc.PC, of: Discretisation | Extrusion) -> None:
    pc.setFactorSetUpSolverType()
    factor = pc.getFactorMatrix()
    factor.setMumpsIcntl(7, _METIS if of.cell_count >= _NESTED_DISSECTION_FROM else _AMD)
    factor.setMumpsIcntl(13, 1)  # ScaLAPACK at the root would hide its negative pivots
    factor.setMumpsIcntl(15, -of.dimension)  # order nodes, not single degrees of freedom
    # K is definite or nearly so. Without pivoting it needs no scaling, and its workspace is known.
    factor.setMumpsIcntl(8, 0)
    factor.setMumpsCntl(1, 0.0)


def condensed(of: Discretisation | Extrusion, columns: Floats, shapes: Floats) -> tuple[Floats, Floats]:
    """K̄ from K's active `columns` and the passive rows of the `shapes`, whose active rows it fills in."""
    shapes[of.active_rows, of.active_numbers] = 1.0
    matrix = of.comm.allreduce(columns.T @ shapes)
    if not np.isfinite(matrix).all():
        raise SolverError(SINGULAR)
    return (matrix + matrix.T) / 2, shapes


class Tangent:
    """K with its fixed and active rows and columns taken out, which leaves K_cc.

    The sparsity never changes, so `ksp` does its symbolic factorisation once.
    """

    def __init__(self, discretisation: Discretisation | Extrusion, ksp: PETSc.KSP) -> None:
        self._of, self._ksp = discretisation, ksp
        self.matrix = dolfinx.fem.petsc.create_matrix(discretisation.form("tangent"))
        self.matrix.setOption(PETSc.Mat.Option.SYMMETRIC, True)
        self.matrix.setOption(PETSc.Mat.Option.SYMMETRY_ETERNAL, True)
        self.matrix.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
        self._unit, self._product = self.matrix.createVecs()
        self._held = (self._unit.getOwnershipRange()[0] + discretisation.held_rows).astype(PETSc.IntType)
        count = len(discretisation.body.active_nodes)
        self._dense: dict[int, tuple[PETSc.Mat, PETSc.Mat]] = {}
        """Loads and their responses, by the number of columns."""
        self.active_columns = np.zeros((discretisation.size, count), order="F")
        ksp.setOperators(self.matrix)
        ksp.setType("preonly")
        ksp.pc.setType("cholesky")
        ksp.pc.setFactorSolverType("mumps")

    def tune(self) -> None:
        """Set MUMPS up, unless PETSc options chose another solver. Options override these values too."""
        if self._uses_mumps:
            _tune_mumps(self._ksp.pc, self._of)

    def assemble(self) -> None:
        """Assemble and factorise at the discretisation's present displacement and density."""
        of = self._of
        self.matrix.zeroEntries()
        dolfinx.fem.petsc.assemble_matrix(self.matrix, of.form("tangent"))
        self.matrix.assemble()
        for number, column in enumerate(self.active_columns.T):
            self._unit.set(0.0)
            self._unit.array[of.active_rows[of.active_numbers == number]] = 1.0
            self.matrix.mult(self._unit, self._product)
            column[:] = self._product.array_r
        self.matrix.zeroRowsColumns(self._held, of.body.youngs_modulus * of.body.thickness)
        self._ksp.pc.setUp()
        for room in _MORE_ROOM:
            if self._mumps_error() not in _TOO_LITTLE_ROOM:
                break
            self._factorise_anew(room)

    def require_room(self) -> None:
        """Raise if the last factorisation failed for want of memory, which is no fault of the structure."""
        if (code := self._mumps_error()) in _TOO_LITTLE_ROOM + _NO_MEMORY:
            raise MemoryShortage(
                f"The stiffness matrix was not factorised: MUMPS ran out of memory (its error {code}). "
                "Use fewer cells or more machines, and take any limit on its memory out of PETSC_OPTIONS."
            )

    @property
    def _uses_mumps(self) -> bool:
        return bool(self._ksp.pc.getFactorSolverType() == "mumps")

    def _mumps_error(self) -> int:
        """Alike on all ranks."""
        return int(self._ksp.pc.getFactorMatrix().getMumpsInfog(1)) if self._uses_mumps else 0

    def _factorise_anew(self, room: int) -> None:
        """PETSc never uses a factor again that has failed so, and an option overrides all other settings."""
        self._ksp.pc.reset()
        self._ksp.setOperators(self.matrix)
        self.tune()
        options = PETSc.Options()
        chosen = options.getInt(_ROOM_OPTION) if _ROOM_OPTION in options else None
        options[_ROOM_OPTION] = room
        try:
            self._ksp.pc.setUp()
        finally:
            del options[_ROOM_OPTION]
            if chosen is not None:
                options[_ROOM_OPTION] = chosen
                options.getInt(_ROOM_OPTION)  # or PETSc warns at its exit that the option was never read

    def condense(self) -> tuple[Floats, Floats]:
        """K̄ = K_aa − K_ac K_cc⁻¹ K_ca, and the q displacement fields [I; −K_cc⁻¹ K_ca] that give it."""
        return condensed(self._of, self.active_columns, self._solve_columns(-self.active_columns))

    def _solve_columns(self, columns: Floats) -> Floats:
        """K_cc⁻¹ times the passive part of some loads."""
        self.require_room()
        if self._mumps_error() < 0:
            raise SolverError(SINGULAR)
        if (count := columns.shape[1]) not in self._dense:
            sizes = ((self._of.size, None), (None, count))
            new = PETSc.Mat().createDense(sizes, comm=self._of.mesh.comm).setUp()
            new.assemble()
            self._dense[count] = new, new.duplicate()
        loads, responses = self._dense[count]
        entries = loads.getDenseArray()
        entries[:] = columns
        entries[self._of.held_rows] = 0.0
        self._ksp.matSolve(loads, responses)
        if self._ksp.getConvergedReason() < 0:
            raise SolverError(SINGULAR)
        return np.asarray(responses.getDenseArray().copy())

    def solve(self, load: Floats) -> Floats:
        """K_cc⁻¹ times the passive part of `load`."""
        self.require_room()
        self._unit.array[:] = load
        self._unit.array[self._of.held_rows] = 0.0
        self._ksp.solve(self._unit, self._product)
        return np.array(self._product.array_r)

    def negative_pivots(self) -> int:
        """How many modes have buckled."""
        factor = self._ksp.pc.getFactorMatrix()
        # getInertia would insist on MUMPS's search for null pivots.
        return int(factor.getMumpsInfog(12) if self._uses_mumps else factor.getInertia()[0])

    def destroy(self) -> None:
        for item in (*chain(*self._dense.values()), self._unit, self._product, self.matrix):
            item.destroy()
