"""Finding the nodes and cells that supports, regions and points name."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.errors import InputError
from cmopt.geometry.mesh import QuadMesh
from cmopt.problem.point import Point
from cmopt.problem.shapes import Selection
from cmopt.wording import choices, place, shown

if TYPE_CHECKING:
    import shapely


def tolerance(mesh: QuadMesh) -> float:
    """How near counts as on an edge: above the rounding of a mesh file, far below a cell."""
    return min(1e-3 * mesh.cell_width, 1e-5 * mesh.extent)


def span(mesh: QuadMesh) -> str:
    return f"The domain spans {place(mesh.nodes.min(axis=0))} to {place(mesh.nodes.max(axis=0))}."


def simple_polygon(corners: Sequence[tuple[float, float]], key: str) -> shapely.Polygon:
    import shapely

    polygon = shapely.Polygon(corners) if len(set(corners)) > 2 else shapely.Polygon()
    if polygon.is_empty or not polygon.is_valid:
        raise InputError(f"{key}: the polygon crosses itself or has no area. List its corners in order.")
    return polygon


def covers(shape: Selection, positions: Floats, margin: float, key: str = "shape") -> Mask:
    """Which positions lie in a box, circle or polygon, or within `margin` of it."""
    if shape.circle is not None:
        return np.asarray(np.hypot(*(positions - shape.circle.centre).T) <= shape.circle.radius + margin)
    corners = np.array(shape.box or shape.polygon)
    (left, bottom), (right, top) = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    x, y = positions.T
    inside: Mask = (x >= left) & (x <= right) & (y >= bottom) & (y <= top)
    if shape.polygon is not None:
        import shapely

        polygon = simple_polygon(shape.polygon, f"{key}.polygon").buffer(margin)
        inside[inside] = shapely.intersects_xy(polygon, x[inside], y[inside])
    return inside


def select_nodes(shape: Selection, mesh: QuadMesh, key: str) -> Ints:
    if shape.group is not None:
        return _group_nodes(shape.group, mesh, key)
    nodes = np.flatnonzero(covers(shape, mesh.nodes, tolerance(mesh), key))
    if not nodes.size:
        middle = shape.circle.centre if shape.circle else np.array(shape.box or shape.polygon).mean(axis=0)
        nearest = mesh.nodes[np.hypot(*(mesh.nodes - middle).T).argmin()]
        raise InputError(
            f"{key}: the {_kind(shape)} selects nothing: it holds no node. Move or widen it; the nearest "
            f"node is at {place(nearest)}. {span(mesh)}"
        )
    return nodes


def select_cells(shape: Selection, mesh: QuadMesh, key: str) -> Ints:
    """The cells of a group, or those whose centres lie in the shape."""
    if shape.group is None:
        cells = np.flatnonzero(covers(shape, mesh.centres, tolerance(mesh), key))
        cure = f"Move or widen it, or use smaller cells (now {mesh.cell_width:.3g} wide). {span(mesh)}"
    elif (name := _group_name(shape.group, mesh, key)) in mesh.cell_groups:
        cells, cure = mesh.cell_groups[name], "Use a group of surfaces or elements."
    else:
        cells = np.flatnonzero(np.isin(mesh.cells, mesh.node_groups[name]).all(axis=1))
        cure = "Use a group of surfaces or elements, not of lines or points."
    if not cells.size:
        raise InputError(f"{key}: the {_kind(shape)} selects nothing: it holds no cell. {cure}")
    return cells


def snap(point: Point, mesh: QuadMesh, key: str) -> int:
    """The node nearest to the point; a tie goes to the node nearer the middle of the domain."""
    if point.at is None:
        nodes = _group_nodes(str(point.group), mesh, key)
        if nodes.size != 1:
            raise InputError(
                f"{key}.group: {shown(point.group)} holds {nodes.size} nodes, and a point is one node. "
                "Name a group of one node, or give at = [x, y]."
            )
        return int(nodes[0])
    if not _in_domain(np.array(point.at), mesh):
        hole = "" if mesh.grid else " or in a hole"
        raise InputError(
            f"{key}.at: {place(point.at)} lies outside the domain{hole}. Move it inside. {span(mesh)}"
        )
    rounding = 1e-6 * mesh.cell_width
    nodes = _nearest(mesh.nodes, np.array(point.at), rounding)
    middle = (mesh.nodes.min(axis=0) + mesh.nodes.max(axis=0)) / 2 if nodes.size > 1 else mesh.nodes[0]
    return int(nodes[_nearest(mesh.nodes[nodes], middle, rounding)[0]])


def _nearest(positions: Floats, target: Floats, rounding: float) -> Ints:
    distances = np.hypot(*(positions - target).T)
    return np.flatnonzero(distances <= distances.min() + rounding)


def _in_domain(position: Floats, mesh: QuadMesh) -> bool:
    if mesh.grid:
        margin = tolerance(mesh)
        return bool(((position >= mesh.nodes[0] - margin) & (position <= mesh.nodes[-1] + margin)).all())
    import shapely

    # A long cell can hold the position though many small ones have nearer centres, so go by each one's size.
    reach = sum(np.hypot(*(mesh.nodes[corner] - mesh.centres).T) for corner in mesh.cells.T)
    near = np.flatnonzero(np.hypot(*(mesh.centres - position).T) <= reach)
    gaps = shapely.distance(shapely.polygons(mesh.nodes[mesh.cells[near]]), shapely.Point(position))
    # Straight cell edges cut inside a curved boundary, on which the point may well lie.
    return bool((gaps <= 0.25 * np.sqrt(mesh.areas[near])).any())


def _kind(shape: Selection) -> str:
    return next(kind for (kind,) in shape.rivals if getattr(shape, kind) is not None)


def _group_name(wanted: str, mesh: QuadMesh, key: str) -> str:
    names = sorted({*mesh.node_groups, *mesh.cell_groups})
    # Abaqus and Nastran ignore letter case.
    alike = [wanted] if wanted in names else [name for name in names if name.casefold() == wanted.casefold()]
    if len(alike) != 1:
        cure = choices(wanted, names, "groups") if names else "It has no groups: select by position instead."
        raise InputError(f"{key}.group: the mesh has no group {shown(wanted)}. {cure}")
    return alike[0]


def _group_nodes(wanted: str, mesh: QuadMesh, key: str) -> Ints:
    name = _group_name(wanted, mesh, key)
    nodes = np.unique(
        mesh.node_groups[name] if name in mesh.node_groups else mesh.cells[mesh.cell_groups[name]]
    )
    if not nodes.size:
        raise InputError(f"{key}.group: {shown(name)} selects nothing: it holds no node. Name another.")
    return nodes
