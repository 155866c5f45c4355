"""The line about which a job, and so its part, is symmetric."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.problem.mirror import Diagonal, MirrorLine, Reflection
from cmopt.problem.motion import Pose
from cmopt.problem.point import ANGLE
from cmopt.problem.setup import Setup

_SLACK = 2e-3
"""As a share of the domain's longer side: how far a shape may lie from its mirror image. Two drawings of one
curve differ by their chords."""
_SAME_PLACE = 1e-5
"""As a share of the same side: how far a point may lie from another's mirror image."""
_SAMPLES = 9
"""The poses along each range at which the motion is compared with its mirror image."""

type Supports = dict[tuple[bool, bool], Geometry]
"""The shapes of the supports, by whether they fix x and whether they fix y."""


@dataclass(frozen=True, eq=False)
class MotionImage:
    """How a reflection maps the motion. A row vector times one of these matrices is its mirror image."""

    values: Floats
    """For the parameters a and b: motions × motions."""
    directions: Floats
    """For the displacements of all of `Setup.directions`, or the forces on them."""


def job_symmetry(
    setup: Setup, room: Geometry, solid: Geometry, supports: Supports, is_whole: bool
) -> tuple[Reflection, MotionImage] | tuple[None, None]:
    """The line about which the job is symmetric, and how it maps the motion; or None twice.

    The domain's two middle lines are tried, and its diagonals for a whole model with two motions.
    """
    x, y = np.reshape(room.bounds, (2, 2)).mean(axis=0).tolist()
    lines: list[Reflection] = [MirrorLine(0, x, 1), MirrorLine(1, y, 1)]
    if setup.motions == 2 and is_whole:
        lines += [Diagonal(1, y - x), Diagonal(-1, y + x)]
    for line in lines if setup.problem.optimization.symmetry != "forbid" else ():
        if _shapes_are_mirrored(setup, (room.boundary, solid), supports, line) and (
            image := _motion_image(setup, line)
        ):
            return line, image
    return None, None


def _shapes_are_mirrored(
    setup: Setup, shapes: tuple[Geometry, ...], held: Supports, line: Reflection
) -> bool:
    def is_image(shape: Geometry, of: Geometry) -> bool:
        image = shapely.transform(of, line.reflect)
        return bool(shape.is_empty or shapely.hausdorff_distance(shape, image) <= _SLACK * setup.mesh.extent)

    first, second = line.images[0]
    return all(is_image(shape, shape) for shape in shapes) and all(
        is_image(shape, held.get((axes[first], axes[second]), shapely.Point()))
        for axes, shape in held.items()
    )


def _motion_image(setup: Setup, line: Reflection) -> MotionImage | None:
    """How the reflection maps the motion, or None if the motion is not symmetric.

    It is symmetric if the mirror image of each desired position is desired too: at ±a, or with two motions at
    ±a and ±b in either order.
    """
    assert setup.job is not None
    directions, (image_axes, signs) = setup.directions, line.images
    # A reflection maps an angle to an angle, and reverses it.
    image_axes, signs = np.append(image_axes, ANGLE), np.append(signs, -1.0)
    # A carried point's image must also be carried by its carrier's image: directions × 2 places × 2.
    job = setup.job
    places = np.array([[job.all_places[it.point], job.places[job.carrier_of(it.point)]] for it in directions])
    axes = np.array([it.axis for it in directions])
    is_carried = np.array([it.point in setup.job.carried for it in directions])
    gaps = np.linalg.norm(line.reflect(places)[:, None] - places, axis=3).max(axis=2)
    near = gaps <= _SAME_PLACE * setup.mesh.extent
    partners = near & (image_axes[axes][:, None] == axes) & (is_carried[:, None] == is_carried)
    is_given = np.array([it in (*setup.dofs, *setup.holds) for it in directions])
    if (partners.sum(axis=1) != 1).any() or (is_given != is_given[partners.argmax(axis=1)]).any():
        return None
    by_direction = partners * signs[axes]
    values = np.array([pose.values for pose in setup.even_poses(_SAMPLES)])
    image = setup.desired_in_all_directions(Pose(*row) for row in values) @ by_direction
    tolerances = [
        job.tolerances.get((it.point, it.axis), job.path_tolerance / lever)
        for it, lever in zip(directions, setup.levers, strict=True)
    ]
    (low, high), units = np.transpose(setup.ranges), np.eye(setup.motions)
    for order, flips in product((units, units[::-1]), product((1, -1), repeat=setup.motions)):
        # Each range is mapped onto its image's, whatever its unit.
        by_value = order * flips * (high - low) / (high - low)[:, None]
        others = (values - (low + high) / 2) @ by_value + (low + high) / 2
        wanted = setup.desired_in_all_directions(Pose(*row) for row in others)
        if (np.abs(image - wanted) <= 0.1 * np.array(tolerances)).all():
            return MotionImage(by_value, by_direction)
    return None
