"""A table that is dropped on a problem, and what becomes of it when its points are renamed or deleted."""

import io

import numpy as np
import openpyxl
import pytest
from browser import Hand
from playwright.sync_api import expect

from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem

from .dropped import JOB, TABLED_JOB, contents, data, drop, errors, in_new_folder, send_drop

WITHOUT_A = "output.x,output.y\n0,0\n1,3\n2.2,6\n3.5,9\n"
WITH_A = "a,input.x,output.x,output.y\n0,0,0,0\n1,2,0.1,1\n2,4,0.4,2\n3,6,0.9,3\n"
ALL_TABLED = TABLED_JOB.replace('x = "a"\n', "")
THIRD_POINT = '\n[[point]]\nname = "third"\nat = [40, 35]\n'


def ends(path):
    """Each direction's displacement at the end of the stroke, as a run reads the file."""
    setup = discretise(load_problem(path))
    end = max((pose.a for pose in setup.poses), key=abs)
    return dict(
        zip((it.label for it in setup.dofs), np.round(setup.motion.displacement(end), 4), strict=True)
    )


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append([float(it) if it[0].isdigit() else it for it in line.split(",")])
    book.save(file)
    return file.getvalue()


def rename(editor, file, name, number=1):
    return editor.edit(file, changes=[{"action": "set", "key": ["point", number, "name"], "value": name}])


def test_a_table_without_the_inputs_column_keeps_the_stroke_and_is_one_undo_step(editor, page):
    path, file = in_new_folder(editor, JOB)
    page.goto(f"{editor.address}#file={file}")
    Hand(page, (80, 40)).wait()
    before = contents(path.parent)
    drop(page, {"other.csv": "time,speed\n0,0\n1,1\n"})
    expect(page.locator(".notice")).to_contain_text("other.csv: found no header")
    assert contents(path.parent) == before

    drop(page, {"path.csv": WITHOUT_A})
    expect(page.locator(".news")).to_contain_text("The stroke of input.x stays 4 mm")
    assert ends(path) == {"input.x": 4, "output.x": 3.5, "output.y": 9}
    page.get_by_label("Undo").click()
    expect(page.get_by_label("Undo")).to_be_disabled()
    assert path.read_text() == JOB


@pytest.mark.parametrize(
    ("stroke", "table", "words", "expected"),
    [
        ("[-4, 0]", WITHOUT_A, "stays 4 mm", {"input.x": -4, "output.x": 3.5, "output.y": 9}),
        ("[-1, 3]", "output.y\n0\n6\n", "was 4 mm, and is now 6 mm", {"input.x": 6, "output.y": 6}),
        ("[0, 4]", "a,output.y\n0,0\n10,5\n", "of which 0 to 4 is used", {"input.x": 4, "output.y": 2}),
        ("[0, 4]", "a,output.y\n0,0\n1,5\n", "was 4 mm, and is now 1 mm", {"input.x": 1, "output.y": 5}),
        ("[0, 4]", WITH_A, "was 4 mm, and is now 6 mm", {"input.x": 6, "output.x": 0.9, "output.y": 3}),
        ("[0, 4]", "a,output.y (in)\n0,0\n4,0.1\n", "stays 4 mm", {"input.x": 4, "output.y": 2.54}),
    ],
)
def test_the_stroke_stays_or_the_notice_says_what_it_has_become(editor, stroke, table, words, expected):
    path, file = in_new_folder(editor, JOB.replace("[0, 4]", stroke))
    assert words in send_drop(editor, {"path.csv": table}, file).json["problem"]["news"]
    assert ends(path) == expected


def test_a_force_that_only_the_former_table_gave_goes_with_it(editor):
    table = "a,output.y,Load\n0,0,0\n4,1,2\n"
    path, file = in_new_folder(editor, f'{TABLED_JOB}force = "Load"\n', {"path.csv": table})
    news = send_drop(editor, {"new.csv": "a,output.y\n0,0\n4,2\n"}, file).json["problem"]["news"]
    assert "no column for the drive's force" in news and ends(path) == {"input.x": 4, "output.y": 2}


def test_the_next_table_keeps_the_stroke_that_the_former_gave_and_none_of_its_settings(editor):
    text = ALL_TABLED.replace('"path.csv"', '"path.csv"\ndecimal = "."')
    path, file = in_new_folder(editor, text, {"path.csv": WITH_A})
    news = send_drop(editor, {"path.csv": "a;output.y\n0;0\n3;1,5\n"}, file).json["problem"]["news"]
    assert ends(path) == {"input.x": 6, "output.y": 1.5} and "output.x, so that direction is now free" in news
    assert path.with_name("path.csv").read_text() == WITH_A


@pytest.mark.parametrize(
    ("table", "label"),
    [
        ("a,output.x,output.y\n0,70,30\n4,71,32\n", "The table holds positions"),
        (workbook(old="a,output.y\n0,0\n4,9", new="a,output.x,output.y\n0,0,0\n4,1,2"), "The sheet new"),
    ],
    ids=["positions", "sheets"],
)
def test_a_table_that_needs_a_setting_asks_for_it(editor, table, label):
    path, file = in_new_folder(editor, JOB)
    options = send_drop(editor, {"path": table}, file).json["question"]["options"]
    send_drop(editor, {"path": table}, file, **next(it["answers"] for it in options if it["label"] == label))
    assert ends(path) == {"input.x": 4, "output.x": 1, "output.y": 2}


