"""A job's design domain as exact shapes. They do not depend on the mesh, unless a mesh file gives them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.cover import covered_by, spanned_by
from cmopt.geometry.curves import holes_of, pieces
from cmopt.geometry.mesh import QuadMesh
from cmopt.problem.access import AccessWay, Scene, access_way
from cmopt.problem.actuator import Actuator, Fitting, actuators_of
from cmopt.problem.design_space import outline_polygon
from cmopt.problem.half_model import seams, slots, stretch_beside
from cmopt.problem.job import JobSpec
from cmopt.problem.job_symmetry import MotionImage, job_symmetry
from cmopt.problem.mirror import MirrorLine, Reflection, mirror_lines
from cmopt.problem.pads import Pad, pads_of, point_shapes, require_makeable, require_room, require_wide_flat
from cmopt.problem.selection import select_cells, select_nodes
from cmopt.problem.setup import Purpose, Setup
from cmopt.problem.shapes import Region, Selection, Support

_ARC_STEPS = 24
"""Chords in a quarter of a circle."""
_SAME_PLACE = 1e-5
"""As a share of the design domain's longer side: places closer than this are one place."""
_ON_THE_LINE = 10
"""In multiples of that distance: a vertex of an outline this near a line of symmetry lies on it."""
_CIRCLE_SLACK = 0.01
"""As a share of its radius: how far the chords of a drawn hole may lie from the circle that holds it."""


@dataclass(frozen=True, eq=False)
class Held:
    """The areas, lines and pins that are fixed in the same directions."""

    shape: Geometry
    axes: tuple[bool, bool]
    """Whether x is fixed, and whether y is."""


