"""A piece with its thickness: the coarser mesh that is extruded, its solid models, and its kinds of mode."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.errors import SolverError
from cmopt.job.job import Job
from cmopt.job.mirror_states import without_images
from cmopt.job.states import StatePlan, plan_for
from cmopt.mechanics.extruded import ExtrudedModel, Symmetry
from cmopt.mechanics.loading import DrivenState
from cmopt.mechanics.substeps import in_substeps
from cmopt.verification.load_paths import COARSE_TOLERANCE, PathFollower
from cmopt.verification.meshed_piece import Condition, MeshedPiece
from cmopt.verification.piece import Piece, is_symmetric

ONE_LAYER, TWO_LAYERS = (1.0,), (0.7, 0.3)
"""The heights of the cells, as shares of half the thickness. One layer gives stiffnesses and modes to about
1 %. The path needs a second, for the edge of a leaf, which curls where its middle cannot."""
COARSENESS = 2.0
"""The size of the extruded cells over those of the plane stress model."""
_NEARLY_SYMMETRIC = 0.05
"""Of the thinnest member. Halves that differ by less have the same increment, to a small share of it."""
_FIRST_STEPS, _SMALLEST_STEP = 3, 1 / 4
"""For a state that the solid model has to reach in steps. Each takes seconds, so it soon gives up."""


def few_states(job: Job, piece: Piece, meshed: MeshedPiece, positions: int) -> StatePlan:
    """A plan for a small effect: `positions` nominal ones, and other cases at rest and at the ends."""
    plan, line = plan_for(job.setup, positions, 1), job.space.symmetry
    tolerance = _NEARLY_SYMMETRIC * piece.neck.thickness
    can_halve = job.setup.motions == 2 and line and is_symmetric(meshed.material, line, tolerance)
    return without_images(job, plan) if can_halve else plan


@dataclass(frozen=True, eq=False)
class SolidPiece:
    """Plain data, from which each task builds its own solid model."""

    meshed: MeshedPiece
    thickness: float
    plan: StatePlan
    plane_states: dict[int, DrivenState]
    """The plan's states in plane stress, on this very mesh."""

    @staticmethod
    def of(job: Job, piece: Piece, condition: Condition, plan: StatePlan) -> SolidPiece:
        """Serial. Raises `SolverError` if the piece cannot be meshed or followed."""
        meshed = MeshedPiece.of(job, piece, condition, COARSENESS)
        return SolidPiece.on(job, meshed, job.setup.problem.domain.thickness, plan)

    @staticmethod
    def on(job: Job, meshed: MeshedPiece, thickness: float, plan: StatePlan) -> SolidPiece:
        with meshed.model(job, thickness) as model:
            states = dict(PathFollower(model, meshed.unfolding, job.setup, plan).in_long_steps())
        return SolidPiece(meshed, thickness, plan, states)

    def model(self, job: Job, layers: tuple[float, ...]) -> ExtrudedModel:
        meshed = self.meshed
        return ExtrudedModel(
            meshed.body(job, self.thickness), meshed.directions, layers, meshed.supported.any(axis=1)
        )

    def states_by_pose(self, wanted: Mask | None = None) -> list[Ints]:
        """Groups of the `wanted` states that have one pose, and so share a tangent.

        By default, those are wanted in which the piece is strained in its plane.
        """
        if wanted is None:
            wanted = np.array([self.plane_states[n].loading.strains for n in range(len(self.plan))])
        values = self.plan.values
        poses = np.unique(values[wanted], axis=0)
        return [np.flatnonzero(wanted & (values == pose).all(axis=1)) for pose in poses]

    def solve(self, job: Job, model: ExtrudedModel, states: Ints) -> Iterator[tuple[int, DrivenState]]:
        """The solid's equilibria in these states of one pose, each from its plane stress solution."""
        difference: Floats | float = 0.0
        added_force: Floats | float = 0.0
        found: dict[DrivenState, DrivenState] = {}
        for number in states.tolist():
            if (plane := self.plane_states[number]) not in found:
                lifted = model.lifted(plane.displacement)
                state = model.settle(
                    lifted + difference, plane.loading, COARSE_TOLERANCE, plane.force + added_force
                )
                if (state := state or self._in_steps(job, model, plane)) is None:
                    raise SolverError(f"no equilibrium was found at {self.plan.pose(number):.3g}")
                if self.plan.moved[number]:
                    difference, added_force = state.displacement - lifted, state.force - plane.force
                found[plane] = state
            yield number, found[plane]

    def _in_steps(self, job: Job, model: ExtrudedModel, goal: DrivenState) -> DrivenState | None:
        """The solid's equilibrium where the plane solution alone is too poor a guess.

        Both models are followed from rest. Each guess is the plane solution, plus the solid's last difference
        from it in proportion to the stroke.
        """
        type Step = tuple[DrivenState, DrivenState | None, float]

        def solve(last: Step, distance: float) -> Step | None:
            (plane, solid, done), share = last, distance / _FIRST_STEPS
            difference = (solid.displacement - model.lifted(plane.displacement)) / done if solid else 0.0
            plane = plane_model.move(plane, goal.loading.times(share), COARSE_TOLERANCE)
            guess = model.lifted(plane.displacement) + share * difference
            solid = model.settle(guess, plane.loading, COARSE_TOLERANCE, plane.force)
            return (plane, solid, share) if solid else None

        with self.meshed.model(job, self.thickness) as plane_model:
            start: Step = plane_model.at_rest(goal.loading.is_engaged), None, 0.0
            (_, solid, _), has_arrived = in_substeps(start, solve, _SMALLEST_STEP, _FIRST_STEPS)
        return solid if has_arrived else None

    def kinds_of_mode(self, job: Job, in_plane: bool) -> list[Symmetry]:
        """One for each way in which the halves can move alike or unlike. Together they have all modes."""
        meshed, kinds, holds = self.meshed, [], self._hand_holds(job)
        for opposed in range(2 ** len(meshed.mirrors)):
            fixed = meshed.fixed(opposed) | holds
            along_z = (meshed.supported | holds).any(axis=1)
            for number, line in enumerate(meshed.mirrors):
                along_z |= meshed.on_line(line) & bool(opposed >> number & 1)
            kinds.append(
                Symmetry(np.column_stack([fixed, along_z])[: len(meshed.mesh.nodes)], in_plane, opposed)
            )
        return kinds

    def _hand_holds(self, job: Job) -> Mask:
        """N × 2: where a hand tool is held."""
        holds, held = (
            np.zeros(self.meshed.nodes.shape, dtype=bool),
            {(it.point, it.axis) for it in job.setup.holds},
        )
        for direction, on_mesh in zip(self.meshed.unfolding.directions, self.meshed.directions, strict=True):
            if (direction.point, direction.axis) in held:
                holds[on_mesh.reference, on_mesh.axis] = True
        return holds


def cost_of(states: Ints) -> float:
    """Of solving a group of states, in single states. A further one at the same pose takes about half."""
    return (1 + len(states)) / 2
