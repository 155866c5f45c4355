"""The working folder, outside of which the editor reads and writes nothing."""

import os
import re
import shlex
from contextlib import AbstractContextManager
from itertools import count
from pathlib import Path

from cmopt.errors import InputError
from cmopt.formats.opening import guarding_references
from cmopt.problem.section import Section
from cmopt.wording import shown

_STRAY_BYTE, _ESCAPED_BYTE = re.compile("[\udc80-\udcff]"), re.compile("%([89A-F][0-9A-F])")


class Outside(InputError):
    """A path leads out of the working folder."""


class Workspace:
    def __init__(self, root: Path) -> None:
        self.root = root.resolve()

    def path(self, name: str | Path) -> Path:
        """Raises `Outside` unless it lies in the folder, once every link has been followed."""
        path = self.root / name
        if isinstance(name, str) and not os.path.lexists(path):
            path = self.root / _ESCAPED_BYTE.sub(lambda found: chr(0xDC00 + int(found[1], 16)), name)
        if "\0" in str(name) or not Path(os.path.realpath(path)).is_relative_to(self.root):
            raise Outside(
                f"{shown(self.without_root(str(name)), 200)} lies outside the editor's working folder. Copy "
                "it in, or start `cmopt edit` in a folder that holds it."
            )
        return path

    def name_of(self, path: Path) -> str:
        """The name by which the page knows a file, and which `path` takes."""
        return readable(path.relative_to(self.root).as_posix())

    def without_root(self, words: str) -> str:
        """A message as the same command would print it in the working folder."""
        return readable(words.replace(f"{self.root}{os.sep}", ""))

    def unused(self, path: Path, suffix: str = "") -> Path:
        """`path` with `suffix`, or with -2, -3 and so on before that."""
        names = (f"{path.name}{f'-{number}' * (number > 1)}{suffix}" for number in count(1))
        return self.path(next(path.with_name(it) for it in names if not os.path.lexists(path.with_name(it))))

    def require_inside(self, section: Section, prefix: str = "") -> None:
        """Refuse a section that names a file outside, before anything has read that."""
        for key, value in vars(section).items():
            if isinstance(value, Section):
                self.require_inside(value, f"{prefix}{key}.")
            elif isinstance(value, Path):
                try:
                    self.path(value)
                except Outside as error:
                    raise Outside(f"{prefix}{key}: {error}") from None

    def confining(self) -> AbstractContextManager[None]:
        """Within the block, a mesh file may include only files of the working folder."""
        return guarding_references(self.path)

    def argument(self, path: Path) -> str:
        """The path as a command takes it, where it cannot pass for an option."""
        name = self.name_of(path)
        if not self.is_nameable(path):
            raise InputError(f"{name} has a name that is not UTF-8, so it cannot be run here. Rename it.")
        return f"./{name}" if name.startswith("-") else name

    def is_nameable(self, path: Path) -> bool:
        """Whether the path can stand in a command that is shown and recorded as text."""
        return not _STRAY_BYTE.search(str(path.relative_to(self.root)))


def readable(text: str) -> str:
    """With each byte of a file name that is not UTF-8 written as in an address, such as %FC."""
    return _STRAY_BYTE.sub(lambda found: f"%{ord(found[0]) - 0xDC00:02X}", text)


def command_line(*arguments: str) -> str:
    return shlex.join(["cmopt", *arguments])
