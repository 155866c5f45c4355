"""Solves single made parts in full, on the drawn piece's mesh with its edges moved.

They show whether first order is enough, and correct it where it is not. Near buckling, they give the scatter
of the buckling factor, which has no first-order figure.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist

from cmopt.arrays import Floats, Ints
from cmopt.errors import SolverError
from cmopt.geometry.mesh import QuadMesh
from cmopt.job.job import Job
from cmopt.mechanics.driven import DrivenModel
from cmopt.mechanics.loading import DrivenState
from cmopt.parallel import deal_out
from cmopt.stack import MPI
from cmopt.verification.analysis import Analysis, fatigue_of, result_or_reason
from cmopt.verification.load_paths import COARSE_TOLERANCE, PathFollower, twin_states
from cmopt.verification.made.edges import FreeEdges
from cmopt.verification.made.population import Draws, Population
from cmopt.verification.plane_stress import signed_stress

_BUCKLING_PARTS = 12
"""They give the standard deviation to about a fifth, where the shared error does not explain it."""
_HIGHEST_FACTOR = 10.0
"""A sampled part's buckling factor is looked for below this, since the drawn part's is near its limit."""


@dataclass(frozen=True, eq=False)
class Sampler:
    """`whole` is the analysis of the drawn piece, both halves of it, in a short plan."""

    job: Job
    whole: Analysis
    edges: FreeEdges
    draws: Draws
    comm: MPI.Comm

    def solved(self, population: Population, parts: Ints) -> Population:
        """These parts of a first-order population, with the figures of a full solve. Collective."""
        tasks = [partial(result_or_reason, partial(self._changes, part)) for part in parts.tolist()]
        lost = np.full(population.figures.shape[1:], np.nan), 1.0, 1.0
        found = (lost if isinstance(it, str) else it for it in deal_out(self.comm, tasks))
        figures, stress, fatigue = map(np.array, zip(*found, strict=True))
        return replace(population.of_parts(parts), figures=figures, stress=stress, fatigue=fatigue)

    def buckling_factors(self, state: int) -> tuple[Floats, int]:
        """Each part's buckling factor in one state over the drawn part's, and how many parts were solved.

        The logarithm of that ratio is fitted to the shared error and the modulus, and the rest is taken as
        normal. Collective. Raises `SolverError` if the drawn part cannot be solved.
        """
        parts = 2 * np.arange(_BUCKLING_PARTS)  # the odd ones are their opposites, and would tell less
        tasks = [
            partial(result_or_reason, partial(self._buckling_factor, part, state))
            for part in (None, *parts.tolist())
        ]
        drawn, *found = deal_out(self.comm, tasks)
        if isinstance(drawn, str):
            raise SolverError(drawn)
        factors = [1.0 if isinstance(it, str) else it for it in found]  # no equilibrium: it has just buckled
        logarithms, draws = np.log(np.array(factors) / drawn), self.draws
        causes = [np.ones(len(draws.modulus)), draws.edges[:, 0] * bool(self.edges.variation.wall_tolerance)]
        terms = np.column_stack([*causes, draws.modulus * bool(self.edges.variation.modulus_tolerance)])
        slopes, _, rank, _ = np.linalg.lstsq(terms[parts], logarithms)
        rest = np.linalg.norm(logarithms - terms[parts] @ slopes) / np.sqrt(len(parts) - rank)
        return np.exp(terms @ slopes + rest * draws.buckling), len(parts)

    def _model(self, part: int | None) -> DrivenModel:
        """That of the drawn part for None."""
        meshed = self.whole.meshed
        assert meshed is not None
        if part is None:
            return meshed.model(self.job)
        body = meshed.body(self.job)
        nodes = meshed.nodes + self.edges.mesh_motion(self.edges.errors @ self.draws.edges[part])
        made = replace(
            body,
            mesh=QuadMesh(nodes[: len(body.mesh.nodes)], body.mesh.cells),
            curved=replace(meshed.curved, nodes=nodes),
            youngs_modulus=body.youngs_modulus * self.draws.modulus_factors(self.edges.variation)[part],
        )
        return DrivenModel(made, meshed.directions)

    def _settled(self, model: DrivenModel, number: int, guessed_change: Floats | float) -> DrivenState | None:
        drawn = self.whole.states[number].state
        return model.settle(drawn.displacement + guessed_change, drawn.loading, COARSE_TOLERANCE, drawn.force)

    def _states(self, model: DrivenModel) -> list[DrivenState]:
        """The made part's equilibrium in every state of the plan. Raises `SolverError`.

        Each solve starts from the drawn part's state, plus the change that was found in the state before it,
        its source. A state that repeats an earlier one, its twin, is not solved again. If a solve fails, the
        part is followed from rest along all load paths.
        """
        plan, drawn, states = self.whole.plan, self.whole.states, list[DrivenState]()
        for number, (twin, source) in enumerate(zip(twin_states(plan), plan.source[:, 0], strict=True)):
            change = states[source].displacement - drawn[source].state.displacement if number else 0.0
            state = states[twin] if twin < number else self._settled(model, number, change)
            if state is None or (drawn[number].state.stable and not state.stable):
                assert self.whole.meshed is not None
                followed = dict(
                    PathFollower(model, self.whole.meshed.unfolding, self.job.setup, plan).in_long_steps()
                )
                return [followed[it] for it in range(len(plan))]
            states.append(state)
        return states

    def _changes(self, part: int) -> tuple[Floats, float, float]:
        """One part's entries in a `Population`: figures, stress and fatigue. Serial. Raises `SolverError`."""
        meshed, drawn = self.whole.meshed, self.whole.plane
        assert meshed is not None
        with self._model(part) as model:
            states = self._states(model)
            if not all(state.stable for state in states):
                raise SolverError("it buckles")
            stress = np.array([signed_stress(model, meshed, state) for state in states])
        figures = np.array([meshed.unfolding.figures(state.position, state.force) for state in states])
        return (
            figures - np.stack([np.hstack([it.displacement, it.force]) for it in drawn], axis=1),
            float(np.abs(stress).max() / drawn[0].stress.max()),
            float(fatigue_of(self.job, stress) / drawn[0].fatigue) if drawn[0].fatigue else 1.0,
        )

    def _buckling_factor(self, part: int | None, number: int) -> float:
        with self._model(part) as model:
            state = self._settled(model, number, 0.0) or self._states(model)[number]
            return min(model.buckling_factor(state, _HIGHEST_FACTOR), _HIGHEST_FACTOR)


