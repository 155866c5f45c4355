"""The symbolic factorisation: the order in which nodes are eliminated, and where the factor has entries."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import depth_first_order
from scipy.sparse.linalg import spilu

from cmopt.arrays import Ints, Mask
from cmopt.mechanics.cholesky.library import INTERFACE, library, pointer

_WIDEST_PANEL = 48
"""In columns. A panel that is no wider stays in the processor's cache while it is multiplied."""
_REMEMBERED = 4
"""The patterns whose analysis is kept. The tasks of one verification use a few meshes in turn."""


class Symbolic:
    """`graph` and `supernodes` are the structs of interface.h."""

    def __init__(self, starts: Ints, neighbours: Ints, block: int) -> None:
        self._pointers: list[Any] = []
        order = _fill_reducing_order(starts, neighbours)
        parents, _ = self._elimination_tree(self._graph(starts, neighbours, block, order))
        order = order[_children_first(parents)]
        self.graph = self._graph(starts, neighbours, block, order)
        self.row_order = (block * order[:, None] + np.arange(block)).ravel()
        """The matrix's rows in the order of their elimination."""

        parents, counts = self._elimination_tree(self.graph)
        begins = _begins_a_supernode(parents, counts, max(1, _WIDEST_PANEL // block))
        first_steps, row_counts = np.append(np.flatnonzero(begins), len(order)), counts[begins].astype(int)
        panel_sizes = block**2 * row_counts * np.diff(first_steps)
        self.entries, self.largest_panel = int(panel_sizes.sum()), int(panel_sizes.max())
        self.supernodes = self._struct(
            "Supernodes",
            count=len(row_counts),
            first_step=first_steps.astype(np.int32),
            of_step=np.cumsum(begins, dtype=np.int32) - 1,
            row_starts=np.append(0, row_counts.cumsum()),
            row_steps=np.empty(row_counts.sum(), np.int32),
            panel_starts=np.append(0, panel_sizes.cumsum()),
        )
        work = np.empty(2 * len(row_counts), np.int32)
        library().list_rows(self.graph, self.supernodes, pointer(parents), pointer(work))

    @staticmethod
    def of(matrix: sparse.bsr_array) -> Symbolic:
        """For a matrix with a symmetric pattern that includes its diagonal."""
        starts, neighbours = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False)
        return _of_pattern(starts.tobytes(), neighbours.tobytes(), matrix.blocksize[0])

    def _graph(self, starts: Ints, neighbours: Ints, block: int, order: Ints) -> Any:
        steps = {"order": order.astype(np.int32), "step_of": np.argsort(order).astype(np.int32)}
        return self._struct(
            "Graph", nodes=len(order), block=block, starts=starts, neighbours=neighbours, **steps
        )

    def _struct(self, name: str, **fields: Any) -> Any:
        """A struct does not keep the arrays alive that it points to, so this object does."""
        arrays = {key: pointer(it) for key, it in fields.items() if isinstance(it, np.ndarray)}
        self._pointers += arrays.values()
        return INTERFACE.new(f"{name} *", fields | arrays)

    @staticmethod
    def _elimination_tree(graph: Any) -> tuple[Ints, Ints]:
        parents, counts, work = np.empty((3, graph.nodes), np.int32)
        library().count_columns(graph, pointer(parents), pointer(counts), pointer(work))
        return parents, counts


@lru_cache(maxsize=_REMEMBERED)
def _of_pattern(starts: bytes, neighbours: bytes, block: int) -> Symbolic:
    return Symbolic(np.frombuffer(starts, np.int64), np.frombuffer(neighbours, np.int32), block)


def _fill_reducing_order(starts: Ints, neighbours: Ints) -> Ints:
    """SuperLU's multiple minimum degree, which beats nested dissection on frames of thin members.

    SciPy gives that order only with a factorisation, so the unit matrix is factorised in this pattern.
    """
    is_diagonal = neighbours == np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    unit = sparse.csc_array((is_diagonal.astype(float), neighbours.copy(), starts.astype(np.int32)))
    options = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
    return np.argsort(spilu(unit, drop_tol=1, fill_factor=1, **options).perm_c)


def _children_first(parents: Ints) -> Ints:
    """A postorder of the tree. It leaves the factor's size as it is, and makes longer supernodes."""
    count = len(parents)
    links = (np.ones(count), (np.where(parents < 0, count, parents), np.arange(count)))
    tree = sparse.csr_array(links, shape=(count + 1, count + 1))
    return np.asarray(depth_first_order(tree, count, return_predecessors=False)[:0:-1])


def _begins_a_supernode(parents: Ints, counts: Ints, most_nodes: int) -> Mask:
    """For each step, whether its columns have other rows than those before it, or a full panel ends there."""
    steps = np.arange(len(parents))
    is_new = np.append(True, (parents[:-1] != steps[1:]) | (counts[:-1] != counts[1:] + 1))
    return np.asarray((steps - np.maximum.accumulate(steps * is_new)) % most_nodes == 0)
