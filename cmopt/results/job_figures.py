"""What part.json holds of a job, beyond the figures of any part."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from cmopt.arrays import Floats
from cmopt.evaluation.grid import Grid, cross_coupling
from cmopt.job.job import Job
from cmopt.job.requirements.motion import PathError, path_directions
from cmopt.job.requirements.shape import Clearance
from cmopt.job.requirements.strength import Buckling
from cmopt.job.response import Response
from cmopt.job.states import UNLOADED
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.point import AXES
from cmopt.problem.strokes import strokes_of
from cmopt.results.figures import second_motion_figures
from cmopt.results.job_part import JobPart
from cmopt.results.whole_part import for_the_whole_part, note_on
from cmopt.verification.analysis import Analysis
from cmopt.verification.checks import Check
from cmopt.verification.made.records import AsMade
from cmopt.verification.meshed_piece import Condition
from cmopt.verification.unasked import Unasked
from cmopt.verification.verdict import Verdict

_CHECK_KEYS = ("name", "asked", "found", "met", "mesh_change", "status", "label", "unit")


def job_figures(part: JobPart) -> dict[str, Any]:
    job, verdict, strength, provenance = part.job, part.verdict, part.strength, part.provenance
    path_error = next((check.found for check in verdict.checks if check.name == PathError.name), None)
    meshed = verdict.nominal.meshed
    return {
        "requirements": _checks(job, verdict.checks),
        "whole_part_note": note_on(job, verdict.checks),
        "strokes": strokes_of(job.setup),
        "unasked": verdict.unasked and _unasked_figures(job, verdict.unasked),
        "path_error": path_error and path_error / job.spec.stroke,
        "max_von_mises": strength and strength.max_von_mises,
        "max_von_mises_location": strength and strength.at,
        "max_von_mises_a": strength and strength.a,
        "range": job.setup.range,
        **second_motion_figures(
            job.setup.ranges[1] if job.setup.motions == 2 else None,
            strength.b if strength else None,
            _cross_coupling(job, verdict.nominal),
        ),
        "origin": provenance.origin,
        "members": provenance.members,
        "step_change": verdict.step_change,
        "plane_stress": _worst(job, verdict.nominal.plane),
        "solid_3d": _solid_figures(job, verdict),
        "other_law": _other_law_figures(job, verdict),
        "edge_error": _edge_figures(job, verdict),
        "as_made": verdict.as_made and _as_made_figures(job, verdict.as_made),
        "mount": _mount_figures(part),
        "sharp_corners": {
            "radius": verdict.piece.corner_radius,
            "locations": meshed.sharp_corners.tolist() if meshed else [],
        },
        "runners_up": [
            {"origin": other.origin, "members": other.members, "requirements": _checks(job, other.checks)}
            for other in provenance.runners_up
        ],
    }


def _checks(job: Job, checks: Sequence[Check]) -> list[dict[str, Any]]:
    return [
        {key: getattr(check, key) for key in _CHECK_KEYS}
        | {"whole_part": {"asked": whole.asked, "found": whole.found}}
        for check in checks
        for whole in [for_the_whole_part(job, check)]
    ]


def _unasked_figures(job: Job, unasked: Unasked) -> dict[str, Any]:
    left, bottom, right, top = unasked.swept_bounds
    sag = {
        axis: {
            point: dict(zip(AXES, row, strict=True))
            for point, row in zip(job.spec.all_places, rows.tolist(), strict=True)
        }
        for axis, rows in unasked.sag.items()
    }
    return {
        "drift": unasked.drift,
        "tilt": unasked.tilt,
        "sag": dict.fromkeys("xyz") | sag,
        "swept_bounds": unasked.swept_bounds,
        "swept_size": [right - left, top - bottom],
        "yield_stroke": unasked.yield_stroke,
    }


def _worst(job: Job, responses: Iterable[Response]) -> dict[str, float] | None:
    """The worst errors, drive force and stress in any state of these responses. None if none was solved."""
    solved = [response for response in responses if response.reached.any()]
    if not solved:
        return None
    figures = {
        requirement.figure: max(requirement.value(response) or 0.0 for response in solved)
        for requirement in job.requirements
        if requirement.figure
    }
    return figures | {"max_von_mises": max(float(np.nanmax(response.stress)) for response in solved)}


def _worst_on_both_meshes(job: Job, analysis: Analysis) -> dict[str, float] | None:
    return None if analysis.failure else _worst(job, (*analysis.responses, *analysis.refined))


def _cross_coupling(job: Job, nominal: Analysis) -> list[float] | None:
    """Of two motions, in the nominal case. None for one motion, or if the part could not be followed.

    It is measured in x and y, and so is None too unless both motions move some point.
    """
    if job.setup.motions == 1 or nominal.failure:
        return None
    plan = nominal.plan
    states = (plan.case == UNLOADED) & plan.is_regular
    errors, desired = path_errors(job, nominal.response)[states], plan.desired[states][:, job.setup.lengths]
    if not moves_with_both(plan.values[states], desired):
        return None
    return list(cross_coupling(Grid.of(plan.values[states]), errors, desired).max(axis=(1, 2)))


def path_errors(job: Job, response: Response) -> Floats:
    """States × the active x and y: the distances from the desired displacements. They are 0 where imposed."""
    lengths = job.setup.lengths
    errors = (response.displacement - response.plan.desired)[:, lengths]
    return np.asarray(errors * np.isin(lengths, path_directions(job.setup)))


def moves_with_both(values: Floats, desired: Floats) -> bool:
    """Whether a alone and b alone each change some of the desired displacements in the states of a grid."""
    return all(desired[values[:, other] == 0].any() for other in (0, 1))


def _solid_figures(job: Job, verdict: Verdict) -> dict[str, Any] | None:
    """In three dimensions, for the drawn piece at its supports."""
    nominal, modes, setup = verdict.nominal, verdict.modes.get(Condition()), job.setup
    if modes is None or (worst := _worst_on_both_meshes(job, nominal)) is None:
        return None
    at_the_end = (nominal.plan.values == [high or low for low, high in setup.ranges]).all(axis=1)
    end = np.flatnonzero((nominal.plan.case == UNLOADED) & at_the_end)[0]
    forces = nominal.response.drive_force[end].tolist()
    stiffness = zip(job.spec.places, modes.stiffness.tolist(), strict=True)
    return {
        "path_error": 0.0,
        **worst,
        "unloaded_force": forces if len(forces) > 1 else forces[0],
        "end_displacements": nominal.response.displacement[end, : len(setup.dofs)].tolist(),
        "out_of_plane_stiffness": {name: value for name, value in stiffness if math.isfinite(value)},
        "buckling_factor": modes.buckling,
        "out_of_plane_buckling_factor": modes.out_of_plane_buckling,
        "frequencies": modes.frequencies.tolist(),
        "density": round(job.spec.density / UNIT_SETS[setup.problem.units].per_kilogram_per_cubic_metre, 6),
    }


def _other_law_figures(job: Job, verdict: Verdict) -> dict[str, float] | None:
    if (effect := verdict.thickness_effect) is None:
        return None
    sides = zip(effect.other_law, verdict.nominal.responses, strict=True)
    return _worst(job, (increment.added_to(response) for increment, response in sides))


def _edge_figures(job: Job, verdict: Verdict) -> dict[str, Any]:
    found = {
        "outwards" if analysis.condition.edge > 0 else "inwards": _worst_on_both_meshes(job, analysis)
        for analysis in verdict.edge_analyses
    }
    return {"offset": verdict.edge_error, "inwards": None, "outwards": None} | found


def _as_made_figures(job: Job, made: AsMade) -> dict[str, Any]:
    keys = {it.name: it.figure for it in job.requirements}
    curves, shares = [it for it in made.figures if it.scatter_95 is not None], made.edge_shares
    return {
        "wall_tolerance": made.variation.wall_tolerance,
        "modulus_tolerance": made.variation.modulus_tolerance,
        "is_assumed": made.variation.is_assumed,
        "pass_rate": made.pass_rate,
        "percentile_95": {keys[it.name]: it.percentile_95 for it in curves},
        "scatter_95": {keys[it.name]: it.scatter_95 for it in curves},
        "requirements": [
            {key: getattr(it, key) for key in ("name", "pass_rate", "percentile_95", "value_at_the_rate")}
            for it in made.figures
        ],
        "wall_tolerance_needed": made.wall_tolerance_needed,
        "walls_to_measure": [{"location": it.at, "share": it.share} for it in shares.walls] if shares else [],
        "parts": made.parts,
        "solved_parts": made.solved_parts,
        "is_first_order": made.is_first_order,
    }


def _mount_figures(part: JobPart) -> dict[str, Any]:
    job, mount, bolted = part.job, part.provenance.mount, part.verdict.on_bolts
    figures: dict[str, Any] | None = _worst_on_both_meshes(job, bolted) if bolted else None
    if bolted and figures:
        figures |= {
            it.name: it.value(bolted.response)
            for it in job.requirements
            if it.name in (Buckling.name, Clearance.name)
        }
    return {
        "has_frame": mount.has_frame,
        "bolt": mount.bolt_name,
        "hole": mount.bolts.diameter,
        "bolts": mount.bolts.centres,
        "on_its_bolts": figures,
    }
