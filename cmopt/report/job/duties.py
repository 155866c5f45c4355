"""Sorts the solved states of a job's part by what it is doing: moving freely, under a load, or gripping."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Ints
from cmopt.job.cases import Case
from cmopt.job.states import UNLOADED
from cmopt.problem.job import Grip
from cmopt.results.job_part import JobPart

NO_LOAD = "No load"


@dataclass(frozen=True, eq=False)
class Duty:
    """The cases that share a load case or a workpiece, or that have neither.

    They differ in the way of gravity, and in the side to which friction or misalignment acts.
    """

    name: str
    case: Case
    """The first of those cases, which is the one that is animated."""
    states: tuple[Ints, ...]
    """For each case, the numbers of its states that were reached, by rising a and then b."""
    grip: Grip | None


def duties_of(part: JobPart, off_the_grid: bool = False) -> list[Duty]:
    """Of the piece at its supports and with no edge error. The first has no load, and the nominal case first.

    The pictures of two motions need a regular grid of poses. `off_the_grid` takes in the states between them.
    """
    plan, setup = part.verdict.nominal.plan, part.job.setup
    is_shown = part.verdict.nominal.response.reached & (plan.is_regular | off_the_grid | (setup.motions == 1))
    groups: dict[tuple[int | None, int | None], dict[Case, Ints]] = {}
    for number in range(UNLOADED, len(plan.cases) - 1):
        case, states = plan.cases[number], np.flatnonzero((plan.case == number) & is_shown)
        if len(states) and not case.is_probe:
            in_order = states[np.lexsort(plan.values[states].T[::-1])]
            groups.setdefault((case.load_case, case.workpiece), {})[case] = in_order
    duties = []
    for (load_case, workpiece), cases in groups.items():
        grip = None if workpiece is None else part.job.spec.workpieces[workpiece]
        name = NO_LOAD if load_case is None else setup.load_cases[load_case].name
        duties.append(
            Duty(f"Gripping {grip.name}" if grip else name, next(iter(cases)), (*cases.values(),), grip)
        )
    return duties


def variation(part: JobPart) -> str:
    """What the cases of one duty differ in, such as "friction and gravity". Empty if each has one case."""
    spec = part.job.spec
    causes = {
        "friction": spec.coupling.friction,
        "misalignment": spec.coupling.misalignment,
        "gravity": len(spec.gravity) > 1,
    }
    return " and ".join(cause for cause, is_there in causes.items() if is_there)
