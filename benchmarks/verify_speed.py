"""Times `cmopt verify` on a finished job's DXF, beside CalculiX on the same part.

python benchmarks/verify_speed.py runs/gripper

Both get two cores. CalculiX solves only the unloaded stroke at the supports, the sag and the modes at rest,
on the coarsest mesh of calculix.py. The two programs' figures are printed too, and the exit status is 1 if
they differ by more than that script's limits.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

from calculix import compare, print_comparison
from harness import cmopt, print_table
from jobs import any_design
from speed import REPEATS, print_unit, stock_seconds


def main() -> int:
    run, rows, units = Path(sys.argv[1]), [], []
    with tempfile.TemporaryDirectory() as scratch:
        design, out = any_design(Path(scratch)), Path(scratch, "verified")
        jobs = {"At the job's supports": run / "problem.toml", "On the run's bolts too": run}
        for title, job in jobs.items():
            times = []
            for _ in range(REPEATS):
                units.append(stock_seconds(design)[0])
                seconds = cmopt("verify", job, run / "part.dxf", "--out", out, "--overwrite", ranks=2)
                times.append((seconds, seconds / units[-1]))
            rows.append(
                (f"`cmopt verify`: {title.lower()}", *map(statistics.median, zip(*times, strict=True)))
            )
        os.environ["OMP_NUM_THREADS"] = "2"
        started = time.perf_counter()
        found = compare(out)
        seconds = time.perf_counter() - started
        rows.append(("CalculiX", seconds, seconds / statistics.median(units)))
    cells = ([title, f"{seconds:.1f} s", f"{in_units:.0f}"] for title, seconds, in_units in rows)
    print_table([f"`{run.name}`", "Whole command", "In T"], cells)
    print_unit(units)
    print()
    print_comparison(run.name, found)
    return found.differs


if __name__ == "__main__":
    sys.exit(main())
