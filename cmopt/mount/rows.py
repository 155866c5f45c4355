"""Where the bolts go: in a row close behind each foot, and in the clamped areas inside the space."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon
from shapely.ops import substring

from cmopt.arrays import Floats
from cmopt.mount.sizes import Sizes
from cmopt.problem.mirror import Reflection

_STEPS_BACK = np.arange(0, 4.1, 0.25)
"""In edge distances: how much further back a row may go where members swing out behind their foot."""
_SLACK = 0.01
"""Of the edge distance, for the chords of arcs."""
_INWARDS = 0.9
"""Of a clamped strip's half width: how far its bolts keep from its ends, about as far as from its sides."""


@dataclass(frozen=True, eq=False)
class Row:
    foot: LineString
    depth: float
    """How far behind the foot it lies."""
    line: LineString
    """It covers the foot and the bolts."""
    bolts: Floats


def rows_behind(
    feet: Sequence[LineString], whole: Geometry, envelope: Geometry, kept_free: Geometry, sizes: Sizes
) -> list[Row]:
    """As close as washers allow. A foot with no room behind it gets none."""
    blocked, middle = kept_free.buffer((1 - _SLACK) * sizes.edge), shapely.MultiLineString(feet).centroid
    rows = []
    for foot in feet:
        # Such a short one is the end of a foot that stands in a corner of the space.
        is_end = foot.length < sizes.foot and sum(foot.dwithin(other, sizes.seam) for other in feet) > 1
        for depth in (sizes.standoff + sizes.edge * (1 + _STEPS_BACK)).tolist():
            longer = foot if foot.is_closed else _longer(foot, sizes.edge + sizes.pitch[0])
            track = _longest(shapely.line_merge(longer.offset_curve(-depth), directed=True))
            if track.is_empty or (free := _free_stretch(track, foot, blocked, sizes)) is None:
                continue
            stations = [] if is_end else _bolts(_roots(track, foot, whole, sizes), free, sizes)
            if len(stations) == 1:
                along = envelope.buffer((1 + _SLACK) * depth)
                stations += _beside(stations[0], free, track, along, middle, sizes)
            ends = [*_stations(track, foot), *stations]
            bolts = shapely.get_coordinates([track.interpolate(station) for station in stations])
            rows.append(Row(foot, depth, substring(track, min(ends), max(ends)), bolts))
            break
    return rows


def _free_stretch(
    track: LineString, foot: LineString, blocked: Geometry, sizes: Sizes
) -> tuple[float, float] | None:
    """The stations between which bolts fit, if that is behind the foot or just beside it."""
    low, high = _stations(track, foot)
    parts = shapely.get_parts(shapely.line_merge(track.difference(blocked)))
    free = [_stations(track, part) for part in parts if part.length]
    near = [(first, last) for first, last in free if first < high + sizes.edge and last > low - sizes.edge]
    return max(near, key=lambda ends: min(ends[1], high) - max(ends[0], low), default=None)


def _roots(track: LineString, foot: LineString, whole: Geometry, sizes: Sizes) -> tuple[float, float]:
    """The stations of the first and the last member on a foot."""
    cuts = shapely.get_parts(foot.offset_curve(sizes.foot).intersection(whole))
    if foot.is_closed:
        return 0.0, track.length
    spans = sorted(_stations(track, cut) for cut in cuts if cut.length) or [_stations(track, foot)]
    (first, after), (before, last) = spans[0], spans[-1]
    return min(first + sizes.edge, (first + after) / 2), max(last - sizes.edge, (before + last) / 2)


def _bolts(roots: tuple[float, float], free: tuple[float, float], sizes: Sizes) -> list[float]:
    """The give is mostly that of the material between a member and the nearest bolt: one goes behind it."""
    (start, end), (least, most) = np.clip(roots, *free).tolist(), sizes.pitch
    if gaps := min(math.ceil((end - start) / most - _SLACK), math.floor((end - start) / least + _SLACK)):
        return [start + (end - start) * step / gaps for step in range(gaps + 1)]
    return [(start + end) / 2]


def _beside(
    first: float,
    free: tuple[float, float],
    track: LineString,
    along: Geometry,
    middle: Geometry,
    sizes: Sizes,
) -> list[float]:
    """A second bolt keeps a narrow foot from rocking. It goes `along` the space and towards the `middle`."""
    stations = [at for at in (first - sizes.pitch[0], first + sizes.pitch[0]) if free[0] <= at <= free[1]]
    if sizes.is_stout:
        return stations
    stations = [at for at in stations if along.contains(track.interpolate(at))] or stations
    distances = [track.interpolate(at).distance(middle) for at in stations]
    return [at for at, far in zip(stations, distances, strict=True) if far <= min(distances) + sizes.foot]


def bolts_in(land: Polygon, edge: float, pitch: float) -> Floats:
    """Two on its long axis, or else one in its middle, or none."""
    core = shapely.maximum_inscribed_circle(land, _SLACK * edge)
    if core.length < (1 - _SLACK) * edge:
        return np.empty((0, 2))
    inner = land.buffer(-max((1 - _SLACK) * edge, min(_INWARDS * core.length, 2 * edge)))
    middle = np.array(land.centroid.coords[0] if inner.contains(land.centroid) else core.coords[0])
    sides = np.diff(shapely.get_coordinates(shapely.oriented_envelope(land))[:3], axis=0)
    along = sides[np.hypot(*sides.T).argmax()]
    axis = _longest(LineString([middle - along, middle + along]).intersection(inner))
    return shapely.get_coordinates(axis)[[0, -1]] if axis.length >= pitch else middle[None]


def spaced(bolts: Floats, lines: Sequence[Reflection], pitch: float) -> Floats:
    """Symmetric about the lines, and without those whose washer would lie on an earlier one's."""
    kept: list[Floats] = []
    least = (1 - _SLACK) * pitch
    for bolt in bolts.copy():
        images = [bolt]
        for line in lines:
            if abs(line.clearance(bolt)) < least / 2:
                for image in images:
                    image[:] = line.nearest(image)
            else:
                images += [line.reflect(image) for image in images]
        if all(np.hypot(*(bolt - other)) >= least for other in kept):
            kept += images
    return np.array(kept).reshape(-1, 2)


def _longer(foot: LineString, spare: float) -> LineString:
    """Carried straight on at both ends."""
    vertices = shapely.get_coordinates(foot)
    outwards = vertices[[0, -1]] - vertices[[1, -2]]
    vertices[[0, -1]] += spare * outwards / np.hypot(*outwards.T)[:, None]
    return LineString(vertices)


def _longest(lines: Geometry) -> LineString:
    return max(shapely.get_parts(lines), key=lambda line: line.length, default=LineString())


def _stations(track: LineString, line: LineString) -> tuple[float, float]:
    """Between which the track runs beside a line."""
    if line.is_closed:
        return 0.0, track.length
    stations = shapely.line_locate_point(track, shapely.points(shapely.get_coordinates(line)))
    return float(stations.min()), float(stations.max())
