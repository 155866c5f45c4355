"""Young's modulus of each coupon, from its leaf as it was measured and from the deflections under load."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from cmopt.coupon.edges import EdgeErrors
from cmopt.coupon.layout import Coupon
from cmopt.coupon.leaf import Leaf
from cmopt.coupon.readings import Reading, Readings, naming
from cmopt.coupon.table import ARM, LOADINGS, THICKNESS, load_unit, tool_unit
from cmopt.errors import InputError

_LARGEST_FACTOR = 5.0
"""Between the measured modulus and the job's. Grades of one plastic differ by less, and units by more."""
_DISAGREEMENT = 0.1
"""Between the moduli under the two loads. It is several times the error of careful readings."""
_NEAR_YIELD = 0.75
"""Of the strength. With the fillet's concentration, the root may have yielded at this bending stress."""


@dataclass(frozen=True)
class Moduli:
    by_coupon: dict[str, float]
    """In the job's units, for each coupon whose leaf was loaded."""
    remarks: tuple[str, ...]


def moduli_of(readings: Readings, edges: EdgeErrors) -> Moduli:
    sizes, found = readings.coupon.sizes, {}
    remarks: list[str] = []
    for name, piece in readings.pieces.items():
        if not (tests := list(_tests(readings, piece))):
            continue
        with naming(readings.path, tests[0][1].where):
            leaf = _measured_leaf(readings.coupon, piece, edges)
        loads = np.array([load.value for load, _ in tests])
        per_modulus = np.array([leaf.load_per_modulus(drop.value) for _, drop in tests])
        each = loads / per_modulus
        for (load, drop), modulus in zip(tests, each, strict=True):
            with naming(readings.path, f"{load.where} and {drop.where}"):
                _require_plausible(modulus, load, drop, readings.coupon)
            if modulus * leaf.strain(drop.value) > _NEAR_YIELD * sizes.strength:
                remarks.append(
                    f"The load on {load.where} may have bent the leaf for good. Use a lighter one."
                )
        # Least squares through the origin, with the error in the deflections.
        found[name] = float(loads @ loads / (loads @ per_modulus))
        if (spread := np.ptp(each) / found[name]) > _DISAGREEMENT:
            remarks.append(
                f"The two loads on {name} give moduli that differ by {spread:.0%}. Check that the block does "
                "not slip, and that each drop is measured from the unloaded leaf."
            )
    return Moduli(found, tuple(remarks))


def _tests(readings: Readings, piece: dict[str, Reading]) -> Iterator[tuple[Reading, Reading]]:
    """Each load with its deflection."""
    for load, drop, _ in LOADINGS:
        if load in piece and drop in piece:
            yield piece[load], piece[drop]
        elif given := piece.get(load) or piece.get(drop):
            missing = drop if load in piece else load
            raise InputError(f"{readings.path}: {given.where}: {missing} is empty. Fill in both, or neither.")


def _measured_leaf(coupon: Coupon, piece: dict[str, Reading], edges: EdgeErrors) -> Leaf:
    """An arm that was not measured is the drawn one to scale, less the offset of the block's face."""
    places = [place for place in coupon.places if place.is_on_leaf and place.name in piece]
    if not places or THICKNESS not in piece:
        raise InputError(
            f"the modulus needs this coupon's thickness {THICKNESS} and its leaf's width at L1 too, as 1 % "
            "of the width is 3 % of the modulus. Fill them in."
        )
    return Leaf(
        piece[ARM].value if ARM in piece else coupon.arm * (1 + edges.scale_errors[0]) - edges.offset,
        piece[THICKNESS].value,
        coupon.sizes.poisson_ratio,
        np.array([place.ends[0, 0] for place in places]),
        np.array([piece[place.name].value for place in places]),
    )


def _require_plausible(modulus: float, load: Reading, drop: Reading, coupon: Coupon) -> None:
    sizes = coupon.sizes
    if not 1 / _LARGEST_FACTOR <= modulus / sizes.youngs_modulus <= _LARGEST_FACTOR:
        raise InputError(
            f"a drop of {tool_unit(sizes).show(drop.value)} under {load_unit(sizes).show(load.value)} means "
            f"a modulus of {modulus:.4g} {sizes.unit_set.stress}, and the job has {sizes.youngs_modulus:g}. "
            "Check the units of both readings. If they are right, give a nearer material.youngs_modulus."
        )
