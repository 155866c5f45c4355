"""Shipped jobs with overrides, each set up once."""

from functools import cache

import pytest

from cmopt.job.job import Job
from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem
from cmopt.problem.template import EXAMPLES


@pytest.fixture(scope="session")
def shipped_job():
    @cache
    def make(name, *overrides):
        coarse = ["domain.cells=[40, 40]", *overrides]
        return Job(discretise(load_problem(EXAMPLES / "jobs" / f"{name}.toml", coarse)))

    return make
