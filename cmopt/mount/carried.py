"""The paths of carried points, which have no material of their own but may move outside the design domain."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.mount.dimensions import ARC_STEPS
from cmopt.problem.point import ANGLE, X, Y

_PATH_SAMPLES = 9
"""The poses along each range. A path is taken as the convex hull of its places, so a few are enough."""


def carried_paths(job: Job) -> Geometry:
    """All that the whole part's carried points cover, each taken as large as a point without a pad.

    A direction without a formula is taken to follow the desired motion of the carrier.
    """
    setup, paths = job.setup, []
    desired = setup.desired_in_all_directions(setup.even_poses(_PATH_SAMPLES))
    for name, point in job.spec.carried.items():
        own, carriers = (
            [setup.direction(it, axis) for axis in (X, Y, ANGLE)] for it in (name, point.carrier)
        )
        is_given = np.array(own) < len(setup.dofs)
        angle = np.radians(desired[:, (own if is_given[ANGLE] else carriers)[ANGLE]])
        swing = complex(*(point.place - job.spec.places[point.carrier])) * (np.exp(1j * angle) - 1)
        following: Floats = desired[:, carriers[:2]] + np.column_stack([swing.real, swing.imag])
        moves: Floats = np.where(is_given[:2], desired[:, own[:2]], following)
        places = point.place + moves
        hull = shapely.multipoints([point.place, *places]).convex_hull
        paths.append(hull.buffer(job.pad, quad_segs=ARC_STEPS))
    return job.space.whole(shapely.union_all(paths))
