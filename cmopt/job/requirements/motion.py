"""The requirements on where the points go: without a load, and under each load case."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.job.requirements.base import FAR_MISS, Requirement, Residuals, Target, tolerance_residuals
from cmopt.job.response import Jacobians, Response

USUAL_DEFLECTION = 0.03
"""Of the stroke: the scale of the error under load, for a job that gives no `load_tolerance`."""
_ANOTHER_MOTION = 0.25
"""Of the stroke. A tolerance as wide as this would no longer say which motion is wanted."""


class _PositionError(Requirement):
    """The distance from the desired displacements, all directions together, at the same stroke."""

    dimension, holds_with_edge_errors = "length", True

    @cached_property
    def outputs(self) -> Ints:
        """The active directions that are not driven. A driven one is where its actuator puts it."""
        return np.delete(np.arange(len(self.setup.dofs)), self.spec.driven)

    def remedy(self, found: float) -> str:
        if found < _ANOTHER_MOTION * self.spec.stroke or self.usage(found) <= FAR_MISS:
            return super().remedy(found)
        return "The part does not make the desired motion, so a wider tolerance is no cure."

    def _distances(self, response: Response, states: Ints) -> Floats:
        distances = np.full(len(response.force), np.nan)
        distances[states] = np.linalg.norm(self._errors(response, states), axis=1)
        return np.asarray(np.hypot(distances, response.drift))

    def _errors(self, response: Response, states: Ints) -> Floats:
        return np.asarray((response.displacement - response.plan.desired)[states[:, None], self.outputs])


class PathError(_PositionError):
    name, label, figure = "path_tolerance", "Path error", "path_error"
    relaxation = "shorten the stroke, ask less of the outputs, or enlarge the design space"

    @property
    def applies(self) -> bool:
        return len(self.outputs) > 0

    @property
    def limit(self) -> float:
        return self.spec.path_tolerance

    def values(self, response: Response) -> Floats:
        return self._distances(response, np.append(0, response.plan.unloaded))

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        states, tolerance = response.plan.unloaded, max(self.limit, target.loosest * self.spec.stroke)
        errors, jacobian = (
            self._errors(response, states),
            jacobians.displacement[states[:, None], self.outputs],
        )
        return tolerance_residuals(errors, jacobian, tolerance, target.aim, target.tolerance_weight)


class LoadError(_PositionError):
    name, label, figure = "load_tolerance", "Error under load", "load_error"
    relaxation = "lighten the loads, raise requirements.load_tolerance, or raise domain.thickness"

    @property
    def applies(self) -> bool:
        return len(self.outputs) > 0 and bool(self.setup.load_cases)

    @property
    def limit(self) -> float | None:
        return self.spec.load_tolerance

    def values(self, response: Response) -> Floats:
        return self._distances(response, response.plan.loaded)

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        states, stroke = response.plan.loaded, self.spec.stroke
        tolerance = max(self.limit or USUAL_DEFLECTION * stroke, target.loosest * stroke)
        errors, jacobian = (
            self._errors(response, states),
            jacobians.displacement[states[:, None], self.outputs],
        )
        aim = target.aim if self.limit else None
        return tolerance_residuals(errors, jacobian, tolerance, aim, target.limit_weight)
