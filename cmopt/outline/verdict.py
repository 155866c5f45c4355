"""Checks a part against its limits and its density field, and words the faults and warnings for the user."""

from __future__ import annotations

from collections.abc import Iterator

import shapely
from shapely import Polygon

from cmopt.errors import InputError
from cmopt.evaluation.advice import LEAST_COSINE, MOST_PATH_ERROR, thin_margin
from cmopt.evaluation.records import Evaluation
from cmopt.outline.domain import OutlineDomain
from cmopt.outline.records import Fidelity, Part
from cmopt.problem.restraint import require_held
from cmopt.problem.setup import Setup
from cmopt.wording import shown

LEAST_SELECTIVITY_KEPT = 0.8
MOST_COSINE_LOST = 0.005
MOST_STIFFNESS_CHANGE = 0.2
"""Past any of these three, the part is no longer the design that the density field's figures describe."""
MOST_REFINEMENT_CHANGE = 0.03
"""A mesh is fine enough if cutting each cell in four changes the figures by less than this share."""
_LEAST_THICKNESS_SHARE = 0.9
"""A member may have this share of `min_thickness`, because widening it by discs is not exact."""
_NEAR_MIN_THICKNESS = 1.25
"""If the narrowest member is within this factor of `min_thickness`, that limit is what keeps it stiff."""
_MOST_LIMIT_SHARE = 1.1
"""The part may pass the stiffness limit by this factor unremarked, as it matches the field only so well."""
_TOUCHING = 0.05
"""In cells of the density field. A place this near the outline is on it, since its edges are only chords."""
_NEGLIGIBLE_AREA = 0.01
"""In cells of the density field. Less of a solid region than this is missing only through rounding."""
_RUN_AGAIN = "Let the synthesis run to its end, or run it again with smaller cells."


def fidelity_of(part: Evaluation, field: Evaluation) -> Fidelity | None:
    """Compare the part with its density field. None if the field is unstable, so its figures mean nothing."""
    if not all(point.stable for point in field.stationary_points):
        return None
    pairs = zip(part.stationary_points, field.stationary_points, strict=True)
    ratios = [ours.primary_stiffness / theirs.primary_stiffness for ours, theirs in pairs]
    return Fidelity(
        part.selectivity / field.selectivity,
        field.cosine_similarity - part.cosine_similarity,
        max(ratios, key=lambda ratio: abs(ratio - 1)),
    )


def attachment_faults(outline: Polygon, fitted: Setup, domain: OutlineDomain) -> Iterator[str]:
    """A sentence for each active point that the part misses, and one if its supports do not hold it."""
    for name, place in domain.points.items():
        if not outline.dwithin(shapely.Point(place), _TOUCHING * domain.cell_size):
            yield f"The part does not reach point {shown(name)}: the design has no member there. {_RUN_AGAIN}"
    try:
        require_held(fitted.mesh, fitted.fixed, fitted.void, {})
    except InputError:
        yield f"The part is not attached to enough of its supports to be held. {_RUN_AGAIN}"


def faults(part: Part) -> Iterator[str]:
    """A sentence for each reason why a part that could be solved does not work."""
    yield from _motion_faults(part)
    yield from _fidelity_faults(part)
    problem, neck, strength = part.setup.problem, part.neck, part.strength
    wanted = problem.optimization.min_thickness
    if wanted and neck.thickness < _LEAST_THICKNESS_SHARE * wanted:
        yield (
            f"The part is only {neck.thickness:.3g} {problem.units} thick near {_place(neck.at)}, below "
            f"optimization.min_thickness = {wanted:g}. Widen the design space there, or lower min_thickness."
        )
    if strength and strength.safety_factor is not None and strength.safety_factor < 1:
        yield (
            f"The part yields: the stress reaches {strength.max_von_mises:.3g} near {_place(strength.at)} at "
            f"{strength.pose:.3g}, above the yield strength of {problem.material.yield_strength:g}. Only "
            f"{100 * (strength.safe_stroke_share or 0):.0f} % of the stroke is safe. Shorten the stroke, "
            "enlarge the design space, or choose a material that can strain more."
        )


