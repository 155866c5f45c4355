"""Maps of a job's quantities over the rectangle of two motions."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.job.requirements.motion import PathError
from cmopt.job.response import Response
from cmopt.report.chart import Plot
from cmopt.report.files import MADE_PATH_ERROR
from cmopt.report.job.bands import HELD
from cmopt.report.job.duties import Duty
from cmopt.report.job.quantities import Quantity
from cmopt.report.maps import coupling_plot, worst_map
from cmopt.results.job_figures import moves_with_both, path_errors


def job_maps(
    quantities: Iterable[Quantity], job: Job, response: Response, duties: Sequence[Duty]
) -> list[Plot]:
    """Each map shows the largest magnitude of any curve in any case. The last plot is the cross-coupling."""
    values, plots = response.plan.values, []
    for quantity in quantities:
        cases = [
            (values[states], curve[states].reshape(len(states), -1))
            for curve in quantity.curves.values()
            for duty in duties
            for states in duty.states
            if np.isfinite(curve[states]).all()
        ]
        caption = f"{quantity.caption} The largest magnitude in any case is shown, and dots are solved poses."
        limit = quantity.limits[0] if len(quantity.limits) == 1 else None
        plots += worst_map(quantity.name, quantity.title, caption, quantity.axis_label, cases, limit)
        if quantity.name == PathError.figure and quantity.made:
            plots += _made_map(quantity, values, duties, limit)
    states = duties[0].states[0]
    desired = response.plan.desired[states][:, job.setup.lengths]
    if moves_with_both(values[states], desired):
        plots += coupling_plot(values[states], path_errors(job, response)[states], desired)
    return plots


def _made_map(quantity: Quantity, values: Floats, duties: Sequence[Duty], limit: float | None) -> list[Plot]:
    """The 95th percentile of the path error over made parts. `values` are the poses of all states."""
    percentile = np.quantile(quantity.made[""], HELD, axis=0)
    cases = [
        (values[states], percentile[states, None])
        for duty in duties
        for states in duty.states
        if np.isfinite(percentile[states]).all()
    ]
    caption = "At each pose, 95 of 100 made parts stay within this distance, in the case that is worst there."
    return worst_map(MADE_PATH_ERROR, f"{quantity.title} as made", caption, quantity.axis_label, cases, limit)
