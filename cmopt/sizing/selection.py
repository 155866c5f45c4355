"""Selects among sized beam layouts so that different kinds of mechanism stay in the search."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from scipy.spatial import KDTree

from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.optimiser import Candidate

_SIMILAR_DISTANCE = 0.045
"""Two layouts look alike if their centre lines lie this near to each other on average, as a share of the
design space's longer side. That is less than the width of a wide member."""
_SIMILAR_COST_RATIO = 1.3
"""Layouts whose costs differ by more than this factor work differently, however alike they look."""
_SAMPLE_SHARES = np.linspace(0.1, 0.9, 5)
"""Where along each member the layouts are compared. Ends are left out, since all layouts share the points."""


def ranked(candidates: Iterable[Candidate]) -> list[Candidate]:
    """The candidates that could be solved, in order of rising cost."""
    return sorted((each for each in candidates if each.cost < np.inf), key=lambda each: each.cost)


def best_of_each_family(candidates: Sequence[Candidate], count: int = 1) -> list[Candidate]:
    """Of ranked candidates, the first `count` that descend from each initial layout, in the same order."""
    seen: Counter[int] = Counter()
    kept = []
    for candidate in candidates:
        seen[candidate.family] += 1
        if seen[candidate.family] <= count:
            kept.append(candidate)
    return kept


def best_distinct(candidates: Sequence[Candidate], count: int, extent: float) -> list[Candidate]:
    """Of ranked candidates, the first `count` that do not resemble a better one.

    Sizing turns many different layouts into the same part. `extent` is the design space's longer side.
    """
    kept: list[tuple[Candidate, KDTree]] = []
    for candidate in candidates:
        samples = _centre_line_samples(candidate.layout)
        rivals = [other for better, other in kept if candidate.cost < _SIMILAR_COST_RATIO * better.cost]
        if all(_distance(samples, other) > _SIMILAR_DISTANCE * extent for other in rivals):
            kept.append((candidate, samples))
        if len(kept) == count:
            break
    return [candidate for candidate, _ in kept]


def _centre_line_samples(layout: BeamLayout) -> KDTree:
    return KDTree(
        np.vstack([layout.centreline(member, _SAMPLE_SHARES) for member in range(len(layout.ends))])
    )


def _distance(first: KDTree, second: KDTree) -> float:
    """The modified Hausdorff distance: the larger mean distance from one set of places to the other."""
    return float(max(first.query(second.data)[0].mean(), second.query(first.data)[0].mean()))
