"""Takes the files of one drop, all of them or none: a problem, or a design space and a table of the path."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from cmopt.editor import starters
from cmopt.editor.changes import Change
from cmopt.editor.document import Document
from cmopt.editor.dropped_problem import named_file, references, take_problem
from cmopt.editor.dropped_space import measures, take_space
from cmopt.editor.dropped_table import take_table
from cmopt.editor.file_kinds import READABLE, Kind, kind_of
from cmopt.editor.requests import Answers
from cmopt.editor.space import read_space, units_of
from cmopt.editor.tables import read_problem_table
from cmopt.editor.uploads import NewFiles
from cmopt.editor.workspace import Workspace
from cmopt.errors import InputError
from cmopt.formats.meshes.read import companion_files
from cmopt.formats.opening import guarding_references


def take_drop(
    workspace: Workspace, document: Document | None, paths: Sequence[Path], answers: Answers
) -> tuple[Document | Path, str]:
    """Return the open `document` as changed, or else a problem file to open, and a notice for the user."""
    groups = _with_companions(paths)
    kinds = {path: kind_of(path) for path in groups}

    def one(what: str, *wanted: Kind) -> Path | None:
        found = [path for path, kind in kinds.items() if kind in wanted]
        if found[1:]:
            raise InputError(f"A problem takes one {what}. Drop only one of {_listed(found)}.")
        return found[0] if found else None

    if problem := one("problem file", "problem"):
        with NewFiles(workspace, workspace.root) as files:
            return take_problem(problem, {it: groups[it] for it in groups if it != problem}, answers, files)
    if document is None and "table" in kinds.values():
        raise InputError(
            f"{_listed([it for it in kinds if kinds[it] == 'table'])}: this is no drawing, mesh or problem "
            f"file. A table needs points, so open its problem first.\n{READABLE}"
        )
    space, table = one("drawing or mesh", "drawing", "mesh"), one("table", "table")
    if not (space or table):
        raise InputError(
            f"{_listed(paths)}: these files refer to each other in a circle. Check their includes."
        )
    changed = document or starters.blank(workspace, next(iter(kinds)).stem)
    changed.require_toml()
    notices = []
    with NewFiles(workspace, changed.path.parent) as files:
        if space:
            key, together = "mesh" if kinds[space] == "mesh" else "outline", [space, *groups[space]]
            changes, notice = _awaited(workspace, changed, ("domain", key), together, files) or take_space(
                key, together, changed.data() or {}, answers, files
            )
            changed = Document(changed.path, changed.with_changes(changes))
            notices.append(notice)
        if table:
            changes, notice = _awaited(workspace, changed, ("motion", "table"), [table], files) or take_table(
                workspace, changed, table, answers, files
            )
            changed = Document(changed.path, changed.with_changes(changes))
            notices.append(notice)
        taken = document.saved(changed.contents) if document else starters.written(changed)
    return taken, "\n".join(notices)


def _awaited(
    workspace: Workspace, document: Document, key: tuple[str, str], paths: Sequence[Path], files: NewFiles
) -> tuple[list[Change], str] | None:
    """If the problem names this file and lacks it, the file is stored, and the keys that go with it stay."""
    reference = references(document).get(key)
    if not reference or files.holds(reference) or not named_file(reference, paths[:1]):
        return None
    name = files.add_with_companions(paths)
    changes = [Change("set", key, name)]
    data = Document(document.path, document.with_changes(changes)).data() or {}
    if key[0] == "motion":
        read_problem_table(workspace, document.path, data)
        return changes, f"The problem now has its table, {name}."
    size = measures(read_space(workspace, document.path, data).size, units_of(data))
    return changes, f"The problem now has its design space, {name}, which measures {size}."


def _with_companions(paths: Sequence[Path]) -> dict[Path, list[Path]]:
    """The files that no other refers to, each with those that it refers to, such as a mesh's data."""
    with guarding_references(partial(_require_dropped, paths)):
        groups = {it: list(companion_files(it)) if kind_of(it) == "mesh" else [] for it in paths}
    return {path: its for path, its in groups.items() if not any(path in it for it in groups.values())}


def _require_dropped(dropped: Sequence[Path], path: Path) -> None:
    if path not in dropped:
        raise InputError(
            f"it refers to {path}. Drop both together. If that lies in another folder, copy them into "
            "the working folder, and type the mesh's name in the panel."
        )


def _listed(paths: Sequence[Path]) -> str:
    return ", ".join(path.name for path in paths)
