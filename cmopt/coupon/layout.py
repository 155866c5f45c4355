"""The coupon's outline, and the places at which its widths are measured.

Two walls stand on each side of a square block, one at either end. So each wall has open space on one side,
for a micrometer's spindle, and a wide gap on the other, for its anvil. The lower wall on the right is the
leaf, from which a weight hangs clear of the rest. The origin is the middle of the leaf's root.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Polygon

from cmopt.arrays import Floats
from cmopt.coupon.sizes import Sizes

# In minimum widths.
_THICK_WALL = 3.0
"""A printer fills such a wall as it does a rigid member, and not with perimeters alone."""
_FILLET = 1.0
"""The radius at the root of every wall. It keeps the stress concentration low, and any tool that cuts
the part's gaps can cut it."""
_INSET = 2.0
"""From a corner of the block to the nearest wall, which leaves room for the fillet."""
HEAD = 2.5
"""Half the length of the leaf's head, whose notch takes a thread. It is also the depth below the notch."""
_NOTCH = 1.5
"""The depth of that notch, whose bottom is on the leaf's centre line, so that the load has no lever."""

_FILLET_SEGMENTS = 12
"""The chords then lie within 0.002 of the radius."""
_MOST_LEAF_PLACES, _MEASURED_SHARE = 4, 0.6
"""The places on a long leaf spread over this share of it from the root, which gives 94 % of its bending."""
LEAF = "L"

_WALLS = (
    ("A", 1j, 1, 1.0),
    ("B", 1j, -1, 1.0),
    ("C", 1, 1, 1.0),
    ("D", -1j, 1, 1.0),
    ("E", -1j, -1, _THICK_WALL),
    ("F", -1, 1, 1.0),
    ("G", -1, -1, _THICK_WALL),
)
"""Clockwise: the name, the direction as a complex number, 1 or −1 for the left or the right end of the
block's side as seen along that direction, and the width in minimum widths."""


@dataclass(frozen=True, eq=False)
class Place:
    """A width to measure."""

    name: str
    drawn: float
    axis: int
    """0 if the width is measured along x, and 1 if along y."""
    ends: Floats
    """2 × 2: the two points of the outline that the jaws touch."""

    @property
    def is_on_leaf(self) -> bool:
        return self.name.startswith(LEAF)


@dataclass(frozen=True, eq=False)
class Coupon:
    sizes: Sizes
    arm: float
    """The distance from the block to the notch in which the load hangs."""
    outline: Polygon
    block: Polygon
    places: tuple[Place, ...]


def shortest_arm(sizes: Sizes) -> float:
    """The arm of a leaf that has just room for two measuring places."""
    return 2 * sizes.margin + sizes.pitch + HEAD * sizes.min_width


def lay_out(sizes: Sizes, arm: float) -> Coupon:
    unit, half = sizes.min_width, sizes.block / 2
    centre = complex(-half, half - (_INSET + 0.5) * unit)
    stations, length = [sizes.margin, sizes.margin + sizes.pitch], 2 * sizes.margin + sizes.pitch
    block = shapely.box(-2 * half, centre.imag - half, 0.0, centre.imag + half)
    shapes, places = [block, _head(arm, unit)], []
    for name, direction, end, widths in _WALLS:
        root = centre + direction * complex(half, end * (half - (_INSET + widths / 2) * unit))
        shapes.append(Polygon(_points(root + direction * _wall(widths * unit, length, unit))))
        for number, station in enumerate(stations, 1):
            places.append(_place(f"{name}{number}", root + direction * station, direction, widths * unit))
    shapes.append(Polygon(_points(_wall(unit, arm - _NOTCH * unit, unit))))
    places += [_place(f"{LEAF}{n}", at, 1, unit) for n, at in enumerate(_leaf_stations(sizes, arm), 1)]
    places += [_place("X", centre, 1j, 2 * half), _place("Y", centre, 1, 2 * half)]
    # The grid merges vertices that rounding alone keeps apart.
    outline = shapely.union_all(shapes, grid_size=1e-9 * unit).simplify(1e-6 * unit)
    return Coupon(sizes, arm, shapely.orient_polygons(outline), block, tuple(places))


def _leaf_stations(sizes: Sizes, arm: float) -> list[float]:
    pitch = max(sizes.pitch, _MEASURED_SHARE * arm / _MOST_LEAF_PLACES)
    room = arm - shortest_arm(sizes) + sizes.pitch
    count = int(np.clip(1 + room / pitch, 2, _MOST_LEAF_PLACES))
    return [sizes.margin + number * pitch for number in range(count)]


def _wall(width: float, length: float, unit: float) -> np.ndarray:
    """The complex vertices of a filleted wall along +x. It reaches back into the block, to be joined."""
    radius = _FILLET * unit
    angles = np.linspace(np.pi, 1.5 * np.pi, _FILLET_SEGMENTS + 1)
    fillet = complex(radius, width / 2 + radius) + radius * np.exp(1j * angles)
    side = np.array([fillet[0] - unit, *fillet, complex(length, width / 2)])
    return np.concatenate([side, side[::-1].conj()])


def _head(arm: float, unit: float) -> Polygon:
    right = [(_NOTCH, _NOTCH), (HEAD, _NOTCH), (HEAD, -HEAD)]
    corners = [(0.0, 0.0), *right, *((-x, y) for x, y in reversed(right))]
    return Polygon(unit * np.array(corners) + [arm, 0.0])


def _place(name: str, middle: complex, direction: complex, width: float) -> Place:
    """The width across a wall that runs in this direction."""
    ends = middle + direction * np.array([0.5j, -0.5j]) * width
    return Place(name, width, int(direction.imag == 0), _points(ends))


def _points(numbers: np.ndarray) -> Floats:
    return np.column_stack([numbers.real, numbers.imag])
