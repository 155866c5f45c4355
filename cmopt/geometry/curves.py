"""Closed curves as arrays of vertices, and the way back to polygons."""

from collections.abc import Iterable, Iterator

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from cmopt.arrays import Floats

_CORNER = np.radians(30)
"""A line that turns by more at one vertex has a corner there."""
_FEWEST_QUARTER_CHORDS = 12
"""The corners of a fillet with so many chords add less stress than a mesh resolves."""


def pieces(shape: Geometry) -> list[Polygon]:
    """The polygons of any geometry, without its lines and points."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, Polygon) and not part.is_empty]


def connected_shapes(shape: Geometry) -> list[Geometry]:
    """The areas, pins and lines of a geometry, with lines merged where they meet end to end."""
    parts = [part for part in shapely.get_parts(shape) if not part.is_empty]
    lines = shapely.line_merge(shapely.MultiLineString([p for p in parts if isinstance(p, LineString)]))
    return [*(part for part in parts if not isinstance(part, LineString)), *shapely.get_parts(lines)]


def holes_of(shape: Geometry) -> list[shapely.Polygon]:
    """Each hole of the shape's pieces, as the area that the hole encloses."""
    return [shapely.Polygon(ring) for piece in pieces(shape) for ring in piece.interiors]


def rings(shape: Geometry) -> list[Floats]:
    """Every boundary curve, with the material on its left and its first vertex not repeated."""
    return [
        shapely.get_coordinates(ring)[:-1]
        for piece in pieces(shape)
        for ring in shapely.get_rings(shapely.orient_polygons(piece))
    ]


def ring_edges(curves: Iterable[Floats]) -> Floats:
    """The start and the end of each edge (E × 2 × 2) of closed curves whose first vertex is not repeated."""
    return np.vstack([np.stack([ring, np.roll(ring, -1, axis=0)], axis=1) for ring in curves])


def quarter_chords(radius: float, error: float) -> int:
    """How many chords a quarter of a circle needs to stay within `error` of it, and at least twelve."""
    return max(_FEWEST_QUARTER_CHORDS, int(np.ceil(np.pi / 2 / np.sqrt(8 * error / radius))))


def resampled(ring: Floats, spacing: float) -> Floats:
    """Evenly spaced vertices along a ring, at most `spacing` apart."""
    closed = np.vstack([ring, ring[:1]])
    stations = np.concatenate([[0.0], np.cumsum(np.hypot(*np.diff(closed, axis=0).T))])
    wanted = np.linspace(0, stations[-1], max(8, int(np.ceil(stations[-1] / spacing))), endpoint=False)
    return np.column_stack([np.interp(wanted, stations, axis) for axis in closed.T])


def turns(ring: Floats) -> Floats:
    """The angle by which a ring turns left at each vertex. It is negative at an inside corner of `rings`."""
    ahead = (np.roll(ring, -1, axis=0) - ring) @ [1, 1j]
    return np.asarray(np.angle(ahead * np.roll(ahead, 1).conj()))


def outward_normals(ring: Floats) -> Floats:
    along = np.roll(ring, -1, axis=0) - np.roll(ring, 1, axis=0)
    lengths = np.hypot(*along.T)[:, None]
    return np.asarray(along[:, ::-1] * [1, -1] / np.where(lengths > 0, lengths, 1.0))


def enclosed(curves: list[Floats]) -> Geometry:
    """The region that the curves wind round anticlockwise, even if they cross themselves or each other."""
    drawn = shapely.MultiLineString([np.vstack([curve, curve[:1]]) for curve in curves])
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(drawn)]))
    starts = np.vstack(curves)
    ends = np.vstack([np.roll(curve, -1, axis=0) for curve in curves])

    def turns_round(face: Polygon) -> float:
        centre = shapely.get_coordinates(shapely.point_on_surface(face))[0]
        before, after = (starts - centre) @ [1, 1j], (ends - centre) @ [1, 1j]
        return float(np.angle(after * before.conj()).sum() / (2 * np.pi))

    return shapely.union_all([face for face in faces if turns_round(face) > 0.5])


def smooth_runs(lines: Geometry, tolerance: float) -> Iterator[Floats]:
    """The vertices of each stretch of some lines that has no corner."""
    for line in shapely.get_parts(shapely.simplify(shapely.line_merge(lines), tolerance)):
        vertices = shapely.get_coordinates(line)
        headings = np.diff(vertices, axis=0) @ [1, 1j]
        corners = np.flatnonzero(np.abs(np.angle(headings[1:] / headings[:-1])) > _CORNER) + 1
        for first, last in zip([0, *corners], [*corners, len(vertices) - 1], strict=True):
            yield vertices[first : last + 1]
