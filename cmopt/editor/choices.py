"""What a choice in one of the panel's lists does to the keys beside it.

The arrow keys pass through every choice on the way to the one that is wanted, so no choice may delete
anything. A key that a choice rules out is set aside, and comes back with a choice to which it applies.
"""

import contextlib
import tomllib
from collections.abc import Callable
from typing import Any

from cmopt.editor.changes import Change, Key, are_shafts, value_at
from cmopt.editor.form import form
from cmopt.editor.set_aside import keys_set_aside, with_key_restored, with_key_set_aside
from cmopt.problem.coupling import KEYS_OF_COUPLINGS
from cmopt.problem.materials import Material, preset_name

type Writer = Callable[[str, Change], str]
"""Makes one change in a text, and nothing else."""

_BY, _COUPLING, _PRESET = ("drive", "by"), ("drive", "coupling"), ("material", "preset")
_FIGURES = [name for name in Material.file_keys() if name not in ("preset", "modulus_tolerance")]
"""They would hide a preset's own."""
_OWN_FIGURES, _NO_CARRIER = "my own figures", "no carrier"
_PLACES = ("at", "box", "circle", "polygon")
"""A mesh's group takes the place of these."""


def is_choice(key: Key) -> bool:
    section = ".".join(step for step in key[:-1] if isinstance(step, str))
    is_listed = any(it["name"] == key[-1] and it["choices"] for it in form().get(section, ()))
    return is_listed or key == _BY or (len(key) == 3 and key[2] in ("carried_by", "group"))


def with_choice(text: str, change: Change, write: Writer) -> str:
    """The text with a change of a key for which `is_choice` holds, and with all that follows from it."""
    key, before = change.key, tomllib.loads(text)
    is_made = change.action != "remove"
    if key[-1] == "group":
        text = _restored_or_set_aside(text, key[:-1], dict.fromkeys(_PLACES, not is_made))
    # An emptied choice keeps its line if that has a comment, and the next choice takes the line over.
    text = with_key_restored(text, key) if is_made else with_key_set_aside(text, key, only_commented=True)
    text = write(text, change)
    if key == _PRESET:
        return _with_figures_of_preset(text, _material(before))
    if key in (_BY, _COUPLING):
        return _with_fitting_drive(text, key == _BY and any(are_shafts(before)), write)
    if key[-1] == "carried_by":
        return _with_carrier(text, key[:-1], is_made)
    return text


def ruled_out(text: str) -> list[dict[str, Any]]:
    """The keys that are set aside, with their values, for the panel to list. Emptied choices are no news."""
    return [
        {"key": it.key, "value": _as_text(it.value), "owner": it.owner}
        for it in keys_set_aside(text)
        if it.owner or it.key == _COUPLING or not is_choice(it.key)
    ]


def _as_text(value: Any) -> str:
    return ", ".join(map(_as_text, value)) if isinstance(value, list) else str(value).removesuffix(".0")


def _restored_or_set_aside(text: str, table: Key, applies: dict[str, bool]) -> str:
    for name, does_apply in applies.items():
        text = (with_key_restored if does_apply else with_key_set_aside)(text, (*table, name))
    return text


def _with_carrier(text: str, point: Key, is_carried: bool) -> str:
    """A carried point has no material, and so neither a pad nor a place in the mesh's groups."""
    text, group = (
        _restored_or_set_aside(text, point, dict.fromkeys(("pad", "hole"), not is_carried)),
        (*point, "group"),
    )
    if is_carried:
        return with_key_set_aside(text, group, _NO_CARRIER)
    restored = with_key_restored(text, group, _NO_CARRIER)
    return text if restored == text else with_key_set_aside(restored, (*point, "at"))


def _material(data: dict[str, Any]) -> str:
    """The chosen material's name, as it can stand in the mark of a line."""
    name = str(value_at(data, _PRESET) or _OWN_FIGURES)
    with contextlib.suppress(ValueError):
        name = preset_name(name)
    return " ".join("".join(it for it in name if it.isalnum() or it in " -").split())


def _with_figures_of_preset(text: str, earlier: str) -> str:
    chosen = _material(tomllib.loads(text))
    for key in (("material", name) for name in _FIGURES):
        text = with_key_restored(with_key_set_aside(text, key, earlier), key, chosen)
    return text


def _coupling(text: str) -> str:
    return str(value_at(tomllib.loads(text), _COUPLING) or "free").strip().lower()


def _with_fitting_drive(text: str, was_shaft: bool, write: Writer) -> str:
    shafts = are_shafts(tomllib.loads(text))
    if not shafts:
        return text
    if any(shafts) and _coupling(text) in ("contact", "pinned"):
        # Neither can turn a point, so a shaft in bearings stands in.
        if (without := with_key_set_aside(text, _COUPLING)) != text:
            text = write(without, Change("set", _COUPLING, "rigid"))
    elif not any(shafts) and was_shaft and _coupling(text) == "rigid":
        without = write(text, Change("remove", _COUPLING))
        if (restored := with_key_restored(without, _COUPLING)) != without:
            text = restored
    applies = {name: _coupling(text) in kinds for name, kinds in KEYS_OF_COUPLINGS.items()}
    return _restored_or_set_aside(
        text, ("drive",), applies | {"max_force": not all(shafts), "max_moment": any(shafts)}
    )
