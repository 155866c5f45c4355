"""Weight, payloads, angles, couplings and workpieces against closed forms. The leaf has L = 40, EI = 1000."""

import numpy as np
import pytest
import shapely

from cmopt.job.states import UNLOADED, plan_for
from cmopt.verification.checks import Status
from cmopt.verification.meshed_piece import Condition
from cmopt.verification.verify import verify

L, EI, G, DENSITY = 40.0, 1000.0, 9806.65, 1.2e-9
WEIGHT = DENSITY * G * 12
"""Of a unit length."""
JOB = """
domain = { thickness = 12.0 }
material = { youngs_modulus = 1000.0, poisson_ratio = 0.0, yield_strength = 100.0, density = 1200.0 }
support = [{ box = [[0, -5], [0, 5]] }]
point = [{ name = "tip", at = [40, 0], y = "a" }]
motion = { range = [0.0, 0.3] }
drive = { by = "tip.y", force = "1000" }
optimization = { min_thickness = 0.3 }
"""
"""Its force curve only makes it a job, as it has no output."""
LEAF = shapely.box(0, -0.5, 40.5, 0.5)
LOOSE = ('point=[{name = "tip", at = [40, 0], x = "a"}]', "drive.by=tip.x", "drive.stiffness=1e-6")
"""A drive along the leaf that is too soft to hold it."""


class Solved:
    """The figures of a coarse verification, by the names of the job's directions."""

    def __init__(self, job, verdict):
        assert verdict.failure is None
        self.job, self.verdict, self.response = job, verdict, verdict.nominal.responses[0]
        self.plan, self.labels = self.response.plan, [it.label for it in job.setup.directions]
        self.end = self.state("")

    def state(self, words):
        """The one at the end of the stroke in the case that has these words, or else in the nominal case."""
        is_wanted = self.plan.where(lambda case: words in str(case)) if words else self.plan.case == UNLOADED
        return np.flatnonzero(is_wanted & (self.plan.a == self.plan.a.max()))[-1]

    def moves(self, label):
        return self.response.displacement[:, self.labels.index(label)]

    def force(self, label):
        return self.response.force[:, [self.labels[it.direction] for it in self.job.constraints].index(label)]


@pytest.fixture
def solved(drawn_job):
    def run(*overrides, outline=LEAF, solid=False, final=False):
        job = drawn_job(JOB, outline, *overrides)
        plan = None if final else plan_for(job.setup, 3, 1)
        return Solved(job, verify(job, outline, in_three_dimensions=solid, coarse_plan=plan))

    return run


def carried(arm, keys=""):
    return f'{{name = "tool", at = [{L + arm}, 0], carried_by = "tip"{keys}}}'


def test_a_cantilever_sags_under_its_own_weight_and_a_tip_mass(solved):
    alone, loaded = (solved(*LOOSE, 'gravity="-y"', *more) for more in ((), ["point.tip.mass=2e-4"]))
    reach = L + 0.5
    own = WEIGHT * L**2 * (6 * reach**2 - 4 * reach * L + L**2) / (24 * EI)
    assert alone.moves("tip.y")[0] == pytest.approx(-own, rel=0.003)
    assert alone.moves("tip.angle")[0] == pytest.approx(-np.degrees(WEIGHT * reach**3 / 6 / EI), rel=0.003)
    assert loaded.moves("tip.y")[0] == pytest.approx(-own - 2e-7 * G * L**3 / (3 * EI), rel=0.003)


def test_a_part_too_stiff_to_have_any_energy_under_its_weight_is_solved(solved):
    found = solved(*LOOSE, 'gravity="-y"', "material.youngs_modulus=1e8", "material.yield_strength=1e5")
    assert found.moves("tip.y")[0] == pytest.approx(-WEIGHT * 40.33**4 / (8 * 1e8), rel=0.01)


def test_an_end_moment_bends_a_leaf_into_an_arc_and_a_carried_point_turns_with_it(solved):
    points = f'point=[{{name = "tip", at = [40, 0], x = "a"}}, {carried(25, ", angle = 'a'")}]'
    found = solved(*LOOSE, points, 'load_case=[{name = "turn", forces = {tip.moment = 25.0}}]')
    tip, tool = (found.moves(f"{it}.x") + 1j * found.moves(f"{it}.y") for it in ("tip", "tool"))
    state, angle = found.state("turn"), 25.0 * L / EI
    assert np.radians(found.moves("tool.angle")[state]) == pytest.approx(angle, rel=0.005)
    assert tip[state] == pytest.approx(L * (np.exp(1j * angle) - 1) / (1j * angle) - L, rel=0.003)
    assert (tool - tip)[state] == pytest.approx(25 * (np.exp(1j * angle) - 1), rel=0.005)


