"""Layouts drawn by lot: part of a triangulation of the points, some anchors and some free joints."""

from __future__ import annotations

from itertools import combinations

import numpy as np
from scipy.spatial import Delaunay, QhullError

from cmopt.arrays import Floats
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.draft import Draft
from cmopt.sizing.layout import BOWS, FREE, BeamLayout

ORIGIN, FOLDED = "a random layout", "a folded flexure"
_MOST_FREE_JOINTS, _MOST_ANCHORS = 5, 4
"""Of one side. Edits can add more later, where they earn their place."""
_MOST_SLACK = 0.5
"""The share of a rigid truss's members that a layout may lack. With one short, pin joints would leave it one
motion. With more, some members must be stiff in bending, as the frames of folded flexures are."""
_STOUT_ODDS = 0.3
"""How often a member starts stout. From leaves alone, stiff designs are too far to find."""
_ANCHORS_ON_MIRRORS = 0.4
"""On average: joints on a line of symmetry, where a member goes on into the other half."""
_FIRST_BOW = 0.02
"""Of the span. A straight strut that is pushed would have no side to give way to."""
_WIDEST_FOLD = 0.06
"""Of the space's size: how much further apart than they must be the leaves of a fold may start."""
_ATTEMPTS = 20


def random_layout(domain: DesignDomain, lot: np.random.Generator) -> BeamLayout | None:
    for _ in range(_ATTEMPTS):
        if layout := _attempt(domain, lot):
            return layout
    return None


def folded_layout(domain: DesignDomain, lot: np.random.Generator) -> BeamLayout | None:
    """A layout of few members, with one of those on the ground folded back on itself."""
    for _ in range(_ATTEMPTS):
        if (layout := _attempt(domain, lot, sparse=True)) and fold(draft := Draft(domain, layout), lot):
            return draft.layout(FOLDED)
    return None


def fold(draft: Draft, lot: np.random.Generator) -> bool:
    """Make two leaves in series of one on the ground: out to a free link, and back up to a stout post.

    Each then makes half of the stroke, and the arc of one cancels that of the other. In a hand tool any
    member may be folded, and the post comes back to its other end.
    """
    domain = draft.domain
    pairs = [pair[::way] for pair in draft.own for way in (1, -1)]
    grounded = [pair for pair in pairs if draft.is_anchor(pair[1]) or domain.space.holds]
    if not grounded:
        return False
    top, anchor = grounded[lot.integers(len(grounded))]
    start, down = draft.places[top], (draft.places[anchor] - draft.places[top]) * lot.uniform(0.6, 0.9)
    gap = 4.2 * (domain.min_width + domain.fillet) + lot.uniform(0, _WIDEST_FOLD * domain.extent)
    aside = lot.choice([-1, 1]) * gap * np.array([down[1], -down[0]]) / np.hypot(*down)
    spread = lot.uniform(1, 2)
    places = [start + down, start + down + spread * aside, start + aside, start + 2 * aside]
    if not domain.is_open(np.array(places), domain.min_width).all():
        return False
    draft.remove_member(top, anchor)
    path = [top, *(draft.add_joint(place) for place in places)]
    foot = draft.places[anchor] + (spread + 1) * aside
    if domain.has_ground:
        rails = [rail for rail in domain.anchor_rails if domain.rails[rail].foot]
        path.append(draft.add_joint(foot, draft.rail_near(foot, rails)))
    else:
        path += [draft.add_joint(foot), anchor]
    for number, pair in enumerate(zip(path, path[1:], strict=False)):
        if not draft.may_join(*pair):
            return False
        draft.add_member(*pair, None if number in (0, 2) else draft.stout)
    # In a symmetric part, the two free links are best made one.
    for joint in path[1:3]:
        if (
            draft.line
            and draft.twins[joint] != joint
            and draft.may_join(joint, draft.twins[joint])
            and lot.random() < 0.8
        ):
            draft.add_member(joint, draft.twins[joint], draft.stout)
    return True


def open_place(domain: DesignDomain, lot: np.random.Generator) -> Floats:
    """Somewhere in the space, clear of its walls if that can be had."""
    places = lot.uniform(*domain.bounds, size=(50, 2))
    return np.asarray(places[domain.is_open(places, 2 * domain.min_width).argmax()])


