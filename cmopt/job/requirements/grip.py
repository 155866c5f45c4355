"""The requirements on the forces with which a part grips a workpiece, at the end of its stroke."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.job.constraints import columns_of
from cmopt.job.requirements.base import Requirement, Residuals, Target
from cmopt.job.requirements.force import ForceLimit
from cmopt.job.response import Jacobians, Response
from cmopt.job.states import StatePlan
from cmopt.problem.setup import Setup
from cmopt.wording import shown


class _Grip(Requirement):
    """It concerns the blocked x and y, or the blocked angles if the workpiece blocks nothing else."""

    section, holds_with_edge_errors, limits_forces = "workpiece", True, True

    def __init__(self, setup: Setup, is_designed: bool, number: int) -> None:
        super().__init__(setup, is_designed)
        self.number, self.grip = number, self.spec.workpieces[number]
        self.name, self.label = f"{type(self).name}:{self.grip.name}", f"{self.label} on {self.grip.name}"
        closing = dict(zip(self.grip.blocks, self.grip.closing, strict=True))
        are_moments = all(setup.dofs[number].is_angle for number, way in closing.items() if way)
        self.dimension = "moment" if are_moments else "force"
        columns = columns_of(setup)
        self.closing = {
            columns[n]: way for n, way in closing.items() if setup.dofs[n].is_angle == are_moments
        }
        """`Grip.closing`, by the column of `Response.force`."""

    @classmethod
    def all_of(cls, setup: Setup, is_designed: bool) -> Iterator[Requirement]:
        assert setup.job is not None
        return (cls(setup, is_designed, number) for number in range(len(setup.job.workpieces)))

    @property
    def key(self) -> str:
        return f"workpiece {shown(self.grip.name)}.{type(self).name}"

    @cached_property
    def directions(self) -> list[int]:
        return [number for number, column in columns_of(self.setup).items() if column in self.closing]

    def counts_in(self, plan: StatePlan) -> Mask:
        """The states on this workpiece with the drive at its end."""
        return np.asarray(plan.where(lambda case: case.workpiece == self.number) & (plan.a == self.grip.end))


class LeastGrip(_Grip):
    """The least force with which a closing direction presses on the workpiece. Negative if one pulls."""

    name, label, is_minimum = "min_force", "Least grip", True
    relaxation = "lower that force, let the workpiece start earlier in the stroke, or raise drive.max_force"

    @property
    def limit(self) -> float | None:
        return self.grip.min_force

    def values(self, response: Response) -> Floats:
        return np.where(self.counts_in(response.plan), (response.force @ self._pressing).min(axis=-1), np.nan)

    def remedy(self, found: float) -> str:
        return super().remedy(found) if found > 0 else "The part does not press on the workpiece at all."

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        if self.limit:
            states, by_force = self.counts_in(response.plan), self._pressing * target.aim / self.limit
            shortfall = 1 - response.force[states] @ by_force
            slopes = -np.einsum("scp,cd->sdp", jacobians.force[states], by_force).reshape(shortfall.size, -1)
            yield Residuals(target.limit_weight * shortfall.ravel(), target.limit_weight * slopes, True)

    @cached_property
    def _pressing(self) -> Floats:
        """The matrix that turns a row of `Response.force` into the grip of each closing direction."""
        units = np.eye(len(columns_of(self.setup)))
        return np.column_stack([-way * units[column] for column, way in self.closing.items() if way])


class LargestGrip(_Grip, ForceLimit):
    name, label = "max_force", "Largest grip"
    relaxation = "raise that force, or let the workpiece start later in the stroke"

    @property
    def limit(self) -> float | None:
        return self.grip.max_force

    @property
    def applies(self) -> bool:
        return self.limit is not None

    @property
    def resultants(self) -> list[list[int]]:
        return [[column] for column in self.closing]
