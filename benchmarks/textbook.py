"""For `piezo_stage` and `parallel_gripper`: a textbook design beside cmopt's own, through `cmopt verify`.

python benchmarks/textbook.py [RUN_FOLDER ...] [--out runs/textbook] [--only JOB] [--ranks N]

Each RUN_FOLDER is a finished run of one of the two jobs. The textbook designs are written to `--out` as DXF
files, and verified in folders beside those. A verdict on the same drawing is used again.
"""

import argparse
import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import shapely
from harness import EXAMPLES, print_table, read
from textbook_designs import LeverStage, ParallelogramGripper
from written import written_outline

from cmopt.formats.cad.drawing import Drawing
from cmopt.formats.cad.dxf import dxf_file
from cmopt.problem.load import load_problem
from cmopt.problem.schema import Problem

DESIGNS: dict[str, Callable[[], shapely.Polygon]] = {
    "piezo_stage": LeverStage().outline,
    "parallel_gripper": ParallelogramGripper().outline,
}
_SAME_AREA = 1e-5
"""Two drawings are the same if they differ by less than this share of their area."""


def job_file(name: str) -> Path:
    return EXAMPLES / "jobs" / f"{name}.toml"


def verified(name: str, out: Path, ranks: int | None) -> Path:
    """The folder with the verdict on a job's textbook design."""
    problem, outline, folder = load_problem(job_file(name)), DESIGNS[name](), out / name
    if _is_run_of(folder, problem) and (written_outline(folder) ^ outline).area < _SAME_AREA * outline.area:
        return folder
    drawing = out / f"{name}.dxf"
    out.mkdir(parents=True, exist_ok=True)
    drawing.write_bytes(dxf_file(Drawing(name, outline, problem.domain.thickness, 1.0)))
    command = [
        "cmopt",
        "verify",
        job_file(name),
        drawing,
        "--out",
        folder,
        *(["--ranks", ranks] if ranks else []),
    ]
    subprocess.run([sys.executable, "-m", *map(str, command)], check=True, stdout=sys.stderr)
    return folder


def _is_run_of(folder: Path, problem: Problem) -> bool:
    """Whether the folder holds a finished part for a job of this name."""
    return (folder / "part.json").exists() and load_problem(folder / "problem.toml").name == problem.name


def table(problem: Problem, folders: list[Path]) -> Iterator[list[str]]:
    """A row for each figure, with its limit and its value in each folder. A missed requirement is bold."""
    parts = [read(folder / "part.json") for folder in folders]
    checks = [{check["name"]: check for check in part["requirements"]} for part in parts]
    yield ["Works", "", *("yes" if part["works"] else "**no**" for part in parts)]
    for name, check in {name: check for own in checks for name, check in own.items()}.items():
        label = check["label"] + f", {check['unit']}" * bool(check["unit"])
        yield [label, _number(check["asked"]), *(_found(own.get(name)) for own in checks)]
    others = [_other_figures(problem, *pair) for pair in zip(folders, parts, strict=True)]
    for label in others[0]:
        yield [label, "", *(_number(own[label]) for own in others)]


def _other_figures(problem: Problem, folder: Path, part: dict[str, Any]) -> dict[str, float | None]:
    """The area leaves out a designed part's frame, as the textbook designs have none."""
    unasked, solid = part["unasked"] or {}, part["solid_3d"] or {}
    sags = {axis: (unasked.get("sag") or {}).get(axis) or {} for axis in "xyz"}
    return {
        "Area within the design space, mm²": (
            written_outline(folder) & shapely.box(0, 0, *problem.domain.size)
        ).area,
        "First frequency at the supports, Hz": min(solid.get("frequencies", []), default=None),
        "Least stiffness out of the plane, N/mm": min(
            solid.get("out_of_plane_stiffness", {}).values(), default=None
        ),
        **{
            f"Largest sag with gravity along {down}, mm": max(
                (point[axis] for point in sag.values() for axis in "xyz"), default=None
            )
            for down, sag in sags.items()
        },
        "Factor on the stroke at which it yields": unasked.get("yield_stroke"),
    }


def _found(check: dict[str, Any] | None) -> str:
    if check is None or check["status"] == "not run":
        return "not run"
    return _number(check["found"]) if check["met"] else f"**{_number(check['found'])}**"


def _number(value: float | None) -> str:
    return "–" if value is None else f"{float(f'{value:.3g}'):g}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, metavar="RUN_FOLDER")
    parser.add_argument("--out", type=Path, default=Path("runs", "textbook"))
    parser.add_argument("--only", choices=DESIGNS, help="leaves out the other job")
    parser.add_argument("--ranks", type=int, help="is passed on to cmopt verify")
    options = parser.parse_args()
    problems = {name: load_problem(job_file(name)) for name in DESIGNS}
    for folder in options.folders:
        if not any(_is_run_of(folder, problem) for problem in problems.values()):
            parser.error(f"{folder} is no finished run of {' or '.join(DESIGNS)}.")
    for name in [options.only] if options.only else DESIGNS:
        own = [folder for folder in options.folders if _is_run_of(folder, problems[name])]
        rows = table(problems[name], [verified(name, options.out, options.ranks), *own])
        print_table([f"`{name}`", "Limit", "Textbook", *["cmopt"] * len(own)], rows)


if __name__ == "__main__":
    main()
