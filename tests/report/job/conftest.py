"""Half of a pair of bolted tweezers, verified once in its plane, and ways to vary that result."""

from dataclasses import replace

import pytest
import shapely

from cmopt.job.job import Job
from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem
from cmopt.results.job_part import JobPart
from cmopt.results.provenance import MountDescription, Provenance
from cmopt.verification.piece import Bolts
from cmopt.verification.verify import verify

TWEEZERS = """
name = "Tweezers"
process = "filament printing"
domain = { size = [40.0, 16.0], thickness = 4.0 }
material = { preset = "PETG" }
support = [{ box = [[0, 4], [0, 16]] }, { box = [[0, 0], [40, 0]], fix = ["y"] }]
point = [{ name = "grip", at = [21, 8], y = "-a" }, { name = "<b>jaw", at = [39, 8], y = "-2.33 * a" }]
motion = { range = [0.0, 1.5] }
drive = { by = "grip.y", max_force = 5.0 }
requirements = { path_tolerance = 0.15 }
"""
"""A cantilever that is pushed at L moves 1 + 1.5 (x − L) / L times as far at x, which is 2.35 at the jaw."""
BOLTS = Bolts(((-6.0, -8.0), (-6.0, 8.0)), 3.4)


@pytest.fixture(scope="session")
def tweezers_job(tmp_path_factory):
    """The job, with pairs of old and new text replaced."""

    def build(*changes):
        path, text = tmp_path_factory.mktemp("tweezers") / "problem.toml", TWEEZERS
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        path.write_text(text)
        return Job(discretise(load_problem(path)), is_designed=False)

    return build


@pytest.fixture(scope="session")
def tweezers(tweezers_job):
    job, hole = tweezers_job(), shapely.Point(-6, 8).buffer(1.7, quad_segs=16)
    leaf = shapely.box(-1, 5, 1, 11).union(shapely.box(0, 7.4, 40, 8.6)).buffer(1).buffer(-1)
    half = shapely.box(-12, 0, 0, 14).union(leaf) - hole
    verdict = verify(job, half, BOLTS, in_three_dimensions=False)
    return JobPart.of(job, verdict, Provenance("a drawing", MountDescription(BOLTS, "M3", True)))


@pytest.fixture(scope="session")
def with_checks():
    """A part whose checks, by name, have some fields changed."""

    def change(part, **changes):
        checks = tuple(replace(it, **changes.get(it.name, {})) for it in part.requirements)
        return replace(part, verdict=replace(part.verdict, checks=checks))

    return change
