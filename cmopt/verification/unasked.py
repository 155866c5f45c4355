"""What every verdict tells of a piece, whether or not its job asks: drift, tilt, sag and swept size."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np

from cmopt.arrays import Floats
from cmopt.evaluation.grid import shares_of_range
from cmopt.job.job import Job
from cmopt.job.states import UNLOADED
from cmopt.parallel import deal_out
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.point import ANGLE, AXES, X, Y, Z
from cmopt.stack import MPI
from cmopt.verification.analysis import Analysis, result_or_reason
from cmopt.verification.modes import Modes

_SAG_STRIDE = 6
"""The sag changes smoothly with the stroke. It is found in every sixth nominal state, and at the ends."""


@dataclass(frozen=True, eq=False)
class Unasked:
    """Figures of the drawn piece at its supports, each the largest over its stroke in the nominal case."""

    drift: dict[str, float]
    """How far each driven point moves across the axis of its actuator, apart from what its formulas ask."""
    tilt: dict[str, float]
    """How far each point that has material turns from its desired angle, or from 0, in degrees."""
    sag: dict[str, Floats]
    """By the axis of gravity, "x", "y" or "z": how far the weight of the piece and of its payloads moves each
    of `JobSpec.all_places`, with the drive held. Each row has the magnitudes along x, along y, of the angle
    and along z. "z" is missing without the analysis in three dimensions."""
    swept_bounds: tuple[float, float, float, float]
    """The left, bottom, right and top of all that the whole piece covers, at rest and in any state."""
    yield_stroke: float | None = None
    """The factor on the stroke at which the peak stress of any case reaches the yield strength. Above 1 it is
    extrapolated from the last step, and so is only an estimate. None if the stress does not rise there."""


def unasked_of(job: Job, nominal: Analysis, modes: Modes | None, comm: MPI.Comm) -> Unasked | None:
    """From the analysis of the drawn piece at its supports. None if that is incomplete. Collective."""
    if nominal.failure:
        return None
    setup, spec, plan = job.setup, job.spec, nominal.plan
    errors = np.abs([(it.displacement - plan.desired)[plan.case == UNLOADED] for it in nominal.responses])
    drift = {
        setup.dofs[driven].point: float(np.linalg.norm(errors[..., list(across)], axis=2).max())
        for driven, across in zip(spec.driven, spec.coupling.across, strict=True)
    }
    tilt = {point: float(errors[..., angle_of_pad(job, point)].max()) for point in spec.places}
    (in_plane,) = deal_out(comm, [partial(result_or_reason, partial(_sag_in_the_plane, job, nominal))])
    sag = {} if isinstance(in_plane, str) else in_plane
    if modes and modes.sag is not None:
        sag["z"] = np.outer(UNIT_SETS[setup.problem.units].gravity * modes.sag, np.eye(len(AXES))[Z])
    return Unasked(drift, tilt, sag, _swept_bounds(nominal), _yield_stroke(job, nominal))


def angle_of_pad(job: Job, point: str) -> int:
    """The number of the direction that gives the angle of a point's pad.

    All points on one pad turn alike, so that is the angle of any of them that has a formula or a tolerance.
    """
    on_pad = [name for name in job.spec.all_places if job.spec.carrier_of(name) == point]
    asked = next((name for name in on_pad if (name, ANGLE) in job.spec.tolerances), point)
    return job.setup.direction(asked, ANGLE)


def _sag_in_the_plane(job: Job, nominal: Analysis) -> dict[str, Floats]:
    """Serial. A half model's weight across its line of symmetry moves it antisymmetrically."""
    meshed, plan, setup = nominal.meshed, nominal.plan, job.setup
    assert meshed is not None
    gravities = [
        (gravity, sum(1 << number for number, line in enumerate(meshed.mirrors) if line.axis == axis))
        for axis, gravity in enumerate(UNIT_SETS[setup.problem.units].gravity * np.eye(2))
    ]
    states = np.flatnonzero((plan.case == UNLOADED) & plan.is_regular)
    chosen = np.union1d(states[::_SAG_STRIDE], states[plan.at_an_end[states]])
    with meshed.model(job) as model:
        sags = [model.sags(nominal.states[number].state, gravities) for number in chosen.tolist()]
    largest = np.abs([[meshed.unfolding.displacements(it) for it in own] for own in sags]).max(axis=(0, 2))
    columns = [[setup.direction(name, axis) for axis in (X, Y, ANGLE)] for name in job.spec.all_places]
    return {AXES[axis]: np.pad(own[columns], ((0, 0), (0, 1))) for axis, own in enumerate(largest)}


def _swept_bounds(nominal: Analysis) -> tuple[float, float, float, float]:
    meshed = nominal.meshed
    assert meshed is not None
    places = (meshed.nodes + solved.state.displacement for solved in nominal.states.values())
    corners = np.vstack([[it.min(axis=0), it.max(axis=0)] for it in places])
    for line in meshed.mirrors:
        corners = np.vstack([corners, line.reflect(corners)])
    corners = np.vstack([corners, np.reshape(meshed.outline.bounds, (2, 2))])
    (left, bottom), (right, top) = corners.min(axis=0).tolist(), corners.max(axis=0).tolist()
    return left, bottom, right, top


def _yield_stroke(job: Job, nominal: Analysis) -> float | None:
    plan, strength, factors = nominal.plan, job.spec.strength, []
    shares = shares_of_range(plan.values).round(9)
    # The finer mesh solved only a few states, so its rise of the peak stress is applied to all.
    coarse, fine = (max(it.stress.max() for it in own) for own in (nominal.responses, nominal.refined))
    rise = fine / coarse if fine > coarse else 1.0
    for case in np.unique(plan.case):
        own = (plan.case == case) & plan.is_regular
        stops = np.unique(shares[own])
        peaks = rise * np.array([nominal.response.stress[own & (shares == it)].max() for it in stops])
        if peaks[0] >= strength:
            factors.append(stops[0])
        elif len(stops) > 1 and (peaks.max() >= strength or (stops[-1] == 1 and peaks[-1] > peaks[-2])):
            last = int(np.argmax(peaks >= strength)) or len(stops) - 1
            slope = (peaks[last] - peaks[last - 1]) / (stops[last] - stops[last - 1])
            factors.append(stops[last] + (strength - peaks[last]) / slope)
    return float(min(factors)) if factors else None
