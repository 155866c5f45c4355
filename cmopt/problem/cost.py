"""What a run will cost, and how its ranks are best shared out."""

from __future__ import annotations

import math
from dataclasses import dataclass

from cmopt.errors import InputError
from cmopt.host import available_memory
from cmopt.problem.core_speed import slowness
from cmopt.problem.setup import Setup

# Fitted to benchmarks/scaling.py; see docs/method/performance.md.
_BYTES_AT_START = 0.2e9
_BYTES_PER_CELL_ON_EVERY_RANK = 500
_BYTES_PER_CELL_IN_A_TEAM = 4000
_BYTES_PER_CELL_AND_MODE = 50
_SECONDS_PER_SOLVE = 0.15
"""One stationary point on all of `_REFERENCE_CELLS`, on one core."""
_REFERENCE_CELLS = 20_000
_SOLVE_EXPONENT, _FILL_EXPONENT = 1.15, 0.08
"""A factorisation's time, and its memory for each cell, grow with the cells to these powers."""
_SPLIT_EXPONENT = 0.6
"""Splitting one solve over n ranks speeds it up by n to this power."""
_CELLS_PER_RANK = 5_000
"""Splitting a mesh more finely than this gains nothing."""
_TEAM_BYTES = 2 * 2**30
"""Teams each hold a factorisation, so they are made large enough to keep its share per rank below this."""

# Fitted to benchmarks/jobs.py.
_SECONDS_OF_A_JOB, _BYTES_OF_A_JOB = 45, 0.6e9
"""On one reference core, for one motion and no case but the nominal one."""
_SERIAL_SHARE = 0.35
"""The share of a job's time that more ranks do not shorten."""
_SECOND_MOTION_SECONDS, _SECOND_MOTION_BYTES = 2.6, 1.6
"""The factors on the seconds and the bytes of one motion."""
_FURTHER_CASE = 0.15
"""The share of the time that each further case adds. The cases of one position share most of their work."""
_MOST_RANKS_OF_A_JOB = 8
"""Later rounds of the search have only some twenty tasks."""


@dataclass(frozen=True)
class Cost:
    """A rough forecast. That of a job is for this computer, and that of a synthesis for the one in
    docs/method/performance.md."""

    seconds: float
    bytes_per_rank: float


def team_count(setup: Setup, ranks: int, tasks: int, share: float = 1.0) -> int:
    """Into how many teams to split the ranks for independent solves on this share of the cells.

    Solves side by side scale better than one solve on a split mesh, so the choice is the count that finishes
    soonest among those whose factorisations fit.
    """
    most = max(1, min(tasks, ranks // math.ceil(share * _team_bytes(setup) / _TEAM_BYTES)))
    return min(range(1, most + 1), key=lambda teams: _rounds(setup, ranks, tasks, teams))


def useful_ranks(setup: Setup, cores: int) -> int:
    """The fewest ranks that are about as quick as any number up to `cores`."""
    if setup.job:
        return min(cores, _MOST_RANKS_OF_A_JOB)
    if len(setup.mesh.cells) < _CELLS_PER_RANK // 4:
        return 1
    seconds = {ranks: estimate(setup, ranks).seconds for ranks in range(1, cores + 1)}
    return next(ranks for ranks, time in seconds.items() if time <= 1.1 * min(seconds.values()))


def case_count(setup: Setup) -> int:
    """The number of a job's cases: the sets of loads under which its part is followed through the motion.

    Each way of gravity goes with each side of the friction or misalignment, and with no load, each load case
    and each workpiece. Where there are such sides, there is also one nominal case between them.
    """
    assert setup.job is not None
    job, coupling = setup.job, setup.job.coupling
    across = set(coupling.across) if coupling.friction or coupling.misalignment else set()
    sides = math.prod(2 * len(directions) or 1 for directions in across)
    return max(1, len(job.gravity)) * sides * (1 + len(setup.load_cases) + len(job.workpieces)) + (sides > 1)


def estimate_job(setup: Setup, ranks: int) -> Cost:
    further_motions, further_cases = setup.motions - 1, case_count(setup) - 1
    work = _SECONDS_OF_A_JOB * _SECOND_MOTION_SECONDS**further_motions * (1 + _FURTHER_CASE * further_cases)
    share = _SERIAL_SHARE + (1 - _SERIAL_SHARE) / min(ranks, _MOST_RANKS_OF_A_JOB)
    return Cost(slowness() * work * share, _BYTES_OF_A_JOB * _SECOND_MOTION_BYTES**further_motions)


def estimate(setup: Setup, ranks: int) -> Cost:
    options = setup.problem.optimization
    cells, points, q = len(setup.mesh.cells), len(setup.poses), len(setup.dofs)
    teams = team_count(setup, ranks, points)
    paper = options.schedule == "paper"
    iterations = options.max_iterations or (3000 if paper else 500)
    solve = _SECONDS_PER_SOLVE * (cells / _REFERENCE_CELLS) ** _SOLVE_EXPONENT * (1 + q / 12)
    effort = 2.0 * iterations if paper else 0.1 * min(iterations, 600) + 5
    seconds = 3 + effort * solve * _rounds(setup, ranks, points, teams)
    modes = points * (1 + (options.parasitic_modes or q - 1))
    shared = _team_bytes(setup) / (ranks // teams) + _BYTES_PER_CELL_AND_MODE * cells * modes / ranks
    return Cost(seconds, _BYTES_AT_START + _BYTES_PER_CELL_ON_EVERY_RANK * cells + shared)


def require_memory(setup: Setup, ranks: int, ranks_here: int) -> None:
    """Refuse a run whose `ranks_here` ranks on this machine would not fit in its memory."""
    per_rank, free = estimate(setup, ranks).bytes_per_rank, available_memory()
    if per_rank * ranks_here > free:
        raise InputError(
            f"domain: {len(setup.mesh.cells):,} cells need about {per_rank * ranks_here / 2**30:.1f} GiB of "
            f"memory ({ranks_here} × {per_rank / 2**30:.1f} GiB), but {free / 2**30:.1f} GiB are available. "
            "Use fewer cells, or spread the ranks over more machines."
        )


def _team_bytes(setup: Setup) -> float:
    cells = len(setup.mesh.cells)
    fill = (cells / 1e6) ** _FILL_EXPONENT
    return cells * (_BYTES_PER_CELL_IN_A_TEAM * fill + 100 * len(setup.dofs) + _filter_bytes(setup))


def _filter_bytes(setup: Setup) -> float:
    options = setup.problem.optimization
    radius = options.filter_length / setup.mesh.cell_width if options.filter_length else options.filter_radius
    return 80 * min(math.pi * radius**2, len(setup.mesh.cells))


def _rounds(setup: Setup, ranks: int, tasks: int, teams: int) -> float:
    """The time of all the tasks, in units of one task on one rank."""
    helpful = min(ranks // teams, max(1.0, len(setup.mesh.cells) / _CELLS_PER_RANK))
    return float(math.ceil(tasks / teams) / helpful**_SPLIT_EXPONENT)
