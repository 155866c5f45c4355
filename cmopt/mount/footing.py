"""Where a whole part stands on its supports, sorted by how each place can be held."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from cmopt.geometry.curves import pieces, smooth_runs
from cmopt.job.job import Job
from cmopt.problem.space import Held

_ALL_ROUND = 0.9
"""A hole with this share of its rim clamped is a bolt hole."""
_MAIN_SIDE = 0.5
"""Of the longest side on which a clamped area meets the edge of the space. Shorter ones need no frame."""
_SHORTEST_FOOT = 0.5
"""In walls. A shorter stretch is only where a foot ends against another support."""


@dataclass(frozen=True, eq=False)
class Footing:
    feet: list[LineString]
    """The clamped stretches of the space's edge. Each has no corner, and has the space on its left."""
    lands: list[Polygon]
    """The clamped areas that do not reach that edge."""
    holes: list[Polygon]
    """The job's own bolt holes."""
    used: list[Held]
    """Each area, line and pin of the real supports that the part touches."""

    @staticmethod
    def of(job: Job, whole: Geometry, envelope: Geometry, seam: float) -> Footing:
        space, near = job.space, whole.buffer(seam)
        real = job.obstacles.buffer(seam)
        used = [
            Held(part, held.axes)
            for held in space.stated
            for part in _parts(
                space.whole(held.shape.intersection(real) if any(space.mirrors) else held.shape)
            )
            if part.intersects(near) and not 0 < part.length < 10 * seam
        ]
        clamped = [held.shape for held in used if all(held.axes) and held.shape.length]
        ground = shapely.union_all(clamped).buffer(10 * seam)
        holes = [
            Polygon(ring)
            for piece in pieces(whole)
            for ring in piece.interiors
            if ring.intersection(ground).length >= _ALL_ROUND * ring.length
        ]
        rim, lines, lands = envelope.boundary, [], []
        for shape in (shape for shape in clamped if not shapely.dwithin(shape, holes, 10 * seam).any()):
            if not shape.area:
                lines.append(shape.intersection(rim.buffer(10 * seam)).intersection(near))
            elif sides := _runs(shape.boundary.intersection(rim.buffer(seam)).intersection(near), job, seam):
                longest = max(side.length for side in sides)
                lines += [side for side in sides if side.length >= _MAIN_SIDE * longest]
            else:
                lands += pieces(shape.intersection(whole))
        corners = shapely.extract_unique_points(whole)
        feet = [
            _with_space_on_left(_ending_on(foot, corners, 4 * seam), envelope, job.min_width / 4)
            for foot in _runs(shapely.union_all(lines), job, seam)
        ]
        return Footing(feet, lands, holes, used)


def _parts(shape: Geometry) -> list[Geometry]:
    """With lines joined where they meet end to end."""
    parts = [part for part in shapely.get_parts(shape) if not part.is_empty]
    lines = shapely.line_merge(shapely.MultiLineString([p for p in parts if isinstance(p, LineString)]))
    return [*(part for part in parts if not isinstance(part, LineString)), *shapely.get_parts(lines)]


def _runs(shape: Geometry, job: Job, seam: float) -> list[LineString]:
    lines = shapely.MultiLineString([part for part in _parts(shape) if isinstance(part, LineString)])
    runs = map(LineString, smooth_runs(lines, seam / 10))
    return [run for run in runs if run.length > _SHORTEST_FOOT * job.min_width]


def _ending_on(foot: LineString, corners: Geometry, reach: float) -> LineString:
    """With its ends on the part's own corners, so that the frame goes on from them without a step."""
    vertices = shapely.get_coordinates(foot)
    for end in (0, -1):
        way = shapely.shortest_line(corners, shapely.Point(vertices[end]))
        if way.length < reach:
            vertices[end] = way.coords[0]
    return shapely.remove_repeated_points(LineString(vertices), reach)


def _with_space_on_left(foot: LineString, envelope: Geometry, step: float) -> LineString:
    edges = np.diff(vertices := shapely.get_coordinates(foot) @ [1, 1j])
    longest = np.abs(edges).argmax()
    left = vertices[longest] + edges[longest] * (0.5 + 1j * step / abs(edges[longest]))
    return foot if shapely.contains_xy(envelope, left.real, left.imag) else foot.reverse()
