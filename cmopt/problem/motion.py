"""The desired motion: the active displacements as a curve in `a`, or as a surface in `a` and `b`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, Protocol

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import InputError

_SAMPLES, _SAMPLES_EACH_WAY = 65, 17
_LEAST_SINE = 1e-6
"""Of the angle between the two motions' directions. Less is rounding."""


class Curve(Protocol):
    def __call__(self, a: float, b: float = 0.0, along: int = 0, /) -> tuple[float, float]:
        """One degree of freedom's displacement, and its slope along `a` (0) or `b` (1)."""


class Pose(NamedTuple):
    """A place in the motion. `b` is None if there is one motion only."""

    a: float
    b: float | None = None

    @property
    def values(self) -> Floats:
        return np.array(self[: 1 if self.b is None else 2], dtype=float)

    @property
    def is_rest(self) -> bool:
        return not (self.a or self.b)

    def __format__(self, digits: str) -> str:
        return f"a = {self.a:{digits}}" + ("" if self.b is None else f", b = {self.b:{digits}}")


@dataclass(frozen=True, eq=False)
class Motion:
    curves: tuple[Curve, ...]
    start: Floats
    """The curves at a = 0. It is rounding only, and is taken off so that a = 0 is exactly unloaded."""

    def displacement(self, a: float, b: float | None = None) -> Floats:
        return np.array([curve(a, b or 0.0)[0] for curve in self.curves]) - self.start

    def slopes(self, a: float, b: float | None = None) -> Floats:
        """The derivatives of the displacement, in a column for each motion."""
        ways = range(1 if b is None else 2)
        return np.array([[curve(a, b or 0.0, along)[1] for along in ways] for curve in self.curves])

    def direction(self, a: float) -> Floats:
        """The unit tangent of one motion: the paper's desired deformation mode φ."""
        slope = self.slopes(a)[:, 0]
        if not slope.any():
            # The path may pause between stationary points; it then keeps the direction that it came in.
            for share in (1e-6, 1e-2, 1.0):
                slope = (self.displacement(a) - self.displacement(a - share * a)) * np.sign(a)
                if slope.any():
                    break
            else:
                slope = self.slopes(0.0)[:, 0]
        slope = slope / np.abs(slope).max()
        return slope / np.linalg.norm(slope)

    def directions(self, a: float, b: float | None = None) -> Floats:
        """Orthonormal columns that span the desired motions: the tangent, or the tangent plane."""
        return self.direction(a)[:, None] if b is None else np.linalg.qr(self.slopes(a, b))[0]


def samples(stationary: Sequence[float], count: int = _SAMPLES) -> Floats:
    """Values of one parameter that cover its whole range, the stationary points and 0 among them."""
    values = [0.0, *stationary]
    return np.union1d(values, np.linspace(min(values), max(values), count))


def poses_of(a: Sequence[float] | Floats, b: Sequence[float] | Floats = ()) -> tuple[Pose, ...]:
    """Every pair, with `b` running fastest."""
    return tuple(Pose(*map(float, values)) for values in (product(a, b) if len(b) else product(a)))


def sampled_poses(a: Sequence[float], b: Sequence[float]) -> tuple[Pose, ...]:
    """They cover the whole stroke, or the whole rectangle."""
    return (
        poses_of(samples(a, _SAMPLES_EACH_WAY), samples(b, _SAMPLES_EACH_WAY)) if b else poses_of(samples(a))
    )


def checked_motion(
    curves: dict[str, Curve], stationary: Sequence[float], stationary_b: Sequence[float], extent: float
) -> Motion:
    """The motion of curves, given by the keys that state them, if it is one that a mechanism can make."""
    poses = sorted(sampled_poses(stationary, stationary_b), key=lambda pose: np.abs(pose.values).sum())
    start, fastest, ways = [], np.zeros(len(poses[0].values)), range(len(poses[0].values))
    for key, curve in curves.items():
        try:
            found = np.array([[curve(a, b or 0.0, along) for along in ways] for a, b in poses])
        except InputError as error:
            raise InputError(f"{key}: {error}") from None
        displacements = found[:, 0, 0]
        if abs(displacements[0]) > 1e-7 * extent:
            raise InputError(
                f"{key}: the motion must be zero at {poses[0]:g}, the unloaded state, but it is "
                f"{displacements[0]:g}. {_cure_for_an_offset(displacements, stationary)}"
            )
        if max(map(abs, displacements)) > 1e6 * extent:
            raise InputError(
                f"{key}: the motion runs away to {max(displacements, key=abs):.3g}, in a domain "
                f"{extent:g} long. Check its powers and the stationary points."
            )
        start.append(displacements[0])
        fastest = np.maximum(fastest, np.abs(found[:, :, 1]).max(axis=0))
    motion = Motion(tuple(curves.values()), np.array(start))
    for pose in (*poses_of(stationary, stationary_b), poses[0]):
        _require_directions(motion.slopes(*pose), fastest, pose, list(curves))
    return motion


def _cure_for_an_offset(displacements: Floats, stationary: Sequence[float]) -> str:
    """Subtracting a constant from itself would leave no motion, so a constant is taken for a travel."""
    if np.ptp(displacements):
        return "Give the displacement, not the position: subtract that value."
    low, high = min(0.0, *stationary), max(0.0, *stationary)
    stroke = (high - low if high >= -low else low - high) or 1.0
    return f'To move it that far over the stroke, write "{displacements[0] / stroke:.6g} * a".'


def _require_directions(slopes: Floats, fastest: Floats, pose: Pose, keys: list[str]) -> None:
    for name, slope, most in zip("ab", slopes.T, fastest, strict=False):
        if np.abs(slope).max() <= 1e-9 * most:
            by = "" if pose.b is None else f" for {name}"
            raise InputError(
                f"motion: it has no direction{by} at {pose:g}, where the slopes of "
                f"{', '.join(keys[:4])}{', ...' * (len(keys) > 4)} are all zero. "
                f'Let at least one point move there, as with x = "{name}".'
            )
    if np.linalg.svd(slopes / np.abs(slopes).max(axis=0), compute_uv=False)[-1] < _LEAST_SINE:
        raise InputError(
            f"motion: a and b move the points in the same direction at {pose:g}, so they are one motion "
            "there and not two. Let b move some direction otherwise than a does, or take out motion.range_b."
        )
