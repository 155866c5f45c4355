"""A problem's table of the path: reading it while the sketch is incomplete, and writing an altered copy.

The user's own table is never written to. Other problems may share it, and undo needs it as it was.
"""

import csv
import io
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ValidationError

from cmopt.arrays import Floats
from cmopt.editor.changes import Change, value_at
from cmopt.editor.space import space_of
from cmopt.editor.uploads import NewFiles
from cmopt.editor.workspace import Workspace
from cmopt.errors import InputError
from cmopt.formats.tables.header import FORCE, PARAMETER, split_force_unit
from cmopt.formats.tables.table import Table
from cmopt.problem.point import AXES, Z
from cmopt.problem.schema import Problem
from cmopt.problem.section import explain
from cmopt.problem.table_path import TablePath, read_columns, read_path

SETTINGS = ("sheet", "decimal", "absolute", "smooth")
"""The keys of [motion] that say how one table is read."""
DIRECTIONS = AXES[:Z]
_COPY_ENDING = re.compile(r"(-edited(-\d+)?)?$")


@dataclass(frozen=True, eq=False)
class ProblemTable:
    problem: Problem
    path: TablePath

    @cached_property
    def columns(self) -> Table:
        """The rows as they stand, in the problem's units."""
        return read_columns(self.problem)

    @property
    def has_column_a(self) -> bool:
        """Without it, a is the length along the path of all the columns."""
        return PARAMETER in self.columns.columns

    def fitted_columns(self) -> dict[str, Floats]:
        """Of a table without a column a: that column, and the displacements on the fitted curves."""
        a = self.path.rows[:, 0]
        return {PARAMETER: a} | {
            label: np.array([curve(it)[0] for it in a]) for label, curve in self.path.curves.items()
        }


def read_problem_table(workspace: Workspace, file: Path, data: dict[str, Any]) -> ProblemTable:
    """The table that the problem in `file` would have with this `data`. Raises `InputError` if it has none.

    Only the points and the motion matter, so a plain job stands in for the rest.
    """

    def only(section: Any, *keys: str) -> dict[str, Any]:
        return {key: value for key in keys if (value := value_at(section, (key,))) is not None}

    if value_at(data, ("motion", "table")) is None:
        raise InputError("The problem has no table.")
    job = only(data, "units") | {
        "domain": {"size": [1, 1]},
        "material": {"youngs_modulus": 1, "poisson_ratio": 0},
        "point": [{"at": [0, 0]} | only(it, "name", "at", *DIRECTIONS) for it in points_of(data)],
        "motion": only(data["motion"], "table", "range_b", *SETTINGS),
        "drive": {"by": "none"} | only(data.get("drive"), "by", "force"),
    }
    try:
        problem = Problem.model_validate(job, context={"folder": file.parent, "source": file})
    except ValidationError as error:
        raise InputError(explain(error, Problem, job, "")) from None
    workspace.require_inside(problem)
    if "drive" not in data:
        problem = problem.model_copy(update={"drive": None})
    places = {it.name: np.array(it.at) for it in problem.points}
    return ProblemTable(problem, read_path(problem, places, space_of(workspace, file, data).extent))


def points_of(data: dict[str, Any]) -> list[Any]:
    return data["point"] if isinstance(data.get("point"), list) else []


def plain_name(value: Any) -> str:
    """A point's name as the problem's reader spells it, and so as the table's labels do."""
    return unicodedata.normalize("NFC", str(value)).strip()


def with_copy(
    table: ProblemTable, columns: Mapping[str, Floats], files: NewFiles
) -> tuple[str, list[Change]]:
    """Write `columns` as a plain CSV file. Return its name, and the changes that make the problem read it."""
    problem, text = table.problem, io.StringIO()
    assert problem.motion.table is not None
    # The drive's key may state a unit, but the copy's forces are in the problem's.
    force = (problem.drive and problem.drive.force) or FORCE
    bare_force = split_force_unit(force)[0]
    headings = [bare_force if label == FORCE else label for label in columns]
    writer = csv.writer(text, lineterminator="\n")
    # The apostrophe keeps a spreadsheet from taking a name for a formula, and the reader drops it.
    writer.writerow(f"'{it}" if it[0] in "=+-@'" else it for it in headings)
    writer.writerows(np.column_stack(list(columns.values())).tolist())
    stem = _COPY_ENDING.sub("", problem.motion.table.stem, count=1)
    name = files.add(f"{stem}-edited.csv", text.getvalue().encode())
    outdated = SETTINGS[:2] if table.has_column_a or PARAMETER not in columns else SETTINGS
    changes = [
        Change("set", ("motion", "table"), name),
        *(Change("remove", ("motion", it)) for it in outdated),
    ]
    if FORCE in columns and bare_force != force:
        changes.append(Change("set", ("drive", "force"), bare_force))
    return name, changes
