"""The records that describe a job, a beam layout and its states to the compiled kernel.

kernel/interface.h describes their fields.
"""

from __future__ import annotations

from functools import cache, lru_cache
from typing import Any

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.job.requirements.out_of_plane import OutOfPlaneBuckling
from cmopt.job.requirements.strength import LEAST_BUCKLING_FACTOR, Buckling, Fatigue, SafetyFactor
from cmopt.job.states import StatePlan
from cmopt.sizing.at_rest import SHEAR_FACTOR
from cmopt.sizing.beam_loads import BeamLoads
from cmopt.sizing.corrections import Correction
from cmopt.sizing.distances import DistanceField
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.joint_supports import JointSupports
from cmopt.sizing.kernel import INTERFACE
from cmopt.sizing.layout import FREE, PLACED, BeamLayout, width_basis
from cmopt.sizing.margins import Margins
from cmopt.sizing.tuning import TUNING
from cmopt.sizing.variables import Variables

_NEWTON_TOLERANCE = 1e-4
"""The rotation below which a Newton step is the last, in units of stroke / size of the design domain. The
remaining error is of the order of its square."""


class Record:
    """A struct of the kernel's interface, which keeps the arrays that it points to alive.

    A contiguous array of doubles or C ints is shared with the kernel. Any other array is copied.
    """

    def __init__(self, name: str, /, **fields: Any) -> None:
        self._arrays: list[np.ndarray] = []
        self.pointer = INTERFACE.new(f"{name} *", self._for_c(fields))

    def _for_c(self, value: Any) -> Any:
        """A dictionary stands for a struct, and a list for an array within one."""
        if isinstance(value, dict):
            return {key: self._for_c(field) for key, field in value.items()}
        if isinstance(value, list):
            return [self._for_c(entry) for entry in value]
        if not isinstance(value, np.ndarray):
            return value
        is_integer = value.dtype.kind in "biu"
        self._arrays.append(np.ascontiguousarray(value, dtype=np.intc if is_integer else float))
        return INTERFACE.from_buffer("int[]" if is_integer else "double[]", self._arrays[-1])


@cache
def hinges_record(count: int) -> Record:
    """Hinges at the Gauss–Lobatto points, which include a member's ends, where the stress usually peaks."""
    legendre = np.polynomial.Legendre.basis(count - 1)
    nodes = np.concatenate([[-1], np.sort(legendre.deriv().roots().real), [1]])
    weights = 1 / (count * (count - 1) * legendre(nodes) ** 2)
    stations = (nodes + 1) / 2
    return Record("Hinges", count=count, station=stations, weight=weights, basis=width_basis(stations))


@lru_cache(maxsize=3)  # an edge error of 0, and one to each side
def parameters_record(domain: DesignDomain, edge: float) -> Record:
    def as_struct(field: DistanceField) -> tuple[Any, ...]:
        distance = INTERFACE.from_buffer("double[]", field.distance)
        return (*field.distance.shape[::-1], *field.corner, field.spacing, distance)

    problem, mirrors, variation = domain.setup.problem, domain.space.mirrors, domain.job.variation
    return Record(
        "Parameters",
        modulus=problem.material.youngs_modulus,
        shear_ratio=2 * (1 + problem.material.poisson_ratio) * SHEAR_FACTOR,
        shear_modulus=problem.material.youngs_modulus / (2 * (1 + problem.material.poisson_ratio)),
        density=domain.spec.density * bool(domain.spec.gravity),
        thickness=problem.domain.thickness,
        min_width=domain.min_width,
        edge_offset=edge,
        fillet_radius=domain.fillet - edge,
        foot_height=domain.foot,
        rest_gap=TUNING.rest_gap * domain.fillet,
        moving_gap=TUNING.moving_gap * domain.fillet,
        stays_inside=domain.spec.stay_inside,
        max_taper=TUNING.max_taper,
        min_slenderness=TUNING.min_slenderness,
        max_rigid_share=TUNING.strict_rigid_share if domain.has_bending_region else TUNING.max_rigid_share,
        min_angle=TUNING.strict_angle if domain.has_bending_region else TUNING.min_angle,
        bending_into_fillet=TUNING.bending_into_fillet,
        bending_into_joint=TUNING.bending_into_joint,
        neighbour_share=TUNING.neighbour_share,
        notch_factor=TUNING.notch_factor,
        common_width_variance=(2 * variation.edge_deviation) ** 2,
        own_width_variance=2 * variation.edge_deviation**2,
        correlation_length=variation.correlation_length,
        modulus_variance=variation.modulus_deviation**2,
        boundary_distance=as_struct(domain.boundary_distance),
        obstacle_distance=as_struct(domain.obstacle_distance),
        mirrors=len(mirrors),
        mirror_axis=[line.axis for line in mirrors],
        mirror_position=[line.position for line in mirrors],
        mirror_side=[line.side for line in mirrors],
    )


