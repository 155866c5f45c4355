"""The check in three dimensions, with edge errors and in fatigue, on parts that are known by hand."""

import re
from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.errors import SolverError
from cmopt.part.job.allowance import Allowance
from cmopt.part.job.check import check_any, check_outline
from cmopt.part.job.depth import Vibration, vibration
from cmopt.part.job.edges import offset
from cmopt.part.job.out_of_plane import thickness_that_stands
from cmopt.part.job.shift import Shift
from cmopt.part.job.slab import Slab
from cmopt.part.job.solid import Solid
from cmopt.part.job.verdict import faults, findings_of
from cmopt.sizing.beams import BeamModel, Correction
from cmopt.sizing.objective import Objective
from cmopt.sizing.optimiser import Candidate, improve
from cmopt.sizing.plan import plan_for
from cmopt.sizing.random_layouts import random_layout
from cmopt.sizing.tuning import TUNING
from cmopt.stack import MPI

SMALL = (
    "domain.size=[44, 100]",
    'point=[{name = "tip", at = [40, 50], x = "-0.015 * a^2", y = "a"}]',
    "optimization.min_thickness=0.98",
    "motion.range=[0, 3]",
    "mount=false",
)


def filleted(*boxes):
    return shapely.union_all([shapely.box(*box) for box in boxes]).buffer(1, join_style="mitre").buffer(-1)


LEAF = filleted((0, 47, 1, 53), (0, 49.5, 41, 50.5))


def by_name(site, check):
    return {finding.name: finding for finding in findings_of(site.setup, check.variants)}


def test_a_thin_sheet_does_not_work_and_the_thickness_that_is_advised_does(job_domain, cantilever):
    strip, short = (
        filleted((0, 46, 1, 54), (0, 48, 41, 52)),
        ("motion.range=[0, 0.2]", "material.poisson_ratio=0"),
    )
    site = job_domain(cantilever, *SMALL, *short, "domain.thickness=0.1")
    check = check_any(Objective(site, TUNING.draft), strip, MPI.COMM_SELF)
    found = by_name(site, check)
    prandtl = 4.013 * 1000 * 4 * 0.1**3 / np.sqrt(72) / 39**2
    assert [name for name, it in found.items() if not it.met] == ["out_of_plane_buckling"]
    assert found["out_of_plane_buckling"].found == pytest.approx(prandtl / found["max_force"].found, rel=0.1)

    stands_at = thickness_that_stands(check.modes, MPI.COMM_SELF)
    (said,) = faults(site.setup, list(found.values()), check, False, stands_at)
    site = job_domain(
        cantilever, *SMALL, *short, re.search(r"domain.thickness = [\d.]+\d", said)[0].replace(" ", "")
    )
    thicker = by_name(site, check_any(Objective(site, TUNING.draft), strip, MPI.COMM_SELF))
    assert all(it.met for it in thicker.values()) and thicker["out_of_plane_buckling"].found < 2


def test_the_verdict_rests_on_the_solid_and_not_on_plane_stress(job_domain, cantilever):
    asked = ("requirements.out_of_plane_stiffness=8", "requirements.frequency=300", "material.density=1200")
    site = job_domain(cantilever, *SMALL, *asked, "drive.max_force=0.158")
    check = check_any(Objective(site, TUNING.draft), LEAF, MPI.COMM_SELF)
    found = by_name(site, check)
    assert check.plane.force.max() < 0.158 < found["max_force"].found < check.plane.force.max() / (1 - 0.3**2)
    assert [name for name, it in found.items() if not it.met] == ["max_force", "out_of_plane_stiffness"]
    give = 4 * 39**3 / (1000 * 12**3) + 1.2 * 39 * 2.6 / (1000 * 12)
    assert found["out_of_plane_stiffness"].found == pytest.approx(1 / give, rel=0.06)

    in_plane = check_outline(check.proof.solid, None, MPI.COMM_SELF)
    said = list(faults(site.setup, findings_of(site.setup, in_plane.variants), in_plane, False))
    assert len(said) == 2 and all("leave out --quick" in words for words in said)


def test_a_half_model_has_the_whole_parts_modes_and_stiffness(job_domain, cantilever):
    fork = filleted((0, 0, 1, 9), (0, 4, 30, 6), (20, 0, 23, 6))
    points = 'point=[{name = "stem", at = [21.5, Y], x = "a"}, {name = "tine", at = [29, Z], x = "a"}]'
    shared = (*SMALL, "domain.thickness=2", "drive.by=stem.x", "motion.range=[0, 0.01]")
    rollers = 'support=[{box = [[0, 1], [0, 100]]}, {box = [[2, 0], [44, 0]], fix = ["y"]}]'
    half = job_domain(cantilever, *shared, rollers, points.replace("Y", "0").replace("Z", "5"))
    fork = fork.difference(shapely.box(-1, -1, 5, 1))
    both = shapely.transform(half.space.whole(fork), lambda xy: xy + [0, 50])
    whole = job_domain(cantilever, *shared, points.replace("Y", "50").replace("Z", "55"))
    found = []
    for site, outline in ((half, fork), (whole, both)):
        slab = Slab.of(Solid.of(site, outline), plan_for(site.setup, 2, 1))
        found.append(Vibration.joined([vibration(slab, False)]))
    assert found[0].stiffness == pytest.approx(found[1].stiffness, rel=0.01)
    assert [it.value for it in found[0].modes] == pytest.approx([it.value for it in found[1].modes], rel=0.01)
    assert {mode.opposed for mode in found[0].modes} == {0, 1}


