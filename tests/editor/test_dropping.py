"""Drawings, meshes and problem files that are dropped on the page."""

import os
import re
import shutil
from pathlib import Path

import pytest
from browser import Hand
from playwright.sync_api import expect

from cmopt.formats.meshes.read import MESH_ENDINGS
from cmopt.problem.load import load_problem

from .dropped import JOB, TABLED_JOB, contents, data, drop, dxf, errors, in_new_folder, send_drop

INPUTS = Path(__file__).parents[1] / "inputs"
SVG = '<svg xmlns="http://www.w3.org/2000/svg" {} viewBox="0 0 96 48"><rect width="96" height="48"/></svg>'
NODES, CELL = "*NODE\n1,0,0\n2,9,0\n3,9,5\n4,0,5\n", "*ELEMENT,TYPE=CPS4\n1,1,2,3,4\n"


@pytest.fixture(scope="module")
def own_editor(start_editor, tmp_path_factory):
    """For the first screen, which adds files to the working folder itself."""
    return start_editor(tmp_path_factory.mktemp("dropping"))


def first_screen(editor, page):
    page.goto(f"{editor.address}#")
    page.wait_for_selector("#blank")


def option(page, label):
    return page.get_by_role("dialog").get_by_role("button", name=label)


def offered(answer):
    return {it["label"]: it["detail"] for it in answer.json["question"]["options"]}


@pytest.mark.parametrize(("units", "words"), [(1, "is in inches"), (0, "does not state its unit")])
def test_a_drawings_unit_is_settled_at_the_drop_and_not_inherited(own_editor, page, units, words):
    first_screen(own_editor, page)
    before, path = contents(own_editor.folder), own_editor.folder / f"inch{units}.toml"
    drop(page, {f"{path.stem}.dxf": dxf(4, 2.5, units)})
    expect(page.get_by_role("dialog")).to_contain_text(words)
    expect(option(page, "Millimetres")).to_contain_text("4 × 2.5 mm")
    assert contents(own_editor.folder) == before
    option(page, "Inches 101.6 × 63.5 mm").dblclick()
    expect(page.locator(".news")).to_contain_text("measures 101.6 × 63.5 mm")
    assert len(contents(own_editor.folder)) == len(before) + 2 and data(path)["domain"]["file_units"] == "in"

    first = path.read_bytes()
    drop(page, {"next.svg": SVG.format('width="96mm" height="48mm"')})
    option(page, "Its size on paper 96 × 48 mm").click()
    expect(page.locator(".news")).to_contain_text("next.svg")
    assert data(path)["domain"] == {"thickness": 6, "outline": "next.svg"}
    page.get_by_label("Undo").click()
    expect(page.get_by_label("Undo")).to_be_disabled()
    assert path.read_bytes() == first


def test_a_damaged_or_open_drawing_is_refused_with_its_reason_and_changes_nothing(own_editor, page):
    (own_editor.folder / "kept.toml").write_text(JOB)
    before = contents(own_editor.folder)
    for address, ready in (("#", "#blank"), ("#file=kept.toml", "#canvas")):
        page.goto(own_editor.address + address)
        page.wait_for_selector(ready)
        for name, text, reason in (
            ("cut.dxf", "no drawing", "cut.dxf: it"),
            ("open.dxf", dxf(4, 2, closed=False), "open.dxf: .*(open|closed)"),
        ):
            drop(page, {name: text})
            expect(page.locator(".notice")).to_contain_text(re.compile(f"^{reason}"))
        expect(page.locator(ready)).to_be_visible()
    drop(page, {"fine.dxf": dxf(4, 2)})
    option(page, "Cancel").click()
    expect(page.get_by_role("dialog")).to_have_count(0)
    assert contents(own_editor.folder) == before


def test_a_new_space_takes_none_of_the_former_ones_keys(editor):
    former = 'outline = "a.dxf"\nfile_units = "in"\nlayers = ["0"]\ncell_size = 9'
    former += "\nholes = [[[1, 1], [2, 1], [2, 2]]]"
    path, file = in_new_folder(editor, JOB.replace("size = [80, 40]", former), {"a.dxf": dxf(4, 2)})
    news = send_drop(editor, {"a.dxf": dxf(80, 40)}, file, unit="mm").json["problem"]["news"]
    assert data(path)["domain"] == {"outline": "a-2.dxf", "file_units": "mm", "thickness": 6}
    assert "holes of the former space" in news and errors(editor, file) == []


