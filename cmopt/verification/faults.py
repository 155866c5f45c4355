"""The sentences that say why a piece does not work: by how much, where, and one change that would help."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import ROUND_DOWN, Context

import numpy as np
import shapely

from cmopt.geometry.curves import pieces
from cmopt.job.job import Job
from cmopt.job.requirements.base import FAR_MISS, Requirement, kind_of
from cmopt.job.requirements.out_of_plane import OutOfPlaneBuckling
from cmopt.job.requirements.pass_rate import PassRate
from cmopt.job.requirements.shape import Clearance, MinimumGap, MinimumWidth, StayInside
from cmopt.job.requirements.strength import SafetyFactor
from cmopt.verification.bending import acts_along_z
from cmopt.verification.checks import Check, Status
from cmopt.verification.made.wording import missed_rate
from cmopt.verification.piece import Piece
from cmopt.verification.safe_stroke import ranges_within_limits
from cmopt.verification.verdict import Verdict
from cmopt.wording import unit_suffix

_MOST_STEP_CHANGE = 0.1
"""Of the path's tolerance. Steps of another length that end further off have found another equilibrium."""
_USEFUL_STROKE = 0.3
"""Of the stroke. Advising less than this would be no help."""
_LEAST_OF_A_REGION = 0.05
"""Of a solid region's area. Holes for pins and bolts never leave as little as this."""
_BINDING = 0.85
"""A design that uses more than this share of a limit was probably held back by it."""


def without_quick(job: Job) -> str:
    """How to get the analysis in three dimensions."""
    return "Add --resume, and leave out --quick." if job.is_designed else "Leave out --quick."


def faults_of(job: Job, verdict: Verdict, stable: tuple[float, float] | None) -> Iterator[str]:
    """Each sentence advises a shorter stroke, which is the same in all, a thicker sheet or a wider limit.

    `stable` is a thickness at which the piece would not buckle out of its plane, with its buckling factor.
    """
    shorter, another = _shorter_stroke(job, verdict), " Raise --effort for another part." * job.is_designed
    yield from (fault + another for fault in verdict.shape_faults)
    if job.is_designed and verdict.is_final:
        yield from _no_mechanism(job, verdict)
    if verdict.failure:
        failed_in_the_stroke = any(it.failure and it.states for it in verdict.analyses)
        remedy = (
            f" {shorter or 'Shorten the stroke, or lighten the loads.'}" if failed_in_the_stroke else another
        )
        yield f"The part could not be checked{verdict.failure}.{remedy}"
    requirements = {requirement.name: requirement for requirement in job.requirements}
    for check in verdict.checks:
        requirement = requirements[check.name]
        if check.name == PassRate.name:
            yield from _pass_rate_faults(job, verdict, check)
        elif check.status is Status.MISSED and check.found is not None:
            remedy = (shorter if requirement.is_per_state else None) or requirement.remedy(check.found)
            remedy = (
                _thicker_sheet(job, *stable) if stable and check.name == OutOfPlaneBuckling.name else remedy
            )
            yield f"{miss_sentence(verdict, requirement, check)} {remedy}"
        elif not check.met and verdict.is_final and not verdict.failure:
            cause = "" if requirement.needs_solid_model else ", since loads act along z"
            yield (
                f"{check.label}: {_key(requirement)} is only checked in three dimensions{cause}. "
                f"{without_quick(job)}"
            )
    if not verdict.is_final:
        yield "The part has had only a coarse analysis, so it is not shown to meet its requirements."
    if has_second_state(job, verdict):
        yield (
            f"The part has a second stable state: longer steps led it {verdict.step_change:.2g} "
            f"{job.setup.problem.units} away from where small steps did.{another}"
        )


def has_second_state(job: Job, verdict: Verdict) -> bool:
    """Whether load steps of another length led the piece to another equilibrium."""
    return (verdict.step_change or 0) > _MOST_STEP_CHANGE * job.spec.path_tolerance


def shape_faults_of(job: Job, piece: Piece) -> Iterator[str]:
    """What the outline alone shows to be wrong."""
    if piece.outline.geom_type != "Polygon":
        yield "The part does not reach its line of symmetry, so its halves are separate pieces."
    for region in pieces(job.space.solid) if job.is_designed else ():
        if region.intersection(piece.outline).area < _LEAST_OF_A_REGION * region.area:
            at = near(tuple(shapely.get_coordinates(region.point_on_surface())[0]))
            yield f"The solid region near {at} is left out, since no member is joined to it."


def _pass_rate_faults(job: Job, verdict: Verdict, check: Check) -> Iterator[str]:
    if verdict.made_failure:
        yield f"The scatter of made parts could not be found: {verdict.made_failure}."
    elif verdict.as_made and not check.met:
        yield missed_rate(job, verdict.as_made)


