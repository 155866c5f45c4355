"""The bands round a plotted curve: over the cases of the drawn part, and over made parts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats, Ints

HELD = 0.95
"""The share of made parts that a band holds. It agrees with `MadeFigure.percentile_95` in the table."""


@dataclass(frozen=True, eq=False)
class Band:
    a: Floats
    """Each value of a that is solved in some case."""
    low: Floats
    high: Floats


def band_over_cases(a: Floats, curve: Floats, cases: Sequence[Ints]) -> Band:
    """The lowest and the highest of the cases that apply at each a. A case is its states, by rising a."""
    solved = np.unique(a[np.concatenate(cases)])
    values = [np.interp(solved, a[states], curve[states], np.nan, np.nan) for states in cases]
    return Band(solved, np.nanmin(values, axis=0), np.nanmax(values, axis=0))


def band_of_made_parts(a: Floats, curves: Floats, cases: Sequence[Ints], is_magnitude: bool) -> Band:
    """The band within which the share `HELD` of the `curves` (parts × states) lies at each a, in all cases.

    A magnitude can only be too large, so its band leaves out the highest parts alone, and ends at the
    percentile that its limit is compared with. Any other band leaves out equally many on either side.
    """
    parts = [band_over_cases(a, curve, cases) for curve in curves]
    below = 0.0 if is_magnitude else (1 - HELD) / 2
    return Band(
        parts[0].a,
        np.quantile([it.low for it in parts], below, axis=0),
        np.quantile([it.high for it in parts], below + HELD, axis=0),
    )
