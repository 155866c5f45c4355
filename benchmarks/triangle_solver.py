"""Large deflections of a plate in plane stress, on quadratic triangles. It shares no code with cmopt.

The plate is loaded and driven through pads. Each pad has three coordinates: x, y and its angle in radians.
The unknowns are the free nodal displacements, followed by the force on each imposed coordinate.
"""

from __future__ import annotations

from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import SuperLU, splu

ANGLE = 2
_GAUSS_POINTS = np.full((3, 3), 1 / 6) + np.eye(3) / 2
"""In area coordinates. These three integrate the stiffness of a straight-sided triangle exactly."""
_NEWTON_ITERATIONS = 20
"""Slender members take up to about ten. A step that needs twice as many is better halved."""
_ACCELERATED_ITERATIONS = 50
"""With a borrowed tangent. So many cost about as much as Newton's method does from the start."""
_SMALLEST_STEP = 1 / 256
"""Of a change of the loading. A plate that cannot take this step has snapped through."""


class NotSolved(Exception):
    """No equilibrium was found, or a triangle is inside out."""


def shape_functions(at: np.ndarray) -> np.ndarray:
    """Places × 6, at area coordinates. The corners come first, then the middles of sides 01, 12 and 20."""
    return np.hstack([at * (2 * at - 1), 4 * at * np.roll(at, -1, axis=1)])


def _shape_gradients(at: np.ndarray) -> np.ndarray:
    """Places × 2 × 6: by the second and third area coordinates. Central differences are exact here."""
    steps = np.array([[-1.0, 1.0, 0.0], [-1.0, 0.0, 1.0]])
    return np.stack([(shape_functions(at + it) - shape_functions(at - it)) / 2 for it in steps], axis=1)


class Mesh:
    """Anticlockwise triangles of six nodes, with the operators at their Gauss points."""

    def __init__(self, nodes: np.ndarray, triangles: np.ndarray) -> None:
        self.nodes, self.triangles = nodes, triangles
        local = _shape_gradients(_GAUSS_POINTS)
        (xr, xs), (yr, ys) = np.einsum("tnd,gan->datg", nodes[triangles], local, optimize=True)[..., None]
        determinant = xr * ys - xs * yr
        if determinant.min() <= 0:
            raise NotSolved("a triangle of the mesh is inside out")
        self.areas = determinant[..., 0] / 6
        """Triangles × Gauss points."""
        by_r, by_s = local[:, 0], local[:, 1]
        self.slopes = np.stack([ys * by_r - yr * by_s, xr * by_s - xs * by_r]) / determinant
        """(x, y) × triangles × Gauss points × 6: the gradients of the shape functions."""
        columns = np.broadcast_to(triangles[:, None], self.slopes.shape).ravel()
        self.gradient = sparse.csr_array(
            (self.slopes.ravel(), columns, np.arange(0, len(columns) + 1, 6)),
            shape=(2 * self.areas.size, len(nodes)),
        )
        """From nodal values to their derivatives by x at all Gauss points, and then those by y."""

    @cached_property
    def nodal_areas(self) -> np.ndarray:
        """The integral of each node's shape function."""
        own = self.areas @ shape_functions(_GAUSS_POINTS)
        return np.bincount(self.triangles.ravel(), own.ravel(), len(self.nodes))

    @cached_property
    def averaging(self) -> sparse.csr_array:
        """From values at the Gauss points to the nodes: the mean of each triangle's linear extrapolation."""
        corners = np.eye(3)
        own = np.vstack([corners, (corners + np.roll(corners, -1, axis=0)) / 2]) @ np.linalg.inv(
            _GAUSS_POINTS
        )
        weights = own / np.bincount(self.triangles.ravel())[self.triangles][..., None]
        points = np.tile(np.arange(self.areas.size).reshape(-1, 3), 6)
        return sparse.csr_array((weights.ravel(), (np.repeat(self.triangles, 3), points.ravel())))

    @cached_property
    def boundary(self) -> np.ndarray:
        """Sides × (start, end, middle): the nodes of the outline's sides, with the material on the left."""
        sides = self.triangles[:, [[0, 1, 3], [1, 2, 4], [2, 0, 5]]].reshape(-1, 3)
        return sides[np.bincount(sides[:, 2])[sides[:, 2]] == 1]


