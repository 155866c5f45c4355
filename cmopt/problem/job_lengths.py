"""A job's minimum width, minimum gap and edge errors, and the refusal of lengths in a wrong unit."""

from __future__ import annotations

import numpy as np

from cmopt.errors import InputError
from cmopt.formats.units import in_a_sentence
from cmopt.problem.bolts import given_bolt
from cmopt.problem.drive import Requirements
from cmopt.problem.job import JobSpec
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.process import PROCESSES
from cmopt.problem.schema import Problem
from cmopt.problem.setup import Purpose, Setup
from cmopt.wording import shown

# Shares of the design domain's longer side.
_DEFAULT_WIDTH = 1 / 125
"""0.8 mm in 100 mm, which is two lines of a usual printer's nozzle."""
_LARGEST_WIDTH = 1 / 10
"""No slender member fits where the minimum width or the minimum gap is larger."""
_SMALLEST_WIDTH = 1 / 2000
"""The meshes of the verification grow with a member's length over its width. Real flexures stay above 1/1000,
and a width in inches or metres that is read as millimetres usually falls below this."""
_SMALLEST_GAP = 1 / 5000
"""A gap costs no time, so only one that no process can cut is refused."""
_THICKNESSES = (1 / 2000, 50.0)
"""The least and the largest thickness: a foil, and a long extrusion."""
_LARGEST_TRAVEL = 2.0
"""A point on an arm as long as the domain travels this far in half a turn."""
_LARGEST_ACTUATOR_ROOM = 10.0

_LARGEST_ANGLE = 180.0
"""In degrees. A spiral spring turns further, but no layout of a few members does."""

# Shares of the minimum width.
LARGEST_EDGE_ERROR = 1 / 4
"""Also of the minimum gap. Both edges move, so this halves a member, and leaves it an eighth as stiff."""
_SMALLEST_EDGE_ERROR = 1 / 5000
"""The best process holds a hundredth."""
_LARGEST_OFFSET = 0.4
"""Of the minimum gap instead, if the offset is negative. Compensation moves both edges, so this leaves a
fifth of the thinnest member, or of the narrowest gap, in the drawing."""

_WIDTH, _GAP, _EDGE_ERROR = (
    "optimization.min_thickness",
    "requirements.min_gap",
    "requirements.wall_tolerance",
)


def widths_of(setup: Setup) -> tuple[float, float, float | None]:
    """The minimum width, the minimum gap and the error of an edge, with their defaults filled in."""
    problem, extent = setup.problem, setup.mesh.extent
    width, gap, error = (_stated(problem) | filled_by_process(problem)).values()
    width = width or float(f"{_DEFAULT_WIDTH * extent:.1g}")
    gap = gap or width
    if setup.purpose is Purpose.DRAWING:
        require_plausible_offset(problem, problem.edge_offset, *stated_widths(problem))
        return width, gap, error or None
    require_plausible_offset(problem, problem.edge_offset, width, gap)
    for key, length in ((_WIDTH, width), (_GAP, gap)):
        if length > _LARGEST_WIDTH * extent:
            raise InputError(
                f"{_named(problem, key)}: {length:g} leaves no room for a mechanism in a space {extent:g} "
                f"long. Check its unit, and keep it below {_LARGEST_WIDTH * extent:.3g}."
            )
    for what, key, length in (("minimum width", _WIDTH, width), ("minimum gap", _GAP, gap)):
        if error and error > LARGEST_EDGE_ERROR * length:
            raise InputError(
                f"{_named(problem, _EDGE_ERROR)}: {error:g} on each edge takes more than half of the {what}, "
                f"{length:g}. Give the error of one edge, at most {LARGEST_EDGE_ERROR * length:.3g}, or "
                f"raise {_named(problem, key)}."
            )
    return width, gap, error or None


def stated_widths(problem: Problem) -> tuple[float | None, float | None]:
    """The minimum width and the minimum gap, each if the job or its process gives it."""
    lengths = _stated(problem) | filled_by_process(problem)
    return lengths[_WIDTH], lengths[_GAP]


def require_plausible_offset(
    problem: Problem, offset: float | None, width: float | None, gap: float | None
) -> None:
    """Refuse an edge offset whose compensation would all but remove a member, or close a gap."""
    if not offset:
        return
    what, key, length = ("width", _WIDTH, width) if offset > 0 else ("gap", _GAP, gap)
    if length and abs(offset) > _LARGEST_OFFSET * length:
        raise InputError(
            f"edge_offset: {offset:g} {problem.units} on each edge is out of proportion to the minimum "
            f"{what} of {length:g}, which allows {_LARGEST_OFFSET * length:.3g} in size. Check its unit, and "
            f"that it is for one edge. Otherwise correct the machine, or raise {_named(problem, key)}."
        )


