"""Solves jobs' written parts in three dimensions with CalculiX, and compares the figures of their part.json.

python benchmarks/calculix.py runs/lift runs/stage-verified

cmopt only reads the problem here. The outline is the DXF's, Gmsh meshes it, and CalculiX solves it.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import ccx
import numpy as np
from calculix_figures import Figures, figures_of
from calculix_model import WrittenPart
from harness import print_table, read

from cmopt.problem.point import ANGLE, AXES

_PATH, _FORCE, _SIDE_FORCE, _SAG, _STIFFNESS, _FREQUENCY = 0.001, 0.02, 0.05, 0.05, 0.05, 0.05
"""The differences that are allowed: of the stroke for the path, and otherwise of CalculiX's figure."""
_NO_SIDE_FORCE = 0.01
"""Of the drive's force. A symmetric part's side force is only noise, so a smaller one is compared to this."""


@dataclass(frozen=True)
class Row:
    name: str
    calculix: float
    cmopt: float | None
    """None if part.json has no such figure, or has it only for cases that CalculiX does not solve."""
    scale: float
    """What the difference is a share of."""
    limit: float

    @property
    def difference(self) -> float | None:
        return None if self.cmopt is None else (self.cmopt - self.calculix) / (abs(self.scale) or 1.0)

    @property
    def agrees(self) -> bool:
        return self.difference is not None and abs(self.difference) <= self.limit


@dataclass(frozen=True)
class Comparison:
    rows: list[Row]
    omissions: list[str]
    """A sentence on each thing that the job or its part.json has, and that was not checked."""

    @property
    def differs(self) -> bool:
        return any(row.cmopt is not None and not row.agrees for row in self.rows)


def compare(folder: Path, fineness: int = 1, plain: bool = False) -> Comparison:
    """CalculiX's figures for a job's folder, each beside cmopt's. Raises `ValueError` if it has no model."""
    summary = read(folder / "part.json")
    solid: dict[str, Any] = summary.get("solid_3d") or {}
    part = WrittenPart(folder, solid.get("density"), summary.get("min_thickness"))
    found = figures_of(part, fineness, plain)
    rows = [
        *_rows_in_motion(part, found, solid),
        *_rows_of_sag(part, found, (summary.get("unasked") or {}).get("sag") or {}),
        *_rows_at_rest(found, solid),
    ]
    return Comparison(rows, list(_omissions(part, summary)))


def _rows_in_motion(part: WrittenPart, found: Figures, solid: dict[str, Any]) -> Iterator[Row]:
    setup, job = part.setup, part.job
    path_error = None if job.coupling.friction else solid.get("path_error")
    yield Row("Path error", found.path_error, path_error, job.stroke, _PATH)
    ends = solid.get("end_displacements") or [None] * len(setup.dofs)
    for dof, lever, value, other in zip(
        setup.dofs, setup.levers, found.end_displacements, ends, strict=False
    ):
        yield Row(f"{dof.label} at the end", value, other, job.stroke / lever, _PATH)
    forces = np.resize(solid.get("unloaded_force"), len(job.driven))
    for dof, value, other in zip(
        (setup.dofs[n] for n in job.driven), found.unloaded_force, forces, strict=True
    ):
        yield Row(
            f"{'Moment' if dof.is_angle else 'Force'} at the end, {dof.label}", value, other, value, _FORCE
        )
    if found.side_force is not None:
        other = None if setup.load_cases or job.workpieces else solid.get("side_force")
        pushes = [
            abs(it) for n, it in zip(job.driven, found.unloaded_force, strict=True) if n in setup.lengths
        ]
        scale = max(found.side_force, _NO_SIDE_FORCE * max(pushes, default=0.0))
        yield Row("Side force on the drive", found.side_force, other, scale, _SIDE_FORCE)


def _rows_of_sag(part: WrittenPart, found: Figures, sags: dict[str, Any]) -> Iterator[Row]:
    """For each axis of gravity, the point and the direction that CalculiX finds to sag most."""
    for down, sag in zip("xyz", found.sag * (np.arange(len(AXES)) != ANGLE), strict=True):
        row, column = np.unravel_index(sag.argmax(), sag.shape)
        point, axis, value = list(part.job.all_places)[row], AXES[column], float(sag.max())
        other = sags[down][point][axis] if sags.get(down) else None
        yield Row(f"Sag of {point}.{axis}, with gravity along {down}", value, other, value, _SAG)


def _rows_at_rest(found: Figures, solid: dict[str, Any]) -> Iterator[Row]:
    stiffness, frequencies = solid.get("out_of_plane_stiffness") or {}, solid.get("frequencies") or [None]
    for name, value in found.out_of_plane_stiffness.items():
        yield Row(f"Stiffness out of the plane at {name}", value, stiffness.get(name), value, _STIFFNESS)
    yield Row("First frequency, Hz", found.frequency, frequencies[0], found.frequency, _FREQUENCY)


def _omissions(part: WrittenPart, summary: dict[str, Any]) -> Iterator[str]:
    job = part.job
    if not summary.get("solid_3d"):
        yield "part.json has no figures in three dimensions to compare. Verify the part without --quick."
    if job.coupling.friction:
        yield "The contact's friction is not modelled. cmopt's path error includes it, so is not compared."
    is_borne = job.coupling.kind in ("pinned", "rigid")
    for name, stated in (("load cases", part.setup.load_cases), ("workpieces", job.workpieces)):
        if stated:
            yield (
                f"The {name} are not modelled."
                + is_borne * " cmopt's side force includes them, so is not compared."
            )
    if job.wall_tolerance:
        yield "Both programs' figures are of the drawn edges, without the wall tolerance."
    if (summary.get("mount") or {}).get("bolts"):
        yield "Both programs' figures are of the part at its supports, and not on its bolts."


def _cells(row: Row) -> list[str]:
    if row.difference is None:
        return [row.name, f"{row.calculix:.5g}", "–", "–", f"{100 * row.limit:g} %", "not compared"]
    figures = [f"{row.calculix:.5g}", f"{row.cmopt:.5g}", f"{100 * row.difference:+.3f} %"]
    return [row.name, *figures, f"{100 * row.limit:g} %", "yes" if row.agrees else "no"]


def print_comparison(name: str, found: Comparison) -> None:
    print_table([f"`{name}`", "CalculiX", "cmopt", "Difference", "Limit", "Agrees"], map(_cells, found.rows))
    print(*found.omissions, "Stress, fatigue, buckling and clearance are not checked.\n", sep="\n")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, metavar="RUN_FOLDER")
    parser.add_argument("--fineness", type=int, choices=(1, 2, 3), default=1, help="divides the cells' size")
    parser.add_argument("--plain", action="store_true", help="use *ELASTIC, not the neo-Hookean law")
    options = parser.parse_args()
    if ccx.CCX is None:
        parser.error("ccx is not on PATH. On Debian: apt install calculix-ccx")
    for folder in options.folders:
        if not (folder / "part.json").exists():
            parser.error(f"{folder} holds no part.json. Give the folder of a finished job or verification.")
    differs = False
    for folder in options.folders:
        try:
            found = compare(folder, options.fineness, options.plain)
        except ValueError as error:
            parser.error(f"{folder} cannot be checked: {error}.")
        print_comparison(folder.name, found)
        differs |= found.differs
    return differs


if __name__ == "__main__":
    sys.exit(main())
