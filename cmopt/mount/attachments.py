"""The places where a part touches its supports, sorted by how a mount can hold each of them.

A *foot* is a stretch of the design domain's edge along which the part is joined to the frame. It covers a
clamped support, and the material that stands on that support and overhangs it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, LineString, Polygon
from shapely.ops import substring

from cmopt.geometry.curves import connected_shapes, pieces, smooth_runs
from cmopt.job.job import Job
from cmopt.mount.dimensions import TOLERANCE
from cmopt.problem.space import Held

_CLAMPED_RIM = 0.9
"""A hole with this share of its rim clamped is a bolt hole that the job itself draws."""
_MAIN_SIDE = 0.5
"""Of the sides on which a clamped area meets the domain's edge, those that are shorter than this share of
the longest are not joined to the frame."""
_SHORTEST_FOOT = 0.5
"""In minimum widths. A shorter stretch next to a foot is only where that foot ends at another support."""
_OVERHANG_STEP = 0.1
"""In minimum widths: the spacing at which the material beside a support is sampled."""


@dataclass(frozen=True, eq=False)
class Attachments:
    """All shapes are those of the whole part, with its mirror images."""

    feet: list[LineString]
    """Each has no corner, and runs with the design domain on its left."""
    clamped_areas: list[Polygon]
    """The part's material within the clamped supports that are areas. Bolts may go through these."""
    own_holes: list[Polygon]
    """The bolt holes that the job itself draws."""
    supports: list[Held]
    """Each area, line and pin of the job's real supports that the part touches."""

    @staticmethod
    def of(job: Job, part: Geometry, envelope: Geometry) -> Attachments:
        """`part` is the whole part, and `envelope` the whole design domain with its void regions."""
        tolerance = TOLERANCE * job.min_width
        near_part = part.buffer(tolerance)
        supports = [
            Held(shape, held.axes)
            for held in job.space.real_supports
            for shape in connected_shapes(job.space.whole(held.shape))
            if shape.intersects(near_part) and not 0 < shape.length < 10 * tolerance
        ]
        clamped = [held.shape for held in supports if all(held.axes) and held.shape.length]
        near_clamped = shapely.union_all(clamped).buffer(10 * tolerance)
        own_holes = [
            Polygon(ring)
            for piece in pieces(part)
            for ring in piece.interiors
            if ring.intersection(near_clamped).length >= _CLAMPED_RIM * ring.length
        ]
        to_mount = [shape for shape in clamped if not shapely.dwithin(shape, own_holes, 10 * tolerance).any()]
        guides = [held.shape for held in supports if not all(held.axes) and held.shape.length]
        areas = [area for shape in to_mount if shape.area for area in pieces(shape.intersection(part))]
        return Attachments(_feet(job, part, envelope, to_mount, guides), areas, own_holes, supports)


def _feet(
    job: Job, part: Geometry, envelope: Geometry, clamped: Sequence[Geometry], guides: Sequence[Geometry]
) -> list[LineString]:
    """The feet on the `clamped` supports. No foot is extended on to the `guides`, where the part slides."""
    tolerance, shortest = TOLERANCE * job.min_width, _SHORTEST_FOOT * job.min_width
    edge, near_part = envelope.boundary, part.buffer(tolerance)
    on_edge = []
    for shape in clamped:
        if not shape.area:
            on_edge.append(shape.intersection(edge.buffer(10 * tolerance)).intersection(near_part))
            continue
        sides = _stretches(
            shape.boundary.intersection(edge.buffer(tolerance)).intersection(near_part), tolerance
        )
        longest = max((side.length for side in sides), default=0.0)
        on_edge += [side for side in sides if side.length >= max(_MAIN_SIDE * longest, shortest)]
    stretches = _stretches(shapely.union_all(on_edge), tolerance)
    long_ones = [stretch for stretch in stretches if stretch.length > shortest]
    stretches = [
        stretch
        for stretch in stretches
        if stretch.length > shortest or not shapely.dwithin(stretch, long_ones, shortest).any()
    ]

    covered = edge.intersection(near_part).difference(shapely.union_all(guides).buffer(10 * tolerance))
    feet = []
    for contact in _stretches(covered, tolerance):
        contact = _with_domain_on_left(contact, envelope, job.min_width / 4)
        near_contact = contact.buffer(20 * tolerance)
        on_contact = [stretch for stretch in stretches if near_contact.covers(stretch)]
        if on_contact and not contact.is_closed:
            feet += _with_overhangs(on_contact, contact, near_part, job)
            stretches = [stretch for stretch in stretches if stretch not in on_contact]
    feet += [_with_domain_on_left(stretch, envelope, job.min_width / 4) for stretch in stretches]
    corners = shapely.extract_unique_points(part)
    return [_ending_on(foot, corners, 4 * tolerance) for foot in feet]


