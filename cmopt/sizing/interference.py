"""Keeps the drawn part the same mechanism as its beam layout.

The beam model joins members only at their joints. Its clearances are penalties, which a hard job makes the
optimiser violate a little, and they are measured on straight links, which a curved member bulges past. If the
drawing joined two members anywhere else, it would lock a motion that the beam model counts on, and the error
of the path could be a hundred times the estimate.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.curves import pieces
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.layout import BOWS, BeamLayout

_SAMPLES = 96
"""Along a member's flexible length."""
_JOINT_REACH = 1.5
"""Times a rigid end zone: how far a joint's fillets may reach. Members that curve towards each other, as far
as the beam model lets them, merge for about a third longer than straight ones."""
_SMALLER_RADII = (0.85, 0.7, 0.5, 0.25)
"""Of the fillet radius: those that are tried in turn where the full one would leave a web."""
_SKIN = 0.006
"""In fillet radii. A thinner layer of added material is only the error of the offsets' chords."""
_FILLET_TAIL = 0.2
"""In fillet radii: how far a fillet runs on within that layer, which is about √(2 `_SKIN`)."""
_CLEAR_DEPTH = 0.1
"""In fillet radii. Only added material beyond this depth tells a web from a fillet, whose tail is ragged."""
_LEAST_WEB = 0.25
"""In fillet radii squared. Less material, about that of a right-angled fillet, only rounds a bend."""
_UNCUT_WIDTH = 0.5
"""The middle share of a member's width that must lie in the design domain. Small cuts can be corrected."""


def flexible_parts(
    domain: DesignDomain, layout: BeamLayout, buried: Floats, width_share: float = 1.0
) -> list[Geometry]:
    """The material of each designed member beyond the reach of its joints' fillets. It may be empty.

    `buried` (members × 2) holds the beam model's rigid end zones, as shares of each span. `width_share`
    narrows the members about their centrelines.
    """
    spans = np.linalg.norm(np.diff(layout.places[layout.ends], axis=1), axis=2)
    reach = np.zeros(len(layout.places))
    np.maximum.at(reach, layout.ends, _JOINT_REACH * buried * spans + np.exp(layout.shapes[:, [BOWS, -1]]))
    joints = shapely.buffer(shapely.points(layout.places), reach + 2 * domain.fillet)
    parts, shares = [], np.linspace(0, 1, _SAMPLES)
    for member in range(len(domain.core.ends), len(layout.ends)):
        line = layout.centreline(member, buried[member, 0] + shares * (1 - buried[member].sum()))
        tangents = np.gradient(line, axis=0)
        radii = width_share * layout.widths(member, shares) / 2
        across = tangents[:, ::-1] * [-1, 1] * (radii / np.hypot(*tangents.T))[:, None]
        body = shapely.Polygon(np.vstack([line + across, (line - across)[::-1]]))
        near_joints = shapely.union_all(joints[layout.ends[member]])
        parts.append(shapely.make_valid(body, method="structure").difference(near_joints))
    return parts


def fillets_without_webs(
    shape: Geometry,
    radius: float,
    closing: Callable[[Geometry, float], Geometry],
    flexible: Geometry,
    fixed: Geometry,
) -> Geometry:
    """`closing(shape, radius)`, but with a smaller radius wherever that would leave a web.

    A closing rounds inside corners by filling all that a disc cannot reach, so it also fills narrow gaps. The
    filling is a web if it bridges a gap, and so has two free edges, or if it stiffens `flexible` material.
    A filling that touches only material within the area `fixed` locks nothing, and stays.
    """
    closed = closing(shape, radius)
    covered, near = shape.buffer(_SKIN * radius), shape.buffer(_CLEAR_DEPTH * radius)
    moving = shape.difference(fixed)

    def is_web(filling: Geometry) -> bool:
        if not filling.dwithin(moving, 2 * _SKIN * radius):
            return False
        free_edges = shapely.get_num_geometries(shapely.line_merge(filling.boundary.difference(near)))
        return bool(free_edges > 1 or filling.difference(near).dwithin(flexible, 2 * _CLEAR_DEPTH * radius))

    for share in _SMALLER_RADII:
        fillings = pieces(closed.difference(covered))
        webs = [it for it in fillings if it.area > _LEAST_WEB * (share * radius) ** 2 and is_web(it)]
        if not webs:
            break
        redrawn = shapely.union_all(webs).buffer(_FILLET_TAIL * radius)
        closed = closed.difference(redrawn.difference(closing(shape, share * radius)))
    return closed


def has_interference(domain: DesignDomain, layout: BeamLayout, buried: Floats) -> bool:
    """Whether a member, away from its joints, overlaps other material or is cut by the domain's boundary.

    No choice of fillets draws such a layout as the beam model sees it. `buried` is as for `flexible_parts`.
    """
    space = domain.space
    parts, middles = (flexible_parts(domain, layout, buried, share) for share in (1.0, _UNCUT_WIDTH))
    room, regions = space.whole(space.room).buffer(space.hair), pieces(space.solid)
    for number, ends in enumerate(layout.places[layout.ends[len(domain.core.ends) :]]):
        joints, edge = shapely.multipoints(ends), shapely.get_coordinates(parts[number])
        others = [*parts[:number], *(it for it in regions if not it.dwithin(joints, domain.min_width))]
        meets_its_image = any(
            (line.clearance(edge) < 0).any() and (line.clearance(ends) > space.hair).any()
            for line in space.mirrors
        )
        is_cut = not middles[number].difference(room).is_empty
        if meets_its_image or is_cut or any(parts[number].intersects(other) for other in others):
            return True
    return False
