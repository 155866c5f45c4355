"""A problem laid on its mesh and checked: all that the solvers need, as plain arrays."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.geometry.mesh import QuadMesh
from cmopt.problem.job import JobSpec
from cmopt.problem.motion import Motion, Pose, poses_of, sampled_poses
from cmopt.problem.point import ANGLE, AXES
from cmopt.problem.schema import Problem

_STILL = 0.01
"""A direction that travels under this share as far as the furthest is meant to stay put."""


class Purpose(Enum):
    """What a problem is set up for. It decides which limits on the input apply."""

    DESIGN = auto()
    STORED_RUN = auto()
    """Opening a finished run, whose job need not be one that a new search would accept."""
    DRAWING = auto()
    """Verifying a drawn part. The mesh then has extra nodes, in no cell, at the points and supports."""


@dataclass(frozen=True)
class ActiveDof:
    """One direction of a point: 0 for x, 1 for y, and in a job 2 for the angle, which is in degrees."""

    point: str
    axis: int
    node: int
    """The point's node. A carried point has that of its carrier."""

    @property
    def is_angle(self) -> bool:
        return self.axis == ANGLE

    @property
    def label(self) -> str:
        return f"{self.point}.{AXES[self.axis]}"


@dataclass(frozen=True, eq=False)
class Load:
    """A load case."""

    name: str
    forces: Floats
    """One for each active degree of freedom. That on an angle is a moment."""
    on_points: Mapping[tuple[str, int], float] = field(default_factory=dict)
    """All of its forces, by the point and the axis. In a job, those need not be active directions."""
    range: tuple[float, float] | None = None
    """The lowest and the highest `a` at which it acts. None if it acts throughout."""


@dataclass(frozen=True, eq=False)
class Setup:
    problem: Problem
    mesh: QuadMesh
    fixed: Mask
    """Nodes × 2: the supported degrees of freedom."""
    dofs: tuple[ActiveDof, ...]
    """The active directions: those that have a desired motion."""
    motion: Motion
    stationary: tuple[float, ...]
    """The values of `a` at which the design is optimised."""
    solid: Mask
    void: Mask
    load_cases: tuple[Load, ...] = ()
    notes: tuple[str, ...] = ()
    """How the input was understood, where that is not plain from the file."""
    warnings: tuple[str, ...] = ()
    job: JobSpec | None = None
    holds: tuple[ActiveDof, ...] = ()
    """The directions of a hand tool's points in which it is held. They are fixed, and not active."""
    stationary_b: tuple[float, ...] = ()
    """The values of `b` at which the design is optimised, if there is a second motion."""
    table_rows: Floats = field(default_factory=lambda: np.zeros((0, 1)))
    """`a`, and `b` if the table has that column, in each different row of `motion.table`."""
    purpose: Purpose = Purpose.DESIGN
    point_nodes: Mapping[str, int] = field(default_factory=dict)
    """The node of each point, by name and in the file's order. A carried point has that of its carrier."""

    @cached_property
    def directions(self) -> tuple[ActiveDof, ...]:
        """x, y and the angle of every point. The active directions come first, and keep their numbers."""
        every = (ActiveDof(name, axis, node) for name, node in self.point_nodes.items() for axis in range(3))
        active = {dof.label for dof in self.dofs}
        return (*self.dofs, *(it for it in every if it.label not in active))

    def direction(self, point: str, axis: int) -> int:
        """The number in `directions` of one axis of a point."""
        return next(n for n, it in enumerate(self.directions) if (it.point, it.axis) == (point, axis))

    @cached_property
    def lengths(self) -> Ints:
        """The numbers of the active directions that are displacements, and not angles."""
        return np.flatnonzero([not dof.is_angle for dof in self.dofs])

    @cached_property
    def levers(self) -> Floats:
        """For each of `directions`, the length that one unit of it stands for where angles and lengths are
        compared. That of a degree is the travel of a lever half as long as the design space."""
        return np.where([it.is_angle for it in self.directions], np.radians(self.mesh.extent / 2), 1.0)

    def with_remarks(self, notes: Iterable[str] = (), warnings: Iterable[str] = ()) -> Setup:
        """A copy with further notes and warnings."""
        return replace(self, notes=(*self.notes, *notes), warnings=(*self.warnings, *warnings))

    @property
    def active_nodes(self) -> Ints:
        """The node of each active degree of freedom."""
        return np.array([dof.node for dof in self.dofs])

    @property
    def range(self) -> tuple[float, float]:
        """The lowest and highest `a`, the unloaded state included."""
        return min(0.0, *self.stationary), max(0.0, *self.stationary)

    @property
    def motions(self) -> int:
        return 2 if self.stationary_b else 1

    @property
    def ranges(self) -> tuple[tuple[float, float], ...]:
        """The range of `a`, and that of `b` if there is a second motion."""
        range_b = min((0.0, *self.stationary_b)), max((0.0, *self.stationary_b))
        return (self.range, range_b)[: self.motions]

    @cached_property
    def table_values(self) -> Floats:
        """`a` (and `b`) in each row of `motion.table` that lies within the range: rows × motions, in rising
        order. There are no rows without a table. A table without a column `b` counts as given at b = 0."""
        rows = np.pad(self.table_rows, ((0, 0), (0, self.motions - self.table_rows.shape[1])))
        low, high = np.transpose(self.ranges)
        rounding = 1e-9 * (high - low)
        within = ((rows >= low - rounding) & (rows <= high + rounding)).all(axis=1)
        return np.asarray(rows[within].clip(low, high))

    @property
    def poses(self) -> tuple[Pose, ...]:
        """The stationary points."""
        return poses_of(self.stationary, self.stationary_b)

    def even_poses(self, count: int) -> tuple[Pose, ...]:
        """A grid of poses, with `count` evenly spaced values along each range."""
        return poses_of(*(np.linspace(*ends, count) for ends in self.ranges))

    def fine_poses(self) -> tuple[Pose, ...]:
        """Poses that lie close together over the whole motion, with the unloaded state among them."""
        return sampled_poses(self.range, self.ranges[1] if self.stationary_b else ())

    @cached_property
    def travels(self) -> Floats:
        """How far each active direction travels along the motion, as a share of the furthest travel."""
        slopes = np.array([self.motion.directions(*pose) for pose in self.poses])
        travels = np.sqrt((slopes**2).sum(axis=2).mean(axis=0)) * self.levers[: len(self.dofs)]
        return np.asarray(travels / travels.max())

    @cached_property
    def movers(self) -> dict[str, int]:
        """The nodes of the points that are not meant to stay put."""
        return {
            dof.point: dof.node for dof, far in zip(self.dofs, self.travels, strict=True) if far >= _STILL
        }

    def desired(self, poses: Iterable[Pose]) -> Floats:
        """The active displacements, in a row for each pose."""
        return np.array([self.motion.displacement(*pose) for pose in poses])

    def desired_in_all_directions(self, poses: Iterable[Pose]) -> Floats:
        """The same with a column for each of `directions`. Those that are not active are 0."""
        return np.pad(self.desired(poses), ((0, 0), (0, len(self.directions) - len(self.dofs))))
