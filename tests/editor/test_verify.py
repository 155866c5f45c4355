"""Verifying drawings, through the server and in Chromium."""

import json
import shlex
import time

import pytest
from playwright.sync_api import expect

JOB = """\
domain = { thickness = 4.0 }
material = { preset = "POM" }
support = [{ box = [[0, 0], [0, 8]] }]
point = [{ name = "tip", at = [30, 4], y = "a" }]
motion = { range = [0.0, 0.5] }
drive = { by = "tip.y", max_force = 30.0, force = "1.2 * a" }
requirements = { force_tolerance = 1.0 }
"""
"""A leaf spring. The job has no design space."""
PATIENCE = 400
"""Seconds, for a machine that has yet to compile the forms."""
MARKUP = "<img src=x onerror=alert(1)>.svg"


def leaf(start=0):
    """An SVG drawing of the spring, which reaches its support only if it starts at x = 0."""
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" width="32mm" height="8mm" viewBox="0 0 32 8">'
        f'<rect x="{start}" y="3.25" width="{32 - start}" height="1.5"/></svg>'
    ).encode()


def verify(editor, file, drawing, **more):
    return editor.send("POST", "api/verifications", {"file": file, "drawing": drawing, **more})


def once(editor, name, condition):
    deadline = time.monotonic() + PATIENCE
    while not condition(run := editor.get(f"runs/{name}")):
        assert time.monotonic() < deadline, run
        time.sleep(0.1)
    return run


def store_run(folder, requirements, status="verified", **figures):
    """Write the least of a finished folder that the editor shows."""
    folder.mkdir(parents=True)
    (folder / "summary.json").write_text(json.dumps({"status": status}))
    part = {"works": False, "origin": "the drawing mine.dxf", "requirements": requirements} | figures
    (folder / "part.json").write_text(json.dumps(part))


def test_a_job_with_only_a_thickness_has_no_error_but_cannot_be_run(editor):
    (editor.folder / "thin.toml").write_text(JOB)
    check = editor.get("check", file="thin.toml")
    assert check["needsDrawing"] and check["messages"] == []
    assert "design space" in editor.send("POST", "api/runs", {"file": "thin.toml"}).json["error"]


def test_what_cannot_be_read_as_a_drawing_gets_a_sentence_and_no_folder(editor):
    (editor.folder / "unread.toml").write_text(JOB)
    (editor.folder / "broken.dxf").write_text("no drawing")
    for drawing in ("broken.dxf", "absent.svg", "unread.toml"):
        answer = verify(editor, "unread.toml", drawing)
        assert answer.status == 400 and drawing in answer.json["error"]
    assert editor.get("runs", file="unread.toml") == []


def test_a_verification_reads_nothing_outside_the_working_folder(editor):
    beyond = editor.folder.with_name("beyond")
    beyond.mkdir()
    (beyond / "job.toml").write_text(JOB)
    for folder in (beyond, editor.folder):
        (folder / "kept.svg").write_bytes(leaf())
    (editor.folder / "kept.toml").write_text(JOB)
    (editor.folder / "linked.svg").symlink_to(beyond / "kept.svg")
    store_run(editor.folder / "runs/leaky", [])
    for job in ("leaky.toml", "runs/leaky/problem.toml"):
        (editor.folder / job).write_text(
            JOB.replace("thickness", f"outline = '{beyond}/kept.svg', thickness")
        )
    answers = [
        *(
            verify(editor, "kept.toml", it)
            for it in ("../beyond/kept.svg", f"{beyond}/kept.svg", "linked.svg")
        ),
        *(verify(editor, it, "kept.svg") for it in ("../beyond/job.toml", "leaky.toml")),
        *(verify(editor, "kept.toml", "kept.svg", run=it) for it in ("../../beyond", "leaky")),
        editor.send("POST", "api/verifications", {}, {"Origin": "http://example.invalid"}),
    ]
    assert [answer.status for answer in answers] == [403] * len(answers)
    assert editor.get("runs", file="kept.toml") == []


