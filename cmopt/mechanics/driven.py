"""A sharp part as it is used: some directions of its points are imposed, and loads and its weight act on it.

Newton's method solves the body under dead nodal loads, with linear and rigid constraints. Whatever else acts
on the points is balanced in rounds of that solve, each followed by a `LinearResponse` to what is left over.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.errors import SolverError
from cmopt.mechanics.body import Body
from cmopt.mechanics.buckling import Buckling
from cmopt.mechanics.constrained_tangent import ConstrainedTangent
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.extrusion import Extrusion
from cmopt.mechanics.linear_response import LinearResponse
from cmopt.mechanics.loading import DrivenState, Loading
from cmopt.mechanics.newton import Newton
from cmopt.mechanics.points import ANGLE, PointDirection, PointMotion, Points
from cmopt.mechanics.restrained import Restraint
from cmopt.mechanics.substeps import PathPoint, in_substeps, predict
from cmopt.parallel import Shared
from cmopt.stack import MPI, dolfinx

_SMALLEST_SUBSTEP = 1 / 16
_ROUNDS = 8
"""Newton steps on the balance at the points. It is nearly linear, and mostly takes one."""
_ENERGY_ROUNDING = 1e-14
"""Of the shear modulus times the volume: a strain energy below this is rounding error. A stiff part has no
more than that under its own weight."""


class DrivenModel(Shared):
    """The plane stress model. It is serial: solves go side by side, so no figure depends on the ranks.

    `body` has curved cells; its own active directions are ignored. `sways` mark the degrees of freedom
    (N × 2) that are held in the antisymmetric kinds of motion. Kind k has a bit for each line of symmetry
    across which it is antisymmetric, and is number k − 1 of them.
    """

    _last_step = 1.0
    """Of the tolerance: the size below which the linear response to what a round leaves over is trusted."""

    def __init__(self, body: Body, directions: Sequence[PointDirection], sways: Sequence[Mask] = ()) -> None:
        of = Discretisation(with_references(body, directions), MPI.COMM_SELF, None, 2)
        self._start(of, directions, Newton(of, holds_means=True))
        self._held = [self._tangent.fixed_rows, *(np.flatnonzero(it[of.nodes]) for it in sways)]

    def _start(
        self, of: Discretisation | Extrusion, directions: Sequence[PointDirection], newton: Newton
    ) -> None:
        assert isinstance(newton.tangent, ConstrainedTangent)
        self.comm, self._of, self._order = MPI.COMM_SELF, of, np.argsort(of.nodes)
        self._newton, self._tangent, self._buckling = newton, newton.tangent, Buckling(of)
        self._imposed = np.flatnonzero([it.compliance is not None for it in directions])
        self._compliance = np.array([directions[number].compliance for number in self._imposed.tolist()])
        self._points = Points(directions, self._nodal)
        newton.least_energy = _ENERGY_ROUNDING * of.body.shear_modulus * self._volumes.sum()
        self._factorised: tuple[DrivenState, LinearResponse] | None = None

    def _nodal(self, nodes: Ints, axis: int, values: Floats) -> Floats:
        """The vector over all rows that has these values along one axis at these nodes of the plane."""
        vector = np.zeros(self._of.size)
        vector[2 * self._order[nodes] + axis] = values
        return vector

    @cached_property
    def _volumes(self) -> Floats:
        """Each node's share of the body's volume, in the order of the rows."""
        shares = np.zeros(self._of.size)
        dolfinx.fem.assemble_vector(shares, self._of.form("body_force"))
        return shares[:: self._of.dimension]

    def close(self) -> None:
        self._newton.destroy()
        self._buckling.destroy()

    def at_rest(self, is_engaged: Mask | None = None) -> DrivenState:
        """Unstrained and weightless, with some constraints engaged, or with all."""
        loading = Loading.of(np.zeros(len(self._imposed)), np.zeros(len(self._points.axes)))
        loading = loading if is_engaged is None else replace(loading, is_engaged=is_engaged)
        state = self.settle(np.zeros((len(self._order), self._of.dimension)), loading, 0.0)
        assert state is not None
        return state

    def settle(
        self, guess: Floats, loading: Loading, tolerance: float, force: Floats | None = None
    ) -> DrivenState | None:
        """The equilibrium that Newton's method reaches from a guess at its displacement, if it does.

        `force` is a guess at the constraints' forces, which saves a round where there is friction.
        """
        force, self._factorised = np.zeros(len(self._imposed)) if force is None else force, None
        field = self._shifted(self._field(guess), loading)
        for _ in range(_ROUNDS):
            start, loads = self._points.at(field), self._loads(loading, force)
            acting = self._constrain(start, loading)
            if (solution := self._solve(field, start, loads, loading.gravity, acting, tolerance)) is None:
                return None
            field, force = solution
            motion, point_forces = self._points.at(field), self._point_forces(loading, force)
            response = self._linearised(motion, loading, point_forces)
            # What the solve took for granted: the friction, the arms' angles and the constraints' places.
            unbalanced = motion.gradients @ point_forces - start.gradients @ (loads + self._spread(force))
            missing = loading.stroke - motion.position[self._imposed] - self._compliance * force
            step, added = response.to(unbalanced, missing)
            # As in Newton's method, the last step is taken too, and leaves about its square.
            field, force = field + step, force + added
            if abs(step).max() <= self._last_step * tolerance * abs(field).max():
                return self._state(loading, field, force, response)
        return None

    def move(
        self, start: DrivenState, goal: Loading, tolerance: float, before: DrivenState | None = None
    ) -> DrivenState:
        """Go from `start` to a loading, in as many sub-steps as that needs.

        `before` is the state before `start`, from which the guess takes its curvature.
        """
        type Pair = tuple[DrivenState | None, DrivenState]

        def solve(last_two: Pair, share: float) -> Pair | None:
            earlier, state = last_two
            loading = origin.towards(goal, share)
            if origin.has_loads_of(goal):
                loading = replace(goal, stroke=loading.stroke)
            guess, force = self._guess(state, loading, earlier)
            reached = self.settle(guess, loading, tolerance, force)
            return (state, reached) if reached else None

        engaged = self._engaged(start, goal.is_engaged, tolerance)
        origin = (engaged or start).loading
        if engaged:
            (_, state), has_arrived = in_substeps((before, engaged), solve, _SMALLEST_SUBSTEP)
            if has_arrived:
                return state
        raise SolverError("no equilibrium was found, even in small steps: the part buckles or snaps there")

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

    def _solve(
        self, guess: Floats, at: PointMotion, loads: Floats, gravity: Floats, acting: Mask, tolerance: float
    ) -> tuple[Floats, Floats] | None:
        """The displacements and the constraints' forces, with the points linearised `at` the guess."""
        # A load on an imposed direction goes straight into its constraint.
        direct = loads[self._imposed] * acting
        self._newton.load = at.gradients @ (loads - self._spread(direct)) + self._weight(gravity)
        if not (guess.any() or self._newton.load.any()):
            self._of.put(self._of.displacement, guess)
            self._tangent.assemble()
            return guess, -direct
        if (solution := self._newton.solve(guess, tolerance)) is None:
            return None
        force = -direct
        force[acting] += self._newton.residual() @ self._tangent.condense()[1]
        return solution[0], force

    def _acting(self, motion: PointMotion, loading: Loading) -> Mask:
        """The engaged constraints, less those on a direction that the model's symmetry holds already."""
        can_move = motion.gradients[:, self._imposed].any(axis=0)
        if loading.stroke[loading.is_engaged & ~can_move].any():
            raise SolverError("a point on the line of symmetry is driven off that line, or turned")
        return np.asarray(loading.is_engaged & can_move)

    def _constrain(self, motion: PointMotion, loading: Loading) -> Mask:
        acting = self._acting(motion, loading)
        weights = motion.gradients[:, self._imposed[acting]]
        weights[self._tangent.fixed_rows] = 0.0
        self._tangent.constrain(weights)
        return acting

    def _shifted(self, field: Floats, loading: Loading) -> Floats:
        """The field with its pads moved to where rigid constraints want them, as Newton's steps keep those.

        Angles and carried points are left to the rounds, which move them with the material round them.
        """
        motion, directions = self._points.at(field), self._points.directions
        chosen = self._acting(motion, loading) & [directions[it].is_linear for it in self._imposed.tolist()]
        missing = (loading.stroke - motion.position[self._imposed]) * (self._compliance == 0)
        weights = motion.gradients[:, self._imposed[chosen]]
        pads = (weights != 0).astype(float)
        pads[self._tangent.fixed_rows] = 0.0
        return np.asarray(field + pads @ np.linalg.lstsq(weights.T @ pads, missing[chosen])[0])

    def _engaged(self, state: DrivenState, is_engaged: Mask, tolerance: float) -> DrivenState | None:
        """The same state with other constraints engaged, each where its direction is."""
        if np.array_equal(is_engaged, state.loading.is_engaged):
            return state
        stroke = np.where(state.loading.is_engaged, state.loading.stroke, state.position[self._imposed])
        loading = replace(state.loading, stroke=stroke, is_engaged=is_engaged)
        return self.settle(state.displacement, loading, tolerance, state.force)

    def _guess(self, state: DrivenState, goal: Loading, before: DrivenState | None) -> tuple[Floats, Floats]:
        """The displacement and the forces at the goal, as far as the state and the one before it tell."""
        now = state.loading
        known = [state, before] if before and before.loading.has_loads_of(now) else [state]
        last, *earlier = (PathPoint(it.loading.stroke, it.displacement, it.slope) for it in known)
        guess = predict(last, goal.stroke, next(iter(earlier), None))
        last, *earlier = (PathPoint(it.loading.stroke, it.force, it.force_slope) for it in known)
        force = predict(last, goal.stroke, next(iter(earlier), None))
        if goal.has_loads_of(now):
            return guess, force
        loads = self._motion(state).gradients @ (self._loads(goal, force) - self._loads(now, force))
        field, added = self._response(state).to(loads + self._weight(goal.gravity - now.gravity))
        return guess + self._by_node(field), force + added

    def _loads(self, loading: Loading, force: Floats) -> Floats:
        """Q: the loads on the points, with the payloads' weight and the friction of these forces."""
        return np.asarray(loading.load + self._points.weight(loading.gravity) + loading.friction @ force)

    def _point_forces(self, loading: Loading, force: Floats) -> Floats:
        return self._loads(loading, force) + self._spread(force)

    def _spread(self, imposed: Floats) -> Floats:
        """Values of the m constraints, among zeros for the other directions: Q."""
        return np.bincount(self._imposed, imposed, len(self._points.axes))

    def _weight(self, gravity: Floats) -> Floats:
        """The body's own weight on all rows. `gravity` may leave out z."""
        whole = np.pad(gravity, (0, self._of.dimension - len(gravity)))
        return np.outer(self._of.body.density * self._volumes, whole).ravel()

    def _linearised(self, motion: PointMotion, loading: Loading, point_forces: Floats) -> LinearResponse:
        acting, turning = self._acting(motion, loading), motion.reaches @ point_forces
        return LinearResponse(self._tangent, motion, acting, self._compliance, turning, loading.friction)

    def _response(self, state: DrivenState) -> LinearResponse:
        """That about a state. The tangent is then factorised there."""
        if self._factorised is None or self._factorised[0] is not state:
            motion = self._motion(state)
            self._put(state)
            self._constrain(motion, state.loading)
            self._tangent.assemble()
            self._factorised = state, self._linearised(motion, state.loading, state.point_forces)
        return self._factorised[1]

    def _restraint(self, state: DrivenState, held: Ints, opposed: int) -> Restraint:
        """What holds a mode in the plane, beside the `held` rows: the state's constraints and loaded arms."""
        motion = self._points.at(self._field(state.displacement), opposed)
        rows, springs, others = [held], np.zeros(self._of.size), []
        for number in np.flatnonzero(
            state.loading.is_engaged & motion.gradients[:, self._imposed].any(axis=0)
        ):
            direction, compliance = self._points.directions[self._imposed[number]], self._compliance[number]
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

    def _field(self, displacement: Floats) -> Floats:
        """Values for each of the body's nodes, as a vector over the rows."""
        return displacement[self._of.nodes].ravel()

    def _by_node(self, field: Floats) -> Floats:
        return field.reshape(len(self._order), self._of.dimension, *field.shape[1:])[self._order]

    def _motion(self, state: DrivenState) -> PointMotion:
        return self._points.at(self._field(state.displacement))

    def _put(self, state: DrivenState) -> None:
        self._of.put(self._of.displacement, self._field(state.displacement))

    def _state(self, loading: Loading, field: Floats, force: Floats, response: LinearResponse) -> DrivenState:
        slope, force_slope = response.by_strokes()
        state = DrivenState(
            loading,
            self._points.at(field).position,
            force,
            self._point_forces(loading, force),
            response.is_stable,
            self._by_node(field),
            self._by_node(slope),
            force_slope,
        )
        self._factorised = state, response
        return state


def with_references(body: Body, directions: Sequence[PointDirection]) -> Body:
    """The body with degrees of freedom at its constraints as the active ones, which hold it as those do."""
    wanted = (
        (it.pad.references[axis], axis)
        for it in directions
        if it.compliance is not None
        for axis in ((0, 1) if it.axis == ANGLE else (it.axis,))
        if it.pad.shows([axis], 0)
    )
    nodes, axes = np.array([it for it in dict.fromkeys(wanted) if not body.fixed[it]]).reshape(-1, 2).T
    if not len(nodes):
        raise SolverError("its driven point is held still by a support")
    return replace(body, active_nodes=nodes, active_axes=axes)
