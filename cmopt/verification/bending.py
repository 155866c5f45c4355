"""What loads along z do to a piece: they bend it out of its plane, and add to its stress.

The response is linear about each deformed state, whose stresses stiffen or soften it. The solid model gives
it in a few states on its coarse mesh. It is interpolated to the states of the plane stress analyses, and its
von Mises stress is added to theirs node by node. That sum is exact where both are bending stresses, and
otherwise an upper bound.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from cmopt.arrays import Floats, Ints, Mask
from cmopt.job.job import Job
from cmopt.job.response import Response
from cmopt.job.states import StatePlan, plan_for
from cmopt.parallel import deal_out
from cmopt.problem.point import Z
from cmopt.stack import MPI
from cmopt.verification.analysis import Analysis, fatigue_of
from cmopt.verification.increment import Increment
from cmopt.verification.meshed_piece import Condition
from cmopt.verification.piece import Piece
from cmopt.verification.solid_piece import ONE_LAYER, SolidPiece, cost_of

_POSITIONS = (3, 2)
"""Of the nominal case in all, and of each other case to each side of rest. A piece gets softer along z as it
moves, about with the square of its stroke, so each case needs a state in the middle."""
_NEIGHBOURS = 6
"""The nodes of the coarse mesh whose highest stress a node of the fine mesh takes: about one cell's."""
_LOW_STRESS = 0.05
"""Of the peak stress. It is added to two stresses before they are divided, as a ratio of small
ones is noise."""
_NEGLIGIBLE = 0.02
"""Of the allowed stress. Where thinner edges cannot add more than this, their bound serves for a solve."""


@dataclass(frozen=True, eq=False)
class BendingEffect:
    """In the S states of a short plan, at the n nodes of the coarse mesh whose stress is real."""

    plan: StatePlan
    deflection: Floats
    """Sides × S × points: along z."""
    nodes: Floats
    stress: Floats
    """S × n: the largest through the thickness."""
    plane_stress: Floats
    """n: the highest in any state, in plane stress. It shows what this mesh misses at a corner."""

    def times(self, factor: float) -> BendingEffect:
        return replace(self, deflection=factor * self.deflection, stress=factor * self.stress)

    def added_to(self, job: Job, analysis: Analysis, in_plane: float) -> tuple[Response, ...]:
        """The analysis's responses with this effect. `in_plane` is the factor on the stress of its states."""
        plan, numbers, acts = analysis.plan, list(analysis.states), acts_along_z(analysis.plan)[:, None]
        if analysis.meshed is None or not numbers:
            return analysis.responses
        near = KDTree(self.nodes).query(analysis.meshed.nodes, k=min(_NEIGHBOURS, len(self.nodes)))[1]
        peaks = analysis.peak_stresses
        low = _LOW_STRESS * peaks.max() + np.finfo(float).tiny
        resolution = np.maximum((peaks + low) / (self.plane_stress[near].max(axis=1) + low), 1.0)
        coarse = (acts * Increment(self.plan, self.stress).over(plan)).clip(0)
        added = (
            np.array([coarse[n][near].max(axis=1) for n in numbers]) * resolution * analysis.meshed.counted
        )
        signed = in_plane * np.array([analysis.states[n].signed_stress for n in numbers])

        stress = np.full(len(plan), np.nan)
        stress[numbers] = (np.abs(signed) + added).max(axis=1)
        # One face gains the stress that the other loses. Loads that may bend either way swap the faces.
        faces = [signed + added, signed - added]
        fatigue = max(fatigue_of(job, it) for it in ([np.vstack(faces)] if _may_reverse(plan) else faces))
        known = np.where(np.isnan(stress)[:, None], np.nan, acts)
        return tuple(
            replace(it, stress=stress, fatigue=fatigue, along_z=known * Increment(self.plan, own).over(plan))
            for it, own in zip(analysis.responses, self.deflection, strict=True)
        )


