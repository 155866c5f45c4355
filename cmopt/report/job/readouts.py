"""The figures beside a job's moving part: the line under the page's player, and the chart in the GIF."""

from __future__ import annotations

from typing import Any

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.job.constraints import columns_of
from cmopt.job.requirements.motion import path_directions
from cmopt.problem.job import Grip
from cmopt.report.animation import Chart
from cmopt.report.job.duties import Duty
from cmopt.report.scene import frames_of
from cmopt.report.subject import Units
from cmopt.results.job_figures import path_errors
from cmopt.results.job_part import JobPart
from cmopt.results.whole_part import constraint_factors


def readout_of(part: JobPart, duty: Duty, states: Ints) -> dict[str, Any]:
    """The `path` that `player_data` takes, for a scene of these states. Forces are the whole part's."""
    job, response, units = part.job, part.verdict.nominal.response, Units.of(part.setup)
    frames, a, b = frames_of(response.plan.values[states])
    states, has_path = states[frames], len(path_directions(job.setup)) > 0
    forces = (response.force * constraint_factors(job))[states]

    def unit(direction: int) -> str:
        return f"{units.force} {units.length}" if job.setup.dofs[direction].is_angle else units.force

    readout: dict[str, Any] = {
        "a": a,
        "b": b,
        "forces": forces[:, : job.setup.motions].T,
        "forceUnits": [unit(direction) for direction in job.spec.driven],
        "deviation": np.linalg.norm(path_errors(job, response)[states], axis=1) if has_path else None,
        "selectivity": None,
    }
    if duty.grip:
        direction, grip = _weakest_jaw(part, duty.grip, states)
        readout |= {"grip": grip, "gripUnit": unit(direction)}
    return readout


def chart_of(part: JobPart, duty: Duty, states: Ints) -> Chart | None:
    """Against the stroke: the grip, or the force if a curve is asked for, or the output that moves most.

    Two motions have none.
    """
    setup, spec, response = part.job.setup, part.job.spec, part.verdict.nominal.response
    if setup.motions == 2:
        return None
    a, found, desired = response.plan.a[states], response.displacement[states], response.plan.desired[states]
    (drive,) = spec.driven
    driven, free = setup.dofs[drive], set(range(len(setup.dofs))) - {drive, *spec.coupling.held}

    def against_the_stroke(label: str, asked: Floats, curve: Floats) -> Chart:
        curves = (desired[:, drive], asked), (found[:, drive], curve)
        return Chart((driven.label, label), a, *curves, "found", to_scale=False)

    if duty.grip:
        grip = _weakest_jaw(part, duty.grip, states)[1].clip(0)  # a jaw that lags has not touched yet
        return against_the_stroke("grip", np.full(len(a), np.nan), grip)
    if spec.force or not free:
        factor = constraint_factors(part.job)[0]
        force = factor * response.force[states, 0]
        asked = factor * spec.force.at(a) if spec.force else np.full(len(a), np.nan)
        return against_the_stroke("moment" if driven.is_angle else "force", asked, force)
    output = max(sorted(free), key=lambda number: abs(desired[:, number]).max())
    pair, is_angle = [drive, output], setup.dofs[output].is_angle
    return Chart(
        (driven.label, setup.dofs[output].label),
        a,
        tuple(desired[:, pair].T),
        tuple(found[:, pair].T),
        "found, with no load",
        to_scale=driven.is_angle == is_angle,
    )


def _weakest_jaw(part: JobPart, grip: Grip, states: Ints) -> tuple[int, Floats]:
    """The closing direction that presses least at the stroke's end, and its grip in each of the states."""
    job, response = part.job, part.verdict.nominal.response
    forces, columns = (response.force * constraint_factors(job))[states], columns_of(job.setup)
    grips = {n: -way * forces[:, columns[n]] for n, way in zip(grip.blocks, grip.closing, strict=True) if way}
    end = int(np.abs(response.plan.a[states] - grip.end).argmin())
    return min(grips.items(), key=lambda jaw: (job.setup.dofs[jaw[0]].is_angle, jaw[1][end]))
