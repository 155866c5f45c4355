"""How a piece (the whole outline that is made) is held: at the job's supports, or on its bolts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon

from cmopt.arrays import Floats
from cmopt.geometry.curves import connected_shapes, holes_of, pieces, rings, turns
from cmopt.job.job import Job
from cmopt.meshing.fitted import support_ends
from cmopt.meshing.ring import CORNER_TURN
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.space import Held, supports_on
from cmopt.verification.piece import Bolts, OutlineError, Piece, stated_side
from cmopt.wording import place

_LARGEST_BOLT_HOLE = 3.0
"""In diameters. A larger hole round a bolt's centre is a window, on whose rim no washer bears."""
_NEAR_MISS = 0.5
"""Of the least gap. A drawing that comes this near a support without touching it was meant to touch."""
_OVERCUT = 0.01
"""Of the tolerance within which material counts as held: how far beyond a clamped area it is taken out."""
_SINGULAR_SHARE = 0.25
"""Of a support's length: the most that is left out of the stress at each end, so that its middle counts."""


def holds_on(job: Job, outline: Geometry, bolts: Bolts, on_bolts: bool, tolerance: float) -> list[Held]:
    """What holds a whole outline: each connected support, and the rims of the bolt holes.

    The rims are clamped in any case. `on_bolts` leaves out the clamped supports for which the bolts stand
    in: those that contain a bolt, and those that border on the frame outside the design space.
    """
    holds = _job_supports(job, outline)
    rims = [Held(rim, (True, True)) for rim in bolt_rims(outline, bolts) if rim is not None]
    if on_bolts:
        frame = outline.difference(job.space.whole(job.space.envelope).buffer(tolerance))
        bolted = shapely.union_all([frame, *(held.shape for held in rims)])
        holds = [
            held
            for held in holds
            if not (all(held.axes) and held.shape.length and held.shape.dwithin(bolted, 2 * tolerance))
        ]
    return [*holds, *rims]


def bolt_rims(outline: Geometry, bolts: Bolts) -> list[LineString | None]:
    """The rim of the hole round each bolt, or None where the outline has no such hole."""
    holes = holes_of(outline)
    holes = [hole for hole in holes if hole.area < (_LARGEST_BOLT_HOLE * bolts.diameter) ** 2]
    return [
        next((LineString(hole.exterior) for hole in holes if shapely.contains_xy(hole, *centre)), None)
        for centre in bolts.centres
    ]


def _job_supports(job: Job, outline: Geometry) -> list[Held]:
    """A half model's supports with their mirror images, less the rollers that stand for the other half."""
    lines, found = job.space.mirrors, dict[tuple[bool, bool], list[Geometry]]()
    for side in range(2 ** len(lines)):
        flips = [line for number, line in enumerate(lines) if side >> number & 1]
        share = stated_side(_reflected(outline, flips), lines)
        for held in supports_on(job.setup, share) if not share.is_empty else ():
            real = [
                it for it in shapely.get_parts(held.shape) if not _stands_for_an_image(job, it, held.axes)
            ]
            found.setdefault(held.axes, []).extend(_reflected(part, flips) for part in real)
    return [
        Held(part, axes)
        for axes, shapes in found.items()
        for part in connected_shapes(shapely.union_all(shapes))
    ]


def _reflected(shape: Geometry, lines: Sequence[MirrorLine]) -> Geometry:
    for line in lines:
        shape = shapely.transform(shape, line.reflect)
    return shape


def _stands_for_an_image(job: Job, part: Geometry, axes: tuple[bool, bool]) -> bool:
    vertices = shapely.get_coordinates(part)
    return any(
        not axes[1 - line.axis] and (line.clearance(vertices) <= 10 * job.space.hair).all()
        for line in job.space.mirrors
    )


def loaded_material(shape: Geometry, holds: Sequence[Held], pads: Geometry, tolerance: float) -> Polygon:
    """The material that the points can strain: less the clamped areas, and less all that clamps cut off."""
    clamped = [held.shape for held in holds if all(held.axes)]
    areas = shapely.union_all([it for it in clamped if it.area])
    # The areas share edges with the outline. Taken out exactly, they would leave slivers of rounding error.
    elastic = shapely.union_all(
        pieces(shape.difference(areas.buffer(_OVERCUT * tolerance, join_style="mitre")))
    )
    lines = shapely.union_all([it for it in clamped if it.length and not it.area])
    inner = shapely.get_parts(shapely.line_merge(lines.difference(elastic.boundary.buffer(tolerance / 2))))
    cuts = [_lengthened(line, 2 * tolerance) for line in inner if line.length > tolerance]
    faces = (
        pieces(shapely.polygonize([shapely.union_all([elastic.boundary, *cuts])]))
        if cuts
        else pieces(elastic)
    )
    kept = [it for it in faces if it.intersects(pads) and elastic.contains(it.point_on_surface())]
    loaded = pieces(shapely.union_all(kept))
    is_sound = len(loaded) == 1 and loaded[0].boundary.is_simple
    return loaded[0] if is_sound else max(pieces(shape), key=lambda piece: piece.area)


