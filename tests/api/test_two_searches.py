"""A run follows its brief search by a thorough one only where that may help."""

from dataclasses import replace

import pytest

import cmopt
from cmopt.api import run_job
from cmopt.sizing import search
from cmopt.sizing.budget import Batch, Budget, StoppingRule

FEW, ONE_GENERATION = Batch(layouts=3, analyses=20), StoppingRule(stalled_generations=0, work=0)
TINY = Budget(
    Batch(12, 7),
    *[FEW] * 3,
    children=FEW,
    surviving_children=FEW,
    once_met=ONE_GENERATION,
    while_unmet=ONE_GENERATION,
    while_far=ONE_GENERATION,
    finalists=FEW,
    compared=1,
)
JOB = """
domain = { size = [40.0, 30.0], cells = [20, 15], thickness = 4.0 }
material = { youngs_modulus = 2000.0, poisson_ratio = 0.3, yield_strength = 60.0 }
support = [{ box = [[0, 0], [0, 30]] }]
point = [{ name = "tip", at = [36, 15], x = "0", y = "a" }]
motion = { range = [0.0, 1.0] }
drive = { by = "tip.y", max_force = 50 }
requirements = { path_tolerance = 0.2 }
optimization = { min_thickness = 1.0 }
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(search, "BRIEF", TINY)
    monkeypatch.setattr(search, "THOROUGH", replace(TINY, initial=Batch(16, 7)))
    monkeypatch.setattr(search, "PROPOSALS", ())
    (tmp_path / "job.toml").write_text(JOB)

    def finished(*overrides):
        part = cmopt.run(
            cmopt.load_problem(tmp_path / "job.toml", overrides), tmp_path / "run", quick=True
        ).part
        return part, "a thorough one follows" in capsys.readouterr().out

    return finished


def test_a_job_that_is_met_gets_one_search(run):
    part, searched_again = run()
    assert part.works and not searched_again


def test_a_job_that_is_far_from_being_met_gets_one_search(run):
    part, searched_again = run("drive.max_force=1e-4")
    assert not part.works and not searched_again


def test_a_narrow_miss_gets_the_thorough_search_and_its_part(run, monkeypatch):
    sized = run_job.JobRun._sized

    def missing_at_first(self, quick):
        stored, verdict = sized(self, quick)
        if not self._search.memory.is_brief:
            return stored, verdict
        return replace(stored, works=False), replace(verdict, shape_faults=("A member is too thin.",))

    monkeypatch.setattr(run_job.JobRun, "_sized", missing_at_first)
    part, searched_again = run()
    assert part.works and searched_again and not part.verdict.shape_faults
