"""`as_made`: the scatter of every requirement over many made parts, and the share of them that passes.

1. The whole piece is solved, since the halves of a made part differ. A *short plan* of a few states serves.
2. The derivatives by the edges and by the modulus give thousands of made parts, to first order.
3. Two of the worse ones are solved in full. If first order misjudges them, more are, and correct the rest.
4. Near buckling, sampled parts give the scatter of the buckling factor.
5. Each part is held against all requirements.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import ROUND_DOWN, Context

import numpy as np

from cmopt.arrays import Ints
from cmopt.errors import SolverError
from cmopt.job.job import Job
from cmopt.job.requirements.strength import Buckling
from cmopt.job.states import StatePlan, plan_for
from cmopt.job.variation import Variation
from cmopt.problem.job_reading import PASS_RATE
from cmopt.stack import MPI
from cmopt.verification.analysis import Analysis
from cmopt.verification.edge_errors import minimum_width
from cmopt.verification.made.edge_shares import edge_shares_of
from cmopt.verification.made.edges import FreeEdges
from cmopt.verification.made.first_order import derivatives_of
from cmopt.verification.made.inspection import CURVES, Inspection
from cmopt.verification.made.population import Draws, Population
from cmopt.verification.made.records import AsMade
from cmopt.verification.made.sampled import Sampler, corrected, scaled_down
from cmopt.verification.piece import Piece

_POSITIONS = (6, 2)
"""The short plan's positions without a load, and under each load. The scatter changes smoothly with them."""
_PARTS, _MORE_PARTS, _HIGH_RATE = 4000, 20_000, 0.99
"""The first number gives a rate of 95 % to within one point. A job that asks for a high rate gets more."""
_PROBED_RANK = 0.96
"""Among all parts from the best to the worst: the one that is solved as a test, with its opposite. It lies
just beyond the usual pass rate, where an error of first order would change the verdict."""
_FIRST_ORDER_ERROR, _NEGLIGIBLE = 0.15, 0.02
"""First order is enough if it misjudges no usage by more than the first share of that usage's scatter, or by
more than the second figure."""
_NEAR_A_LIMIT = 0.9
"""A requirement of which no part uses this much cannot decide the pass rate."""
_SAMPLED_PARTS = 24
"""Where first order is not enough. Half are picked at random, and half from the worst tenth."""
_EXAMPLES = 400
"""They give the report's bands to about a twentieth of their width."""
_BISECTIONS = 7
"""For the edge error that reaches the pass rate, which is then known to a hundredth of the stated one."""


def short_plan(job: Job) -> StatePlan:
    """The states in which the whole piece is solved."""
    plan = plan_for(job.setup, *_POSITIONS)
    return replace(plan, critical=np.zeros_like(plan.critical))


def as_made(job: Job, piece: Piece, analyses: Sequence[Analysis], whole: Analysis, comm: MPI.Comm) -> AsMade:
    """Collective. Raises `SolverError`.

    `analyses` are the complete ones of a final verification. `whole` is that of both halves at the supports,
    in the `short_plan`.
    """
    variation, asked = Variation.of(job.spec, minimum_width(job, piece)), job.spec.pass_rate or PASS_RATE
    if whole.failure:
        raise SolverError(whole.failure)
    assert whole.meshed is not None
    edges = FreeEdges(whole.meshed, variation)
    derivatives = derivatives_of(job, whole, edges, comm)
    draws = Draws.seeded(_MORE_PARTS if asked > _HIGH_RATE else _PARTS, edges.errors.shape[1])

    def first_order(edge_factor: float) -> Population:
        scaled = draws.with_edges_times(edge_factor)
        return Population.to_first_order(derivatives, edges.errors, scaled, variation, piece.neck.thickness)

    inspection = Inspection(job, [it for it in analyses if not it.condition.edge], whole)
    sampler, linear = Sampler(job, whole, edges, draws, comm), first_order(1.0)
    population, solved_parts, is_first_order = _with_sampled_parts(linear, inspection, sampler, analyses[0])
    values = inspection.values(population)
    pass_rate = float((inspection.usages(values) <= 1).all(axis=1).mean())
    figures = inspection.figures(population, values, asked)

    needed = None
    if job.spec.pass_rate and pass_rate < asked and variation.wall_tolerance:
        factor = _largest_passing(
            lambda it: inspection.pass_rate(scaled_down(first_order(it), linear, population, it)) >= asked
        )
        needed = float(Context(2, ROUND_DOWN).create_decimal(factor * variation.wall_tolerance)) or None
    pairs = [it for it in zip(inspection.requirements, figures, strict=True) if it[0].directions]
    shown, _ = min(pairs, key=lambda it: (it[1].pass_rate, not it[0].is_tolerance, -it[1].usage_at_the_rate))
    return AsMade(
        variation,
        pass_rate,
        len(population),
        solved_parts,
        is_first_order,
        figures,
        needed,
        edge_shares_of(shown, whole, edges, derivatives, variation.correlation_length),
        inspection.examples(population.of_parts(slice(_EXAMPLES))),
    )


