"""The desired motion that `motion.table` gives."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.errors import InputError
from cmopt.formats.tables.first_reader.table import first_table
from cmopt.formats.tables.header import FORCE, PARAMETER, PARAMETERS, SECOND_PARAMETER, is_angle
from cmopt.formats.tables.table import Table, read_table
from cmopt.problem import splines
from cmopt.problem.formula import parse_formula
from cmopt.problem.motion import Curve
from cmopt.problem.point import AXES
from cmopt.problem.schema import Motion, Problem
from cmopt.problem.stored_inputs import NOW_REFUSED, reading_warning
from cmopt.problem.table_first_reading import change_of_reading, in_first_units
from cmopt.problem.table_rows import fitted_curve, ordered, strokes
from cmopt.problem.table_scatter import branch_warnings, swing_warnings
from cmopt.problem.table_surface import TableSurface, fitted_surface
from cmopt.problem.table_units import in_problem_units

_ROUNDING = 1e-3
"""The share of the stroke by which a table may miss zero at a = 0."""
_FAR_FROM_HOME = 0.02
"""The share of the domain's length by which a table of positions may miss its point at a = 0."""


@dataclass(frozen=True, eq=False)
class TablePath:
    curves: dict[str, Curve]
    ranges: tuple[tuple[float, float], ...]
    """Of `a`, and of `b` if the table has that column."""
    rows: Floats
    """The values of those parameters in each different row: rows × parameters, in rising order."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    force: tuple[Curve, tuple[float, float]] | None = None
    """The drive's force, and the values of a between which the table gives it."""


def read_path(problem: Problem, positions: Mapping[str, Floats], extent: float) -> TablePath:
    """`positions` says where each point is, by name, and `extent` how long the domain is."""
    given = problem.motion
    assert given.table is not None
    try:
        table = _read(problem, list(positions), first_table if given._first_reader else read_table)
    except InputError as error:
        raise InputError(f"motion.table: {error}") from None
    try:
        if given._first_reader:
            table = in_first_units(problem, table)
            table = replace(table, warnings=_changes_of_reading(problem, list(positions), table))
        else:
            table = in_problem_units(problem, table)
        if FORCE not in table.columns:
            return _fit(problem, table, positions, extent)
        force, a, warnings = _force_curve(table, given)
        span = float(a[0]), float(a[-1])
        rest = replace(
            table, columns={label: values for label, values in table.columns.items() if label != FORCE}
        )
        if len(rest.columns) > 1:
            path = _fit(problem, rest, positions, extent)
        else:
            reach = min(0.0, span[0]), max(0.0, span[1])
            path = TablePath({}, (reach,), a[:, None], table.notes, table.warnings)
        return replace(path, force=(force, span), warnings=(*path.warnings, *warnings))
    except InputError as error:
        raise InputError(f"motion.table: {given.table}: {error}") from None


def read_columns(problem: Problem) -> Table:
    """The rows of the problem's table in the problem's units, before any curve is fitted to them."""
    return in_problem_units(problem, _read(problem, [point.name for point in problem.points], read_table))


def _changes_of_reading(problem: Problem, points: list[str], first: Table) -> tuple[str, ...]:
    """A warning if today's reader does not find the `first` reader's numbers, and else its own warnings."""
    assert problem.motion.table is not None
    try:
        today = in_problem_units(problem, _read(problem, points, read_table))
    except InputError:
        return (reading_warning("motion.table", problem.motion.table, NOW_REFUSED),)
    change = change_of_reading(first, today)
    return (reading_warning("motion.table", problem.motion.table, change),) if change else today.warnings


def _read(problem: Problem, points: list[str], reader: Callable[..., Table]) -> Table:
    """A column b may be somebody's note. It is a second motion if the problem or the rows say that it is."""
    given = problem.motion
    read = partial(
        reader, given.table, points, given.sheet, given.decimal, has_angles=problem.drive is not None
    )
    if problem.motion.range_b or (problem.drive and len(problem.drive.directions) == 2):
        return read(None, True)
    table = read(_force_column(problem), False)
    a = table.columns.get(PARAMETER, np.zeros(0))
    if len(np.unique(a)) < len(a) and not problem.motion.smooth:
        with suppress(InputError):
            both = read(None, True)
            rows = np.column_stack(list(table.columns.values()))
            if SECOND_PARAMETER in both.columns and len(np.unique(rows, axis=0)) > len(np.unique(a)):
                return both
    return table