@dataclass(frozen=True, eq=False)
class Space:
    """The design domain with its regions, pads and supports. Of a half model, it is the modelled half."""

    envelope: Geometry
    """The design domain, void regions included, and grown to hold the pads."""
    allowed: Geometry
    """The envelope less the void regions: where material may be as the part moves."""
    room: Geometry
    """Where material may be designed. That is `allowed`, less `access`, and less half of the minimum gap
    along those stretches of a line of symmetry that have no rollers, so that the halves are not fused."""
    solid: Geometry
    """The solid regions and the pads."""
    pads: tuple[Pad, ...]
    supports: tuple[Held, ...]
    """The job's stated supports, followed by a hand tool's holds."""
    holds: tuple[Held, ...]
    """The pins at a hand tool's points. They are no ground: members neither avoid them nor end on them."""
    mirrors: tuple[MirrorLine, ...]
    """The lines of symmetry of a half or quarter model."""
    symmetry: Reflection | None = None
    """A line through the middle of the domain about which the job, and so its part, is symmetric."""
    image: MotionImage | None = None
    """What the reflection in that line does to the motion."""
    ways: tuple[AccessWay, ...] = ()
    """The way to the flat of each actuator that needs one, without mirror images. A drawing has none."""

    @staticmethod
    def of(setup: Setup) -> Space:
        """Raises `InputError` if a pad cannot be made, has no room or cannot be reached by its actuator,
        unless the set-up is for a drawing."""
        problem, mesh, job = setup.problem, setup.mesh, setup.job
        assert job is not None
        voids, solid = (
            shapely.union_all([region_shape(it, setup) for it in problem.regions if it.keep == keep])
            for keep in ("void", "solid")
        )
        outline = outline_polygon(problem.domain, problem.units) if problem.domain.outline else None
        envelope = outline or covered_by(mesh, np.arange(len(mesh.cells)))
        room = envelope.difference(voids)
        solid = shapely.union_all(pieces(solid.intersection(room)))
        holds = tuple(
            Held(shapely.Point(job.places[hold.point]), (hold.axis == 0, hold.axis == 1))
            for hold in setup.holds
        )
        # A point on a side's rollers shows that the side is a line of symmetry, however short they are.
        on_rollers = any(setup.fixed[node].any() for node in setup.point_nodes.values())
        mirrors = mirror_lines(setup, is_half=on_rollers)
        supports = (*supports_on(setup, room), *holds)
        space = Space(envelope, room, room, solid, pads_of(setup), supports, holds, mirrors)
        is_drawing = setup.purpose is Purpose.DRAWING
        if space.pads:
            if not is_drawing:
                space._check_pads(job, voids)
            space = space._with_pads_added(may_grow=problem.domain.has_shape)
        for line in mirrors:
            space = space._with_seams_on_rollers(setup, job, line)
            if not is_drawing:
                space = space._with_slots(line, job.min_gap)
        stated = {held.axes: held.shape for held in space.stated}
        symmetry, image = job_symmetry(setup, space.room, space.solid, stated, is_whole=not mirrors)
        space = replace(space, symmetry=symmetry, image=image)
        return space if is_drawing else space._with_access(setup, job)

    def _check_pads(self, job: JobSpec, voids: Geometry) -> None:
        require_makeable(self.pads, job)
        holes = holes_of(self.envelope)
        ground = shapely.union_all([held.shape for held in self.real_supports])
        require_room(self.pads, job, ground, shapely.union_all([voids, *holes]), self.mirrors, self.extent)

    def _with_pads_added(self, may_grow: bool) -> Space:
        """With the pads in the solid. The domain grows to hold them, or else they are clipped to it."""
        added = self.share_of(shapely.union_all([pad.shape for pad in self.pads]))
        if not may_grow:
            return replace(
                self, solid=shapely.union_all([self.solid, *pieces(added.intersection(self.room))])
            )
        envelope, room, solid = (shape.union(added) for shape in (self.envelope, self.room, self.solid))
        return replace(self, envelope=envelope, allowed=room, room=room, solid=solid)

    def _with_seams_on_rollers(self, setup: Setup, job: JobSpec, line: MirrorLine) -> Space:
        """With the rollers extended along the prescribed material that joins the halves beyond them."""
        bodies = shapely.union_all([self.solid, *point_shapes(job, self.pads, self.allowed).values()])
        added = list(seams(setup, line, bodies, self.held_on(line), 10 * self.hair))
        supports = list(self.supports)
        for number, held in enumerate(self.stated):
            if added and held.axes == _held_by_rollers(line):
                rollers = shapely.union_all([held.shape, *added])
                is_lines = isinstance(rollers, shapely.MultiLineString)
                supports[number] = Held(shapely.line_merge(rollers) if is_lines else rollers, held.axes)
        return replace(self, supports=tuple(supports))

    def _with_slots(self, line: MirrorLine, gap: float) -> Space:
        cut = slots(line, self.room, self.held_on(line), gap, 10 * self.hair)
        return self if cut.is_empty else replace(self, room=self.room.difference(cut))

    def _with_access(self, setup: Setup, job: JobSpec) -> Space:
        """With a way to each actuator's flat, in which no material may be designed."""
        actuators = [it for it in actuators_of(setup) if it.fitting is Fitting.FLAT]
        if not actuators:
            return self
        pads, scene = {pad.point: pad for pad in self.pads}, self._scene(setup, job)
        for actuator in actuators:
            require_wide_flat(pads[actuator.point], actuator)
        # A point that is moved rigidly in both x and y is fixed to one stage, which needs only one way.
        groups: dict[object, list[Actuator]] = {}
        for actuator in actuators:
            groups.setdefault(actuator if actuator.push else actuator.point, []).append(actuator)
        ways = tuple(access_way(group, pads[group[0].point], scene, job) for group in groups.values())
        space = replace(self, ways=ways)
        return replace(space, room=shapely.union_all(pieces(self.room.difference(space.access))))

    def _scene(self, setup: Setup, job: JobSpec) -> Scene:
        envelope = self.whole(self.envelope)
        filled = shapely.union_all([shapely.Polygon(piece.exterior) for piece in pieces(envelope)])
        points = point_shapes(job, self.pads, self.allowed)
        fixed_regions = [
            region
            for region in pieces(self.solid)
            if region.dwithin(self.ground, 10 * self.hair)
            and not region.dwithin(shapely.multipoints(list(job.places.values())), 10 * self.hair)
        ]
        # Unlike `self.supports`, these run on through the void regions, where an actuator may stand on them.
        on_envelope = replace(self, supports=supports_on(setup, self.envelope), holds=())
        others = shapely.union_all([held.shape for held in on_envelope.real_supports])
        voids = filled.difference(self.whole(self.allowed))
        ground = self.whole(shapely.union_all([on_envelope.ground, *fixed_regions]))
        return Scene(
            envelope=filled,
            voids=voids,
            solid=self.whole(self.solid),
            points={name: self.whole(shape) for name, shape in points.items()},
            ground=ground.difference(voids.buffer(-self.hair / 100, join_style="mitre")),
            other_supports=self.whole(others.difference(on_envelope.ground)),
        )

    @cached_property
    def access(self) -> Geometry:
        """The strips of the design domain that the actuators' ways take. It is empty if there are none."""
        strips = self.symmetric(shapely.union_all([way.strip(0, way.length) for way in self.ways]))
        return shapely.union_all(pieces(strips.intersection(self.envelope).difference(self.solid)))

    def symmetric(self, shape: Geometry) -> Geometry:
        """The modelled share of a shape and of its images in all of the job's lines of symmetry."""
        if self.symmetry:
            shape = shapely.union_all([shape, shapely.transform(shape, self.symmetry.reflect)])
        return self.share_of(self.whole(shape))

    @property
    def stated(self) -> tuple[Held, ...]:
        """The supports that the job itself gives, the rollers of its lines of symmetry included."""
        return self.supports[: len(self.supports) - len(self.holds)]

    @cached_property
    def real_supports(self) -> tuple[Held, ...]:
        """The stated supports that the whole part has: all but the rollers that stand for its other half."""
        real = []
        for held in self.stated:
            shape = held.shape
            for line in self.mirrors:
                if held.axes == _held_by_rollers(line) and not shape.is_empty:
                    band = stretch_beside(line, shape, self.hair).buffer(10 * self.hair)
                    parts = shapely.get_parts(shape)
                    shape = shapely.union_all([it if it.area else it.difference(band) for it in parts])
            if not shape.is_empty:
                real.append(Held(shape, held.axes))
        return tuple(real)

    def held_on(self, line: MirrorLine) -> Geometry:
        """The rollers and clamps on a line of symmetry that hold the model across it."""
        across = shapely.union_all([held.shape for held in self.stated if held.axes[line.axis]])
        return across.intersection(stretch_beside(line, self.envelope, self.extent).buffer(10 * self.hair))

    @cached_property
    def extent(self) -> float:
        """The longer side of the room's bounding box."""
        left, bottom, right, top = self.room.bounds
        return float(max(right - left, top - bottom))

    @property
    def hair(self) -> float:
        """The geometric tolerance: places closer than this are one place."""
        return _SAME_PLACE * self.extent

    @cached_property
    def ground(self) -> Geometry:
        """The clamped areas and lines. Pins, which do not stop a rotation, are left out."""
        clamped = [held.shape for held in self.supports if all(held.axes)]
        return shapely.union_all([part for part in shapely.get_parts(clamped) if part.length > 0])

    def whole(self, shape: Geometry) -> Geometry:
        """A shape of the model joined to its mirror images."""
        for line in self.mirrors:
            shape = shapely.union_all([shape, shapely.transform(shape, line.reflect)])
        return shape

    def completed(self, outline: Geometry) -> Geometry:
        """A part's outline with its mirror image in each line of symmetry that it does not already cross.

        Unlike `whole`, this first moves the vertices near a line onto it, so the halves leave no crack.
        """
        reach = _ON_THE_LINE * self.hair
        for line in self.mirrors:
            if line.clearance(shapely.get_coordinates(outline)).min() > -reach:
                outline = line.joined_to_image(outline, reach)
        return outline

    def share_of(self, shape: Geometry) -> Geometry:
        """The part of a shape that lies on the modelled side of the lines of symmetry."""
        if shape.is_empty or not self.mirrors:
            return shape
        bounds = np.reshape(shapely.total_bounds([shape, self.envelope]), (2, 2))
        bounds += self.extent * np.array([[-1], [1]])
        for line in self.mirrors:
            bounds[int(line.side < 0), line.axis] = line.position
        return shape.intersection(shapely.box(*bounds.ravel()))

    @staticmethod
    def cut(line: MirrorLine, shape: Geometry) -> Geometry:
        """The stretch of a line of symmetry that runs beside a shape."""
        return stretch_beside(line, shape)

    def is_on_a_mirror(self, vertices: Floats) -> bool:
        """Whether all of the vertices (n × 2) lie on one line of symmetry."""
        return any((line.clearance(vertices) <= 10 * self.hair).all() for line in self.mirrors)

    def on_mirrors(self, place: Floats) -> int:
        """A bit mask of the lines of symmetry that a place lies on: bit n stands for `mirrors[n]`."""
        return sum(1 << n for n, line in enumerate(self.mirrors) if abs(line.clearance(place)) <= self.hair)


