import csv
import re
import shutil
from dataclasses import replace

import numpy as np
import pytest
import shapely
from PIL import Image, ImageSequence

from cmopt.errors import InputError
from cmopt.evaluation.records import Frames
from cmopt.geometry.thickness import Neck
from cmopt.outline.records import Part, Strength
from cmopt.report.files import JOB_PLOTS, JOB_TABLE, REPORT_FILES
from cmopt.report.write import write_report
from cmopt.results.archive import read_archive, write_archive
from cmopt.results.evaluation_file import load_evaluation, save_evaluation
from cmopt.results.figures import evaluation_figures

PLAYER = """
const canvases = [...document.querySelectorAll(".views canvas")], seen = new Set();
const looks = () => seen.add(canvases.at(-1).toDataURL()).size;
const set = (id, property, value, event) => {
  document.getElementById(id)[property] = value;
  document.getElementById(id).dispatchEvent(new Event(event));
};
const found = {views: canvases.length};
found.hacked = "hacked" in window || !!document.querySelector("i:not([class], [style])");
found.overflow = document.documentElement.scrollWidth > innerWidth ||
  [...document.querySelectorAll(".scroll, pre")].some((it) => it.scrollWidth > it.clientWidth + 1);
found.first = document.querySelector("main h2").textContent;
looks();
set("stroke", "value", 500, "input");
found.halfway = document.getElementById("position").textContent;
looks();
set("mirror", "checked", false, "change");
looks();
set("magnify", "value", "2", "change");
found.looks = looks();
// Virtual time draws no frames, so a timer stands in for the screen.
window.requestAnimationFrame = (work) => setTimeout(() => work(performance.now()), 100);
window.cancelAnimationFrame = clearTimeout;
const wait = () => new Promise((done) => setTimeout(done, 350));
document.getElementById("play").click();
await wait();
document.getElementById("play").click();
const paused = document.getElementById("stroke").value;
await wait();
found.played = paused > 500 && paused === document.getElementById("stroke").value;
found.broken = [...document.images].filter((image) => !image.naturalWidth).length;
return found;
"""
WORKING = {"hacked": False, "overflow": False, "halfway": "a = 2", "looks": 4, "played": True, "broken": 0}


