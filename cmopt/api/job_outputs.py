"""Writes a job's part into its folder, for `run`, `export` and `verify` alike."""

from __future__ import annotations

import traceback
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path

import shapely

from cmopt.api.clock import Clock
from cmopt.api.job_words import closing_lines
from cmopt.api.progress import say
from cmopt.errors import SolverError
from cmopt.parallel import deal_out
from cmopt.results.atomic import write_atomic
from cmopt.results.folder import PICTURE, SUMMARY
from cmopt.results.job_part import JobPart
from cmopt.results.part_files import write_part_files
from cmopt.results.summary import Outcome, write_summary
from cmopt.stack import MPI


def outcome_of(part: JobPart, status: str, rounds: int = 0) -> Outcome:
    """The part as a density on the job's mesh, which is how summary.json describes any design."""
    setup = part.job.setup
    density = shapely.intersects_xy(part.outline, *setup.mesh.centres.T).astype(float)
    return Outcome(setup, density, status, rounds, (*part.faults, *part.warnings), part.evaluation)


# These three import the plotting libraries only on the rank that draws.


def _picture(folder: Path, part: JobPart) -> dict[str, bytes]:
    from cmopt.report.job.picture import part_png

    return {PICTURE: part_png(part)}


def _animation(folder: Path, part: JobPart) -> dict[str, bytes]:
    from cmopt.report.job.write import animation_files

    return animation_files(part)


def _report(folder: Path, part: JobPart) -> dict[str, bytes]:
    from cmopt.report.job.write import report_files

    return report_files(folder, part)


def _files_or_failure(
    draw: Callable[[Path, JobPart], dict[str, bytes]], folder: Path, part: JobPart
) -> dict[str, bytes] | SolverError:
    """The failure is returned to wait for the other files. Its note survives the way to another rank."""
    try:
        return draw(folder, part)
    except Exception as error:
        failure = SolverError(
            f"The CAD files and part.json in {folder} are complete, but the report could not be drawn: "
            f"{error!r}"
        )
        failure.add_note(traceback.format_exc())
        return failure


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
    summary.json. So a failure in a picture leaves them, and is raised after the verdict has been printed.
    """

    def summary() -> None:
        write_summary(folder / SUMMARY, outcome, clock.effort())

    def write_pictures() -> None:
        for files in drawn:
            if isinstance(files, SolverError):
                raise files
            for name, data in files.items():
                write_atomic(folder / name, data)

    def write_part() -> dict[str, bytes]:
        write_part_files(folder, part, outdated=outdated)
        return {}

    clock.measure_memory()
    try:
        with clock.phase("output"):
            pictures = [_report, _animation, _picture] if has_report else [_picture]
            tasks: list[Callable[[], dict[str, bytes] | SolverError]] = [write_part]
            tasks += [partial(_files_or_failure, it, folder, part) for it in pictures]
            # The page comes last, as it refers to the other files.
            drawn = deal_out(comm, tasks)[::-1]
            deal_out(comm, [summary])
            deal_out(comm, [write_pictures])
        clock.measure_memory()
        deal_out(comm, [summary])
    finally:
        if comm.rank == 0:
            say("\n".join(closing_lines(part, folder, done, clock.seconds)))
    if part.verdict.nominal.meshed is None:
        raise SolverError(f"The part in {folder} is written, but it could not be checked.")
