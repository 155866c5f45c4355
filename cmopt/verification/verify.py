"""`verify(job, outline)`: the one way in which any part, designed or drawn, gets its verdict."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from shapely import Geometry

from cmopt.job.job import Job
from cmopt.job.requirements.strength import LEAST_BUCKLING_FACTOR, Fatigue, SafetyFactor
from cmopt.job.response import Response
from cmopt.job.states import StatePlan, plan_for
from cmopt.parallel import deal_out, on_root
from cmopt.stack import MPI
from cmopt.verification.analysis import Analysis, result_or_reason
from cmopt.verification.bending import acts_along_z, bending_effects
from cmopt.verification.checks import check_of
from cmopt.verification.edge_errors import edge_error
from cmopt.verification.faults import faults_of, shape_faults_of
from cmopt.verification.load_paths import load_paths_of, ranged_paths_of
from cmopt.verification.made.predict import as_made, short_plan
from cmopt.verification.meshed_piece import Condition
from cmopt.verification.modes import WantedModes, modes_of, stable_thickness
from cmopt.verification.peaks import dense_plan, with_peaks
from cmopt.verification.piece import Bolts, Piece
from cmopt.verification.plane_stress import Work, meshed_analyses, solved
from cmopt.verification.refinement import refined
from cmopt.verification.solid_piece import SolidPiece, few_states
from cmopt.verification.supports import require_supports
from cmopt.verification.thickness_effect import thickness_effect
from cmopt.verification.unasked import unasked_of
from cmopt.verification.verdict import Verdict
from cmopt.verification.warnings import warnings_of

_ONE_WAY_STEPS, _TWO_WAY_STEPS = (18, 9), (24, 6)
"""The steps in all without a load, and on each side of rest under a load. The second pair is for a stroke to
both sides of rest, and for two motions."""
_LONG_STEPS = 5
"""The unloaded positions of the solve in long steps, and of those with a typical error in the edges."""
_SOLID_POSITIONS, _LARGE_EFFECT = (3, 6), 0.5
"""Three positions give the curve of what the thickness adds to about 6 %. If that adds over this share of a
tolerance, more are solved."""
_NO_BOLTS = Bolts()


def verify(
    job: Job,
    outline: Geometry,
    bolts: Bolts = _NO_BOLTS,
    comm: MPI.Comm = MPI.COMM_SELF,
    in_three_dimensions: bool = True,
    coarse_plan: StatePlan | None = None,
    earlier: Verdict | None = None,
    advises_thickness: bool = True,
) -> Verdict:
    """Analyse the piece at its supports, on its bolts and with its edge errors, and check each requirement.

    Collective. Raises `OutlineError` if the outline is no part for this job.

    With a `coarse_plan`, only its states are solved, in long steps and on one mesh. That is several times as
    quick, and guides a design, but it can show no requirement to be met. An `earlier` verdict on the same
    piece, which is coarse, spares the solves that it holds already, and changes no figure.
    Without `advises_thickness`, that slow step is left to a later call of `with_thickness_advice`.
    """
    if earlier and coarse_plan:
        verdict = earlier
    else:
        piece = earlier.piece if earlier else _piece(job, outline, bolts, comm)
        verdict = _in_plane(job, piece, coarse_plan, earlier.analyses if earlier else (), comm)
    if in_three_dimensions and not verdict.nominal.failure:
        found = result_or_reason(partial(_in_three_dimensions, job, verdict, earlier, comm))
        verdict = replace(verdict, solid_failure=found) if isinstance(found, str) else found
    if verdict.is_final:
        verdict = _with_peaks(job, verdict, comm)
    verdict = replace(verdict, analyses=tuple(_with_all_figures(job, verdict, it) for it in verdict.analyses))
    if verdict.is_final:
        verdict = replace(verdict, analyses=tuple(refined(job, verdict.analyses, comm)))
        verdict = replace(
            verdict, unasked=unasked_of(job, verdict.nominal, verdict.modes.get(Condition()), comm)
        )
        verdict = verdict if verdict.failure else _with_made_parts(job, verdict, comm)
    verdict = _judged(job, verdict, in_three_dimensions)
    return with_thickness_advice(job, verdict, comm) if advises_thickness else verdict


def with_thickness_advice(job: Job, verdict: Verdict, comm: MPI.Comm) -> Verdict:
    """If the piece buckles out of its plane, its faults name a thickness at which it does not. Collective."""
    weakest = min(verdict.modes.values(), key=lambda it: it.out_of_plane_buckling, default=None)
    if weakest is None or weakest.out_of_plane_buckling >= LEAST_BUCKLING_FACTOR:
        return verdict
    return replace(verdict, faults=tuple(faults_of(job, verdict, stable_thickness(job, weakest, comm))))


def _piece(job: Job, outline: Geometry, bolts: Bolts, comm: MPI.Comm) -> Piece:
    return on_root(comm, lambda: require_supports(job, Piece.of(job, outline, bolts)))


def _conditions(job: Job, piece: Piece, is_final: bool) -> list[Condition]:
    """Those in which the job must be met.

    A coarse verification of a bolted piece is to show what its mount adds, and has no edge errors.
    """
    error = job.spec.wall_tolerance if is_final or not piece.bolts.centres else None
    return [
        Condition(on_bolts, edge)
        for on_bolts in ((False, True) if piece.bolts.centres else (False,))
        for edge in ((0.0, -error, error) if error else (0.0,))
    ]


def _in_plane(
    job: Job, piece: Piece, coarse_plan: StatePlan | None, earlier: Sequence[Analysis], comm: MPI.Comm
) -> Verdict:
    """The plane stress analyses. A final verification also solves the piece in long steps, with both its
    halves, and with a usual edge error if the job states none."""
    conditions, error = _conditions(job, piece, coarse_plan is None), edge_error(job, piece)
    if coarse_plan:
        analyses = meshed_analyses(job, piece, dict.fromkeys(conditions, coarse_plan), comm)
        return Verdict(
            piece, tuple(solved(job, [(it, [None]) for it in analyses], comm)), False, edge_error=error
        )

    # In place of a load path, None stands for all states of the plan in long steps.
    setup = job.setup
    fine, long = (
        plan_for(setup, *(_TWO_WAY_STEPS if setup.motions == 2 or all(setup.range) else _ONE_WAY_STEPS)),
        plan_for(setup, _LONG_STEPS, 1),
    )
    long = replace(long, critical=np.zeros_like(long.critical))
    usual = [] if job.spec.wall_tolerance else [Condition(edge=-error), Condition(edge=error)]
    plans, short = dict.fromkeys(conditions, fine) | dict.fromkeys(usual, long), short_plan(job)
    both_halves = {Condition(is_whole=True): short} if piece.mirrors else {}
    analyses = meshed_analyses(job, piece, both_halves | plans, comm, earlier)
    whole = replace(analyses.pop(0) if both_halves else analyses[0], condition=Condition(), plan=short)
    work: list[Work] = [(it, load_paths_of(fine) if it.plan is fine else [None]) for it in analyses]
    work += [(replace(analyses[0], plan=long), [None]), (whole, [None])]
    *analyses, in_long_steps, whole = solved(job, work, comm)
    reached = [{number: own.state for number, own in it.states.items()} for it in analyses]
    work = [
        (it, ranged_paths_of(fine, own) if it.plan is fine else [])
        for it, own in zip(analyses, reached, strict=True)
    ]
    analyses = solved(job, work, comm)
    return Verdict(
        piece,
        tuple(analyses[: len(conditions)]),
        is_final=True,
        whole=whole,
        edge_error=error,
        edge_analyses=tuple(it for it in analyses[len(conditions) :] if not it.failure),
        step_change=_step_change(job, analyses[0], in_long_steps),
    )


def _step_change(job: Job, fine: Analysis, long: Analysis) -> float | None:
    """The largest distance between the two analyses' displacements at the ends of the stroke."""
    same = (fine.plan.values[:, None] == long.plan.values).all(axis=2) & long.plan.at_an_end
    ours, theirs = np.nonzero(same & (fine.plan.case[:, None] == long.plan.case))
    apart = fine.plane[0].displacement[ours] - long.plane[0].displacement[theirs]
    distances = np.linalg.norm(apart[:, job.setup.lengths], axis=1)
    return float(np.nanmax(distances)) if np.isfinite(distances).any() else None


