"""What all frames of one job share: its sizes, its rails, its own joints and members, and its clearances."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats, Ints, Mask
from cmopt.geometry.curves import pieces, smooth_runs
from cmopt.job.job import Job
from cmopt.problem.pads import Pad
from cmopt.problem.space import Held
from cmopt.sizing.distances import distance_fields
from cmopt.sizing.layout import BOWS, PLACED, WIDTHS, BeamLayout
from cmopt.sizing.rails import Rail
from cmopt.sizing.regions import pad_spine, spine
from cmopt.sizing.tuning import TUNING

_NO_FOOT = 1e-3
"""In walls: marks ground that needs no strip, being material already."""


class DesignDomain:
    def __init__(self, job: Job) -> None:
        self.job, self.setup, self.spec, self.space = job, job.setup, job.spec, job.space
        self.extent, self.min_width, self.points = job.extent, job.min_width, job.points
        self.fillet, self.pad, self.foot = job.fillet, job.pad, job.foot
        self.obstacles, self.posts = job.obstacles, job.posts
        self.bounds = np.reshape(self.space.room.bounds, (2, 2))
        self.width_limits = (
            TUNING.thinnest * self.min_width,
            max(TUNING.widest * self.extent, 2 * self.min_width),
        )

        regions = pieces(self.space.solid)
        still = [region for region in regions if self._stands_still(region)]
        self.moving_regions = [region for region in regions if region not in still]
        self.rails = [rail for held in self.space.stated for rail in self._rails(held, still)]
        self.anchor_rails = range(len(self.rails))
        self.still_rails = [
            [
                number
                for number, rail in enumerate(self.rails)
                if rail.foot and region.boundary.buffer(self.min_width / 10).covers(rail.shape)
            ]
            for region in still
        ]
        """For each solid region on the ground, the rails round it."""
        self.has_ground = any(rail.foot for rail in self.rails)
        self.stubs: set[int] = set()
        """The joints that only give a pad its size. No member of ours ends on one."""
        self.core, self.regions_of_members = self._core()
        self.boundary_distance, self.obstacle_distance = distance_fields(job, shapely.union_all(still))

    def held_at(self, place: Floats) -> tuple[bool, bool, bool]:
        """How the supports hold a joint that the job places."""
        near = shapely.Point(place).buffer(self.pad)
        found = [
            _holds(held, held.shape.intersection(near), self.space.hair)
            for held in self.space.supports
            if held.shape.dwithin(shapely.Point(place), 10 * self.space.hair)
        ]
        x, y, turn = np.any([(False, False, False), *found], axis=0).tolist()
        return x, y, turn

    def is_open(self, places: Floats, margin: float = 0.0) -> Mask:
        """Which places are in the space and off the ground."""
        inside = (self.boundary_distance.at(places) >= margin) & (
            self.obstacle_distance.at(places) >= margin + self.foot
        )
        for line in self.space.mirrors:
            inside &= line.clearance(places) >= margin - self.space.hair
        return inside

    def _stands_still(self, region: Geometry) -> bool:
        hair = 10 * self.space.hair
        return bool(region.dwithin(self.space.ground, hair)) and not region.dwithin(
            shapely.multipoints(self.points), hair
        )

    def _rails(self, held: Held, still: list[Geometry]) -> Iterator[Rail]:
        hair, inset = self.space.hair, self.min_width + self.fillet
        rim, covered = self.space.room.boundary.buffer(10 * hair), shapely.union_all(still).buffer(10 * hair)
        parts = [(part, self.foot) for part in shapely.get_parts(held.shape)]
        parts += [(region, _NO_FOOT * self.min_width) for region in still if all(held.axes)]
        for part, foot in parts:
            holds = _holds(held, part, hair)
            if not part.length:
                yield Rail(shapely.get_coordinates(part), holds, _NO_FOOT * self.min_width, 0.0)
                continue
            lines = part.boundary.difference(rim) if part.area else part
            for vertices in smooth_runs(lines if part in still else lines.difference(covered), hair):
                mirror = self.space.is_on_a_mirror(vertices) and not all(held.axes)
                yield Rail(vertices, holds, 0.0 if mirror else foot, inset)

    def _core(self) -> tuple[BeamLayout, Ints]:
        """The points and the moving regions. Each beam of a region has a joint that slides along it."""
        places, rails = list(self.points), [PLACED] * len(self.points)
        ends: list[tuple[int, int]] = []
        widths, owners = [], []
        for number, region in enumerate(self.moving_regions, start=1):
            joints = np.flatnonzero(
                shapely.dwithin(region, shapely.points(self.points), self.min_width)
            ).tolist()
            if len(joints) == 1 and (pad := self._pad_that_is(region)):
                its_places, beams, are_stubs = pad_spine(pad, self.space)
                self.stubs.update(range(len(places), len(places) + are_stubs * (len(its_places) - 1)))
            else:
                its_places, beams = spine(region, self.points[joints])
            for place in its_places[len(joints) :]:
                joints.append(len(places))
                places.append(place)
                rails.append(PLACED)
            for first, second, width in beams:
                stops, line = [joints[first], joints[second]], its_places[[first, second]]
                if np.hypot(*(line[1] - line[0])) > 2 * width:
                    stops.insert(1, len(places))
                    places.append(line.mean(axis=0))
                    rails.append(len(self.rails))
                    self.rails.append(Rail(line, (False, False, False), 0.0, width / 4))
                ends += zip(stops, stops[1:], strict=False)
                widths += [max(width, 2 * self.min_width)] * (len(stops) - 1)
                owners += [number] * (len(stops) - 1)
        shapes = np.hstack([np.zeros((len(ends), BOWS)), np.log(widths)[:, None].repeat(WIDTHS, axis=1)])
        ends_array = np.array(ends, dtype=np.int64).reshape(-1, 2)
        twins = self._twins(np.array(places), ends_array)
        return BeamLayout(np.array(places), np.array(rails), twins, ends_array, shapes, ""), np.array(
            owners, dtype=np.int64
        )

    def _pad_that_is(self, region: Geometry) -> Pad | None:
        """Unless it is joined to a solid region, whose beams then stand for both."""
        return next(
            (pad for pad in self.space.pads if pad.shape.buffer(self.min_width / 10).covers(region)), None
        )

    def _twins(self, places: Floats, ends: Ints) -> Ints:
        """All −1 unless the job is symmetric, and the beams of its regions are too."""
        if line := self.space.symmetry:
            gaps = np.linalg.norm(line.reflect(places)[:, None] - places, axis=2)
            twins = gaps.argmin(axis=1)
            members = {frozenset(pair) for pair in ends.tolist()}
            if gaps.min(axis=1).max() < self.min_width and members == {
                frozenset(pair) for pair in twins[ends].tolist()
            }:
                return twins
        return np.full(len(places), -1)


def _holds(held: Held, part: Geometry, hair: float) -> tuple[bool, bool, bool]:
    """A support keeps a joint from turning if it is wide across a direction that it fixes."""
    wide = np.ptp(shapely.get_coordinates(part), axis=0) > 10 * hair
    return held.axes[0], held.axes[1], bool((wide[::-1] & held.axes).any())
