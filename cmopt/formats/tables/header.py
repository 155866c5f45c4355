"""Recognising a table's header: `a`, `b`, POINT.x, POINT.y and POINT.angle, in any case and with units."""

import difflib
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from cmopt.errors import InputError
from cmopt.formats.tables.angles import ANGLE_UNITS, is_angle
from cmopt.formats.units import length_unit
from cmopt.limits import MAX_NAME_LENGTH
from cmopt.wording import choices, shown

PARAMETER, SECOND_PARAMETER, FORCE = "a", "b", "drive.force"
PARAMETERS = (PARAMETER, SECOND_PARAMETER)
OTHER_UNITS = (*ANGLE_UNITS, "s", "ms", "sec", "%", "px", "pixel", "pixels", "mil", "mils")
"""Words that are surely units, though of no known length. A mil is a millimetre to some."""

_MARKED_UNIT = re.compile(r"(.*?) ?(?:\(([^()]*)\)|\[([^\[\]]*)\]|\{([^{}]*)\}|<([^<>]*)>|/ ?(\w+|°))")
_LAST_WORD = re.compile(r"(.*?)[ _,]+(?:in[ _])?([^ _,]+)", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    index: int
    label: str
    unit: str


def plain(cell: object) -> str:
    """A cell's text without invisible characters, odd spaces or a spreadsheet's guard apostrophe."""
    text = unicodedata.normalize("NFKC", str(cell)[: 2 * MAX_NAME_LENGTH])
    return " ".join(re.sub("[\u200b-\u200f\u202a-\u202e\u2060\ufeff]", "", text).split()).removeprefix("'")


class Labels:
    """The column names that a problem's points allow."""

    def __init__(
        self, points: Sequence[str], force: str | None = None, has_b: bool = False, has_angles: bool = False
    ) -> None:
        """`force` is the name of the column that holds the drive's force, if there may be one."""
        self.known = [f"{point}.{axis}" for point in points for axis in ("x", "y", "angle")[: 2 + has_angles]]
        self._exact = {plain(label): label for label in self.known}
        self._folded: dict[str, set[str]] = {name: {name} for name in PARAMETERS[: 1 + has_b]}
        for label in self.known:
            for joint in (".", "_", " ", "-", ""):
                self._folded.setdefault(plain(joint.join(label.rsplit(".", 1))).casefold(), set()).add(label)
        if force is not None:
            self._exact[plain(force)], self._folded[plain(force).casefold()] = FORCE, {FORCE}

    def columns(self, cells: Sequence[object]) -> list[Column]:
        found = (self._column(index, plain(cell)) for index, cell in enumerate(cells) if cell != "")
        return [column for column in found if column]

    def _column(self, index: int, text: str) -> Column | None:
        for name in (text, text.lstrip("#% ")):
            for stem, unit in ((name, ""), split_unit(name)):
                alike = self._folded.get(stem.casefold(), set())
                if label := self._exact.get(stem) or (min(alike) if len(alike) == 1 else None):
                    return Column(index, label, unit)
        return None

    def refuse_misspelt(self, cell: object) -> None:
        """Other columns are ignored, but not one that seems meant for a point."""
        name = split_unit(plain(cell))[0].casefold()
        has_angles = any(map(is_angle, self.known))
        if name == "angle":  # alone it is somebody's note, however near it comes to a short point's label
            return
        if (
            (has_angles and is_angle(name))
            or re.search(r"\.[xy]$", name)
            or difflib.get_close_matches(name, self._folded, 1, cutoff=0.8)
        ):
            raise InputError(
                f"the column {shown(cell)} names no point's {'x, y or angle' if has_angles else 'x or y'}. "
                f"Rename it, or add its [[point]]. {choices(name, self.known, 'possible columns')}"
            )


def is_unit(word: str) -> bool:
    return length_unit(word) is not None or word.casefold() in OTHER_UNITS


def split_unit(text: str) -> tuple[str, str]:
    """A name and its unit: whatever stands in brackets or after a slash, or a last word that is a unit."""
    if found := _MARKED_UNIT.fullmatch(text):
        return found[1], "".join(filter(None, found.groups()[1:])).strip().casefold().strip("-")
    found = _LAST_WORD.fullmatch(re.sub("(?<=[^ _,])°$", " °", text))
    return (found[1], found[2].casefold()) if found and is_unit(found[2]) else (text, "")
