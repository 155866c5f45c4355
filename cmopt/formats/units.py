"""Units of length and force, as files spell them."""

import re
import unicodedata

MILLIMETRES = {
    "nm": 1e-6,
    "um": 1e-3,
    "mm": 1.0,
    "cm": 10.0,
    "dm": 100.0,
    "m": 1e3,
    "km": 1e6,
    "thou": 0.0254,
    "in": 25.4,
    "ft": 304.8,
    "yd": 914.4,
}
"""The length of each unit, by its symbol."""
DRAWING_UNITS = MILLIMETRES | {"pt": 25.4 / 72, "px": 25.4 / 96}
"""With the typographer's point, and the pixel as CSS defines it."""
NEWTONS = {"n": 1.0, "kn": 1e3, "mn": 1e-3, "μn": 1e-6, "un": 1e-6, "lbf": 4.4482216152605, "kgf": 9.80665}
"""By the symbol in lower case. Nobody drives a flexure with meganewtons, so mN is meant."""

_METRE = r"(?:met(?:er|re)s?|metr[oi]s?|metern|mtrs?)"
_SPELLINGS = {
    "nm": f"nano-? ?{_METRE}",
    "um": f"μm|mi[ck]ro-? ?{_METRE}|mi[ck]rons?",
    "mm": f"mill?i-? ?{_METRE}|mms",
    "cm": f"[cz]enti-? ?{_METRE}|cms",
    "dm": f"de[cz]i-? ?{_METRE}",
    "m": _METRE,
    "km": f"kilo-? ?{_METRE}",
    "in": 'inch(?:es)?|ins|zoll|pouces?|"|′′|”',
    "ft": "foot|feet",
    "yd": "yards?",
}


def in_a_sentence(unit: str) -> str:
    """A unit as it stands without a number. The inch's symbol would read as a word there."""
    return {"in": "inches", "ft": "feet", "m": "metres"}.get(unit, unit)


def length_unit(text: str) -> str | None:
    """The symbol of the unit that `text` names, as in "cm", "Centimètres" or "in inches"."""
    letters = unicodedata.normalize("NFKD", text).casefold()
    word = "".join(c for c in letters if not unicodedata.combining(c)).strip(" .").removeprefix("in ")
    if word in MILLIMETRES:
        return word
    return next((symbol for symbol, spelling in _SPELLINGS.items() if re.fullmatch(spelling, word)), None)
