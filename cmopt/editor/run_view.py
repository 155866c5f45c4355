"""What the page shows of a run. All of it is read from the run's folder."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from cmopt.editor.document import file_data
from cmopt.editor.job_changes import PresentJob
from cmopt.editor.panel_words import in_panel_words
from cmopt.editor.process import LOG, Record, read_record
from cmopt.editor.run_files import changed_at, end_of, read_json
from cmopt.editor.run_layouts import layout_checksums
from cmopt.editor.run_rows import activity_with_titles, complete_live_rows, stored_rows, stroke_rows
from cmopt.editor.runs import Runs
from cmopt.editor.workspace import Workspace, command_line
from cmopt.job.requirements.pass_rate import PassRate
from cmopt.problem.job_reading import PASS_RATE
from cmopt.problem.save import PROBLEM_FILE
from cmopt.report.files import PAGE
from cmopt.report.subject import figure
from cmopt.results.folder import (
    CHECKPOINT,
    COMPENSATED_FILES,
    DESIGN,
    FAULT_PICTURE,
    LIVE,
    PART_DRAWING,
    PART_SUMMARY,
    PICTURE,
    SHEET,
    SUMMARY,
)
from cmopt.results.live import read_live
from cmopt.results.part_of_run import DESIGNED, DRAWN
from cmopt.results.summary import VERIFIED
from cmopt.wording import IN_ITS_PLANE

_CAD_FILES = ("part.stl", "part.3mf", "part.step", "part.dxf", "part.svg")
DOWNLOADS = (*_CAD_FILES, *COMPENSATED_FILES, SHEET, PAGE, PART_SUMMARY, PICTURE, FAULT_PICTURE)
_LOG_BYTES = 20_000
"""Of its end: all of a job's, and the last few hundred lines of a long synthesis."""
_PROGRESS_KEYS = ("activity", "share")
"""The keys of live.json that no longer hold once a run has been started again."""


def run_view(workspace: Workspace, runs: Runs, folder: Path, present: PresentJob) -> dict[str, Any]:
    # This comes first, so that a run which has ended is seen with all its files.
    is_running = runs.is_running(folder)
    record, log = read_record(folder), workspace.without_root(end_of(folder / LOG, _LOG_BYTES))
    live, summary, part = _of_one_part(folder, is_running)
    if is_running and record and changed_at(folder / LIVE) < record.started:
        live = {key: value for key, value in live.items() if key not in _PROGRESS_KEYS}
    state, error = _state(folder, is_running, record, summary, log)
    origin = verified_origin(folder)
    reworded = partial(in_panel_words, data=file_data(workspace, workspace.name_of(folder / PROBLEM_FILE)))
    complete_live_rows(live, part)
    own_layout, layouts = (None, ()) if "field" in live else layout_checksums(folder)
    for candidate, layout in zip(live.get("candidates", ())[1:], layouts if part else (), strict=False):
        candidate["layout"] = layout
    # A run that has only just begun has no copy of its job yet, and shows nothing that could be outdated.
    has_job = bool(summary or live) or (folder / PROBLEM_FILE).exists()
    return {
        "name": folder.name,
        "state": state,
        "error": reworded(error),
        "changed": changed_at(folder),
        "drawing": origin and _drawing_name(origin),
        "designedIn": origin.removeprefix(DESIGNED) if origin and origin.startswith(DESIGNED) else None,
        "sourceRun": record.source_run if record else None,
        "layout": own_layout,
        "job": present.compared_with(folder) if has_job else None,
        "command": _command(workspace, runs, folder, origin),
        "log": log,
        "live": live | {"activity": reworded(activity_with_titles(live))} if "activity" in live else live,
        "wholePartNote": reworded(live.get("whole_part_note") or part.get("whole_part_note") or ""),
        "seconds": _seconds(folder, is_running, record, live, summary),
        "canResume": (folder / CHECKPOINT).exists() and (folder / PROBLEM_FILE).exists(),
        "canExport": bool(summary) and not part and (folder / DESIGN).exists(),
        "canVerify": "mount" in part and (folder / PROBLEM_FILE).exists(),
        "files": [
            name for name in DOWNLOADS if (summary or name == FAULT_PICTURE) and (folder / name).is_file()
        ],
        "verdict": _verdict(summary, part, live, reworded) if summary else None,
    }


def _of_one_part(folder: Path, is_running: bool) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    """The contents of live.json, summary.json and part.json, with those left empty that are of another part.

    A resumed run keeps the files of its last stop until it has a new part, while live.json moves on. The
    page follows live.json as long as the run goes. Afterwards it shows what can be downloaded.
    """
    live, summary, part = read_live(folder), read_json(folder / SUMMARY), read_json(folder / PART_SUMMARY)
    lacks_its_part = "backdrop" in live and not part
    if (is_running and live) or lacks_its_part or not summary:
        return live, {}, {}
    return live if _shows(live, part) else {}, summary, part


