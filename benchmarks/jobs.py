"""Runs the shipped jobs with default settings on two ranks, and prints asked against found with their times.

python benchmarks/jobs.py [--real | --further | --two] [--out FOLDER | --finished FOLDER] [NAME ...]

It takes ten to twenty minutes for each set, and needs two idle cores. `--real` chooses the jobs that state a
whole machine, `--two` those with two motions, and `--further` those in no other set. `--finished` runs and
times nothing, and reads each job's run from a folder of its name. T is measured between the runs, as in
speed.py.
"""

import argparse
import math
import statistics
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from harness import EXAMPLES, cmopt, print_table, read
from speed import PROBLEM, stock_seconds

from cmopt import load_problem
from cmopt.problem.discretise import discretise

FIRST = ("gripper", "inverter", "lift", "guide", "amplifier", "pivot", "constant_force")
REAL = ("screw_lift", "servo_slider", "piezo_stage", "grating_mount", "parallel_gripper", "clamp")
TWO = ("xy_stage", "sliding_gripper", "two_shapes")
COLUMNS = {
    "path_tolerance": "Path error",
    "load_tolerance": "Under load",
    "force_tolerance": "Force error",
    "max_force": "Drive force",
    "safety_factor": "Safety factor",
    "buckling_factor": "Buckling factor",
}
_IN_EVERY_JOB = ("out_of_plane_buckling", "clearance", "min_thickness", "min_gap", "lift_off")
"""These limits come with any job or any contact, and are shown only if they are missed."""


def any_design(folder: Path) -> Path:
    """T does not depend on the density, so an even one serves."""
    centres = discretise(load_problem(PROBLEM)).mesh.centres
    np.savez(folder / "even.npz", centres=centres, density=np.full(len(centres), 0.5))
    return folder / "even.npz"


def cell(row: Any) -> str:
    """What was found for the whole part, with the limit in brackets. A missed limit is bold."""
    if row is None or row["found"] is None:
        return ""
    found, asked = (row["whole_part"][key] for key in ("found", "asked"))
    limit = f" ({asked:.3g})" if asked and row["name"] != "buckling_factor" else ""
    return f"{found:.3g}{limit}" if row["met"] else f"**{found:.3g}**{limit}"


def verdict(part: Any) -> list[str]:
    rows = {row["name"]: row for row in part["requirements"]}
    others = [
        f"{row['label']} {cell(row)}"
        for name, row in rows.items()
        if name not in (*COLUMNS, "pass_rate")
        and row["asked"]
        and not (row["met"] and name.startswith(_IN_EVERY_JOB))
    ]
    works = ("yes" if "pass_rate" in rows else "as drawn") if part["works"] else "**no**"
    return [works, made(part), *(cell(rows.get(it)) for it in COLUMNS), "; ".join(others)]


def made(part: Any) -> str:
    """The pass rate, rounded down, with the edge error for which it holds."""
    figures = part["as_made"]
    return (
        f"{math.floor(1000 * figures['pass_rate']) / 10:g} % (±{figures['wall_tolerance']:g})"
        if figures
        else ""
    )


def real_part(part: Any) -> list[str]:
    solid = part["solid_3d"]
    key = "force_error" if "force_error" in solid else "path_error"
    bolted = part["mount"]["on_its_bolts"]
    return [
        *(
            f"{found[key]:.2g}" if found else ""
            for found in (part["plane_stress"], solid, bolted, part["other_law"])
        ),
        f"{part['as_made']['percentile_95'][key]:.2g}" if part["as_made"] else "",
        f"{min(solid['out_of_plane_stiffness'].values()):.3g}",
        f"{solid['out_of_plane_buckling_factor'] or np.inf:.3g}",
        f"{solid['frequencies'][0]:.0f}",
    ]


def print_parts(folders: Sequence[Path]) -> None:
    parts = {f"`{folder.name}`": read(folder / "part.json") for folder in folders}
    print_table(
        ["Job", "Works", "Made parts that pass", *COLUMNS.values(), "Other limits"],
        ([name, *verdict(part)] for name, part in parts.items()),
    )
    print_table(
        [
            "Job",
            "In plane stress",
            "In three dimensions",
            "On its bolts",
            "By the other law",
            "In 95 of 100 made parts",
            "Least stiffness out of the plane",
            "Buckling out of it",
            "First frequency, Hz",
        ],
        ([name, *real_part(part)] for name, part in parts.items() if part["solid_3d"]),
    )


def print_times(runs: dict[Path, float], units: Sequence[float]) -> None:
    """`runs` has the seconds of each folder's whole command, and `units` the measurements of T."""
    phases, unit, rows = ("search", "corrections", "check", "output"), statistics.median(units), []
    for folder, seconds in runs.items():
        summary = read(folder / "summary.json")
        shares = [f"{100 * summary['phase_seconds'][phase] / seconds:.0f} %" for phase in phases]
        peak = f"{max(summary['peak_bytes_per_rank']) / 2**20:.0f} MiB"
        rows.append([f"`{folder.name}`", f"{seconds:.0f} s", f"{seconds / unit:.0f}", *shares, peak])
    print_table(["Job", "Whole command", "In T", *map(str.capitalize, phases), "Peak a rank"], rows)
    times = [seconds / unit for seconds in runs.values()]
    print(f"T = {unit:.3f} s ({min(units):.3f} to {max(units):.3f}).")
    print(f"The median is {statistics.median(times):.0f} T, and the longest {max(times):.0f} T.")


def main() -> None:
    shipped = [path.stem for path in sorted((EXAMPLES / "jobs").glob("*.toml"))]
    further = [name for name in shipped if name not in FIRST + REAL + TWO]
    parser = argparse.ArgumentParser()
    parser.add_argument("names", nargs="*")
    for flag, names in (("--real", REAL), ("--further", further), ("--two", TWO)):
        parser.add_argument(flag, dest="chosen", action="store_const", const=names, default=FIRST)
    parser.add_argument("--out", type=Path, help="keep the run folders here")
    parser.add_argument("--finished", type=Path, help="read the run folders that are here")
    arguments = parser.parse_args()
    names = arguments.names or arguments.chosen
    if arguments.finished:
        print_parts([arguments.finished / name for name in names])
        return

    runs, units = {}, []
    with tempfile.TemporaryDirectory() as scratch:
        out, design = arguments.out or Path(scratch), any_design(Path(scratch))
        for name in names:
            units.append(stock_seconds(design)[0])
            job = EXAMPLES / "jobs" / f"{name}.toml"
            runs[out / name] = cmopt("run", job, "--out", out / name, "--overwrite", ranks=2)
        print_parts(list(runs))
        print_times(runs, units)


if __name__ == "__main__":
    main()
