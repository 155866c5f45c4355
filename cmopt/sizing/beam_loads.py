"""A job's points, constraints and loads as the beam model takes them.

In the beam model, each point is fixed to a joint by a rigid arm, each constraint is a spring, and angles are
in radians. kernel/interface.h describes the fields that are named here.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.job.requirements.motion import drifting_directions
from cmopt.job.states import StatePlan
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.point import ANGLE, Z
from cmopt.sizing.domain import DesignDomain

_RIGID_SPRING = 1e3
"""The stiffness of a rigid constraint, in units of modulus × thickness. No mechanism comes near it."""
_RIGID_LEVER = 0.05
"""A rigid constraint on an angle is such a spring on a lever of this share of the design domain's size."""


@dataclass(frozen=True, eq=False)
class BeamPoints:
    """For P points, with Q directions and C constraints."""

    joints: Ints
    """P: the joint that each point is fixed to."""
    arms: Floats
    """P × 2: from that joint to the point."""
    masses: Floats
    """P: the payloads."""
    point: Ints
    axis: Ints
    """Both Q: the point and the axis of each direction."""
    units: Floats
    """Q: the size of the beam model's unit in the job's. It is 1 for a length, and 180 / π for an angle."""
    constrained: Ints
    """C: the direction of each constraint."""
    stiffness: Floats
    """C: of each constraint's spring."""

    @staticmethod
    @lru_cache(maxsize=1)
    def of(domain: DesignDomain) -> BeamPoints:
        spec, problem, names = domain.spec, domain.setup.problem, list(domain.spec.all_places)
        joints = np.array([domain.joint_of(name) for name in names])
        point, axis = np.array([(names.index(it.point), it.axis) for it in domain.setup.directions]).T
        units = np.where(axis == ANGLE, 180 / np.pi, 1.0)
        rigid = _RIGID_SPRING * problem.material.youngs_modulus * problem.domain.thickness
        rigid_by_direction = rigid * np.where(axis == ANGLE, (_RIGID_LEVER * domain.extent) ** 2, 1.0)
        constraints = domain.job.constraints
        return BeamPoints(
            joints,
            np.array(list(spec.all_places.values())) - domain.points[joints],
            np.array([spec.masses.get(name, 0.0) for name in names]),
            point,
            axis,
            units,
            np.array([it.direction for it in constraints]),
            np.array(
                [
                    it.stiffness * units[it.direction] if it.stiffness else rigid_by_direction[it.direction]
                    for it in constraints
                ]
            ),
        )


@dataclass(frozen=True, eq=False)
class BeamLoads:
    """What acts in the states of a plan, as fields of the kernel's structs."""

    of_load_path: dict[str, Any]
    """Those of `LoadPath` that describe the points, the springs and the loads along z."""
    symmetric: dict[str, Floats]
    """The fields of `Loads`. For a whole model, they hold all loads in the plane."""
    antisymmetric: list[dict[str, Floats]]
    """The same for each line of symmetry of a half model. The list is empty if all of these are zero."""

    @staticmethod
    @lru_cache(maxsize=8)  # a plan for each fidelity, and some to spare
    def of(domain: DesignDomain, plan: StatePlan) -> BeamLoads:
        points, actions, constraints = BeamPoints.of(domain), plan.actions, domain.job.constraints
        gravity = actions.gravity[:, :2]
        symmetric = {
            "load": actions.load + _payloads(points, gravity),
            "imposed": actions.imposed / points.units[points.constrained],
            "friction": actions.friction,
            "gravity": gravity,
        }
        antisymmetric = [_antisymmetric_part(domain, plan, line) for line in domain.space.mirrors]
        for part in antisymmetric:
            symmetric = {key: value - part[key] for key, value in symmetric.items()}
        has_sway = any(array.any() for part in antisymmetric for array in part.values())
        names = list(domain.spec.all_places)
        fields = {
            "points": len(names),
            "outputs": len(points.axis),
            "springs": len(constraints),
            "point_joint": points.joints,
            "point_arm": points.arms,
            "output_point": points.point,
            "output_axis": points.axis,
            "is_differentiated": _is_differentiated(domain, has_sway),
            "spring_output": points.constrained,
            "rubs_along": np.array([-1 if it.rubs_along is None else it.rubs_along for it in constraints]),
            "stiffness": actions.is_engaged * points.stiffness,
            "is_strained_at_rest": bool(plan.strained[0]),
            "load_along_z": actions.load_along_z + np.outer(actions.gravity[:, 2], points.masses),
            "gravity_along_z": actions.gravity[:, 2],
            "needs_z": np.array([(name, Z) in domain.spec.tolerances for name in names]),
        }
        return BeamLoads(fields, symmetric, antisymmetric if has_sway else [])


def _payloads(points: BeamPoints, gravity: Floats) -> Floats:
    """States × directions: the payloads' weight, for the gravity (states × 2) in the plane."""
    return np.asarray(np.pad(gravity, ((0, 0), (0, 1)))[:, points.axis] * points.masses[points.point])


def _antisymmetric_part(domain: DesignDomain, plan: StatePlan, line: MirrorLine) -> dict[str, Floats]:
    """Gravity across a line of symmetry, and friction or misalignment across it at a point on that line."""
    points, actions = BeamPoints.of(domain), plan.actions
    on_line = (
        np.abs(line.clearance(np.array(list(domain.spec.all_places.values())))) <= 10 * domain.space.hair
    )
    is_across = on_line[points.point] & (points.axis == line.axis)
    rubs_across = [it.rubs_along is not None and is_across[it.rubs_along] for it in domain.job.constraints]
    gravity = actions.gravity[:, :2] * (np.arange(2) == line.axis)
    return {
        "load": _payloads(points, gravity),
        "imposed": actions.misalignment * is_across[points.constrained],
        "friction": actions.friction * rubs_across,
        "gravity": gravity,
    }


def _is_differentiated(domain: DesignDomain, has_sway: bool) -> Mask:
    """The directions whose derivatives the sizing needs: those of the requirements and the constraints.

    `has_sway` says that a half model bears antisymmetric loads. Its sliding at a contact is then limited too.
    """
    setup = domain.setup
    needed = np.array([(it.point, it.axis) in domain.spec.tolerances for it in setup.directions])
    needed[[*setup.lengths, *drifting_directions(setup), *BeamPoints.of(domain).constrained]] = True
    needed[domain.job.sliding_directions] |= has_sway
    return needed
