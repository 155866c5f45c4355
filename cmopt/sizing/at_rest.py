"""Linear analysis of an undeformed beam layout: out-of-plane stiffness, and natural frequencies in the plane
and out of it. It guides the search, and none of its figures is reported.

Each member is two curved beam elements, whose flexibility matrix F is integrated along the centreline. With T
the map from the displacements of its ends to its deformation, an element's stiffness is K = Tᵀ F⁻¹ T. Its
mass is lumped at its ends. The complex-step method differentiates F, T and the mass exactly with respect to
the member's dimensions: the coordinates of its joints, its bows and its widths.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve, eigh

from cmopt.arrays import Floats
from cmopt.job.constraints import Source
from cmopt.problem.point import ANGLE
from cmopt.sizing.beam_loads import BeamPoints
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.joint_supports import JointSupports, fixed_by_symmetry
from cmopt.sizing.layout import BOWS, WIDTHS, BeamLayout, bow_basis, width_basis
from cmopt.sizing.variables import Variables

_STRIPS = 6
"""Each element is integrated as this many straight strips of constant width."""
_MODES = 2
"""The number of modes for each plane and kind of symmetry. With only one, a step of the optimiser could raise
the lowest frequency and lower the next below it."""
_NO_MODE = 1e-12
"""An eigenvalue 1 / ω² below this share of the largest is rounding."""
_COMPLEX_STEP = 1e-30
_DIMENSIONS = 4 + BOWS + WIDTHS
"""Of a member: x and y of both joints, and its shape."""
SHEAR_FACTOR = 1.2
"""The area of a rectangular section over its effective area in shear."""

_ALONG = np.linspace(0, 1, 2 * _STRIPS + 1)
_BOWS, _WIDTHS = bow_basis(_ALONG).T, width_basis((_ALONG[1:] + _ALONG[:-1]) / 2).T


@dataclass(frozen=True, eq=False)
class AtRest:
    """The stiffnesses and frequencies, with the Jacobians of their logarithms (n × design variables)."""

    stiffness: Floats
    """Along z, at each of the job's points that no support holds."""
    log_stiffness_jacobian: Floats
    frequencies: Floats
    """In hertz. Empty if the job has no requirement on frequency."""
    log_frequency_jacobian: Floats


