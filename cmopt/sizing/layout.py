"""A frame: joints, and the bowed and tapered members between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from scipy.interpolate import BSpline

from cmopt.arrays import Floats, Ints

BOWS, WIDTHS = 3, 6
"""A member's sine terms, and the control values of its width. The kernel's interface.h has the same."""
FREE, PLACED = -1, -2
"""In place of a rail's number: a joint that may go anywhere, and one that the job places."""


@dataclass(frozen=True, eq=False)
class BeamLayout:
    """J joints and M members. Those that the job itself gives come first, and are alike in all its frames."""

    places: Floats
    rails: Ints
    """The rail that each joint slides on, or `FREE` or `PLACED`."""
    twins: Ints
    """Each joint's mirror image, in a symmetric job: itself if it is on the line. Otherwise −1."""
    ends: Ints
    """M × 2."""
    shapes: Floats
    """M × (`BOWS` + `WIDTHS`): the bows as shares of the span, then the logarithms of the widths."""
    origin: str
    """Where its layout came from, in words."""
    edits: int = 0
    """How often the layout has been changed since."""

    def as_plain(self) -> dict[str, Any]:
        """JSON values, from which `of_plain` gives the very same frame."""
        return {
            key: value.tolist() if isinstance(value, np.ndarray) else value
            for key, value in vars(self).items()
        }

    @staticmethod
    def of_plain(plain: dict[str, Any]) -> BeamLayout:
        arrays: dict[str, Any] = {k: np.array(v) if isinstance(v, list) else v for k, v in plain.items()}
        return BeamLayout(**arrays)

    def centreline(self, member: int, along: Floats) -> Floats:
        """The places at these shares of a member's span."""
        start, end = self.places[self.ends[member]] @ [1, 1j]
        line = start + (end - start) * (along + 1j * bow_basis(along) @ self.shapes[member, :BOWS])
        return np.column_stack([line.real, line.imag])

    def widths(self, member: int, along: Floats) -> Floats:
        """The widths at these shares of a member's free length."""
        return np.asarray(np.exp(width_basis(along) @ self.shapes[member, BOWS:]))


def bow_basis(along: Floats) -> Floats:
    return np.sin(np.pi * along[:, None] * np.arange(1, BOWS + 1))


def width_basis(along: Floats) -> Floats:
    """A quadratic B-spline, which stays between its control values: bounds on them bound the width."""
    return np.asarray(_width_spline()(along))


@cache
def _width_spline() -> BSpline:
    return BSpline(np.concatenate([[0, 0], np.linspace(0, 1, WIDTHS - 1), [1, 1]]), np.eye(WIDTHS), 2)


def reversed_shape(shape: Floats) -> Floats:
    """The same member, from its other end."""
    return np.concatenate([shape[:BOWS] * (-1.0) ** np.arange(1, BOWS + 1), shape[: BOWS - 1 : -1]])


def fitted_shape(line: Floats, widths: Floats) -> Floats:
    """The bows and widths that best follow a polyline, which has a width at each vertex."""
    places = line @ [1, 1j]
    local = (places - places[0]) / (places[-1] - places[0])
    along = np.linspace(0, 1, 4 * WIDTHS)
    known = np.maximum.accumulate(local.real)
    bows = np.linalg.lstsq(bow_basis(along), np.interp(along, known, local.imag))[0]
    return np.concatenate(
        [bows, np.linalg.lstsq(width_basis(along), np.interp(along, known, np.log(widths)))[0]]
    )
