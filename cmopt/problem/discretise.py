"""Lays a problem on its mesh, and checks it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from cmopt.arrays import Ints, Mask
from cmopt.errors import InputError
from cmopt.geometry.mesh import QuadMesh
from cmopt.problem.active_dofs import (
    check_dofs,
    desired_curves,
    load_vectors,
    point_nodes,
    with_carried_points,
)
from cmopt.problem.advice import advice, suggested_limit, unit_notes
from cmopt.problem.design_space import mesh_domain, outline_polygon
from cmopt.problem.load_meaning import load_notes
from cmopt.problem.motion import checked_motion
from cmopt.problem.point import AXES
from cmopt.problem.restraint import require_held
from cmopt.problem.schema import Problem
from cmopt.problem.selection import select_cells, select_nodes
from cmopt.problem.setup import Purpose, Setup
from cmopt.problem.stationary import stationary_values
from cmopt.problem.symmetry import find_mirrors
from cmopt.problem.workpieces import with_loads_in_range
from cmopt.wording import shown

if TYPE_CHECKING:
    from shapely import Geometry

    from cmopt.problem.table_path import TablePath

_CELLS_OF_A_JOB = 8000
"""A job's own mesh only locates its supports and regions, and carries the density method's proposals."""


@dataclass(frozen=True, eq=False)
class _Placement:
    """Where a problem's supports, points and regions lie on its mesh."""

    mesh: QuadMesh
    supported: Sequence[Ints]
    """The nodes of each support."""
    points: dict[str, int]
    """The node of each point that has material, by name."""
    solid: Mask
    void: Mask
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def discretise(problem: Problem, *, is_stored: bool = False) -> Setup:
    """Mesh the problem and check it. Raises `InputError` for any that cannot be solved as it stands.

    `is_stored` opens the problem of a finished run. Whether a part can be designed for it is then not asked.
    """
    with _naming(problem):
        if not problem.domain.has_shape:
            raise InputError(
                "domain: it gives only a thickness, and a design needs a design space. Add one of size, "
                "outline and mesh. As it is, the job serves to check a drawing, with cmopt verify."
            )
        mesh, notes, warnings = mesh_domain(_with_cells(problem))
        supported = [select_nodes(it, mesh, f"support[{n}]") for n, it in enumerate(problem.supports, 1)]
        solid, void = _kept_cells(problem, mesh)
        placement = _Placement(mesh, supported, point_nodes(problem, mesh), solid, void, notes, warnings)
        return _set_up(problem, placement, Purpose.STORED_RUN if is_stored else Purpose.DESIGN)


def discretise_for_drawing(problem: Problem, drawing: Geometry) -> Setup:
    """Set a job up for the verification of a drawn part.

    The design domain is the job's own, or the drawing's bounding box if the job gives only a thickness.
    Supports and points count as exact shapes and places, and the limits of the search do not apply. Whether
    the drawing has material at them is left to the verifier.
    """
    from cmopt.problem.exact_nodes import box_mesh, region_cells, with_exact_nodes

    with _naming(problem):
        if problem.drive is None:
            raise InputError(
                "drive: is missing, and a drawing is verified against a job. Add [drive], with "
                'by = "POINT.x" or "POINT.y".'
            )
        if not drawing.area > 0:
            raise InputError("the drawing encloses no area. Give the part's outline as a closed loop.")
        if problem.domain.has_shape:
            mesh, notes, warnings = mesh_domain(_with_cells(problem))
        else:
            corners = np.reshape(drawing.bounds, (2, 2))
            mesh, notes, warnings = box_mesh(corners, _cell_counts(corners[1] - corners[0])), (), ()
        solid, void = region_cells(problem, mesh)
        mesh, supported, points = with_exact_nodes(problem, mesh)
        return _set_up(
            problem, _Placement(mesh, supported, points, solid, void, notes, warnings), Purpose.DRAWING
        )


