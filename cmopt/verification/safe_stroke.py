"""The share of its stroke over which a piece stays within its limits."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.evaluation.grid import shares_of_range
from cmopt.job.requirements.base import Requirement
from cmopt.job.states import StatePlan
from cmopt.problem.setup import Setup
from cmopt.verification.analysis import Analysis

type Ranges = tuple[tuple[float, float], ...]


def ranges_within_limits(
    setup: Setup, requirements: Sequence[Requirement], analyses: Iterable[Analysis]
) -> Ranges:
    """The ranges of a, and of b, within which every analysis is known to meet all these requirements."""
    found = []
    for analysis in analyses:
        asked = [it for it in requirements if it.holds_with_edge_errors or not analysis.condition.edge]
        for response in analysis.refined or analysis.responses:
            bad = ~response.reached
            for it in asked:
                if it.is_per_state and (values := it.values(response)) is not None:
                    bad |= [not np.isnan(value) and it.usage(value) > 1 for value in np.asarray(values)]
            found.append(safe_ranges(setup, response.plan, bad))
    lows, highs = np.transpose(found, (2, 0, 1))
    return tuple(zip(lows.max(axis=0).tolist(), highs.min(axis=0).tolist(), strict=True))


def safe_ranges(setup: Setup, plan: StatePlan, bad: Mask) -> Ranges:
    """The ranges from rest that stay clear of the `bad` states in every case.

    Both ranges of two motions shrink by the same share.
    """

    def reach(along: Floats) -> float:
        first_bad = along[bad & (along >= 0)].min(initial=np.inf)
        reaches = []
        for number in np.unique(plan.case).tolist():
            own = along[plan.is_regular & (plan.case == number)]
            # A case whose range ends before the first bad state, or starts beyond it, sets no bound.
            if not plan.cases[number].range or own.min() < first_bad <= own.max():
                reaches.append(own[own < first_bad].max(initial=0.0))
        return float(min(reaches))

    if setup.motions == 1:
        return ((-reach(-plan.a) + 0.0, reach(plan.a)),)
    share = reach(shares_of_range(plan.values).round(9))
    return tuple((share * low + 0.0, share * high) for low, high in setup.ranges)
