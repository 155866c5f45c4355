"""Runs the shipped jobs with default settings on two ranks, and prints asked against found with their times.

python benchmarks/jobs.py [--real | --further | --two] [--out FOLDER | --finished FOLDER] [NAME | FILE ...]

It takes twenty to forty minutes for each set, and needs two idle cores. `--real` chooses the jobs that state
a whole machine, `--two` those with two motions, and `--further` those in no other set. `--finished` runs and
times nothing, and reads each job's run from a folder of its name. T is measured before each run, as in
speed.py. task_times.py explains the work and the longest chain.
"""

import argparse
import math
import statistics
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from harness import EXAMPLES, print_table, python, read, settings
from speed import PROBLEM, REPEATS, print_unit, stock_seconds
from task_times import TaskTimes

from cmopt import load_problem
from cmopt.problem.cost import estimate_job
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


@dataclass(frozen=True)
class Timing:
    seconds: float
    unit: float
    """T, just before the run."""
    summary: Any
    tasks: TaskTimes
    forecast: float

    @property
    def in_units(self) -> float:
        return self.seconds / self.unit


def timed_run(job: Path, overrides: Sequence[str], folder: Path, design: Path) -> Timing:
    unit, record = stock_seconds(design)[0], design.with_name("tasks.json")
    command = ["run", job, *settings(*overrides), "--out", folder, "--overwrite"]
    seconds = python(Path(__file__).with_name("task_times.py"), record, *command, ranks=2)
    forecast = estimate_job(discretise(load_problem(job, overrides)), 2).seconds
    return Timing(seconds, unit, read(folder / "summary.json"), TaskTimes(**read(record)), forecast)


def print_times(runs: dict[str, list[Timing]]) -> None:
    """Each row is of the job's median run, but for the peak memory, which is the highest of all."""
    phases, rows, times = ("search", "corrections", "check"), [], []
    for name, own in runs.items():
        run = sorted(own, key=lambda it: it.in_units)[len(own) // 2]
        times.append(run.in_units)
        rows.append(
            [
                f"`{name}`",
                f"{run.seconds:.0f} s",
                f"{run.in_units:.0f}",
                *(f"{100 * run.summary['phase_seconds'][phase] / run.seconds:.0f} %" for phase in phases),
                f"{max(max(it.summary['peak_bytes_per_rank']) for it in own) / 2**20:.0f} MiB",
                f"{run.forecast / run.seconds:.2f}",
                f"{run.tasks.longest_chain / run.tasks.work:.2f}",
                f"{run.tasks.work / run.tasks.projected(8):.1f}",
            ]
        )
    further = ["Peak a rank", "Forecast over time", "Longest chain over work", "Projected gain of 8 ranks"]
    print_table(["Job", "Whole command", "In T", *map(str.capitalize, phases), *further], rows)
    print_unit([it.unit for own in runs.values() for it in own])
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
    parser.add_argument("--repeats", type=int, default=REPEATS)
    parser.add_argument("--set", action="append", default=[], help="change a key of every job")
    arguments = parser.parse_args()
    names = arguments.names or arguments.chosen
    if arguments.finished:
        print_parts([arguments.finished / name for name in names])
        return

    files = [Path(it) if it.endswith(".toml") else EXAMPLES / "jobs" / f"{it}.toml" for it in names]
    runs: dict[str, list[Timing]] = {file.stem: [] for file in files}
    with tempfile.TemporaryDirectory() as scratch:
        out, design = arguments.out or Path(scratch), any_design(Path(scratch))
        for file in files * arguments.repeats:  # in turns, since a shared machine's speed drifts
            runs[file.stem].append(timed_run(file, arguments.set, out / file.stem, design))
        print_parts([out / name for name in runs])
        print_times(runs)


if __name__ == "__main__":
    main()
