"""The active degrees of freedom of a problem: their nodes, their desired displacements and their loads."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence

import numpy as np

from cmopt.arrays import Ints
from cmopt.errors import InputError
from cmopt.geometry.mesh import QuadMesh
from cmopt.problem.formula import parse_formula
from cmopt.problem.motion import Curve
from cmopt.problem.point import AXES, LOAD_AXES, Point
from cmopt.problem.schema import Problem
from cmopt.problem.selection import snap
from cmopt.problem.setup import ActiveDof, Load
from cmopt.wording import choices, place, shown


def carriers_of(problem: Problem) -> dict[str, str]:
    """For each carried point, the point with material that carries it, directly or through others."""
    points, carriers = {point.name: point for point in problem.points}, {}
    for point in (point for point in problem.points if point.carried_by):
        chain = [point.name]
        while carrier := points[chain[-1]].carried_by:
            key = f"point {shown(chain[-1])}.carried_by"
            if carrier not in points:
                others = [name for name in points if name != chain[-1]]
                raise InputError(
                    f"{key}: there is no point {shown(carrier)}. {choices(carrier, others, 'points')}"
                )
            if carrier in chain:
                between = ", ".join(map(shown, chain[chain.index(carrier) + 1 :]))
                through = f", through {between}" if between else ""
                raise InputError(
                    f"{key}: point {shown(carrier)} would be carried by itself{through}. "
                    "Name a point that lies on the part."
                )
            chain.append(carrier)
        carriers[point.name] = chain[-1]
    return carriers


def with_carried_points(problem: Problem, nodes: dict[str, int]) -> dict[str, int]:
    """The node of every point in the file's order, given those of the points that have material."""
    carriers = carriers_of(problem)
    return {point.name: nodes[carriers.get(point.name, point.name)] for point in problem.points}


def point_nodes(problem: Problem, mesh: QuadMesh) -> dict[str, int]:
    """The node nearest to each point that has material, by the point's name. No two may share one."""
    names: dict[int, str] = {}
    for point in (point for point in problem.points if not point.carried_by):
        key = f"point {shown(point.name)}"
        node = snap(point, mesh, key)
        if node in names:
            raise InputError(
                f"{key}: it snaps to the same node as point {shown(names[node])}, at "
                f"{place(mesh.nodes[node])}. Move one, use smaller cells, or give x and y in one point."
            )
        names[node] = point.name
    return {name: node for node, name in names.items()}


def desired_curves(
    problem: Problem, nodes: dict[str, int], columns: dict[str, Curve], has_b: bool
) -> dict[ActiveDof, Curve]:
    """The active degrees of freedom in the file's order, each with its desired displacement."""
    curves: dict[ActiveDof, Curve] = {}
    for point in problem.points:
        before = len(curves)
        for axis, formula in enumerate(point.formulas):
            dof, key = (
                ActiveDof(point.name, axis, nodes[point.name]),
                f"point {shown(point.name)}.{AXES[axis]}",
            )
            if formula is not None and dof.label in columns:
                raise InputError(f"{key}: it has both a formula and a column in motion.table. Take one out.")
            if formula is not None:
                curves[dof] = parsed = parse_formula(formula)
                if parsed.has_b and not has_b:
                    raise InputError(
                        f"{key}: the formula {shown(formula)} uses b, the parameter of a second motion, and "
                        "motion.range_b is missing. Add that, or use a."
                    )
            elif dof.label in columns:
                curves[dof] = columns[dof.label]
        if len(curves) == before and not (problem.drive and _has_another_use(problem, point)):
            raise InputError(
                f"point {shown(point.name)}: it has no motion, so nothing of it is active. Give it x or y, "
                f'such as x = "a", or a column {point.name}.x or {point.name}.y in motion.table.'
            )
    return curves


