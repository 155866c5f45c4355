"""The requests about problem files: starting, opening, changing and checking one, and dropped files."""

import base64
import threading
from pathlib import Path
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.routing import Route

from cmopt.editor import starters, uploads
from cmopt.editor.changes import Change
from cmopt.editor.check import check
from cmopt.editor.document import Document, read_document
from cmopt.editor.drops import take_drop
from cmopt.editor.file_kinds import kind_of, upload_limit
from cmopt.editor.form import form
from cmopt.editor.panel_words import in_panel_words
from cmopt.editor.requests import Drop, Edit, NewProblem, parsed, sent
from cmopt.editor.runs import Runs
from cmopt.editor.sketch import sketch_of
from cmopt.editor.table_columns import with_columns_following
from cmopt.editor.workspace import Workspace, command_line, readable
from cmopt.errors import InputError
from cmopt.formats.drawings.read import DRAWING_ENDINGS, is_svg
from cmopt.limits import MAX_OUTLINE_BYTES
from cmopt.wording import shown


class Stale(InputError):
    """The file is no longer as the page has it."""


class ProblemRoutes:
    def __init__(self, workspace: Workspace, runs: Runs) -> None:
        self._workspace, self._runs, self._writing = workspace, runs, threading.Lock()
        self.routes = [
            Route("/api/form", lambda _request: JSONResponse(form())),
            Route("/api/gallery", lambda _request: JSONResponse(starters.gallery())),
            Route("/api/files", self._files),
            Route("/api/files", self._upload, methods=["PUT"]),
            Route("/api/drop", self._drop, methods=["POST"]),
            Route("/api/room", self._room),
            Route("/api/problems", self._create, methods=["POST"]),
            Route("/api/problem", self._open),
            Route("/api/problem", self._edit, methods=["POST"]),
            Route("/api/check", self._check),
        ]

    def _files(self, _request: Request) -> JSONResponse:
        workspace, going = self._workspace, self._runs.running()
        names = starters.problem_files(workspace)
        running = [name for name in names if going and going in self._runs.of_file(workspace.path(name))]
        return JSONResponse({"folder": readable(str(workspace.root)), "files": names, "running": running})

    def _room(self, request: Request) -> JSONResponse:
        """Whether an upload of this name and size would be taken."""
        name, size = (request.query_params.get(key, "") for key in ("name", "size"))
        _require_room(name, uploads.stated_size(size))
        return JSONResponse({})

    async def _upload(self, request: Request) -> JSONResponse:
        """Store a drawing that is to be verified: in the working folder, or `beside` a problem file."""
        workspace, name = self._workspace, request.query_params.get("name", "")
        beside = request.query_params.get("beside")
        folder = read_document(workspace, beside).path.parent if beside else workspace.root
        uploads.require_plain(name)
        stated = request.headers.get("content-length", "")
        with uploads.staging(folder) as staged, uploads.NewFiles(workspace, folder) as files:
            with (path := staged / name).open("wb") as file:
                async for chunk in uploads.within(MAX_OUTLINE_BYTES, stated, request.stream(), shown(name)):
                    file.write(chunk)
            if kind_of(path) != "drawing":
                raise InputError(f"{shown(name)} is not a drawing. Choose a DXF or SVG file.")
            if path.suffix.lower() not in DRAWING_ENDINGS:
                name += ".svg" if is_svg(path) else ".dxf"
            return JSONResponse({"name": files.add(name, path)})

    async def _drop(self, request: Request) -> JSONResponse:
        drop = parsed(request.query_params.get("drop", ""), Drop)
        for file in drop.files:
            _require_room(file.name, file.size)
        if len({it.name for it in drop.files}) < len(drop.files):
            raise InputError("Two of the files have the same name. Drop only one of them.")
        folder = read_document(self._workspace, drop.file).path.parent if drop.file else self._workspace.root
        with uploads.staging(folder) as staged:
            sizes = {staged / it.name: it.size for it in drop.files}
            await uploads.receive(sizes, request.stream())
            return JSONResponse(await run_in_threadpool(self._dropped, drop, list(sizes)))

    def _dropped(self, drop: Drop, paths: list[Path]) -> dict[str, Any]:
        self._runs.wait_until_read()
        with self._writing:
            document = self._unchanged(drop.file, drop.revision) if drop.file else None
            taken, news = take_drop(self._workspace, document, paths, drop.answers)
        if isinstance(taken, Document):
            return {"problem": self._shown(taken, news)}
        return {"file": self._workspace.name_of(taken), "news": news}

    async def _create(self, request: Request) -> JSONResponse:
        return JSONResponse(await run_in_threadpool(self._created, await sent(request, NewProblem)))

    def _created(self, asked: NewProblem) -> dict[str, str]:
        with self._writing:
            if asked.example:
                path, command = starters.from_example(self._workspace, asked.example)
            else:
                path, command = starters.written(starters.blank(self._workspace)), ""
        return {"file": self._workspace.name_of(path), "command": command}

    def _open(self, request: Request) -> JSONResponse:
        return JSONResponse(self._shown(self._document(request)))

    async def _edit(self, request: Request) -> JSONResponse:
        return JSONResponse(await run_in_threadpool(self._edited, await sent(request, Edit)))

    def _edited(self, edit: Edit) -> dict[str, Any]:
        self._runs.wait_until_read()
        with self._writing:
            document, news = self._unchanged(edit.file, edit.revision), ""
            with uploads.NewFiles(self._workspace, document.path.parent) as files:
                if edit.contents is not None:
                    contents = edit.contents
                elif edit.text is not None:
                    contents = document.with_text(edit.text)
                else:
                    changes = [Change(it.action, it.key, it.value) for it in edit.changes]
                    contents, news = with_columns_following(self._workspace, document, changes, files)
                document = document.saved(contents)
        return self._shown(document, news)

    def _unchanged(self, file: str, revision: str) -> Document:
        document = read_document(self._workspace, file)
        if document.revision != revision:
            raise Stale(f"{file} was changed elsewhere, so it is shown anew. Repeat your change.")
        return document

    def _check(self, request: Request) -> JSONResponse:
        return JSONResponse(check(self._workspace, self._document(request)))

    def _document(self, request: Request) -> Document:
        return read_document(self._workspace, request.query_params.get("file", ""))

    def _shown(self, document: Document, news: str = "") -> dict[str, Any]:
        """`news` tells the user what else a change has brought with it."""
        workspace, path, data = self._workspace, document.path, document.data()
        return {
            "file": workspace.name_of(path),
            "revision": document.revision,
            "contents": base64.b64encode(document.contents).decode(),
            "text": document.text,
            "data": data,
            "sketch": sketch_of(workspace, path, data or {}),
            "command": command_line("check", workspace.argument(path)) if workspace.is_nameable(path) else "",
            "news": in_panel_words(news, data),
        }


def _require_room(name: str, size: int) -> None:
    uploads.require_plain(name)
    uploads.require_within(upload_limit(name), size, shown(name))
