"""Checks a job's keys against its motion, and fills in the defaults of those that it leaves out."""

from __future__ import annotations

from collections.abc import Collection, Iterator

import numpy as np

from cmopt.errors import InputError
from cmopt.limits import MAX_JOB_POINTS
from cmopt.problem.active_dofs import carriers_of
from cmopt.problem.advice import ASSUMED_STRAIN, LEAST_SAFETY_FACTOR
from cmopt.problem.coupling import coupling_of
from cmopt.problem.drive import Drive, Requirements
from cmopt.problem.driven import driven_directions
from cmopt.problem.formula import parse_formula
from cmopt.problem.job import Carried, ForceCurve, JobSpec
from cmopt.problem.job_lengths import filled_by_process, widths_of
from cmopt.problem.job_material import density_of, fatigue_of
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.motion import Curve, samples
from cmopt.problem.point import AXES
from cmopt.problem.setup import Purpose, Setup
from cmopt.problem.workpieces import grips_of

type ForceColumn = tuple[Curve, tuple[float, float]]
"""A table's force, and the values of a between which it is given."""

PASS_RATE = 0.95
"""The default, for a job that states how its made parts differ."""
_PATH_TOLERANCE = 0.005
"""The default, as a share of the stroke."""
_FORCE_TOLERANCE = 0.02
"""The default, as a share of the largest desired force. A material's modulus is seldom known better."""
_ANGLE_TOLERANCE, _LEAST_ANGLE_TOLERANCE = 0.01, 0.1
"""The default for an angle that has a formula: as a share of its range, and at least, in degrees."""


def read_job(setup: Setup, drive: Drive, force_column: ForceColumn | None) -> JobSpec:
    """The job's drive and limits. Raises `InputError` for keys that contradict each other or the motion."""
    problem, units = setup.problem, UNIT_SETS[setup.problem.units]
    asked = problem.requirements or Requirements()
    if len(problem.points) > MAX_JOB_POINTS and setup.purpose is not Purpose.DRAWING:
        raise InputError(
            f"point: a job may have {MAX_JOB_POINTS} points, as each needs members of its own, and this has "
            f"{len(problem.points)}. Use fewer."
        )
    driven, direction = driven_directions(setup, drive)
    stroke = _stroke(setup)
    strength = problem.material.yield_strength
    if strength is None and asked.safety_factor:
        raise InputError(
            "requirements.safety_factor: it needs a strength to apply to. Give material.yield_strength."
        )
    if asked.load_tolerance and not setup.load_cases:
        raise InputError("requirements.load_tolerance: there is no [[load_case]]. Add one, or take it out.")
    min_width, min_gap, edge_error = widths_of(setup)
    density, density_like = density_of(problem.material, units)
    if asked.frequency and density_like:
        raise InputError(
            "requirements.frequency: it needs the part's mass. Give material.density, in kg/m³, or a preset."
        )
    places = {
        it.name: np.array(it.at or setup.mesh.nodes[setup.point_nodes[it.name]]) for it in problem.points
    }
    carriers, coupling = carriers_of(problem), coupling_of(setup, drive, driven, direction, min_width)
    imposed = {*driven.tolist(), *coupling.held}
    return JobSpec(
        driven=driven,
        direction=direction,
        stiffness=drive.stiffness,
        max_force=drive.max_force,
        force=_force_curve(setup, drive, asked, force_column),
        places={name: place for name, place in places.items() if name not in carriers},
        stroke=stroke,
        path_tolerance=asked.path_tolerance or _PATH_TOLERANCE * stroke,
        load_tolerance=asked.load_tolerance,
        strength=strength or ASSUMED_STRAIN * problem.material.youngs_modulus,
        safety_factor=asked.safety_factor or LEAST_SAFETY_FACTOR,
        min_gap=min_gap,
        min_thickness=min_width,
        wall_tolerance=edge_error,
        fatigue=fatigue_of(problem.material, units, asked.cycles) if asked.cycles else None,
        density=density,
        density_like=density_like,
        out_of_plane_stiffness=asked.out_of_plane_stiffness,
        frequency=asked.frequency,
        stay_inside=asked.stay_inside,
        states_min_thickness=bool(problem.process or problem.optimization.min_thickness),
        states_min_gap=bool(problem.process or asked.min_gap),
        coupling=coupling,
        max_side_force=drive.max_side_force,
        max_moment=drive.max_moment,
        carried={name: Carried(carrier, places[name]) for name, carrier in carriers.items()},
        masses={point.name: point.mass * units.per_kilogram for point in problem.points if point.mass},
        tolerances=_tolerances(setup, imposed),
        gravity=problem.ways_down,
        workpieces=grips_of(setup, imposed),
        modulus_tolerance=problem.material.modulus_tolerance or 0.0,
        pass_rate=asked.pass_rate
        or (PASS_RATE if edge_error or problem.material.modulus_tolerance else None),
    )


