"""Measures what a plane solid leaves out: the part's depth, and the give of its mount."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from cmopt.errors import SolverError
from cmopt.geometry.mesh import QuadMesh
from cmopt.mechanics.driven import DrivenState
from cmopt.mount import Mounting, bolted, mounting_of, swept
from cmopt.parallel import deal_out
from cmopt.part.job import depth
from cmopt.part.job.allowance import Allowance
from cmopt.part.job.shift import Shift
from cmopt.part.job.slab import Slab
from cmopt.part.job.solid import Solid
from cmopt.part.job.walk import FirstLook, observe
from cmopt.sizing.half_plan import halved
from cmopt.sizing.objective import Objective
from cmopt.sizing.plan import plan_for
from cmopt.stack import MPI

_POSITIONS, _LARGE_SHIFT = (3, 5), 0.5
"""Without a load, as `plan_for` counts them. Three give the curve of what the depth adds to about 6 %, which
is too rough once that is known to be this share of a tolerance."""
_STOUTNESS = (1.0, 2.0, 4.0)
_MOST_GIVE = 0.4
"""Of a tolerance: what the mount may use of it before it is made stouter."""
_WORTH_IT = 0.75
"""Of the give. A stouter mount that leaves more is not taken: the rest is the feet sinking into it."""


@dataclass(frozen=True, eq=False)
class Survey:
    mounting: Mounting
    allowance: Allowance
    slab: Slab | None = None
    vibration: depth.Vibration | None = None
    """Only if the job asks for a stiffness or a frequency."""
    failure: str | None = None
    """Why something could not be measured."""


def survey_of(
    objective: Objective, look: FirstLook, earlier: Allowance, comm: MPI.Comm, in_depth: bool
) -> Survey:
    """Collective. `look` is at the judge's plan, and `earlier` is what is known of a part like this."""
    solid = Solid.of(objective.site, look.outline, look.mesh)
    is_large = share_of_tolerances(objective, earlier.depth) > _LARGE_SHIFT
    plan = halved(objective.site, plan_for(objective.site.setup, _POSITIONS[is_large], 1))

    def coarse() -> tuple[QuadMesh, dict[int, DrivenState]]:
        slab = Slab.of(solid, plan)
        return slab.solid.mesh, slab.flat

    mounted = partial(_mounted, objective, look, earlier, solid)
    (found,) = deal_out(comm, [partial(_or_why_not, coarse)]) if in_depth else [None]
    if not isinstance(found, tuple):
        (survey,) = deal_out(comm, [mounted])
        return replace(survey, failure=found or survey.failure)
    thickness = objective.site.setup.problem.domain.thickness
    return _with_depth(
        objective,
        look,
        solid,
        mounted,
        Slab(Solid.of(objective.site, look.outline, found[0]), thickness, plan, found[1]),
        comm,
    )


def _with_depth(
    objective: Objective,
    look: FirstLook,
    solid: Solid,
    mounted: Callable[[], Survey],
    slab: Slab,
    comm: MPI.Comm,
) -> Survey:
    """The mount, the positions and the modes all go side by side."""
    groups = depth.positions(slab)
    positions = [partial(depth.differences, slab, states) for states in groups]
    modes = [partial(depth.vibration, slab, in_plane) for in_plane in (False, True) if objective.at_rest]
    tasks: list[Callable[[], Any]] = [*positions, *modes]
    tasks = [mounted, *(partial(_or_why_not, task) for task in tasks)]
    survey, *found = deal_out(comm, tasks, [1.0, *map(depth.cost_of, groups), *[1.0] * len(modes)])
    if failure := next((it for it in found if isinstance(it, str)), None):
        return replace(survey, failure=failure)
    differences = {number: it for part in found[: len(positions)] for number, it in part.items()}
    by_depth, by_law = depth.shifts_of(slab, differences, solid, look.peaks)
    return replace(
        survey,
        slab=slab,
        allowance=replace(survey.allowance, depth=by_depth, law=by_law),
        vibration=depth.Vibration.joined(found[len(positions) :]) if modes else None,
    )


def _or_why_not[T](task: Callable[[], T]) -> T | str:
    try:
        return task()
    except SolverError as error:
        return str(error)


def _mounted(objective: Objective, look: FirstLook, earlier: Allowance, solid: Solid) -> Survey:
    """With the lightest mount that gives little, or no more than a stouter one."""
    covered, chosen = swept(solid, look.displacements), earlier.stoutness
    best, least = None, np.inf
    for stoutness in (chosen,) if chosen else _STOUTNESS:
        mounting = mounting_of(objective.site, look.outline, covered, stoutness)
        allowance = Allowance(stoutness=stoutness, caution=earlier.caution, softness=earlier.softness)
        try:
            give = _give(objective, look, bolted(solid, mounting))
        except SolverError as error:
            best = best or Survey(
                mounting, replace(allowance, stoutness=None), failure=f"on its bolts, {error}"
            )
            continue
        if (share := share_of_tolerances(objective, give)) > _WORTH_IT * least:
            break
        best, least = Survey(mounting, replace(allowance, give=give)), share
        if share <= _MOST_GIVE:
            break
    assert best is not None
    return best


def _give(objective: Objective, look: FirstLook, on_bolts: Solid | None) -> Shift | None:
    if on_bolts is None:
        return None
    seen = observe(on_bolts, objective.plan.unwatched(), None)
    if seen.failures:
        raise SolverError(seen.failures[0])
    found, held = seen.behaviour(on_bolts, objective.plan), look.behaviour
    return Shift(
        objective.plan, np.column_stack([found.displacement - held.displacement, found.force - held.force])
    )


def share_of_tolerances(objective: Objective, shift: Shift | None) -> float:
    """What the shift alone uses of the tolerance of the path or the force, whichever is more."""
    if shift is None:
        return 0.0
    job, change = objective.site.job, shift.change[shift.plan.unloaded]
    displacement, force = np.split(change, [-len(job.driven)], axis=1)
    path = np.linalg.norm(np.delete(displacement, job.driven, axis=1), axis=1).max() / job.path_tolerance
    return float(max(path, np.abs(force).max() / job.force.tolerance if job.force else 0.0))