def layout_record(
    domain: DesignDomain, layout: BeamLayout, variables: Variables, supports: JointSupports, values: Floats
) -> Record:
    """`values` is shared with the kernel, so that it can be changed for each analysis."""
    joints, is_prescribed = len(layout.places), layout.rails == PLACED
    foot_height, pad_radius = np.zeros(joints), domain.pad * (np.arange(joints) < len(domain.points))
    for joint in np.flatnonzero(layout.rails > FREE):
        rail = domain.rails[layout.rails[joint]]
        foot_height[joint], pad_radius[joint] = rail.foot, domain.pad * (not rail.length)
    designed_members = len(layout.ends) - len(domain.core.ends)
    return Record(
        "Layout",
        joints=joints,
        members=len(layout.ends),
        variables=variables.count,
        support_sets=len(supports.in_plane),
        ends=layout.ends,
        solid_region=np.append(domain.regions_of_members, np.zeros(designed_members, dtype=int)),
        mirror_bits=supports.mirror_bits,
        is_prescribed=is_prescribed,
        on_boundary=is_prescribed & (domain.boundary_distance.at(layout.places) < domain.pad),
        pad_radius=pad_radius,
        foot_height=foot_height,
        joint_mass=np.append(domain.joint_masses, np.zeros(joints - len(domain.joint_masses))),
        is_fixed=supports.in_plane,
        is_fixed_out_of_plane=supports.out_of_plane,
        value=values,
        variable=variables.index,
        slope=variables.slope,
    )


def load_path_record(
    domain: DesignDomain,
    plan: StatePlan,
    correction: Correction | None,
    margins: Margins,
    out_of_plane: bool,
    scattering: Mask | None,
) -> Record:
    """Without `out_of_plane`, the kernel finds neither the sag along z nor buckling out of the plane."""
    job, loads = domain.spec, BeamLoads.of(domain, plan)
    stresses = (
        {"stress_scale": correction.stress_scale, "stress_shift": correction.stress_shift}
        if correction
        else {}
    )
    # Without a correction, the stress is taken to rise by the usual amount in three dimensions.
    allowed = 1 / job.safety_factor / (1.0 if correction else TUNING.solid_stress)
    scale = correction.fatigue_scale if correction else 1.0
    in_plane, lateral = (
        (correction.buckling_scale, correction.out_of_plane_scale) if correction else (1.0, 1.0)
    )
    return Record(
        "LoadPath",
        states=len(plan),
        tolerance=_NEWTON_TOLERANCE * job.stroke / domain.extent,
        loads=loads.symmetric,
        sway=loads.antisymmetric,
        predictor_states=plan.source,
        predictor_scale=plan.extrapolation,
        is_critical=plan.critical,
        needs_scatter=INTERFACE.NULL if scattering is None else scattering,
        allowed_stress=allowed * margins.of(SafetyFactor.name).aim * job.strength,
        per_amplitude=scale / job.fatigue.strength if job.fatigue else 0.0,
        per_mean=scale / job.fatigue.tensile if job.fatigue else 0.0,
        allowed_fatigue=allowed * margins.of(Fatigue.name).aim,
        min_buckling_factor=LEAST_BUCKLING_FACTOR / margins.of(Buckling.name).aim / in_plane,
        min_out_of_plane_factor=out_of_plane
        * LEAST_BUCKLING_FACTOR
        / margins.of(OutOfPlaneBuckling.name).aim
        / lateral,
        active_range=TUNING.active_range,
        **loads.of_load_path,
        **stresses,
    )
