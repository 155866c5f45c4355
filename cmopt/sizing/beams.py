"""The beam model: the large deflections of a beam layout, with their derivatives, by the compiled kernel.

It guides the search, and none of its figures is reported. kernel/interface.h describes the records below.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.errors import MemoryShortage
from cmopt.job.requirements.shape import Clearance
from cmopt.job.requirements.strength import LEAST_BUCKLING_FACTOR, Buckling, Fatigue, SafetyFactor
from cmopt.job.response import Jacobians, Response
from cmopt.job.states import StatePlan
from cmopt.sizing.at_rest import SHEAR_FACTOR, AtRest, RestModel
from cmopt.sizing.corrections import Correction
from cmopt.sizing.distances import DistanceField
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.kernel import ENUMS, INTERFACE
from cmopt.sizing.layout import FREE, PLACED, BeamLayout, width_basis
from cmopt.sizing.library import kernel
from cmopt.sizing.margins import MARGINS, Margins
from cmopt.sizing.tuning import TUNING
from cmopt.sizing.variables import Variables

_RIGID_DRIVE = 1e3
"""The stiffness of a rigid drive, in units of modulus × thickness. No mechanism comes near it."""
_NEWTON_TOLERANCE = 1e-4
"""The rotation below which a Newton step is the last, in units of stroke / size of the design domain. The
remaining error is of the order of its square."""
_MAX_CONSTRAINTS = 2500
"""A layout with more active constraints than this is too far from feasible to be worth sizing."""
_REQUIREMENT_OF_ROW = {
    ENUMS.ROW_STRESS: SafetyFactor.name,
    ENUMS.ROW_BUCKLING: Buckling.name,
    ENUMS.ROW_SHAPE: Clearance.name,
    ENUMS.ROW_FATIGUE: Fatigue.name,
}
"""The requirement that each kind of the kernel's constraints belongs to."""


@contextmanager
def _reporting_memory_shortage() -> Iterator[None]:
    try:
        yield
    except MemoryError as error:
        raise MemoryShortage(
            "The beam model ran out of memory. Close other programs or use fewer ranks, and resume the run."
        ) from error


class BeamModel:
    """The beam model of one layout in the states of a plan, for any values of its design variables.

    Each member bends at `hinges` points, and every cut edge lies `edge` outside its drawn position. `at_rest`
    adds the out-of-plane stiffness and the natural frequencies. `margins` sets how far within their limits
    the constraints on stress, fatigue and buckling lie.
    """

    @_reporting_memory_shortage()
    def __init__(
        self,
        domain: DesignDomain,
        layout: BeamLayout,
        plan: StatePlan,
        hinges: int,
        correction: Correction | None = None,
        edge: float = 0.0,
        at_rest: bool = False,
        margins: Margins = MARGINS,
    ) -> None:
        if not ENUMS.MIN_HINGES <= hinges <= ENUMS.MAX_HINGES:
            raise ValueError(f"A member has {ENUMS.MIN_HINGES} to {ENUMS.MAX_HINGES} hinges, not {hinges}.")
        self.domain, self.plan, self.variables = domain, plan, Variables(domain, layout)
        self._correction, self._edge = correction, edge
        self._values = self.variables.base.copy()
        self.shapes = self._values[ENUMS.JOINT_VALUES * len(layout.places) :].reshape(layout.shapes.shape)
        """`BeamLayout.shapes` in the last analysis."""
        members, states = len(layout.ends), len(plan)
        outputs, count = len(domain.setup.dofs), self.variables.count
        self.stress = np.zeros((states, members, hinges))
        """States × members × hinges: the stress in the outer fibre in the last analysis, uncorrected."""
        self.stations = np.zeros((members, hinges + 2, 3))
        """x, y and the width at each member's first joint, hinges and second joint, undeformed."""
        self.buried = np.zeros((members, 2))
        """The rigid end zones, which lie in the material of the joints, as shares of each member's span."""
        self._results: dict[str, np.ndarray] = {
            "displacement": np.zeros((states, outputs)),
            "displacement_jacobian": np.zeros((states, outputs, count)),
            "force": np.zeros(plan.values.shape),
            "force_jacobian": np.zeros((*plan.values.shape, count)),
            "stress": self.stress,
            "buckling": np.full(states, np.inf),
            "stations": self.stations,
            "rigid_share": self.buried,
            "kind": np.empty(_MAX_CONSTRAINTS, dtype=np.intc),
            "violation": np.empty(_MAX_CONSTRAINTS),
            "violation_jacobian": np.empty((_MAX_CONSTRAINTS, count)),
        }
        fields = _layout_fields(domain, layout, self.variables)
        self._rest_model = None
        self._lateral = correction.lateral_buckling if correction and not edge else None
        if at_rest or self._lateral:
            self._rest_model = RestModel(
                domain, layout, self.variables, fields["is_fixed"], fields["mirror_bits"]
            )
        self._records = [
            _parameters(domain, edge),
            _hinges(hinges),
            _Record("Layout", value=self._values, **fields),
            _Record("LoadPath", **_load_path_fields(domain, plan, correction, margins)),
            _Record("Result", max_rows=_MAX_CONSTRAINTS, **self._results),
        ]
        self._pointers = [record.pointer for record in self._records]

    @_reporting_memory_shortage()
    def analyse(self, x: Floats) -> Response | None:
        """The corrected response at the design variables `x`, with its Jacobians.

        Returns None for an unusable design: members cross, some state has no equilibrium, or it is far from
        feasible. Raises `MemoryShortage` if memory runs out, which says nothing about the design.
        """
        self._values[:] = self.variables.values(x)
        status = kernel().analyse(*self._pointers, True)
        if status == ENUMS.NO_MEMORY:
            raise MemoryError("the beam kernel could not allocate its working memory")
        if status != ENUMS.SOLVED or ((rest := self._at_rest()) is None and self._rest_model):
            return None
        results, scalars, correction = self._results, self._pointers[-1], self._correction
        direction, mount = self.domain.spec.direction, correction.mount if correction else None
        stress = (
            self.stress * correction.stress_scale + correction.stress_shift if correction else self.stress
        )
        force = direction * results["force"] + (correction.force if correction else 0.0)
        force_jacobian = direction[:, None] * results["force_jacobian"]
        displacement = results["displacement"] + (correction.displacement if correction else 0.0)
        constraints = {}
        for kind, name in _REQUIREMENT_OF_ROW.items():
            rows = np.flatnonzero(results["kind"][: scalars.rows] == kind)
            constraints[name] = results["violation"][rows], results["violation_jacobian"][rows]
        lateral = self._lateral.estimate(rest, force, force_jacobian) if self._lateral and rest else None
        return Response(
            self.plan,
            displacement + (mount.included(force) if mount else 0.0),
            force,
            stress.max(axis=(1, 2)),
            results["buckling"] * (correction.buckling_scale if correction else 1.0),
            scalars.fatigue,
            self._edge,
            out_of_plane_buckling=lateral[0] if lateral else None,
            stiffness=rest.stiffness if rest else None,
            frequencies=rest.frequencies if rest else None,
            jacobians=Jacobians(
                results["displacement_jacobian"] + (mount.included(force_jacobian) if mount else 0.0),
                force_jacobian,
                constraints,
                rest.log_stiffness_jacobian if rest else None,
                rest.log_frequency_jacobian if rest else None,
                lateral[1] if lateral else None,
            ),
        )

    def _at_rest(self) -> AtRest | None:
        """The corrected stiffness and frequencies. None if not asked for, or if the part is not held."""
        rest = self._rest_model.analyse(self._values) if self._rest_model else None
        if rest is None or self._correction is None:
            return rest
        return replace(
            rest,
            stiffness=self._correction.stiffness_scale * rest.stiffness,
            frequencies=self._correction.frequency_scale * rest.frequencies,
        )