class RestModel:
    """The linear model of one layout. Its nodes are the joints, followed by the middle of each member."""

    def __init__(
        self,
        domain: DesignDomain,
        layout: BeamLayout,
        variables: Variables,
        supports: JointSupports,
    ) -> None:
        self._domain, self._variables = domain, variables
        joints, members = len(layout.places), np.arange(len(layout.ends))
        middles = joints + members
        ends = np.stack([layout.ends[:, 0], middles, middles, layout.ends[:, 1]], axis=1).reshape(-1, 2)
        self._nodes, self._node_count = ends, joints + len(members)
        self._dofs = (3 * ends[:, :, None] + np.arange(3)).reshape(-1, 6)
        places = (3 * layout.ends[:, :, None] + np.arange(2)).reshape(-1, 4)
        shapes = 3 * joints + (BOWS + WIDTHS) * members[:, None] + np.arange(BOWS + WIDTHS)
        self._value_indices = np.hstack([places, shapes])
        shared = np.bitwise_and.reduce(supports.mirror_bits[layout.ends], axis=1)
        # Half of a member along a line of symmetry belongs to the mirror image.
        self._stiffness_share = np.where(shared, 0.5, 1.0)[:, None, None]
        bits, self._free = np.append(supports.mirror_bits, shared), dict[bool, list[np.ndarray]]()
        for in_plane, sets in ((False, supports.out_of_plane), (True, supports.in_plane)):
            of_nodes = np.pad(sets, ((0, 0), (0, len(members)), (0, 0)))
            self._free[in_plane] = [
                ~(fixed | fixed_by_symmetry(domain.space.mirrors, bits, number, in_plane)).ravel()
                for number, fixed in enumerate(of_nodes)
            ]
        self._of_points = {in_plane: self._point_motions(in_plane) for in_plane in (False, True)}
        self._is_free = np.any([free[::3][: len(domain.points)] for free in self._free[False]], axis=0)

    def analyse(self, values: Floats) -> AtRest | None:
        """The result for these `Variables.values`, or None if the supports allow a rigid-body motion."""
        job, count = self._domain.spec, self._variables.count
        dimensions = values[self._value_indices][:, None] + 1j * _COMPLEX_STEP * np.eye(_DIMENSIONS)
        points = len(self._domain.points)
        compliance, compliance_jacobian = np.zeros(points), np.zeros((points, count))
        frequencies, frequency_jacobians = [np.zeros(0)], [np.zeros((0, count))]
        for in_plane in (False, True) if job.frequency else (False,):
            elements = _Elements(self._domain, dimensions, self._stiffness_share, in_plane)
            stiffness = self._stiffness(elements, in_plane)
            inertia = self._inertia(elements, in_plane) if job.frequency else np.zeros((len(stiffness), 0))
            loads = inertia if in_plane else np.hstack([self._of_points[False][:, :points], inertia])
            for free in self._free[in_plane]:
                try:
                    factor = cho_factor(stiffness[np.ix_(free, free)], check_finite=False)
                except LinAlgError:
                    return None
                response = np.zeros(loads.shape)
                response[free] = cho_solve(factor, loads[free], check_finite=False)
                if not in_plane:
                    # A load on one side is the mean of its symmetric and antisymmetric versions.
                    fields, response = (
                        response[:, :points].T / np.sqrt(len(self._free[False])),
                        response[:, points:],
                    )
                    compliance += (fields @ stiffness * fields).sum(axis=1)
                    compliance_jacobian -= self._by_variable(
                        elements.energy_derivatives(fields[:, self._dofs])
                    )
                if (moving := inertia[free].any(axis=0)).any():
                    found, jacobian = self._modes(elements, response[:, moving], inertia[:, moving], in_plane)
                    frequencies.append(found)
                    frequency_jacobians.append(jacobian)
        compliance, compliance_jacobian = compliance[self._is_free], compliance_jacobian[self._is_free]
        return AtRest(
            1 / compliance,
            -compliance_jacobian / compliance[:, None],
            np.concatenate(frequencies),
            np.vstack(frequency_jacobians),
        )

    def _modes(
        self, elements: _Elements, response: Floats, inertia: Floats, in_plane: bool
    ) -> tuple[Floats, Floats]:
        """The lowest frequencies, and the Jacobian of their logarithms.

        With B for `inertia`, the mass matrix is B Bᵀ, and `response` is K⁻¹ B. The eigenvalues of Bᵀ K⁻¹ B
        are 1 / ω².
        """
        size = inertia.shape[1]
        inverse_eigenvalues, shapes = eigh(
            inertia.T @ response, subset_by_index=[max(0, size - _MODES), size - 1]
        )
        # A payload on a node adds a column to B, but no mode.
        is_mode = inverse_eigenvalues > _NO_MODE * inverse_eigenvalues.max()
        inverse_eigenvalues, shapes = inverse_eigenvalues[is_mode], shapes[:, is_mode]
        modes = (response @ shapes / inverse_eigenvalues).T
        squared_motion = (modes.reshape(len(modes), -1, 3)[:, :, : 1 + in_plane] ** 2).sum(axis=2)
        by_mass = squared_motion[:, self._nodes].sum(axis=2)[:, :, None] * elements.mass_derivatives / 2
        derivatives = (
            inverse_eigenvalues[:, None, None] * elements.energy_derivatives(modes[:, self._dofs]) - by_mass
        )
        return 1 / (2 * np.pi * np.sqrt(inverse_eigenvalues)), self._by_variable(derivatives) / 2

    def _stiffness(self, elements: _Elements, in_plane: bool) -> Floats:
        """The global matrix. In the plane, the actuators and their couplings hold their points."""
        size, points = 3 * self._node_count, BeamPoints.of(self._domain)
        places = self._dofs[:, :, None] * size + self._dofs[:, None]
        stiffness = np.bincount(places.ravel(), elements.stiffness.ravel(), size * size).reshape(size, size)
        if not in_plane:
            return stiffness.astype(float)
        is_engaged = [it.source is not Source.WORKPIECE for it in self._domain.job.constraints]
        held = self._of_points[True][:, points.constrained]
        return np.asarray(stiffness + held * points.stiffness * is_engaged @ held.T)

    def _inertia(self, elements: _Elements, in_plane: bool) -> Floats:
        """A factor B of the mass matrix B Bᵀ, with a column for each direction of each lumped mass."""
        of_nodes = np.bincount(self._nodes.ravel(), elements.mass.repeat(2) / 2, self._node_count)
        points = BeamPoints.of(self._domain)
        payloads = points.masses[points.point] * (points.axis != ANGLE) if in_plane else points.masses
        masses = np.append(np.outer(of_nodes, [1, in_plane, 0]), payloads)
        motions = np.hstack([np.eye(3 * self._node_count), self._of_points[in_plane]])
        return np.asarray(motions[:, masses > 0] * np.sqrt(masses[masses > 0]))

    def _point_motions(self, in_plane: bool) -> Floats:
        """The columns that give the points' motions from the nodes'.

        In the plane, there is one for each of the job's directions. Out of it, one gives each point's z.
        """
        points = BeamPoints.of(self._domain)
        if in_plane:
            joints, (x, y) = points.joints[points.point], points.arms[points.point].T
            slopes = np.eye(3)[points.axis]
            slopes[:, 2] += np.choose(points.axis, [-y, x, 0 * x])
        else:
            joints, (x, y) = points.joints, points.arms.T
            slopes = np.column_stack([np.ones(len(x)), y, -x])
        motions = np.zeros((len(joints), self._node_count, 3))
        motions[np.arange(len(joints)), joints] = slopes
        return motions.reshape(len(joints), -1).T

    def _by_variable(self, by_element: Floats) -> Floats:
        """Converts derivatives from responses × elements × dimensions to responses × design variables."""
        index, slope = (
            self._variables.index[self._value_indices].ravel(),
            self._variables.slope[self._value_indices].ravel(),
        )
        by_member = by_element.reshape(len(by_element), len(self._value_indices), 2, _DIMENSIONS).sum(axis=2)
        jacobian = np.zeros((len(by_element), self._variables.count + 1))
        np.add.at(jacobian.T, index, (by_member.reshape(len(by_element), len(index)) * slope).T)
        return jacobian[:, :-1]


