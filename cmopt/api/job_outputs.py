"""Writes a job's part into its folder, for `run`, `export` and `verify` alike."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from pathlib import Path

import shapely

from cmopt.api.clock import Clock
from cmopt.api.job_words import closing_lines
from cmopt.api.progress import say
from cmopt.errors import MemoryShortage, SolverError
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

    The CAD files, part.json and summary.json come before any picture, so a failure in a picture leaves them.
    That failure is raised after the verdict has been printed.
    """

    def summary() -> None:
        write_summary(folder / SUMMARY, outcome, clock.effort())

    def pictures() -> None:
        from cmopt.report.job.picture import part_png

        write_atomic(folder / PICTURE, part_png(part))
        if has_report:
            from cmopt.report.job.write import write_job_report

            write_job_report(folder, part)

    clock.measure_memory()
    try:
        with clock.phase("output"):
            deal_out(comm, [partial(write_part_files, folder, part, outdated=outdated)])
            deal_out(comm, [summary])
            try:
                deal_out(comm, [pictures])
            except (MemoryShortage, OSError):
                raise
            except Exception as error:
                raise SolverError(
                    f"The CAD files and part.json in {folder} are complete, but the report could not be "
                    f"drawn: {error!r}"
                ) from error
        clock.measure_memory()
        deal_out(comm, [summary])
    finally:
        if comm.rank == 0:
            say("\n".join(closing_lines(part, folder, done, clock.seconds)))
    if part.verdict.nominal.meshed is None:
        raise SolverError(f"The part in {folder} is written, but it could not be checked.")