def drawn(selection: Selection) -> Geometry | None:
    """A box, circle or polygon as a shape, or None for a mesh group.

    The chords that stand for a circle lie outside it, so that a bolt still fits into a round void.
    """
    if selection.circle is not None:
        radius = selection.circle.radius / np.cos(np.pi / 4 / _ARC_STEPS)
        return shapely.Point(selection.circle.centre).buffer(radius, quad_segs=_ARC_STEPS)
    if selection.box is not None:
        (x0, y0), (x1, y1) = selection.box
        return shapely.MultiPoint([(x0, y0), (x1, y0), (x1, y1), (x0, y1)]).convex_hull
    return shapely.Polygon(selection.polygon) if selection.polygon else None


def region_shape(region: Region, setup: Setup) -> Geometry:
    """A region's exact shape, or the cells of its group."""
    return drawn(region) or covered_by(setup.mesh, select_cells(region, setup.mesh, "region"))


def support_shape(support: Support, mesh: QuadMesh, key: str) -> Geometry:
    """A support's exact shape, or the nodes of its group with the edges and cells between them."""
    if (shape := drawn(support)) is not None:
        return shape
    nodes = np.zeros(len(mesh.nodes), dtype=bool)
    nodes[select_nodes(support, mesh, key)] = True
    return spanned_by(mesh, nodes)


