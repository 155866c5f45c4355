"""The scatter of made parts, against a cantilever's closed form and against parts that are solved in full."""

import re
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.job.states import plan_for
from cmopt.stack import MPI
from cmopt.verification.made.edges import FreeEdges
from cmopt.verification.made.first_order import derivatives_of
from cmopt.verification.made.population import Draws, Population
from cmopt.verification.made.sampled import Sampler, scaled_down
from cmopt.verification.made.wording import made_sentence, percentage
from cmopt.verification.verify import verify

BRIDGE = """
domain = { size = [30.0, 40.0], cells = [15, 20], thickness = 5.0 }
material = { youngs_modulus = 1000.0, poisson_ratio = 0.3, yield_strength = 500.0 }
support = [{ box = [[0, 40], [30, 40]] }, { box = [[0, 0], [30, 0]], fix = ["y"] }]
point = [{ name = "rod", at = [10, 0], x = "a" }, { name = "nose", at = [24, 0], x = "a" }]
motion = { range = [0.0, 0.5] }
drive = { by = "rod.x" }
optimization = { min_thickness = 0.98 }
"""


@pytest.fixture(autouse=True)
def only_required_scatter():
    """Replaces the fixture that leaves out the scatter of jobs without a pass rate."""


def force_deviation(tolerance, modulus_tolerance=0.0):
    """Relative, of the leaf: each place counts with the square of its bending moment."""
    along = (np.arange(200) + 0.5) / 200
    weights = 3 * (1 - along) ** 2 / 200
    own = weights @ np.exp(-((39 * (along[:, None] - along) / 9.8) ** 2)) @ weights
    return np.hypot(3 * tolerance / 2 * np.sqrt(2 + own), modulus_tolerance / 2)


def figure(made, name):
    return next(it for it in made.figures if it.name == name)


def coarse(drawn_job, text, outline, *overrides):
    job = drawn_job(text, outline, *overrides)
    plan = plan_for(job.setup, 2, 1)
    whole = verify(job, outline, in_three_dimensions=False, coarse_plan=plan).nominal
    return job, whole, FreeEdges(whole.meshed, job.variation)


def test_without_a_tolerance_the_scatter_is_information_for_a_usual_edge_error(verified, leaf_job, leaf):
    found = verified(leaf_job, leaf)
    made = found.verdict.as_made
    assert found.verdict.works and "pass_rate" not in found.checks and made.is_first_order
    assert made.variation.wall_tolerance == pytest.approx(0.025 * 0.98)
    rise = figure(made, "max_force").percentile_95 / found["max_force"] - 1
    assert rise == pytest.approx(1.645 * force_deviation(0.0245), rel=0.08)
    assert "would meet the job" in made_sentence(found.job, made)


def test_a_missed_rate_names_the_limit_that_is_held_and_the_edges_that_are_needed(verified, leaf_job, leaf):
    drawn = 3 * 1000 * 3 / 39**3
    keys = [f"drive.max_force={1.06 * drawn}", "material.modulus_tolerance=0.02"]
    found = verified(leaf_job, leaf, *keys, "requirements.wall_tolerance=0.03")
    room = 1.06 * drawn / found["max_force"] - 1
    assert found.unmet == ["pass_rate"] and found.verdict.misses_only_its_pass_rate
    assert found["pass_rate"] == pytest.approx(NormalDist(0, force_deviation(0.03, 0.02)).cdf(room), abs=0.02)

    (fault,) = found.verdict.faults
    held, needed = (float(it) for it in re.search(r"max_force = ([\d.]+)\..* = ([\d.]+)\.$", fault).groups())
    assert held / found["max_force"] - 1 == pytest.approx(1.645 * force_deviation(0.03, 0.02), rel=0.08)
    assert 1.645 * force_deviation(needed, 0.02) == pytest.approx(room, rel=0.1)
    better = verified(leaf_job, leaf, *keys, f"requirements.wall_tolerance={needed}").verdict
    assert better.works and any("Drive force" in it and "every edge out" in it for it in better.warnings)

    # The force of a cantilever comes from its root.
    shares = found.verdict.as_made.edge_shares
    assert shares.name == "max_force" and shares.walls[0].at[0] < 10
    assert shares.shares[shares.segments[:, 0, 0] < 20.5].sum() == pytest.approx(1 - 0.5**3, abs=0.06)


def test_a_modulus_tolerance_alone_and_a_stated_rate_are_required(verified, leaf_job, leaf):
    keys = "material.modulus_tolerance=0.2", "requirements.pass_rate=0.6", "drive.max_force=0.166"
    found = verified(leaf_job, leaf, *keys)
    rate = NormalDist(1, 0.1).cdf(0.166 / found["max_force"])
    assert found["pass_rate"] == pytest.approx(rate, abs=0.015) and 0.6 < rate < 0.9 and found.verdict.works
    assert "exact edges and a modulus within ±20%" in made_sentence(found.job, found.verdict.as_made)


def test_the_unequal_halves_of_a_symmetric_part_move_it_off_its_line(verified, filleted):
    outline = filleted((9.5, -40, 10.5, 40), (8, -2, 26, 2), (6, 39, 14, 40), (6, -40, 14, -39))
    found = verified(BRIDGE, outline)
    verdict, across = found.verdict, found.job.setup.direction("nose", 1)
    assert verdict.piece.mirrors and not verdict.nominal.response.displacement[:, across].any()
    aside = [np.abs(it.displacement[:, across]).max() for it in verdict.as_made.examples]
    assert np.quantile(aside, 0.95) > 0.005
    assert figure(verdict.as_made, "path_tolerance").scatter_95 == pytest.approx(
        np.quantile(aside, 0.95), rel=0.15
    )


