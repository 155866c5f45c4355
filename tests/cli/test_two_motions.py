"""Two motions from the file to the report, as a user runs them: by the paper's method, and as a job."""

import csv
import json

import numpy as np
import pytest

from cmopt.report.files import REPORT_FILES

FIELD = """
domain = { size = [40.0, 40.0], cells = [32, 32], thickness = 4.0 }
material = { preset = "POM" }
support = [{ box = [[0, 0], [15, 0]] }, { box = [[0, 0], [0, 15]] }]
point = [
    { name = "west", at = [5, 30], x = "a" },
    { name = "south", at = [30, 5], y = "b" },
    { name = "table", at = [30, 30], x = "a", y = "b" },
]
motion = { range = [0.0, 0.2], range_b = [-0.2, 0.2], count = 2 }
"""
JOB = """
drive = { by = ["west.x", "south.y"] }
requirements = { path_tolerance = 0.01 }
optimization = { min_thickness = 1.0 }
"""
SLIDERS = """
const canvas = document.querySelector("canvas"), seen = new Set();
for (const [id, value] of [["stroke", 0], ["stroke", 700], ["stroke-b", 100]]) {
  const slider = document.getElementById(id);
  slider.value = value;
  slider.dispatchEvent(new Event("input"));
  seen.add(canvas.toDataURL());
}
return {
  pictures: seen.size, pose: ["position", "position-b"].map((id) => document.getElementById(id).textContent),
  readable: !/NaN|undefined/.test(document.querySelector(".readout").textContent),
  overflow: document.documentElement.scrollWidth > innerWidth,
};
"""
SLID = {"pictures": 3, "pose": ["a = 0.14", "b = −0.16"], "readable": True, "overflow": False}


def run(cmopt_command, folder, text, *arguments, ranks):
    folder.mkdir(exist_ok=True)
    (folder / "stage.toml").write_text(text)
    done = cmopt_command(
        "run", folder / "stage.toml", "--out", folder / "run", *arguments, ranks=ranks, timeout=400
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return folder / "run"


def maps(folder):
    found = {path.relative_to(folder).as_posix() for path in folder.glob("plots/*")}
    assert found <= set(REPORT_FILES)
    return {name[6:-4] for name in found}


@pytest.fixture(scope="module")
def folder(cmopt_command, tmp_path_factory):
    """A finished run of the paper's method."""
    settings = "optimization = { stiffness_limit = 30.0 }"
    return run(cmopt_command, tmp_path_factory.mktemp("field"), FIELD + settings, ranks=2)


def test_the_papers_method_makes_both_motions_soft(folder, in_browser):
    summary = json.loads((folder / "summary.json").read_text())
    points = summary["stationary_points"]
    assert [(point["a"], point["b"]) for point in points] == [(0, -0.2), (0, 0.2), (0.2, -0.2), (0.2, 0.2)]
    for point in points:
        values = np.linalg.eigvalsh(point["tangent"])
        assert point["selectivity"] == pytest.approx(values[2] / values[1])
        assert point["selectivity"] > 10 and point["cosine_similarity"] > 0.99 and values[1] < 1.05 * 30
    assert summary["path_error"] < 0.1 and max(summary["cross_coupling"].values()) < 0.1
    assert maps(folder) >= {"deviation", "load_cases", "selectivity", "stress", "cross_coupling"}
    assert in_browser((folder / "report.html").read_text("utf-8"), SLIDERS, 360) == SLID


@pytest.mark.slow
def test_a_field_with_two_motions_exports_its_part(cmopt_command, folder):
    done = cmopt_command("export", folder, ranks=2, timeout=400)
    assert done.returncode == 0, done.stdout + done.stderr
    part = json.loads((folder / "part.json").read_text())
    assert part["fidelity"]["selectivity_kept"] > 0.7 and part["range_b"] == [-0.2, 0.2]


@pytest.mark.slow
def test_its_figures_are_the_same_on_any_ranks(cmopt_command, tmp_path):
    settings, found = "optimization = { stiffness_limit = 300.0, max_iterations = 6 }", []
    for ranks in (1, 2, 3):
        folder = run(
            cmopt_command,
            tmp_path / str(ranks),
            FIELD + settings,
            "--set",
            "domain.cells=[16,16]",
            ranks=ranks,
        )
        summary = json.loads((folder / "summary.json").read_text())
        found.append(
            [summary["path_error"], *(point["selectivity"] for point in summary["stationary_points"])]
        )
    assert found[1] == pytest.approx(found[0], rel=1e-4) and found[2] == pytest.approx(found[0], rel=1e-4)


def test_a_job_is_met_over_its_whole_rectangle(cmopt_command, tmp_path, in_browser):
    folder = run(cmopt_command, tmp_path, FIELD + JOB, "--effort", "0.06", ranks=2)
    part = json.loads((folder / "part.json").read_text())
    assert part["works"] and len(part["solid_3d"]["unloaded_force"]) == 2
    with (folder / "data" / "stroke.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len({(row["a"], row["b"]) for row in rows}) >= 49
    assert 0 < max(float(row["error"]) for row in rows) <= part["requirements"][0]["found"] + 1e-9 <= 0.01
    assert 0 < max(part["cross_coupling"].values()) <= 2 * 0.01 / 0.2
    drawn = {"path_error", "angles", "force", "stress", "cross_coupling"}
    assert maps(folder) == drawn | {"edge_shares", "path_error_as_made"}
    assert in_browser((folder / "report.html").read_text("utf-8"), SLIDERS, 1280) == SLID
