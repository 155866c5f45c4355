"""The room round a part: the narrowest gap of its outline, and how near it comes to itself as it moves."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.cover import boundary_edges
from cmopt.part.job.solid import Solid
from cmopt.sizing.domain import DesignDomain

_FACING = -0.3
"""The cosine between two edges' normals, below which they face each other across a gap."""
_SLIVER = 0.004
"""Of a disc's diameter: what it may leave unreached. The chords of a fillet leave half of that."""
_BISECTIONS = 8


class Clearance:
    """The least distance between members, or to the ground, up to the least gap. 0 if they touch."""

    def __init__(self, solid: Solid) -> None:
        site = self._site = solid.site
        edges = boundary_edges(solid.curved.cells)
        self._nodes, self._edges = solid.nodes, edges[~solid.fixed[edges].all(axis=1).any(axis=1)]
        lines = shapely.linestrings(solid.nodes[self._edges])
        self._on_lines = [line.clearance(solid.nodes) <= site.space.hair for line in site.space.mirrors]
        self._ground = shapely.union_all([site.obstacles, site.posts])
        # Feet and their fillets are on the ground by design.
        stands_on = site.obstacles.intersection(solid.outline.buffer(site.min_width / 10))
        self._aloft = ~shapely.dwithin(stands_on, lines, site.foot + site.fillet)

    def __call__(self, displacement: Floats) -> tuple[float, tuple[float, float]]:
        """The distance, and where it is in the part at rest."""
        site, reach = self._site, self._site.job.min_gap
        moved, edges = (self._nodes + displacement)[self._edges], self._edges
        lines, least = shapely.linestrings(moved), np.full(len(edges), reach)
        if not self._ground.is_empty:
            least[self._aloft] = np.minimum(shapely.distance(self._ground, lines[self._aloft]), reach)
        for line in site.space.mirrors:
            least[(line.clearance(moved) < -site.space.hair).any(axis=1)] = 0.0
        others = np.concatenate([moved, *(line.reflect(moved)[:, ::-1] for line in site.space.mirrors)])
        other_lines = shapely.linestrings(others)
        first, second = shapely.STRtree(other_lines).query(
            shapely.box(*(moved.min(axis=1) - reach).T, *(moved.max(axis=1) + reach).T)
        )
        outward = -1j * (others[:, 1] - others[:, 0]) @ [1, 1j]
        outward /= np.abs(outward)
        # An edge adjoins an image only at a node that lies on their mirror line.
        ends = np.concatenate([edges, *(np.where(on_line[edges], edges, -1) for on_line in self._on_lines)])
        apart = (edges[first, :, None] != ends[second, None, :]).all(axis=(1, 2))
        opposed = apart & ((outward[first] * outward[second].conj()).real < _FACING)
        first, second = first[opposed], second[opposed]
        distances = shapely.distance(lines[first], other_lines[second])
        across = ((others[second] - others[first]).sum(axis=1) @ [1, 1j] * outward[first].conj()).real > 0
        counted = across | (distances == 0)
        np.minimum.at(least, first[counted], distances[counted])
        x, y = self._nodes[edges[least.argmin(), 0]].tolist()
        return float(least.min()), (x, y)


def narrowest_gap(site: DesignDomain, whole: Geometry) -> float:
    """The largest disc that fits into every hole and notch of the whole part, up to twice the least gap.

    The holes and corners of the design space itself are the user's, and do not count.
    """
    room = site.space.whole(site.space.room)
    corners = shapely.extract_unique_points(room).buffer(site.job.min_gap)

    def fits(diameter: float) -> bool:
        unreached = (
            whole.buffer(diameter / 2).buffer(-diameter / 2).difference(whole.buffer(_SLIVER * diameter))
        )
        return bool(unreached.intersection(room).difference(corners).area < (_SLIVER * diameter) ** 2)

    low, high = (site.job.min_gap * share for share in ((1, 2) if fits(site.job.min_gap) else (0, 1)))
    if low and fits(high):
        return high
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        low, high = (middle, high) if fits(middle) else (low, middle)
    return low