def relieved_at(
    corners: Floats, holds: Sequence[Held], still: Geometry, radius: float, reach: float
) -> list[Held]:
    """The holds with the clamps set back by `radius` from the `corners` that lie within `reach` of one.

    The stress at the edge of an ideal clamp is left out, and that would hide a real corner, such as the root
    of a leaf on a clamped block. `still` is the material that the clamps keep from being strained.
    """
    clamps = [held for held in holds if all(held.axes)]
    at = shapely.points(corners)
    at = at[shapely.dwithin(shapely.union_all([held.shape for held in clamps]), at, reach)]
    at = at[shapely.intersects(still, shapely.boundary(shapely.buffer(at, 2 * radius)))]
    if not len(at):
        return list(holds)
    freed = shapely.union_all(shapely.buffer(at, radius, cap_style="square"))
    behind = still.intersection(freed.buffer(radius, join_style="mitre"))
    shapes = [shape.difference(freed) for shape in (behind, *(held.shape for held in clamps))]
    others = [held for held in holds if not all(held.axes)]
    return [*others, *(Held(part, (True, True)) for part in connected_shapes(shapely.union_all(shapes)))]


def _lengthened(line: LineString, extra: float) -> LineString:
    vertices = shapely.get_coordinates(line)
    if not line.is_closed:
        outwards = vertices[[0, -1]] - vertices[[1, -2]]
        vertices[[0, -1]] += extra * outwards / np.hypot(*outwards.T)[:, None]
    return LineString(vertices)


def singular_discs(material: Polygon, holds: Sequence[Held], radius: float, tolerance: float) -> Floats:
    """Rows of x, y and a radius up to `radius`, round the ends, corners and pins of the supports.

    An ideal support makes the stress grow without bound there, so it says nothing about the made part.
    """
    discs, near = [np.empty((0, 3))], material.buffer(tolerance)
    for held in holds:
        edge = held.shape.boundary if held.shape.area else held.shape
        places = [support_ends(material, held.shape, tolerance), shapely.get_coordinates(edge.boundary)]
        places += [ring[np.abs(turns(ring)) > CORNER_TURN] for ring in rings(held.shape)]
        length = edge.intersection(near).length
        own = min(radius, _SINGULAR_SHARE * length) if length > 4 * tolerance else radius
        discs.append(np.pad(np.vstack(places), ((0, 0), (0, 1)), constant_values=own))
    return np.vstack(discs)


def require_supports(job: Job, piece: Piece) -> Piece:
    """The same piece. Raises `OutlineError` if it just misses a support, or has none of its bolt holes."""
    rims = bolt_rims(piece.outline, piece.bolts)
    if rims and all(rim is None for rim in rims):
        raise OutlineError(
            "The drawing has no hole for any of the run's bolts, such as that at "
            f"{place(piece.bolts.centres[0])}. Keep the holes where they were, or give the job's file to "
            "hold the drawing at its supports alone.",
            np.array(piece.bolts.centres),
        )
    for gap in () if job.is_designed else gaps_to_supports(job, piece):
        if gap.length < _NEAR_MISS * job.spec.min_gap:
            raise OutlineError(
                f"The drawing misses a support by {gap.length:.3g}, at {place(gap.coords[0])}. Draw its "
                "material up to the support, or well clear of it.",
                np.array(gap.coords[0]),
            )
    return piece


def gaps_to_supports(job: Job, piece: Piece) -> list[LineString]:
    """The shortest line from each untouched support to the piece's material in the design space."""
    supports = connected_shapes(job.all_supports)
    untouched = [support for support in supports if not support.dwithin(piece.outline, piece.tolerance)]
    # A frame may touch the edge of the design space, as at an actuator's seat, and is no material in it.
    inside = piece.outline.intersection(job.space.whole(job.space.envelope).buffer(-piece.tolerance))
    return [
        shapely.shortest_line(support, piece.outline if inside.is_empty else inside) for support in untouched
    ]
