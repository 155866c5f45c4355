"""Ranks that fail together, work that one rank does for all, and ranks that work in teams."""

from __future__ import annotations

import math
import sys
import time
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from cmopt.errors import CmoptError
from cmopt.exit_status import exit_status
from cmopt.stack import MPI

_CRASH_PATIENCE_SECONDS = 3.0
"""How long a rank that crashed waits for those in step with it. A crash is most likely its own."""
_OWN_ERROR_PATIENCE_SECONDS = 20.0
"""Our own errors are raised on all ranks in step, so the others are worth a longer wait."""
_POLL_SECONDS = 0.001
_LAST_OUTPUT_SECONDS = 0.1
"""On an abort, mpirun drops the output that it has not passed on yet."""


@contextmanager
def together(comm: MPI.Comm, in_step: MPI.Comm | None = None) -> Iterator[None]:
    """Run a block on every rank of `comm`; if it fails on any, raise that failure on all.

    If the block makes collective calls, `in_step` is their communicator: `comm` itself, or a team's. A rank
    that fails without the others in step has left them waiting in such a call, so it ends the whole job.
    """
    if comm.size == 1:
        yield
        return
    meeting = (MPI.COMM_SELF if in_step is None else in_step).Dup()
    failure: BaseException | None = None
    try:
        yield
    except BaseException as error:
        failure = error
    if failure is None:
        meeting.Ibarrier().Wait()
    elif not sleep_until_all_arrive(meeting, _patience(failure)):
        with redirect_stderr(sys.__stderr__):  # the command line mutes all ranks but the first
            sys.excepthook(type(failure), failure, failure.__traceback__)
        abort(comm, exit_status(failure))
    meeting.Free()
    portable = None if failure is None else _portable(failure)
    first = next((error for error in comm.allgather(portable) if error is not None), None)
    if failure is not None and str(first) == str(portable):
        raise failure
    if first is not None:
        raise first


def _patience(error: BaseException) -> float:
    return _OWN_ERROR_PATIENCE_SECONDS if isinstance(error, CmoptError) else _CRASH_PATIENCE_SECONDS


def _portable(error: BaseException) -> BaseException:
    """Other errors than these are not sure to survive pickling."""
    if isinstance(error, CmoptError | KeyboardInterrupt):
        return error
    stand_in = RuntimeError(repr(error))
    stand_in.add_note("On the rank that failed:\n" + "".join(traceback.format_tb(error.__traceback__)))
    return stand_in


class Shared(ABC):
    """A context manager for what all ranks of `comm` must close at once, such as PETSc's objects."""

    comm: MPI.Comm

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        # A crash may be this rank's alone. Closing would then wait for ever, and never reach `together`.
        if error is None or isinstance(error, CmoptError) or self.comm.size == 1:
            self.close()

    @abstractmethod
    def close(self) -> None: ...


def abort(comm: MPI.Comm, status: int) -> None:
    """End every rank at once."""
    with suppress(OSError, RuntimeError):  # closed, or in the middle of a write
        sys.stdout.flush()
    time.sleep(_LAST_OUTPUT_SECONDS)
    comm.Abort(status)


def sleep_until_all_arrive(comm: MPI.Comm, patience: float = math.inf) -> bool:
    """A barrier that leaves the core to whoever is still working; MPI's own spins. False on a time-out."""
    request = comm.Ibarrier()
    deadline = time.monotonic() + patience
    while not request.Test():
        if time.monotonic() > deadline:
            return False
        time.sleep(_POLL_SECONDS)
    return True


def on_root[T](comm: MPI.Comm, work: Callable[[], T]) -> T:
    """Call `work` on rank 0 and give its result, or its error, to every rank."""
    (result,) = deal_out(comm, [work])
    return result


def deal_out[T](comm: MPI.Comm, tasks: Sequence[Callable[[], T]], costs: Sequence[float] = ()) -> list[T]:
    """Do serial tasks side by side. Every rank gets all results, in order.

    The tasks start in the order of their falling `costs`, or else in their own order. The first goes to
    rank 0, the second to rank 1, and so on. Once every rank has one, a rank takes the next when it is free.
    """
    order = sorted(range(len(tasks)), key=lambda number: -costs[number] if costs else 0)
    mine = {}
    with together(comm), _turns(comm, len(tasks)) as turns:
        try:
            for turn in turns:
                mine[order[turn]] = tasks[order[turn]]()
        finally:
            sleep_until_all_arrive(comm)
    # A single rank also gets copies. A copy of a strided array is contiguous, and its sums round differently.
    for theirs in comm.allgather(mine):
        mine |= theirs
    return [mine[number] for number in range(len(tasks))]


@contextmanager
def _turns(comm: MPI.Comm, count: int) -> Iterator[Iterator[int]]:
    """This rank's share of the numbers below `count`, each of which it takes only when it asks for it.

    The numbers are dealt to the hosts in proportion to their ranks. The ranks of a host draw theirs by a
    counter in shared memory, since a rank that is busy with a task answers no messages.
    """
    if count <= comm.size or comm.size == 1:
        yield iter(range(comm.rank, count, comm.size))
        return
    host = MPI.Intracomm(comm.Split_type(MPI.COMM_TYPE_SHARED))
    ranks = host.allgather(comm.rank)
    numbers = [number for number in range(count) if number % comm.size in ranks]
    one, place = np.ones(1, np.int64), np.array([host.rank], np.int64)
    counter = MPI.Win.Allocate_shared(one.nbytes * (host.rank == 0), one.nbytes, comm=host)
    counter.Lock_all(MPI.MODE_NOCHECK)
    if host.rank == 0:
        counter.Accumulate(host.size * one, 0, op=MPI.REPLACE)
        counter.Flush(0)
    host.Barrier()

    def drawn() -> Iterator[int]:
        while place[0] < len(numbers):
            yield numbers[place[0]]
            counter.Fetch_and_op(one, place, 0)
            counter.Flush(0)

    try:
        yield drawn()
    finally:
        counter.Unlock_all()
        counter.Free()
        host.Free()


@dataclass(frozen=True)
class Team:
    """A group of ranks that shares one partitioned mesh and takes its share of independent tasks."""

    world: MPI.Comm
    comm: MPI.Comm
    index: int
    count: int

    @staticmethod
    def split(world: MPI.Comm, count: int) -> Team:
        """Divide `world` into at most `count` teams of neighbouring ranks."""
        count = max(1, min(count, world.size))
        index = world.rank * count // world.size
        return Team(world, world.Split(index, world.rank), index, count)

    def share(self, tasks: int) -> list[int]:
        """This team's tasks. Dealing them back and forth evens out costs that rise along them."""
        turns = (self.index, 2 * self.count - 1 - self.index)
        return [task for task in range(tasks) if task % (2 * self.count) in turns]

    def collect[T](self, results: dict[int, T]) -> list[T]:
        """Every team's results, taken from its first rank, on all ranks and in task order."""
        merged: dict[int, T] = {}
        for part in self.world.allgather(results if self.comm.rank == 0 else {}):
            merged.update(part)
        return [merged[task] for task in sorted(merged)]

    def free(self) -> None:
        self.comm.Free()
