"""Refuses carried points whose desired motions no rigid pad can make together with its own."""

from __future__ import annotations

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import InputError
from cmopt.problem.job import JobSpec
from cmopt.problem.point import ANGLE
from cmopt.problem.setup import ActiveDof, Setup
from cmopt.wording import shown

_POSES = (5, 3)
"""The poses along each range that are tried, for one motion and for two."""
_TURNS = np.radians(np.arange(-181.0, 182.0))
"""The misfit is smooth in the pad's turn, so steps of a degree find each of its valleys."""
_ZOOMS, _ZOOM_STEPS = 4, 100
"""Each valley is searched so often, each time in steps so many times finer: at last 2e-10 radians."""


def require_rigid_carriers(setup: Setup, job: JobSpec) -> None:
    """If all n directions of a pad's points are within their tolerances, the squares of their errors over
    those tolerances add up to n at most. A job is refused if no rigid motion does as well."""
    poses = setup.even_poses(_POSES[setup.motions - 1])
    desired = setup.desired_in_all_directions(poses)
    for carrier in dict.fromkeys(point.carrier for point in job.carried.values()):
        limits = {
            number: limit
            for number, it in enumerate(setup.directions)
            if job.carrier_of(it.point) == carrier and (limit := _limit(setup, job, number))
        }
        directions, tolerances = [setup.directions[it] for it in limits], np.array(list(limits.values()))
        for pose, wanted in zip(poses, desired[:, list(limits)], strict=True) if len(limits) > 1 else ():
            if _least_misfit(job, directions, wanted, tolerances) > len(limits):
                point = next((it.point for it in directions if it.point in job.carried), carrier)
                raise InputError(
                    f"point {shown(point)}.carried_by: it moves as one body with point {shown(carrier)}, but "
                    f"at {pose:.3g} no shift and turn gives {', '.join(it.label for it in directions)} their "
                    "desired values within the tolerances. Check the signs, as angles are in degrees and "
                    "anticlockwise, or leave out a formula that follows from the others."
                )


def _limit(setup: Setup, job: JobSpec, number: int) -> float | None:
    """An upper bound on the error of a direction without a load, or None if the job sets none."""
    direction = setup.directions[number]
    own = job.tolerances.get((direction.point, direction.axis))
    if number in job.driven and job.stiffness:
        return own
    if number in job.driven or number in job.coupling.held:
        # An imposed direction has no error but the misalignment. This slack keeps the fit well scaled.
        return job.path_tolerance / setup.levers[number] + job.coupling.misalignment * (
            not direction.is_angle
        )
    if direction.is_angle or direction not in (*setup.dofs, *setup.holds):
        return own
    return min(own or np.inf, job.path_tolerance)


def _least_misfit(job: JobSpec, directions: list[ActiveDof], wanted: Floats, tolerances: Floats) -> float:
    """The least sum of (error / tolerance)² over all rigid motions."""
    axes, weights = np.array([it.axis for it in directions]), tolerances**-2.0
    arms = np.array([complex(*job.all_places[it.point]) for it in directions])
    arms -= arms[0]

    def misfit(turns: Floats) -> Floats:
        moves = np.outer(np.expm1(1j * turns), arms)
        errors = np.choose(axes, [moves.real, moves.imag, np.degrees(turns)[:, None]]) - wanted
        for along in (axes == axis for axis in set(axes.tolist()) - {ANGLE}):
            errors[:, along] -= np.average(errors[:, along], axis=1, weights=weights[along])[:, None]
        return np.asarray(errors**2 @ weights)

    coarse = misfit(_TURNS)
    least = float(coarse.min())
    for turn in _TURNS[1:-1][(coarse[1:-1] < coarse[:-2]) & (coarse[1:-1] <= coarse[2:])]:
        for zoom in range(_ZOOMS if least > len(axes) else 0):
            turns = turn + np.radians(np.linspace(-1, 1, 2 * _ZOOM_STEPS + 1)) / _ZOOM_STEPS**zoom
            fine = misfit(turns)
            turn, least = turns[fine.argmin()], min(least, float(fine.min()))
    return least
