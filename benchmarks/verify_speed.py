"""Times `cmopt verify` on a finished job's DXF, beside CalculiX on the same part.

python benchmarks/verify_speed.py runs/gripper

Both get two cores. CalculiX is given the coarsest mesh on which its figures agree with cmopt's within the
limits of calculix.py. It solves only the unloaded stroke at the supports, the sag and the modes at rest.
"""

import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

from calculix import compare
from harness import cmopt, print_table
from jobs import any_design
from speed import REPEATS, stock_seconds


def calculix_seconds(folder: Path) -> tuple[float, int]:
    """On the coarsest mesh that agrees, and that mesh's fineness."""
    for fineness in (1, 2, 3):
        started = time.perf_counter()
        rows = compare(folder, fineness).rows
        if all(row.agrees for row in rows if row.cmopt is not None):
            return time.perf_counter() - started, fineness
    raise SystemExit("CalculiX agrees with cmopt on none of its meshes. See benchmarks/calculix.py.")


def main() -> None:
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
        seconds, fineness = calculix_seconds(out)
        rows.append((f"CalculiX, at fineness {fineness}", seconds, seconds / statistics.median(units)))
    cells = ([title, f"{seconds:.1f} s", f"{in_units:.0f}"] for title, seconds, in_units in rows)
    print_table([f"`{run.name}`", "Whole command", "In T"], cells)
    print(f"T = {statistics.median(units):.3f} s ({min(units):.3f} to {max(units):.3f}).")


if __name__ == "__main__":
    main()
