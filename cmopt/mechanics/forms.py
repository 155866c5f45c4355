"""The strain energy and its derivatives as UFL forms, compiled once and bound to any mesh."""

from __future__ import annotations

from functools import cache, partial
from typing import Any

from cmopt.stack import dolfinx  # isort: skip

import basix.ufl
import numpy as np
import ufl

from cmopt.mechanics.compiler import compile_form
from cmopt.mechanics.energy import blended, neo_hookean, saint_venant, von_mises


def vector_element(degree: int) -> Any:
    return basix.ufl.element("Lagrange", "quadrilateral", degree, shape=(2,))


def scalar_element(space: Any) -> Any:
    """That of one axis of a space of displacements."""
    return space.ufl_element().sub_elements[0]


def cell_element() -> Any:
    return basix.ufl.element("DG", "quadrilateral", 0)


class Forms:
    """The forms for displacements of one polynomial degree, on no mesh in particular."""

    def __init__(self, degree: int, curved: bool) -> None:
        domain = ufl.Mesh(vector_element(2 if curved else 1))
        vectors = ufl.FunctionSpace(domain, vector_element(degree))
        scalars = ufl.FunctionSpace(domain, cell_element())
        self.displacement, self.mode, self.partner, self.adjoint = (
            ufl.Coefficient(vectors) for _ in range(4)
        )
        self.density, self.blend = ufl.Coefficient(scalars), ufl.Coefficient(scalars)
        self.material = ufl.Constant(domain, shape=(3,))
        lame, shear, thickness = (self.material[index] for index in range(3))

        u, mode, each_cell = self.displacement, self.mode, ufl.TestFunction(scalars)
        dx = ufl.dx(domain, degree=2 * degree)  # 2 × 2 Gauss points on bilinear cells, 3 × 3 on biquadratic
        gradient = ufl.variable(ufl.grad(u))
        solid_energy = thickness * blended(gradient, self.blend, lame, shear)
        piola = ufl.diff(solid_energy, gradient)
        stiffness = partial(stiffness_between, ufl.diff(piola, gradient))
        test, pair = ufl.TestFunction(vectors), stiffness(mode, self.partner)
        stress = self.blend * von_mises(self.blend * ufl.grad(u), lame, shear)
        self._forms = {
            "energy": self.density * solid_energy * dx,
            "residual": self.density * ufl.inner(piola, ufl.grad(test)) * dx,
            "tangent": self.density * stiffness(test, ufl.TrialFunction(vectors)) * dx,
            "mode_stiffness": stiffness(mode, mode) * each_cell * dx,
            "pair_stiffness": pair * each_cell * dx,
            "pair_load": self.density * ufl.inner(ufl.diff(pair, gradient), ufl.grad(test)) * dx,
            "adjoint_work": ufl.inner(piola, ufl.grad(self.adjoint)) * each_cell * dx,
            "stress_squared": stress**2 * each_cell * dx,
        }
        for edge, middle in enumerate([(0.5, 0.0), (0.0, 0.5), (1.0, 0.5), (0.5, 1.0)]):
            rule = {"quadrature_points": np.array([middle]), "quadrature_weights": np.ones(1)}
            there = ufl.dx(domain, metadata={"quadrature_rule": "custom", **rule})
            self._forms[f"edge_stress_{edge}"] = (
                stress / ufl.algebra.Abs(ufl.JacobianDeterminant(domain)) * each_cell * there
            )
        if curved:
            self._forms |= of_a_solid(u, ufl.variable(ufl.grad(u)), thickness, lame, shear, dx)
            other = saint_venant(ufl.grad(u), lame, shear) - neo_hookean(ufl.grad(u), lame, shear)
            self._forms["shape_tangent"] = thickness * _by_node_motion(u, self.partner, lame, shear) * dx
            self._forms["other_law"] = ufl.derivative(thickness * other * dx, u)
        self._compiled: dict[str, Any] = {}

    def form(self, name: str) -> Any:
        return self._forms[name]

    def bind(self, name: str, spaces: list[Any], mesh: Any, fields: dict[Any, Any], material: Any) -> Any:
        """The named form on `mesh`, reading the functions that `fields` gives for our coefficients."""
        if name not in self._compiled:
            self._compiled[name] = compile_form(self._forms[name])
        constants = {self.material: material}
        return dolfinx.fem.create_form(self._compiled[name], spaces, mesh, {}, fields, constants)


