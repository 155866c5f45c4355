"""An outline on curved quadrilaterals, with the job's supports and points."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry, Polygon

from cmopt.arrays import Floats, Ints, Mask
from cmopt.errors import InputError, SolverError
from cmopt.geometry.cover import boundary_edges
from cmopt.geometry.curves import pieces
from cmopt.geometry.mesh import QuadMesh
from cmopt.geometry.refine import Subdivision, corner_sines, subdivide
from cmopt.mechanics.body import Body
from cmopt.mechanics.driven import DrivenModel
from cmopt.meshing.outline import mesh_outline
from cmopt.problem.restraint import rigid_freedom
from cmopt.problem.space import Held
from cmopt.sizing.domain import DesignDomain

_CELL = 2.0
"""In walls. The thinnest member has two cells across it whatever their length, and fillets get smaller
ones."""
_MOST_PLAIN_CELLS = 700
"""A part with much solid area gets larger cells, so that this many fill it."""
_RETRIES = (1.0, 0.75, 0.55, 0.4)
"""Of that size. A mesh that fails at a cusp mostly succeeds with other cells."""
_MOST_CELLS = 30_000
"""Only an outline full of slivers needs more, and it would take minutes and gigabytes."""
_ON_SUPPORT = 0.02
"""In walls: how near a node must be to be held. The chords of a curved support stray by less."""
_SINGULAR = 1.0
"""In walls. This near a point or the end of a support, the stress of the model grows without bound."""


@dataclass(frozen=True, eq=False)
class Solid:
    site: DesignDomain
    outline: Polygon
    """The model's share of the part."""
    meshed: Polygon
    """That, less what lies within a clamped area."""
    mesh: QuadMesh
    curved: Subdivision
    """Its nodes are the mesh's and those between them. All arrays over nodes follow these."""
    holds: tuple[Held, ...] | None = None
    """What holds it in place of the job's supports, if it is mounted."""

    @staticmethod
    def of(site: DesignDomain, outline: Polygon, mesh: QuadMesh | None = None) -> Solid:
        """On a new mesh, or on one that it had before.

        Raises `SolverError` if the outline is no part for this job.
        """
        hair, places = _ON_SUPPORT * site.min_width, shapely.points(site.points)
        clamped = shapely.union_all(pieces(site.space.ground))
        meshed = min(
            pieces(outline.difference(clamped)), key=lambda piece: piece.distance(places[0]), default=None
        )
        if meshed is None or not shapely.dwithin(meshed, places, hair).all():
            raise SolverError("its members do not reach every point")
        mesh = mesh or _mesh(site, meshed)
        solid = Solid(site, outline, meshed, mesh, _curved(mesh, meshed))
        if rigid_freedom(mesh, solid.fixed[: len(mesh.nodes)]):
            raise SolverError("it is not attached to its supports")
        return solid

    def mounted(self, outline: Polygon, mesh: QuadMesh | None, holds: tuple[Held, ...]) -> Solid:
        """Grown to a larger outline, all of which is elastic, and held otherwise."""
        mesh = mesh or _mesh(self.site, outline)
        return Solid(self.site, outline, outline, mesh, _curved(mesh, outline), holds)

    def refined(self) -> Solid:
        """With each cell cut in four."""
        mesh = QuadMesh(self.curved.nodes, self.curved.cells)
        return replace(self, mesh=mesh, curved=_curved(mesh, self.meshed))

    def model(self) -> DrivenModel:
        setup, job, corners = self.site.setup, self.site.job, len(self.mesh.nodes)
        material, axes = setup.problem.material, np.array([dof.axis for dof in setup.dofs])
        body = Body(
            self.mesh,
            self.fixed[:corners],
            self.active_nodes,
            axes,
            material.youngs_modulus,
            material.poisson_ratio,
            setup.problem.domain.thickness,
            curved=self.curved,
        )
        return DrivenModel(body, job.driven, job.stiffness, self.sways())

    @property
    def nodes(self) -> Floats:
        return self.curved.nodes

    @cached_property
    def active_nodes(self) -> Ints:
        places = [self.site.job.places[dof.point] for dof in self.site.setup.dofs]
        return np.asarray(KDTree(self.mesh.nodes).query(places)[1])

    @cached_property
    def fixed(self) -> Mask:
        fixed = np.zeros(self.nodes.shape, dtype=bool)
        for held in self.holds or self.site.space.supports:
            fixed[self._near(held.shape, _ON_SUPPORT * self.site.min_width)] |= held.axes
        return fixed

    @cached_property
    def counted(self) -> Mask:
        """The nodes whose stress is real."""
        spots = np.vstack([self.site.points, support_marks(self.site, self.meshed, real_only=True)])
        return np.asarray(KDTree(spots).query(self.nodes)[0] > _SINGULAR * self.site.min_width)

    def _near(self, shape: Geometry, distance: float) -> Mask:
        shapely.prepare(shape)
        return np.asarray(shapely.dwithin(shape, shapely.points(self.nodes), distance))

    def sways(self) -> tuple[Mask, ...]:
        """The whole part can also buckle unsymmetrically: its middle then moves across the line, not
        along."""
        mirrors, hair = self.site.space.mirrors, _ON_SUPPORT * self.site.min_width
        driven, sways = self.active_nodes[self.site.job.driven], []
        clamped = [held.shape for held in self.holds or () if all(held.axes)]
        ground = shapely.union_all(clamped) if self.holds else self.site.obstacles
        for swaying in range(1, 2 ** len(mirrors)):
            fixed = self.fixed.copy()
            for line in (line for number, line in enumerate(mirrors) if swaying >> number & 1):
                on_line = (
                    (line.clearance(self.nodes) <= hair)
                    & self.fixed[:, line.axis]
                    & ~self._near(ground, hair)
                )
                fixed[on_line, line.axis], fixed[on_line, 1 - line.axis] = False, True
                fixed[driven, line.axis] |= on_line[driven]
            sways.append(fixed)
        return tuple(sways)