def _force_column(problem: Problem) -> str | None:
    """`drive.force` names a column unless it is a formula."""
    if problem.drive is None:
        return None
    try:
        parse_formula(problem.drive.force or FORCE, PARAMETER)
    except InputError:
        return problem.drive.force or FORCE
    return None


def _force_curve(table: Table, given: Motion) -> tuple[Curve, Floats, list[str]]:
    """The drive's force, the rising values of `a` at which the table gives it, and warnings."""
    if PARAMETER not in table.columns:
        raise InputError(
            "the drive's force needs a column a beside it, which says where each force is felt. Rename the "
            "column of the drive's travel to a."
        )
    a, forces, lines = table.columns[PARAMETER], table.columns[FORCE][:, None], np.array(table.lines)
    spans = np.ptp(forces, axis=0)
    # A constant force spans next to nothing, so its scatter is held against its size.
    scales = np.maximum(spans, np.abs(forces).max())
    warnings = _branch_warnings(given, a, forces, scales, [FORCE], lines)
    a, forces = ordered(a, forces, lines, given.smooth, np.array([False]))
    spline = fitted_curve(a, forces, given.smooth)
    if not given.smooth:
        warnings = warnings or swing_warnings(a, forces, scales, [FORCE])
    return splines.TableCurve(spline, 0, 0.0), a, warnings


def _branch_warnings(
    given: Motion, a: Floats, values: Floats, scales: Floats, labels: list[str], lines: Ints
) -> list[str]:
    """The first reader refused no unloading branch, so a run that was made with it only gets a warning."""
    try:
        return branch_warnings(a, values, scales, labels, lines, given.smooth)
    except InputError as error:
        if not (given._first_reader and given.table):
            raise
        return [reading_warning("motion.table", given.table, f"A new run would refuse it: {error}")]


def _fit(problem: Problem, table: Table, positions: Mapping[str, Floats], extent: float) -> TablePath:
    given, notes, warnings = problem.motion, list(table.notes), list(table.warnings)
    labels = [label for label in table.columns if label not in PARAMETERS]
    values = np.column_stack([table.columns[label] for label in labels])
    axes = (label.rsplit(".", 1) for label in labels)
    homes = np.array([(*positions[point], 0.0)[AXES.index(axis)] for point, axis in axes])
    angles = np.array([is_angle(label) for label in labels])
    known = {name: table.columns[name] for name in PARAMETERS if name in table.columns}
    lines, is_surface = np.array(table.lines), SECOND_PARAMETER in known
    if is_surface and PARAMETER not in known:
        raise InputError("there is a column b and no column a. Two motions need both.")
    if is_surface:
        spline = fitted_surface(known[PARAMETER], known[SECOND_PARAMETER], values, lines, given.smooth)
        start, fitted = spline([0.0, 0.0]), spline(np.column_stack(list(known.values())))
    else:
        if known:
            scales = strokes(values, angles)
            warnings += _branch_warnings(given, known[PARAMETER], values, scales, labels, lines)
            a, values = ordered(known[PARAMETER], values, lines, given.smooth, angles)
        else:
            # Angles say nothing of a length, and count only where no point moves.
            counted = ~angles if np.ptp(values[:, ~angles], axis=0).any() else angles
            a, values = _by_arc_length(values, homes * given.absolute, counted, lines, given.smooth)
            measure = "the angle turned" if angles[counted].any() else "the length along its path"
            notes.append(f"The table has no column a, so a is {measure}: {a[0]:g} to {a[-1]:.6g}.")
        known[PARAMETER], spline = a, fitted_curve(a, values, given.smooth)
        start, fitted = spline(0.0), spline(a)
    ranges = tuple((float(column.min()), float(column.max())) for column in known.values())
    for name, (low, high) in zip(known, ranges, strict=True):
        if not low - _ROUNDING * (high - low) <= 0 <= high + _ROUNDING * (high - low):
            raise InputError(
                f"{name} runs from {low:g} to {high:g} and so leaves out {name} = 0, the unloaded state. Add "
                "that row, or shift the column."
            )
    stroke, noise = strokes(values, angles), np.sqrt(((fitted - values) ** 2).mean(axis=0))
    if given.smooth:
        kinds = ((~angles, ""), (angles, "°"))
        distances = " and ".join(f"{noise[kind].max():.3g}{unit}" for kind, unit in kinds if kind.any())
        notes.append(f"The table is smoothed: its rows lie {distances} from the curve (root mean square).")
    elif not is_surface and (angle := _jitter(known[PARAMETER], values[:, ~angles])) > 8:
        warnings.append(
            f"The rows of motion.table look noisy or coarsely rounded: the curve through them swings by "
            f"{angle:.0f}° about their trend. Set motion.smooth = true, or give more digits."
        )
    elif not is_surface:
        warnings += swing_warnings(known[PARAMETER], values, stroke, labels)
    # An angle may be measured from any line, so it has no home to be away from.
    away = (np.abs(start - homes) > _FAR_FROM_HOME * extent + 4 * noise) & ~angles
    if given.absolute:
        notes.append("The table's positions are taken relative to those at a = 0.")
        if away.any():
            first = away.argmax()
            warnings.append(
                f"motion.table puts {labels[first]} at {start[first]:g} for a = 0, but the point is at "
                f"{homes[first]:g}. The path is shifted to start at the point; check its origin and unit."
            )
    elif (off := np.abs(start) > _ROUNDING * stroke + 4 * noise).any():
        found = f"{labels[off.argmax()]} is {start[off.argmax()]:g} at a = 0"
        if not away.any() and not angles[off.argmax()] and (np.abs(start) > 0.1 * stroke)[~angles].any():
            raise InputError(
                f"the table holds absolute positions, not displacements: {found}, which is where the point "
                "is. Set motion.absolute = true, or subtract each column's start."
            )
        raise InputError(
            f"the motion must be zero at a = 0, the unloaded state, but {found}. If these are absolute "
            "positions, set motion.absolute = true; if they are noisy measurements, motion.smooth = true."
        )
    # Rounding leaves a constant column with a slope of 1e-16, which would pass for a direction.
    spline.c[..., np.ptp(values, axis=0) == 0] = start[np.ptp(values, axis=0) == 0] = 0.0
    kind = TableSurface if is_surface else splines.TableCurve
    curves: dict[str, Curve] = {
        label: kind(spline, column, start[column]) for column, label in enumerate(labels)
    }
    rows = np.unique(np.column_stack(list(known.values())), axis=0)
    return TablePath(curves, ranges, rows, tuple(notes), tuple(warnings))


