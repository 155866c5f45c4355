"""What `cmopt run` does with a job: search for layouts, size the best into a part, and write that.

A checkpoint is written after each round of the search. A folder that already holds a part keeps it, unless
the new one is checked more thoroughly, or as thoroughly and is no worse.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from cmopt.api.clock import Clock
from cmopt.api.design import Run, design_of
from cmopt.api.job_outputs import outcome_of, write_job_outputs
from cmopt.api.job_words import round_line
from cmopt.api.live_job import LiveJob
from cmopt.api.outputs import OUTPUT_FILES, start_folder
from cmopt.api.progress import introduce, say
from cmopt.api.session import interrupt
from cmopt.api.signals import STOP_SIGNALS, StopRequest, handling
from cmopt.errors import InputError, MemoryShortage, SolverError
from cmopt.job.job import Job
from cmopt.job.requirements.base import FAR_MISS
from cmopt.mount.piece import as_arcs
from cmopt.parallel import deal_out, on_root, together
from cmopt.problem.setup import Setup
from cmopt.results import history
from cmopt.results.atomic import write_atomic
from cmopt.results.checkpoint import Checkpoint, write_checkpoint
from cmopt.results.design_file import write_design
from cmopt.results.folder import CHECKPOINT, DESIGN, HISTORY, LIVE, STORED_PART
from cmopt.results.job_part import JobPart
from cmopt.results.live import read_live, write_live
from cmopt.results.provenance import Provenance
from cmopt.results.stored_part import StoredPart, Thoroughness, read_stored_part, write_stored_part
from cmopt.sizing.budget import OUT_OF_REACH
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.library import kernel
from cmopt.sizing.loop import size_part
from cmopt.sizing.memory import Memory
from cmopt.sizing.search import Search
from cmopt.sizing.trial import Trial
from cmopt.stack import MPI
from cmopt.verification.verdict import Verdict
from cmopt.verification.verify import verify

_INTERRUPTED = "The run was interrupted, so this part is neither finished nor fully checked. Add --resume."
_BEYOND_CORRECTION = 1.1
"""A layout that uses more than this share of a limit in the beam model is seldom mended by resizing."""


def _is_near_miss(verdict: Verdict) -> bool:
    """Whether a better layout may meet the job that this part misses."""
    return bool(verdict.failure or verdict.shape_faults) or 1 < verdict.usage <= FAR_MISS


def _interrupted(stored: StoredPart, verdict: Verdict) -> tuple[StoredPart, Verdict]:
    verdict = replace(verdict, faults=(_INTERRUPTED,), warnings=())
    return replace(stored, thoroughness=Thoroughness.INTERRUPTED, works=verdict.works), verdict


class JobRun:
    """One command's work on a job, in a folder that it may use. Every call is collective."""

    def __init__(
        self, setup: Setup, folder: Path, comm: MPI.Comm, checkpoint: Checkpoint | None, effort: float | None
    ) -> None:
        self._folder, self._comm, self._checkpoint = folder, comm, checkpoint
        self._clock, self._fingerprint = Clock(comm), ""
        self._stop = StopRequest(
            partial(interrupt, comm), announce=comm.rank == 0, doing="Checking the best part so far"
        )
        self._history = checkpoint.history if checkpoint else history.JOB_HEADER
        state = json.loads(checkpoint.state["search"].tobytes()) if checkpoint else {}
        self._effort = state.get("effort", effort or 1.0)
        if effort not in (None, self._effort):
            raise InputError(
                f"{folder} cannot be resumed with --effort {effort:g}, as it began with {self._effort:g}. "
                "Leave --effort out, or start again with --overwrite."
            )
        with together(comm):
            kernel()  # builds the beam model's library now, so that a failure reaches all ranks
            self._job = Job(setup)
            self._domain = DesignDomain(self._job)
        memory = Memory.of_plain(state["memory"]) if state else None
        self._search = Search(self._domain, self._effort, comm, lambda: self._stop.made, memory)
        self._live = LiveJob(folder, self._job, self._clock, is_writer=comm.rank == 0)

    def run(self, quick: bool, keeps_part: bool = False) -> tuple[Run | None, bool]:
        """The run, and whether it was interrupted. The run is None if the interruption left no new part.

        With `keeps_part`, a finished part in the folder is written again even if it does not work.
        """
        with handling(STOP_SIGNALS, self._stop):
            self._stop.patient = True
            self._begin()
            existing = on_root(self._comm, partial(read_stored_part, self._folder, self._job))
            if existing and existing.thoroughness is Thoroughness.INTERRUPTED and self._checkpoint:
                keeps_part = False
            is_complete = existing and existing.thoroughness is Thoroughness.IN_THREE_DIMENSIONS
            if existing and (keeps_part or (is_complete and (existing.works or quick))):
                return self._write_again(existing), False

            earlier_view = on_root(self._comm, partial(read_live, self._folder))
            designed = self._design(quick)
            if designed and not (existing and existing.is_better_than(designed[0])):
                stored, verdict = designed
                run = self._write(stored, verdict, OUTPUT_FILES, not quick)
                return run, stored.thoroughness is Thoroughness.INTERRUPTED
            if existing and not self._is_stopped():
                self._say("The new part is no better than the one in the folder, which is kept.")
                return self._write_again(existing), False
            if existing and earlier_view:
                deal_out(self._comm, [partial(write_live, self._folder, earlier_view)])
            kept = "The part in the folder is kept." if existing else "No part was found yet."
            self._say(f"Interrupted. {kept} Add --resume to go on.")
            return None, True

    def _design(self, quick: bool) -> tuple[StoredPart, Verdict] | None:
        """None if the search was interrupted before it had any layout.

        A brief search that comes near the job without meeting it is followed by a thorough one.
        """
        search, first = self._search, None
        if search.memory.is_brief:
            self._search_layouts()
            is_in_reach = search.least_usage <= OUT_OF_REACH
            if self._is_stopped() or not is_in_reach or search.least_usage <= _BEYOND_CORRECTION:
                first = self._sized_brief_search(quick)
            if self._is_stopped() or (first and not (is_in_reach and _is_near_miss(first[1]))):
                return first
            self._say("The brief search has not met the job, so a thorough one follows.")
            search.begin_thorough_search()
        self._search_layouts()
        if first and self._is_stopped():
            return _interrupted(*first)
        try:
            second = self._sized(quick)
        except SolverError as error:
            if first is None or isinstance(error, MemoryShortage):
                raise
            return first
        if first and second and not self._is_stopped() and first[0].is_better_than(second[0]):
            return first
        return second

    def _sized_brief_search(self, quick: bool) -> tuple[StoredPart, Verdict] | None:
        """None if no layout gives a part, which the thorough search may still find."""
        try:
            return self._sized(quick)
        except MemoryShortage:
            raise
        except SolverError:
            return None

    def _is_stopped(self) -> bool:
        return any(self._comm.allgather(self._stop.made))

    def _sized(self, quick: bool) -> tuple[StoredPart, Verdict] | None:
        """The part that the search's best layouts give. None if it was interrupted before it had any."""
        search, given_members = self._search, len(self._domain.core.ends)
        if search.memory.finished and not search.memory.pool:
            raise SolverError(
                "No layout was found that joins the points to the supports and can be moved through the "
                "stroke under the loads. Check the size of the stroke and of the loads with `cmopt check`."
            )
        if not search.best_so_far:
            return None

        def tell(activity: str, trials: Sequence[Trial]) -> None:
            self._say(activity)
            self._live.show_finalists(activity, trials, given_members)

        sized = size_part(
            search.final,
            search.best_so_far,
            search.budget,
            self._comm,
            not quick,
            lambda: self._stop.made,
            tell,
            self._clock.phase,
        )
        thoroughness = Thoroughness.IN_PLANE if quick else Thoroughness.IN_THREE_DIMENSIONS
        verdict, provenance = sized.winner.verdict, Provenance.of(sized, given_members, search.memory.sized)
        outline = sized.winner.mounting.outline
        designed = StoredPart(outline, provenance, thoroughness, verdict.works, verdict.usage), verdict
        return designed if sized.is_finished and search.memory.finished else _interrupted(*designed)

    def _write_again(self, existing: StoredPart) -> Run:
        """Verify the folder's own outline in full, and write all its files."""
        activity = "Verifying the part that the folder holds, to write it again"
        self._say(activity)
        self._live.show_activity(activity)
        if existing.provenance.arcs is None:  # an earlier release stored the outline as a polygon only
            outline, arcs = on_root(self._comm, partial(as_arcs, self._job, existing.outline))
            existing = replace(existing, outline=outline, provenance=replace(existing.provenance, arcs=arcs))
        with self._clock.phase("check"):
            verdict = verify(self._job, existing.outline, existing.provenance.mount.bolts, self._comm)
        checked = replace(
            existing, thoroughness=Thoroughness.IN_THREE_DIMENSIONS, works=verdict.works, usage=verdict.usage
        )
        return self._write(checked, verdict, (), True)

    def _write(self, stored: StoredPart, verdict: Verdict, outdated: Sequence[str], has_report: bool) -> Run:
        folder, part = self._folder, JobPart.of(self._job, verdict, stored.provenance)
        status = "interrupted" if stored.thoroughness is Thoroughness.INTERRUPTED else "converged"
        outcome = outcome_of(part, status, self._search.memory.rounds)

        def write_design_files() -> None:
            write_stored_part(folder, stored)
            write_design(folder / DESIGN, outcome.setup.mesh.centres, outcome.density)

        deal_out(self._comm, [write_design_files])
        self._live.show_part(part)
        outdated = [name for name in outdated if name not in (STORED_PART, DESIGN, LIVE)]
        write_job_outputs(
            folder, part, outcome, outdated, has_report, "Designed and checked", self._clock, self._comm
        )
        assert part.evaluation is not None
        return Run(folder, design_of(outcome), part.evaluation, self._clock.seconds, part)

    def _say(self, words: str) -> None:
        if self._comm.rank == 0:
            say(words)

    def _begin(self) -> None:
        setup, checkpoint = self._job.setup, self._checkpoint
        if self._comm.rank == 0:
            introduce(setup, self._comm.size)
        self._fingerprint = on_root(
            self._comm, partial(start_folder, self._folder, setup.problem, self._history, not checkpoint)
        )
        if checkpoint:
            self._clock.carry_over(checkpoint.seconds, checkpoint.phase_seconds)
            self._say(f"Resuming after round {checkpoint.iterations}.")
        else:
            deal_out(self._comm, [self._save])

    def _search_layouts(self) -> None:
        search, progress = self._search, 0.0
        self._live.show_search(search, search.progress, search.memory.pool or search.first_look())
        while not search.memory.finished:
            activity = search.activity
            with self._clock.phase("search"):
                if not search.advance():
                    return
            progress = max(progress, search.progress)
            self._history += history.job_row(search.memory, self._clock.seconds)
            self._say(round_line(activity, search.memory, progress, self._clock.seconds))
            deal_out(self._comm, [self._save])
            self._live.show_search(search, progress, search.memory.pool)

    def _save(self) -> None:
        memory, clock = self._search.memory, self._clock
        state = json.dumps({"effort": self._effort, "memory": memory.as_plain()}).encode()
        checkpoint = Checkpoint(
            {"search": np.frombuffer(state, np.uint8)},
            self._fingerprint,
            None,
            memory.rounds,
            clock.seconds,
            clock.phases(),
            self._history,
        )
        write_checkpoint(self._folder / CHECKPOINT, checkpoint)
        write_atomic(self._folder / HISTORY, self._history.encode())
