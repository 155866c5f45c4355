"""The difference between two models of a piece: measured in a few states, and interpolated to any others."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.interpolate import CubicSpline

from cmopt.arrays import Floats, Ints
from cmopt.job.job import Job
from cmopt.job.response import Response
from cmopt.job.states import UNLOADED, StatePlan


@dataclass(frozen=True, eq=False)
class Increment:
    """What an effect that a model leaves out adds to that model's response."""

    plan: StatePlan
    change: Floats
    """In each state of the plan: of the active displacements, and then of the drive forces."""
    stress: float = 1.0
    """The factor on the peak stress."""

    @staticmethod
    def between(base: Response, other: Response) -> Increment:
        """From one response to another in the same states."""
        return Increment(
            base.plan, np.hstack([other.displacement - base.displacement, other.force - base.force])
        )

    def over(self, plan: StatePlan) -> Floats:
        """The change in the states of another plan.

        Without a load it is a smooth curve. A load adds little to that, and its share is taken as linear.
        """
        values, cases, known = self._with_images()
        unloaded = _interpolant(values[cases == UNLOADED], known[cases == UNLOADED], is_smooth=True)
        change = unloaded(plan.values)
        for case in np.unique(cases[cases != UNLOADED]):
            theirs, own = cases == case, plan.case == case
            added = known[theirs] - unloaded(values[theirs])
            change[own] += _interpolant(values[theirs], added, is_smooth=False)(plan.values[own])
        return change

    def added_to(self, response: Response) -> Response:
        displacement, force = np.split(self.over(response.plan), [response.displacement.shape[1]], axis=1)
        return replace(
            response,
            displacement=response.displacement + displacement,
            force=response.force + force,
            stress=self.stress * response.stress,
            fatigue=self.stress * response.fatigue,
        )

    def share_of_tolerances(self, job: Job) -> float:
        """What the change alone uses of the tolerance of the path or of the force, whichever is more."""
        spec = job.spec
        displacement, force = np.split(self.change[self.plan.unloaded], [-len(spec.driven)], axis=1)
        path = (
            np.linalg.norm(np.delete(displacement, spec.driven, axis=1), axis=1).max() / spec.path_tolerance
        )
        return float(max(path, np.abs(force).max() / spec.force.tolerance if spec.force else 0.0))

    def _with_images(self) -> tuple[Floats, Ints, Floats]:
        """The poses, load cases and changes, with those of the mirrored states that the plan leaves out."""
        plan, images = self.plan, self.plan.images
        if images is None:
            return plan.values, plan.case, self.change
        mirrored = np.isin(plan.case, list(images.cases))
        values = np.vstack([plan.values, plan.values[mirrored] @ images.values])
        cases = np.append(plan.case, [images.cases[case] for case in plan.case[mirrored].tolist()])
        changes = np.vstack([self.change, self.change[mirrored] @ images.figures])
        keys = np.column_stack([(values / np.ptp(values, axis=0)).round(9), cases])
        first = np.unique(keys, axis=0, return_index=True)[1]
        return values[first], cases[first], changes[first]


def _interpolant(values: Floats, figures: Floats, is_smooth: bool) -> Callable[[Floats], Floats]:
    """The figures as a function of the pose. Two motions get the polynomial of least degree through them."""
    if values.shape[1] == 1:
        a, figures = np.sort(values[:, 0]), figures[values[:, 0].argsort()]
        if is_smooth:
            return lambda wanted: np.asarray(CubicSpline(a, figures)(wanted[:, 0]))
        return lambda wanted: np.column_stack([np.interp(wanted[:, 0], a, column) for column in figures.T])

    def terms(poses: Floats, powers: list[tuple[int, ...]]) -> Floats:
        return np.asarray(((poses / abs(values).max(axis=0))[:, None] ** np.array(powers)).prod(axis=2))

    powers: list[tuple[int, ...]] = []
    distinct = (len(np.unique(column.astype(np.float32))) for column in values.T)
    for power in sorted(product(*map(range, distinct)), key=sum):
        if np.linalg.matrix_rank(terms(values, [*powers, power])) > len(powers):
            powers.append(power)
    weights = np.linalg.solve(terms(values, powers), figures)
    return lambda wanted: terms(wanted, powers) @ weights
