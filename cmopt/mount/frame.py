"""The shape of the frame: a bar behind each foot, joined round the space by the way that blocks least.

It stands off from the space, and each foot goes on to it as a neck. The fillets between the two then lie
outside the space.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, LinearRing, LineString, Polygon
from shapely.ops import substring

from cmopt.geometry.curves import pieces
from cmopt.mount.access import Access
from cmopt.mount.rows import Row, rows_behind
from cmopt.mount.sizes import ARC_STEPS, Sizes
from cmopt.problem.mirror import Reflection

_MITRE = 1.5
"""Right angles stay square, and sharper corners are cut off."""
_DETOUR = 1.5
"""How many times as long a frame may be to leave the way to the actuator open."""


@dataclass(frozen=True, eq=False)
class Framing:
    shape: Geometry
    """Without holes. It overlaps the part by a seam."""
    rows: list[Row]
    crossed: list[Access]
    """The ways in that it has to go round."""


def frame_round(
    whole: Geometry,
    envelope: Geometry,
    swept: Geometry,
    feet: Sequence[LineString],
    ways: Sequence[Access],
    lines: Sequence[Reflection],
    sizes: Sizes,
) -> Framing:
    """The frame of a whole part, symmetric about `lines`."""
    moving = swept.difference(shapely.MultiLineString(feet).buffer(sizes.gap + 10 * sizes.seam))
    moving = moving.simplify(sizes.seam).buffer(sizes.gap, quad_segs=ARC_STEPS)
    standing = envelope.buffer(sizes.standoff, quad_segs=ARC_STEPS)
    # Where members swing out of the space, the frame gets a plain bay and not their every track.
    bays = [piece.convex_hull for piece in pieces(moving.difference(standing))]
    bays = [bay for bay in bays if not shapely.dwithin(bay, feet, 2 * sizes.edge).any()]
    around = _with_images(shapely.union_all([moving, standing, *bays]), lines)
    pockets = [_opened(way.strip(way.length), min(sizes.corner, way.width / 3)) for way in ways]
    kept_free = shapely.union_all([around, *pockets])
    rows = rows_behind(feet, whole, envelope, kept_free, sizes)
    filled = shapely.union_all([Polygon(piece.exterior) for piece in pieces(envelope)])
    outer = [row for row in rows if not filled.contains(row.line.interpolate(0.5, normalized=True))]
    # A foot on the rim of a window in the space gets a plate in that window.
    plates = [_bar(row.line, sizes).intersection(filled) for row in rows if row not in outer]
    crossed: list[Access] = []
    if outer:
        link, crossed = _link(kept_free.union(_offset(filled, sizes.standoff)), outer, ways, lines, sizes)
        bars = shapely.union_all([link, *(_bar(row.line, sizes) for row in outer)])
        hull = _with_images(bars, lines).convex_hull.buffer(sizes.back - sizes.edge, join_style="mitre")
        open_ways = [way.strip(hull.length) for way in ways if way not in crossed]
        plates.append(hull.difference(shapely.union_all(open_ways)).union(bars).difference(filled))
    body = _opened(shapely.union_all(plates).difference(kept_free), sizes.corner)

    barred = shapely.union_all([envelope, moving, *pockets])
    necks = _necks([row for row in rows if body.intersects(row.line)], barred, sizes)
    shape = shapely.union_all([necks, *(piece for piece in pieces(body) if piece.intersects(necks))])
    rows = [row for row in rows if any(_joins(piece, row, sizes) for piece in pieces(shape))]
    kept = [piece for piece in pieces(shape) if any(_joins(piece, row, sizes) for row in rows)]
    return Framing(_filleted(shapely.union_all(kept), whole, envelope, sizes), rows, crossed)


def _with_images(shape: Geometry, lines: Sequence[Reflection]) -> Geometry:
    for line in lines:
        shape = shape.union(shapely.transform(shape, line.reflect))
    return shape


def _opened(shape: Geometry, radius: float) -> Geometry:
    """With round corners, and without what is narrower than two radii."""
    return shape.buffer(-radius, quad_segs=ARC_STEPS).buffer(radius, quad_segs=ARC_STEPS)


def _offset(shape: Geometry, distance: float) -> Geometry:
    """With square corners, and a line's ends cut off flat."""
    return shape.buffer(distance, cap_style="flat", join_style="mitre", mitre_limit=_MITRE)


