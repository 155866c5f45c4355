"""From the finalists to the part that is written, with its proof and its verdict."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from cmopt.evaluation.evaluate import stationary_point
from cmopt.evaluation.records import Evaluation
from cmopt.geometry.thickness import thinnest
from cmopt.mechanics.stationary import StationaryState
from cmopt.mount import mounting_of, swept
from cmopt.outline.records import Contact, Strength
from cmopt.parallel import deal_out, on_root
from cmopt.part.job import verdict
from cmopt.part.job.allowance import Allowance
from cmopt.part.job.attempt import Attempt
from cmopt.part.job.check import Variant, check_outline
from cmopt.part.job.finals import corrected
from cmopt.part.job.fitting import fitted
from cmopt.part.job.out_of_plane import thickness_that_stands
from cmopt.part.job.proof import Proof
from cmopt.part.job.records import Finding, JobPart, RunnerUp
from cmopt.part.job.solid import Solid
from cmopt.part.job.survey import Survey
from cmopt.part.job.walk import QUICK_BUCKLING_SIGHT
from cmopt.problem.setup import Setup
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.objective import Objective
from cmopt.sizing.plan import UNLOADED
from cmopt.sizing.requirements.motion import LoadedPath
from cmopt.sizing.requirements.strength import Fatigue, SafetyFactor
from cmopt.sizing.tuning import TUNING
from cmopt.stack import MPI

_RUNNERS_UP = 3
_MOST_CHECKED = 4
"""Enough for two layouts, each as it is found and as it is sized for the finer mesh."""
_STILL_TO_COME = 1.5
"""The power of the finer mesh's rise that is allowed for, as the verdict adds a third to it."""
_ONLY_IN_ITS_PLANE = (
    "The part is checked in its plane only. Its depth can move the path by more than a tight tolerance and "
    f"add a tenth to the stress, and a thin sheet can buckle out of its plane. {verdict.WITHOUT_QUICK}"
)


def best_part(
    objective: Objective,
    attempts: Sequence[Attempt],
    comm: MPI.Comm,
    in_depth: bool,
    stopped: Callable[[], bool],
    say: Callable[[str], None],
) -> JobPart:
    """The first of the attempts that passes the full check, or else the first. Collective.

    If only the finer mesh shows too high a stress or error under load, it is sized for that and checked
    again.
    """
    parts: list[JobPart] = []
    queue = [(winner, winner) for number, winner in enumerate(attempts) if number == 0 or winner.usage <= 1]
    while queue and len(parts) < _MOST_CHECKED and not (parts and any(comm.allgather(stopped()))):
        (winner, original), survey = queue.pop(0), None
        interrupted = any(comm.allgather(stopped()))
        if winner.solved and not interrupted:
            say("Fitting the best part to its mount" + " and to its depth" * in_depth)
            winner, survey = fitted(objective, winner, comm, in_depth, stopped)
        say("Checking it in small steps" + " and on a finer mesh" * (not interrupted))
        others = [other for other in attempts if other is not original]
        part = _part_of(objective.site, winner, others, survey, comm, interrupted)
        if not (in_depth or interrupted):
            part = replace(part, warnings=(_ONLY_IN_ITS_PLANE, *part.warnings))
        if part.works:
            return part
        parts.append(part)
        is_hopeful = winner.usage <= 1 and len(parts) < _MOST_CHECKED
        if is_hopeful and (wary := _wary(winner.allowance, part.requirements)):
            say("Sizing it again for what the finer mesh showed")
            (again,) = deal_out(comm, [partial(corrected, objective, winner.allowing(objective, wary))])
            if again.layout is not winner.layout:  # one that still misses waits for the runners-up
                queue.insert(0 if again.usage <= 1 else len(queue), (again, original))
    return parts[0]


def _wary(allowance: Allowance, findings: Sequence[Finding]) -> Allowance | None:
    """With what the finer mesh added. None unless that may be all that is amiss."""
    stress = load = 1.0
    for it in (it for it in findings if not it.met):
        change = (it.mesh_change or 0.0) / (it.found or 1.0)
        if isinstance(it.requirement, SafetyFactor | Fatigue):
            stress = max(stress, 1 - change)
        elif isinstance(it.requirement, LoadedPath):
            load = 1 + change
        else:
            return None
    caution, softness = allowance.caution * stress**_STILL_TO_COME, allowance.softness * load**_STILL_TO_COME
    return replace(allowance, caution=caution, softness=softness) if max(stress, load) > 1 else None


