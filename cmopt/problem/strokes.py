"""How far each point of a job is to move."""

from __future__ import annotations

import numpy as np

from cmopt.problem.materials import unit_of
from cmopt.problem.point import AXES
from cmopt.problem.setup import Setup

_ROUNDING = 1e-9
"""As a share of the longest stroke: a direction that travels less stands still."""


def strokes_of(setup: Setup) -> dict[str, dict[str, float]]:
    """By the point and then by "x", "y" or "angle": the distance between the ends of the desired motion.

    Angles are in degrees. Directions and points that are to stand still are left out.
    """
    travels = np.ptp(setup.desired(setup.fine_poses()), axis=0)
    strokes: dict[str, dict[str, float]] = {}
    for dof, travel in zip(setup.dofs, travels.tolist(), strict=True):
        if travel > _ROUNDING * travels.max():
            strokes.setdefault(dof.point, {})[AXES[dof.axis]] = travel
    return strokes


def stroke_words(setup: Setup) -> str:
    """Such as "horn 7.79 mm in x and 0.789 mm in y; face 2.5°"."""
    length = unit_of("length", setup.problem.units)

    def words(axis: str, travel: float) -> str:
        return f"{travel:.3g}°" if axis == "angle" else f"{travel:.3g} {length} in {axis}"

    return "; ".join(
        f"{point} {' and '.join(words(*it) for it in axes.items())}"
        for point, axes in strokes_of(setup).items()
    )
