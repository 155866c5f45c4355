import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cmopt.mechanics.substeps import PathPoint, in_substeps, predict


def solver(longest, tried, barrier=np.inf):
    """A solve whose state is the distance gone. It fails over a step above `longest`, or past `barrier`."""

    def solve(state, distance):
        tried.append(distance)
        return distance if distance - state <= longest and distance <= barrier else None

    return solve


def test_an_easy_way_takes_one_solve_for_each_step():
    tried = []
    assert in_substeps(0.0, solver(np.inf, tried), 1 / 8, steps=3) == (3, True)
    assert tried == [1, 2, 3]


@given(st.floats(1 / 32, 2), st.integers(1, 5))
def test_a_hard_way_ends_exactly_at_the_goal_and_never_passes_it(longest, steps):
    tried = []
    assert in_substeps(0.0, solver(longest, tried), 1 / 64, steps) == (steps, True)
    assert max(tried) == steps


@given(st.floats(0, 0.99))
def test_a_barrier_is_located_to_twice_the_smallest_step(barrier):
    reached, has_arrived = in_substeps(0.0, solver(np.inf, [], barrier), 1 / 64)
    assert not has_arrived and barrier - 2 / 64 <= reached <= barrier


def on_path(path, along, across=0.0):
    """A displacement that is a polynomial in the first imposed value and linear in the second."""
    slope = np.array([[path.deriv()(along), 2.0]])
    return PathPoint(np.array([along, across]), np.array([path(along) + 2 * across]), slope)


@pytest.mark.parametrize("degree", [2, 3])
@given(st.lists(st.floats(-5, 5), min_size=4, max_size=4), st.floats(-2, 3), st.floats(-1, 1))
def test_the_predictor_is_exact_for_a_path_of_its_degree(degree, coefficients, along, across):
    path = np.polynomial.Polynomial(coefficients[: degree + 1])
    goal = on_path(path, along, across)
    guess = predict(on_path(path, 1.0), goal.imposed, on_path(path, 0.3), cubic=degree == 3)
    assert guess == pytest.approx(goal.displacement, abs=1e-9)


def test_without_a_step_before_the_predictor_follows_the_tangent():
    last, target = on_path(np.polynomial.Polynomial([0, 0, 1]), 1.0), np.array([2.0, 0.0])
    assert predict(last, target) == predict(last, target, last) == pytest.approx([3.0])
