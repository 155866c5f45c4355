"""Tells what a dropped file is. The readers take any ending, so an unknown one is judged by the contents."""

import re
from pathlib import Path
from typing import Literal

from cmopt import limits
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


def kind_of(path: Path) -> Kind:
    """A table has no ending or mark of its own, so it is whatever is none of the others."""
    if kind := _BY_ENDING.get(path.suffix.lower()):
        return kind
    if looks_like_a_mesh(path):
        return "mesh"
    if looks_like_a_drawing(path):
        return "drawing"
    return "problem" if _DOMAIN.search(start_of(path)) else "table"


def upload_limit(name: str) -> int:
    """In bytes. A file with an unknown ending may be a mesh. If not, its reader has a lower limit."""
    return _LIMITS.get(_BY_ENDING.get(Path(name).suffix.lower()), limits.MAX_MESH_BYTES)
