"""Runs a cmopt command, and records how long each of the tasks takes that its ranks share.

mpirun -n 2 python benchmarks/task_times.py TIMES.json run JOB.toml

A run is a series of steps. In each, the ranks share some independent tasks and then wait for each other. What
lies between the steps is serial. The run's *work* is all of that added up, and its *longest chain* is the
serial time plus the longest task of each step. No number of ranks could be quicker than that chain.
"""

import heapq
import json
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import psutil


@dataclass
class TaskTimes:
    serial: float = 0.0
    steps: list[list[float]] = field(default_factory=list)
    """The seconds of each step's tasks, in the order in which they start."""

    @property
    def work(self) -> float:
        return self.serial + sum(map(sum, self.steps))

    @property
    def longest_chain(self) -> float:
        return self.serial + sum(max(step, default=0.0) for step in self.steps)

    def projected(self, ranks: int) -> float:
        """The seconds on so many ranks, if each task takes as long there and starts once a rank is free."""
        seconds = self.serial
        for step in self.steps:
            busy_until = [0.0] * ranks
            for task in step:
                heapq.heapreplace(busy_until, busy_until[0] + task)
            seconds += max(busy_until)
        return seconds


def main() -> None:
    from cmopt.cli.launch import starting_up

    with starting_up():
        from cmopt import parallel
        from cmopt.stack import MPI

    path, times, deal_out = Path(sys.argv.pop(1)), TaskTimes(), parallel.deal_out
    in_steps, is_in_a_task = 0.0, False

    def timed(task: Callable[[], Any]) -> tuple[Any, float, float]:
        nonlocal is_in_a_task
        started, is_in_a_task = time.time(), True
        try:
            return task(), started, time.time() - started
        finally:
            is_in_a_task = False

    def recording(
        comm: MPI.Comm, tasks: Sequence[Callable[[], Any]], costs: Sequence[float] = ()
    ) -> list[Any]:
        nonlocal in_steps
        if is_in_a_task or not tasks:
            return deal_out(comm, tasks, costs)
        found = deal_out(comm, [partial(timed, task) for task in tasks], costs)
        spans = sorted(it[1:] for it in found)
        in_steps += max(map(sum, spans)) - spans[0][0]  # the exchange of the results counts as serial
        times.steps.append([seconds for _, seconds in spans])
        return [result for result, *_ in found]

    parallel.deal_out = recording  # before any other module has imported it
    from cmopt.cli.main import main as command

    try:
        command()
    finally:
        if MPI.COMM_WORLD.rank == 0:
            times.serial = time.time() - psutil.Process().create_time() - in_steps
            path.write_text(json.dumps(asdict(times)), encoding="utf-8")


if __name__ == "__main__":
    main()
