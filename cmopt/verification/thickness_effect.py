"""What three dimensions add to plane stress.

A leaf that is cut from a thick sheet bends like a plate, so it is stiffer and more highly stressed.
The solid model and the plane stress model are solved on one coarse mesh, whose own error then cancels from
their difference. That difference is added to the figures of the finer plane stress analyses.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.spatial import KDTree

from cmopt.arrays import Floats, Ints
from cmopt.job.job import Job
from cmopt.job.states import UNLOADED
from cmopt.parallel import deal_out
from cmopt.stack import MPI
from cmopt.verification.analysis import Analysis
from cmopt.verification.increment import Increment
from cmopt.verification.solid_piece import TWO_LAYERS, SolidPiece, cost_of

_HIGH_STRESS = 0.7
"""Of the peak stress. The thickness does not raise a lower stress past the peak."""
_NEIGHBOURS = 24
"""The nodes of the coarse mesh that count as one hot spot: those of about four cells."""


@dataclass(frozen=True, eq=False)
class StateDifference:
    """The solid model less the plane stress model, in one state."""

    change: Floats
    """For each side: of `Response.displacement`, and then of `Response.force`."""
    other_law: Floats
    """The same for Saint Venant and Kirchhoff's law less the neo-Hookean one, in the plane.
    It is that of the nominal case at the same pose."""
    stresses: Floats
    """2 × N: each node's stress in the solid, and in the plane."""


type Differences = dict[tuple[float, ...], StateDifference]
"""By the case and the parameters of the state, so that they serve any plan on the same mesh."""


@dataclass(frozen=True, eq=False)
class ThicknessEffect:
    """The tuples have an increment for each side of the piece."""

    increments: tuple[Increment, ...]
    other_law: tuple[Increment, ...]
    """What another elastic law would add. It is reported, and no verdict rests on it."""
    differences: Differences


def thickness_effect(
    job: Job, solid: SolidPiece, plane: Analysis, comm: MPI.Comm, known: Differences | None = None
) -> ThicknessEffect:
    """Collective. `plane` is the fine analysis, whose hot spots decide the factor on the stress.

    The states that are `known` are not solved again. Raises `SolverError` if one cannot be solved.
    """
    found = dict(known or {})
    groups = [states for states in solid.states_by_pose() if any(_key(solid, n) not in found for n in states)]
    tasks = [partial(_differences, job, solid, states) for states in groups]
    for differences in deal_out(comm, tasks, [cost_of(states) for states in groups]):
        found |= differences
    some = next(iter(found.values()))
    unstrained = StateDifference(0 * some.change, 0 * some.other_law, 0 * some.stresses)
    ordered = [found.get(_key(solid, number), unstrained) for number in range(len(solid.plan))]
    stress = _stress_factor(solid, np.array([it.stresses for it in ordered]).max(axis=0), plane)

    def increments(changes: list[Floats], factor: float) -> tuple[Increment, ...]:
        return tuple(Increment(solid.plan, side, factor) for side in np.stack(changes, axis=1))

    by_thickness, by_law = [it.change for it in ordered], [it.other_law for it in ordered]
    return ThicknessEffect(increments(by_thickness, stress), increments(by_law, 1.0), found)


def _key(solid: SolidPiece, state: int) -> tuple[float, ...]:
    shares = solid.plan.values[state] / np.ptp(solid.plan.values, axis=0)
    return (int(solid.plan.case[state]), *shares.round(9).tolist())


def _differences(job: Job, solid: SolidPiece, states: Ints) -> Differences:
    """Serial. The states have one pose, and any nominal one comes first."""
    meshed, found = solid.meshed, {}
    other_law = np.zeros((len(meshed.unfolding.sides), len(job.setup.directions) + len(job.constraints)))
    with solid.model(job, TWO_LAYERS) as model, meshed.model(job, solid.thickness) as plane_model:
        for number, state in solid.solve(job, model, states):
            plane = solid.plane_states[number]
            if solid.plan.case[number] == UNLOADED:
                other_law = meshed.unfolding.figures(*plane_model.by_other_law(plane))
            found[_key(solid, number)] = StateDifference(
                meshed.unfolding.figures(state.position - plane.position, state.force - plane.force),
                other_law,
                np.abs([model.stress(state), plane_model.stress(plane)]) * meshed.counted,
            )
    return found


def _stress_factor(solid: SolidPiece, stresses: Floats, plane: Analysis) -> float:
    """The factor on the fine analysis's peak stress, which is never below 1.

    The coarse mesh may have its own peak elsewhere, so its two models are compared hot spot by hot spot.
    """
    assert plane.meshed is not None
    peaks = plane.peak_stresses
    if not peaks.any():
        return 1.0
    hot = np.flatnonzero(peaks > _HIGH_STRESS * peaks.max())
    measured = np.flatnonzero(stresses[1])
    count = min(_NEIGHBOURS, len(measured))
    near = measured[KDTree(solid.meshed.nodes[measured]).query(plane.meshed.nodes[hot], k=count)[1]]
    in_solid, in_plane = stresses[:, near].max(axis=2)
    return float((peaks[hot] * in_solid / in_plane).max(initial=peaks.max()) / peaks.max())
