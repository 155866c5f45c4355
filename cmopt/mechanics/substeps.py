"""Path following: a predictor for the next equilibrium, and sub-steps where one Newton solve falls short."""

from collections.abc import Callable
from typing import NamedTuple

from cmopt.arrays import Floats


class PathPoint(NamedTuple):
    """An equilibrium as the predictor sees it."""

    imposed: Floats
    """The m displacements that are prescribed."""
    displacement: Floats
    slope: Floats
    """The derivatives of `displacement` by `imposed`, along a last axis."""


def predict(last: PathPoint, target: Floats, earlier: PathPoint | None = None, cubic: bool = True) -> Floats:
    """A guess at the displacement where the imposed values are `target`, for Newton's method to start from.

    The tangent alone stretches every member that turns. With the `earlier` equilibrium, the guess follows a
    curve through both, as far as the step continues the direction between them, which saves about half of
    Newton's steps. The curve is Hermite's `cubic`, or else the parabola that has only the last slope.
    """
    step = target - last.imposed
    guess = last.displacement + last.slope @ step
    if earlier is None or not (last_step := last.imposed - earlier.imposed).any():
        return guess
    ratio = float(step @ last_step / (last_step @ last_step))
    secant = last.displacement - earlier.displacement
    tangent = last.slope @ last_step
    bend = tangent - secant
    if cubic:
        bend += (1 + ratio) * (tangent + earlier.slope @ last_step - 2 * secant)
    return guess + ratio**2 * bend


def in_substeps[State](
    start: State, solve: Callable[[State, float], State | None], smallest: float, steps: int = 1
) -> tuple[State, bool]:
    """Go a way of `steps` unit steps. Returns the last state that was reached, and whether it is the goal.

    `solve(state, distance)` goes on from `state` to that distance from the start, and returns None if it
    finds no equilibrium. The step is halved after a failure, and doubled up to 1 after a success. The way is
    given up once a step is below `smallest`.
    """
    state, done, step = start, 0.0, 1.0
    while done < steps:
        distance = min(float(steps), done + step)
        if (reached := solve(state, distance)) is not None:
            state, done, step = reached, distance, min(1.0, 2 * step)
        elif (step := (distance - done) / 2) < smallest:
            return state, False
    return state, True
