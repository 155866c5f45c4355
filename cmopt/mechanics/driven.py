"""A sharp part as it is used, and what is measured in its equilibria: stress, buckling, sag and stiffness."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.mechanics.body import Body
from cmopt.mechanics.buckling import Buckling
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.equilibrium import Equilibrium, with_references
from cmopt.mechanics.loading import DrivenState
from cmopt.mechanics.newton import Newton
from cmopt.mechanics.points import PointDirection
from cmopt.mechanics.restrained import Restraint
from cmopt.stack import MPI, dolfinx


class DrivenModel(Equilibrium):
    """The plane stress model. It is serial: solves go side by side, so no figure depends on the ranks.

    `body` has curved cells; its own active directions are ignored. `sways` mark the degrees of freedom
    (N × 2) that are held in the antisymmetric kinds of motion. Kind k has a bit for each line of symmetry
    across which it is antisymmetric, and is number k − 1 of them.
    """

    def __init__(self, body: Body, directions: Sequence[PointDirection], sways: Sequence[Mask] = ()) -> None:
        of = Discretisation(with_references(body, directions), MPI.COMM_SELF, None, 2)
        super().__init__(of, directions, Newton(of, holds_means=True))
        self._held = [self._tangent.fixed_rows, *(np.flatnonzero(it[of.nodes]) for it in sways)]

    @property
    def _buckling(self) -> Buckling:
        """It borrows the tangent's storage, so what it has assembled lasts only until the next solve."""
        if not self._tangent.is_lent:
            self._borrower = Buckling(self._of, *self._tangent.lend())
        return self._borrower

    def stress(self, state: DrivenState, local_forces: Floats | None = None) -> Floats:
        """The von Mises stress at each node, negative in compression.

        It is the mean of what the node's cells give there, and 0 at their corners. `local_forces` (N × 2) are
        further nodal forces in balance with each other, whose effect is added to first order.
        """
        field = self._field(state.displacement)
        if local_forces is not None:
            self._response(state)
            field = field + self._tangent.solve(self._field(local_forces))
        self._of.put(self._of.displacement, field)
        total, growth = self._at_nodes("nodal_stress").T[:2]
        return np.asarray(np.copysign(total, growth))

    def buckling_factor(self, state: DrivenState, below: float) -> float:
        """The lowest factor on the stresses at which the body buckles, or infinity if that is not `below`."""
        self._put(state)
        kinds = [self._restraint(state, held, opposed) for opposed, held in enumerate(self._held)]
        return self._buckling.factor(kinds, below)

    def sags(self, state: DrivenState, gravities: Sequence[tuple[Floats, int]]) -> list[Floats]:
        """How far further weight would move each direction (Q), to first order and with the strokes held.

        Each of `gravities` is an acceleration along x and y, with the kind of motion that it causes.
        """
        self._put(state)
        self._buckling.assemble()
        found = []
        for gravity, opposed in gravities:
            gradients = self._points.at(self._field(state.displacement), opposed).gradients
            stiffness = self._buckling.stiffness(1.0, self._restraint(state, self._held[opposed], opposed))
            weight = self._weight(gravity) + gradients @ self._points.weight(gravity)
            found.append(stiffness.solve(weight) @ gradients)
        return found

    def condensed(self, state: DrivenState, chosen: Ints) -> Floats:
        """The paper's K̄: the tangent stiffness of the chosen directions, with them and the constraints held.

        The directions must be independent of each other.
        """
        response, gradients = self._response(state), self._motion(state).gradients
        is_held = np.isin(np.arange(gradients.shape[1]), self._imposed[state.loading.is_engaged])
        free, units = chosen[~is_held[chosen]], np.eye(len(is_held))
        flexibility = np.array([self._tangent.solve(it) @ gradients[:, free] for it in gradients.T[free]])
        away = (units - gradients.T @ response.shapes @ units[self._imposed])[free]
        tangent = away.T @ np.linalg.solve(flexibility, away) if len(free) else 0 * units
        tangent[np.ix_(self._imposed, self._imposed)] += response.stiffness
        return np.asarray((tangent + tangent.T) / 2)[np.ix_(chosen, chosen)]

    def by_other_law(self, state: DrivenState) -> tuple[Floats, Floats]:
        """How Saint Venant and Kirchhoff's law would change the position and the forces, to first order."""
        response, excess = self._response(state), np.zeros(self._of.size)
        self._put(state)
        dolfinx.fem.assemble_vector(excess, self._of.form("other_law"))
        field, force = response.to(-excess)
        return field @ self._motion(state).gradients, force

    def shape_derivatives(self, state: DrivenState, weights: Floats) -> tuple[Floats, Floats]:
        """The derivatives of a state's figures by the nodes' places (N × 2 × F), and by ln(modulus) (F).

        The figures are the Q positions, the m forces, and then sums of displacements with some `weights`
        (N × 2 × k). The strokes and the loads stay as they are.
        """
        of, gradients = self._of, self._motion(state).gradients
        assert isinstance(of, Discretisation)
        further = weights[of.nodes].reshape(of.size, weights.shape[2])
        positions, sums, forces = np.split(
            self._response(state).adjoints(np.hstack([gradients, further])),
            np.cumsum([gradients.shape[1], further.shape[1]]),
            axis=1,
        )
        adjoints = np.hstack([positions, forces, sums])
        self._put(state)
        of.put(of.partner, np.tile(of.body.density * state.loading.gravity, len(of.nodes)))
        by_motion = dolfinx.fem.assemble_matrix(of.form("shape_tangent")).to_scipy()
        return -self._by_node(by_motion.T @ adjoints), -of.by_row("residual") @ adjoints

    def _restraint(self, state: DrivenState, held: Ints, opposed: int) -> Restraint:
        """What holds a mode in the plane, beside the `held` rows: the state's constraints and loaded arms."""
        motion = self._points.at(self._field(state.displacement), opposed)
        rows, springs, others = [held], np.zeros(self._of.size), []
        is_acting = state.loading.is_engaged & motion.gradients[:, self._imposed].any(axis=0)
        for number in np.flatnonzero(is_acting).tolist():
            direction, compliance = (
                self._points.directions[self._imposed.item(number)],
                self._compliance[number],
            )
            if not direction.is_linear:
                others.append(number)
                continue
            line = np.flatnonzero(self._nodal(np.array([direction.reference]), direction.axis, np.ones(1)))
            if compliance:
                springs[line] += 1 / compliance / len(line)
            else:
                rows.append(line)
        return Restraint(
            np.unique(np.concatenate(rows)),
            springs,
            motion.gradients[:, self._imposed[others]],
            self._compliance[others],
            motion.turns,
            motion.reaches @ state.point_forces,
        )

    def _at_nodes(self, form: str) -> Floats:
        """A form that is summed at the nodes, as the mean over each node's cells: N × the dimension."""
        sums = np.zeros(self._of.size)
        dolfinx.fem.assemble_vector(sums, self._of.form(form))
        return self._by_node(
            sums / np.bincount(self._of.space.dofmap.list.ravel()).repeat(self._of.dimension)
        )
