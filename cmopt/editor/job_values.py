"""A problem as the values that its part depends on, each with the title and the words of the panel.

Two spellings of one value are equal here: 6 and 6.0, "2*a" and "a * 2", a box from either corner, a default
that is written out, a preset's own figure, and a file or a point under another name.
"""

import hashlib
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from cmopt.editor.form import form
from cmopt.editor.panel_words import in_panel_words
from cmopt.editor.point_names import Names, with_names
from cmopt.editor.run_files import stamp
from cmopt.editor.words import FORCE_WORDS, SECTION_TITLES, SHAFT_WORDS, WORDS, Words
from cmopt.errors import InputError
from cmopt.formats.text import read_bytes
from cmopt.limits import MAX_MESH_BYTES
from cmopt.problem.drive import Requirements
from cmopt.problem.formula import parse_formula
from cmopt.problem.materials import Material, unit_of
from cmopt.problem.mount import Mount
from cmopt.problem.save import referred_files
from cmopt.problem.schema import Motion, Problem
from cmopt.report.subject import with_unit
from cmopt.wording import capitalised, shown

ENTRY_SECTIONS = ("support", "region", "point", "load_case", "workpiece")
"""The sections of which a file can have several."""
_WITHOUT_EFFECT = (
    "name",
    "format_version",
    "load_case.name",
    "workpiece.name",
    "optimization.checkpoint_interval",
)
_ASKED_OF_THE_PART = ("min_thickness", "symmetry")
"""The keys among the optimiser's that are no settings of a method."""
_FORMULAS = ("point.x", "point.y", "point.angle", "drive.force")
_SETS = ("gravity", "support.fix", "workpiece.blocks", "domain.layers")
_SAMPLES = 97, 5
"""The values of a and of b at which formulas are compared."""


@dataclass(frozen=True)
class Value:
    meaning: Any
    """Equal for all spellings of the value."""
    words: str = field(compare=False)
    label: str = field(compare=False)
    unset: str = field(compare=False)
    """What the panel shows when the key is left out."""


@dataclass(frozen=True)
class Entry:
    """A support, a point or the like, or else all the keys that belong to no such entry."""

    values: dict[str, Value]
    title: str = field(default="", compare=False)


class JobValues:
    """Formulas are compared over the `motion`'s stroke, and points go by their present `names`.

    The `ignored` keys are left out. Raises `InputError` if a named file is unreadable.
    """

    def __init__(self, problem: Problem, motion: Motion, names: Names, ignored: Collection[str]) -> None:
        self._problem, self._motion, self._files = problem, motion, referred_files(problem)
        self._ignored = {*_WITHOUT_EFFECT, *ignored}
        data = with_names(_stated(problem), names)
        settings = data["optimization"]
        data["optimization"] = {key: settings.pop(key) for key in _ASKED_OF_THE_PART if key in settings}
        self.settings = None if problem.drive else Entry(dict(self._values("optimization", settings)))
        """The density method's. A job has none, since they only steer its search."""
        self.entries = {
            section: [
                Entry(dict(self._values(section, entry)), _title(section, number, data))
                for number, entry in enumerate(data[section])
            ]
            for section in ENTRY_SECTIONS
        }
        self.rest = Entry(dict(self._values("", {k: v for k, v in data.items() if k not in ENTRY_SECTIONS})))

    def _values(self, section: str, table: dict[str, Any]) -> Iterator[tuple[str, Value]]:
        for name, value in table.items():
            key = f"{section}.{name}".lstrip(".")
            if isinstance(value, dict) and name != "circle":
                yield from self._values(key, value)
            elif key not in self._ignored:
                words = self._words_for(key)
                text = with_unit(
                    _text(key, value, words), unit_of(words.unit, self._problem.units) or words.unit
                )
                yield key, Value(self._meaning(key, value), text, words.label, words.empty or "none")

    def _meaning(self, key: str, value: Any) -> Any:
        if key in self._files:
            return [_checksum(path, stamp(path)) for path in self._files[key].values()]
        if key in _FORMULAS:
            return _sampled(value, self._motion)
        if key in _SETS:
            return {value} if isinstance(value, str) else set(value)
        if key.endswith(".box"):
            return np.sort(value, axis=0).tolist()
        if key.endswith((".polygon", ".outline")):
            return shapely.normalize(shapely.Polygon(value)).wkb
        return value

    def _words_for(self, key: str) -> Words:
        section, _, name = key.rpartition(".")
        drive = self._problem.drive
        if drive and key in SHAFT_WORDS and all(it.endswith(".angle") for it in drive.directions):
            return SHAFT_WORDS[key]
        if key.startswith("load_case.forces.") and name in FORCE_WORDS:
            point, force = section.removeprefix("load_case.forces."), FORCE_WORDS[name]
            return Words(f"{force.label}, on {point}", force.unit)
        if name in ("box", "circle", "polygon"):
            return Words(name.capitalize(), "length")
        label = next((it["label"] for it in form().get(section, ()) if it["name"] == name), name)
        words = WORDS.get(key) or Words(label)
        if section == "domain" and name != "thickness":
            return Words(f"{SECTION_TITLES[section]}: {words.label}", words.unit, words.empty)
        return words


