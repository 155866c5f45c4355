"""Sizes one beam layout: moves its joints and shapes its members so as to minimise the objective's cost.

The cost is a sum of squared residuals plus a quadratic regularisation. A one-sided residual is the penalty on
a limit, and counts only while it is positive. The method is Levenberg–Marquardt with Nielsen's update of the
damping, second-order corrections, and an active set for the bounds and the one-sided residuals.
"""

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
"""The first damping over the cost. It allows a step of about one unit, if that would remove all cost."""
_MOST_RESUMED_DAMPING = 10 * _FIRST_DAMPING
"""Rejected steps raise the damping without bound. A later sizing that began with it could not move."""
_LONGEST_STEP = 1.0
"""The greatest change of any scaled variable in one step. The linear model does not hold much further."""
_GOOD_GAIN_RATIO = 0.4
"""A step that achieves less than this share of its predicted gain gets second-order corrections."""
_SECOND_ORDER_STEPS = 2
"""The most second-order corrections of one step. Each takes an analysis."""
_SECOND_ORDER_DAMPING = 6.0
"""The damping of a second-order correction over that of its step, which keeps the correction short."""
_ACTIVE_SET_ITERATIONS = 5
"""The linear model is only an approximation, so its minimum need not be found exactly."""
_STALL_STEPS, _STALL_GAIN = 10, 2e-3
"""The sizing has converged once so many steps together lower the cost by less than this share."""
_STEP_COST_FACTORS = (8.0, 64.0, 512.0)
"""By the last, a step does nothing but restore the limits."""
_LOST_COST, _LOST_SHARE = 0.25, 0.1
"""A shorter step may add so much to the cost, and this share of it. The first is about the penalty on one
value that lies halfway between its aim and the share of its limit that is accepted."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A beam layout, with the results of its last sizing."""

    layout: BeamLayout
    family: int = 0
    """A number that all layouts share which descend from one initial layout by edits."""
    cost: float = np.inf
    """Infinite if the layout has not been sized, or could not be solved."""
    usage: float = np.inf
    """The largest share of any limit that the layout uses in the beam model. Up to 1, it meets the job."""
    damping: float = 0.0
    """The damping over the cost when the sizing stopped, from which the next sizing goes on. 0 at first."""


def improve(
    objective: Objective,
    start: Candidate,
    analyses: int,
    corrections: Sequence[Correction] = (),
    step_cost: float = 0.0,
) -> Candidate:
    """Size a candidate with about so many beam analyses, or fewer if it converges.

    `corrections` turn the beam model's figures into those of the finite element model. They hold only near
    `start`, so `step_cost` is a weight on the squared distance from there. The result has an infinite cost if
    the beam model cannot solve `start`.
    """
    cost_of = LayoutCost(objective, start.layout, corrections, step_cost)
    x = cost_of.variables.start
    if (cost := cost_of(x)) is None:
        return Candidate(start.layout, start.family)
    damping, growth = (start.damping or _FIRST_DAMPING) * cost.total, 2.0
    history = [cost.total]
    while cost_of.analyses <= analyses and not _has_stalled(history):
        step = _damped_step(cost_of, x, cost, damping)
        predicted_change = cost.change(step, cost_of.curvature)
        trial_x = x + step
        trial = cost_of(trial_x) if predicted_change < 0 else None
        if trial:
            good_cost = cost.total + _GOOD_GAIN_RATIO * predicted_change
            trial_x, trial = _second_order_corrected(cost_of, trial_x, trial, damping, good_cost, cost.total)
        if trial and trial.total < cost.total:
            gain_ratio = (trial.total - cost.total) / predicted_change
            x, cost = trial_x, trial
            damping, growth = damping * max(1 / 3, 1 - (2 * gain_ratio - 1) ** 3), 2.0
        else:
            damping, growth = damping * growth, 2 * growth
        history.append(cost.total)
    return Candidate(
        cost_of.variables.layout(x),
        start.family,
        cost.total,
        objective.usage(cost.responses),
        min(damping / cost.total, _MOST_RESUMED_DAMPING),
    )


