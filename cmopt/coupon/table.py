"""The rows of readings.csv: one for each thing to measure, with a column for each coupon."""

import csv
import io
from dataclasses import dataclass

from cmopt.coupon.layout import Coupon
from cmopt.coupon.leaf import GRAM, BendingTest
from cmopt.coupon.sizes import Sizes
from cmopt.formats.units import MILLIMETRES, NEWTONS

ADVISED_COUPONS = 3
"""The fewest that say anything of the scatter between pieces."""
THICKNESS, ARM = "T", "arm"
LOADINGS = (("load 1", "drop 1", 0.5), ("load 2", "drop 2", 1.0))
"""The rows of a load and of its deflection, and their share of the bending test. Two check each other."""
LOAD_UNITS = NEWTONS | {"mg": GRAM / 1e3, "g": GRAM, "kg": 1e3 * GRAM}
LOAD_UNITS |= {"lb": NEWTONS["lbf"], "oz": NEWTONS["lbf"] / 16}
"""In N, by the symbol in lower case. A mass stands for its weight."""


@dataclass(frozen=True)
class Unit:
    symbol: str
    size: float
    """In the job's unit of length or of force."""

    def show(self, value: float, digits: int = 3) -> str:
        """A value in the job's units as a figure in this one, with the symbol."""
        return f"{rounded(value / self.size, digits):g} {self.symbol}"


@dataclass(frozen=True)
class Entry:
    """One row of the table."""

    name: str
    what: str
    expected: float
    """In the job's units."""
    unit: Unit
    is_load: bool = False


def rounded(value: float, digits: int) -> float:
    """The value to so many significant digits."""
    return float(f"{value:.{digits}g}")


def tool_unit(sizes: Sizes) -> Unit:
    """The unit in which lengths are read. It is the job's, but that no calipers show metres or cm."""
    symbol = "mm" if sizes.units in ("m", "cm") else sizes.units
    return Unit(symbol, MILLIMETRES[symbol] / sizes.unit_set.millimetres)


def load_unit(sizes: Sizes) -> Unit:
    """Grams for weights, or micronewtons for a force probe under a microscope."""
    symbol = "uN" if sizes.is_microscopic else "g"
    return Unit(symbol, LOAD_UNITS[symbol.casefold()] / sizes.newtons)


def entries_of(coupon: Coupon) -> list[Entry]:
    sizes, test = coupon.sizes, BendingTest.of(coupon.sizes, coupon.arm)
    length, force = tool_unit(sizes), load_unit(sizes)
    entries = []
    for place in coupon.places:
        of = "leaf" if place.is_on_leaf else "block" if place.drawn == sizes.block else "wall"
        entries.append(Entry(place.name, f"width of the {of} along {'xy'[place.axis]}", place.drawn, length))
    entries.append(Entry(THICKNESS, "thickness of the block", sizes.thickness, length))
    entries.append(Entry(ARM, "from the block to the notch", coupon.arm, length))
    for load, drop, share in LOADINGS:
        suggested, deflection = rounded(share * test.load / force.size, 2), share * test.deflection
        entries.append(Entry(load, "load in the notch", suggested * force.size, force, is_load=True))
        deflection = rounded(deflection * suggested * force.size / (share * test.load) / length.size, 2)
        entries.append(Entry(drop, "how far that load lowers the notch", deflection * length.size, length))
    return entries


def blank_table(coupon: Coupon) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(
        ["place", "what", "expected", "unit", *(f"coupon {n + 1}" for n in range(ADVISED_COUPONS))]
    )
    for entry in entries_of(coupon):
        expected = f"{entry.expected / entry.unit.size:.6g}"
        writer.writerow([entry.name, entry.what, expected, entry.unit.symbol, *[""] * ADVISED_COUPONS])
    return text.getvalue().encode()
