"""Many made parts of one drawing, each as the changes of its figures from those of the drawn part."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.job.response import Response
from cmopt.job.states import StatePlan
from cmopt.job.variation import Variation
from cmopt.verification.increment import Increment
from cmopt.verification.made.first_order import Derivatives

_LEAST_SHARE = 0.05
"""Of the drawn modulus or width. A normal error of the largest allowed size could otherwise pass zero."""


@dataclass(frozen=True, eq=False)
class Draws:
    """The standard normal variables of N made parts."""

    edges: Floats
    """N × K: those of `FreeEdges.errors`. The first is the error that all edges share."""
    modulus: Floats
    member: Floats
    """The error in width of any one member, beyond the shared one."""
    buckling: Floats
    """The part of the buckling factor's scatter that neither the shared error nor the modulus explains."""

    @staticmethod
    def seeded(parts: int, variables: int) -> Draws:
        """Always the same, so that one drawing has one verdict. They come in pairs of opposite parts."""
        half = np.random.default_rng(0).standard_normal((variables + 3, parts // 2)).T
        draws = np.stack([half, -half], axis=1).reshape(parts, -1)
        return Draws(draws[:, 3:], *draws[:, :3].T)

    def with_edges_times(self, factor: float) -> Draws:
        return replace(self, edges=factor * self.edges, member=factor * self.member)

    def modulus_factors(self, variation: Variation) -> Floats:
        return np.asarray((1 + variation.modulus_deviation * self.modulus).clip(_LEAST_SHARE))


@dataclass(frozen=True, eq=False)
class Population:
    """N made parts, in the S states in which scatter is found. One without an equilibrium has NaN figures."""

    figures: Floats
    """N × S × sides × figures: the change of `Response.displacement`, and then of `Response.force`."""
    stress: Floats
    fatigue: Floats
    buckling: Floats
    """N each: the factors on the drawn part's figures."""
    widening: Floats
    """N: how much wider one member is, and how much narrower one gap."""
    stiffness: Floats
    """N: the factor on the thinnest member's bending stiffness. It bounds the changes of the figures
    that only three dimensions give: the frequencies, and the stiffness and buckling out of the plane."""

    @staticmethod
    def to_first_order(
        derivatives: Derivatives, errors: Floats, draws: Draws, variation: Variation, least_width: float
    ) -> Population:
        """`errors` is `FreeEdges.errors`. The buckling factor is taken to change as `stiffness` does."""
        modulus = draws.modulus_factors(variation)

        def changes(rows: Floats) -> Floats:
            flat = rows.reshape(-1, rows.shape[-1])
            found = draws.edges @ (flat[:, :-1] @ errors).T + np.outer(modulus - 1, flat[:, -1])
            return found.reshape(len(found), *rows.shape[:-1])

        at_spots = 1 + changes(derivatives.stress)
        stress, fatigue = (
            (at_spots * shares).max(axis=1) if shares.any() else np.ones(len(modulus))
            for shares in (derivatives.stress_shares, derivatives.fatigue_shares)
        )
        widening = variation.edge_deviation * (2 * draws.edges[:, 0] + np.sqrt(2) * draws.member)
        stiffness = modulus * (1 + widening / least_width).clip(_LEAST_SHARE) ** 3
        return Population(changes(derivatives.figures), stress, fatigue, stiffness, widening, stiffness)

    def __len__(self) -> int:
        return len(self.stress)

    def of_parts(self, parts: Ints | slice) -> Population:
        return Population(*(getattr(self, field.name)[parts] for field in fields(self)))

    def in_batches(self, size: int) -> Iterator[Population]:
        return (self.of_parts(slice(start, start + size)) for start in range(0, len(self), size))

    def response(self, drawn: Response, weights: Floats, side: int) -> Response:
        """That of all the parts together. `weights` are the `interpolation` to the states of `drawn`."""
        change = weights @ np.nan_to_num(self.figures[:, :, side])
        displacement, force = np.split(change, [drawn.displacement.shape[1]], axis=2)
        stiffness, widening = self.stiffness[:, None], self.widening[:, None]
        lateral, excursion = drawn.out_of_plane_buckling, drawn.excursion
        return replace(
            drawn,
            displacement=drawn.displacement + displacement,
            force=drawn.force + force,
            stress=drawn.stress * self.stress[:, None],
            fatigue=drawn.fatigue * self.fatigue,
            buckling=drawn.buckling * self.buckling[:, None],
            clearance=None if drawn.clearance is None else (drawn.clearance - widening).clip(0),
            excursion=None if excursion is None else (excursion + (excursion > 0) * widening / 2).clip(0),
            out_of_plane_buckling=None if lateral is None else lateral * self.stiffness,
            along_z=None if drawn.along_z is None else drawn.along_z / stiffness[..., None],
            stiffness=None if drawn.stiffness is None else drawn.stiffness * stiffness,
            frequencies=None if drawn.frequencies is None else drawn.frequencies * np.sqrt(stiffness),
        )


def interpolation(short: StatePlan, plan: StatePlan) -> Floats:
    """The matrix that carries changes from the states of a short plan to those of another."""
    return Increment(short, np.eye(len(short))).over(plan)
