"""What can act on a part beside its drive: forces, gravity, friction, misalignment and workpieces.

Each is a small object that writes its effect into `Actions`. That record is all that the beam model and the
finite element model need to know of a state.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Protocol

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.job.constraints import Source, columns_of, constraints_of
from cmopt.problem.job import Grip
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.motion import Pose
from cmopt.problem.point import Z
from cmopt.problem.setup import Setup


@dataclass(frozen=True, eq=False)
class Actions:
    """What acts in S states on a part with P points, Q = 3 P directions and C constraints.

    The points are those of `JobSpec.all_places`, the directions those of `Setup.directions`, and the
    constraints those of `Job.constraints`. Angles are in degrees, and the load on an angle is a moment.

    In a half model, `load`, `load_along_z` and the desired part of `imposed` are mirrored to the other half.
    Gravity is not, and neither are the friction and the misalignment of a point on the line of symmetry.
    """

    desired: Floats
    """S × Q: the desired displacements. They are 0 in a direction that is not active."""
    load: Floats
    """S × Q: dead loads, without any weight."""
    load_along_z: Floats
    """S × P."""
    gravity: Floats
    """S × 3: the acceleration along x, y and z that acts on the part and on its payloads."""
    misalignment: Floats
    """S × C: how far each constraint lies from the desired displacement of its direction."""
    is_engaged: Mask
    """S × C: whether the constraint acts."""
    friction: Floats
    """S × C: the force along `Constraint.rubs_along`, over the constraint's force along its own axis."""
    constrained: Ints
    """C: the number of each constraint's direction."""

    @staticmethod
    def of_the_drive(setup: Setup, values: Floats) -> Actions:
        """Those of the actuators alone, for the parameters (S × motions) of each state."""
        poses, rows = np.unique(values, axis=0, return_inverse=True)
        desired = setup.desired_in_all_directions(Pose(*row) for row in poses.tolist())[rows.ravel()]
        constraints, count = constraints_of(setup), len(values)
        return Actions(
            desired,
            load=np.zeros(desired.shape),
            load_along_z=np.zeros((count, len(setup.point_nodes))),
            gravity=np.zeros((count, 3)),
            misalignment=np.zeros((count, len(constraints))),
            is_engaged=np.tile([it.source is not Source.WORKPIECE for it in constraints], (count, 1)),
            friction=np.zeros((count, len(constraints))),
            constrained=np.array([it.direction for it in constraints]),
        )

    @property
    def imposed(self) -> Floats:
        """S × C: the displacement that each constraint imposes where it is engaged."""
        return np.asarray(self.desired[:, self.constrained] + self.misalignment)

    def of_states(self, states: Ints | Mask) -> Actions:
        return replace(self, **{name: getattr(self, name)[states] for name in _BY_STATE})

    @staticmethod
    def joined(parts: Sequence[Actions]) -> Actions:
        """The states of all parts, one after the other."""
        arrays = {name: np.concatenate([getattr(part, name) for part in parts]) for name in _BY_STATE}
        return replace(parts[0], **arrays)


_BY_STATE = [field.name for field in fields(Actions) if field.name != "constrained"]


class Load(Protocol):
    def apply(self, setup: Setup, values: Floats, actions: Actions) -> None:
        """Add the load to `actions` in place. `values` holds the parameters of the states: S × motions."""


@dataclass(frozen=True)
class PointLoad:
    """A force on a point along x, y or z, or a moment about z. Its direction in space is fixed."""

    point: str
    axis: int
    size: float

    def apply(self, setup: Setup, values: Floats, actions: Actions) -> None:
        assert setup.job is not None
        if self.axis == Z:
            actions.load_along_z[:, list(setup.job.all_places).index(self.point)] += self.size
        else:
            actions.load[:, setup.direction(self.point, self.axis)] += self.size


@dataclass(frozen=True)
class Gravity:
    """The weight of the part and of its payloads."""

    way: str
    """The way down, as a sign and an axis, such as "-y"."""

    def apply(self, setup: Setup, values: Floats, actions: Actions) -> None:
        sign = -1.0 if self.way[0] == "-" else 1.0
        actions.gravity[:, "xyz".index(self.way[1])] += sign * UNIT_SETS[setup.problem.units].gravity


@dataclass(frozen=True)
class Friction:
    """A contact that rubs across its axis, with `coefficient` times its force. The sign gives the way."""

    actuator: int
    coefficient: float

    def apply(self, setup: Setup, values: Floats, actions: Actions) -> None:
        actions.friction[:, self.actuator] += self.coefficient


@dataclass(frozen=True)
class Misalignment:
    """A pinned or rigid actuator that lies off by `offset`, along the direction with this number."""

    direction: int
    offset: float

    def apply(self, setup: Setup, values: Floats, actions: Actions) -> None:
        actions.misalignment[:, columns_of(setup)[self.direction]] += self.offset


@dataclass(frozen=True)
class Blocking:
    """A workpiece. The points that it blocks, and all on the same pads, are to stay where they met it while
    the drive goes on."""

    grip: Grip

    def apply(self, setup: Setup, values: Floats, actions: Actions) -> None:
        assert setup.job is not None
        columns, blocks = columns_of(setup), self.grip.blocks
        actions.is_engaged[:, [columns[number] for number in blocks]] = True
        pads = [setup.job.carrier_of(it.point) for it in setup.directions]
        blocked = {pads[number] for number in blocks}
        driven = {*setup.job.driven.tolist(), *setup.job.coupling.held}
        stopped = [number for number, pad in enumerate(pads) if pad in blocked and number not in driven]
        met = np.column_stack([np.full(len(values), self.grip.start), values[:, 1:]])
        actions.desired[:, stopped] = Actions.of_the_drive(setup, met).desired[:, stopped]
