"""Plots of a job's quantities along its stroke, each against its limits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from cmopt.arrays import Floats, Ints
from cmopt.report.canvas import shortened
from cmopt.report.chart import ALARM, CASE_COLOURS, DESIRED, INK, Plot, new_axes, plot_style, png_of
from cmopt.report.job.bands import Band, band_of_made_parts, band_over_cases
from cmopt.report.job.duties import Duty
from cmopt.report.job.quantities import Quantity

_MOST_IN_A_LEGEND = 10
_NEAR_ENOUGH = 3
"""A drive's limit more than this many times the largest value is left off, or the curves would be flat."""
_BAND_OPACITY = 0.18
"""Several bands may overlap, and the lines must show through them all."""


def job_plots(
    quantities: Iterable[Quantity], a: Floats, duties: Sequence[Duty], variation: str
) -> list[Plot]:
    """`a` is that of every state. `variation` names what the cases of one duty differ in."""
    with plot_style():
        return [plot for quantity in quantities for plot in _plot(quantity, a, duties, variation)]


def _plot(quantity: Quantity, a: Floats, duties: Sequence[Duty], variation: str) -> Iterator[Plot]:
    """A line for each curve, in its first case, within a band that holds most made parts in all its cases.

    The drawn part's other cases lie between dotted lines, or fill the band if no made parts are known.
    A quantity with one unnamed curve has a line and a band for each duty.
    """
    values = quantity.values
    every_case = tuple(states for duty in duties for states in duty.states)
    if "" in values:
        lines = [(duty.name, "", duty.states) for duty in duties]
    else:
        lines = [(label, label, every_case) for label in values]
        variation = "all cases"
    (axes,) = new_axes("position along the stroke, a", quantity.axis_label)
    drawn_lines, has_cases = 0, False
    for (label, key, cases), colour in zip(lines, cycle((INK, *CASE_COLOURS))):
        curve = values[key]
        if known := [own for states in cases if len(own := states[np.isfinite(curve[states])])]:
            # A legend leaves out names that start with an underscore.
            name = " " + shortened(label, 28) if drawn_lines < _MOST_IN_A_LEGEND else None
            axes.plot(a[known[0]], curve[known[0]], color=colour, marker="o", markersize=3, label=name)
            _draw_bands(axes, quantity, key, a, known, colour)
            drawn_lines, has_cases = drawn_lines + 1, has_cases or len(known) > 1
    if not drawn_lines:
        return
    if quantity.made:
        axes.fill_between([], [], color=INK, alpha=_BAND_OPACITY, linewidth=0, label="95 of 100 made")
    low, high = axes.dataLim.intervaly
    for number, desired in enumerate(quantity.desired.values()):
        states, name = every_case[0], None if number else "asked"
        axes.plot(a[states], desired[states], color=DESIRED, linewidth=5, alpha=0.4, label=name, zorder=1)
    _draw_limits(axes, quantity, low, high)
    if axes.dataLim.intervaly[0] >= 0:
        axes.set_ylim(bottom=0)
    axes.ticklabel_format(axis="y", scilimits=(-5, 5))
    caption = quantity.caption + _band_words(quantity, variation * has_cases)
    yield Plot(quantity.name, quantity.title, caption, png_of(axes))


def _draw_bands(
    axes: Axes, quantity: Quantity, key: str, a: Floats, cases: Sequence[Ints], colour: str
) -> None:
    """Those of the curve with the label `key`."""
    drawn = band_over_cases(a, quantity.values[key], cases)
    if quantity.made:
        _fill(axes, band_of_made_parts(a, quantity.made[key], cases, quantity.is_magnitude), colour)
        if len(cases) > 1:
            axes.plot(drawn.a, np.column_stack([drawn.low, drawn.high]), ":", color=colour, linewidth=1)
    elif len(cases) > 1:
        _fill(axes, drawn, colour)


def _fill(axes: Axes, band: Band, colour: str) -> None:
    axes.fill_between(band.a, band.low, band.high, color=colour, alpha=_BAND_OPACITY, linewidth=0)


def _band_words(quantity: Quantity, variation: str) -> str:
    """The caption's sentences on the bands. `variation` is empty if each line has only one case."""
    if not quantity.made:
        return f" A band shows the spread over {variation}." * bool(variation)
    left_out = "the highest 5" if quantity.is_magnitude else "as many above as below"
    words = " A line is the drawn part."
    words += f" Its band holds 95 of 100 made parts at each a, and leaves out {left_out}."
    if variation:
        words += f" Dotted lines bound the drawn part over {variation}, which the band takes in too."
    return words


def _draw_limits(axes: Axes, quantity: Quantity, low: float, high: float) -> None:
    """`low` and `high` bound the curves."""
    limits = list(quantity.limits)
    if quantity.is_signed:
        limits = [it for it in limits if it < _NEAR_ENOUGH * high] + [
            -it for it in limits if it < -_NEAR_ENOUGH * low
        ]
    for number, limit in enumerate(limits):
        axes.axhline(limit, color=ALARM, linestyle="--", linewidth=1.2, label=None if number else "limit")
    # A limit within the margin round the curves would otherwise lie on the plot's edge.
    axes.autoscale_view()
