"""A sharp part as it is used: actuators impose some directions of its points, and dead loads act on any."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.errors import SolverError
from cmopt.mechanics.body import Body
from cmopt.mechanics.buckling import Buckling
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.extrusion import Extrusion
from cmopt.mechanics.newton import Newton
from cmopt.mechanics.substeps import PathPoint, in_substeps, predict
from cmopt.parallel import Shared
from cmopt.stack import MPI, dolfinx

_SMALLEST_SUBSTEP = 1 / 16
_SPRING_ROUNDS = 6
"""Newton steps on the balance between a soft actuator and the part, which is nearly linear."""


@dataclass(frozen=True, eq=False)
class PointDirection:
    """The displacement of a point along one axis: a weighted mean over the nodes of its pad.

    A force in this direction is spread over the same nodes with the same weights, which add up to 1.
    """

    nodes: Ints
    weights: Floats
    axis: int
    reference: int
    """A corner node at the point, which stands in for the pad in buckling and vibration."""
    compliance: float | None = None
    """Of the actuator that imposes this direction: 0 if it is rigid. None if the direction is free."""


@dataclass(frozen=True, eq=False)
class DrivenState:
    """An equilibrium of a body with N nodes and Q point directions, of which m are imposed."""

    stroke: Floats
    """m: what each actuator imposes, which is its free stroke if it is soft."""
    load: Floats
    """Q."""
    position: Floats
    """Q: the displacement of each direction."""
    force: Floats
    """m: each actuator's, along its axis."""
    stiffness: Floats
    """m × m: the forces that a further unit of travel of each imposed direction takes."""
    stable: bool
    """Whether the model's own tangent is definite. A half model may sway even so."""
    displacement: Floats
    """N × 2, or N × 3 in a solid model."""
    slope: Floats
    """The derivatives of `displacement` by the strokes, along a last axis."""

    @property
    def path_point(self) -> PathPoint:
        return PathPoint(self.stroke, self.displacement, self.slope)