def _in_three_dimensions(job: Job, verdict: Verdict, earlier: Verdict | None, comm: MPI.Comm) -> Verdict:
    """The verdict with the effects of the thickness and of loads along z, and with the modes.

    Buckling is found on the bolts too, and so are the stiffness and the frequency if the job limits them.
    Raises `SolverError`.
    """
    piece, nominal, spec, is_final = verdict.piece, verdict.nominal, job.spec, verdict.is_final
    assert nominal.meshed is not None
    known = earlier.thickness_effect.differences if earlier and earlier.thickness_effect else None
    few, more = (few_states(job, piece, nominal.meshed, positions) for positions in _SOLID_POSITIONS)
    solids, bolted = dict(earlier.solids if earlier else {}), verdict.on_bolts
    held = [nominal, bolted] if bolted and not bolted.failure else [nominal]
    new = [it.condition for it in held if it.condition not in solids]
    solids |= zip(
        new, deal_out(comm, [partial(SolidPiece.of, job, piece, it, few) for it in new]), strict=True
    )
    solid = solids[Condition()]
    effect = thickness_effect(job, solid, nominal, comm, known)
    if max(it.share_of_tolerances(job) for it in effect.increments) > _LARGE_EFFECT:
        (finer,) = deal_out(comm, [partial(SolidPiece.on, job, solid.meshed, solid.thickness, more)])
        effect = thickness_effect(job, finer, nominal, comm, effect.differences)

    limits_modes = bool(spec.frequency or spec.out_of_plane_stiffness)
    wanted = {
        it.condition: WantedModes(
            solids[it.condition],
            at_rest=limits_modes or it is nominal,
            out_of_plane=is_final,
            only_if_near=it is not nominal,
            plane=it.response if is_final and it is nominal else None,
            earlier=earlier.modes.get(it.condition) if earlier else None,
        )
        for it in (held if is_final or limits_modes else ())
    }
    modes = dict(zip(wanted, modes_of(job, list(wanted.values()), comm), strict=True))
    bending = bending_effects(job, piece, verdict.analyses, earlier.bending if earlier else {}, comm)
    return replace(verdict, solids=solids, thickness_effect=effect, modes=modes, bending=bending)