@pytest.mark.parametrize("stiffness", [None, 0.5])
def test_a_shaft_takes_the_moment_of_its_angle_and_its_stiffness_is_per_degree(solved, stiffness):
    shaft = (
        'point=[{name = "tip", at = [40, 0], angle = "a"}]',
        "drive.by=tip.angle",
        "motion.range=[0, 40]",
    )
    found = solved(*shaft, *[f"drive.stiffness={stiffness}"] * bool(stiffness))
    moment = 40 / (np.degrees(L / EI) + 1 / (stiffness or np.inf))
    assert found.force("tip.angle")[found.end] == pytest.approx(moment, rel=0.005)


@pytest.mark.parametrize("arm", [20.0, -15.0])
def test_a_push_on_an_arm_lowers_the_buckling_load_and_a_pull_on_one_raises_it(solved, arm):
    """A column with a rigid arm of length e at its top buckles where kL tan kL = L / e."""
    points = f'point=[{{name = "tip", at = [40, 0], x = "a"}}, {carried(arm)}]'
    found = solved(*LOOSE, points, 'load_case=[{name = "push", forces = {tool.x = -0.9}}]')
    kl = np.linspace(0.1, 3.1, 3001)
    critical = kl[np.abs(kl * np.sin(kl) * arm - L * np.cos(kl)).argmin()] ** 2 * EI / L**2
    assert np.nanmin(found.response.buckling) == pytest.approx(critical / 0.9, rel=0.02)


def test_a_driven_point_on_an_arm_takes_the_force_of_its_longer_lever(solved):
    found = solved(f'point=[{{name = "tip", at = [40, 0]}}, {carried(20, ", y = 'a'")}]', "drive.by=tool.y")
    assert found.force("tool.y")[found.end] == pytest.approx(0.3 * 3 * EI / (60**3 - 20**3), rel=0.005)


def test_friction_is_its_coefficient_times_the_push_to_either_side(solved):
    push = ('point=[{name = "tip", at = [40, 0], x = "-a"}]', "drive.by=tip.x", "motion.range=[0, 0.003]")
    found = solved(*push, "drive.coupling=contact", "drive.friction=0.02")
    for way, sign in (("+y", 1), ("-y", -1)):
        state = found.state(f"along {way}")
        force = found.force("tip.x")[state]
        kl = L * np.sqrt(force / EI)
        assert found.moves("tip.y")[state] == pytest.approx(sign * 0.02 * L * (np.tan(kl) / kl - 1), rel=0.01)
        assert force < 0.9 * found.force("tip.x")[found.end]


@pytest.mark.parametrize(("coupling", "stiffness", "eulers"), [("pinned", 3, 2.046), ("rigid", 12, 4.0)])
def test_a_misaligned_coupling_has_a_beams_side_force_and_holds_it_in_buckling(
    solved, coupling, stiffness, eulers
):
    push = ('point=[{name = "tip", at = [40, 0], x = "-a"}]', "drive.by=tip.x", "motion.range=[0, 0.03]")
    found = solved(*push, f"drive.coupling={coupling}", "drive.misalignment=0.01")
    at_rest = found.plan.where(lambda case: "+y" in str(case)) & ~found.plan.moved
    assert found.force("tip.y")[at_rest] == pytest.approx(0.01 * stiffness * EI / L**3, rel=0.01)
    critical = np.nanmin(found.response.buckling) * found.force("tip.x")[found.end]
    assert critical == pytest.approx(eulers * np.pi**2 * EI / L**2, rel=0.02)


def test_a_workpiece_is_gripped_only_from_where_it_is_met(verified):
    points = 'point=[{name = "middle", at = [20, 0], y = "a"}, {name = "tip", at = [40, 0], y = "2.5 * a"}]'
    work = 'workpiece=[{name = "pin", blocks = ["tip.y"], from = 0.2, min_force = 0.1}]'
    pull = 'load_case=[{name = "pull", forces = {tip.y = 0.01}, range = [0.05, 0.15]}]'
    found = verified(JOB, LEAF, points, 'drive={by = "middle.y"}', work, pull)
    # With the middle held, the tip's compliance is 7 L³ / 96 EI.
    compliance, response = 7 * L**3 / (96 * EI), found.verdict.nominal.response
    assert found["min_force:pin"] == pytest.approx(0.25 / compliance, rel=0.01)
    assert found["load_tolerance"] == pytest.approx(0.01 * compliance, rel=0.02)
    assert not response.force[response.plan.where(lambda case: case.workpiece is None), 1].any()
    (said,) = found.verdict.faults
    assert 'at a = 0.3 on the workpiece "pin"' in said and 'workpiece "pin".min_force' in said