def _with_sampled_parts(
    population: Population, inspection: Inspection, sampler: Sampler, nominal: Analysis
) -> tuple[Population, int, bool]:
    """The population as solved parts correct it, their number, and whether first order was enough."""
    if sampler.whole.plane[0].buckling.min() <= 1:  # no solve could save a part that has buckled as drawn
        return population, 0, True
    values = inspection.values(population)
    usages, names = inspection.usages(values), [it.name for it in inspection.requirements]
    is_near = usages.max(axis=0) > _NEAR_A_LIMIT
    matters = is_near | [isinstance(it, CURVES) and it.limit is not None for it in inspection.requirements]
    has_first_order = [bool(it.directions) for it in inspection.requirements]
    ranked = np.argsort(usages[:, has_first_order].max(axis=1), kind="stable")

    probe = ranked[int(_PROBED_RANK * len(ranked))]
    parts: Ints = np.array([probe, probe ^ 1])  # parts 2n and 2n + 1 are opposites
    probed = inspection.usages(inspection.values(sampler.solved(population, parts)))
    low, high = np.quantile(usages, [0.025, 0.975], axis=0, method="nearest")
    with np.errstate(invalid="ignore"):  # a limit that is missed by far may have an infinite usage
        errors = np.abs(probed - usages[parts])
        allowed = np.fmax(_FIRST_ORDER_ERROR * (high - low) / 2, _NEGLIGIBLE)
    count, is_first_order = len(parts), not (errors > allowed)[:, matters & (low <= 1)].any()
    if not is_first_order:
        worst = ranked[(len(ranked) * np.linspace(0.9, 0.995, _SAMPLED_PARTS // 2)).astype(int)]
        parts = np.union1d(np.arange(_SAMPLED_PARTS // 2), worst)
        population, count = (
            corrected(population, parts, sampler.solved(population, parts)),
            count + len(parts),
        )
    if is_near[names.index(Buckling.name)]:
        factors, solved_parts = sampler.buckling_factors(_nearest_to_buckling(nominal, sampler.whole))
        population, count = replace(population, buckling=factors), count + solved_parts
    return population, count, is_first_order


def _nearest_to_buckling(nominal: Analysis, whole: Analysis) -> int:
    """The strained state of the short plan that is nearest to the one with the lowest buckling factor."""
    worst, plan = int(nominal.response.buckling.argmin()), whole.plan
    apart = np.abs(plan.values - nominal.plan.values[worst]).sum(axis=1)
    return int(np.where((plan.case == nominal.plan.case[worst]) & plan.strained, apart, np.inf).argmin())


def _largest_passing(passes: Callable[[float], bool]) -> float:
    """The largest factor below 1 that passes, or 0."""
    low, high = 0.0, 1.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if passes(middle) else (low, middle)
    return low
