"""Replaces one member of a beam layout by a folded flexure, as in a double parallelogram.

    top o      o===o
        |      |   #        |  a leaf
        |      |   #        =  a stiff link
        o======o   #        #  a stiff post
                   o base

The first leaf runs from the member's moving joint, at the top, to a floating link. The second runs back
beside it, to a post that stands on the support. Each leaf then takes half of the stroke, and their
shortenings cancel, so the top moves along a straight line.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.random import Generator

from cmopt.sizing.builder import LayoutBuilder

_SHORTEST_LEAF, _LONGEST_LEAF = 0.6, 0.9
"""As shares of the replaced member's span. The rest leaves the floating link clear of the support."""
_LEAST_SPACING = 4.2
"""Between the leaves, in minimum widths plus fillet radii: just over the least span of a member."""
_MOST_EXTRA_SPACING = 0.06
"""The most that is added to that spacing at random, as a share of the design space's longer side."""
_MOST_SPLAY = 2
"""The leaves start up to this many times further apart at the link than at the top, so that shapes vary."""
_LEAVES = (0, 2)
"""Which members along the fold are leaves. The others are stiff."""
_SHARED_LINK_CHANCE = 0.8
"""How often the floating links of a symmetric layout are joined. One link for both is usually better."""


def fold_a_member(builder: LayoutBuilder, rng: Generator) -> bool:
    """Fold a random member that ends on a support, and return whether the fold fits.

    A hand tool has no support, so any of its members may be folded, and the post returns to that member's
    other joint. After a failure the builder is half changed, and must be discarded.
    """
    domain = builder.domain
    both_ways = [pair[::way] for pair in builder.designed_members for way in (1, -1)]
    foldable = [pair for pair in both_ways if builder.is_anchor(pair[1]) or domain.space.holds]
    if not foldable:
        return False
    top, base = foldable[rng.integers(len(foldable))]

    start = builder.places[top]
    down = (builder.places[base] - start) * rng.uniform(_SHORTEST_LEAF, _LONGEST_LEAF)
    spacing = _LEAST_SPACING * (domain.min_width + domain.fillet)
    spacing += rng.uniform(0, _MOST_EXTRA_SPACING * domain.extent)
    aside = rng.choice([-1, 1]) * spacing * np.array([down[1], -down[0]]) / np.hypot(*down)
    splay = rng.uniform(1, _MOST_SPLAY)
    corners = [start + down, start + down + splay * aside, start + aside, start + 2 * aside]
    if not domain.is_clear(np.array(corners), domain.min_width).all():
        return False

    builder.remove_member(top, base)
    chain = [top, *(builder.add_joint(corner) for corner in corners)]
    post_base = builder.places[base] + (splay + 1) * aside
    if domain.has_ground:
        real_supports = [rail for rail in domain.support_rails if domain.rails[rail].foot]
        chain.append(builder.add_joint(post_base, builder.nearest_rail(post_base, real_supports)))
    else:
        chain += [builder.add_joint(post_base), base]
    for number, pair in enumerate(pairwise(chain)):
        if not builder.may_join(*pair):
            return False
        builder.add_member(*pair, None if number in _LEAVES else builder.stiff_shape)

    floating_link = chain[1:3]
    for joint in floating_link if builder.symmetry else ():
        image = builder.images[joint]
        if image != joint and builder.may_join(joint, image) and rng.random() < _SHARED_LINK_CHANCE:
            builder.add_member(joint, image, builder.stiff_shape)
    return True