class _Elements:
    """The stiffness matrices (elements × 6 × 6) and masses of all elements, with their derivatives.

    `dimensions` is members × steps × dimensions, where step k adds a complex step to dimension k.
    """

    def __init__(
        self, domain: DesignDomain, dimensions: np.ndarray, stiffness_share: Floats, in_plane: bool
    ) -> None:
        material, thickness = domain.setup.problem.material, domain.setup.problem.domain.thickness
        modulus = material.youngs_modulus * stiffness_share
        shear = modulus / (2 * (1 + material.poisson_ratio))
        span_x, span_y = (
            dimensions[..., 2:3] - dimensions[..., 0:1],
            dimensions[..., 3:4] - dimensions[..., 1:2],
        )
        bow, width = dimensions[..., 4 : 4 + BOWS] @ _BOWS, np.exp(dimensions[..., 4 + BOWS :] @ _WIDTHS)
        x, y = _ALONG * span_x - bow * span_y, _ALONG * span_y + bow * span_x
        length = np.sqrt(np.diff(x) ** 2 + np.diff(y) ** 2)
        cos, sin, area = np.diff(x) / length, np.diff(y) / length, width * thickness
        # From the middle of each strip to the second end of its element, and from end to end.
        arm_x, arm_y = (
            v[..., _STRIPS::_STRIPS].repeat(_STRIPS, axis=-1) - (v[..., 1:] + v[..., :-1]) / 2 for v in (x, y)
        )
        chord_x, chord_y = (_by_element(np.diff(v[..., ::_STRIPS])) for v in (x, y))
        zero, one = 0 * length, 0 * length + 1
        # Each term is a section force for unit loads on the element's end, and its compliance per length.
        if in_plane:
            bending = 12 / (modulus * area * width**2)
            # The moment also changes along a strip, which adds L² / (12 E I) to the shear compliance.
            terms = [
                ((cos, sin, zero), 1 / (modulus * area)),
                ((-sin, cos, zero), SHEAR_FACTOR / (shear * area) + bending * length**2 / 12),
                ((-arm_y, arm_x, one), bending),
            ]
            lever_arms = {(0, 2): chord_y, (1, 2): -chord_x}
        else:
            bending = 12 / (modulus * area * thickness**2)
            # Saint-Venant's 1 / (G J) for a rectangle, to within 2 %.
            torsion = (3 * width**2 + 3 * thickness**2 + 1.1 * area) / (shear * area**3)
            # The ends of a thick leaf cannot warp, which stiffens it in torsion (Vlasov's theory).
            decay = length.sum(axis=-1, keepdims=True) * np.sqrt(12 * shear / modulus) / thickness
            terms = [
                ((one, zero, zero), SHEAR_FACTOR / (shear * area) + bending * length**2 / 12),
                ((arm_y * cos - arm_x * sin, cos, sin), torsion * (1 - np.tanh(decay) / decay)),
                ((-arm_y * sin - arm_x * cos, -sin, cos), bending),
            ]
            lever_arms = {(0, 1): -chord_y, (0, 2): chord_x}
        halves = (*length.shape[:2], 2, _STRIPS)
        sections = np.concatenate([np.stack(term, -1).reshape(*halves, 3) for term, _ in terms], axis=3)
        compliances = np.concatenate(
            [(compliance * length).reshape(halves) for _, compliance in terms], axis=3
        )
        flexibility = _by_element((sections * compliances[..., None]).swapaxes(-1, -2) @ sections)
        deformation = np.zeros((*chord_x.shape, 3, 6), dtype=complex) + np.hstack([-np.eye(3), np.eye(3)])
        for (row, column), lever_arm in lever_arms.items():
            deformation[..., row, column] = lever_arm
        mass = _by_element(
            (domain.spec.density * stiffness_share * area * length).reshape(halves).sum(axis=3)
        )

        self._force_matrix = np.linalg.solve(flexibility[:, 0].real, deformation[:, 0].real)
        self._flexibility_derivatives, self._deformation_derivatives = (
            flexibility.imag / _COMPLEX_STEP,
            deformation.imag / _COMPLEX_STEP,
        )
        self.stiffness = deformation[:, 0].real.swapaxes(1, 2) @ self._force_matrix
        self.mass, self.mass_derivatives = mass[:, 0].real, mass.imag / _COMPLEX_STEP

    def energy_derivatives(self, ends: Floats) -> Floats:
        """The derivatives of uᵀ K u (fields × elements × dimensions) for u (fields × elements × 6)."""
        forces = np.einsum("bij,fbj->fbi", self._force_matrix, ends)
        deformations = np.einsum("blij,fbj->fbli", self._deformation_derivatives, ends)
        deflections = np.einsum("blij,fbj->fbli", self._flexibility_derivatives, forces)
        return np.asarray(np.einsum("fbi,fbli->fbl", forces, 2 * deformations - deflections))


def _by_element(values: np.ndarray) -> np.ndarray:
    """Reshapes members × steps × halves × … to elements × steps × …."""
    return values.swapaxes(1, 2).reshape(-1, _DIMENSIONS, *values.shape[3:])
