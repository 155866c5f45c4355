"""What the sizing prefers unasked: stiffness against other loads, a high selectivity, and low forces."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.constraints import Source
from cmopt.job.job import Job
from cmopt.job.requirements.base import Residuals
from cmopt.job.requirements.motion import USUAL_DEFLECTION, path_directions
from cmopt.job.response import Jacobians, Response
from cmopt.sizing.tuning import TUNING

_PROBE = 1e-3
"""A probe load over the force that would bend the thinnest leaf through the stroke. It changes nothing."""
_COVERED = 0.1
"""A direction needs no probe if at least this share of some load case acts along it."""
_MOST_PROBES = 4
"""Each probe adds states to every analysis."""
_USUAL_STIFFNESS = 100
"""A part's stiffness against loads over that of the thinnest leaf: about what the example jobs reach."""
_OTHER_LOADS_WEIGHT = 0.3
"""On ln(1 + d²), where d is the deflection under the probes over a usual part's. A design that
uses its whole load tolerance costs 1."""
_SELECTIVITY_WEIGHT, _LOW_SELECTIVITY = 0.5, 2.5
"""The cost is the first times ln(1 + the second / S). Among finalists, the variance of the path falls about
as 1 / S, and at this selectivity two standard deviations are about 1 % of the stroke."""
_SIDE_FORCE_WEIGHT = 0.5
"""On the mean square of the side force over `drive.max_force`. An actuator that bears as much across its axis
as it can push then costs half as much as a design that uses its whole load tolerance."""
_INDENTATION = 1.5
"""Times the force over E t: how much further an actuator's tip sinks in if the tip is a tenth of the size."""
_MOST_SWAY = 0.03
"""The most that a symmetric part may move sideways at a contact, as a share of the design space's longer
side. The beam model finds this motion by a linear analysis, and at a tenth the real part can snap through."""


def probe_loads(job: Job) -> list[Floats]:
    """Tiny forces on the active x and y, across all that the actuators impose and across all load cases.

    Without them, a part would be stiff only against the loads that its job names. Each probe has an entry for
    each of `Setup.directions`.
    """
    units = np.eye(len(job.setup.directions))[path_directions(job.setup)]
    forces = _case_forces(job)
    covered = forces[:, path_directions(job.setup)] / np.linalg.norm(forces, axis=1, keepdims=True)
    strengths, ways = np.linalg.eigh(covered.T @ covered)
    ways = ways[:, strengths < _COVERED**2].T @ units
    return [_probe_size(job) * way for way in ways[:_MOST_PROBES]]


def probe_gain(job: Job) -> float:
    """The factor that makes the deflection under a probe load 1 for a usual part.

    A usual part deflects by its load tolerance under a force as large as its largest load. If the job has no
    load, it is `_USUAL_STIFFNESS` times as stiff as the thinnest leaf.
    """
    spec, forces = job.spec, _case_forces(job)
    if not len(forces):
        return _USUAL_STIFFNESS / _PROBE / spec.stroke
    largest = float(np.linalg.norm(forces, axis=1).max())
    return largest / _probe_size(job) / (spec.load_tolerance or USUAL_DEFLECTION * spec.stroke)


def _case_forces(job: Job) -> Floats:
    """Cases × active directions: the forces of each load case that has any on an active x or y."""
    is_length = [not dof.is_angle for dof in job.setup.dofs]
    forces = np.reshape([case.forces * is_length for case in job.setup.load_cases], (-1, len(is_length)))
    return np.asarray(forces[forces.any(axis=1)])


def _probe_size(job: Job) -> float:
    problem = job.setup.problem
    membrane = problem.material.youngs_modulus * problem.domain.thickness
    return _PROBE * membrane * (2 * job.min_width / job.setup.mesh.extent) ** 3 * job.spec.stroke


def stiffness_residuals(
    job: Job, response: Response, jacobians: Jacobians, gain: float
) -> Iterator[Residuals]:
    """The preference for small deflections under the probe loads. `gain` is the job's `probe_gain`."""
    probed, columns = response.plan.probed, job.setup.lengths
    if len(probed):
        under = response.plan.source[probed, 0]
        deflection = gain * (response.displacement[probed] - response.displacement[under])[:, columns]
        jacobian = gain * (jacobians.displacement[probed] - jacobians.displacement[under])[:, columns]
        yield eased_residuals(deflection, jacobian, _OTHER_LOADS_WEIGHT)


