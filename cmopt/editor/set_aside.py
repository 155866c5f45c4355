"""Turns a key's lines into marked comments and back, so that a choice which rules a key out loses nothing.

    # set aside: max_force = 30.0  # N
    # set aside with PETG: yield_strength = 38.0

The second form names the one choice that the key belongs to. A key within braces has no line of its own, and
is left where it is.
"""

import re
import tomllib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from cmopt.editor.blocks import SET_ASIDE, Block, join, split
from cmopt.editor.changes import Change, Key, applied, value_at

_MARKED = re.compile(rf"{SET_ASIDE}(?: with ([^:\n]+))?: (.*\n)")


@dataclass(frozen=True)
class SetAside:
    key: Key
    value: Any
    owner: str
    """The choice that the key belongs to, or "" if it is for any choice to which it applies."""
    lines: range
    """Within its section."""


def keys_set_aside(text: str) -> list[SetAside]:
    return [it for table, block in _tables(split(text + "\n")) for it in _marked(table, block)]


def with_key_set_aside(text: str, key: Key, owner: str = "", only_commented: bool = False) -> str:
    """The text ends with a line end. With `only_commented`, a key without a comment stays as it is."""
    blocks, mark = split(text), f"{SET_ASIDE}{owner and f' with {owner}'}: "
    block = dict(_tables(blocks)).get(key[:-1])
    lines = _lines(block) if block else []
    for first, line in enumerate(lines):
        if block and re.match(rf"""\s*(["']?){key[-1]}\1\s*=""", line) and (found := _pair(lines, first)):
            own = found[2]
            if only_commented and "#" not in line:
                break
            block.body = "".join(mark * (number in own) + it for number, it in enumerate(lines))
            return _if_only_change(join(blocks), Change("remove", key), text)
    return text


def with_key_restored(text: str, key: Key, owner: str = "") -> str:
    """The last such key that was set aside comes back, unless the file gives the key anew."""
    blocks = split(text)
    block = dict(_tables(blocks)).get(key[:-1])
    marked = _marked(key[:-1], block) if block else ()
    found = [it for it in marked if it.key == key and it.owner.casefold() == owner.casefold()]
    if not block or not found:
        return text
    block.body = "".join(
        _unmarked(line) if number in found[-1].lines else line for number, line in enumerate(_lines(block))
    )
    return _if_only_change(join(blocks), Change("set", key, found[-1].value), text)


def _if_only_change(text: str, change: Change, before: str) -> str:
    """The new text if it differs from the one `before` by just this change, and else that one."""
    data = tomllib.loads(before)
    if (value_at(data, change.key) is None) == (change.action == "remove"):
        return before
    try:
        return text if tomllib.loads(text) == applied(data, [change]) else before
    except tomllib.TOMLDecodeError:
        return before


def _tables(blocks: list[Block]) -> Iterator[tuple[Key, Block]]:
    """The top level and each section or entry, with its key."""
    yield (), blocks[0]
    names = [block.key for block in blocks]
    for number, block in enumerate(blocks):
        if block.key:
            is_entry = block.body.lstrip().startswith("[[")
            yield ((block.key, names[:number].count(block.key)) if is_entry else (block.key,)), block


def _lines(block: Block) -> list[str]:
    return re.findall(r".*\n", block.body)


def _unmarked(line: str) -> str:
    return found[2] if (found := _MARKED.fullmatch(line)) else line


def _marked(table: Key, block: Block) -> Iterator[SetAside]:
    lines = _lines(block)
    plain = list(map(_unmarked, lines))
    for first, line in enumerate(lines):
        if (mark := _MARKED.fullmatch(line)) and (found := _pair(plain, first)):
            yield SetAside((*table, found[0]), found[1], mark[1] or "", found[2])


def _pair(lines: list[str], first: int) -> tuple[str, Any, range] | None:
    """The key that begins on a line, its value, and all its lines."""
    if not re.match(r"""\s*["']?\w+["']?\s*=""", lines[first]):
        return None
    for end in range(first + 1, len(lines) + 1):
        try:
            ((name, value),) = tomllib.loads("".join(lines[first:end])).items()
        except tomllib.TOMLDecodeError:
            continue
        return name, value, range(first, end)
    return None
