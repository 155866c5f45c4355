"""A beam layout: joints, and the curved and tapered members between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.interpolate import BSpline

from cmopt.arrays import Floats, Ints
from cmopt.sizing.kernel import ENUMS

BOWS: int = ENUMS.BOWS
"""The number of sine terms by which a member's centreline deviates from its chord. A bow is an amplitude."""
WIDTHS: int = ENUMS.WIDTHS
"""The number of control values of the spline of a member's width."""
FREE, PLACED = -1, -2
"""Entries of `BeamLayout.rails` for a joint that may lie anywhere, and for one that the job positions."""


@dataclass(frozen=True, eq=False)
class BeamLayout:
    """J joints and M members. Those of the job's points and solid regions come first, in every layout alike.

    A member's span is the straight distance between its joints. Its flexible length is the span less the
    rigid end zones, which lie in the material of the joints. Checkpoints store the fields by these names.
    """

    places: Floats
    """J × 2: the position of each joint."""
    rails: Ints
    """J: the number of the line, such as a support, along which the optimiser may move each joint. Otherwise
    `FREE` or `PLACED`."""
    twins: Ints
    """J: each joint's mirror image, which is the joint itself on the line of symmetry. All are −1 unless the
    layout holds both halves of a symmetric part."""
    ends: Ints
    """M × 2: the joints of each member."""
    shapes: Floats
    """M × (`BOWS` + `WIDTHS`): the bows as shares of the span, then the logarithms of the widths."""
    origin: str
    """How the layout was first generated, in words for the report."""
    edits: int = 0
    """How often the search has changed its joints and members since."""

    @property
    def is_symmetric(self) -> bool:
        """Whether it holds both halves of a symmetric part."""
        return bool(self.twins[0] >= 0)

    def as_plain(self) -> dict[str, Any]:
        """JSON values, from which `of_plain` restores the layout exactly."""
        return {
            key: value.tolist() if isinstance(value, np.ndarray) else value
            for key, value in vars(self).items()
        }

    @staticmethod
    def of_plain(plain: dict[str, Any]) -> BeamLayout:
        arrays: dict[str, Any] = {k: np.array(v) if isinstance(v, list) else v for k, v in plain.items()}
        return BeamLayout(**arrays)

    def centreline(self, member: int, along: Floats) -> Floats:
        """The positions (n × 2) on a member's centreline at n shares of its span."""
        start, end = self.places[self.ends[member]] @ [1, 1j]
        line = start + (end - start) * (along + 1j * bow_basis(along) @ self.shapes[member, :BOWS])
        return np.column_stack([line.real, line.imag])

    def widths(self, member: int, along: Floats) -> Floats:
        """The widths at these shares of a member's flexible length."""
        return np.asarray(np.exp(width_basis(along) @ self.shapes[member, BOWS:]))


def bow_basis(along: Floats) -> Floats:
    """n × `BOWS`: sin(k π t) for k = 1, 2, …, at n shares t of the span."""
    return np.sin(np.pi * along[:, None] * np.arange(1, BOWS + 1))


def width_basis(along: Floats) -> Floats:
    """n × `WIDTHS`: the basis of a quadratic B-spline, at n shares of the flexible length.

    The spline stays between its control values, so bounds on those are bounds on the width.
    """
    return np.asarray(_width_spline()(along))


@cache
def _width_spline() -> BSpline:
    return BSpline(np.concatenate([[0, 0], np.linspace(0, 1, WIDTHS - 1), [1, 1]]), np.eye(WIDTHS), 2)


def reversed_shape(shape: Floats) -> Floats:
    """The row of `BeamLayout.shapes` that describes the same member with its ends swapped."""
    return np.concatenate([shape[:BOWS] * (-1.0) ** np.arange(1, BOWS + 1), shape[: BOWS - 1 : -1]])


def fitted_shape(line: Floats, widths: Floats) -> Floats:
    """The row of `BeamLayout.shapes` that best fits a polyline (n × 2) with a width at each vertex."""
    places = line @ [1, 1j]
    local = (places - places[0]) / (places[-1] - places[0])
    along = np.linspace(0, 1, 4 * WIDTHS)
    known = np.maximum.accumulate(local.real)
    bows = np.linalg.lstsq(bow_basis(along), np.interp(along, known, local.imag))[0]
    return np.concatenate(
        [bows, np.linalg.lstsq(width_basis(along), np.interp(along, known, np.log(widths)))[0]]
    )
