"""Small jobs that invite a crash or a false verdict, each run from its file as a user would."""

import json
from pathlib import Path

import pytest
import shapely
from robustness import FAILED, ending_of

import cmopt
from cmopt.problem.discretise import discretise
from cmopt.results.part_files import PART_FILES

HERE = Path(__file__).parent


@pytest.fixture
def run(tmp_path):
    def designed(name, *overrides, quick=True):
        job = cmopt.load_problem(HERE / f"{name}.toml", overrides)
        part = cmopt.run(job, tmp_path, effort=0.02, quick=quick).part
        assert all((tmp_path / file).exists() for file in (*PART_FILES, "design.png"))
        assert quick or (tmp_path / "report.html").exists()
        return part, {check.name: check for check in part.requirements}

    return designed


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("welded_halves", r'"jaw".y: the point, at \(58, 0\).* halves would be fused'),
        ("tiny_wall", "min_thickness: 0.0008 is too small .* Check its unit"),
        ("no_layout", "20 points lie too close to their neighbours"),
        ("solid_left_out", r"region\[1\]: this solid region .* is cut off"),
    ],
)
def test_a_job_that_has_no_part_is_refused_before_any_search(name, cause):
    with pytest.raises(cmopt.InputError, match=cause):
        discretise(cmopt.load_problem(HERE / f"{name}.toml"))


def test_a_part_without_a_frame_is_solved_on_its_bolts(run, tmp_path):
    _, found = run("bolts_not_solved")
    figures = json.loads((tmp_path / "part.json").read_text())
    clamped, bolted = figures["plane_stress"]["load_error"], figures["mount"]["on_its_bolts"]["load_error"]
    assert not figures["mount"]["has_frame"] and found["load_tolerance"].found >= bolted > 1.02 * clamped


def test_the_neck_to_the_frame_counts_in_the_stress(run):
    part, found = run("neck_unchecked")
    neck = part.piece.intersection(shapely.LineString([(0, -0.3), (60, -0.3)])).length
    assert 50 / found["safety_factor"].found > 400 / (6 * neck) and part.min_thickness <= neck


def test_a_notch_between_the_solved_positions_is_a_miss_that_names_the_demand(run):
    part, found = run("between_samples")
    assert 0.25 < found["path_tolerance"].found < 0.4 and not part.works
    assert part.faults[0].startswith("No mechanism was found") and "misses path_tolerance" in part.faults[0]


@pytest.mark.slow
def test_a_ring_is_widened_for_its_pin(run):
    part, found = run("pin_hole")
    assert part.piece.covers(shapely.Point(30, 34).buffer(7.9) - shapely.Point(30, 34).buffer(4.1))
    assert found["safety_factor"].found > 1


@pytest.mark.parametrize("stays_inside", [False, True])
def test_a_tip_that_enters_a_void_is_warned_of_or_missed(run, stays_inside):
    part, found = run("through_void", f"requirements.stay_inside={str(stays_inside).lower()}")
    assert part.works != stays_inside and ("stay_inside" in found) == stays_inside
    assert any("near (" in words and "stay_inside" in words for words in (*part.faults, *part.warnings))


@pytest.mark.parametrize("name", ["cycles_crash", "hand_tool_crash"])
def test_fatigue_and_a_whole_hand_tool_end_with_a_report(run, name):
    part, found = run(name, quick=False)
    assert part.works and ("fatigue_safety_factor" in found) == (name == "cycles_crash")


@pytest.mark.slow
def test_a_line_of_symmetry_is_not_warned_of_as_rollers(run):
    part, _ = run("false_roller_warning")
    assert part.works and not any("rollers" in warning for warning in part.warnings)


@pytest.mark.parametrize("seed", [0, *(pytest.param(it, marks=pytest.mark.slow) for it in (13, 34, 38))])
def test_a_random_job_is_refused_or_ends_with_its_files(seed, tmp_path):
    ending = ending_of(seed, tmp_path)
    assert ending.kind != FAILED, ending.message
