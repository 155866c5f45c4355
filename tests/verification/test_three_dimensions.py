"""What the thickness adds: stiffness, buckling out of the plane, and modes."""

import re
from importlib.resources import files

import numpy as np
import pytest
import shapely

import cmopt
from cmopt.job.states import plan_for
from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem
from cmopt.verification.increment import Increment
from cmopt.verification.meshed_piece import Condition


def test_a_thin_sheet_does_not_work_and_the_thickness_that_is_advised_does(verified, leaf_job, filleted):
    strip = filleted((0, 46, 1, 54), (0, 48, 41, 52))
    short = ("motion.range=[0, 0.2]", "material.poisson_ratio=0")
    found = verified(leaf_job, strip, *short, "domain.thickness=0.1", in_three_dimensions=True)
    prandtl = 4.013 * 1000 * 4 * 0.1**3 / np.sqrt(72) / 39**2  # 4.013 √(EI GJ) / L²
    assert found.unmet == ["out_of_plane_buckling"]
    assert found["out_of_plane_buckling"] == pytest.approx(prandtl / found["max_force"], rel=0.1)

    (said,) = found.verdict.faults
    advised = re.search(r"domain.thickness = [\d.]+\d", said)[0].replace(" ", "")
    thicker = verified(leaf_job, strip, *short, advised, in_three_dimensions=True)
    assert thicker.verdict.works and thicker["out_of_plane_buckling"] < 2


def test_the_verdict_rests_on_the_solid_and_not_on_plane_stress(verified, leaf_job, leaf):
    asked = ("requirements.out_of_plane_stiffness=8", "requirements.frequency=300", "material.density=1200")
    found = verified(leaf_job, leaf, *asked, "drive.max_force=0.158", in_three_dimensions=True)
    in_plane = found.verdict.nominal.plane[0].force.max()
    assert in_plane < 0.158 < found["max_force"] < in_plane / (1 - 0.3**2)
    assert found.unmet == ["max_force", "out_of_plane_stiffness"]
    bending, shear = 4 * 39**3 / (1000 * 12**3), 1.2 * 39 * 2.6 / (1000 * 12)
    assert found["out_of_plane_stiffness"] == pytest.approx(1 / (bending + shear), rel=0.06)


def test_a_half_model_has_the_whole_parts_modes_and_stiffness(verified, leaf_job, filleted):
    fork = filleted((0, 0, 1, 9), (0, 4, 30, 6), (20, 0, 23, 6)) - shapely.box(-1, -1, 5, 1)
    both = fork | shapely.transform(fork, lambda xy: xy * [1, -1])
    points = 'point=[{name = "stem", at = [21.5, %g], x = "a"}, {name = "tine", at = [29, %g], x = "a"}]'
    shared = ("domain.thickness=2", "drive.by=stem.x", "motion.range=[0, 0.01]", "material.density=1200")
    rollers = 'support=[{box = [[0, 1], [0, 100]]}, {box = [[2, 0], [44, 0]], fix = ["y"]}]'
    half, whole = (
        verified(leaf_job, outline, *shared, *own, in_three_dimensions=True).verdict.modes[Condition()]
        for outline, own in (
            (fork, (rollers, points % (0, 5))),
            (shapely.transform(both, lambda xy: xy + [0, 50]), (points % (50, 55),)),
        )
    )
    assert half.stiffness == pytest.approx(whole.stiffness, rel=0.01)
    assert half.frequencies == pytest.approx(whole.frequencies, rel=0.01)
    assert {mode.opposed for mode in half.vibration} == {0, 1}


def test_an_increment_is_exact_for_a_cubic_and_a_load_adds_a_straight_line():
    setup = discretise(load_problem(files("cmopt") / "examples" / "jobs" / "guide.toml"))
    few, many = plan_for(setup, 3, 1), plan_for(setup, 24, 6)

    def change(plan):
        return (plan.a**3 - 5 * plan.a**2 + (plan.case + 1) * (2 + plan.a))[:, None]

    assert Increment(few, change(few)).over(many) == pytest.approx(change(many))


def test_a_soft_actuator_bears_a_load_at_rest_that_barely_reaches_it(tmp_path):
    (tmp_path / "job.toml").write_text(
        """
        domain = { thickness = 4.0 }
        material = { preset = "PETG" }
        support = [{ box = [[-5, -5], [0, 5]] }]
        point = [{ name = "tip", at = [20, 0], x = "0", y = "a" }]
        motion = { range = [0.0, 0.2] }
        drive = { by = "tip.y", stiffness = 200.0 }
        load_case = [{ name = "pull", forces = { tip.x = 1.0 } }]
        """
    )
    part = cmopt.verify(tmp_path / "job.toml", shapely.box(-5, -1, 22, 1))
    assert part.verdict.failure is None and part.verdict.thickness_effect is not None


@pytest.mark.parametrize("spring", [[], ["drive.stiffness=4.0"]], ids=["rigid", "soft"])
def test_a_load_on_the_driven_direction_goes_into_the_actuator(tmp_path, spring):
    (tmp_path / "job.toml").write_text(
        """
        domain = { thickness = 4.0 }
        material = { youngs_modulus = 2000.0, poisson_ratio = 0.0, yield_strength = 50.0 }
        support = [{ box = [[-5, -5], [0, 5]] }]
        point = [{ name = "tip", at = [20, 0], x = "0", y = "a" }]
        motion = { range = [0.0, 0.2] }
        drive = { by = "tip.y" }
        load_case = [{ name = "press", forces = { tip.y = -1.0 } }]
        """
    )
    part = cmopt.verify(load_problem(tmp_path / "job.toml", spring), shapely.box(-5, -1, 22, 1))
    # The leaf's stiffness is 3 E I / L³ = 2, and a spring of 4 in series takes two thirds of its force.
    expected = (1 + 2 * 0.2) * (2 / 3 if spring else 1)
    assert part.verdict.failure is None
    assert part.verdict.nominal.response.force.max() == pytest.approx(expected, rel=0.02)
