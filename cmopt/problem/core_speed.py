"""How quick this computer's cores are, which scales the forecast of a job's time."""

import timeit
from functools import cache

from scipy import sparse
from scipy.sparse.linalg import splu

_GRID_NODES, _REPEATS = 80, 3
"""The nodes along each side of a square grid, and how often its matrix is factorised. That takes about a
twentieth of a second in all, which is too short to notice and long enough to time."""
_REFERENCE_SECONDS = 0.015
"""One such factorisation on the core that the forecast was fitted to."""


@cache
def slowness() -> float:
    """How many times as long a sparse factorisation takes here as on the reference core."""
    line = sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(_GRID_NODES, _GRID_NODES))
    laplacian = sparse.kronsum(line, line, format="csc")
    return min(timeit.repeat(lambda: splu(laplacian), number=1, repeat=_REPEATS)) / _REFERENCE_SECONDS
