"""Checks a job's keys against its motion, and chooses what it leaves out."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cmopt.errors import InputError
from cmopt.limits import MAX_JOB_POINTS
from cmopt.problem.advice import ASSUMED_STRAIN, LEAST_SAFETY_FACTOR
from cmopt.problem.drive import Drive, Requirements
from cmopt.problem.driven import driven_directions
from cmopt.problem.formula import parse_formula
from cmopt.problem.job import ForceCurve, JobSpec
from cmopt.problem.job_material import density_of, fatigue_of
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.motion import Curve, samples
from cmopt.problem.process import PROCESSES
from cmopt.problem.schema import Problem
from cmopt.problem.setup import Setup

type ForceColumn = tuple[Curve, tuple[float, float]]
"""A table's force, and the values of a between which it is given."""

_PATH_TOLERANCE = 0.005
"""Of the stroke."""
_FORCE_TOLERANCE = 0.02
"""Of the largest force asked for: about what a material's modulus is known to."""
_THINNEST = 1 / 125
"""Of the space's longer side: 0.8 mm in 100 mm, which is two lines of a usual printer's nozzle."""
_THICKEST = 1 / 10
"""Of the same side. No slender member fits where the thinnest wall or the gap is wider."""
_MOST_EDGE_ERROR = 1 / 4
"""Of the thinnest wall or gap. Both edges move, so this halves it, and leaves a member an eighth as stiff."""


def read_job(setup: Setup, drive: Drive, force_column: ForceColumn | None) -> JobSpec:
    problem, units = setup.problem, UNIT_SETS[setup.problem.units]
    asked = problem.requirements or Requirements()
    if len(problem.points) > MAX_JOB_POINTS:
        raise InputError(
            f"point: a job may have {MAX_JOB_POINTS} points, as each needs members of its own, and this has "
            f"{len(problem.points)}. Use fewer."
        )
    if setup.range == (0, 0):
        raise InputError("motion: a job needs a stroke, and this has only a = 0. Give range = [0.0, END].")
    driven, direction = driven_directions(setup, drive)
    stroke = float(np.linalg.norm(setup.desired(setup.fine_poses()), axis=1).max())
    strength = problem.material.yield_strength
    if strength is None and asked.safety_factor:
        raise InputError(
            "requirements.safety_factor: it needs a strength to apply to. Give material.yield_strength."
        )
    if asked.load_tolerance and not setup.load_cases:
        raise InputError("requirements.load_tolerance: there is no [[load_case]]. Add one, or take it out.")
    wall, gap, edge_error = _widths(problem, setup.mesh.extent)
    density, density_like = density_of(problem.material, units)
    if asked.frequency and density_like:
        raise InputError(
            "requirements.frequency: it needs the part's mass. Give material.density, in kg/m³, or a preset."
        )
    nodes = {dof.point: setup.mesh.nodes[dof.node] for dof in setup.dofs}
    return JobSpec(
        driven=driven,
        direction=direction,
        stiffness=drive.stiffness,
        max_force=drive.max_force,
        force=_force_curve(setup, drive, asked, force_column),
        places={point.name: np.array(point.at or nodes[point.name]) for point in problem.points},
        stroke=stroke,
        path_tolerance=asked.path_tolerance or _PATH_TOLERANCE * stroke,
        load_tolerance=asked.load_tolerance,
        strength=strength or ASSUMED_STRAIN * problem.material.youngs_modulus,
        safety_factor=asked.safety_factor or LEAST_SAFETY_FACTOR,
        min_gap=gap,
        min_thickness=wall,
        wall_tolerance=edge_error,
        fatigue=fatigue_of(problem.material, units, asked.cycles) if asked.cycles else None,
        density=density,
        density_like=density_like,
        out_of_plane_stiffness=asked.out_of_plane_stiffness,
        frequency=asked.frequency,
        stay_inside=asked.stay_inside,
        states_min_thickness=bool(problem.process or problem.optimization.min_thickness),
        states_min_gap=bool(problem.process or asked.min_gap),
    )


