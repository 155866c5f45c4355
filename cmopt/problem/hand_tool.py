"""A hand tool: a job with no ground. Its rigid-body motions are removed by holding some of its own points.

These holds are statically determinate. They strain nothing, and only say what the motion is measured from.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import InputError
from cmopt.problem.active_dofs import carriers_of
from cmopt.problem.mirror import MirrorLine, mirror_lines
from cmopt.problem.motion import Curve, checked_motion
from cmopt.problem.selection import tolerance
from cmopt.problem.setup import ActiveDof, Setup
from cmopt.wording import shown

_SHORTEST_LEVER = 0.05
"""As a share of the domain's longer side. Holds with a shorter lever arm need huge forces to stop a turn."""


def has_no_ground(setup: Setup) -> bool:
    """Whether nothing is fixed but the rollers of lines of symmetry."""
    fixed = setup.fixed.copy()
    for line in _mirrors(setup):
        fixed[line.clearance(setup.mesh.nodes) <= tolerance(setup.mesh), line.axis] = False
    return not fixed.any()


def held_by_hand(setup: Setup, curves: dict[ActiveDof, Curve], driven: list[ActiveDof]) -> Setup:
    """The set-up with the hand's holds chosen, fixed, and taken out of the active directions."""
    holds = _holds(setup, driven)
    kept = np.array([dof not in holds for dof in setup.dofs])
    dofs = tuple(dof for dof in setup.dofs if dof not in holds)
    fixed = setup.fixed.copy()
    for hold in holds:
        fixed[hold.node, hold.axis] = True
    for case in setup.load_cases:
        if {(hold.point, hold.axis) for hold in holds}.issuperset(case.on_points):
            raise InputError(
                f"load_case {shown(case.name)}.forces: this tool is held at {_listed(holds)}, where a force "
                "goes straight into the hand. Load a direction that moves."
            )
    note = (
        f"There is no ground, so this is a hand tool, and gets no frame. It is held at {_listed(holds)}, and "
        "all motion is measured from there. The hand takes whatever the drive and the loads leave over."
    )
    return replace(
        setup,
        fixed=fixed,
        dofs=dofs,
        holds=holds,
        motion=checked_motion(
            {dof.label: curves[dof] for dof in dofs}, setup.stationary, setup.stationary_b, setup.mesh.extent
        ),
        load_cases=tuple(replace(case, forces=case.forces[kept]) for case in setup.load_cases),
        notes=(*setup.notes, note),
    )


def _mirrors(setup: Setup) -> tuple[MirrorLine, ...]:
    return mirror_lines(setup, is_half=any(setup.fixed[node].any() for node in setup.point_nodes.values()))


def _holds(setup: Setup, driven: list[ActiveDof]) -> tuple[ActiveDof, ...]:
    """The directions to hold: three of a whole tool, or one of a half.

    They are chosen among those that are to stand still, and if need be the driven point's other axis.
    """
    moves = setup.desired(setup.fine_poses()).any(axis=0)
    still = [dof for dof, moving in zip(setup.dofs, moves, strict=True) if not moving and dof not in driven]
    others = [replace(driven[0], axis=axis) for axis in (0, 1) if axis != driven[0].axis]
    spare = [it for it in others if it not in setup.dofs and not setup.fixed[it.node, it.axis]]
    carried = carriers_of(setup.problem)
    still, spare = (
        [it for it in dofs if not it.is_angle and it.point not in carried] for dofs in (still, spare)
    )
    if mirrors := _mirrors(setup):
        return (_hold_of_a_half(setup, mirrors[0], driven, [*still, *spare]),)
    for candidates in (still, [*still, *spare]):
        best = max(combinations(candidates, 3), key=lambda three: _lever(setup, three), default=None)
        if best and _lever(setup, best) >= _SHORTEST_LEVER:
            return best
    axes = {dof.axis for dof in (*still, *spare)}
    freedom = next((f"move along {name}" for axis, name in enumerate("xy") if axis not in axes), "turn")
    raise InputError(
        f"support: there is none, so this is a hand tool, and its points leave it free to {freedom}. State "
        'the motion as seen from one handle: give that point x = "0" and y = "0", and give "0" to the fixed '
        "jaw too, in the direction that it grips. Or add a [[support]]."
    )


def _hold_of_a_half(
    setup: Setup, line: MirrorLine, driven: list[ActiveDof], candidates: list[ActiveDof]
) -> ActiveDof:
    """The one direction that keeps a half model from sliding along its line of symmetry.

    With their mirror images, this hold and the drive must also keep the whole tool from turning, and from
    moving across the line.
    """
    along, across = "yx"[line.axis], "xy"[line.axis]

    def offset(dof: ActiveDof) -> float:
        return float(line.clearance(_place(setup, dof)) / setup.mesh.extent)

    opening = "support: there are only the rollers of a line of symmetry, so this is a hand tool, and"
    hold = next((dof for dof in candidates if dof.axis != line.axis and offset(dof) >= _SHORTEST_LEVER), None)
    if hold is None:
        raise InputError(
            f"{opening} its points leave it free to move along {along}. Add a point where the hand holds it, "
            f'with {along} = "0" and at least {_SHORTEST_LEVER * setup.mesh.extent:.3g} from that line. Or '
            "add a clamped [[support]]."
        )
    if not any(dof.axis == line.axis or setup.fixed[dof.node, line.axis] for dof in driven):
        raise InputError(
            f"{opening} nothing keeps the whole of it from moving along {across}. Put point "
            f"{shown(driven[0].point)} on the line, or state the whole tool."
        )
    return hold


def _lever(setup: Setup, holds: tuple[ActiveDof, ...]) -> float:
    """The lever arm with which three holds stop a turn, over the domain's longer side. It is 0 if they leave
    a rigid-body motion."""
    places = np.array([_place(setup, dof) for dof in holds]) / setup.mesh.extent
    rows = [((1, 0, -y), (0, 1, x))[dof.axis] for dof, (x, y) in zip(holds, places, strict=True)]
    return round(abs(float(np.linalg.det(rows))), 6)


def _place(setup: Setup, dof: ActiveDof) -> Floats:
    at = next(point.at for point in setup.problem.points if point.name == dof.point)
    return np.array(at or setup.mesh.nodes[dof.node])


def _listed(holds: tuple[ActiveDof, ...]) -> str:
    *first, last = (hold.label for hold in holds)
    return f"{', '.join(first)} and {last}" if first else last
