"""Holds each of many made parts against the job's requirements, and sums the results up.

A requirement's *usage* is the share of its limit that a part uses, and it is met up to 1.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.job.requirements.base import Requirement
from cmopt.job.requirements.force import ForceError
from cmopt.job.requirements.motion import LoadError, PathError
from cmopt.job.requirements.pass_rate import PassRate
from cmopt.job.response import Response
from cmopt.verification.analysis import Analysis
from cmopt.verification.made.population import Population, interpolation
from cmopt.verification.made.records import MadeFigure

CURVES = (PathError, LoadError, ForceError)
"""The requirements on the distance from a desired curve."""
_BATCH = 500
"""So many parts are inspected at once, which keeps their arrays to a few megabytes."""


class Inspection:
    """A made part must pass in each of the `drawn` analyses: at its supports, and on its bolts.

    Its figures are theirs, with all that three dimensions and a finer mesh add, plus its changes in `whole`,
    the analysis of both halves in a few states.
    """

    def __init__(self, job: Job, drawn: Sequence[Analysis], whole: Analysis) -> None:
        self._drawn: list[tuple[Response, Floats, int]] = []
        # A half model is held on its line of symmetry. The whole part is not, and may buckle sideways.
        buckling = whole.plane[0].buckling.min()
        for analysis in drawn:
            weights, responses = (
                interpolation(whole.plan, analysis.plan),
                analysis.refined or analysis.responses,
            )
            for side in range(len(whole.plane)):
                own = responses[side % len(responses)]
                self._drawn.append((replace(own, buckling=np.minimum(own.buckling, buckling)), weights, side))
        self._shown = self._drawn[drawn[0].side]
        self.requirements = [
            it
            for it in job.requirements
            if not (it.is_geometric or isinstance(it, PassRate)) and it.values(self._shown[0]) is not None
        ]

    def values(self, population: Population) -> Floats:
        """Parts × requirements: the worst values. A part without an equilibrium has the worst possible."""
        values = np.vstack([self._of_batch(batch) for batch in population.in_batches(_BATCH)])
        values[np.isnan(population.figures).any(axis=(1, 2, 3))] = [
            0.0 if it.is_minimum else np.inf for it in self.requirements
        ]
        return values

    def usages(self, values: Floats) -> Floats:
        pairs = zip(self.requirements, values.T.tolist(), strict=True)
        return np.array([list(map(requirement.usage, own)) for requirement, own in pairs]).T

    def pass_rate(self, population: Population) -> float:
        return float((self.usages(self.values(population)) <= 1).all(axis=1).mean())

    def figures(self, population: Population, values: Floats, asked_rate: float) -> tuple[MadeFigure, ...]:
        usages = self.usages(values)
        signs = np.array([-1 if it.is_minimum else 1 for it in self.requirements])
        best_first, ordered_usages = signs * np.sort(signs * values, axis=0), np.sort(usages, axis=0)
        # Each requirement ranks the parts from best to worst. With every limit eased to its value at rank r,
        # a part passes if none of its misses ranks above r. So r is a quantile of the parts' worst misses.
        ranks = np.argsort(np.argsort(usages, axis=0, kind="stable"), axis=0)
        rank = int(np.quantile((ranks * (usages > 1)).max(axis=1), asked_rate, method="higher"))
        rank = max(rank, int(asked_rate * len(values)))
        return tuple(
            MadeFigure(
                requirement.name,
                float((usages[:, n] <= 1).mean()),
                float(best_first[int(0.95 * len(values)), n]),
                self._scatter(population, requirement) if isinstance(requirement, CURVES) else None,
                float(best_first[rank, n]),
                float(ordered_usages[rank, n]),
            )
            for n, requirement in enumerate(self.requirements)
        )

    def examples(self, population: Population) -> tuple[Response, ...]:
        """Each part's response at its supports, on the side that is shown."""
        drawn, made = self._shown[0], population.response(*self._shown)
        return tuple(
            replace(drawn, displacement=displacement, force=force, stress=stress)
            for displacement, force, stress in zip(made.displacement, made.force, made.stress, strict=True)
        )

    def _of_batch(self, batch: Population) -> Floats:
        found: list[list[Floats]] = [[] for _ in self.requirements]
        for drawn in self._drawn:
            made = batch.response(*drawn)
            for own, requirement in zip(found, self.requirements, strict=True):
                own += [] if (values := requirement.worst_of_each(made)) is None else [values]
        pairs = zip(self.requirements, found, strict=True)
        return np.column_stack([(np.min if it.is_minimum else np.max)(own, axis=0) for it, own in pairs])

    def _scatter(self, population: Population, requirement: Requirement) -> float:
        """The 95th percentile of the largest distance from the drawn part's curve."""
        drawn, weights, _ = self._shown
        changes = population.figures[..., columns_of(requirement, drawn)].swapaxes(1, 2)
        distances = np.linalg.norm(weights[requirement.counts_in(drawn.plan)] @ changes, axis=-1)
        return float(
            np.quantile(np.nan_to_num(distances.max(axis=(1, 2)), nan=np.inf), 0.95, method="higher")
        )


def columns_of(requirement: Requirement, response: Response) -> list[int]:
    """Those of a requirement's figures, in a row of `Response.displacement` followed by `Response.force`."""
    if not requirement.limits_forces:
        return requirement.directions
    constrained = response.plan.actions.constrained.tolist()
    return [response.displacement.shape[1] + constrained.index(it) for it in requirement.directions]
