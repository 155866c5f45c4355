"""Files that are written whole or not at all."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_PARTIAL = re.compile(r"\.partial-[0-9a-f]{8}-.+")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path, which takes the place of `path` if the block succeeds.

    It has the same suffix, for libraries that choose a format by it.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = partial_path(path)
    try:
        yield partial
        # Without this, a power cut could leave the new name on an empty file.
        with partial.open("rb") as written:
            os.fsync(written.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_atomic(path: Path, data: bytes) -> None:
    with replacing(path) as partial:
        partial.write_bytes(data)


def partial_path(path: Path) -> Path:
    """A new name for a temporary file beside `path`."""
    return path.with_name(f".partial-{secrets.token_hex(4)}-{path.name}")


def is_partial(path: Path) -> bool:
    """Whether this is a temporary file of `replacing`, such as a killed run leaves behind."""
    return _PARTIAL.fullmatch(path.name) is not None
