"""What `cmopt export --runner-up` does: another finalist of a job as the part, in a folder of its own.

The new folder gets the checkpoint of a search that has ended with that layout alone. Resuming it sizes,
verifies and writes the part as any run does, so it can be stopped and resumed again too.
"""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from cmopt.api.design import Run
from cmopt.api.outputs import OUTPUT_FILES, start_folder
from cmopt.api.run import run
from cmopt.api.session import collective, holding
from cmopt.errors import InputError
from cmopt.job.job import Job
from cmopt.parallel import on_root
from cmopt.problem.discretise import discretise
from cmopt.problem.save import problem_files
from cmopt.problem.schema import Problem
from cmopt.results.checkpoint import read_checkpoint, write_checkpoint
from cmopt.results.folder import CHECKPOINT, holds_run, require_room
from cmopt.results.saved_run import searched_job
from cmopt.results.stored_part import read_stored_part
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.memory import Memory
from cmopt.sizing.optimiser import Candidate
from cmopt.wording import counted


def finish_runner_up(folder: Path, number: int, out: Path) -> Run:
    """Runners-up count from 1, in the report's order. Collective."""
    with collective() as comm:
        job, layout = on_root(comm, lambda: _runner_up(folder, number))
        with holding(comm, out):
            on_root(comm, lambda: _begin(job, layout, folder, out))
    return run(job, out, resume=True)


def _runner_up(folder: Path, number: int) -> tuple[Problem, BeamLayout]:
    if (job := searched_job(folder)) is None:
        raise InputError(f"--runner-up: {folder} is not the run of a job, and only those have runners-up.")
    stored = read_stored_part(folder, Job(discretise(job, is_stored=True)))
    if stored is None:
        raise InputError(
            f"--runner-up: {folder} holds no part yet, and so no runners-up. `cmopt export` without "
            "--runner-up finishes it."
        )
    others = stored.provenance.runners_up
    if number > len(others):
        cure = "Choose one of those." if others else "A higher --effort finds more."
        found = counted(len(others), "other finalist")
        raise InputError(f"--runner-up {number}: {folder} has {found}. {cure}")
    return job, BeamLayout.of_plain(others[number - 1].layout)


def _begin(job: Problem, layout: BeamLayout, folder: Path, out: Path) -> None:
    if holds_run(out):
        raise InputError(f"{out} already holds a run. Choose another --out.")
    require_room(out, problem_files(job), OUTPUT_FILES, overwrite=False)
    checkpoint = read_checkpoint(folder / CHECKPOINT)
    stored = json.loads(checkpoint.state["search"].tobytes())
    memory = replace(
        Memory.of_plain(stored["memory"]), pool=(Candidate(layout),), finished=True, is_brief=False
    )
    state = np.frombuffer(json.dumps(stored | {"memory": memory.as_plain()}).encode(), np.uint8)
    # The checkpoint comes first: a folder without one would be resumed as a new search.
    write_checkpoint(
        out / CHECKPOINT, replace(checkpoint, state={"search": state}, seconds=0.0, phase_seconds={})
    )
    start_folder(out, job, checkpoint.history, is_new=False)