@contextmanager
def _naming(problem: Problem) -> Iterator[None]:
    """Put the problem's file, or its name, before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{problem.source or problem.name}: {error}") from None


def _set_up(problem: Problem, placement: _Placement, purpose: Purpose) -> Setup:
    mesh, points = placement.mesh, with_carried_points(problem, placement.points)
    if problem.optimization.stiffness_limit is None:
        settings = problem.optimization.model_copy(update={"stiffness_limit": suggested_limit(problem, mesh)})
        problem = problem.model_copy(update={"optimization": settings})
    fixed = np.zeros(mesh.nodes.shape, dtype=bool)
    for support, nodes in zip(problem.supports, placement.supported, strict=True):
        fixed[np.ix_(nodes, ["xy".index(axis) for axis in support.fix])] = True
    path = _table_path(problem, mesh, points)
    stationary, stationary_b = stationary_values(problem, *(path.ranges if path else ()))
    curves = desired_curves(problem, points, path.curves if path else {}, bool(stationary_b))
    dofs, force_column = tuple(curves), path.force if path else None
    check_dofs(problem, dofs, mesh, placement.supported, force_column is not None, 1 + bool(stationary_b))
    if purpose is not Purpose.DRAWING:
        _check_lengths(problem, mesh)
    if problem.drive is None:
        require_held(mesh, fixed, placement.void, points)
    keyed = {f"point {shown(dof.point)}.{AXES[dof.axis]}": curve for dof, curve in curves.items()}
    setup = Setup(
        problem,
        mesh,
        fixed,
        dofs,
        checked_motion(keyed, stationary, stationary_b, mesh.extent),
        stationary,
        placement.solid,
        placement.void,
        load_vectors(problem, dofs),
        notes=placement.notes,
        warnings=placement.warnings,
        stationary_b=stationary_b,
        purpose=purpose,
        point_nodes=points,
    )
    if path:
        setup = replace(setup.with_remarks(path.notes, path.warnings), table_rows=path.rows)
    setup = with_loads_in_range(setup).with_remarks(unit_notes(setup))
    if problem.drive:
        from cmopt.problem.job_setup import with_job  # it imports Shapely, which is slow

        return with_job(setup, problem.drive, curves, force_column)
    if problem.optimization.symmetry == "require":
        find_mirrors(setup)
    return setup.with_remarks(load_notes(setup), advice(setup))


def _cell_counts(size: Iterable[float]) -> tuple[int, int]:
    """The cells along x and y of a job's rectangle. They are even, so that the middle lines have nodes."""
    width, height = size
    cell = math.sqrt(width * height / _CELLS_OF_A_JOB)
    columns, rows = (int(np.clip(2 * round(side / cell / 2), 2, _CELLS_OF_A_JOB)) for side in (width, height))
    return columns, rows


def _with_cells(problem: Problem) -> Problem:
    """The problem with the resolution that a job may leave out."""
    domain = problem.domain
    if domain.size and not domain.cells:
        domain = domain.model_copy(update={"cells": _cell_counts(domain.size)})
    elif domain.outline and not domain.cell_size:
        size = math.sqrt(outline_polygon(domain, problem.units).area / _CELLS_OF_A_JOB)
        domain = domain.model_copy(update={"cell_size": size})
    return problem.model_copy(update={"domain": domain})


def _table_path(problem: Problem, mesh: QuadMesh, nodes: dict[str, int]) -> TablePath | None:
    if problem.motion.table is None:
        return None
    from cmopt.problem.table_path import read_path

    positions = {p.name: np.array(p.at) if p.at else mesh.nodes[nodes[p.name]] for p in problem.points}
    return read_path(problem, positions, mesh.extent)


def _kept_cells(problem: Problem, mesh: QuadMesh) -> tuple[Mask, Mask]:
    """Solid and void cells. Void wins where they overlap, so that a bolt hole goes through its pad."""
    selected = [select_cells(region, mesh, f"region[{n + 1}]") for n, region in enumerate(problem.regions)]
    solid, void = np.zeros((2, len(mesh.cells)), dtype=bool)
    for region, cells in zip(problem.regions, selected, strict=True):
        (solid if region.keep == "solid" else void)[cells] = True
    for number, (region, cells) in enumerate(zip(problem.regions, selected, strict=True), start=1):
        if region.keep == "solid" and void[cells].all():
            raise InputError(
                f"region[{number}]: this solid region lies wholly inside void regions, and void wins where "
                "they overlap. Draw the void round it, as a polygon."
            )
    if (solid | void).all():
        raise InputError("region: the regions cover every cell, which leaves nothing to design. Shrink them.")
    return solid & ~void, void


def _check_lengths(problem: Problem, mesh: QuadMesh) -> None:
    for key, unit in (("filter_radius", mesh.cell_width), ("filter_length", 1.0), ("min_thickness", 1.0)):
        value = getattr(problem.optimization, key) or 0.0
        if value * unit > max(mesh.extent / 2, 2 * mesh.cell_width):
            raise InputError(
                f"optimization.{key}: {value:g} reaches over half of the domain, which is {mesh.extent:g} "
                f"long, with cells {mesh.cell_width:.3g} wide. Check its unit, and make it smaller."
            )
