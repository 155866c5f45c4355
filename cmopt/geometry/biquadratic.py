"""Curved cells of nine nodes: a mesh of quadrilaterals with the nodes of its subdivision."""

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.geometry.refine import Subdivision

# Where the nine nodes lie in the unit square, in Basix's order.
_PLACES = np.array([(0, 0), (2, 0), (0, 2), (2, 2), (1, 0), (0, 1), (2, 1), (1, 2), (1, 1)]) / 2
# Each quarter's corners among the nine: its parent's corner, the middle ahead, the centre, the middle behind.
_QUARTERS = np.array([(0, 4, 8, 5), (1, 6, 8, 4), (3, 7, 8, 6), (2, 5, 8, 7)])


def nine_nodes(split: Subdivision) -> Ints:
    """The nodes of each cell that was cut in four, in Basix's order."""
    nodes = np.empty((len(split.cells) // 4, 9), dtype=np.int64)
    nodes[:, _QUARTERS.ravel()] = split.cells.reshape(-1, 16)
    return nodes


def held_between(corners: Mask, split: Subdivision) -> Mask:
    """Marks on the corners (N × k), with the nodes whose corners on all sides have them."""
    marks = np.zeros((len(split.nodes), corners.shape[1]), dtype=bool)
    nodes = nine_nodes(split)
    for column, place in enumerate(_PLACES):
        around = np.flatnonzero((np.abs(_PLACES[:4] - place) < 1).all(axis=1))
        marks[nodes[:, column]] = corners[nodes[:, around]].all(axis=1)
    return marks


def shape_functions(places: Floats) -> Floats:
    """The values of the nine shape functions at places in the unit square: places × 9."""
    along = np.stack(
        [(1 - places) * (1 - 2 * places), 4 * places * (1 - places), places * (2 * places - 1)], axis=-1
    )
    index = (2 * _PLACES).astype(int)
    return np.asarray(along[:, 0, index[:, 0]] * along[:, 1, index[:, 1]])


def interpolated(values: Floats, coarse: Subdivision, fine: Subdivision) -> Floats:
    """Values at the nodes of `coarse`, carried to those of `fine`, which is its subdivision in turn."""
    along, across = _PLACES.T[:, :, None]
    first, second, third, fourth = _PLACES[_QUARTERS].transpose(1, 0, 2)[:, :, None]
    places = (1 - across) * ((1 - along) * first + along * second) + across * (
        (1 - along) * fourth + along * third
    )
    weights = shape_functions(places.reshape(36, 2))
    result = np.empty((len(fine.nodes), *values.shape[1:]))
    result[nine_nodes(fine).reshape(-1, 36)] = np.einsum(
        "fn,cn...->cf...", weights, values[nine_nodes(coarse)]
    )
    return result