@dataclass(frozen=True, eq=False)
class Pad:
    """Nodes that move a point by their weighted mean, and over which a force on the point is spread."""

    nodes: np.ndarray
    shares: np.ndarray
    """Each node's share of the pad's area, or of the rim of its hole."""
    weights: np.ndarray
    """Those of the mean. They differ from `shares` if the point lies off the pad's centroid."""
    mass: float = 0.0

    @staticmethod
    def at(place: np.ndarray, mesh: Mesh, amounts: np.ndarray, mass: float = 0.0) -> Pad:
        """The pad of which each node has this amount. Its mean is the best affine fit's value at `place`."""
        nodes = np.flatnonzero(amounts)
        shares = amounts[nodes] / amounts.sum()
        basis = np.column_stack([np.ones(len(nodes)), mesh.nodes[nodes] - place])
        weighted = shares[:, None] * basis
        return Pad(nodes, shares, weighted @ np.linalg.inv(basis.T @ weighted)[:, 0], mass)

    def measures(self, mesh: Mesh) -> np.ndarray:
        """4 × nodes × 2: the linear forms for x, y, sin φ and cos φ − 1, which are exact for a rigid pad."""
        radial = mesh.nodes[self.nodes] - self.shares @ mesh.nodes[self.nodes]
        outwards = self.shares[:, None] * radial / (self.shares @ (radial**2).sum(axis=1))
        forms = np.zeros((4, *mesh.nodes.shape))
        forms[0, self.nodes, 0] = forms[1, self.nodes, 1] = self.weights
        forms[2, self.nodes], forms[3, self.nodes] = outwards @ [[0, 1], [-1, 0]], outwards
        return forms


@dataclass(frozen=True, eq=False)
class Loading:
    """What acts on a plate in one state."""

    imposed: np.ndarray
    """The value of each of `Plate.constraints`. An angle must be less than a right angle."""
    forces: np.ndarray
    """Pads × (x, y, moment)."""
    gravity: np.ndarray
    """The acceleration along x and y."""
    friction: np.ndarray
    """For each constraint on x or y, the force along the other axis over the force along its own."""

    def towards(self, other: Loading, share: float) -> Loading:
        pairs = zip(astuple(self), astuple(other), strict=True)
        return Loading(*(own + share * (theirs - own) for own, theirs in pairs))


