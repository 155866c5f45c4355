"""Equilibrium from a close guess with few tangents, as one of hexahedra costs as much as forty residuals."""

from __future__ import annotations

import math
from contextlib import nullcontext

import numpy as np

from cmopt.arrays import Floats
from cmopt.mechanics.constrained_tangent import ConstrainedTangent
from cmopt.mechanics.extrusion import Extrusion
from cmopt.mechanics.newton import Newton
from cmopt.stack import PETSc

_MOST_STEPS = 40
"""With one tangent. They take about as long as another tangent does."""
_TANGENTS = 3
_ROUNDING, _DRIFT = 1e-12, 1e-7
"""Of the largest displacement: imposed means that differ by less than the first are the same, and a solve
that has moved them by more than the second has failed."""
_PREFIX = "cmopt_lbfgs_"
_OPTIONS = {"snes_qn_scale_type": "jacobian", "snes_qn_restart_type": "none", "snes_qn_m": _MOST_STEPS}


class QuasiNewton(Newton):
    """SNES's L-BFGS, which starts from the tangent that was last factorised. Newton's method if that fails.

    It converges only linearly, so it goes on until the step is the square of Newton's tolerance.
    """

    tangent: ConstrainedTangent

    def __init__(self, extrusion: Extrusion) -> None:
        super().__init__(extrusion, holds_means=True)
        self._solid, self.is_near = extrusion, False
        """Whether the tangent that is factorised is near enough to the next solution to start from."""
        self._small, self._scale, self._last = 0.0, 1.0, math.inf
        self._constraints, self._means = self.tangent.weights, np.zeros(0)
        """The weights of the imposed means (rows × m), and the values of those means, in the last solve."""
        self._secant = PETSc.SNES().create(extrusion.comm)
        self._secant.setOptionsPrefix(_PREFIX)
        self._configure_secant()

    def _configure_secant(self) -> None:
        secant = self._secant
        secant.setType("qn")
        secant.getLineSearch().setType("basic")
        options = PETSc.Options(_PREFIX)
        for name, value in _OPTIONS.items():
            options[name] = value
        secant.setFromOptions()
        for name in _OPTIONS:
            del options[name]
        secant.setKSP(self._snes.ksp)
        secant.setFunction(self._assemble_residual, self._residual)
        secant.setJacobian(lambda *_: None, self.tangent.matrix)
        secant.setLineSearchPreCheck(self._measure)
        secant.setConvergenceTest(self._has_converged)
        secant.setTolerances(max_it=_MOST_STEPS)

    def solve(self, guess: Floats, tolerance: float) -> tuple[Floats, float] | None:
        start, self._sketched = guess, False
        self._small, self._scale = tolerance**2, 2 * max(self._energy(guess), np.finfo(float).tiny)
        means, rounding = guess @ self.tangent.weights, _ROUNDING * np.abs(guess).max()
        if self._constraints is not self.tangent.weights or np.abs(means - self._means).max() > rounding:
            # SNES keeps its secants from one solve to the next. One between two strokes would move the means.
            # A change of type is the one way to clear them that keeps the factorisation.
            self._secant.setType("ksponly")
            self._configure_secant()
            self._constraints, self._means = self.tangent.weights, means
        for _ in range(_TANGENTS):
            if not self.is_near or self.tangent.is_lent:
                self._assemble_near(start)
            self.tangent.border()
            self._solution.array[:], self._last = start, math.inf
            try:
                self._secant.solve(None, self._solution)
            except PETSc.Error as error:
                raise (error.__cause__ or error) from None
            reached = np.array(self._solution.array_r)
            if not np.abs(reached @ self._constraints - means).max() <= _DRIFT * np.abs(guess).max():
                self.is_near = False
                break
            self.is_near = self._secant.getConvergedReason() > 0
            if self.is_near:
                return reached, self._energy(reached)
            if self._energy(reached) < self._scale / 2:
                start = reached
        return super().solve(guess, tolerance)

    def _assemble_near(self, guess: Floats) -> None:
        """A guess from the plane keeps its thickness, which overstresses it and may even buckle its tangent.

        Its tangent is therefore taken with the stresses of the plane.
        """
        self._solid.put(self._solid.displacement, guess)
        with nullcontext() if guess[2::3].any() else self._solid.in_plane_stress():
            self.tangent.assemble()

    def _measure(self, solution: PETSc.Vec, step: PETSc.Vec) -> bool:
        self._last = math.sqrt(abs(self._residual.dot(step)) / self._scale)
        return False

    def _has_converged(self, snes: PETSc.SNES, steps: int, norms: tuple[float, float, float]) -> int:
        reason = PETSc.SNES.ConvergedReason
        if not math.isfinite(norms[2]):
            return int(reason.DIVERGED_LINE_SEARCH)
        done = self._last <= self._small or norms[2] == 0
        return int(reason.CONVERGED_SNORM_RELATIVE if done else reason.CONVERGED_ITERATING)

    def destroy(self) -> None:
        self._secant.destroy()
        super().destroy()
