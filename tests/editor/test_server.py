"""Files and runs through the server, without a browser."""

import base64
import shlex
import shutil
import socket
import time
from pathlib import Path

import pytest

from cmopt.problem.template import EXAMPLES, example_names

from .dropped import dxf, send_drop

ROOT = Path(__file__).parents[2]


def test_every_example_and_job_opens_and_saves_unchanged(editor):
    shutil.copytree(EXAMPLES, editor.folder / "all")
    for given in filter(Path.exists, (ROOT.parent / "shared" / name for name in ("jobs", "problems"))):
        shutil.copytree(given, editor.folder / "all" / "given" / given.name, copy_function=shutil.copyfile)
    paths = list((editor.folder / "all").rglob("*.toml"))
    assert len(paths) >= len(example_names()) > 20
    for path in paths:
        name, before = path.relative_to(editor.folder).as_posix(), path.read_bytes()
        opened = editor.get("problem", file=name)
        everything = [{"action": "set", "key": [key], "value": it} for key, it in opened["data"].items()]
        for edit in ({"text": opened["text"]}, {"changes": everything}):
            assert editor.edit(name, **edit).status == 200 and path.read_bytes() == before
        editor.edit(name, changes=[{"action": "set", "key": ["point", 0, "at", 0], "value": 0.123}])
        assert path.read_bytes() != before
        assert editor.edit(name, contents=opened["contents"]).status == 200 and path.read_bytes() == before


def test_an_example_is_what_the_command_that_is_shown_writes(editor, cmopt_command, tmp_path):
    (editor.folder / "feeder.csv").write_text("someone's own")
    made = editor.send("POST", "api/problems", {"example": "jobs/feeder"}).json
    assert (editor.folder / "feeder.csv").read_text() == "someone's own"
    assert cmopt_command(*shlex.split(made["command"])[1:], cwd=tmp_path).returncode == 0
    written = [path.relative_to(tmp_path) for path in tmp_path.rglob("*.*")]
    assert len(written) == 2 and all(
        (editor.folder / it).read_bytes() == (tmp_path / it).read_bytes() for it in written
    )
    assert editor.get("check", file=made["file"])["understood"]


def test_a_change_to_a_file_that_was_changed_elsewhere_is_refused(editor):
    file = editor.send("POST", "api/problems", {}).json["file"]
    revision = editor.get("problem", file=file)["revision"]
    (editor.folder / file).write_text("# from a text editor\n")
    answer = editor.send("POST", "api/problem", {"file": file, "revision": revision, "text": ""})
    assert answer.status == 409 and (editor.folder / file).read_text() == "# from a text editor\n"


def test_a_file_keeps_its_permissions_and_its_link(editor):
    real, link = editor.folder / "real.toml", editor.folder / "alias.toml"
    real.write_text("")
    real.chmod(0o640)
    link.symlink_to(real)
    editor.edit("alias.toml", text="# new")
    assert link.is_symlink() and real.read_text() == "# new" and real.stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize(
    "text",
    [
        "[domain\n",
        "domain = 3\npoint = 'x'\nmotion = []\nunits = 1",
        "point = [1, [], { x = [], y = 1e999, name = {} }]\n[motion]\nrange = [nan, 'a']\ntable = 2",
        "[domain]\nsize = [1e300, 0]\noutline = 2026-01-01\n[motion]\nstationary = 7",
    ],
)
def test_a_file_that_is_wrong_in_any_way_opens_with_its_error(editor, text):
    (editor.folder / "wrong.toml").write_text(text)
    assert editor.get("problem", file="wrong.toml")["text"] == text
    assert editor.get("check", file="wrong.toml")["messages"][0]["level"] == "error"
    assert editor.send("POST", "api/runs", {"file": "wrong.toml"}).status == 400


@pytest.mark.parametrize("body", [b"", b"[", b'{"file": 1}', b'{"file": "a.toml", "effort": 0}', b"[" * 9999])
def test_a_request_that_makes_no_sense_gets_a_sentence(editor, body):
    answer = editor.send("POST", "api/runs", body)
    assert answer.status == 400 and answer.json["error"].endswith(".")


