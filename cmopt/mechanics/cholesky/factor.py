"""Factorises a symmetric matrix of square blocks as L D Lᵀ, and solves with it.

There is no pivoting, which suits a stiffness matrix: it is definite, or nearly so.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from cmopt.arrays import Floats, Ints
from cmopt.errors import MemoryShortage
from cmopt.mechanics.cholesky.library import library, pointer
from cmopt.mechanics.cholesky.symbolic import Symbolic


class Factor:
    """The factor of `matrix`, whose values may change between factorisations while its pattern stays."""

    def __init__(self, matrix: sparse.bsr_array) -> None:
        self._matrix, self._symbolic = matrix, Symbolic.of(matrix)
        sizes = self._symbolic.entries, self._symbolic.largest_panel
        try:
            self._values, self._work = (np.zeros(size + library().SPARE_ENTRIES) for size in sizes)
        except MemoryError as error:
            raise MemoryShortage(
                f"The stiffness matrix was not factorised: its {matrix.shape[0]:,} rows need more memory "
                "than is free. Use fewer ranks on this machine."
            ) from error
        self._is_held = np.zeros(matrix.shape[0], dtype=bool)
        self.is_singular = True
        """Whether a pivot was zero or not finite. Every solution is then NaN."""
        self.negative_pivots = 0
        """The number of the matrix's negative eigenvalues."""

    def factorise(self, held: Ints) -> None:
        """Factorise the matrix's present values, without the `held` rows and columns."""
        self._is_held[:] = False
        self._is_held[held] = True
        places = np.empty(len(self._is_held), np.int32)
        arrays = map(pointer, (self._matrix.data, self._is_held, self._values, self._work, places))
        found = library().factorise(self._symbolic.graph, self._symbolic.supernodes, *arrays)
        self.is_singular, self.negative_pivots = found < 0, max(found, 0)

    def solve(self, loads: Floats) -> Floats:
        """The solution for a vector, or for each column of a matrix. It is 0 on the held rows."""
        if self.is_singular:
            return np.full(loads.shape, np.nan)
        symbolic, solution = self._symbolic, np.empty(loads.shape, order="F")
        for load, found in zip(np.atleast_2d(loads.T), np.atleast_2d(solution.T), strict=True):
            values = np.where(self._is_held, 0.0, load)[symbolic.row_order]
            library().solve(
                symbolic.graph, symbolic.supernodes, *map(pointer, (self._values, values, self._work))
            )
            found[symbolic.row_order] = values
        return solution
