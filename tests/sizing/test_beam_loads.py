"""The beam model's loads and constraints, against closed forms and against finite elements.

The cantilever has L = 100, a width of 1, a thickness of 12 and EI = 1000.
"""

import numpy as np
import pytest

from cmopt.job.states import plan_for
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.calibration import Calibration
from cmopt.sizing.objective import Objective
from cmopt.sizing.optimiser import Candidate, improve
from cmopt.sizing.random_layouts import random_layout
from cmopt.sizing.trial import Trial
from cmopt.sizing.tuning import TUNING

LEAF = ((0, 50), (100, 50), 1.0)
GRAVITY = 9806.65
SHORT = "motion.range=[0, 0.1]"


@pytest.fixture
def analysed(job_domain, straight_layout, cantilever):
    def analyse(*overrides, member=LEAF, at_rest=False):
        domain = job_domain(cantilever, SHORT, "material.density=1000", *overrides)
        plan = plan_for(domain.setup, 2, 1)
        model = BeamModel(
            domain, straight_layout(domain, member), plan, 13, at_rest=at_rest, out_of_plane=True
        )
        return model.analyse(model.variables.start)

    return analyse


def tip(keys, others=""):
    return f'point=[{{name = "tip", at = [100, 50], x = "0", y = "a", {keys}}}{others}]'


def test_a_drive_that_props_the_tip_bears_the_payload_and_the_lumped_weight(analysed):
    found = analysed("gravity=-y", tip("mass = 0.001"))
    assert found.force[0, 0] == pytest.approx((1e-6 + 1200e-9 / 2) * GRAVITY, rel=1e-3)


def test_a_moment_at_a_propped_tip_turns_it_and_loads_the_prop(analysed):
    found = analysed('load_case=[{name = "twist", forces = {tip.moment = 0.1}}]')
    assert found.displacement[3, 2] == pytest.approx(np.degrees(0.1 * 100 / 4000), rel=0.01)
    assert found.force[3, 0] == pytest.approx(-1.5 * 0.1 / 100, rel=0.01)


def test_a_shaft_bends_the_leaf_into_an_arc(analysed):
    point = 'point=[{name = "tip", at = [100, 50], y = "a", angle = "a"}]'
    found = analysed(point, "drive.by=tip.angle", "motion.range=[0, 90]")
    assert found.force[-1, 0] == pytest.approx(1000 * np.pi / 2 / 97, rel=0.01)  # the ring takes 3
    assert found.displacement[2, 0] == pytest.approx(2 * 97 / np.pi + 3, rel=0.01)


def test_a_carried_point_swings_with_its_carrier(analysed):
    carried = ', {name = "far", at = [130, 70], carried_by = "tip", y = "a"}'
    found = analysed(tip("mass = 1", carried), "motion.range=[0, 30]")
    (_, y, far_y, angle), arm = found.displacement[2, :4], 30 + 20j
    assert far_y == pytest.approx(y + (arm * np.exp(1j * np.radians(angle)) - arm).imag)


def test_a_workpiece_on_an_arm_takes_the_force_of_a_propped_overhang(analysed):
    carried = ', {name = "far", at = [150, 50], carried_by = "tip", y = "1.75 * a"}'
    found = analysed(tip("mass = 1", carried), 'workpiece=[{name = "stop", blocks = ["far.y"], from = 0.05}]')
    # With the tip's y imposed, its angle has the stiffness 4 EI / L, and the arm holds back 1.75 × 0.05.
    assert found.force[found.plan.case == 0][-1, 1] == pytest.approx(-40 * 1.75 * 0.05 / 50**2, rel=0.01)


def test_a_payload_along_z_sags_as_a_cantilever_does(analysed):
    found = analysed("gravity=-z", "material.density=25", tip("mass = 0.1, tolerance = {z = 1}"))
    assert found.along_z[0, 0] == pytest.approx(-1e-4 * GRAVITY * 100**3 / (3 * 1000 * 12**3 / 12), rel=0.02)


def test_a_payload_sets_the_frequency_out_of_the_plane(analysed):
    found = analysed("requirements.frequency=1", tip("mass = 1"), at_rest=True)
    assert found.frequencies.min() == pytest.approx(np.sqrt(0.432 / 1e-3) / (2 * np.pi), rel=0.01)


