"""Verifies a Shapely outline against the text of a job."""

import pytest
import shapely

from cmopt.job.job import Job
from cmopt.problem.discretise import discretise_for_drawing
from cmopt.problem.load import load_problem
from cmopt.verification import verify as verifier
from cmopt.verification.piece import Bolts
from cmopt.verification.verify import verify

NO_BOLTS = Bolts()


class Verified:
    """A verdict with its job, and with its checks by name."""

    def __init__(self, job, verdict):
        self.job, self.verdict = job, verdict
        self.checks = {check.name: check for check in verdict.checks}
        self.unmet = [check.name for check in verdict.checks if not check.met]

    def __getitem__(self, name):
        """The value that was found for a requirement."""
        return self.checks[name].found

    @property
    def stress(self):
        return self.job.spec.strength / self["safety_factor"]


@pytest.fixture(autouse=True)
def only_required_scatter(monkeypatch):
    """Leaves out the scatter of made parts where it is only information, which saves a third of the time."""
    predict = verifier._with_made_parts
    monkeypatch.setattr(
        verifier,
        "_with_made_parts",
        lambda job, verdict, comm: predict(job, verdict, comm) if job.spec.pass_rate else verdict,
    )


@pytest.fixture
def drawn_job(tmp_path):
    def build(text, outline, *overrides):
        (tmp_path / "job.toml").write_text(text)
        return Job(discretise_for_drawing(load_problem(tmp_path / "job.toml", overrides), outline), False)

    return build


@pytest.fixture
def verified(drawn_job):
    def run(text, outline, *overrides, bolts=NO_BOLTS, in_three_dimensions=False, **options):
        job = drawn_job(text, outline, *overrides)
        return Verified(job, verify(job, outline, bolts, in_three_dimensions=in_three_dimensions, **options))

    return run


@pytest.fixture(scope="session")
def leaf_job():
    """A job that bends `leaf` by 3 mm at 39 mm from its root. At a width of 1 mm, EI = 1000."""
    return """
    domain = { size = [44.0, 100.0], cells = [22, 20], thickness = 12.0 }
    material = { youngs_modulus = 1000.0, poisson_ratio = 0.3, yield_strength = 100.0 }
    support = [{ box = [[0, 0], [0, 100]] }]
    point = [{ name = "tip", at = [40, 50], x = "-0.015 * a^2", y = "a" }]
    motion = { range = [0.0, 3.0] }
    drive = { by = "tip.y" }
    optimization = { min_thickness = 0.98, symmetry = "forbid" }
    """


@pytest.fixture(scope="session")
def filleted():
    """The union of some boxes, with a radius of 1 in its inside corners."""

    def build(*boxes):
        sharp = shapely.union_all([shapely.box(*box) for box in boxes])
        return sharp.buffer(1, join_style="mitre").buffer(-1)

    return build


@pytest.fixture(scope="session")
def leaf(filleted):
    return filleted((0, 47, 1, 53), (0, 49.5, 41, 50.5))
