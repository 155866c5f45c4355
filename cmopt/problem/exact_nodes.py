"""A job's supports, points and regions on a mesh whose nodes may miss them.

A drawing is analysed on a mesh of its own, so the job's mesh must not move or lose anything. That mesh
therefore gets extra nodes, which belong to no cell: one at each point, and some along each support.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats, Ints, Mask
from cmopt.errors import InputError
from cmopt.geometry.mesh import QuadMesh, rectangle
from cmopt.problem.active_dofs import carriers_of
from cmopt.problem.schema import Problem
from cmopt.problem.selection import covers, select_cells, simple_polygon, snap, tolerance
from cmopt.problem.shapes import Support
from cmopt.problem.space import support_shape
from cmopt.wording import shown


def box_mesh(corners: Floats, cells: tuple[int, int]) -> QuadMesh:
    """An even grid between a lower left and an upper right corner (2 × 2)."""
    width, height = corners[1] - corners[0]
    grid = rectangle((width, height), cells)
    return replace(grid, nodes=grid.nodes + corners[0])


def region_cells(problem: Problem, mesh: QuadMesh) -> tuple[Mask, Mask]:
    """The cells of the solid regions and of the void regions. A region may be too small to hold any."""
    solid, void = np.zeros((2, len(mesh.cells)), dtype=bool)
    for number, region in enumerate(problem.regions, start=1):
        key = f"region[{number}]"
        cells = (
            select_cells(region, mesh, key)
            if region.group
            else np.flatnonzero(covers(region, mesh.centres, tolerance(mesh), key))
        )
        (solid if region.keep == "solid" else void)[cells] = True
    if void.all():
        raise InputError("region: the void regions cover the whole design space. Shrink them.")
    return solid & ~void, void


def with_exact_nodes(problem: Problem, mesh: QuadMesh) -> tuple[QuadMesh, list[Ints], dict[str, int]]:
    """The mesh with the extra nodes, the nodes of each support, and that of each point with material."""
    supports = {f"support[{number}]": support for number, support in enumerate(problem.supports, start=1)}
    shapes = [_shape(support, mesh, key) for key, support in supports.items()]
    on_part = [point for point in problem.points if not point.carried_by]
    places = [point.at or mesh.nodes[snap(point, mesh, f"point {shown(point.name)}")] for point in on_part]
    if not places:
        carriers_of(problem)  # all points carry each other, and this says so
    nodes = np.vstack([mesh.nodes, np.array(places, dtype=float), *(_samples(it, mesh) for it in shapes)])
    supported = [np.flatnonzero(shapely.dwithin(it, shapely.points(nodes), tolerance(mesh))) for it in shapes]
    points = {point.name: len(mesh.nodes) + number for number, point in enumerate(on_part)}
    return replace(mesh, nodes=nodes, grid=None), supported, points


def _shape(support: Support, mesh: QuadMesh, key: str) -> Geometry:
    if support.polygon:
        return simple_polygon(support.polygon, f"{key}.polygon")
    return support_shape(support, mesh, key)


def _samples(shape: Geometry, mesh: QuadMesh) -> Floats:
    """Places (n × 2) along a support's outline, at most a cell apart, within the mesh's bounding box.

    A support that misses the box gives its nearest stretch, so that the verifier can show the miss.
    """
    box = shapely.box(*mesh.nodes.min(axis=0), *mesh.nodes.max(axis=0))
    if not shape.intersects(box):
        gap = shape.distance(box)
        box = box.buffer(gap + (mesh.cell_width if gap > tolerance(mesh) else tolerance(mesh)))
    return shapely.get_coordinates(shapely.segmentize(shape.intersection(box), mesh.cell_width))
