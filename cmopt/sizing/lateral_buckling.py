"""An estimate of buckling out of the plane, for a layout whose final verification has shown it to buckle so.

The beam model has no such buckling mode. But the load that tips a part over goes with its stiffness out of
the plane, and the load that it bears goes with the drive force. So near one design, the buckling factor is

    scale × (least stiffness of a point along z) / (largest drive force),

where the scale is taken from the solid model's factor for that design.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from cmopt.job.response import Response


def with_lateral_buckling(response: Response, scale: float) -> Response:
    """A beam model's response with the estimate and its derivatives. One without a stiffness gets none."""
    stiffness, jacobians = response.stiffness, response.jacobians
    if stiffness is None or not len(stiffness) or jacobians is None or jacobians.log_stiffness is None:
        return response
    softest = int(stiffness.argmin())
    largest = np.unravel_index(np.abs(response.force).argmax(), response.force.shape)
    force = response.force[largest]
    slope = jacobians.log_stiffness[softest] - jacobians.force[largest] / force
    return replace(
        response,
        out_of_plane_buckling=float(scale * stiffness[softest] / abs(force)),
        jacobians=replace(jacobians, log_out_of_plane_buckling=slope[None]),
    )
