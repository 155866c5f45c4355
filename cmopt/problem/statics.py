"""What a job's actuators must give, as far as virtual work tells it before any part is designed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.motion import Pose
from cmopt.problem.point import AXES, Z
from cmopt.problem.setup import Load, Setup

type Forces = Mapping[tuple[str, int], float]
"""Forces and moments, by the point and the axis."""

_POSES = (17, 5)
"""The poses along each range at which loads are followed, for one motion and for two."""


def drive_forces(setup: Setup, driven: Ints, forces: Forces, poses: Sequence[Pose]) -> Floats:
    """What each actuator gives along its axis to hold some forces: poses × drives. A shaft's is a moment.

    It is −Σ F ∂u/∂s, where s is the driven displacement. A force on a direction without a formula is left
    out, and so is a pose at which the actuators stand still, which gets 0.
    """
    slopes = np.array([setup.motion.slopes(*pose) for pose in poses])
    slopes[:, [dof.is_angle for dof in setup.dofs]] *= np.pi / 180
    work = np.array([forces.get((dof.point, dof.axis), 0.0) for dof in setup.dofs]) @ slopes
    return np.asarray(-(work[:, None] @ np.linalg.pinv(slopes[:, driven]))[:, 0])


def does_known_work(setup: Setup, forces: Forces) -> bool:
    """Whether each force acts on a direction whose motion is known, so that `drive_forces` misses none."""
    known = {(dof.point, dof.axis) for dof in (*setup.dofs, *setup.holds)}
    return all(key in known or key[1] == Z for key in forces)


def payload_weights(setup: Setup) -> dict[str, Forces]:
    """The weight of the payloads, for each way of gravity. It is empty if the job has no gravity."""
    problem, units = setup.problem, UNIT_SETS[setup.problem.units]
    weights = {it.name: it.mass * units.per_kilogram * units.gravity for it in problem.points if it.mass}
    return {
        way: {
            (name, AXES.index(way[1])): size * (-1 if way[0] == "-" else 1) for name, size in weights.items()
        }
        for way in problem.ways_down
    }


def poses_under(setup: Setup, load: Load | None = None) -> list[Pose]:
    """Poses over the range in which a load acts, or over the whole motion. Rest is one if it lies there."""
    ranges = ((load and load.range) or setup.range, *setup.ranges[1:])
    lines = [
        np.union1d(np.linspace(low, high, _POSES[setup.motions - 1]), [0.0] * (low <= 0 <= high))
        for low, high in ranges
    ]
    return [Pose(*row) for row in np.stack(np.meshgrid(*lines), axis=-1).reshape(-1, setup.motions).tolist()]


def softest_member(setup: Setup, min_width: float) -> tuple[float, float]:
    """The length and the bending stiffness EI of a leaf of the minimum width across the whole space."""
    problem, length = setup.problem, float(np.hypot(*np.ptp(setup.mesh.nodes, axis=0)))
    return length, problem.material.youngs_modulus * problem.domain.thickness * min_width**3 / 12
