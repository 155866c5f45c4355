"""The problem's geometry as shapes: where material may be, where it must be, and where it is held."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.cover import covered_by, spanned_by
from cmopt.problem.collapse import FAINT
from cmopt.problem.selection import select_cells, select_nodes
from cmopt.problem.setup import Setup
from cmopt.problem.space import drawn

# Lengths, in cells of the density field.
_MIN_WIDTH = 0.8
"""No member is made narrower than this, because the density field says nothing about finer ones."""
_PAD_RADIUS = 1.5
"""A pad of this radius covers all the cells that meet at the node of an active point."""
_SINGULAR_RADIUS = 2.0
"""Within this distance of a point force or the end of a clamp, the stress grows as the mesh is refined."""
_NEIGHBOUR_DISTANCE = 1.6
"""The nodes of one cell, even those on its diagonal, are closer together than this."""
_ON_VOID, _ON_SUPPORT = 1e-3, 1e-2
"""A hole's rim lies on a void region or a support to within these, as arcs are drawn as polygons."""

_LEAST_WEIGHT = 1e-6
"""Each cell counts this much in the mean cell size, so that a field with no grey cells has one too."""


@dataclass(frozen=True, eq=False)
class OutlineDomain:
    """The shapes and sizes that an outline must respect, in the problem's coordinates."""

    space: Geometry
    """The design space less the void regions."""
    solid_region: Geometry
    """The union of the regions that must be material."""
    supports: tuple[Geometry, Geometry]
    """The areas, lines and pins that are fixed in x, and those that are fixed in y."""
    points: dict[str, Floats]
    """The position of each active point, by its name."""
    cell_size: float
    """The width of a cell of the density field, which is the scale of every detail."""
    min_width: float
    """The least width of a member, in the plane."""
    pins: tuple[Floats, ...] = ()
    """The places at which the material is held by a single clamped node, as at the end of a support."""

    @staticmethod
    def of(setup: Setup, density: Floats) -> OutlineDomain:
        mesh, problem = setup.mesh, setup.problem
        kept: dict[str, list[Geometry]] = {"solid": [], "void": []}
        for region in problem.regions:
            shape = drawn(region) or covered_by(mesh, select_cells(region, mesh, "region"))
            kept[region.keep].append(shape)
        voids = shapely.union_all(kept["void"])
        space = covered_by(mesh, np.arange(len(mesh.cells))).difference(voids)
        # On an uneven mesh, the cells that matter are the grey ones, which lie at the edges of the material.
        cell_size = float(np.average(np.sqrt(mesh.areas), weights=density * (1 - density) + _LEAST_WEIGHT))

        held: tuple[list[Geometry], list[Geometry]] = ([], [])
        for support in problem.supports:
            nodes = np.zeros(len(mesh.nodes), dtype=bool)
            nodes[select_nodes(support, mesh, "support")] = True
            shapes = [spanned_by(mesh, nodes)]
            # The rim of a void region does not pass through the mesh's nodes, so there the drawing decides.
            if shape := drawn(support):
                rims = space.boundary.intersection(voids.buffer(_ON_VOID * cell_size))
                shapes.append(rims.intersection(shape.buffer(_ON_SUPPORT * cell_size)))
            for axis in support.fix:
                held["xy".index(axis)].extend(shapes)
        return OutlineDomain(
            space,
            shapely.union_all(kept["solid"]).intersection(space),
            (shapely.union_all(held[0]), shapely.union_all(held[1])),
            {dof.point: mesh.nodes[dof.node] for dof in setup.dofs},
            cell_size,
            max(_MIN_WIDTH * cell_size, problem.optimization.min_thickness or 0.0),
            _pins(setup, density, cell_size),
        )

    @property
    def pad_radius(self) -> float:
        return max(_PAD_RADIUS * self.cell_size, self.min_width)

    @property
    def singular_radius(self) -> float:
        """The distance from a point or the end of a support within which the stress is an artefact."""
        return _SINGULAR_RADIUS * self.cell_size

    @cached_property
    def pads(self) -> Geometry:
        """A disc of material round each active point and each pin, so that the outline cannot miss one."""
        discs = shapely.MultiPoint(list(self.points.values())).buffer(self.pad_radius)
        return discs.union(shapely.MultiPoint(self.pins).buffer(self.min_width)).intersection(self.space)

    @cached_property
    def border(self) -> Geometry:
        """The boundary of the design space, which an outline follows exactly wherever the two meet."""
        border = self.space.boundary
        shapely.prepare(border)
        return border


def _pins(setup: Setup, density: Floats, cell_size: float) -> tuple[Floats, ...]:
    """The positions of the clamped nodes in the material that have no such node as a neighbour."""
    mesh = setup.mesh
    used = np.unique(mesh.cells[density >= FAINT * setup.problem.optimization.max_density])
    places = mesh.nodes[used[setup.fixed[used].all(axis=1)]]
    counts = KDTree(places).query_ball_point(places, _NEIGHBOUR_DISTANCE * cell_size, return_length=True)
    return tuple(places[counts == 1])
