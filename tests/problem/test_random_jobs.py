"""The seeded jobs of benchmarks/random_jobs.py, as far as their set-up."""

import tomllib

import pytest
from random_jobs import random_job

from cmopt.errors import InputError
from cmopt.problem.description import describe
from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.schema import Problem

SEEDS = range(200)


@pytest.fixture(scope="module")
def jobs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("jobs")
    return [random_job(seed, folder) for seed in SEEDS]


def schema_keys(section, prefix=""):
    for key, inner in section.file_keys().items():
        yield prefix + key
        yield from schema_keys(inner, f"{prefix}{key}.") if inner else ()


def used_keys(value, prefix=""):
    for entry in value if isinstance(value, list) else [value]:
        for key, inner in entry.items() if isinstance(entry, dict) else ():
            yield prefix + key
            yield from used_keys(inner, f"{prefix}{key}.")


def test_the_seeds_together_use_every_key_and_unit_set(jobs):
    files = [tomllib.loads(path.read_text()) for path in jobs]
    assert set(schema_keys(Problem)) - set(used_keys(files)) == set()
    assert {file["units"] for file in files} == set(UNIT_SETS)


def test_a_seed_always_gives_the_same_job(jobs, tmp_path):
    assert [random_job(seed, tmp_path).read_text() for seed in range(10)] == [
        it.read_text() for it in jobs[:10]
    ]


def test_each_job_is_set_up_or_refused_with_a_cause_and_few_are_refused(jobs):
    refusals = []
    for path in jobs[:30]:
        try:
            assert "Drive" in describe(discretise(load_problem(path)))
        except InputError as error:
            refusals.append(str(error))
    assert len(refusals) <= 3, refusals
