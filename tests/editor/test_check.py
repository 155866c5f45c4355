"""Messages find their field, and the fields come from the schema."""

import pytest

from cmopt.editor.changes import Change
from cmopt.editor.check import check
from cmopt.editor.document import Document
from cmopt.editor.form import form
from cmopt.editor.sketch import sketch_of
from cmopt.editor.workspace import Workspace
from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem
from cmopt.problem.point import Tolerance
from cmopt.problem.presets import PRESETS
from cmopt.problem.process import PROCESSES
from cmopt.problem.schema import Problem
from cmopt.problem.template import EXAMPLES

JOB = (EXAMPLES / "jobs" / "gripper.toml").read_bytes()


@pytest.mark.parametrize(
    ("key", "value", "level", "place"),
    [
        (("domain", "thickness"), "thick", "error", None),
        (("domain", "cells"), [10**5, 10**5], "error", None),
        (("material", "poison_ratio"), 0.3, "error", None),
        (("support", 1, "box"), [[200, 0], [300, 0]], "error", ("support", 1)),
        (("region", 0, "keep"), "air", "error", None),
        (("point", 1, "at"), [500, 0], "error", None),
        (("point", 1, "at"), [70, 5], "error", ("point", 1)),
        (("point", 1, "y"), "a +", "error", None),
        (("point", 1, "name"), 'a "point": x', "error", ("load_case", 0, "forces")),
        (("motion", "range"), [1, 1], "error", None),
        (("drive", "by"), "jaw.x", "error", None),
        (("units",), "furlong", "error", None),
        (("drive", "max_force"), 1, "warning", None),
        (("requirements", "path_tolerance"), 1e-5, "warning", None),
        (("material", "yield_strength"), 1, "warning", ("motion", "range")),
    ],
)
def test_a_message_is_placed_at_its_key(tmp_path, key, value, level, place):
    path = tmp_path / "job.toml"
    path.write_bytes(Document(path, JOB).with_changes([Change("set", key, value)]))
    first = check(Workspace(tmp_path), Document(path, path.read_bytes()))["messages"][0]
    assert (first["level"], first["key"]) == (level, place or key)
    assert str(tmp_path) not in first["text"] and first["text"].lower().endswith(first["brief"].lower())


@pytest.mark.parametrize(
    ("job", "key", "value", "place"),
    [
        ("grating_mount", ("gravity",), "down", None),
        ("grating_mount", ("point", 1, "carried_by"), "face", None),
        ("grating_mount", ("point", 1, "pad"), 3, ("point", 1, "carried_by")),
        ("grating_mount", ("point", 1, "mass"), -1, None),
        ("grating_mount", ("point", 1, "angle"), "a +", None),
        ("grating_mount", ("point", 1, "tolerance", "z"), 0, None),
        ("grating_mount", ("motion", "range"), [-1, 1], ("drive", "coupling")),
        ("grating_mount", ("drive", "misalignment"), 0.1, None),
        ("grating_mount", ("drive", "max_moment"), 10, None),
        ("servo_slider", ("drive", "friction"), 0.1, None),
        ("servo_slider", ("load_case", 0, "range"), [8, 9], None),
        ("servo_slider", ("point", 1, "y"), "20 * a", ("requirements", "stay_inside")),
        ("parallel_gripper", ("workpiece", 0, "from"), 9, None),
        ("parallel_gripper", ("workpiece", 0, "blocks"), ["rod.x"], None),
        ("parallel_gripper", ("workpiece", 0, "max_force"), 1, ("workpiece", 0, "min_force")),
    ],
)
def test_a_contradiction_in_the_machine_is_placed_at_its_key(tmp_path, job, key, value, place):
    path, contents = tmp_path / "job.toml", (EXAMPLES / "jobs" / f"{job}.toml").read_bytes()
    path.write_bytes(Document(path, contents).with_changes([Change("set", key, value)]))
    first = check(Workspace(tmp_path), Document(path, path.read_bytes()))["messages"][0]
    assert (first["level"], first["key"]) == ("error", place or key)


def test_every_key_of_the_schema_has_a_field():
    fields = {f"{name}.{it['name']}".lstrip("."): it for name, its in form().items() for it in its}
    sections = {name: section for name, section in Problem.file_keys().items() if section}
    sections["point.tolerance"] = Tolerance
    keys = {f"{name}.{key}" for name, section in sections.items() for key in section.file_keys()}
    assert set(fields) >= keys | (Problem.file_keys().keys() - sections.keys())
    assert fields["material.preset"]["choices"] == list(PRESETS)
    assert fields["process"]["choices"] == list(PROCESSES)
    assert fields["region.keep"]["choices"] == ["solid", "void"]
    kinds = [fields[key]["kind"] for key in ("domain.size", "point.x", "point.pad", "motion.smooth")]
    assert kinds == ["pair", "formula", "value", "switch"]
    assert fields["optimization.volume"]["default"] == 0.3


@pytest.mark.parametrize("example", ["jobs/feeder", "inverter_b2"])
def test_the_preview_is_the_motion_that_a_run_reads_even_with_no_support_yet(example):
    path = EXAMPLES / f"{example}.toml"
    setup, data = discretise(load_problem(path)), Document(path, path.read_bytes()).data()
    paths = sketch_of(Workspace(EXAMPLES), path, {key: data[key] for key in ("point", "motion")})["paths"]
    curves = [rows[0] for point in paths["points"] for rows in point if rows]
    assert (paths["a"][0], paths["a"][-1]) == setup.range
    for a, *shown in zip(paths["a"], *curves, strict=True):
        assert shown == pytest.approx(setup.motion.displacement(a))
