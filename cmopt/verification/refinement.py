"""Solves each requirement's worst state again on cells of half the size, to show that its figure holds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cmopt.errors import SolverError
from cmopt.geometry.biquadratic import interpolated
from cmopt.job.job import Job
from cmopt.job.response import Response
from cmopt.parallel import deal_out
from cmopt.stack import MPI
from cmopt.verification.analysis import Analysis, SolvedState, fatigue_of, plane_responses, result_or_reason
from cmopt.verification.load_paths import FINE_TOLERANCE
from cmopt.verification.plane_stress import signed_stress

_NEAR_BUCKLING = 1.5
"""A buckling factor below this is near enough to its limit to be found again on the finer mesh."""
_SHARES = 2
"""The tasks of one analysis. A task's states share a model and so affect each other's last digits, which is
why this does not depend on the number of ranks."""


def refined(job: Job, analyses: Sequence[Analysis], comm: MPI.Comm) -> list[Analysis]:
    """Each analysis with its `refined` responses, or with the failure that prevented them. Collective."""
    work = [
        (analysis, share)
        for analysis in analyses
        if not analysis.failure
        for worst in [_worst_states(job, analysis)]
        for share in (worst[start::_SHARES] for start in range(_SHARES))
        if share
    ]
    tasks = [partial(result_or_reason, partial(_on_finer_mesh, job, *pair)) for pair in work]
    found = deal_out(
        comm, tasks, [len(it.meshed.nodes) * (1 + len(share)) for it, share in work if it.meshed]
    )
    return [
        _merged(
            job, analysis, [its for (owner, _), its in zip(work, found, strict=True) if owner is analysis]
        )
        for analysis in analyses
    ]


def _worst_states(job: Job, analysis: Analysis) -> list[int]:
    asked = [it for it in job.requirements if it.holds_with_edge_errors or not analysis.condition.edge]
    worst = {it.worst_state(response) for it in asked if it.is_refined for response in analysis.responses}
    return sorted(it for it in worst if it is not None and analysis.states[it].state.loading.strains)


def _on_finer_mesh(job: Job, analysis: Analysis, numbers: list[int]) -> dict[int, SolvedState]:
    assert analysis.meshed is not None
    fine, states = analysis.meshed.refined(), {}
    with fine.model(job) as model:
        for number in numbers:
            coarse = analysis.states[number]
            guess = interpolated(coarse.state.displacement, analysis.meshed.curved, fine.curved)
            state = model.settle(guess, coarse.state.loading, FINE_TOLERANCE, coarse.state.force)
            if state is None:
                raise SolverError(f"no equilibrium was found at {analysis.plan.pose(number):.3g}")
            stress, buckling = signed_stress(model, fine, state), coarse.buckling
            if buckling < _NEAR_BUCKLING:
                buckling = min(model.buckling_factor(state, 2 * _NEAR_BUCKLING), 2 * _NEAR_BUCKLING)
            states[number] = replace(coarse, state=state, signed_stress=stress, buckling=buckling)
    return states


def _merged(job: Job, analysis: Analysis, shares: list[dict[int, SolvedState] | str]) -> Analysis:
    if analysis.failure:
        return analysis
    states: dict[int, SolvedState] = {}
    for share in shares:
        if isinstance(share, str):
            return replace(analysis, failure=f"on a finer mesh, {share}")
        states |= share
    fine = plane_responses(job, analysis.condition, analysis.meshed, analysis.plan, states)
    sides = zip(analysis.responses, analysis.plane, fine, strict=True)
    fatigue = fatigue_of(job, np.array([analysis.states[number].signed_stress for number in states]))
    fatigue_rise = float(fine[0].fatigue) / fatigue if fatigue else 0.0
    return replace(analysis, refined=tuple(_with_change(*side, fatigue_rise) for side in sides))


def _with_change(response: Response, coarse: Response, fine: Response, fatigue_rise: float) -> Response:
    """The response with the change from the `coarse` to the `fine` plane figures, where that is known.

    The fatigue rises at least as the peak stress does. Its worst place may be another, in tension, where the
    finer mesh raises it by `fatigue_rise`.
    """
    rise = np.divide(fine.stress, coarse.stress, out=np.ones(len(fine.stress)), where=fine.stress > 0)
    stress = response.stress * rise
    changed: dict[str, Any] = {
        name: getattr(response, name) + np.nan_to_num(getattr(fine, name) - getattr(coarse, name))
        for name in ("displacement", "force")
    }
    return replace(
        response,
        **changed,
        stress=stress,
        buckling=np.where(fine.reached, fine.buckling, response.buckling),
        fatigue=response.fatigue * max(fatigue_rise, float(rise[np.argmax(coarse.stress)])),
    )