class DrivenModel(Shared):
    """The plane stress model. It is serial: solves go side by side, so no figure depends on the ranks.

    `body` has curved cells; its own active directions are ignored. Each of `sways` marks the degrees of
    freedom (N × 2) that are held in a further kind of buckling mode.
    """

    def __init__(self, body: Body, directions: Sequence[PointDirection], sways: Sequence[Mask] = ()) -> None:
        of = Discretisation(with_references(body, directions), MPI.COMM_SELF, None, 2)
        self._start(of, directions, Newton)
        held = [np.setdiff1d(of.held_rows, of.active_rows), *(np.flatnonzero(it[of.nodes]) for it in sways)]
        self._kinds = [np.union1d(rows, self._rigid_rows) for rows in held]

    def _start(
        self, of: Discretisation | Extrusion, directions: Sequence[PointDirection], solver: type[Newton]
    ) -> None:
        self.comm, self._of, self._order = MPI.COMM_SELF, of, np.argsort(of.nodes)
        self._imposed = np.flatnonzero([it.compliance is not None for it in directions])
        self._compliance = np.array([directions[number].compliance for number in self._imposed.tolist()])
        self._weights = np.column_stack([self._nodal(it.nodes, it.axis, it.weights) for it in directions])
        self._weights[np.setdiff1d(of.held_rows, of.active_rows)] = 0.0
        self._newton = solver(of, constraints=self._weights[:, self._imposed])
        compliance = self._compliance[of.active_numbers]
        self._rigid_rows, is_soft = of.active_rows[compliance == 0], compliance > 0
        rows_of_each = len(of.active_rows) / len(self._imposed)
        self._buckling = Buckling(of, of.active_rows[is_soft], 1 / compliance[is_soft] / rows_of_each)
        self._factorised: DrivenState | None = None

    def _nodal(self, nodes: Ints, axis: int, values: Floats) -> Floats:
        """The vector over all rows that has these values along one axis at these nodes of the plane."""
        vector = np.zeros(self._of.size)
        vector[2 * self._order[nodes] + axis] = values
        return vector

    def close(self) -> None:
        self._newton.destroy()
        self._buckling.destroy()

    def _nodal_load(self, load: Floats) -> Floats:
        """The loads as forces on all rows. One on an imposed direction goes straight into its actuator."""
        return np.asarray(np.delete(self._weights, self._imposed, axis=1) @ np.delete(load, self._imposed))

    def at_rest(self) -> DrivenState:
        return self._unstrained(np.zeros(len(self._imposed)), np.zeros(self._weights.shape[1]))

    def _unstrained(self, stroke: Floats, load: Floats) -> DrivenState:
        rest = np.zeros(self._of.size)
        self._of.put(self._of.displacement, rest)
        self._newton.tangent.assemble()
        return self._state(stroke, load, rest, rest)

    def settle(self, guess: Floats, stroke: Floats, load: Floats, tolerance: float) -> DrivenState | None:
        """The equilibrium that Newton's method reaches from a guess at its displacement, if it does."""
        field, weights = guess[self._of.nodes].ravel(), self._weights[:, self._imposed]
        self._newton.load, self._factorised = self._nodal_load(load), None
        # Newton's steps keep the imposed means, so the pads are first shifted to where those must be.
        pads, missing = (weights != 0).astype(float), (stroke - field @ weights) * (self._compliance == 0)
        field = field + pads @ np.linalg.lstsq(weights.T @ pads, missing)[0]
        for _ in range(_SPRING_ROUNDS):
            if not (field.any() or self._newton.load.any()):  # no energy, against which to measure a step
                state = self._unstrained(stroke, load)
            elif (solution := self._newton.solve(field, tolerance)) is not None:
                state = self._state(stroke, load, solution[0], self._newton.residual())
            else:
                return None
            if not self._compliance.any():
                return state
            compression = self._compliance * state.force
            missing = stroke - state.position[self._imposed] - compression
            displacement = state.displacement + state.slope @ missing
            field = displacement[self._of.nodes].ravel()
            # As in Newton's method, the last step is taken too, and leaves about its square.
            # Under a load at rest, the compression may be no more than noise, and is no measure.
            travel = np.append(stroke if stroke.any() else displacement, compression)
            if abs(missing).max() <= tolerance * abs(travel).max():
                position = field @ self._weights
                force = state.force + state.stiffness @ (position - state.position)[self._imposed]
                self._factorised = replace(state, position=position, force=force, displacement=displacement)
                return self._factorised
        return None

    def move(
        self,
        start: DrivenState,
        stroke: Floats,
        load: Floats,
        tolerance: float,
        before: DrivenState | None = None,
    ) -> DrivenState:
        """Go from `start` to a stroke and a load, in as many sub-steps as that needs.

        `before` is the state before `start` under the same load, from which the guess takes its curvature.
        """
        type Pair = tuple[DrivenState | None, DrivenState]

        def solve(last_two: Pair, share: float) -> Pair | None:
            earlier, state = last_two
            goal = start.stroke + share * (stroke - start.stroke), start.load + share * (load - start.load)
            reached = self.settle(self._guess(state, *goal, earlier), *goal, tolerance)
            return (state if (goal[0] != state.stroke).any() else None, reached) if reached else None

        (_, state), has_arrived = in_substeps((before, start), solve, _SMALLEST_SUBSTEP)
        if not has_arrived:
            raise SolverError(
                "no equilibrium was found, even in small steps: the part buckles or snaps there"
            )
        return state

    def stress(self, state: DrivenState, local_forces: Floats | None = None) -> Floats:
        """The von Mises stress at each node, negative in compression.

        It is the mean of what the node's cells give there, and 0 at their corners. `local_forces` (N × 2) are
        further nodal forces in balance with each other, whose effect is added to first order.
        """
        field, sums = state.displacement[self._of.nodes].ravel(), np.zeros(self._of.size)
        if local_forces is not None:
            field = field + self._response(state, local_forces[self._of.nodes].ravel())
        self._of.put(self._of.displacement, field)
        dolfinx.fem.assemble_vector(sums, self._of.form("nodal_stress"))
        total, growth = sums.reshape(len(self._order), -1).T[:2]
        return np.asarray(
            np.copysign(total / np.bincount(self._of.space.dofmap.list.ravel()), growth)[self._order]
        )

    def buckling_factor(self, state: DrivenState, below: float) -> float:
        """The lowest factor on the stresses at which the body buckles, or infinity if that is not `below`."""
        self._put(state)
        return self._buckling.factor(self._kinds, below)

    def condensed(self, state: DrivenState) -> Floats:
        """The paper's K̄ (Q × Q): the tangent stiffness of the point directions, all held."""
        units = np.eye(self._weights.shape[1])
        free = np.delete(np.arange(len(units)), self._imposed)
        flexibility = np.array(
            [self._response(state, it) @ self._weights[:, free] for it in self._weights.T[free]]
        )
        follows = self._weights.T @ self._slopes(state)
        away = (units - follows @ np.linalg.solve(follows[self._imposed], units[self._imposed]))[free]
        tangent = away.T @ np.linalg.solve(flexibility, away) if len(free) else 0 * units
        tangent[np.ix_(self._imposed, self._imposed)] += state.stiffness
        return np.asarray((tangent + tangent.T) / 2)

    def by_other_law(self, state: DrivenState) -> tuple[Floats, Floats]:
        """How Saint Venant and Kirchhoff's law would change the position and the forces, to first order."""
        excess = np.zeros(self._of.size)
        self._put(state)
        dolfinx.fem.assemble_vector(excess, self._of.form("other_law"))
        slopes = self._slopes(state)
        force = excess @ slopes
        compression = self._compliance * (force + state.stiffness @ (self._compliance * force))
        return -(self._response(state, excess) + slopes @ compression) @ self._weights, force

    def _guess(self, state: DrivenState, stroke: Floats, load: Floats, before: DrivenState | None) -> Floats:
        guess = predict(state.path_point, stroke, before.path_point if before else None)
        if (load != state.load).any():
            response = self._response(state, self._nodal_load(load - state.load))
            guess += response.reshape(guess.shape)[self._order]
        return guess

    def _response(self, state: DrivenState, forces: Floats) -> Floats:
        """The linear response to forces on all rows, with the imposed directions held."""
        if state is not self._factorised:
            self._put(state)
            self._newton.tangent.assemble()
            self._factorised = state
        return self._newton.tangent.solve(forces)

    def _slopes(self, state: DrivenState) -> Floats:
        """The state's `slope` as rows × m."""
        return state.slope[self._of.nodes].reshape(self._of.size, -1)

    def _put(self, state: DrivenState) -> None:
        self._of.put(self._of.displacement, state.displacement[self._of.nodes].ravel())

    def _state(self, stroke: Floats, load: Floats, field: Floats, residual: Floats) -> DrivenState:
        stiffness, shapes = self._newton.tangent.condense()
        force = residual @ shapes - load[self._imposed]
        if self._compliance.any():
            shapes = shapes @ np.linalg.inv(np.eye(len(stroke)) + self._compliance[:, None] * stiffness)
        displacement = field.reshape(len(self._order), -1)[self._order]
        slope = shapes.reshape(*displacement.shape, -1)[self._order]
        stable = not self._newton.tangent.negative_pivots()
        self._factorised = DrivenState(
            stroke, load, field @ self._weights, force, stiffness, stable, displacement, slope
        )
        return self._factorised


def with_references(body: Body, directions: Sequence[PointDirection]) -> Body:
    """The body with the reference nodes of the imposed directions as its active degrees of freedom."""
    imposed = [direction for direction in directions if direction.compliance is not None]
    nodes, axes = np.array([(direction.reference, direction.axis) for direction in imposed]).T
    return replace(body, active_nodes=nodes, active_axes=axes)