FORK = shapely.box(0, -6, 43, 6) - shapely.box(-1, -5, 37, 5)
HALF = 'support=[{box = [[0, 4], [0, 7]]}, {box = [[0, 0], [44, 0]], fix = ["y"]}]', "domain.size=[44, 8]"
WHOLE = ("support=[{box = [[0, 4], [0, 7]]}, {box = [[0, -7], [0, -4]]}]",)
PUSHED = ('point=[{name = "tip", at = [40, 0], x = "-a"}]', "drive.by=tip.x", "motion.range=[0, 0.002]")


@pytest.mark.parametrize("asymmetry", ['gravity="-y"', "drive.friction=0.01"])
def test_a_half_model_is_solved_whole_under_loads_across_its_line(solved, asymmetry):
    shared = (*PUSHED, "drive.coupling=contact", "drive.friction=0", asymmetry)
    half, whole = (solved(*own, *shared, outline=FORK) for own in (HALF, WHOLE))
    assert len(half.verdict.nominal.responses) == 2 and not half.verdict.piece.mirrors
    assert not any("not symmetric" in words for words in half.verdict.warnings)
    assert half.moves("tip.y") == pytest.approx(whole.moves("tip.y"), rel=0.01, abs=1e-5)
    assert 2 * half.force("tip.x") == pytest.approx(whole.force("tip.x"), rel=0.01, abs=1e-4)
    assert abs(half.moves("tip.y")).max() > 0.01


def test_a_free_rod_lets_a_half_models_strut_buckle_off_its_line(verified):
    half = 'support=[{box = [[0, 0], [0, 8]]}, {box = [[0, 0], [44, 0]], fix = ["y"]}]', "domain.size=[44, 8]"
    strut = JOB, LEAF, *half, *PUSHED, "motion.range=[0, 0.01]"
    free = verified(*strut)
    pinned = verified(*strut, "drive.coupling=pinned", "drive.misalignment=0")
    # Euler's load with one end clamped and one free. The force that is found is that of one half.
    euler = np.pi**2 * EI / (2 * L) ** 2
    assert free.verdict.piece.mirrors and "buckling_factor" in free.unmet
    assert free["buckling_factor"] == pytest.approx(euler / (2 * free["max_force"]), rel=0.03)
    assert pinned.checks["buckling_factor"].met


def test_a_half_models_unasked_sag_is_that_of_the_whole_part_with_gravity(verified, solved):
    shared = (*PUSHED, "drive.coupling=contact", "drive.friction=0")
    half = verified(JOB, FORK, *HALF, *shared, "point.tip.mass=0.001")
    whole = solved(*WHOLE, *shared, "point.tip.mass=0.002", 'gravity="-y"', outline=FORK)
    assert len(half.verdict.piece.mirrors) == 1
    assert half.verdict.unasked.sag["y"][0, 1] == pytest.approx(abs(whole.moves("tip.y")).max(), rel=0.02)
    assert half.verdict.unasked.swept_bounds == pytest.approx((0, -6, 43, 6), abs=1e-3)


def test_two_pinned_drives_hold_their_points_across_their_axes(solved):
    points = (
        'point=[{name = "middle", at = [20, 0], y = "a"}, {name = "tip", at = [40, 0], y = "b", angle = "0"}]'
    )
    motion = "motion={range = [0, 0.001], range_b = [0, 0.002]}"
    found = solved(
        points, motion, 'drive={by = ["middle.y", "tip.y"], coupling = "pinned", misalignment = 0.001}'
    )
    state = found.state('"middle" off along -x, with the actuator at "tip" off along +x')
    assert found.force("tip.x")[state] == pytest.approx(0.002 * 12_000 / 20, rel=0.02)
    assert found.force("middle.x")[state] == pytest.approx(-0.003 * 12_000 / 20, rel=0.02)


def test_what_a_job_does_not_ask_is_reported_and_warned_of(verified):
    points = 'point=[{name = "middle", at = [20, 0], y = "a"}, {name = "tip", at = [40, 0], y = "2.5 * a"}]'
    asked = ('drive={by = "middle.y"}', "motion.range=[0, 1]", "requirements.path_tolerance=0.005")
    found = verified(JOB, LEAF, points, *asked, "point.tip.pad=1.0")
    unasked, warnings = found.verdict.unasked, " ".join(found.verdict.warnings)
    assert unasked.drift["middle"] == pytest.approx(0.6 / 20, rel=0.02)
    assert unasked.tilt["tip"] == pytest.approx(np.degrees(1.5 / 20), rel=0.01)
    assert unasked.yield_stroke == pytest.approx(100 / found.stress, rel=0.03) and "z" not in unasked.sag
    assert all(key in warnings for key in ('gravity = "-y"', "drive.coupling", "point.angle"))


