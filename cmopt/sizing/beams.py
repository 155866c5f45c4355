"""The beam model of a frame, in the compiled kernel.

It guides the search, and no figure of it is reported.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.requirements.shape import Clearance
from cmopt.job.requirements.strength import LEAST_BUCKLING_FACTOR, Buckling, Fatigue, SafetyFactor
from cmopt.job.response import Jacobians, Response
from cmopt.job.states import StatePlan
from cmopt.sizing.at_rest import SHEAR_FACTOR, AtRest, RestModel
from cmopt.sizing.corrections import Correction
from cmopt.sizing.domain import DesignDomain, Field
from cmopt.sizing.layout import FREE, PLACED, BeamLayout, width_basis
from cmopt.sizing.library import kernel
from cmopt.sizing.margins import MARGINS, Margins
from cmopt.sizing.tuning import TUNING
from cmopt.sizing.variables import Variables

_RIGID_DRIVE = 1e3
"""Times E t, which no part of the space comes near."""
_NEWTON_TOLERANCE = 1e-4
"""Of the turn that the stroke gives to the whole space. The step after it is of the order of its square."""
_MOST_ROWS = 2500
"""A frame that passes more limits than this is past saving."""


_ROW_KINDS = (SafetyFactor.name, Buckling.name, Clearance.name, Fatigue.name)
"""The requirement that each kind of the kernel's rows belongs to."""


class BeamModel:
    """One layout, for any values of its variables, with every cut edge `edge` further out.

    `at_rest` asks for its stiffness out of the plane and its frequencies too.
    """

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
        self.domain, self.plan, self.variables = domain, plan, Variables(domain, layout)
        self._correction, self._hinges, self._members = correction, hinges, len(layout.ends)
        self._values = self.variables.base.copy()
        self.shapes = self._values[3 * len(layout.places) :].reshape(layout.shapes.shape)
        """The members' shapes in the last analysis."""
        states, outputs, count = len(plan), len(domain.setup.dofs), self.variables.count
        self.stress = np.zeros((states, self._members, hinges))
        """At each hinge, uncorrected, in the last analysis."""
        self.stations = np.zeros((self._members, hinges + 2, 3))
        """x, y and the width of each member's ends and hinges."""
        self.buried = np.zeros((self._members, 2))
        """The shares of each member's span that lie within its two joints."""
        self._out: dict[str, np.ndarray] = {
            "displacement": np.zeros((states, outputs)),
            "displacement_rate": np.zeros((states, outputs, count)),
            "force": np.zeros(plan.values.shape),
            "force_rate": np.zeros((*plan.values.shape, count)),
            "buckling": np.full(states, np.inf),
            "kind": np.empty(_MOST_ROWS, dtype=np.intc),
            "excess": np.empty(_MOST_ROWS),
            "excess_rate": np.empty((_MOST_ROWS, count)),
        }
        fields, self._edge = _frame_fields(domain, layout, self.variables), edge
        self._rest = (
            RestModel(domain, layout, self.variables, fields["held"], fields["mirrored"]) if at_rest else None
        )
        self._records = [
            _rules(domain, edge),
            _hinges(hinges),
            _Record("Frame", value=self._values, **fields),
            _Record("Plan", **_plan_fields(domain, plan, correction, margins)),
            _Record(
                "Result",
                room=_MOST_ROWS,
                stress=self.stress,
                stations=self.stations,
                buried=self.buried,
                **self._out,
            ),
        ]
        self._pointers = [record.pointer for record in self._records]

    def analyse(self, x: Floats) -> Response | None:
        """None if members cross, or some state has no equilibrium."""
        self._values[:] = self.variables.values(x)
        if kernel()[1].analyse(*self._pointers, 1):
            return None
        out, rows, direction, fix = (
            self._out,
            self._pointers[-1].rows,
            self.domain.spec.direction,
            self._correction,
        )
        if (rest := self._at_rest()) is None and self._rest:
            return None
        stress = self.stress * fix.stress_scale + fix.stress_shift if fix else self.stress
        force = direction * out["force"] + (fix.force if fix else 0.0)
        force_rate, mount = direction[:, None] * out["force_rate"], fix.mount if fix else None
        displacement = out["displacement"] + (fix.displacement if fix else 0.0)
        chosen = {name: np.flatnonzero(out["kind"][:rows] == kind) for kind, name in enumerate(_ROW_KINDS)}
        return Response(
            self.plan,
            displacement + (mount.included(force) if mount else 0.0),
            force,
            stress.max(axis=(1, 2)),
            out["buckling"] * (fix.buckling_scale if fix else 1.0),
            self._pointers[-1].fatigue,
            self._edge,
            stiffness=rest.stiffness if rest else None,
            frequencies=rest.frequencies if rest else None,
            jacobians=Jacobians(
                out["displacement_rate"] + (mount.included(force_rate) if mount else 0.0),
                force_rate,
                {name: (out["excess"][own], out["excess_rate"][own]) for name, own in chosen.items()},
                rest.stiffness_rate if rest else None,
                rest.frequency_rate if rest else None,
            ),
        )

    def _at_rest(self) -> AtRest | None:
        rest, fix = self._rest.analyse(self._values) if self._rest else None, self._correction
        if rest is None or fix is None:
            return rest
        return replace(
            rest,
            stiffness=fix.stiffness_scale * rest.stiffness,
            frequencies=fix.frequency_scale * rest.frequencies,
        )


