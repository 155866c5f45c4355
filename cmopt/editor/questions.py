"""What the page asks the user before a drop is taken. It then sends the files again, with the answers."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from cmopt.editor.requests import Answers
from cmopt.errors import InputError


@dataclass(frozen=True)
class Option:
    label: str
    detail: str
    answers: Answers
    """Those that choosing it adds to the earlier ones."""
    style: Literal["primary", ""] = ""


class Question(InputError):
    """The files cannot be taken until the user has chosen an option. The message gives the reason."""

    def __init__(self, title: str, words: str, options: Sequence[Option]) -> None:
        super().__init__(words)
        self.title, self.options = title, options
