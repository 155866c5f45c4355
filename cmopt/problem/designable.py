"""Refuses a job for which no part can be designed, before any search, and names the cause and the place."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.sparse.csgraph import connected_components
from shapely import Geometry

from cmopt.errors import InputError
from cmopt.geometry.curves import pieces
from cmopt.problem.half_model import stretch_beside
from cmopt.problem.job import JobSpec
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.pads import POINT_DISC, point_shapes
from cmopt.problem.setup import Setup
from cmopt.problem.space import Space, region_shape
from cmopt.wording import place, shown

_SHORTEST_MEMBER = (4.0, 1.0, 0.55)
"""The search draws no member shorter than 4 × (minimum width + fillet radius). The fillet radius is the
minimum width or 0.55 of the minimum gap, whichever is larger."""
_HARD_TO_JOIN, _IMPOSSIBLE_TO_JOIN = 8, 16
"""Groups of points that no member can join to each other. Each needs a member to one of a layout's few free
joints. Of the layouts drawn for such points in a row, at most 1 in 50 joined 8, and none joined 16."""
_NECK = 0.98
"""In minimum widths: a passage is open from this width on, so that one of just the minimum width is."""
_CORNER_REACH = 0.75
"""In minimum widths: from the centre of a disc of that diameter into a square corner, which is √2 / 2."""
_OVERLAP = 0.02
"""In minimum gaps: shapes that overlap by less only touch, as their arcs are drawn with chords."""


def require_sound_geometry(setup: Setup, space: Space) -> None:
    """Refuse prescribed material that would fuse a half model's halves, or that no member can reach."""
    for line in space.mirrors:
        _require_halves_apart(setup, space, line)
    _require_connected(setup, space)


def _require_halves_apart(setup: Setup, space: Space, line: MirrorLine) -> None:
    job, across = _job(setup), "xy"[line.axis]
    named_line, half_gap = f"the line of symmetry {across} = {line.position:g}", job.min_gap / 2
    shapes = point_shapes(job, space.pads, space.allowed)
    travels = np.abs(setup.desired(setup.fine_poses())).max(axis=0)
    for dof, travel in zip(setup.dofs, travels, strict=True):
        if dof.point in job.carried:
            continue
        at, vertices = job.places[dof.point], shapely.get_coordinates(shapes[dof.point])
        clearance = line.clearance(vertices).min(initial=np.inf)
        if dof.axis != line.axis or clearance >= half_gap - _OVERLAP * job.min_gap:
            continue
        if travel or line.clearance(at) <= space.hair:
            reach = line.clearance(vertices).max() - line.clearance(at)
            raise InputError(
                f"point {shown(dof.point)}.{across}: the point, at {place(at)}, is given a motion across "
                f"{named_line}, but its material comes within half of the minimum gap of that line, so the "
                f"two halves would be fused there. Move it at least {reach + half_gap:.3g} from the line. If "
                f"the halves are to be joined there, take out its {across}."
            )
    slots = space.allowed.difference(space.room).buffer(-_OVERLAP * job.min_gap)
    for body in pieces(shapely.union_all([space.solid, *shapes.values()])):
        overlap = body.intersection(slots).intersection(stretch_beside(line, body).buffer(half_gap))
        if overlap.area:
            raise InputError(
                f"{_named(setup, overlap, shapes, space)} comes within half of the minimum gap of "
                f"{named_line} near {_somewhere_in(overlap)}, where there are no rollers, so the two halves "
                f"would be fused there. Keep it {half_gap:.3g} from the line. If the halves are to be joined "
                "there, extend the rollers along it."
            )


