"""A run's requirements and strokes as rows of text. Forces are those that the whole part feels."""

from typing import Any

from cmopt.job.requirements.pass_rate import PassRate
from cmopt.report.subject import figure, with_unit
from cmopt.verification.made.wording import percentage

_NO_LIMIT = "no limit"


def complete_live_rows(live: dict[str, Any], part: dict[str, Any]) -> None:
    """Put the whole part's figures into the rows of live.json, and give a state to limits without a figure.

    Once the estimates of the search are over, such a check was not run, unless part.json says otherwise: in
    earlier releases it could be met. The pass rate is found only for the part that is written, so it stays
    open in any other candidate, and does not count against that one.
    """
    stored = {it["name"]: stored_row(it)["state"] for it in part.get("requirements", ())}
    for number, candidate in enumerate(live.get("candidates", ())):
        is_written = number == 0 and live.get("basis") == "checked"
        known = stored if is_written else {}
        for row in candidate["requirements"]:
            row |= row.pop("whole_part", {})
            if row["name"] == PassRate.name and not row["state"] and not is_written:
                row["found"] = "not run"
            elif live.get("basis") != "estimated" and not row["state"] and row["asked"] != _NO_LIMIT:
                row["state"] = known.get(row["name"]) or "not run"


def stored_row(stored: dict[str, Any]) -> dict[str, Any]:
    """A requirement of part.json. Earlier releases wrote no status, label, unit or whole part."""
    asked, found = ((stored.get("whole_part") or stored)[key] for key in ("asked", "found"))
    has_limit, unit = asked is not None, stored.get("unit", "")
    row = {
        "name": stored["name"],
        "title": stored.get("label") or stored["name"].replace("_", " ").capitalize(),
        "asked": with_unit(figure(asked, padded=False), unit) if has_limit else _NO_LIMIT,
        "found": "–" if found is None else with_unit(figure(found), unit),
        "state": stored.get("status", "met" if stored["met"] else "missed") * has_limit,
        "usage": None,
    }
    if stored["name"] == PassRate.name and has_limit:
        row |= {"asked": f"{100 * asked:g}%", "found": "–" if found is None else percentage(found, asked)}
    return row


def stroke_rows(part: dict[str, Any]) -> list[tuple[str, str]]:
    """A title and a value for each point that is to move, such as "Stroke of jaw" and "4.5 mm in y"."""
    length = part.get("units", "").replace("um", "µm")

    def words(axis: str, travel: float) -> str:
        size = figure(travel, padded=False)
        return f"{size}°" if axis == "angle" else f"{with_unit(size, length)} in {axis}"

    return [
        (f"Stroke of {point}", ", ".join(words(*it) for it in axes.items()))
        for point, axes in (part.get("strokes") or {}).items()
    ]
