"""Runs seeded random jobs as a user would, and counts how they end.

python benchmarks/robustness.py [--first SEED] [--count 200] [--workers 2] [--quick] [--out FOLDER]

Each job must be refused by `cmopt check` with its cause, or run to a verdict, a report and CAD files. The
search has a low effort, so the share of parts that work says little about the default one. With `--out`, the
folders are kept, and jobs that have ended well there are not run again. `--quick` is passed on to the runs,
which then leave out three dimensions and the report, and take a third of the time.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

from harness import print_table, read
from random_jobs import random_job

from cmopt.results.part_files import PART_FILES

EFFORT = 0.02
WORKS, MISSES, REFUSED, FAILED = "works", "does not work", "refused by check", "failed"
FAR_OFF = 3
_FIRST_TRIAL = re.compile(r"Finalist (\d+): (\d+)% of its tightest limit, where (\d+)% was estimated")
_TOUCHING = re.compile(r"Finalist (\d+): its members touch")
_TIMEOUT_SECONDS = 1200


@dataclass(frozen=True)
class Ending:
    seed: int
    kind: str
    message: str = ""
    usages: tuple[tuple[int, float, float], ...] = ()
    """For each finalist: its number, and the per cent of its tightest limit that it uses by finite elements
    and by the uncorrected beam model."""


def ending_of(seed: int, folder: Path, quick: bool = False) -> Ending:
    job, out, log = random_job(seed, folder), folder / f"run_{seed}", folder / f"run_{seed}.log"
    if not log.exists():
        options = ["--overwrite", "--effort", EFFORT, "--ranks", 1, *["--quick"] * quick]
        ran = _command("run", job, "--out", out, *options)
        if ran.returncode == 2 and (checked := _command("check", job, "--out", folder)).returncode == 2:
            return Ending(seed, REFUSED, checked.stderr.strip())
        expected = ("design.png" if quick else "report.html", *PART_FILES)
        missing = [name for name in expected if not (out / name).is_file()]
        if ran.returncode or missing or ran.stderr.strip():
            return Ending(seed, FAILED, ran.stderr.strip() or f"status {ran.returncode}, and no {missing}")
        log.write_text(ran.stdout, encoding="utf-8")
    printed = log.read_text(encoding="utf-8")
    trials = _FIRST_TRIAL.findall(printed)
    # A finalist whose members touch at its first trial is infinitely far off.
    touching = set(_TOUCHING.findall(printed)) - {number for number, _, _ in trials}
    trials += [(number, "inf", "100") for number in sorted(touching)]
    part = read(out / "part.json")
    usages = tuple((int(number), float(found), float(estimate)) for number, found, estimate in trials)
    return Ending(seed, WORKS if part["works"] else MISSES, " ".join(part["faults"][:1]), usages)


def _command(*arguments: object) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "cmopt", *map(str, arguments)]
    try:
        return subprocess.run(command, capture_output=True, text=True, timeout=_TIMEOUT_SECONDS)
    except subprocess.TimeoutExpired:
        return subprocess.CompletedProcess(command, 1, "", f"It still ran after {_TIMEOUT_SECONDS} s.")


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--quick", action="store_true")
    parser.add_argument("--out", type=Path)
    arguments = parser.parse_args()
    endings = []
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(arguments.workers) as pool:
        seeds = range(arguments.first, arguments.first + arguments.count)
        for ending in pool.map(
            lambda seed: ending_of(seed, arguments.out or Path(scratch), arguments.quick), seeds
        ):
            print(f"{ending.seed}: {ending.kind}. {ending.message}", file=sys.stderr, flush=True)
            endings.append(ending)

    counts = Counter(ending.kind for ending in endings)
    print_table(["Ending", "Jobs"], ([kind, str(counts[kind])] for kind in (WORKS, MISSES, REFUSED, FAILED)))
    usages = [usage for ending in endings for usage in ending.usages]
    rows = []
    for title, chosen in (("The search's best", [it for it in usages if it[0] == 1]), ("All", usages)):
        too_low = [found for _, found, estimate in chosen if found > FAR_OFF * estimate]
        too_high = sum(estimate > FAR_OFF * found for _, found, estimate in chosen)
        rows.append(
            [title, *map(str, (len(chosen), len(too_low), sum(it > 100 for it in too_low), too_high))]
        )
    print_table(
        ["Finalists", "Solved", "Estimate 3 times too low", "and past a limit", "3 times too high"], rows
    )
    sys.exit(1 if counts[FAILED] else 0)


if __name__ == "__main__":
    main()
