"""A part with two drives: a cantilever that is moved at its middle and at its tip."""

import json
from importlib.resources import files

import numpy as np
import pytest
import shapely

from cmopt.evaluation.grid import Grid, cross_coupling
from cmopt.job.job import Job
from cmopt.job.mirror_states import without_images
from cmopt.job.states import plan_for
from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem
from cmopt.verification.increment import Increment
from cmopt.verification.load_paths import load_paths_of

PLACES = np.array([20.0, 40.0, 30.0])
NEAR, FAR = np.minimum.outer(PLACES, PLACES), np.maximum.outer(PLACES, PLACES)
COMPLIANCE = NEAR**2 * (3 * FAR - NEAR) / 6000
"""Euler and Bernoulli's, with EI = 1000."""
BY_A, BY_B = COMPLIANCE[2, :2] @ np.linalg.inv(COMPLIANCE[:2, :2])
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
"""It is zero at every pose of the grid that is solved first."""
ON_RANKS = """
import json, sys, shapely
from cmopt.stack import MPI
from cmopt.job.job import Job
from cmopt.problem.discretise import discretise_for_drawing
from cmopt.problem.load import load_problem
from cmopt.verification.piece import OutlineError
from cmopt.verification.verify import verify

comm, leaf = MPI.COMM_WORLD, shapely.from_wkt(sys.argv[2])
job = Job(discretise_for_drawing(load_problem(sys.argv[1], sys.argv[3:]), leaf), False)
found = {"places": []}
for cut in (shapely.box(35, 0, 50, 20), shapely.box(24, 0, 26, 20)):
    try:
        verify(job, leaf - cut, comm=comm, in_three_dimensions=False)
    except OutlineError as error:
        found["places"].append(error.places.tolist())
verdict = verify(job, leaf, comm=comm, in_three_dimensions=False)
found |= {it.name: [it.found, it.met] for it in verdict.checks}
if everyones := comm.gather(found):
    print(json.dumps(everyones))
"""


def xy_stage(*overrides):
    return discretise(load_problem(files("cmopt") / "examples" / "jobs" / "xy_stage.toml", overrides))


@pytest.mark.parametrize("spring", [None, 2.0])
def test_two_drives_give_the_beams_forces_and_stiffness(verified, spring):
    found = verified(JOB, LEAF, *[f"drive.stiffness={spring}"] * bool(spring))
    nominal = found.verdict.nominal
    forces = nominal.plan.values @ np.linalg.inv(COMPLIANCE[:2, :2] + np.eye(2) / (spring or np.inf))
    assert nominal.response.force == pytest.approx(forces, abs=0.015 * abs(forces).max())
    assert found["max_force"] == pytest.approx(abs(forces).max(), rel=0.015)
    assert found.checks["path_tolerance"].met == (spring is None)
    assert np.linalg.inv(nominal.states[0].tangent) == pytest.approx(COMPLIANCE, rel=0.01)


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_every_rank_gets_the_outline_errors_and_the_error_between_the_poses(mpi_python, tmp_path, ranks):
    (tmp_path / "job.toml").write_text(JOB)
    done = mpi_python(ranks, ON_RANKS, tmp_path / "job.toml", LEAF.wkt, BUMP)
    assert done.returncode == 0, done.stderr
    everyones = json.loads(done.stdout)
    assert everyones == everyones[:1] * ranks
    assert everyones[0]["path_tolerance"] == [pytest.approx(0.02, abs=0.002), False]
    assert np.array(everyones[0]["places"]) == pytest.approx(np.array([[[40, 10]], [[25, 10]]]), abs=0.51)


def test_a_miss_names_its_pose_and_the_rectangle_that_would_do(verified):
    most = abs(np.linalg.solve(COMPLIANCE[:2, :2], [0.3, -0.6])).max()
    (said,) = verified(JOB, LEAF, f"drive.max_force={0.75 * most}").verdict.faults
    assert " at a = 0.3, b = -0.6, " in said
    assert said.endswith("from a = 0 to 0.2 and from b = -0.4 to 0.4: shorten the stroke to that.")


@pytest.mark.parametrize("ends", ["[0, 3]", "[-3, 0]", "[-1, 3]"])
def test_the_load_paths_reach_every_pose_once_and_in_short_steps(ends):
    plan = plan_for(xy_stage(f"motion.range={ends}"), 24, 6)
    paths = load_paths_of(plan)
    assert sorted(state for path in paths for state in path.states[1:]) == np.flatnonzero(plan.moved).tolist()
    assert all(abs(np.diff(plan.values[path.states], axis=0)).max() < 1.501 for path in paths)


def test_half_of_a_symmetric_stages_states_give_the_other_half():
    setup = xy_stage()
    whole = plan_for(setup, 10, 2)
    half = without_images(Job(setup), whole)
    assert len(half) < 0.65 * len(whole)

    def figures(plan):
        """Displacements and forces that are as symmetric as the job."""
        size = np.square(plan.values).sum(axis=1, keepdims=True)
        return np.hstack([plan.desired, plan.values]) * (1 + size) + np.pad(
            plan.actions.load, ((0, 0), (0, 2))
        )

    assert Increment(half, figures(half)).over(whole) == pytest.approx(figures(whole), abs=1e-6)


def test_cross_coupling_is_the_stray_travel_over_the_other_motions():
    values = np.array([(a, b) for a in (-2.0, 0, 2) for b in (0.0, 10, 20)])
    a, b = values.T
    desired = np.column_stack([a, b / 4, 0 * a])
    errors = np.column_stack([0.1 * a**2 + 0.001 * b, 0.002 * a * b, a + b])
    assert cross_coupling(Grid.of(values), errors, desired).max(axis=(1, 2)) == pytest.approx(
        [0.02 / 5, 0.08 / 2]
    )
