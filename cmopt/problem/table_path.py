"""The desired motion that `motion.table` gives."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.errors import InputError
from cmopt.formats.tables.angles import angle_unit, is_angle
from cmopt.formats.tables.header import FORCE, PARAMETER, PARAMETERS, SECOND_PARAMETER
from cmopt.formats.tables.table import Table, read_table
from cmopt.formats.units import MILLIMETRES, force_unit, length_unit
from cmopt.problem import splines
from cmopt.problem.formula import parse_formula
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.motion import Curve
from cmopt.problem.point import AXES
from cmopt.problem.schema import Problem
from cmopt.problem.table_surface import TableSurface, fitted_surface
from cmopt.wording import shown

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
        read = partial(read_table, given.table, list(positions), given.sheet, given.decimal)
        table = _read(problem, partial(read, has_angles=problem.drive is not None))
    except InputError as error:
        raise InputError(f"motion.table: {error}") from None
    try:
        if FORCE not in table.columns or SECOND_PARAMETER in table.columns:
            return _fit(problem, table, positions, extent)
        force, a = _force_curve(problem, table)
        span = float(a[0]), float(a[-1])
        rest = replace(
            table, columns={label: values for label, values in table.columns.items() if label != FORCE}
        )
        path = (
            _fit(problem, rest, positions, extent)
            if len(rest.columns) > 1
            else TablePath({}, ((min(0.0, span[0]), max(0.0, span[1])),), a[:, None], table.notes, ())
        )
        return replace(path, force=(force, span))
    except InputError as error:
        raise InputError(f"motion.table: {given.table}: {error}") from None


def _read(problem: Problem, read: Callable[[str | None, bool], Table]) -> Table:
    """A column b may be somebody's note. It is a second motion if the problem or the rows say that it is."""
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


def _force_curve(problem: Problem, table: Table) -> tuple[Curve, Floats]:
    """The drive's force in the problem's unit, and the rising values of `a` at which the table gives it."""
    if PARAMETER not in table.columns:
        raise InputError("the drive's force needs a column a beside it, which says where each force is felt.")
    factor = _force_factor(problem, table.units[FORCE]) if FORCE in table.units else 1.0
    a, values = _ordered(
        _parameter(problem, table, PARAMETER, []),
        factor * table.columns[FORCE][:, None],
        np.array(table.lines),
        problem.motion.smooth,
        np.array([False]),
    )
    return splines.TableCurve(_spline(a, values, problem.motion.smooth), 0, 0.0), a


def _force_factor(problem: Problem, unit: str) -> float:
    """The size of the force column's unit in the problem's. The column of a shaft holds a moment."""
    assert problem.drive is not None
    own, is_shaft = UNIT_SETS[problem.units].force, is_angle(problem.drive.directions[0])
    per_unit, words = force_unit(own), re.sub("[ ·⋅*.-]", "", unit)
    assert per_unit is not None
    if not is_shaft and (newtons := force_unit(unit)):
        return newtons / per_unit
    for cut in range(1, len(words) * is_shaft):
        if (newtons := force_unit(words[:cut])) and (arm := length_unit(words[cut:])):
            return newtons / per_unit * MILLIMETRES[arm] / MILLIMETRES[problem.units]
    kind, known = ("moment", "N mm, N m or lbf in") if is_shaft else ("force", "N, kN, mN, µN, kgf or lbf")
    raise InputError(
        f"the drive's {kind} is in {shown(unit)}, which is not a known unit of {kind}. Write {known}, or "
        f"take it out if the numbers are in {own}{f' {problem.units}' * is_shaft}."
    )


def _fit(problem: Problem, table: Table, positions: Mapping[str, Floats], extent: float) -> TablePath:
    given, notes, warnings = problem.motion, list(table.notes), []
    labels = [label for label in table.columns if label not in PARAMETERS]
    values = np.column_stack([_in_problem_units(problem, table, label, notes) for label in labels])
    axes = (label.rsplit(".", 1) for label in labels)
    homes = np.array([(*positions[point], 0.0)[AXES.index(axis)] for point, axis in axes])
    angles = np.array([is_angle(label) for label in labels])
    known = {name: _parameter(problem, table, name, notes) for name in PARAMETERS if name in table.columns}
    lines, is_surface = np.array(table.lines), SECOND_PARAMETER in known
    if is_surface and PARAMETER not in known:
        raise InputError("there is a column b and no column a. Two motions need both.")
    if is_surface:
        spline = fitted_surface(known[PARAMETER], known[SECOND_PARAMETER], values, lines, given.smooth)
        start, fitted = spline([0.0, 0.0]), spline(np.column_stack(list(known.values())))
    else:
        if known:
            a, values = _ordered(known[PARAMETER], values, lines, given.smooth, angles)
        else:
            # Angles say nothing of a length, and count only where no point moves.
            counted = ~angles if np.ptp(values[:, ~angles], axis=0).any() else angles
            a, values = _by_arc_length(values, homes * given.absolute, counted, lines, given.smooth)
            measure = "the angle turned" if angles[counted].any() else "the length along its path"
            notes.append(f"The table has no column a, so a is {measure}: {a[0]:g} to {a[-1]:.6g}.")
        known[PARAMETER], spline = a, _spline(a, values, given.smooth)
        start, fitted = spline(0.0), spline(a)
    ranges = tuple((float(column.min()), float(column.max())) for column in known.values())
    for name, (low, high) in zip(known, ranges, strict=True):
        if not low - _ROUNDING * (high - low) <= 0 <= high + _ROUNDING * (high - low):
            raise InputError(
                f"{name} runs from {low:g} to {high:g} and so leaves out {name} = 0, the unloaded state. Add "
                "that row, or shift the column."
            )
    stroke, noise = _strokes(values, angles), np.sqrt(((fitted - values) ** 2).mean(axis=0))
    if given.smooth:
        kinds = ((~angles, ""), (angles, "°"))
        distances = " and ".join(f"{noise[kind].max():.3g}{unit}" for kind, unit in kinds if kind.any())
        notes.append(f"The table is smoothed: its rows lie {distances} from the curve (root mean square).")
    elif not is_surface and (angle := _jitter(known[PARAMETER], values[:, ~angles])) > 8:
        warnings.append(
            f"The rows of motion.table look noisy or coarsely rounded: the curve through them swings by "
            f"{angle:.0f}° about their trend. Set motion.smooth = true, or give more digits."
        )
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


