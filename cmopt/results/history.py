"""history.csv: one row for each iteration, or for each round of a job's search."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cmopt.synthesis.records import Iteration

if TYPE_CHECKING:
    from cmopt.sizing.memory import Memory

FORMAT_VERSION = 1
HEADER = (
    "iteration,cells,selectivity,cosine_similarity,limit_share,volume_fraction,volume_weight,"
    "seconds,resident_bytes,format_version\n"
)
JOB_HEADER = "round,layouts,best_cost,elapsed_seconds,format_version\n"


def job_row(memory: Memory, seconds: float) -> str:
    cost = f"{memory.pool[0].cost:.9g}" if memory.pool else ""
    return f"{memory.rounds},{memory.sized},{cost},{seconds:.2f},{FORMAT_VERSION}\n"


def history_row(iteration: Iteration, seconds: float, resident_bytes: int) -> str:
    """`seconds` is this iteration's wall time, and `resident_bytes` the most that a rank holds after it."""
    figures = (
        iteration.selectivity,
        iteration.cosine_similarity,
        iteration.limit_share,
        iteration.volume_fraction,
        iteration.volume_weight,
    )
    text = ",".join(f"{figure:.9g}" for figure in figures)
    return f"{iteration.number},{iteration.cells},{text},{seconds:.4f},{resident_bytes},{FORMAT_VERSION}\n"
