"""A problem file as the page has it open. The file is the only copy: each change is written at once."""

import hashlib
import math
import os
import shutil
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cmopt.editor.changes import Change
from cmopt.editor.encoding import rewritten
from cmopt.editor.toml_text import with_changes
from cmopt.editor.workspace import Workspace
from cmopt.errors import CmoptError, InputError
from cmopt.formats.text import decode, read_bytes
from cmopt.limits import MAX_PROBLEM_BYTES
from cmopt.problem.load import parse_toml
from cmopt.results.atomic import replacing
from cmopt.wording import shown

_LARGEST_EXACT = 2**53
"""JavaScript would round a larger whole number."""
_WRITE_BITS = 0o222


@dataclass(frozen=True)
class Document:
    path: Path
    contents: bytes

    @property
    def revision(self) -> str:
        return hashlib.sha256(self.contents).hexdigest()[:20]

    @property
    def text(self) -> str:
        return decode(self.contents, self.path)

    def data(self) -> dict[str, Any] | None:
        """As JSON values. None if it is not TOML."""
        try:
            return dict(_plain(parse_toml(self.text, self.path)[0]))
        except (InputError, RecursionError):
            return None

    def require_toml(self) -> None:
        parse_toml(self.text, self.path)

    def with_changes(self, changes: Sequence[Change]) -> bytes:
        _, before = parse_toml(self.text, self.path)
        return rewritten(self.contents, before, with_changes(before, changes))

    def with_text(self, text: str) -> bytes:
        return rewritten(self.contents, self.text, text.replace("\r\n", "\n").replace("\r", "\n"))

    def saved(self, contents: bytes) -> "Document":
        """Through a link, and with the file's permissions."""
        if len(contents) > MAX_PROBLEM_BYTES:
            raise InputError(
                f"The file would have {len(contents):,} bytes, and the limit is {MAX_PROBLEM_BYTES:,}."
            )
        decode(contents, self.path)
        if contents != self.contents:
            # In a container the editor may run as root, whom no permission stops.
            if not (os.access(self.path, os.W_OK) and self.path.stat().st_mode & _WRITE_BITS):
                raise InputError(f"{self.path} is read-only. Change its permissions, or open a copy.")
            with replacing(self.path.resolve()) as partial:
                partial.write_bytes(contents)
                shutil.copymode(self.path, partial)
        return Document(self.path, contents)


def read_document(workspace: Workspace, name: str) -> Document:
    path = workspace.path(name)
    if path.suffix.lower() != ".toml":
        raise InputError(f"{shown(name)} is not a problem file. The editor opens files that end in .toml.")
    document = Document(path, read_bytes(path, MAX_PROBLEM_BYTES))
    decode(document.contents, path)
    return document


def file_data(workspace: Workspace, file: str) -> dict[str, Any] | None:
    """The contents of a problem file, or None if it cannot be read."""
    try:
        return read_document(workspace, file).data()
    except CmoptError:
        return None


def _plain(value: Any) -> Any:
    """Dates, and numbers that JSON lacks, are shown as text. The file keeps them as they are."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    if isinstance(value, int):
        return value if abs(value) <= _LARGEST_EXACT else shown(value)
    return value if isinstance(value, float) and math.isfinite(value) else str(value)
