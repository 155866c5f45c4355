"""A flat body as a solid of hexahedra with 27 nodes, from its middle plane to one face.

The other half is its mirror image. A motion in the plane is the same in both halves, and one out of the plane
is opposite, so the two kinds of support on the middle plane give every mode of the whole thickness.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

from cmopt.stack import MPI, dolfinx  # isort: skip

import basix.ufl
import numpy as np
import ufl

from cmopt.arrays import Floats, Ints, Mask
from cmopt.geometry.biquadratic import held_between, nine_nodes
from cmopt.mechanics.body import Body
from cmopt.mechanics.compiler import compile_form
from cmopt.mechanics.energy import added_von_mises, neo_hookean, thickness_stretch
from cmopt.mechanics.forms import of_a_solid, spaces_of, stiffness_between, summed_at_nodes

_BOTH_HALVES = 2.0


class Extrusion:
    """Serial. `layers` are the cells' heights, from the middle outwards, as shares of half the thickness.

    `body` has curved cells. Level k above its node n is node n × `levels` + k. A support or an active
    direction acts on the whole line through the thickness, and `anchored` nodes are also held along it.
    """

    dimension = 3

    def __init__(self, body: Body, layers: Sequence[float], anchored: Mask) -> None:
        assert body.curved is not None
        self.body, self.comm, self.levels = body, MPI.COMM_SELF, 2 * len(layers) + 1
        heights = np.concatenate([[0], np.cumsum(np.repeat(layers, 2) / 2)]) * body.thickness / 2
        plane = body.curved.nodes
        self.places = np.column_stack([plane.repeat(self.levels, axis=0), np.tile(heights, len(plane))])
        self.shares: Floats = np.zeros(self.levels)
        """Of each level in the mean through the thickness: Simpson's rule."""
        for layer, height in enumerate(layers):
            self.shares[2 * layer : 2 * layer + 3] += height * np.array([1, 4, 1]) / 6

        cells = _hexahedra(nine_nodes(body.curved), len(layers))
        self.cell_count = len(cells)
        self.mesh = dolfinx.mesh.create_mesh(self.comm, cells, _element(), self.places)
        self.space = dolfinx.fem.functionspace(self.mesh, _element())
        self.displacement, self.mode = (dolfinx.fem.Function(self.space) for _ in range(2))
        self.size = 3 * len(self.places)
        self.nodes: Ints = np.empty(len(self.places), dtype=np.int64)
        self.nodes[self.space.dofmap.list] = cells[self.mesh.topology.original_cell_index]
        self._order = np.argsort(self.nodes)
        self._material = dolfinx.fem.Constant(self.mesh, np.array([body.lame_modulus, body.shear_modulus, 0]))
        self._bound: dict[str, Any] = {}

        lines = self.rows(body.active_nodes, body.active_axes)
        self.active_rows = lines.ravel()
        self.active_numbers = np.arange(len(lines)).repeat(self.levels)
        fixed = np.column_stack([body.fixed, anchored[: len(body.fixed)]])
        self.held_rows = np.union1d(self.held(fixed, in_plane=True), self.active_rows)

    def rows(self, nodes: Ints, axes: Ints) -> Ints:
        """For each of these nodes of the plane, the rows of its line along one axis."""
        return 3 * self._order.reshape(-1, self.levels)[nodes] + axes[:, None]

    def held(self, fixed: Mask, in_plane: bool) -> Ints:
        """The rows that `fixed` (the plane's corners × 3) and the middle plane hold."""
        assert self.body.curved is not None
        mask = held_between(fixed, self.body.curved)[:, None].repeat(self.levels, axis=1)
        mask[:, 0] |= [not in_plane, not in_plane, in_plane]
        return np.flatnonzero(mask.reshape(-1, 3)[self.nodes])

    def put(self, field: Any, values: Floats) -> None:
        field.x.array[:] = values

    @contextmanager
    def in_plane_stress(self) -> Iterator[None]:
        """Within this block, the forms add the change of thickness that plane stress has at each place."""
        self._material.value[2] = 1.0
        try:
            yield
        finally:
            self._material.value[2] = 0.0

    def form(self, name: str) -> Any:
        if name not in self._bound:
            (displacement, mode), material, forms = _forms()
            self._bound[name] = dolfinx.fem.create_form(
                _compiled(name),
                spaces_of(forms[name], self.space),
                self.mesh,
                {},
                {displacement: self.displacement, mode: self.mode},
                {material: self._material},
            )
        return self._bound[name]


def _element() -> Any:
    return basix.ufl.element("Lagrange", "hexahedron", 2, shape=(3,))


def _hexahedra(quadrilaterals: Ints, layers: int) -> Ints:
    """Both in Basix's order of nodes."""
    flat = basix.ufl.element("Lagrange", "quadrilateral", 2).basix_element.points
    solid = _element().basix_element.points
    below = np.abs(solid[:, None, :2] - flat).sum(axis=2).argmin(axis=1)
    lowest = quadrilaterals[:, below] * (2 * layers + 1) + np.rint(2 * solid[:, 2]).astype(int)
    return (lowest[:, None] + 2 * np.arange(layers)[:, None]).reshape(-1, len(solid))


@cache
def _forms() -> tuple[Any, Any, dict[str, Any]]:
    domain = ufl.Mesh(_element())
    space = ufl.FunctionSpace(domain, _element())
    u, mode, material = ufl.Coefficient(space), ufl.Coefficient(space), ufl.Constant(domain, shape=(3,))
    lame, shear, dx = material[0], material[1], ufl.dx(domain, degree=4)  # 3 × 3 × 3 Gauss points
    flat = ufl.Identity(2) + ufl.as_matrix([[u[i].dx(j) for j in range(2)] for i in range(2)])
    thinning, normal = thickness_stretch(ufl.det(flat), lame, shear) - 1, ufl.unit_vector(2, 3)
    gradient = ufl.variable(ufl.grad(u) + material[2] * thinning * ufl.outer(normal, normal))
    test = ufl.TestFunction(space)
    energy = _BOTH_HALVES * neo_hookean(gradient, lame, shear)
    piola = ufl.diff(energy, gradient)
    added = added_von_mises(ufl.grad(u), ufl.grad(mode), shear)
    forms = {
        "energy": energy * dx,
        "residual": ufl.inner(piola, ufl.grad(test)) * dx,
        "tangent": stiffness_between(ufl.diff(piola, gradient), test, ufl.TrialFunction(space)) * dx,
        "added_stress": summed_at_nodes(added * test[0], domain, 3),
    }
    return (u, mode), material, forms | of_a_solid(u, gradient, _BOTH_HALVES, lame, shear, dx)


@cache
def _compiled(name: str) -> Any:
    return compile_form(_forms()[2][name])
