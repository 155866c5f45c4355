"""The driven part as a solid of three dimensions, with the modes that a plane model cannot have."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.mechanics.body import Body
from cmopt.mechanics.driven import DrivenModel, DrivenState, PointDirection, with_references
from cmopt.mechanics.eigenpairs import largest_eigenpairs
from cmopt.mechanics.extrusion import Extrusion
from cmopt.mechanics.quasi_newton import QuasiNewton
from cmopt.stack import dolfinx

_FREQUENCY_TOLERANCE = 1e-4


@dataclass(frozen=True, eq=False)
class Symmetry:
    """One kind of mode of the whole part. Together, the kinds have all its modes."""

    fixed: Mask
    """The plane's corners × 3."""
    in_plane: bool
    opposed: int = 0
    """A bit for each line of symmetry across which the two halves move against their mirror images."""


@dataclass(frozen=True, eq=False)
class Mode:
    value: float
    """A buckling factor, or a frequency in Hz."""
    shape: Floats
    """Of the middle plane's nodes: N × 3."""
    in_plane: bool
    opposed: int


class ExtrudedModel(DrivenModel):
    """Serial. Its states move in the plane, and their nodes are those of `Extrusion`.

    An actuator holds its point along its own axis only, so it does not keep the part from tilting.
    """

    def __init__(
        self, body: Body, directions: Sequence[PointDirection], layers: Sequence[float], anchored: Mask
    ) -> None:
        self._solid = Extrusion(with_references(body, directions), layers, anchored)
        self._start(self._solid, directions, QuasiNewton)

    def _nodal(self, nodes: Ints, axis: int, values: Floats) -> Floats:
        """Each value is shared among the levels of its node, as in a mean through the thickness."""
        of, vector = self._solid, np.zeros(self._solid.size)
        vector[of.rows(nodes, np.full(len(nodes), axis))] = np.outer(values, of.shares)
        return vector

    def lifted(self, displacement: Floats) -> Floats:
        """A displacement of the plane (N × 2), the same at every level."""
        return np.pad(displacement, ((0, 0), (0, 1))).repeat(self._solid.levels, axis=0)

    def stress(self, state: DrivenState, local_forces: Floats | None = None) -> Floats:
        """At each node of the plane: the largest through the thickness."""
        lines = super().stress(state, local_forces).reshape(-1, self._solid.levels)
        return np.asarray(lines[np.arange(len(lines)), np.abs(lines).argmax(axis=1)])

    def buckling_mode(self, state: DrivenState, kinds: Sequence[Symmetry]) -> Mode | None:
        """The lowest of these kinds. None if no multiple of the stresses would buckle it."""
        self._put(state)
        self._buckling.assemble()
        found = [self._mode(*self._buckling.lowest(self._held(kind)), kind) for kind in kinds]
        lowest = min(found, key=lambda mode: mode.value)
        return lowest if math.isfinite(lowest.value) else None

    def at_rest_in(
        self, kind: Symmetry, density: float, count: int, points: Sequence[PointDirection]
    ) -> tuple[list[Mode], Floats]:
        """The lowest natural modes of one kind, and the compliance along z of each point's pad."""
        of, held = self._solid, self._held(kind)
        of.put(of.displacement, np.zeros(of.size))
        stiffness, solver = self._buckling.unstressed(held)
        mass = dolfinx.fem.petsc.assemble_matrix(of.form("mass"))
        load, response = stiffness.createVecs()
        try:
            compliance = np.zeros(len(points))
            for number, point in enumerate(() if kind.in_plane else points):
                load.array[:] = self._nodal(point.nodes, 2, point.weights)
                load.array[held] = 0.0
                solver.solve(load, response)
                compliance[number] = load.dot(response)
            mass.assemble()
            pairs = largest_eigenpairs(mass, stiffness, held, solver, count, _FREQUENCY_TOLERANCE)
        finally:
            for item in (mass, load, response):
                item.destroy()
        return [
            self._mode(1 / (2 * math.pi * math.sqrt(density * value)), shape, kind) for value, shape in pairs
        ], compliance

    def _held(self, kind: Symmetry) -> Ints:
        held = self._solid.held(kind.fixed, kind.in_plane)
        return np.union1d(held, self._rigid_rows) if kind.in_plane else held

    def _mode(self, value: float, field: Floats, kind: Symmetry) -> Mode:
        shape = field.reshape(-1, 3)[self._order][:: self._solid.levels]
        return Mode(value, shape / (np.linalg.norm(shape, axis=1).max() or 1.0), kind.in_plane, kind.opposed)
