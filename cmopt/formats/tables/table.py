"""A path table as numbers, one array for each column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import InputError
from cmopt.formats.tables.header import PARAMETER, Column, Labels, is_unit
from cmopt.formats.tables.numbers import decimal_mark, is_number, tidy, to_number
from cmopt.formats.tables.rows import Row, Sheet, read_sheet
from cmopt.formats.tables.stated_units import with_stated_units
from cmopt.wording import shown

_MOST_HEADER_ROWS = 20
_SPREADSHEET_ERROR = r"#(N/?[AV]|[A-Z0-9/]+[!?]|#+)"
_NO_VALUE = re.compile(rf"{_SPREADSHEET_ERROR}|[-+]?(nan|inf|n/?a|null|none)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    columns: dict[str, Floats]
    """By "a", "b", "drive.force" or a label such as POINT.x, which spells the point as the problem does."""
    units: dict[str, str]
    lines: tuple[int, ...]
    notes: tuple[str, ...]


def read_table(
    path: Path,
    points: Sequence[str],
    sheet: str | None = None,
    decimal: str | None = None,
    force: str | None = None,
    has_b: bool = False,
    has_angles: bool = False,
) -> Table:
    labels = Labels(points, force, has_b, has_angles)
    rows = read_sheet(path, labels, sheet)
    try:
        return _numbers(rows, labels, decimal)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _numbers(sheet: Sheet, labels: Labels, decimal: str | None) -> Table:
    columns, notes = _columns(sheet.header, labels)
    body = [row for row in sheet.body if _holds_data(row, sheet.header, columns)]
    below = list(takewhile(lambda row: _is_heading(row, columns), body[:_MOST_HEADER_ROWS]))
    columns, body = with_stated_units(columns, sheet.title, below), body[len(below) :]
    if below:
        notes.append(f"The table's header runs from line {sheet.header.line} to line {below[-1].line}.")
    while body and len(columns) > 1 and _is_remark(body[-1]):
        notes.append(f"The text on line {body.pop().line} of the table is ignored.")
    if len(body) < 2:
        raise InputError(f"a path needs at least two rows of numbers, and this has {len(body)}. Add rows.")
    cells = [
        [_bare(cell, c.unit) for cell, c in zip(row.under(columns), columns, strict=True)] for row in body
    ]
    mark = decimal or decimal_mark((c for row in cells for c in row if isinstance(c, str)), sheet.delimiter)
    values = np.empty((len(body), len(columns)))
    width = max(index for index, cell in enumerate(sheet.header.cells) if cell != "") + 1
    for row, row_cells, numbers in zip(body, cells, values, strict=True):
        if sheet.delimiter in (",", " ") and any(is_number(tidy(str(cell))) for cell in row.cells[width:]):
            raise InputError(
                f"line {row.line} has more numbers than the header has names. Name every column; with "
                "decimal commas, separate the columns by semicolons."
            )
        for index, (column, cell) in enumerate(zip(columns, row_cells, strict=True)):
            try:
                if cell == "":
                    formula = "" if sheet.delimiter else " If it holds a formula, open and save the workbook."
                    raise InputError(f"the cell is empty. Fill it in, or delete the row.{formula}")
                numbers[index] = to_number(cell, mark)
            except InputError as error:
                raise InputError(f"line {row.line}, column {column.label}: {error}") from None
    return Table(
        {column.label: values[:, index] for index, column in enumerate(columns)},
        {column.label: column.unit for column in columns if column.unit},
        tuple(row.line for row in body),
        tuple(notes),
    )


def _columns(header: Row, labels: Labels) -> tuple[list[Column], list[str]]:
    columns = labels.columns(header.cells)
    names = [column.label for column in columns]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"line {header.line}: two columns are named {shown(name)}. Keep one.")
    used = {column.index for column in columns}
    others = [cell for index, cell in enumerate(header.cells) if index not in used and cell != ""]
    for cell in others:
        labels.refuse_misspelt(cell)
    ignored = f"These columns of the table are ignored: {', '.join(map(shown, others))}."
    return sorted(columns, key=lambda column: column.label != PARAMETER), [ignored] if others else []


def _holds_data(row: Row, header: Row, columns: list[Column]) -> bool:
    """Comments, repeated headers and rows with nothing in our columns do not."""
    first, cells = str(row.cells[0]), row.under(columns)
    # A spreadsheet's errors, such as #N/A and #DIV/0!, are no comments.
    is_error = len(row.cells) > 1 and re.fullmatch(_SPREADSHEET_ERROR, first)
    is_comment = first.startswith("#") and not is_error and not all(is_number(str(cell)) for cell in cells)
    return not is_comment and cells != header.under(columns) and any(cell != "" for cell in cells)


def _is_heading(row: Row, columns: list[Column]) -> bool:
    """Words or units in every one of our columns that is filled. Missing values are neither."""
    texts = [tidy(str(cell)) for cell in row.under(columns) if cell != ""]
    return not any(_NO_VALUE.fullmatch(text) or _is_quantity(text) for text in texts)


def _is_quantity(text: str) -> bool:
    """A number, with or without a unit after it."""
    unit = text.lstrip("+-.,0123456789 ")
    return is_number(text) or (unit != text and is_unit(unit))


def _is_remark(row: Row) -> bool:
    """A line of words below the table, such as who exported it."""
    first = str(row.cells[0])
    return first[:1].isalpha() and not any(is_number(tidy(str(cell))) for cell in row.cells)


def _bare(cell: str | float, unit: str) -> str | float:
    """A number's text without the column's unit."""
    return tidy(cell.removesuffix(unit).strip()) if isinstance(cell, str) else cell
