"""How much of its stroke a part can take."""

import numpy as np

from cmopt.arrays import Floats
from cmopt.evaluation.grid import shares_of_range
from cmopt.evaluation.records import Kinematics, Path
from cmopt.evaluation.stress import singular_cells
from cmopt.outline.records import Strength
from cmopt.problem.setup import Setup


def strength_of(fitted: Setup, kinematics: Kinematics) -> Strength | None:
    """None if every cell lies at a singular spot."""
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
            min(abs(end), *(safe_reach(np.sign(end) * path.a, peaks, limit) for path, peaks in paths))
            for end in (low, high)
        ) / (high - low)
    return Strength(stress.peak, stress.location, stress.a, singular, limit / stress.peak, safe, stress.b)


def _safe_share(path: Path, peaks: Floats, limit: float) -> float:
    """Of both ranges together."""
    shares, rings = np.unique(shares_of_range(path.values).round(9), return_inverse=True)
    return safe_reach(shares, np.array([peaks[rings == ring].max() for ring in range(len(shares))]), limit)


def safe_reach(a: Floats, peaks: Floats, limit: float) -> float:
    """How far a can rise from 0 before the peak stress first reaches the limit, or the path ends."""
    order = np.argsort(a)
    a, peaks = a[order][a[order] >= 0], peaks[order][a[order] >= 0]
    if not np.any(peaks > limit):
        return float(a.max(initial=0.0))
    beyond = int(np.argmax(peaks > limit))
    return (
        float(np.interp(limit, peaks[beyond - 1 : beyond + 1], a[beyond - 1 : beyond + 1])) if beyond else 0.0
    )
