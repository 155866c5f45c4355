"""The requirements that only an analysis in three dimensions can show to be met."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.requirements.base import Requirement, Residuals, Target
from cmopt.job.requirements.strength import HIGHEST_BUCKLING_FACTOR, LEAST_BUCKLING_FACTOR
from cmopt.job.response import Jacobians, Response


class _OutOfPlane(Requirement):
    is_minimum, is_per_state, needs_solid_model, is_refined = True, False, True, False
    stiffness_power = 1.0

    @property
    def applies(self) -> bool:
        return self.limit is not None

    def _shortfalls(
        self, values: Floats | None, log_jacobian: Floats | None, target: Target
    ) -> Iterator[Residuals]:
        """The logarithm of the aim over each value."""
        if self.limit and values is not None and log_jacobian is not None:
            shortfall = np.log(self.limit / target.aim / values)
            yield Residuals(target.limit_weight * shortfall, -target.limit_weight * log_jacobian, True)


class OutOfPlaneBuckling(_OutOfPlane):
    name, label = "out_of_plane_buckling", "Buckling out of the plane"
    limit, ceiling, is_implied = LEAST_BUCKLING_FACTOR, HIGHEST_BUCKLING_FACTOR, True

    def values(self, response: Response) -> Floats | float | None:
        return response.out_of_plane_buckling

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        return self._near_limit_residuals(jacobians, target.limit_weight)

    def remedy(self, found: float) -> str:
        return "Raise domain.thickness, lighten the loads, or shorten the stroke."


class OutOfPlaneStiffness(_OutOfPlane):
    """The least stiffness of any point along z, at rest."""

    name, label, dimension = "out_of_plane_stiffness", "Stiffness out of the plane", "stiffness"

    @property
    def limit(self) -> float | None:
        return self.spec.out_of_plane_stiffness

    def values(self, response: Response) -> Floats | None:
        return response.stiffness

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        return self._shortfalls(response.stiffness, jacobians.log_stiffness, target)


class Frequency(_OutOfPlane):
    name, label, dimension = "frequency", "First natural frequency", "frequency"
    stiffness_power = 0.5

    @property
    def limit(self) -> float | None:
        return self.spec.frequency

    def values(self, response: Response) -> Floats | None:
        return response.frequencies

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        return self._shortfalls(response.frequencies, jacobians.log_frequencies, target)
