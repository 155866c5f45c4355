"""From a rough shape to an outline that can be made: smooth, in one piece, and nowhere too thin."""

import numpy as np
import shapely
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from shapely import Geometry, Polygon

from cmopt.arrays import Floats
from cmopt.geometry.curves import enclosed, outward_normals, pieces, resampled, rings
from cmopt.geometry.thickness import chords
from cmopt.outline.layout import Layout

# Lengths, in cells of the density field.
SPACING = 0.25
_SMOOTHING = 1.0
_STRAIGHTENING = (2.0, 4.0, 7.0)
_STEP = 0.25
_FILLET = 0.7
_SMALLEST_HOLE = 3.0
_OVERHANG = 2.0
_CHORD_ERROR = 0.008


def smoothed(shape: Geometry, layout: Layout) -> Geometry:
    """The shape without the steps of the mesh, which are long where a member runs nearly along it."""
    curves = []
    for rough in rings(shape):
        ring = _faired(resampled(rough, SPACING * layout.cell), _SMOOTHING)
        for width in _STRAIGHTENING:
            shift = _faired(ring, width) - ring
            across = np.abs(np.sum(shift * outward_normals(ring), axis=1)) / layout.cell
            # More than a step's height is a corner or a hinge, and stays.
            largest = maximum_filter1d(across, round(2 * width / SPACING), mode="wrap")
            ring = ring + shift * _blurred(np.clip(2 - largest / _STEP, 0, 1), width / 2)[:, None]
        curves.append(ring)
    return enclosed(curves) if curves else shape


def _blurred(values: Floats, width: float) -> Floats:
    return np.asarray(gaussian_filter1d(values, width / SPACING, axis=0, mode="wrap"))


def _faired(ring: Floats, width: float) -> Floats:
    """Smoothing what the first pass took away, and putting it back, undoes the shrinking."""
    first = _blurred(ring, width)
    return first + _blurred(ring - first, width)


def overhanging(outline: Geometry, layout: Layout) -> Geometry:
    """The outline carried on through the walls, so that moving its boundary does not lift it off them."""
    hair = 1e-4 * layout.cell
    touching = shapely.line_merge(layout.walls.intersection(outline.buffer(hair)))
    beyond = touching.buffer(_OVERHANG * layout.cell, cap_style="flat", join_style="mitre")
    return outline.union(beyond.difference(layout.space.buffer(-2 * hair)))


def finished(shape: Geometry, layout: Layout) -> Polygon:
    """The piece of `shape` that holds the active points, fitted to the layout."""
    shape = _blunted(_despiked(shape.intersection(layout.space), layout), layout)
    shape = shapely.MultiPolygon(pieces(shapely.union_all([shape, layout.solid, layout.pads])))
    shape = _filleted(_one_piece(shape, layout), layout)
    for _ in range(4):
        patches = _patches(shape, layout)
        if patches.is_empty:
            break
        shape = _filleted(shape.union(patches), layout)
    return shapely.orient_polygons(shape)


