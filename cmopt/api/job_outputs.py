"""Writes a job's part into its folder, for `run`, `export` and `verify` alike."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import shapely

from cmopt.api.clock import Clock
from cmopt.api.drawn_files import files_or_failure, write_drawn
from cmopt.api.job_words import closing_lines
from cmopt.api.progress import say
from cmopt.errors import SolverError
from cmopt.parallel import deal_out
from cmopt.results.folder import PICTURE, SHEET, SUMMARY
from cmopt.results.job_part import JobPart
from cmopt.results.part_files import write_part_files
from cmopt.results.summary import Outcome, write_summary
from cmopt.stack import MPI


def outcome_of(part: JobPart, status: str, rounds: int = 0) -> Outcome:
    """The part as a density on the job's mesh, which is how summary.json describes any design."""
    setup = part.job.setup
    density = shapely.intersects_xy(part.outline, *setup.mesh.centres.T).astype(float)
    return Outcome(setup, density, status, rounds, (*part.faults, *part.warnings), part.evaluation)


# These four import the plotting libraries only on the rank that draws.


def _picture(folder: Path, part: JobPart) -> dict[str, bytes]:
    from cmopt.report.job.picture import part_png
    from cmopt.report.sheet.job_facts import job_facts

    return {PICTURE: part_png(part, job_facts(part))}


def _sheet(folder: Path, part: JobPart) -> dict[str, bytes]:
    from cmopt.report.sheet.job_facts import job_facts
    from cmopt.report.sheet.write import sheet_pdf

    return {SHEET: sheet_pdf(job_facts(part))}


def _animation(folder: Path, part: JobPart) -> dict[str, bytes]:
    from cmopt.report.job.write import animation_files

    return animation_files(part)


def _report(folder: Path, part: JobPart) -> dict[str, bytes]:
    from cmopt.report.job.write import report_files

    return report_files(folder, part)


def write_job_outputs(
    folder: Path,
    part: JobPart,
    outcome: Outcome,
    outdated: Iterable[str],
    has_report: bool,
    done: str,
    clock: Clock,
    comm: MPI.Comm,
) -> None:
    """Write the files and print the verdict. Collective. `done` is as for `closing_lines`.

    The pictures are drawn while the CAD files are made, but are written after those, part.json and
    summary.json. So a failure in a picture leaves them and the other pictures, and is raised after the
    verdict has been printed.
    """

    def summary() -> None:
        write_summary(folder / SUMMARY, outcome, clock.effort())

    def write_part() -> dict[str, bytes]:
        write_part_files(folder, part, outdated=(*outdated, SHEET))
        return {}

    clock.measure_memory()
    try:
        with clock.phase("output"):
            pictures = [_report, _animation, _sheet, _picture] if has_report else [_sheet, _picture]
            tasks: list[Callable[[], dict[str, bytes] | SolverError]] = [write_part]
            for draw in pictures:
                subject = SHEET if draw is _sheet else "the report"
                tasks.append(partial(files_or_failure, subject, partial(draw, folder, part), folder))
            # The page comes last, as it refers to the other files.
            drawn = deal_out(comm, tasks)[::-1]
            deal_out(comm, [summary])
            deal_out(comm, [partial(write_drawn, folder, drawn)])
        clock.measure_memory()
        deal_out(comm, [summary])
    finally:
        if comm.rank == 0:
            say("\n".join(closing_lines(part, folder, done, clock.seconds)))
    if part.verdict.nominal.meshed is None:
        raise SolverError(f"The part in {folder} is written, but it could not be checked.")
