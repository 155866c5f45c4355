"""The row of bolts in the frame behind each foot.

A *foot* is a stretch of the design domain's edge along which the part is joined to the frame. Its bolts lie
on a *pitch line* parallel to it, outside the domain. A *station* is a distance along that line.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, LineString
from shapely.ops import substring

from cmopt.arrays import Floats
from cmopt.mount.dimensions import CHORD_SLACK, Dimensions

_SETBACKS = np.arange(0, 4.1, 0.25)
"""In edge distances: the further offsets that are tried where members swing out behind their foot."""


@dataclass(frozen=True, eq=False)
class BoltRow:
    foot: LineString
    offset: float
    """The distance from the foot to the pitch line."""
    line: LineString
    """The stretch of the pitch line that spans the foot and the bolts."""
    bolts: Floats
    """The bolts' centres: n × 2."""


def rows_behind(
    feet: Sequence[LineString], part: Geometry, envelope: Geometry, keep_out: Geometry, dims: Dimensions
) -> list[BoltRow]:
    """A row as close behind each foot as the washers allow. A foot with no room behind it gets none.

    `part` is the whole part, `envelope` its design domain, and `keep_out` all that the frame must not enter.
    """
    blocked = keep_out.buffer((1 - CHORD_SLACK) * dims.edge_distance)
    centre = shapely.MultiLineString(feet).centroid
    rows = []
    for foot in feet:
        # A foot in a corner of the domain also touches the adjoining side. That short end needs no bolts.
        adjoins_another = sum(foot.dwithin(other, dims.tolerance) for other in feet) > 1
        needs_bolts = foot.length >= dims.root_height or not adjoins_another
        extended = foot if foot.is_closed else _extended(foot, dims.edge_distance + dims.least_pitch)
        for offset in (dims.standoff + dims.edge_distance * (1 + _SETBACKS)).tolist():
            pitch_line = _longest(shapely.line_merge(extended.offset_curve(-offset), directed=True))
            if pitch_line.is_empty or (free := _free_stations(pitch_line, foot, blocked, dims)) is None:
                continue
            loaded = _member_stations(pitch_line, foot, part, dims)
            stations = _bolt_stations(loaded, free, dims) if needs_bolts else []
            if len(stations) == 1:
                beside_domain = envelope.buffer((1 + CHORD_SLACK) * offset)
                stations += _stations_against_rocking(
                    stations[0], free, pitch_line, beside_domain, centre, dims
                )
            spanned = [*_stations_beside(pitch_line, foot), *stations]
            bolts = shapely.get_coordinates([pitch_line.interpolate(station) for station in stations])
            rows.append(BoltRow(foot, offset, substring(pitch_line, min(spanned), max(spanned)), bolts))
            break
    return rows


def _free_stations(
    pitch_line: LineString, foot: LineString, blocked: Geometry, dims: Dimensions
) -> tuple[float, float] | None:
    """The range of stations in which bolts fit, or None if it is neither behind the foot nor next to it."""
    low, high = _stations_beside(pitch_line, foot)
    stretches = shapely.get_parts(shapely.line_merge(pitch_line.difference(blocked)))
    free = [_stations_beside(pitch_line, stretch) for stretch in stretches if stretch.length]
    near = [
        ends for ends in free if ends[0] < high + dims.edge_distance and ends[1] > low - dims.edge_distance
    ]
    return max(near, key=lambda ends: min(ends[1], high) - max(ends[0], low), default=None)


def _member_stations(
    pitch_line: LineString, foot: LineString, part: Geometry, dims: Dimensions
) -> tuple[float, float]:
    """The stations behind the first and the last member that stand on a foot."""
    if foot.is_closed:
        return 0.0, pitch_line.length
    sections = shapely.get_parts(foot.offset_curve(dims.root_height).intersection(part))
    spans = sorted(_stations_beside(pitch_line, section) for section in sections if section.length)
    spans = spans or [_stations_beside(pitch_line, foot)]
    first, last = spans[0], spans[-1]
    return (
        min(first[0] + dims.edge_distance, sum(first) / 2),
        max(last[1] - dims.edge_distance, sum(last) / 2),
    )


def _bolt_stations(members: tuple[float, float], free: tuple[float, float], dims: Dimensions) -> list[float]:
    """Evenly spaced stations from the first member to the last, within the `free` range.

    A mount deflects mostly between a member and the nearest bolt, so the outer members each get a bolt.
    """
    start, end = np.clip(members, *free).tolist()
    wanted = math.ceil((end - start) / dims.widest_pitch - CHORD_SLACK)
    possible = math.floor((end - start) / dims.least_pitch + CHORD_SLACK)
    if gaps := min(wanted, possible):
        return [start + (end - start) * step / gaps for step in range(gaps + 1)]
    return [(start + end) / 2]


def _stations_against_rocking(
    first: float,
    free: tuple[float, float],
    pitch_line: LineString,
    beside_domain: Geometry,
    centre: Geometry,
    dims: Dimensions,
) -> list[float]:
    """The stations of further bolts that keep a narrow foot from rocking about its `first` bolt.

    A stout frame gets one on each side. A plain frame stays compact: it prefers the side that lies
    `beside_domain`, and then the side nearer to the `centre` of all feet.
    """
    stations = [at for at in (first - dims.least_pitch, first + dims.least_pitch) if free[0] <= at <= free[1]]
    if dims.stoutness > 1:
        return stations
    stations = [at for at in stations if beside_domain.contains(pitch_line.interpolate(at))] or stations
    distances = {at: pitch_line.interpolate(at).distance(centre) for at in stations}
    return [at for at in stations if distances[at] <= min(distances.values()) + dims.root_height]


def _extended(foot: LineString, length: float) -> LineString:
    """The foot continued straight by this length at both ends."""
    vertices = shapely.get_coordinates(foot)
    outwards = vertices[[0, -1]] - vertices[[1, -2]]
    vertices[[0, -1]] += length * outwards / np.hypot(*outwards.T)[:, None]
    return LineString(vertices)


def _longest(lines: Geometry) -> LineString:
    return max(shapely.get_parts(lines), key=lambda line: line.length, default=LineString())


def _stations_beside(pitch_line: LineString, line: LineString) -> tuple[float, float]:
    """The first and the last station at which the pitch line runs beside another line."""
    if line.is_closed:
        return 0.0, pitch_line.length
    stations = shapely.line_locate_point(pitch_line, shapely.points(shapely.get_coordinates(line)))
    return float(stations.min()), float(stations.max())