def _mesh(site: DesignDomain, outline: Polygon) -> QuadMesh:
    size = max(_CELL * site.min_width, np.sqrt(outline.area / _MOST_PLAIN_CELLS))
    points = np.vstack([site.points, support_marks(site, outline)])
    for share in _RETRIES:
        with suppress(InputError):
            # In short edges, since the mesher takes the ends of a long one for corners, and refines there.
            mesh = mesh_outline(
                shapely.segmentize(outline, share * size), share * size, points=points, may_grade=False
            )
            if len(mesh.cells) <= _MOST_CELLS:
                return mesh
    raise SolverError("its outline could not be meshed")


def _curved(mesh: QuadMesh, outline: Polygon) -> Subdivision:
    """The mesh cut in four, with the new nodes on its rim moved from the chords to the outline."""
    split = subdivide(mesh.nodes, mesh.cells)
    rim = np.unique(boundary_edges(split.cells))
    new, straight = rim[rim >= len(mesh.nodes)], split.nodes.copy()
    split.nodes[new] = shapely.get_coordinates(
        shapely.shortest_line(outline.boundary, shapely.points(straight[new]))
    )[::2]
    # A cell's centre follows its edges by half, as in a Coons patch.
    shifts = (split.nodes - straight)[split.cells[:, 1]]
    np.add.at(split.nodes, split.cells[:, 2], shifts / 2)
    least = corner_sines(straight, split.cells).min(axis=1) / 3
    while (spoilt := split.cells[corner_sines(split.nodes, split.cells).min(axis=1) < least]).size:
        split.nodes[spoilt] = straight[spoilt]
    return split


def support_marks(site: DesignDomain, outline: Polygon, real_only: bool = False) -> Floats:
    """Where the supports end on the outline, and their pins. `real_only` leaves out the lines of symmetry."""
    hair, marks = _ON_SUPPORT * site.min_width, []
    corners = shapely.get_coordinates(outline)
    for shape in [site.obstacles] if real_only else [held.shape for held in site.space.supports]:
        touching = shapely.line_merge(outline.boundary.intersection(shape.buffer(hair / 10)))
        parts = shapely.get_parts(shape)
        pins = [part for part in parts if not part.length and outline.dwithin(part, hair)]
        # The mesh must also follow a support that lies inside the part.
        inner = shapely.union_all([part.boundary if part.area else part for part in parts if part.length])
        inner = shapely.segmentize(
            inner.intersection(outline.buffer(-site.min_width / 2)), 2 * _CELL * site.min_width
        )
        for place in shapely.get_coordinates([touching.boundary, *pins, inner]):
            # The mesher keeps the outline's own corners, and a node just beside one would make a sliver.
            gaps = np.hypot(*(corners - place).T)
            marks.append(corners[gaps.argmin()] if gaps.min() < 5 * hair else place)
    return np.array(marks).reshape(-1, 2)
