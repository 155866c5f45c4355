"""How a part responds in the states of a plan. The beam and finite element models both give this record."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.job.states import StatePlan


@dataclass(frozen=True, eq=False, repr=False)
class Jacobians:
    """The derivatives of a response by P design variables."""

    displacement: Floats
    """S × Q × P."""
    force: Floats
    """S × C × P."""
    near_limits: Mapping[str, tuple[Floats, Floats]]
    """By the name of a requirement that holds at many places, such as the safety factor: the shares by which
    the places near their aim pass it (n), and the derivatives of those shares (n × P)."""
    log_stiffness: Floats | None = None
    log_frequencies: Floats | None = None
    """The derivatives of the logarithms of the response's figures of these names, in a row for each value."""
    along_z: Floats | None = None
    """S × points × P."""


@dataclass(frozen=True, eq=False, repr=False)
class Scatter:
    """The standard deviations of made parts, and their derivatives. They are 0 where they were not found."""

    displacement: Floats
    force: Floats
    displacement_jacobian: Floats
    force_jacobian: Floats


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """The figures of S states with Q directions and C constraints.

    A figure that was not measured is None, and one in a state that was not solved is NaN. The response
    of N made parts has a further first axis on each figure that differs between them.
    """

    plan: StatePlan
    displacement: Floats
    """S × Q: of `Setup.directions`, which begin with the active ones. Angles are in degrees."""
    force: Floats
    """S × C: the force or moment of each of `Job.constraints` on the part, times its `sign`. It is 0 where
    a constraint is not engaged. The actuators come first, positive where they push towards higher a or b."""
    stress: Floats
    """S: the peak von Mises stress."""
    buckling: Floats
    """S: the factor on all stresses at which the part buckles in its plane. Infinite if that is far off."""
    fatigue: Floats | float = 0.0
    """The largest share of the way to Goodman's line, in a cycle through all states. 0 without `cycles`."""
    edge: float = 0.0
    """How far every cut edge lies outside its drawn place."""
    clearance: Floats | None = None
    """S: the least distance of a moving edge from any other edge or obstacle. 0 where they touch."""
    excursion: Floats | None = None
    """S: how far the part has moved out of the design space or into a void region."""
    min_width: float | None = None
    min_gap: float | None = None
    out_of_plane_buckling: Floats | float | None = None
    along_z: Floats | None = None
    """S × points: how far each of `JobSpec.all_places` moves out of the plane."""
    stiffness: Floats | None = None
    """Of each point that has material, along z and at rest."""
    frequencies: Floats | None = None
    """The lowest natural frequencies at rest, in Hz."""
    pass_rate: float | None = None
    jacobians: Jacobians | None = None
    scatter: Scatter | None = None
    other_half: Response | None = None
    """From the beam model of a half model whose loads are not symmetric: the response of the other half."""

    @property
    def halves(self) -> tuple[Response, ...]:
        """This response, and that of the other half if it differs."""
        return (self, self.other_half) if self.other_half else (self,)

    @property
    def drive_force(self) -> Floats:
        """S × motions: the actuators' columns of `force`."""
        return self.force[..., : self.plan.values.shape[1]]

    @property
    def reached(self) -> Mask:
        """The states that were solved."""
        return np.asarray(~np.isnan(self.force[:, 0]))
