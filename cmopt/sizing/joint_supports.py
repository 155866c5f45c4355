"""Which degrees of freedom of a beam layout's joints are fixed, in the plane and out of it.

A half model has a *set* of supports for each way in which the whole part can deform. Set s is antisymmetric
about line of symmetry k if bit k of s is set, and symmetric about the others.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from cmopt.arrays import Ints, Mask
from cmopt.problem.mirror import MirrorLine
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.layout import FREE, BeamLayout


@dataclass(frozen=True, eq=False)
class JointSupports:
    in_plane: Mask
    """Sets × joints × 3: whether x, y and the rotation are fixed."""
    out_of_plane: Mask
    """The same for z, and for the rotations about x and y."""
    mirror_bits: Ints
    """Bit k of a joint's entry is set if the joint lies on line of symmetry k."""

    @staticmethod
    def of(domain: DesignDomain, layout: BeamLayout) -> JointSupports:
        is_fixed, on_a_foot = (
            np.zeros((len(layout.places), 3), dtype=bool),
            np.zeros(len(layout.places), dtype=bool),
        )
        is_fixed[: len(domain.core.places)] = _supports_of_given_joints(domain)
        for joint in np.flatnonzero(layout.rails > FREE):
            rail = domain.rails[layout.rails[joint]]
            is_fixed[joint] |= rail.held
            on_a_foot[joint] = rail.foot > 0
        bits = np.array([domain.space.on_mirrors(place) for place in layout.places]) * ~on_a_foot
        sets = range(2 ** len(domain.space.mirrors))
        return JointSupports(
            np.array([_in_plane(domain, is_fixed, bits, number) for number in sets]),
            np.array([_out_of_plane(domain, is_fixed, bits, number) for number in sets]),
            bits,
        )


def fixed_by_symmetry(mirrors: Sequence[MirrorLine], bits: Ints, support_set: int, in_plane: bool) -> Mask:
    """Nodes × 3: what the lines of symmetry fix at nodes with these `mirror_bits`."""
    fixed = np.zeros((len(bits), 3), dtype=bool)
    for number, line in enumerate(mirrors):
        symmetric = np.arange(3) != 1 - line.axis if in_plane else np.arange(3) == 2 - line.axis
        fixed[(bits >> number & 1).astype(bool)] |= symmetric ^ bool(support_set >> number & 1)
    return fixed


@lru_cache(maxsize=1)
def _supports_of_given_joints(domain: DesignDomain) -> Mask:
    """Whether x, y and the rotation are fixed, for each joint that all layouts of the job share."""
    return np.array([domain.held_at(place) for place in domain.core.places])


def _in_plane(domain: DesignDomain, is_fixed: Mask, bits: Ints, support_set: int) -> Mask:
    """In an antisymmetric motion, a joint on the line can only rotate and move across the line.

    On a hand tool with a free coupling, the user's hand keeps a driven point on the line. A pinned or rigid
    coupling fixes nothing here, since the beam model represents it by springs.
    """
    fixed, spec = is_fixed.copy(), domain.spec
    driven = [domain.joint_of(domain.setup.dofs[number].point) for number in spec.driven]
    is_held_by_hand = spec.coupling.kind == "free" and bool(domain.setup.holds)
    for number, line in enumerate(domain.space.mirrors):
        if support_set >> number & 1:
            on_line = (bits >> number & 1).astype(bool)
            fixed[on_line] = np.arange(3) == 1 - line.axis
            fixed[driven, line.axis] |= on_line[driven] & is_held_by_hand
    return fixed


def _out_of_plane(domain: DesignDomain, is_fixed: Mask, bits: Ints, support_set: int) -> Mask:
    """Whatever holds a joint in the plane clamps it out of the plane, but for the rollers of symmetry."""
    supported = is_fixed[:, :2].copy()
    for number, line in enumerate(domain.space.mirrors):
        supported[(bits >> number & 1).astype(bool), line.axis] = False
    fixed = supported.any(axis=1)[:, None].repeat(3, axis=1)
    if domain.setup.holds:
        # A hand tool is held on a line through its thickness. That keeps the line from tilting towards x
        # only if x is held, and likewise for y.
        fixed[:, 1:] = supported[:, ::-1]
    return np.asarray(fixed | fixed_by_symmetry(domain.space.mirrors, bits, support_set, in_plane=False))
