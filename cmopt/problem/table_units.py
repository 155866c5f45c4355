"""Converting a table's columns to the problem's units, and saying so where a unit is in doubt."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from cmopt.errors import InputError
from cmopt.formats.tables.header import FORCE, PARAMETERS, is_angle
from cmopt.formats.tables.table import Table
from cmopt.formats.tables.unit_remarks import Subject, UnitRemark
from cmopt.formats.tables.units import Kind, is_same, kind_of, size_of
from cmopt.formats.units import MILLIMETRES, in_a_sentence
from cmopt.problem.formula import Formula, parse_formula
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.schema import Problem
from cmopt.wording import shown

_EXAMPLES: dict[Kind, str] = {
    "length": f"one of {', '.join(MILLIMETRES)}",
    "angle": "deg, rad, mrad, µrad, arcmin or arcsec",
    "force": "N, kN, mN, µN, gf, kgf, ozf or lbf",
    "moment": "N mm, N m or lbf in",
}


def in_problem_units(problem: Problem, table: Table) -> Table:
    """The table with its columns converted, and with a note for each conversion."""
    converter = _Converter(problem, table)
    columns = {label: values * converter.factor(label) for label, values in table.columns.items()}
    converter.warn_of_mixed_lengths()
    return replace(
        table,
        columns=columns,
        notes=(*table.notes, *converter.notes),
        warnings=(*table.warnings, *converter.warnings()),
    )


@dataclass
class _Converter:
    problem: Problem
    table: Table
    notes: list[str] = field(default_factory=list)
    doubts: dict[tuple[str, str], list[str]] = field(default_factory=dict)
    """The labels of the columns that are not converted, by the cause of the doubt and the unit assumed."""
    lengths: dict[str, float | None] = field(default_factory=dict)
    """The factor of each column of lengths, or None if it states no unit."""
    conflicts: list[str] = field(default_factory=list)

    def factor(self, label: str) -> float:
        if label in PARAMETERS:
            return self._parameter_factor(label)
        if label == FORCE:
            return self._factor(label, "moment" if self._is_shaft() else "force")
        return self._factor(label, "angle" if is_angle(label) else "length")

    def warnings(self) -> Iterator[str]:
        yield from self.conflicts
        for (cause, assumed), labels in self.doubts.items():
            yield (
                f"motion.table {cause}, but {', '.join(labels)} {'are' if labels[1:] else 'is'} taken in "
                f"{in_a_sentence(assumed)}. Write the true unit in brackets after the column's name."
            )

    def warn_of_mixed_lengths(self) -> None:
        """A unit that is given for one length may be meant for all, as in a merged cell."""
        converted = [label for label, factor in self.lengths.items() if factor not in (None, 1)]
        doubted = {label for labels in self.doubts.values() for label in labels}
        for label, factor in self.lengths.items():
            if converted and factor is None and label not in doubted:
                self._doubt(label, f"states another unit for {converted[0]}", self.problem.units)

    def _doubt(self, label: str, cause: str, assumed: str) -> None:
        self.doubts.setdefault((cause, assumed), []).append(label)

    def _is_shaft(self) -> bool:
        return self.problem.drive is not None and is_angle(self.problem.drive.directions[0])

    def _own_unit(self, kind: Kind) -> str:
        length, force = self.problem.units, UNIT_SETS[self.problem.units].force
        return {"length": length, "angle": "degrees", "force": force, "moment": f"{force} {length}"}[kind]

    def _factor(self, label: str, kind: Kind) -> float:
        """The size of a column's unit in the problem's."""
        own, (unit, source) = self._own_unit(kind), self._stated_unit(label, kind)
        size, own_size = size_of(unit or own, kind), size_of(own, kind)
        if size is None or own_size is None:
            raise InputError(
                f"the column {label} is in {shown(unit)}, which is not a known unit of {kind}. Write "
                f"{_EXAMPLES[kind]}, or take it out if the numbers are in {in_a_sentence(own)}."
            )
        factor = 1.0 if math.isclose(size, own_size) else size / own_size
        if kind == "length":
            self.lengths[label] = factor if unit else None
            if factor != 1 and "units" not in self.problem.model_fields_set:
                raise InputError(
                    f"the column {label} is in {in_a_sentence(unit)}, and the problem does not state its "
                    'length unit. Put units = "mm" (or "cm", "m", "um", "in") at the top of the problem '
                    "file."
                )
        if factor != 1:
            conversion = f"from {in_a_sentence(unit)} to {in_a_sentence(own)}"
            self.notes.append(f"The table's {label} is converted {conversion}{source}.")
        elif not unit:
            self._doubt_if_mentioned(label, kind)
        return factor

    def _remarks(self, label: str, *kinds: Kind) -> list[UnitRemark]:
        """The remarks that may be about a column, with the most definite first."""
        remarks = (
            it
            for it in self.table.unit_remarks
            if it.label == label or not it.label and it.kind in (*kinds, None)
        )
        return sorted(remarks, key=lambda remark: -remark.subject)

    def _stated_unit(self, label: str, kind: Kind) -> tuple[str, str]:
        """The column's own unit or else the free text's, and words that say where the latter stands."""
        remarks = [remark for remark in self._remarks(label, kind) if remark.subject]
        unit = self.table.units.get(label, "")
        if not remarks:
            return unit, ""
        first, *equals = [remark for remark in remarks if remark.subject == remarks[0].subject]
        if unit:
            if first.subject > Subject.TABLE and not any(is_same(it.unit, unit) for it in remarks):
                self.conflicts.append(
                    f"motion.table {_says(first)}, but {label} is taken in {in_a_sentence(unit)}, which the "
                    "column itself states. Correct the one that is wrong."
                )
            return unit, ""
        if other := next((it for it in equals if not is_same(it.unit, first.unit)), None):
            raise InputError(
                f"the column {label} may be in {in_a_sentence(first.unit)}, by line {first.line}, or in "
                f"{in_a_sentence(other.unit)}, by line {other.line}. Write its unit in brackets after its "
                "name."
            )
        return first.unit, f", by line {first.line}"

    def _doubt_if_mentioned(self, label: str, kind: Kind) -> None:
        """Warn if the free text speaks of another unit than that in which the column is taken."""
        # The units of force and length imply that of a moment.
        kinds: tuple[Kind, ...] = ("moment", "force", "length") if kind == "moment" else (kind,)
        for remark in self._remarks(label, *kinds):
            if not is_same(remark.unit, self._own_unit(remark.kind or kind)):
                return self._doubt(label, _says(remark), self._own_unit(kind))
        return None

    def _parameter_factor(self, name: str) -> float:
        """A parameter may have any unit. A length is converted, and so is an angle that a point turns by.

        The title's unit of length or angle holds for it if a formula shows that it is one, or if the table
        has no other column of which the title could speak.
        """
        named = (it.unit for it in self.table.unit_remarks if it.label == name and it.subject)
        unit = self.table.units.get(name) or next(named, "")
        formulas = list(_formulas_in(self.problem, name))
        direct = {kind for kind, formula in formulas if _is_parameter_itself(formula, name)}
        if size_of(unit, "length") or (not unit and "length" in direct):
            return self._factor(name, "length")
        if "angle" in direct and (not unit or size_of(unit, "angle")):
            return self._factor(name, "angle")
        if unit:
            if direct and unit != "1" and not (kind_of(unit) == "angle" and is_same(unit, "deg")):
                self._doubt(name, f"gives {name} in {shown(unit)}", self._own_unit(min(direct)))
            elif formulas:
                self.notes.append(f"The table's {name} stays in {unit}, and the formulas take it so.")
            return 1.0
        has_lengths = any(label.endswith((".x", ".y")) for label in self.table.columns)
        has_angles = self._is_shaft() or any(it.kind == "angle" for it in self.table.unit_remarks)
        if formulas and not has_lengths and not has_angles:
            return self._factor(name, "length")
        if formulas:
            self._doubt_if_mentioned(name, "angle" if self._is_shaft() else "length")
        return 1.0


def _says(remark: UnitRemark) -> str:
    unit = f", which names {remark.unit}" if remark.unit and remark.unit not in shown(remark.text) else ""
    return f"says {shown(remark.text)} on line {remark.line}{unit}"


def _formulas_in(problem: Problem, name: str) -> Iterator[tuple[Kind, Formula]]:
    """The points' formulas in which a parameter occurs, each with the kind of its direction."""
    for point in problem.points:
        for text, is_turn in ((point.x, False), (point.y, False), (point.angle, True)):
            with suppress(InputError):  # a wrong formula is reported with its point
                if text is not None and name in (formula := parse_formula(str(text))).steps:
                    yield "angle" if is_turn else "length", formula


def _is_parameter_itself(formula: Formula, name: str) -> bool:
    """Whether a formula is the parameter or its negative, so that both have the same unit."""
    with suppress(InputError):
        return all(abs(formula(*((it, 0) if name == "a" else (0, it)))[0]) == it for it in (0.5, 2.0))
    return False
