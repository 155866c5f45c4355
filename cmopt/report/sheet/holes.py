"""Sorts a part's round holes by their use, and tags them for the hole table."""

from __future__ import annotations

from collections.abc import Sequence
from string import ascii_uppercase

from cmopt.formats.cad.drawing import Drawing
from cmopt.report.sheet.facts import Hole, point_name

_LETTERS = [letter for letter in ascii_uppercase if letter not in "IOQRXY"]
"""The others would be read as digits, as a radius or as an axis."""
_NEAR_THE_RIM = 0.55
"""In diameters: a support that comes this near to a hole's centre holds the part at that hole."""
FIXING = "fixing"
"""The use of a hole that is one of the job's own supports."""
_BOLT, _PIN = "bolt", "pin at"


def holes_of(
    drawing: Drawing, decimals: int, bolts: Sequence[complex] = (), bolt_name: str | None = None
) -> tuple[Hole, ...]:
    """The bolts' holes come first. Holes of one kind are numbered from left to right, and then upwards."""
    kinds: dict[tuple[int, float], list[tuple[complex, float, str]]] = {}
    for circle in drawing.arcs.round_holes:
        centre, diameter = complex(*circle.centre), circle.diameter
        names = [name for name, at in drawing.points if abs(complex(*at) - centre) < diameter / 2]
        if any(abs(bolt - centre) < diameter / 2 for bolt in bolts):
            rank, use = 0, f"{bolt_name or ''} {_BOLT}".strip()
        elif names:
            rank, use = 2, f"{_PIN} {point_name(names[0])}"
        elif any(abs(line @ [1, 1j] - centre).min() < _NEAR_THE_RIM * diameter for line in drawing.supports):
            rank, use = 1, FIXING
        else:
            rank, use = 3, ""
        kinds.setdefault((rank, round(diameter, decimals)), []).append((centre, diameter, use))

    holes = []
    for index, kind in enumerate(sorted(kinds)):
        repeats, letter = divmod(index, len(_LETTERS))
        in_order = sorted(kinds[kind], key=lambda it: (round(it[0].real, decimals), it[0].imag))
        holes += [
            Hole(f"{_LETTERS[letter] * (repeats + 1)}{number}", *hole)
            for number, hole in enumerate(in_order, start=1)
        ]
    return tuple(holes)


def holding_holes(holes: Sequence[Hole]) -> tuple[Hole, ...]:
    """Those by which the part is held: the bolts' holes, and the job's own."""
    return tuple(hole for hole in holes if hole.use and not hole.use.startswith(_PIN))
