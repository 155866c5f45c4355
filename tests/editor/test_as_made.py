"""The verdict's words and the pass rate's row, as the server sends them."""

import json

import pytest

FORCE = {"name": "max_force", "asked": 9, "found": 5, "met": True}
RATE = {"name": "pass_rate", "asked": 0.95, "found": 0.978, "met": True, "label": "Made parts that pass"}
LOW_RATE = RATE | {"found": 0.619, "met": False}


def shown(editor, name, requirements, live=None, solid_3d=True):
    """The page's view of a finished run with these requirements in part.json, and with this live.json."""
    folder = editor.folder / "runs" / name
    folder.mkdir(parents=True)
    faults = [it["name"] for it in requirements if not it["met"]]
    part = {"works": not faults, "faults": faults, "requirements": requirements, "solid_3d": solid_3d}
    if requirements[-1]["name"] == "pass_rate":
        part["as_made"] = {"pass_rate": requirements[-1]["found"]}
    (folder / "summary.json").write_text(json.dumps({"status": "converged"}))
    (folder / "part.json").write_text(json.dumps(part))
    if live:
        (folder / "live.json").write_text(json.dumps({"format_version": 1, "basis": "checked"} | live))
    return editor.get(f"runs/{name}")


@pytest.mark.parametrize(
    ("requirements", "standing", "found"),
    [
        ([FORCE], "works as drawn", "5.00"),
        ([FORCE, RATE], "works", "97%"),
        ([FORCE, LOW_RATE], "does not work as made", "61%"),
        ([FORCE | {"met": False}, LOW_RATE], "does not work", "61%"),
    ],
)
def test_part_json_alone_gives_the_standing_and_the_rate_as_a_percentage(
    editor, requirements, standing, found
):
    verdict = shown(editor, standing.replace(" ", "-"), requirements)["verdict"]
    assert (verdict["standing"], verdict["madeLine"]) == (standing, None)
    assert verdict["requirements"][-1]["found"] == found


def test_a_part_that_was_checked_in_its_plane_only_says_so(editor):
    verdict = shown(editor, "quick", [FORCE], solid_3d=None)["verdict"]
    assert verdict["standing"] == "works as drawn, but was checked in its plane only"
    assert verdict["isInPlaneOnly"]


def test_a_pass_rate_that_was_not_run_counts_only_against_the_written_part(editor):
    row = {"name": "pass_rate", "asked": "≥ 95%", "found": "–", "state": ""}
    unknown = RATE | {"found": None, "met": False, "status": "not run"}
    run = shown(editor, "no-rate", [unknown], {"candidates": [{"requirements": [row]}] * 2})
    written, runner_up = (it["requirements"][0] for it in run["live"]["candidates"])
    assert (written["state"], runner_up["state"], runner_up["found"]) == ("not run", "", "–")
