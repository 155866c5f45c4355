"""What the optimiser minimises: the squares of the requirements' rows, and a taste for plain members."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.sizing.beams import BeamModel, Correction
from cmopt.sizing.behaviour import SHAPE, Behaviour
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.half_plan import halved
from cmopt.sizing.layout import BOWS, WIDTHS, BeamLayout
from cmopt.sizing.plan import plan_for
from cmopt.sizing.requirements import requirements_of
from cmopt.sizing.requirements.base import Requirement, Rows
from cmopt.sizing.tuning import TUNING, Detail


@dataclass(frozen=True, eq=False)
class Cost:
    """The cost at one value of the variables, with the linear model of each of its rows."""

    total: float
    value: Floats
    rate: Floats
    is_limit: Mask
    taste_rate: Floats
    """Half the gradient of the taste for plain members."""
    behaviours: tuple[Behaviour, ...]
    """For each of the judge's edges."""

    def change(self, step: Floats, curvature: Floats) -> float:
        """The model's forecast for a step, where `curvature` is half the taste's second derivative."""
        after = self.value + self.rate @ step
        taste = float(step @ (2 * self.taste_rate + curvature * step))
        return squares(after, self.is_limit) - squares(self.value, self.is_limit) + taste


def squares(value: Floats, is_limit: Mask) -> float:
    counted = value[~is_limit | (value > 0)]
    return float(counted @ counted)


class Objective:
    """A job's requirements, looked at in some detail."""

    def __init__(self, domain: DesignDomain, detail: Detail) -> None:
        self.domain, self.detail = domain, detail
        self.plan = halved(
            domain, plan_for(domain.setup, detail.positions, detail.loaded_positions, probes=True)
        )
        self.requirements = requirements_of(domain.setup)
        job = domain.job
        off = job.wall_tolerance if detail.is_whole else None
        self.edges = (0.0, -off, off) if off else (0.0,)
        """How far out the cut edges lie in each part that must meet the job."""
        self.at_rest = detail.is_whole and bool(job.out_of_plane_stiffness or job.frequency)
        steps = np.diff(np.eye(WIDTHS), axis=0)
        self.taste = np.zeros((BOWS + WIDTHS, BOWS + WIDTHS))
        """The quadratic form of one member's shape, less `plainest`."""
        self.taste[:BOWS, :BOWS] = TUNING.bow_cost * np.diag(np.arange(1, BOWS + 1) ** 2)
        self.taste[BOWS:, BOWS:] = TUNING.unevenness_cost * steps.T @ steps + TUNING.bulk_cost * np.eye(
            WIDTHS
        )
        self.plainest = np.concatenate([np.zeros(BOWS), np.full(WIDTHS, np.log(domain.min_width))])

    def asks_of(self, edge: float) -> list[Requirement]:
        return [it for it in self.requirements if it.allows_for_edges or not edge]

    def usage(self, behaviours: Sequence[Behaviour]) -> float:
        """The largest share that the beam model uses of any limit.

        Over 1 too if its shape is unsound.
        """
        found = [(it, it.estimate(each)) for each in behaviours for it in self.asks_of(each.edge)]
        along = [it.usage(value) for it, value in found if value is not None]
        rates = behaviours[0].rates
        crowding = rates.excess[rates.kind == SHAPE].max(initial=0.0) if rates else 0.0
        return float(max(*along, crowding / TUNING.most_crowding))


class LayoutCost:
    """The cost of one layout, as a function of its variables."""

    def __init__(
        self,
        objective: Objective,
        layout: BeamLayout,
        corrections: Sequence[Correction] = (),
        stay: float = 0.0,
    ) -> None:
        self._objective, self._members, self._stay = objective, len(layout.ends), stay
        self.analyses = 0
        self.models = [
            BeamModel(
                objective.domain,
                layout,
                objective.plan,
                objective.detail.hinges,
                fix,
                edge,
                objective.at_rest and not edge,
            )
            for edge, fix in zip_longest(objective.edges, corrections)
        ]
        self.variables = self.models[0].variables
        # The two halves of a symmetric frame are one choice, as those of a half model are.
        own = np.arange(self._members) >= len(objective.domain.core.ends)
        self._weights = own[:, None] * (0.5 if layout.twins[0] >= 0 else 1.0)
        self.curvature = stay + self.variables.by_variable(
            self._weights * np.abs(objective.taste).sum(axis=0), power=2
        )
        """A diagonal that bounds half the second derivative of the taste."""

    def __call__(self, x: Floats) -> Cost | None:
        objective = self._objective
        self.analyses += 1
        behaviours, rows = [], list[Rows]()
        for model in self.models:
            behaviour = model.analyse(x)
            if behaviour is None or behaviour.rates is None:
                return None
            behaviours.append(behaviour)
            for it in objective.asks_of(behaviour.edge):
                rows += it.rows(behaviour, behaviour.rates, objective.detail)
        value, rate = (
            np.concatenate([part.value for part in rows]),
            np.concatenate([part.rate for part in rows]),
        )
        is_limit = np.repeat([part.is_limit for part in rows], [len(part.value) for part in rows])
        shapes = self.models[0].shapes - objective.plainest
        pull = self._weights * (shapes @ objective.taste)
        total = squares(value, is_limit) + np.vdot(pull, shapes) + TUNING.member_cost * self._weights.sum()
        total += self._stay * x @ x
        if not np.isfinite(total + rate.sum()):
            return None
        return Cost(
            float(total),
            value,
            rate,
            is_limit,
            self.variables.by_variable(pull) + self._stay * x,
            tuple(behaviours),
        )
