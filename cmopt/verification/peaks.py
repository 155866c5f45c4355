"""Finds where a requirement is worst between the solved states, so that the piece is solved there too.

The piece's response is a smooth function of its stroke, so splines through the solved states give it closely.
The desired motion and force need not be smooth, so they are evaluated exactly: at every row of a table, and
finely along a formula.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.interpolate import make_interp_spline

from cmopt.arrays import Floats, Ints
from cmopt.evaluation.grid import Grid
from cmopt.job.job import Job
from cmopt.job.response import Response
from cmopt.job.states import StatePlan, actions_in
from cmopt.problem.setup import Setup
from cmopt.verification.analysis import Analysis
from cmopt.verification.load_paths import LoadPath

_POSES = (2001, 49)
"""Along each range, for one motion and for two."""
_WORTH_A_SOLVE = 1.002
"""Of the worst figure in the solved states."""
_PEAKS = 2
"""So many peaks of each requirement are solved, in case the splines put them in the wrong order."""


def dense_plan(setup: Setup, plan: StatePlan) -> StatePlan:
    """The poses at which figures are compared, in each of the plan's cases. It is never solved."""
    axes = [np.linspace(*ends, _POSES[setup.motions - 1]) for ends in setup.ranges]
    even = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, setup.motions)
    poses, numbers = np.vstack([np.zeros(setup.motions), even, setup.table_values]), np.unique(plan.case)
    ranges = (plan.cases[number].range or setup.range for number in numbers)
    groups = [poses[(poses[:, 0] >= low) & (poses[:, 0] <= high)] for low, high in ranges]
    values, case = np.vstack(groups), numbers.repeat([len(group) for group in groups])
    return replace(plan, values=values, case=case, actions=actions_in(setup, plan.cases, values, case))


def with_peaks(job: Job, analysis: Analysis, dense: StatePlan) -> tuple[Analysis, list[LoadPath]]:
    """The analysis with the peaks added to its plan, and the short load paths that lead to them."""
    if analysis.failure:
        return analysis, []
    plan, spans = analysis.plan, np.ptp(dense.values, axis=0)
    away = np.abs((dense.values[:, None] - plan.values) / spans).sum(axis=2)
    nearest = np.where(dense.case[:, None] == plan.case, away, np.inf).argmin(axis=1)
    peaks: set[int] = set()
    for response in analysis.responses:
        between = _interpolated(job, response, dense)
        asked = [it for it in job.requirements if it.holds_with_edge_errors or not analysis.condition.edge]
        for requirement in (it for it in asked if it.is_per_state):
            if (values := requirement.values(between)) is not None:
                worst = requirement.value(response) or np.finfo(float).tiny
                with np.errstate(divide="ignore", over="ignore"):
                    rise = np.nan_to_num(worst / values if requirement.is_minimum else values / worst)
                peaks.update(_highest(np.asarray(rise), nearest))
    paths = []
    for peak in sorted(peaks):
        start = int(nearest[peak])
        paths.append(
            LoadPath(int(dense.case[peak]), np.array([start, len(plan)]), analysis.states[start].state)
        )
        plan = plan.with_state(job.setup, dense.pose(peak), start)
    return replace(analysis, plan=plan), paths


def _highest(rise: Floats, nearest: Ints) -> list[int]:
    """The highest poses that are worth a solve, with at most one beside each solved state."""
    order = np.argsort(-rise, kind="stable")
    order = order[rise[order] > _WORTH_A_SOLVE]
    return order[np.sort(np.unique(nearest[order], return_index=True)[1])][:_PEAKS].tolist()


def _interpolated(job: Job, response: Response, dense: StatePlan) -> Response:
    plan, outputs = response.plan, response.displacement.shape[1]
    known = np.column_stack([response.displacement, response.force, response.stress])
    figures = np.empty((len(dense), known.shape[1]))
    for case in np.unique(dense.case):
        states, wanted = np.flatnonzero(plan.case == case), dense.case == case
        if job.setup.motions == 1:
            strokes, order = np.unique(plan.desired[states, job.spec.driven[0]], return_index=True)
            spline = make_interp_spline(strokes, known[states[order]], k=min(3, len(strokes) - 1))
            figures[wanted] = spline(dense.desired[wanted, job.spec.driven[0]])
        else:
            (a, rows), (b, columns) = (np.unique(it, return_inverse=True) for it in dense.values[wanted].T)
            figures[wanted] = Grid.of(plan.values[states]).between(known[states], a, b)[rows, columns]
    displacement, force, stress = figures[:, :outputs], figures[:, outputs:-1], figures[:, -1]
    return Response(dense, displacement, force, stress, np.full(len(dense), np.inf))
