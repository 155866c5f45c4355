"""The elastic body that the solver sees."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.geometry.mesh import QuadMesh
from cmopt.geometry.refine import Subdivision

if TYPE_CHECKING:
    from cmopt.problem.setup import Setup


@dataclass(frozen=True, eq=False)
class Body:
    """A mesh with its material, its fixed degrees of freedom (N × 2) and its q active ones."""

    mesh: QuadMesh
    fixed: Mask
    active_nodes: Ints
    active_axes: Ints
    youngs_modulus: float
    poisson_ratio: float
    thickness: float = 1.0
    heaviside_sharpness: float = 500.0
    heaviside_threshold: float = 0.01
    curved: Subdivision | None = None
    """The mesh cut in four. If it is given, biquadratic cells curve through its nodes."""
    density: float = 0.0
    """The mass of a unit volume, for a driven part's weight and frequencies."""

    @staticmethod
    def of(setup: Setup) -> Body:
        problem = setup.problem
        return Body(
            setup.mesh,
            setup.fixed,
            setup.active_nodes,
            np.array([dof.axis for dof in setup.dofs]),
            problem.material.youngs_modulus,
            problem.material.poisson_ratio,
            problem.domain.thickness,
            problem.optimization.heaviside_sharpness,
            problem.optimization.heaviside_threshold,
        )

    @property
    def shear_modulus(self) -> float:
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    @property
    def lame_modulus(self) -> float:
        return 2 * self.shear_modulus * self.poisson_ratio / (1 - 2 * self.poisson_ratio)

    def blend(self, density: Floats) -> Floats:
        """The Heaviside factor γ: 0 for void, which is linear, and 1 for material, which is neo-Hookean."""
        sharpness, threshold = self.heaviside_sharpness, self.heaviside_threshold
        offset = np.tanh(sharpness * threshold)
        step = np.tanh(sharpness * (density - threshold))
        return np.asarray((offset + step) / (offset + np.tanh(sharpness * (1 - threshold))))
