"""Checks on a geometry file, and on the files that it refers to, before they are read."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from xml.etree import ElementTree

from cmopt.errors import InputError
from cmopt.formats.text import decode, read_text
from cmopt.limits import MAX_MESH_BYTES

_MOST_INCLUDES = 1000

_REFERENCE_GUARD: ContextVar[Callable[[Path], object] | None] = ContextVar("reference_guard", default=None)
"""If set, it is called before any file that another refers to is touched."""


@contextmanager
def guarding_references(guard: Callable[[Path], object]) -> Iterator[None]:
    """Within the block, `guard` sees each file that another refers to, and raises to refuse that file."""
    earlier = _REFERENCE_GUARD.set(guard)
    try:
        yield
    finally:
        _REFERENCE_GUARD.reset(earlier)


def require_file(path: Path, limit: int = MAX_MESH_BYTES, subject: str = "it") -> None:
    """Refuse what is missing, empty or too large, and pipes and devices, which could block for ever."""
    if not os.path.exists(path):
        raise InputError(
            f"{subject} does not exist. A path starts from the folder of the file that holds it."
        )
    if not path.is_file() or not os.access(path, os.R_OK):
        raise InputError(f"{subject} is not a file that can be read.")
    size = path.stat().st_size
    if size == 0:
        raise InputError(f"{subject} is empty. Export it again.")
    if size > limit:
        raise InputError(f"{subject} has {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB.")


def start_of(path: Path) -> bytes:
    """The first megabyte, to tell a file's kind by. Without its zero bytes, Latin text in UTF-16 is ASCII."""
    with path.open("rb") as file:
        return file.read(2**20).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")


def require_start(path: Path, mark: bytes, kind: str) -> None:
    """Refuse a file of another kind without reading all of it."""
    if not re.search(mark, start_of(path)):
        raise InputError(f"it is not {kind}. Check the file, or give it the ending of its real format.")


def parse_xml(data: bytes, path: Path) -> ElementTree.Element:
    try:
        return ElementTree.fromstring(data)
    except ElementTree.ParseError:
        # An editor may have changed the encoding without declaring it.
        return ElementTree.fromstring(decode(data, path).lstrip())


def referred_file(referrer: Path, name: str) -> Path:
    path = referrer.parent / name.strip().replace("\\", "/")
    if guard := _REFERENCE_GUARD.get():
        guard(path)
    require_file(path, subject=f"the file {path}, which it refers to,")
    return path


def text_with_includes(path: Path, statement: re.Pattern[str]) -> tuple[str, list[Path]]:
    """The text with each include statement replaced by the file in its group `name`, and those files."""
    included: list[Path] = []
    size = 0

    def expand(file: Path, callers: tuple[Path, ...]) -> str:
        nonlocal size
        size += file.stat().st_size
        if file.resolve() in callers:
            raise InputError(f"{file.name} includes itself.")
        if size > MAX_MESH_BYTES or len(included) > _MOST_INCLUDES:
            raise InputError(
                f"it includes more than {_MOST_INCLUDES} files or {MAX_MESH_BYTES / 1e6:,.0f} MB."
            )

        def insert(match: re.Match[str]) -> str:
            included.append(referred_file(file, match["name"]))
            return expand(included[-1], (*callers, file.resolve()))

        return statement.sub(insert, read_text(file, MAX_MESH_BYTES))

    return expand(path, ()), list(dict.fromkeys(included))
