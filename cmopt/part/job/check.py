"""The whole check of an outline: as it is drawn, as a solid, on its bolts, and with its edges off."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

from shapely import Polygon

from cmopt.errors import SolverError
from cmopt.mount import swept
from cmopt.parallel import deal_out
from cmopt.part.job.allowance import Allowance
from cmopt.part.job.attempt import evidence_of
from cmopt.part.job.edges import edge_error, offset
from cmopt.part.job.out_of_plane import Modes, modes_of
from cmopt.part.job.proof import Proof, prove
from cmopt.part.job.solid import Solid
from cmopt.part.job.survey import Survey, survey_of
from cmopt.part.job.walk import FirstLook, observe
from cmopt.sizing.behaviour import Behaviour
from cmopt.sizing.half_plan import halved
from cmopt.sizing.objective import Objective
from cmopt.sizing.plan import plan_for
from cmopt.sizing.requirements.base import Evidence
from cmopt.stack import MPI

_EDGE_POSITIONS = (6, 1)
"""Without a load and under each, where an edge error is only reported. Its effect is smooth."""
_OVERLAP = 0.1
"""In walls: the side of a square that the part may share with its frame, as the two meet at the feet."""


@dataclass(frozen=True, eq=False)
class Variant:
    """One of the parts that must all meet the job."""

    evidence: Evidence
    refined: Behaviour | None = None
    is_bolted: bool = False

    @property
    def edge(self) -> float:
        return self.evidence.behaviour.edge


@dataclass(frozen=True, eq=False)
class Check:
    proof: Proof
    """Of the part as it is drawn and held at its supports, with what its depth adds."""
    plane: Behaviour
    """The same in plane stress."""
    variants: tuple[Variant, ...]
    """The first is the proof's."""
    edge_errors: tuple[Behaviour, ...] = ()
    """With the edges in, and out. Only those that could be followed."""
    modes: Modes | None = None
    failures: tuple[str, ...] = ()
    """Why a part of the check, other than the proof, could not be made."""
    other_law: Behaviour | None = None
    """The proof's, if the material followed Saint Venant and Kirchhoff."""


def check_outline(
    solid: Solid,
    in_long_steps: Behaviour | None,
    comm: MPI.Comm,
    refine: bool = True,
    survey: Survey | None = None,
) -> Check:
    """Collective. Without a survey, it is in plane stress and held at the supports."""
    site, allowance = solid.site, survey.allowance if survey else Allowance()
    plane = prove(solid, in_long_steps, allowance.shifts, comm, refine)
    proof, failures = plane.shifted(allowance.depth), [survey.failure] if survey and survey.failure else []
    evidence, modes = evidence_of(solid, proof.seen, proof.behaviour), None
    if survey and _runs_into_its_frame(proof, survey):
        evidence = replace(evidence, clearance=0.0)
    if survey and survey.slab and not proof.seen.failures:
        try:
            modes = modes_of(survey.slab, plane.behaviour, survey.vibration, comm)
            evidence = replace(
                evidence,
                out_of_plane_buckling=modes.out_of_plane_buckling,
                stiffness=float(modes.vibration.stiffness.min(initial=math.inf)),
                frequency=modes.vibration.modes[0].value,
            )
        except SolverError as error:
            failures.append(f"in three dimensions, {error}")
    variants = list(_held_both_ways(evidence, proof, allowance))
    check = Check(proof, plane.refined or plane.behaviour, (), (), modes)

    edges, off = (-edge_error(site), edge_error(site)) if refine and not proof.seen.failures else (), []
    if not site.job.wall_tolerance:
        found = deal_out(comm, [partial(_glance_at, solid, edge) for edge in edges])
        off = [allowance.depth.applied(it) if allowance.depth else it for it in found if it]
    for edge in edges if site.job.wall_tolerance else ():
        try:
            other = _proof_at(solid, edge, allowance, comm).shifted(allowance.depth)
        except SolverError as error:
            failures.append(f"with its edges {abs(edge):g} {'out' if edge > 0 else 'in'}, {error}")
            continue
        variants += _held_both_ways(evidence_of(other.solid, other.seen, other.behaviour), other, allowance)
        off.append(other.behaviour)
    other_law = allowance.law.applied(proof.behaviour) if allowance.law else None
    return replace(
        check, other_law=other_law, variants=tuple(variants), edge_errors=tuple(off), failures=tuple(failures)
    )


def check_any(objective: Objective, outline: Polygon, comm: MPI.Comm) -> Check:
    """The same for an outline that no search has made. Collective."""
    solid = Solid.of(objective.site, outline)
    look = FirstLook.of(solid, objective.plan, observe(solid, objective.plan, None))
    return check_outline(
        solid, look.behaviour, comm, survey=survey_of(objective, look, Allowance(), comm, True)
    )


def _held_both_ways(evidence: Evidence, proof: Proof, allowance: Allowance) -> Iterator[Variant]:
    yield Variant(evidence, proof.refined)
    if allowance.give:
        bolted = proof.shifted(allowance.give)
        yield Variant(replace(evidence, behaviour=bolted.behaviour), bolted.refined, is_bolted=True)


def _runs_into_its_frame(proof: Proof, survey: Survey) -> bool:
    if survey.mounting.frame.is_empty or not proof.seen.looks:
        return False
    covered = swept(proof.solid, [look.state.displacement for look in proof.seen.looks.values()])
    shared = covered.intersection(survey.mounting.frame).difference(proof.solid.outline)
    return not shared.buffer(-_OVERLAP * proof.solid.site.min_width / 2).is_empty


def _proof_at(solid: Solid, edge: float, allowance: Allowance, comm: MPI.Comm) -> Proof:
    outline = offset(solid.site, solid.outline, edge)
    (mesh,) = deal_out(comm, [lambda: Solid.of(solid.site, outline).mesh])
    proof = prove(Solid.of(solid.site, outline, mesh), None, allowance.shifts, comm, edge=edge)
    if proof.refined is None:
        raise SolverError(next(iter(proof.seen.failures), "it could not be solved on a finer mesh"))
    return proof


def _glance_at(solid: Solid, edge: float) -> Behaviour | None:
    plan = halved(solid.site, plan_for(solid.site.setup, *_EDGE_POSITIONS))
    try:
        other = Solid.of(solid.site, offset(solid.site, solid.outline, edge))
    except SolverError:
        return None
    behaviour = observe(other, plan.unwatched(), None).behaviour(other, plan, edge)
    return behaviour if behaviour.reached.all() else None
