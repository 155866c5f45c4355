"""A mounted part as a solid, to find how much its frame gives."""

from __future__ import annotations

import numpy as np
import shapely

from cmopt.errors import SolverError
from cmopt.mount.mesh import grown_mesh
from cmopt.mount.piece import holes_at, joined
from cmopt.mount.records import Mounting
from cmopt.part.job.solid import Solid
from cmopt.problem.space import Held

_CELL = 1.5
"""In bolt holes: the side of the frame's cells. They are smaller at the holes and the feet."""


def bolted(solid: Solid, mounting: Mounting) -> Solid | None:
    """The part with its frame, held on the rims of the bolt holes. None if there is no bolted frame.

    The lines of symmetry go on through the frame, and supports that are not mounted hold as before. The
    points' holes stay filled. Raises `SolverError` if it cannot be meshed.
    """
    if mounting.frame.is_empty or not mounting.bolts:
        return None
    site, holes = solid.site, holes_at(np.array(mounting.bolts), mounting.hole)
    outline = joined(site, solid.outline, mounting.frame, holes)
    if not shapely.dwithin(outline, shapely.points(site.points), site.min_width / 10).all():
        raise SolverError("it is not attached to its frame")
    holds = [Held(holes, (True, True)), *mounting.supports]
    for line in site.space.mirrors:
        holds.append(Held(site.space.cut(line, outline), (line.axis == 0, line.axis == 1)))
    return solid.mounted(outline, grown_mesh(solid, outline, _CELL * mounting.hole), tuple(holds))
