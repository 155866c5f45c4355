"""Writes a job's report.html, and beside it the animation, the plots and their numbers."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

from cmopt.problem.save import PROBLEM_FILE
from cmopt.report.animation import Chart, motion_gif
from cmopt.report.files import ANIMATION, JOB_TABLE, PAGE
from cmopt.report.job.comparison import comparison
from cmopt.report.job.maps import job_maps
from cmopt.report.job.modes import mode_pictures
from cmopt.report.job.picture import part_png, thumbnail_png
from cmopt.report.job.plots import job_plots
from cmopt.report.job.scenes import Case, cases_of, scenes_of
from cmopt.report.job.wording import check_row
from cmopt.report.page import page, problem_text
from cmopt.report.player import player_data
from cmopt.report.scene import frames_of
from cmopt.report.subject import Subject, Units, figure
from cmopt.report.tables import by_dof, csv_of
from cmopt.results.atomic import write_atomic
from cmopt.results.figures import pose_figures
from cmopt.results.job_figures import job_figures
from cmopt.results.job_part import JobPart


def write_job_report(folder: Path, part: JobPart) -> None:
    """Serial. A part that could not be solved gets the page alone."""
    job, setup, verdict = part.job, part.setup, part.verdict
    cases, mirrors = cases_of(part), verdict.piece.mirrors
    scenes = scenes_of(part, cases) if cases else []
    plots = (job_plots if setup.motions == 1 else job_maps)(setup, cases) if cases else []
    allowed_stress = job.spec.strength / job.spec.safety_factor
    files = {f"plots/{plot.name}.png": plot.png for plot in plots}
    if cases:
        files[f"data/{JOB_TABLE}.csv"] = _table(part)
        if len(scenes[0].a) > 1:
            files[ANIMATION] = motion_gif(setup, scenes[0], _chart(part, cases[0]), mirrors, allowed_stress)
    captions = [_caption_figures(case, len(setup.dofs) > 1) for case in cases[: len(scenes)]]
    figures = job_figures(part)
    files[PAGE] = page(
        "job.html",
        problem=setup.problem,
        part=part,
        provenance=part.provenance,
        verdict=verdict,
        subject=Subject.of_part(part),
        units=Units.of(setup),
        row=check_row,
        solid=figures["solid_3d"],
        coupling=figures.get("cross_coupling"),
        comparison=comparison(job, figures),
        modes=mode_pictures(verdict),
        cases=cases[: len(scenes)],
        mirrors=mirrors,
        is_half_model=bool(job.space.mirrors),
        player=player_data(job.setup, scenes, captions, mirrors, allowed_stress) if scenes else None,
        stress_scale=allowed_stress,
        plots=plots,
        thumbnail=partial(thumbnail_png, job),
        picture=part_png(part),
        problem_text=problem_text(folder / PROBLEM_FILE),
        files=sorted(files),
    )
    for name, data in files.items():
        write_atomic(folder / name, data)


def _caption_figures(case: Case, has_path: bool) -> dict[str, Any]:
    frames, a, b = frames_of(case.values)
    deviation = case.error[frames] if has_path else None
    return {"a": a, "b": b, "forces": case.forces[frames].T, "deviation": deviation, "selectivity": None}


def _chart(part: JobPart, case: Case) -> Chart | None:
    """Against the stroke: the force if a curve of it is asked for, or else the output that moves most."""
    setup, spec = part.job.setup, part.job.spec
    if setup.motions == 2:
        return None
    found, desired = part.verdict.nominal.response.displacement[case.states], case.desired
    (drive,) = spec.driven
    driven = setup.dofs[drive].label
    outputs = set(range(len(setup.dofs))) - {drive}
    if spec.force or not outputs:
        wanted = spec.force.at(case.a) if spec.force else case.force
        curves = (desired[:, drive], wanted), (found[:, drive], case.force)
        return Chart((driven, "force"), case.a, *curves, "found", to_scale=False)
    output = max(outputs, key=lambda dof: abs(desired[:, dof]).max())
    words, pair = f"found, {figure(case.error.max(), 2)} {Units.of(setup).length} off", [drive, output]
    labels = driven, setup.dofs[output].label
    return Chart(labels, case.a, tuple(desired[:, pair].T), tuple(found[:, pair].T), words)


def _table(part: JobPart) -> bytes:
    """Every solved state of the drawn piece at its supports, as CSV."""
    labels, driven, nominal = (
        [dof.label for dof in part.setup.dofs],
        part.job.spec.driven,
        part.verdict.nominal,
    )
    forces = [f"force {labels[number]}" for number in driven] if len(driven) > 1 else ["force"]
    return csv_of(
        [
            {
                "load_case": case.name,
                **pose_figures(nominal.plan.pose(state)),
                "error": case.error[row],
                **dict(zip(forces, case.forces[row], strict=True)),
                "max_von_mises": case.stress[row],
                **by_dof("displacement", labels, nominal.response.displacement[state]),
                **by_dof("desired", labels, case.desired[row]),
            }
            for case in cases_of(part, off_the_grid=True)
            for row, state in enumerate(case.states)
        ]
    )
