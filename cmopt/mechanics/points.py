"""How the points of a part move with the nodes of its mesh.

A point belongs to a *pad*: a patch of material, or the rim of a hole. The pad's displacement is a weighted
mean over its nodes. Its angle is that of the rigid motion that fits it best, θ = atan2(s, c), where

    s = Σ t × u,   c = 1 + Σ t · u,   t = w r / Σ w r²

for nodes with the shares w of the pad, the offsets r from its centroid and the displacements u. A *carried*
point lies at the end of a rigid arm that turns with the pad. All of this is exact at any rotation.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats, Ints

ANGLE = 2
"""The axis of a point's angle, which is in radians here. 0 and 1 are x and y."""

type Nodal = Callable[[Ints, int, Floats], Floats]
"""Gives the vector over a model's rows that has some values along one axis at some nodes of the plane."""


@dataclass(frozen=True, eq=False)
class Pad:
    """Its n nodes. A pad that a line of symmetry halves has the weights of the whole pad, doubled."""

    nodes: Ints
    weights: Floats
    """n: the displacement of the pad's own point is the sum of these times the nodes'."""
    slopes: Floats
    """n × 2: the same for the gradient of a displacement over the pad."""
    turning: Floats
    """n × 2: the vectors t, which give the pad's angle."""
    spread: Floats
    """2 × 2: Σ t rᵀ, the pad's second moments of area over its polar one."""
    references: tuple[int, int]
    """For x and y: a corner node that stands in for the pad where that direction is held in a mode."""
    mirrors: tuple[tuple[int, int], ...] = ()
    """Each of the model's lines of symmetry that halves the pad: its number, and the axis across it."""

    def shows(self, odd_axes: Sequence[int], opposed: int) -> bool:
        """Whether a motion has a figure that changes its sign in a reflection of any of the `odd_axes`.

        `opposed` has a bit for each line of symmetry across which the motion is antisymmetric.
        """
        return all((axis in odd_axes) == bool(opposed >> number & 1) for number, axis in self.mirrors)


@dataclass(frozen=True, eq=False)
class PointDirection:
    """The x, the y or the angle of a point. A load in this direction is spread over the point's pad."""

    pad: Pad
    axis: int
    compliance: float | None = None
    """Of whatever can impose this direction: 0 if that is rigid. None if the direction is always free."""
    arm: tuple[float, float] = (0.0, 0.0)
    """From the pad's own point to a carried one, at rest."""
    mass: float = 0.0
    """The point's payload. It is 0 for an angle."""

    @property
    def is_linear(self) -> bool:
        """Whether it is a weighted mean of the nodes' displacements along one axis."""
        return self.axis != ANGLE and not any(self.arm)

    @property
    def reference(self) -> int:
        """A corner node at the pad's own point."""
        return self.pad.references[self.axis % 2]


@dataclass(frozen=True, eq=False)
class PointMotion:
    """Q directions on P pads, in one displaced state of a model."""

    position: Floats
    """Q: the displacement of each direction."""
    gradients: Floats
    """Rows × Q: its derivatives by the model's displacements, which are the nodal forces of a unit load."""
    angles: Floats
    turns: Floats
    """The angle of each pad (P), and its derivatives (rows × P)."""
    levers: Floats
    """P × Q: the derivative of each direction by its pad's angle, which is the moment of a unit load."""
    reaches: Floats
    """P × Q: the part of each direction's turned arm that lies along that direction. Times the loads, it
    gives the stiffness against turning that a pulled arm adds to its pad, and that a pushed one takes."""


class Points:
    """Some directions on one model. Those of one pad share its `Pad` object."""

    def __init__(self, directions: Sequence[PointDirection], nodal: Nodal) -> None:
        self.directions = directions
        self.pads = list(dict.fromkeys(it.pad for it in directions))
        self.pad_of = np.array([self.pads.index(it.pad) for it in directions])
        self.axes = np.array([it.axis for it in directions])
        self.arms = np.array([it.arm for it in directions])
        self.masses = np.array([it.mass for it in directions])

        def measures(pad: Pad) -> list[Floats]:
            along = [[nodal(pad.nodes, axis, part) for part in pad.turning.T] for axis in (0, 1)]
            means = [nodal(pad.nodes, axis, pad.weights) for axis in (0, 1)]
            return [*means, along[1][0] - along[0][1], along[0][0] + along[1][1]]

        self._measures = np.array([measures(pad) for pad in self.pads])
        """P × 4 × rows: the weights of x, of y, of s and of c − 1."""

    def at(self, field: Floats, opposed: int = 0) -> PointMotion:
        """In a symmetric state, with the derivatives for a further motion of the kind `opposed`."""
        x, y, sine, stretch = (self._measures @ field).T
        shown, own, count = self._shown(0), self.pad_of, len(self.axes)
        angles = np.arctan2(sine, 1 + stretch) * shown[:, ANGLE]
        by_pad = self._measures[:, :3].copy()
        by_pad[:, ANGLE] *= np.cos(angles)[:, None]
        by_pad[:, ANGLE] -= np.sin(angles)[:, None] * self._measures[:, 3]
        by_pad[:, ANGLE] /= np.hypot(sine * shown[:, ANGLE], np.where(shown[:, ANGLE], 1 + stretch, 1))[
            :, None
        ]
        by_pad *= self._shown(opposed)[:, :, None]

        arms = self.arms @ [1, 1j]
        turned = arms * np.exp(1j * angles[own])
        position = (np.column_stack([x, y, angles]) * shown)[own, self.axes] + self._along(turned - arms)
        swing = self._along(1j * turned)
        gradients = by_pad[own, self.axes] + swing[:, None] * by_pad[own, ANGLE]
        levers, reaches = np.zeros((2, len(self.pads), count))
        levers[own, np.arange(count)] = swing + (self.axes == ANGLE)
        reaches[own, np.arange(count)] = self._along(turned)
        return PointMotion(position, gradients.T, angles, by_pad[:, ANGLE].T, levers, reaches)

    def weight(self, gravity: Floats) -> Floats:
        """Q: the payloads' weight under an acceleration along x and y."""
        return np.asarray(self.masses * np.append(gravity, 0.0)[self.axes])

    def _along(self, vectors: np.ndarray) -> Floats:
        """The part of a vector x + iy for each direction that lies along that direction. 0 for an angle."""
        return np.asarray(vectors.real * (self.axes == 0) + vectors.imag * (self.axes == 1))

    def _shown(self, opposed: int) -> Floats:
        """P × 3: 0 where the symmetry of a kind of motion cancels a pad's x, y or angle, and otherwise 1."""
        return np.array([[pad.shows(odd, opposed) for odd in ([0], [1], [0, 1])] for pad in self.pads], float)
