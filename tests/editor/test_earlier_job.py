"""A run whose job is no longer the file's is marked so, and its part can be verified against the file."""

import json

import pytest
import trimesh
from playwright.sync_api import expect

from cmopt.editor.job_changes import PresentJob
from cmopt.editor.workspace import Workspace
from cmopt.problem.load import load_problem
from cmopt.problem.save import problem_files
from cmopt.results.folder import write_problem

PATIENCE = 400_000
"""Milliseconds, for a machine that has yet to compile the forms."""
GREEN = "main .met"


def replace_in(file, *pairs):
    text = file.read_text()
    for old, new in pairs:
        assert old in text
        text = text.replace(old, new)
    file.write_text(text)


def compared(file, folder):
    found = PresentJob(Workspace(file.parent), file.name).compared_with(folder)
    return found["doubt"] or [
        f"{title}: {was} → {now}".replace("\xa0", " ") for title, was, now in found["changes"]
    ]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("domain =", '# A comment.\n\nname = "Another title"\ndomain   ='),
        ("0.01,", "1e-2,"),
        ('"POM"', '"pom", youngs_modulus = 3050'),
        ('"-a"', '"-2 * (a / 2)"'),
        ("[[0, 6], [0, 16]]", '[[0, 16], [0, 6]], fix = ["y", "x"]'),
        (
            '{ box = [[0, 6], [0, 16]] }, { box = [[0, 0], [40, 0]], fix = ["y"] }',
            '{ box = [[0, 0], [40, 0]], fix = "Y" }, { box = [[0, 6], [0, 16]] }',
        ),
        ('"held"', '"pushed back"'),
        ("motion =", "mount = true\nmotion ="),
        ("min_thickness = 0.6", "min_thickness = 0.6, penalty = 4"),
    ],
)
def test_a_respelling_or_a_key_without_effect_is_the_same_job(stored_job, old, new):
    file, folder = stored_job()
    replace_in(file, (old, new))
    assert compared(file, folder) == []


def test_a_formula_that_differs_only_between_rest_and_the_range_is_a_change(stored_job):
    file, folder = stored_job()
    replace_in(file, ("[0, 0.5]", "[0.25, 0.5]"))
    write_problem(folder, problem_files(load_problem(file)))
    assert compared(file, folder) == []
    replace_in(file, ('"-a"', '"-a + abs(a * (a - 0.25)) - a * (a - 0.25)"'))
    assert len(compared(file, folder)) == 1


@pytest.mark.parametrize(
    ("old", "new", "change"),
    [
        ("0.01,", "0.0100001,", "Off its path by at most: 0.01 mm → 0.0100001 mm"),
        ('"POM"', '"PLA"', "Material: POM → PLA"),
        ('"POM"', '"POM", yield_strength = 20', "Yield strength: preset → 20 MPa"),
        (", max_force = 30", "", "Most force it gives: 30 N → no limit"),
        ('"-a"', '"-a + a^9 / 100"', 'Point "out": Moves along x by: -a mm → -a + a^9 / 100 mm'),
        (
            "[[0, 6], [0, 16]]",
            "[[0, 8], [0, 16]]",
            "Clamp 1: Box: (0, 6) to (0, 16) mm → (0, 8) to (0, 16) mm",
        ),
        ("out.x = 0.5", "out.x = 5", 'Load "held": Along x, on out: 0.5 N → 5 N'),
        ("load_case =", "# ", 'Load "held": present → removed'),
        (
            "motion =",
            'region = [{ box = [[9, 9], [12, 12]], keep = "void" }]\nmotion =',
            "Empty region 1: none → added",
        ),
        ("motion =", "edge_offset = 0.1\nmotion =", "Edge offset: none → 0.1 mm"),
    ],
)
def test_a_change_is_listed_in_the_panels_words(stored_job, old, new, change):
    file, folder = stored_job()
    replace_in(file, (old, new))
    assert compared(file, folder) == [change]


def test_a_named_file_counts_by_its_contents(stored_job):
    file, folder = stored_job()
    table, renamed = (file.with_name(f"{file.stem}{ending}.csv") for ending in ("", "-copy"))
    for path in (table, renamed):
        path.write_text("a,out.x\n0,0\n0.25,-0.25\n0.5,-0.5\n")
    replace_in(file, (', x = "-a"', ""), ("range =", f'table = "{table.name}", range ='))
    write_problem(folder, problem_files(load_problem(file)))
    assert compared(file, folder) == []
    replace_in(table, ("-0.25", "-0.27"))
    assert compared(file, folder) == [f"Table of the path: {table.name} → {table.name}, with other contents"]
    replace_in(file, (table.name, renamed.name))
    assert compared(file, folder) == []
    renamed.unlink()
    assert compared(file, folder).startswith("The file has an error.")
    file.write_text("[drive")
    assert compared(file, folder).startswith("The file has an error. The text is not valid TOML")


