"""Writes a job's report.html, and beside it the animation, the plots and their numbers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from cmopt.part.job.proof import Proof
from cmopt.part.job.records import JobPart
from cmopt.report.animation import Chart, motion_gif
from cmopt.report.files import ANIMATION, JOB_TABLE, PAGE
from cmopt.report.job.comparison import comparison
from cmopt.report.job.maps import job_maps
from cmopt.report.job.modes import mode_pictures
from cmopt.report.job.picture import part_png, thumbnail_png
from cmopt.report.job.plots import job_plots
from cmopt.report.job.scenes import Case, cases_of, scenes_of
from cmopt.report.job.wording import finding_row
from cmopt.report.page import page, problem_text
from cmopt.report.player import player_data
from cmopt.report.scene import frames_of
from cmopt.report.subject import Subject, Units, figure
from cmopt.report.tables import by_dof, csv_of
from cmopt.results.atomic import write_atomic
from cmopt.results.figures import pose_figures
from cmopt.results.job_figures import job_figures
from cmopt.sizing.domain import DesignDomain


def write_job_report(folder: Path, site: DesignDomain, part: JobPart, layouts: int) -> None:
    """Serial. `layouts` is how many the search sized."""
    setup, proof, mirrors = part.setup, part.check.proof if part.check else None, site.space.mirrors
    cases = cases_of(part, proof) if proof else []
    scenes = scenes_of(part, proof, cases) if proof else []
    plots = (job_plots if setup.motions == 1 else job_maps)(setup, cases) if cases else []
    allowed = site.job.strength / site.job.safety_factor
    files = {f"plots/{plot.name}.png": plot.png for plot in plots}
    if proof and cases:
        files[f"data/{JOB_TABLE}.csv"] = _table(part, proof)
        if len(scenes[0].a) > 1:
            files[ANIMATION] = motion_gif(setup, scenes[0], _chart(site, proof, cases[0]), mirrors, allowed)
    paths = [_caption_figures(case, len(setup.dofs) > 1) for case in cases[: len(scenes)]]
    figures = job_figures(part)
    files[PAGE] = page(
        "job.html",
        problem=setup.problem,
        part=part,
        subject=Subject.of_part(part),
        units=Units.of(setup),
        row=finding_row,
        layouts=layouts,
        proof=proof,
        solid=figures["solid_3d"],
        coupling=figures.get("cross_coupling"),
        comparison=comparison(part, figures),
        modes=mode_pictures(part),
        cases=cases[: len(scenes)],
        mirrors=mirrors,
        player=player_data(site.setup, scenes, paths, mirrors, allowed) if scenes else None,
        stress_scale=allowed,
        plots=plots,
        thumbnail=lambda outline: thumbnail_png(site, outline),
        picture=part_png(site, part),
        problem_text=problem_text(folder / "problem.toml"),
        files=sorted(files),
    )
    for name, data in files.items():
        write_atomic(folder / name, data)


def _caption_figures(case: Case, has_path: bool) -> dict[str, Any]:
    frames, a, b = frames_of(case.values)
    deviation = case.error[frames] if has_path else None
    return {"a": a, "b": b, "forces": case.forces[frames].T, "deviation": deviation, "selectivity": None}


def _chart(site: DesignDomain, proof: Proof, case: Case) -> Chart | None:
    """The force if a curve of it is asked for, and else the direction that moves most, against the drive."""
    setup, job, units = site.setup, site.job, Units.of(site.setup)
    found, desired = proof.behaviour.displacement[case.states], proof.plan.desired[case.states]
    if setup.motions == 2:
        return None
    (drive,) = job.driven
    driven = setup.dofs[drive].label
    if job.force:
        wanted = job.force.at(case.a)
        return Chart(
            (driven, "force"),
            case.a,
            (desired[:, drive], wanted),
            (found[:, drive], case.force),
            "found",
            to_scale=False,
        )
    other = max(set(range(len(setup.dofs))) - {drive}, key=lambda dof: abs(desired[:, dof]).max())
    words = f"found, {figure(case.error.max(), 2)} {units.length} off"
    pair = [drive, other]
    return Chart(
        (driven, setup.dofs[other].label), case.a, tuple(desired[:, pair].T), tuple(found[:, pair].T), words
    )


def _table(part: JobPart, proof: Proof) -> bytes:
    labels, driven = [dof.label for dof in part.setup.dofs], proof.solid.site.job.driven
    forces = [f"force {labels[number]}" for number in driven] if len(driven) > 1 else ["force"]
    return csv_of(
        [
            {
                "load_case": case.name,
                **pose_figures(proof.plan.pose(state)),
                "error": case.error[row],
                **dict(zip(forces, case.forces[row], strict=True)),
                "max_von_mises": case.stress[row],
                **by_dof("displacement", labels, proof.behaviour.displacement[state]),
                **by_dof("desired", labels, proof.plan.desired[state]),
            }
            for case in cases_of(part, proof, between=True)
            for row, state in enumerate(case.states)
        ]
    )
