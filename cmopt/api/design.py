"""What the Python API hands back."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from cmopt.arrays import Floats
from cmopt.evaluation.records import Evaluation
from cmopt.problem.setup import Setup
from cmopt.results.design_file import write_design
from cmopt.results.summary import Outcome

if TYPE_CHECKING:  # it imports the solver, which a design does not need
    from cmopt.results.job_part import JobPart


@dataclass(frozen=True, eq=False)
class Design:
    """A density from 0 (void) to 1 (solid) for each cell, and the cells' centres (M × 2), in any order."""

    centres: Floats = field(repr=False)
    density: Floats = field(repr=False)
    status: str | None = field(default=None, kw_only=True)
    """How its synthesis ended: "converged", "iteration_limit", or "collapsed" if it found no mechanism."""
    iterations: int = field(default=0, kw_only=True)
    warnings: tuple[str, ...] = field(default=(), kw_only=True)
    _setup: Setup | None = field(default=None, kw_only=True, repr=False)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a .npz file that `evaluate` reads."""
        write_design(Path(path), self.centres, self.density)

    def _repr_png_(self) -> bytes | None:
        """The picture that a notebook shows. A design made from bare arrays has no mesh to draw."""
        if self._setup is None:
            return None
        from cmopt.report.picture import design_png

        return design_png(self._setup, self.density)


@dataclass(frozen=True, eq=False)
class Run:
    """A finished run, and the folder that holds its files."""

    folder: Path
    design: Design
    evaluation: Evaluation
    seconds: float
    part: JobPart | None = None
    """A job's part, with `works`, `faults` and `requirements`. For other problems, `export` makes the
    part."""

    def _repr_png_(self) -> bytes | None:
        return self.design._repr_png_()


def design_of(outcome: Outcome) -> Design:
    return Design(
        outcome.setup.mesh.centres,
        outcome.density,
        status=outcome.status,
        iterations=outcome.iterations,
        warnings=outcome.all_warnings,
        _setup=outcome.setup,
    )