def _strokes(values: Floats, angles: Mask) -> Floats:
    """For each column, the widest span among the columns of its kind: the angles, or the lengths."""
    spans = np.ptp(values, axis=0)
    return np.where(angles, spans[angles].max(initial=0.0), spans[~angles].max(initial=0.0))


def _parameter(problem: Problem, table: Table, name: str, notes: list[str]) -> Floats:
    """It may have any unit, and only a length is converted."""
    is_length = length_unit(table.units.get(name, "")) is not None
    return _in_problem_units(problem, table, name, notes) if is_length else table.columns[name]


def _in_problem_units(problem: Problem, table: Table, label: str, notes: list[str]) -> Floats:
    if is_angle(label):
        return _in_degrees(table, label, notes)
    unit = length_unit(table.units.get(label, problem.units))
    if unit is None:
        raise InputError(
            f"the column {label} is in {shown(table.units[label])}, which is not a known unit of length. "
            f"Write one of {', '.join(MILLIMETRES)}, or take it out if the numbers are in {problem.units}."
        )
    factor = MILLIMETRES[unit] / MILLIMETRES[problem.units]
    if factor != 1:
        if "units" not in problem.model_fields_set:
            raise InputError(
                f"the column {label} is in {unit}, and the problem does not state its length unit. Put "
                'units = "mm" (or "cm", "m", "um", "in") at the top of the problem file.'
            )
        notes.append(f"The table's {label} is converted from {unit} to {problem.units}.")
    return table.columns[label] * factor


def _in_degrees(table: Table, label: str, notes: list[str]) -> Floats:
    unit = table.units.get(label, "°")
    if (degrees := angle_unit(unit)) is None:
        raise InputError(
            f"the column {label} is in {shown(unit)}, which is not a known unit of angle. Write deg, rad, "
            "mrad, µrad, arcmin or arcsec, or take it out if the numbers are in degrees."
        )
    if degrees != 1:
        notes.append(f"The table's {label} is converted from {unit} to degrees.")
    return table.columns[label] * degrees


def _ordered(a: Floats, values: Floats, lines: Ints, smooth: bool, angles: Mask) -> tuple[Floats, Floats]:
    """Rows by rising `a`, with those at the same `a` merged. `angles` marks the columns that hold angles."""
    order = np.argsort(a, kind="stable")
    a, values, lines = a[order], values[order], lines[order]
    repeats = np.diff(a) <= 1e-9 * np.ptp(a)
    clashes = repeats & (np.abs(np.diff(values, axis=0)) > 1e-6 * _strokes(values, angles)).any(axis=1)
    if clashes.any() and not smooth:
        row = clashes.argmax()
        raise InputError(
            f"lines {lines[row]} and {lines[row + 1]} give different values for a = {a[row]:g}. Keep one, or "
            "set motion.smooth = true to average them."
        )
    if repeats.all():
        raise InputError(f"every row has a = {a[0]:g}. A path needs at least two values of a.")
    firsts = np.flatnonzero(np.concatenate([[True], ~repeats]))
    return a[firsts], np.add.reduceat(values, firsts) / np.diff(firsts, append=len(a))[:, None]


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
        a = splines.arc_lengths(_spline(a, path, smooth), a) + 1e-9 * a
    fitted = _spline(a, path, smooth)(a)
    gaps = np.linalg.norm(fitted - unloaded[counted], axis=1)
    near = _ROUNDING * a[-1] + 4 * np.sqrt(((fitted - path) ** 2).sum(axis=1).mean())
    return a - a[gaps.argmin() if gaps[0] > near >= gaps.min() else 0], values


def _spline(a: Floats, values: Floats, smooth: bool) -> splines.BSpline:
    if smooth and len(a) < splines.MIN_ROWS_TO_SMOOTH:
        raise InputError(
            f"motion.smooth needs at least {splines.MIN_ROWS_TO_SMOOTH} different rows, and there are "
            f"{len(a)}. Add rows, or take the key out."
        )
    # Fitting about the first row keeps large coordinates from drowning a small stroke.
    try:
        spline = (splines.smooth if smooth else splines.interpolate)(a, values - values[0])
    except (ValueError, np.linalg.LinAlgError):
        raise InputError("no curve fits rows this unevenly spaced. Look for a mistyped value.") from None
    spline.c += values[0]
    return spline


def _jitter(a: Floats, values: Floats) -> float:
    """The angle, in degrees, between the chords and the smoothed curve that a quarter of the rows exceed."""
    if len(a) < 12 or not values.size:
        return 0.0
    chords, trend = np.diff(values, axis=0), np.diff(_spline(a, values, smooth=True)(a), axis=0)
    lengths = np.linalg.norm(chords, axis=1) * np.linalg.norm(trend, axis=1)
    cosines = np.divide((chords * trend).sum(axis=1), lengths, out=np.zeros(len(chords)), where=lengths > 0)
    return float(np.degrees(np.arccos(np.quantile(cosines, 0.25).clip(-1, 1))))
