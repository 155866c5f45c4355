"""Lays a problem on its mesh, and checks it."""

from __future__ import annotations

import math
import unicodedata
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from cmopt.arrays import Mask
from cmopt.errors import InputError
from cmopt.geometry.mesh import QuadMesh
from cmopt.problem.advice import advice, suggested_limit, unit_notes
from cmopt.problem.bolts import given_bolt
from cmopt.problem.design_space import mesh_domain, outline_polygon
from cmopt.problem.formula import parse_formula
from cmopt.problem.hand_tool import has_no_ground, held_by_hand
from cmopt.problem.job import JobSpec
from cmopt.problem.job_advice import job_advice
from cmopt.problem.job_reading import job_notes, read_job
from cmopt.problem.load_meaning import load_notes
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.motion import Curve, checked_motion
from cmopt.problem.restraint import require_held, rigid_freedom
from cmopt.problem.schema import Problem
from cmopt.problem.selection import select_cells, select_nodes, snap
from cmopt.problem.setup import ActiveDof, Load, Setup
from cmopt.problem.stationary import stationary_values
from cmopt.problem.symmetry import find_mirrors
from cmopt.wording import choices, place, shown

if TYPE_CHECKING:
    from cmopt.problem.table_path import TablePath

_CELLS_OF_A_JOB = 8000
"""A job's own mesh only finds its supports and regions, and carries the paper's method."""
_LARGEST_ROOM = 10
"""In lengths of the space. A larger room for the actuator is a slip of the unit."""


def discretise(problem: Problem) -> Setup:
    """Mesh the problem and check it. Raises `InputError` for any that cannot be solved as it stands."""
    try:
        return _discretise(problem)
    except InputError as error:
        raise InputError(f"{problem.source or problem.name}: {error}") from None


def _discretise(problem: Problem) -> Setup:
    mesh, notes, warnings = mesh_domain(_with_cells(problem))
    if problem.optimization.stiffness_limit is None:
        settings = problem.optimization.model_copy(update={"stiffness_limit": suggested_limit(problem, mesh)})
        problem = problem.model_copy(update={"optimization": settings})
    fixed = np.zeros(mesh.nodes.shape, dtype=bool)
    for number, support in enumerate(problem.supports, start=1):
        nodes = select_nodes(support, mesh, f"support[{number}]")
        fixed[np.ix_(nodes, ["xy".index(axis) for axis in support.fix])] = True
    solid, void = _kept_cells(problem, mesh)
    points = _point_nodes(problem, mesh)
    path = _table_path(problem, mesh, points)
    stationary, stationary_b = stationary_values(problem, *(path.ranges if path else ()))
    curves = _curves(problem, points, path.curves if path else {}, bool(stationary_b))
    dofs = tuple(curves)
    force_column = path.force if path else None
    _check_dofs(problem, dofs, mesh, fixed, force_column is not None, 1 + bool(stationary_b))
    _check_lengths(problem, mesh)
    is_loose_job = bool(problem.drive and rigid_freedom(mesh, fixed))
    if not is_loose_job:
        require_held(mesh, fixed, void, points)
    keyed = {f"point {shown(dof.point)}.{'xy'[dof.axis]}": curve for dof, curve in curves.items()}
    motion = checked_motion(keyed, stationary, stationary_b, mesh.extent)
    loads = _loads(problem, dofs)
    setup = Setup(
        problem, mesh, fixed, dofs, motion, stationary, solid, void, loads, stationary_b=stationary_b
    )
    if path:
        setup = replace(setup, table_rows=path.rows)
        notes, warnings = notes + path.notes, warnings + path.warnings
    notes += unit_notes(setup)
    if problem.drive:
        from cmopt.problem.space import Space  # Shapely is slow to import

        job = read_job(setup, problem.drive, force_column)
        if is_loose_job:
            setup, job = _as_hand_tool(setup, job, curves)
            require_held(mesh, setup.fixed, void, points)
        _check_mount(problem, mesh, job)
        setup = _with_pads(replace(setup, job=job, notes=(*notes, *setup.notes, *job_notes(setup, job))))
        if problem.optimization.symmetry == "require" and Space.of(setup).symmetry is None:
            raise InputError(
                "optimization.symmetry: a symmetric part is demanded, but the job's space, supports, "
                "regions or "
                'motion are not symmetric about any middle line. Make them so, or set symmetry = "auto".'
            )
        return replace(setup, warnings=(*warnings, *job_advice(setup, job)))
    if problem.optimization.symmetry == "require":
        find_mirrors(setup)
    return replace(setup, notes=(*notes, *load_notes(setup)), warnings=warnings + advice(setup))


