"""Words and formats that messages, verdicts and reports share."""

import difflib
from collections.abc import Iterable

IN_ITS_PLANE = ", but was checked in its plane only"
"""How the verdict on a part that works ends, if the analysis in three dimensions was left out."""


def shown(value: object, length: int = 60) -> str:
    """A user's value for a message: quoted if it is text, cut short, and without control characters."""
    try:
        text = value if isinstance(value, str) else str(value)
    except (ValueError, RecursionError):
        return "a very long value"
    text = "".join(c if c.isprintable() else " " for c in text[:length]) + "..." * (len(text) > length)
    if isinstance(value, bool):
        return text.lower()
    return f'"{text}"' if isinstance(value, str) else text


def place(position: Iterable[float], digits: int = 6) -> str:
    return "(" + ", ".join(f"{value + 0.0:.{digits}g}" for value in position) + ")"


def capitalised(words: str) -> str:
    """With a capital first letter. Unlike `str.capitalize`, this leaves the other letters as they are."""
    return words[0].upper() + words[1:]


def unit_suffix(unit: str) -> str:
    """The unit as it follows a number in a sentence: after a space, unless it is the degree sign."""
    return unit if unit in ("", "°") else f" {unit}"


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def choices(wrong: str, known: Iterable[str], kind: str) -> str:
    """Sentences that suggest the known name nearest to `wrong`, and list them all."""
    names = list(known)
    if not names:
        return f"There are no {kind}."
    listing = f"The {kind} are: {', '.join(names[:40])}{', ...' * (len(names) > 40)}."
    folded = {name.casefold(): name for name in names}
    near = difflib.get_close_matches(wrong[:100].casefold(), folded, n=1)
    return f'Did you mean "{folded[near[0]]}"? {listing}' if near else listing
