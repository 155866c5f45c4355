"""Makes a job's report.html, and beside it the animation, the plots and their numbers."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from cmopt.arrays import Ints
from cmopt.problem.save import PROBLEM_FILE
from cmopt.problem.strokes import stroke_words
from cmopt.report.animation import motion_gif
from cmopt.report.chart import Plot
from cmopt.report.files import ANIMATION, EDGE_SHARES, JOB_TABLE, PAGE
from cmopt.report.job.as_made import as_made_section
from cmopt.report.job.comparison import comparison
from cmopt.report.job.data_sheet import DataSheet
from cmopt.report.job.duties import Duty, duties_of, variation
from cmopt.report.job.maps import job_maps
from cmopt.report.job.method import analysis_sentences, left_out
from cmopt.report.job.modes import lowest_stiffnesses, mode_pictures, softest_condition
from cmopt.report.job.mount_marks import MountMarks
from cmopt.report.job.picture import part_png, thumbnail_png
from cmopt.report.job.plots import job_plots
from cmopt.report.job.quantities import quantities_with_made_parts
from cmopt.report.job.readouts import chart_of, readout_of
from cmopt.report.job.scenes import animated, scenes_of
from cmopt.report.job.table import state_table
from cmopt.report.job.wording import (
    check_row,
    fault_sentences,
    half_model_note,
    peak_stress,
    stress_words,
    unasked_rows,
)
from cmopt.report.page import page, problem_text
from cmopt.report.player import player_data
from cmopt.report.scene import frames_of
from cmopt.report.sheet.job_facts import job_facts
from cmopt.report.subject import Subject, Units
from cmopt.results.job_figures import job_figures
from cmopt.results.job_part import JobPart
from cmopt.results.whole_part import for_the_whole_part


def animation_files(part: JobPart) -> dict[str, bytes]:
    """The animation by its name, if the part has one. Serial."""
    if not (shown := _in_the_animation(part)):
        return {}
    (scene,), chart = scenes_of(part, [shown]), chart_of(part, *shown)
    allowed_stress = part.job.spec.strength / part.job.spec.safety_factor
    return {ANIMATION: motion_gif(part.setup, scene, chart, part.verdict.piece.mirrors, allowed_stress)}


def _in_the_animation(part: JobPart) -> tuple[Duty, Ints] | None:
    """The duty and its states. None if the part was not solved in motion."""
    if not (shown := animated(part, duties_of(part))):
        return None
    # Along one motion, the scene of a grip shows the free motion too.
    first = next((it for it in shown if it[0].grip and part.setup.motions == 1), shown[0])
    return first if len(frames_of(part.verdict.nominal.plan.values[first[1]])[1]) > 1 else None


def report_files(folder: Path, part: JobPart) -> dict[str, bytes]:
    """All but the animation, by their names. Serial. A part that could not be solved gets the page alone."""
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
    captions = [readout_of(part, *it) for it in shown]
    figures, facts = job_figures(part), job_facts(part)
    mount = MountMarks.of(part, facts)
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
        sheet=DataSheet.of(part, facts),
        faults=fault_sentences(part),
        peak_stress=(stress := peak_stress(part)) and stress_words(part, stress),
        half_model_note=half_model_note(part),
        analysis=list(analysis_sentences(part)),
        left_out=left_out(part),
        made=made,
        strokes=stroke_words(job.setup),
        unasked=list(unasked_rows(job, verdict.unasked)) if verdict.unasked else [],
        variation=variation(part),
        solid=figures["solid_3d"],
        coupling=figures.get("cross_coupling"),
        comparison=comparison(part, figures),
        modes=mode_pictures(verdict),
        softest=softest_condition(verdict),
        stiffnesses=lowest_stiffnesses(job, verdict),
        duties=[duty for duty, _ in shown],
        mirrors=mirrors,
        is_half_model=bool(job.space.mirrors),
        player=player_data(job.setup, scenes, captions, mirrors, allowed_stress, mount) if scenes else None,
        stress_scale=allowed_stress,
        plots=plots,
        thumbnail=partial(thumbnail_png, job),
        picture=part_png(part, facts),
        problem_text=problem_text(folder / PROBLEM_FILE),
        files=sorted([*files, ANIMATION] if _in_the_animation(part) else files),
    )
    return files


def _plots(part: JobPart, duties: list[Duty]) -> list[Plot]:
    response, made = part.verdict.nominal.response, part.verdict.as_made
    quantities = quantities_with_made_parts(part.job, response, made.examples if made else ())
    if part.setup.motions == 2:
        return job_maps(quantities, part.job, response, duties)
    return job_plots(quantities, response.plan.a, duties, variation(part))
