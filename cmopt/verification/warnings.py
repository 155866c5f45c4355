"""The sentences about what a user should know of a piece, although it may work."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cmopt.job.job import Job
from cmopt.verification.departures import about_the_drawing, ignored_shapes, material_outside
from cmopt.verification.faults import near, without_quick
from cmopt.verification.piece import Piece
from cmopt.verification.process_warnings import drawn_slenderness, out_of_the_cutters_reach
from cmopt.verification.supports import bolt_rims, gaps_to_supports
from cmopt.verification.unasked_warnings import unasked_warnings
from cmopt.verification.verdict import Verdict
from cmopt.wording import counted

_CORNERS_NAMED = 4
"""part.json lists them all."""
_STRESSED_CORNER = 0.5
"""Of the peak stress. A designed part's sharp corners, which are its job's own, are named only above this."""
_NEARLY_AS_WIDE = 0.99
"""Of a default width. The chords of a design's own arcs can read a little below it."""


def warnings_of(job: Job, verdict: Verdict, in_three_dimensions: bool) -> Iterator[str]:
    if verdict.is_final and not in_three_dimensions:
        yield (
            "The part is checked in its plane only. Its thickness can move the path by more than a tight "
            f"tolerance and add a tenth to the stress, and a thin sheet can buckle out of its plane. "
            f"{without_quick(job)}"
        )
    if verdict.made_failure and job.spec.pass_rate is None:
        yield f"The scatter of made parts could not be found: {verdict.made_failure}."
    yield from _forces_with_edge_errors(job, verdict)
    yield from _sharp_corners(job, verdict)
    yield from unasked_warnings(job, verdict.nominal, verdict.unasked)
    piece = verdict.piece
    if not piece.is_symmetric:
        yield (
            "The drawing is not symmetric about the job's line of symmetry, so it was analysed whole, with "
            "the mirror images of the points, loads and supports. Each figure is that of the worse half."
        )
    for centre, rim in zip(piece.bolts.centres, bolt_rims(piece.outline, piece.bolts), strict=True):
        if rim is None:
            yield f"The drawing has no hole for the bolt at {near(centre)}, so it is not held there."
    yield from out_of_the_cutters_reach(job, piece)
    if not job.is_designed:
        yield from drawn_slenderness(job, piece)
        yield from _below_the_default_widths(job, piece)
        for gap in gaps_to_supports(job, piece):
            at = near(gap.coords[0])
            yield f"The drawing does not touch the support near {at}, so it is not held there."
        yield from map(about_the_drawing, (*ignored_shapes(job, piece), *material_outside(job, piece)))


def _forces_with_edge_errors(job: Job, verdict: Verdict) -> Iterator[str]:
    """The limits on the drive that enough made parts meet, but not one with all its edges fully in or out."""
    if not (job.spec.wall_tolerance and verdict.works):
        return
    for it in (it for it in job.requirements if it.limits_forces and not it.holds_with_edge_errors):
        for analysis in verdict.edge_analyses:
            if (usage := max(it.usage(it.value(side) or 0.0) for side in analysis.responses)) > 1:
                yield (
                    f"{it.label}: it reaches {usage:.0%} of its limit in the rare part that is made"
                    f"{analysis.condition}. So few are that far off that the pass rate is met, but measure "
                    "any part that must not fail."
                )


def _below_the_default_widths(job: Job, piece: Piece) -> Iterator[str]:
    """A drawing is held only to the widths that its job states, while a design also keeps the defaults."""
    spec, units = job.spec, job.setup.problem.units
    if not job.setup.problem.domain.has_shape:  # no part is designed for such a job
        return
    for noun, neck, default, is_stated, key in (
        ("wall", piece.neck, spec.min_thickness, spec.states_min_thickness, "optimization.min_thickness"),
        ("gap", piece.gap, spec.min_gap, spec.states_min_gap, "requirements.min_gap"),
    ):
        if neck and not is_stated and neck.thickness < _NEARLY_AS_WIDE * default:
            yield (
                f"A {noun} of {neck.thickness:.3g} {units} near {near(neck.at)} is below the {default:.3g} "
                f"{units} that a designed part would keep, and may be hard to make. The job states no such "
                f"limit, so the verdict ignores it. To require one, name a process or give {key}."
            )


def _sharp_corners(job: Job, verdict: Verdict) -> Iterator[str]:
    nominal, radius = verdict.nominal, verdict.piece.corner_radius
    if nominal.meshed is None or not nominal.states or not len(corners := nominal.meshed.sharp_corners):
        return
    peaks, nodes = nominal.peak_stresses, nominal.meshed.nodes
    stresses = np.array([peaks[np.hypot(*(nodes - at).T) < 4 * radius].max(initial=0.0) for at in corners])
    if job.is_designed and stresses.max() < _STRESSED_CORNER * peaks.max():
        return
    named = [near(tuple(corners[number])) for number in np.argsort(-stresses, kind="stable")[:_CORNERS_NAMED]]
    listing = (
        f"; the most stressed are at {', '.join(named)}"
        if len(corners) > len(named)
        else f", at {', '.join(named)}"
    )
    is_peak = " The peak stress is in the first, and a larger radius would lower it." * bool(
        stresses.max() == peaks.max()
    )
    count = counted(len(corners), "sharp inside corner") + " in the model" * bool(nominal.meshed.mirrors)
    yield (
        f"The part has {count}{listing}. The stress there was found with a radius of {radius:g} "
        f"{job.setup.problem.units}, a tenth of the thinnest member. Make none sharper than that.{is_peak}"
    )
