"""What `cmopt run` does with a job: search, correct, prove and report, with a checkpoint after each round."""

from __future__ import annotations

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from cmopt.api.clock import Clock
from cmopt.api.design import Run, design_of
from cmopt.api.job_words import closing_lines, round_line
from cmopt.api.live_job import LiveJob
from cmopt.api.outputs import OUTPUT_FILES, start_folder
from cmopt.api.progress import introduce, say
from cmopt.api.session import interrupt
from cmopt.api.signals import STOP_SIGNALS, StopRequest, handling
from cmopt.errors import InputError, SolverError
from cmopt.parallel import deal_out, on_root, together
from cmopt.part.job.attempt import Attempt, attempt
from cmopt.part.job.finals import correct_finalists
from cmopt.part.job.make import best_part
from cmopt.part.job.records import JobPart
from cmopt.problem.setup import Setup
from cmopt.results import history
from cmopt.results.atomic import write_atomic
from cmopt.results.checkpoint import Checkpoint, write_checkpoint
from cmopt.results.design_file import write_design
from cmopt.results.folder import CHECKPOINT, DESIGN, HISTORY, PICTURE, SUMMARY, remove
from cmopt.results.part_files import write_part_files
from cmopt.results.summary import Outcome, write_summary
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.library import kernel
from cmopt.sizing.search import Memory, Search
from cmopt.stack import MPI


class JobRun:
    """One sitting of a job in a folder that may be used. Every call is collective."""

    def __init__(
        self, setup: Setup, folder: Path, comm: MPI.Comm, checkpoint: Checkpoint | None, effort: float | None
    ) -> None:
        self._setup, self._folder, self._comm, self._checkpoint = setup, folder, comm, checkpoint
        self._clock, self._fingerprint = Clock(comm), ""
        self._stop = StopRequest(
            partial(interrupt, comm), announce=comm.rank == 0, doing="Checking the best part so far"
        )
        self._history = checkpoint.history if checkpoint else history.JOB_HEADER
        stored = json.loads(checkpoint.state["search"].tobytes()) if checkpoint else {}
        self._effort = stored.get("effort", effort or 1.0)
        if effort not in (None, self._effort):
            raise InputError(
                f"{folder} cannot be resumed with --effort {effort:g}, as it began with {self._effort:g}. "
                "Leave --effort out, or start again with --overwrite."
            )
        with together(comm):
            kernel()
            self._domain = DesignDomain(setup)
        memory = Memory.of_plain(stored["memory"]) if stored else None
        self._search = Search(self._domain, self._effort, comm, lambda: self._stop.made, memory)
        self._live = LiveJob(folder, self._search.final, self._clock, is_writer=comm.rank == 0)

    def run(self, quick: bool) -> tuple[Run | None, bool]:
        """The run, and whether it was interrupted. If that was before any part was found, it is None."""
        with handling(STOP_SIGNALS, self._stop):
            self._stop.patient = True
            self._begin()
            with self._clock.phase("search"):
                self._search_layouts()
            with self._clock.phase("corrections"):
                attempts = self._finalists()
            if not attempts:
                self._say("Interrupted before any part was found. Add --resume to go on.")
                return None, True
            self._live.show_finalists(attempts)
            with self._clock.phase("check"):
                part = best_part(
                    self._search.final, attempts, self._comm, not quick, lambda: self._stop.made, self._tell
                )
            self._live.show_part(part, attempts)
            stopped = any(self._comm.allgather(self._stop.made))
            return self._write(part, "interrupted" if stopped else "converged", quick), stopped

    def _say(self, words: str) -> None:
        if self._comm.rank == 0:
            say(words)

    def _tell(self, activity: str) -> None:
        self._say(activity)
        self._live.show_activity(activity)

    def _begin(self) -> None:
        if self._comm.rank == 0:
            introduce(self._setup, self._comm.size)
        self._fingerprint = on_root(
            self._comm,
            partial(start_folder, self._folder, self._setup.problem, self._history, not self._checkpoint),
        )
        if self._checkpoint:
            self._clock.carry_over(self._checkpoint.seconds, self._checkpoint.phase_seconds)
            self._say(f"Resuming after round {self._checkpoint.iterations}.")
        else:
            deal_out(self._comm, [self._save])

    def _search_layouts(self) -> None:
        search, progress = self._search, 0.0
        self._live.show_search(search, search.progress)
        while not search.memory.finished:
            activity = search.activity
            if not search.advance():
                return
            progress = max(progress, search.progress)
            self._history += history.job_row(search.memory, self._clock.seconds)
            self._say(round_line(activity, search.memory, progress, self._clock.seconds))
            deal_out(self._comm, [self._save])
            self._live.show_search(search, progress)
        if not search.memory.pool:
            raise SolverError(
                "No layout was found that joins the points to the supports and can be moved through the "
                "stroke under the loads. Check the size of the stroke and of the loads with `cmopt check`."
            )

    def _save(self) -> None:
        memory, clock = self._search.memory, self._clock
        state = np.frombuffer(
            json.dumps({"effort": self._effort, "memory": memory.as_plain()}).encode(), np.uint8
        )
        checkpoint = Checkpoint(
            {"search": state},
            self._fingerprint,
            None,
            memory.rounds,
            clock.seconds,
            clock.phases(),
            self._history,
        )
        write_checkpoint(self._folder / CHECKPOINT, checkpoint)
        write_atomic(self._folder / HISTORY, self._history.encode())

    def _finalists(self) -> list[Attempt]:
        search, pool = self._search, self._search.best_so_far
        found = correct_finalists(search.final, pool, self._comm, lambda: self._stop.made, self._tell)
        return found or deal_out(
            self._comm, [partial(attempt, search.final, entry.layout) for entry in pool[:1]]
        )

    def _write(self, part: JobPart, status: str, quick: bool) -> Run:
        setup, folder, clock, space = self._setup, self._folder, self._clock, self._domain.space
        density = shapely.intersects_xy(part.outline, *setup.mesh.centres.T).astype(float)
        outcome = Outcome(
            setup,
            density,
            status,
            self._search.memory.rounds,
            (*part.faults, *part.warnings),
            part.evaluation,
        )

        def drawings() -> None:
            write_design(folder / DESIGN, setup.mesh.centres, density)
            write_part_files(folder, part, space.mirrors)

        def pictures() -> None:
            from cmopt.report.job.picture import part_png

            write_atomic(folder / PICTURE, part_png(self._domain, part))
            if not quick:
                from cmopt.report.job.write import write_job_report

                write_job_report(folder, self._domain, part, self._search.memory.sized)

        tasks: list[Callable[[], None]] = [pictures, drawings]
        with clock.phase("output"):
            deal_out(
                self._comm, [partial(remove, folder, OUTPUT_FILES)]
            )  # they describe an earlier sitting's part
            self._live.show_activity("Writing the CAD files" + " and the report" * (not quick))
            deal_out(self._comm, tasks)
        clock.measure_memory()
        deal_out(self._comm, [partial(write_summary, folder / SUMMARY, outcome, clock.effort())])
        self._say("\n".join(closing_lines(part, folder, clock.seconds)))
        if part.evaluation is None:
            raise SolverError(f"The part in {folder} is written, but it could not be checked.")
        return Run(folder, design_of(outcome), part.evaluation, clock.seconds, part)
