"""Times inverter_a2 on one rank and on two, against the unit T and a stock DOLFINx script.

python benchmarks/speed.py

It takes about three minutes, and needs two idle cores.
"""

import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from harness import EXAMPLES, cmopt, column, print_table, read, settings

PROBLEM = EXAMPLES / "inverter_a2.toml"
PAPER_ITERATIONS = 1500
TIMED_ITERATIONS = 4
REPEATS = 3


def middle_of_a_paper_run(folder: Path) -> Path:
    """21 iterations at κ = 0.7 leave as much of the start as 750 at the paper's 0.99."""
    changes = settings(
        *(f"optimization.{key}" for key in ("schedule=paper", "damping=0.7", "max_iterations=21"))
    )
    cmopt("run", PROBLEM, "--quick", "--out", folder, *changes)
    return folder / "design.npz"


def stock_seconds(design: Path, iterations: int = 0) -> tuple[float, float]:
    """T, and one iteration of the baseline."""
    command = [sys.executable, Path(__file__).with_name("stock.py"), PROBLEM, design, str(iterations)]
    unit, iteration = subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout.split()
    return float(unit), float(iteration)


def print_unit(measured: list[float]) -> None:
    """Print the median and the range of several measurements of T, in seconds."""
    print(f"T = {statistics.median(measured):.3f} s ({min(measured):.3f} to {max(measured):.3f}).")


def main() -> None:
    runs: dict[int, list[tuple[float, dict]]] = {1: [], 2: []}
    with tempfile.TemporaryDirectory() as scratch:
        design = middle_of_a_paper_run(Path(scratch) / "paper")  # which also compiles the forms
        unit, iteration = stock_seconds(design, TIMED_ITERATIONS)
        units = [unit]
        for repeat in range(REPEATS):  # in turns, since a shared machine's speed drifts
            for ranks, found in runs.items():
                folder = Path(scratch) / f"{ranks}-{repeat}"
                seconds = cmopt("run", PROBLEM, "--quick", "--out", folder, ranks=ranks)
                found.append((seconds, read(folder / "summary.json")))
            units.append(stock_seconds(design)[0])
    unit, baseline = statistics.median(units), PAPER_ITERATIONS * iteration
    print_unit(units)
    print(f"A baseline iteration takes {iteration:.2f} s, the mean of {TIMED_ITERATIONS}.")
    print(f"Extrapolated to {PAPER_ITERATIONS}, that is {baseline:,.0f} s or {baseline / unit:,.0f} T.\n")

    columns = []
    for found in runs.values():
        seconds, summary = sorted(found, key=lambda run: run[0])[REPEATS // 2]
        phases = summary["phase_seconds"]
        serial = statistics.median(seconds for seconds, _ in runs[1])
        columns.append(
            {
                "Whole command, median": f"{seconds:.1f} s",
                "Quickest to slowest": "{:.1f} to {:.1f} s".format(
                    *np.sort([run[0] for run in found])[[0, -1]]
                ),
                "In T": f"{seconds / unit:.0f}",
                "Times as fast as the baseline": f"{baseline / seconds:.0f}",
                "Times as fast as one rank": f"{serial / seconds:.2f}",
                **{
                    name.capitalize(): f"{phases[name]:.1f} s"
                    for name in sorted(phases, key=phases.get)[::-1]
                },
                "Start-up and the rest": f"{seconds - sum(phases.values()):.1f} s",
                "Peak memory a rank": f"{max(summary['peak_bytes_per_rank']) / 2**20:.0f} MiB",
                "Lowest S": f"{min(column(summary, 'selectivity')):.1f}",
                "Share of the limit": f"{summary['limit_share']:.2f}",
            }
        )
    pairs = sorted(one[0] / two[0] for one, two in zip(*runs.values(), strict=True))
    print(
        "One rank's time over that of the two-rank run after it:", *(f"{ratio:.2f}" for ratio in pairs), "\n"
    )
    print_table(["", "One rank", "Two ranks"], [[key, *(it[key] for it in columns)] for key in columns[0]])


if __name__ == "__main__":
    main()