def test_where_first_order_is_not_enough_solved_parts_give_the_cube_of_the_width(verified, leaf_job, leaf):
    keys = "requirements.wall_tolerance=0.2", "drive.max_force=0.3", "requirements.path_tolerance=0.1"
    found = verified(leaf_job, leaf, *keys, "material.yield_strength=1000")
    made, linear = found.verdict.as_made, 1.645 * force_deviation(0.2)
    assert not made.is_first_order and made.solved_parts > 20
    rise = figure(made, "max_force").percentile_95 / found["max_force"]
    assert rise == pytest.approx((1 + linear / 3) ** 3, rel=0.06) and rise > 1.1 * (1 + linear)


def test_near_buckling_sampled_parts_give_the_scatter_of_eulers_load(verified, leaf_job, leaf):
    euler = 20.19 * 1000 / 39**2
    keys = f'load_case=[{{name = "push", forces = {{tip.x = {-euler / 1.35}}}}}]', "motion.range=[0, 0.1]"
    found = verified(leaf_job, leaf, *keys, "material.modulus_tolerance=0.2")
    made, factor = found.verdict.as_made, found["buckling_factor"]
    assert made.solved_parts >= 14 and 1.25 < factor < 1.45
    assert figure(made, "buckling_factor").percentile_95 == pytest.approx(factor * (1 - 0.1645), rel=0.02)


@pytest.mark.parametrize(
    "keys",
    [
        ("drive.coupling=contact", "gravity=-y", "material.density=2e4", "drive.stiffness=0.2"),
        (
            'point=[{name = "tip", at = [40, 50], y = "a", pad = 1}, '
            '{name = "tool", at = [43, 60], carried_by = "tip", tolerance = {x = 5}}]',
            'load_case=[{name = "pull", forces = {tool.x = 0.05, tool.y = 0.5}}]',
            "drive.coupling=pinned",
            "drive.misalignment=0.01",
            "motion.range=[0, 0.5]",
        ),
    ],
)
def test_the_derivatives_agree_with_central_differences_of_solved_parts(drawn_job, leaf_job, leaf, keys):
    tolerances = "requirements.wall_tolerance=0.01", "material.modulus_tolerance=0.02"
    job, whole, edges = coarse(drawn_job, leaf_job, leaf, *keys, *tolerances)
    draws, derivatives = (
        Draws.seeded(2, edges.errors.shape[1]),
        derivatives_of(job, whole, edges, MPI.COMM_SELF),
    )
    linear = Population.to_first_order(derivatives, edges.errors, draws, job.variation, 1.0)
    solved = Sampler(job, whole, edges, draws, MPI.COMM_SELF).solved(linear, np.arange(2))
    differences, scale = (
        (solved.figures[0] - solved.figures[1]) / 2,
        np.abs(linear.figures[0]).max(axis=(0, 1)),
    )
    assert (np.abs(differences - linear.figures[0]) <= 0.01 * scale + 1e-8).all() and scale[-1] > 1e-4
    assert np.diff(solved.stress) == pytest.approx(np.diff(linear.stress), rel=0.1)


def test_the_edges_have_the_stated_variance_and_correlation(drawn_job, leaf_job, leaf):
    _, whole, edges = coarse(drawn_job, leaf_job, leaf, "requirements.wall_tolerance=0.02")
    (x, y), covariance = whole.meshed.nodes[edges.nodes].T, edges.errors @ edges.errors.T / 0.01**2
    upper, lower = (np.flatnonzero((abs(y - side) < 1e-6) & (x > 16) & (x < 28)) for side in (50.5, 49.5))
    along = 0.5 + 0.5 * np.exp(-(((x[upper, None] - x[upper]) / 9.8) ** 2))
    assert len(upper) > 4 and covariance[np.ix_(upper, upper)] == pytest.approx(along, abs=2e-3)
    assert covariance[np.ix_(upper, lower)] == pytest.approx(0.5, abs=2e-3)

    moved = whole.meshed.nodes + edges.mesh_motion(np.full(len(edges.nodes), 0.01))
    gaps = shapely.distance(leaf, shapely.points(moved[edges.nodes]))
    assert np.median(gaps) == pytest.approx(0.01) and gaps.max() < 0.015
    assert moved[whole.meshed.supported.all(axis=1), 0] == pytest.approx(0.0, abs=1e-12)


def test_smaller_edge_errors_shrink_the_corrections_and_give_parts_their_equilibrium_back():
    ones, changes = np.ones(4), np.array([1.0, -2.0, 3.0, 8.0]).reshape(4, 1, 1, 1)
    linear = Population(changes, ones, ones, ones, ones, ones)
    full = replace(linear, figures=np.where(changes > 2, np.nan, changes + 0.4), stress=1.2 * ones)
    half = scaled_down(replace(linear, figures=changes / 2), linear, full, 0.5)
    assert half.figures.ravel() == pytest.approx([0.6, -0.9, 1.5, np.nan], nan_ok=True)
    assert half.stress == pytest.approx(1.05)


@settings(max_examples=200)
@given(st.floats(0, 1), st.sampled_from([0.5, 0.95, 0.995, 0.9999]))
def test_a_shown_percentage_never_overstates_and_never_hides_a_miss(share, asked):
    words = percentage(share, asked)
    number = float(re.search(r"[\d.]+", words).group()) / 100
    assert number > share if words.startswith("under") else number <= share + 1e-8
    assert words.startswith("under") or (number >= asked - 1e-9) == (share >= asked - 1e-8)