def test_stop_ends_a_verification_and_leaves_nothing_to_resume(start_editor, tmp_path):
    editor, file = start_editor(tmp_path), "jobs/leaf.toml"
    (tmp_path / "jobs").mkdir()
    (tmp_path / file).write_text(JOB)
    editor.send("PUT", "api/files", leaf(), name="-my leaf.svg", beside=file)
    run = verify(editor, file, "-my leaf.svg").json
    assert shlex.split(run["command"])[1:] == [
        "verify",
        file,
        "jobs/-my leaf.svg",
        "--out",
        "runs/leaf-verified",
    ]
    assert (run["state"], run["drawing"]) == ("running", "-my leaf.svg")
    assert verify(editor, file, "-my leaf.svg").status == 409
    editor.edit(file, text="# An edit waits until the job has been read, and no longer.")
    assert editor.send("POST", "api/runs/leaf-verified", {"file": file, "action": "stop"}).status == 200
    run = once(editor, "leaf-verified", lambda it: it["state"] != "stopping")
    assert run["state"] == "stopped" and not (run["canResume"] or run["canExport"] or run["verdict"])
    for action in ("resume", "export"):
        answer = editor.send("POST", "api/runs/leaf-verified", {"file": file, "action": action})
        assert "nothing to resume or export" in answer.json["error"]


@pytest.mark.parametrize(
    ("stored", "shown"),
    [
        ({"met": True}, ["Max force", "5.00", "met"]),
        ({"met": False}, ["Max force", "5.00", "missed"]),
        (
            {"met": False, "status": "not run", "label": "Force", "unit": "N"},
            ["Force", "5.00\xa0N", "not run"],
        ),
    ],
)
def test_a_stored_requirement_is_shown_with_or_without_a_status(editor, stored, shown):
    name = f"stored-{shown[2].replace(' ', '-')}"
    store_run(
        editor.folder / f"runs/{name}-verified", [{"name": "max_force", "asked": 9, "found": 5} | stored]
    )
    (run,) = editor.get("runs", file=f"{name}.toml")
    (row,) = run["verdict"]["requirements"]
    assert run["drawing"] == "mine.dxf" and [row["title"], row["found"], row["state"]] == shown


def test_a_limit_that_an_earlier_release_met_without_a_figure_stays_met(editor):
    folder = editor.folder / "runs/earlier"
    store_run(folder, [{"name": "min_gap", "asked": 1, "found": None, "met": True}], status="converged")
    row = {"name": "min_gap", "asked": "≥ 1 mm", "state": ""}
    candidate = {"requirements": [row], "origin": "the drawing mine.dxf"}
    live = {"format_version": 1, "basis": "checked", "candidates": [candidate]}
    (folder / "live.json").write_text(json.dumps(live))
    run = editor.get("runs/earlier")
    assert run["drawing"] is None and run["verdict"]["requirements"][0]["state"] == "met"


@pytest.mark.parametrize("has_live", [False, True])
def test_a_half_model_shows_the_whole_parts_force_and_each_points_stroke(editor, page, has_live):
    name, note = f"half-{has_live}", "The job states half of the part."
    folder = editor.folder / f"runs/{name}-verified"
    row = {"name": "min_force:tube", "asked": 50, "found": 34.9, "met": False, "label": "Grip", "unit": "N"}
    strokes = {MARKUP: {"y": 4.5, "angle": 2.0}}
    whole = {"whole_part": {"asked": 100, "found": 69.8}}
    store_run(folder, [row | whole], units="mm", strokes=strokes, whole_part_note=note)
    if has_live:
        row = {"name": row["name"], "title": "Grip", "asked": "50 N", "found": "34.9 N", "state": "missed"}
        row |= {"usage": 1.4, "whole_part": {"asked": "100 N", "found": "69.8 N"}}
        candidate = {"requirements": [row], "members": None, "origin": "the drawing mine.dxf"}
        live = {"format_version": 1, "basis": "checked", "candidates": [candidate]}
        (folder / "live.json").write_text(json.dumps(live))
    for job in (editor.folder / f"{name}.toml", folder / "problem.toml"):
        job.write_text(JOB)
    page.goto(f"{editor.address}#file={name}.toml")
    expect(page.locator(".file b")).to_have_text(f"{name}.toml")
    for view, heading in (("Part", "Requirements"), ("Compare", "Side by side"), ("Watch", "Requirements")):
        page.get_by_role("link", name=view, exact=True).click()
        expect(page.get_by_role("heading", name=heading, exact=True)).to_be_visible()
        for words in ("69.8 N", "100 N", note, f"Stroke of {MARKUP}", "4.5 mm in y, 2°"):
            expect(page.locator("main")).to_contain_text(words)


