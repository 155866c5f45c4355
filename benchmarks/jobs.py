"""Runs the shipped jobs with default settings on two ranks, and prints asked against found with their times.

python benchmarks/jobs.py [--further | --two] [--out FOLDER] [NAME ...]

It takes ten to twenty minutes for each set, and needs two idle cores. `--further` runs the jobs that were
written after the search's defaults were fixed, and `--two` those with two motions.
T is measured between the runs, as in speed.py.
"""

import argparse
import statistics
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from harness import EXAMPLES, cmopt, print_table, read
from speed import PROBLEM, stock_seconds

from cmopt import load_problem
from cmopt.problem.discretise import discretise

FIRST = ("gripper", "inverter", "lift", "guide", "amplifier", "pivot", "constant_force")
TWO = ("xy_stage", "sliding_gripper", "two_shapes")
COLUMNS = {
    "path_tolerance": "Path error",
    "load_tolerance": "Under load",
    "force_tolerance": "Force error",
    "max_force": "Drive force",
    "safety_factor": "Safety factor",
    "buckling_factor": "Buckling factor",
}


def any_design(folder: Path) -> Path:
    """T does not depend on the density, so an even one serves."""
    centres = discretise(load_problem(PROBLEM)).mesh.centres
    np.savez(folder / "even.npz", centres=centres, density=np.full(len(centres), 0.5))
    return folder / "even.npz"


def cell(part: Any, name: str) -> str:
    row = next((row for row in part["requirements"] if row["name"] == name), None)
    if row is None or row["found"] is None:
        return ""
    asked = f" ({row['asked']:.3g})" if row["asked"] and name != "buckling_factor" else ""
    return f"{row['found']:.3g}{asked}" if row["met"] else f"**{row['found']:.3g}**{asked}"


def real_part(part: Any) -> list[str]:
    solid, edges = part["solid_3d"], part["edge_error"]
    key = "force_error" if "force_error" in solid else "path_error"
    worst = max((edges[way][key] for way in ("inwards", "outwards") if edges[way]), default=np.nan)
    bolted = part["mount"]["on_its_bolts"]
    return [
        *(
            f"{found[key]:.2g}" if found else ""
            for found in (part["plane_stress"], solid, bolted, part["other_law"])
        ),
        f"{worst:.2g} (±{edges['offset']:g})",
        f"{min(solid['out_of_plane_stiffness'].values()):.3g}",
        f"{solid['out_of_plane_buckling_factor'] or np.inf:.3g}",
        f"{solid['frequencies'][0]:.0f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*")
    parser.add_argument("--further", action="store_true")
    parser.add_argument("--two", action="store_true")
    parser.add_argument("--out", type=Path, help="keep the run folders here")
    arguments = parser.parse_args()
    further = [
        path.stem for path in sorted((EXAMPLES / "jobs").glob("*.toml")) if path.stem not in FIRST + TWO
    ]
    names = arguments.names or (further if arguments.further else TWO if arguments.two else FIRST)

    runs, units = [], []
    with tempfile.TemporaryDirectory() as scratch:
        out, design = arguments.out or Path(scratch), any_design(Path(scratch))
        for name in names:
            units.append(stock_seconds(design)[0])
            seconds = cmopt(
                "run", EXAMPLES / "jobs" / f"{name}.toml", "--out", out / name, "--overwrite", ranks=2
            )
            runs.append((name, seconds, read(out / name / "part.json"), read(out / name / "summary.json")))
    unit = statistics.median(units)

    print_table(
        ["Job", "Works", *COLUMNS.values(), "Layout from"],
        (
            [
                f"`{name}`",
                "yes" if part["works"] else "**no**",
                *(cell(part, key) for key in COLUMNS),
                part["origin"],
            ]
            for name, _, part, _ in runs
        ),
    )
    print_table(
        [
            "Job",
            "Path error in plane stress",
            "In three dimensions",
            "On its bolts",
            "By the other law",
            "With an edge error",
            "Least stiffness out of the plane",
            "Buckling out of it",
            "First frequency, Hz",
        ],
        ([f"`{name}`", *real_part(part)] for name, _, part, _ in runs if part["solid_3d"]),
    )
    phases = ("search", "corrections", "check", "output")
    print_table(
        [
            "Job",
            "Whole command",
            "In T",
            *(phase.capitalize() for phase in phases),
            "Peak a rank",
        ],
        (
            [
                f"`{name}`",
                f"{seconds:.0f} s",
                f"{seconds / unit:.0f}",
                *(f"{summary['phase_seconds'][phase] / seconds:.0%}".replace("%", " %") for phase in phases),
                f"{max(summary['peak_bytes_per_rank']) / 2**20:.0f} MiB",
            ]
            for name, seconds, _, summary in runs
        ),
    )
    times = [seconds / unit for _, seconds, _, _ in runs]
    print(f"T = {unit:.3f} s ({min(units):.3f} to {max(units):.3f}).")
    print(f"The median is {statistics.median(times):.0f} T, and the longest {max(times):.0f} T.")


if __name__ == "__main__":
    main()