class _Record:
    """A struct of the kernel's interface, which keeps the arrays that it points to alive.

    A contiguous array of doubles or C ints is shared with the kernel. Any other array is copied.
    """

    def __init__(self, name: str, /, **fields: Any) -> None:
        self._arrays = {key: value for key, value in fields.items() if isinstance(value, np.ndarray)}
        for key, array in self._arrays.items():
            is_integer = array.dtype.kind in "biu"
            self._arrays[key] = array = np.ascontiguousarray(array, dtype=np.intc if is_integer else float)
            fields[key] = INTERFACE.from_buffer("int[]" if is_integer else "double[]", array)
        self.pointer = INTERFACE.new(f"{name} *", fields)


@cache
def _hinges(count: int) -> _Record:
    """Hinges at the Gauss–Lobatto points, which include a member's ends, where the stress usually peaks."""
    legendre = np.polynomial.Legendre.basis(count - 1)
    nodes = np.concatenate([[-1], np.sort(legendre.deriv().roots().real), [1]])
    weights = 1 / (count * (count - 1) * legendre(nodes) ** 2)
    stations = (nodes + 1) / 2
    return _Record("Hinges", count=count, station=stations, weight=weights, basis=width_basis(stations))


@lru_cache(maxsize=3)  # an edge error of 0, and one to each side
def _parameters(domain: DesignDomain, edge: float) -> _Record:
    def as_struct(field: DistanceField) -> tuple[Any, ...]:
        distance = INTERFACE.from_buffer("double[]", field.distance)
        return (*field.distance.shape[::-1], *field.corner, field.spacing, distance)

    problem, mirrors = domain.setup.problem, domain.space.mirrors
    return _Record(
        "Parameters",
        modulus=problem.material.youngs_modulus,
        shear_ratio=2 * (1 + problem.material.poisson_ratio) * SHEAR_FACTOR,
        thickness=problem.domain.thickness,
        min_width=domain.min_width,
        edge_offset=edge,
        fillet_radius=domain.fillet - edge,
        foot_height=domain.foot,
        rest_gap=TUNING.rest_gap * domain.fillet,
        moving_gap=TUNING.moving_gap * domain.fillet,
        max_taper=TUNING.max_taper,
        min_slenderness=TUNING.min_slenderness,
        max_rigid_share=TUNING.strict_rigid_share if domain.has_bending_region else TUNING.max_rigid_share,
        min_angle=TUNING.strict_angle if domain.has_bending_region else TUNING.min_angle,
        bending_into_fillet=TUNING.bending_into_fillet,
        bending_into_joint=TUNING.bending_into_joint,
        neighbour_share=TUNING.neighbour_share,
        notch_factor=TUNING.notch_factor,
        boundary_distance=as_struct(domain.boundary_distance),
        obstacle_distance=as_struct(domain.obstacle_distance),
        mirrors=len(mirrors),
        mirror_axis=[line.axis for line in mirrors],
        mirror_position=[line.position for line in mirrors],
        mirror_side=[line.side for line in mirrors],
    )


