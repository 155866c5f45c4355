"""Plots of a job's quantities along its stroke, each against its limits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from cmopt.arrays import Floats, Ints
from cmopt.report.canvas import shortened
from cmopt.report.chart import ALARM, CASE_COLOURS, DESIRED, INK, Plot, new_axes, plot_style, png_of
from cmopt.report.job.duties import Duty
from cmopt.report.job.quantities import Quantity

_MOST_IN_A_LEGEND = 10
_NEAR_ENOUGH = 3
"""A drive's limit more than this many times the largest value is left off, or the curves would be flat."""


def job_plots(
    quantities: Iterable[Quantity], a: Floats, duties: Sequence[Duty], variation: str
) -> list[Plot]:
    """`a` is that of every state. `variation` names what the cases of one duty differ in."""
    with plot_style():
        return [plot for quantity in quantities for plot in _plot(quantity, a, duties, variation)]


def _plot(quantity: Quantity, a: Floats, duties: Sequence[Duty], variation: str) -> Iterator[Plot]:
    """A line for each curve, in its first case, within a band that holds all its other cases.

    A quantity with one unnamed curve has a line and a band for each duty.
    """
    values = {
        label: np.linalg.norm(it, axis=1) if it.ndim == 2 else it for label, it in quantity.curves.items()
    }
    every_case = tuple(states for duty in duties for states in duty.states)
    if "" in values:
        lines = [(duty.name, values[""], duty.states) for duty in duties]
    else:
        lines = [(label, curve, every_case) for label, curve in values.items()]
        variation = "all cases"
    (axes,) = new_axes("a", quantity.axis_label)
    has_band = False
    for (label, curve, cases), colour in zip(lines, cycle((INK, *CASE_COLOURS))):
        if known := [own for states in cases if len(own := states[np.isfinite(curve[states])])]:
            # A legend leaves out names that start with an underscore.
            name = " " + shortened(label, 28) if len(axes.lines) < _MOST_IN_A_LEGEND else None
            axes.plot(a[known[0]], curve[known[0]], color=colour, marker="o", markersize=3, label=name)
            if len(known) > 1:
                axes.fill_between(*_band(a, curve, known), color=colour, alpha=0.18, linewidth=0)
                has_band = True
    if not axes.lines:
        return
    low, high = axes.dataLim.intervaly
    for number, desired in enumerate(quantity.desired.values()):
        states, name = every_case[0], None if number else "asked"
        axes.plot(a[states], desired[states], color=DESIRED, linewidth=5, alpha=0.4, label=name, zorder=1)
    _draw_limits(axes, quantity, low, high)
    if axes.dataLim.intervaly[0] >= 0:
        axes.set_ylim(bottom=0)
    axes.ticklabel_format(axis="y", scilimits=(-5, 5))
    caption = quantity.caption + f" A band shows the spread over {variation}." * has_band
    yield Plot(quantity.name, quantity.title, caption, png_of(axes))


def _band(a: Floats, curve: Floats, cases: Sequence[Ints]) -> tuple[Floats, Floats, Floats]:
    """Each solved value of a, and the lowest and the highest of the cases that apply there."""
    solved = np.unique(a[np.concatenate(cases)])
    values = [np.interp(solved, a[states], curve[states], np.nan, np.nan) for states in cases]
    return solved, np.nanmin(values, axis=0), np.nanmax(values, axis=0)


def _draw_limits(axes: Axes, quantity: Quantity, low: float, high: float) -> None:
    """`low` and `high` bound the curves."""
    limits = list(quantity.limits)
    if quantity.is_signed:
        limits = [it for it in limits if it < _NEAR_ENOUGH * high] + [
            -it for it in limits if it < -_NEAR_ENOUGH * low
        ]
    for number, limit in enumerate(limits):
        axes.axhline(limit, color=ALARM, linestyle="--", linewidth=1.2, label=None if number else "limit")
