"""An estimate of buckling out of the plane, for a layout whose final verification has shown it to buckle so.

The beam model has no such buckling mode. But the load that tips a part over goes with its stiffness out of
the plane, and the load that it bears goes with the drive force. So near one design, the buckling factor is

    scale × (least stiffness of a point along z) / (largest drive force),

where the scale is taken from the solid model's factor for that design.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats
from cmopt.sizing.at_rest import AtRest


@dataclass(frozen=True)
class LateralBuckling:
    symmetry: int
    """Bit k is set if the mode is antisymmetric about line of symmetry k. Only a stiffness with the same
    symmetry resists it: a tool that twists gains nothing from being stiff in bending."""
    scale: float = 1.0

    def estimate(self, rest: AtRest, force: Floats, force_jacobian: Floats) -> tuple[float, Floats]:
        """The factor and the Jacobian of its logarithm (1 × variables), for forces (states × drives)."""
        compliances, jacobians = rest.by_symmetry[self.symmetry]
        softest, largest = compliances.argmax(), np.unravel_index(np.abs(force).argmax(), force.shape)
        if not (product := compliances[softest] * abs(force[largest])):
            return np.inf, np.zeros((1, jacobians.shape[1]))
        slope = jacobians[softest] / compliances[softest] + force_jacobian[largest] / force[largest]
        return float(self.scale / product), -slope[None]
