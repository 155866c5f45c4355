"""The work, the longest chain and the projection of a run's task times."""

from task_times import TaskTimes


def test_a_small_run_as_worked_by_hand():
    times = TaskTimes(1.0, [[4.0, 2.0, 1.0, 2.0], [], [3.0]])
    assert (times.work, times.longest_chain) == (13, 8)
    assert [times.projected(ranks) for ranks in (1, 2, 8)] == [13, 9, 8]