def corrected(population: Population, parts: Ints, solved: Population) -> Population:
    """The first-order population, each part with the correction of the solved one that is most like it."""
    scaled = _in_deviations(population, population)
    nearest, first = cdist(scaled, scaled[parts]).argmin(axis=1), population.of_parts(parts)
    return replace(
        population,
        figures=population.figures + (solved.figures - first.figures)[nearest],
        stress=population.stress * (solved.stress / first.stress)[nearest],
        fatigue=population.fatigue * (solved.fatigue / first.fatigue)[nearest],
    )


def scaled_down(smaller: Population, linear: Population, full: Population, edge_factor: float) -> Population:
    """The first-order population `smaller`, with its share of the corrections that make `linear` into `full`.

    Its edge errors are `edge_factor` times theirs. A correction is of second order, and so shrinks with the
    square of that. The buckling factor has no first-order term to correct, and its change shrinks in
    proportion. A part without an equilibrium regains it once it is nearer to the drawing than all such parts.
    """
    share, corrections = edge_factor**2, full.figures - linear.figures
    is_lost = np.isnan(corrections).any(axis=(1, 2, 3))
    if is_lost.any():
        before, now = (np.linalg.norm(_in_deviations(it, linear), axis=1) for it in (linear, smaller))
        corrections[is_lost & (now < before[is_lost].min())] = 0.0
    return replace(
        smaller,
        figures=smaller.figures + share * corrections,
        stress=smaller.stress * (1 + share * (full.stress / linear.stress - 1)),
        fatigue=smaller.fatigue * (1 + share * (full.fatigue / linear.fatigue - 1)),
        buckling=smaller.buckling * (full.buckling / linear.buckling) ** edge_factor,
    )


def _in_deviations(population: Population, reference: Population) -> Floats:
    """A row for each part: its figures, each over its largest standard deviation in the `reference`."""
    scales = reference.figures.std(axis=0).max(axis=(0, 1))
    return np.asarray(population.figures / np.where(scales > 0, scales, np.inf)).reshape(len(population), -1)