def filled_by_process(problem: Problem) -> dict[str, float]:
    """The keys that the process fills in, with their values in the problem's unit."""
    if problem.process is None:
        return {}
    capability, unit = PROCESSES[problem.process], UNIT_SETS[problem.units].millimetres
    return {
        key: getattr(capability, key.split(".")[1]) / unit
        for key, given in _stated(problem).items()
        if given is None
    }


def require_plausible_lengths(setup: Setup, job: JobSpec) -> None:
    """Refuse a length that is out of all proportion to the rest of the job."""
    problem, extent = setup.problem, setup.mesh.extent
    domain = f"a design space {extent:g} {problem.units} long"
    width = f"a minimum width of {job.min_thickness:g} {problem.units}"
    room = problem.mount.actuator_room if problem.mount and problem.mount.enabled else None
    lower_limits = (
        (_WIDTH, job.min_thickness, _SMALLEST_WIDTH * extent, domain),
        (_GAP, job.min_gap, _SMALLEST_GAP * extent, domain),
        (_EDGE_ERROR, _stated(problem)[_EDGE_ERROR], _SMALLEST_EDGE_ERROR * job.min_thickness, width),
        ("domain.thickness", problem.domain.thickness, _THICKNESSES[0] * extent, domain),
        ("mount.actuator_room", room and min(room), job.min_thickness, width),
    )
    check_unit = f"Check its unit: every length of this job is read in {in_a_sentence(problem.units)}."
    for key, length, least, reference in lower_limits:
        if length and length < least:
            raise InputError(
                f"{_named(problem, key)}: {length:g} is too small for {reference}. {check_unit} Give at "
                f"least {1.05 * least:.2g}."
            )
    if problem.domain.thickness > _THICKNESSES[1] * extent:
        raise InputError(
            f"domain.thickness: {problem.domain.thickness:g} is too large for {domain}. {check_unit}"
        )
    travels = np.abs(setup.desired(setup.fine_poses())).max(axis=0)
    for dof, travel in zip(setup.dofs, travels, strict=True):
        if dof.is_angle and travel > _LARGEST_ANGLE:
            raise InputError(
                f"point {shown(dof.point)}.angle: it turns by {travel:.4g}°, and no flexure turns by more "
                f"than {_LARGEST_ANGLE:g}°. Check the formula."
            )
    travels *= [not dof.is_angle for dof in setup.dofs]
    if travels.max() > _LARGEST_TRAVEL * extent:
        dof = setup.dofs[travels.argmax()]
        raise InputError(
            f"point {shown(dof.point)}.{'xy'[dof.axis]}: a travel of {travels.max():.4g} is too large for "
            f"{domain}. {check_unit} Angles in formulas are in radians."
        )


def check_mount(setup: Setup, job: JobSpec) -> None:
    """Refuse bolts, or a room for the actuator, that cannot go with the design domain."""
    problem, extent = setup.problem, setup.mesh.extent
    mount = problem.mount
    if mount is None or not mount.enabled:
        return
    if mount.bolt:
        hole = given_bolt(mount.bolt, UNIT_SETS[problem.units].millimetres).hole
        if not job.min_gap <= hole <= extent:
            fault = (
                f"narrower than the minimum gap of {job.min_gap:g}"
                if hole < job.min_gap
                else "wider than the space is long"
            )
            raise InputError(
                f"mount.bolt: its holes of {hole:.4g} {problem.units} would be {fault}. Check the unit, "
                "choose another size, or leave the key out."
            )
    if mount.actuator_room and max(mount.actuator_room) > _LARGEST_ACTUATOR_ROOM * extent:
        raise InputError(
            f"mount.actuator_room: {max(mount.actuator_room):g} is over {_LARGEST_ACTUATOR_ROOM:g} times the "
            f"length of the space, which is {extent:g} {problem.units}. Check its unit."
        )


def _stated(problem: Problem) -> dict[str, float | None]:
    asked = problem.requirements or Requirements()
    return {
        _WIDTH: problem.optimization.min_thickness,
        _GAP: asked.min_gap,
        _EDGE_ERROR: asked.wall_tolerance,
    }


def _named(problem: Problem, key: str) -> str:
    """The key as a message names it, with the process if its value comes from there."""
    return f"{key} (from the process, {problem.process})" if key in filled_by_process(problem) else key
