import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from cmopt.coupon.calibration import Calibration
from cmopt.coupon.leaf import choose_arm
from cmopt.coupon.readings import read_readings
from cmopt.errors import InputError


@pytest.fixture
def coupon(coupon_of):
    return coupon_of(1.0, 6.0, "POM")


@pytest.fixture
def rows(coupon, measure, filled_in):
    """Two coupons, read to a thousandth: each figure could be taken for one with a thousands separator."""
    random = np.random.default_rng(5)
    pieces = [measure(coupon, random, 0.04, 0.02, 2800) for _ in range(2)]
    return filled_in(coupon, [{name: round(value, 3) for name, value in it.items()} for it in pieces])


def values(path, sizes):
    pieces = read_readings(path, sizes).pieces
    return {(piece, name): it.value for piece in pieces for name, it in pieces[piece].items()}


def changed(rows, place, column, cell):
    return [[*row[:column], cell, *row[column + 1 :]] if row[0] == place else row for row in rows]


def with_commas(rows, first=0):
    return [[*row[:first], *(cell.replace(".", ",") for cell in row[first:])] for row in rows]


SAVED = {
    "a German spreadsheet": lambda rows: (with_commas(rows), ";", "cp1252"),
    "Unicode text": lambda rows: (rows, "\t", "utf-16"),
    "quoted decimal commas": lambda rows: (with_commas(rows), ",", "utf-8-sig"),
    "commas typed among points": lambda rows: (with_commas(rows, 4), ";"),
    "capitals and spaces": lambda rows: ([[f" {cell.upper()} " for cell in row] for row in rows],),
    "a title and blank rows": lambda rows: (
        [["Coupon 1 and 2, März"], [], *rows[:5], [""] * 7, *rows[5:], ["Jo"]],
    ),
    "other columns and order": lambda rows: ([["note", *row[::-1]] for row in rows[:1] + rows[:0:-1]],),
    "units after the numbers": lambda rows: (
        [rows[0], *([*row[:4], f"{row[4]} {row[3]}", row[5] + row[3], "-"] for row in rows[1:])],
    ),
    "only the names": lambda rows: ([[row[0], *row[4:]] for row in rows],),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_as_people_save_it_reads_like_a_clean_one(coupon, rows, save, way):
    assert values(save(*SAVED[way](rows)), coupon.sizes) == values(save(rows), coupon.sizes)


def test_a_workbook_reads_like_a_clean_table(coupon, rows, save, tmp_path):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append([float(cell) if cell[:1].isdigit() else cell for cell in row])
    book.save(tmp_path / "readings.xlsx")
    assert values(tmp_path / "readings.xlsx", coupon.sizes) == values(save(rows), coupon.sizes)


def test_rows_may_be_in_other_units(coupon, rows, save):
    others = {"mm": ("Inches", 25.4), "g": ("oz", 28.349523)}
    converted = [
        [*row[:3], others[row[3]][0], *(f"{float(cell) / others[row[3]][1]:.8f}" for cell in row[4:6])]
        for row in rows[1:]
    ]
    assert values(save([rows[0], *converted]), coupon.sizes) == pytest.approx(
        values(save(rows), coupon.sizes)
    )


def test_the_leaf_stays_the_one_that_was_made_when_the_jobs_modulus_changes(coupon, rows, save):
    corrected = replace(coupon.sizes, youngs_modulus=9000.0)
    assert choose_arm(corrected) != coupon.arm
    found = Calibration.of(read_readings(save(changed(rows, "arm", 4, "")), corrected))
    assert found.youngs_modulus == pytest.approx(2800, rel=0.01)


@pytest.mark.parametrize(
    ("place", "column", "cell", "message"),
    [
        ("B1", 5, "0.0425", "line 4 (B1 of coupon 2): 0.0425 mm is too far from the 1 mm that is drawn"),
        ("B1", 5, "0.0425", 'If its unit is "in", write that'),
        ("E1", 4, "1.08", "line 10 (E1 of coupon 1): 1.08 mm is too far"),
        ("A1", 4, "1.o8", 'line 2 (A1 of coupon 1): "1.o8" is not a number'),
        ("A1", 4, "-1", "not above zero"),
        ("A1", 3, "g", '"g" is no unit of a length'),
        ("A1", 0, "A7", 'line 2: the coupon has no place "A7"'),
        ("A2", 0, "A1", "line 3 (A1 of coupon 1): this place is listed twice"),
        ("A1", 2, "0.8", "and this job's coupon has 1 mm"),
        ("load 2", 4, "0.05", "(drop 2 of coupon 1): a drop of"),
        ("drop 2", 4, "31", "is too much for an arm"),
        ("drop 2", 4, "", "drop 2 is empty"),
        ("T", 4, "", "needs this coupon's thickness"),
        ("A1", 7, "08", "line 2 has more numbers than the header"),
        ("place", 0, "where", "found no header with the columns place"),
    ],
)
def test_a_reading_that_cannot_be_right_is_refused_with_its_row(
    coupon, rows, save, place, column, cell, message
):
    with pytest.raises(InputError, match=f"readings.csv: .*{re.escape(message)}"):
        Calibration.of(read_readings(save(changed(rows, place, column, cell)), coupon.sizes))


def test_six_thin_walls_are_enough_and_five_are_not(coupon, rows, save):
    found = Calibration.of(read_readings(save([row[:5] for row in rows[:7]]), coupon.sizes))
    assert found.edge_offset == pytest.approx(0.04, abs=0.02) and found.youngs_modulus is None
    with pytest.raises(InputError, match="at least 6 readings of the thin walls, and has 5"):
        Calibration.of(read_readings(save([row[:5] for row in rows[:6]]), coupon.sizes))
