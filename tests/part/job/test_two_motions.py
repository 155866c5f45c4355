"""The check of a part with two drives: a cantilever that is moved at its middle and at its tip."""

import json

import numpy as np
import pytest
import shapely

from cmopt.evaluation.grid import Grid, cross_coupling
from cmopt.part.job.check import check_outline
from cmopt.part.job.shift import Shift
from cmopt.part.job.solid import Solid
from cmopt.part.job.verdict import faults, findings_of
from cmopt.part.job.walk import walks_of
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.half_plan import halved
from cmopt.sizing.plan import plan_for
from cmopt.sizing.random_layouts import random_layout
from cmopt.stack import MPI

PLACES = np.array([20.0, 40.0, 30.0])
NEAR, FAR = np.minimum.outer(PLACES, PLACES), np.maximum.outer(PLACES, PLACES)
GIVE = NEAR**2 * (3 * FAR - NEAR) / 6000
"""Euler and Bernoulli's, with EI = 1000."""
BY_A, BY_B = GIVE[2, :2] @ np.linalg.inv(GIVE[:2, :2])
FOLLOWS = f"{BY_A} * a + {BY_B} * b"
JOB = f"""
domain = {{ size = [44.0, 20.0], cells = [22, 10], thickness = 12.0 }}
material = {{ youngs_modulus = 1000.0, poisson_ratio = 0.0, yield_strength = 100.0 }}
support = [{{ box = [[0, 0], [0, 20]] }}]
point = [
    {{ name = "middle", at = [20, 10], y = "a" }},
    {{ name = "tip", at = [40, 10], y = "b" }},
    {{ name = "out", at = [30, 10], y = "{FOLLOWS}" }},
]
motion = {{ range = [0.0, 0.3], range_b = [-0.6, 0.6] }}
drive = {{ by = ["middle.y", "tip.y"] }}
requirements = {{ path_tolerance = 0.005 }}
optimization = {{ min_thickness = 0.98, symmetry = "forbid" }}
"""
LEAF = shapely.box(0, 9.5, 41, 10.5)
BUMP = f"point.out.y={FOLLOWS} + 0.02 * (sin(20 * pi * a) * sin(5 * pi * b))^2"
"""It is zero at every pose of the check's grid."""
ON_RANKS = """
import json, sys, shapely, cmopt
from cmopt.part.job.check import check_outline
from cmopt.part.job.solid import Solid
from cmopt.part.job.verdict import findings_of
from cmopt.problem.discretise import discretise
from cmopt.sizing.domain import Site
from cmopt.stack import MPI
site = Site(discretise(cmopt.load_problem(sys.argv[1], sys.argv[3:])))
check = check_outline(Solid.of(site, shapely.from_wkt(sys.argv[2])), None, MPI.COMM_WORLD, refine=False)
if MPI.COMM_WORLD.rank == 0:
    print(json.dumps({it.name: [it.found, it.met] for it in findings_of(site.setup, check.variants)}))
"""


def checked(site, refine=True):
    check = check_outline(Solid.of(site, LEAF), None, MPI.COMM_SELF, refine)
    findings = findings_of(site.setup, check.variants)
    return check, {it.name: it for it in findings}, list(faults(site.setup, findings, check, False))


@pytest.mark.parametrize("spring", [None, 2.0])
def test_two_drives_give_the_beams_forces_and_stiffness(job_domain, spring):
    site = job_domain(JOB, *[f"drive.stiffness={spring}"] * bool(spring))
    check, found, _ = checked(site, refine=False)
    plan, behaviour = check.proof.plan, check.proof.behaviour
    forces = plan.values @ np.linalg.inv(GIVE[:2, :2] + np.eye(2) / (spring or np.inf))
    assert behaviour.force == pytest.approx(forces, abs=0.015 * abs(forces).max())
    assert found["max_force"].found == pytest.approx(abs(forces).max(), rel=0.015)
    assert found["path_tolerance"].met == (spring is None)
    assert np.linalg.inv(check.proof.seen.looks[0].tangent) == pytest.approx(GIVE, rel=0.01)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_an_error_between_the_poses_is_found_on_any_ranks(mpi_python, tmp_path, ranks):
    (tmp_path / "job.toml").write_text(JOB)
    done = mpi_python(ranks, ON_RANKS, tmp_path / "job.toml", LEAF.wkt, BUMP)
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["path_tolerance"] == [pytest.approx(0.02, abs=0.002), False]


def test_a_miss_names_its_pose_and_the_rectangle_that_would_do(job_domain):
    most = abs(np.linalg.solve(GIVE[:2, :2], [0.3, -0.6])).max()
    _, _, (said,) = checked(job_domain(JOB, f"drive.max_force={0.75 * most}"))
    assert " at a = 0.3, b = -0.6, " in said
    assert said.endswith("from a = 0 to 0.2 and from b = -0.4 to 0.4: shorten the stroke to that.")


@pytest.mark.parametrize("ends", ["[0, 3]", "[-3, 0]", "[-1, 3]"])
def test_the_walks_reach_every_pose_once_and_in_short_steps(job_domain, ends):
    plan = plan_for(job_domain("xy_stage", f"motion.range={ends}").setup, 24, 6)
    walks = walks_of(plan)
    assert sorted(state for walk in walks for state in walk.states[1:]) == np.flatnonzero(plan.moved).tolist()
    assert all(abs(np.diff(plan.values[walk.states], axis=0)).max() < 1.501 for walk in walks)


def test_the_half_of_a_symmetric_stages_states_gives_the_other_half(job_domain):
    site = job_domain("xy_stage")
    whole = plan_for(site.setup, 10, 2)
    half = halved(site, whole)
    assert len(half) < 0.65 * len(whole)
    for seed in range(40):
        frame = random_layout(site, np.random.default_rng(seed))
        models = [BeamModel(site, frame, plan, 9) for plan in (half, whole)]
        found = [model.analyse(model.variables.start) for model in models]
        if all(found) and found[1].buckling.min() > 1.3:
            break
    some, every = (np.column_stack([it.displacement, it.force]) for it in found)
    assert Shift(half, some).over(whole) == pytest.approx(every, rel=1e-4, abs=1e-4)


def test_cross_coupling_is_the_stray_travel_over_the_other_motions():
    values = np.array([(a, b) for a in (-2.0, 0, 2) for b in (0.0, 10, 20)])
    a, b = values.T
    desired = np.column_stack([a, b / 4, 0 * a])
    errors = np.column_stack([0.1 * a**2 + 0.001 * b, 0.002 * a * b, a + b])
    assert cross_coupling(Grid.of(values), errors, desired).max(axis=(1, 2)) == pytest.approx(
        [0.02 / 5, 0.08 / 2]
    )
