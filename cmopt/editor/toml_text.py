"""Makes changes in a problem file's text, and leaves its comments, order and spelling alone.

Every step is read back with the reader that a run uses, and is refused unless it says just what was meant.
"""

import contextlib
import re
import tomllib
from collections.abc import Iterable, Iterator
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import InlineTable

from cmopt.editor.blocks import Block, join, split
from cmopt.editor.changes import Change, Key, applied, smallest_steps, value_at
from cmopt.editor.choices import is_choice, with_choice
from cmopt.errors import InputError
from cmopt.problem.schema import Problem

_ORDER = (
    "domain",
    "material",
    "support",
    "region",
    "point",
    "motion",
    "drive",
    "load_case",
    "workpiece",
    "requirements",
)
"""Of the sections in the examples. A new one goes where a reader of those would look for it."""


def with_changes(text: str, changes: Iterable[Change]) -> str:
    unended = bool(text) and not text.endswith("\n")
    text += "\n" * unended
    for change in changes:
        text = (
            with_choice(text, change, _with_change) if is_choice(change.key) else _with_change(text, change)
        )
    return text.removesuffix("\n") if unended else text


def _with_change(text: str, change: Change) -> str:
    data = tomllib.loads(text)
    steps = list(smallest_steps(data, change))
    # A polygon that moves has thousands of steps. Within an entry's value, they can be made together.
    is_one_value = len(change.key) > 2 and all(it.key[: len(change.key)] == change.key for it in steps)
    for whole, parts in [(change, steps)] if is_one_value and steps else [(it, [it]) for it in steps]:
        before, data = data, applied(data, parts)
        text = _first_parsing_as(data, _ways(text, whole, parts, before, data), whole.key)
    return text


def _first_parsing_as(data: dict[str, Any], texts: Iterable[str], key: Key) -> str:
    for text in texts:
        with contextlib.suppress(tomllib.TOMLDecodeError):
            if _is_same(tomllib.loads(text), data):
                return text
    raise InputError(
        f"{key[0]}: it is written in a way that the page cannot change safely. Change it in the file's text."
    )


def _is_same(first: Any, second: Any) -> bool:
    if isinstance(first, dict) and isinstance(second, dict):
        return first.keys() == second.keys() and all(_is_same(first[key], second[key]) for key in first)
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_is_same, first, second))
    return bool(first == second or (first != first and second != second))  # a NaN is for the check to refuse


def _ways(
    text: str, step: Change, parts: list[Change], before: dict[str, Any], after: dict[str, Any]
) -> Iterator[str]:
    """Texts that may say the right thing, the least changed first. The step is made of its `parts`."""
    blocks, name = split(text), step.key[0]
    own = [block for block in blocks if block.key == name]
    is_entries = bool(own) and isinstance(before[str(name)], list)
    if not own and name not in before and Problem.file_keys().get(str(name)):
        yield _with_sections(blocks, str(name), after[str(name)])
    elif own and len(step.key) <= 1 + is_entries:
        gone = [] if step.action == "insert" else own if len(step.key) == 1 else [own[int(step.key[1])]]
        if step.action != "remove":
            place = None if len(step.key) == 1 or step.key[1] == len(own) else own[int(step.key[1])]
            _add_sections(blocks, str(name), step.value, place)
        yield join([block for block in blocks if not any(block is it for it in gone)])
    else:
        block = own[int(step.key[1]) if is_entries else 0] if own else blocks[0]
        body, least = block.body, 1 + bool(own) + is_entries
        # Where tomlkit cannot make the change itself, the value that holds it is written anew.
        deepest = len(step.key) - (step.action != "set")
        holders = [step.key[:depth] for depth in range(deepest, least - 1, -1)]
        for changes in (parts, *([Change("set", key, value_at(after, key))] for key in holders)):
            with contextlib.suppress(TOMLKitError, LookupError, TypeError, ValueError):
                document = tomlkit.parse(body)
                for change in changes:
                    _make(change, document, (name, 0, *change.key[2:]) if is_entries else change.key)
                block.body = tomlkit.dumps(document)
                yield join(blocks)


def _make(change: Change, holder: Any, key: Key) -> None:
    for step in key[:-1]:
        holder = holder[step]
    if isinstance(holder, InlineTable) and (change.action == "remove" or key[-1] not in holder):
        raise ValueError("tomlkit would leave its commas and spaces in disorder")
    if change.action == "remove":
        del holder[key[-1]]
    elif change.action == "insert":
        holder.insert(key[-1], tomlkit.value(_inline(change.value)))
    else:
        holder[key[-1]] = tomlkit.value(_inline(change.value))


def _with_sections(blocks: list[Block], name: str, value: Any) -> str:
    _add_sections(blocks, name, value, None)
    return join(blocks)


def _add_sections(blocks: list[Block], name: str, value: Any, before: Block | None) -> None:
    """A table, or one entry or a list of them. Without a block to go `before`, they go after their kind."""
    repeats = Problem.model_fields.get(name) is None
    heading = f"[[{name}]]" if repeats else f"[{name}]"
    tables = value if isinstance(value, list) else [value]
    if not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{name}: it must be a table of keys and values.")
    earlier = _ORDER[: _ORDER.index(name)] if name in _ORDER else [block.key for block in blocks[:-1]]
    found = [number for number, block in enumerate(blocks) if block.key == name]
    found = found or [number for number, block in enumerate(blocks) if block.key and block.key in earlier]
    place = next((n for n, block in enumerate(blocks) if block is before), max(found, default=0) + 1)
    blocks[place:place] = [
        Block(name, "\n", "".join([f"{heading}\n", *(f"{pair}\n" for pair in _pairs(table))]))
        for table in tables
    ]


def _pairs(table: dict[str, Any], dotted: bool = False) -> Iterator[str]:
    """Within braces, a table in a table is written with dots, as in { jaw.y = 3 }."""
    for name, value in table.items():
        key = name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _inline(name)
        if dotted and isinstance(value, dict) and value:
            yield from (f"{key}.{pair}" for pair in _pairs(value, dotted))
        else:
            yield f"{key} = {_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value, dotted=True))} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if value is None:
        raise InputError("A value is missing. Fill in every field of it.")
    return str(tomlkit.item(value).as_string())
