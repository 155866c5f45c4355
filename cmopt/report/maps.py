"""Maps of a figure over the rectangle of two motions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cmopt.arrays import Floats
from cmopt.evaluation.grid import Grid, cross_coupling
from cmopt.report.chart import ALARM, INK, Plot, new_axes, plot_style, png_of
from cmopt.report.scene import STRESS_COLOURS
from cmopt.report.subject import figure, percent

_POSES, _LEVELS = 61, 12
_MAP_BOX, _BAR_BOX = (0.14, 0.14, 0.6, 0.8), (0.775, 0.14, 0.03, 0.8)
"""Left, bottom, width and height, as shares of the picture. They leave room for long ticks and the label."""
_COLOURS = LinearSegmentedColormap.from_list("stress", STRESS_COLOURS / 255)


def worst_map(
    name: str,
    title: str,
    caption: str,
    label: str,
    cases: Sequence[tuple[Floats, Floats]],
    limit: float | None = None,
) -> list[Plot]:
    """The highest of some cases, each the poses of its states and a figure or a vector for each.

    A case counts only over its own range of a. The list is empty if no case was solved on a whole grid.
    """
    grids = [(grid, figures) for values, figures in cases if (grid := Grid.of(values)).is_whole]
    if not grids:
        return []
    solved = grids[0][0]
    ends = np.concatenate([grid.a[[0, -1]] for grid, _ in grids])
    a = np.union1d(np.linspace(ends.min(), ends.max(), _POSES), ends)
    b = np.linspace(solved.b[0], solved.b[-1], _POSES)
    table = np.full((len(a), len(b)), np.nan)
    for grid, figures in grids:
        within = (a >= grid.a[0]) & (a <= grid.a[-1])
        own = grid.between(figures, a[within], b)
        table[within] = np.fmax(table[within], np.linalg.norm(own, axis=2) if own.ndim == 3 else own)
    table = table.clip(min(0.0, *(figures.min() for _, figures in grids)))
    lowest, highest = float(np.nanmin(table)), float(np.nanmax(table))
    with plot_style():
        (axes,) = new_axes("a", "b")
        levels = MaxNLocator(_LEVELS).tick_values(lowest, highest * (1 + 1e-9) or 1.0)
        filled = axes.contourf(a, b, table.T, np.asarray(levels), cmap=_COLOURS)
        axes.plot(*np.meshgrid(solved.a, solved.b), ".", color=INK, markersize=2.5, clip_on=False)
        if limit and lowest < limit < highest:
            axes.contour(a, b, table.T, [limit], colors=ALARM, linestyles="--")
        whole = axes.figure
        assert isinstance(whole, Figure)
        axes.set_position(_MAP_BOX)
        whole.colorbar(filled, cax=whole.add_axes(_BAR_BOX), label=label, format="%.3g")
        words = f" The limit is {figure(limit, padded=False)}." if limit else ""
        return [Plot(name, title, caption + words, png_of(axes))]


def coupling_plot(values: Floats, errors: Floats, desired: Floats) -> list[Plot]:
    """Of the states without a load."""
    if not (grid := Grid.of(values)).is_whole:
        return []
    of_a, of_b = cross_coupling(grid, errors, desired)
    with plot_style():
        (axes,) = new_axes("the other parameter, over its range", "cross-coupling, %")
        for other, worst, label in (
            (grid.b, of_a.max(axis=0), "b on a"),
            (grid.a, of_b.max(axis=1), "a on b"),
        ):
            axes.plot(other / abs(other).max(), 100 * worst, marker="o", markersize=3, label=label)
        axes.set_ylim(bottom=0)
        caption = (
            f"Moving b disturbs what a moves by up to {percent(of_a.max())} of b’s travel, and a disturbs "
            f"what b moves by up to {percent(of_b.max())} of a’s."
        )
        return [Plot("cross_coupling", "Cross-coupling", caption, png_of(axes))]