def _with_peaks(job: Job, verdict: Verdict, comm: MPI.Comm) -> Verdict:
    """The verdict with the states added in which a requirement is worst between the others."""
    dense = dense_plan(job.setup, verdict.nominal.plan)
    work = [
        with_peaks(job, _with_all_figures(job, verdict, analysis), dense) for analysis in verdict.analyses
    ]
    return replace(verdict, analyses=tuple(solved(job, work, comm)))


def _with_all_figures(job: Job, verdict: Verdict, analysis: Analysis) -> Analysis:
    """The analysis whose `responses` have the piece's geometry, and all that three dimensions have shown."""
    piece, effect, modes = verdict.piece, verdict.thickness_effect, verdict.modes.get(analysis.condition)

    def completed(side: int, response: Response) -> Response:
        response = replace(
            response, min_width=piece.neck.thickness, min_gap=piece.gap.thickness if piece.gap else np.inf
        )
        if effect:
            flat = np.zeros((len(response.plan), len(job.spec.all_places)))
            response = replace(effect.increments[side].added_to(response), along_z=flat)
        if modes and modes.vibration:
            response = replace(response, stiffness=modes.stiffness, frequencies=modes.frequencies)
        if modes and modes.has_buckling:
            response = replace(response, out_of_plane_buckling=modes.out_of_plane_buckling)
        return response

    analysis = replace(analysis, responses=tuple(completed(*pair) for pair in enumerate(analysis.plane)))
    # The usual edge error of a job that states none is only reported, and gets the drawn piece's bending.
    if effect and (bending := verdict.bending.get(analysis.condition) or verdict.bending.get(Condition())):
        return replace(analysis, responses=bending.added_to(job, analysis, effect.increments[0].stress))
    return analysis


def _with_made_parts(job: Job, verdict: Verdict, comm: MPI.Comm) -> Verdict:
    """The verdict with the scatter of made parts, whose pass rate is then a figure of the drawn piece."""
    assert verdict.whole is not None
    found = result_or_reason(partial(as_made, job, verdict.piece, verdict.analyses, verdict.whole, comm))
    if isinstance(found, str):
        return replace(verdict, made_failure=found)
    responses = tuple(replace(it, pass_rate=found.pass_rate) for it in verdict.nominal.responses)
    return replace(
        verdict,
        as_made=found,
        analyses=(replace(verdict.nominal, responses=responses), *verdict.analyses[1:]),
    )


def _judged(job: Job, verdict: Verdict, in_three_dimensions: bool) -> Verdict:
    """The verdict with its checks, faults and warnings."""
    is_complete = verdict.is_final and not verdict.failure
    asked = [
        it for it in job.requirements if in_three_dimensions or not (it.needs_solid_model and it.is_implied)
    ]
    lacks_bending = not in_three_dimensions and acts_along_z(verdict.nominal.plan).any()
    unknown = (SafetyFactor.name, Fatigue.name) if lacks_bending else ()
    with_stated_error = [
        it for it in verdict.analyses if it.condition.edge and not (it.condition.on_bolts or it.failure)
    ]
    verdict = replace(
        verdict,
        shape_faults=tuple(shape_faults_of(job, verdict.piece)),
        checks=tuple(check_of(it, verdict.analyses, is_complete and it.name not in unknown) for it in asked),
        edge_analyses=(
            *with_stated_error,
            *(_with_all_figures(job, verdict, it) for it in verdict.edge_analyses),
        ),
    )
    faults, warnings = faults_of(job, verdict, None), warnings_of(job, verdict, in_three_dimensions)
    return replace(verdict, faults=tuple(faults), warnings=tuple(warnings))
