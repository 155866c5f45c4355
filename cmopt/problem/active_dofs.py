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
from cmopt.problem.schema import Problem
from cmopt.problem.selection import snap
from cmopt.problem.setup import ActiveDof, Load
from cmopt.wording import choices, place, shown


def point_nodes(problem: Problem, mesh: QuadMesh) -> dict[str, int]:
    """The node nearest to each point, by the point's name. No two points may share one."""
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


def desired_curves(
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


def check_dofs(
    problem: Problem,
    dofs: tuple[ActiveDof, ...],
    mesh: QuadMesh,
    supported: Sequence[Ints],
    has_force_column: bool,
    motions: int,
) -> None:
    """Refuse directions that are fixed, or too few. `supported` holds the nodes of each support."""
    for dof in dofs:
        axis = "xy"[dof.axis]
        for number, (support, nodes) in enumerate(zip(problem.supports, supported, strict=True), start=1):
            if axis in support.fix and dof.node in nodes:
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


def load_vectors(problem: Problem, dofs: tuple[ActiveDof, ...]) -> tuple[Load, ...]:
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
