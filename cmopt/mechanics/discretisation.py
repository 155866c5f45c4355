"""A body, or some of its cells, as a partitioned DOLFINx mesh with its fields and forms."""

from __future__ import annotations

from typing import Any

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.geometry.biquadratic import nine_nodes
from cmopt.mechanics.body import Body
from cmopt.mechanics.forms import cell_element, forms, spaces_of, vector_element
from cmopt.parallel import together
from cmopt.stack import MPI, dolfinx

_TENSOR_ORDER = [0, 1, 3, 2]
# The corners that each further node of a biquadratic cell lies between, in Basix's order.
_BETWEEN = {4: [0, 1], 5: [0, 2], 6: [1, 3], 7: [2, 3], 8: [0, 1, 2, 3]}


class Discretisation:
    """Owns the numbering: `cells` and `nodes` give the body's numbers for this rank's cells and nodes."""

    dimension = 2

    def __init__(self, body: Body, comm: MPI.Comm, cells: Ints | None, degree: int) -> None:
        self.body, self.comm = body, comm
        chosen = np.arange(len(body.mesh.cells)) if cells is None else cells
        self.cell_count = len(chosen)
        self.mesh = _partitioned_mesh(body, comm, chosen)
        self.cells: Ints = chosen[self.mesh.topology.original_cell_index]

        self.space = dolfinx.fem.functionspace(self.mesh, vector_element(degree))
        self.cell_space = dolfinx.fem.functionspace(self.mesh, cell_element())
        self._cell_dofs = self.cell_space.dofmap.list[:, 0]
        self.displacement, self.mode, self.partner, self.adjoint = (
            dolfinx.fem.Function(self.space) for _ in range(4)
        )
        self._density, self._blend = (dolfinx.fem.Function(self.cell_space) for _ in range(2))
        self.set_density(np.ones(len(self.cells)))
        self._material = dolfinx.fem.Constant(
            self.mesh, np.array([body.lame_modulus, body.shear_modulus, body.thickness], dtype=float)
        )
        self._forms = forms(degree, body.curved is not None)
        self._bound: dict[str, Any] = {}
        self._number_dofs()

    def _number_dofs(self) -> None:
        body, index_map = self.body, self.space.dofmap.index_map
        owned, local = index_map.size_local, index_map.size_local + index_map.num_ghosts
        cell_dofs = self.space.dofmap.list
        corners = body.mesh.cells[self.cells][:, _TENSOR_ORDER]
        nodes = np.full(local, -1, dtype=np.int64)
        nodes[cell_dofs[:, :4]] = corners
        if body.curved is not None:
            nodes[cell_dofs] = nine_nodes(body.curved)[self.cells]
        fixed = np.zeros((local, 2), dtype=bool)
        fixed[cell_dofs[:, :4]] = body.fixed[corners]
        for column in range(4, cell_dofs.shape[1]):
            fixed[cell_dofs[:, column]] = body.fixed[corners[:, _BETWEEN[column]]].all(axis=1)

        self.size = 2 * owned
        self.nodes: Ints = nodes[:owned]
        """-1 marks a node of a straight biquadratic cell that is not a corner."""
        near = np.flatnonzero(np.isin(self.nodes, body.active_nodes))
        rows, self.active_numbers = np.nonzero(self.nodes[near, None] == body.active_nodes)
        self.active_rows = 2 * near[rows] + body.active_axes[self.active_numbers]
        self.held_rows = np.union1d(np.flatnonzero(fixed[:owned]), self.active_rows)

    def set_density(self, density: Floats) -> None:
        self._density.x.array[self._cell_dofs] = density
        self._blend.x.array[self._cell_dofs] = self.body.blend(density)

    def node_density(self) -> Floats:
        """The highest density among this rank's cells round each of its nodes."""
        density = np.zeros(len(self.displacement.x.array) // 2)
        np.maximum.at(density, self.space.dofmap.list, self._density.x.array[self._cell_dofs, None])
        return density[: len(self.nodes)]

    def put(self, field: Any, owned_values: Floats) -> None:
        field.x.array[: self.size] = owned_values
        field.x.scatter_forward()

    def form(self, name: str) -> Any:
        if name not in self._bound:
            symbols = self._forms
            fields = {
                symbols.displacement: self.displacement,
                symbols.mode: self.mode,
                symbols.partner: self.partner,
                symbols.adjoint: self.adjoint,
                symbols.density: self._density,
                symbols.blend: self._blend,
            }
            with together(self.comm):
                spaces = spaces_of(symbols.form(name), self.space, self.cell_space)
                self._bound[name] = symbols.bind(name, spaces, self.mesh, fields, self._material)
        return self._bound[name]

    def by_row(self, name: str) -> Floats:
        """The named linear form, on this rank's rows."""
        vector = dolfinx.fem.assemble_vector(self.form(name))
        vector.scatter_reverse(dolfinx.la.InsertMode.add)
        return np.array(vector.array[: self.size])

    def by_cell(self, name: str) -> Floats:
        """The integral of the named form over each of this rank's cells."""
        values = np.zeros(len(self.cells))
        dolfinx.fem.assemble_vector(values, self.form(name))
        return np.asarray(values[self._cell_dofs])


def _partitioned_mesh(body: Body, comm: MPI.Comm, chosen: Ints) -> Any:
    """Each rank hands DOLFINx one slice of the cells and one of the nodes, to be partitioned."""
    curved, mine = body.curved, np.array_split(chosen, comm.size)[comm.rank]
    places, all_cells = (curved.nodes, nine_nodes(curved)) if curved else (body.mesh.nodes, body.mesh.cells)
    used = np.zeros(len(places), dtype=bool)
    used[all_cells[chosen]] = True
    cells = (np.cumsum(used) - 1)[all_cells[mine]][:, slice(None) if curved else _TENSOR_ORDER]
    nodes = places[np.array_split(np.flatnonzero(used), comm.size)[comm.rank]]
    return dolfinx.mesh.create_mesh(
        comm, cells, vector_element(2 if curved else 1), np.asarray(nodes, dtype=float)
    )
