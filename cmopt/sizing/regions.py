"""Equivalent beams for a moving solid region, so that the beam model knows how a platform or a jaw bends."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist
from shapely import Polygon

from cmopt.arrays import Floats
from cmopt.problem.pads import Pad
from cmopt.problem.space import Space

_BOX_LIKE = 0.7
"""A region that fills this share of its bounding rectangle is one straight beam. A disc fills 0.79."""
_MOST_DISCS = 6
"""The most joints that any other region gets. Each adds members to every layout, and so slows the search."""
_SHORTEST_BEAM = 0.05
"""The length of the beam that stands for a round or square pad, as a share of the pad's width. A beam needs
some length, and so little leaves the pad's size almost unchanged."""


class Beam(NamedTuple):
    """A straight beam of even width between two joints, which are given by their numbers."""

    first: int
    second: int
    width: float


class EquivalentBeams(NamedTuple):
    places: Floats
    """Joints × 2. The job's points in the region come first."""
    beams: list[Beam]
    has_dummy_joints: bool = False
    """Whether the added joints only give the region its size, being too near its point to take members."""


def region_beams(region: Polygon, points: Floats) -> EquivalentBeams:
    """A tree of beams through a region, which joins the `points` (n × 2) in it to inscribed discs' centres.

    Each beam is as wide as the region is along it.
    """
    joints = list(points)
    for centre, radius in _inscribed_discs(region):
        if all(np.hypot(*(centre - joint)) > radius for joint in joints):
            joints.append(centre)
    places = np.array(joints)
    if len(places) == 1:  # a beam needs two ends, and carries the region's size in its width
        radius = shapely.maximum_inscribed_circle(region).length
        towards = shapely.get_coordinates(region.centroid)[0] - places[0]
        towards = towards if np.hypot(*towards) > radius / 10 else np.array([radius, 0.0])
        places = np.vstack([places, places[0] + radius / 4 * towards / np.hypot(*towards)])
    beams = []
    for first, second in zip(*minimum_spanning_tree(cdist(places, places)).nonzero(), strict=True):
        between = shapely.points(np.linspace(places[first], places[second], 5))
        width = 2 * float(np.median(shapely.distance(region.boundary, between)))
        beams.append(Beam(int(first), int(second), width))
    return EquivalentBeams(places, beams)


def pad_beams(pad: Pad, space: Space) -> EquivalentBeams:
    """The beams for the pad round a point. They run from the point towards the pad's ends."""
    width, reach = min(pad.size), (max(pad.size) - min(pad.size)) / 2
    if reach > _SHORTEST_BEAM * width:
        ends = pad.centre + np.outer([-reach, reach], np.eye(2)[np.argmax(pad.size)])
        ends = ends[[all(line.clearance(end) > -space.hair for line in space.mirrors) for end in ends]]
        beams = [Beam(0, end + 1, width) for end in range(len(ends))]
        return EquivalentBeams(np.vstack([pad.centre, ends]), beams, has_dummy_joints=reach < width / 2)
    # No member can leave a round or square pad in the direction of its one short beam. So that beam points
    # away from the middle of the design space, or else along a line of symmetry.
    heading = pad.centre - np.reshape(space.whole(space.room).bounds, (2, 2)).mean(axis=0)
    if np.hypot(*heading) <= 10 * space.hair:
        line = space.symmetry or next(iter(space.mirrors), None)
        heading = line.heading if line else np.eye(2)[0]
    places = np.vstack([pad.centre, pad.centre + _SHORTEST_BEAM * width * heading / np.hypot(*heading)])
    # The beam model takes a region's free end as square. With a beam there and one back, neither end is free.
    beams = [Beam(0, 1, width), Beam(1, 0, width)] if pad.is_round else [Beam(0, 1, width)]
    return EquivalentBeams(places, beams, has_dummy_joints=True)


def _inscribed_discs(region: Polygon) -> list[tuple[Floats, float]]:
    """The centres and radii of discs spread over a region: three along a box, or else the largest in turn."""
    corners = shapely.get_coordinates(shapely.oriented_envelope(region))
    short, long = sorted(np.diff(corners[:3], axis=0), key=lambda side: float(np.hypot(*side)))
    width, length = np.hypot(*short), np.hypot(*long)
    if region.area >= _BOX_LIKE * width * length:
        reach = long / 2 * (1 - width / length)
        return [(corners[:4].mean(axis=0) + side * reach, width / 2) for side in (-1, 1, 0)]
    discs: list[tuple[Floats, float]] = []
    remainder = region
    while len(discs) < _MOST_DISCS and not remainder.is_empty:
        centre = shapely.get_point(shapely.maximum_inscribed_circle(remainder), 0)
        radius = centre.distance(region.boundary)
        discs.append((shapely.get_coordinates(centre)[0], radius))
        remainder = remainder.difference(centre.buffer(max(2 * radius, length / _MOST_DISCS)))
    return discs
