"""Makes a dropped drawing or mesh the design space, once it has been read and its unit is settled."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from cmopt.editor.changes import Change, value_at
from cmopt.editor.questions import Option, Question
from cmopt.editor.requests import Answers
from cmopt.editor.space import units_of
from cmopt.editor.uploads import NewFiles
from cmopt.errors import InputError
from cmopt.formats.drawings.chains import TIDY_UP
from cmopt.formats.drawings.read import is_svg, layers_of, read_outline
from cmopt.formats.meshes.read import read_mesh
from cmopt.formats.units import DRAWING_UNITS
from cmopt.problem.materials import unit_of
from cmopt.wording import counted

_ON_PAPER = "paper"
"""The answer that an SVG file has the size that its page states, which needs no key."""
_UNIT_NAMES = {
    "mm": "Millimetres",
    "in": "Inches",
    "cm": "Centimetres",
    "m": "Metres",
    "um": "Micrometres",
    "ft": "Feet",
    "px": "Pixels",
    "pt": "Points",
    _ON_PAPER: "Its size on paper",
}
_KEYS_OF_A_SPACE = ("file_units", "layers", "holes", "cell_size")
_CELLS_ALONG = 100
"""Of a density field on a drawing, which needs a cell size. `cmopt check` advises the same."""
_MOST_LAYERS = 8
"""Each is tried by reading the drawing twice more."""


@dataclass(frozen=True)
class _Reading:
    sizes: dict[str, tuple[float, float]]
    """The width and height in the problem's unit, for each unit that the file may be in."""
    stated: str | None
    """The unit that the file itself states."""
    warnings: tuple[str, ...] = ()


def take_space(
    key: str, paths: Sequence[Path], data: dict[str, Any], answers: Answers, files: NewFiles
) -> tuple[list[Change], str]:
    """The changes to a problem's `data`, and a notice of them.

    `key` is "outline" or "mesh". `paths` holds the file, and after it those that it refers to.
    """
    path, units = paths[0], units_of(data)
    reading = _mesh(path, units) if key == "mesh" else _drawing(path, units, answers.layers)
    if answers.unit not in reading.sizes:
        raise _question_of_unit(path.name, reading, units)
    size = reading.sizes[answers.unit]
    name = files.add_with_companions(paths)
    values: dict[str, Any] = dict.fromkeys(_KEYS_OF_A_SPACE) | {"layers": answers.layers}
    if answers.unit != _ON_PAPER:
        values["file_units"] = answers.unit
    if key == "outline" and "drive" not in data and "optimization" in data:
        values["cell_size"] = float(f"{max(size) / _CELLS_ALONG:.2g}")
    changes = [
        Change("remove" if value is None else "set", ("domain", it), value)
        for it, value in ({key: name} | values).items()
    ]
    words = f"The design space is now {name}, which measures {measures(size, units)}."
    if value_at(data, ("domain", "holes")):
        words += " The holes of the former space went with it."
    if any(data.get(it) for it in ("support", "region", "point")):
        words += " The clamps, regions and points have not moved, so check that they lie on it."
    return changes, words


def _mesh(path: Path, units: str) -> _Reading:
    return _Reading(_sizes(np.ptp(read_mesh(path)[0].nodes, axis=0), units, [units, "mm", "in", "m"]), None)


def _drawing(path: Path, units: str, layers: list[str] | None) -> _Reading:
    def size(bounds: Sequence[float]) -> tuple[float, float]:
        return bounds[2] - bounds[0], bounds[3] - bounds[1]

    try:
        numbers = read_outline(path, units, units, layers)
    except InputError as error:
        # The field for the layers belongs to a drawing that has been taken, so they are offered instead.
        words = str(error).replace(TIDY_UP, "Delete whatever is not outline, or draw it dashed.")
        if options := [] if layers else _choices_of_layers(path):
            raise Question(f"{path.name} cannot be read as a whole", words, options) from None
        raise InputError(words) from None
    if not is_svg(path):
        offered = [numbers.file_unit or units, units, "mm", "in", "cm", "m"]
        sizes = _sizes(size(numbers.polygon.bounds), units, offered)
        return _Reading(sizes, numbers.file_unit, numbers.warnings)
    on_paper = size(read_outline(path, units, None, layers).polygon.bounds)
    others = _sizes(size(numbers.polygon.bounds), units, ["mm", "in", "pt"])
    others = {unit: it for unit, it in others.items() if not np.allclose(it, on_paper)}
    sizes = {numbers.file_unit or _ON_PAPER: on_paper} | others
    return _Reading(sizes, None if numbers.file_unit else _ON_PAPER, numbers.warnings)


def _sizes(numbers: Any, units: str, offered: Sequence[str]) -> dict[str, tuple[float, float]]:
    """`numbers` are the width and height as the file writes them."""
    factors = {unit: DRAWING_UNITS[unit] / DRAWING_UNITS[units] for unit in offered}
    return {unit: (float(numbers[0] * it), float(numbers[1] * it)) for unit, it in factors.items()}


def _choices_of_layers(path: Path) -> list[Option]:
    """The sets of layers that enclose one outline: all but one, which may hold a frame, or one alone."""
    try:
        layers = layers_of(path)
    except InputError:
        return []
    if not 1 < len(layers) <= _MOST_LAYERS:
        return []
    sets = {f"Only the layer {it}": [it] for it in layers}
    if len(layers) > 2:
        sets = {f"All layers but {it}": [other for other in layers if other != it] for it in layers} | sets
    options = []
    for label, chosen in sets.items():
        with contextlib.suppress(InputError):
            holes = len(read_outline(path, layers=chosen).polygon.interiors)
            options.append(Option(label, f"an outline with {counted(holes, 'hole')}", Answers(layers=chosen)))
    return options


def _question_of_unit(name: str, reading: _Reading, units: str) -> Question:
    """It is asked even if the file states a unit, since many programs write their default there."""
    if reading.stated == _ON_PAPER:
        words = "The file states its size on paper."
    elif reading.stated:
        words = f"The file says that it is in {_UNIT_NAMES.get(reading.stated, reading.stated).lower()}."
    else:
        words = "The file does not state its unit."
    options = [
        Option(
            _UNIT_NAMES.get(unit, unit),
            measures(size, units),
            Answers(unit=unit),
            "primary" if unit == reading.stated else "",
        )
        for unit, size in reading.sizes.items()
    ]
    lines = [f"{words} Choose the one that gives the true size.", *reading.warnings]
    return Question(f"Which unit is {name} drawn in?", "\n".join(lines), options)


def measures(size: tuple[float, float], units: str) -> str:
    width, height = (np.format_float_positional(it, 4, fractional=False, trim="-") for it in size)
    return f"{width} × {height} {unit_of('length', units)}"
