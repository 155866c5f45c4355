"""The requirements that the part neither yields, nor breaks in fatigue, nor buckles in its plane."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.requirements.base import Requirement, Residuals, Target
from cmopt.job.response import Jacobians, Response
from cmopt.problem.materials import UNIT_SETS

LEAST_BUCKLING_FACTOR = 1.2
"""A part must bear this many times its stresses without buckling, which allows for small imperfections."""
HIGHEST_BUCKLING_FACTOR = 5.0
"""Buckling factors above this are not looked for."""
_PLACES_AT_ONCE = 4
"""Stress passes its aim at about this many places together, and should weigh no more for that."""
_NEAR_YIELD = 1.1
"""A safety factor below this is no limit to advise."""


class SafetyFactor(Requirement):
    """The yield strength over the peak von Mises stress."""

    name, label, is_minimum, holds_with_edge_errors = "safety_factor", "Safety factor", True, True
    relaxation = "shorten the stroke, lighten the loads, or choose a material that bears more strain"

    @property
    def limit(self) -> float:
        return self.spec.safety_factor

    def values(self, response: Response) -> Floats:
        return self.spec.strength / np.where(response.stress > 0, response.stress, np.nan)

    def remedy(self, found: float) -> str:
        if found > _NEAR_YIELD:
            return super().remedy(found)
        needed = self.spec.strength * self.limit / found
        unit = UNIT_SETS[self.setup.problem.units].stress
        return f"This part needs a material as stiff with a yield strength of {1.01 * needed:.3g} {unit}."

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        return self._near_limit_residuals(jacobians, target.limit_weight / _PLACES_AT_ONCE**0.5)


class Fatigue(SafetyFactor):
    """The safety factor on Goodman's line, if each cycle takes the whole stroke and every load on and off."""

    name, label, is_per_state = "fatigue_safety_factor", "Safety factor in fatigue", False

    @property
    def applies(self) -> bool:
        return self.spec.fatigue is not None

    def values(self, response: Response) -> Floats:
        with np.errstate(divide="ignore"):
            return np.asarray(1 / np.atleast_1d(response.fatigue))

    def remedy(self, found: float) -> str:
        return (
            f"For so many cycles, this part may have {found / self.limit:.0%} of its stresses. "
            "Shorten the stroke and lighten the loads to that share."
        )


class Buckling(Requirement):
    """The factor on all stresses at which the whole part buckles in its plane."""

    name, label, is_minimum, holds_with_edge_errors = "buckling_factor", "Buckling factor", True, True
    limit, ceiling, is_implied = LEAST_BUCKLING_FACTOR, HIGHEST_BUCKLING_FACTOR, True
    relaxation = "lighten the loads, or raise domain.thickness"

    def values(self, response: Response) -> Floats:
        return response.buckling

    def remedy(self, found: float) -> str:
        return (
            f"This part may have {found / self.limit:.0%} of the forces in it. Lighten the loads or shorten "
            "the stroke."
        )

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        return self._near_limit_residuals(jacobians, target.limit_weight)