def test_drawings_are_refused_verified_edited_and_compared(start_editor, page, tmp_path):
    def choose(button, name, contents):
        with page.expect_file_chooser() as chooser:
            page.get_by_text(button).click()
        chooser.value.set_files({"name": name, "mimeType": "application/octet-stream", "buffer": contents})

    (tmp_path / "leaf.toml").write_text(JOB)
    page.goto(start_editor(tmp_path, "leaf.toml").address)
    expect(page.locator("#status")).to_contain_text("Ready for a drawing")
    expect(page.locator("#run")).to_be_disabled()

    choose("Verify a drawing…", MARKUP, leaf(start=5))
    expect(page.locator("h1")).to_have_text("The drawing was refused", timeout=1000 * PATIENCE)
    expect(page.locator(".message.error")).to_contain_text(MARKUP)
    expect(page.locator("#fault img")).not_to_have_js_property("naturalWidth", 0)

    choose("Verify another drawing…", "leaf.svg", leaf())
    expect(page.locator("h1")).to_have_text("Verifying the drawing")
    expect(page.locator("#verdict")).to_have_text("The part works as drawn", timeout=1000 * PATIENCE)
    expect(page.locator("#made-line")).to_contain_text("of made parts would meet the job")
    expect(page.frame_locator("#player").locator("canvas")).to_be_visible()
    expect(page.locator("#resume, #export")).to_have_count(0)
    with page.expect_download() as download:
        page.click("[data-file='part.dxf']")

    choose("Verify an edited drawing…", "edited.dxf", download.value.path().read_bytes())
    expect(page.locator("#command")).to_have_text(
        "cmopt verify runs/leaf-verified-2 edited.dxf --out runs/leaf-verified-3"
    )
    page.click("#stop")
    expect(page.locator("h1")).to_have_text("Stopped before it had a verdict")

    page.get_by_role("link", name="Compare").click()
    expect(page.locator("thead th b")).to_have_text(
        [f"Drawing {it}" for it in ("edited.dxf", "leaf.svg", MARKUP)]
    )
    expect(page.locator("table button")).to_have_count(0)

    # One check has a figure from some of its analyses, and the other has none.
    live_file = tmp_path / "runs/leaf-verified-2/live.json"
    live = json.loads(live_file.read_text())
    first, second, *_ = live["candidates"][0]["requirements"]
    first["state"] = "not run"
    second |= {"state": "", "usage": None}
    live_file.write_text(json.dumps(live))
    part = json.loads(live_file.with_name("part.json").read_text())
    for stored in part["requirements"][:2]:
        stored |= {"status": "not run", "met": False}
    live_file.with_name("part.json").write_text(json.dumps(part | {"works": False}))
    page.get_by_role("link", name="Open").nth(1).click()
    expect(page.locator("#verdict")).to_have_text("The part is not shown to work: 2 checks not run")
    expect(page.locator(".requirements li.unfinished b")).to_have_text(["not run"] * 2)
    page.get_by_role("link", name="Watch").click()
    expect(page.locator("figcaption")).to_have_text("From the drawing leaf.svg")
