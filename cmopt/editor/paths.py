"""The points' desired paths, for the page to draw. A sketch shows them before the rest of it is right."""

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from cmopt.editor.changes import stated_values_of_a, value_at
from cmopt.editor.tables import DIRECTIONS, points_of, read_problem_table
from cmopt.editor.workspace import Workspace
from cmopt.errors import InputError
from cmopt.limits import MAX_MAGNITUDE, MAX_POINTS
from cmopt.problem.formula import parse_formula
from cmopt.problem.motion import Curve
from cmopt.problem.table_path import TablePath

_SAMPLES, _SAMPLES_OF_B = 33, 9
_LINEAR_STROKE = 1e-4
"""Of the space's size."""


def displacements(curve: Curve, a_values: Sequence[float], b_values: Sequence[float]) -> list[list[float]]:
    """One direction's desired displacement: a row for each b, and in it a value for each a."""
    return [[curve(a, b)[0] for a in a_values] for b in b_values]


def paths_of(workspace: Workspace, file: Path, data: dict[str, Any], extent: float) -> dict[str, Any]:
    """For each point, `displacements` in x, y and the angle, or None for one that is free or wrong."""
    table = _table(workspace, file, data)
    given = stated_values_of_a(data)
    table_a, table_b, *_ = [*map(list, table.ranges if table else ()), None, None]
    a = _samples(given or table_a, _SAMPLES)
    # The linear synthesis has no stroke, so a very short one stands in to show its direction.
    is_linear, a = len(a) == 1, a if len(a) > 1 else [0.0, _LINEAR_STROKE * extent]
    b = _samples(value_at(data, ("motion", "range_b")) or table_b, _SAMPLES_OF_B)
    columns = table.curves if table else {}

    def direction(point: Any, axis: str) -> list[list[float]] | None:
        formula, curve = value_at(point, (axis,)), columns.get(f"{value_at(point, ('name',))}.{axis}")
        with contextlib.suppress(InputError):
            curve = curve if formula is None else parse_formula(str(formula))
            return displacements(curve, a, b) if curve else None
        return None

    points = points_of(data)[:MAX_POINTS]
    return {
        "a": a,
        "b": b,
        "isLinear": is_linear,
        "points": [[direction(point, axis) for axis in DIRECTIONS] for point in points],
        "tabled": list(columns),
        "isForceTabled": bool(table and table.force),
    }


def _samples(values: Any, count: int) -> list[float]:
    """From the lowest to the highest, and 0 is always among those."""
    listed = values if isinstance(values, list) else []
    ends = [0.0, *(it for it in listed if isinstance(it, int | float) and abs(it) <= MAX_MAGNITUDE)]
    return list(np.unique(np.linspace(min(ends), max(ends), count)).tolist())


def _table(workspace: Workspace, file: Path, data: dict[str, Any]) -> TablePath | None:
    try:
        return read_problem_table(workspace, file, data).path
    except InputError:
        return None