def _bar(line: Geometry, sizes: Sizes) -> Geometry:
    return line.buffer(sizes.edge, cap_style="square", join_style="mitre", mitre_limit=_MITRE)


def _link(
    kept_free: Geometry,
    rows: Sequence[Row],
    ways: Sequence[Access],
    lines: Sequence[Reflection],
    sizes: Sizes,
) -> tuple[Geometry, list[Access]]:
    """A bar all round but for one stretch between feet, and the ways in that it crosses.

    The stretch that is left out is the one with the most outputs, and else the longest or the actuator's. A
    symmetric frame can only leave out one that is its own image.
    """
    ring = max(pieces(_offset(kept_free, sizes.edge)), key=lambda piece: piece.area).exterior
    behind = shapely.get_coordinates(shapely.segmentize([row.line for row in rows], sizes.edge))
    starts = np.unique(shapely.line_locate_point(ring, shapely.points(behind)))
    lengths = np.diff(starts, append=starts[0] + ring.length)
    stations = [ring.project(way.end) for way in ways]

    def within(start: float, length: float) -> list[Access]:
        return [way for way, at in zip(ways, stations, strict=True) if (at - start) % ring.length < length]

    def worth(stretch: tuple[float, float]) -> tuple[int, float]:
        freed = within(*stretch)
        bar = (ring.length - stretch[1]) / (_DETOUR if any(way.is_drive for way in freed) else 1)
        return sum(not way.is_drive for way in freed), -bar

    def is_own_image(start: float, length: float) -> bool:
        middle = shapely.get_coordinates(ring.interpolate((start + length / 2) % ring.length))[0]
        return all(abs(line.clearance(middle)) < sizes.edge for line in lines)

    stretches = [pair for pair in zip(starts.tolist(), lengths.tolist(), strict=True) if is_own_image(*pair)]
    start, length = max(stretches, key=worth, default=(0.0, 0.0))
    arc = _arc(ring, start + length, ring.length - length)
    freed = within(start, length)
    bar = _offset(arc, sizes.edge)
    return bar, [way for way in ways if way not in freed]


def _arc(ring: LinearRing, start: float, length: float) -> Geometry:
    vertices = shapely.get_coordinates(ring)
    start %= ring.length
    return substring(LineString(np.vstack([vertices, vertices[1:]])), start, start + length)


def _necks(rows: Sequence[Row], barred: Geometry, sizes: Sizes) -> Geometry:
    """From the feet to their rows. Feet that meet at a corner of the space share one."""
    necks = []
    feet = shapely.line_merge(shapely.MultiLineString([row.foot for row in rows]))
    for foot in shapely.get_parts(feet):
        depth = max(row.depth for row in rows if row.foot.dwithin(foot, sizes.seam))
        reach, seam = _offset(foot, depth), _offset(foot, sizes.seam)
        outside = _opened_square(reach.difference(barred), sizes.seam)
        necks += [seam, *(piece for piece in pieces(outside) if piece.intersection(seam).area)]
    return shapely.union_all(necks)


def _opened_square(shape: Geometry, radius: float) -> Geometry:
    return shape.buffer(-radius, join_style="mitre").buffer(radius, join_style="mitre")


def _joins(piece: Polygon, row: Row, sizes: Sizes) -> bool:
    return bool(piece.dwithin(row.foot, sizes.seam) and piece.intersects(row.line))


def _filleted(frame: Geometry, whole: Geometry, envelope: Geometry, sizes: Sizes) -> Geometry:
    if frame.is_empty:
        return frame
    both = frame.union(whole)
    grown = both.buffer(sizes.fillet, quad_segs=ARC_STEPS, join_style="mitre", mitre_limit=2)
    inside = envelope.buffer(-sizes.seam / 2)
    added = grown.buffer(-sizes.fillet, quad_segs=ARC_STEPS).difference(inside)
    joined = shapely.union_all([frame, _opened_square(added, 2 * sizes.seam)])
    return shapely.union_all([piece for piece in pieces(joined) if piece.intersection(frame).area])