def supports_on(setup: Setup, shape: Geometry) -> tuple[Held, ...]:
    """The job's stated supports as they lie on a polygon: one `Held` for each set of fixed directions.

    Each holds the polygon's areas within the supports, the stretches of its rim along them, and the lines and
    pins inside it. Supports that miss the polygon are left out.
    """
    by_axes: dict[tuple[bool, bool], list[Geometry]] = {}
    for support in setup.problem.supports:
        axes = "x" in support.fix, "y" in support.fix
        by_axes.setdefault(axes, []).append(_laid_on(support, setup.mesh, shape))
    merged = (Held(shapely.union_all(parts), axes) for axes, parts in sorted(by_axes.items()))
    return tuple(held for held in merged if not held.shape.is_empty)


def _laid_on(support: Support, mesh: QuadMesh, polygon: Geometry) -> Geometry:
    """The areas, stretches of the rim, inner lines and pins of a polygon that one support holds."""
    shape, tolerance = support_shape(support, mesh, "support"), _SAME_PLACE * mesh.extent
    slack = _CIRCLE_SLACK * support.circle.radius if support.circle else tolerance
    if isinstance(shape, shapely.Point) and 0 < shape.distance(polygon) <= slack:
        return shapely.get_point(shapely.shortest_line(polygon, shape), 0)  # rounding put the pin off the rim
    inside = shape.intersection(polygon)
    areas = shapely.union_all([piece for piece in pieces(inside) if not piece.buffer(-slack).is_empty])
    # What lies along the polygon's rim is taken from that rim, so that the two agree exactly.
    rim = shapely.line_merge(
        polygon.boundary.intersection(shape.buffer(slack)).difference(areas.buffer(2 * slack))
    )
    lines = [it.simplify(2 * tolerance) for it in shapely.get_parts(rim) if it.length > 5 * slack]
    inner = inside.difference(shapely.union_all([areas, *lines]).buffer(3 * slack))
    return shapely.union_all([areas, *(_trimmed(line, polygon, 3 * tolerance) for line in lines), inner])


def _trimmed(line: Geometry, polygon: Geometry, tolerance: float) -> Geometry:
    """The line with each end moved onto the polygon's corner, if it reaches just round one."""
    return line if line.is_closed else shapely.snap(line, shapely.extract_unique_points(polygon), tolerance)


def _held_by_rollers(line: MirrorLine) -> tuple[bool, bool]:
    """The axes that the rollers of a line of symmetry fix."""
    return line.axis == 0, line.axis == 1
