"""The set-up of a job for the verification of a drawing."""

import numpy as np
import pytest
import shapely

import cmopt
from cmopt.errors import InputError
from cmopt.problem.discretise import discretise, discretise_for_drawing
from cmopt.problem.load import load_problem
from cmopt.problem.save import fingerprint, problem_files
from cmopt.problem.space import Space, supports_on
from cmopt.problem.template import EXAMPLES
from cmopt.results.design_file import read_density

JOB = """
domain = { thickness = 6.0 }
material = { preset = "PETG" }
support = [{ box = [[-3.3, 1.234], [41.7, 1.234]] }]
point = [{ name = "tip", at = [30.01, 34.02], x = "a" }, { name = "next", at = [30.02, 34.02], y = "0" }]
motion = { range = [0.0, 2.0] }
drive = { by = "tip.x" }
"""
DRAWING = shapely.box(-10, -5, 50, 40)


@pytest.fixture
def job(tmp_path):
    def load(*overrides, text=JOB):
        (tmp_path / "job.toml").write_text(text)
        return load_problem(tmp_path / "job.toml", overrides)

    return load


def test_a_thickness_alone_gets_the_bounding_box_and_exact_places(job):
    setup = discretise_for_drawing(job(), DRAWING)
    space = Space.of(setup)
    assert space.room.equals(DRAWING) and not space.mirrors and not setup.holds
    assert space.ground.equals(shapely.LineString([(-3.3, 1.234), (41.7, 1.234)]))
    assert setup.mesh.nodes[setup.active_nodes].tolist() == [[30.01, 34.02], [30.02, 34.02]]
    assert not setup.job.states_min_thickness and not setup.warnings


def test_such_a_job_is_saved_as_it_is_and_cannot_be_designed(job):
    problem = discretise_for_drawing(job(), DRAWING).problem
    again = job(text=problem_files(problem)["problem.toml"].decode())
    assert fingerprint(again) == fingerprint(problem) and again.domain == cmopt.Domain(thickness=6)
    with pytest.raises(InputError, match="size, outline and mesh.*cmopt verify"):
        discretise(again)


@pytest.mark.parametrize(
    "domain",
    [
        "{thickness = 6}",
        "{size = [50, 40], cells = [5, 4]}",
        "{outline = [[0, 0], [50, 0], [50, 40], [0, 40]]}",
    ],
)
def test_supports_and_regions_between_the_nodes_are_kept(job, domain):
    bolt, pin = "{circle = {centre = [7.31, 7.17], radius = 0.05}}", "{box = [[23.1, 3.3], [23.1, 3.3]]}"
    region = 'region=[{circle = {centre = [13.1, 13.1], radius = 0.01}, keep = "void"}]'
    setup = discretise_for_drawing(job(f"domain={domain}", f"support=[{bolt}, {pin}]", region), DRAWING)
    (held,) = supports_on(setup, DRAWING)
    assert held.shape.area == pytest.approx(np.pi * 0.05**2, rel=1e-3)
    assert held.shape.covers(shapely.Point(23.1, 3.3)) and len(Space.of(setup).room.interiors) == 1


@pytest.mark.parametrize(
    "overrides",
    [
        ["optimization.min_thickness=0.001"],
        ["optimization.min_thickness=40"],
        ["point.tip.hole=8", "point.tip.pad=8.2", "point.next.pad=30"],
        ["optimization.symmetry=require"],
        ["point.tip.at=[70, 34]"],
        ["support=[{box = [[0, -20], [40, -20]]}]"],
    ],
    ids=str,
)
def test_what_concerns_the_search_or_the_verifier_does_not_refuse_a_drawing(job, overrides):
    setup = discretise_for_drawing(job(*overrides), DRAWING)
    assert Space.of(setup).room.equals(DRAWING) and not setup.holds


def test_a_ring_is_not_widened_for_a_drawing(job):
    load = 'load_case=[{name = "pull", forces = {tip.x = 900}}]'
    assert Space.of(discretise_for_drawing(job("point.tip.hole=4", load), DRAWING)).pads[0].size == (8, 8)


def test_a_point_on_a_support_is_still_refused(job):
    with pytest.raises(InputError, match=r"is fixed in x by support\[1\]"):
        discretise_for_drawing(job("point.tip.at=[5.55, 1.234]"), DRAWING)


@pytest.mark.parametrize("name", ["gripper", "pliers", "lens"])
def test_a_full_domain_keeps_its_space_supports_and_symmetry(name):
    problem = load_problem(EXAMPLES / "jobs" / f"{name}.toml")
    designed, drawn = Space.of(discretise(problem)), Space.of(discretise_for_drawing(problem, DRAWING))
    assert drawn.room.equals(designed.room | designed.access) and drawn.mirrors == designed.mirrors
    assert [it.shape for it in drawn.supports] == [it.shape for it in designed.supports]


def test_rollers_on_a_side_of_the_box_are_a_line_of_symmetry(job):
    supports = 'support=[{box = [[-10, 20], [-10, 40]]}, {box = [[-10, -5], [50, -5]], fix = ["y"]}]'
    (line,) = Space.of(discretise_for_drawing(job(supports), DRAWING)).mirrors
    assert (line.axis, line.position) == (1, -5)


def test_a_problem_without_a_drive_is_refused():
    with pytest.raises(InputError, match="drive: is missing, and a drawing is verified against a job"):
        discretise_for_drawing(load_problem(EXAMPLES / "inverter_a2.toml"), DRAWING)


def test_evaluating_a_drawing_points_to_verify(tmp_path):
    with pytest.raises(InputError, match="is a drawing.*cmopt verify"):
        read_density(tmp_path / "part.dxf", None)
