"""Each guard, against a server that these tests start, with files that they write."""

import json
import shutil
import time
from urllib.parse import urlsplit

import psutil
import pytest

from cmopt import limits
from cmopt.problem.template import EXAMPLES
from cmopt.results.lock import locked

from .dropped import dxf, send_drop

JOB = (EXAMPLES / "jobs" / "inverter.toml").read_text(encoding="utf-8")
SQUARE = "*NODE\n1,0,0\n2,9,0\n3,9,9\n4,0,9\n*ELEMENT,TYPE=CPS4\n1,1,2,3,4\n"
ROUTES = [
    ("GET", ""),
    ("GET", "js/main.js"),
    ("GET", "api/files"),
    ("PUT", "api/files?name=refused.csv"),
    ("POST", "api/problems"),
    ("POST", "api/drop"),
    ("POST", "api/runs"),
    ("POST", "api/verifications"),
    ("GET", "runs/any/part.stl"),
]


@pytest.fixture(scope="module")
def outside(editor):
    """A folder beside the working folder, with links to it and to its files from within."""
    folder = editor.folder.with_name("outside")
    folder.mkdir()
    (folder / "secret.toml").write_text(JOB)
    (folder / "square.inp").write_text(SQUARE)
    shutil.copy(EXAMPLES / "jobs" / "feeder.csv", folder)
    (editor.folder / "door").symlink_to(folder)
    (editor.folder / "link.toml").symlink_to(folder / "secret.toml")
    return folder


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_it_listens_on_the_loopback_address_alone(editor):
    sockets = psutil.Process(editor.process.pid).net_connections()
    assert [it.laddr.ip for it in sockets if it.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


@pytest.mark.parametrize(("method", "route"), ROUTES)
def test_every_request_needs_the_token(editor, method, route):
    token, before = urlsplit(editor.address).path.strip("/"), contents(editor.folder)
    for prefix in ("/", f"/{token[:-1]}/", f"/{token}x/", "/%C3%A9/"):
        answer = editor.send(method, prefix + route, b"{}")
        assert answer.status == 403 and b"token" in answer.body and token.encode() not in answer.body
    assert contents(editor.folder) == before


def test_another_host_is_refused(editor):
    port = urlsplit(editor.address).port
    for host in (f"example.invalid:{port}", f"localhost.example.invalid:{port}", f"192.0.2.1:{port}", ""):
        answer = editor.send("GET", "api/files", headers={"Host": host})
        assert answer.status == 403 and b"Host" in answer.body
    assert editor.send("GET", "api/files", headers={"Host": f"localhost:{port}"}).status == 200


def test_another_origin_is_refused(editor):
    own = f"http://{urlsplit(editor.address).netloc}"
    for origin in ("http://example.invalid", "null", "http://127.0.0.1:1", f"{own}.example.invalid"):
        answer = editor.send("PUT", "api/files", b"a", {"Origin": origin}, name="origin.dxf")
        assert answer.status == 403 and b"Origin" in answer.body
    assert not (editor.folder / "origin.dxf").exists()
    assert editor.send("PUT", "api/files", b"a", {"Origin": own}, name="origin.dxf").status == 200


def test_as_in_a_container_it_takes_any_address_and_port_but_still_no_other_name(
    start_editor, editor, tmp_path
):
    wide = start_editor(tmp_path, "--host", "0.0.0.0")
    assert urlsplit(wide.address).hostname == "127.0.0.1"
    assert urlsplit(wide.address).path != urlsplit(editor.address).path
    statuses = [
        wide.send("GET", "", headers={"Host": it}).status for it in ("192.0.2.1:80", "example.invalid")
    ]
    assert statuses == [200, 403] and wide.send("GET", "/").status == 403
    wide.process.terminate()
    # Not communicate(), which skips what was read into the buffer along with the address.
    assert wide.process.wait(timeout=20) == 0 and "unencrypted" in wide.process.stdout.read()


def test_no_file_outside_the_folder_is_opened_changed_or_listed(editor, outside):
    before = contents(outside)
    for name in ("../outside/secret.toml", str(outside / "secret.toml"), "door/secret.toml", "link.toml"):
        answers = [
            editor.send("GET", "api/problem", file=name),
            editor.send("GET", "api/check", file=name),
            editor.send("POST", "api/problem", {"file": name, "revision": "", "text": ""}),
            editor.send("POST", "api/runs", {"file": name}),
            send_drop(editor, {"new.inp": SQUARE}, name, revision=""),
            editor.send("PUT", "api/files", b"a", name="new.dxf", beside=name),
        ]
        assert [answer.status for answer in answers] == [403] * len(answers)
    assert not {"link.toml", "door/secret.toml"} & set(editor.get("files")["files"])
    assert editor.send("GET", "../guard.py").status == editor.send("GET", "%2e%2e/guard.py").status == 404
    assert contents(outside) == before


@pytest.mark.parametrize(
    ("key", "name"),
    [
        (["domain", "mesh"], "../outside/square.inp"),
        (["domain", "mesh"], "includes.inp"),
        (["domain", "outline"], "door/plate.dxf"),
        (["motion", "table"], "..\\outside\\feeder.csv"),
        (["motion", "table"], "~/path.csv"),
    ],
)
def test_a_problem_cannot_have_a_file_outside_read(editor, outside, key, name):
    (editor.folder / "includes.inp").write_text("*INCLUDE, INPUT=../outside/square.inp\n")
    shutil.copy(EXAMPLES / "jobs" / "feeder.toml", editor.folder / "refers.toml")
    sketch = editor.edit("refers.toml", changes=[{"action": "set", "key": key, "value": name}]).json["sketch"]
    assert sketch["space"] is None and sketch["paths"]["tabled"] == []
    (message,) = editor.get("check", file="refers.toml")["messages"]
    assert "outside the editor's working folder" in message["text"] and message["key"] == key
    assert "outside" in editor.send("POST", "api/runs", {"file": "refers.toml"}).json["error"]


def test_a_run_folder_gives_only_its_own_files(editor, outside):
    for name in ("plain", "linked"):
        (editor.folder / "runs" / name).mkdir(parents=True)
        (editor.folder / "runs" / name / "history.csv").write_text("")
    (editor.folder / "runs/plain/part.svg").write_text("<svg/>")
    (editor.folder / "runs/linked/part.svg").symlink_to(outside / "secret.toml")
    answer = editor.send("GET", "runs/plain/part.svg")
    assert answer.body == b"<svg/>" and answer.headers["Content-Security-Policy"].startswith("sandbox")
    assert editor.send("GET", "runs/linked/part.svg").status == 403
    assert editor.send("GET", "runs/plain/history.csv").status == 400
    assert editor.send("GET", "runs/%2e%2e/part.svg").status == 400


@pytest.mark.parametrize(
    "name", ["../up.dxf", "door/in.dxf", "a\\b.dxf", ".hidden.dxf", "a\n.dxf", "run.sh", ""]
)
def test_an_upload_needs_a_plain_name_of_a_known_kind(editor, outside, name):
    before = contents(editor.folder.parent)
    assert editor.send("PUT", "api/files", b"a", name=name).status == 400
    assert send_drop(editor, {name: "a" if name == "run.sh" else dxf(4, 2)}, unit="mm").status == 400
    assert contents(editor.folder.parent) == before


def test_a_dropped_mesh_includes_only_what_was_dropped_with_it(editor, outside):
    before = contents(editor.folder.parent)
    for name in ("../../outside/square.inp", "../door/square.inp", outside / "square.inp"):
        answer = send_drop(editor, {"main.inp": f"*INCLUDE, INPUT={name}\n"}, unit="mm")
        assert answer.status == 400 and "Drop both together" in answer.json["error"]
    assert contents(editor.folder.parent) == before


@pytest.mark.parametrize(
    ("name", "limit"),
    [
        ("big.toml", limits.MAX_PROBLEM_BYTES),
        ("big.unknown", limits.MAX_MESH_BYTES),
        ("big.DXF", limits.MAX_OUTLINE_BYTES),
        ("big.msh", limits.MAX_MESH_BYTES),
    ],
)
def test_an_upload_past_its_formats_limit_is_refused_unread(editor, name, limit):
    drop = json.dumps({"files": [{"name": name, "size": limit + 1}]})
    answer = editor.send("POST", "api/drop", None, {"Content-Length": str(limit + 1)}, drop=drop)
    assert answer.status == 413 and f"{limit:,}" in answer.json["error"]
    assert [editor.send("GET", "api/room", name=name, size=limit + it).status for it in (0, 1)] == [200, 413]


def test_a_table_past_its_limit_or_a_drop_that_is_cut_short_is_refused(editor):
    (editor.folder / "limited.toml").write_text(JOB)
    before = set(editor.folder.iterdir())
    answer = send_drop(editor, {"long.csv": "0" * (limits.MAX_TABLE_BYTES + 1)}, "limited.toml")
    assert f"{limits.MAX_TABLE_BYTES:,}" in answer.json["error"]
    answer = editor.send("POST", "api/drop", b"#", drop='{"files": [{"name": "cut.toml", "size": 2}]}')
    assert "did not arrive whole" in answer.json["error"] and set(editor.folder.iterdir()) == before


def test_an_upload_that_states_no_length_is_counted(editor):
    before, half = set(editor.folder.iterdir()), b"#" * (limits.MAX_OUTLINE_BYTES // 2)
    assert editor.send("PUT", "api/files", iter([half, half, b"#"]), name="long.dxf").status == 413
    assert set(editor.folder.iterdir()) == before
    assert editor.send("PUT", "api/files", iter([half, half]), name="long.dxf").status == 200
    (editor.folder / "long.dxf").rename(editor.folder / "long.toml").write_text("")
    assert "limit" in editor.edit("long.toml", text="#" * (limits.MAX_PROBLEM_BYTES + 1)).json["error"]


def test_a_run_from_a_terminal_counts_as_the_one_run(editor):
    (editor.folder / "second.toml").write_text(JOB)
    with locked(editor.folder / "runs" / "terminal"):
        (editor.folder / "runs/terminal/history.csv").write_text("")
        answer = editor.send("POST", "api/runs", {"file": "second.toml"})
        assert answer.status == 409 and "runs/terminal is under way" in answer.json["error"]
        stop = editor.send("POST", "api/runs/terminal", {"file": "second.toml", "action": "stop"})
        assert "Ctrl-C" in stop.json["error"]
    assert not (editor.folder / "runs" / "second").exists()


def test_stop_signals_no_process_but_the_runs_own(editor):
    folder = editor.folder / "runs" / "stale"
    folder.mkdir(parents=True)
    record = {"file": "stale.toml", "arguments": ["run", "stale.toml"], "pid": editor.process.pid}
    (folder / "editor.json").write_text(json.dumps(record))
    answer = editor.send("POST", "api/runs/stale", {"file": "stale.toml", "action": "stop"})
    time.sleep(0.3)
    assert answer.json["state"] == "stopped" and editor.get("runs/stale") and editor.process.poll() is None
