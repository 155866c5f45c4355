"""Equilibrium at prescribed active displacements, by PETSc SNES."""

from __future__ import annotations

import math

import numpy as np

from cmopt.arrays import Floats
from cmopt.mechanics.block_tangent import BlockTangent, suits_blocks
from cmopt.mechanics.constrained_tangent import ConstrainedTangent
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.extrusion import Extrusion
from cmopt.mechanics.solver_options import require_sound_options
from cmopt.mechanics.tangent import Tangent
from cmopt.stack import PETSc, dolfinx

_MAX_STEPS = 30
_SMALL_STEP = 0.03
"""Below this size a step needs no line search, and the next one may reuse its factorisation."""
_BACKTRACKS = 8
_FAR_FROM_DONE = 10
"""A step within this factor of the tolerance is likely followed by the last, which needs a fresh tangent."""
_FAST_SHRINKING = 0.3
"""A factorisation is reused again only while each step is at most this share of the one before."""
_RECENT = 4
_RISE, _RISE_WHEN_BUCKLED = 1.5, 10.0
"""The factor by which a step's energy may pass the highest of the recent ones."""
_PATIENT_STEPS, _LEAST_PROGRESS = 12, 0.5
"""After this many steps, the recent ones must be this share of the earlier ones, or the solve is given up."""


