"""Rewords a message for the page, which has fields and buttons where the terminal has keys and flags.

    raise drive.max_force, or lower optimization.min_thickness
    raise “Most force it gives”, or lower “Thinnest wall”

Advice that spells out a line of the file or a command is replaced first (`panel_phrases`). Then every key
becomes its field's label, and every entry its title in the panel's list.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from cmopt.editor.changes import are_shafts, value_at
from cmopt.editor.form import form
from cmopt.editor.panel_phrases import PHRASES
from cmopt.editor.words import FORCE_WORDS, SECTION_TITLES, SHAFT_WORDS
from cmopt.wording import capitalised, shown

type _Rule = tuple[str, Callable[[re.Match[str]], str]]
"""A pattern, and what takes the place of its matches."""

_MENDED_IN_THE_TEXT = re.compile(
    r"unknown key|not valid TOML|in square brackets, not|in double brackets|must be one table of keys"
    r"|must be text in quotes|in the file's text|format_version"
)
"""No field can mend these faults. The user looks for the key in the File tab, so it stays as it is spelt."""
_START, _END = r"(?<![\w./\\-])", r"(?![\w/\\-]|\.\w)"
"""The ends of a key. Without them, it would be found in a file's name, such as max_force.csv."""
_QUOTED = r'(?<!\w)"[^"\n]*"|“[^”\n]*”'
_ENTRY_NOUNS = {"point": "point", "load_case": "load", "workpiece": "workpiece"}


def in_panel_words(text: str, data: dict[str, Any] | None) -> str:
    """`data` is the problem file's contents. The user's own names, formulas and files are left alone."""
    data = data or {}
    own = sorted({it for it in _own_spellings(data) if it in text}, key=len, reverse=True)
    kept: list[_Rule] = [(it, lambda found: found[0]) for it in (*map(re.escape, own), _QUOTED)]
    phrases: list[_Rule] = [(pattern, _expanding(words)) for pattern, words in PHRASES]

    def reworded(line: str) -> str:
        if _MENDED_IN_THE_TEXT.search(re.sub(_QUOTED, "", line)):
            return line
        return _rewritten(_rewritten(line, [*phrases, *kept]), [*_key_rules(data, text), *kept])

    return "\n".join(map(reworded, text.split("\n")))


def _expanding(template: str) -> Callable[[re.Match[str]], str]:
    return lambda found: found.expand(template)


def _rewritten(text: str, rules: list[_Rule]) -> str:
    """One pass from the left, so that no rule sees what another has written or kept. The first rule wins."""
    matches = [(re.compile(pattern), replace) for pattern, replace in rules if re.search(pattern, text)]
    pieces, done = [], 0
    while ahead := [(found, replace) for it, replace in matches if (found := it.search(text, done))]:
        found, replace = min(ahead, key=lambda it: it[0].start())
        pieces += [text[done : found.start()], replace(found)]
        done = found.end()
    return "".join(pieces) + text[done:]


def _own_spellings(value: Any) -> Iterator[str]:
    """The file's texts as messages quote them, and bare where they might be taken to hold a key."""
    if isinstance(value, str):
        yield shown(value)
        if re.search(r"_|--", value) and value not in _bare_keys():
            yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _own_spellings(inner)


@cache
def _labels() -> dict[str, str]:
    return {f"{name}.{it['name']}".lstrip("."): it["label"] for name, its in form().items() for it in its}


@cache
def _bare_keys() -> dict[str, list[str]]:
    """The keys that are no English words, so that messages name them without their section."""
    found: dict[str, list[str]] = {}
    for key in _labels():
        if "_" in (name := key.rpartition(".")[2]):
            found.setdefault(name, []).append(key)
    return found


