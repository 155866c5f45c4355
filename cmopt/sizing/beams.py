"""The beam model: the large deflections of a beam layout, with their derivatives, by the compiled kernel.

It guides the search, and none of its figures is reported. kernel/interface.h describes its results.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.errors import MemoryShortage
from cmopt.job.requirements.out_of_plane import OutOfPlaneBuckling
from cmopt.job.requirements.shape import Clearance
from cmopt.job.requirements.strength import Buckling, Fatigue, SafetyFactor
from cmopt.job.response import Jacobians, Response, Scatter
from cmopt.job.states import StatePlan
from cmopt.sizing.at_rest import AtRest, RestModel
from cmopt.sizing.beam_loads import BeamLoads, BeamPoints
from cmopt.sizing.corrections import Correction
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.joint_supports import JointSupports
from cmopt.sizing.kernel import ENUMS, INTERFACE
from cmopt.sizing.kernel_records import (
    Record,
    hinges_record,
    layout_record,
    load_path_record,
    parameters_record,
)
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.library import kernel
from cmopt.sizing.margins import MARGINS, Margins
from cmopt.sizing.variables import Variables

_MAX_CONSTRAINTS = 2500
"""A layout with more active constraints than this is too far from feasible to be worth sizing."""
_REQUIREMENT_OF_ROW = {
    ENUMS.ROW_STRESS: SafetyFactor.name,
    ENUMS.ROW_BUCKLING: Buckling.name,
    ENUMS.ROW_SHAPE: Clearance.name,
    ENUMS.ROW_FATIGUE: Fatigue.name,
    ENUMS.ROW_OUT_OF_PLANE: OutOfPlaneBuckling.name,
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
    adds the out-of-plane stiffness and the natural frequencies, and `out_of_plane` the sag along z and
    buckling out of the plane. `margins` sets how far within their limits the constraints on stress, fatigue
    and buckling lie. `scattering` (states × directions) marks where the scatter of made parts is to be found.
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
        out_of_plane: bool = False,
        scattering: Mask | None = None,
    ) -> None:
        if not ENUMS.MIN_HINGES <= hinges <= ENUMS.MAX_HINGES:
            raise ValueError(f"A member has {ENUMS.MIN_HINGES} to {ENUMS.MAX_HINGES} hinges, not {hinges}.")
        self.domain, self.plan, self.variables = domain, plan, Variables(domain, layout)
        self._correction, self._edge, self._out_of_plane = correction, edge, out_of_plane
        self._values = self.variables.base.copy()
        self.shapes = self._values[ENUMS.JOINT_VALUES * len(layout.places) :].reshape(layout.shapes.shape)
        """`BeamLayout.shapes` in the last analysis."""
        members, states = len(layout.ends), len(plan)
        count, self._points = self.variables.count, BeamPoints.of(domain)
        self._signs = np.array([constraint.sign for constraint in domain.job.constraints])
        self._has_sway = bool(BeamLoads.of(domain, plan).antisymmetric)
        self.stress = np.zeros((states, members, hinges))
        """States × members × hinges: the stress in the outer fibre in the last analysis, uncorrected."""
        self.stations = np.zeros((members, hinges + 2, 3))
        """x, y and the width at each member's first joint, hinges and second joint, undeformed."""
        self.buried = np.zeros((members, 2))
        """The rigid end zones, which lie in the material of the joints, as shares of each member's span."""
        directions, constraints = len(self._points.axis), len(self._signs)
        columns = {"displacement": directions, "force": constraints, "along_z": len(self._points.joints)}
        columns |= {"sway": directions, "sway_force": constraints} if self._has_sway else {}
        columns |= {} if scattering is None else {"variance": directions}
        self._results: dict[str, np.ndarray] = {
            **{name: np.zeros((states, size)) for name, size in columns.items()},
            **{f"{name}_jacobian": np.zeros((states, size, count)) for name, size in columns.items()},
            "stress": self.stress,
            "buckling": np.full(states, np.inf),
            "stations": self.stations,
            "rigid_share": self.buried,
            "kind": np.empty(_MAX_CONSTRAINTS, dtype=np.intc),
            "violation": np.empty(_MAX_CONSTRAINTS),
            "violation_jacobian": np.empty((_MAX_CONSTRAINTS, count)),
        }
        supports = JointSupports.of(domain, layout)
        self._rest_model = RestModel(domain, layout, self.variables, supports) if at_rest else None
        self._records = [
            parameters_record(domain, edge),
            hinges_record(hinges),
            layout_record(domain, layout, self.variables, supports, self._values),
            load_path_record(domain, plan, correction, margins, out_of_plane, scattering),
            Record("Result", max_rows=_MAX_CONSTRAINTS, **self._results),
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
        response = self._symmetric_response(rest)
        return self._with_sway(response) if self._has_sway else response

    def moved_stations(self) -> Floats | None:
        """States × members × stations × 2: the deformed centre lines. None if the layout is unusable."""
        moved, result = np.zeros((len(self.plan), *self.stations.shape[:2], 2)), self._pointers[-1]
        result.moved = INTERFACE.from_buffer("double[]", moved)
        try:
            return moved if self.analyse(self.variables.start) else None
        finally:
            result.moved = INTERFACE.NULL

    def _symmetric_response(self, rest: AtRest | None) -> Response:
        """The kernel's results in the job's units, and corrected."""
        results, scalars, correction = self._results, self._pointers[-1], self._correction
        mount = correction.mount if correction else None
        stress = (
            self.stress * correction.stress_scale + correction.stress_shift if correction else self.stress
        )
        displacement, displacement_jacobian = self._scaled("displacement", self._points.units)
        force, force_jacobian = self._scaled("force", self._signs)
        if correction:
            displacement, force = displacement + correction.displacement, force + correction.force
        if mount:
            displacement += mount.included(force)
            displacement_jacobian += mount.included(force_jacobian)
        along_z = along_z_jacobian = lateral_buckling = None
        if self._out_of_plane:
            along_z, along_z_jacobian = self._scaled("along_z", correction.sag_scale if correction else 1.0)
            lateral_buckling = scalars.out_of_plane_buckling * (
                correction.out_of_plane_scale if correction else 1.0
            )
        constraints = {}
        for kind, name in _REQUIREMENT_OF_ROW.items():
            rows = np.flatnonzero(results["kind"][: scalars.rows] == kind)
            constraints[name] = results["violation"][rows], results["violation_jacobian"][rows]
        return Response(
            self.plan,
            displacement,
            force,
            stress.max(axis=(1, 2)),
            results["buckling"] * (correction.buckling_scale if correction else 1.0),
            scalars.fatigue,
            self._edge,
            out_of_plane_buckling=lateral_buckling,
            along_z=along_z,
            stiffness=rest.stiffness if rest else None,
            frequencies=rest.frequencies if rest else None,
            jacobians=Jacobians(
                displacement_jacobian,
                force_jacobian,
                constraints,
                rest.log_stiffness_jacobian if rest else None,
                rest.log_frequency_jacobian if rest else None,
                along_z_jacobian,
            ),
            scatter=self._scatter() if "variance" in results else None,
        )

    def _scatter(self) -> Scatter:
        """A constraint's force scatters by its stiffness times the scatter of its direction."""
        points, deviation = self._points, np.sqrt(self._results["variance"].clip(0))
        halved = np.divide(0.5, deviation, out=np.zeros(deviation.shape), where=deviation > 0)
        jacobian = halved[..., None] * self._results["variance_jacobian"]
        stiffness = self.plan.actions.is_engaged * points.stiffness
        return Scatter(
            deviation * points.units,
            stiffness * deviation[:, points.constrained],
            jacobian * points.units[:, None],
            stiffness[..., None] * jacobian[:, points.constrained],
        )

    def _with_sway(self, response: Response) -> Response:
        """The response of a half model's own half under unsymmetric loads, with that of the other half."""
        jacobians, correction = response.jacobians, self._correction
        assert jacobians is not None
        sway, sway_jacobian = self._scaled("sway", self._points.units)
        force, force_jacobian = self._scaled("sway_force", self._signs)
        if correction:
            sway, force = sway + correction.sway, force + correction.sway_force

        def half(sign: float, others: Jacobians) -> Response:
            return replace(
                response,
                displacement=response.displacement + sign * sway,
                force=response.force + sign * force,
                jacobians=replace(
                    others,
                    displacement=others.displacement + sign * sway_jacobian,
                    force=others.force + sign * force_jacobian,
                ),
            )

        # The limits that the halves share are counted once.
        other = half(-1.0, Jacobians(jacobians.displacement, jacobians.force, {}))
        return replace(half(1.0, jacobians), other_half=other)

    def _scaled(self, name: str, factors: Floats | float) -> tuple[Floats, Floats]:
        """Copies of one of the kernel's results and of its Jacobian, with a factor on each column."""
        return self._results[name] * factors, self._results[f"{name}_jacobian"] * np.reshape(factors, (-1, 1))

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
