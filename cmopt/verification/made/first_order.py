"""The derivatives of a whole piece's figures by the errors of its edges and of its modulus.

Each figure costs one solve with the factorisation of its state, by the adjoint method. The derivatives are
exact for the mesh, which moves with the edges.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.job.job import Job
from cmopt.mechanics.driven import DrivenModel
from cmopt.parallel import deal_out
from cmopt.stack import MPI
from cmopt.verification.analysis import Analysis, fatigue_by_node
from cmopt.verification.load_paths import twin_states
from cmopt.verification.made.edges import FreeEdges

_HOT = 0.8
"""Of the peak stress, or of the worst share of Goodman's line. Lower places hardly ever become the worst."""
_SPOT_SPACING = 0.2
"""In correlation lengths: hot spots that lie closer along an edge rise and fall together."""
_MOST_SPOTS = 80
"""It bounds the solves in one state. The spots with the highest stress are kept."""
_TASKS = 2
"""The states are divided among so many. It is fixed, so that no figure depends on the number of MPI ranks."""


@dataclass(frozen=True, eq=False)
class Derivatives:
    """Along the last axis of each: by the errors of the n edge nodes, and then by the relative modulus."""

    figures: Floats
    """States × sides × figures × (n + 1): of `Response.displacement`, and then of `Response.force`. The
    sides are the stated half of a symmetric part and its mirror images."""
    stress: Floats
    """Hot spots × (n + 1): of the logarithm of the stress at each, in its worst state."""
    stress_shares: Floats
    fatigue_shares: Floats
    """For each hot spot: its stress over the peak, and its share of Goodman's line over the worst."""


def derivatives_of(job: Job, whole: Analysis, edges: FreeEdges, comm: MPI.Comm) -> Derivatives:
    """In all states of an analysis of the whole piece. Collective. Raises `SolverError`."""
    signed = np.array([whole.states[number].signed_stress[edges.nodes] for number in range(len(whole.plan))])
    shares = [np.abs(signed).max(axis=0), fatigue_by_node(job, signed)]
    stress, fatigue = (it / (it.max() or 1.0) for it in shares)
    spots = _hot_spots(whole, edges, np.maximum(stress, fatigue), edges.variation.correlation_length)
    twins = twin_states(whole.plan)  # for each state, the first that has the same loading
    worst = twins[np.abs(signed[:, spots]).argmax(axis=0)]

    def differentiate(states: Ints) -> dict[int, tuple[Floats, Floats]]:
        assert whole.meshed is not None
        with whole.meshed.model(job) as model:
            return {n: _in_state(job, model, whole, edges, n, spots[worst == n]) for n in states.tolist()}

    found: dict[int, tuple[Floats, Floats]] = {}
    for of_task in deal_out(
        comm, [partial(differentiate, np.unique(twins)[n::_TASKS]) for n in range(_TASKS)]
    ):
        found |= of_task
    by_spot = np.zeros((len(spots), len(edges.nodes) + 1))
    for number, (_, own) in found.items():
        by_spot[worst == number] = own
    return Derivatives(
        np.array([found[n][0] for n in twins.tolist()]), by_spot, stress[spots], fatigue[spots]
    )


def _hot_spots(whole: Analysis, edges: FreeEdges, shares: Floats, correlation_length: float) -> Ints:
    """The edge nodes that are worst in their neighbourhood, on their own face of a member."""
    assert whole.meshed is not None
    places, chosen = whole.meshed.nodes, list[int]()
    headings = np.diff(places[edges.neighbours], axis=1)[:, 0]
    for node in np.argsort(-shares, kind="stable")[: int((shares > _HOT).sum())].tolist():
        apart = np.hypot(*(places[edges.nodes[chosen]] - places[edges.nodes[node]]).T)
        if not ((apart < _SPOT_SPACING * correlation_length) & (headings[chosen] @ headings[node] > 0)).any():
            chosen.append(node)
    return np.array(chosen[:_MOST_SPOTS], dtype=np.int64)


def _in_state(
    job: Job, model: DrivenModel, whole: Analysis, edges: FreeEdges, number: int, spots: Ints
) -> tuple[Floats, Floats]:
    """The derivatives of one state's figures, and of the stress at these hot spots.

    The stress on a free edge is the modulus times the edge's own strain. In the middle of a cell's side, that
    is exactly the strain of the chord between the side's ends.
    """
    meshed, solved = whole.meshed, whole.states[number]
    assert meshed is not None
    ends, columns = edges.neighbours[spots], np.arange(len(spots))
    drawn, displaced = (
        np.diff(it[ends], axis=1)[:, 0] for it in (meshed.nodes, meshed.nodes + solved.state.displacement)
    )
    length, stretched = (np.linalg.norm(it, axis=1, keepdims=True) for it in (drawn, displaced))
    scale = job.setup.problem.material.youngs_modulus / solved.stress[edges.nodes[spots], None]
    scale *= np.sign(stretched - length) / length
    by_displacement, by_place = np.zeros((2, *meshed.nodes.shape, len(spots)))
    for end, sign in enumerate((-scale, scale)):
        by_displacement[ends[:, end], :, columns] = sign * displaced / stretched
        by_place[ends[:, end], :, columns] = sign * (displaced / stretched - stretched * drawn / length**2)

    by_motion, by_modulus = model.shape_derivatives(solved.state, by_displacement)
    count = len(solved.state.position) + len(solved.state.force)
    by_motion[..., count:] += by_place
    by_modulus[count:] += 1.0
    rows = np.vstack([edges.by_errors(by_motion), by_modulus]).T
    units = np.eye(count)
    of_sides = [meshed.unfolding.figures(*np.split(it, [len(solved.state.position)])) for it in units]
    return np.einsum("msf,mn->sfn", of_sides, rows[:count]), rows[count:]
