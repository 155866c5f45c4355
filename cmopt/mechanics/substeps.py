"""Reaches an equilibrium that is too far for one Newton solve, by halving the step where a solve fails."""

from collections.abc import Callable


def in_substeps[State](
    start: State, solve: Callable[[State, float], State | None], smallest: float
) -> tuple[State, bool]:
    """The last state that was reached, and whether it is the goal.

    `solve(state, share)` goes on from `state` to that share of the whole way, and returns None if it finds no
    equilibrium. A step doubles after a success. The way is given up once a step is below `smallest`.
    """
    state, done, step = start, 0.0, 1.0
    while done < 1:
        share = min(1.0, done + step)
        if (reached := solve(state, share)) is not None:
            state, done, step = reached, share, 2 * step
        elif (step := (share - done) / 2) < smallest:
            return state, False
    return state, True
