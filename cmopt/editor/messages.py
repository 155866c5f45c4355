"""Finds the key that an error or a warning is about, so that the page can show it there."""

import re
from collections.abc import Iterator
from typing import Any

from cmopt.editor.changes import Key, value_at
from cmopt.editor.panel_words import in_panel_words
from cmopt.problem.schema import Problem
from cmopt.wording import shown

_TOPICS: tuple[tuple[str, Key], ...] = (
    ("The stroke ", ("motion", "range")),
    ("The drawing ", ("domain", "outline")),
    ("The cells ", ("domain", "cells")),
)
"""How the messages begin that are about a key which they do not name."""


def located(level: str, words: str, data: dict[str, Any]) -> dict[str, Any]:
    """The message in the panel's words, with its `key`. `brief` omits the key, to stand at its field."""
    mentions = sorted(_mentions(words, data), key=lambda found: (found[0].start(), -len(found[1])))
    key: Key = next((key for opening, key in _TOPICS if words.startswith(opening)), ())
    brief = words
    if mentions and not key:
        first, key = mentions[0]
        if first.start() == 0 and words[first.end() :].startswith(": "):
            brief = words[first.end() + 2 :]
        if len(key) == 1:  # a section's own check names the key further on
            key = next((other for _, other in mentions if len(other) > 1 and other[0] == key[0]), key)
        elif isinstance(entry := value_at(data, key), dict):  # and an entry's check names it bare
            key += tuple(name for name in re.findall(r"\w+_\w+", brief) if name in entry)[:1]
    text, brief = (as_sentence(it, data) for it in (words, brief))
    return {"level": level, "text": text, "brief": brief, "key": key}


def as_sentence(words: str, data: dict[str, Any] | None) -> str:
    """In the panel's words, and with a capital. A key, a direction or a file's name keeps its spelling."""
    words = re.sub(r"^(?=not valid TOML)", "the text is ", in_panel_words(words, data))
    return words if re.match(r"\w+[_.\[]\w|\S+( \".*\"\S*)?: ", words) else words[:1].upper() + words[1:]


def _mentions(words: str, data: dict[str, Any]) -> Iterator[tuple[re.Match[str], Key]]:
    for label, key in _labels(data):
        for found in re.finditer(rf"(?<![\w.]){label}((?:\.\w+)*)(?:\[(\d+)\])?", words):
            inner = tuple(filter(None, found[1].split(".")))
            is_heading = found.start() == 0 and words[found.end() :].startswith(":")
            # A bare "point" or "motion" within a sentence is only a word.
            if is_heading or len(key) > 1 or inner:
                yield found, (*key, *inner, *([int(found[2]) - 1] if found[2] else []))


def _labels(data: dict[str, Any]) -> Iterator[tuple[str, Key]]:
    """A pattern for each way in which messages name a section or an entry."""
    for name in dict.fromkeys([*Problem.file_keys(), *data]):
        yield re.escape(name), (name,)
        entries = data.get(name)
        for number, entry in enumerate(entries if isinstance(entries, list) else ()):
            yield re.escape(f"{name}[{number + 1}]"), (name, number)
            if isinstance(entry, dict) and isinstance(entry.get("name"), str):
                yield f"(?i:{re.escape(name)}) {re.escape(shown(entry['name']))}", (name, number)
