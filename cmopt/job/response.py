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
    """S × q × P."""
    force: Floats
    """S × m × P."""
    near_limits: Mapping[str, tuple[Floats, Floats]]
    """By the name of a requirement that holds at many places, such as the safety factor: the shares by which
    the places near their aim pass it (n), and the derivatives of those shares (n × P)."""
    log_stiffness: Floats | None = None
    log_frequencies: Floats | None = None
    log_out_of_plane_buckling: Floats | None = None
    """The derivatives of the logarithms of the response's figures of these names, in a row for each value."""


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """The figures of S states with q active directions and m actuators.

    A figure that was not measured is None, and one in a state that was not solved is NaN.
    """

    plan: StatePlan
    displacement: Floats
    """S × q: of the active directions."""
    force: Floats
    """S × m: each actuator's, positive where it pushes towards higher a or b."""
    stress: Floats
    """S: the peak von Mises stress."""
    buckling: Floats
    """S: the factor on all stresses at which the part buckles in its plane. Infinite if that is far off."""
    fatigue: float = 0.0
    """The largest share of the way to Goodman's line, in a cycle through all states. 0 without `cycles`."""
    edge: float = 0.0
    """How far every cut edge lies outside its drawn place."""
    drift: Floats | float = 0.0
    """S: how far the points on a half model's line of symmetry leave it. Only an unsymmetric part drifts."""
    clearance: Floats | None = None
    """S: the least distance of a moving edge from any other edge or obstacle. 0 where they touch."""
    excursion: Floats | None = None
    """S: how far the part has moved out of the design space or into a void region."""
    min_width: float | None = None
    min_gap: float | None = None
    out_of_plane_buckling: float | None = None
    stiffness: Floats | None = None
    """Of each point along z, at rest."""
    frequencies: Floats | None = None
    """The lowest natural frequencies at rest, in Hz."""
    jacobians: Jacobians | None = None

    @property
    def reached(self) -> Mask:
        """The states that were solved."""
        return np.asarray(~np.isnan(self.force[:, 0]))