def _part_of(
    site: DesignDomain,
    winner: Attempt,
    others: Sequence[Attempt],
    survey: Survey | None,
    comm: MPI.Comm,
    interrupted: bool,
) -> JobPart:
    setup = site.setup
    part = JobPart(
        outline=winner.outline,
        setup=setup,
        neck=thinnest(site.space.whole(winner.outline)),
        evaluation=None,
        strength=None,
        fidelity=None,
        refinement=None,
        contacts=(),
        faults=(f"The part could not be checked: {winner.failure}. Raise --effort for another part.",),
        warnings=(*setup.warnings, *_left_out(site, winner)),
        requirements=verdict.findings_of(setup, ()),
        origin=_origin(winner.layout),
        members=_members(site, winner.layout),
        runners_up=tuple(_runner_up(site, other) for other in others if other.solved)[:_RUNNERS_UP],
        check=None,
        mounting=None,
    )
    if winner.look is None:
        return part
    solid = Solid.of(site, winner.outline, winner.look.mesh)
    in_long_steps = winner.look.behaviour if winner.solved else None
    check = check_outline(solid, in_long_steps, comm, not interrupted, survey)
    proof, findings, modes = check.proof, verdict.findings_of(setup, check.variants), check.modes
    moved = [0 * solid.nodes, *(look.state.displacement for look in proof.seen.looks.values())]
    mounting = (
        survey.mounting
        if survey
        else on_root(comm, lambda: mounting_of(site, solid.outline, swept(solid, moved)))
    )
    buckles = modes and modes.out_of_plane_buckling < TUNING.least_buckling
    stands_at = thickness_that_stands(modes, comm) if modes and buckles else None
    return replace(
        part,
        setup=_on_its_mesh(solid),
        evaluation=_evaluation(setup, proof),
        strength=_strength(proof),
        contacts=_contacts(proof),
        faults=tuple(verdict.faults(setup, findings, check, interrupted, stands_at)),
        warnings=(*part.warnings, *mounting.warnings),
        requirements=findings,
        check=check,
        mounting=mounting,
    )


def _runner_up(site: DesignDomain, entry: Attempt) -> RunnerUp:
    variants = [Variant(each.evidence) for each in entry.solved]
    findings = verdict.findings_of(site.setup, variants, QUICK_BUCKLING_SIGHT)
    known = tuple(replace(finding, variant=None) for finding in findings if finding.found is not None)
    return RunnerUp(entry.outline, _origin(entry.layout), _members(site, entry.layout), known)


def _origin(frame: BeamLayout) -> str:
    return frame.origin + (f", after {frame.edits} edit{'s' * (frame.edits > 1)}" if frame.edits else "")


def _members(site: DesignDomain, frame: BeamLayout) -> int:
    return len(frame.ends) - len(site.core.ends)


def _left_out(site: DesignDomain, winner: Attempt) -> list[str]:
    missing = site.space.solid.difference(winner.outline.buffer(site.min_width / 10))
    if missing.is_empty:
        return []
    x, y = shapely.get_coordinates(missing.point_on_surface())[0]
    return [f"The solid region near ({x:.4g}, {y:.4g}) is left out: no member could be joined to it."]


def _on_its_mesh(solid: Solid) -> Setup:
    setup, nothing = solid.site.setup, np.zeros(len(solid.mesh.cells), dtype=bool)
    dofs = tuple(
        replace(dof, node=int(node)) for dof, node in zip(setup.dofs, solid.active_nodes, strict=True)
    )
    return replace(
        setup,
        mesh=solid.mesh,
        fixed=solid.fixed[: len(solid.mesh.nodes)],
        dofs=dofs,
        solid=nothing,
        void=nothing,
    )


def _evaluation(setup: Setup, proof: Proof) -> Evaluation:
    """The paper's figures, in the states without a load that are nearest to the stationary points."""
    plan, looks = proof.plan, proof.seen.looks
    unloaded = np.flatnonzero((plan.case == UNLOADED) & plan.on_grid)
    points = []
    spans = np.ptp(plan.values, axis=0)
    away = [np.abs((plan.values[unloaded] - pose.values) / spans).sum(axis=1) for pose in setup.poses]
    for number in dict.fromkeys(unloaded[np.argmin(away, axis=1)].tolist()):
        if len(setup.dofs) > 1 and (look := looks.get(number)) and look.tangent is not None:
            pose, reaction = (
                plan.pose(number),
                look.state.force @ np.eye(len(setup.dofs))[proof.solid.site.job.driven],
            )
            state = StationaryState(
                pose, look.state.position, reaction, look.tangent, np.nan, 0, None, None, None
            )
            points.append(stationary_point(state, setup.motion.directions(*pose)))
    return Evaluation(tuple(points), proof.solid.outline.area / float(setup.mesh.areas.sum()), np.nan)


def _strength(proof: Proof) -> Strength | None:
    solid, plan, problem = proof.solid, proof.plan, proof.solid.site.setup.problem
    stress = np.fmax(proof.behaviour.stress, (proof.refined or proof.behaviour).stress)
    if not np.nanmax(stress, initial=0.0):
        return None
    state = int(np.nanargmax(stress))
    x, y = solid.nodes[(proof.seen.looks[state].stress * solid.counted).argmax()].tolist()
    singular = ~solid.counted[solid.mesh.cells].all(axis=1)
    peak, limit, (a, b) = float(stress[state]), problem.material.yield_strength, plan.pose(state)
    if limit is None:
        return Strength(peak, (x, y), a, singular, None, None, b)
    safe = verdict.safe_ranges(solid.site.setup, plan, ~(stress <= limit))[0]
    return Strength(peak, (x, y), a, singular, limit / peak, float(np.ptp(safe) / np.ptp(plan.a)), b)


def _contacts(proof: Proof) -> tuple[Contact, ...]:
    touching = [number for number, look in proof.seen.looks.items() if look.clearance <= 0]
    first = min(touching, key=lambda number: abs(proof.plan.values[number]).sum(), default=None)
    if first is None:
        return ()
    a, b = proof.plan.pose(first)
    return (Contact(a, proof.seen.looks[first].tightest, b),)
