"""Tells what a dropped file is. The readers take any ending, so an unknown one is judged by the contents."""

import re
from pathlib import Path
from typing import Literal

from cmopt import limits
from cmopt.errors import InputError
from cmopt.formats.drawings.read import DRAWING_ENDINGS, looks_like_a_drawing
from cmopt.formats.meshes.read import MESH_ENDINGS, looks_like_a_mesh
from cmopt.formats.opening import start_of

type Kind = Literal["problem", "drawing", "mesh", "table"]

READABLE = (
    f"cmopt reads drawings ({', '.join(DRAWING_ENDINGS)}), meshes ({', '.join(MESH_ENDINGS)}), tables (text "
    "or .xlsx) and problem files (.toml)."
)
_BY_ENDING: dict[str, Kind] = {
    ".toml": "problem",
    **dict.fromkeys(DRAWING_ENDINGS, "drawing"),
    **dict.fromkeys(MESH_ENDINGS, "mesh"),
}
_LIMITS: dict[Kind | None, int] = {"problem": limits.MAX_PROBLEM_BYTES, "drawing": limits.MAX_OUTLINE_BYTES}
_DOMAIN = re.compile(rb"(?m)(?:^|\r)[ \t]*(?:\[ *domain *\]|domain(?:\.\w+)? *=)")
_FOREIGN = {
    "a PDF document": rb"%PDF-",
    "a picture": rb"\x89PNG|\xd8\xff|GIF8[79]a",
    "a STEP model": rb"ISO-10303-21;",
}
"""How the files begin that a user may take for a drawing."""


def kind_of(path: Path) -> Kind:
    """A table has no ending or mark of its own, so it is whatever is none of the others.

    Raises `InputError` for a file that is known to be none of the four.
    """
    if kind := _BY_ENDING.get(path.suffix.lower()):
        return kind
    start = start_of(path)
    if foreign := next((name for name, mark in _FOREIGN.items() if re.match(mark, start)), None):
        raise InputError(
            f"{path.name} is {foreign}, which cmopt cannot read. Export an outline from CAD as DXF or SVG, "
            "or a path as CSV."
        )
    if looks_like_a_mesh(path):
        return "mesh"
    if looks_like_a_drawing(path):
        return "drawing"
    return "problem" if _DOMAIN.search(start) else "table"


def upload_limit(name: str) -> int:
    """In bytes. A file with an unknown ending may be a mesh. If not, its reader has a lower limit."""
    return _LIMITS.get(_BY_ENDING.get(Path(name).suffix.lower()), limits.MAX_MESH_BYTES)
