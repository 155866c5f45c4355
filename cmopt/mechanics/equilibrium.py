"""The equilibrium of a body on which loads and its weight act, with some directions of its points imposed.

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
from cmopt.mechanics.constrained_tangent import ConstrainedTangent
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.extrusion import Extrusion
from cmopt.mechanics.linear_response import LinearResponse
from cmopt.mechanics.loading import DrivenState, Loading
from cmopt.mechanics.newton import Newton
from cmopt.mechanics.points import ANGLE, PointDirection, PointMotion, Points
from cmopt.mechanics.substeps import PathPoint, in_substeps, predict
from cmopt.parallel import Shared
from cmopt.stack import MPI, dolfinx

_SMALLEST_SUBSTEP = 1 / 16
_ROUNDS = 8
"""Newton steps on the balance at the points. It is nearly linear, and mostly takes one."""
_ENERGY_ROUNDING = 1e-14
"""Of the shear modulus times the volume: a strain energy below this is rounding error. A stiff part has no
more than that under its own weight."""
_DISPLACEMENT_ROUNDING = 1e-11
"""Of the body's size: a smaller step is rounding error, however small the displacements are."""


class Equilibrium(Shared):
    """Serial. `of` has the active directions of `with_references`, and `newton` holds weighted means."""

    _last_step = 1.0
    """Of the tolerance: the size below which the linear response to what a round leaves over is trusted."""

    def __init__(
        self, of: Discretisation | Extrusion, directions: Sequence[PointDirection], newton: Newton
    ) -> None:
        assert isinstance(newton.tangent, ConstrainedTangent)
        self.comm, self._of, self._order = MPI.COMM_SELF, of, np.argsort(of.nodes)
        self._newton, self._tangent = newton, newton.tangent
        self._imposed = np.flatnonzero([it.compliance is not None for it in directions])
        self._compliance = np.array([directions[number].compliance for number in self._imposed.tolist()])
        self._points = Points(directions, self._nodal)
        newton.least_energy = _ENERGY_ROUNDING * of.body.shear_modulus * self._volumes.sum()
        self._rounding = _DISPLACEMENT_ROUNDING * of.body.mesh.extent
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
            if abs(step).max() <= max(self._last_step * tolerance * abs(field).max(), self._rounding):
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
        if self._factorised is None or self._factorised[0] is not state or self._tangent.is_lent:
            motion = self._motion(state)
            self._put(state)
            self._constrain(motion, state.loading)
            self._tangent.assemble()
            self._factorised = state, self._linearised(motion, state.loading, state.point_forces)
        return self._factorised[1]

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