def test_a_drawing_that_holds_more_than_the_outline_offers_its_layers(editor):
    path, file = in_new_folder(editor, JOB)
    files = {"sheet.dxf": dxf(80, 40, frame=True)}
    assert offered(send_drop(editor, files, file))["Only the layer 0"] == "an outline with 1 hole"
    assert offered(send_drop(editor, files, file, layers=["0"]))["Millimetres"] == "80 × 40 mm"
    send_drop(editor, files, file, layers=["0"], unit="mm")
    assert data(path)["domain"]["layers"] == ["0"]


@pytest.mark.parametrize(
    "text",
    [SVG.format(""), SVG.format('width="2in" height="1in"'), NODES + CELL],
    ids=["pixels", "paper", "mesh"],
)
def test_each_size_that_is_offered_is_the_size_that_the_problem_gets(editor, text):
    _, file = in_new_folder(editor, f'units = "cm"\n{JOB}')
    options = send_drop(editor, {"space": text}, file).json["question"]["options"]
    assert len({it["detail"] for it in options}) == len(options) > 2
    for it in options:
        problem = send_drop(editor, {"space": text}, file, **it["answers"]).json["problem"]
        corner = max(problem["sketch"]["space"]["areas"][0][0], key=sum)
        assert corner == pytest.approx(list(map(float, it["detail"].split()[:3:2])), rel=1e-3)


def test_a_drop_takes_what_the_command_line_reads_whatever_its_ending(editor, page):
    path, file = in_new_folder(editor, JOB)
    page.goto(f"{editor.address}#file={file}")
    Hand(page, (80, 40)).wait()
    drop(page, {"PLATE.fem": NODES + CELL, "path.dat": "a output.y\n0 0\n2 1\n4 3\n"})
    option(page, "Millimetres 9 × 5 mm").click()
    expect(page.locator(".news")).to_contain_text("path.dat")
    assert (data(path)["domain"]["mesh"], data(path)["motion"]["table"]) == ("PLATE.fem", "path.dat")
    page.get_by_label("Undo").click()
    expect(page.get_by_label("Undo")).to_be_disabled()
    assert path.read_text() == JOB


@pytest.mark.parametrize("rename", [str.upper, lambda name: f"{name}.bak"], ids=["upper case", "no ending"])
def test_every_kind_of_drawing_and_mesh_is_known_by_its_ending_or_its_contents(editor, rename):
    _, file = in_new_folder(editor, JOB)
    samples = {it.suffix: it for it in sorted(INPUTS.glob("*/*")) if it.suffix in (*MESH_ENDINGS, ".dat")}
    samples[".dxf"] = INPUTS / "dxf_openscad/plate.dxf"
    assert len(samples) > 4
    for sample in samples.values():
        files = {it.name: it.read_bytes() for it in sample.parent.glob("*.h5")}
        files[rename(sample.name)] = sample.read_bytes()
        assert "Millimetres" in offered(send_drop(editor, files, file))


def test_a_mesh_keeps_the_files_that_it_includes_apart_from_others_of_their_names(editor):
    path, file = in_new_folder(editor, JOB, {"nodes.inp": "another's"})
    send_drop(editor, {"nodes.inp": NODES, "main.inp": f"*INCLUDE, INPUT=nodes.inp\n{CELL}"}, file, unit="in")
    assert (
        data(path)["domain"]["mesh"] == "main/main.inp"
        and editor.get("problem", file=file)["sketch"]["space"]
    )
    assert path.with_name("nodes.inp").read_text() == "another's"


def test_a_drop_of_which_one_file_is_wrong_stores_none(editor):
    path, file = in_new_folder(editor, JOB)
    before = contents(path.parent)
    for other in ({"path.csv": "nothing"}, {"second.dxf": dxf(1, 1)}):
        assert send_drop(editor, {"good.dxf": dxf(80, 40)} | other, file, unit="mm").status == 400
    assert contents(path.parent) == before