class Newton:
    """Newton's method with a line search on the energy.

    A step's size is its energy norm over that of the displacement, √(|rᵀK⁻¹r| / 2W), which has no unit.
    A solve ends with a step below the tolerance on a fresh factorisation, so the factorisation that is left
    belongs to the solution, to that tolerance, and serves the condensation.

    A tolerance above `_SMALL_STEP` asks only for a sketch, such as an optimiser needs. Its last step is taken
    on trust, and its energy and reactions are the linear prediction.

    With `holds_means`, the weighted means of a `ConstrainedTangent` are prescribed, in place of the active
    displacements themselves.
    """

    def __init__(
        self,
        discretisation: Discretisation | Extrusion,
        in_blocks: bool = False,
        holds_means: bool = False,
    ) -> None:
        require_sound_options()
        self._of = discretisation
        self._snes = PETSc.SNES().create(discretisation.mesh.comm)
        self.tangent: Tangent | BlockTangent
        self._fixed_rows = discretisation.held_rows
        if holds_means:
            self.tangent = ConstrainedTangent(discretisation, self._snes.ksp)
            self._fixed_rows = self.tangent.fixed_rows
        elif in_blocks and suits_blocks(discretisation):
            self.tangent = BlockTangent(discretisation, self._snes.ksp)
        else:
            self.tangent = Tangent(discretisation, self._snes.ksp)
        self._solution, self._residual = self.tangent.matrix.createVecs()
        self._forces = dolfinx.la.vector(discretisation.space.dofmap.index_map, discretisation.dimension)
        self._snes.setFunction(self._assemble_residual, self._residual)
        self._snes.setJacobian(self._assemble_tangent, self.tangent.matrix)
        self._snes.setType("newtonls")
        self._snes.getLineSearch().setType("basic")
        self._snes.setLineSearchPreCheck(self._search_line)
        self._snes.setConvergenceTest(self._test_convergence)
        self._snes.setTolerances(max_it=_MAX_STEPS)
        self._snes.setFromOptions()
        self.tangent.tune()
        self.load: Floats | float = 0.0
        """Dead forces on this rank's rows. A guess must hold their linear response already."""
        self.least_energy = -math.inf
        """A lower energy is lost in rounding, and counts as this one."""
        self._tolerance = 0.0
        self._predicted = np.zeros(len(discretisation.body.active_nodes))
        self._energies: list[float] = []
        self._sizes: list[float] = []
        self._fresh = self._stuck = self._energy_known = self._sketched = False

    def solve(self, guess: Floats, tolerance: float) -> tuple[Floats, float] | None:
        """The displacement and its energy, or None. `guess` holds the prescribed values already."""
        self._tolerance, self._sizes, self._stuck, self._sketched = tolerance, [], False, False
        self._energies = [self._energy(guess)]
        if not math.isfinite(self._energies[0]):
            return None
        self._solution.array[:] = guess
        try:
            self._snes.solve(None, self._solution)
        except PETSc.Error as error:
            # petsc4py wraps what a callback raises, such as the KeyboardInterrupt of a signal.
            raise (error.__cause__ or error) from None
        if self._snes.getConvergedReason() <= 0:
            self.tangent.require_room()
            return None
        solution = np.array(self._solution.array_r)
        energy = self._energies[-1] if self._energy_known else self._energy(solution)
        return (solution, energy) if math.isfinite(energy) else None

    def reaction(self) -> Floats:
        """The forces on the active degrees of freedom at the last solution."""
        reaction = self._predicted.copy() if self._sketched else np.zeros_like(self._predicted)
        np.add.at(reaction, self._of.active_numbers, self._forces.array[self._of.active_rows])
        return np.asarray(self._of.comm.allreduce(reaction))

    def residual(self) -> Floats:
        """The forces that the constraints exert at the last solution, on all rows."""
        return np.array(self._residual.array_r)

    def _energy(self, displacement: Floats) -> float:
        self._of.put(self._of.displacement, displacement)
        energy = self._of.comm.allreduce(dolfinx.fem.assemble_scalar(self._of.form("energy")))
        return float(np.maximum(energy, self.least_energy))

    def _assemble_residual(self, snes: PETSc.SNES, solution: PETSc.Vec, residual: PETSc.Vec) -> None:
        of = self._of
        if self._sketched:
            return
        of.put(of.displacement, solution.array_r)
        self._forces.array[:] = 0.0
        dolfinx.fem.assemble_vector(self._forces.array, of.form("residual"))
        self._forces.scatter_reverse(dolfinx.la.InsertMode.add)
        residual.array[:] = self._forces.array[: of.size] - self.load
        residual.array[self._fixed_rows] = 0.0

    def _assemble_tangent(self, snes: PETSc.SNES, solution: PETSc.Vec, *matrices: PETSc.Mat) -> None:
        sizes = self._sizes
        close = bool(sizes) and _FAR_FROM_DONE * self._tolerance < sizes[-1] < _SMALL_STEP
        self._fresh = not (close and (self._fresh or sizes[-1] < _FAST_SHRINKING * sizes[-2]))
        if self._fresh:  # a matrix that is left alone keeps its factorisation
            self._of.put(self._of.displacement, solution.array_r)
            self.tangent.assemble()

    def _search_line(self, solution: PETSc.Vec, step: PETSc.Vec) -> bool:
        scale = 2 * max(abs(self._energies[-1]), np.finfo(float).tiny)
        work = self._residual.dot(step)
        self._sizes.append(math.sqrt(abs(work) / scale))
        self._sketched = self._fresh and self._sizes[-1] <= self._tolerance > _SMALL_STEP
        self._energy_known = self._sketched or self._sizes[-1] >= _SMALL_STEP
        if self._sketched:
            self._energies.append(self._energies[-1] - work / 2)
            self._predicted = -self.tangent.active_columns.T @ step.array_r
            return False
        if self._sizes[-1] < _SMALL_STEP:
            return False
        # Slender members stretch for a step as they turn, so the energy may rise above the last value, though
        # not above recent ones. Past buckling the solution is a saddle, and only inverted cells are refused.
        recent = max(self._energies[-_RECENT:])
        for _ in range(_BACKTRACKS):
            energy = self._energy(solution.array_r - step.array_r)
            if energy <= _RISE * recent or (
                energy <= _RISE_WHEN_BUCKLED * recent and self.tangent.negative_pivots()
            ):
                self._energies.append(energy)
                return True
            step.scale(0.5)
        self._stuck = True
        return True

    def _test_convergence(self, snes: PETSc.SNES, steps: int, norms: tuple[float, float, float]) -> int:
        reason = PETSc.SNES.ConvergedReason
        if self._stuck or not math.isfinite(norms[2]):
            return int(reason.DIVERGED_LINE_SEARCH)
        if steps and self._fresh and self._sizes[-1] <= self._tolerance:
            return int(reason.CONVERGED_SNORM_RELATIVE)
        recent, earlier = self._sizes[-_RECENT:], self._sizes[:-_RECENT]
        wandering = steps >= _PATIENT_STEPS and min(recent) > _LEAST_PROGRESS * min(earlier)
        return int(reason.DIVERGED_MAX_IT if wandering else reason.CONVERGED_ITERATING)

    def destroy(self) -> None:
        for item in (self._snes, self._solution, self._residual, self.tangent):
            item.destroy()
