"""The design domain: where a job's beams may lie, where they may be supported, and what they must connect."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats, Mask
from cmopt.geometry.curves import pieces
from cmopt.job.job import Job
from cmopt.sizing.core import core_of
from cmopt.sizing.distances import distance_fields
from cmopt.sizing.layout import BOWS
from cmopt.sizing.rails import fixed_directions, rails_along
from cmopt.sizing.tuning import TUNING


class DesignDomain:
    """What all beam layouts of one job share. Lengths are in the job's unit."""

    def __init__(self, job: Job) -> None:
        self.job, self.setup, self.spec, self.space = job, job.setup, job.spec, job.space
        self.extent = job.extent
        """The longer side of the design space."""
        self.min_width = job.min_width
        self.points = job.points
        """Where the job's points are: points × 2."""
        self.fillet = job.fillet
        """The radius of inside corners."""
        self.pad = job.pad
        """The radius of the material round a point that states no pad."""
        self.foot = job.foot
        """The height of the strip of material along a support, into which members are filleted."""
        self.obstacles = job.obstacles
        """The supports, but for the rollers that stand for a half model's other half."""
        self.bounds = np.reshape(self.space.room.bounds, (2, 2))
        """The lower left and the upper right corner of the design space."""
        self.width_limits = (
            TUNING.thinnest * self.min_width,
            max(TUNING.widest * self.extent, 2 * self.min_width),
        )
        """The least and the greatest width of a member."""

        regions = pieces(self.space.solid)
        fixed_regions = [region for region in regions if self._is_fixed(region)]
        self.moving_regions = [region for region in regions if region not in fixed_regions]
        """The solid regions and pads that are part of the mechanism. The others only extend a support."""
        self.boundary_distance, self.obstacle_distance = distance_fields(
            job, shapely.union_all(fixed_regions)
        )

        on_supports = [rail for held in self.space.stated for rail in rails_along(job, held, fixed_regions)]
        core = core_of(job, self.moving_regions, first_rail=len(on_supports))
        self.core = core.layout
        """The joints and members with which every layout begins: the job's points and its moving regions."""
        self.regions_of_members = core.regions_of_members
        """For each member of the core, the number of its moving region, counted from 1."""
        self.has_bending_region = bool(
            (np.exp(self.core.shapes[:, BOWS:]) < TUNING.bending_region * self.min_width).any()
        )
        """Whether some moving region is so narrow that it bends."""
        self.joint_masses = core.joint_areas * job.spec.density * job.setup.problem.domain.thickness
        """For each joint of the core, its share of the mass of the moving regions."""
        self.dummy_joints = core.dummy_joints
        """The joints of the core that only give a pad its size. No other member may end on one."""

        self.rails = on_supports + core.rails
        """The lines along which the optimiser may move joints. A layout refers to them by number."""
        self.support_rails = range(len(on_supports))
        """The numbers of the rails along supports, which include a half model's lines of symmetry."""
        self.fixed_region_rails = [self._rails_round(region) for region in fixed_regions]
        """For each solid region that extends a support, the numbers of the rails along its edges."""
        self.has_ground = any(rail.foot for rail in self.rails)
        """Whether there is a real support for members to stand on. A hand tool has none."""

    def joint_of(self, point: str) -> int:
        """The joint that a point is fixed to: its own, or for a carried point that of its carrier."""
        return list(self.spec.places).index(self.spec.carrier_of(point))

    def held_at(self, place: Floats) -> tuple[bool, bool, bool]:
        """Whether the supports fix a joint of the core at this place in x, in y, and in rotation."""
        disc = shapely.Point(place).buffer(self.pad)
        by_support = [
            fixed_directions(held, held.shape.intersection(disc), self.space.hair)
            for held in self.space.supports
            if held.shape.dwithin(shapely.Point(place), 10 * self.space.hair)
        ]
        x, y, rotation = np.any([(False, False, False), *by_support], axis=0).tolist()
        return x, y, rotation

    def is_clear(self, places: Floats, margin: float = 0.0) -> Mask:
        """Which places (… × 2) lie in the design space and clear of obstacles, with `margin` to spare."""
        clear = self.boundary_distance.at(places) >= margin
        clear &= self.obstacle_distance.at(places) >= margin + self.foot
        for line in self.space.mirrors:
            clear &= line.clearance(places) >= margin - self.space.hair
        return clear

    def _is_fixed(self, region: Geometry) -> bool:
        """Whether a solid region touches a clamped support and holds none of the job's points."""
        tolerance = 10 * self.space.hair
        holds_a_point = region.dwithin(shapely.multipoints(self.points), tolerance)
        return bool(region.dwithin(self.space.ground, tolerance)) and not holds_a_point

    def _rails_round(self, region: Geometry) -> list[int]:
        edge = region.boundary.buffer(self.min_width / 10)
        return [number for number, rail in enumerate(self.rails) if rail.foot and edge.covers(rail.shape)]
