"""Shape sensitivities: how a part's stiffnesses and softest modes change when its free boundary moves.

A free edge is in uniaxial stress, so moving it outwards by V adds the energy ½ E t ε² V per unit length,
where ε is its strain and t the thickness. Reactions and tangents are derivatives of the energy with respect
to the active displacements, so every sensitivity follows from the lengths of the boundary's edges.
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
"""Load increments to the furthest stationary point. Few are needed, as one that fails is subdivided."""
_TOLERANCE = 1e-4
"""The relative size of Newton's last step. The error that is left is about its square."""
_DIFFERENCE_STEP = 1e-4
"""The step of the finite difference along a soft mode, as a share of the part's size."""
_DIFFERENCE_TOLERANCE = _TOLERANCE / 100
"""The solve after that step is tighter, because its error is divided by the step."""
_LEAST_GAP = 1e-9
"""Eigenvalues count as at least this share of the largest apart, so that equal ones give finite gradients."""
_NO_EDGES = np.empty((0, 2), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The figures at one stationary point, and their gradients per unit of area added at boundary edges."""

    stiffnesses: Floats
    """The eigenvalues of the condensed tangent stiffness, ascending from the primary stiffness."""
    cosine_similarity: float
    """δ, the cosine of the angle between the desired motion and the softest mode."""
    buckled_modes: int
    stiffness_gradients: Floats
    """Stiffnesses × edges."""
    cosine_gradients: Floats
    """One for each edge."""
    strains: Floats
    """The engineering strain along each edge."""


def sensitivities(setup: Setup, team: Team, edges: Ints = _NO_EDGES) -> list[Sensitivity]:
    """Solve a body-fitted setup at each stationary point, with gradients for `edges` (node pairs).

    Collective: the teams of ranks share the points, and every rank gets all results, in the problem's order.
    """
    # Neighbouring points go to the same team, so that one load path from rest passes through them all.
    poses = setup.poses
    order = sorted(range(len(poses)), key=lambda number: poses[number].a)
    own_poses = {int(number): poses[number] for number in np.array_split(order, team.count)[team.index]}
    increment = increment_for(poses, _INCREMENTS)
    found = {}
    with together(team.world, in_step=team.comm), Model(Body.of(setup), team.comm, degree=2) as model:
        for number, state in follow(model, setup.motion, own_poses, increment, _TOLERANCE):
            found[number] = _sensitivity(model, state, setup.motion.directions(*poses[number]), edges)
    return team.collect(found)


def _sensitivity(model: Model, state: Equilibrium, desired: Floats, edges: Ints) -> Sensitivity:
    """The sensitivities of one state. `desired` has a column with the direction of each desired motion."""
    body, motions = model.body, desired.shape[1]
    eigenvalues, modes = eigenpairs(state.tangent)
    strains, modal_strains = _edge_strains(model, state, modes, edges)
    # E t times this is the gradient of the stiffness that couples a soft mode to any mode, at each edge.
    coupling = modal_strains * modal_strains[:motions, None]
    for soft in range(motions) if len(edges) and state.position.any() else ():
        # Under load the added material is prestressed. That matters for the soft modes only.
        step = _DIFFERENCE_STEP * body.mesh.extent
        perturbed = model.settle(
            state.displacement + step * state.shapes @ modes[:, soft],
            state.position + step * modes[:, soft],
            _DIFFERENCE_TOLERANCE,
        )
        if perturbed is None:
            raise SolverError("No equilibrium was found next to a stationary point: a member buckles there.")
        coupling[soft] += strains * (_edge_strains(model, perturbed, modes, edges)[1] - modal_strains) / step

    modulus = body.youngs_modulus * body.thickness
    # δ is the cosine of the largest principal angle between the desired motions and the soft modes. It
    # changes as the soft modes turn towards the stiff ones, by their coupling over the gap in eigenvalue.
    directions, cosines, combinations = np.linalg.svd(desired.T @ modes[:, :motions])
    projections = desired @ directions[:, -1] @ modes[:, motions:]
    gaps = np.minimum(eigenvalues[:motions, None] - eigenvalues[motions:], -_LEAST_GAP * abs(eigenvalues[-1]))
    turning = np.einsum("s,sj,sje->e", combinations[-1], projections / gaps, coupling[:, motions:])
    return Sensitivity(
        stiffnesses=eigenvalues[motions - 1 :],
        cosine_similarity=float(cosines[-1]),
        buckled_modes=state.buckled_modes,
        stiffness_gradients=modulus * np.vstack([coupling[-1, motions - 1], modal_strains[motions:] ** 2]),
        cosine_gradients=modulus * turning,
        strains=strains,
    )


def _edge_strains(model: Model, state: Equilibrium, modes: Floats, edges: Ints) -> tuple[Floats, Floats]:
    """The strain of each edge, and its derivative along each column of `modes` (modes × edges)."""

    def along_edges(field: Floats | None) -> Floats:
        nodal = model.comm.bcast(field)
        return np.asarray(nodal[edges[:, 1]] - nodal[edges[:, 0]])

    unloaded = along_edges(model.body.mesh.nodes)
    loaded = unloaded + along_edges(model.nodal(state))
    before, after = np.hypot(*unloaded.T), np.hypot(*loaded.T)
    along_modes = [np.sum(loaded * along_edges(model.nodal(state, mode)), axis=1) for mode in modes.T]
    return after / before - 1, np.array(along_modes) / (before * after)
