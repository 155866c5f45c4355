"""Reads the measurements of some coupons, and refuses those that cannot be right."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from cmopt.coupon.cells import TableRow, quantity, read_rows
from cmopt.coupon.layout import Coupon, lay_out, shortest_arm
from cmopt.coupon.leaf import choose_arm
from cmopt.coupon.sizes import Sizes
from cmopt.coupon.table import ARM, LOADINGS, THICKNESS, Entry, Unit, entries_of
from cmopt.errors import InputError
from cmopt.formats.units import MILLIMETRES
from cmopt.wording import choices, shown

_SAME_SIZE = 0.01
"""The share by which a spreadsheet may have rounded an expected size."""
_LARGEST_WIDTH_ERROR, _LARGEST_SCALE_ERROR = 0.75, 0.03
"""A width may be off by this many minimum widths, plus this share of itself. The first is about all that
compensation can mend, and the second is more than any plastic shrinks."""
_LARGEST_SIZE_ERROR = 0.3
"""The share by which the thickness or the arm may be off. Sheet stock is often a tenth off its name."""
_LARGEST_DEFLECTION = 0.3
"""Of the arm. The formula of the leaf's deflection holds to 1 % up to here."""
_LONGEST_ARM = 1000.0
"""In minimum widths. It is far more than any coupon has."""


@dataclass(frozen=True)
class Reading:
    value: float
    """In the job's units."""
    where: str
    """The line, the row's name and the coupon, as a message gives them."""


@dataclass(frozen=True, eq=False)
class Readings:
    path: Path
    coupon: Coupon
    pieces: dict[str, dict[str, Reading]]
    """For each coupon that was measured, by the name of its column: the readings by the names of the rows."""


def read_readings(path: Path, sizes: Sizes) -> Readings:
    """The arm is the table's own, since the job's modulus, which chose it, may have been corrected since."""
    rows = read_rows(path)
    coupon = lay_out(sizes, _arm(path, rows, sizes))
    entries = {_key(entry.name): entry for entry in entries_of(coupon)}
    pieces: dict[str, dict[str, Reading]] = {}
    for row in rows:
        entry = entries.get(_key(row.place))
        with naming(path, f"line {row.line}"):
            if entry:
                _require_same_coupon(row, entry, sizes)
            elif row.readings:
                names = choices(row.place, (it.name for it in entries.values()), "places")
                raise InputError(f"the coupon has no place {shown(row.place)}. {names}")
            else:
                continue
        for piece, (cell, column_unit) in row.readings.items():
            where, readings = f"line {row.line} ({entry.name} of {piece})", pieces.setdefault(piece, {})
            with naming(path, where):
                if entry.name in readings:
                    raise InputError("this place is listed twice. Give each coupon a column of its own.")
                is_length = not entry.is_load
                value, unit = quantity(cell, (column_unit if is_length else "") or row.unit, entry, sizes)
                if is_length:
                    _require_plausible(value, unit, entry, coupon)
            readings[entry.name] = Reading(value, where)
    return Readings(path, coupon, pieces)


@contextmanager
def naming(path: Path, where: str) -> Iterator[None]:
    """Put the file and the row before the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{path}: {where}: {error}") from None


def _key(name: str) -> str:
    return re.sub(r"[ _-]", "", name).casefold()


def _arm(path: Path, rows: list[TableRow], sizes: Sizes) -> float:
    chosen = choose_arm(sizes)
    row = next((row for row in rows if _key(row.place) == ARM and row.expected != ""), None)
    if row is None:
        return chosen
    entry = next(entry for entry in entries_of(lay_out(sizes, chosen)) if entry.name == ARM)
    with naming(path, f"line {row.line}"):
        arms = _expected(row, entry, sizes)
    # An arm that fits no coupon of this job is refused with the other expected sizes.
    return next((arm for arm in arms if shortest_arm(sizes) <= arm <= _LONGEST_ARM * sizes.min_width), chosen)


def _expected(row: TableRow, entry: Entry, sizes: Sizes) -> list[float]:
    """The expected size in the unit that it was written in, and in the row's, which may have been changed."""
    values = [quantity(row.expected, symbol, entry, sizes)[0] for symbol in ("", row.unit)]
    return sorted(values, key=lambda value: abs(math.log(value / entry.expected)))


def _require_same_coupon(row: TableRow, entry: Entry, sizes: Sizes) -> None:
    if row.expected == "" or any(entry.name in loading for loading in LOADINGS):
        return
    if not math.isclose(_expected(row, entry, sizes)[0], entry.expected, rel_tol=_SAME_SIZE):
        raise InputError(
            f"the table expects {shown(row.expected)} for {entry.name}, and this job's coupon has "
            f"{entry.unit.show(entry.expected, 6)}. Give the job and the --set options that the coupon was "
            "made for, and put readings only in the coupons' columns."
        )


def _require_plausible(length: float, unit: Unit, entry: Entry, coupon: Coupon) -> None:
    sizes = coupon.sizes
    if any(entry.name == drop for _, drop, _ in LOADINGS):
        if length > _LARGEST_DEFLECTION * coupon.arm:
            raise InputError(
                f"a drop of {unit.show(length)} is too much for an arm of {unit.show(coupon.arm)}. Check its "
                f"unit, or use a load that lowers the notch by about {unit.show(entry.expected, 2)}."
            )
        return
    allowed = _LARGEST_WIDTH_ERROR * sizes.min_width + _LARGEST_SCALE_ERROR * entry.expected
    if entry.name in (THICKNESS, ARM):
        allowed = _LARGEST_SIZE_ERROR * entry.expected
    if abs(length - entry.expected) <= allowed:
        return
    misses = {
        symbol: abs(length / unit.size * MILLIMETRES[symbol] / sizes.unit_set.millimetres - entry.expected)
        for symbol in ("mm", "um", "cm", "m", "in", "thou")
    }
    likeliest = min(misses, key=misses.__getitem__)
    hint = f'If its unit is "{likeliest}", write that in the column unit.' * (misses[likeliest] <= allowed)
    raise InputError(
        f"{unit.show(length, 6)} is too far from the {unit.show(entry.expected, 4)} that is drawn. "
        + (hint or "Check the reading, its unit and its place in the picture.")
    )
