"""What `cmopt verify` and `cmopt.verify` do: the verdict on a drawn part, and its files."""

from __future__ import annotations

import json
import os
from functools import partial
from pathlib import Path

from shapely import Geometry

from cmopt.api.clock import Clock
from cmopt.api.job_outputs import outcome_of, write_job_outputs
from cmopt.api.live_job import LiveJob
from cmopt.api.outputs import OUTPUT_FILES
from cmopt.api.progress import introduce, say
from cmopt.api.session import collective, holding
from cmopt.errors import InputError
from cmopt.geometry.arcs import ArcOutline
from cmopt.job.job import Job
from cmopt.parallel import deal_out, on_root, together
from cmopt.problem.drawn_job import DrawnJob
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.save import problem_files
from cmopt.problem.schema import Problem
from cmopt.results.atomic import write_atomic
from cmopt.results.folder import (
    FAULT_PICTURE,
    LIVE,
    PART_SUMMARY,
    PROGRESS_FILES,
    STORED_PART,
    SUMMARY,
    remove,
    require_room,
    write_problem,
)
from cmopt.results.job_part import JobPart
from cmopt.results.part_of_run import DRAWN, PartOfRun, job_and_part
from cmopt.results.provenance import MountDescription, Provenance
from cmopt.results.stored_part import read_stored_part
from cmopt.results.summary import VERIFIED, is_verification
from cmopt.verification.fit import with_misfits
from cmopt.verification.piece import OutlineError
from cmopt.verification.verify import verify as verdict_on


def verify(
    problem: Problem | str | os.PathLike[str],
    outline: Geometry | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    quick: bool = False,
    overwrite: bool = False,
) -> JobPart:
    """Check a drawn part against a job, on the ranks that this script has.

    `problem` is a job, its file, or a run folder, on whose bolts the drawing is then held too. `outline` is a
    DXF or SVG file, or a Shapely polygon, in the job's coordinates, or a run folder, whose part is checked on
    its own bolts. With `out`, that folder gets part.json, the CAD files and the report. Without it, nothing
    is printed or written.

        part = cmopt.verify(cmopt.load_problem("stage.toml"), "stage.dxf")
        print(part.works, part.faults)
    """
    with collective() as comm, together(comm):
        drawn = job_and_part(problem, outline)
    return verify_drawn(drawn, None if out is None else Path(out), quick, overwrite)


def verify_drawn(drawn: DrawnJob, folder: Path | None, quick: bool, overwrite: bool) -> JobPart:
    """Collective. What the folder holds is replaced only after the verdict, so an error loses nothing."""
    with collective() as comm:
        with together(comm):
            job = Job(drawn.setup, is_designed=False)
            mount = _mount_of(drawn.run_folder, job.setup.problem.units)
            outline, arcs = _outline_to_verify(drawn, job)
        provenance = Provenance(_origin_of(drawn), mount, arcs=arcs)

        def checked() -> JobPart:
            verdict = verdict_on(job, outline, mount.bolts, comm, not quick)
            if isinstance(drawn, PartOfRun) and drawn.is_designed:
                verdict = with_misfits(job, verdict, mount.has_frame)
            return JobPart.of(job, verdict, provenance)

        if folder is None:
            return checked()
        with holding(comm, folder):
            clock = Clock(comm)
            files = on_root(comm, partial(_admit, drawn, folder, quick, overwrite))
            if comm.rank == 0:
                introduce(job.setup, comm.size)
                say(
                    f"Verifying {provenance.origin}" + ", also on the run's bolts" * bool(mount.bolts.centres)
                )
            try:
                with clock.phase("check"):
                    part = checked()
            except OutlineError as error:
                raise on_root(comm, partial(_with_picture, error, job, drawn, folder)) from None
            deal_out(comm, [partial(remove, folder, (PART_SUMMARY, *PROGRESS_FILES))])
            deal_out(comm, [partial(write_problem, folder, files)])
            LiveJob(folder, job, clock, is_writer=comm.rank == 0).show_part(part)
            outdated = [name for name in OUTPUT_FILES if name != LIVE]
            write_job_outputs(
                folder, part, outcome_of(part, VERIFIED), outdated, True, "Verified", clock, comm
            )
    return part


def _origin_of(drawn: DrawnJob) -> str:
    if isinstance(drawn, PartOfRun):
        return drawn.origin
    return DRAWN + drawn.file.name if drawn.file else "a drawing"


def _outline_to_verify(drawn: DrawnJob, job: Job) -> tuple[Geometry, ArcOutline | None]:
    """The drawing's outline, or the run's own with its arcs if the drawing is that part unedited.

    Other chords of the same arcs would give another mesh, and so slightly other figures than the run's.
    """
    if drawn.run_folder and (drawn.run_folder / STORED_PART).is_file():
        stored = read_stored_part(drawn.run_folder, job)
        if stored and stored.provenance.arcs and stored.provenance.arcs.is_drawn_by(drawn.outline):
            return stored.outline, stored.provenance.arcs
    return drawn.outline, None


def _mount_of(run_folder: Path | None, units: str) -> MountDescription:
    """The run's mount in the job's `units`. The part of a density field has none."""
    if run_folder is None:
        return MountDescription()
    path = run_folder / PART_SUMMARY
    try:
        figures = json.loads(path.read_bytes())
        scale = UNIT_SETS[figures["units"]].millimetres / UNIT_SETS[units].millimetres
        return MountDescription.of_figures(figures["mount"] if "requirements" in figures else None, scale)
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        fault = "is damaged" if path.exists() else "is missing"
        raise InputError(
            f"{path} {fault}, so the run's bolts are not known. Finish the run, or give the job's file to "
            "hold the drawing at its supports alone."
        ) from error


def _admit(drawn: DrawnJob, folder: Path, quick: bool, overwrite: bool) -> dict[str, bytes]:
    """Decide whether the folder may be used, and return the problem's files for it. Nothing is changed.

    An earlier verification is replaced without `overwrite`, since a drawing is edited and checked many times.
    """
    files = problem_files(drawn.setup.problem)
    if drawn.file and any((folder / name).resolve() == drawn.file.resolve() for name in OUTPUT_FILES):
        raise InputError(
            f"{drawn.file} would be replaced by the files of its own check. Choose another --out."
        )
    is_again = is_verification(folder / SUMMARY)
    if is_again and quick and not overwrite and _is_fully_checked(folder):
        raise InputError(
            f"{folder} holds a part that was checked in three dimensions, which --quick leaves out. Add "
            "--overwrite to replace it, or choose another --out."
        )
    outputs = [name for name in OUTPUT_FILES if name not in (FAULT_PICTURE, LIVE)]
    require_room(folder, files, outputs, overwrite or is_again, can_resume=False)
    return files


def _is_fully_checked(folder: Path) -> bool:
    try:
        return bool(json.loads((folder / PART_SUMMARY).read_bytes())["solid_3d"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return False


def _with_picture(error: OutlineError, job: Job, drawn: DrawnJob, folder: Path) -> OutlineError:
    """Draw the fault, and return the error with the names of the drawing and of that picture."""
    from cmopt.report.job.picture import fault_png

    write_atomic(folder / FAULT_PICTURE, fault_png(job, drawn.outline, error.places))
    source = f"{drawn.file}: " if drawn.file else ""
    return OutlineError(f"{source}{error} {folder / FAULT_PICTURE} shows it.", error.places)
