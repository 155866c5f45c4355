"""What `cmopt export` and `cmopt.export` do: a run folder's design as a checked part."""

from __future__ import annotations

import os
import time
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from cmopt.api.closing_words import stationary_table
from cmopt.api.drawn_files import files_or_failure, write_drawn
from cmopt.api.progress import duration, say
from cmopt.api.session import collective, holding, set_up
from cmopt.errors import InputError, SolverError
from cmopt.evaluation.evaluate import evaluate_design
from cmopt.evaluation.records import Evaluation
from cmopt.outline.make import make_part
from cmopt.outline.records import Part
from cmopt.parallel import deal_out, on_root
from cmopt.problem.mirror import MirrorLine, free_joint, mirror_lines
from cmopt.problem.stored_inputs import reading_warnings
from cmopt.report.files import PAGE
from cmopt.report.subject import figure, percent
from cmopt.results.evaluation_file import load_evaluation, save_evaluation
from cmopt.results.folder import SHEET
from cmopt.results.part_files import PART_FILES, write_part_files
from cmopt.results.saved_run import SavedRun, open_run, searched_job
from cmopt.stack import MPI
from cmopt.wording import place


def export(folder: str | os.PathLike[str], *, mirror: bool = False) -> Part:
    """Do what `cmopt export` does, on the ranks that this script has: make the part, check it and write it.

    With `mirror`, the CAD files hold the whole part of a half model. A part that does not work is written
    too: see its `works` and `faults`. A finished job's part is verified and written again, unchanged.
    """
    folder, started = Path(folder), time.monotonic()
    with collective() as comm:
        job = on_root(comm, lambda: searched_job(folder))
    if job:
        from cmopt.api.run import run_setup

        with collective() as comm:
            setup = set_up(job, comm, is_stored=True)
        part_of_job = run_setup(setup, folder, False, True, False, None, keeps_part=True).part
        assert part_of_job is not None
        return part_of_job
    with collective() as comm, holding(comm, folder) if folder.is_dir() else nullcontext():
        run = on_root(comm, lambda: open_run(folder))
        if run.setup.job:
            raise InputError(
                f"{folder} holds a density field for a job, and `export` would not check it against the "
                "job's requirements. Use `cmopt run`, or take [drive] and [requirements] out and evaluate "
                "it again."
            )
        mirrors = _mirrors(run) if mirror else ()
        tell = partial(_tell, comm)
        tell(f"{run.setup.problem.name}: making the part")
        field = _field_evaluation(run, comm)
        part = make_part(run.setup, run.density, field, comm, tell)
        readings = reading_warnings(run.setup.warnings)
        part = replace(part, warnings=(*readings, *part.warnings, *_joint_warnings(part, mirrors)))

        def write() -> dict[str, bytes]:
            from cmopt.report.write import write_report

            write_part_files(folder, part, mirrors, outdated=[SHEET])
            write_report(folder, run.setup, run.density, field, part)
            return {}

        tell("Writing the CAD files and the report")
        sheet = partial(files_or_failure, SHEET, partial(_sheet, part, mirrors), folder)
        tasks: list[Callable[[], dict[str, bytes] | SolverError]] = [write, sheet]
        drawn = deal_out(comm, tasks)
        deal_out(comm, [partial(write_drawn, folder, drawn)])
        tell("\n".join(_closing_lines(part, folder, time.monotonic() - started)))
    return part


def _sheet(part: Part, mirrors: tuple[MirrorLine, ...]) -> dict[str, bytes]:
    """Imports the plotting library only on the rank that draws."""
    from cmopt.report.sheet.field_facts import field_facts
    from cmopt.report.sheet.write import sheet_pdf

    return {SHEET: sheet_pdf(field_facts(part, mirrors))}


def _tell(comm: MPI.Comm, words: str) -> None:
    if comm.rank == 0:
        say(words)


def _mirrors(run: SavedRun) -> tuple[MirrorLine, ...]:
    if lines := mirror_lines(run.setup, is_half=True):
        return lines
    raise InputError(
        f"--mirror: {run.folder} is not a half model. That needs a straight side of the design space "
        'that is supported only across it, such as by fix = ["y"] along y = 0. Leave --mirror out.'
    )


def _joint_warnings(part: Part, mirrors: tuple[MirrorLine, ...]) -> Iterator[str]:
    for line in mirrors:
        if (joint := free_joint(part.setup, line)) is not None:
            yield (
                f"The mirrored halves are joined near {place(joint)}, where no rollers held the half model, "
                "so the figures do not hold for the whole part. Cut it apart there, or keep that place void."
            )


def _field_evaluation(run: SavedRun, comm: MPI.Comm) -> Evaluation:
    """The design's full evaluation, which a run with --quick has not made."""
    stored = on_root(comm, lambda: load_evaluation(run.folder))
    if stored is not None:
        return stored
    _tell(comm, "Evaluating the density field")
    field = evaluate_design(run.setup, run.density, comm)
    on_root(comm, lambda: save_evaluation(run.folder, field))
    return field


def _closing_lines(part: Part, folder: Path, seconds: float) -> Iterator[str]:
    yield f"\nThe part {'works' if part.works else 'does not work'}. Exported in {duration(seconds)}."
    figures = [f"Thinnest member {figure(part.min_thickness)} {part.setup.problem.units}"]
    if part.evaluation:
        yield from ["", *stationary_table(part.evaluation), ""]
        if part.evaluation.path_error is not None:
            figures.append(f"path error along the softest mode {percent(part.evaluation.path_error)}")
    if part.strength:
        figures.append(f"peak von Mises stress {figure(part.strength.max_von_mises)}")
        if part.strength.safety_factor is not None:
            figures.append(f"safety factor {figure(part.strength.safety_factor)}")
    yield "; ".join(figures).replace("\u00a0", "") + "."
    if fidelity := part.fidelity:
        yield (
            f"Against the density field: {fidelity.selectivity_kept:.0%} of its lowest S, lowest δ "
            f"{-fidelity.cosine_lost:+.4f}, primary stiffness {fidelity.stiffness_ratio - 1:+.0%} at worst."
        )
    yield from (f"Fault: {fault}" for fault in part.faults)
    yield from (f"Warning: {warning}" for warning in part.warnings)
    yield f"Files in {folder}: " + ", ".join([PAGE, SHEET, *PART_FILES])
