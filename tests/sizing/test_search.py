"""The search's memory: how checkpoints store it, and that a search resumes from it."""

import json

import pytest

from cmopt.sizing.budget import BRIEF, THOROUGH
from cmopt.sizing.memory import Memory
from cmopt.sizing.search import Search
from cmopt.stack import MPI

RELEASED_RECORD = """{
    "rounds": 7,
    "pool": [{
        "frame": {
            "places": [[100.0, 50.0], [0.0, 48.5]], "rails": [-2, 0], "twins": [-1, -1], "ends": [[0, 1]],
            "shapes": [[0.01, 0.0, -0.002, 0.1, 0.2, 0.5, 0.5, 0.2, 0.1]],
            "origin": "a random layout", "edits": 2
        },
        "family": 31, "cost": 0.48, "usage": 0.93, "damping": 0.05
    }],
    "sized": 640, "milestone": 0.5, "quiet": 2, "work": 350, "finished": false
}"""


def test_a_released_checkpoints_memory_opens_and_is_stored_again_under_the_same_keys():
    stored = json.loads(RELEASED_RECORD)
    memory = Memory.of_plain(stored)
    assert (memory.rounds, memory.sized, memory.work, memory.finished) == (7, 640, 350, False)
    assert (memory.reference_cost, memory.stalled_generations) == (0.5, 2)
    (best,) = memory.pool
    assert (best.family, best.cost, best.usage, best.damping) == (31, 0.48, 0.93, 0.05)
    assert best.layout.ends.tolist() == [[0, 1]]
    assert json.loads(json.dumps(memory.as_plain())) == stored


def test_a_search_that_is_stopped_and_resumed_in_every_round_ends_as_an_unbroken_one(job_domain):
    domain = job_domain("constant_force")

    def search(memory=None, is_stopped=False):
        return Search(domain, 0.02, MPI.COMM_SELF, lambda: is_stopped, memory)

    unbroken = search()
    while not unbroken.memory.finished:
        assert unbroken.advance()
    assert unbroken.memory.pool and unbroken.progress == 1

    memory = Memory()
    while not memory.finished:
        stopped = search(memory, is_stopped=True)
        assert not stopped.advance() and stopped.memory is memory
        resumed = search(Memory.of_plain(json.loads(json.dumps(memory.as_plain()))))
        resumed.advance()
        memory = resumed.memory
    assert memory.as_plain() == unbroken.memory.as_plain()


@pytest.mark.parametrize(
    ("effort", "is_brief"), [(0.2, False), (0.4, False), (0.5, True), (1, True), (2, False)]
)
def test_only_an_ordinary_effort_begins_with_the_brief_search(job_domain, effort, is_brief):
    search = Search(job_domain("constant_force"), effort, MPI.COMM_SELF, lambda: False)
    assert search.budget is (BRIEF if is_brief else THOROUGH)


def test_the_thorough_search_starts_afresh_and_counts_on_after_a_resume(job_domain):
    domain, brief = job_domain("constant_force"), Memory(7, sized=300, finished=True, is_brief=True)
    search = Search(domain, 0.02, MPI.COMM_SELF, lambda: False, Memory.of_plain(brief.as_plain()))
    assert search.budget is BRIEF
    search.begin_thorough_search()
    second = Search(domain, 0.02, MPI.COMM_SELF, lambda: False, Memory.of_plain(search.memory.as_plain()))
    first = Search(domain, 0.02, MPI.COMM_SELF, lambda: False)
    for _ in range(2):
        assert first.activity == second.activity and first.advance() and second.advance()
    assert second.memory.as_plain()["pool"] == first.memory.as_plain()["pool"]
    assert (second.memory.rounds, second.memory.sized) == (9, 300 + first.memory.sized)