def acts_along_z(plan: StatePlan) -> Mask:
    """The states in which a force or gravity acts along z."""
    return np.asarray(plan.actions.load_along_z.any(axis=1) | (plan.actions.gravity[:, 2] != 0))


def bending_effects(
    job: Job,
    piece: Piece,
    analyses: Sequence[Analysis],
    known: Mapping[Condition, BendingEffect],
    comm: MPI.Comm,
) -> dict[Condition, BendingEffect]:
    """For the condition of each analysis, if anything acts along z. Collective. Raises `SolverError`.

    Edges that lie further out only stiffen a piece, which then gets the figures of the drawn one. Those that
    lie further in raise no figure by more than the cube of the thinnest member's loss in width.
    """
    plan, effects, spec = plan_for(job.setup, *_POSITIONS), dict(known), job.spec
    if not acts_along_z(plan).any():
        return {}
    for condition in (it.condition for it in analyses if not it.failure and it.condition not in known):
        if drawn := effects.get(replace(condition, edge=0.0)):
            bound = (1 + 2 * min(condition.edge, 0.0) / piece.neck.thickness) ** -3
            is_small = 0 < (bound - 1) * drawn.stress.max() < _NEGLIGIBLE * spec.strength / spec.safety_factor
            if condition.edge > 0 or (is_small and all(axis != Z for _, axis in spec.tolerances)):
                effects[condition] = drawn.times(bound)
                continue
        (solid,) = deal_out(comm, [partial(SolidPiece.of, job, piece, condition, plan)])
        effects[condition] = _effect(job, solid, comm)
    return effects


def _effect(job: Job, solid: SolidPiece, comm: MPI.Comm) -> BendingEffect:
    meshed, groups = solid.meshed, solid.states_by_pose(acts_along_z(solid.plan))
    deflection = np.zeros((len(meshed.unfolding.sides), len(solid.plan), len(job.spec.all_places)))
    stress = np.zeros((len(solid.plan), len(meshed.nodes)))
    found = deal_out(comm, [partial(_bent, job, solid, it) for it in groups], [cost_of(it) for it in groups])
    (plane_stress,) = deal_out(comm, [partial(_plane_stress, job, solid)])
    for states, (own, its_stress) in zip(groups, found, strict=True):
        deflection[:, states], stress[states] = own @ meshed.unfolding.points, its_stress
    # The cells' corners have no stress of their own.
    real = meshed.counted & (np.arange(len(meshed.nodes)) >= len(meshed.mesh.nodes))
    return BendingEffect(solid.plan, deflection, meshed.nodes[real], stress[:, real], plane_stress[real])


def _bent(job: Job, solid: SolidPiece, states: Ints) -> tuple[Floats, Floats]:
    """The deflections of the model's points and the stresses, in each of some states of one pose. Serial."""
    actions, symmetric = solid.plan.actions, solid.kinds_of_mode(job, in_plane=False)[0]
    forces = actions.load_along_z @ solid.meshed.unfolding.points.sum(axis=0).T
    with solid.model(job, ONE_LAYER) as model:
        # All solves come first, since they share a factorisation that the bending overwrites.
        solved = list(solid.solve(job, model, states))
        found = [
            model.bending(state, symmetric, forces[number], actions.gravity[number, 2])
            for number, state in solved
        ]
    return np.array([it.deflection for it in found]), np.array([it.stress for it in found])


def _plane_stress(job: Job, solid: SolidPiece) -> Floats:
    with solid.meshed.model(job, solid.thickness) as model:
        return np.asarray(np.abs([model.stress(state) for state in solid.plane_states.values()]).max(axis=0))


def _may_reverse(plan: StatePlan) -> bool:
    """Whether loads along z act both ways, or on several points, between which a moment may change sign."""
    forces = plan.actions.load_along_z
    sizes = np.append(forces, plan.actions.gravity[:, 2])
    return bool(sizes.min() < 0 < sizes.max() or forces.any(axis=0).sum() > 1)