def test_a_strut_buckles_out_of_its_plane_at_eulers_load(analysed):
    euler = np.pi**2 * (1000 * 0.5**3 / 12) / (4 * 100**2)
    found = analysed("domain.thickness=0.5", f'load_case=[{{name = "push", forces = {{tip.x = {-euler}}}}}]')
    assert found.out_of_plane_buckling == pytest.approx(1, rel=0.01)


def test_a_deep_cantilever_tips_over_at_prandtls_load(analysed):
    bending, torsion = 1000 * 5 * 0.2**3 / 12, 1000 / 2.6 * 5 * 0.2**3 / 3 * (1 - 0.63 * 0.2 / 5)
    found = analysed("domain.thickness=0.2", "motion.range=[0, 0.25]", member=(*LEAF[:2], 5.0))
    critical = 4.013 * np.sqrt(bending * torsion) / 100**2
    assert found.out_of_plane_buckling * found.force[2, 0] == pytest.approx(critical, rel=0.03)


EASY_HALF = (
    "drive.max_side_force=50",
    "point.jaw.tolerance={angle = 20}",
    "point.tip.tolerance={z = 5}",
    "requirements.path_tolerance=1",
    "workpiece.rod.min_force=0.1",
)
EASY = {
    "tool_tip": (
        "domain.thickness=4",
        "drive={by = 'in.x', coupling = 'contact'}",
        "point.arm.tolerance={z = 5}",
        "point.tip.tolerance={z = 5}",
        "requirements={load_tolerance = 0.5, path_tolerance = 0.5}",
        "workpiece.stop.max_force=50",
    ),
    "shaft": ("drive.max_moment=100", "requirements.path_tolerance=0.2"),
    "half_on_a_contact": EASY_HALF,
    "half_on_a_pin": EASY_HALF,
}
"""With the files' own limits, the sizing crowds members until they are no longer beams."""
SLOW = ("tool_tip", "half_on_a_contact")


def worst_error(objective, layout):
    """The beam model's error in what the other cases add to the nominal one, as a share of that.

    On a workpiece, it is the change from where that is met. Before, the two models' own paths differ.
    """
    model = BeamModel(objective.domain, layout, objective.plan, objective.fidelity.hinges)
    plane, errors = Trial.of(objective, layout, Calibration()).verdict.nominal.plane, []
    for beams, found in zip(model.analyse(model.variables.start).halves, plane, strict=True):
        plan, states = found.plan, found.plan.in_other_cases
        is_gripping = plan.where(lambda case: case.workpiece is not None)
        states = states[is_gripping[states] == is_gripping[plan.source[states, 0]]]
        before = plan.source[states, 0]
        for ours, theirs in ((beams.displacement, found.displacement), (beams.force, found.force)):
            expected = theirs[states] - theirs[before]
            errors.append(np.linalg.norm(ours[states] - ours[before] - expected) / np.linalg.norm(expected))
    return max(errors)


@pytest.mark.parametrize(
    "job", [pytest.param(job, marks=pytest.mark.slow) if job in SLOW else job for job in EASY]
)
def test_random_layouts_respond_to_each_case_as_by_finite_elements(job_domain, job):
    """A misaligned pin strains the short members beside it, where the rigid joints err by up to 55 %.

    The two layouts of the tool tip have 14 members each, and err by 19 and 46 %.
    """
    domain = job_domain(job, *EASY[job])
    screening, objective = Objective(domain, TUNING.screening), Objective(domain, TUNING.draft)
    layouts = (random_layout(domain, np.random.default_rng(seed)) for seed in range(30))
    screened = sorted((improve(screening, Candidate(it), 25) for it in layouts), key=lambda it: it.cost)
    for candidate in sorted((improve(objective, it, 40) for it in screened[:4]), key=lambda it: it.cost)[:2]:
        assert worst_error(objective, candidate.layout) < {"half_on_a_pin": 0.7, "tool_tip": 0.5}.get(
            job, 0.35
        )


def test_slender_members_sway_on_a_misaligned_pin_as_by_finite_elements(job_domain, straight_layout):
    points = (
        'point=[{name = "in", at = [4, 0], x = "a"}, {name = "jaw", at = [62, 12], y = "-a", mass = 0.01}]'
    )
    domain = job_domain("half_on_a_pin", points)
    members = [((4, 0), (35, 14), 1.5), ((0, 30), (35, 14), 1.5), ((35, 14), (62, 12), 1.5)]
    assert worst_error(Objective(domain, TUNING.draft), straight_layout(domain, *members)) < 0.1
