"""The mutations of the evolutionary search: random edits that add, remove or move a beam layout's members.

Each edit changes a `LayoutBuilder` in place, and returns whether it succeeded. An anchor is a joint on a
support. Edits leave alone the core, which is the joints and members that the job itself fixes.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
from numpy.random import Generator

from cmopt.sizing.builder import FIT_SAMPLES, LayoutBuilder
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.folded_flexure import fold_a_member
from cmopt.sizing.layout import BOWS, FREE, BeamLayout, fitted_shape
from cmopt.sizing.random_layouts import add_random_support_joint, random_clear_place

_ATTEMPTS = 30
"""Most edits do not fit, and trying another costs far less than an analysis."""
_JOINT_MOVE = 0.12
"""The standard deviation of a joint's move, over the design space's longer side. It is far enough to leave a
local optimum, and near enough to keep the kind of mechanism."""
_SPLIT_MARGIN = 0.25
"""A member is split no nearer to an end than this share of its span, so that both parts have some length."""
_NEW_ANCHOR_CHANCE, _NEW_SUPPORT_JOINT_CHANCE, _SPLIT_CHANCE = 0.25, 0.3, 0.25
"""How often a new member ends on a new anchor, on that or a new joint on a line of symmetry, and on a new
joint in a member. Most often it ends on an existing joint, which keeps the layout small."""
_SHORT_MEMBERS = 3
"""Only one of so many shortest members is collapsed, since that changes the mechanism least."""


def edited(domain: DesignDomain, layout: BeamLayout, rng: Generator) -> BeamLayout | None:
    """A copy of the layout with one random edit, or None if no edit that was tried gave a valid layout."""
    weights = np.array(list(_EDIT_WEIGHTS.values()))
    for _ in range(_ATTEMPTS):
        builder = LayoutBuilder(domain, layout)
        edit = list(_EDIT_WEIGHTS)[rng.choice(len(weights), p=weights / weights.sum())]
        if edit(builder, rng) and (changed := builder.build(layout.origin, layout.edits + 1)):
            return changed
    return None


def _remove_member(builder: LayoutBuilder, rng: Generator) -> bool:
    builder.remove_member(*_pick(builder.designed_members, rng))
    return True


def _split_member(builder: LayoutBuilder, rng: Generator) -> bool:
    _new_joint_in_a_member(builder, rng)
    return True


def _add_member(builder: LayoutBuilder, rng: Generator) -> bool:
    return _join(builder, _random_end(builder, rng), _random_end(builder, rng))


def _add_joint(builder: LayoutBuilder, rng: Generator) -> bool:
    """Add a joint with two or three members."""
    joint = builder.add_joint(random_clear_place(builder.domain, rng))
    return sum(_join(builder, joint, _random_end(builder, rng)) for _ in range(3)) >= 2


def _reconnect_member(builder: LayoutBuilder, rng: Generator) -> bool:
    """Move one end of a member to another joint."""
    kept_end, old_end = rng.permutation(_pick(builder.designed_members, rng)).tolist()
    builder.remove_member(kept_end, old_end)
    new_end = _random_end(builder, rng)
    return new_end != old_end and _join(builder, kept_end, new_end)


def _merge_members(builder: LayoutBuilder, rng: Generator) -> bool:
    """Replace two members that meet with no third by one curved member."""
    joints = [
        joint
        for joint, rail in enumerate(builder.rails)
        if rail == FREE and len(builder.neighbours(joint)) == 2
    ]
    if not joints:
        return False
    joint = _pick(joints, rng)
    first, second = builder.neighbours(joint)
    if builder.has_member(first, second):
        return False
    along = np.linspace(0, 1, FIT_SAMPLES)
    lines, widths = zip(
        builder.sample(first, joint, along), builder.sample(joint, second, along), strict=True
    )
    builder.remove_member(first, joint)
    builder.remove_member(joint, second)
    builder.add_member(first, second, fitted_shape(np.vstack(lines), np.concatenate(widths)))
    return True


def _collapse_member(builder: LayoutBuilder, rng: Generator) -> bool:
    """Merge the two joints of a short member into one."""
    by_span = sorted(
        builder.designed_members,
        key=lambda pair: float(np.hypot(*(builder.places[pair[0]] - builder.places[pair[1]]))),
    )
    removed, kept = rng.permutation(_pick(by_span[:_SHORT_MEMBERS], rng)).tolist()
    if builder.rails[removed] != FREE:
        return False
    members = [(other, builder.shape(removed, other)) for other in builder.neighbours(removed)]
    for other, _ in members:
        builder.remove_member(removed, other)
    for other, shape in members:
        builder.add_member(kept, other, shape)
    return True


def _move_joint(builder: LayoutBuilder, rng: Generator) -> bool:
    """Move a joint by a random step, and straighten its members."""
    domain = builder.domain
    joints = range(len(domain.core.places), len(builder.places))
    if not joints:  # a hand tool's members may all run between its points
        return False
    # Of a joint and its mirror image only the first is a choice, since the builder moves both.
    joint = _pick([joint for joint in joints if not 0 <= builder.images[joint] < joint], rng)
    members = [(other, builder.shape(joint, other).copy()) for other in builder.neighbours(joint)]
    for other, _ in members:
        builder.remove_member(joint, other)
    step = rng.normal(0, _JOINT_MOVE * domain.extent, 2)
    moved = builder.add_joint(builder.places[joint] + step, builder.rails[joint])
    if builder.rails[moved] == FREE and not domain.is_clear(builder.places[moved], domain.min_width):
        return False
    for other, shape in members:
        if not builder.has_member(moved, other) and not builder.may_join(moved, other):
            return False
        shape[:BOWS] = 0.0
        builder.add_member(moved, other, shape)
    return True


_EDIT_WEIGHTS: dict[Callable[[LayoutBuilder, Generator], bool], float] = {
    # An edit that often does not fit has more weight, so that each kind succeeds about as often.
    _remove_member: 1.0,
    _split_member: 0.7,
    _add_member: 6.0,
    _add_joint: 3.0,
    _reconnect_member: 5.0,
    _merge_members: 0.7,
    _collapse_member: 0.7,
    _move_joint: 2.0,
    fold_a_member: 2.0,
}


def _pick[T](items: Sequence[T], rng: Generator) -> T:
    return items[int(rng.integers(len(items)))]


def _new_joint_in_a_member(builder: LayoutBuilder, rng: Generator) -> int:
    return builder.split(*_pick(builder.designed_members, rng), rng.uniform(_SPLIT_MARGIN, 1 - _SPLIT_MARGIN))


def _random_end(builder: LayoutBuilder, rng: Generator) -> int:
    """A joint for a new member to end on: a new one on a support or in a member, or an existing one."""
    domain, draw = builder.domain, rng.random()
    if draw < _NEW_SUPPORT_JOINT_CHANCE:
        is_hand_tool = bool(domain.space.holds)
        joint = add_random_support_joint(builder, rng, on_mirror=draw >= _NEW_ANCHOR_CHANCE or is_hand_tool)
        if joint is not None:
            return joint
    if draw > 1 - _SPLIT_CHANCE and builder.designed_members:
        return _new_joint_in_a_member(builder, rng)
    joints = range(len(builder.places))
    return _pick([joint for joint in joints if builder.neighbours(joint) or joint < len(domain.points)], rng)


def _join(builder: LayoutBuilder, first: int, second: int) -> bool:
    """Add a straight member between two joints if one fits, and return whether it did."""
    fits = first != second and builder.may_join(first, second)
    if fits:
        builder.add_member(first, second)
    return fits
