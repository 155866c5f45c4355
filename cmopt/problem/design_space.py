"""The mesh of a problem's domain: a grid, a mesh file or a meshed outline."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cmopt.errors import InputError
from cmopt.formats.units import DRAWING_UNITS, in_a_sentence
from cmopt.geometry.mesh import QuadMesh, rectangle
from cmopt.limits import MAX_CELLS
from cmopt.problem.domain import Domain
from cmopt.problem.schema import Problem
from cmopt.problem.selection import simple_polygon
from cmopt.problem.shapes import Circle
from cmopt.problem.stored_inputs import NOW_REFUSED, reading_warning
from cmopt.wording import counted

if TYPE_CHECKING:
    import shapely

    from cmopt.formats.drawings.read import Outline

_SAME_OUTLINE = 5e-4
"""Outlines count as the same within this share of their size. Chords may miss a long arc by as much."""


def mesh_domain(problem: Problem) -> tuple[QuadMesh, tuple[str, ...], tuple[str, ...]]:
    """The mesh, notes on what was done to get it, and warnings."""
    domain = problem.domain
    if domain.size and domain.cells:
        return rectangle(domain.size, domain.cells), (), ()
    if domain.mesh:
        from cmopt.formats.meshes.read import read_mesh

        try:
            mesh, notes = read_mesh(domain.mesh)
        except InputError as error:
            raise InputError(f"domain.mesh: {error}") from None
        if domain.file_units:
            factor = DRAWING_UNITS[domain.file_units] / DRAWING_UNITS[problem.units]
            mesh = replace(mesh, nodes=mesh.nodes * factor)
            former, own = in_a_sentence(domain.file_units), in_a_sentence(problem.units)
            notes += (f"The mesh is converted from {former} to {own}.",)
        return mesh, notes, ()
    from cmopt.meshing.mirrored import mesh_symmetrically
    from cmopt.meshing.outline import mesh_outline

    assert domain.cell_size is not None
    outline = _outline(domain, problem.units)
    if (cells := outline.polygon.area / domain.cell_size**2) > MAX_CELLS:
        raise InputError(
            f"domain.cell_size: {domain.cell_size:g} makes about {cells:.3g} cells, and the limit is "
            f"{MAX_CELLS:,}. Use larger cells."
        )
    try:
        points = np.reshape([it.at for it in problem.points if it.at and not it.carried_by], (-1, 2)).astype(
            float
        )
        if domain._first_mesher:
            mesh = mesh_outline(outline.polygon, domain.cell_size, points=points, coarse_holes=True)
        else:
            mesh = mesh_symmetrically(outline.polygon, domain.cell_size, points)
    except InputError as error:
        raise InputError(f"domain.outline: {error}") from None
    if domain._first_reader:
        return mesh, outline.notes, _changes_of_reading(domain, problem.units, outline.polygon)
    return mesh, outline.notes, outline.warnings


def outline_polygon(domain: Domain, units: str) -> shapely.Polygon:
    """The outline less its holes, in the problem's `units`. A hole that reaches over the edge is a notch."""
    return _outline(domain, units).polygon


def _outline(domain: Domain, units: str) -> Outline:
    import shapely

    from cmopt.formats.drawings.read import Outline

    if isinstance(domain.outline, Path):
        try:
            outline = _drawn_outline(domain.outline, domain, units)
        except InputError as error:
            raise InputError(f"domain.outline: {error}") from None
    else:
        outline = Outline(simple_polygon(domain.outline or (), "domain.outline"), (), ())
    polygon = outline.polygon
    for number, hole in enumerate(domain.holes or (), start=1):
        key = f"domain.holes[{number}]"
        if isinstance(hole, Circle):
            cut = shapely.Point(hole.centre).buffer(hole.radius, quad_segs=32)
        else:
            cut = simple_polygon(hole, key)
        if not polygon.intersection(cut).area:
            raise InputError(f"{key}: the hole lies outside the outline or in another hole. Move it.")
        polygon = polygon.difference(cut)
        if polygon.is_empty or polygon.geom_type != "Polygon":
            raise InputError(f"{key}: the hole cuts the domain apart or covers it. Make it smaller.")
    return replace(outline, polygon=polygon)


def _drawn_outline(file: Path, domain: Domain, units: str) -> Outline:
    from cmopt.formats.drawings.first_reader.outline import first_outline
    from cmopt.formats.drawings.read import Outline, read_outline

    if domain._first_reader:
        return Outline(first_outline(file, units, domain.file_units, domain.layers), (), ())
    return read_outline(file, units, domain.file_units, domain.layers)


def _changes_of_reading(domain: Domain, units: str, first: shapely.Polygon) -> tuple[str, ...]:
    """A warning if today's reader does not find the `first` reader's outline, and else its own warnings."""
    assert isinstance(domain.outline, Path)
    present = domain.model_copy()
    present._first_reader = False
    try:
        today = _outline(present, units)
    except InputError:
        change = NOW_REFUSED
    else:
        reach = _SAME_OUTLINE * np.ptp(np.reshape(first.bounds, (2, 2)), axis=0).max()
        if first.buffer(reach).covers(today.polygon) and today.polygon.buffer(reach).covers(first):
            return today.warnings
        change = (
            f"The design space was {_measures(first, units)}, and is now {_measures(today.polygon, units)}."
        )
    return (reading_warning("domain.outline", domain.outline, change),)


def _measures(polygon: shapely.Polygon, units: str) -> str:
    left, bottom, right, top = polygon.bounds
    holes = counted(len(polygon.interiors), "hole")
    return f"{right - left:.5g} by {top - bottom:.5g} {units} ({polygon.area:.5g} {units}², {holes})"