SHEET = ("domain.thickness=2", *LOOSE, "motion.range=[0, 0.001]")
STRIP = shapely.box(0, -2, 40.5, 2)
EI_Z = 1000 * 4 * 2**3 / 12


def test_weight_and_a_force_along_z_bend_a_strip_and_stress_it(solved):
    points = f'point=[{{name = "tip", at = [40, 0], x = "a", pad = [1, 4]}}, {carried(10)}]'
    press = 'load_case=[{name = "press", forces = {tool.z = -0.01}}]'
    found = solved(*SHEET, points, 'gravity="-z"', press, outline=STRIP, solid=True)
    weight, state = DENSITY * G * 8, found.state("press")
    own, pressed = found.response.along_z[found.end], found.response.along_z[state]
    assert own[0] == pytest.approx(-weight * 40.33**4 / (8 * EI_Z), rel=0.01)
    assert (pressed - own)[1] == pytest.approx(-0.01 * (50**3 - 10**3) / (3 * EI_Z), rel=0.01)
    moment = 0.01 * 50 + weight * 40.5**2 / 2
    assert found.response.stress[state] == pytest.approx(6 * moment / (4 * 2**2), rel=0.06)


def test_without_three_dimensions_the_stress_of_a_job_with_loads_along_z_is_not_shown_to_hold(verified):
    found = verified(JOB, LEAF, 'gravity="-z"')
    assert found.checks["safety_factor"].status is Status.NOT_RUN and not found.verdict.works
    assert any("loads act along z" in words for words in found.verdict.faults)


def test_a_payload_on_an_arm_lowers_the_frequencies_and_the_buckling_load_out_of_the_plane(solved):
    points = f'point=[{{name = "tip", at = [40, 0], x = "a", pad = [1, 4]}}, {carried(20, ", mass = 0.05")}]'
    more = ("requirements.frequency=1", 'load_case=[{name = "push", forces = {tool.x = -1.0}}]')
    found = solved(*SHEET, points, *more, outline=STRIP, solid=True, final=True)
    hertz = np.sqrt(3 * EI_Z / (60**3 - 20**3) / 5e-5) / (2 * np.pi)
    assert found.response.frequencies[:2] == pytest.approx([hertz, 2 * hertz], rel=0.015)
    assert not found.response.along_z.any()
    # kL tan kL = L / e = 2
    buckled = found.verdict.modes[Condition()].out_of_plane
    assert buckled.mode.value == pytest.approx(1.0769**2 * EI_Z / L**2, rel=0.02)


def test_a_tolerance_along_z_holds_with_the_edges_in(solved):
    asked = ("point.tip.tolerance={z = 1.0}", "requirements.wall_tolerance=0.05")
    press = 'load_case=[{name = "press", forces = {tip.z = -0.01}}]'
    verdict = solved(*SHEET, *asked, press, "point.tip.pad=[1, 4]", outline=STRIP, solid=True).verdict
    check = next(it for it in verdict.checks if it.name == "tolerance:tip.z")
    assert check.found == pytest.approx(0.01 * L**3 / (3 * EI_Z) * 4 / 3.9, rel=0.01)
    assert check.condition.edge == -0.05


def test_material_in_the_way_of_an_actuator_is_named(verified):
    hook = shapely.union_all(
        [shapely.box(0, 9.5, 41, 10.5), shapely.box(5, 3, 6, 10), shapely.box(5, 3, 43, 4)]
    )
    space = ("domain.size=[44, 20]", "support=[{box = [[0, 5], [0, 15]]}]", "drive.coupling=contact")
    found = verified(JOB, hook, *space, 'point=[{name = "tip", at = [40, 10], y = "a", pad = [2, 1]}]')
    assert any(
        "in the way of an actuator" in words and "from below" in words for words in found.verdict.warnings
    )


def test_a_hand_tool_with_its_weight_across_its_line_rests_on_both_handles(solved):
    points = 'point=[{name = "tip", at = [2, 5.5], y = "-a"}, {name = "grip", at = [40, 5.5], x = "0"}]'
    tool = ('support=[{box = [[0, 0], [44, 0]], fix = ["y"]}]', "domain.size=[44, 8]", points)
    found = solved(*tool, 'gravity="-y"', outline=FORK)
    upper, lower = (side.drive_force[0, 0] for side in found.verdict.nominal.responses)
    assert lower - upper == pytest.approx(DENSITY * G * 12 * FORK.area, rel=0.01)
