"""`cmopt verify` and `cmopt.verify` on a drawn leaf, as a user runs them."""

import json

import pytest
import shapely
from PIL import Image

import cmopt
from cmopt.formats.cad.drawing import Drawing
from cmopt.formats.cad.dxf import dxf_file

JOB = """
name = "Leaf <b>"
domain = { thickness = 4.0 }
material = { youngs_modulus = 1000.0, poisson_ratio = 0.0, yield_strength = 50.0 }
support = [{ box = [[-5, -5], [0, 5]] }]
point = [{ name = "tip", at = [30, 0], x = "-0.02 * a^2", y = "a" }]
motion = { range = [0.0, 1.0] }
drive = { by = "tip.y", max_force = 0.1 }
"""
LEAF = shapely.box(-5, -5, 0, 5).union(shapely.box(-1, -0.5, 31, 0.5))
FORCE = 1000 * 4 / 4 / 30**3
"""3 E I / L³, for a unit stroke."""


@pytest.fixture
def job(tmp_path):
    (tmp_path / "leaf.toml").write_text(JOB)
    return tmp_path / "leaf.toml"


def drawn(job, *shapes, name="leaf.dxf"):
    path = job.with_name(name)
    if name.endswith(".dxf"):
        path.write_bytes(dxf_file(Drawing("Leaf", *shapes, 4.0, 1.0)))
        return path
    corners = (" ".join(f"{x},{-y}" for x, y in shape.exterior.coords) for shape in shapes)
    polygons = "".join(f'<polygon points="{points}"/>' for points in corners)
    page = 'xmlns="http://www.w3.org/2000/svg" width="60mm" height="40mm" viewBox="-10 -20 60 40"'
    path.write_text(f"<svg {page}>{polygons}</svg>")
    return path


def test_a_drawing_gets_a_verdict_and_a_report_and_can_be_checked_again(job, cmopt_command, in_browser):
    folder = job.parent / "runs" / "leaf-verified"
    done = cmopt_command("verify", job, drawn(job, LEAF), cwd=job.parent)
    assert done.returncode == 0 and "The part works as drawn." in done.stdout, done.stdout + done.stderr
    part = json.loads((folder / "part.json").read_text())
    assert part["solid_3d"]["drive_force"] == pytest.approx(FORCE, rel=0.04) and part["members"] is None
    page = "return [document.querySelector('h1').textContent, document.querySelectorAll('canvas').length];"
    assert in_browser((folder / "report.html").read_text("utf-8"), page, 1200) == ["Leaf <b>", 1]

    thicker = drawn(job, LEAF.union(shapely.box(-1, -1, 31, 1)))
    refused = cmopt_command("verify", job, thicker, "--quick", cwd=job.parent)
    assert refused.returncode == 2 and "--overwrite" in refused.stderr
    assert json.loads((folder / "part.json").read_text()) == part
    done = cmopt_command("verify", job, thicker, cwd=job.parent)
    assert done.returncode == 0 and "does not work" in done.stdout and "Drive force" in done.stdout


@pytest.mark.parametrize(
    ("shapes", "words", "ranks"),
    [
        ([LEAF.intersection(shapely.box(-9, -9, 25, 9))], 'misses point "tip"', 1),
        ([shapely.box(2, -0.5, 31, 0.5)], "misses a support by 2", 2),
        ([LEAF, shapely.box(10, 3, 20, 6)], "is in 2 pieces", 3),
    ],
)
def test_a_drawing_that_is_no_part_gets_one_error_and_a_picture(
    job, cmopt_command, out, shapes, words, ranks
):
    done = cmopt_command("verify", job, drawn(job, *shapes, name="leaf.svg"), "--out", out.path, ranks=ranks)
    assert done.returncode == 2 and done.stderr.count(words) == 1 and "drawing_fault.png" in done.stderr
    assert list(out.contents) == ["drawing_fault.png"]
    colours = Image.open(out.path / "drawing_fault.png").convert("RGB").getcolors(2**24)
    assert (214, 30, 30) in [colour for _, colour in colours]


def test_python_takes_a_polygon_and_writes_nothing(job, monkeypatch):
    monkeypatch.chdir(job.parent)
    part = cmopt.verify(cmopt.load_problem(job), LEAF, quick=True)
    found = {check.name: check.found for check in part.requirements}
    assert part.works and found["max_force"] == pytest.approx(FORCE, rel=0.04)
    assert list(job.parent.iterdir()) == [job]


def test_a_failure_in_the_report_leaves_the_cad_files_and_the_verdict(job, out, monkeypatch):
    monkeypatch.setattr("cmopt.api.job_outputs._picture", lambda *_: 1 / 0)
    with pytest.raises(cmopt.SolverError, match="CAD files and part.json .* are complete"):
        cmopt.verify(job, LEAF, out.path, quick=True)
    assert {"part.json", "part.dxf", "part.stl", "part.step", "summary.json"} <= set(out.contents)


def test_nothing_of_the_users_is_replaced(job, out):
    out.path.mkdir()
    drawing = drawn(job, LEAF).rename(out.path / "part.dxf")
    with pytest.raises(cmopt.InputError, match="would be replaced by the files of its own check"):
        cmopt.verify(job, drawing, out.path, overwrite=True)
    (out.path / "history.csv").touch()
    with pytest.raises(cmopt.InputError, match="already holds a run"):
        cmopt.verify(job, LEAF, out.path)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (lambda job: (drawn(job, LEAF), job), "Give the job first"),
        (lambda job: (job.parent, LEAF), "holds no problem.toml"),
        (lambda job: (job, [(0, 0), (1, 1)]), "Shapely polygon"),
        (lambda job: (job, job.with_name("absent.dxf")), "absent.dxf"),
    ],
)
def test_wrong_arguments_are_named(job, arguments, words):
    with pytest.raises(cmopt.InputError, match=words):
        cmopt.verify(*arguments(job))


def test_a_drawing_that_ignores_its_jobs_regions_gets_a_warning_for_each(job):
    regions = (
        'region=[{box = [[10, -1], [14, 1]], keep = "void"}, {box = [[20, 2], [24, 4]], keep = "solid"}]'
    )
    space = "domain.outline=[[-5, -5], [30.5, -5], [30.5, 5], [-5, 5]]"
    part = cmopt.verify(
        cmopt.load_problem(job, [regions, space]), LEAF | shapely.box(30, -1, 34, 1), quick=True
    )
    for words in (
        "in a void region, near (12, 0)",
        "in a solid region, near (22, 3)",
        "outside the design space",
    ):
        assert any(words in warning for warning in part.warnings), part.warnings
