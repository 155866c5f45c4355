"""The server's routes, and how an error becomes a sentence for the page."""

import mimetypes
from pathlib import Path

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles

from cmopt.editor.panel_words import in_panel_words
from cmopt.editor.problem_routes import ProblemRoutes, Stale
from cmopt.editor.questions import Question
from cmopt.editor.run_routes import RunRoutes
from cmopt.editor.runs import Busy, Runs
from cmopt.editor.uploads import TooLarge
from cmopt.editor.workspace import Outside, Workspace
from cmopt.errors import CmoptError

_STATUS: dict[type[Exception], int] = {Outside: 403, Stale: 409, Busy: 409, TooLarge: 413}


def application(workspace: Workspace, runs: Runs) -> Starlette:
    """It trusts every request, so it is served only behind a `Guard`."""
    # Some systems' own tables say text/plain, for which a browser refuses a module.
    mimetypes.add_type("text/javascript", ".js")

    def answer(_request: Request, error: Exception) -> JSONResponse:
        words, status = str(error), _STATUS.get(type(error), 400)
        if isinstance(error, OSError):
            words = f"{error.filename or 'The file'}: {error.strerror}. Check its name, the permissions and "
            words += "the free space."
        elif not isinstance(error, CmoptError | ClientDisconnect):
            words, status = f"Unexpected {type(error).__name__}: {error}. The terminal shows where.", 500
        return JSONResponse({"error": for_the_page(words)}, status)

    def ask(_request: Request, question: Exception) -> JSONResponse:
        assert isinstance(question, Question)
        options = [
            vars(it) | {"answers": it.answers.model_dump(exclude_unset=True)} for it in question.options
        ]
        asked = {"title": question.title, "words": for_the_page(str(question)), "options": options}
        return JSONResponse({"question": asked})

    def for_the_page(words: str) -> str:
        return in_panel_words(workspace.without_root(words), None).encode(errors="replace").decode()

    return Starlette(
        routes=[
            *ProblemRoutes(workspace, runs).routes,
            *RunRoutes(workspace, runs).routes,
            Mount("/", StaticFiles(directory=Path(__file__).parent / "static", html=True)),
        ],
        exception_handlers={Question: ask}
        | dict.fromkeys((CmoptError, OSError, ClientDisconnect, Exception), answer),
    )