def _blunted(shape: Geometry, layout: Layout) -> Geometry:
    """Cut off, square to the wall, the tip of each wedge in which the shape meets a wall."""
    hair = 1e-3 * layout.cell
    tips = []
    for ring in rings(shapely.segmentize(shape, SPACING * layout.cell)):
        on_wall = shapely.dwithin(layout.walls, shapely.points(ring), hair)
        for step in (1, -1):
            for corner in np.flatnonzero(on_wall & np.roll(on_wall, step) & ~np.roll(on_wall, -step)):
                flank = ring[(corner + step * np.arange(len(ring) // 2 + 1)) % len(ring)]
                tips.append(_tip(flank, ring[(corner - step) % len(ring)] - flank[0], shape, layout))
    return shape.difference(shapely.union_all(tips).buffer(hair, join_style="bevel"))


def _tip(flank: Floats, along_wall: Floats, shape: Geometry, layout: Layout) -> Geometry:
    """The part of a wedge that is thinner than a member may be, if enough of the wall stays covered."""
    along_wall = along_wall / np.hypot(*along_wall)
    local = (flank - flank[0]) @ [1, 1j] / (along_wall @ [1, 1j])
    thin = (np.abs(local.imag[:-1]) < layout.thinnest) & (np.diff(local.real) > 0)
    tip = flank[: int(thin.argmin()) + 1]
    foot = shapely.get_coordinates(shapely.shortest_line(layout.walls, shapely.Point(tip[-1])))[0]
    left = shapely.Point(foot + layout.thinnest * along_wall)
    if len(tip) < 2 or not shape.dwithin(left, 0.1 * layout.cell):
        return Polygon()
    return shapely.make_valid(Polygon([*tip, foot]))


def _largest(shape: Geometry) -> Polygon:
    return max(pieces(shape), key=lambda piece: piece.area)


def _one_piece(shape: Geometry, layout: Layout) -> Geometry:
    """Drop the islands, and join what must stay by the shortest bridges that the space has room for."""
    hair = 1e-3 * layout.cell
    points = shapely.MultiPoint(list(layout.points.values()))
    supports = shapely.union_all(layout.held)

    def needed(piece: Polygon) -> bool:
        # A bridge to a loose solid region that is itself held would lock the mechanism.
        kept = piece.intersects(layout.solid) and not piece.dwithin(supports, hair)
        return bool(kept or piece.dwithin(points, layout.pad_radius / 2))

    body, *loose = sorted(filter(needed, pieces(shape)), key=lambda piece: -piece.area)
    while loose:
        piece = min(loose, key=body.distance)
        loose.remove(piece)
        bridge = shapely.shortest_line(body, piece).buffer(max(layout.thinnest / 2, 0.75 * layout.cell))
        body = shapely.union_all([body, piece, bridge.intersection(layout.space)])
    return _largest(body)


def _filleted(shape: Geometry, layout: Layout) -> Polygon:
    """Round the inner corners, which closes hairline gaps too, and fill the pinholes."""
    radius = _FILLET * layout.cell
    closed = _largest(shape.buffer(radius, quad_segs=8).buffer(-radius, quad_segs=8).union(shape))
    holes = [hole for hole in closed.interiors if Polygon(hole).area > _SMALLEST_HOLE * layout.cell**2]
    return _thinned(_largest(Polygon(closed.exterior, holes).intersection(layout.space)), layout)


def _despiked(shape: Geometry, layout: Layout) -> Geometry:
    """Cuts and unions leave spikes far too fine to see, which would count as thin members."""
    radius = _CHORD_ERROR * layout.cell
    return shape.buffer(-radius, join_style="mitre").buffer(radius, join_style="mitre")


def _thinned(shape: Polygon, layout: Layout) -> Polygon:
    """The shape with no more vertices than it needs, and with those at the walls exactly on them."""
    error = _CHORD_ERROR * layout.cell

    def onto_walls(vertices: Floats) -> Floats:
        near = shapely.dwithin(layout.walls, shapely.points(vertices), 2 * error)
        ways = shapely.shortest_line(layout.walls, shapely.points(vertices[near]))
        vertices[near] = shapely.get_coordinates(ways)[::2]
        return vertices

    sparse = shapely.transform(_largest(_despiked(shape, layout)).simplify(error), onto_walls)
    snapped = _largest(shapely.make_valid(shapely.snap(sparse, layout.walls, 3 * error)))
    return _largest(shapely.make_valid(shapely.remove_repeated_points(snapped)))


def _patches(shape: Geometry, layout: Layout) -> Geometry:
    """Discs of the least thickness where members are thinner. Beside a wall they move inwards."""
    _, centres, lengths = chords(shape, layout.thinnest)
    if not np.any(lengths < 0.99 * layout.thinnest):
        return Polygon()
    radius = 0.505 * layout.thinnest
    room = layout.space.buffer(-0.49 * layout.thinnest)
    if room.is_empty:
        return Polygon()
    thin = shapely.points(centres)
    lines = shapely.shortest_line(room, thin)
    moved = shapely.get_point(lines, 0)[shapely.length(lines) < layout.thinnest]
    # Moved discs stay where they were too, so that a member which ends on a wall has a full foot.
    at_walls = thin[shapely.length(lines) > 0]
    return shapely.union_all(shapely.buffer([*moved, *at_walls], radius, quad_segs=12))
