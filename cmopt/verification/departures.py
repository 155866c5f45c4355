"""Where an outline at rest departs from the shapes of its job: its regions, its design space, and the room
that its actuators need.

Each finding is the end of a sentence that begins with "The drawing" or "The part".
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import shapely
from shapely import Geometry, Polygon

from cmopt.errors import InputError
from cmopt.geometry.curves import holes_of, pieces
from cmopt.job.job import Job
from cmopt.problem.setup import Purpose
from cmopt.problem.space import Space
from cmopt.verification.faults import near
from cmopt.verification.piece import Piece
from cmopt.wording import shown

_SLACK = 0.25
"""Of the thinnest member. A departure of less than twice this width is only the rounding of an edge."""
_LEAST_ROUNDNESS = 0.94
"""Of 4π × area / perimeter², which is 1 for a circle and 0.95 for an octagon."""


def slack_of(piece: Piece) -> float:
    return _SLACK * piece.neck.thickness


def about_the_drawing(finding: str) -> str:
    return f"The drawing {finding}"


def ignored_shapes(job: Job, piece: Piece) -> Iterator[str]:
    """Material in a void region or in an actuator's way, and a solid region that is left out."""
    space = job.space
    void = space.whole(space.envelope) - space.whole(space.allowed)
    filled = shapely.union_all([piece.outline, *_round_holes(piece)])
    yield from _finding("has material in a void region", void & piece.outline, piece)
    yield from _finding("lacks material in a solid region", space.whole(space.solid) - filled, piece)
    yield from _blocked_ways(job, piece)


def material_outside(job: Job, piece: Piece) -> Iterator[str]:
    """Nothing is found for a piece with bolts, whose material outside the design space is its frame."""
    if not piece.bolts.centres:
        outside = piece.outline - job.space.whole(job.space.envelope) - job.all_supports
        yield from _finding("has material outside the design space", outside, piece)


def _round_holes(piece: Piece) -> list[Polygon]:
    """The holes for pins and screws, which a solid region may have, without the windows between members."""
    holes = holes_of(piece.outline)
    return [it for it in holes if 4 * math.pi * it.area > _LEAST_ROUNDNESS * it.length**2]


def _finding(words: str, shape: Geometry, piece: Piece) -> Iterator[str]:
    """The words with the place of the largest area of `shape`, unless that is only slivers."""
    if found := pieces(shape.buffer(-slack_of(piece))):
        at = shapely.get_coordinates(max(found, key=lambda it: it.area).point_on_surface())[0]
        yield f"{words}, near {near(tuple(at))}."


def _blocked_ways(job: Job, piece: Piece) -> Iterator[str]:
    """Where a drawing has material in the way by which an actuator would reach a designed part.

    Material that adjoins the flat only moves the flat, and material on the seat only raises the seat.
    """
    if not job.setup.problem.domain.has_shape:
        return
    try:
        ways = Space.of(replace(job.setup, purpose=Purpose.STORED_RUN)).ways
    except InputError:  # the job leaves no straight way, so its drawing must have another
        return
    slack = slack_of(piece)
    for way in ways:
        ends = shapely.union_all([way.section(0.0), *[way.section(way.length)] * way.has_seat])
        for body in pieces(piece.outline.intersection(way.strip(0.0, way.length, -slack))):
            if not body.dwithin(ends, slack):
                yield (
                    f"has material near {near(body.point_on_surface().coords[0])}, in the way of "
                    f"an actuator that reaches point {shown(way.actuator.point)} from {way.side}."
                )
                break