def _as_hand_tool(setup: Setup, job: JobSpec, curves: dict[ActiveDof, Curve]) -> tuple[Setup, JobSpec]:
    """Unchanged if it has real supports: those must then hold it by themselves."""
    if not has_no_ground(setup):
        return setup, job
    driven = [setup.dofs[number] for number in job.driven]
    setup = held_by_hand(setup, curves, driven)
    if len(setup.dofs) <= len(driven) and not job.force:
        raise InputError(
            f"point: this hand tool is held at its other directions, so only "
            f"{' and '.join(dof.label for dof in driven)} can move. Add a point that is to follow"
            f"{', or ask for a drive.force' * (len(driven) == 1)}."
        )
    return setup, replace(job, driven=np.array([setup.dofs.index(dof) for dof in driven]))


def _with_pads(setup: Setup) -> Setup:
    """With the cells of its points' pads kept solid. Raises `InputError` if one has no room."""
    if not any(point.pad or point.hole for point in setup.problem.points):
        return setup
    import shapely

    from cmopt.problem.space import Space

    pads = shapely.union_all([pad.shape for pad in Space.of(setup).pads])
    return replace(
        setup, solid=setup.solid | shapely.intersects_xy(pads, *setup.mesh.centres.T) & ~setup.void
    )


def _with_cells(problem: Problem) -> Problem:
    """The problem with the resolution that a job may leave out."""
    domain = problem.domain
    if domain.size and not domain.cells:
        width = math.sqrt(math.prod(domain.size) / _CELLS_OF_A_JOB)
        cells = tuple(int(np.clip(2 * round(side / width / 2), 2, _CELLS_OF_A_JOB)) for side in domain.size)
        domain = domain.model_copy(update={"cells": cells})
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


def _point_nodes(problem: Problem, mesh: QuadMesh) -> dict[str, int]:
    names: dict[int, str] = {}
    for point in problem.points:
        key = f"point {shown(point.name)}"
        node = snap(point, mesh, key)
        if node in names:
            raise InputError(
                f"{key}: it snaps to the same node as point {shown(names[node])}, at "
                f"{place(mesh.nodes[node])}. Move one, use smaller cells, or give x and y in one point."
            )
        names[node] = point.name
    return {name: node for node, name in names.items()}


def _curves(
    problem: Problem, nodes: dict[str, int], columns: dict[str, Curve], has_b: bool
) -> dict[ActiveDof, Curve]:
    """The active degrees of freedom in the file's order, x before y, each with its desired displacement."""
    curves: dict[ActiveDof, Curve] = {}
    for point in problem.points:
        before = len(curves)
        for axis, formula in enumerate((point.x, point.y)):
            dof = ActiveDof(point.name, axis, nodes[point.name])
            if formula is not None and dof.label in columns:
                raise InputError(
                    f"point {shown(point.name)}.{'xy'[axis]}: it has both a formula and a column in "
                    "motion.table. Take one out."
                )
            if formula is not None:
                curves[dof] = parsed = parse_formula(formula)
                if parsed.has_b and not has_b:
                    raise InputError(
                        f"point {shown(point.name)}.{'xy'[axis]}: the formula {shown(formula)} uses b, the "
                        "parameter of a second motion, and motion.range_b is missing. Add that, or use a."
                    )
            elif dof.label in columns:
                curves[dof] = columns[dof.label]
        if len(curves) == before:
            raise InputError(
                f"point {shown(point.name)}: it has no motion, so nothing of it is active. Give it x or y, "
                f'such as x = "a", or a column {point.name}.x or {point.name}.y in motion.table.'
            )
    return curves


