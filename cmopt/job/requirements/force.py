"""The requirements on the actuator's forces."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.job.constraints import columns_of, constraints_of
from cmopt.job.requirements.base import Requirement, Residuals, Target, tolerance_residuals
from cmopt.job.requirements.motion import path_directions
from cmopt.job.response import Jacobians, Response
from cmopt.job.states import UNLOADED, StatePlan
from cmopt.problem.contact import ALLOWED_LIFT_OFF, LIFT_OFF_OF_A_SPRING
from cmopt.problem.job import ForceCurve
from cmopt.problem.setup import Setup

_NEAR_THE_AIM = -0.45
"""A force enters the optimiser's terms once the logarithm of its ratio to the aim is above this."""
_HARDER_THAN_A_PATH = 4
"""A force is this much harder to size than a path, since it goes with the cube of every width."""
_NEAR_LIFT_OFF = 5.0
"""A contact enters the optimiser's terms once it presses by less than so many times the allowed lift-off."""


class ForceLimit(Requirement):
    """A limit on the largest of some forces. Each is the resultant of some columns of `Response.force`."""

    section, dimension, limits_forces = "drive", "force", True

    @property
    @abstractmethod
    def resultants(self) -> list[list[int]]:
        """The columns that make up each force."""

    @property
    def factor(self) -> float:
        """On each resultant."""
        return 1.0

    @property
    def applies(self) -> bool:
        return bool(self.resultants)

    @cached_property
    def directions(self) -> list[int]:
        return [constraints_of(self.setup)[column].direction for own in self.resultants for column in own]

    def values(self, response: Response) -> Floats:
        sizes = [np.linalg.norm(response.force[..., columns], axis=-1) for columns in self.resultants]
        return np.where(self.counts_in(response.plan), self.factor * np.max(sizes, axis=0), np.nan)

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        """In logarithms, since a first guess may well take a hundred times too much."""
        for columns in self.resultants if self.limit else ():
            assert self.limit is not None
            force, allowed = response.force[:, columns], target.aim * self.limit / self.factor
            size = np.linalg.norm(force, axis=1)
            near = (size > np.exp(_NEAR_THE_AIM) * allowed) & self.counts_in(response.plan)
            slopes = np.einsum(
                "sc,scp->sp", force[near] / size[near, None] ** 2, jacobians.force[near][:, columns]
            )
            yield Residuals(
                target.limit_weight * np.log(size[near] / allowed), target.limit_weight * slopes, True
            )

    @cached_property
    def _side_columns(self) -> list[list[int]]:
        """For each actuator, those of the forces across its axis that its coupling bears."""
        columns, coupling = columns_of(self.setup), self.spec.coupling
        return [[columns[it] for it in across if it in coupling.held] for across in coupling.across]

    @cached_property
    def _are_shafts(self) -> list[bool]:
        return [self.setup.dofs[number].is_angle for number in self.spec.driven]


class DriveForce(ForceLimit):
    """That of a pinned or rigid actuator is the resultant of the forces along its axis and across it."""

    name, label, figure = "max_force", "Drive force", "drive_force"
    relaxation = "raise drive.max_force, lighten the loads, or lower optimization.min_thickness"

    @property
    def limit(self) -> float | None:
        return self.spec.max_force

    @cached_property
    def resultants(self) -> list[list[int]]:
        return [[n, *side] for n, side in enumerate(self._side_columns) if not self._are_shafts[n]]


class DriveMoment(ForceLimit):
    """A shaft's moment. Without a shaft, it is the moment that a rigid coupling bears, which has no limit."""

    name, label, figure, dimension = "max_moment", "Moment on the drive", "drive_moment", "moment"
    relaxation = "raise drive.max_moment, lighten the loads, or lower optimization.min_thickness"

    @property
    def limit(self) -> float | None:
        return self.spec.max_moment

    @cached_property
    def resultants(self) -> list[list[int]]:
        shafts = [[number] for number, is_shaft in enumerate(self._are_shafts) if is_shaft]
        columns, directions = columns_of(self.setup), self.setup.directions
        return shafts or [[columns[it]] for it in self.spec.coupling.held if directions[it].is_angle]


class SideForce(ForceLimit):
    """The force across the actuator's axis: what its coupling bears, or a contact's friction."""

    name, label, figure = "max_side_force", "Side force on the drive", "side_force"
    relaxation = "raise drive.max_side_force, lower drive.misalignment, or shorten the stroke"

    @property
    def limit(self) -> float | None:
        return self.spec.max_side_force

    @property
    def factor(self) -> float:
        return self.spec.coupling.friction or 1.0

    @cached_property
    def resultants(self) -> list[list[int]]:
        if self.spec.coupling.friction:
            return [[number] for number in range(len(self.spec.driven))]
        return [columns for columns in self._side_columns if columns]


