"""The difference between two models of a piece: measured in a few states, and interpolated to any others."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.interpolate import CubicSpline

from cmopt.arrays import Floats, Ints
from cmopt.job.job import Job
from cmopt.job.requirements.motion import path_directions
from cmopt.job.response import Response
from cmopt.job.states import UNLOADED, StatePlan
from cmopt.problem.point import Z


@dataclass(frozen=True, eq=False)
class Increment:
    """What an effect that a model leaves out adds to that model's response."""

    plan: StatePlan
    change: Floats
    """In each state of the plan: of `Response.displacement`, and then of `Response.force`."""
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

        In the nominal case it is a smooth curve. Another case adds little to that, and its share is taken as
        linear over the poses at which that case applies.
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
        """The most that the change alone uses of a tolerance: of the path, of a direction or of the force."""
        setup, spec = job.setup, job.spec
        displacement, force = np.split(self.change[self.plan.on_path], [len(setup.directions)], axis=1)
        shares = [np.linalg.norm(displacement[:, path_directions(setup)], axis=1) / spec.path_tolerance]
        shares += [force[:, 0] / spec.force.tolerance] if spec.force else []
        for (point, axis), tolerance in spec.tolerances.items():
            shares += [] if axis == Z else [displacement[:, setup.direction(point, axis)] / tolerance]
        return float(np.abs(shares).max())

    def _with_images(self) -> tuple[Floats, Ints, Floats]:
        """The poses, cases and changes, with those of the mirrored states that the plan leaves out."""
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

    scale = np.where(values.any(axis=0), abs(values).max(axis=0), 1.0)

    def terms(poses: Floats, powers: list[tuple[int, ...]]) -> Floats:
        return np.asarray(((poses / scale)[:, None] ** np.array(powers)).prod(axis=2))

    powers: list[tuple[int, ...]] = []
    distinct = (len(np.unique(column.astype(np.float32))) for column in values.T)
    for power in sorted(product(*map(range, distinct)), key=sum):
        if np.linalg.matrix_rank(terms(values, [*powers, power])) > len(powers):
            powers.append(power)
    weights = np.linalg.solve(terms(values, powers), figures)
    return lambda wanted: terms(wanted, powers) @ weights