@pytest.mark.parametrize("has_table", [False, True])
def test_a_renamed_point_is_no_change_but_its_other_changes_are(editor, stored_job, has_table):
    file, folder = stored_job()
    if has_table:
        file.with_suffix(".csv").write_text("a;out.x\n0;0\n0,5;-0,5\n")
        replace_in(
            file, (', x = "-a"', ""), ("range =", f'table = "{file.stem}.csv", decimal = ",", range =')
        )
        write_problem(folder, problem_files(load_problem(file)))
    renaming = [
        {"action": "set", "key": ["point", n, "name"], "value": it} for n, it in enumerate(["rod", "in"])
    ]
    assert editor.edit(file.name, changes=renaming).status == 200
    replace_in(file, ('"in.x"', '"rod.x"'))
    replace_in(file, ("out.x", "in.x"))
    assert compared(file, folder) == []
    replace_in(file, ("[38, 0]", "[36, 0]"))
    assert compared(file, folder) == ['Point "in": Place: 38, 0 mm → 36, 0 mm']
    replace_in(file, ("in.x =", "rod.x ="))
    assert len(compared(file, folder)) == 3


def test_an_edit_takes_the_green_from_every_view_and_undo_brings_it_back(editor, page, stored_job):
    file, _ = stored_job()
    page.goto(f"{editor.address}#file={file.name}&view=part")
    expect(page.locator("#verdict.met")).to_have_text("The part works as drawn")
    page.get_by_role("link", name="Sketch").click()
    page.get_by_role("button", name="Material & limits").click()
    field = page.get_by_label("Off its path by at most", exact=True)
    field.fill("0.002")
    field.press("Enter")
    for view in ("Part", "Watch", "Compare"):
        page.get_by_role("link", name=view, exact=True).click()
        expect(page.locator(f"main.{view.lower()}")).to_contain_text("Designed for an earlier job")
        expect(page.locator(".changes li")).to_have_text(["Off its path by at most: 0.01 mm → 0.002 mm"])
        expect(page.get_by_role("button", name="against the present job")).to_have_count(1)
        expect(page.locator(GREEN)).to_have_count(0)
    page.get_by_role("link", name="Sketch").click()
    page.get_by_role("button", name="Undo").click()
    page.get_by_role("link", name="Part", exact=True).click()
    expect(page.locator("#verdict.met")).to_have_text("The part works as drawn")


def test_a_file_that_is_broken_or_no_job_gets_no_verdict_and_no_button(editor, page, stored_job):
    file, _ = stored_job()
    page.goto(f"{editor.address}#file={file.name}&view=part")
    expect(page.locator("#verdict.met")).to_be_visible()
    replace_in(file, ("0.01,", "-1,"))
    expect(page.locator("#verdict")).to_have_text("Not known to meet the present job")
    expect(page.locator(".earlier-job")).to_contain_text("“Off its path by at most”: ")
    expect(page.locator(f"{GREEN}, [data-action=verify]")).to_have_count(0)

    replace_in(file, ("drive =", "# "), ("requirements =", "# "), ("min_thickness", "stiffness_limit"))
    page.reload()
    expect(page.locator(".earlier-job")).to_contain_text("no job to verify a part against")
    expect(page.locator(f"{GREEN}, [data-action=verify]")).to_have_count(0)


def test_resume_says_that_it_goes_on_with_the_earlier_job(editor, page, stored_job):
    file, _ = stored_job("killed")
    replace_in(file, ('"POM"', '"PLA"'))
    page.goto(f"{editor.address}#file={file.name}&view=watch")
    expect(page.locator("#resume")).to_have_text("Resume (earlier job)")
    expect(page.locator(".earlier-job")).to_contain_text("Press Run to design for the present one")
    expect(page.locator("[data-action=verify]")).to_have_count(0)


def test_the_part_gets_the_verdict_of_the_present_job_on_its_own_bolts(editor, page, stored_job):
    file, folder = stored_job()
    replace_in(file, ("thickness = 4", "thickness = 6"), ("max_force = 30", "max_force = 7"))
    page.goto(f"{editor.address}#file={file.name}&view=part")
    page.get_by_role("button", name="Verify this part against the present job").dblclick()
    expect(page.locator("#command")).to_have_text(
        f"cmopt verify {file.name} runs/{folder.name} --out runs/{folder.name}-verified"
    )
    expect(page.locator("#verdict")).to_have_text("The part does not work", timeout=PATIENCE)
    expect(page.locator(".progress")).to_contain_text(f"Part of {folder.name}")
    expect(page.locator(".earlier-job, .notice")).to_have_count(0)
    expect(page.locator(".requirements .missed .title")).to_have_text(["Drive force"])
    expect(page.locator(".message.error")).to_contain_text(["over the 14 N of “Most force it gives”"])

    (verified,) = folder.parent.glob(f"{folder.name}-*")
    before, after = (json.loads((it / "part.json").read_text()) for it in (folder, verified))
    forces = [
        {row["name"]: row["found"] for row in it["requirements"]}["max_force"] for it in (before, after)
    ]
    assert forces[1] == pytest.approx(1.5 * forces[0], rel=0.03) and len(after["faults"]) == 1
    assert after["mount"]["bolts"] == before["mount"]["bolts"] and after["mount"]["on_its_bolts"]
    assert trimesh.load(verified / "part.stl").volume == pytest.approx(1.5 * before["volume"], rel=2e-3)

    page.set_viewport_size({"width": 390, "height": 844})
    player = page.locator("#player").element_handle().content_frame()
    player.wait_for_selector("canvas")
    player.wait_for_function("() => innerWidth < 390 && document.documentElement.scrollHeight <= innerHeight")
