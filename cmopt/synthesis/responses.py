"""What is measured of a design: named responses, each with its gradient by the densities."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, fields

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.mechanics.model import Equilibrium, Model
from cmopt.mechanics.spectrum import accuracy, eigenpairs, principal_directions
from cmopt.synthesis.modes import parasitic_modes, tilt_and_partners


@dataclass(frozen=True, eq=False)
class Response:
    value: Floats
    gradient: Floats
    """It has the axes of `value`, and a last one over this rank's cells."""

    def __getitem__(self, index: int | slice | tuple[int | slice, ...]) -> Response:
        return Response(self.value[index], self.gradient[index])

    def __mul__(self, factor: Floats | float) -> Response:
        return Response(self.value * factor, self.gradient * np.asarray(factor)[..., None])


@dataclass(frozen=True, eq=False)
class Responses:
    """The first axis of each runs over the stationary points. There are m motions.

    A stiffness is homogeneous in the densities, so its gradient times them is its value. As in the paper,
    that gradient holds the equilibrium where it is. The exact one finds no better design.
    """

    desired: Response
    """Points × m: φᵀKφ, the softest direction of the desired motions first."""
    parasitic: Response
    """Points × modes: ψⱼᵀKψⱼ. The first stands for λ_(m+1)."""
    primary: Response
    """Points × 1: λ₁, or points × 0 if the probe does not ask for it."""
    tilt: Response
    """Likewise: √(1 − δ²), the sine of the angle between the desired and the softest motions."""
    selectivity: Floats
    """λ_(m+1)/λ_m, or 0 where the mechanism snaps through. This and δ are as a user sees them."""
    cosine_similarity: Floats
    stable: Mask

    def with_gradients(self, change: Callable[[Floats], Floats]) -> Responses:
        named = {field.name: getattr(self, field.name) for field in fields(self)}
        for name, response in named.items():
            if isinstance(response, Response):
                named[name] = Response(response.value, change(response.gradient))
        return Responses(**named)


@dataclass(frozen=True, eq=False)
class Probe:
    """What to measure, and how closely. The defaults are the paper's."""

    tolerance: float
    """Of each Newton solve."""
    perpendicular: bool = False
    """See `parasitic_modes`."""
    eigenmodes: bool = False
    """Whether `primary` and `tilt` are wanted."""
    shifted_tilt: bool = False
    """Whether the tilt's gradient includes the shift of the equilibrium, at one more solve."""
    scales: Floats | None = None
    """Factors on the active displacements. All responses but `desired` then see the scaled ones."""
    counts_buckled: bool = False
    """Whether `stable` also looks at the modes with the points held, at one more factorisation."""


def measure(model: Model, state: Equilibrium, directions: Floats, modes: int, probe: Probe) -> Responses:
    """At the model's last state, so with no axis for the points, and over the model's own cells."""
    tangent, motions = state.tangent, directions.shape[1]

    def stiffnesses(vectors: Floats) -> Response:
        rows = [model.cell_stiffness(state, vector) for vector in vectors.T]
        values = np.einsum("im,ij,jm->m", vectors, tangent, vectors)
        return Response(values, np.reshape(rows, (len(rows), len(model.cells))))

    def coupling(mode: Floats, partner: Floats) -> Floats:
        frozen = model.cell_stiffness(state, mode, partner)
        is_shifted = probe.shifted_tilt and state.position.any()
        return frozen + model.cell_shift(state, mode, partner) if is_shifted else frozen

    values, vectors = eigenpairs(tangent)
    selectivity = values[motions] / values[motions - 1] if values[0] > 0 else 0.0
    cosine = accuracy(vectors, directions)
    stable = values[0] > 0 and not (probe.counts_buckled and model.buckled_modes())
    desired = principal_directions(tangent, directions)
    softness = stiffnesses(desired)

    # The scaled displacements times `back` are the real ones.
    back, scaled = np.eye(len(tangent)), tangent
    if probe.scales is not None:
        back = np.diag(np.linalg.norm(probe.scales[:, None] * desired, axis=0).mean() / probe.scales)
        scaled, desired = back @ tangent @ back, np.linalg.qr(probe.scales[:, None] * desired)[0]
        values, vectors = eigenpairs(scaled)
    others = parasitic_modes(scaled, desired, probe.perpendicular)[:, :modes]
    primary = tilt = stiffnesses(vectors[:, : int(probe.eigenmodes)] * back.diagonal()[:, None])
    if probe.eigenmodes:
        sine, partners = tilt_and_partners(values, vectors, desired)
        pairs = zip((back @ vectors[:, :motions]).T, (back @ partners).T, strict=True)
        tilt = Response(np.array([sine]), np.sum([coupling(*pair) for pair in pairs], axis=0)[None])
    parasitic = stiffnesses(back @ others)
    figures = np.asarray(selectivity), np.asarray(cosine), np.asarray(stable)
    return Responses(softness, parasitic, primary, tilt, *figures)
