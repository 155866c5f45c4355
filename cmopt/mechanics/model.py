"""The one equilibrium solver that synthesis, evaluation and the part's check share."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.errors import SolverError
from cmopt.mechanics.body import Body
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.newton import Newton
from cmopt.mechanics.substeps import PathPoint, in_substeps, predict
from cmopt.parallel import Shared
from cmopt.stack import MPI

TIGHT = 1e-7
"""The tolerance of every reported figure: the relative size of the last Newton step in the energy norm."""
LOOSE = 1e-2
"""Enough for a state that is only passed through."""
_SMALLEST_SUBSTEP = 1 / 64


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A converged state. The first five fields are alike on all ranks; the last two hold this rank's rows."""

    position: Floats
    """The displacements of the active degrees of freedom."""
    reaction: Floats
    tangent: Floats
    """The condensed tangent stiffness K̄."""
    energy: float
    buckled_modes: int
    """The negative eigenvalues of K_cc: modes that are unstable even with the active points held."""
    displacement: Floats
    shapes: Floats
    """The displacement field for a unit step of each active degree of freedom."""

    @property
    def path_point(self) -> PathPoint:
        return PathPoint(self.position, self.displacement, self.shapes)


class Model(Shared):
    """The finite element model of a body, or of some cells of it, split over `comm`. Collective."""

    def __init__(
        self, body: Body, comm: MPI.Comm, cells: Ints | None = None, degree: int = 1, sketching: bool = False
    ) -> None:
        """A model for `sketching` is quicker. Its states count no buckled modes, so ask `buckled_modes`."""
        self._sketching = sketching
        self.body, self.comm, self.degree = body, comm, degree
        self._of = Discretisation(body, comm, cells, degree)
        self._newton = Newton(self._of, in_blocks=sketching)
        self.cells, self.nodes = self._of.cells, self._of.nodes

    def close(self) -> None:
        """PETSc objects must be destroyed by all ranks at once, not by the garbage collector."""
        self._newton.destroy()

    def set_density(self, density: Floats) -> None:
        """Set the density of `self.cells`."""
        self._of.set_density(density)

    def unloaded(self) -> Equilibrium:
        """The undeformed state, which needs no Newton step."""
        rest, nothing = np.zeros(self._of.size), np.zeros(len(self.body.active_nodes))
        self._of.put(self._of.displacement, rest)
        self._newton.tangent.assemble()
        return self._condensed(nothing, nothing, 0.0, rest)

    def settle(self, guess: Floats, target: Floats, tolerance: float = TIGHT) -> Equilibrium | None:
        """The equilibrium at `target` that Newton's method reaches from a displacement field, if it does."""
        if np.abs(target).max() <= 1e-12 * self.body.mesh.extent:
            return self.unloaded()
        guess = guess.copy()
        guess[self._of.active_rows] = target[self._of.active_numbers]
        solution = self._newton.solve(guess, tolerance)
        if solution is None:
            return None
        displacement, energy = solution
        return self._condensed(np.array(target, dtype=float), self._newton.reaction(), energy, displacement)

    def move(self, start: Equilibrium, target: Floats, tolerance: float = TIGHT) -> Equilibrium:
        """Go straight from `start` to `target`, in as many sub-steps as that needs."""

        def solve(state: Equilibrium, share: float) -> Equilibrium | None:
            goal = target if share == 1 else start.position + share * (target - start.position)
            guess = predict(state.path_point, goal)
            return self.settle(guess, goal, tolerance if share == 1 else max(tolerance, LOOSE))

        state, has_arrived = in_substeps(start, solve, _SMALLEST_SUBSTEP)
        if not has_arrived:
            where = ", ".join(f"{value:.4g}" for value in state.position)
            raise SolverError(
                f"No equilibrium was found beyond the displacements ({where}), even in small steps: "
                "a member buckles or is crushed there."
            )
        return state

    def _condensed(self, position: Floats, reaction: Floats, energy: float, field: Floats) -> Equilibrium:
        tangent, shapes = self._newton.tangent.condense()
        buckled = 0 if self._sketching else self.buckled_modes()
        return Equilibrium(position, reaction, tangent, energy, buckled, field, shapes)

    def buckled_modes(self) -> int:
        """Of the last state."""
        return self._newton.tangent.negative_pivots()

    def cell_stiffness(self, state: Equilibrium, mode: Floats, partner: Floats | None = None) -> Floats:
        """ψᵀKᵉχ at unit density in each of `self.cells`, for the condensed `mode` ψ̄ and its `partner` χ̄.

        That is the derivative of ψ̄ᵀK̄χ̄ by the cell's density while the equilibrium stays where it is.
        Without a partner, χ̄ is ψ̄.
        """
        of = self._of
        of.put(of.displacement, state.displacement)
        of.put(of.mode, state.shapes @ mode)
        if partner is None:
            return of.by_cell("mode_stiffness")
        of.put(of.partner, state.shapes @ partner)
        return of.by_cell("pair_stiffness")

    def cell_shift(self, state: Equilibrium, mode: Floats, partner: Floats) -> Floats:
        """The rest of that derivative, which comes of the equilibrium's own shift. `state` must be the last.

        It is −ηᵀrᵉ, with the cell's forces rᵉ at unit density, and the adjoint η = K_cc⁻¹ ∂(ψᵀKχ)/∂u.
        """
        of = self._of
        for field, values in ((of.mode, mode), (of.partner, partner)):
            of.put(field, state.shapes @ values)
        of.put(of.displacement, state.displacement)
        of.put(of.adjoint, self._newton.tangent.solve(of.by_row("pair_load")))
        return -of.by_cell("adjoint_work")

    def nodal(self, state: Equilibrium, mode: Floats | None = None) -> Floats | None:
        """The displacement of the body's nodes, or an expanded mode, on rank 0; zero at nodes left out."""
        return self.gather_nodes(state.displacement if mode is None else state.shapes @ mode)

    def gather_nodes(self, field: Floats) -> Floats | None:
        corner = self.nodes >= 0
        return self._gather(self.nodes[corner], field.reshape(-1, 2)[corner], len(self.body.mesh.nodes))

    def von_mises(self, state: Equilibrium) -> Floats | None:
        """Each cell's von Mises stress on rank 0, as if it were solid; zero in void.

        A bilinear cell gives the root mean square of its Gauss points. A biquadratic cell resolves bending,
        so it gives the largest value at the middles of its edges, which reach the part's surface.
        """
        of = self._of
        of.put(of.displacement, state.displacement)
        if self.degree == 1:
            stress = np.sqrt(of.by_cell("stress_squared") / self.body.mesh.areas[self.cells])
        else:
            stress = np.max([of.by_cell(f"edge_stress_{edge}") for edge in range(4)], axis=0)
        return self._gather(self.cells, stress, len(self.body.mesh.cells))

    def buckling_site(self, state: Equilibrium) -> tuple[float, float]:
        """Where the mode of K_cc that is nearest to neutral moves most, by inverse iteration."""
        of, tangent = self._of, self._newton.tangent
        of.put(of.displacement, state.displacement)
        tangent.assemble()
        # Weighted by density, so that the void, which is softer still, does not win.
        weight = of.node_density()
        places = self.body.mesh.nodes[self.nodes]
        mode = np.cos(np.repeat(places @ [7.0, 11.0], 2) / self.body.mesh.extent)
        for _ in range(12):
            mode = tangent.solve(np.repeat(weight, 2) * mode)
            mode /= self.comm.allreduce(np.abs(mode).max(initial=0.0), MPI.MAX)
        motion = np.hypot(mode[0::2], mode[1::2]) * np.sqrt(weight) * (self.nodes >= 0)
        best = (motion.max(), *places[motion.argmax()]) if len(motion) else (0.0, 0.0, 0.0)
        _, x, y = max(self.comm.allgather(best))
        return float(x), float(y)

    def _gather(self, numbers: Ints, values: Floats, count: int) -> Floats | None:
        parts = self.comm.gather((numbers, values))
        if parts is None:
            return None
        whole = np.zeros((count, *values.shape[1:]))
        for their_numbers, their_values in parts:
            whole[their_numbers] = their_values
        return whole
