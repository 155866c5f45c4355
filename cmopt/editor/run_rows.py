"""A run's requirements and strokes as rows of text. Forces are those that the whole part feels."""

import re
from typing import Any

from cmopt.job import requirements
from cmopt.job.requirements.base import Requirement, kind_of
from cmopt.job.requirements.out_of_plane import OutOfPlaneBuckling
from cmopt.job.requirements.pass_rate import PassRate
from cmopt.job.requirements.shape import Clearance, MinimumGap
from cmopt.job.requirements.strength import Buckling
from cmopt.problem.materials import unit_of
from cmopt.report.subject import figure, with_unit
from cmopt.verification.made.wording import percentage

_NO_LIMIT = "no limit"
_KINDS = {
    it.name: it
    for it in vars(requirements).values()
    if isinstance(it, type) and issubclass(it, Requirement) and hasattr(it, "name")
}


def complete_live_rows(live: dict[str, Any], part: dict[str, Any]) -> None:
    """Give every candidate of live.json a row for each requirement, with the whole part's figures.

    In the part that is written, a limit without a figure was not run, unless part.json says otherwise: in
    earlier releases it could be met. In any other candidate it stays open, and does not count against it.
    """
    candidates = live.get("candidates", ())
    for row in (row for candidate in candidates for row in candidate["requirements"]):
        row |= row.pop("whole_part", {}) | {"hasLimit": row["asked"] != _NO_LIMIT}
    for candidate in candidates:
        candidate["requirements"] = _with_left_out_row(candidate["requirements"], "")
    if live.get("basis") != "checked":
        return
    written, stored = candidates[0]["requirements"], {it["name"]: it["state"] for it in stored_rows(part)}
    for other in candidates[1:]:
        own = {row["name"]: row for row in other["requirements"]}
        other["requirements"] = [
            own.get(it["name"]) or it | {"found": "–", "state": "", "usage": None} for it in written
        ]
    for row in written:
        if row["hasLimit"] and not row["state"]:
            row["state"] = stored.get(row["name"]) or "not run"


def activity_with_titles(live: dict[str, Any]) -> str:
    """The line of progress, with "drive force at 120%" where the terminal has "max_force at 120%"."""
    activity = str(live["activity"])
    for row in (row for leader in live.get("candidates", ())[:1] for row in leader["requirements"]):
        title = row.get("title") or row["name"]
        pieces = re.split(rf"(?<= ){re.escape(row['name'])}(?= at \d)", activity)
        activity = (title[0].lower() + title[1:]).join(pieces)
    return activity


def stored_rows(part: dict[str, Any]) -> list[dict[str, Any]]:
    checks = part.get("requirements", ())
    ceilings = _ceilings(next((it["asked"] for it in checks if it["name"] == MinimumGap.name), None))
    rows = [_stored_row(it, part.get("units", ""), ceilings.get(it["name"])) for it in checks]
    return _with_left_out_row(rows, "not run")


def _with_left_out_row(rows: list[dict[str, Any]], state: str) -> list[dict[str, Any]]:
    """A check in the plane only, as after a stop or with --quick, lists no buckling out of the plane."""
    names, kind = [it["name"] for it in rows], OutOfPlaneBuckling
    if kind.name in names or Buckling.name not in names:
        return rows
    unknown = {"name": kind.name, "label": kind.label, "asked": kind.limit, "found": None, "met": False}
    row, place = (
        _stored_row(unknown, "") | {"state": state, "isLeftOut": True},
        names.index(Buckling.name) + 1,
    )
    return [*rows[:place], row, *rows[place:]]


def _ceilings(min_gap: float | None) -> dict[str, float]:
    """Each `Requirement.ceiling`, which part.json does not hold, by the requirement's name."""
    of_gaps = {Clearance.name: min_gap, MinimumGap.name: 2 * min_gap} if min_gap else {}
    return of_gaps | {it.name: it.ceiling for it in (Buckling, OutOfPlaneBuckling)}


def _stored_row(stored: dict[str, Any], units: str, ceiling: float | None = None) -> dict[str, Any]:
    """A requirement of part.json. Earlier releases wrote no status, label, unit or whole part."""
    asked, found = ((stored.get("whole_part") or stored)[key] for key in ("asked", "found"))
    kind = _KINDS.get(kind_of(stored["name"]), Requirement)
    has_limit, unit = asked is not None, stored.get("unit", unit_of(kind.dimension, units))
    sign = "≥\xa0" if kind.is_minimum else "≤\xa0"
    is_bound, is_narrow_miss = found == ceiling, not stored["met"] and figure(found) == figure(asked)
    number = figure(found, 5 if is_narrow_miss else 3, padded=not is_bound)
    row = {
        "name": stored["name"],
        "title": stored.get("label") or stored["name"].replace("_", " ").capitalize(),
        "asked": sign + with_unit(figure(asked, padded=False), unit) if has_limit else _NO_LIMIT,
        "found": "–" if found is None else "over " * is_bound + with_unit(number, unit),
        "state": stored.get("status", "met" if stored["met"] else "missed") * has_limit,
        "usage": None,
        "hasLimit": has_limit,
    }
    if stored["name"] == PassRate.name and has_limit:
        row |= {
            "asked": f"{sign}{100 * asked:g}%",
            "found": "–" if found is None else percentage(found, asked),
        }
    return row


def stroke_rows(part: dict[str, Any]) -> list[tuple[str, str]]:
    """A title and a value for each point that is to move, such as "Stroke of jaw" and "4.5 mm in y"."""
    length = unit_of("length", part.get("units", ""))

    def words(axis: str, travel: float) -> str:
        size = figure(travel, padded=False)
        return f"{size}°" if axis == "angle" else f"{with_unit(size, length)} in {axis}"

    return [
        (f"Stroke of {point}", ", ".join(words(*it) for it in axes.items()))
        for point, axes in (part.get("strokes") or {}).items()
    ]
