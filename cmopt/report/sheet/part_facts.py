"""The facts that every part has, whether it comes from a job or from a density field."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Polygon

from cmopt.formats.cad.drawing import Drawing
from cmopt.geometry.curves import connected_shapes
from cmopt.outline.records import Part
from cmopt.problem.setup import Setup
from cmopt.problem.strokes import stroke_words
from cmopt.report.canvas import shortened
from cmopt.report.sheet.facts import NOT_STATED, Facts, Features, Topic, Verdict, fixed, point_name
from cmopt.report.subject import Units, figure, with_unit
from cmopt.wording import capitalised, counted

AT_THE_SUPPORTS = "At the places marked “held”, as the supports in problem.toml state."
_RESOLUTION = 0.025
"""Of the thinnest wall, which is the usual edge tolerance: the last decimal of a size is no coarser."""
_RESOLUTION_OF_THE_SIZE = 5e-4
"""The same as a share of the longer side. A part of up to 200 mm with thick walls then has two decimals."""
_FURTHEST_DATUM = 0.25
"""Of the part's longer side. An origin that lies further outside would make the view needlessly small."""
_LONGEST_STROKES = 240
"""In characters, or about three lines."""


def decimals_for(drawing: Drawing, thinnest_wall: float, tolerance: float | None = None) -> int:
    """As many decimals as resolve the edge tolerance, the usual one for this wall, and the part's size."""
    left, bottom, right, top = drawing.outline.bounds
    of_the_size = _RESOLUTION_OF_THE_SIZE * max(right - left, top - bottom)
    resolution = min(_RESOLUTION * thinnest_wall, of_the_size, tolerance or math.inf)
    return max(0, math.ceil(-math.log10(resolution) - 1e-9))


def warning_count(part: Part) -> list[str]:
    """A sentence that points to the part's warnings, if it has any. They are too long for the sheet."""
    return [f"It has {counted(len(part.warnings), 'warning')}: see part.json."] if part.warnings else []


def material_figures(setup: Setup) -> tuple[str, str | None]:
    """Young's modulus and the yield strength, if one is given, each with its unit."""
    material, unit = setup.problem.material, Units.of(setup).stress
    strength = _amount(material.yield_strength, unit) if material.yield_strength else None
    return _amount(material.youngs_modulus, unit), strength


def part_facts(setup: Setup, drawing: Drawing, features: Features, decimals: int, verdict: Verdict) -> Facts:
    """With no drive and no edge tolerance, and held at the supports of the `drawing`."""
    problem, units, outline = setup.problem, Units.of(setup), drawing.outline
    material, datum = problem.material, _datum(outline)
    modulus, strength = material_figures(setup)
    name = material.preset or NOT_STATED
    strokes = shortened(stroke_words(setup), _LONGEST_STROKES)
    notes = {
        Topic.GEOMETRY: "Cut the layer PART of part.dxf, print part.3mf, or open part.step. These files "
        "define the outline, which goes straight through the whole thickness.",
        Topic.MATERIAL: f"{capitalised(name)}. The design assumes a Young’s modulus "
        f"of {modulus}" + (f" and a yield strength of {strength}." if strength else "."),
        Topic.EDGES: "No tolerance is stated. The verdict is for exact edges.",
        Topic.SMALLEST: _smallest(features, units.length),
        Topic.AMOUNTS: _amounts(drawing, units.length),
        Topic.DATUM: _datum_words(outline, datum, decimals),
        Topic.HELD: AT_THE_SUPPORTS,
        Topic.DRIVE: "Not stated.",
        Topic.STROKES: strokes and f"{strokes}.",
    }
    return Facts(
        name=problem.name,
        outline=outline,
        thickness=drawing.thickness,
        unit=units.length,
        millimetres=drawing.millimetres,
        decimals=decimals,
        datum=datum,
        features=features,
        drives=(),
        points=tuple((point_name(name), complex(*at)) for name, at in drawing.points),
        supports=_on_the_part(drawing.supports, outline, features.walls[0].size),
        material=material.preset or f"{NOT_STATED}; E = {modulus}",
        process=problem.process or NOT_STATED,
        tolerance=NOT_STATED,
        verdict=verdict,
        notes=notes,
    )


def _amount(value: float, unit: str) -> str:
    """To four figures, and without a power of ten even if it is a modulus in psi."""
    return with_unit(f"{float(f'{value:.4g}'):,.15g}", unit)


def _datum(outline: Polygon) -> complex:
    """The origin, so that places are those of part.json. If that lies far off, the lower left corner."""
    left, bottom, right, top = outline.bounds
    is_near = max(left, bottom, -right, -top) <= _FURTHEST_DATUM * max(right - left, top - bottom)
    return 0j if is_near else complex(left, bottom)


def _datum_words(outline: Polygon, datum: complex, decimals: int) -> str:
    left, bottom, right, top = (fixed(bound, decimals) for bound in outline.bounds)
    if datum:
        return f"The part’s left and bottom extremes, which lie at ({left}, {bottom}) in part.dxf."
    return f"The origin of part.dxf. The part spans X from {left} to {right}, and Y from {bottom} to {top}."


def _smallest(features: Features, unit: str) -> str:
    def length(value: float) -> str:
        return with_unit(figure(value), unit)

    gap, corner = features.gap, features.corner
    sizes = [
        f"Thinnest wall {length(features.walls[0].size)}",
        f"narrowest gap {length(gap.size) if gap else 'over ' + length(features.gap_bound)}",
    ]
    if corner:
        sizes.append(
            f"smallest inside radius {length(corner.radius) if corner.radius else '0 (a sharp corner)'}"
        )
    return "; ".join(sizes) + ". The thin walls flex in use, so do not nick or kink them."


def _amounts(drawing: Drawing, unit: str) -> str:
    outline = drawing.outline
    contours = counted(1 + len(outline.interiors), "contour")
    length, area, volume = (
        _amount(value, unit + power)
        for value, power in (
            (outline.length, ""),
            (outline.area, "²"),
            (outline.area * drawing.thickness, "³"),
        )
    )
    return f"Cut length {length} in {contours}; area {area}; volume {volume}."


def _on_the_part(supports: Sequence[np.ndarray], outline: Polygon, wall: float) -> tuple[np.ndarray, ...]:
    """The stretches of the supports that lie within half a wall's width of the part."""
    if not supports:
        return ()
    near = outline.simplify(wall / 10).buffer(wall / 2, quad_segs=1)
    lines = [shapely.LineString(it) if len(it) > 1 else shapely.Point(it[0]) for it in supports]
    held = connected_shapes(shapely.union_all(shapely.intersection(lines, near)))
    return tuple(shapely.get_coordinates(shape) @ [1, 1j] for shape in held)