def _by_arc_length(
    values: Floats, unloaded: Floats, counted: Mask, lines: Ints, smooth: bool
) -> tuple[Floats, Floats]:
    """The length along the path of the `counted` columns, from the row where the mechanism is unloaded.

    It is returned with the values, for each row that differs from the one before it.
    """
    changes = np.diff(values, axis=0)
    steps = np.linalg.norm(changes[:, counted], axis=1)
    moved = steps > 1e-9 * steps.sum()
    if not moved.any():
        raise InputError("every row is the same, so the motion has no direction. Give a path that moves.")
    if not smooth and (turned := ~moved & changes[:, ~counted].any(axis=1)).any():
        raise InputError(
            f"lines {lines[turned.argmax()]} and {lines[turned.argmax() + 1]} differ only in an angle, so "
            "the length along the path cannot tell them apart. Add a column a."
        )
    values, a = values[np.concatenate([[True], moved])], np.concatenate([[0.0], np.cumsum(steps[moved])])
    path = values[:, counted]
    # Chords are shorter than the arcs, and noise makes them longer: measure along the fitted curve instead.
    for _ in range(3):
        a = splines.arc_lengths(fitted_curve(a, path, smooth), a) + 1e-9 * a
    fitted = fitted_curve(a, path, smooth)(a)
    gaps = np.linalg.norm(fitted - unloaded[counted], axis=1)
    near = _ROUNDING * a[-1] + 4 * np.sqrt(((fitted - path) ** 2).sum(axis=1).mean())
    return a - a[gaps.argmin() if gaps[0] > near >= gaps.min() else 0], values


def _jitter(a: Floats, values: Floats) -> float:
    """The angle, in degrees, between the chords and the smoothed curve that a quarter of the rows exceed."""
    if len(a) < 12 or not values.size:
        return 0.0
    chords, trend = np.diff(values, axis=0), np.diff(fitted_curve(a, values, smooth=True)(a), axis=0)
    lengths = np.linalg.norm(chords, axis=1) * np.linalg.norm(trend, axis=1)
    cosines = np.divide((chords * trend).sum(axis=1), lengths, out=np.zeros(len(chords)), where=lengths > 0)
    return float(np.degrees(np.arccos(np.quantile(cosines, 0.25).clip(-1, 1))))
