"""Writes a job's report.html, and beside it the animation, the plots and their numbers."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from cmopt.problem.save import PROBLEM_FILE
from cmopt.problem.strokes import stroke_words
from cmopt.report.animation import motion_gif
from cmopt.report.chart import Plot
from cmopt.report.files import ANIMATION, EDGE_SHARES, JOB_TABLE, PAGE
from cmopt.report.job.as_made import as_made_section
from cmopt.report.job.comparison import comparison
from cmopt.report.job.duties import Duty, duties_of, variation
from cmopt.report.job.maps import job_maps
from cmopt.report.job.modes import mode_pictures
from cmopt.report.job.picture import part_png, thumbnail_png
from cmopt.report.job.plots import job_plots
from cmopt.report.job.quantities import quantities_with_made_parts
from cmopt.report.job.readouts import chart_of, readout_of
from cmopt.report.job.scenes import animated, scenes_of
from cmopt.report.job.table import state_table
from cmopt.report.job.wording import check_row, unasked_rows
from cmopt.report.page import page, problem_text
from cmopt.report.player import player_data
from cmopt.report.subject import Subject, Units
from cmopt.results.atomic import write_atomic
from cmopt.results.job_figures import job_figures
from cmopt.results.job_part import JobPart
from cmopt.results.whole_part import for_the_whole_part


def write_job_report(folder: Path, part: JobPart) -> None:
    """Serial. A part that could not be solved gets the page alone."""
    job, setup, verdict = part.job, part.setup, part.verdict
    duties, mirrors = duties_of(part), verdict.piece.mirrors
    shown = animated(part, duties)
    scenes, plots = (scenes_of(part, shown), _plots(part, duties)) if duties else ([], [])
    allowed_stress = job.spec.strength / job.spec.safety_factor
    files = {f"plots/{plot.name}.png": plot.png for plot in plots}
    made = as_made_section(part)
    if made and made.edges:
        files[f"plots/{EDGE_SHARES}.png"] = made.edges.png
    if duties:
        files[f"data/{JOB_TABLE}.csv"] = state_table(part)
        # Along one motion, the scene of a grip shows the free motion too.
        first = next((n for n, (duty, _) in enumerate(shown) if duty.grip and setup.motions == 1), 0)
        if len(scenes[first].a) > 1:
            chart = chart_of(part, *shown[first])
            files[ANIMATION] = motion_gif(setup, scenes[first], chart, mirrors, allowed_stress)
    captions = [readout_of(part, *it) for it in shown]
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
        whole=partial(for_the_whole_part, job),
        whole_part_note=figures["whole_part_note"],
        made=made,
        strokes=stroke_words(job.setup),
        unasked=list(unasked_rows(job, verdict.unasked)) if verdict.unasked else [],
        variation=variation(part),
        solid=figures["solid_3d"],
        coupling=figures.get("cross_coupling"),
        comparison=comparison(job, figures),
        modes=mode_pictures(verdict),
        duties=[duty for duty, _ in shown],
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


def _plots(part: JobPart, duties: list[Duty]) -> list[Plot]:
    response, made = part.verdict.nominal.response, part.verdict.as_made
    quantities = quantities_with_made_parts(part.job, response, made.examples if made else ())
    if part.setup.motions == 2:
        return job_maps(quantities, part.job, response, duties)
    return job_plots(quantities, response.plan.a, duties, variation(part))
