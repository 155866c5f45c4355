"""The outline of a frame: its members, pads, feet and solid regions, joined with fillets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from shapely import Geometry, Polygon
from shapely.ops import substring

from cmopt.arrays import Floats
from cmopt.geometry.curves import pieces
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.interference import fillets_without_webs, flexible_parts
from cmopt.sizing.layout import BeamLayout

_SAMPLES, _BURIED_SAMPLES = 96, 24
"""Along a member's free length and each buried end, before the outline is thinned."""
_ARC_STEPS = 12
"""In a quarter of a fillet. Its corners then raise the stress by less than the mesh resolves."""
_CREASE = 0.006
"""In fillet radii: a fillet that would add less depth is within the error of its own chords."""
_CHORD_ERROR = 5e-4
"""In walls. A leaf's stiffness changes by three times as much."""


def outline_of(domain: DesignDomain, layout: BeamLayout, buried: Floats) -> Polygon:
    """The model's share of the part: a half model's half. `buried` is the beam model's."""
    space = domain.space
    own = range(len(domain.core.ends), len(layout.ends))
    widest = np.full(len(layout.places), np.inf)
    for pad in space.pads:
        widest[shapely.intersects_xy(pad.shape, *layout.places.T)] = min(pad.size)
    padded = {pad.point for pad in space.pads}
    bare = [place for name, place in domain.spec.places.items() if name not in padded]
    shapes = [
        *(_member(layout, member, buried[member], widest[layout.ends[member]]) for member in own),
        *(shapely.Point(place).buffer(domain.pad, quad_segs=_ARC_STEPS) for place in bare),
        *_feet(domain, layout, buried),
        space.solid,
    ]
    flexible = flexible_parts(domain, layout, buried)
    part = max(
        pieces(filleted(domain, shapely.union_all(shapes).intersection(space.room), flexible)),
        key=lambda piece: -piece.distance(shapely.Point(domain.points[0])),
    )
    holes = [hole for hole in part.interiors if Polygon(hole).area > (domain.min_width / 10) ** 2]
    return shapely.orient_polygons(Polygon(part.exterior, holes).simplify(_CHORD_ERROR * domain.min_width))


def filleted(domain: DesignDomain, share: Geometry, flexible: Sequence[Geometry] = ()) -> Geometry:
    """The fillets are drawn on the whole part, so that those on a line of symmetry are round too.

    Shapely's offsets skip small details, and not alike on both sides of such a line. Where that leaves a
    crease on it, a second pass rounds that. No fillet may stiffen the `flexible` parts of the members.
    """
    space = domain.space
    must_bend = space.whole(shapely.union_all(flexible))

    def closing(shape: Geometry, radius: float) -> Geometry:
        grown = shape.buffer(radius, quad_segs=_ARC_STEPS, join_style="mitre", mitre_limit=2)
        return shapely.union_all([shape, grown.buffer(-radius, quad_segs=_ARC_STEPS)])

    def closed(share: Geometry) -> Geometry:
        whole = fillets_without_webs(space.whole(share), domain.fillet, must_bend, closing)
        return whole.intersection(space.room)

    once = closed(share)
    if not space.mirrors:
        return once
    twice = closed(once)
    added = shapely.get_coordinates(twice.difference(once.buffer(_CREASE * domain.fillet)))
    return twice if any((line.clearance(added) <= space.hair).any() for line in space.mirrors) else once


def _member(layout: BeamLayout, member: int, buried: Floats, widest: Floats) -> Geometry:
    """It narrows within its joints to the `widest` that each end may be, so as not to break a pad's face."""
    free = np.linspace(0, 1, _SAMPLES)
    along = np.concatenate(
        [
            np.linspace(0, buried[0], _BURIED_SAMPLES + 1)[:-1],
            buried[0] + free * (1 - buried.sum()),
            np.linspace(1 - buried[1], 1, _BURIED_SAMPLES + 1)[1:],
        ]
    )
    radii = layout.widths(member, np.pad(free, _BURIED_SAMPLES, mode="edge"))[:, None] / 2
    for end, width in zip((radii, radii[::-1]), widest, strict=True):
        if width < 2 * end[0, 0]:
            end[:_BURIED_SAMPLES] = np.linspace(width / 2, end[0], _BURIED_SAMPLES, endpoint=False)
    line = layout.centreline(member, along)
    ahead = layout.centreline(member, along + 1e-6) - line
    across = radii * ahead[:, ::-1] * [-1, 1] / np.hypot(*ahead.T)[:, None]
    body = shapely.make_valid(Polygon(np.vstack([line + across, (line - across)[::-1]])), method="structure")
    caps = shapely.buffer(shapely.points(line[[0, -1]]), radii[[0, -1], 0], quad_segs=_ARC_STEPS)
    return shapely.union_all([body, *caps])


def _feet(domain: DesignDomain, layout: BeamLayout, buried: Floats) -> Iterator[Geometry]:
    """A strip along each support that is used, long enough for its members' fillets."""
    for number in domain.anchor_rails:
        rail, reaches = domain.rails[number], []
        for member, end in np.argwhere(layout.rails[layout.ends] == number).tolist():
            start, other = layout.places[layout.ends[member, [end, 1 - end]]]
            width = layout.widths(member, np.array([float(end)]))[0]
            station, reach = rail.station_of(start), width / 2 + domain.fillet + domain.min_width
            # A member that leans has its fillet further along.
            lean = (
                (other - start)
                / np.hypot(*(other - start))
                * (buried[member, end] * np.hypot(*(other - start)) + reach)
            )
            leaning = station + lean @ rail.at(station)[1][:2]
            reaches.append((min(station, leaning) - reach, max(station, leaning) + reach))
        if not reaches or not rail.foot:
            continue
        if not rail.length:
            yield rail.shape.buffer(domain.pad, quad_segs=_ARC_STEPS)
        elif rail.closed:
            yield rail.shape.buffer(rail.foot, quad_segs=_ARC_STEPS)
        else:
            # Feet on rollers slide apart from each other, and those on the ground stand on one base.
            spans = [(np.min(reaches), np.max(reaches))] if all(rail.held) else reaches
            for low, high in np.clip(spans, 0, rail.length):
                yield substring(rail.shape, low, high).buffer(
                    rail.foot, quad_segs=_ARC_STEPS, cap_style="flat"
                )
        yield from (
            area.buffer(rail.foot, quad_segs=_ARC_STEPS)
            for area in pieces(domain.obstacles)
            if area.dwithin(rail.shape, domain.space.hair)
        )