def _check_dofs(
    problem: Problem,
    dofs: tuple[ActiveDof, ...],
    mesh: QuadMesh,
    fixed: Mask,
    has_force_column: bool,
    motions: int,
) -> None:
    for dof in dofs:
        if fixed[dof.node, dof.axis]:
            axis = "xy"[dof.axis]
            number = next(
                number
                for number, support in enumerate(problem.supports, start=1)
                if axis in support.fix and dof.node in select_nodes(support, mesh, "support")
            )
            raise InputError(
                f"point {shown(dof.point)}.{axis}: its node at {place(mesh.nodes[dof.node])} is fixed "
                f"in {axis} by support[{number}]. Move the point off it, or take out its {axis}."
            )
    if motions == 2 and len(dofs) < 3:
        raise InputError(
            f"point: two motions need at least three active degrees of freedom, and there "
            f"{'is 1' if len(dofs) == 1 else 'are 2'}. Add the point that is to follow, or the directions "
            'that are to stay put, as with y = "0".'
        )
    if len(dofs) < 2 and not (problem.drive and (problem.drive.force or has_force_column)):
        raise InputError(
            f"point: {dofs[0].label} is the only active degree of freedom, and a motion needs at least two. "
            f"Add a point, {'ask for a drive.force, ' * bool(problem.drive)}or give this one both x and y."
        )
    if (modes := problem.optimization.parasitic_modes or 0) > len(dofs) - motions:
        raise InputError(
            f"optimization.parasitic_modes: {modes} is too many for {len(dofs)} active degrees of freedom. "
            f"Give at most {len(dofs) - motions}, or leave the key out."
        )


def _check_lengths(problem: Problem, mesh: QuadMesh) -> None:
    for key, unit in (("filter_radius", mesh.cell_width), ("filter_length", 1.0), ("min_thickness", 1.0)):
        value = getattr(problem.optimization, key) or 0.0
        if value * unit > max(mesh.extent / 2, 2 * mesh.cell_width):
            raise InputError(
                f"optimization.{key}: {value:g} reaches over half of the domain, which is {mesh.extent:g} "
                f"long, with cells {mesh.cell_width:.3g} wide. Check its unit, and make it smaller."
            )


def _check_mount(problem: Problem, mesh: QuadMesh, job: JobSpec) -> None:
    mount = problem.mount
    if mount is None or not mount.enabled:
        return
    if mount.bolt:
        hole = given_bolt(mount.bolt, UNIT_SETS[problem.units].millimetres).hole
        if not job.min_gap <= hole <= mesh.extent:
            fault = (
                f"narrower than the least gap of {job.min_gap:g}"
                if hole < job.min_gap
                else "wider than the space is long"
            )
            raise InputError(
                f"mount.bolt: its holes of {hole:.4g} {problem.units} would be {fault}. Choose another size, "
                "or leave the key out."
            )
    if mount.actuator_room and max(mount.actuator_room) > _LARGEST_ROOM * mesh.extent:
        raise InputError(
            f"mount.actuator_room: {max(mount.actuator_room):g} is over {_LARGEST_ROOM} times the length of "
            f"the space, which is {mesh.extent:g} {problem.units}. Check its unit."
        )


def _loads(problem: Problem, dofs: tuple[ActiveDof, ...]) -> tuple[Load, ...]:
    labels = [dof.label for dof in dofs]
    loads = []
    for case in problem.load_cases:
        key, forces = f"load_case {shown(case.name)}.forces", np.zeros(len(dofs))
        for written, force in case.forces.items():
            label = unicodedata.normalize("NFC", written)
            if label not in labels:
                raise InputError(
                    f"{key}: {shown(label)} is not an active degree of freedom. "
                    f"{choices(label, labels, 'active ones')}"
                )
            forces[labels.index(label)] = force
        if not forces.any():
            raise InputError(f"{key}: every force is zero. Give at least one that is not.")
        loads.append(Load(case.name, forces))
    return tuple(loads)