def test_a_column_follows_its_points_new_name_in_one_undo_step(editor, page):
    path, file = in_new_folder(editor, ALL_TABLED, {"path.csv": WITH_A})
    page.goto(f"{editor.address}#file={file}")
    hand = Hand(page, (80, 40))
    hand.wait()
    page.locator(".row.point").last.click()
    hand.type("Name", "tip")
    expect(page.locator(".news")).to_contain_text("path.csv is unchanged")
    for button, point in (("Undo", "output"), ("Redo", "tip")):
        page.get_by_label(button).click()
        expect(page.get_by_label(button)).to_be_disabled()
        assert ends(path) == {"input.x": 6, f"{point}.x": 0.9, f"{point}.y": 3}
    expect(page.locator("#status")).to_contain_text("Ready to run")
    assert path.with_name("path.csv").read_text() == WITH_A


@pytest.mark.parametrize(
    ("table", "keys", "name"),
    [
        (workbook(one=WITH_A, two=WITH_A), 'sheet = "two"', "先端"),
        (WITH_A.replace(",", ";").replace("0.", "0,").encode("utf-16"), 'decimal = ","', 'a, "b"; c'),
        ("Maße\ninput_x [in]\tOutput Y [in]\n1\t1\n1.1\t1.2\n".encode("cp1252"), "absolute = true", "=tip"),
    ],
    ids=["workbook", "UTF-16", "positions in inches"],
)
def test_a_renamed_point_keeps_its_path_from_any_kind_of_table(editor, table, keys, name):
    text = 'units = "mm"\n' + ALL_TABLED.replace('"path.csv"', f'"path.csv"\n{keys}')
    path, file = in_new_folder(editor, text, {"path.csv": table})
    expected = {label.replace("output", name): it for label, it in ends(path).items()}
    assert rename(editor, file, "between").status == rename(editor, file, name).status == 200
    assert ends(path) == expected and path.with_name("path.csv").read_bytes() == table


def test_a_force_in_the_table_keeps_its_size_when_a_point_is_renamed(editor):
    table = "a,output.y,Load (kN)\n0,0,0\n4,1,0.004\n"
    path, file = in_new_folder(editor, f'{TABLED_JOB}force = "Load (kN)"\n', {"path.csv": table})
    rename(editor, file, "tip")
    assert path.with_name("path-edited.csv").read_text() == "a,tip.y,Load\n0.0,0.0,0.0\n4.0,1.0,4.0\n"
    assert data(path)["drive"]["force"] == "Load" and errors(editor, file) == []


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("output.y,third.x\n0,0\n3,4\n", {"input.x": 5, "output.y": 3}),
        ("a,output.y,third.x\n0,0,0\n2,3,4\n", {"input.x": 2, "output.y": 3}),
        ("a,third.x\n0,0\n2,4\n", {"input.x": 2, "output.y": 2}),
    ],
)
def test_a_deleted_point_takes_its_columns_and_leaves_the_stroke(editor, table, expected):
    text = TABLED_JOB if "output" in table else JOB.replace("range = [0, 4]", 'table = "path.csv"')
    path, file = in_new_folder(editor, text + THIRD_POINT, {"path.csv": table})
    editor.edit(file, changes=[{"action": "remove", "key": ["point", 2]}])
    assert ends(path) == expected and path.with_name("path.csv").read_text() == table


def test_a_name_that_is_refused_leaves_no_copy_and_one_that_matches_the_column_needs_none(editor):
    path, file = in_new_folder(editor, TABLED_JOB, {"path.csv": "a,output.y\n0,0\n4,1\n"})
    before = contents(path.parent)
    assert rename(editor, file, " ").status == 400 and contents(path.parent) == before
    path.write_text(TABLED_JOB.replace("output", "misspelt"))
    assert rename(editor, file, "output").status == 200 and contents(path.parent) == before


def test_a_typed_motion_replaces_the_column_in_one_undo_step(editor, page):
    path, file = in_new_folder(editor, ALL_TABLED, {"path.csv": WITH_A})
    page.goto(f"{editor.address}#file={file}")
    hand = Hand(page, (80, 40))
    hand.wait()
    page.locator(".row.point").last.click()
    hand.type("Moves along y by", "6")
    expect(page.locator("#status")).to_contain_text("Ready to run")
    expect(page.locator(".news")).to_contain_text("without output.y")
    assert ends(path) == {"input.x": 6, "output.x": 0.9, "output.y": 6}
    page.get_by_label("Undo").click()
    expect(page.get_by_label("Undo")).to_be_disabled()
    assert (path.read_text(), path.with_name("path.csv").read_text()) == (ALL_TABLED, WITH_A)


@pytest.mark.parametrize(
    ("table", "axes", "expected"),
    [
        ("a,output.y\n0,0\n2,3\n", "y", {"input.x": 2, "output.y": 4}),
        ("output.x,output.y\n0,0\n3,4\n", "y", {"input.x": 5, "output.x": 3, "output.y": 10}),
        ("output.x,output.y\n0,0\n3,4\n", "xy", {"input.x": 5, "output.x": 10, "output.y": 10}),
    ],
)
def test_formulas_that_replace_columns_leave_the_stroke(editor, table, axes, expected):
    path, file = in_new_folder(editor, TABLED_JOB, {"path.csv": table})
    editor.edit(file, changes=[{"action": "set", "key": ["point", 1, it], "value": "2 * a"} for it in axes])
    assert ends(path) == expected
