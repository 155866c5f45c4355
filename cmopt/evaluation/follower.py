"""Moves a model from the unloaded state along one leg of the range, and keeps what it passes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cmopt.arrays import Floats
from cmopt.evaluation.records import BUCKLING, SNAP_THROUGH, Instability
from cmopt.evaluation.stability import PATH_TOLERANCE, buckling, snap_through
from cmopt.mechanics.model import Equilibrium, Model
from cmopt.mechanics.spectrum import eigenpairs
from cmopt.mechanics.substeps import predict
from cmopt.problem.motion import Pose

_FARTHEST_EXTRAPOLATION = 3.0
"""In lengths of the last step. Past this, its curvature says little about the next."""
_NEAR_GUIDE = 0.4
"""Of a step. From further away, a guide saves no factorisation."""


@dataclass(frozen=True, eq=False)
class Sample:
    """One state of a path."""

    a: float
    position: Floats
    reaction: Floats
    force: float
    primary_stiffness: float
    secondary_stiffness: float
    b: float | None = None

    @property
    def pose(self) -> Pose:
        return Pose(self.a, self.b)


@dataclass(eq=False)
class Trace:
    """The states that were kept along one leg of a path."""

    name: str
    samples: list[Sample] = field(default_factory=list)
    instabilities: list[Instability] = field(default_factory=list)
    failure: str | None = None
    curve: Floats | None = None
    """Positions between the samples too, where the path is known that well."""


class PathFollower:
    """Follows one leg. `watch` is called, on all ranks of the model, with each state that is kept.

    `guides` are the stable states of the model's earlier paths. Those of this one are added.
    """

    def __init__(
        self,
        model: Model,
        unloaded: Equilibrium,
        name: str,
        watch: Callable[[Equilibrium], None] | None = None,
        guides: list[Equilibrium] | None = None,
    ) -> None:
        self.model, self.state, self.trace = model, unloaded, Trace(name)
        self._watch, self._guides = watch, guides
        self._earlier: Equilibrium | None = None

    def guide_near(self, target: Floats) -> Equilibrium | None:
        """The guide that is nearest to `target`, if it saves much of the way from the last state."""

        def away(state: Equilibrium) -> float:
            return float(np.linalg.norm(target - state.position))

        guide = min(self._guides or [self.state], key=away)
        return guide if away(guide) < _NEAR_GUIDE * away(self.state) else None

    def probe(self, target: Floats, tolerance: float = PATH_TOLERANCE) -> Equilibrium:
        """The equilibrium at `target`, reached from the last state that was kept."""
        state, earlier = self.state, self._earlier
        if earlier is not None:
            step, back = target - state.position, earlier.position - state.position
            if np.linalg.norm(step) < _FARTHEST_EXTRAPOLATION * np.linalg.norm(back):
                # On these paths the cubic costs a slender beam up to half as many Newton steps again.
                guess = predict(state.path_point, target, earlier.path_point, cubic=False)
                reached = self.model.settle(guess, target, tolerance)
                if reached is not None:
                    return reached
        return self.model.move(state, target, tolerance)

    def keep(
        self,
        a: float,
        state: Equilibrium,
        correction: Floats,
        drive: Floats,
        held: Floats,
        b: float | None = None,
    ) -> None:
        """Add `state`, moved along its tangent by a last small `correction` that is not worth a solve."""
        trace, values = self.trace, Pose(a, b).values
        last = trace.samples[-1].pose.values if trace.samples else 0 * values
        known = {instability.kind for instability in trace.instabilities}
        for kind, find in ((SNAP_THROUGH, snap_through), (BUCKLING, buckling)):
            if (
                kind not in known
                and state is not self.state
                and (onset := find(self.model, self.state, state))
            ):
                at = Pose(*(last + onset.share * (values - last)).tolist())
                trace.instabilities.append(Instability(kind, trace.name, at.a, onset.location, at.b))

        reaction = state.reaction + state.tangent @ correction
        primary, secondary = eigenpairs(state.tangent)[0][len(values) - 1 :][:2].tolist()
        force = float(drive @ (reaction - held))
        trace.samples.append(Sample(a, state.position + correction, reaction, force, primary, secondary, b))
        self._earlier, self.state = self.state, state
        if self._guides is not None and not state.buckled_modes and primary > 0:
            self._guides.append(state)
        if self._watch:
            self._watch(state)

    def give_up(self, reason: str) -> None:
        pose = self.trace.samples[-1].pose if self.trace.samples else Pose(0.0)
        x, y = self.model.buckling_site(self.state)
        self.trace.failure = f"Past {pose:.3g}, {reason}; the structure is weakest near ({x:.4g}, {y:.4g})."