def _has_another_use(problem: Problem, point: Point) -> bool:
    """Whether a job's point has a payload, a tolerance or a load, or carries another point.

    A driven point counts too, since the drive's own message says better what it lacks.
    """
    assert problem.drive is not None
    labels = [*problem.drive.directions, *(it for case in problem.load_cases for it in case.forces)]
    named = {_label(it).rpartition(".")[0] for it in labels} | {it.carried_by for it in problem.points}
    return point.mass is not None or bool(point.tolerance) or point.name in named


def _label(written: str) -> str:
    return unicodedata.normalize("NFC", written)


def check_dofs(
    problem: Problem,
    dofs: tuple[ActiveDof, ...],
    mesh: QuadMesh,
    supported: Sequence[Ints],
    has_force_column: bool,
    motions: int,
) -> None:
    """Refuse directions that are fixed, or too few. `supported` holds the nodes of each support."""
    if not dofs:
        raise InputError('point: none has a motion. Give one x or y, such as x = "a".')
    carriers = carriers_of(problem)
    for dof in (dof for dof in dofs if dof.point not in carriers):
        axis = AXES[dof.axis]
        for number, (support, nodes) in enumerate(zip(problem.supports, supported, strict=True), start=1):
            if axis in support.fix and dof.node in nodes:
                raise InputError(
                    f"point {shown(dof.point)}.{axis}: its node at {place(mesh.nodes[dof.node])} is fixed "
                    f"in {axis} by support[{number}]. Move the point off it, or take out its {axis}."
                )
    has_tolerance = any(point.tolerance for point in problem.points)
    if motions == 2 and len(dofs) < 3 - has_tolerance:
        raise InputError(
            "point: two strokes need three directions: one for each actuator, and one that follows or is "
            f"held. So far there {'is' if len(dofs) == 1 else 'are'} only "
            f"{' and '.join(dof.label for dof in dofs)}. Add a point, or give one another direction, such as "
            'y = "b" or y = "0".'
        )
    has_force_curve = problem.drive and (problem.drive.force or has_force_column)
    # The drive's own message comes first if it has no path.
    is_driven = not problem.drive or dofs[0].label in problem.drive.directions
    if len(dofs) < 2 and is_driven and not (has_force_curve or has_tolerance):
        raise InputError(
            f"point: {dofs[0].label} is the only active degree of freedom, and a motion needs at least two. "
            f"Add a point, {'ask for a drive.force, ' * bool(problem.drive)}or give this one both x and y."
        )
    if (modes := problem.optimization.parasitic_modes or 0) > len(dofs) - motions:
        raise InputError(
            f"optimization.parasitic_modes: {modes} is too many for {len(dofs)} active degrees of freedom. "
            f"Give at most {len(dofs) - motions}, or leave the key out."
        )


def load_vectors(problem: Problem, dofs: tuple[ActiveDof, ...]) -> tuple[Load, ...]:
    """The load cases. Those of a job may act on any axis of any point, and others only on active ones."""
    known = {dof.label: (dof.point, dof.axis) for dof in dofs}
    fault, kind = "is not an active degree of freedom", "active ones"
    if problem.drive:
        known = {
            f"{it.name}.{name}": (it.name, n) for it in problem.points for n, name in enumerate(LOAD_AXES)
        }
        fault, kind = "is not a point's x, y, z or moment", "possible ones"
    loads = []
    for case in problem.load_cases:
        key = f"load_case {shown(case.name)}.forces"
        for label in map(_label, case.forces):
            if label not in known:
                raise InputError(f"{key}: {shown(label)} {fault}. {choices(label, known, kind)}")
        on_points = {known[_label(written)]: force for written, force in case.forces.items() if force}
        if not on_points:
            raise InputError(f"{key}: every force is zero. Give at least one that is not.")
        forces = np.array([on_points.get((dof.point, dof.axis), 0.0) for dof in dofs])
        loads.append(
            Load(case.name, forces, on_points, (min(case.range), max(case.range)) if case.range else None)
        )
    return tuple(loads)
