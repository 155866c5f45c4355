"""Small changes to a layout: one member more, fewer, or elsewhere."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.draft import Draft
from cmopt.sizing.layout import BOWS, FREE, BeamLayout, fitted_shape
from cmopt.sizing.random_layouts import add_anchor, fold, open_place

type Lot = np.random.Generator

_ATTEMPTS = 30
_SHAKE = 0.12
"""Of the space's size: far enough to leave a local optimum, and near enough to keep the layout's idea."""


def edited(domain: DesignDomain, layout: BeamLayout, lot: Lot) -> BeamLayout | None:
    """The frame after one edit, chosen by lot."""
    odds = np.array(list(_EDITS.values()))
    for _ in range(_ATTEMPTS):
        draft = Draft(domain, layout)
        edit = list(_EDITS)[lot.choice(len(odds), p=odds / odds.sum())]
        if edit(draft, lot) and (changed := draft.layout(layout.origin, layout.edits + 1)):
            return changed
    return None


def _pick[T](items: Sequence[T], lot: Lot) -> T:
    return items[int(lot.integers(len(items)))]


def _remove(draft: Draft, lot: Lot) -> bool:
    draft.remove_member(*_pick(draft.own, lot))
    return True


def _split(draft: Draft, lot: Lot) -> bool:
    draft.split(*_pick(draft.own, lot), lot.uniform(0.25, 0.75))
    return True


def _end(draft: Draft, lot: Lot) -> int:
    """A joint for a new member to end on: one that is there, a new anchor, or a new one in a member."""
    kind = lot.random()
    if (
        kind < 0.3
        and (anchor := add_anchor(draft, lot, ground=kind < 0.25 and not draft.domain.space.holds))
        is not None
    ):
        return anchor
    if kind > 0.75 and draft.own:
        return draft.split(*_pick(draft.own, lot), lot.uniform(0.25, 0.75))
    return _pick(
        [
            joint
            for joint in range(len(draft.places))
            if draft.neighbours(joint) or joint < len(draft.domain.points)
        ],
        lot,
    )


def _join(draft: Draft, first: int, second: int) -> bool:
    fits = first != second and draft.may_join(first, second)
    if fits:
        draft.add_member(first, second)
    return fits


def _add(draft: Draft, lot: Lot) -> bool:
    return _join(draft, _end(draft, lot), _end(draft, lot))


def _add_elbow(draft: Draft, lot: Lot) -> bool:
    """Two or three members that meet at a new joint."""
    joint = draft.add_joint(open_place(draft.domain, lot))
    return sum(_join(draft, joint, _end(draft, lot)) for _ in range(3)) >= 2


def _move_end(draft: Draft, lot: Lot) -> bool:
    stays, leaves = lot.permutation(_pick(draft.own, lot)).tolist()
    draft.remove_member(stays, leaves)
    return (end := _end(draft, lot)) != leaves and _join(draft, stays, end)


def _fuse(draft: Draft, lot: Lot) -> bool:
    """Make one member of two that meet with no third."""
    joints = [
        joint for joint, rail in enumerate(draft.rails) if rail == FREE and len(draft.neighbours(joint)) == 2
    ]
    if not joints:
        return False
    joint = _pick(joints, lot)
    first, second = draft.neighbours(joint)
    if draft.has(first, second):
        return False
    along = np.linspace(0, 1, 9)
    lines, widths = zip(draft.trace(first, joint, along), draft.trace(joint, second, along), strict=True)
    draft.remove_member(first, joint)
    draft.remove_member(joint, second)
    draft.add_member(first, second, fitted_shape(np.vstack(lines), np.concatenate(widths)))
    return True


def _collapse(draft: Draft, lot: Lot) -> bool:
    """Shrink one of the shorter members to nothing."""
    pairs = sorted(
        draft.own, key=lambda pair: float(np.hypot(*(draft.places[pair[0]] - draft.places[pair[1]])))
    )
    goes, stays = lot.permutation(_pick(pairs[:3], lot)).tolist()
    if draft.rails[goes] != FREE:
        return False
    moved = [(near, draft.shape(goes, near)) for near in draft.neighbours(goes)]
    for near, _ in moved:
        draft.remove_member(goes, near)
    for near, shape in moved:
        draft.add_member(stays, near, shape)
    return True


def _shake(draft: Draft, lot: Lot) -> bool:
    """Put a joint somewhere else, with its members straight."""
    domain = draft.domain
    joints = range(len(domain.core.places), len(draft.places))
    if not joints:  # a hand tool's members may all run between its points
        return False
    joint = _pick([joint for joint in joints if not 0 <= draft.twins[joint] < joint], lot)
    near = [(other, draft.shape(joint, other).copy()) for other in draft.neighbours(joint)]
    for other, _ in near:
        draft.remove_member(joint, other)
    moved = draft.add_joint(
        draft.places[joint] + lot.normal(0, _SHAKE * domain.extent, 2), draft.rails[joint]
    )
    if draft.rails[moved] == FREE and not domain.is_open(draft.places[moved], domain.min_width):
        return False
    for other, shape in near:
        if not draft.has(moved, other) and not draft.may_join(moved, other):
            return False
        shape[:BOWS] = 0.0
        draft.add_member(moved, other, shape)
    return True


_EDITS: dict[Callable[[Draft, Lot], bool], float] = {
    # Edits that often do not fit get better odds, so that each kind is tried about as often.
    _remove: 1.0,
    _split: 0.7,
    _add: 6.0,
    _add_elbow: 3.0,
    _move_end: 5.0,
    _fuse: 0.7,
    _collapse: 0.7,
    _shake: 2.0,
    fold: 2.0,
}
