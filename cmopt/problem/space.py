"""A job's design space as exact shapes, which owe nothing to the mesh unless a mesh file gives them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.cover import covered_by, spanned_by
from cmopt.geometry.curves import pieces
from cmopt.problem.design_space import outline_polygon
from cmopt.problem.job import JobSpec
from cmopt.problem.job_symmetry import MotionImage, job_symmetry
from cmopt.problem.mirror import MirrorLine, Reflection, mirror_lines
from cmopt.problem.pads import Pad, pads_of, require_room
from cmopt.problem.selection import select_cells, select_nodes
from cmopt.problem.setup import Setup
from cmopt.problem.shapes import Selection, Support

_ARC_STEPS = 24
"""Chords in a quarter of a circle."""
_HAIR = 1e-5
"""Of the space's size: places closer than this are one place."""
_CIRCLE_SLACK = 0.01
"""Of its radius: how far the chords of a drawn hole may lie from the circle that holds it."""


@dataclass(frozen=True, eq=False)
class Held:
    """The areas, lines and pins of the space that are fixed in the same directions."""

    shape: Geometry
    axes: tuple[bool, bool]


@dataclass(frozen=True, eq=False)
class Space:
    envelope: Geometry
    """The design space with its void regions."""
    room: Geometry
    """The design space less the void regions."""
    solid: Geometry
    """The solid regions and the pads."""
    pads: tuple[Pad, ...]
    """The envelope and the room have grown to hold them."""
    supports: tuple[Held, ...]
    """The job's own, and a hand tool's holds."""
    holds: tuple[Held, ...]
    """The pins at a hand tool's points. They are no ground: members neither avoid them nor end on them."""
    mirrors: tuple[MirrorLine, ...]
    """The lines of symmetry of a half or quarter model."""
    symmetry: Reflection | None
    """A line through the middle of the space about which the job, and so its part, is symmetric."""
    image: MotionImage | None = None
    """What that line does to the motion."""

    @staticmethod
    def of(setup: Setup) -> Space:
        problem, mesh = setup.problem, setup.mesh
        assert setup.job is not None
        kept: dict[str, list[Geometry]] = {"solid": [], "void": []}
        for region in problem.regions:
            kept[region.keep].append(drawn(region) or covered_by(mesh, select_cells(region, mesh, "region")))
        whole = outline_polygon(problem.domain, problem.units) if problem.domain.outline else None
        envelope = whole or covered_by(mesh, np.arange(len(mesh.cells)))
        room = envelope.difference(shapely.union_all(kept["void"]))
        supports = supports_on(setup, room)
        solid = shapely.union_all(pieces(shapely.union_all(kept["solid"]).intersection(room)))
        holds = tuple(
            Held(shapely.Point(setup.job.places[hold.point]), (hold.axis == 0, hold.axis == 1))
            for hold in setup.holds
        )
        # A point on a side's rollers shows that the side is a line of symmetry, however short they are.
        on_rollers = any(setup.fixed[dof.node].any() for dof in (*setup.dofs, *setup.holds))
        mirrors = mirror_lines(setup, is_half=on_rollers)
        space = Space(envelope, room, solid, (), (*supports, *holds), holds, mirrors, None)
        if pads := pads_of(problem, setup.job):
            space = space._with_pads(pads, setup.job, shapely.union_all(kept["void"]))
        stated = {held.axes: held.shape for held in space.stated}
        symmetry, image = job_symmetry(setup, space.room, space.solid, stated, is_whole=not mirrors)
        return replace(space, symmetry=symmetry, image=image)

    def _with_pads(self, pads: tuple[Pad, ...], job: JobSpec, voids: Geometry) -> Space:
        real = [
            part
            for held in self.stated
            for part in shapely.get_parts(held.shape)
            if all(held.axes) or not self.is_on_a_mirror(shapely.get_coordinates(part))
        ]
        windows = [shapely.Polygon(ring) for piece in pieces(self.envelope) for ring in piece.interiors]
        require_room(
            pads,
            job,
            shapely.union_all(real),
            shapely.union_all([voids, *windows]),
            self.mirrors,
            self.extent,
        )
        added = self.share_of(shapely.union_all([pad.shape for pad in pads]))
        supports = list(self.supports)
        for line in self.mirrors:
            # The rollers go on along a pad that reaches beyond them.
            for number, held in enumerate(self.stated):
                if held.axes == (line.axis == 0, line.axis == 1):
                    rollers = held.shape.union(added.intersection(self.cut(line, added)))
                    is_lines = isinstance(rollers, shapely.MultiLineString)
                    supports[number] = Held(shapely.line_merge(rollers) if is_lines else rollers, held.axes)
        envelope, room, solid = (shape.union(added) for shape in (self.envelope, self.room, self.solid))
        return replace(self, envelope=envelope, room=room, solid=solid, pads=pads, supports=tuple(supports))

    @property
    def stated(self) -> tuple[Held, ...]:
        """The supports that the job itself gives."""
        return self.supports[: len(self.supports) - len(self.holds)]

    @cached_property
    def extent(self) -> float:
        left, bottom, right, top = self.room.bounds
        return float(max(right - left, top - bottom))

    @property
    def hair(self) -> float:
        return _HAIR * self.extent

    @cached_property
    def ground(self) -> Geometry:
        """All that is clamped, but for pins."""
        clamped = [held.shape for held in self.supports if all(held.axes)]
        return shapely.union_all([part for part in shapely.get_parts(clamped) if part.length > 0])

    def whole(self, shape: Geometry) -> Geometry:
        """A shape of the model joined to its mirror images."""
        for line in self.mirrors:
            shape = shapely.union_all([shape, shapely.transform(shape, line.reflect)])
        return shape

    def share_of(self, shape: Geometry) -> Geometry:
        """What lies on the model's side of the mirror lines."""
        if shape.is_empty or not self.mirrors:
            return shape
        bounds = np.reshape(shapely.total_bounds([shape, self.envelope]), (2, 2))
        bounds += self.extent * np.array([[-1], [1]])
        for line in self.mirrors:
            bounds[int(line.side < 0), line.axis] = line.position
        return shape.intersection(shapely.box(*bounds.ravel()))

    @staticmethod
    def cut(line: MirrorLine, shape: Geometry) -> Geometry:
        """The stretch of a mirror line that runs beside a shape."""
        ends = np.reshape(shape.bounds, (2, 2))
        ends[:, line.axis] = line.position
        return shapely.LineString(ends)

    def is_on_a_mirror(self, vertices: Floats) -> bool:
        return any((line.clearance(vertices) <= 10 * self.hair).all() for line in self.mirrors)

    def on_mirrors(self, place: Floats) -> int:
        """A bit for each mirror line that a place lies on."""
        return sum(1 << n for n, line in enumerate(self.mirrors) if abs(line.clearance(place)) <= self.hair)


