import pytest

SCRIPT = """
import os, sys, time
from cmopt import parallel
from cmopt.errors import SolverError
from cmopt.stack import MPI

parallel._CRASH_PATIENCE_SECONDS = 0.2
world = MPI.COMM_WORLD
last = world.rank == world.size - 1
team = parallel.Team.split(world, 2)

def caught(fails, error, in_step):
    try:
        with parallel.together(world, in_step):
            if fails:
                raise error
            time.sleep(0.4)  # longer than a crashed rank waits for those in step with it
    except Exception as raised:
        return str(raised)

seen = [
    caught(last, KeyError("alone"), None),
    caught(team.index == team.count - 1, SolverError("a team"), team.comm),
]
if all(world.allgather("alone" in seen[0] and seen[1] == "a team")) and world.rank == 0:
    print("shared", flush=True)
with parallel.together(world, in_step=world):
    if last:
        1 / 0
    world.Barrier()
"""


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_a_failure_reaches_all_ranks_and_one_that_leaves_others_waiting_ends_them(mpi_python, ranks):
    done = mpi_python(ranks, SCRIPT, timeout=60)
    assert done.stdout.startswith("shared")
    assert done.returncode == 1 and done.stderr.count("ZeroDivisionError") == 1


DEALING = """
import sys, time
from functools import partial
from pathlib import Path
import numpy as np
from cmopt.errors import SolverError
from cmopt.parallel import deal_out
from cmopt.stack import MPI

world, folder = MPI.COMM_WORLD, Path(sys.argv[1])

def task(number):
    (folder / str(number)).open("x").close()  # which fails if the task is done twice
    while number == 7 and world.size > 1 and len(list(folder.iterdir())) < 20:
        time.sleep(0.01)
    return number, world.rank

found = deal_out(world, [partial(task, number) for number in range(20)], [n == 7 for n in range(20)])
assert [number for number, _ in found] == list(range(20))
assert found[7][1] == 0

column = deal_out(world, [lambda: np.ones((9, 3))[:, 0]] * 4)[world.rank]
assert column.flags.contiguous, "a strided array would round differently on one rank than its copy on several"

def failing(number):
    if number == 11:
        raise SolverError("the eleventh")

try:
    deal_out(world, [partial(failing, number) for number in range(20)])
except SolverError as error:
    assert str(error) == "the eleventh" and deal_out(world, [int] * 5) == [0] * 5
    print("done", flush=True)
"""


@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_the_other_ranks_take_all_tasks_while_the_first_is_busy_with_the_dearest(mpi_python, ranks, tmp_path):
    done = mpi_python(ranks, DEALING, tmp_path, timeout=60)
    assert done.returncode == 0 and done.stdout.count("done") == ranks, done.stderr
