"""The lines along which joints may slide: supports, lines of symmetry, and the middles of solid regions."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats


@dataclass(frozen=True, eq=False)
class Rail:
    vertices: Floats
    held: tuple[bool, bool, bool]
    """Whether a joint on it is held in x, in y, and against turning."""
    foot: float
    """The height of the strip of material along it; 0 where members meet no ground."""
    inset: float
    """How far a joint keeps from its ends."""

    @cached_property
    def stations(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(self.vertices, axis=0).T))])

    @cached_property
    def shape(self) -> Geometry:
        return shapely.LineString(self.vertices) if self.length else shapely.Point(self.vertices[0])

    @property
    def length(self) -> float:
        return float(self.stations[-1])

    @property
    def closed(self) -> bool:
        return len(self.vertices) > 2 and bool((self.vertices[0] == self.vertices[-1]).all())

    @property
    def limits(self) -> tuple[float, float]:
        """Of a joint's station."""
        if self.closed:
            return -np.inf, np.inf
        inset = min(self.inset, self.length / 2)
        return inset, self.length - inset

    @cached_property
    def _table(self) -> Floats:
        """x, y and heading at each vertex."""
        headings = np.unwrap(np.angle(np.diff(self.vertices, axis=0) @ [1, 1j]))
        return np.column_stack(
            [self.vertices, (np.append(headings[0], headings) + np.append(headings, headings[-1])) / 2]
        )

    def at(self, station: float) -> tuple[Floats, Floats]:
        """x, y and heading at a station, and their derivatives by it."""
        if not self.length:
            return np.append(self.vertices[0], 0.0), np.zeros(3)
        station = station % self.length if self.closed else station
        edge = min(max(int(self.stations.searchsorted(station)) - 1, 0), len(self.vertices) - 2)
        slope = (self._table[edge + 1] - self._table[edge]) / (self.stations[edge + 1] - self.stations[edge])
        return self._table[edge] + slope * (station - self.stations[edge]), slope

    def station_of(self, place: Floats) -> float:
        """The nearest station that a joint may have."""
        if len(self.vertices) > 2:
            station = self.shape.project(shapely.Point(place))
        else:
            station = (place - self.vertices[0]) @ (self.vertices[-1] - self.vertices[0]) / (self.length or 1)
        return float(min(max(station, self.limits[0]), self.limits[1]))

    def nearest(self, place: Floats) -> Floats:
        return self.at(self.station_of(place))[0][:2]
