"""Makes a dropped table the path of a problem's points, and keeps the stroke wherever the table allows."""

import contextlib
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cmopt.editor.changes import Change, stated_values_of_a, value_at
from cmopt.editor.document import Document
from cmopt.editor.file_kinds import READABLE
from cmopt.editor.questions import Option, Question
from cmopt.editor.requests import Answers
from cmopt.editor.space import units_of
from cmopt.editor.tables import (
    DIRECTIONS,
    SETTINGS,
    ProblemTable,
    plain_name,
    points_of,
    read_problem_table,
    with_copy,
)
from cmopt.editor.uploads import NewFiles
from cmopt.editor.workspace import Workspace
from cmopt.errors import InputError
from cmopt.formats.tables.header import PARAMETER, is_angle
from cmopt.formats.tables.rows import sheet_names
from cmopt.problem.formula import parse_formula
from cmopt.problem.materials import unit_of
from cmopt.problem.motion import Curve, samples

type Range = tuple[float, float]

_SAME = 1e-3
"""The share of a stroke within which two count as equal. A run lets a stroke pass its table by as much."""
_TABLE_ENDINGS = (".csv", ".tsv", ".txt", ".dat", ".xlsx")
"""A file with another ending is read as a table too, but if it is none, it was hardly meant as one."""
_CURES = {
    "absolute": [Option("The table holds positions", "and not displacements", Answers(absolute=True))],
    "smooth": [Option("Smooth the table", "as its rows are measured", Answers(smooth=True))],
    "decimal": [
        Option("A comma begins the decimals", "as in 1,5", Answers(decimal=",")),
        Option("A point begins the decimals", "as in 1.5", Answers(decimal=".")),
    ],
}
"""The options to offer if the reader's error advises one of these keys, which have no field until then."""


@dataclass(frozen=True, eq=False)
class _Motion:
    curves: dict[str, Curve]
    """By the direction's label, such as "jaw.y"."""
    tabled: frozenset[str]
    """The labels whose curves come from the table."""
    a: Range
    has_force_column: bool
    has_b: bool

    def travel(self, label: str) -> float:
        """How far a direction moves over the stroke. It is 0 for a wrong formula, which the check reports."""
        with contextlib.suppress(InputError):
            return float(np.ptp([self.curves[label](it)[0] for it in samples(self.a)]))
        return 0.0


def take_table(
    workspace: Workspace, document: Document, path: Path, answers: Answers, files: NewFiles
) -> tuple[list[Change], str]:
    """The changes to the problem, and a notice of what they do to its motion."""
    data = document.data() or {}
    if not points_of(data):
        raise InputError(f"{path.name} can give the path only to points that exist. Add the points first.")
    before = _motion(workspace, document)
    settings = [
        Change("set" if (it := getattr(answers, key)) else "remove", ("motion", key), it) for key in SETTINGS
    ]
    table, changes = _read(workspace, document, path, settings)
    columns = list(table.path.curves)
    changes += [Change("remove", key) for label, key in _directions(data).items() if label in columns]
    if before.has_force_column and not table.path.force:
        changes += [Change("remove", ("drive", key)) for key in ("force", "force_range")]
        changes += [Change("remove", ("requirements", "force_tolerance"))]

    driven = np.ravel(value_at(data, ("drive", "by")) or []).tolist()
    straight = _left_without_a_path(before, columns, driven)
    changes += [Change("set", _directions(data)[it], _straight_line(before, it)) for it in straight]
    by_formula = [it for it in before.curves if it not in (*columns, *before.tabled)] + straight
    keeps_moving = any(map(before.travel, by_formula))
    factor = _stretch(table.path.ranges[0], before.a) if keeps_moving and not table.has_column_a else None
    if factor:
        fitted = table.fitted_columns()
        name, copying = with_copy(table, fitted | {PARAMETER: factor * fitted[PARAMETER]}, files)
        changes += [*copying, *_keeping_range(data, before.a)]
        stored = f"Its rows are spread over the stroke, in the copy {name}."
    else:
        name = files.add(path.name, path)
        stored = f"It is stored as {name}, since another file has its name." if name != path.name else ""
        changes += [Change("set", ("motion", "table"), name)]
        changes += _ranges(data, before.a, table, keeps_moving and not set(driven[:1]) & set(columns))

    after = _motion(workspace, Document(document.path, document.with_changes(changes)))
    given = " and ".join(filter(None, [", ".join(columns), "the drive's force" * bool(table.path.force)]))
    lines = [f"The table {path.name} now gives {given}. {stored}".strip()]
    lines += _differences(before, after, driven, units_of(data))
    lines += [f"The table has no column {it}, so that now moves in proportion to a." for it in straight]
    if not factor and not _covers(after.a, table.path.ranges[0]):
        lines.append(
            "The table's a runs from {:g} to {:g}, of which {:g} to {:g} is used.".format(
                *table.path.ranges[0], *after.a
            )
        )
    return changes, "\n".join([*lines, *(table.columns.warnings if factor else ())])