def _no_mechanism(job: Job, verdict: Verdict) -> Iterator[str]:
    """For a design that misses by far: the demand to relax, and the limits that hold the design back."""
    requirements = {requirement.name: requirement for requirement in job.requirements}
    usages = {
        requirements[it.name]: it.usage
        for it in verdict.checks
        if it.usage and requirements[it.name].relaxation
    }
    worst = max(usages, key=usages.__getitem__, default=None)
    if worst is None or usages[worst] <= FAR_MISS:
        return
    binding = [_key(it) for it, usage in usages.items() if it is not worst and usage > _BINDING]
    yield (
        f"No mechanism was found for this job: the best part misses {_key(worst)} by a factor of "
        f"{usages[worst]:.3g}. Relax that demand: {worst.relaxation}."
        + f" The part is also at or past its limit in {', '.join(binding)}."
        * bool(binding)
    )


def _key(requirement: Requirement) -> str:
    """Its name, or its whole key if a job can have several of its kind."""
    return requirement.name if kind_of(requirement.name) == requirement.name else requirement.key


def _thicker_sheet(job: Job, thickness: float, factor: float) -> str:
    return (
        f"With domain.thickness = {thickness:g}, the same outline has a factor of {factor:.3g}. The force "
        f"that moves it is then {thickness / job.setup.problem.domain.thickness:.2g} times as large."
    )


def _shorter_stroke(job: Job, verdict: Verdict) -> str | None:
    """None for a job with a workpiece, whose grip a shorter stroke would lose."""
    setup = job.setup
    ranges = ranges_within_limits(setup, job.requirements, verdict.analyses)
    if (
        np.ptp(ranges[0]) < _USEFUL_STROKE * np.ptp(setup.range)
        or ranges == setup.ranges
        or job.spec.workpieces
    ):
        return None
    words = " and ".join(
        f"from {name} = {_rounded_down(low):g} to {_rounded_down(high):g}"
        for name, (low, high) in zip("ab", ranges, strict=False)
    )
    return f"This part is within every limit of its motion {words}: shorten the stroke to that."


def _rounded_down(value: float) -> float:
    """To three digits and towards zero, so that an advised stroke is no longer than a checked one."""
    return float(Context(prec=3, rounding=ROUND_DOWN).create_decimal(f"{value:.9g}"))


def miss_sentence(
    verdict: Verdict, requirement: Requirement, check: Check, shown: tuple[str, str, str] | None = None
) -> str:
    """The first sentence of a missed check's fault.

    `shown` has other words for the value found, the limit and the change on a finer mesh, such as a table's.
    """
    found, asked, unit = check.found, check.asked, unit_suffix(check.unit)
    assert found is not None and asked is not None
    excess, is_within = abs(found / asked - 1), requirement.usage(found) <= 1
    digits = 3 if is_within or excess >= 0.01 else 5
    own = f"{found:.{digits}g}{unit}", f"{asked:.3g}{unit}", f"{abs(check.mesh_change or 0):.2g}"
    value, limit, change = shown or own
    if is_within:
        return (
            f"{check.label}: {value} is too near its limit to be sure of, as it still changes by {change} on "
            "a finer mesh."
        )
    share = f"{excess:.0%}" if excess >= 0.01 else "less than 1%"
    return (
        f"{check.label}: {value}{_where(verdict, check)}, which is {share} "
        f"{'below' if check.is_minimum else 'over'} the {limit} of {_key(requirement)}."
    )


def _where(verdict: Verdict, check: Check) -> str:
    """The place in the piece, the pose, the case and the condition of a check's worst value."""
    analysis, piece = verdict.analysis_in(check.condition), verdict.piece
    places: dict[str, tuple[float, ...] | None] = {
        MinimumWidth.name: piece.neck.at,
        MinimumGap.name: piece.gap.at if piece.gap else None,
    }
    when = ""
    if analysis and analysis.meshed and check.state in analysis.states:
        solved, case = analysis.states[check.state], analysis.plan.cases[analysis.plan.case[check.state]]
        if not acts_along_z(analysis.plan)[check.state]:  # or else the peak in the plane may not be the peak
            places[SafetyFactor.name] = tuple(analysis.meshed.nodes[solved.stress.argmax()])
        places[Clearance.name] = solved.clearance.at if solved.clearance else None
        places[StayInside.name] = solved.excursion.at if solved.excursion else None
        when = f" at {analysis.plan.pose(check.state):.3g}" + f" {case}" * bool(case.phrases)
    at = places.get(check.name)
    return (f" near {near(at)}" if at else "") + when + str(check.condition)


def near(at: tuple[float, ...]) -> str:
    """A place in a sentence, to the few digits that find it in a drawing."""
    return "(" + ", ".join(f"{round(value, 9) + 0.0:.4g}" for value in at) + ")"