def job_notes(setup: Setup, job: JobSpec) -> Iterator[str]:
    problem = setup.problem
    if filled := _from_process(problem):
        keys = ", ".join(f"{key} = {length:.3g}" for key, length in filled.items())
        yield f"The process, {problem.process}, fills in {keys} ({problem.units})."
    if not problem.process and problem.optimization.min_thickness is None:
        yield (
            f"No member will be thinner than {job.min_thickness:g} {problem.units}. Name a process, or set "
            "optimization.min_thickness to what yours can make."
        )
    if job.density_like:
        yield (
            f"No density is given, so natural frequencies assume that of {job.density_like}, the preset "
            "nearest in stiffness. Give material.density, in kg/m³."
        )
    if problem.material.fatigue_strength and not job.fatigue:
        yield "material.fatigue_strength is not used until requirements.cycles is given."


def _given_widths(problem: Problem) -> dict[str, float | None]:
    asked = problem.requirements or Requirements()
    return {
        "optimization.min_thickness": problem.optimization.min_thickness,
        "requirements.min_gap": asked.min_gap,
        "requirements.wall_tolerance": asked.wall_tolerance,
    }


def _from_process(problem: Problem) -> dict[str, float]:
    """The keys that the process fills in, in the problem's unit."""
    if problem.process is None:
        return {}
    capability, unit = PROCESSES[problem.process], UNIT_SETS[problem.units].millimetres
    return {
        key: getattr(capability, key.split(".")[1]) / unit
        for key, given in _given_widths(problem).items()
        if given is None
    }


def _widths(problem: Problem, extent: float) -> tuple[float, float, float | None]:
    """The thinnest wall, the narrowest gap and the error of an edge."""
    filled = _from_process(problem)
    widths = _given_widths(problem) | filled
    wall_key, gap_key, error_key = (
        f"{key} (from the process, {problem.process})" if key in filled else key for key in widths
    )
    wall, gap, error = widths.values()
    wall = wall or float(f"{_THINNEST * extent:.1g}")
    gap = gap or wall
    for key, width in ((wall_key, wall), (gap_key, gap)):
        if width > _THICKEST * extent:
            raise InputError(
                f"{key}: {width:g} leaves no room for a mechanism in a space {extent:g} long. Check its "
                f"unit, and keep it below {_THICKEST * extent:.3g}."
            )
    for what, key, width in (("thinnest wall", wall_key, wall), ("narrowest gap", gap_key, gap)):
        if error and error > _MOST_EDGE_ERROR * width:
            raise InputError(
                f"{error_key}: {error:g} on each edge takes more than half of the {what}, {width:g}. Give "
                f"the error of one edge, at most {_MOST_EDGE_ERROR * width:.3g}, or raise {key}."
            )
    return wall, gap, error or None


def _force_curve(
    setup: Setup, drive: Drive, asked: Requirements, column: ForceColumn | None
) -> ForceCurve | None:
    if column is None and drive.force is None:
        for key, value in (
            ("drive.force_range", drive.force_range),
            ("requirements.force_tolerance", asked.force_tolerance),
        ):
            if value:
                raise InputError(
                    f"{key}: it goes with drive.force, which is not given. Add that, or take it out."
                )
        return None
    if setup.motions == 2:
        raise InputError(
            "drive.force: a force curve goes with one motion, and this job has two. Take it out, and limit "
            "the force with drive.max_force."
        )
    first, last = setup.range
    if column:
        first, last = max(first, column[1][0]), min(last, column[1][1])
    low, high = sorted(drive.force_range or (first, last))
    slack = 1e-9 * (last - first)
    if low < first - slack or high > last + slack or low >= high:
        raise InputError(
            f"drive.force_range: it reaches beyond the motion{' or its table' * bool(column)}, which runs "
            f"from a = {first:g} to {last:g}. Keep it within that."
        )
    try:
        curve = column[0] if column else parse_formula(str(drive.force), "a")
        largest = max(abs(curve(a)[0]) for a in samples([high - low]) + low)
    except InputError as error:
        nor = " Nor does motion.table have a column of that name." * bool(setup.problem.motion.table)
        raise InputError(f"drive.force: {error}{nor}") from None
    if not largest:
        raise InputError(
            "drive.force: it is zero throughout, and an elastic part takes some force to move. Give the "
            "force that you want, or ask for a low drive.max_force instead."
        )
    return ForceCurve(curve, (low, high), asked.force_tolerance or _FORCE_TOLERANCE * largest)
