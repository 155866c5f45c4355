"""The requests about runs and verifications: starting, following and stopping one, and taking its files."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Route

from cmopt.editor.check import require_verifiable, setup_of
from cmopt.editor.document import Document, file_data, read_document
from cmopt.editor.job_changes import PresentJob
from cmopt.editor.panel_words import in_panel_words
from cmopt.editor.player import player_page
from cmopt.editor.requests import sent
from cmopt.editor.run_requests import NewRun, NewVerification, RunAction
from cmopt.editor.run_view import DOWNLOADS, run_view, verified_origin
from cmopt.editor.runs import Runs
from cmopt.editor.workspace import Workspace
from cmopt.errors import CmoptError, InputError
from cmopt.problem.mirror import mirror_lines
from cmopt.problem.save import PROBLEM_FILE
from cmopt.report.files import PAGE
from cmopt.results.folder import FAULT_PICTURE, PART_DRAWING, PICTURE
from cmopt.wording import shown

_SANDBOXED = {
    "Content-Security-Policy": "sandbox allow-scripts allow-downloads; default-src 'none'; img-src data:; "
    "style-src 'unsafe-inline'; script-src 'unsafe-inline'; frame-ancestors 'self'"
}
"""A run folder may have come from anyone, so its pages get no share in the editor's origin."""
_MOST_RUNS = 12
"""Of one problem, the newest."""


class RunRoutes:
    def __init__(self, workspace: Workspace, runs: Runs) -> None:
        self._workspace, self._runs = workspace, runs
        self.routes = [
            Route("/api/runs", self._list),
            Route("/api/runs", self._start, methods=["POST"]),
            Route("/api/verifications", self._verify, methods=["POST"]),
            Route("/api/runs/{run}", self._one),
            Route("/api/runs/{run}", self._act, methods=["POST"]),
            Route("/runs/{run}/player", self._player),
            Route("/runs/{run}/{file}", self._download),
        ]

    def _list(self, request: Request) -> JSONResponse:
        """The newest runs of a `file`, and the `run` that the page shows, however old that is."""
        file, wanted = (request.query_params.get(key, "") for key in ("file", "run"))
        folders = self._runs.of_file(self._workspace.path(file))
        listed = [it for number, it in enumerate(folders) if number < _MOST_RUNS or it.name == wanted]
        present = PresentJob(self._workspace, file)
        return JSONResponse([run_view(self._workspace, self._runs, it, present) for it in listed])

    def _one(self, request: Request) -> JSONResponse:
        return self._shown(self._folder(request), request.query_params.get("file", ""))

    async def _answer[T: (NewRun, NewVerification, RunAction)](
        self, request: Request, kind: type[T], act: Callable[[T], Path]
    ) -> JSONResponse:
        """Do what is asked, and show the run that it concerns. A refusal gets the panel's words."""
        asked = await sent(request, kind)

        def acted() -> JSONResponse:
            try:
                return self._shown(act(asked), asked.file)
            except CmoptError as error:
                words = self._workspace.without_root(str(error))
                error.args = (in_panel_words(words, file_data(self._workspace, asked.file)),)
                raise

        return await run_in_threadpool(acted)

    async def _start(self, request: Request) -> JSONResponse:
        return await self._answer(request, NewRun, self._started)

    def _started(self, asked: NewRun) -> Path:
        document = read_document(self._workspace, asked.file)
        setup = setup_of(self._workspace, document)
        return self._runs.start(document.path, asked.effort if setup.job else None)

    async def _verify(self, request: Request) -> JSONResponse:
        return await self._answer(request, NewVerification, self._verifying)

    def _verifying(self, asked: NewVerification) -> Path:
        document = read_document(self._workspace, asked.file)
        drawing = self._workspace.path(document.path.parent / asked.drawing)
        if drawing.suffix.lower() not in (".dxf", ".svg"):
            raise InputError(f"{shown(drawing.name)} is not a drawing. Choose a DXF or SVG file.")
        source_run = self._runs.folder(asked.run) if asked.run else None
        require_verifiable(self._workspace, self._problem_of(source_run) if source_run else document, drawing)
        return self._runs.verify(document.path, drawing, source_run)

    async def _act(self, request: Request) -> JSONResponse:
        return await self._answer(request, RunAction, partial(self._acted, request))

    def _acted(self, request: Request, asked: RunAction) -> Path:
        workspace, folder = self._workspace, self._folder(request)
        if asked.action == "stop":
            self._runs.stop(folder)
            return folder
        if asked.action == "verify":
            document = read_document(workspace, asked.file)
            require_verifiable(workspace, document, folder / PART_DRAWING)
            return self._runs.verify_part(document.path, folder)
        if verified_origin(folder):
            raise InputError(
                f"{shown(folder.name)} is the verification of a drawing, which has nothing to resume or "
                "export. Verify the drawing again."
            )
        # The command will read the run's own copy of the problem, which must keep to the folder too.
        setup = setup_of(workspace, self._problem_of(folder))
        if asked.action == "resume":
            self._runs.resume(folder, workspace.path(asked.file))
            return folder
        # The player shows a half model whole, so the files hold it whole too, as a job's always do.
        mirror = not setup.job and bool(mirror_lines(setup))
        return self._runs.export(folder, workspace.path(asked.file), asked.runner_up, mirror)

    def _player(self, request: Request) -> Response:
        return HTMLResponse(player_page(self._folder(request)), headers=_SANDBOXED)

    def _download(self, request: Request) -> Response:
        folder, name = self._folder(request), request.path_params["file"]
        if name not in DOWNLOADS or not (folder / name).is_file():
            raise InputError(f"The run {shown(folder.name)} has no {shown(name)} to download.")
        return FileResponse(
            folder / name,
            headers=_SANDBOXED,
            filename=f"{folder.name}-{name}",
            content_disposition_type="inline" if name in (PAGE, PICTURE, FAULT_PICTURE) else "attachment",
        )

    def _folder(self, request: Request) -> Path:
        return self._runs.folder(request.path_params["run"])

    def _problem_of(self, folder: Path) -> Document:
        return read_document(self._workspace, self._workspace.name_of(folder / PROBLEM_FILE))

    def _shown(self, folder: Path, file: str) -> JSONResponse:
        return JSONResponse(run_view(self._workspace, self._runs, folder, PresentJob(self._workspace, file)))
