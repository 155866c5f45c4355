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

_THINNEST = 0.8
"""No member is made thinner than this many cells: the density field says nothing about finer ones."""
_PAD_RADIUS = 1.5
_SINGULAR_RADIUS = 2.0
_NEIGHBOURLY = 1.6
"""How many cells apart two neighbouring nodes may be."""


@dataclass(frozen=True, eq=False)
class Layout:
    space: Geometry
    """The design space less the void regions."""
    solid: Geometry
    """The solid regions."""
    held: tuple[Geometry, Geometry]
    """The areas, lines and pins that are fixed in x, and in y."""
    points: dict[str, Floats]
    cell: float
    """The width of a cell of the density field, which is the scale of every detail."""
    thinnest: float
    """The least thickness of a member."""
    pins: tuple[Floats, ...] = ()
    """The places at which the field hangs on one clamped node, as on the end of a support."""

    @staticmethod
    def of(setup: Setup, density: Floats) -> Layout:
        mesh, problem = setup.mesh, setup.problem
        kept: dict[str, list[Geometry]] = {"solid": [], "void": []}
        for region in problem.regions:
            shape = drawn(region) or covered_by(mesh, select_cells(region, mesh, "region"))
            kept[region.keep].append(shape)
        space = covered_by(mesh, np.arange(len(mesh.cells))).difference(shapely.union_all(kept["void"]))
        # On an uneven mesh, the cells that count are those at the edges of the material.
        cell = float(np.average(np.sqrt(mesh.areas), weights=density * (1 - density) + 1e-6))

        held: tuple[list[Geometry], list[Geometry]] = ([], [])
        for support in problem.supports:
            nodes = np.zeros(len(mesh.nodes), dtype=bool)
            nodes[select_nodes(support, mesh, "support")] = True
            shapes = [spanned_by(mesh, nodes)]
            # The rim of a kept hole is not on the mesh's nodes, so there the shape as drawn decides.
            if shape := drawn(support):
                rims = space.boundary.intersection(shapely.union_all(kept["void"]).buffer(1e-3 * cell))
                shapes.append(rims.intersection(shape.buffer(1e-2 * cell)))
            for axis in support.fix:
                held["xy".index(axis)].extend(shapes)
        return Layout(
            space,
            shapely.union_all(kept["solid"]).intersection(space),
            (shapely.union_all(held[0]), shapely.union_all(held[1])),
            {dof.point: mesh.nodes[dof.node] for dof in setup.dofs},
            cell,
            max(_THINNEST * cell, problem.optimization.min_thickness or 0.0),
            _pins(setup, density, cell),
        )

    @property
    def pad_radius(self) -> float:
        return max(_PAD_RADIUS * self.cell, self.thinnest)

    @property
    def singular_radius(self) -> float:
        """How far from a point or the end of a support the stress is an artefact of the model."""
        return _SINGULAR_RADIUS * self.cell

    @cached_property
    def pads(self) -> Geometry:
        """A disc of material round each active point, and a small one at each pin, or it would be missed."""
        discs = shapely.MultiPoint(list(self.points.values())).buffer(self.pad_radius)
        return discs.union(shapely.MultiPoint(self.pins).buffer(self.thinnest)).intersection(self.space)

    @cached_property
    def walls(self) -> Geometry:
        """The boundary of the space, which an outline follows exactly wherever it reaches it."""
        walls = self.space.boundary
        shapely.prepare(walls)
        return walls


def _pins(setup: Setup, density: Floats, cell: float) -> tuple[Floats, ...]:
    mesh = setup.mesh
    used = np.unique(mesh.cells[density >= FAINT * setup.problem.optimization.max_density])
    places = mesh.nodes[used[setup.fixed[used].all(axis=1)]]
    return tuple(
        places[KDTree(places).query_ball_point(places, _NEIGHBOURLY * cell, return_length=True) == 1]
    )
