"""The sparse factorisation, against dense linear algebra."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from cmopt.errors import MemoryShortage
from cmopt.mechanics.cholesky.factor import Factor

NONE_HELD = np.zeros(0, dtype=int)


def random_matrix(random, nodes, block, density, negative_share=0.0):
    """Symmetric and diagonally dominant, so that it has as many negative eigenvalues as diagonal entries."""
    links = np.triu(random.random((nodes, nodes)) < density) | np.eye(nodes, dtype=bool)
    pattern = np.kron(links | links.T, np.ones((block, block)))
    values = random.uniform(0.1, 1, pattern.shape)
    dense = pattern * (values + values.T)
    np.fill_diagonal(
        dense, 2 * dense.sum(axis=1) * np.where(random.random(len(dense)) < negative_share, -1, 1)
    )
    return dense, sparse.bsr_array(dense, blocksize=(block, block))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    seed=st.integers(0, 2**32),
    nodes=st.integers(1, 70),
    block=st.integers(1, 4),
    density=st.sampled_from([0.0, 0.02, 0.1, 1.0]),
    negative_share=st.sampled_from([0.0, 0.2]),
)
def test_solutions_and_negative_pivots_are_those_of_the_dense_matrix(
    seed, nodes, block, density, negative_share
):
    random = np.random.default_rng(seed)
    dense, matrix = random_matrix(random, nodes, block, density, negative_share)
    factor, loads = Factor(matrix), random.normal(size=(len(dense), 2))
    for held_share in (0.2, 0.0):
        is_free = random.random(len(dense)) >= held_share
        factor.factorise(np.flatnonzero(~is_free))
        reduced, expected = dense[np.ix_(is_free, is_free)], np.zeros(loads.shape)
        expected[is_free] = np.linalg.solve(reduced, loads[is_free])
        assert factor.solve(loads) == pytest.approx(expected, abs=1e-12)
        assert factor.solve(loads[:, 0]) == pytest.approx(expected[:, 0], abs=1e-12)
        assert factor.negative_pivots == (np.linalg.eigvalsh(reduced) < 0).sum()


@pytest.mark.parametrize("value", [0.0, np.nan, np.inf])
def test_a_matrix_that_cannot_be_factorised_solves_nothing_and_spoils_no_later_one(value):
    dense, matrix = random_matrix(np.random.default_rng(0), 40, 3, 0.2)
    factor, sound, load = Factor(matrix), matrix.data.copy(), np.ones(len(dense))
    matrix.data[:] = value
    factor.factorise(NONE_HELD)
    assert factor.is_singular and np.isnan(factor.solve(load)).all()
    matrix.data[:] = sound
    factor.factorise(NONE_HELD)
    assert not factor.is_singular and dense @ factor.solve(load) == pytest.approx(load)


def test_want_of_memory_is_named(monkeypatch):
    _, matrix = random_matrix(np.random.default_rng(1), 5, 2, 0.5)
    monkeypatch.setattr(Factor(matrix)._symbolic, "entries", 2**57)  # more than any address space
    with pytest.raises(MemoryShortage, match="10 rows need more memory"):
        Factor(matrix)