def _require_connected(setup: Setup, space: Space) -> None:
    """Members of the minimum width must be able to join all points, solid regions and the ground."""
    job = _job(setup)
    width, shapes = job.min_thickness, point_shapes(job, space.pads, space.room)
    for name, shape in shapes.items():
        if not shape.dwithin(shapely.Point(job.places[name]), width):
            raise InputError(
                f"point {shown(name)}: {place(job.places[name])} lies inside a void region or outside the "
                "design space. Move the point, or shrink the region."
            )
    bodies = pieces(shapely.union_all([space.solid, *shapes.values()]))
    # Where the centre line of a member can run. A passage along a line of symmetry is twice as wide.
    passages = pieces(space.share_of(space.whole(space.room).buffer(-_NECK * width / 2)))
    reached = [_reached_from(passage, space.room, width) for passage in passages]
    links = np.zeros((len(bodies) + len(reached),) * 2, dtype=bool)
    for number, area in enumerate(reached, start=len(bodies)):
        links[number, : len(bodies)] = shapely.intersects(area, bodies)
    labels = connected_components(links, directed=False)[1]

    driven = job.carrier_of(setup.dofs[job.driven[0]].point)
    own = labels[np.argmin(shapely.distance(shapely.Point(job.places[driven]), bodies))]
    cause = (
        f"by {"the actuator's way to its flat, " * bool(space.ways)}void regions, holes or necks narrower "
        f"than the minimum width of {width:g}. Leave room for a link"
    )
    for body, label in zip(bodies, labels, strict=False):
        if label != own:
            raise InputError(
                f"{_named(setup, body, shapes, space)} near {_somewhere_in(body)} is cut off from point "
                f"{shown(driven)} {cause}, or take it out."
            )
    part = shapely.union_all(
        [it for it, label in zip([*bodies, *reached], labels, strict=True) if label == own]
    )
    targets = [("the supports", [held.shape for held in space.real_supports])] * bool(space.real_supports)
    targets += [("the rollers of its line of symmetry", [space.held_on(line)]) for line in space.mirrors]
    for words, supports in targets:
        if not shapely.dwithin(part, supports, 10 * space.hair).any():
            raise InputError(
                f"point {shown(driven)}: at {place(job.places[driven])}, it is cut off from {words} {cause}."
            )


def _reached_from(passage: Geometry, room: Geometry, width: float) -> Geometry:
    """The part of the room that members along a passage can fill, without leaping a thin void."""
    near = pieces(passage.buffer(_CORNER_REACH * width).intersection(room))
    return shapely.union_all([piece for piece in near if piece.intersects(passage)])


def check_point_spacing(job: JobSpec, space: Space) -> list[str]:
    """Warn of bare points that are too close together for members to join them, and refuse too many such."""
    lengths, fillet_over_width, fillet_over_gap = _SHORTEST_MEMBER
    width = job.min_thickness
    shortest = lengths * (width + max(fillet_over_width * width, fillet_over_gap * job.min_gap))
    bare = {name: at for name, at in job.places.items() if not space.solid.dwithin(shapely.Point(at), width)}
    if len(bare) < _HARD_TO_JOIN:
        return []
    places = np.array(list(bare.values()))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    joinable = distances >= shortest
    for first, second in np.argwhere(joinable):
        # A member cannot pass through a third point.
        passed = shapely.dwithin(shapely.LineString(places[[first, second]]), shapely.points(places), width)
        joinable[first, second] = passed.sum() == 2
    groups = connected_components(joinable, directed=False)[0]
    if groups < _HARD_TO_JOIN:
        return []
    np.fill_diagonal(distances, np.inf)
    one, other = (list(bare)[number] for number in divmod(int(distances.argmin()), len(places)))
    fault = f"{groups} points lie too close to their neighbours for a member to join them"
    detail = (
        f"The shortest member is {shortest:.3g} long, and {shown(one)} at {place(bare[one])} is "
        f"{distances.min():.3g} from {shown(other)}. Use fewer points, or put those that move together on "
        'one [[region]] with keep = "solid".'
    )
    if groups >= _IMPOSSIBLE_TO_JOIN:
        raise InputError(f"point: {fault}, so no beam layout can reach them all. {detail}")
    return [f"{fault}, so the search may find no beam layout. {detail}"]


def _named(setup: Setup, shape: Geometry, points: dict[str, Geometry], space: Space) -> str:
    """The key of the solid region or the point that has the most material in a shape, and what it is."""
    padded = {pad.point for pad in space.pads}
    owners = {
        f"region[{number}]: this solid region": region_shape(region, setup)
        for number, region in enumerate(setup.problem.regions, start=1)
        if region.keep == "solid"
    }
    radius = POINT_DISC * _job(setup).min_thickness
    for name, material in points.items():
        owners[f"point {shown(name)}: its {'pad' if name in padded else f'disc of radius {radius:.3g}'}"] = (
            material
        )
    return max(owners, key=lambda words: owners[words].intersection(shape).area)


def _somewhere_in(shape: Geometry) -> str:
    return place(shape.point_on_surface().coords[0], digits=4)


def _job(setup: Setup) -> JobSpec:
    assert setup.job is not None
    return setup.job
