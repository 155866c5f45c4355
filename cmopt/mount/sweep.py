"""The room that a part takes as it moves."""

from collections.abc import Iterable

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.cover import boundary_edges
from cmopt.geometry.curves import pieces
from cmopt.part.job.solid import Solid


def swept(solid: Solid, displacements: Iterable[Floats]) -> Geometry:
    """All that the whole part covers at rest, in these states (N × 2 each, in any order) and between them.

    A place that the part comes to cover is crossed by its rim, and each edge of the rim is taken to stay
    within the convex hull of where it was seen.
    """
    edges = boundary_edges(solid.curved.cells)
    seen = np.hstack([(solid.nodes + moved)[edges] for moved in (0 * solid.nodes, *displacements)])
    hulls = shapely.convex_hull(shapely.multipoints(seen))
    return solid.site.space.whole(shapely.union_all([solid.outline, *pieces(hulls)]))
