"""The core of a job: the joints and members that the job itself fixes, with which every beam layout begins.

These are a joint at each of the job's points, and the equivalent beams of its moving solid regions and pads.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats, Ints
from cmopt.job.job import Job
from cmopt.sizing.layout import BOWS, PLACED, WIDTHS, BeamLayout
from cmopt.sizing.rails import Rail
from cmopt.sizing.regions import EquivalentBeams, pad_beams, region_beams

_IN_LINE = 0.01
"""Joints count as lying on one line if they spread across it by less than this share of their length."""


@dataclass(frozen=True, eq=False)
class Core:
    layout: BeamLayout
    regions_of_members: Ints
    """For each member, the number of the moving region that it stands for, counted from 1."""
    rails: list[Rail]
    """The centre lines of the longer beams. The optimiser moves one joint along each, so that members can
    meet a region wherever that is best."""
    dummy_joints: frozenset[int]
    """The joints that only give a pad its size. No other member may end on one."""
    joint_areas: Floats
    """For each joint, its share of the area of its moving region."""


def core_of(job: Job, moving_regions: list[Geometry], first_rail: int) -> Core:
    """The core of a job. Its layout numbers the core's rails from `first_rail` on."""
    places, joint_rails = list(job.points), [PLACED] * len(job.points)
    rails: list[Rail] = []
    ends: list[tuple[int, int]] = []
    dummy_joints: set[int] = set()
    widths, owners, areas = [], [], dict[int, float]()

    def add_joint(place: Floats, rail: int) -> int:
        places.append(place)
        joint_rails.append(rail)
        return len(places) - 1

    for number, region in enumerate(moving_regions, start=1):
        points = np.flatnonzero(shapely.dwithin(region, shapely.points(job.points), job.min_width)).tolist()
        equivalent = _equivalent_beams(job, region, points)
        added = [add_joint(place, PLACED) for place in equivalent.places[len(points) :]]
        if equivalent.has_dummy_joints:
            dummy_joints.update(added)
        joints = points + added
        areas |= dict(zip(joints, _shares_of_area(job, region, equivalent.places), strict=True))
        for first, second, width in equivalent.beams:
            chain, line = [joints[first], joints[second]], equivalent.places[[first, second]]
            if np.hypot(*(line[1] - line[0])) > 2 * width:
                chain.insert(1, add_joint(line.mean(axis=0), first_rail + len(rails)))
                rails.append(Rail(line, held=(False, False, False), foot=0.0, inset=width / 4))
            for pair in pairwise(chain):
                ends.append(pair)
                widths.append(max(width, 2 * job.min_width))
                owners.append(number)

    shapes = np.hstack([np.zeros((len(ends), BOWS)), np.log(widths)[:, None].repeat(WIDTHS, axis=1)])
    members = np.array(ends, dtype=np.int64).reshape(-1, 2)
    images = _mirror_images(job, np.array(places), members)
    layout = BeamLayout(np.array(places), np.array(joint_rails), images, members, shapes, "")
    joint_areas = np.array([areas.get(joint, 0.0) for joint in range(len(places))])
    return Core(layout, np.array(owners, dtype=np.int64), rails, frozenset(dummy_joints), joint_areas)


def _shares_of_area(job: Job, region: Geometry, places: Floats) -> Floats:
    """The region's area less its holes, shared among joints as evenly as leaves its centroid in place."""
    holes = sum(
        np.pi / 4 * pad.hole**2 / 2 ** job.space.on_mirrors(pad.centre).bit_count()
        for pad in job.space.pads
        if region.dwithin(shapely.Point(pad.centre), job.space.hair)
    )
    middle = places.mean(axis=0)
    offset = shapely.get_coordinates(region.centroid)[0] - middle
    shares = (1 / len(places) + np.linalg.lstsq((places - middle).T, offset, rcond=_IN_LINE)[0]).clip(0)
    return np.asarray((region.area - holes) * shares / shares.sum())


def _equivalent_beams(job: Job, region: Geometry, points: list[int]) -> EquivalentBeams:
    """A pad alone gets a pad's beams. One that is joined to other material is part of a general region."""
    if len(points) == 1:
        for pad in job.space.pads:
            if pad.shape.buffer(job.min_width / 10).covers(region):
                return pad_beams(pad, job.space)
    return region_beams(region, job.points[points])


def _mirror_images(job: Job, places: Floats, ends: Ints) -> Ints:
    """The number of each joint's mirror image. All are −1 unless the job and these members are symmetric."""
    if line := job.space.symmetry:
        gaps = np.linalg.norm(line.reflect(places)[:, None] - places, axis=2)
        images = gaps.argmin(axis=1)
        members = {frozenset(pair) for pair in ends.tolist()}
        reflected = {frozenset(pair) for pair in images[ends].tolist()}
        if gaps.min(axis=1).max() < job.min_width and members == reflected:
            return images
    return np.full(len(places), -1)