def _label(key: str, data: dict[str, Any]) -> str:
    """In quotes, and without the end that leads up to the field's box, as in "Stroke: a runs"."""
    shafts = are_shafts(data)
    is_shaft = bool(shafts) and all(shafts)
    label = SHAFT_WORDS[key].label if is_shaft and key in SHAFT_WORDS else _labels()[key]
    return f"“{re.sub(r':.*| a =$', '', label)}”"


def _key_rules(data: dict[str, Any], text: str) -> list[_Rule]:
    names = [it for it in _own_spellings(data) if it.count('"') > 2 and it in text]
    name = "|".join([*map(re.escape, names), r'"[^"\n]*"'])
    entry = rf"(point|load_case|workpiece|support|region|domain\.holes)(?: ({name})|\[(\d+)\])"
    dotted = "|".join(re.escape(key) for key in sorted(_labels(), key=len, reverse=True) if "." in key)
    points = {str(value_at(it, ("name",))) for it in _entries(data, "point")}

    def key(found: re.Match[str]) -> str:
        is_direction = found[0].startswith("point.") and found[0][6:] in ("x", "y", "angle")
        return found[0] if is_direction and "point" in points else _label(found[0], data)

    def bare_key(found: re.Match[str]) -> str:
        # A workpiece's max_force is always named in full, so a bare one is the drive's.
        keys = sorted(_bare_keys()[found[0]], key=lambda it: not it.startswith("drive."))
        owner = next((it for it in keys if it.partition(".")[0] in found.string), keys[0])
        return found[0] if found[0] in points else _label(owner, data)

    def heading(found: re.Match[str]) -> str:
        return SECTION_TITLES.get(found[0]) or _label(found[0], data)

    headings = "|".join([*SECTION_TITLES, *(key for key in _labels() if "." not in key)])
    return [
        (rf"{_START}{entry}((?:\.\w+)*)(?:\[\d+\])?", lambda found: _entry(found, data)),
        (rf"{_START}(?:{dotted}){_END}", key),
        (rf"{_START}(?:{'|'.join(_bare_keys())}){_END}", bare_key),
        (rf"(?:^|(?<=\.toml: ))(?:{headings})(?=: )", heading),
    ]


def _entries(data: dict[str, Any], name: str) -> list[Any]:
    entries = value_at(data, tuple(name.split(".")))
    return entries if isinstance(entries, list) else []


def _entry(found: re.Match[str], data: dict[str, Any]) -> str:
    """Such as “Pad” of point "jaw", for point "jaw".pad, or Clamp 2 for support[2].box."""
    section, name, number, inner = found.groups()
    title = f"{_ENTRY_NOUNS.get(section, section)} {name}" if name else _numbered(section, int(number), data)
    if section + inner in _labels() and not re.match(r"\.(box|circle|polygon|forces|tolerance$)", inner):
        return f"{_label(section + inner, data)} of {title}"
    if inner.startswith(".forces.") and (force := FORCE_WORDS.get(inner.rpartition(".")[2])):
        title = f"“{force.label}” on {inner[8:].rpartition('.')[0]} in {title}"
    elif inner.endswith((".radius", ".centre")):
        title = f"“{inner.rpartition('.')[2].capitalize()}” of {title}"
    is_heading = found.start() == 0 and found.string[found.end() :].startswith(":")
    return capitalised(title) if is_heading else title


def _numbered(section: str, number: int, data: dict[str, Any]) -> str:
    """The title of an entry that has no name, as the panel's list gives it. Entries count from 1."""
    entry = value_at(_entries(data, section), (number - 1,))
    if section == "support" and entry is not None:
        held = value_at(entry, ("fix",)) or "xy"
        noun = "Roller" if len({"x", "y"} & set(str(held).lower())) == 1 else "Clamp"
    elif section == "region" and entry is not None:
        noun = "Solid region" if str(value_at(entry, ("keep",))).lower() == "solid" else "Empty region"
    else:
        noun = "Hole" if section == "domain.holes" else _ENTRY_NOUNS.get(section, section)
    return f"{noun} {number}"
