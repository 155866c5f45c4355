"""The cells of a filled-in readings.csv, however a spreadsheet has saved it, and the quantity in each."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from cmopt.coupon.sizes import Sizes
from cmopt.coupon.table import LOAD_UNITS, Entry, Unit
from cmopt.errors import InputError
from cmopt.formats.tables.header import Column, Labels, plain, split_unit
from cmopt.formats.tables.numbers import is_number, tidy, to_number
from cmopt.formats.tables.rows import read_sheet
from cmopt.formats.units import MILLIMETRES, length_unit
from cmopt.wording import shown

_PLACE, _EXPECTED, _UNIT = "place", "expected", "unit"
_COUPON = re.compile(r"coupon[ _#-]*(\w{0,20})")
_UNFILLED = ("", "-", "–", "—", "n/a", "na", "#n/a")
_WITH_UNIT = re.compile(r"(.*[0-9.,]) ?([^\W\d]+\.?|\")")
_LOAD_SPELLINGS = {"gram": "g", "gramm": "g", "gramme": "g", "gf": "g", "ounce": "oz", "newton": "n"}

type Cell = str | float


@dataclass(frozen=True)
class TableRow:
    line: int
    place: str
    expected: Cell
    unit: str
    readings: dict[str, tuple[Cell, str]]
    """The filled cells by the name of their coupon, each with the unit in its column's header, if any."""


class _Header(Labels):
    def __init__(self) -> None:
        super().__init__([])

    def columns(self, cells: Sequence[object]) -> list[Column]:
        found = []
        for index, cell in enumerate(cells):
            name, unit = split_unit(plain(cell).casefold().lstrip("# "))
            if name in (_PLACE, _EXPECTED, _UNIT):
                found.append(Column(index, name, unit))
            elif coupon := _COUPON.fullmatch(name):
                found.append(Column(index, f"coupon {coupon[1]}".strip(), unit))
        return found if len(found) > 1 and any(column.label == _PLACE for column in found) else []


def read_rows(path: Path) -> list[TableRow]:
    """The rows below the header, without comments and repeated headers."""
    try:
        sheet = read_sheet(path, _Header())
    except InputError as error:
        # These two messages of the reader are worded for the table of a path.
        if "found no header" in str(error):
            raise InputError(
                f"{path}: found no header with the columns place and coupon 1. Fill in the readings.csv that "
                "`cmopt coupon` wrote, and keep its first row."
            ) from None
        if "several sheets" in str(error):
            raise InputError(f"{path}: several sheets hold readings. Put all coupons on one.") from None
        raise
    columns = _Header().columns(sheet.header.cells)
    labels = [column.label for column in columns]
    if twice := next((label for label in labels if labels.count(label) > 1), None):
        raise InputError(
            f"{path}: line {sheet.header.line}: two columns are named {shown(twice)}. Rename one."
        )
    width = max(index for index, cell in enumerate(sheet.header.cells) if cell != "") + 1
    rows = []
    for row in sheet.body:
        cells = dict(zip(labels, row.under(columns), strict=True))
        place = plain(cells[_PLACE])
        if place.startswith("#") or place.casefold() == _PLACE:
            continue
        if any(is_number(tidy(str(cell))) for cell in row.cells[width:]):
            raise InputError(
                f"{path}: line {row.line} has more numbers than the header has names. Name each coupon's "
                "column; with decimal commas, separate the columns by semicolons."
            )
        readings = {
            column.label: (cells[column.label], column.unit)
            for column in columns
            if column.label.startswith("coupon") and plain(cells[column.label]).casefold() not in _UNFILLED
        }
        rows.append(
            TableRow(row.line, place, cells.get(_EXPECTED, ""), plain(cells.get(_UNIT, "")), readings)
        )
    return rows


def quantity(cell: Cell, symbol: str, entry: Entry, sizes: Sizes) -> tuple[float, Unit]:
    """A cell's value in the job's units, and the unit that it was read in: its own, or else `symbol`.

    A figure such as 1,020 has two meanings, and the one nearer to the entry's expected value is taken.
    """
    if isinstance(cell, str):
        cell = tidy(cell)
        if not is_number(cell) and (found := _WITH_UNIT.fullmatch(cell)):
            cell, symbol = tidy(found[1]), found[2]
        if not is_number(cell):
            raise InputError(f"{shown(cell)} is not a number. Correct it, or leave the cell empty.")
    unit = _unit(symbol, entry, sizes)
    values = [to_number(cell, mark) * unit.size for mark in ".,"]
    if min(values) <= 0:
        raise InputError(f"{shown(cell)} is not above zero. Give the size, or leave the cell empty.")
    return min(values, key=lambda value: abs(math.log(value / entry.expected))), unit


def _unit(symbol: str, entry: Entry, sizes: Sizes) -> Unit:
    if not symbol:
        return entry.unit
    word = symbol.casefold().rstrip(".").removesuffix("s")
    if entry.is_load and (newtons := LOAD_UNITS.get(_LOAD_SPELLINGS.get(word, word))):
        return Unit(symbol, newtons / sizes.newtons)
    if not entry.is_load and (length := length_unit(symbol)):
        return Unit(length, MILLIMETRES[length] / sizes.unit_set.millimetres)
    known = "a load. Use g, kg, oz, lb, N, mN or uN" if entry.is_load else "a length. Use mm, um, in or thou"
    raise InputError(f"{shown(symbol)} is no unit of {known}.")