def _with_overhangs(
    clamped: Sequence[LineString], contact: LineString, part: Geometry, job: Job
) -> list[LineString]:
    """The `clamped` stretches of a line of `contact` with the domain's edge, extended by their overhangs.

    A neck that was only as wide as the support would be a notch under a wider member.
    """
    spans: list[list[float]] = []
    for first, last in sorted(sorted(contact.project(shapely.get_point(it, [0, -1]))) for it in clamped):
        first -= _overhang(contact, first, -1, part, job)
        last += _overhang(contact, last, 1, part, job)
        if spans and first <= spans[-1][1]:
            spans[-1][1] = max(spans[-1][1], last)
        else:
            spans.append([first, last])
    return [substring(contact, first, last) for first, last in spans]


def _overhang(contact: LineString, station: float, sign: int, part: Geometry, job: Job) -> float:
    """How far a foot continues from a `station` along the line of `contact`, forwards or (−1) backwards.

    A load spreads at about 45°, so the foot continues while the material on the edge is at least as high as
    it is far from the support. A leaf that runs along the edge therefore stays free to bend. If no more than
    a fillet is left beyond that place, the foot continues to the end of the contact.
    """
    available = contact.length - station if sign > 0 else station
    step, fillet = _OVERHANG_STEP * job.min_width, job.foot + job.fillet
    distance = 0.0
    while distance + fillet < available:
        ends = contact.interpolate(station + sign * distance + np.array([0, sign * step]))
        before, place = shapely.get_coordinates(ends) @ [1, 1j]
        top = place + 1j * sign * (place - before) / step * (distance + step)
        if not part.covers(LineString([(place.real, place.imag), (top.real, top.imag)])):
            return distance
        distance += step
    return available


def _stretches(shape: Geometry, tolerance: float) -> list[LineString]:
    """The lines of a geometry, split at their corners, without the stubs that the tolerance leaves."""
    lines = shapely.MultiLineString([it for it in connected_shapes(shape) if isinstance(it, LineString)])
    return [run for run in map(LineString, smooth_runs(lines, tolerance / 10)) if run.length > 25 * tolerance]


def _ending_on(foot: LineString, corners: Geometry, reach: float) -> LineString:
    """The foot with its ends moved on to nearby corners of the part, so that the neck has no step there."""
    vertices = shapely.get_coordinates(foot)
    for end in (0, -1):
        to_corner = shapely.shortest_line(corners, shapely.Point(vertices[end]))
        if to_corner.length < reach:
            vertices[end] = to_corner.coords[0]
    return shapely.remove_repeated_points(LineString(vertices), reach)


def _with_domain_on_left(line: LineString, envelope: Geometry, step: float) -> LineString:
    """A line on the domain's edge, reversed unless the domain lies a `step` to its left."""
    vertices = shapely.get_coordinates(line) @ [1, 1j]
    edges = np.diff(vertices)
    longest = np.abs(edges).argmax()
    left = vertices[longest] + edges[longest] * (0.5 + 1j * step / abs(edges[longest]))
    return line if shapely.contains_xy(envelope, left.real, left.imag) else line.reverse()
