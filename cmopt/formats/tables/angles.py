"""The units in which a table may give an angle."""

import math

_DEGREES = {
    # Normalising a text turns the ordinal sign º, which is often typed for °, into an o.
    **dict.fromkeys(("°", "o", "deg", "degs", "degree", "degrees"), 1.0),
    **dict.fromkeys(("rad", "rads", "radian", "radians"), math.degrees(1.0)),
    "mrad": math.degrees(1e-3),
    **dict.fromkeys(("μrad", "urad"), math.degrees(1e-6)),
    "arcmin": 1 / 60,
    "arcsec": 1 / 3600,
}
ANGLE_UNITS = tuple(unit for unit in _DEGREES if unit != "o")
"""The words, in lower case, that are surely units of angle wherever they stand."""


def angle_unit(text: str) -> float | None:
    """The degrees in the unit that `text` names, as in "rad" or "in Degrees"."""
    return _DEGREES.get(text.casefold().strip(" .").removeprefix("in "))


def is_angle(label: str) -> bool:
    """Whether a column's label is that of a point's angle."""
    return label.endswith(".angle")
