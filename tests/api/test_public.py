import json
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import cmopt
from cmopt.problem.discretise import discretise

DEMOS = Path(__file__).parents[2] / "demos"


@pytest.fixture(scope="module")
def problem(tiny_problem):
    return cmopt.load_problem(tiny_problem, ["optimization.max_iterations=3"])


@pytest.fixture(scope="module")
def design(problem):
    return cmopt.synthesize(problem)


def test_every_exported_name_exists_and_no_other():
    assert [getattr(cmopt, name).__name__ for name in cmopt.__all__] == cmopt.__all__
    assert not hasattr(cmopt, "Section")


def test_problems_and_designs_need_no_solver(mpi_python, tiny_problem):
    code = "import cmopt, sys; cmopt.load_problem(sys.argv[1]); cmopt.Design; print('mpi4py' in sys.modules)"
    assert mpi_python(1, code, tiny_problem).stdout == "False\n"


def test_a_design_shows_as_its_picture(design):
    assert (design.status, design.iterations) == ("iteration_limit", 3)
    assert design._repr_png_().startswith(b"\x89PNG")


def test_a_design_its_file_and_its_arrays_evaluate_alike(problem, design, tmp_path):
    design.save(tmp_path / "d.npz")
    forms = (design, tmp_path / "d.npz", cmopt.Design(design.centres[::-1], design.density[::-1]))
    found = [cmopt.evaluate(problem, form, quick=True).stationary_points[0].selectivity for form in forms]
    assert found == pytest.approx([found[0]] * 3) and found[0] > 1


def test_arguments_of_the_wrong_kind_are_named(problem, design, tiny_problem):
    with pytest.raises(cmopt.InputError, match="load_problem"):
        cmopt.synthesize(tiny_problem)
    with pytest.raises(cmopt.InputError, match="cmopt.Design"):
        cmopt.evaluate(problem, design.density)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_run_gives_every_rank_the_design_of_synthesize(mpi_python, tiny_problem, design, tmp_path, ranks):
    code = """
import cmopt, os, sys
problem = cmopt.load_problem(sys.argv[1], ["optimization.max_iterations=3"])
cmopt.run(problem, "out", quick=True).design.save(f"{os.getpid()}.npz")
"""
    done = mpi_python(ranks, code, tiny_problem, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    densities = [np.load(path)["density"] for path in tmp_path.glob("*.npz")]
    np.testing.assert_allclose(densities, [design.density] * ranks, atol=1e-4)
    assert json.loads((tmp_path / "out" / "summary.json").read_text())["ranks"] == ranks


@pytest.mark.parametrize(
    "demo, example", [("inverter", "inverter_a2"), ("pivot", "pivot"), ("shape", "shape")]
)
def test_each_demo_sets_up_the_motion_of_the_papers_problem(demo, example):
    setup = discretise(runpy.run_path(str(DEMOS / f"{demo}.py"))["problem"])
    papers = discretise(cmopt.load_problem(Path(cmopt.__file__).parent / "examples" / f"{example}.toml"))
    assert sorted(setup.stationary) == sorted(papers.stationary) and setup.warnings == ()
    assert setup.motion.displacement(1) == pytest.approx(papers.motion.displacement(1))


def test_the_bracket_demo_finds_its_mesh_and_its_table():
    setup = discretise(cmopt.load_problem(DEMOS / "bracket.toml"))
    assert setup.motion.displacement(4) == pytest.approx([4, -0.92]) and setup.warnings == ()


def test_the_gripper_demo_is_the_shipped_job():
    setup = discretise(runpy.run_path(str(DEMOS / "gripper.py"))["problem"])
    shipped = discretise(cmopt.load_problem(Path(cmopt.__file__).parent / "examples/jobs/gripper.toml"))
    assert (
        repr(setup.job) == repr(replace(shipped.job, density_like=None, states_min_gap=False))
        and setup.warnings == ()
    )


def test_a_density_field_is_never_passed_off_as_meeting_a_job(cmopt_command, tiny_problem, design, tmp_path):
    design.save(tmp_path / "d.npz")
    options = ("--set", "drive.by=input.x", "--quick", "--out", tmp_path / "out")
    assert (
        "checks none of the job's"
        in cmopt_command("evaluate", tiny_problem, tmp_path / "d.npz", *options).stdout
    )
    with pytest.raises(cmopt.InputError, match="would not check it against the job's"):
        cmopt.export(tmp_path / "out")