@dataclass(frozen=True, eq=False)
class Plate:
    """A neo-Hookean plate. With F the deformation gradient in the plane and j its determinant, the first
    Piola stress is μ F + p cof F, where p = −μ (λ + 2μ) / (j (λ j² + 2μ)) leaves the faces without stress."""

    mesh: Mesh
    thickness: float
    modulus: float
    poisson_ratio: float
    density: float
    fixed: np.ndarray
    """Nodes × 2: whether the displacement is held at zero."""
    pads: tuple[Pad, ...]
    constraints: tuple[tuple[int, int], ...]
    """The pad and the coordinate of each imposed displacement."""
    tolerance: float
    """A state has converged when no node's correction is longer than this."""

    @property
    def at_rest(self) -> tuple[Loading, np.ndarray]:
        """The loading in which nothing acts, and its unknowns."""
        none = np.zeros(len(self.constraints))
        loading = Loading(none, np.zeros((len(self.pads), 3)), np.zeros(2), none)
        return loading, np.zeros(len(self._free) + len(none))

    def coordinates(self, unknowns: np.ndarray) -> np.ndarray:
        """Pads × (x, y, angle)."""
        x, y, sine, cosine = (self._measures @ unknowns[: len(self._free)]).reshape(-1, 4).T
        return np.column_stack([x, y, np.arctan2(sine, 1 + cosine)])

    def reactions(self, unknowns: np.ndarray) -> np.ndarray:
        """The force or moment of each constraint on the plate."""
        pads, axes = np.transpose(self.constraints)
        levers = np.where(axes == ANGLE, np.cos(self.coordinates(unknowns)[pads, ANGLE]), 1.0)
        return levers * unknowns[len(self._free) :]

    def convected(self, unknowns: np.ndarray, mesh: Mesh) -> np.ndarray:
        """The same displacement field at the nodes of a slightly moved mesh, to first order.

        The nodal values alone would strain a member that has turned, as its added width would not turn too.
        """
        own, count = self.mesh, len(self._free)
        slopes = own.averaging @ np.hstack(np.split(own.gradient @ self._displacements(unknowns), 2))
        moves = mesh.nodes - own.nodes
        change = moves[:, :1] * slopes[:, :2] + moves[:, 1:] * slopes[:, 2:]
        return np.append(unknowns[:count] + change.ravel()[self._free], unknowns[count:])

    def follow(self, start: Loading, unknowns: np.ndarray, end: Loading, step: float = 1.0) -> np.ndarray:
        """The equilibrium under `end`, from that under `start`, in steps that are halved where they fail."""
        reached = 0.0
        while reached < 1:
            share = min(1.0, reached + step)
            try:
                unknowns, reached = self.newton(start.towards(end, share), unknowns), share
            except NotSolved:
                if (step := step / 2) < _SMALLEST_STEP:
                    raise
        return unknowns

    def newton(self, loading: Loading, unknowns: np.ndarray) -> np.ndarray:
        for _ in range(_NEWTON_ITERATIONS):
            residual = self._residual(loading, unknowns)
            correction = self.tangent(loading, unknowns).solve(-residual)
            unknowns = unknowns + correction
            if np.abs(correction[: len(self._free)]).max() <= self.tolerance:
                return unknowns
        raise NotSolved("Newton's method did not converge")

    def accelerated(self, loading: Loading, unknowns: np.ndarray, tangent: SuperLU) -> np.ndarray:
        """The equilibrium by Anderson's acceleration of modified Newton, with a similar plate's tangent."""
        count, last = len(self._free), None
        # The changes of the corrections are kept orthonormal, so that the least squares are a projection.
        changes, moves = np.empty((2, _ACCELERATED_ITERATIONS, len(unknowns)))
        for size in range(_ACCELERATED_ITERATIONS):
            correction = tangent.solve(-self._residual(loading, unknowns))
            corrected = unknowns + correction
            if np.abs(correction[:count]).max() <= self.tolerance:
                return corrected
            if last is not None:
                change, move, known = correction - last[0], corrected - last[1], slice(size - 1)
                overlap = changes[known, :count] @ change[:count]
                change, move = change - overlap @ changes[known], move - overlap @ moves[known]
                length = np.linalg.norm(change[:count])
                changes[size - 1], moves[size - 1] = change / length, move / length
            last = correction, corrected
            unknowns = corrected - (changes[:size, :count] @ correction[:count]) @ moves[:size]
        raise NotSolved("the modified Newton method did not converge")

    def tangent(self, loading: Loading, unknowns: np.ndarray) -> SuperLU:
        """The factorised Jacobian of the residual, but for the small part that comes from moments on pads."""
        mesh, (_, cofactor, pressure, slope) = self.mesh, self._deformation(unknowns)
        volumes = self.thickness * mesh.areas
        # `swelling` is the derivative of j by a triangle's twelve displacements.
        swelling = np.einsum("atgn,atgi->tgni", mesh.slopes, cofactor).reshape(-1, 3, 12)
        blocks = ((swelling * (volumes * slope)[..., None]).mT @ swelling).reshape(-1, 6, 2, 6, 2)
        stretching = ((mesh.slopes * volumes[..., None]).mT @ mesh.slopes).sum(axis=0) * self._shear
        turning = (mesh.slopes[0] * (volumes * pressure)[..., None]).mT @ mesh.slopes[1]
        for axis, sign in enumerate((1, -1)):
            blocks[:, :, axis, :, axis] += stretching
            blocks[:, :, axis, :, 1 - axis] += sign * (turning - turning.mT)
        dofs = (2 * mesh.triangles[..., None] + [0, 1]).reshape(-1, 12)
        places = np.repeat(dofs, 12, axis=1).ravel(), np.tile(dofs, 12).ravel()
        stiffness = sparse.csr_array((blocks.ravel(), places))[self._free][:, self._free]
        pushed = self._measures.T @ sparse.csr_array(self._lines_of_action(loading))
        matrix = sparse.block_array([[stiffness, -pushed], [-self._measures[self._rows], None]], format="csc")
        # Pivots on the diagonal keep the factors as sparse as Cholesky's.
        return splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=0.0, options={"SymmetricMode": True})

    def is_stable(self, tangent: SuperLU) -> bool:
        """By Sylvester's law of inertia, a stable state has one negative pivot for each constraint."""
        return int((tangent.U.diagonal() < 0).sum()) <= len(self.constraints)

    def _residual(self, loading: Loading, unknowns: np.ndarray) -> np.ndarray:
        mesh, count = self.mesh, len(self._free)
        gradient, cofactor, pressure, _ = self._deformation(unknowns)
        stress = (self._shear * gradient + pressure[..., None] * cofactor) * mesh.areas[..., None]
        nodal = mesh.gradient.T @ stress.reshape(-1, 2)
        if loading.gravity.any():
            nodal -= np.outer(mesh.nodal_areas, self.density * loading.gravity)

        measured = self._measures @ unknowns[:count]
        sine, cosine, moments = measured[2::4], 1 + measured[3::4], loading.forces[:, ANGLE]
        forces = loading.forces[:, :2] + np.outer([pad.mass for pad in self.pads], loading.gravity)
        couples = moments / (sine**2 + cosine**2) * np.array([cosine, -sine])
        on_pads = np.hstack([forces, couples.T]).ravel() + self._lines_of_action(loading) @ unknowns[count:]
        imposed = np.where(self._rows % 4 == ANGLE, np.sin(loading.imposed), loading.imposed)
        unbalanced = self.thickness * nodal.ravel()[self._free] - self._measures.T @ on_pads
        return np.append(unbalanced, imposed - measured[self._rows])

    def _displacements(self, unknowns: np.ndarray) -> np.ndarray:
        displacements = np.zeros(self.fixed.size)
        displacements[self._free] = unknowns[: len(self._free)]
        return displacements.reshape(-1, 2)

    def _deformation(self, unknowns: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Fᵀ and its cofactor (2 × triangles × Gauss points × 2), and p with its derivative by j."""
        gradient = (self.mesh.gradient @ self._displacements(unknowns)).reshape(2, -1, 3, 2)
        gradient[0, ..., 0] += 1
        gradient[1, ..., 1] += 1
        cofactor = np.empty_like(gradient)
        cofactor[0, ..., 0], cofactor[0, ..., 1] = gradient[1, ..., 1], -gradient[1, ..., 0]
        cofactor[1, ..., 0], cofactor[1, ..., 1] = -gradient[0, ..., 1], gradient[0, ..., 0]
        ratio = gradient[0, ..., 0] * cofactor[0, ..., 0] + gradient[0, ..., 1] * cofactor[0, ..., 1]
        if not ratio.min() > 0:
            raise NotSolved("a triangle has turned inside out")
        shear = self._shear
        lame = 2 * shear * self.poisson_ratio / (1 - 2 * self.poisson_ratio)
        divisor = ratio * (lame * ratio**2 + 2 * shear)
        pressure = -shear * (lame + 2 * shear) / divisor
        return gradient, cofactor, pressure, -pressure * (3 * lame * ratio**2 + 2 * shear) / divisor

    def _lines_of_action(self, loading: Loading) -> np.ndarray:
        """The pads' measures × constraints: what a unit force of each constraint does, with its friction."""
        lines, columns = np.zeros((4 * len(self.pads), len(self._rows))), np.arange(len(self._rows))
        # Flipping the last bit of a measure's number swaps x and y.
        lines[self._rows, columns], lines[self._rows ^ 1, columns] = 1.0, loading.friction
        return lines

    @property
    def _shear(self) -> float:
        return self.modulus / (2 + 2 * self.poisson_ratio)

    @cached_property
    def _free(self) -> np.ndarray:
        return np.flatnonzero(~self.fixed)

    @cached_property
    def _measures(self) -> sparse.csr_array:
        """The four linear forms of every pad, on the free displacements."""
        forms = np.concatenate([pad.measures(self.mesh) for pad in self.pads])
        return sparse.csr_array(forms.reshape(len(forms), -1)[:, self._free])

    @cached_property
    def _rows(self) -> np.ndarray:
        """The number in `_measures` of each constraint's form."""
        return np.array([4 * pad + axis for pad, axis in self.constraints])
