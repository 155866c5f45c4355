"""The walls that a maker should measure, with their drawn widths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.verification.made.records import EdgeShares

_FAN = np.radians(np.linspace(-30, 30, 13))
"""The directions in which a wall is crossed, from its edge's normal. The normal alone crosses a tapered wall
or a fillet obliquely, and a wider fan would cut across corners."""


@dataclass(frozen=True)
class WallToMeasure:
    at: tuple[float, float]
    width: float
    """As drawn."""
    share: float
    """Of the variance that the edges cause."""


def walls_to_measure(outline: Geometry, shares: EdgeShares) -> list[WallToMeasure]:
    middles, walls = shares.segments.mean(axis=1), []
    for wall in shares.walls:
        start, end = shares.segments[np.linalg.norm(middles - wall.at, axis=1).argmin()]
        walls.append(WallToMeasure(wall.at, _width(outline, wall.at, end - start), wall.share))
    return walls


def _width(outline: Geometry, at: tuple[float, float], along: Floats) -> float:
    """The shortest way through the material from a place on an edge, which has it on the left of `along`."""
    # The mesh's segments are chords, so their middles lie a little off the outline.
    start = shapely.get_coordinates(shapely.shortest_line(outline.boundary, shapely.Point(at)))[0]
    angles = np.arctan2(along[1], along[0]) + np.pi / 2 + _FAN
    ends = start + outline.length * np.column_stack([np.cos(angles), np.sin(angles)])
    widths = []
    for end in ends:
        chords = shapely.get_parts(outline.intersection(shapely.LineString([start, end])))
        if len(chords := chords[shapely.length(chords) > 0]):
            widths.append(float(chords[shapely.distance(chords, shapely.Point(start)).argmin()].length))
    return min(widths, default=np.nan)