def test_an_upload_replaces_no_file(editor):
    names = [editor.send("PUT", "api/files", it, name="a b.v1.dxf").json["name"] for it in (b"1", b"1", b"2")]
    assert names == ["a b.v1.dxf", "a b.v1.dxf", "a b.v1-2.dxf"]
    assert [(editor.folder / name).read_bytes() for name in names] == [b"1", b"1", b"2"]


def test_a_drawing_to_verify_is_known_by_its_contents_and_gets_their_ending(editor):
    assert editor.send("PUT", "api/files", b"<svg/>", name="part.xml").json["name"] == "part.xml.svg"
    assert editor.send("PUT", "api/files", dxf(4, 2).encode(), name="PART").json["name"] == "PART.dxf"


def test_a_mesh_gives_the_space_and_its_groups(editor):
    dropped = send_drop(editor, {"bracket.msh": (ROOT / "meshes" / "bracket.msh").read_bytes()}, unit="mm")
    problem = editor.get("problem", file=dropped.json["file"])
    assert problem["data"]["domain"] == {"thickness": 6, "mesh": "bracket.msh", "file_units": "mm"}
    assert [len(rings) for rings in problem["sketch"]["space"]["areas"]] == [4]
    assert len(problem["sketch"]["groups"]["bolts"]["lines"]) == 2


def test_a_run_folder_of_the_first_format_is_shown(editor):
    shutil.copytree(ROOT / "tests/results/stored/format_1", editor.folder / "runs" / "stored")
    (run,) = editor.get("runs", file="stored.toml")
    assert run["state"] == "finished" and run["canExport"] and len(run["verdict"]["figures"]) == 2


def test_a_density_field_is_seen_forming_and_is_the_only_run(editor, tiny_problem):
    file = "-it's $(tiny).toml"
    (editor.folder / file).write_text(
        tiny_problem.read_text().replace("max_iterations = 12", 'schedule = "paper"')
    )
    run = editor.send("POST", "api/runs", {"file": file}).json
    assert shlex.split(run["command"]) == ["cmopt", "run", f"./{file}", "--out", "runs/-it's $(tiny)"]
    assert editor.send("POST", "api/runs", {"file": file}).status == 409
    editor.edit(file, text="not a problem any more")

    def once(condition):
        deadline = time.monotonic() + 200
        while not condition(now := editor.get("runs", file=file)[0]):
            assert now["state"] != "failed" and time.monotonic() < deadline, now
            time.sleep(0.1)
        return now

    field = once(lambda now: now["live"].get("activity", "Iteration 1") != "Iteration 1")["live"]["field"]
    shades = base64.b64decode(field["shades"])
    assert len(shades) == field["width"] ** 2 // 2 and max(shades) > min(shades) > 0
    editor.send("POST", "api/runs/-it's%20$(tiny)", {"file": file, "action": "stop"})
    stopped = once(lambda now: now["state"] == "stopped")
    assert stopped["canResume"] and "design.png" in stopped["files"]


def test_a_missing_file_and_a_taken_port_are_named(cmopt_command, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        for arguments, words in (
            (["missing.toml"], "no such file"),
            (["--port", taken.getsockname()[1]], "is in use"),
        ):
            done = cmopt_command("edit", "--no-browser", *arguments, cwd=tmp_path)
            assert (done.returncode, done.stderr.count("\n")) == (2, 1) and words in done.stderr


def test_the_server_starts_no_mpi_whose_variables_its_runs_would_inherit(mpi_python):
    done = mpi_python(1, "import sys, cmopt.editor.serve; print('cmopt.stack' in sys.modules)")
    assert done.stdout == "False\n"


def test_without_its_extra_the_message_says_how_to_get_it(mpi_python):
    done = mpi_python(
        1, "import sys; sys.modules['uvicorn'] = None; import cmopt.cli.main as it; it.main()", "edit"
    )
    assert done.returncode == 1 and "[editor]" in done.stderr
