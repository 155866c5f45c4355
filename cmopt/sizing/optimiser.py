"""Sizes one layout, by Levenberg and Marquardt's method with bounds and one-sided rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv

from cmopt.arrays import Floats
from cmopt.sizing.corrections import Correction
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.objective import Cost, LayoutCost, Objective

_FIRST_DAMPING = 0.3
"""Times the cost: a first step of about one unit, if that would remove it all."""
_LONGEST_STEP = 1.0
"""In any one variable's units."""
_GOOD_GAIN = 0.4
"""Of the forecast. A step that gains less is corrected."""
_CORRECTIONS, _CORRECTION_DAMPING = 2, 6.0
"""The steps back down a valley's side, and their damping over the first step's."""
_SET_CHANGES = 5
"""Of the rows and bounds that a step presses on. It is only a model, so it need not be solved to the end."""
_QUIET_STEPS, _QUIET_GAIN = 10, 2e-3
"""A frame whose cost falls by less than this share in so many steps is done."""


@dataclass(frozen=True, eq=False)
class Candidate:
    layout: BeamLayout
    family: int = 0
    """The same for all frames that were edited from one first layout."""
    cost: float = np.inf
    """Infinite if the frame has not been sized, or could not be solved."""
    usage: float = np.inf
    """The largest share of a limit that the beam model finds it to use."""
    damping: float = 0.0
    """Over the cost, where the sizing stopped: the next sitting goes on with steps of that length."""


def improve(
    objective: Objective,
    start: Candidate,
    analyses: int,
    corrections: Sequence[Correction] = (),
    step_cost: float = 0.0,
) -> Candidate:
    """Spend so many analyses, or fewer if they gain nothing.

    `stay` is a cost on the squared distance moved.
    """
    cost_of = LayoutCost(objective, start.layout, corrections, step_cost)
    x = cost_of.variables.start
    if (cost := cost_of(x)) is None:
        return Candidate(start.layout, start.family)
    damping, growth = (start.damping or _FIRST_DAMPING) * cost.total, 2.0
    history = [cost.total]
    while cost_of.analyses <= analyses:
        step = _step(cost_of, x, cost, damping)
        forecast = cost.change(step, cost_of.curvature)
        reached, tried = x + step, cost_of(x + step) if forecast < 0 else None
        # Tight tolerances make a narrow, curved valley. A step along it climbs its side, and comes back down
        # by a short step across, which is far better than many steps short enough not to climb.
        for _ in range(_CORRECTIONS):
            if tried is None or tried.total < cost.total + _GOOD_GAIN * forecast:
                break
            back = _step(cost_of, reached, tried, _CORRECTION_DAMPING * damping)
            hoped = tried.total + tried.change(back, cost_of.curvature)
            if (
                hoped > cost.total
                or (better := cost_of(reached + back)) is None
                or better.total > tried.total
            ):
                break
            reached, tried = reached + back, better
        if tried and tried.total < cost.total:
            gain = (tried.total - cost.total) / forecast
            x, cost = reached, tried
            damping, growth = damping * max(1 / 3, 1 - (2 * gain - 1) ** 3), 2.0
        else:
            damping, growth = damping * growth, 2 * growth
        history.append(cost.total)
        if len(history) > _QUIET_STEPS and history[-1 - _QUIET_STEPS] - cost.total < _QUIET_GAIN * cost.total:
            break
    damping = min(damping / cost.total, 10 * _FIRST_DAMPING)
    return Candidate(
        cost_of.variables.layout(x), start.family, cost.total, objective.usage(cost.responses), damping
    )


def _step(cost_of: LayoutCost, x: Floats, cost: Cost, damped_by: float) -> Floats:
    """Minimise the linear model, by guessing which limits and bounds press until the guess holds.

    There are fewer pressing rows than variables, so each guess is solved for the rows' values.
    """
    pressing = ~cost.is_one_sided | (cost.residuals > 0)
    gradient, damping = cost.regularisation_gradient, cost_of.curvature + damped_by
    lowest, highest = cost_of.variables.lowest - x, cost_of.variables.highest - x
    unbounded = -(gradient + cost.residuals[pressing] @ cost.jacobian[pressing])
    step = np.zeros(len(damping))
    free = ~((lowest >= 0) & (unbounded < 0) | (highest <= 0) & (unbounded > 0))
    for change in range(_SET_CHANGES):
        rate = cost.jacobian[pressing]
        base = np.where(free, -gradient / damping, step)
        scaled = rate * np.sqrt(free / damping)
        matrix = scaled @ scaled.T
        matrix.flat[:: len(matrix) + 1] += 1
        values = (
            dposv(matrix, cost.residuals[pressing] + rate @ base, overwrite_a=True)[1]
            if len(rate)
            else np.zeros(0)
        )
        unbounded = -(gradient + values @ rate) / damping
        step = np.where(free, unbounded, step).clip(lowest, highest)
        now_pressing = ~cost.is_one_sided | (cost.residuals + cost.jacobian @ step > 0)
        now_free = (unbounded > lowest) & (unbounded < highest)
        if change:  # from here on the sets only grow, so that they cannot cycle
            now_pressing |= pressing
            now_free &= free
        if (now_pressing == pressing).all() and (now_free == free).all():
            break
        pressing, free = now_pressing, now_free
    return np.asarray(step * min(1.0, _LONGEST_STEP / (np.abs(step).max() or 1.0)))