def _stroke(setup: Setup) -> float:
    """If the points only turn, it is the travel of a lever half as long as the design space."""
    desired = setup.desired(setup.fine_poses())
    travel = np.linalg.norm(desired[:, setup.lengths], axis=1).max()
    return float(travel or np.abs(desired * setup.levers[: len(setup.dofs)]).max())


def _tolerances(setup: Setup, imposed: Collection[int]) -> dict[tuple[str, int], float]:
    """The stated limits on single directions, and a default for each desired angle that is not imposed."""
    ranges = np.ptp(setup.desired(setup.fine_poses()), axis=0)
    defaults = {
        (dof.point, dof.axis): max(_ANGLE_TOLERANCE * float(ranges[number]), _LEAST_ANGLE_TOLERANCE)
        for number, dof in enumerate(setup.dofs)
        if dof.is_angle and number not in imposed
    }
    return {
        (point.name, axis): limit
        for point in setup.problem.points
        for axis, name in enumerate(AXES)
        if (limit := getattr(point.tolerance, name, None) or defaults.get((point.name, axis)))
    }


def job_notes(setup: Setup, job: JobSpec) -> Iterator[str]:
    """Sentences on the defaults that were filled in, where a user might not expect them."""
    problem = setup.problem
    if filled := filled_by_process(problem):
        keys = ", ".join(f"{key} = {length:.3g}" for key, length in filled.items())
        yield f"The process, {problem.process}, fills in {keys} ({problem.units})."
    if not job.states_min_thickness and setup.purpose is not Purpose.DRAWING:
        yield (
            f"No member will be thinner than {job.min_thickness:g} {problem.units}. Name a process, or set "
            "optimization.min_thickness to what yours can make."
        )
    if job.density_like:
        yield (
            f"No density is given, so weight and natural frequencies assume that of {job.density_like}, the "
            "preset nearest in stiffness. Give material.density, in kg/m³."
        )
    if job.masses and not job.gravity:
        yield 'No gravity is given, so the payloads count in the frequencies only. Add gravity = "-y", say.'
    if job.coupling.misalignment and problem.drive and problem.drive.misalignment is None:
        yield (
            f"The pin may lie {job.coupling.misalignment:.3g} {problem.units} off across its axis, either "
            "way. Set drive.misalignment to what your assembly holds."
        )
    if job.pass_rate and not (job.wall_tolerance or job.modulus_tolerance):
        yield (
            "requirements.pass_rate is given without a tolerance, so a usual edge error is assumed. Name a "
            "process, or give requirements.wall_tolerance."
        )
    if problem.material.fatigue_strength and not job.fatigue:
        yield "material.fatigue_strength is not used until requirements.cycles is given."


def _force_curve(
    setup: Setup, drive: Drive, asked: Requirements, column: ForceColumn | None
) -> ForceCurve | None:
    """The desired drive force, from a formula or a table's column, or None if the job asks for none."""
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
