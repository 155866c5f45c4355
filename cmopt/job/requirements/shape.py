"""The requirements that the part can be made, and has room to move."""

from __future__ import annotations

from collections.abc import Iterator

from cmopt.arrays import Floats
from cmopt.job.requirements.base import Requirement, Residuals, Target
from cmopt.job.response import Jacobians, Response
from cmopt.problem.contradictions import ALLOWED_EXCURSION

_LEAST_CLEARANCE = 0.1
"""Of the least gap. Closer than that, the edges of a made part would rub."""
_NOT_TOUCHING = 1e-3
"""Of the default gap: the clearance that is asked of a drawing whose job states no gap."""
_CLEARANCE_WEIGHT = 0.6
"""For an optimiser, a shortfall of one fillet radius weighs like passing another limit by this share."""


class Clearance(Requirement):
    """The least distance of a moving edge from any other edge, support or post."""

    name, label, dimension = "clearance", "Clearance in motion", "length"
    is_minimum, is_implied, is_refined = True, True, False

    @property
    def limit(self) -> float:
        has_gap = self.is_designed or self.spec.states_min_gap
        return (_LEAST_CLEARANCE if has_gap else _NOT_TOUCHING) * self.spec.min_gap

    @property
    def ceiling(self) -> float:
        return self.spec.min_gap

    def values(self, response: Response) -> Floats | None:
        return response.clearance

    def remedy(self, found: float) -> str:
        return "Contact is not modelled, so no figure holds past it. Shorten the stroke."

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        return self._near_limit_residuals(jacobians, _CLEARANCE_WEIGHT * target.limit_weight)


class StayInside(Requirement):
    """How far the moving part leaves the design space or enters a void region."""

    name, label, dimension, is_refined = "stay_inside", "Travel out of the space", "length", False

    @property
    def applies(self) -> bool:
        return self.spec.stay_inside

    @property
    def limit(self) -> float:
        return ALLOWED_EXCURSION * self.spec.min_gap

    def values(self, response: Response) -> Floats | None:
        return response.excursion

    def remedy(self, found: float) -> str:
        return "Make room there, or shorten the stroke."


class MinimumWidth(Requirement):
    name, label, dimension, section = "min_thickness", "Thinnest member", "length", "optimization"
    is_minimum, is_per_state, is_geometric, is_refined = True, False, True, False

    @property
    def limit(self) -> float | None:
        return self.spec.min_thickness if self.is_designed or self.spec.states_min_thickness else None

    def values(self, response: Response) -> float | None:
        return response.min_width


class MinimumGap(Requirement):
    name, label, dimension = "min_gap", "Narrowest gap", "length"
    is_minimum, is_per_state, is_geometric, is_refined = True, False, True, False

    @property
    def limit(self) -> float | None:
        return self.spec.min_gap if self.is_designed or self.spec.states_min_gap else None

    @property
    def ceiling(self) -> float:
        return 2 * self.spec.min_gap

    def values(self, response: Response) -> float | None:
        return response.min_gap
