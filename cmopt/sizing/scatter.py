"""How the sizing allows for the scatter of made parts, which the beam model gives to first order.

If a job has a pass rate, each limit on a displacement or a force must also hold in an *unfavourable* part:
one whose figure lies so many standard deviations towards that limit that few made parts are worse. The other
limits get wider margins. Every job also prefers a part that scatters less.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from statistics import NormalDist

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.job.job import Job
from cmopt.job.requirements.base import Requirement, Residuals
from cmopt.job.requirements.strength import Fatigue, SafetyFactor
from cmopt.job.response import Jacobians, Response, Scatter
from cmopt.job.states import UNLOADED, StatePlan
from cmopt.problem.job_reading import PASS_RATE
from cmopt.sizing.preferences import eased_residuals

_SHARE_OF_FAILURES = 0.5
"""Of the made parts that may fail: those that one requirement may fail. Mostly two or three limits bind, and
the same thick or thin parts fail several of them."""
_STRESS_PER_WIDTH = 0.7
"""The stress of an unfavourable part lies above that with all edges in or out, by about this many times the
relative standard deviation of the thinnest member's width. It is the worst of many places. That holds for
the default pass rate, and is scaled for another."""
_PREFERENCE_WEIGHT, _WEIGHT_WITH_A_RATE = 0.5, 1.0
"""On ln(1 + d²), where d is two standard deviations over the tolerance. For comparison, an error under load
as large as its tolerance adds 1 to the objective. With a pass rate, less scatter leaves room for a process
that is worse than its model. A weight of 16 lowers the scatter further, but makes hard jobs miss a limit."""


def scattering_figures(job: Job, plan: StatePlan, is_required: bool, in_all_states: bool) -> Mask:
    """States × directions: where the beam model is to find the scatter of a displacement or of its force.

    The scatter grows along the stroke. So unless it is wanted `in_all_states`, it is found at the ends of
    the stroke, along a force curve, and in a case that covers only a part of the stroke. A mere preference
    needs it in the nominal case only.
    """
    ranged = plan.where(lambda case: case.range is not None)
    states = plan.critical & (plan.at_an_end | ranged | (job.spec.force is not None))
    states = (plan.strained if in_all_states else states) if is_required else states & (plan.case == UNLOADED)
    wanted = np.zeros(plan.desired.shape, dtype=bool)
    for requirement in job.requirements:
        if requirement.limit and (is_required or requirement.is_tolerance):
            wanted[np.ix_(states & requirement.counts_in(plan), requirement.directions)] = True
    return wanted


def unfavourable_responses(job: Job, response: Response, scatter: Scatter) -> dict[bool, list[Response]]:
    """By whether a requirement limits forces: the unfavourable parts in which it must hold.

    Forces are both raised and lowered. An error e with the standard deviation σ grows to √(e² + c²σ²) + z σ,
    where z is the one-sided quantile, and z + c the two-sided one. That is smooth, and exact both for
    e = 0 and for e far above σ.
    """
    z, jacobians, count = deviations_of(job), response.jacobians, len(response.plan)
    c = deviations_of(job, sides=2) - z
    error, deviation = response.displacement - response.plan.desired, scatter.displacement[:count]
    size = np.hypot(error, c * deviation) + np.finfo(float).tiny
    moved = replace(response, displacement=response.plan.desired + size + z * deviation)
    forced = [replace(response, force=response.force + way * scatter.force[:count]) for way in (z, -z)]
    if jacobians is None:
        return {False: [moved], True: forced}

    def with_jacobians(it: Response, displacement: Floats, force: Floats) -> Response:
        return replace(it, jacobians=Jacobians(displacement, force, {}))

    displacement = (error / size)[..., None] * jacobians.displacement
    displacement += (z + c * c * deviation / size)[..., None] * scatter.displacement_jacobian
    return {
        False: [with_jacobians(moved, displacement, jacobians.force)],
        True: [
            with_jacobians(it, jacobians.displacement, jacobians.force + way * scatter.force_jacobian)
            for it, way in zip(forced, (z, -z), strict=True)
        ],
    }


def as_made(job: Job, response: Response, scatter: Scatter) -> Iterator[tuple[Requirement, Response]]:
    """Each limit on a displacement or a force, with each unfavourable part in which it must hold."""
    responses = unfavourable_responses(job, response, scatter)
    for requirement in job.requirements:
        if requirement.limit and len(requirement.directions):
            yield from ((requirement, it) for it in responses[requirement.limits_forces])


def deviations_of(job: Job, sides: int = 1) -> float:
    """The standard deviations from the drawn part to an unfavourable one, for a limit of so many sides."""
    assert job.spec.pass_rate is not None
    return _deviations_for(job.spec.pass_rate, sides)


def _deviations_for(pass_rate: float, sides: int = 1) -> float:
    return max(0.0, -NormalDist().inv_cdf(_SHARE_OF_FAILURES * (1 - pass_rate) / sides))


def margin_factors(job: Job) -> dict[str, float]:
    """By requirement: how many times more of its limit an unfavourable part uses than the sizing sees.

    These are the limits whose scatter the beam model does not give.
    """
    variation, width = job.variation, job.min_width
    stress = _STRESS_PER_WIDTH * variation.width_deviation / width + variation.modulus_deviation
    stress *= deviations_of(job) / _deviations_for(PASS_RATE)
    logarithms = {SafetyFactor.name: stress, Fatigue.name: stress}
    for it in job.requirements:
        if it.stiffness_power:
            logarithms[it.name] = (
                deviations_of(job) * it.stiffness_power * variation.stiffness_deviation(width)
            )
    return {name: math.exp(logarithm) for name, logarithm in logarithms.items()}


def scatter_residuals(
    job: Job, plan: StatePlan, scatter: Scatter, loosest: float, is_required: bool
) -> Iterator[Residuals]:
    """The preference that the path, the single directions and a force curve scatter little.

    A tolerance that is tighter than the share `loosest` of the stroke or the force is eased to that share.
    """
    weight = _WEIGHT_WITH_A_RATE if is_required else _PREFERENCE_WEIGHT
    for requirement in (it for it in job.requirements if it.is_tolerance and len(it.directions)):
        deviation, jacobian, columns = (
            scatter.displacement,
            scatter.displacement_jacobian,
            requirement.directions,
        )
        if requirement.limits_forces:
            deviation, jacobian, columns = scatter.force, scatter.force_jacobian, [0]
        states = np.flatnonzero(deviation[:, columns].any(axis=1) & (plan.case == UNLOADED))
        if len(states):
            scale, own = 2 / requirement.sizing_tolerance(plan, loosest), np.ix_(states, columns)
            yield eased_residuals(scale * deviation[own], scale * jacobian[own], weight)