def drawn(selection: Selection) -> Geometry | None:
    """A box, circle or polygon. The chords that stand for a circle lie outside it, so a bolt still fits."""
    if selection.circle is not None:
        radius = selection.circle.radius / np.cos(np.pi / 4 / _ARC_STEPS)
        return shapely.Point(selection.circle.centre).buffer(radius, quad_segs=_ARC_STEPS)
    if selection.box is not None:
        (x0, y0), (x1, y1) = selection.box
        return shapely.MultiPoint([(x0, y0), (x1, y0), (x1, y1), (x0, y1)]).convex_hull
    return shapely.Polygon(selection.polygon) if selection.polygon else None


def supports_on(setup: Setup, shape: Geometry) -> tuple[Held, ...]:
    """The job's stated supports as they lie on a polygon: one `Held` for each set of fixed directions.

    Each holds the polygon's areas within the supports, the stretches of its rim along them, and the lines and
    pins inside it. Supports that miss the polygon are left out.
    """
    by_axes: dict[tuple[bool, bool], list[Geometry]] = {}
    for support in setup.problem.supports:
        by_axes.setdefault(("x" in support.fix, "y" in support.fix), []).append(_held(support, setup, shape))
    merged = (Held(shapely.union_all(parts), axes) for axes, parts in sorted(by_axes.items()))
    return tuple(held for held in merged if not held.shape.is_empty)


def _held(support: Support, setup: Setup, room: Geometry) -> Geometry:
    mesh, shape = setup.mesh, drawn(support)
    hair = _HAIR * mesh.extent
    if shape is None:
        nodes = np.zeros(len(mesh.nodes), dtype=bool)
        nodes[select_nodes(support, mesh, "support")] = True
        shape, slack = spanned_by(mesh, nodes), hair
    else:
        slack = _CIRCLE_SLACK * support.circle.radius if support.circle else hair
    if isinstance(shape, shapely.Point) and 0 < shape.distance(room) <= slack:
        return shapely.get_point(shapely.shortest_line(room, shape), 0)  # rounding put the pin off the rim
    inside = shape.intersection(room)
    areas = shapely.union_all([piece for piece in pieces(inside) if not piece.buffer(-slack).is_empty])
    rim = shapely.line_merge(
        room.boundary.intersection(shape.buffer(slack)).difference(areas.buffer(2 * slack))
    )
    lines = [shapely.simplify(line, 2 * hair) for line in shapely.get_parts(rim) if line.length > 5 * slack]
    # What lies along the rim of the space is taken from that rim, so that the two agree exactly.
    rest = inside.difference(shapely.union_all([areas, *lines]).buffer(3 * slack))
    return shapely.union_all([areas, *(_trimmed(line, room, 3 * hair) for line in lines), rest])


def _trimmed(line: Geometry, room: Geometry, hair: float) -> Geometry:
    """The line with its ends on the corners of the space that they reach round."""
    return shapely.snap(line, shapely.extract_unique_points(room), hair) if not line.is_closed else line
