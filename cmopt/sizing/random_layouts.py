"""Random beam layouts, with which the search begins.

Random joints are added to the core, which is the joints and members that the job itself fixes. Members are
then chosen from the edges of a Delaunay triangulation of all joints. An anchor is a joint on a support.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np
from numpy.random import Generator
from scipy.spatial import Delaunay, QhullError

from cmopt.arrays import Floats
from cmopt.sizing.builder import LayoutBuilder, Pair
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.folded_flexure import fold_a_member
from cmopt.sizing.layout import BOWS, BeamLayout

ORIGIN, FOLDED = "a random layout", "a folded flexure"
"""How a report names the source of a layout."""
_MOST_ANCHORS, _MOST_FREE_JOINTS = 4, 5
"""A symmetric layout has one fewer of each on either side. Edits add more where they lower the cost."""
_MOST_ANCHORS_BEFORE_FOLDING, _MOST_FREE_JOINTS_BEFORE_FOLDING = 2, 1
"""A fold adds five joints, and needs room."""
_MEAN_JOINTS_ON_MIRRORS = 0.4
"""The mean number of joints on a half model's line of symmetry. They let a member cross to the other half."""
_MOST_MISSING_MEMBERS = 0.5
"""The share of a pin-jointed mechanism's members that a layout may lack. With fewer members than such a
mechanism, some must be stiff in bending, as the links of a folded flexure are."""
_STIFF_CHANCE = 0.3
"""How often a member starts stiff. From thin leaves alone, the optimiser seldom reaches a stiff design."""
_INITIAL_BOW = 0.02
"""The standard deviation of a member's bow, over its span. A straight strut has no side to buckle to."""
_LEAST_ASPECT = 0.3
"""The joints are squeezed by up to this factor before they are triangulated, so that long members occur."""
_ATTEMPTS = 20
"""Many random layouts are not one supported piece, and another attempt costs far less than an analysis."""
_PLACE_ATTEMPTS = 50
"""Enough to find a clear place, nearly always, even if voids take up most of the design space."""


def random_layout(domain: DesignDomain, rng: Generator) -> BeamLayout | None:
    """A random layout, or None if no attempt gave a valid one."""
    for _ in range(_ATTEMPTS):
        if layout := _attempt(domain, rng, _MOST_ANCHORS, _MOST_FREE_JOINTS):
            return layout
    return None


def folded_layout(domain: DesignDomain, rng: Generator) -> BeamLayout | None:
    """A random layout of few members, of which one is replaced by a folded flexure. None if none fits."""
    for _ in range(_ATTEMPTS):
        layout = _attempt(domain, rng, _MOST_ANCHORS_BEFORE_FOLDING, _MOST_FREE_JOINTS_BEFORE_FOLDING)
        if layout and fold_a_member(builder := LayoutBuilder(domain, layout), rng):
            return builder.build(FOLDED)
    return None


def random_clear_place(domain: DesignDomain, rng: Generator) -> Floats:
    """x and y within the design space's bounds, and clear of its edges and obstacles if that can be found."""
    places = rng.uniform(*domain.bounds, size=(_PLACE_ATTEMPTS, 2))
    return np.asarray(places[domain.is_clear(places, 2 * domain.min_width).argmax()])


def add_random_support_joint(builder: LayoutBuilder, rng: Generator, on_mirror: bool) -> int | None:
    """Add and return a joint on a real support, or on a half model's line of symmetry. None if there is none.

    The chance of each stretch grows with the square root of its length, so that short ones are tried too.
    """
    domain = builder.domain
    numbers = [number for number in domain.support_rails if (domain.rails[number].foot == 0) == on_mirror]
    if not numbers:
        return None
    weights = np.sqrt([domain.rails[number].length + domain.min_width for number in numbers])
    number = numbers[rng.choice(len(numbers), p=weights / weights.sum())]
    rail = domain.rails[number]
    return builder.add_joint(rail.at(rng.uniform(0, rail.length))[0][:2], number)


def _attempt(domain: DesignDomain, rng: Generator, most_anchors: int, most_free: int) -> BeamLayout | None:
    builder = LayoutBuilder(domain, domain.core)
    _add_joints(builder, rng, most_anchors, most_free)
    _add_members(builder, rng)
    for pair in builder.designed_members:
        builder.members[pair][:BOWS] = rng.normal(0, _INITIAL_BOW, BOWS) / np.arange(1, BOWS + 1)
        if rng.random() < _STIFF_CHANCE:
            builder.members[pair][BOWS:] = builder.stiff_shape[BOWS:]
    return builder.build(ORIGIN)


def _add_joints(builder: LayoutBuilder, rng: Generator, most_anchors: int, most_free: int) -> None:
    domain, fewer = builder.domain, int(builder.symmetry is not None)
    for _ in range(rng.integers(1, most_anchors + 1 - fewer)):
        # A half of a hand tool is supported by the other half alone.
        add_random_support_joint(builder, rng, on_mirror=bool(domain.space.holds))
    for _ in range(rng.poisson(_MEAN_JOINTS_ON_MIRRORS)):
        add_random_support_joint(builder, rng, on_mirror=True)
    for _ in range(rng.integers(0, most_free + 1 - fewer)):
        builder.add_joint(random_clear_place(domain, rng))


def _add_members(builder: LayoutBuilder, rng: Generator) -> None:
    """Join nearby joints, with at most as many members as would leave a pin-jointed truss one motion."""
    joints = [joint for joint in range(len(builder.places)) if joint not in builder.domain.dummy_joints]
    edges = _triangulation_edges(np.array(builder.places)[joints], rng)
    pairs = [(joints[first], joints[second]) for first, second in edges]
    wanted = round((_degrees_of_freedom(builder) - 1) * (1 - _MOST_MISSING_MEMBERS * rng.random()))
    while pairs and len(builder.designed_members) < wanted:
        # Joints that still lack members come first, so that few members are left to dangle.
        lacking = {joint for joint in joints if len(builder.neighbours(joint)) + builder.is_anchor(joint) < 2}
        pair = next((pair for pair in pairs if not lacking.isdisjoint(pair)), pairs[0])
        pairs.remove(pair)
        if builder.may_join(*pair):
            builder.add_member(*pair)


def _triangulation_edges(places: Floats, rng: Generator) -> list[Pair]:
    """The edges of a triangulation of places (n × 2) that are squeezed in a random direction, shuffled."""
    angle = rng.uniform(0, np.pi)
    rotation = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    squeezed = places @ rotation * [1, rng.uniform(_LEAST_ASPECT, 1)]
    try:
        cells = np.sort(Delaunay(squeezed).simplices).tolist()
    except (QhullError, ValueError):  # too few places, or all on one line
        cells = [list(range(len(places)))]
    edges = sorted({pair for cell in cells for pair in combinations(cell, 2)})
    return [edges[number] for number in rng.permutation(len(edges))]


def _degrees_of_freedom(builder: LayoutBuilder) -> int:
    """Those of the joints as pins and of the moving solid regions as rigid bodies, without any members."""
    domain, core = builder.domain, builder.core_members
    # A pad that takes members only at its point counts as a pin, since its rotation moves no member's end.
    beams = [number for number, pair in enumerate(core) if domain.dummy_joints.isdisjoint(pair)]
    in_bodies = {joint for number in beams for joint in core[number]} | domain.dummy_joints
    of_joints = sum(
        1 if domain.space.on_mirrors(place) else 2
        for joint, place in enumerate(builder.places)
        if joint not in in_bodies and not builder.is_anchor(joint)
    )
    return 3 * len(set(domain.regions_of_members[beams])) + of_joints - len(domain.space.holds)
