"""Whether a part that was designed for one job has the shape that another job prescribes.

A design keeps to its own job's design space, regions, pads, holes and bolt size, so no requirement measures
them. A user's drawing may depart from them on purpose, and is only warned. For a designed part that is
verified against a changed job, any such departure is a fault.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from cmopt.geometry.curves import holes_of, pieces
from cmopt.job.job import Job
from cmopt.problem.bolts import given_bolt
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.pads import Pad, pads_of
from cmopt.problem.setup import Purpose
from cmopt.verification.departures import about_the_drawing, ignored_shapes, material_outside, slack_of
from cmopt.verification.faults import near
from cmopt.verification.piece import Piece
from cmopt.verification.verdict import Verdict
from cmopt.wording import shown

_STILL = 0.02
"""Of the largest displacement: material that moves less belongs to the mount."""
_SAME_DIAMETER = 0.01
"""Relative. The chords of a written hole change its diameter by far less."""
_CURE = "Run the job, for a part that fits it."


def with_misfits(job: Job, verdict: Verdict, has_frame: bool) -> Verdict:
    """The verdict with a fault for each way in which the piece departs from the job's shapes."""
    piece, mount = verdict.piece, job.setup.problem.mount
    ignored = list(ignored_shapes(job, piece))
    # `material_outside` would count a bonded frame too, so `_outside_the_space` takes its place.
    replaced = {about_the_drawing(it) for it in (*ignored, *material_outside(job, piece))}
    warnings = [it for it in verdict.warnings if it not in replaced]
    misfits = [
        *(f"The part {it}" for it in ignored),
        *_outside_the_space(job, verdict, has_frame),
        *_wrong_holes(job, piece),
        *_wrong_mount(job, piece, has_frame),
    ]
    if has_frame and mount and mount.actuator_room:
        warnings.append("The part keeps its frame, which is not checked against mount.actuator_room.")
    return replace(
        verdict,
        shape_faults=(*misfits, *verdict.shape_faults),
        faults=(*(f"{misfit} {_CURE}" for misfit in misfits), *verdict.faults),
        warnings=tuple(warnings),
    )


def _designed_pads(job: Job) -> tuple[Pad, ...]:
    """With the holes that the couplings need, which the set-up for a drawing leaves to that drawing."""
    return pads_of(replace(job.setup, purpose=Purpose.STORED_RUN))


def _outside_the_space(job: Job, verdict: Verdict, has_frame: bool) -> Iterator[str]:
    """A frame belongs outside, and is told from the mechanism by standing still."""
    nominal = verdict.nominal
    if not (job.setup.problem.domain.has_shape and nominal.meshed and nominal.states):
        return
    travel = np.max([np.hypot(*it.state.displacement.T) for it in nominal.states.values()], axis=0)
    is_mechanism = travel > _STILL * travel.max() if has_frame else travel > 0
    moving = nominal.meshed.nodes[is_mechanism]
    space = job.space.whole(
        shapely.union_all([job.space.envelope, *(it.shape for it in _designed_pads(job))])
    )
    outside = moving[~shapely.intersects_xy(space.buffer(slack_of(verdict.piece)), *moving.T)]
    if len(outside):
        furthest = outside[shapely.distance(space, shapely.points(outside)).argmax()]
        yield f"The part has material outside the design space, near {near(tuple(furthest))}."


def _wrong_holes(job: Job, piece: Piece) -> Iterator[str]:
    """A hole that the job states must have that diameter. One that a coupling needs may have any."""
    problem = job.setup.problem
    holes = holes_of(piece.outline)
    stated = {point.name: point.hole for point in problem.points}
    for pad in _designed_pads(job):
        hole = next((it for it in holes if shapely.contains_xy(it, *pad.centre)), None)
        if pad.hole and hole is None:
            yield f"The part has no hole at point {shown(pad.point)}, where the job needs one."
        elif hole and (asked := stated[pad.point]):
            found = 2 * math.sqrt(hole.area / math.pi)
            if not math.isclose(found, asked, rel_tol=_SAME_DIAMETER):
                yield (
                    f"The hole at point {shown(pad.point)} is {found:.3g} {problem.units} across, and the "
                    f"job asks for {asked:g}."
                )


def _needs_a_frame(job: Job, piece: Piece) -> bool:
    """Whether the piece stands on a clamped line at the outer edge of the design space."""
    lines = shapely.union_all([it for it in shapely.get_parts(job.space.ground) if not it.area])
    edges = shapely.union_all([it.exterior for it in pieces(job.space.whole(job.space.envelope))])
    return bool((lines & edges.buffer(piece.tolerance)).dwithin(piece.outline, piece.tolerance))


def _wrong_mount(job: Job, piece: Piece, has_frame: bool) -> Iterator[str]:
    mount, units = job.setup.problem.mount, job.setup.problem.units
    if mount and not mount.enabled and has_frame:
        yield "The part has a frame, which the job leaves out."
    elif (mount is None or mount.enabled) and not has_frame and _needs_a_frame(job, piece):
        yield "The part has no frame, which the job asks for."
    elif mount and mount.enabled and mount.bolt and piece.bolts.centres:
        found, asked = piece.bolts.diameter, given_bolt(mount.bolt, UNIT_SETS[units].millimetres).hole
        if not math.isclose(found, asked, rel_tol=_SAME_DIAMETER):
            yield f"The bolt holes are {found:.3g} {units} across, and mount.bolt needs {asked:.3g}."
