"""Writes report.html, and beside it the animation, the plots and their numbers."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cmopt.arrays import Floats
from cmopt.evaluation.records import Evaluation, Kinematics
from cmopt.problem.mirror import mirror_lines
from cmopt.report.animation import Chart, motion_gif
from cmopt.report.files import ANIMATION, PAGE, REPORT_FILES
from cmopt.report.history import history_plots
from cmopt.report.page import page, problem_text
from cmopt.report.picture import design_png
from cmopt.report.plane import telling_plane
from cmopt.report.player import player_data
from cmopt.report.plots import path_plots
from cmopt.report.scene import Scene, frames_of
from cmopt.report.subject import Subject, percent
from cmopt.report.tables import csv_tables
from cmopt.report.verdict import verdict_on
from cmopt.results.atomic import write_atomic
from cmopt.results.summary import read_summary

if TYPE_CHECKING:
    from cmopt.outline.records import Part
    from cmopt.problem.setup import Setup


def write_report(
    folder: Path, setup: Setup, density: Floats, evaluation: Evaluation, part: Part | None = None
) -> list[Path]:
    """Write a run folder's report, and return its files. Serial: call it on rank 0, which has the fields.

    The page also shows the folder's summary.json, history.csv and problem.toml, if they are there.
    """
    subjects = [Subject.of_field(setup, density, evaluation), *([Subject.of_part(part)] if part else [])]
    scenes, mirrors = [Scene.of(subject) for subject in subjects], mirror_lines(setup)
    plots = [path_plots(subject, evaluation.kinematics if subject.prefix else None) for subject in subjects]
    history = history_plots(folder / "history.csv")

    files = {f"plots/{plot.name}.png": plot.png for plot in history}
    for subject, scene, its_plots in zip(subjects, scenes, plots, strict=True):
        files |= {f"plots/{subject.prefix}{plot.name}.png": plot.png for plot in its_plots}
        files |= {f"data/{subject.prefix}{name}.csv": table for name, table in csv_tables(subject).items()}
        if subject.kinematics and len(scene.a) > 1:
            files[subject.prefix + ANIMATION] = motion_gif(
                subject.setup, scene, _chart(subject, subject.kinematics), mirrors, scene.stress_scale
            )

    summary = read_summary(folder / "summary.json") if (folder / "summary.json").exists() else {}
    stress_scale = max((scene.stress_scale for scene in scenes if len(scene.a) > 1), default=1.0)
    field_warnings = list(dict.fromkeys([*(summary.get("warnings") or ()), *evaluation.warnings]))
    of_part = [*part.warnings, *(part.evaluation.warnings if part.evaluation else ())] if part else []
    files[PAGE] = page(
        "report.html",
        problem=setup.problem,
        summary=summary,
        subjects=subjects,
        units=subjects[0].units,
        part=part,
        verdict=verdict_on(subjects[-1], part),
        field_warnings=field_warnings,
        part_warnings=[words for words in dict.fromkeys(of_part) if part and words not in part.faults],
        moving=any(len(scene.a) > 1 for scene in scenes),
        mirrors=mirrors,
        player=player_data(setup, scenes, [*map(_caption_figures, subjects)], mirrors, stress_scale),
        stress_scale=stress_scale,
        plots=plots,
        history=history,
        picture=design_png(setup, density),
        problem_text=problem_text(folder / "problem.toml"),
        files=sorted(files),
    )
    for name, data in files.items():
        write_atomic(folder / name, data)
    for name in set(REPORT_FILES) - set(files):
        if (folder / name).is_file():  # from an earlier report, which it would now contradict
            (folder / name).unlink()
    return [folder / name for name in files]


def _chart(subject: Subject, kinematics: Kinematics) -> Chart | None:
    if kinematics.range_b:
        return None
    natural, plane = kinematics.natural, list(telling_plane(kinematics))
    wanted = np.array([subject.setup.motion.displacement(a) for a in np.linspace(*kinematics.range, 41)])
    across, up = (subject.setup.dofs[number].label for number in plane)
    error = "" if natural.failure else f", {percent(natural.path_error)} off"
    return Chart(
        (across, up),
        natural.a,
        tuple(wanted[:, plane].T),
        tuple(natural.position[:, plane].T),
        f"natural{error}",
    )


def _caption_figures(subject: Subject) -> dict[str, Any] | None:
    path = subject.kinematics.natural if subject.kinematics else None
    if path is None:
        return None
    frames, a, b = frames_of(path.values)
    figures = {name: getattr(path, name)[frames] for name in ("deviation", "selectivity")}
    return {"a": a, "b": b, "forces": [path.force[frames]], **figures}