def test_a_part_that_only_a_perfect_cut_saves_is_said_to_miss_with_its_edges_out(job_domain, cantilever):
    plain = check_outline(Solid.of(job_domain(cantilever, *SMALL), LEAF), None, MPI.COMM_SELF)
    thinner, thicker = (it.force.max() / plain.plane.force.max() for it in plain.edge_errors)
    assert (thinner, thicker) == pytest.approx((0.92**3, 1.08**3), rel=0.015)

    strength = f"material.yield_strength={1.5 * 1.05 * plain.plane.stress.max()}"
    site = job_domain(cantilever, *SMALL, strength, "requirements.wall_tolerance=0.06")
    check = check_outline(Solid.of(site, LEAF), None, MPI.COMM_SELF)
    (said,) = faults(site.setup, findings_of(site.setup, check.variants), check, False)
    assert said.startswith("Safety factor") and "with the edges 0.06 out" in said


@pytest.mark.parametrize(("ends", "amplitude", "mean"), [([0, 3], 0.5, 0.5), ([-3, 3], 1, 0)])
def test_fatigue_takes_the_mean_stress_into_account(job_domain, cantilever, ends, amplitude, mean):
    life = ("requirements.cycles=1e6", "material.fatigue_strength=4", "material.tensile_strength=120")
    site = job_domain(cantilever, *SMALL, *life, f"motion.range={ends}")
    found = by_name(site, check_outline(Solid.of(site, LEAF), None, MPI.COMM_SELF))
    peak, fatigue = 100 / found["safety_factor"].found, found["fatigue_safety_factor"]
    assert 1 / fatigue.found == pytest.approx(peak * (amplitude / 4 + mean / 120), rel=0.02)
    assert fatigue.met == bool(mean)


@settings(max_examples=25)
@given(st.floats(-0.2, 0.2).filter(lambda edge: abs(edge) > 1e-3))
def test_an_edge_error_moves_every_edge_but_those_on_a_support_or_a_mirror(job_domain, cantilever, edge):
    rollers = 'support=[{box = [[0, 0], [0, 100]]}, {box = [[0, 0], [110, 0]], fix = ["y"]}]'
    site = job_domain(
        cantilever,
        rollers,
        'point=[{name = "tip", at = [100, 0], x = "a"}]',
        "drive.by=tip.x",
        "drive.force=a",
    )
    outline = shapely.box(0, 0, 101, 5).difference(shapely.box(10, 2, 20, 3))
    expected = shapely.box(0, 0, 101 + edge, 5 + edge).difference(
        shapely.box(10 + edge, 2 + edge, 20 - edge, 3 - edge)
    )
    assert offset(site, outline, edge).symmetric_difference(expected).area < 1e-6


def test_a_narrow_foot_on_a_long_support_keeps_its_part_when_the_edges_go_in(job_domain):
    site, random = job_domain("two_shapes"), np.random.default_rng(0)
    for left, right, top in random.uniform((100, 106, 0), (104, 109, 90), (100, 3)):
        outline = shapely.Polygon([(left, 0), (right, 0), (top, 50), (top, 30)])
        lost = outline.area - offset(site, outline, -0.03).area
        assert lost == pytest.approx(0.03 * (outline.length - (right - left)), rel=0.01)


def test_an_edge_error_that_leaves_nothing_says_so(job_domain):
    with pytest.raises(SolverError, match="nothing is left"):
        offset(job_domain("two_shapes"), shapely.box(1, 0, 2, 30), -0.6)


def test_a_shift_is_exact_for_a_cubic_and_a_load_adds_a_straight_line(job_domain):
    setup = job_domain("guide").setup
    few, many = plan_for(setup, 3, 1), plan_for(setup, 24, 6)

    def change(plan):
        return (plan.a**3 - 5 * plan.a**2 + (plan.case + 1) * (2 + plan.a))[:, None]

    assert Shift(few, change(few)).over(many) == pytest.approx(change(many))


def test_a_mounts_give_grows_with_the_drives_force(job_domain):
    plan = plan_for(job_domain("lift").setup, 5, 1)
    force, from_loads = 7.0 * plan.values, 0.3 * np.isin(np.arange(len(plan)), plan.loaded)[:, None]
    measured = Allowance(give=Shift(plan, 0.01 * force + from_loads)).driven_by(force)
    assert measured.driven_by(1.2 * force).driven_by(1.5 * force).give.change == pytest.approx(
        0.015 * force + from_loads
    )


def test_the_beam_model_gets_half_the_give_though_no_solid_is_probed(job_domain):
    objective = Objective(job_domain("gripper"), TUNING.draft)
    plan, hinges = objective.plan, objective.detail.hinges
    layouts = (random_layout(objective.site, np.random.default_rng(seed)) for seed in range(8))
    frame = min(
        (improve(objective, Candidate(it), 20) for it in layouts if it), key=lambda it: it.cost
    ).layout

    def analysed(correction):
        model = BeamModel(objective.site, frame, plan, hinges, correction)
        return model.analyse(model.variables.start)

    held, unknown = analysed(None), np.where(np.isin(np.arange(len(plan)), plan.probed), np.nan, 1.0)[:, None]
    found = replace(held, displacement=unknown * held.displacement, force=unknown * held.force)
    allowance = Allowance(give=Shift(plan, found.force * [0, 1e-3, 2e-3, 0]))
    bolted = analysed(allowance.corrected(Correction.none(plan, len(frame.ends), hinges), found))
    added = bolted.displacement - held.displacement
    assert len(plan.probed) and np.isfinite(added).all()
    assert added[plan.unloaded] == pytest.approx(held.force[plan.unloaded] * [0, 0.5e-3, 1e-3])
