"""Rails: the lines along which the optimiser may move a joint of a beam layout.

A rail is a constraint on the design, and nothing slides on it in the finished part. There are rails along the
supports, along the lines of symmetry of a half model, and along the centre lines of moving solid regions.
A station is a distance along a rail from its first vertex.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.curves import smooth_runs
from cmopt.job.job import Job
from cmopt.problem.space import Held

_NEGLIGIBLE_FOOT = 1e-3
"""In minimum widths. A pin or a fixed solid region needs no foot, but a foot of 0 would mean no support."""


@dataclass(frozen=True, eq=False)
class Rail:
    """A smooth polyline, or the single place of a pin."""

    vertices: Floats
    """Vertices × 2."""
    held: tuple[bool, bool, bool]
    """Whether a joint on the rail is fixed in x, in y, and in rotation."""
    foot: float
    """The height of the foot: the strip of material along a support, into which members are filleted.
    It is 0 if the rail is no real support, but a line of symmetry or the centre line of a region."""
    inset: float
    """The least distance of a joint from the rail's ends, which leaves room for its member and fillet."""

    @cached_property
    def stations(self) -> Floats:
        """The station of each vertex."""
        return np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(self.vertices, axis=0).T))])

    @cached_property
    def shape(self) -> Geometry:
        return shapely.LineString(self.vertices) if self.length else shapely.Point(self.vertices[0])

    @property
    def length(self) -> float:
        return float(self.stations[-1])

    @property
    def closed(self) -> bool:
        """Whether the rail is a loop, such as the rim of a bolt hole."""
        return len(self.vertices) > 2 and bool((self.vertices[0] == self.vertices[-1]).all())

    @property
    def limits(self) -> tuple[float, float]:
        """The lowest and the highest station that a joint may have."""
        if self.closed:
            return -np.inf, np.inf
        inset = min(self.inset, self.length / 2)
        return inset, self.length - inset

    @cached_property
    def _poses(self) -> Floats:
        """Vertices × 3: x, y, and the mean angle of the two edges at the vertex."""
        angles = np.unwrap(np.angle(np.diff(self.vertices, axis=0) @ [1, 1j]))
        return np.column_stack(
            [self.vertices, (np.append(angles[0], angles) + np.append(angles, angles[-1])) / 2]
        )

    def at(self, station: float) -> tuple[Floats, Floats]:
        """x, y and the tangent's angle in radians at a station, and their derivatives by the station."""
        if not self.length:
            return np.append(self.vertices[0], 0.0), np.zeros(3)
        station = station % self.length if self.closed else station
        edge = min(max(int(self.stations.searchsorted(station)) - 1, 0), len(self.vertices) - 2)
        slope = (self._poses[edge + 1] - self._poses[edge]) / (self.stations[edge + 1] - self.stations[edge])
        return self._poses[edge] + slope * (station - self.stations[edge]), slope

    def station_of(self, place: Floats) -> float:
        """The station within `limits` that is nearest to a place."""
        if len(self.vertices) > 2:
            station = self.shape.project(shapely.Point(place))
        else:
            station = (place - self.vertices[0]) @ (self.vertices[-1] - self.vertices[0]) / (self.length or 1)
        return float(min(max(station, self.limits[0]), self.limits[1]))

    def nearest(self, place: Floats) -> Floats:
        """x and y of the station within `limits` that is nearest to a place."""
        return self.at(self.station_of(place))[0][:2]


def rails_along(job: Job, support: Held, fixed_regions: list[Geometry]) -> Iterator[Rail]:
    """The rails along those edges of a support that members can reach, one for each smooth stretch.

    `fixed_regions` are the solid regions that stand on a clamped support. Their edges take the place of the
    stretches of the support that they cover.
    """
    space, inset = job.space, job.min_width + job.fillet
    negligible_foot, is_clamped = _NEGLIGIBLE_FOOT * job.min_width, all(support.axes)
    rim = space.room.boundary.buffer(10 * space.hair)
    covered = shapely.union_all(fixed_regions).buffer(10 * space.hair)
    shapes = [(shape, job.foot) for shape in shapely.get_parts(support.shape)]
    shapes += [(region, negligible_foot) for region in fixed_regions if is_clamped]
    for shape, foot in shapes:
        held = fixed_directions(support, shape, space.hair)
        if not shape.length:
            yield Rail(shapely.get_coordinates(shape), held, negligible_foot, 0.0)
            continue
        edges = shape.boundary.difference(rim) if shape.area else shape
        for vertices in smooth_runs(
            edges if shape in fixed_regions else edges.difference(covered), space.hair
        ):
            is_symmetry_line = space.is_on_a_mirror(vertices) and not is_clamped
            yield Rail(vertices, held, 0.0 if is_symmetry_line else foot, inset)


def fixed_directions(support: Held, contact: Geometry, tolerance: float) -> tuple[bool, bool, bool]:
    """Whether a joint that meets a support along `contact` is fixed in x, in y, and in rotation.

    The rotation is fixed if the contact has some width across a fixed direction, and so can carry a moment.
    """
    has_width = np.ptp(shapely.get_coordinates(contact), axis=0) > 10 * tolerance
    return support.axes[0], support.axes[1], bool((has_width[::-1] & support.axes).any())