def _motion_faults(part: Part) -> Iterator[str]:
    evaluation = part.evaluation
    assert evaluation is not None
    unstable = [point for point in evaluation.stationary_points if not point.stable]
    if unstable:
        what = "a member buckles" if unstable[0].buckled_modes else "it snaps through"
        yield f"The part is unstable at {unstable[0].pose:g}: {what}. Shorten the stroke."
    if evaluation.cosine_similarity < LEAST_COSINE:
        yield (
            "The part moves most easily in another direction than the desired one: its cosine similarity "
            f"falls to {evaluation.cosine_similarity:.3f}."
        )
    if evaluation.path_error is None:
        yield "The part could not be followed to the end of its stroke."
    elif evaluation.path_error > MOST_PATH_ERROR:
        yield f"The part strays from the desired path by {100 * evaluation.path_error:.0f} % of its length."


def _fidelity_faults(part: Part) -> Iterator[str]:
    if (fidelity := part.fidelity) is None:
        return
    advice = _RUN_AGAIN
    if _at_min_thickness(part):
        advice = "Its members may not be thinner: lower optimization.min_thickness, or raise the limit."
    if 0 < fidelity.selectivity_kept < LEAST_SELECTIVITY_KEPT:
        kept = 100 * fidelity.selectivity_kept
        yield f"The part keeps only {kept:.0f} % of the design's selectivity. {advice}"
    if fidelity.cosine_lost > MOST_COSINE_LOST:
        yield f"The part's cosine similarity is {fidelity.cosine_lost:.3f} below the design's. {_RUN_AGAIN}"
    if fidelity.stiffness_ratio > 0 and abs(fidelity.stiffness_ratio - 1) > MOST_STIFFNESS_CHANGE:
        advice = advice if fidelity.stiffness_ratio > 1 else _RUN_AGAIN
        yield f"The part's primary stiffness is {fidelity.stiffness_ratio:.3g} times the design's. {advice}"


def warnings(part: Part, domain: OutlineDomain) -> Iterator[str]:
    """A sentence for each thing that the user should know, even if the part works."""
    evaluation, refinement, optimization = part.evaluation, part.refinement, part.setup.problem.optimization
    assert evaluation is not None
    yield from evaluation.warnings
    if part.strength and (caution := thin_margin(part.setup, part.strength.max_von_mises)):
        yield f"In the part, {caution}"
    if part.contacts:
        first, more = part.contacts[0], len(part.contacts) - 1
        yield (
            f"Members touch each other near {_place(first.at)} by {first.pose:.3g}"
            f"{f', and at {more} more places' if more > 1 else ', and at one more place' * more}. Contact is "
            "not modelled, so the figures do not hold from there on. Shorten the stroke."
        )
    if _at_min_thickness(part) and evaluation.limit_share > _MOST_LIMIT_SHARE:
        yield (
            f"optimization.min_thickness = {optimization.min_thickness:g} conflicts with the stiffness limit "
            f"of {optimization.stiffness_limit:g}: with no member thinner, the part is "
            f"{evaluation.limit_share:.3g} times as stiff as the limit allows. Lower min_thickness, raise "
            "the limit, or enlarge the design space."
        )
    if refinement is None:
        yield "The check could not be solved on a finer mesh, so it is not known how far its figures hold."
    elif (change := max(refinement.selectivity, refinement.primary_stiffness)) > MOST_REFINEMENT_CHANGE:
        yield (
            f"The figures still move by {100 * change:.1f} % when the mesh is refined. The usual cause is a "
            "point or a pin on a stiff part, where a force on one node sinks in further on every finer mesh."
        )
    missing = domain.solid_region.difference(part.outline.buffer(_TOUCHING * domain.cell_size))
    if missing.area > _NEGLIGIBLE_AREA * domain.cell_size**2:
        where = missing.point_on_surface()
        yield (
            f"The solid region near {_place((where.x, where.y))} is left out of the part: the design does "
            "not use it, and joining it on would lock the mechanism or cross a void."
        )


def _at_min_thickness(part: Part) -> bool:
    wanted = part.setup.problem.optimization.min_thickness
    return wanted is not None and part.neck.thickness < _NEAR_MIN_THICKNESS * wanted


def _place(at: tuple[float, float]) -> str:
    return f"({at[0]:.4g}, {at[1]:.4g})"
