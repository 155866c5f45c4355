"""The rows of a CSV or Excel file, from its header on."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from cmopt import limits
from cmopt.errors import InputError
from cmopt.formats.tables.header import FORCE, PARAMETERS, Column, Labels, plain
from cmopt.formats.tables.numbers import is_number, split_quantity
from cmopt.formats.tables.spaced import split_spaced
from cmopt.formats.tables.units import kind_of
from cmopt.formats.text import decode, read_bytes
from cmopt.wording import choices, shown

_TITLE_ROWS = 100
_MOST_LINES = 2**20  # blank ones included; as many as Excel has
_DELIMITERS = (",", ";", "\t", "|", " ")
_WRAPPED_CELL = re.compile(r'(?<![^,;\t\n])"[^"\n]{1,200}(?:\n[^"\n]{1,200}){1,2}"(?![^,;\t\n])')
"""A quoted cell of two or three lines, such as a heading with its unit below its name."""
_FORMAT_WITH_UNIT = re.compile(r'[^";]*[0#?](?:\\? |_.)*((?:"[^"]*"|\\.)+)(?:_.)?(?:;.*)?')
"""A workbook's number format that shows text after the number, and does not divide it by a thousand."""


@dataclass(frozen=True)
class Row:
    line: int
    cells: Sequence[str | float]
    text: str = ""
    """The line as it was written, if it is split at spaces."""
    shown_units: Mapping[int, str] = field(default_factory=dict)
    """By the cell's index, the unit that a workbook's number format shows."""

    @property
    def width(self) -> int:
        """The number of cells up to the last that is filled."""
        return max((index + 1 for index, cell in enumerate(self.cells) if cell != ""), default=0)

    def under(self, columns: Sequence[Column]) -> list[str | float]:
        return [self.cells[column.index] if column.index < len(self.cells) else "" for column in columns]


@dataclass(frozen=True)
class Sheet:
    title: list[Row]
    header: Row
    body: list[Row]
    delimiter: str | None
    """None for a workbook."""


def read_sheet(path: Path, labels: Labels, name: str | None = None) -> Sheet:
    """The kind of file is told from its contents, since suffixes are often wrong."""
    data = read_bytes(path, limits.MAX_TABLE_BYTES)
    is_workbook = data.startswith(b"PK\x03\x04")
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path}: this is an old or password-protected workbook. Save it as .xlsx or .csv.")
    text = "" if is_workbook else decode(data, path)
    try:
        return _workbook(data, labels, name) if is_workbook else _delimited(text, labels)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def sheet_names(path: Path) -> list[str]:
    """The visible sheets of a workbook that `read_sheet` could open."""
    import openpyxl

    with warnings.catch_warnings(action="ignore"):
        data = io.BytesIO(read_bytes(path, limits.MAX_TABLE_BYTES))
        book = openpyxl.load_workbook(data, read_only=True, keep_links=False)
    return [page.title for page in book.worksheets if page.sheet_state == "visible"]


def _delimited(text: str, labels: Labels) -> Sheet:
    if text.count("\n") > _MOST_LINES:
        raise _too_many_rows()
    lines = _records(text)
    filled = ((number, line[:50_000]) for number, line in enumerate(lines, 1) if line.strip(' \t,;"'))
    top = dict(islice(filled, _TITLE_ROWS))
    first_rows = {delimiter: _each_parsed(top, delimiter) for delimiter in _DELIMITERS}
    found = [(*_best_header(rows, labels), delimiter) for delimiter, rows in first_rows.items()]
    _, header, delimiter = max(found, key=lambda it: it[0])
    if header is None:
        first = next((line for line in lines if line.strip()), None)
        raise _no_header(labels, f"The file begins with {shown(first)}." if first else "The file is empty.")
    title = [row for row in first_rows[delimiter] if row.line < header.line]
    columns = labels.columns(header.cells)
    if _first_numbers(first_rows[delimiter], header, columns) is None:
        # numpy.savetxt and MATLAB's fprintf write the header as it is typed, whatever separates the numbers.
        for other, rows in first_rows.items():
            if (row := _first_numbers(rows, header, columns)) and row.width == header.width > 1:
                delimiter = other
                break
    return Sheet(title, header, _limited(_parsed(lines[header.line :], delimiter, header.line)), delimiter)


def _records(text: str) -> list[str]:
    """The lines, with each wrapped cell on one. Empty lines take the others' place, to keep the count."""
    marked = _WRAPPED_CELL.sub(lambda cell: cell[0].replace("\n", "\0"), text)
    return [it for line in marked.split("\n") for it in (line.replace("\0", " "), *[""] * line.count("\0"))]


def _each_parsed(lines: Mapping[int, str], delimiter: str) -> list[Row]:
    """The rows of lines that are given by their numbers. A stray quote in a title spoils only its line."""
    if delimiter == " ":
        return list(_spaced_rows(lines))
    return [row for number, line in lines.items() for row in _parsed([line], delimiter, number - 1)]


def _spaced_rows(lines: Mapping[int, str]) -> Iterator[Row]:
    for (number, line), cells in zip(lines.items(), split_spaced(list(lines.values())), strict=True):
        if any(cells):
            yield Row(number, cells, "" if is_number(cells[0]) else plain(line))


