"""Each requirement's value on a made-up response, against a hand calculation."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.job.constraints import columns_of
from cmopt.job.response import Response
from cmopt.job.states import plan_for

SIZES = st.floats(0.01, 10) | st.floats(-10, -0.01)
few = settings(max_examples=8)


class Made:
    """The response of a perfect part without forces, for a test to spoil."""

    def __init__(self, job):
        self.job, self.plan = job, plan_for(job.setup, 4, 2)
        count = len(self.plan)
        self.response = Response(
            self.plan,
            self.plan.desired.copy(),
            np.zeros((count, len(job.constraints))),
            stress=np.zeros(count),
            buckling=np.full(count, np.inf),
        )

    def _number(self, label):
        return [it.label for it in self.job.setup.directions].index(label)

    def move(self, label, error, states=slice(None)):
        self.response.displacement[states, self._number(label)] += error

    def push(self, label, force, states=slice(None)):
        self.response.force[states, columns_of(self.job.setup)[self._number(label)]] = force

    def __getitem__(self, name):
        return next(it for it in self.job.requirements if it.name == name).value(self.response)


@few
@given(SIZES, SIZES, SIZES)
def test_the_path_error_is_a_length_that_leaves_out_angles_and_imposed_directions(shipped_job, x, y, angle):
    made = Made(shipped_job("servo_slider"))
    for label, error in (("slide.x", x), ("slide.y", y), ("slide.angle", angle), ("horn.y", 5)):
        made.move(label, error, made.plan.on_path)
    assert made["path_tolerance"] == pytest.approx(np.hypot(x, y)) and made["load_tolerance"] == 0
    assert made["tolerance:slide.angle"] == pytest.approx(abs(angle))


@few
@given(SIZES)
def test_a_points_tolerance_holds_under_load_and_on_a_workpiece_and_the_paths_does_not(shipped_job, error):
    for name, label in (("servo_slider", "slide.y"), ("parallel_gripper", "upper.angle")):
        made = Made(shipped_job(name))
        made.move(label, error, ~made.plan.on_path)
        assert made[f"tolerance:{label}"] == pytest.approx(abs(error)) and made["path_tolerance"] == 0


@few
@given(SIZES, SIZES)
def test_the_force_of_a_rigid_actuator_is_the_resultant_without_its_moment(shipped_job, along, across):
    made = Made(shipped_job("piezo_stage"))
    for label, force in (("stack.x", along), ("stack.y", across), ("stack.angle", 100)):
        made.push(label, force)
    assert (made["max_force"], made["max_side_force"]) == pytest.approx(
        (np.hypot(along, across), abs(across))
    )


def test_a_shaft_gives_a_moment_and_its_bearings_take_the_side_force(shipped_job):
    shaft = "point.horn={name = 'horn', at = [12, 45], angle = '57.3 * a', hole = 2}"
    made = Made(shipped_job("servo_slider", shaft, "drive={by = 'horn.angle', coupling = 'rigid'}"))
    for label, force in (("horn.angle", -70), ("horn.x", 3), ("horn.y", 4)):
        made.push(label, force)
    assert (made["max_moment"], made["max_side_force"]) == (70, 5)
    assert "max_force" not in [it.name for it in made.job.requirements]


@few
@given(st.floats(0, 3))
def test_lift_off_is_the_pull_over_the_parts_stiffness(shipped_job, pull):
    made = Made(shipped_job("grating_mount"))
    travel = made.plan.desired[:, made.job.spec.driven[0]]
    made.push("table.x", 20 * travel)
    made.push("table.x", -pull, ~made.plan.moved)
    assert made["lift_off"] == pytest.approx(pull / 20)
    assert made["max_side_force"] == pytest.approx(0.15 * 20 * travel.max())


@few
@given(SIZES, SIZES)
def test_the_grip_is_what_presses_on_the_workpiece_at_the_end_of_the_stroke(shipped_job, upper, lower):
    made = Made(shipped_job("parallel_gripper", "workpiece.tube.max_force=9"))
    at_the_end = ~made.plan.on_path & (made.plan.a == 4.5)
    made.push("upper.y", upper, at_the_end)
    made.push("lower.y", -lower, at_the_end)
    assert made["min_force:tube"] == pytest.approx(min(upper, lower))
    assert made["max_force:tube"] == pytest.approx(max(abs(upper), abs(lower)))


def test_a_force_curve_holds_with_friction_and_only_within_its_range(shipped_job):
    made = Made(shipped_job("clamp"))
    made.push("shoe.x", 6, made.plan.a >= 3)
    assert made["force_tolerance"] == 0
    made.push("shoe.x", 6.5, made.plan.in_other_cases)
    assert made["force_tolerance"] == 0.5
