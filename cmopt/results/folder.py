"""The files of a run folder, and the rules for replacing them."""

import contextlib
from collections.abc import Iterable, Mapping
from pathlib import Path

from cmopt.errors import InputError
from cmopt.results.atomic import is_partial, write_atomic

SUMMARY = "summary.json"
DESIGN = "design.npz"
PICTURE = "design.png"
PARAVIEW = "design.vtu"
HISTORY = "history.csv"
CHECKPOINT = "checkpoint.npz"
LIVE = "live.json"
PART_SUMMARY = "part.json"
PART_DRAWING = "part.dxf"
STORED_PART = "design.json"
SHEET = "drawing.pdf"
FAULT_PICTURE = "drawing_fault.png"

CAD_SUFFIXES = ("dxf", "svg", "stl", "3mf", "step")
COMPENSATED_FILES = tuple(f"compensated.{suffix}" for suffix in CAD_SUFFIXES)
PROGRESS_FILES = (CHECKPOINT, HISTORY)
RESULT_FILES = (
    SUMMARY,
    DESIGN,
    PICTURE,
    PARAVIEW,
    LIVE,
    STORED_PART,
    FAULT_PICTURE,
    "evaluation.npz",
    *(f"part.{suffix}" for suffix in ("json", *CAD_SUFFIXES)),
    *COMPENSATED_FILES,
    SHEET,
)


def holds_run(folder: Path) -> bool:
    return any((folder / name).exists() for name in (SUMMARY, *PROGRESS_FILES))


def require_room(
    folder: Path,
    problem: Mapping[str, bytes],
    outputs: Iterable[str],
    overwrite: bool,
    can_resume: bool = True,
) -> None:
    """Refuse a folder where writing the files of `problem`, or the `outputs`, would lose something."""
    found = _existing(folder, [*PROGRESS_FILES, *outputs])
    for path in (*found, *(folder / name for name in problem)):
        if path.is_dir():
            raise InputError(
                f"{path} is a folder, where cmopt writes a file. Move it or choose another --out."
            )
    if holds_run(folder):
        if not overwrite:
            resume = "--resume to go on with it, " if can_resume and (folder / HISTORY).exists() else ""
            raise InputError(
                f"{folder} already holds a run. Add {resume}--overwrite to replace it, "
                "or choose another --out."
            )
        return
    for name, data in problem.items():
        if (folder / name).exists() and (folder / name).read_bytes() != data:
            raise InputError(
                f"{folder / name} is not from a run, and the problem as run would replace it. "
                "Choose another --out."
            )
    if found and not overwrite:
        raise InputError(f"{found[0]} would be replaced. Add --overwrite, or choose another --out.")


def write_problem(folder: Path, problem: Mapping[str, bytes]) -> None:
    for name, data in problem.items():
        write_atomic(folder / name, data)


def remove(folder: Path, patterns: Iterable[str]) -> None:
    """Delete these files of ours, in order, and what a killed run left half written. Nothing else."""
    patterns = tuple(patterns)
    for path in _existing(folder, patterns):
        path.unlink()
    for place in {folder, *((folder / pattern).parent for pattern in patterns)}:
        for path in filter(is_partial, place.glob(".*")):
            path.unlink()
        if place != folder:
            with contextlib.suppress(OSError):
                place.rmdir()  # succeeds only if it is empty


def _existing(folder: Path, patterns: Iterable[str]) -> list[Path]:
    return list(dict.fromkeys(path for pattern in patterns for path in folder.glob(pattern)))
