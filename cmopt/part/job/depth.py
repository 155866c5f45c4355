"""What only three dimensions show: a deep leaf bends like a plate, and a sheet can leave its plane.

Each function here is serial, and builds its own model, so that they can go side by side in any order.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from cmopt.arrays import Floats, Ints
from cmopt.errors import SolverError
from cmopt.mechanics.driven import DrivenState
from cmopt.mechanics.extruded import ExtrudedModel, Mode
from cmopt.part.job.shift import Shift
from cmopt.part.job.slab import ONE_LAYER, TWO_LAYERS, Slab
from cmopt.part.job.solid import Solid
from cmopt.sizing.plan import UNLOADED

_TOLERANCE = 4e-3
"""As in a quick look at the plane solid. The solver goes on to its square."""
_HIGH_STRESS = 0.7
"""Of the peak. No depth raises a lower stress past it."""
_AROUND = 2.0
"""In walls: the reach of one hot spot, and more than a coarse cell's half length."""
MODES = 4
"""The natural frequencies that are given."""


@dataclass(frozen=True, eq=False)
class Difference:
    """Of one state, between the solid and the plane model on the same mesh."""

    change: Floats
    other_law: Floats
    """The same between the two elastic laws, without a load. The plane shows it as well as the solid does."""
    stresses: Floats
    """At each node that counts: in the solid, and in the plane."""


@dataclass(frozen=True, eq=False)
class Buckled:
    state: int
    mode: Mode


@dataclass(frozen=True, eq=False)
class Vibration:
    modes: tuple[Mode, ...]
    """The lowest first."""
    give: Floats
    """Of each point, along z, for a unit force on it alone."""

    @staticmethod
    def joined(parts: Sequence[Vibration]) -> Vibration:
        modes = sorted((mode for part in parts for mode in part.modes), key=lambda mode: mode.value)
        return Vibration(tuple(modes[:MODES]), np.sum([part.give for part in parts], axis=0))

    @property
    def stiffness(self) -> Floats:
        """Infinite where a point is held."""
        return np.array([1 / give if give > 0 else math.inf for give in self.give])


def positions(slab: Slab) -> list[Ints]:
    """The states that have one pose, and so share a tangent. The dearest come first."""
    values = slab.plan.values
    groups = [np.flatnonzero((values == pose).all(axis=1)) for pose in np.unique(values, axis=0)]
    return sorted((group[group > 0] for group in groups if group.any()), key=len, reverse=True)


def cost_of(states: Ints) -> float:
    """In single states, each with a tangent of its own. A further one at the same pose takes about half."""
    return (1 + len(states)) / 2


def differences(slab: Slab, states: Ints) -> dict[int, Difference]:
    counted, direction, found = slab.solid.counted, slab.solid.site.job.direction, {}
    with slab.model(TWO_LAYERS) as model, slab.flat_model() as plane:
        law = np.zeros(slab.plan.desired.shape[1] + len(direction))
        for number, state in _solved(model, slab, states):
            flat = slab.flat[number]
            if slab.plan.case[number] == UNLOADED:
                position, force = plane.by_other_law(flat)
                law = np.append(position, direction * force)
            found[number] = Difference(
                np.append(state.position - flat.position, direction * (state.force - flat.force)),
                law,
                np.abs([model.stress(state)[counted], plane.stress(flat)[counted]]),
            )
    return found


def shifts_of(slab: Slab, found: dict[int, Difference], fine: Solid, peaks: Floats) -> tuple[Shift, Shift]:
    """By the depth, and by the other law. `peaks` is each node's highest stress on the `fine` mesh.

    The coarser one may have its own peak elsewhere, so the stresses are compared place by place.
    """
    change, law = np.zeros((2, len(slab.plan), slab.plan.desired.shape[1] + slab.plan.values.shape[1]))
    for number, difference in found.items():
        change[number], law[number] = difference.change, difference.other_law
    stresses = np.max([difference.stresses for difference in found.values()], axis=0)
    high = np.flatnonzero(peaks > _HIGH_STRESS * peaks.max())
    around = KDTree(slab.solid.nodes[slab.solid.counted]).query_ball_point(
        fine.nodes[high], _AROUND * fine.site.min_width
    )
    ratios = np.array(
        [np.divide(*stresses[:, near].max(axis=1, initial=1e-3 * peaks.max())) for near in around]
    )
    stress = float((ratios * peaks[high]).max(initial=peaks.max()) / peaks.max())
    return Shift(slab.plan, change, stress), Shift(slab.plan, law)


def buckling(slab: Slab, states: Ints, in_plane: bool = False) -> list[Buckled]:
    """Of these states, which have one pose."""
    with slab.model(ONE_LAYER) as model:
        kinds = slab.kinds(in_plane)
        modes = [
            (number, model.buckling_mode(state, kinds)) for number, state in _solved(model, slab, states)
        ]
    return [Buckled(number, mode) for number, mode in modes if mode]


def vibration(slab: Slab, in_plane: bool) -> Vibration:
    """At rest, with the drive held."""
    solid, kinds = slab.solid, slab.kinds(in_plane)
    nodes = np.linalg.norm(solid.site.points[:, None] - solid.mesh.nodes, axis=2).argmin(axis=1)
    with slab.model(ONE_LAYER) as model:
        found = [model.at_rest_in(kind, solid.site.job.density, MODES, nodes) for kind in kinds]
    # A force on one half is half of it on both, and half of it on both in opposite ways.
    return Vibration.joined([Vibration(tuple(modes), give / len(kinds)) for modes, give in found])


def _solved(model: ExtrudedModel, slab: Slab, states: Ints) -> Iterator[tuple[int, DrivenState]]:
    extra: Floats | float = 0.0
    for number in states.tolist():
        flat = slab.flat[number]
        lifted = model.lifted(flat.displacement)
        state = model.settle(lifted + extra, flat.stroke, flat.load, _TOLERANCE)
        if state is None:
            raise SolverError(
                f"in three dimensions, no equilibrium was found at {slab.plan.pose(number):.3g}"
            )
        extra = state.displacement - lifted if flat.stroke.any() else 0.0
        yield number, state
