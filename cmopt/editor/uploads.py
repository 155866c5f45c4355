"""Receives files from the page and stores them. None replaces another, and a refused one leaves no trace."""

import contextlib
import filecmp
import itertools
import os
import tempfile
import unicodedata
from collections.abc import AsyncIterator, Iterator, Mapping, Sequence
from pathlib import Path

from cmopt.editor.workspace import Outside, Workspace
from cmopt.errors import InputError
from cmopt.results.atomic import write_atomic
from cmopt.wording import shown

_LONGEST_NAME = 200
"""In bytes. File systems take 255, and a file that is being written has a longer name."""


class TooLarge(InputError):
    """More bytes were sent than their kind may have."""


def require_within(limit: int, size: int, what: str) -> None:
    if size > limit:
        raise TooLarge(f"{what} is too large: the limit for its kind is {limit:,} bytes.")


def require_plain(name: str) -> None:
    is_plain = not any(letter in "/\\" or unicodedata.category(letter) in ("Cc", "Cs") for letter in name)
    if not is_plain or name[:1] in ".~" or len(name.encode()) > _LONGEST_NAME:
        raise InputError(f"{shown(name)} is not a plain file name. Rename the file.")


def stated_size(text: str) -> int:
    return int(text[:30]) if text.isdecimal() else 0


async def within(limit: int, stated: str, chunks: AsyncIterator[bytes], what: str) -> AsyncIterator[bytes]:
    """The chunks, but refused as soon as their `stated` length, or their true one, passes the limit."""
    require_within(limit, stated_size(stated), what)
    size = 0
    async for chunk in chunks:
        require_within(limit, size := size + len(chunk), what)
        yield chunk


@contextlib.contextmanager
def staging(folder: Path) -> Iterator[Path]:
    """A hidden folder within `folder`, where files are read before they are stored. Errors do not name it."""
    if not os.access(folder, os.W_OK):
        raise InputError("The folder is read-only, so no file can be added. Change its permissions.")
    with tempfile.TemporaryDirectory(prefix=".upload-", dir=folder) as name:
        try:
            yield Path(name)
        except InputError as error:
            error.args = (str(error).replace(name + os.sep, ""), *error.args[1:])
            raise


async def receive(sizes: Mapping[Path, int], chunks: AsyncIterator[bytes]) -> None:
    """Write a request's body, which holds these files one after the other."""
    rest = b""
    for path, size in sizes.items():
        with path.open("wb") as file:
            while missing := size - file.tell():
                if not (rest := rest or await anext(chunks, b"")):
                    raise InputError(f"{shown(path.name)} did not arrive whole. Try again.")
                file.write(rest[:missing])
                rest = rest[missing:]


class NewFiles(contextlib.AbstractContextManager["NewFiles"]):
    """Adds files to a folder, and takes them out again if the block fails."""

    def __init__(self, workspace: Workspace, folder: Path) -> None:
        self.folder, self._workspace = folder, workspace
        self._undoing = contextlib.ExitStack()

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind:
            self._undoing.close()

    def add(self, name: str, source: Path | bytes) -> str:
        """Return the name that it got: a numbered one if a different file has its own."""
        stem, ending = Path(name).stem, Path(name).suffix
        names = (f"{stem}{f'-{number}' * (number > 1)}{ending}" for number in itertools.count(1))
        name = next(it for it in names if not self.clashes(it, source))
        self._store(self.folder / name, source)
        return name

    def add_with_companions(self, paths: Sequence[Path]) -> str:
        """Add a file and, after it, those that it refers to by name. Return its path from this folder."""
        first = paths[0]
        return self.add_together({it.name: it for it in paths}) if paths[1:] else self.add(first.name, first)

    def add_together(self, sources: Mapping[str, Path], apart: bool = False) -> str:
        """Files that refer to each other keep their names. If one is taken, or if they are to lie `apart`,
        all go into a new folder. Return the path of the first, from this folder."""
        folder, first = self.folder, next(iter(sources))
        if apart or any(self.clashes(name, source) for name, source in sources.items()):
            folder = self._workspace.unused(folder / Path(first).stem)
            folder.mkdir()
            self._undoing.callback(folder.rmdir)
        for name, source in sources.items():
            self._store(folder / name, source)
        return (folder / first).relative_to(self.folder).as_posix()

    def holds(self, reference: str) -> bool:
        """Whether a problem file in this folder would find a file by this name, within the working folder."""
        with contextlib.suppress(Outside):
            return os.path.isfile(self._workspace.path(self.folder / reference.replace("\\", "/")))
        return False

    def clashes(self, name: str, source: Path | bytes) -> bool:
        """Whether something with other contents has this name."""
        path = self.folder / name
        if path.is_symlink() or not path.is_file():
            return os.path.lexists(path)
        if isinstance(source, Path):
            return not filecmp.cmp(path, source, shallow=False)
        return path.stat().st_size != len(source) or path.read_bytes() != source

    def _store(self, path: Path, source: Path | bytes) -> None:
        if self._workspace.path(path).exists():
            return
        if isinstance(source, Path):
            source.rename(path)
        else:
            write_atomic(path, source)
        self._undoing.callback(path.unlink)