def improve_nearby(
    objective: Objective,
    start: BeamLayout,
    analyses: int,
    corrections: Sequence[Correction],
    step_cost: float,
    shortens: bool,
) -> BeamLayout:
    """The design that `improve` finds, or if it `shortens`, the nearest to `start` that is almost as good.

    The error of the `corrections` grows with the distance from `start`. A long step that merely serves a
    preference would thus spoil a tight tolerance. So the `step_cost` is raised for as long as little is lost.
    """

    def sized(weight: float) -> tuple[BeamLayout, float]:
        layout = improve(objective, Candidate(start), analyses, corrections, weight).layout
        cost_of = LayoutCost(objective, layout, corrections)
        cost = cost_of(cost_of.variables.start)
        return layout, cost.total if cost else np.inf

    nearest, least_cost = sized(step_cost)
    for factor in _STEP_COST_FACTORS if shortens else ():
        layout, cost = sized(factor * step_cost)
        if not cost < (1 + _LOST_SHARE) * least_cost + _LOST_COST:
            break
        nearest = layout
    return nearest


def _has_stalled(costs: list[float]) -> bool:
    return len(costs) > _STALL_STEPS and costs[-1 - _STALL_STEPS] - costs[-1] < _STALL_GAIN * costs[-1]


def _second_order_corrected(
    cost_of: LayoutCost, x: Floats, cost: Cost, damping: float, good_cost: float, previous_cost: float
) -> tuple[Floats, Cost]:
    """The trial design `x` and its cost, after short further steps that try to bring it below `good_cost`.

    Tight tolerances make a narrow, curved valley in the cost, and a straight step along it climbs its side.
    A short step back across the valley takes far fewer analyses than many steps too short to climb. No
    correction is analysed that is not predicted to beat `previous_cost`, the cost before the trial.
    """
    for _ in range(_SECOND_ORDER_STEPS):
        if cost.total < good_cost:
            break
        step = _damped_step(cost_of, x, cost, _SECOND_ORDER_DAMPING * damping)
        if cost.total + cost.change(step, cost_of.curvature) > previous_cost:
            break
        corrected = cost_of(x + step)
        if corrected is None or corrected.total > cost.total:
            break
        x, cost = x + step, corrected
    return x, cost


def _residuals_after(scaled: Floats, right_side: Floats) -> Floats:
    """The residuals v after a step, from (I + A Aᵀ) v = b, where A = J D^(−1/2) and b = r − J D⁻¹ g.

    If A has more rows than columns, Woodbury's identity gives the smaller system.
    """
    if not scaled.size:
        return right_side
    is_tall = len(scaled) > scaled.shape[1]
    matrix = scaled.T @ scaled if is_tall else scaled @ scaled.T
    matrix.flat[:: len(matrix) + 1] += 1
    solution = dposv(matrix.T, right_side @ scaled if is_tall else right_side, overwrite_a=True)[1]
    return np.asarray(right_side - scaled @ solution if is_tall else solution)


def _damped_step(cost_of: LayoutCost, x: Floats, cost: Cost, damping: float) -> Floats:
    """The step s from `x`, within the variables' bounds, that minimises |r + J s|² + 2 gᵀs + sᵀD s.

    r and J are the active residuals and their Jacobian, g is half the regularisation's gradient, and the
    diagonal D is its curvature plus the damping. Variables at a bound are held there.
    """
    gradient, diagonal = cost.regularisation_gradient, cost_of.curvature + damping
    lowest, highest = cost_of.variables.lowest - x, cost_of.variables.highest - x
    active = ~cost.is_one_sided | (cost.residuals > 0)
    descent = -(gradient + cost.residuals[active] @ cost.jacobian[active])
    free = ~((lowest >= 0) & (descent < 0) | (highest <= 0) & (descent > 0))
    step = np.zeros(len(diagonal))
    for iteration in range(_ACTIVE_SET_ITERATIONS):
        jacobian = cost.jacobian[active]
        right_side = cost.residuals[active] + jacobian @ np.where(free, -gradient / diagonal, step)
        residuals = _residuals_after(jacobian[:, free] / np.sqrt(diagonal[free]), right_side)
        unbounded = -(gradient + residuals @ jacobian) / diagonal
        step = np.where(free, unbounded, step).clip(lowest, highest)
        now_active = ~cost.is_one_sided | (cost.residuals + cost.jacobian @ step > 0)
        now_free = (unbounded > lowest) & (unbounded < highest)
        if iteration:  # from here on no residual or bound is released, so that the sets cannot cycle
            now_active |= active
            now_free &= free
        if (now_active == active).all() and (now_free == free).all():
            break
        active, free = now_active, now_free
    return np.asarray(step * min(1.0, _LONGEST_STEP / (np.abs(step).max() or 1.0)))
