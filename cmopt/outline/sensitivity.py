"""How the modes of a sharp part change when its free boundary moves.

A free edge is in uniaxial stress, so moving it outwards by V adds the energy ½ E t ε² V per unit length,
where ε is its stretch. Reactions and tangents are derivatives of the energy with respect to the active
displacements, so everything follows from the lengths of the boundary's edges.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.errors import SolverError
from cmopt.mechanics.body import Body
from cmopt.mechanics.model import Equilibrium, Model
from cmopt.mechanics.spectrum import eigenpairs
from cmopt.mechanics.stationary import follow, increment_for
from cmopt.parallel import Team, together
from cmopt.problem.setup import Setup

_INCREMENTS = 2
_TOLERANCE = 1e-4
_NO_EDGES = np.empty((0, 2), dtype=np.int64)
_NUDGE = 1e-4
"""The finite difference along the softest mode, as a share of the part's size."""


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The modes at one stationary point, and their rates per unit of area added at each boundary edge."""

    stiffnesses: Floats
    """The eigenvalues of the condensed tangent, ascending from the primary stiffness."""
    cosine_similarity: float
    buckled_modes: int
    stiffness_rates: Floats
    """Those × edges."""
    cosine_rates: Floats
    strains: Floats
    """Of the edges."""


def sensitivities(setup: Setup, team: Team, edges: Ints = _NO_EDGES) -> list[Sensitivity]:
    """Solve a body-fitted setup. Teams share the stationary points; every rank gets them all, in order."""
    # Neighbouring points go to one team, which passes them on one way out from a = 0.
    poses = setup.poses
    share = np.array_split(sorted(range(len(poses)), key=lambda place: poses[place].a), team.count)[
        team.index
    ]
    values, increment = {int(place): poses[place] for place in share}, increment_for(poses, _INCREMENTS)
    found = {}
    with together(team.world, in_step=team.comm), Model(Body.of(setup), team.comm, degree=2) as model:
        for place, state in follow(model, setup.motion, values, increment, _TOLERANCE):
            found[place] = _sensitivity(model, state, setup.motion.directions(*values[place]), edges)
    return team.collect(found)


def _sensitivity(model: Model, state: Equilibrium, desired: Floats, edges: Ints) -> Sensitivity:
    body, motions = model.body, desired.shape[1]
    values, modes = eigenpairs(state.tangent)
    stretch, rates = _stretches(model, state, modes, edges)
    coupling = rates * rates[:motions, None]
    for soft in range(motions) if len(edges) and state.position.any() else ():
        # Under load the prestress changes too. It matters for the softest modes, and not for the stiff ones.
        step = _NUDGE * body.mesh.extent
        nudged = model.settle(
            state.displacement + step * state.shapes @ modes[:, soft],
            state.position + step * modes[:, soft],
            _TOLERANCE / 100,
        )
        if nudged is None:
            raise SolverError("No equilibrium was found next to a stationary point: a member buckles there.")
        coupling[soft] += stretch * (_stretches(model, nudged, modes, edges)[1] - rates) / step

    modulus = body.youngs_modulus * body.thickness
    # δ is the cosine between one direction of the desired motions and one mix of the softest modes.
    directions, cosines, mixes = np.linalg.svd(desired.T @ modes[:, :motions])
    shares = desired @ directions[:, -1] @ modes[:, motions:]
    gaps = np.minimum(values[:motions, None] - values[motions:], -1e-9 * abs(values[-1]))
    cosine_rates = modulus * np.einsum("s,sj,sje->e", mixes[-1], shares / gaps, coupling[:, motions:])
    stiffness_rates = modulus * np.vstack([coupling[-1, motions - 1], rates[motions:] ** 2])
    return Sensitivity(
        values[motions - 1 :], float(cosines[-1]), state.buckled_modes, stiffness_rates, cosine_rates, stretch
    )


def _stretches(model: Model, state: Equilibrium, modes: Floats, edges: Ints) -> tuple[Floats, Floats]:
    """Each edge's strain, and its rate along each mode."""

    def across(field: Floats | None) -> Floats:
        nodal = model.comm.bcast(field)
        return np.asarray(nodal[edges[:, 1]] - nodal[edges[:, 0]])

    unloaded = across(model.body.mesh.nodes)
    loaded = unloaded + across(model.nodal(state))
    before, after = np.hypot(*unloaded.T), np.hypot(*loaded.T)
    along_modes = [np.sum(loaded * across(model.nodal(state, mode)), axis=1) for mode in modes.T]
    return after / before - 1, np.array(along_modes) / (before * after)
