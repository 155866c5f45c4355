"""From a part's outline to the piece that is bolted down."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from shapely import Geometry, Polygon

from cmopt.geometry.curves import pieces
from cmopt.job.job import Job
from cmopt.mount.access import ways_in
from cmopt.mount.footing import Footing
from cmopt.mount.frame import frame_round
from cmopt.mount.piece import holes_at, joined
from cmopt.mount.records import Mounting
from cmopt.mount.rows import bolts_in, spaced
from cmopt.mount.sizes import Sizes
from cmopt.mount.words import notes_on, warnings_on
from cmopt.problem.bolts import Bolt, given_bolt, suited_bolts
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.mirror import Reflection
from cmopt.problem.mount import Mount
from cmopt.problem.space import Held

_SYMMETRY_SLACK = 0.25
"""In walls: how far a part may lie from its image and count as symmetric."""


def mounting_of(job: Job, outline: Polygon, swept: Geometry, stoutness: float = 1.0) -> Mounting:
    """The model's share of a part, mounted as its job says. Serial.

    `swept` is all that the whole part covers as it moves. A `stoutness` of 2 or 4 gives a wider frame with
    more bolts.
    """
    space, mount = job.space, job.setup.problem.mount or Mount()
    whole, envelope = space.whole(outline), space.whole(space.envelope)
    sides = np.ptp(shapely.get_coordinates(envelope), axis=0)
    span = float(sides.max())
    footing = Footing.of(job, whole, envelope, Sizes.of(job, span, None, stoutness).seam)
    pins = shapely.union_all([holes_at(pad.centre[None], pad.hole) for pad in space.pads if pad.hole])
    if not mount.enabled:
        return Mounting(
            joined(job, outline, Polygon(), pins),
            Polygon(),
            (),
            0.0,
            None,
            (),
            (),
            _shares(job, footing.used),
        )

    bolt = _bolt(job, mount, float(np.sqrt(sides.prod())), footing.lands)
    sizes, lines = Sizes.of(job, span, bolt, stoutness), _lines(job, whole)
    ways = ways_in(job, envelope, span, footing.feet, lines, sizes.edge)
    framing = frame_round(whole, envelope, swept, footing.feet, ways, lines, sizes)
    bolts = np.empty((0, 2))
    if bolt:
        wanted = [
            *(row.bolts for row in framing.rows),
            *(bolts_in(land, _edge_in_a_land(job, bolt), sizes.pitch[0]) for land in footing.lands),
        ]
        bolts = spaced(np.vstack([bolts, *wanted]), lines, sizes.pitch[0])
    hole = bolt.hole if bolt and len(bolts) else 0.0
    holes = holes_at(bolts, hole)
    mounted = shapely.union_all([*(row.foot for row in framing.rows), holes]).buffer(sizes.seam)
    left = [held for held in footing.used if not (all(held.axes) and held.shape.intersects(mounted))]
    frame = job.space.share_of(framing.shape)
    return Mounting(
        outline=joined(job, outline, frame, holes.union(pins)),
        frame=shapely.union_all(pieces(frame.difference(holes))),
        bolts=tuple((x, y) for x, y in bolts.tolist()),
        hole=hole,
        bolt=bolt.name if bolt and hole else None,
        notes=tuple(notes_on(job, footing, framing, bolt, len(bolts))),
        warnings=tuple(warnings_on(job, footing, framing, left, bolt, len(bolts), ways)),
        supports=_shares(job, left),
    )


def _bolt(job: Job, mount: Mount, span: float, lands: Sequence[Polygon]) -> Bolt | None:
    """As given, or else the one that suits the part, or a smaller one that fits more clamped areas."""
    millimetres = UNIT_SETS[job.setup.problem.units].millimetres
    if mount.bolt:
        return given_bolt(mount.bolt, millimetres)
    return max(
        suited_bolts(span, job.spec.min_gap, millimetres),
        key=lambda bolt: sum(len(bolts_in(land, _edge_in_a_land(job, bolt), np.inf)) > 0 for land in lands),
        default=None,
    )


def _edge_in_a_land(job: Job, bolt: Bolt) -> float:
    """A washer may lie on the strip round a clamped area, which stands still too."""
    return max(bolt.washer / 2 - job.foot, bolt.hole / 2 + job.min_width / 2)


def _lines(job: Job, whole: Geometry) -> list[Reflection]:
    """About which the whole part is symmetric."""
    lines, line = list[Reflection](job.space.mirrors), job.space.symmetry
    if line and all(line.way != other.way for other in lines):
        image = shapely.transform(whole, line.reflect)
        lines += [line] * bool(whole.buffer(_SYMMETRY_SLACK * job.min_width).covers(image))
    return lines


def _shares(job: Job, supports: Sequence[Held]) -> tuple[Held, ...]:
    shares = (Held(job.space.share_of(held.shape), held.axes) for held in supports)
    return tuple(held for held in shares if not held.shape.is_empty)