def _shows(live: dict[str, Any], part: dict[str, Any]) -> bool:
    """Whether live.json leads with the part of part.json. That of an earlier release has no `found`."""
    if live.get("basis") != "checked":
        return False
    leader, found = live["candidates"][0], [it["found"] for it in part.get("requirements", ())]
    is_alike = all(leader.get(key) == part.get(key) for key in ("origin", "members"))
    return is_alike and bool(live.get("found", found) == found)


def _state(
    folder: Path, is_running: bool, record: Record | None, summary: dict[str, Any], log: str
) -> tuple[str, str]:
    """How the run stands, and the error by which it failed."""
    if is_running:
        return "stopping" if record and record.stop_asked else "running", ""
    # A command in a terminal may have finished the run since the editor's own failed.
    is_past = changed_at(folder / SUMMARY) > changed_at(folder / LOG)
    error = "" if is_past else f"\n{log}".partition("\nError: ")[2].strip()
    if error or summary.get("status") == "failed":
        return "failed", error or next(iter(summary.get("warnings") or ()), "")
    return "stopped" if summary.get("status") in (None, "interrupted") else "finished", ""


def _seconds(
    folder: Path, is_running: bool, record: Record | None, live: dict[str, Any], summary: dict[str, Any]
) -> float | None:
    if not is_running:
        return (summary or live).get("seconds")
    since = max(changed_at(folder / LIVE), record.started if record else 0.0)
    return float(live.get("seconds", 0.0) + max(0.0, time.time() - since)) if since else None


def verified_origin(folder: Path) -> str | None:
    """The `origin` of the part that is verified in a folder, or None if the folder holds a design."""
    status = read_json(folder / SUMMARY).get("status")
    if status is None:
        record = read_record(folder)
        return record.origin or DRAWN + record.drawing if record and record.drawing else None
    return str(read_json(folder / PART_SUMMARY).get("origin") or DRAWN) if status == VERIFIED else None


def _drawing_name(origin: str) -> str:
    return PART_DRAWING if origin.startswith(DESIGNED) else origin.partition(DRAWN)[2] or "(unnamed)"


def _command(workspace: Workspace, runs: Runs, folder: Path, origin: str | None) -> str:
    """The command that the editor started in a folder, or else one that repeats what a terminal did there."""
    if record := read_record(folder):
        return command_line(*record.arguments)
    if origin:
        here = workspace.argument(folder)
        return command_line("verify", here, here if origin.startswith(DESIGNED) else _drawing_name(origin))
    return command_line(*runs.resuming(folder))


def _verdict(
    summary: dict[str, Any], part: dict[str, Any], live: dict[str, Any], reworded: Callable[[str], str]
) -> dict[str, Any]:
    """`works` is None for a density field that has not been made into a part."""
    points = (part or summary).get("stationary_points") or ()

    def lowest(key: str) -> float | None:
        return min((point[key] for point in points if point.get(key) is not None), default=None)

    figures = [
        ("Lowest selectivity S", lowest("selectivity"), 3),
        ("Lowest accuracy δ", lowest("cosine_similarity"), 4),
        ("Safety factor", part.get("safety_factor"), 3),
    ]
    rows = live["candidates"][0]["requirements"] if live else stored_rows(part)
    return {
        "works": part.get("works"),
        "isInterrupted": summary.get("status") == "interrupted",
        "standing": _standing(part, live),
        "isInPlaneOnly": _is_in_plane_only(part),
        "madeLine": reworded(live.get("made_line") or "") or None,
        "isPassRateLow": _is_pass_rate_low(part),
        "faults": list(map(reworded, live.get("faults") or part.get("faults") or ())),
        "warnings": list(map(reworded, (part or summary).get("warnings") or ())),
        "requirements": rows,
        "figures": [(title, figure(it, digits)) for title, it, digits in figures if it and not rows]
        + stroke_rows(part),
    }


def _is_pass_rate_low(part: dict[str, Any]) -> bool:
    asked = next((it["asked"] for it in part.get("requirements", ()) if it["name"] == PassRate.name), None)
    rate = (part.get("as_made") or {}).get("pass_rate")
    return rate is not None and bool(rate < (asked or PASS_RATE))


def _is_in_plane_only(part: dict[str, Any]) -> bool:
    """Whether a job's part has had no analysis in three dimensions."""
    return "requirements" in part and not part.get("solid_3d")


def _standing(part: dict[str, Any], live: dict[str, Any]) -> str:
    """`JobPart.standing`, also for a folder whose live.json is missing or from an earlier release."""
    states = {it["name"]: it["met"] for it in part.get("requirements", ())}
    if part.get("works"):
        words = "works as drawn" if states and PassRate.name not in states else "works"
        return words + IN_ITS_PLANE if _is_in_plane_only(part) else words
    if "standing" in live:
        return str(live["standing"])
    unmet = [name for name, is_met in states.items() if not is_met]
    is_only_the_rate = unmet == [PassRate.name] and len(part.get("faults") or ()) == 1 and part.get("as_made")
    return "does not work as made" if is_only_the_rate else "does not work"