def add_anchor(draft: Draft, lot: np.random.Generator, ground: bool = True) -> int | None:
    """A joint on a support, or on a line of symmetry. Longer rails are likelier, but not in proportion."""
    domain = draft.domain
    rails = [number for number in domain.anchor_rails if (domain.rails[number].foot > 0) == ground]
    if not rails:
        return None
    odds = np.sqrt([domain.rails[number].length + domain.min_width for number in rails])
    number = rails[lot.choice(len(rails), p=odds / odds.sum())]
    return draft.add_joint(
        domain.rails[number].at(lot.uniform(0, domain.rails[number].length))[0][:2], number
    )


def _attempt(domain: DesignDomain, lot: np.random.Generator, sparse: bool = False) -> BeamLayout | None:
    draft = Draft(domain, domain.core)
    for _ in range(lot.integers(1, (2 if sparse else _MOST_ANCHORS) + 1 - bool(draft.line))):
        # A half of a hand tool stands on the other half alone.
        add_anchor(draft, lot, ground=not domain.space.holds)
    for _ in range(lot.poisson(_ANCHORS_ON_MIRRORS)):
        add_anchor(draft, lot, ground=False)
    for _ in range(lot.integers(0, (1 if sparse else _MOST_FREE_JOINTS) + 1 - bool(draft.line))):
        draft.add_joint(open_place(domain, lot))
    joints = [joint for joint in range(len(draft.places)) if joint not in domain.stubs]
    pairs = [
        (joints[one], joints[other]) for one, other in _nearby_pairs(np.array(draft.places)[joints], lot)
    ]
    wanted = round((_freedom(draft) - 1) * (1 - _MOST_SLACK * lot.random()))
    # Joints that still lack members come first, so that few are left to dangle.
    while pairs and len(draft.own) < wanted:
        lack = [
            max(0, 2 - draft.is_anchor(joint) - len(draft.neighbours(joint)))
            for joint in range(len(draft.places))
        ]
        first, second = pairs.pop(
            max(range(len(pairs)), key=lambda n: lack[pairs[n][0]] + lack[pairs[n][1]] > 0)
        )
        if draft.may_join(first, second):
            draft.add_member(first, second)
    for pair in draft.own:
        draft.members[pair][:BOWS] = lot.normal(0, _FIRST_BOW, BOWS) / np.arange(1, BOWS + 1)
        if lot.random() < _STOUT_ODDS:
            draft.members[pair][BOWS:] = draft.stout[BOWS:]
    return draft.layout(ORIGIN)


def _nearby_pairs(places: Floats, lot: np.random.Generator) -> list[tuple[int, int]]:
    """The edges of a triangulation, in any order. It is stretched by lot, so that long members occur too."""
    turn = lot.uniform(0, np.pi)
    stretched = (
        places
        @ np.array([[np.cos(turn), -np.sin(turn)], [np.sin(turn), np.cos(turn)]])
        * [1, lot.uniform(0.3, 1)]
    )
    try:
        cells = np.sort(Delaunay(stretched).simplices).tolist()
    except (QhullError, ValueError):  # too few, or all on one line
        cells = [list(range(len(places)))]
    pairs = sorted({pair for cell in cells for pair in combinations(cell, 2)})
    return [pairs[number] for number in lot.permutation(len(pairs))]


def _freedom(draft: Draft) -> int:
    """The motions of the joints and the solid regions, if there were no members."""
    domain = draft.domain
    # A pad without arms turns freely, like a bare point.
    beams = [number for number, pair in enumerate(draft.kept) if domain.stubs.isdisjoint(pair)]
    in_regions = {joint for number in beams for joint in draft.kept[number]} | domain.stubs
    joints = sum(
        1 if domain.space.on_mirrors(place) else 2
        for joint, place in enumerate(draft.places)
        if joint not in in_regions and (draft.rails[joint] <= FREE or not draft.is_anchor(joint))
    )
    return 3 * len(set(domain.regions_of_members[beams])) + joints - len(domain.space.holds)
