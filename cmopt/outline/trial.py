"""One outline, re-analysed and compared with the density field."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from shapely import Polygon

from cmopt.arrays import Floats
from cmopt.errors import InputError, SolverError
from cmopt.evaluation.records import StationaryPoint
from cmopt.meshing.fitted import free_edges
from cmopt.outline.fitted import fitted_setup
from cmopt.outline.layout import Layout
from cmopt.outline.reshape import Demands
from cmopt.outline.sensitivity import Sensitivity, sensitivities
from cmopt.outline.verdict import loose_ends
from cmopt.parallel import Team
from cmopt.problem.setup import Setup

_STIFFNESS_BAND = (0.94, 1.0)
"""The aim for the primary stiffness, over the field's. It lies below 1, as the field is at the limit."""
_COSINE_SLACK = 0.0005
# How far short of each aim is close enough.
_STIFFNESS_MARGIN, _SELECTIVITY_MARGIN, _COSINE_MARGIN = 0.06, 0.08, 0.0015
_PARASITIC_MODES = 3


@dataclass(frozen=True, eq=False)
class Trial:
    """An outline with its body-fitted setup, and how it falls short of the field."""

    outline: Polygon
    fitted: Setup
    faults: tuple[str, ...] = ()
    """Why it could not be solved, if it could not."""
    sensitivities: Sequence[Sensitivity] = ()
    demands: Demands | None = None
    shortfall: float = math.inf
    """The worst miss of an aim, in margins: up to 1 is close enough."""


def meshed(setup: Setup, layout: Layout, outline: Polygon) -> Trial | None:
    """None if the outline cannot be meshed."""
    try:
        fitted = fitted_setup(setup, layout, outline)
    except InputError:
        return None
    return Trial(outline, fitted, tuple(loose_ends(outline, fitted, layout)))


def analysed(trial: Trial, field: Sequence[StationaryPoint], team: Team) -> Trial:
    mesh = trial.fitted.mesh
    edges = free_edges(mesh.cells, trial.fitted.fixed)
    try:
        found = sensitivities(trial.fitted, team, edges)
    except SolverError as error:
        return replace(trial, faults=(f"The part could not be analysed. {error}",))
    aims = [(point, part) for point, part in zip(field, found, strict=True) if point.lowest_stiffness > 0]
    if not aims:
        return replace(trial, sensitivities=found, shortfall=0.0)
    selectivity = min(point.selectivity for point, _ in aims)
    rates, needs, misses = zip(*(row for pair in aims for row in _rows(*pair, selectivity)), strict=True)
    buckled = sum(part.buckled_modes > point.buckled_modes for point, part in aims)
    demands = Demands(mesh.nodes[edges].mean(axis=1), np.array(rates), np.array(needs))
    return replace(trial, sensitivities=found, demands=demands, shortfall=max(0.0, *misses) + 10 * buckled)


def _rows(field: StationaryPoint, part: Sensitivity, selectivity: float) -> list[tuple[Floats, float, float]]:
    """The demands at one stationary point: rates, the change needed, and the miss in margins."""
    aim, primary, rates = field.primary_stiffness, part.stiffnesses[0], part.stiffness_rates
    low, high = _STIFFNESS_BAND
    rows = [
        (rates[0], low * aim - primary, (low - primary / aim) / _STIFFNESS_MARGIN),
        (-rates[0], primary - high * aim, (primary / aim - high) / _STIFFNESS_MARGIN),
    ]
    for mode in range(1, min(len(rates), _PARASITIC_MODES + 1)):
        lack = selectivity * primary - part.stiffnesses[mode]
        miss = lack / (selectivity * max(primary, aim / 2)) / _SELECTIVITY_MARGIN
        rows.append((rates[mode] - selectivity * rates[0], lack, miss))
    # The angle between the modes, unlike its cosine, is nearly linear in the movement.
    cosine = field.cosine_similarity - _COSINE_SLACK
    angle, allowed = np.arccos(np.clip([part.cosine_similarity, cosine], 0, 1))
    miss = (cosine - part.cosine_similarity) / _COSINE_MARGIN
    return [*rows, (part.cosine_rates, np.sin(angle) * (angle - allowed), miss)]
