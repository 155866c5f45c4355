"""The page's fields, read off the schema. A new key gets its field with no change here or in the page."""

from collections.abc import Iterable, Iterator
from dataclasses import asdict
from functools import cache
from typing import Any

from cmopt.editor.words import FORCE_WORDS, SHAFT_WORDS, WORDS, Words
from cmopt.formats.units import DRAWING_UNITS
from cmopt.problem.presets import PRESETS
from cmopt.problem.process import PROCESSES
from cmopt.problem.schema import Problem
from cmopt.problem.section import Section

_NAMED: dict[str, Iterable[str]] = {
    "material.preset": PRESETS,
    "process": PROCESSES,
    "domain.file_units": DRAWING_UNITS,
}
"""Keys that take several spellings of each choice, so that the schema only knows them to be text."""
_FORMULAS = ("point.x", "point.y", "point.angle", "drive.force")
"""The schema knows these as text, in which a user may also type a number."""


@cache
def form() -> dict[str, list[dict[str, Any]]]:
    """The fields of each section, by its dotted name. Those of the top level are under ""."""
    sections = {name: _fields(name, section) for name, section in _sections("", Problem)}
    forces = [_field(axis, "number", words) for axis, words in FORCE_WORDS.items()]
    return sections | {"load_case.forces": forces}


def _sections(name: str, section: type[Section]) -> Iterator[tuple[str, type[Section]]]:
    yield name, section
    for key, inner in section.file_keys().items():
        if inner:
            yield from _sections(f"{name}.{key}".lstrip("."), inner)


def _fields(section_name: str, section: type[Section]) -> list[dict[str, Any]]:
    properties = section.model_json_schema()["properties"]
    fields = []
    for name, inner in section.file_keys().items():
        if inner and not section_name:
            continue
        dotted, rules = f"{section_name}.{name}".lstrip("."), properties[name]
        forms = [it for it in _forms(rules) if it.get("type") != "null"]
        words = WORDS.get(dotted) or Words(name.replace("_", " ").capitalize())
        choices = [*_NAMED.get(dotted, ()), *(choice for it in forms for choice in it.get("enum", ()))]
        choices = choices or list(words.titles)
        kind = "choice" if choices else "formula" if dotted in _FORMULAS else _kind(forms)
        default = None if words.empty else rules.get("default")
        of_a_shaft = asdict(SHAFT_WORDS[dotted]) if dotted in SHAFT_WORDS else None
        fields.append(
            _field(name, kind, words) | {"choices": choices, "default": default, "ofShaft": of_a_shaft}
        )
    return fields


def _field(name: str, kind: str, words: Words) -> dict[str, Any]:
    return {"name": name, "kind": kind, "choices": [], "default": None, "ofShaft": None, **asdict(words)}


def _forms(rules: dict[str, Any]) -> list[dict[str, Any]]:
    others = rules.get("anyOf") or rules.get("oneOf")
    return [form for other in others for form in _forms(other)] if others else [rules]


def _kind(forms: list[dict[str, Any]]) -> str:
    """How to read what is typed. A "value" is one number or several. What is no number stays text."""
    if len(forms) > 1:
        return "value" if any(it.get("type") == "array" for it in forms) else "number"
    if len(forms[0].get("prefixItems", ())) == 2:
        return "pair"
    if forms[0].get("type") == "array":
        return "names" if forms[0].get("items", {}).get("type") == "string" else "numbers"
    kinds = {"number": "number", "integer": "number", "string": "text", "boolean": "switch"}
    return kinds.get(forms[0].get("type", ""), "value")
