"""The check of an outline, and its verdict, on parts whose figures are known by hand."""

import numpy as np
import pytest
import shapely

from cmopt.part.job.check import check_outline
from cmopt.part.job.clearance import Clearance, narrowest_gap
from cmopt.part.job.solid import Solid
from cmopt.part.job.verdict import faults, findings_of
from cmopt.stack import MPI

SMALL = (
    "domain.size=[44, 100]",
    'point=[{name = "tip", at = [40, 50], x = "-0.015 * a^2", y = "a"}]',
    "optimization.min_thickness=0.98",
)
LEAF = shapely.union_all([shapely.box(0, 47, 1, 53), shapely.box(0, 49.5, 41, 50.5)])


def filleted(shape, radius=1.0):
    return shape.buffer(radius, join_style="mitre").buffer(-radius)


def judged(site, outline, interrupted=False):
    check = check_outline(Solid.of(site, outline), None, MPI.COMM_SELF, refine=not interrupted)
    findings = findings_of(site.setup, check.variants)
    return {finding.name: finding for finding in findings}, list(
        faults(site.setup, findings, check, interrupted)
    )


def test_a_leaf_within_its_limits_has_no_fault_and_a_cantilevers_figures(job_domain, cantilever):
    found, said = judged(
        job_domain(cantilever, *SMALL, "motion.range=[0, 3]", "drive.max_force=0.2"), filleted(LEAF)
    )
    assert said == [] and all(finding.met for finding in found.values())
    assert 9000 / 39**3 < found["max_force"].found < 9000 / 38**3  # clamped at the foot, or at its fillet
    assert found["path_tolerance"].found < 0.01 and abs(found["path_tolerance"].mesh_change) < 1e-3
    assert 1.05 < 100 / found["safety_factor"].found / (1.5 * 1000 * 3 / 39**2) < 1.3
    assert (found["min_thickness"].found, found["buckling_factor"].found) == pytest.approx((1, 5), rel=1e-3)


def test_each_miss_is_named_with_its_amount_and_the_stroke_that_would_do(job_domain, cantilever):
    limits = ("motion.range=[0, 3]", "drive.max_force=0.11", "material.yield_strength=4.0")
    found, said = judged(job_domain(cantilever, *SMALL, *limits), filleted(LEAF))
    assert [name for name, finding in found.items() if not finding.met] == ["max_force", "safety_factor"]
    assert [words.split(":")[0] for words in said] == ["Drive force", "Safety factor"]
    assert f"{found['max_force'].found / 0.11 - 1:.0%} over the 0.11 N" in said[0]
    assert all(words.endswith("from a = 0 to 2: shorten the stroke to that.") for words in said)
    assert judged(job_domain(cantilever, *SMALL, *limits[1:], "motion.range=[0, 2]"), filleted(LEAF))[1] == []


def test_a_strut_that_buckles_under_its_load_does_not_work(job_domain, cantilever):
    load = 'load_case=[{name = "press", forces = {tip.x = -12.0}}]'
    found, said = judged(job_domain(cantilever, *SMALL, "motion.range=[0, 0.01]", load), filleted(LEAF))
    assert found["buckling_factor"].found == pytest.approx(2.046 * np.pi**2 * 1000 / 39**2 / 12, rel=0.03)
    assert not found["buckling_factor"].met and said[0].startswith("Buckling factor")


def test_an_unfinished_part_is_never_said_to_work(job_domain, cantilever):
    found, said = judged(
        job_domain(cantilever, *SMALL, "motion.range=[0, 3]"), filleted(LEAF), interrupted=True
    )
    assert all(finding.met for finding in found.values()) and "interrupted" in said[0]


def test_a_leaf_that_swings_into_a_stop_is_found_to_touch(job_domain, cantilever):
    stop = shapely.union_all([shapely.box(0, 47, 1, 56), shapely.box(0, 53, 41, 56)])
    site = job_domain(cantilever, *SMALL, "motion.range=[0, 3]")
    found, said = judged(site, filleted(LEAF.union(stop)))
    assert found["clearance"].found == 0 and not found["clearance"].met
    assert "from a = 0 to 2.17" in said[0]


def test_clearance_counts_the_ground_and_the_mirror_image(job_domain, cantilever):
    for support, gap in (
        ("{box = [[10, 0], [44, 0]]}", 0.5),
        ('{box = [[0, 0], [44, 0]], fix = ["y"]}', 1.0),
    ):
        site = job_domain(
            cantilever,
            *SMALL,
            f"support=[{{box = [[0, 0], [0, 100]]}}, {support}]",
            "requirements.min_gap=1.5",
            'point=[{name = "tip", at = [40, 5], x = "0", y = "a"}]',
        )
        solid = Solid.of(site, shapely.transform(filleted(LEAF), lambda xy: xy - [0, 45]))
        assert Clearance(solid)(np.outer((solid.nodes[:, 0] - 10).clip(0) / 31, [0, -4]))[0] == pytest.approx(
            gap, rel=0.05
        )


@pytest.mark.parametrize(("radius", "gap"), [(0.0, 0.0), (0.3, 0.6), (0.7, 1.4), (3.0, 2.0)])
def test_the_narrowest_gap_is_the_disc_that_fits_every_notch(job_domain, cantilever, radius, gap):
    site = job_domain(cantilever, "requirements.min_gap=1.0")
    assert narrowest_gap(site, filleted(LEAF, radius) if radius else LEAF) == pytest.approx(
        gap, rel=0.06, abs=0.02
    )


def test_a_shaft_through_the_space_is_in_the_way(job_domain, cantilever):
    shaft = 'region=[{box = [[22, 51.5], [30, 60]], keep = "void"}]'
    found, _ = judged(job_domain(cantilever, *SMALL, "motion.range=[0, 3]", shaft), filleted(LEAF))
    assert found["clearance"].found == 0 and not found["clearance"].met