def test_a_dropped_problem_reads_its_own_table_and_never_silently_another(own_editor, page):
    folder, own = own_editor.folder, "a,output.y\n0,0\n1,2\n"
    (folder / "path.csv").write_text("a,output.y\n0,0\n4,4\n")
    (folder / "together.toml").write_text(TABLED_JOB)
    before = contents(folder)
    first_screen(own_editor, page)
    drop(page, {"together.toml": TABLED_JOB, "path.csv": own})
    expect(page.locator(".file b")).to_have_text("together/together.toml")

    alone = TABLED_JOB.replace('"path.csv"', '"path.csv"\nrange = [0, 0.5]')
    drop(page, {"alone.toml": alone})
    option(page, "Its own").click()
    expect(page.locator(".news")).to_contain_text("It still needs path.csv")
    drop(page, {"path.csv": own})
    expect(page.locator("#status")).to_contain_text("Ready to run")
    assert (folder / "alone/alone.toml").read_text() == alone
    for name in ("together", "alone"):
        assert load_problem(folder / name / f"{name}.toml").motion.table.read_text() == own
    assert before.items() <= contents(folder).items()

    drop(page, {"sharing.toml": alone})
    option(page, "The one in the folder").click()
    expect(page.locator(".file b")).to_have_text("sharing.toml")


@pytest.mark.parametrize("reference", ["../Plate.dxf", "C:\\\\parts\\\\plate.DXF", "inputs/plate.dxf"])
def test_a_dropped_problem_finds_its_drawing_wherever_that_lay_before(own_editor, reference):
    (own_editor.folder / "plate.dxf").write_text("another's")
    text, own = JOB.replace("size = [80, 40]", f'outline = "{reference}"'), dxf(80, 40)
    file = send_drop(own_editor, {"moved.txt": text, "plate.dxf": own}).json["file"]
    assert load_problem(own_editor.folder / file).domain.outline.read_text() == own


@pytest.mark.parametrize("button", ["#blank", "[data-example='jobs/gripper']"])
def test_a_double_click_makes_one_file(own_editor, page, button):
    first_screen(own_editor, page)
    before, requests = set(own_editor.folder.glob("*.toml")), []
    page.route("**/api/problems", lambda it: requests.append(it))
    page.dblclick(button)
    expect(page.locator(".waiting")).to_be_attached()
    while not requests:
        page.wait_for_timeout(10)
    page.unroute("**/api/problems")  # which lets the held requests go on
    page.wait_for_selector("#status[aria-busy=false]")
    assert len(requests) == len(set(own_editor.folder.glob("*.toml")) - before) == 1


def test_names_that_are_not_utf_8_are_listed_opened_and_saved(start_editor, page, tmp_path):
    folder = tmp_path / os.fsdecode(b"f\xf6lder")
    path = folder / os.fsdecode(b"gr\xfcn/gr\xf6\xdfe.toml")
    path.parent.mkdir(parents=True)
    path.write_text(JOB)
    (folder / "plain.toml").write_text(JOB)
    shutil.copytree(INPUTS.parent / "results/stored/format_1", folder / "runs" / path.stem)
    editor = start_editor(folder)
    first_screen(editor, page)
    expect(page.locator("main")).to_contain_text("f%F6lder")
    page.get_by_role("link", name="gr%FCn/gr%F6%DFe.toml").click()
    expect(page.locator("#status")).to_contain_text("Ready to run")
    drop(page, {"path.csv": "a,output.y\n0,0\n4,1\n"})
    expect(page.locator(".news")).to_contain_text("path.csv")
    assert load_problem(path).motion.table == path.with_name("path.csv")
    page.click("#run")
    expect(page.locator(".notice")).to_contain_text("not UTF-8")
    assert editor.get("runs", file="plain.toml") == [] and errors(editor, "plain.toml") == []


@pytest.mark.parametrize(
    ("name", "body", "words"),
    [
        ("plate.pdf", b"%PDF-1.4\n1 0 obj\n", "plate.pdf is a PDF document, which cmopt cannot read"),
        ("plate", b"\xff\xd8\xff\xe0\0\x10JFIF", "plate is a picture"),
        ("notes.rtf", b"Dear colleague\n", "notes.rtf is no drawing, mesh or problem file"),
    ],
)
def test_a_file_of_another_kind_is_not_told_to_add_a_header(editor, name, body, words):
    error = send_drop(editor, {name: body}, in_new_folder(editor, JOB)[1]).json["error"]
    assert words in error and "header" not in error
