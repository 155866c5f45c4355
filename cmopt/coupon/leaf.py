"""The leaf as a cantilever: the modulus that a load and a deflection imply, and the choice of its test."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats
from cmopt.coupon.layout import shortest_arm
from cmopt.coupon.sizes import Sizes
from cmopt.formats.units import NEWTONS

GRAM = NEWTONS["kgf"] / 1000
"""The weight of a gram, in N."""

_ROOT_SHIFT = 0.27
"""In widths. The fillets stiffen the root and the block yields, and together they act like a rigid clamp this
far out along the leaf. It is fitted to the solid model of the coupon."""
_FLATTENING = 1 / 100
"""The factor on the square of Searle's parameter at the root. A uniformly bent strip has 1/30; a cantilever
is curved less where it is free to curl. It is fitted to the solid model of the coupon."""
_INTEGRATION_POINTS = 200
"""The midpoint rule is then exact to 0.001 %."""

_DEFLECTION = 0.12
"""The most that is asked for, as a share of the arm. The leaf is then within 1.5 % of linear."""
_STRESS = 1 / 3
"""The most that is asked for, as a share of the strength. It leaves room for the fillet's concentration."""
_TIPPING = 1 / 3
"""The most that is asked for, as a share of the load at which a leaf of thin sheet buckles sideways."""
_OWN_SAG = 0.03
"""The largest sag under the leaf's own weight, as a share of the arm. It adds nothing nonlinear then."""
_ARMS = (30, 35, 40, 50, 60, 80, 100, 120, 150)
"""The arms to choose from, in widths. A longer leaf would be hard to make and to handle."""
_MICROSCOPIC_ARM = 60
"""In widths. No common tools set the length of such a leaf, and this one deflects by several widths."""
_DEFLECTION_ERROR, _WEIGHT_ERROR = 0.05, 0.3 * GRAM
"""In mm and N: the standard errors of calipers that are set by eye, and of a scale that shows whole grams."""
_GOOD_ENOUGH = 0.015
"""A longer leaf is not worth having once those errors are this share of the modulus."""
_HEAVIEST = 5000 * GRAM
"""The most that is asked for, in N. It is the range of a kitchen scale."""


@dataclass(frozen=True, eq=False)
class Leaf:
    arm: float
    thickness: float
    poisson_ratio: float
    stations: Floats
    widths: Floats
    """The width at each station, which is a distance from the block. It is linear between the stations."""

    @staticmethod
    def as_drawn(sizes: Sizes, arm: float) -> Leaf:
        return Leaf(arm, sizes.thickness, sizes.poisson_ratio, np.zeros(1), np.array([sizes.min_width]))

    def load_per_modulus(self, deflection: float) -> float:
        """P/E for a dead load P at the notch, which sinks by the deflection δ.

        δ (1 + 36/35 (δ/L)²) = (P/E) (1 − ν² r) ∫ 12 (L − x)² / (t w(x)³) dx

        The bracket on the left is the first term of the elastica, and r is `_restraint`.
        """
        root = _ROOT_SHIFT * self.widths[0]
        length = self.arm - root
        step = length / _INTEGRATION_POINTS
        x = root + step * (np.arange(_INTEGRATION_POINTS) + 0.5)
        second_moments = self.thickness * np.interp(x, self.stations, self.widths) ** 3 / 12
        as_beam = step * np.sum((self.arm - x) ** 2 / second_moments)
        as_plate = as_beam * (1 - self.poisson_ratio**2 * self._restraint(length, deflection))
        return float(deflection * (1 + 36 / 35 * (deflection / length) ** 2) / as_plate)

    def strain(self, deflection: float) -> float:
        """The bending strain at the root."""
        return float(1.5 * self.widths[0] * deflection / self.arm**2)

    def _restraint(self, length: float, deflection: float) -> float:
        """The share of the anticlastic curvature that is prevented: 0 for a beam, and 1 for a wide plate.

        Where the cross-sections curl to parabolas, their curvature c obeys s c − λ² c″ ∝ L − x, with c = 0 at
        the block and c′ = 0 at the tip. The result is the loss of c, weighted by the bending moment.
        λ is the length over which the block's hold fades. s exceeds 1 because curling stretches the edges of
        a bent leaf, by an amount that grows with Searle's parameter t² κ / w.
        """
        ratio = self.poisson_ratio
        fading = self.thickness * math.sqrt(1 / (6 * (1 + ratio)) + 1 / math.sqrt(180 * (1 - ratio**2)))
        searle = self.thickness**2 * (3 * deflection / length**2) / self.widths[0]
        stiffening = 1 + _FLATTENING * searle**2
        decay = fading / length / math.sqrt(stiffening)
        tanh = math.tanh(1 / decay)
        sech = math.sqrt(1 - tanh**2)
        held = 3 * decay * (tanh * (1 - decay**2) + decay * (2 * sech - 1))
        return float(1 - (1 - held) / stiffening)


@dataclass(frozen=True)
class BendingTest:
    """The load to put on the leaf as drawn, and the deflection to expect, in the job's units."""

    arm: float
    load: float
    deflection: float

    @staticmethod
    def of(sizes: Sizes, arm: float) -> BendingTest:
        leaf, modulus = Leaf.as_drawn(sizes, arm), sizes.youngs_modulus
        deflection = min(_DEFLECTION * arm, _STRESS * sizes.strength / modulus / leaf.strain(1.0))
        load = modulus * leaf.load_per_modulus(deflection)
        deflection *= min(load, _TIPPING * _tipping_load(sizes, arm), _HEAVIEST / sizes.newtons) / load
        return BendingTest(arm, modulus * leaf.load_per_modulus(deflection), deflection)

    def reading_error(self, sizes: Sizes) -> float:
        """The standard error that calipers and a kitchen scale leave in the modulus, as a share."""
        millimetres, newtons = self.deflection * sizes.unit_set.millimetres, self.load * sizes.newtons
        return math.hypot(_DEFLECTION_ERROR / millimetres, _WEIGHT_ERROR / newtons)


def choose_arm(sizes: Sizes) -> float:
    """The shortest arm whose test is easy to read with household tools, or else the easiest to read."""
    width, shortest = sizes.min_width, shortest_arm(sizes)
    if sizes.is_microscopic:
        return _MICROSCOPIC_ARM * width
    arms = [widths * width for widths in _ARMS if widths * width >= shortest]
    sag_per_cube = 1.5 * sizes.density * sizes.unit_set.gravity / (sizes.youngs_modulus * width**2)
    tests = [
        BendingTest.of(sizes, arm) for arm in arms if arm == arms[0] or sag_per_cube * arm**3 <= _OWN_SAG
    ]
    return min(tests, key=lambda test: max(test.reading_error(sizes), _GOOD_ENOUGH)).arm


def _tipping_load(sizes: Sizes, arm: float) -> float:
    """Prandtl's load for the lateral buckling of a cantilever, 4.013 √(EI GJ) / L²."""
    short, long = sorted((sizes.min_width, sizes.thickness))
    torsion = long * short**3 * (1 / 3 - 0.21 * short / long * (1 - (short / long) ** 4 / 12))
    sideways = sizes.min_width * sizes.thickness**3 / 12
    return (
        4.013 * sizes.youngs_modulus * math.sqrt(sideways * torsion / (2 + 2 * sizes.poisson_ratio)) / arm**2
    )
