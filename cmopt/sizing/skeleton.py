"""Turns a black and white image of a part into a beam layout, by thinning the material to its centre lines.

Lengths that are given as shares are shares of the design space's longer side.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np
import shapely
from scipy import ndimage

from cmopt.arrays import Floats, Mask
from cmopt.sizing.builder import LayoutBuilder
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.layout import FREE, BeamLayout

_PIXELS = 100
"""Along the longer side of the design space: finer than the coarse mesh that the image comes from."""
_MERGE_DISTANCE = 0.08
"""Places nearer than this share become one joint. Thinning makes a cluster of forks out of each junction."""
_CHORD_ERROR = 0.06
"""A centre line that strays further than this share from its chord gets a joint. Less is left to its bow."""


def pixel_centres(domain: DesignDomain) -> Floats:
    """x and y of the pixels of an image of the design space: rows × columns × 2."""
    spacing = domain.extent / _PIXELS
    x, y = np.meshgrid(*(np.arange(low + spacing / 2, high, spacing) for low, high in domain.bounds.T))
    return np.stack([x, y], axis=-1)


def layout_of_image(domain: DesignDomain, material: Mask, origin: str) -> BeamLayout | None:
    """Straight members along the centre lines of `material`, which has a value at each of `pixel_centres`.

    None if they do not make a valid layout. `origin` says where the image came from.
    """
    builder = LayoutBuilder(domain, domain.core)
    lines = [
        shapely.get_coordinates(line.simplify(_CHORD_ERROR * domain.extent))
        for line in _centre_lines(material, pixel_centres(domain))
    ]
    # Joints on supports come first, so that a place beside a support merges onto it, and not the reverse.
    for place in (place for line in lines for place in line if _rail_at(builder, place) != FREE):
        _joint_at(builder, place)
    # Long lines come first, so that a short branch does not take their room.
    for line in sorted(lines, key=lambda line: -float(np.hypot(*(line[-1] - line[0])))):
        for first, second in pairwise([_joint_at(builder, place) for place in line]):
            if builder.may_join(first, second):
                builder.add_member(first, second)
    # A point of the job that no line has reached is joined to the nearest joint that has members.
    for point, place in enumerate(domain.points):
        for other in np.argsort(np.hypot(*(np.array(builder.places) - place).T)).tolist():
            if not builder.neighbours(point) and builder.neighbours(other) and builder.may_join(point, other):
                builder.add_member(point, other)
    return builder.build(origin)


def _centre_lines(material: Mask, places: Floats) -> list[shapely.LineString]:
    """The branches of the material's skeleton, each from one fork or end to the next."""
    from skimage.morphology import skeletonize

    # The image is extended, so that a member that runs into its border keeps its centre line up to there.
    margin = _PIXELS // 10
    skeleton = skeletonize(np.pad(material, margin, mode="edge"))[margin:-margin, margin:-margin]
    # A member along the border then has its centre line outside the image, so the border stands in for that.
    border = np.ones_like(material)
    border[1:-1, 1:-1] = False
    skeleton |= material & border & ~ndimage.binary_dilation(skeleton & ~border, iterations=2)
    segments = []
    for row, column in np.argwhere(skeleton).tolist():
        for rows, columns in ((0, 1), (1, 0), (1, 1), (1, -1)):
            other = (row + rows, column + columns)
            if other[0] >= skeleton.shape[0] or not 0 <= other[1] < skeleton.shape[1]:
                continue
            cuts_a_corner = rows and columns and (skeleton[row, other[1]] or skeleton[other[0], column])
            if skeleton[other] and not cuts_a_corner:
                segments.append([places[row, column], places[other]])
    return list(shapely.get_parts(shapely.line_merge(shapely.multilinestrings(segments)))) if segments else []


def _joint_at(builder: LayoutBuilder, place: Floats) -> int:
    """The joint that stands for a place: one of a solid region there, another one nearby, or a new one."""
    domain = builder.domain
    near = _MERGE_DISTANCE * domain.extent
    distances = np.hypot(*(np.array(builder.places) - place).T)
    distances[sorted(domain.dummy_joints)] = np.inf
    if domain.space.solid.dwithin(shapely.Point(place), near / 4) and domain.moving_regions:
        return int(distances[: len(domain.core.places)].argmin())
    if distances.min() < near:
        return int(distances.argmin())
    return builder.add_joint(place, _rail_at(builder, place))


def _rail_at(builder: LayoutBuilder, place: Floats) -> int:
    """The number of the rail, or stretch of a support, that passes near a place. `FREE` if none does."""
    domain = builder.domain
    if not domain.support_rails:
        return FREE
    rail = builder.nearest_rail(place, domain.support_rails)
    distance = np.hypot(*(domain.rails[rail].nearest(place) - place))
    return rail if distance < _MERGE_DISTANCE * domain.extent / 2 else FREE
