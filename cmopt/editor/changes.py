"""A change to a problem's contents, and what it brings with it."""

import copy
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

from cmopt.errors import InputError
from cmopt.problem.schema import Problem
from cmopt.problem.section import Section

type Key = tuple[str | int, ...]
"""Such as ("support", 0, "box"). Entries count from 0."""


@dataclass(frozen=True)
class Change:
    action: Literal["set", "insert", "remove"]
    key: Key
    value: Any = None


def value_at(data: Any, key: Key) -> Any:
    """None if there is none, as TOML has no such value."""
    for step in key:
        if isinstance(data, dict):
            data = data.get(step)
        elif isinstance(data, list) and isinstance(step, int) and 0 <= step < len(data):
            data = data[step]
        else:
            return None
    return data


def are_shafts(data: Any) -> list[bool]:
    """For each actuator in a problem's contents, whether it turns its point."""
    by = value_at(data, ("drive", "by")) or []
    return [str(it).endswith(".angle") for it in (by if isinstance(by, list) else [by])]


def stated_values_of_a(data: Any) -> Any:
    """The stationary points or else the range in a problem's contents. None if they give neither."""
    return value_at(data, ("motion", "stationary")) or value_at(data, ("motion", "range"))


def applied(data: dict[str, Any], steps: Iterable[Change]) -> dict[str, Any]:
    """A copy with changes of `smallest_steps` made."""
    data = copy.deepcopy(data)
    for step in steps:
        holder, last = value_at(data, step.key[:-1]), step.key[-1]
        if step.action == "remove":
            del holder[last]
        elif step.action == "insert":
            holder.insert(last, step.value)
        else:
            holder[last] = step.value
    return data


def smallest_steps(data: dict[str, Any], change: Change) -> Iterator[Change]:
    """The same change as steps that touch no value which stays, each within a table or list that exists."""
    key, value = change.key, change.value
    holder, old = value_at(data, key[:-1]), value_at(data, key)
    if change.action == "remove":
        if old is not None:
            yield Change("remove", key[:-1] if isinstance(holder, list) and len(holder) == 1 else key)
    elif holder is None and (isinstance(key[-1], str) or key[-1] == 0):
        whole = [value] if key[-1] == 0 else {key[-1]: value}
        yield from smallest_steps(data, Change("set", key[:-1], whole))
    elif isinstance(holder, list) and isinstance(key[-1], int) and 0 <= key[-1] <= len(holder):
        is_new = change.action == "insert" or old is None
        yield from [Change("insert", key, value)] if is_new else _differences(key, old, value)
    elif isinstance(holder, dict) and isinstance(key[-1], str) and change.action == "set":
        yield from _differences(key, old, value)
        yield from (Change("remove", (*key[:-1], rival)) for rival in _rivals(key) if rival in holder)
    else:
        place = ".".join(str(step) for step in key)
        raise InputError(f"{place}: the file has no place for this. Change it in the file's text.")


def _differences(key: Key, old: Any, new: Any) -> Iterator[Change]:
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for number, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences((*key, number), *pair)
    elif isinstance(old, dict) and isinstance(new, dict):
        for name, value in new.items():
            yield from _differences((*key, name), old.get(name), value)
        yield from (Change("remove", (*key, name)) for name in old if name not in new)
    elif old != new or isinstance(old, bool) != isinstance(new, bool):
        # JSON does not tell 40 from 40.0, so a number keeps the spelling of the one that it replaces.
        yield Change("set", key, float(new) if isinstance(old, float) and type(new) is int else new)


def _rivals(key: Key) -> list[str]:
    """The other ways to say what this key says, which `--set` drops too."""
    section: type[Section] | None = Problem
    for step in key[:-1]:
        if section and isinstance(step, str):
            section = section.file_keys().get(step)
    if section is None or not any(key[-1] in keys for keys in section.rivals):
        return []
    return [name for keys in section.rivals if key[-1] not in keys for name in keys]