def selectivity_residuals(job: Job, response: Response, jacobians: Jacobians) -> Iterator[Residuals]:
    """The preference for a high selectivity S, which stands in for a low scatter where that is too dear.

    S is the outputs' stiffness against loads over the stiffness along the path. The first is estimated from
    the deflections under the load cases and the probes, and the second from the actuators' work.
    """
    plan, outputs, driven = response.plan, path_directions(job.setup), job.spec.driven
    loads = np.linalg.norm(plan.actions.load[:, outputs], axis=1)
    loaded = np.flatnonzero((loads > 0) & plan.where(lambda case: case.range is None))
    travels = (plan.desired[:, job.setup.lengths] ** 2).sum(axis=1)
    moved = plan.unloaded[travels[plan.unloaded] > 0]
    if not (len(loaded) and len(moved)):
        return
    under, units = (
        plan.source[loaded, 0],
        [np.radians(1) if job.setup.dofs[n].is_angle else 1.0 for n in driven],
    )
    compliance = (response.displacement[loaded] - response.displacement[under])[:, outputs] / loads[
        loaded, None
    ]
    compliance_jacobian = (jacobians.displacement[loaded] - jacobians.displacement[under])[:, outputs]
    per_force = plan.desired[moved][:, driven] * job.spec.direction * units / travels[moved, None]
    stiffness = (per_force * response.drive_force[moved]).sum(axis=1)
    stiffness_jacobian = np.einsum("sm,smp->sp", per_force, jacobians.force[moved, : len(driven)])

    squares = (compliance**2).sum(), (stiffness**2).sum()
    if all(squares):
        log_gradient = (
            np.einsum("sq,sqp->p", compliance / loads[loaded, None], compliance_jacobian) / squares[0]
        )
        log_gradient += stiffness @ stiffness_jacobian / squares[1]
        size = np.sqrt(_LOW_SELECTIVITY * np.sqrt(squares[0] / len(loaded) * squares[1] / len(moved)))
        yield eased_residuals(np.array([[size]]), size / 2 * log_gradient, _SELECTIVITY_WEIGHT)


def eased_residuals(values: Floats, jacobian: Floats, weight: float) -> Residuals:
    """Terms whose squares add up to weight × ln(1 + d²), where d² is the rows' mean square norm.

    With that logarithm, a preference never outweighs what the job does ask for.
    """
    jacobian, size = jacobian.reshape(values.size, -1), (values * values).mean(axis=0).sum()
    size_gradient = 2 * values.ravel() @ jacobian / len(values)
    eased = np.sqrt(np.log1p(size) / size)
    eased_slope = (1 / (1 + size) - eased**2) / (2 * eased * size)
    scale = np.sqrt(weight / len(values))
    return Residuals(
        scale * eased * values.ravel(),
        scale * (eased * jacobian + eased_slope * np.outer(values, size_gradient)),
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
    outputs = desired[:, path_directions(job.setup)]
    if not outputs.size or any(job.setup.dofs[number].is_angle for number in spec.driven):
        return
    ratio = np.linalg.norm(outputs, axis=1) / np.linalg.norm(desired[:, spec.driven], axis=1)
    membrane = problem.material.youngs_modulus * problem.domain.thickness
    tolerance = max(spec.path_tolerance, loosest * spec.stroke)
    scale = _INDENTATION * ratio / (membrane * tolerance * np.sqrt(len(states)))
    error = scale[:, None] * response.drive_force[states]
    jacobian = scale[:, None, None] * jacobians.force[states, : job.setup.motions]
    yield Residuals(error.ravel(), jacobian.reshape(error.size, -1), is_one_sided=False)


def sway_residuals(job: Job, response: Response) -> Iterator[Residuals]:
    """The limit on a symmetric part's sway at a contact, where only friction holds the part sideways.

    The sway is the antisymmetric motion: half the difference between the displacements of the two halves.
    """
    other, columns = response.other_half, job.sliding_directions
    if other is None or not columns:
        return
    assert response.jacobians is not None and other.jacobians is not None
    scale = 0.5 / (_MOST_SWAY * job.setup.mesh.extent)
    shares = scale * (response.displacement - other.displacement)[:, columns]
    if (is_near := np.abs(shares) > 1 - TUNING.active_range).any():
        jacobian = scale * (response.jacobians.displacement - other.jacobians.displacement)[:, columns]
        near = shares[is_near]
        yield Residuals(np.abs(near) - 1, np.sign(near)[:, None] * jacobian[is_near], is_one_sided=True)


def side_force_residuals(job: Job, response: Response, jacobians: Jacobians) -> Iterator[Residuals]:
    """The preference that a pinned or rigid actuator bears little across its axis, if the job sets no limit.

    Without it, the part would use the actuator as a bearing, since that is modelled as rigid.
    """
    spec, states = job.spec, response.plan.strained
    columns = [
        column
        for column, it in enumerate(job.constraints)
        if it.source is Source.COUPLING and not job.setup.directions[it.direction].is_angle
    ]
    if columns and spec.max_force and not spec.max_side_force:
        scale = np.sqrt(_SIDE_FORCE_WEIGHT / states.sum()) / spec.max_force
        force, jacobian = response.force[states][:, columns], jacobians.force[states][:, columns]
        yield Residuals(scale * force.ravel(), scale * jacobian.reshape(force.size, -1), is_one_sided=False)
