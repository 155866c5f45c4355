"""Reads the outline in a DXF or SVG drawing, and says what was taken in and what was left out."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import shapely

from cmopt.errors import InputError
from cmopt.formats.drawings.contents import Contents
from cmopt.formats.drawings.loops import polygon_of
from cmopt.formats.opening import require_file, start_of
from cmopt.formats.units import DRAWING_UNITS, in_a_sentence
from cmopt.host import replace_unreadable_home
from cmopt.limits import MAX_OUTLINE_BYTES

DRAWING_ENDINGS = (".dxf", ".svg")
_MARK = re.compile(rb"(?s)\A\s*<(?:.*[<:])?svg\b|\AAutoCAD Binary DXF|(?:\A|[\r\n])[ \t]*0\s+SECTION\s+2\s")


@dataclass(frozen=True, eq=False)
class Outline:
    polygon: shapely.Polygon
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    file_unit: str | None = None
    """The unit that a DXF file states, or "px" for an SVG file that has no size on paper."""


def read_outline(
    path: Path | str, units: str = "mm", file_units: str | None = None, layers: Sequence[str] | None = None
) -> Outline:
    """The polygon that a drawing encloses, in `units`; inner loops are holes.

    `file_units` is the unit of the drawing's numbers. Without it, a DXF file's are taken as they stand, and
    an SVG file has its size on paper. `layers` names the layers to read, if not all that are shown.
    """
    path = Path(path)
    try:
        require_file(path, MAX_OUTLINE_BYTES)
        return (_svg_outline if is_svg(path) else _dxf_outline)(path, units, file_units, layers)
    except InputError as error:
        raise InputError(f"{path}: {str(error).removeprefix(f'{path}: ')}") from error


def is_svg(path: Path) -> bool:
    return path.suffix.lower() == ".svg" or start_of(path).lstrip().startswith(b"<")


def looks_like_a_drawing(path: Path) -> bool:
    """Whether the contents are those of a DXF or SVG file, whatever its ending."""
    return bool(_MARK.search(start_of(path)))


def layers_of(path: Path) -> list[str]:
    """The layers on which `read_outline` finds curves, unless it is told which to read."""
    require_file(path, MAX_OUTLINE_BYTES)
    replace_unreadable_home()
    from cmopt.formats.drawings.dxf import read_dxf
    from cmopt.formats.drawings.svg.read import read_svg

    contents = read_svg(path, None) if is_svg(path) else read_dxf(path, None)
    return list(dict.fromkeys(curve.layer for curve in contents.curves))


def _dxf_outline(path: Path, units: str, file_units: str | None, layers: Sequence[str] | None) -> Outline:
    replace_unreadable_home()
    from cmopt.formats.drawings.dxf import read_dxf

    contents = read_dxf(path, layers)
    polygon, notes = _enclosed(contents)
    warnings = contents.lost()
    if file_units:
        polygon = shapely.transform(
            polygon, lambda xy: xy * (DRAWING_UNITS[file_units] / DRAWING_UNITS[units])
        )
        notes.append(
            f"The drawing is read in {in_a_sentence(file_units)}, and measures {_size(polygon)} {units}."
        )
    elif contents.unit not in (None, units):
        stated, own = in_a_sentence(str(contents.unit)), in_a_sentence(units)
        warnings.append(
            f"The drawing says that it is in {stated}, but the problem is in {own}, so it is read as "
            f'{_size(polygon)} {units}. To convert it, set domain.file_units = "{contents.unit}". If the '
            f'size is right, set domain.file_units = "{units}".'
        )
    elif contents.unit is None and contents.imperial and units != "in":
        notes.append(
            "The drawing states no unit. If it is in inches, as its settings suggest, set "
            'domain.file_units = "in".'
        )
    return Outline(polygon, tuple(notes), tuple(warnings), contents.unit)


def _svg_outline(path: Path, units: str, file_units: str | None, layers: Sequence[str] | None) -> Outline:
    from cmopt.formats.drawings.svg.read import read_svg

    contents = read_svg(path, layers)
    polygon, notes = _enclosed(contents)
    scale, warnings = contents.scale, [*contents.lost(), *contents.warnings]
    millimetres = DRAWING_UNITS[file_units] if file_units else scale.millimetres
    if file_units == "px":  # those of the page, which a viewBox may scale
        millimetres *= scale.pixels or 1.0
    elif scale.is_guess and not file_units:
        warnings.append(
            f'{scale.note} If that is right, set domain.file_units = "px". If not, give the unit of its '
            'numbers, such as "mm", or "pt" for Illustrator. Inkscape before 0.92 had 90 to the inch: open '
            "such a file in a later version, and let that convert it."
        )
    elif scale.note and not file_units:
        notes.append(scale.note)
    corner = polygon.bounds[:2]
    polygon = shapely.transform(polygon, lambda xy: (xy - corner) * (millimetres / DRAWING_UNITS[units]))
    notes.append(f"The drawing measures {_size(polygon)} {units}. Its lower left corner is put at (0, 0).")
    return Outline(polygon, tuple(notes), tuple(warnings), "px" if scale.is_guess else None)


def _enclosed(contents: Contents) -> tuple[shapely.Polygon, list[str]]:
    contents.require_wanted_layers()
    try:
        polygon, origins = polygon_of(contents)
    except InputError as error:
        raise InputError(
            " ".join([str(error), *contents.lost(), *contents.warnings, *contents.left_out()])
        ) from None
    return polygon, [origins, *contents.left_out(), *contents.notes]


def _size(polygon: shapely.Polygon) -> str:
    left, bottom, right, top = polygon.bounds
    return f"{right - left:.6g} by {top - bottom:.6g}"
