"""The bolts of a whole piece: the frame's rows made symmetric, and more bolts through the clamped areas."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial.distance import cdist
from shapely import Geometry, LineString, Polygon

from cmopt.arrays import Floats
from cmopt.mount.dimensions import CHORD_SLACK, Dimensions
from cmopt.problem.mirror import Reflection

_CANDIDATES_PER_PITCH = 12
"""How finely the possible places of a bolt in a clamped area are sampled."""
_STRIP_INSET = 0.95
"""The bolts of a narrow strip lie this share of its half width from its sides, and so near its middle."""


class BoltPattern:
    """Bolt centres that are symmetric about some lines, and far enough apart for their washers."""

    def __init__(self, symmetries: Sequence[Reflection], dims: Dimensions) -> None:
        self._symmetries, self._dims = symmetries, dims
        self._pitch = (1 - CHORD_SLACK) * dims.least_pitch
        self.centres: Floats = np.empty((0, 2))

    def add(self, centre: Floats) -> None:
        """Add a bolt and its mirror images, unless its washer would overlap that of an earlier bolt.

        A bolt whose washer would overlap its own image's moves on to the line of symmetry.
        """
        images = [centre]
        for line in self._symmetries:
            if abs(line.clearance(centre)) < self._pitch / 2:
                images = [line.nearest(image) for image in images]
            else:
                images += [line.reflect(image) for image in images]
        if self._is_free(images[0][None])[0]:
            self.centres = np.vstack([self.centres, *images])

    def add_in_area(self, area: Polygon, loaded: Floats, least_edge_distance: float) -> None:
        """Add bolts through a clamped area, as close as they fit to the places (n × 2) where it is `loaded`.

        The area bends between a member and the nearest bolts. So each loaded place gets its 1 + stoutness
        nearest bolts, of which neighbouring places may share some.
        """
        if not len(loaded):
            return
        half_width = shapely.maximum_inscribed_circle(area, CHORD_SLACK * least_edge_distance).length
        least = (1 - CHORD_SLACK) * least_edge_distance
        usual = max(least, min(_STRIP_INSET * half_width, self._dims.edge_distance))
        before, best = self.centres, self.centres
        # A small area may hold two bolts only near its edge, or only if the first bolt is at one end.
        for inset, starts_at_end in ((usual, False), (usual, True), (least, True)):
            self.centres, candidates = before, self._candidates(area.buffer(-inset))
            if starts_at_end and len(candidates):
                self.add(candidates[cdist(candidates, candidates).max(axis=1).argmax()])
            for count in range(1, math.ceil(self._dims.stoutness) + 2):
                for place in loaded:
                    self._add_nearest(place, candidates, count)
            best = max(best, self.centres, key=len)
            if shapely.contains_xy(area, *best.T).sum() >= 2:
                break
        self.centres = best

    def _candidates(self, seats: Geometry) -> Floats:
        """Places along the edge of the region `seats` at which `add` would leave a bolt unmoved."""
        spacing = self._pitch / _CANDIDATES_PER_PITCH
        places = shapely.get_coordinates(shapely.segmentize(seats, spacing))
        for line in self._symmetries:
            too_near = np.abs(line.clearance(places)) < self._pitch / 2
            places[too_near] = (places[too_near] + line.reflect(places[too_near])) / 2
        places = places[shapely.dwithin(seats, shapely.points(places), self._dims.tolerance)]
        return places[self._is_free(places)]

    def _add_nearest(self, place: Floats, candidates: Floats, count: int) -> None:
        """Add the free candidate that is nearest to a place, unless `count` bolts are about as near."""
        free = candidates[self._is_free(candidates)]
        if len(free):
            distances = np.hypot(*(free - place).T)
            as_near = np.hypot(*(self.centres - place).T) < distances.min() + self._pitch / 4
            if as_near.sum() < count:
                self.add(free[distances.argmin()])

    def _is_free(self, places: Floats) -> np.ndarray:
        return np.asarray(cdist(places, self.centres).min(axis=1, initial=np.inf) >= self._pitch)


def loaded_places(area: Polygon, part: Geometry, feet: Sequence[LineString], dims: Dimensions) -> Floats:
    """The places (n × 2) where members stand on a clamped area and the frame does not hold them.

    `feet` are the stretches of the design domain's edge where the part is joined to the frame. An area that
    ends on a foot is a cantilever, which is stiff only for about half of its width from there.
    """
    sections = shapely.line_merge(area.buffer(dims.root_height).boundary.intersection(part))
    samples = [area.centroid] if sections.is_empty else []
    for section in shapely.get_parts(sections):
        count = math.ceil(section.length / dims.widest_pitch)
        samples += list(section.interpolate((np.arange(count) + 0.5) / count, normalized=True))
    for foot in feet:
        if foot.dwithin(area, 10 * dims.tolerance):
            width = foot.intersection(area.buffer(10 * dims.tolerance)).length
            reach = max(width / 2, dims.widest_pitch) + dims.root_height
            samples = [sample for sample in samples if not foot.dwithin(sample, reach)]
    return shapely.get_coordinates(samples)
