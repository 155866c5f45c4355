"""A frame's small motions about its rest, in its plane and out of it: the stiffness of its points, and its
natural frequencies. It guides the search, and no figure of it is reported.

Each member is two beams, whose flexibility F is integrated along their curve. With T the deformation that
the ends' displacements give, K = Tᵀ F⁻¹ T. Their masses sit at their ends. A complex step in each of a
member's own values differentiates F, T and the mass exactly.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve, eigh

from cmopt.arrays import Floats, Ints, Mask
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.layout import BOWS, WIDTHS, BeamLayout, bow_basis, width_basis
from cmopt.sizing.variables import Variables

_STRIPS = 6
"""Of each half of a member: straight, and of one width."""
_MODES = 2
"""Of each kind. The second keeps a step from trading one low mode for another."""
_STEP = 1e-30
_LANES = 4 + BOWS + WIDTHS
SHEAR_FACTOR = 1.2
"""Of a rectangular section."""

_ALONG = np.linspace(0, 1, 2 * _STRIPS + 1)
_BOWS, _WIDTHS = bow_basis(_ALONG).T, width_basis((_ALONG[1:] + _ALONG[:-1]) / 2).T


@dataclass(frozen=True, eq=False)
class AtRest:
    """Each figure with the derivatives of its logarithm by the variables."""

    stiffness: Floats
    """Out of the plane, of each point that no support holds."""
    stiffness_rate: Floats
    frequencies: Floats
    """Empty if the job asks for none."""
    frequency_rate: Floats


class RestModel:
    """`held` (kinds of mode × joints × 3) and `mirrored` are the beam model's."""

    def __init__(
        self, domain: DesignDomain, layout: BeamLayout, variables: Variables, held: Mask, mirrored: Ints
    ) -> None:
        self._domain, self._variables = domain, variables
        joints, members = len(layout.places), np.arange(len(layout.ends))
        middles = joints + members
        ends = np.stack([layout.ends[:, 0], middles, middles, layout.ends[:, 1]], axis=1).reshape(-1, 2)
        self._nodes, self._count = ends, joints + len(members)
        self._rows = (3 * ends[:, :, None] + np.arange(3)).reshape(-1, 6)
        places = (3 * layout.ends[:, :, None] + np.arange(2)).reshape(-1, 4)
        shapes = 3 * joints + (BOWS + WIDTHS) * members[:, None] + np.arange(BOWS + WIDTHS)
        self._own = np.hstack([places, shapes])
        shared = np.bitwise_and.reduce(mirrored[layout.ends], axis=1)
        self._share = np.where(shared, 0.5, 1.0)[:, None, None]
        self._free = {
            in_plane: [
                ~fixed.ravel() for fixed in self._supports(held, np.append(mirrored, shared), in_plane)
            ]
            for in_plane in (False, True)
        }
        self._is_free = np.any([free[::3][: len(domain.points)] for free in self._free[False]], axis=0)

    def analyse(self, values: Floats) -> AtRest | None:
        """None if the frame is not held."""
        job, count = self._domain.spec, self._variables.count
        own = values[self._own][:, None] + 1j * _STEP * np.eye(_LANES)
        points = len(self._domain.points)
        give, give_rate = np.zeros(points), np.zeros((points, count))
        frequencies, frequency_rates = [np.zeros(0)], [np.zeros((0, count))]
        for in_plane in (False, True) if job.frequency else (False,):
            beams = _Beams(self._domain, own, self._share, in_plane)
            stiffness, mass = self._assembled(beams, in_plane)
            for free in self._free[in_plane]:
                try:
                    factor = cho_factor(stiffness[np.ix_(free, free)], check_finite=False)
                except LinAlgError:
                    return None
                loaded = np.flatnonzero(free & (mass > 0))
                response = np.zeros((len(free), len(loaded)))
                response[free] = cho_solve(factor, np.eye(len(free))[free][:, loaded], check_finite=False)
                if not in_plane:
                    first = loaded < 3 * points
                    fields = response[:, first].T / np.sqrt(len(self._free[False]))
                    give[loaded[first] // 3] += np.einsum("pi,ij,pj->p", fields, stiffness, fields)
                    give_rate[loaded[first] // 3] -= self._by_variable(
                        beams.energy_rate(fields[:, self._rows])
                    )
                if job.frequency and len(loaded):
                    found, rate = self._modes(beams, response, loaded, mass, in_plane)
                    frequencies.append(found)
                    frequency_rates.append(rate)
        give, give_rate = give[self._is_free], give_rate[self._is_free]
        return AtRest(
            1 / give, -give_rate / give[:, None], np.concatenate(frequencies), np.vstack(frequency_rates)
        )

    def _modes(
        self, beams: _Beams, response: Floats, loaded: Ints, mass: Floats, in_plane: bool
    ) -> tuple[Floats, Floats]:
        root = np.sqrt(mass[loaded])
        wanted = [max(0, len(loaded) - _MODES), len(loaded) - 1]
        slowness, shapes = eigh(root[:, None] * response[loaded] * root, subset_by_index=wanted)
        modes = (response @ (root[:, None] * shapes) / slowness).T
        moved = (modes.reshape(len(modes), -1, 3)[:, :, : 1 + in_plane] ** 2).sum(axis=2)
        inertia = moved[:, self._nodes].sum(axis=2)[:, :, None] * beams.mass_rate / 2
        rate = slowness[:, None, None] * beams.energy_rate(modes[:, self._rows]) - inertia
        return 1 / (2 * np.pi * np.sqrt(slowness)), self._by_variable(rate) / 2

    def _assembled(self, beams: _Beams, in_plane: bool) -> tuple[Floats, Floats]:
        job, size = self._domain.spec, 3 * self._count
        places = self._rows[:, :, None] * size + self._rows[:, None]
        stiffness = np.bincount(places.ravel(), beams.stiffness.ravel(), size * size).reshape(size, size)
        if in_plane and job.stiffness:
            stiffness[self._driven, self._driven] += job.stiffness
        mass = np.bincount(self._nodes.ravel(), beams.mass.repeat(2) / 2, self._count)
        return stiffness.astype(float), np.outer(mass, [1, in_plane, 0]).ravel()

    @property
    def _driven(self) -> list[int]:
        job, dofs = self._domain.spec, self._domain.setup.dofs
        return [3 * list(job.places).index(dofs[number].point) + dofs[number].axis for number in job.driven]

    def _supports(self, held: Mask, mirrored: Ints, in_plane: bool) -> Iterator[Mask]:
        """A node has x, y and its turn in the plane, and z and its turns about x and y out of it."""
        mirrors, joints = self._domain.space.mirrors, held.shape[1]
        real = held[0, :, :2].copy()
        for number, line in enumerate(mirrors):
            real[(mirrored[:joints] >> number & 1).astype(bool), line.axis] = False
        for opposed, its in enumerate(held):
            fixed = np.zeros((self._count, 3), dtype=bool)
            fixed[:joints] = its if in_plane else real.any(axis=1)[:, None]
            for number, line in enumerate(mirrors):
                alike = np.arange(3) != 1 - line.axis if in_plane else np.arange(3) == 2 - line.axis
                fixed[(mirrored >> number & 1).astype(bool)] |= alike ^ bool(opposed >> number & 1)
            fixed.ravel()[self._driven] |= in_plane and not self._domain.spec.stiffness
            yield fixed

    def _by_variable(self, by_beam: Floats) -> Floats:
        """From figures × beams × lanes."""
        index, slope = self._variables.index[self._own].ravel(), self._variables.slope[self._own].ravel()
        by_member = by_beam.reshape(len(by_beam), len(self._own), 2, _LANES).sum(axis=2)
        rates = np.zeros((len(by_beam), self._variables.count + 1))
        np.add.at(rates.T, index, (by_member.reshape(len(by_beam), len(index)) * slope).T)
        return rates[:, :-1]


class _Beams:
    """Both halves of every member, from their values with the complex steps (members × lanes × values)."""

    def __init__(self, domain: DesignDomain, own: np.ndarray, share: Floats, in_plane: bool) -> None:
        material, depth = domain.setup.problem.material, domain.setup.problem.domain.thickness
        modulus = material.youngs_modulus * share
        shear = modulus / (2 * (1 + material.poisson_ratio))
        span_x, span_y = own[..., 2:3] - own[..., 0:1], own[..., 3:4] - own[..., 1:2]
        bow, width = own[..., 4 : 4 + BOWS] @ _BOWS, np.exp(own[..., 4 + BOWS :] @ _WIDTHS)
        x, y = _ALONG * span_x - bow * span_y, _ALONG * span_y + bow * span_x
        length = np.sqrt(np.diff(x) ** 2 + np.diff(y) ** 2)
        cos, sin, area = np.diff(x) / length, np.diff(y) / length, width * depth
        # From the middle of each strip to the far end of its beam, and from end to end.
        arm_x, arm_y = (
            v[..., _STRIPS::_STRIPS].repeat(_STRIPS, axis=-1) - (v[..., 1:] + v[..., :-1]) / 2 for v in (x, y)
        )
        reach_x, reach_y = (_by_beam(np.diff(v[..., ::_STRIPS])) for v in (x, y))
        zero, one = 0 * length, 0 * length + 1
        if in_plane:
            bending = 12 / (modulus * area * width**2)
            # The moment also changes along a strip, which adds to what shear does.
            terms = [
                ((cos, sin, zero), 1 / (modulus * area)),
                ((-sin, cos, zero), SHEAR_FACTOR / (shear * area) + bending * length**2 / 12),
                ((-arm_y, arm_x, one), bending),
            ]
            carried = {(0, 2): reach_y, (1, 2): -reach_x}
        else:
            bending = 12 / (modulus * area * depth**2)
            twisting = (3 * width**2 + 3 * depth**2 + 1.1 * area) / (
                shear * area**3
            )  # Saint-Venant's, to 2 %
            # Its ends keep a deep leaf from warping, by Vlasov's theory.
            decay = length.sum(axis=-1, keepdims=True) * np.sqrt(12 * shear / modulus) / depth
            terms = [
                ((one, zero, zero), SHEAR_FACTOR / (shear * area) + bending * length**2 / 12),
                ((arm_y * cos - arm_x * sin, cos, sin), twisting * (1 - np.tanh(decay) / decay)),
                ((-arm_y * sin - arm_x * cos, -sin, cos), bending),
            ]
            carried = {(0, 1): -reach_y, (0, 2): reach_x}
        halves = (*length.shape[:2], 2, _STRIPS)
        sections = np.concatenate([np.stack(term, -1).reshape(*halves, 3) for term, _ in terms], axis=3)
        gives = np.concatenate([(give * length).reshape(halves) for _, give in terms], axis=3)
        flexibility = _by_beam((sections * gives[..., None]).swapaxes(-1, -2) @ sections)
        deformation = np.zeros((*reach_x.shape, 3, 6), dtype=complex) + np.hstack([-np.eye(3), np.eye(3)])
        for (row, column), reach in carried.items():
            deformation[..., row, column] = reach
        mass = _by_beam((domain.spec.density * share * area * length).reshape(halves).sum(axis=3))

        self._forces = np.linalg.solve(flexibility[:, 0].real, deformation[:, 0].real)
        self._flexibility_rate, self._deformation_rate = flexibility.imag / _STEP, deformation.imag / _STEP
        self.stiffness = deformation[:, 0].real.swapaxes(1, 2) @ self._forces
        self.mass, self.mass_rate = mass[:, 0].real, mass.imag / _STEP

    def energy_rate(self, ends: Floats) -> Floats:
        """The derivatives of uᵀ K u for these displacements (fields × beams × 6), by each beam's lanes."""
        forces = np.einsum("bij,fbj->fbi", self._forces, ends)
        return np.asarray(
            2 * np.einsum("fbi,blij,fbj->fbl", forces, self._deformation_rate, ends)
            - np.einsum("fbi,blij,fbj->fbl", forces, self._flexibility_rate, forces)
        )


def _by_beam(values: np.ndarray) -> np.ndarray:
    """From members × lanes × halves to beams × lanes."""
    return values.swapaxes(1, 2).reshape(-1, _LANES, *values.shape[3:])
