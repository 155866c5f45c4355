"""Finds the edges that the scatter of a figure comes from, so that a maker knows which walls to measure."""

from __future__ import annotations

import numpy as np
from scipy.spatial.distance import cdist

from cmopt.arrays import Floats
from cmopt.job.requirements.base import Requirement
from cmopt.verification.analysis import Analysis
from cmopt.verification.made.edges import FreeEdges
from cmopt.verification.made.first_order import Derivatives
from cmopt.verification.made.inspection import columns_of
from cmopt.verification.made.records import EdgeShares, Wall

_WALLS = 4
"""So many places are named. A maker measures no more than that on each part."""
_SPOT = 0.15
"""Of the reach. A wall is marked at the spot of this radius with the largest share. That takes in both
faces of a thin member, and so is seldom a fillet, which could not be measured."""


def edge_shares_of(
    requirement: Requirement, whole: Analysis, edges: FreeEdges, derivatives: Derivatives, reach: float
) -> EdgeShares | None:
    """For a limit on displacements or forces. None if no edge moves them.

    A wall's share is that of all edges within the distance `reach` of one place.
    With the derivatives g and the covariance C of the edge errors, node i has the term gᵢ (C g)ᵢ of the
    variance. The terms of the shared error may cancel each other, so their magnitudes are taken.
    """
    assert whole.meshed is not None
    slopes = derivatives.figures[requirement.counts_in(whole.plan)][
        ..., columns_of(requirement, whole.response), :-1
    ]
    by_variable = slopes @ edges.errors
    state = (by_variable**2).sum(axis=(1, 2, 3)).argmax()
    terms = np.abs((slopes[state] * (by_variable[state] @ edges.errors.T)).sum(axis=(0, 1)))
    if not terms.any():
        return None
    # The corner nodes of a quadratic cell have other weights than its middle ones, which this evens out.
    shares = terms[np.searchsorted(edges.nodes, edges.sides)].sum(axis=1)
    segments, shares = whole.meshed.nodes[edges.sides], shares / shares.sum()
    return EdgeShares(requirement.name, segments, shares, _walls(segments, shares, reach))


def _walls(segments: Floats, shares: Floats, reach: float) -> tuple[Wall, ...]:
    places, left, walls = segments.mean(axis=1), shares.copy(), list[Wall]()
    apart = cdist(places, places)
    is_near, is_at = apart < reach, apart < _SPOT * reach
    while len(walls) < _WALLS and left.any():
        around = is_near[(is_near @ left).argmax()]
        spot_shares = is_at @ (around * left)
        x, y = places[(around * spot_shares).argmax()].tolist()
        walls.append(Wall((x, y), float(left[around].sum())))
        left[around] = 0.0
    return tuple(walls)
