"""What `cmopt check` finds, as messages for the page."""

from pathlib import Path
from typing import Any

from cmopt import host
from cmopt.api.progress import duration
from cmopt.editor.changes import Key, value_at
from cmopt.editor.choices import ruled_out
from cmopt.editor.document import Document
from cmopt.editor.fittings import fittings_of
from cmopt.editor.form import form
from cmopt.editor.messages import located
from cmopt.editor.workspace import Workspace
from cmopt.errors import CmoptError, InputError
from cmopt.problem.cost import estimate, estimate_job, require_memory, useful_ranks
from cmopt.problem.description import describe
from cmopt.problem.discretise import discretise
from cmopt.problem.drawn_job import drawn_job
from cmopt.problem.load import load_problem
from cmopt.problem.mirror import mirror_lines
from cmopt.problem.point import AXES
from cmopt.problem.setup import Setup
from cmopt.problem.space import Space


def setup_of(workspace: Workspace, document: Document) -> Setup:
    """As a run reads the file, if that reads nothing outside the working folder."""
    problem = load_problem(document.path)
    workspace.require_inside(problem)
    with workspace.confining():
        return discretise(problem)


def require_verifiable(workspace: Workspace, job: Document, drawing: Path) -> None:
    """Read a job and a drawing as `cmopt verify` will, and refuse them if that leaves the working folder."""
    problem = load_problem(job.path)
    workspace.require_inside(problem)
    with workspace.confining():
        drawn_job(problem, drawing)


def check(workspace: Workspace, document: Document) -> dict[str, Any]:
    found: dict[str, Any] = {"revision": document.revision, "mirrors": [], "filled": {}, "fittings": None}
    found |= {"understood": "", "time": "", "needsDrawing": _needs_drawing(workspace, document)}
    found["setAside"] = ruled_out(document.text.replace("\r\n", "\n")) if document.data() else []
    if found["needsDrawing"]:
        return found | {"messages": []}
    data = document.data() or {}
    try:
        setup = setup_of(workspace, document)
    except CmoptError as error:
        said = [("error", line.removeprefix(f"{document.path}: ")) for line in str(error).split("\n")]
    else:
        ranks = useful_ranks(setup, host.usable_cores())
        said = [("warning", words) for words in (*setup.warnings, *_lack_of_memory(setup, ranks))]
        said += [("note", words) for words in setup.notes]
        space = Space.of(setup) if setup.job else None
        found |= {
            "mirrors": [vars(it) for it in (space.mirrors if space else mirror_lines(setup))],
            "fittings": space and fittings_of(space),
            "filled": _filled(setup, data),
            "understood": workspace.without_root(describe(setup)),
            "time": duration((estimate_job if setup.job else estimate)(setup, ranks).seconds),
        }
    return found | {"messages": [located(level, workspace.without_root(it), data) for level, it in said]}


def _needs_drawing(workspace: Workspace, document: Document) -> bool:
    """Whether the file is a job without a design space. All but its keys is checked with the drawing."""
    try:
        problem = load_problem(document.path)
        workspace.require_inside(problem)
    except CmoptError:
        return False
    return problem.drive is not None and not problem.domain.has_shape


def _filled(setup: Setup, data: dict[str, Any]) -> dict[str, float]:
    """The figures that a run goes by, for the keys that the file leaves out."""
    job = setup.job
    sources = {"material": setup.problem.material, "requirements": job, "optimization": job}
    filled: dict[Key, float] = {
        (section, field["name"]): value
        for section, source in (sources | {"drive": job and job.coupling}).items()
        for field in form()[section]
        if isinstance(value := getattr(source, field["name"], None), float)
    }
    if job and job.force:
        filled["requirements", "force_tolerance"] = job.force.tolerance
    names = list(setup.point_nodes)
    for (point, axis), limit in job.tolerances.items() if job else ():
        filled["point", names.index(point), "tolerance", AXES[axis]] = limit
    return {".".join(map(str, key)): value for key, value in filled.items() if value_at(data, key) is None}


def _lack_of_memory(setup: Setup, ranks: int) -> list[str]:
    try:
        if not setup.job:
            require_memory(setup, ranks, ranks)
    except InputError as error:
        return [f"This computer cannot run it. {error}"]
    return []
