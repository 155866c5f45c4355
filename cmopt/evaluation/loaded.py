"""Follows the mechanism under a load case, by path control in the space of the active degrees of freedom.

At each a, Newton's method finds the displacements u and the driving force f with

    reaction(u) = held + f · drive    and    φ(a) · (u − desired(a)) = 0.

The second equation sets how far the mechanism has come, so the force may fall and limit points are passed.
With two motions, there are two forces and two such equations.
"""

from __future__ import annotations

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import SolverError
from cmopt.evaluation.desired import Leg
from cmopt.evaluation.follower import PathFollower, Trace
from cmopt.evaluation.loads import Loading
from cmopt.mechanics.model import Equilibrium
from cmopt.mechanics.substeps import in_substeps
from cmopt.problem.motion import Motion, Pose

LAST_CORRECTION = 1e-3
"""A Newton step below this share of the leg's length is taken on the tangent, to second order."""
LOADED_TOLERANCE = 3e-3
"""Of each solve. A load case rests on the reactions, whose error is about the square of this."""
_NEWTON_STEPS = 7
_SHORTEST = 1 / 8
"""Of a regular step."""
_PRELOAD_PARTS = 6
_FARTHEST_STEP = 3
"""In lengths of the leg. A longer Newton step has lost the path."""


def follow_load(follower: PathFollower, leg: Leg, motion: Motion, loading: Loading, steps: int) -> Trace:
    """Put the held forces on at a = 0, then drive the mechanism to the end of `leg`."""
    balance = Balance(follower, leg.length, motion, loading)
    nothing = np.zeros_like(loading.held)
    try:
        start = balance.preloaded(Pose(0.0)) if loading.held.any() else (follower.state, nothing)
    except SolverError:
        follower.keep(0.0, follower.state, nothing, nothing, nothing)
        follower.trace.failure = "No equilibrium was found under the held forces at a = 0."
        return follower.trace
    follower.keep(0.0, *start, balance.drive(Pose(0.0))[:, 0], loading.held)

    bend = nothing  # how far the last step ended from its tangent, over the square of its length

    def advance(done: float, distance: float) -> float | None:
        nonlocal bend
        step, pose = distance - done, Pose(leg.a_at(leg.length * distance / steps))
        try:
            straight = follower.state.position + balance.correction(follower.state, pose, loading.held)
            aim = straight + bend * step**2
            near = follower.guide_near(aim) if step == 1 else None
            state, correction = balance.balanced(
                near or follower.probe(aim, LOADED_TOLERANCE), pose, loading.held
            )
        except SolverError:
            bend = nothing
            return None
        bend = (state.position + correction - straight) / step**2
        follower.keep(pose.a, state, correction, balance.drive(pose)[:, 0], loading.held)
        return distance

    _, has_arrived = in_substeps(0.0, advance, _SHORTEST, steps)
    if not has_arrived:
        follower.give_up("no equilibrium under this load was found further along the motion")
    return follower.trace


class Balance:
    """`length` is that of the desired motion."""

    def __init__(self, follower: PathFollower, length: float, motion: Motion, loading: Loading) -> None:
        self._follower, self._length, self._motion, self._loading = follower, length, motion, loading

    def drive(self, pose: Pose) -> Floats:
        """A column for each motion."""
        return self._motion.directions(*pose) if self._loading.drive is None else self._loading.drive[:, None]

    def preloaded(self, rest: Pose) -> tuple[Equilibrium, Floats]:
        """The equilibrium under the held forces at rest, put on at once or, failing that, in parts."""
        try:
            return self.balanced(self._follower.state, rest, self._loading.held)
        except SolverError:
            state = self._follower.state
            for share in np.linspace(0, 1, _PRELOAD_PARTS + 1)[1:]:
                state, correction = self.balanced(state, rest, share * self._loading.held)
            return state, correction

    def balanced(self, state: Equilibrium, pose: Pose, held: Floats) -> tuple[Equilibrium, Floats]:
        """A state next to the solution at `pose`, and the small step that is left to it."""
        for _ in range(_NEWTON_STEPS):
            correction = self.correction(state, pose, held)
            if np.linalg.norm(correction) <= LAST_CORRECTION * self._length:
                return state, correction
            state = self._follower.model.move(state, state.position + correction, LOADED_TOLERANCE)
        raise SolverError("The forces on the points did not come into balance.")

    def correction(self, state: Equilibrium, pose: Pose, held: Floats) -> Floats:
        """Newton's step for u."""
        along, scale = self._motion.directions(*pose).T, np.abs(state.tangent).max()
        bordered = np.block([[state.tangent / scale, -self.drive(pose)], [along, 0 * np.eye(len(along))]])
        behind = along @ (self._motion.displacement(*pose) - state.position)
        try:
            step = np.linalg.solve(bordered, np.append((held - state.reaction) / scale, behind))[: len(held)]
        except np.linalg.LinAlgError as error:
            raise SolverError("The load does not move the mechanism along its path.") from error
        if not np.linalg.norm(step) <= _FARTHEST_STEP * self._length:
            raise SolverError("The load drives the mechanism far from its path.")
        return step