def require_readable_files(problem: Problem) -> None:
    """Raises `InputError` if a file that the problem names is unreadable."""
    for paths in referred_files(problem).values():
        for path in paths.values():
            _checksum(path, stamp(path))


def _stated(problem: Problem) -> dict[str, Any]:
    """With the defaults of sections that are left out, and without the figures that a preset gives."""
    sections = {"requirements": problem.requirements or Requirements(), "mount": problem.mount or Mount()}
    data = problem.model_copy(update=sections).model_dump(by_alias=True, exclude_none=True)
    if preset := problem.material.preset:
        own = Material(preset=preset).in_units(problem.units).model_dump()
        material = {key: value for key, value in data["material"].items() if value != own[key]}
        data["material"] = {"preset": preset} | material
    return data | {section: list(data[section]) for section in ENTRY_SECTIONS}


def _title(section: str, number: int, data: dict[str, Any]) -> str:
    name = data[section][number].get("name")
    title = in_panel_words(f"{section} {shown(name)}" if name else f"{section}[{number + 1}]", data)
    return capitalised(title)


def _text(key: str, value: Any, words: Words) -> str:
    if isinstance(value, Path):
        return value.name
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:.12g}"
    if isinstance(value, dict):
        return f"centre ({_text(key, value['centre'], words)}), radius {value['radius']:.12g}"
    if isinstance(value, str):
        return words.titles.get(value, value)
    if all(isinstance(it, tuple | dict) for it in value):
        return (" to " if key.endswith(".box") else ", ").join(f"({_text(key, it, words)})" for it in value)
    return (" to " if key.endswith(("range", "range_b")) else ", ").join(
        _text(key, it, words) for it in value
    )


@lru_cache(maxsize=64)
def _checksum(path: Path, _stamp: tuple[int, ...]) -> bytes:
    return hashlib.sha256(read_bytes(path, MAX_MESH_BYTES)).digest()


@lru_cache(maxsize=1024)
def _sampled(text: str, motion: Motion) -> Any:
    """A formula's values from rest over the stroke. Failing those, its steps, or a column's name."""
    try:
        formula = parse_formula(text)
    except InputError:
        return text
    strokes = motion.range or motion.stationary, motion.range_b if formula.has_b else (0.0,)
    if not (strokes[0] and strokes[1]) or min(strokes[0]) == max(strokes[0]):
        return formula.steps
    a, b = (
        np.unique(np.linspace(min(0, *it), max(0, *it), n))
        for it, n in zip(strokes, _SAMPLES, strict=True)
        if it
    )
    try:
        return formula.has_b, [f"{round(formula(*pose)[0], 12) + 0.0:.10g}" for pose in product(a, b)]
    except InputError:
        return formula.steps
