"""The requirements on where the points go: without a load, under a load, and in single directions."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, lru_cache

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.job.requirements.base import FAR_MISS, Requirement, Residuals, Target, tolerance_residuals
from cmopt.job.response import Jacobians, Response
from cmopt.job.states import StatePlan
from cmopt.problem.mirror import mirror_lines
from cmopt.problem.point import ANGLE, AXES, Z
from cmopt.problem.selection import tolerance as node_tolerance
from cmopt.problem.setup import Setup
from cmopt.wording import shown

USUAL_DEFLECTION = 0.03
"""Of the stroke: the scale of the error under load, for a job that gives no `load_tolerance`."""
_ANOTHER_MOTION = 0.25
"""Of the stroke. A tolerance as wide as this would no longer say which motion is wanted."""


@lru_cache(maxsize=4)
def path_directions(setup: Setup) -> Ints:
    """The numbers of the active x and y that no actuator imposes. The path error is measured in these."""
    assert setup.job is not None
    return np.setdiff1d(setup.lengths, [*setup.job.driven, *setup.job.coupling.held]).astype(np.int64)


def drifting_directions(setup: Setup) -> Ints:
    """The directions in which a half model's points leave its line of symmetry, if its halves differ.

    They have no formula, but count in the path error. A point on a free rod may drift as it likes.
    """
    spec = setup.job
    assert spec is not None
    on_rods = {setup.dofs[number].point for number in spec.driven if spec.coupling.kind == "free"}
    lines = mirror_lines(setup, is_half=any(setup.fixed[node].any() for node in setup.point_nodes.values()))
    across = [
        setup.direction(name, line.axis)
        for line in lines
        for name, place in spec.all_places.items()
        if name not in on_rods and abs(line.clearance(place)) <= node_tolerance(setup.mesh)
    ]
    return np.setdiff1d(across, [*range(len(setup.dofs)), *spec.coupling.held]).astype(np.int64)


class _PositionError(Requirement):
    """The distance from the desired displacements, all x and y together, at the same stroke."""

    dimension, holds_with_edge_errors = "length", True

    @cached_property
    def outputs(self) -> Ints:
        return path_directions(self.setup)

    def remedy(self, found: float) -> str:
        if found < _ANOTHER_MOTION * self.spec.stroke or self.usage(found) <= FAR_MISS:
            return super().remedy(found)
        return "The part does not make the desired motion, so a wider tolerance is no cure."

    @cached_property
    def directions(self) -> list[int]:
        return [*self.outputs.tolist(), *drifting_directions(self.setup).tolist()]

    def sizing_tolerance(self, plan: StatePlan, loosest: float) -> float:
        return max(self.limit or USUAL_DEFLECTION * self.spec.stroke, loosest * self.spec.stroke)

    def values(self, response: Response) -> Floats:
        return np.where(
            self.counts_in(response.plan), np.linalg.norm(self._errors(response), axis=-1), np.nan
        )

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        states = np.flatnonzero(self.counts_in(response.plan) & response.plan.strained)
        return tolerance_residuals(
            self._errors(response)[states],
            jacobians.displacement[states[:, None], self.directions],
            self.sizing_tolerance(response.plan, target.loosest),
            target.aim if self.limit else None,
            target.tolerance_weight if self.is_tolerance else target.limit_weight,
        )

    def _errors(self, response: Response) -> Floats:
        return np.asarray(
            response.displacement[..., self.directions] - response.plan.desired[:, self.directions]
        )


class PathError(_PositionError):
    name, label, figure, is_tolerance = "path_tolerance", "Path error", "path_error", True
    relaxation = "shorten the stroke, ask less of the outputs, or enlarge the design space"

    @property
    def applies(self) -> bool:
        return len(self.outputs) > 0

    @property
    def limit(self) -> float:
        return self.spec.path_tolerance

    def counts_in(self, plan: StatePlan) -> Mask:
        return plan.on_path


class LoadError(_PositionError):
    name, label, figure = "load_tolerance", "Error under load", "load_error"
    relaxation = "lighten the loads, raise requirements.load_tolerance, or raise domain.thickness"

    @property
    def applies(self) -> bool:
        return len(self.outputs) > 0 and bool(self.setup.load_cases)

    @property
    def limit(self) -> float | None:
        return self.spec.load_tolerance

    def counts_in(self, plan: StatePlan) -> Mask:
        return plan.under_load


class DirectionError(Requirement):
    """How far one direction of a point lies from its desired value, in any state: `point.tolerance`."""

    section, holds_with_edge_errors, is_tolerance = "point", True, True
    relaxation = "raise that tolerance, shorten the stroke, lighten the loads, or enlarge the design space"

    def __init__(self, setup: Setup, is_designed: bool, point: str, axis: int) -> None:
        super().__init__(setup, is_designed)
        self.point, self.axis = point, axis
        self.name, self.label = f"tolerance:{point}.{AXES[axis]}", f"Error of {point}.{AXES[axis]}"
        self.dimension = "angle" if axis == ANGLE else "length"
        self.needs_solid_model, self.is_refined = axis == Z, axis != Z
        self._column = list(self.spec.all_places).index(point) if axis == Z else setup.direction(point, axis)
        if axis == Z:
            self.relaxation = "raise that tolerance, lighten the loads, or raise domain.thickness"
            self.stiffness_power = 1.0

    @classmethod
    def all_of(cls, setup: Setup, is_designed: bool) -> Iterator[Requirement]:
        assert setup.job is not None
        return (cls(setup, is_designed, point, axis) for point, axis in setup.job.tolerances)

    @property
    def key(self) -> str:
        return f"point {shown(self.point)}.tolerance.{AXES[self.axis]}"

    @property
    def limit(self) -> float:
        return self.spec.tolerances[self.point, self.axis]

    @property
    def directions(self) -> list[int]:
        return [] if self.axis == Z else [self._column]

    def sizing_tolerance(self, plan: StatePlan, loosest: float) -> float:
        # An angle's scale is that of a lever, half as long as the design space, whose end makes the stroke.
        scale = float(np.degrees(2 / self.setup.mesh.extent)) if self.axis == ANGLE else 1.0
        return max(self.limit, loosest * scale * self.spec.stroke)

    def values(self, response: Response) -> Floats | None:
        errors = self._errors(response)
        return None if errors is None else np.abs(errors)

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        errors, states = self._errors(response), response.plan.strained
        jacobian = jacobians.along_z if self.axis == Z else jacobians.displacement
        if errors is None or jacobian is None:
            return
        tolerance = self.sizing_tolerance(response.plan, target.loosest)
        own = jacobian[states, self._column, None]
        yield from tolerance_residuals(
            errors[states, None], own, tolerance, target.aim, target.tolerance_weight
        )

    def _errors(self, response: Response) -> Floats | None:
        if self.axis != Z:
            return np.asarray(
                response.displacement[..., self._column] - response.plan.desired[:, self._column]
            )
        return None if response.along_z is None else response.along_z[..., self._column]