def _parsed(lines: list[str], delimiter: str, skipped: int) -> Iterator[Row]:
    if delimiter == " ":
        filled = ((number, line) for number, line in enumerate(lines, skipped + 1) if line.strip())
        yield from _spaced_rows(dict(islice(filled, limits.MAX_TABLE_ROWS + 1)))
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                yield Row(skipped + reader.line_num, stripped)
    except csv.Error:
        raise InputError(
            f"line {skipped + reader.line_num}: a cell is far too long. Look for a quote that is not closed."
        ) from None


def _workbook(data: bytes, labels: Labels, name: str | None) -> Sheet:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > limits.MAX_UNPACKED_TABLE_BYTES:
            raise InputError(
                f"the workbook unpacks to {size:,} bytes, and the limit is "
                f"{limits.MAX_UNPACKED_TABLE_BYTES:,}. Copy the path into a file of its own."
            )
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which play no part
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            pages = {page.title: page for page in book.worksheets if name or page.sheet_state == "visible"}
            for page in pages.values():
                page.reset_dimensions()  # some programs write a wrong size
            if name:
                wanted = [title for title in pages if title.strip().casefold() == name.casefold()]
                if not wanted:
                    raise InputError(
                        f"motion.sheet: no sheet {shown(name)}. {choices(name, pages, 'sheets')}"
                    )
                pages = {wanted[0]: pages[wanted[0]]}
            headers = {
                title: header
                for title, page in pages.items()
                if (header := _best_header(list(islice(_page_rows(page.rows), _TITLE_ROWS)), labels)[1])
            }
            if not headers:
                raise _no_header(labels, f"The sheets searched are: {', '.join(pages)}.")
            if len(headers) > 1:
                raise InputError(
                    f"several sheets hold a path: {', '.join(headers)}. Name one in motion.sheet."
                )
            ((title, header),) = headers.items()
            rows = (row for row in _page_rows(pages[title].rows) if row.line > header.line)
            above = list(_page_rows(islice(pages[title].rows, header.line - 1)))
            return Sheet(above, header, _limited(rows), None)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"this is not a readable .xlsx workbook ({type(error).__name__}). Save it again as .xlsx or .csv."
        ) from None


def _page_rows(page: Iterable[Sequence[Any]]) -> Iterator[Row]:
    for line, cells in enumerate(islice(page, _MOST_LINES), start=1):
        row = [_cell(cell.value) for cell in cells]
        while row and row[-1] == "":
            row.pop()
        if row:
            formats = ((at, cells[at].number_format) for at, it in enumerate(row) if isinstance(it, float))
            yield Row(line, row, shown_units={at: unit for at, it in formats if (unit := _shown_unit(it))})


def _shown_unit(number_format: str | None) -> str:
    """The unit in a number format such as 0.00 "kN"."""
    found = _FORMAT_WITH_UNIT.fullmatch(number_format or "")
    unit = plain(re.sub(r'["\\]', "", found[1])) if found else ""
    return unit if unit and kind_of(unit) else ""


def _cell(value: object) -> str | float:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()


def _best_header(rows: Sequence[Row], labels: Labels) -> tuple[tuple[int, ...], Row | None]:
    """The row that names the most columns, and a score by which to compare it with another such row.

    A title may name the columns too. So of equal rows, the last one above the first numbers is the header.
    """
    most: tuple[int, ...] = ()
    header = None
    for row in rows:
        columns = labels.columns(row.cells[: limits.MAX_TABLE_COLUMNS])
        found = {column.label for column in columns}
        if found - set(PARAMETERS):
            numbers = _first_numbers(rows, row, columns)
            score = (len(found), -numbers.line, row.line) if numbers else (len(found), -_MOST_LINES)
            if score > most:
                most, header = score, row
    if header and any(header.cells[limits.MAX_TABLE_COLUMNS :]):
        raise InputError(
            f"the limit is {limits.MAX_TABLE_COLUMNS} columns. Take out those that are not needed."
        )
    return most, header


def _first_numbers(rows: Sequence[Row], header: Row, columns: Sequence[Column]) -> Row | None:
    """The first row below the header that has a number in each of the columns."""
    below = (row for row in rows if row.line > header.line)
    return next(
        (row for row in below if all(is_number(str(split_quantity(it)[0])) for it in row.under(columns))),
        None,
    )


def _limited(rows: Iterable[Row]) -> list[Row]:
    body = list(islice(rows, limits.MAX_TABLE_ROWS + 1))
    if len(body) > limits.MAX_TABLE_ROWS:
        raise _too_many_rows()
    return body


def _too_many_rows() -> InputError:
    return InputError(f"the limit is {limits.MAX_TABLE_ROWS:,} rows. Keep only every tenth, for example.")


def _no_header(labels: Labels, seen: str) -> InputError:
    force = f" or the force {shown(labels.force)}" if labels.force not in ("", FORCE) else ""
    names = [labels.force] * bool(force) + labels.known
    return InputError(
        f"found no header that names a point's x or y{force}. {seen} Put a row above the numbers that names "
        f"the columns: a, and any of {', '.join(names[:12])}{', ...' * (len(names) > 12)}."
    )