@lru_cache(maxsize=1)
def _supports_of_given_joints(domain: DesignDomain) -> Mask:
    """Whether x, y and the rotation are fixed, for each joint that all layouts of the job share."""
    return np.array([domain.held_at(place) for place in domain.core.places])


def _layout_fields(domain: DesignDomain, layout: BeamLayout, variables: Variables) -> dict[str, Any]:
    """The fields of the struct `Layout`, apart from the values that change with the design variables."""
    joints, is_prescribed = len(layout.places), layout.rails == PLACED
    is_fixed, foot_height = np.zeros((joints, 3), dtype=bool), np.zeros(joints)
    pad_radius = domain.pad * (np.arange(joints) < len(domain.points))
    is_fixed[: len(domain.core.places)] = _supports_of_given_joints(domain)
    for joint in np.flatnonzero(layout.rails > FREE):
        rail = domain.rails[layout.rails[joint]]
        is_fixed[joint] |= rail.held
        foot_height[joint], pad_radius[joint] = rail.foot, domain.pad * (not rail.length)
    mirror_bits = np.array([domain.space.on_mirrors(place) for place in layout.places]) * (foot_height == 0)
    names = list(domain.spec.places)
    driven = [names.index(domain.setup.dofs[number].point) for number in domain.spec.driven]
    # The whole part may buckle antisymmetrically about any of its lines of symmetry. A joint on such a line
    # can then only rotate and move across the line, and an actuator prevents the latter.
    support_sets = []
    for antisymmetric in range(2 ** len(domain.space.mirrors)):
        support_sets.append(is_fixed.copy())
        for number, line in enumerate(domain.space.mirrors):
            if antisymmetric >> number & 1:
                on_line = (mirror_bits >> number & 1).astype(bool)
                support_sets[-1][on_line] = np.arange(3) == 1 - line.axis
                support_sets[-1][driven, line.axis] |= on_line[driven]
    designed_members = len(layout.ends) - len(domain.core.ends)
    return {
        "joints": joints,
        "members": len(layout.ends),
        "variables": variables.count,
        "support_sets": len(support_sets),
        "ends": layout.ends,
        "solid_region": np.append(domain.regions_of_members, np.zeros(designed_members, dtype=int)),
        "mirror_bits": mirror_bits,
        "is_prescribed": is_prescribed,
        "on_boundary": is_prescribed & (domain.boundary_distance.at(layout.places) < domain.pad),
        "pad_radius": pad_radius,
        "foot_height": foot_height,
        "is_fixed": np.array(support_sets),
        "variable": variables.index,
        "slope": variables.slope,
    }


def _load_path_fields(
    domain: DesignDomain, plan: StatePlan, correction: Correction | None, margins: Margins
) -> dict[str, Any]:
    """The fields of the struct `LoadPath`."""
    job, problem, names = domain.spec, domain.setup.problem, list(domain.spec.places)
    stresses = (
        {"stress_scale": correction.stress_scale, "stress_shift": correction.stress_shift}
        if correction
        else {}
    )
    # Without a correction, the stress is taken to rise by the usual amount in three dimensions.
    allowed = 1 / job.safety_factor / (1.0 if correction else TUNING.solid_stress)
    scale = correction.fatigue_scale if correction else 1.0
    return {
        "states": len(plan),
        "outputs": len(domain.setup.dofs),
        "drives": len(job.driven),
        "output": np.array([3 * names.index(dof.point) + dof.axis for dof in domain.setup.dofs]),
        "drive": job.driven,
        "drive_stiffness": job.stiffness
        or _RIGID_DRIVE * problem.material.youngs_modulus * problem.domain.thickness,
        "tolerance": _NEWTON_TOLERANCE * job.stroke / domain.extent,
        "stroke": plan.desired[:, job.driven],
        "load": plan.load,
        "predictor_states": plan.source,
        "predictor_scale": plan.extrapolation,
        "is_critical": plan.critical,
        "allowed_stress": allowed * margins.of(SafetyFactor.name).aim * job.strength,
        "per_amplitude": scale / job.fatigue.strength if job.fatigue else 0.0,
        "per_mean": scale / job.fatigue.tensile if job.fatigue else 0.0,
        "allowed_fatigue": allowed * margins.of(Fatigue.name).aim,
        "min_buckling_factor": LEAST_BUCKLING_FACTOR
        / margins.of(Buckling.name).aim
        / (correction.buckling_scale if correction else 1.0),
        "active_range": TUNING.active_range,
        **stresses,
    }
