"""Runs cmopt as a user does, and prints Markdown tables."""

import json
import subprocess
import sys
import time
from collections.abc import Iterable, Sequence
from importlib.resources import files
from pathlib import Path
from typing import Any

from cmopt.host import find_mpirun

EXAMPLES = Path(str(files("cmopt"))) / "examples"


def cmopt(*arguments: object, ranks: int | None = None) -> float:
    """The seconds that a whole command takes, under `mpirun` if `ranks` is given."""
    return python("-m", "cmopt", *arguments, ranks=ranks)


def python(*arguments: object, ranks: int | None = None) -> float:
    launcher = [str(find_mpirun()), "-n", str(ranks)] if ranks else []
    started = time.perf_counter()
    subprocess.run([*launcher, sys.executable, *map(str, arguments)], check=True, stdout=sys.stderr)
    return time.perf_counter() - started


def settings(*overrides: str) -> list[str]:
    return [word for override in overrides for word in ("--set", override)]


def read(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def column(summary: Any, key: str) -> list[float]:
    return [point[key] for point in summary["stationary_points"]]


def report_seconds(summary: Any) -> float:
    """Of the evaluation and the output together."""
    return sum(summary["phase_seconds"].get(phase, 0.0) for phase in ("evaluation", "output"))


def synthesis_seconds(summary: Any) -> float:
    return summary["seconds"] - report_seconds(summary)


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    lines = ["| " + " | ".join(cells) + " |" for cells in (header, ["---"] * len(header), *rows)]
    print("\n".join(lines), end="\n\n", flush=True)
