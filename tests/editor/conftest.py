import contextlib
import http.client
import itertools
import json
import os
import shutil
from dataclasses import dataclass
from pathlib import Path
from subprocess import Popen
from urllib.parse import urlencode, urlsplit

import browser as driver
import psutil
import pytest
from playwright.sync_api import expect

from cmopt.editor.process import process_of, read_record

# Named to each server, or it would inherit the variables that MPI sets once a test has started it here.
ENVIRONMENT = dict(os.environ)
OWN_ADDRESSES = ("http://127.0.0.1:", "data:")
STORED_JOBS = Path(__file__).parents[1] / "results" / "stored_jobs"
LEVER = """\
domain = { size = [40, 16], cells = [30, 12], thickness = 4 }
material = { preset = "POM" }
support = [{ box = [[0, 6], [0, 16]] }, { box = [[0, 0], [40, 0]], fix = ["y"] }]
point = [{ name = "in", at = [2, 0], x = "a" }, { name = "out", at = [38, 0], x = "-a" }]
load_case = [{ name = "held", forces = { out.x = 0.5 } }]
motion = { range = [0, 0.5] }
drive = { by = "in.x", max_force = 30 }
requirements = { path_tolerance = 0.01, load_tolerance = 0.05 }
optimization = { min_thickness = 0.6 }
"""
"""The job of the stored runs, as its user would write it."""
_FILE_NUMBERS = itertools.count()
expect.set_options(timeout=30_000)  # for a busy machine


@dataclass
class Answer:
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)


@dataclass
class Editor:
    """A `cmopt edit` that a test has started, and a plain client of it."""

    folder: Path
    process: Popen
    address: str

    def send(self, method, route, body=None, headers=None, **query):
        """A route that begins with a slash goes without the token."""
        parts = urlsplit(self.address)
        path = ("" if route.startswith("/") else parts.path) + route + f"?{urlencode(query)}" * bool(query)
        with contextlib.closing(http.client.HTTPConnection(parts.netloc, timeout=60)) as connection:
            connection.request(
                method, path, json.dumps(body) if isinstance(body, dict) else body, headers or {}
            )
            answer = connection.getresponse()
            return Answer(answer.status, answer.headers, answer.read())

    def get(self, route, **query):
        answer = self.send("GET", f"api/{route}", **query)
        assert answer.status == 200, answer.body
        return answer.json

    def edit(self, file, **edit):
        revision = self.get("problem", file=file)["revision"]
        return self.send("POST", "api/problem", {"file": file, "revision": revision, **edit})


@pytest.fixture(scope="session")
def start_editor():
    """Start an editor in a folder. Neither it nor its runs outlive the tests."""
    folders = []
    with contextlib.ExitStack() as stack:

        def start(folder, *arguments):
            folders.append(folder)
            return Editor(folder, *stack.enter_context(driver.editor(folder, *arguments, env=ENVIRONMENT)))

        yield start
    for folder in folders:
        for record in filter(None, map(read_record, folder.glob("runs/*"))):
            if process := process_of(record, folder.resolve()):
                with contextlib.suppress(psutil.NoSuchProcess):
                    process.kill()


@pytest.fixture(scope="session")
def editor(start_editor, tmp_path_factory):
    """One for all the tests that need no other. Beside its working folder lies what it must not reach."""
    folder = tmp_path_factory.mktemp("editor") / "working földer"
    folder.mkdir()
    return start_editor(folder)


@pytest.fixture(scope="module")
def tab():
    """One page for a module's tests, and its faults: errors, breaches of its policy, and other servers."""
    if driver.CHROMIUM is None:
        pytest.skip("needs Chromium on PATH")
    with driver.chromium() as browser:
        page, faults = browser.new_page(), []
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda it: "Content Security Policy" in it.text and faults.append(it.text))
        page.on("request", lambda it: it.url.startswith(OWN_ADDRESSES) or faults.append(it.url))
        yield page, faults


@pytest.fixture
def page(tab):
    page, faults = tab
    faults.clear()
    page.set_viewport_size(driver.LAPTOP)
    page.emulate_media(reduced_motion="reduce")
    yield page
    assert faults == []


@pytest.fixture
def sketch(editor, page, request):
    """Open a file with this text, and get its path and a hand on its canvas."""

    def open_file(text):
        path = editor.folder / f"{request.node.originalname[5:40]}-{next(_FILE_NUMBERS)}.toml"
        path.write_bytes(text.encode())
        page.goto(f"{editor.address}#file={path.name}")
        expect(page.locator(".file b")).to_have_text(path.name)
        hand = driver.Hand(page, (80, 40))
        hand.wait()
        return path, hand

    return open_file


@pytest.fixture
def stored_job(editor, request):
    """Copy a stored run of a lever into the editor's folder, and get its problem file and its run folder.

    The run is "finished", with nine requirements met and one runner-up, or was "killed" during its search.
    """

    def copy(ending="finished"):
        name = f"{request.node.originalname[5:25]}_{next(_FILE_NUMBERS)}"
        file, folder = editor.folder / f"{name}.toml", editor.folder / "runs" / name
        shutil.copytree(STORED_JOBS / f"format_1_{ending}", folder)
        file.write_text(LEVER)
        return file, folder

    return copy
