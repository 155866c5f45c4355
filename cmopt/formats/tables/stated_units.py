"""The units that a table states outside its header: in further header rows, or in its title."""

import re
from collections.abc import Sequence
from dataclasses import replace

from cmopt.errors import InputError
from cmopt.formats.tables.angles import angle_unit, is_angle
from cmopt.formats.tables.header import FORCE, PARAMETERS, Column, is_unit, plain, split_unit
from cmopt.formats.tables.rows import Row
from cmopt.formats.units import length_unit
from cmopt.wording import shown

_IN_TITLE = re.compile(
    r"\b(?:units?|einheit(?:en)?|(?:angles|lengths|dimensions|values|coordinates|positions)(?: are)? in)\b"
    r"[ :=,;(\[]*(?:(?:are|is) )?(?:in )?([^\W\d]+)",
    re.IGNORECASE,
)


def with_stated_units(columns: list[Column], title: Sequence[Row], below: Sequence[Row]) -> list[Column]:
    """`title` holds the rows above the header, and `below` the further header rows under it."""
    above = [row for row in title[-1:] if sum(map(is_unit, _bare_words(row, columns))) == len(columns) > 1]
    for row in [*above, *below]:
        columns = [
            _with_unit(column, unit, row) for column, unit in zip(columns, _units(row, columns), strict=True)
        ]
    for row in title:
        words = _IN_TITLE.findall(" ".join(map(plain, row.cells)))
        columns = [replace(it, unit=it.unit or _unit_in_title(it.label, words)) for it in columns]
    return columns


def _unit_in_title(label: str, words: list[str]) -> str:
    """The first of a title's units that is of the column's kind: an angle, or a length."""
    if label in (*PARAMETERS, FORCE):
        return ""
    return next((it.casefold() for it in words if (angle_unit if is_angle(label) else length_unit)(it)), "")


def _bare_words(row: Row, columns: list[Column]) -> list[str]:
    return [plain(cell).strip("()[]").casefold() for cell in row.under(columns)]


def _units(row: Row, columns: list[Column]) -> list[str]:
    """In a row of units every word is one, known or not. Other rows hold labels, which may end in a unit."""
    words = _bare_words(row, columns)
    if any(map(is_unit, words)) or any(plain(cell).casefold().rstrip("s:") == "unit" for cell in row.cells):
        return ["" if word.rstrip("s:") == "unit" else word.strip("-") for word in words]
    return [split_unit(plain(cell))[1] for cell in row.under(columns)]


def _meaning(unit: str) -> str | float:
    """What all spellings of a unit have in common."""
    return length_unit(unit) or angle_unit(unit) or unit


def _with_unit(column: Column, unit: str, row: Row) -> Column:
    if column.unit and unit and _meaning(column.unit) != _meaning(unit):
        raise InputError(
            f"line {row.line} gives the column {column.label} the unit {shown(unit)}, and another line "
            f"{shown(column.unit)}. Keep one."
        )
    return replace(column, unit=column.unit or unit)