class LiftOff(Requirement):
    """How far the part leaves a contact, which cannot pull it back.

    The models let a contact pull. The gap that would open is that pull over the part's stiffness, which is
    taken as the largest push of the nominal case over the drive's travel.
    """

    name, label, section, dimension = "lift_off", "Lift-off at the contact", "drive", "length"
    is_implied, holds_with_edge_errors, limits_forces = True, True, True
    relaxation = 'lighten the loads that act the way that the drive moves, or use the coupling "pinned"'

    @property
    def applies(self) -> bool:
        return self.spec.coupling.kind == "contact"

    @cached_property
    def limit(self) -> float:
        if not len(path_directions(self.setup)):
            return LIFT_OFF_OF_A_SPRING * float(self._travels.min())
        return ALLOWED_LIFT_OFF * self.spec.path_tolerance / self.spec.stroke * float(self._travels.min())

    @property
    def directions(self) -> list[int]:
        return list(self.spec.driven.tolist())

    def values(self, response: Response) -> Floats:
        push = response.drive_force * self.spec.coupling.push
        peak = np.nan_to_num(np.abs(push[..., response.plan.case == UNLOADED, :])).max(axis=-2, keepdims=True)
        return np.asarray(((-push * self._travels).clip(0) / np.where(peak > 0, peak, np.inf)).max(axis=-1))

    def remedy(self, found: float) -> str:
        return 'A contact cannot pull. Preload the part against it, or use the coupling "pinned".'

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        """The inverse hyperbolic sine of the excess, which grows as a logarithm for a part that snaps."""
        nominal = np.flatnonzero(response.plan.case == UNLOADED)
        for drive, (way, travel) in enumerate(zip(self.spec.coupling.push, self._travels, strict=True)):
            pull, slopes = -way * response.force[:, drive], -way * jacobians.force[:, drive]
            peak, limit = nominal[np.abs(pull[nominal]).argmax()], max(self.limit, target.loosest * travel)
            scale = travel / limit / abs(pull[peak])
            excess = scale * pull - target.aim
            near = (excess > -_NEAR_LIFT_OFF) & response.plan.strained
            slopes = scale * (slopes[near] - np.outer(pull[near], slopes[peak] / pull[peak]))
            weight = target.tolerance_weight
            yield Residuals(
                weight * np.arcsinh(excess[near]), weight * slopes / np.hypot(1, excess[near, None]), True
            )

    @cached_property
    def _travels(self) -> Floats:
        return np.asarray(np.ptp(self.setup.desired(self.setup.fine_poses())[:, self.spec.driven], axis=0))


class ForceError(Requirement):
    """The distance of the unloaded actuator's force from `drive.force`."""

    name, label, figure, dimension = "force_tolerance", "Error in the force", "force_error", "force"
    is_tolerance, limits_forces = True, True
    relaxation = "narrow drive.force_range, raise requirements.force_tolerance, or enlarge the design space"

    def __init__(self, setup: Setup, is_designed: bool = True) -> None:
        super().__init__(setup, is_designed)
        if setup.dofs[self.spec.driven[0]].is_angle:
            self.label, self.dimension = "Error in the moment", "moment"

    @property
    def applies(self) -> bool:
        return self.spec.force is not None

    @property
    def limit(self) -> float:
        assert self.spec.force is not None
        return self.spec.force.tolerance

    @property
    def directions(self) -> list[int]:
        return list(self.spec.driven.tolist())

    def counts_in(self, plan: StatePlan) -> Mask:
        return np.asarray(~np.isnan(_desired_force(self.spec.force, plan)))

    def sizing_tolerance(self, plan: StatePlan, loosest: float) -> float:
        largest = float(np.nanmax(np.abs(_desired_force(self.spec.force, plan))))
        return max(self.limit, _HARDER_THAN_A_PATH * loosest * largest)

    def values(self, response: Response) -> Floats:
        return np.abs(response.force[..., 0] - _desired_force(self.spec.force, response.plan))

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        desired, asked = _desired_force(self.spec.force, response.plan), self.counts_in(response.plan)
        tolerance = self.sizing_tolerance(response.plan, target.loosest)
        error = (response.force[:, 0] - desired)[asked, None]
        return tolerance_residuals(
            error, jacobians.force[asked, :1], tolerance, target.aim, target.tolerance_weight
        )


@lru_cache(maxsize=8)
def _desired_force(curve: ForceCurve, plan: StatePlan) -> Floats:
    """In each state. NaN under a load case or on a workpiece, and outside the curve's range."""
    return np.where(plan.on_path, curve.at(plan.a), np.nan)
