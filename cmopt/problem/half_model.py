"""Where the halves of a half model are joined, and where they must stay apart.

The rollers on a line of symmetry stand for the other half, so the halves are one piece along the rollers.
On the rest of the line the model moves freely, which is true of the whole part only if a gap is left there.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely
from shapely import Geometry

from cmopt.geometry.curves import pieces
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.setup import Setup

_ARC_STEPS = 12
"""Chords in a quarter of a slot's round end."""


def stretch_beside(line: MirrorLine, shape: Geometry, overhang: float = 0.0) -> Geometry:
    """The stretch of a line of symmetry that runs beside a shape, and `overhang` beyond it at each end."""
    ends = np.reshape(shape.bounds, (2, 2)) + [[-overhang], [overhang]]
    ends[:, line.axis] = line.position
    return shapely.LineString(ends)


def seams(
    setup: Setup, line: MirrorLine, bodies: Geometry, held: Geometry, slack: float
) -> Iterator[Geometry]:
    """The stretches of the line, beyond the rollers, along which prescribed material joins the halves.

    `bodies` is that material, and `held` the supports that hold the model across the line. A body joins the
    halves if it touches the line at those supports or at a point, and none of its points is given a motion
    across the line. Places closer than `slack` count as one.
    """
    assert setup.job is not None
    places = {name: shapely.Point(place) for name, place in setup.job.places.items()}
    crossing = [places[dof.point] for dof in setup.dofs if dof.axis == line.axis and dof.point in places]
    anchors, covered = [held, *places.values()], held.buffer(slack)
    band = stretch_beside(line, bodies, slack).buffer(slack)
    for body in pieces(bodies):
        if shapely.dwithin(body, crossing, slack).any():
            continue
        for contact in pieces(body.intersection(band)):
            seam = stretch_beside(line, contact)
            if shapely.dwithin(seam, anchors, slack).any() and not covered.covers(seam):
                yield seam


def slots(line: MirrorLine, domain: Geometry, held: Geometry, gap: float, slack: float) -> Geometry:
    """Round-ended slots of width `gap` along the line, where `domain` touches it and is not `held`."""
    whole_line = stretch_beside(line, domain, gap)
    held = held.intersection(whole_line.buffer(slack))
    free = shapely.get_parts(whole_line.difference(held.buffer(gap / 2)))
    needed = free[shapely.dwithin(free, domain, slack)]
    return shapely.union_all(shapely.buffer(needed, gap / 2, quad_segs=_ARC_STEPS))