def _read(
    workspace: Workspace, document: Document, path: Path, settings: list[Change]
) -> tuple[ProblemTable, list[Change]]:
    """The table at `path`, and the changes with which it was read."""
    data = Document(document.path, document.with_changes(settings)).data() or {}
    data["motion"] = {**data.get("motion", {}), "table": path}
    try:
        return read_problem_table(workspace, document.path, data), settings
    except InputError as error:
        words = str(error).removeprefix("motion.table: ")
    if "units" not in data and "does not state its length unit" in words:
        # The page shows such a problem in millimetres.
        return _read(workspace, document, path, [*settings, Change("set", ("units",), "mm")])
    options = [it for key, cures in _CURES.items() if f"motion.{key}" in words for it in cures]
    options = [it for it in options if not it.answers.model_fields_set & data["motion"].keys()]
    if "motion.sheet" in words:
        options = [Option(f"The sheet {it}", "", Answers(sheet=it)) for it in sheet_names(path)]
    if options:
        raise Question(f"How is {path.name} meant?", words, options)
    if path.suffix.lower() not in _TABLE_ENDINGS and re.search("found no header|is not text", words):
        words = f"{path.name} is no drawing, mesh or problem file, and holds no table of a point's x or y."
    raise InputError(words if path.suffix.lower() in (".csv", ".xlsx") else f"{words}\n{READABLE}")


def _directions(data: dict[str, Any]) -> dict[str, tuple[str, int, str]]:
    """The key of each direction of each point, by its label."""
    return {
        f"{plain_name(value_at(point, ('name',)))}.{axis}": ("point", number, axis)
        for number, point in enumerate(points_of(data))
        for axis in DIRECTIONS
    }


def _motion(workspace: Workspace, document: Document) -> _Motion:
    """As far as it can be read."""
    data = document.data() or {}
    curves: dict[str, Curve] = {}
    a: Any = []
    has_force_column, has_b = False, value_at(data, ("motion", "range_b")) is not None
    with contextlib.suppress(InputError):
        table = read_problem_table(workspace, document.path, data).path
        curves, a = dict(table.curves), list(table.ranges[0])
        has_force_column, has_b = table.force is not None, has_b or len(table.ranges) > 1
    tabled = frozenset(curves)
    for label, key in _directions(data).items():
        if (formula := value_at(data, key)) is not None:
            with contextlib.suppress(InputError):
                curves[label] = parse_formula(str(formula))
    return _Motion(curves, tabled, _span(stated_values_of_a(data) or a), has_force_column, has_b)


def _span(values: Any) -> Range:
    """The lowest and highest of a file's values. The unloaded state, 0, is always among them."""
    numbers = [0, *(it for it in (values if isinstance(values, list) else []) if isinstance(it, int | float))]
    return min(numbers), max(numbers)


def _left_without_a_path(before: _Motion, columns: list[str], driven: list[str]) -> list[str]:
    """The former table's directions that need a formula: a driven one, or those of a point with no other."""
    lost = [it for it in before.curves if it in before.tabled and it not in columns]
    moving = {it.rpartition(".")[0] for it in (*columns, *before.curves) if it not in lost}
    return [it for it in lost if it in driven or it.rpartition(".")[0] not in moving]


def _straight_line(before: _Motion, label: str) -> str:
    """A formula that ends where the direction's former curve did."""
    end = max(before.a, key=abs)
    slope = f"{before.curves[label](end)[0] / end if end else 1:.6g}"
    return {"0": "0", "1": "a", "-1": "-a"}.get(slope, f"{slope}*a")


def _stretch(table: Range, stroke: Range) -> float | None:
    """The factor that maps the table's range of a onto the stroke, with 0 staying 0, if there is one."""
    for ends in (stroke, stroke[::-1]):
        factor = (ends[1] - ends[0]) / (table[1] - table[0])
        if factor and abs(factor * table[0] - ends[0]) <= _SAME * abs(ends[1] - ends[0]):
            return factor
    return None


def _covers(outer: Range, inner: Range) -> bool:
    slack = _SAME * (outer[1] - outer[0])
    return outer[0] - slack <= inner[0] and inner[1] <= outer[1] + slack


def _keeping_range(data: dict[str, Any], a: Range) -> list[Change]:
    """A stroke that the former table gave has to be written out."""
    return [] if stated_values_of_a(data) else [Change("set", ("motion", "range"), list(a))]


def _ranges(data: dict[str, Any], a: Range, table: ProblemTable, keeps_stroke: bool) -> list[Change]:
    """The table's ranges replace the problem's, unless the stroke is to stay and lies within them."""
    table_a, *table_b = table.path.ranges
    is_linear = bool(stated_values_of_a(data)) and not any(a)
    if is_linear or (keeps_stroke and table.has_column_a and _covers(table_a, a)):
        changes = _keeping_range(data, a)
    else:
        changes = [Change("remove", ("motion", key)) for key in ("range", "stationary")]
    if table_b and not (keeps_stroke and _covers(table_b[0], _span(value_at(data, ("motion", "range_b"))))):
        changes.append(Change("set", ("motion", "range_b"), list(table_b[0])))
    return changes


def _differences(before: _Motion, after: _Motion, driven: list[str], units: str) -> list[str]:
    """Sentences on the actuator's stroke, and on whatever else has changed that the table does not give."""
    lines = []
    for label in before.curves:
        if label not in after.curves:
            lines.append(f"The table has no column {label}, so that direction is now free.")
            continue
        was, now = before.travel(label), after.travel(label)
        unit = "°" if is_angle(label) else f" {unit_of('length', units)}"
        if math.isclose(was, now, rel_tol=_SAME):
            lines += [f"The stroke of {label} stays {was:.4g}{unit}."] * (label in driven and was > 0)
        elif label in driven or label not in after.tabled:
            lines.append(f"The stroke of {label} was {was:.4g}{unit}, and is now {now:.4g}{unit}.")
    if before.has_force_column and not after.has_force_column:
        lines.append("The table has no column for the drive's force, so none is asked for any more.")
    if after.has_b and not before.has_b:
        lines.append("Its column b adds a second stroke, which needs an actuator of its own.")
    return lines
