"""What a new problem starts from: an example or a blank rectangle."""

import os
import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Any

from cmopt.editor.document import Document
from cmopt.editor.sketch import sketch_of
from cmopt.editor.workspace import Workspace, command_line
from cmopt.errors import InputError
from cmopt.formats.text import read_bytes
from cmopt.limits import MAX_MESH_BYTES, MAX_PROBLEM_BYTES
from cmopt.problem.template import EXAMPLES, example_names, template
from cmopt.results.atomic import write_atomic

_BLANK = """\
# A cmopt problem. `cmopt edit` draws it, `cmopt check` explains it, and `cmopt run` designs its part.

[domain]
size = [80, 50]
thickness = 6

[material]
preset = "PETG"

[motion]
range = [0, 2]
"""
_DEEPEST, _MOST_FOLDERS, _MOST_FILES = 2, 500, 60
"""Bounds on the search for problem files, as the working folder may be someone's whole home."""
_SECTION = re.compile(rb"(?m)^\W*(?:domain|support|point)\b")


@cache
def gallery() -> list[dict[str, Any]]:
    """Each example's contents and sketch, from which the page draws its picture."""
    shelf, examples = Workspace(EXAMPLES), []
    for name in example_names():
        path = shelf.path(f"{name}.toml")
        data = tomllib.loads(path.read_text(encoding="utf-8"))
        examples.append({"example": name, "data": data, "sketch": sketch_of(shelf, path, data)})
    return examples


def problem_files(workspace: Workspace) -> list[str]:
    """The newest first. The copies in run folders are left out."""
    found = []
    for (folder, inner, names), _ in zip(workspace.root.walk(), range(_MOST_FOLDERS), strict=False):
        is_deepest = len(folder.relative_to(workspace.root).parts) >= _DEEPEST
        inner[:] = [] if is_deepest else [it for it in sorted(inner) if it != "runs" and it[0] != "."]
        paths = [folder / name for name in names if name.lower().endswith(".toml") and name[0] != "."]
        found += [path for path in paths if _is_a_problem(workspace, path)]
    found.sort(key=os.path.getmtime, reverse=True)
    return [workspace.name_of(path) for path in found[:_MOST_FILES]]


def _is_a_problem(workspace: Workspace, path: Path) -> bool:
    try:
        return bool(_SECTION.search(read_bytes(workspace.path(path), MAX_PROBLEM_BYTES).replace(b"\0", b"")))
    except InputError:
        return False


def from_example(workspace: Workspace, example: str) -> tuple[Path, str]:
    """The new file, and the command that writes the same. It replaces no other."""
    text, referred = template(example)
    folder, stem = workspace.root, Path(example).stem
    for name, data in referred.items():
        if os.path.lexists(folder / name) and read_bytes(workspace.path(name), MAX_MESH_BYTES) != data:
            folder = workspace.unused(folder / stem)
            break
    path = workspace.unused(folder / stem, ".toml")
    for name, data in (referred | {path.name: text.encode()}).items():
        if not (folder / name).exists():
            write_atomic(workspace.path(folder / name), data)
    return path, command_line("init", workspace.argument(path), "--from", example)


def blank(workspace: Workspace, stem: str = "mechanism") -> Document:
    """A rectangle with nothing on it, under a name that is free. It is not written yet."""
    return Document(workspace.unused(workspace.root / stem, ".toml"), _BLANK.encode())


def written(document: Document) -> Path:
    write_atomic(document.path, document.contents)
    return document.path
