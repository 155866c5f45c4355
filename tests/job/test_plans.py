"""The cases of a job, and the states in which each is solved."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.job.cases import nominal_case, other_cases
from cmopt.job.constraints import Source, columns_of
from cmopt.job.mirror_states import without_images
from cmopt.job.states import UNLOADED, plan_for

LOADS = (
    "load_case=[{name = 'x', forces = {table.x = -1}}, {name = 'y', forces = {table.y = -1}}]",
    "requirements={}",
)
ON_TIPS = ("motion={range = [0, 2], range_b = [0, 2]}", "drive.coupling=contact", *LOADS)
STOP = "workpiece=[{name = 'stop', blocks = 'table.x', from = -1}]"
VARIANTS = [
    ("parallel_gripper", "drive.misalignment=0.05", "load_case=[{name = 'p', forces = {upper.x = 1}}]"),
    ("parallel_gripper", "motion.range=[-2, 1]", "workpiece.tube.from=-0.3"),
    ("servo_slider", "load_case.probe.range=[-0.1, 0.3]"),
    ("screw_lift", "load_case.cable.range=[3.5, 3.5]"),
    ("clamp",),
    ("xy_stage", *ON_TIPS),
    ("xy_stage", "drive.coupling=pinned", "gravity=-z", STOP, *LOADS, "load_case.x.range=[1, 2]"),
]


@settings(max_examples=50)
@given(st.sampled_from(VARIANTS), st.integers(2, 12), st.integers(1, 4))
def test_a_plan_follows_each_case_over_its_range_from_earlier_states(shipped_job, variant, positions, loaded):
    setup = shipped_job(*variant).setup
    plan = plan_for(setup, positions, loaded)
    assert not plan.values[0].any() and plan.case[0] == UNLOADED
    assert (plan.source[1:] < np.arange(1, len(plan))[:, None]).all() and (plan.source >= 0).all()
    for case in plan.cases:
        states = plan.where(lambda it, case=case: it is case)
        assert (plan.a[states].min(), plan.a[states].max()) == (case.range or setup.range)
        if case.workpiece is not None:
            grip = setup.job.workpieces[case.workpiece]
            assert (plan.a[states][0], plan.a[states][-1]) == (grip.start, grip.end)


@settings(max_examples=20)
@given(st.sampled_from(VARIANTS), st.integers(2, 6))
def test_a_workpiece_holds_its_directions_where_they_met_it_and_only_in_its_states(
    shipped_job, variant, positions
):
    job = shipped_job(*variant)
    plan = plan_for(job.setup, positions, 2)
    gripping = plan.where(lambda case: case.workpiece is not None)
    for column, constraint in enumerate(job.constraints):
        is_workpiece = constraint.source is Source.WORKPIECE
        assert (plan.actions.is_engaged[:, column] == (gripping | (not is_workpiece))).all()
        if is_workpiece:
            met = job.setup.motion.displacement(job.spec.workpieces[0].start)[constraint.direction]
            assert plan.actions.imposed[gripping, column] == pytest.approx(met)


def test_cases_are_every_way_of_gravity_by_each_side_by_one_load_or_workpiece(shipped_job):
    setup = shipped_job(*VARIANTS[0]).setup
    cases = other_cases(setup)
    assert len(set(cases)) == len(cases) == 2 * 2 * 3
    assert cases[0].load_case == 0 and sum(case.is_on_path for case in cases) == 4
    assert str(nominal_case(setup)) == "with gravity along -x"


def test_a_job_without_weight_or_coupling_has_only_its_load_cases(shipped_job):
    setup = shipped_job("gripper").setup
    assert [case.load_case for case in other_cases(setup)] == list(range(len(setup.load_cases)))


@pytest.mark.parametrize(("formula", "end"), [("a", 2), ("-a", 2), ("a", -2)])
def test_friction_acts_the_way_that_its_case_says_however_the_contact_pushes(shipped_job, formula, end):
    overrides = (f"point.shoe.x={formula}", f"motion.range=[0, {end}]", "requirements={}")
    job = shipped_job("clamp", "drive={by = 'shoe.x', coupling = 'contact'}", *overrides)
    values = np.array([[end]], dtype=float)
    push_along_x = np.sign(job.setup.motion.displacement(end)[0])
    rubbing = {str(it): it.actions(job.setup, values).friction[0, 0] for it in other_cases(job.setup)}
    assert {words[-2:]: share * push_along_x for words, share in rubbing.items()} == {"+y": 0.15, "-y": -0.15}


def test_two_actuators_on_one_point_lie_off_once(shipped_job):
    points = (
        "point=[{name = 'rod', at = [12, 50], x = 'a', angle = 'b'}, {name = 'tip', at = [60, 60], x = 'a'}]"
    )
    drive = "drive={by = ['rod.x', 'rod.angle'], coupling = 'rigid', misalignment = 0.1}"
    setup = shipped_job("xy_stage", points, drive, "load_case=[]", "requirements={}").setup
    offsets = plan_for(setup, 3, 1).actions.misalignment[:, columns_of(setup)[setup.direction("rod", 1)]]
    assert set(offsets) == {-0.1, 0, 0.1}


def test_a_blocked_tip_stops_the_jaw_that_carries_it(shipped_job):
    points = """point=[{name = 'handle', at = [4, 0], x = 'a'}, {name = 'jaw', at = [70, 20], y = '-a'},
    {name = 'tip', at = [85, 20], carried_by = 'jaw', y = '-a'}]"""
    work = "workpiece=[{name = 'wire', blocks = 'tip.y', from = 1}]"
    setup = shipped_job("gripper", points, work, "load_case=[]", "requirements={}").setup
    plan = plan_for(setup, 3, 2)
    assert plan.desired[~plan.on_path, setup.direction("jaw", 1)] == pytest.approx(-1)


@pytest.mark.parametrize("overrides", [ON_TIPS, ("drive.coupling=pinned", "gravity=-z", *LOADS)])
def test_each_state_that_is_left_out_is_the_mirror_image_of_one_that_is_kept(shipped_job, overrides):
    job = shipped_job("xy_stage", *overrides)
    plan = plan_for(job.setup, 6, 1)
    half = without_images(job, plan)
    images, count = half.images, len(job.setup.directions)
    assert len(half) < 0.75 * len(plan) and (half.source[1:] < np.arange(1, len(half))[:, None]).all()

    def states(values, cases, loads, imposed):
        rows = np.column_stack([values, cases, loads, imposed]).round(9) + 0.0
        return {tuple(row) for row in rows.tolist()}

    def own(it):
        return states(it.values, it.case, it.actions.load, it.actions.imposed)

    mirrored = states(
        half.values @ images.values,
        [images.cases[case] for case in half.case],
        half.actions.load @ images.figures[:count, :count],
        half.actions.imposed @ images.figures[count:, count:],
    )
    assert own(half) | mirrored == own(plan)


@pytest.mark.parametrize("override", ["gravity=-y", "point.west.tolerance.y=0.1"])
def test_no_state_is_left_out_if_the_weight_or_a_limit_is_not_symmetric(shipped_job, override):
    job = shipped_job("xy_stage", override)
    assert without_images(job, plan_for(job.setup, 6, 1)).images is None
