"""What every requirement offers: its key, label, unit, limit and value, and its terms for an optimiser."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.job.response import Jacobians, Response
from cmopt.job.states import StatePlan
from cmopt.problem.materials import unit_of
from cmopt.problem.setup import Setup
from cmopt.wording import unit_suffix

FAR_MISS = 3.0
"""A part that uses this many times a limit is not the mechanism that the job needs, whatever its sizes."""
_ADVICE_ROOM = 1.05
"""A limit that is advised lies this far beyond the value found, so that its rounding does no harm."""


@dataclass(frozen=True)
class Target:
    """What an optimiser asks of one requirement."""

    aim: float
    """The share of the limit to stay within."""
    limit_weight: float
    """The weight on passing the aim, against 1 on the preference that an error vanishes."""
    tolerance_weight: float
    """The same for the tolerance of the path or of a force curve, whose aim lies far within its limit."""
    loosest: float
    """No tolerance counts as tighter than this share of the stroke or the force."""


@dataclass(frozen=True, eq=False)
class Residuals:
    """Terms whose squares an optimiser adds up, with their Jacobian (terms × design variables)."""

    value: Floats
    jacobian: Floats
    is_one_sided: bool
    """A one-sided term is a limit, and costs only where it is positive."""
    is_preference: bool = False
    """Whether it is the preference that an error vanishes, and no part of a limit."""


class Requirement(ABC):
    """One limit on a part's response. `is_designed` is False if the part is a user's own drawing."""

    name: str
    """As part.json spells it: the key that sets the limit, where there is one. If a job can have several of a
    kind, a colon and the subject follow, as in "tolerance:jaw.angle"."""
    section: str = "requirements"
    """The table of the job's file that holds that key."""
    label: str
    dimension: str = ""
    """One of "length", "angle", "force", "moment", "stiffness", "frequency" and "share", or else empty."""
    figure: ClassVar[str | None] = None
    """The key of its value where part.json compares the analyses, if it is compared there."""
    is_minimum: ClassVar[bool] = False
    """Whether the limit is one to reach, and not one to stay below."""
    is_per_state: ClassVar[bool] = True
    """Whether `values` gives one value for each state, and not values of the part as a whole."""
    holds_with_edge_errors: ClassVar[bool] = False
    """Whether it must also hold with every edge in and out by `wall_tolerance`."""
    is_tolerance: ClassVar[bool] = False
    """Whether it limits an error that can be made to vanish: of the path, of a direction or of the force."""
    limits_forces: ClassVar[bool] = False
    """Whether its figure follows from the forces in its `directions`, and not from their displacements."""
    stiffness_power: float = 0.0
    """For a figure of the solid model, whose scatter is only bounded: the most by which its logarithm
    changes with that of the thinnest member's bending stiffness."""
    needs_solid_model: bool = False
    """Whether only the analysis in three dimensions measures it."""
    is_geometric: ClassVar[bool] = False
    """Whether it is measured on the outline at rest, and so needs no analysis."""
    is_refined: bool = True
    """Whether its worst state is solved again on a finer mesh."""
    is_implied: ClassVar[bool] = False
    """Whether the job has it without asking. `--quick` leaves out such a one if it needs the solid model."""
    relaxation: str | None = None
    """How to ease a job whose best part misses this requirement by far. None if such a miss is only local."""

    def __init__(self, setup: Setup, is_designed: bool = True) -> None:
        assert setup.job is not None
        self.setup, self.spec, self.is_designed = setup, setup.job, is_designed

    @classmethod
    def all_of(cls, setup: Setup, is_designed: bool) -> Iterator[Requirement]:
        """The requirements of this kind that a job may have."""
        yield cls(setup, is_designed)

    @property
    def applies(self) -> bool:
        return True

    @property
    def key(self) -> str:
        """The key that sets the limit, as a message names it."""
        return f"{self.section}.{self.name}"

    @property
    @abstractmethod
    def limit(self) -> float | None:
        """None if the job sets no limit, and the figure is only reported."""

    @property
    def ceiling(self) -> float:
        """The value beyond which no analysis looks, since the requirement is then met with ease."""
        return math.inf

    @property
    def unit(self) -> str:
        return unit_of(self.dimension, self.setup.problem.units)

    @property
    def directions(self) -> list[int]:
        """The numbers in `Setup.directions` of those whose displacement or force it limits."""
        return []

    def counts_in(self, plan: StatePlan) -> Mask:
        """The states in which the limit holds."""
        return np.ones(len(plan), dtype=bool)

    def sizing_tolerance(self, plan: StatePlan, loosest: float) -> float:
        """The limit that an optimiser works with, for `Target.loosest`."""
        assert self.limit is not None
        return self.limit

    @abstractmethod
    def values(self, response: Response) -> Floats | float | None:
        """The figure that is limited. It is NaN where nothing is asked, and None if it was not measured."""

    def value(self, response: Response) -> float | None:
        """The worst of the `values`."""
        if (found := self.values(response)) is None:
            return None
        values = np.atleast_1d(found)
        values = values[~np.isnan(values)]
        return float(values.min(initial=self.ceiling) if self.is_minimum else values.max(initial=0.0))

    def worst_of_each(self, made: Response) -> Floats | None:
        """The worst value of each part, in the response of many made parts."""
        if (values := self.values(made)) is None:
            return None
        values = np.reshape(values, (len(made.force), -1))
        if self.is_minimum:
            return np.asarray(np.fmin.reduce(values, axis=1, initial=self.ceiling))
        return np.asarray(np.fmax.reduce(values, axis=1, initial=0.0))

    def worst_state(self, response: Response) -> int | None:
        """The number of the state with the worst value. None if no state has a finite one."""
        if (
            not self.is_per_state
            or (values := self.values(response)) is None
            or not np.isfinite(values).any()
        ):
            return None
        return int(np.nanargmin(values) if self.is_minimum else np.nanargmax(values))

    def usage(self, value: float) -> float:
        """The share of the limit that a value uses. The requirement is met up to 1."""
        if self.limit is None:
            return 0.0
        if self.is_minimum:
            return self.limit / value if value > 0 else math.inf
        return value / self.limit

    def remedy(self, found: float) -> str:
        """A sentence on the change that would let a part with this value pass."""
        wider = found / _ADVICE_ROOM if self.is_minimum else found * _ADVICE_ROOM
        return f"This part passes with {self.key} = {wider:.3g}{unit_suffix(self.unit)}."

    def residuals(self, response: Response, jacobians: Jacobians, target: Target) -> Iterator[Residuals]:
        """The terms that this requirement adds to an optimiser's cost. Some are met by construction."""
        yield from ()

    def _near_limit_residuals(self, jacobians: Jacobians, weight: float) -> Iterator[Residuals]:
        if self.name in jacobians.near_limits:
            excess, jacobian = jacobians.near_limits[self.name]
            yield Residuals(weight * excess, weight * jacobian, is_one_sided=True)


def tolerance_residuals(
    error: Floats, jacobian: Floats, tolerance: float, aim: float | None, weight: float
) -> Iterator[Residuals]:
    """For errors (states × directions): the preference that they vanish, and a limit on each state's norm."""
    error, jacobian = error / tolerance, jacobian / tolerance
    scale = 1 / np.sqrt(len(error))
    yield Residuals(
        scale * error.ravel(), scale * jacobian.reshape(error.size, -1), False, is_preference=True
    )
    if aim is None:
        return
    size = np.sqrt((error * error).sum(axis=1)) + 1e-12
    heading = error / size[:, None]
    along = (heading[:, None] @ jacobian)[:, 0]
    yield Residuals(weight * (size - aim), weight * along, is_one_sided=True)
    if error.shape[1] > 1 and (passed := size > aim).any():
        # A step across the error lengthens it too. These terms are zero, and give the model that curvature.
        across = (jacobian - heading[:, :, None] * along[:, None])[passed]
        across *= weight * np.sqrt(1 - aim / size[passed])[:, None, None]
        yield Residuals(np.zeros(across[..., 0].size), across.reshape(-1, jacobian.shape[2]), False)


def kind_of(name: str) -> str:
    """A requirement's name without its subject."""
    return name.partition(":")[0]