class _Record:
    """A struct of the kernel's interface, which keeps the arrays that it points to alive."""

    def __init__(self, name: str, /, **fields: Any) -> None:
        interface = kernel()[0]
        self._arrays = {key: value for key, value in fields.items() if isinstance(value, np.ndarray)}
        for key, array in self._arrays.items():
            whole = array.dtype.kind in "biu"
            self._arrays[key] = array = np.ascontiguousarray(array, dtype=np.intc if whole else float)
            fields[key] = interface.from_buffer("int[]" if whole else "double[]", array)
        self.pointer = interface.new(f"{name} *", fields)


@cache
def _hinges(count: int) -> _Record:
    """At Lobatto's points, which integrate bending exactly and include the ends, where stress peaks."""
    legendre = np.polynomial.Legendre.basis(count - 1)
    nodes = np.concatenate([[-1], np.sort(legendre.deriv().roots().real), [1]])
    weights = 1 / (count * (count - 1) * legendre(nodes) ** 2)
    stations = (nodes + 1) / 2
    return _Record("Hinges", count=count, station=stations, weight=weights, basis=width_basis(stations))


@lru_cache(maxsize=3)
def _rules(domain: DesignDomain, edge: float) -> _Record:
    def field(of: Field) -> tuple[Any, ...]:
        return (
            *of.distance.shape[::-1],
            *of.corner,
            of.spacing,
            kernel()[0].from_buffer("double[]", of.distance),
        )

    problem, mirrors = domain.setup.problem, domain.space.mirrors
    return _Record(
        "Rules",
        modulus=problem.material.youngs_modulus,
        shear_compliance=2 * (1 + problem.material.poisson_ratio) * SHEAR_FACTOR,
        thickness=problem.domain.thickness,
        wall=domain.min_width,
        fillet=domain.fillet - edge,
        edge=edge,
        foot=domain.foot,
        rest_gap=TUNING.rest_gap * domain.fillet,
        moving_gap=TUNING.moving_gap * domain.fillet,
        steepest_taper=TUNING.steepest_taper,
        least_slenderness=TUNING.least_slenderness,
        most_buried=TUNING.most_buried,
        sharpest=TUNING.sharpest,
        fillet_give=TUNING.fillet_give,
        root_give=TUNING.root_give,
        neighbour_share=TUNING.neighbour_share,
        notch_factor=TUNING.notch_factor,
        walls=field(domain.walls),
        ground=field(domain.ground),
        mirrors=len(mirrors),
        mirror_axis=[line.axis for line in mirrors],
        mirror_position=[line.position for line in mirrors],
        mirror_side=[line.side for line in mirrors],
    )


@lru_cache(maxsize=1)
def _held_core(domain: DesignDomain) -> Floats:
    return np.array([domain.held_at(place) for place in domain.core.places])


def _frame_fields(domain: DesignDomain, layout: BeamLayout, variables: Variables) -> dict[str, Any]:
    joints, placed = len(layout.places), layout.rails == PLACED
    held, foot = np.zeros((joints, 3), dtype=bool), np.zeros(joints)
    pad = domain.pad * (np.arange(joints) < len(domain.points))
    held[: len(domain.core.places)] = _held_core(domain)
    for joint in np.flatnonzero(layout.rails > FREE):
        rail = domain.rails[layout.rails[joint]]
        held[joint] |= rail.held
        foot[joint], pad[joint] = rail.foot, domain.pad * (not rail.length)
    mirrored = np.array([domain.space.on_mirrors(place) for place in layout.places]) * (foot == 0)
    guided = [
        list(domain.spec.places).index(domain.setup.dofs[number].point) for number in domain.spec.driven
    ]
    supports = []
    for swaying in range(2 ** len(domain.space.mirrors)):
        supports.append(held.copy())
        for number, line in enumerate(domain.space.mirrors):
            if swaying >> number & 1:
                on_line = (mirrored >> number & 1).astype(bool)
                supports[-1][on_line] = np.arange(3) == 1 - line.axis
                supports[-1][guided, line.axis] |= on_line[guided]
    return {
        "joints": joints,
        "members": len(layout.ends),
        "variables": variables.count,
        "supports": len(supports),
        "ends": layout.ends,
        "kept": np.append(
            domain.regions_of_members, np.zeros(len(layout.ends) - len(domain.core.ends), dtype=int)
        ),
        "mirrored": mirrored,
        "at_wall": placed & (domain.walls.at(layout.places) < domain.pad),
        "placed": placed,
        "held": np.array(supports),
        "pad": pad,
        "foot": foot,
        "slope": variables.slope,
        "variable": variables.index,
    }


def _plan_fields(
    domain: DesignDomain, plan: StatePlan, correction: Correction | None, margins: Margins
) -> dict[str, Any]:
    job, problem, names = domain.spec, domain.setup.problem, list(domain.spec.places)
    stresses = (
        {"stress_scale": correction.stress_scale, "stress_shift": correction.stress_shift}
        if correction
        else {}
    )
    # Until a solid has been solved, the usual effect of the depth stands in for it.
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
        "source": plan.source,
        "reach": plan.extrapolation,
        "watched": plan.critical,
        "allowed_stress": allowed * margins.of(SafetyFactor.name).aim * job.strength,
        "by_amplitude": scale / job.fatigue.strength if job.fatigue else 0.0,
        "by_mean": scale / job.fatigue.tensile if job.fatigue else 0.0,
        "allowed_fatigue": allowed * margins.of(Fatigue.name).aim,
        "least_buckling": LEAST_BUCKLING_FACTOR
        / margins.of(Buckling.name).aim
        / (correction.buckling_scale if correction else 1.0),
        "near": TUNING.near,
        **stresses,
    }