def spaces_of(form: Any, *known: Any) -> list[Any]:
    """The space of each of a form's arguments: one of the `known`, or else a new one on their mesh."""
    spaces = {space.ufl_element(): space for space in known}
    elements = [argument.ufl_element() for argument in form.arguments()]
    for element in set(elements) - set(spaces):
        spaces[element] = dolfinx.fem.functionspace(known[0].mesh, element)
    return [spaces[element] for element in elements]


def stiffness_between(moduli: Any, first: Any, second: Any) -> Any:
    """`moduli` are the energy's second derivatives by the gradient. They assemble more quickly than its
    derivatives by the displacement."""
    i, j, k, m = ufl.indices(4)
    return moduli[i, j, k, m] * ufl.grad(first)[i, j] * ufl.grad(second)[k, m]


def _by_node_motion(u: Any, body_force: Any, lame: Any, shear: Any) -> Any:
    """The derivative of the residual's integrand by a motion V of the nodes, which is the trial function.

    Each gradient ∇w changes by −∇w ∇V, and each area by div V.
    """
    space, gradient = u.ufl_function_space(), ufl.variable(ufl.grad(u))
    motion, test = ufl.grad(ufl.TrialFunction(space)), ufl.TestFunction(space)
    piola = ufl.diff(neo_hookean(gradient, lame, shear), gradient)
    i, j, k, m = ufl.indices(4)
    of_the_stress = ufl.diff(piola, gradient)[i, j, k, m] * ufl.grad(test)[i, j] * (gradient * motion)[k, m]
    residual = ufl.inner(piola, ufl.grad(test)) - ufl.dot(body_force, test)
    return residual * ufl.tr(motion) - ufl.inner(piola, ufl.grad(test) * motion) - of_the_stress


def of_a_solid(u: Any, gradient: Any, thickness: Any, lame: Any, shear: Any, dx: Any) -> dict[str, Any]:
    """The forms that only a sharp part needs, in two dimensions or three.

    `gradient` is the UFL variable from which the tangent takes its stresses. The stress stiffness must match.
    """
    space, size = u.ufl_function_space(), u.ufl_shape[0]
    test, scalars = ufl.TestFunction(space), ufl.FunctionSpace(space.ufl_domain(), scalar_element(space))
    first, second = ufl.TestFunction(scalars), ufl.TrialFunction(scalars)
    deformation = ufl.Identity(size) + gradient
    second_piola = ufl.inv(deformation) * ufl.diff(neo_hookean(gradient, lame, shear), gradient)
    at_nodes = von_mises(ufl.grad(u), lame, shear) * test[0] + (ufl.det(deformation) - 1) * test[1]
    return {
        # These two matrices are the same along each axis, so they are assembled for one.
        "stress_stiffness": thickness * ufl.dot(second_piola * ufl.grad(second), ufl.grad(first)) * dx,
        "mass": thickness * first * second * dx,
        # The nodal forces of a unit body force along every axis.
        "body_force": thickness * ufl.dot(ufl.as_vector([1.0] * size), test) * dx,
        # At each node: the sum of its cells' stresses there, and of their gains in size.
        "nodal_stress": summed_at_nodes(at_nodes, space.ufl_domain(), size),
    }


def summed_at_nodes(integrand: Any, domain: Any, size: int) -> Any:
    """The form that adds up, at each node, the values of its quadratic cells. `size` is their dimension."""
    # Not the corners: where a curved cell's is nearly flat, its stress means nothing.
    flat = [(0.5, 0.0), (0.0, 0.5), (1.0, 0.5), (0.5, 1.0), (0.5, 0.5)]
    nodes = np.array(flat if size == 2 else [(*place, z) for place in flat for z in (0.0, 0.5, 1.0)])
    rule = {
        "quadrature_rule": "custom",
        "quadrature_points": nodes,
        "quadrature_weights": np.ones(len(nodes)),
    }
    return integrand / ufl.algebra.Abs(ufl.JacobianDeterminant(domain)) * ufl.dx(domain, metadata=rule)


@cache
def forms(degree: int, curved: bool = False) -> Forms:
    return Forms(degree, curved)
