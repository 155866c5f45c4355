"""What the sizing prefers though no requirement asks: stiffness against other loads, and low force."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.linalg import null_space

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.job.loads import case_forces
from cmopt.job.requirements.base import Residuals
from cmopt.job.requirements.motion import USUAL_DEFLECTION
from cmopt.job.response import Jacobians, Response

_PROBE = 1e-3
"""A probe load over the force that would bend the thinnest leaf through the stroke. It changes nothing."""
_MOST_PROBES = 4
"""Each probe adds states to every analysis."""
_USUAL_STIFFNESS = 100
"""A part's stiffness against loads over that of the thinnest leaf: about what the example jobs reach."""
_OTHER_LOADS_WEIGHT = 0.3
"""On ln(1 + d²), where d is the deflection under the probes over a usual part's. A design that
uses its whole load tolerance costs 1."""
_INDENTATION = 1.5
"""Times the force over E t: how much further an actuator's tip sinks in if the tip is a tenth of the size."""


def probe_loads(job: Job) -> list[Floats]:
    """Tiny loads on the active directions, across the drives and across all load cases.

    Without them, a part would be stiff only against the loads that its job names.
    """
    forces = case_forces(job.setup)
    covered = [
        *np.eye(len(job.setup.dofs))[job.spec.driven],
        *(forces / np.linalg.norm(forces, axis=1, keepdims=True)),
    ]
    return [_probe_size(job) * way for way in null_space(np.array(covered), rcond=0.1).T[:_MOST_PROBES]]


def probe_gain(job: Job) -> float:
    """The factor that makes the deflection under a probe load 1 for a usual part.

    A usual part deflects by its load tolerance under a force as large as its largest load. If the job has no
    load, it is `_USUAL_STIFFNESS` times as stiff as the thinnest leaf.
    """
    spec = job.spec
    if not job.setup.load_cases:
        return _USUAL_STIFFNESS / _PROBE / spec.stroke
    largest = float(np.linalg.norm(case_forces(job.setup), axis=1).max())
    return largest / _probe_size(job) / (spec.load_tolerance or USUAL_DEFLECTION * spec.stroke)


def _probe_size(job: Job) -> float:
    problem = job.setup.problem
    membrane = problem.material.youngs_modulus * problem.domain.thickness
    return _PROBE * membrane * (2 * job.min_width / job.setup.mesh.extent) ** 3 * job.spec.stroke


def stiffness_residuals(response: Response, jacobians: Jacobians, gain: float) -> Iterator[Residuals]:
    """The preference for small deflections under the probe loads. `gain` is the job's `probe_gain`.

    Their squares add up to a logarithm, so that this never outweighs what the job does ask for.
    """
    probed = response.plan.probed
    if not len(probed):
        return
    under = response.plan.source[probed, 0]
    deflection = gain * (response.displacement[probed] - response.displacement[under])
    jacobian = gain * (jacobians.displacement[probed] - jacobians.displacement[under]).reshape(
        deflection.size, -1
    )
    size = (deflection * deflection).mean(axis=0).sum()
    size_gradient = 2 * deflection.ravel() @ jacobian / len(deflection)
    eased = np.sqrt(np.log1p(size) / size)
    eased_slope = (1 / (1 + size) - eased**2) / (2 * eased * size)
    scale = np.sqrt(_OTHER_LOADS_WEIGHT / len(deflection))
    yield Residuals(
        scale * eased * deflection.ravel(),
        scale * (eased * jacobian + eased_slope * np.outer(deflection, size_gradient)),
        is_one_sided=False,
    )


def indentation_residuals(
    job: Job, response: Response, jacobians: Jacobians, loosest: float
) -> Iterator[Residuals]:
    """The preference for a force so low that the path does not depend on the size of the actuator's tip.

    No job states that size. `loosest` is the share of the stroke below which no tolerance counts.
    """
    spec, problem, states = job.spec, job.setup.problem, response.plan.unloaded
    desired = response.plan.desired[states]
    outputs = np.delete(desired, spec.driven, axis=1)
    if not outputs.size:
        return
    ratio = np.linalg.norm(outputs, axis=1) / np.linalg.norm(desired[:, spec.driven], axis=1)
    membrane = problem.material.youngs_modulus * problem.domain.thickness
    tolerance = max(spec.path_tolerance, loosest * spec.stroke)
    scale = _INDENTATION * ratio / (membrane * tolerance * np.sqrt(len(states)))
    error, jacobian = scale[:, None] * response.force[states], scale[:, None, None] * jacobians.force[states]
    yield Residuals(error.ravel(), jacobian.reshape(error.size, -1), is_one_sided=False)
