"""The requirements on the actuator's force."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.requirements.base import Requirement, Residuals, Target, tolerance_residuals
from cmopt.job.response import Jacobians, Response
from cmopt.job.states import UNLOADED, StatePlan
from cmopt.problem.job import ForceCurve

_NEAR_THE_AIM = -0.45
"""A force enters the optimiser's terms once the logarithm of its ratio to the aim is above this."""
_HARDER_THAN_A_PATH = 4
"""A force is this much harder to size than a path, since it goes with the cube of every width."""


class DriveForce(Requirement):
    name, label, figure = "max_force", "Drive force", "drive_force"
    section, dimension = "drive", "force"
    relaxation = "raise drive.max_force, lighten the loads, or lower optimization.min_thickness"

    @property
    def limit(self) -> float | None:
        return self.spec.max_force

    def values(self, response: Response) -> Floats:
        return np.asarray(np.abs(response.force).max(axis=1))

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        if self.limit:
            # The logarithm, since a first guess may well take a hundred times too much.
            force = np.where(response.force == 0, 1e-12 * self.limit, response.force)
            excess = np.log(np.abs(force) / (target.aim * self.limit))
            near, weight = excess > _NEAR_THE_AIM, target.limit_weight
            yield Residuals(weight * excess[near], weight * jacobians.force[near] / force[near, None], True)


class ForceError(Requirement):
    """The distance of the unloaded actuator's force from `drive.force`."""

    name, label, figure, dimension = "force_tolerance", "Error in the force", "force_error", "force"
    relaxation = "narrow drive.force_range, raise requirements.force_tolerance, or enlarge the design space"

    @property
    def applies(self) -> bool:
        return self.spec.force is not None

    @property
    def limit(self) -> float:
        assert self.spec.force is not None
        return self.spec.force.tolerance

    def values(self, response: Response) -> Floats:
        return np.abs(response.force[:, 0] - _desired_force(self.spec.force, response.plan))

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        desired = _desired_force(self.spec.force, response.plan)
        asked = ~np.isnan(desired)
        tolerance = max(self.limit, _HARDER_THAN_A_PATH * target.loosest * np.abs(desired[asked]).max())
        error = (response.force[:, 0] - desired)[asked, None]
        return tolerance_residuals(
            error, jacobians.force[asked], tolerance, target.aim, target.tolerance_weight
        )


@lru_cache(maxsize=8)
def _desired_force(curve: ForceCurve, plan: StatePlan) -> Floats:
    """In each state. NaN under a load, and outside the curve's range."""
    return np.where(plan.case == UNLOADED, curve.at(plan.a), np.nan)
