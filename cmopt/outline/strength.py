"""A part's safety factor against yield, and the share of its stroke that stays below the yield strength."""

import numpy as np

from cmopt.arrays import Floats
from cmopt.evaluation.grid import shares_of_range
from cmopt.evaluation.records import Kinematics, Path
from cmopt.evaluation.stress import singular_cells
from cmopt.outline.records import Strength
from cmopt.problem.setup import Setup


def strength_of(fitted: Setup, kinematics: Kinematics) -> Strength | None:
    """The part's strength, or None if every cell is too near a point force or the end of a support."""
    stress, limit = kinematics.stress, fitted.problem.material.yield_strength
    if stress is None:
        return None
    singular = singular_cells(fitted, stress.excluded_radius)
    if limit is None:
        return Strength(stress.peak, stress.location, stress.a, singular, None, None, stress.b)
    paths = ((kinematics.natural, stress.along_path), (kinematics.desired, stress.along_desired))
    low, high = kinematics.range
    if kinematics.range_b:
        safe = min(_safe_share(path, peaks, limit) for path, peaks in paths)
    else:
        safe = sum(
            min(abs(end), *(safe_travel(np.sign(end) * path.a, peaks, limit) for path, peaks in paths))
            for end in (low, high)
        ) / (high - low)
    return Strength(stress.peak, stress.location, stress.a, singular, limit / stress.peak, safe, stress.b)


def _safe_share(path: Path, peaks: Floats, limit: float) -> float:
    """The share to which the ranges of two motions must both be scaled for the stress to stay in `limit`."""
    # Rounding groups the poses that lie at the same share of the ranges.
    shares, groups = np.unique(shares_of_range(path.values).round(9), return_inverse=True)
    return safe_travel(
        shares, np.array([peaks[groups == group].max() for group in range(len(shares))]), limit
    )


def safe_travel(a: Floats, peaks: Floats, limit: float) -> float:
    """How far the motion's parameter can rise from 0 before the stress reaches `limit`, or the path ends.

    `peaks` holds the peak stress at each value of the parameter `a`, and is interpolated linearly.
    """
    order = np.argsort(a)
    a, peaks = a[order][a[order] >= 0], peaks[order][a[order] >= 0]
    if not np.any(peaks > limit):
        return float(a.max(initial=0.0))
    beyond = int(np.argmax(peaks > limit))
    return (
        float(np.interp(limit, peaks[beyond - 1 : beyond + 1], a[beyond - 1 : beyond + 1])) if beyond else 0.0
    )
