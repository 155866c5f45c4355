"""A job as the verifier, the mount and the sizing all see it."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.curves import holes_of, pieces
from cmopt.job.constraints import Constraint, constraints_of
from cmopt.job.requirements import requirements_of
from cmopt.job.variation import Variation
from cmopt.problem.access import AccessWay
from cmopt.problem.setup import Setup
from cmopt.problem.space import Space, drawn

# The proportions of a designed part, in minimum widths.
_FILLET = 1.0
"""At this fillet radius, the root of a leaf sees about 1.2 times its nominal stress."""
_PAD = 1.5
"""The radius of the material round a point that states no pad. Loads are spread over this disc."""
_FOOT = 1.1
"""The height of the strip along a support, into which members are filleted."""
FILLET_OVER_GAP = 0.55
"""The least fillet radius over the least gap: a little over half, so that the gap fits into every notch."""
_ROD_GAPS = 2.0
"""In least gaps: the room at each end of an actuator's rod. The second gap is for a flat that tilts."""
_ROD_OVERHANG = 0.15
"""As a share of the design space's longer side: the most that a rod counts beyond that space. The frame
leaves more room than this."""
_PATH_SAMPLES = 21
"""The poses along each range at which the points' paths are compared with the holes of the space."""


class Job:
    """The set-up of a job, with its exact geometry, its constraints and its requirements.

    `is_designed` says that cmopt designs the part, and so must keep the default limits on width and gap.
    A user's own drawing is held to those limits only if the job states them.
    """

    def __init__(self, setup: Setup, is_designed: bool = True) -> None:
        assert setup.job is not None
        self.setup, self.spec, self.space = setup, setup.job, Space.of(setup)
        self.is_designed = is_designed
        self.requirements = requirements_of(setup, is_designed)
        self.constraints: tuple[Constraint, ...] = constraints_of(setup)
        self.sliding_directions = [it.rubs_along for it in self.constraints if it.rubs_along is not None]
        """The numbers of the directions in which a contact can slide, and has friction."""
        self.extent = self.space.extent
        """The longer side of the design space."""
        self.min_width = self.spec.min_thickness
        self.variation = Variation.of(self.spec, self.min_width)
        self.fillet = max(_FILLET * self.min_width, FILLET_OVER_GAP * self.spec.min_gap)
        self.pad, self.foot = _PAD * self.min_width, _FOOT * self.min_width
        self.points: Floats = np.array(list(self.spec.places.values()))
        """Where the points that have material are: points × 2."""

    @cached_property
    def obstacles(self) -> Geometry:
        """The supports that are really there: all but the rollers that stand for a half model's image."""
        stated = shapely.get_parts(shapely.union_all([held.shape for held in self.space.stated]))
        off_mirrors = [
            part for part in stated if not self.space.is_on_a_mirror(shapely.get_coordinates(part))
        ]
        return shapely.union_all([self.space.ground, *off_mirrors])

    @cached_property
    def all_supports(self) -> Geometry:
        """The whole part's `obstacles`, with any support that lies beyond a drawing's bounding box."""
        shapes = (drawn(support) for support in self.setup.problem.supports)
        beyond = [
            it for it in shapes if it is not None and not it.dwithin(self.space.envelope, self.space.hair)
        ]
        return self.space.whole(shapely.union_all([self.obstacles, *beyond]))

    @cached_property
    def posts(self) -> Geometry:
        """What the moving part must keep clear of, beside its supports: the actuators' rods, and the holes
        in the design space through which something may pass, such as a shaft."""
        rods = shapely.union_all([self._rod(way) for way in self.space.ways])
        return shapely.union_all([*self._passages(), *pieces(self.space.symmetric(rods))])

    def _rod(self, way: AccessWay) -> Geometry:
        """An actuator as an obstacle that stands still.

        Members keep a foot's height and a gap from every obstacle. So the rod ends that far short of its
        seat, and of the furthest place to which its flat moves. Members may swing out of the design space by
        about the stroke, so a rod without a seat goes on that far, within the room that the frame leaves.
        """
        setback, mount = self.foot + _ROD_GAPS * self.spec.min_gap, self.setup.problem.mount
        beyond = min(self.spec.stroke, _ROD_OVERHANG * self.extent)
        if mount and mount.actuator_room:
            beyond = min(beyond, mount.actuator_room[0] - setback)
        end = way.seat_distance - setback if way.has_seat else way.length + beyond
        return way.strip(way.retreat + setback, end)

    def _passages(self) -> list[Geometry]:
        """The holes in the design space, but for those at a support, in a solid region or near a point's
        path."""
        setup = self.setup
        columns = [[setup.direction(name, axis) for axis in (0, 1)] for name in self.spec.places]
        paths = self.points + setup.desired_in_all_directions(setup.even_poses(_PATH_SAMPLES))[:, columns]
        taken = [shapely.multipoints(paths.reshape(-1, 2)), self.space.solid, self.obstacles]
        holes = holes_of(self.space.allowed)
        return [hole for hole in holes if not shapely.dwithin(hole, taken, 3 * self.pad).any()]
