"""summary.json: how a run ended, and its design's figures."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from cmopt import __version__
from cmopt.arrays import Floats
from cmopt.errors import InputError
from cmopt.evaluation.records import Evaluation
from cmopt.problem.setup import Setup
from cmopt.results.atomic import write_atomic
from cmopt.results.figures import evaluation_figures, strict_json
from cmopt.results.versions import require_version

FORMAT_VERSION = 1
VERIFIED = "verified"
"""The status of a folder that holds the verdict on a drawing, and no design."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """A design and how it came about. It has no `evaluation` before that is done, or if that failed."""

    setup: Setup
    density: Floats
    status: str
    iterations: int
    warnings: tuple[str, ...] = ()
    evaluation: Evaluation | None = None

    @property
    def all_warnings(self) -> tuple[str, ...]:
        found = self.evaluation.warnings if self.evaluation else ()
        return tuple(dict.fromkeys([*self.warnings, *self.setup.warnings, *found]))


@dataclass(frozen=True)
class Effort:
    """What a run cost. The times include those before a resume."""

    seconds: float
    phase_seconds: Mapping[str, float]
    ranks: int
    peak_bytes_per_rank: tuple[int, ...]


def write_summary(path: Path, outcome: Outcome, effort: Effort) -> None:
    setup = outcome.setup
    summary = {
        "format_version": FORMAT_VERSION,
        "cmopt_version": __version__,
        "name": setup.problem.name,
        "status": outcome.status,
        "iterations": outcome.iterations,
        **asdict(effort),
        "cells": len(setup.mesh.cells),
        "active_dofs": [dof.label for dof in setup.dofs],
        "volume_fraction": outcome.density @ setup.mesh.areas / setup.mesh.areas.sum(),
        "limit_share": None,
        "warnings": None,
        "stationary_points": [],
    }
    if outcome.evaluation:
        summary |= evaluation_figures(outcome.evaluation)
    summary["warnings"] = outcome.all_warnings
    write_atomic(path, (json.dumps(strict_json(summary), indent=2, allow_nan=False) + "\n").encode())


def is_verification(path: Path) -> bool:
    """Whether this summary.json exists, and is that of a verified drawing."""
    return path.is_file() and read_summary(path).get("status") == VERIFIED


def read_summary(path: Path) -> dict[str, Any]:
    try:
        summary = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError) as error:
        raise InputError(f"{path} cannot be read ({error}). Run or evaluate the design again.") from error
    require_version(
        path, summary.get("format_version") if isinstance(summary, dict) else None, FORMAT_VERSION
    )
    return dict(summary)