def rows_of(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def part_of(run, **changes):
    """The field's own mesh and figures, standing in for those of a part."""
    strength = Strength(123.0, (5.0, 6.0), 4.0, np.zeros(800, dtype=bool), 0.75, 0.6)
    neck, outline = Neck(0.8, (1.0, 2.0)), shapely.box(0, 0, 100, 50)
    return replace(
        Part(outline, run.setup, neck, run.evaluation, strength, None, None, (), (), ()), **changes
    )


@pytest.mark.parametrize("width", [360, 1280])
def test_the_page_plays_slides_and_mirrors_in_a_browser(run, in_browser, width):
    found = in_browser(run.page, PLAYER, width)
    assert found.pop("first").startswith("The design")
    assert found == WORKING | {"views": 1}


def test_the_page_refers_to_nothing_outside_itself(run):
    assert {target[:5] for target in re.findall(r'(?:src|href)="([^"]*)', run.page)} == {"data:"}
    assert not re.search(r"https?://|url\(|@import", run.page)


def test_the_page_holds_the_status_warnings_history_and_problem(run):
    for words in (
        "Stopped at the iteration limit",
        "Too &lt;i&gt;few.",
        "History of",
        "youngs_modulus = 3000",
        "on 800 four-node quadrilaterals",
        "No outline of a part was analysed.",
    ):
        assert words in run.page
    assert f"{run.evaluation.stationary_points[1].cosine_similarity:.4f}" in run.page


def test_every_file_is_one_that_a_new_run_knows_to_remove(run):
    written = {path.relative_to(run.folder).as_posix() for path in run.files if path.stat().st_size}
    of_others = ("part_", "cross_coupling", JOB_TABLE, *JOB_PLOTS)
    assert written == {name for name in REPORT_FILES if not any(word in name for word in of_others)}


def test_the_csv_files_hold_the_numbers_and_no_formula(run):
    kinematics = run.evaluation.kinematics
    natural = rows_of(run.folder / "data/natural_path.csv")
    assert [float(row["displacement =1+1.x"]) for row in natural] == pytest.approx(
        kinematics.natural.position[:, 1]
    )
    furthest = max(float(row["deviation"]) for row in natural)
    assert furthest / np.hypot(4, 4) == pytest.approx(run.evaluation.path_error, rel=0.01)
    assert "'=1+1.x alone" in {row["load_case"] for row in rows_of(run.folder / "data/load_cases.csv")}


def test_the_gif_loops_there_and_back_and_mirrors_a_half_model(run):
    with Image.open(run.folder / "motion.gif") as gif:
        assert gif.info["loop"] == 0
        frames = [np.asarray(frame.convert("RGB")).astype(int) for frame in ImageSequence.Iterator(gif)]
    assert np.array_equal(frames[5], frames[-5])
    assert not np.array_equal(frames[0], frames[5])
    unstressed = (np.abs(frames[0][60:, :600] - (40, 60, 135)) < 12).all(axis=2)
    rows = np.flatnonzero(unstressed.any(axis=1))
    assert rows[-1] - rows[0] > 400
    assert np.nonzero(unstressed)[0].mean() == pytest.approx((rows[0] + rows[-1]) / 2, abs=3)


def test_a_part_is_shown_beside_the_field_and_the_verdict_speaks_of_it(run, in_browser, tmp_path):
    part = part_of(run, faults=("It falls <apart>.",), warnings=("It rubs.",))
    files = write_report(tmp_path / "run", run.setup, run.density, run.evaluation, part)
    assert {"part_motion.gif", "part_force.png", "part_load_cases.csv"} <= {path.name for path in files}
    page = (tmp_path / "run/report.html").read_text("utf-8")
    for words in (
        "It falls &lt;apart&gt;.",
        "It rubs.",
        "123",
        "60\u00a0% of the stroke is safe",
        "Thinnest",
    ):
        assert words in page
    assert in_browser(page, PLAYER, 360) == WORKING | {"views": 2, "first": "The part does not work."}


def test_a_part_that_was_not_solved_leaves_no_older_figures_behind(run, in_browser, tmp_path):
    for name in ("part_motion.gif", "mine.gif"):
        (tmp_path / name).write_text("old")
    part = part_of(run, evaluation=None, strength=None, faults=("No equilibrium.",))
    write_report(tmp_path, run.setup, run.density, replace(run.evaluation, kinematics=None), part)
    assert [path.name for path in tmp_path.glob("*.gif")] == ["mine.gif"]
    script = 'return [...document.querySelectorAll(".readout")].map((it) => it.textContent);'
    assert (
        in_browser((tmp_path / "report.html").read_text("utf-8"), script, 800)
        == ["Its motion was not solved."] * 2
    )


def test_the_page_stays_small_on_a_fine_mesh(run, inverter, tmp_path):
    setup, density = inverter(cells=(640, 320))
    cells, kinematics = np.flatnonzero(density > 0.5), run.evaluation.kinematics
    nodes, a = np.unique(setup.mesh.cells[cells]), kinematics.natural.a
    frames = Frames(cells, nodes, a[:, None, None] * np.sin(setup.mesh.nodes[nodes] / 30), np.outer(a, cells))
    assert len(cells) > 40_000
    write_report(
        tmp_path, setup, density, replace(run.evaluation, kinematics=replace(kinematics, frames=frames))
    )
    assert (tmp_path / "report.html").stat().st_size < 4e6
    assert (tmp_path / "motion.gif").stat().st_size < 1.5e6


def test_a_stored_evaluation_gives_the_same_report(run, tmp_path):
    folder = shutil.copytree(run.folder, tmp_path / "copy")
    assert load_evaluation(folder) is None
    save_evaluation(folder, run.evaluation)
    stored = load_evaluation(folder)
    assert evaluation_figures(stored) == evaluation_figures(run.evaluation)
    write_report(folder, run.setup, run.density, stored)
    assert (folder / "report.html").read_bytes() == (run.folder / "report.html").read_bytes()


def test_a_stored_evaluation_of_another_design_is_not_used(run, tmp_path):
    (tmp_path / "design.npz").write_text("one")
    save_evaluation(tmp_path, run.evaluation)
    (tmp_path / "design.npz").write_text("another")
    assert load_evaluation(tmp_path) is None


@pytest.mark.parametrize(
    ("changes", "version", "words"), [({}, 2, "newer"), ({"layout": "[1"}, 1, "damaged")]
)
def test_a_newer_or_damaged_stored_evaluation_is_refused(run, tmp_path, changes, version, words):
    save_evaluation(tmp_path, run.evaluation)
    path = tmp_path / "evaluation.npz"
    write_archive(path, read_archive(path, 1) | changes, version)
    with pytest.raises(InputError, match=words):
        load_evaluation(tmp_path)
