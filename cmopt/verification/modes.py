"""The solid's modes: its stiffness and frequencies at rest, and its buckling in the plane and out of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.errors import SolverError
from cmopt.job.job import Job
from cmopt.job.requirements.strength import LEAST_BUCKLING_FACTOR
from cmopt.job.response import Response
from cmopt.mechanics.extruded import Mode
from cmopt.parallel import deal_out
from cmopt.stack import MPI
from cmopt.verification.analysis import result_or_reason
from cmopt.verification.plane_stress import FAR_FROM_BUCKLING
from cmopt.verification.solid_piece import ONE_LAYER, SolidPiece, cost_of

_FREQUENCIES = 4
"""How many natural frequencies are reported."""
_THICKNESS_TRIES = 4
_THICKNESS_AIM = 1.15
"""Over the least buckling factor, so that the first thickness that is tried mostly serves."""
_LEAST_THICKENING = 1.15
"""From one thickness that is tried to the next."""


@dataclass(frozen=True, eq=False)
class BucklingMode:
    state: int
    """Its number in the plan of the `SolidPiece`."""
    mode: Mode


@dataclass(frozen=True, eq=False)
class Modes:
    solid: SolidPiece
    vibration: tuple[Mode, ...]
    """The lowest natural modes at rest, with the drive still."""
    stiffness: Floats
    """Of each of the job's points along z, at rest. Infinite where a support holds the point."""
    out_of_plane: BucklingMode | None = None
    in_plane: BucklingMode | None = None
    """The lowest of each. None if no multiple of the stresses would buckle the piece so."""

    @property
    def frequencies(self) -> Floats:
        return np.array([mode.value for mode in self.vibration])

    @property
    def out_of_plane_buckling(self) -> float:
        return _factor(self.out_of_plane)

    @property
    def buckling(self) -> float:
        return min(_factor(self.in_plane), _factor(self.out_of_plane))


def modes_of(job: Job, solid: SolidPiece, plane: Response | None, comm: MPI.Comm) -> Modes:
    """Collective. Raises `SolverError`. Without `plane`, only the modes at rest are found.

    The buckling mode in the plane is found where the response `plane` came nearest to buckling.
    """
    tasks: list[Callable[[], Any]] = [partial(_at_rest, job, solid, in_plane) for in_plane in (False, True)]
    in_plane: list[BucklingMode] = []
    if plane is None:
        out_of_plane, (across, along) = None, deal_out(comm, tasks)
    else:
        tasks.append(partial(_buckling, job, solid, np.array([_nearest_to_buckling(solid, plane)]), True))
        out_of_plane, (across, along, in_plane) = _lowest_out_of_plane(job, solid, comm, tasks)
    vibration = sorted([*across[0], *along[0]], key=lambda mode: mode.value)[:_FREQUENCIES]
    stiffness = np.array([1 / it if it > 0 else math.inf for it in across[1]])
    return Modes(solid, tuple(vibration), stiffness, out_of_plane, next(iter(in_plane), None))


def buckling_of(job: Job, solid: SolidPiece, comm: MPI.Comm) -> Modes:
    """Only the lowest buckling mode out of the plane. Collective. Raises `SolverError`."""
    return Modes(solid, (), np.empty(0), _lowest_out_of_plane(job, solid, comm, [])[0])


def stable_thickness(job: Job, modes: Modes, comm: MPI.Comm) -> tuple[float, float] | None:
    """A thickness at which the same outline was solved and did not buckle, with its factor. Collective."""

    def search() -> tuple[float, float]:
        solid, factor = modes.solid, modes.out_of_plane_buckling
        for _ in range(_THICKNESS_TRIES):
            # The stresses from the stroke stay, and the stiffness against them grows with the square at best.
            growth = max(_LEAST_THICKENING, math.sqrt(_THICKNESS_AIM * LEAST_BUCKLING_FACTOR / factor))
            step = 10 ** math.floor(math.log10(growth * solid.thickness)) / 10
            thickness = round(math.ceil(growth * solid.thickness / step) * step, 12)
            (solid,) = deal_out(comm, [partial(SolidPiece.on, job, solid.meshed, thickness, solid.plan)])
            factor = _factor(_lowest_out_of_plane(job, solid, comm, [])[0])
            if factor >= LEAST_BUCKLING_FACTOR:
                return thickness, factor
        raise SolverError("a thicker sheet buckles too")

    return None if isinstance(found := result_or_reason(search), str) else found


def _at_rest(job: Job, solid: SolidPiece, in_plane: bool) -> tuple[list[Mode], Floats]:
    """The natural modes in the plane or out of it, and the compliance along z of each point. Serial."""
    meshed, kinds = solid.meshed, solid.kinds_of_mode(job, in_plane)
    directions, modes = meshed.unfolding.directions, []
    compliance = np.zeros(len(directions))
    with solid.model(job, ONE_LAYER) as model:
        for kind in kinds:
            found, own = model.at_rest_in(kind, job.spec.density, _FREQUENCIES, meshed.directions)
            modes += found
            # A force on one half is half of it on both alike, and half of it on both in opposite ways. A
            # force on the line between them has no opposite share.
            opposed = {line.axis for number, line in enumerate(meshed.mirrors) if kind.opposed >> number & 1}
            compliance += own * [opposed.isdisjoint(meshed.pads[it.place].mirrored_axes) for it in directions]
    held = {hold.point for hold in job.setup.holds}
    points = np.array([direction.point for direction in directions])
    softest = [0.0 if name in held else compliance[points == name].max() for name in job.spec.places]
    return modes, np.array(softest) / len(kinds)


def _buckling(job: Job, solid: SolidPiece, states: Ints, in_plane: bool = False) -> list[BucklingMode]:
    """The lowest mode in each of these states, which have one pose. Serial."""
    kinds = solid.kinds_of_mode(job, in_plane)
    with solid.model(job, ONE_LAYER) as model:
        modes = [
            (number, model.buckling_mode(state, kinds)) for number, state in solid.solve(job, model, states)
        ]
    return [BucklingMode(number, mode) for number, mode in modes if mode]


def _lowest_out_of_plane(
    job: Job, solid: SolidPiece, comm: MPI.Comm, alongside: Sequence[Callable[[], Any]]
) -> tuple[BucklingMode | None, list[Any]]:
    """The lowest mode in the critical states, or in all if it is near, and the results of `alongside`."""

    def solve(
        groups: list[Ints], others: Sequence[Callable[[], Any]]
    ) -> tuple[list[BucklingMode], list[Any]]:
        tasks: list[Callable[[], Any]] = [partial(_buckling, job, solid, states) for states in groups]
        found = deal_out(comm, [*tasks, *others], [*map(cost_of, groups), *[1.0] * len(others)])
        return [it for part in found[: len(groups)] for it in part], found[len(groups) :]

    plan, groups = solid.plan, solid.states_by_pose()
    first = plan.critical & plan.moved & (plan.at_an_end | (job.spec.force is not None))
    found, results = solve([states for states in groups if first[states].any()], alongside)
    if min(map(_factor, found), default=math.inf) < FAR_FROM_BUCKLING:
        found += solve([states for states in groups if not first[states].any()], [])[0]
    return min(found, key=_factor, default=None), results


def _nearest_to_buckling(solid: SolidPiece, plane: Response) -> int:
    """The state of the solid's plan that is nearest to the one in which `plane` is worst."""
    is_known = np.isfinite(plane.buckling).any()
    worst = int(np.nanargmin(plane.buckling) if is_known else np.nanargmax(plane.stress))
    values, case, images = plane.plan.values[worst], plane.plan.case[worst], solid.plan.images
    alike = [(values, case)]
    if images and case in images.cases:
        alike.append((values @ images.values, images.cases[case]))
    away = [
        np.where(solid.plan.case == its, abs(solid.plan.values - at).sum(axis=1), np.inf) for at, its in alike
    ]
    return 1 + int(np.min(away, axis=0)[1:].argmin())


def _factor(buckled: BucklingMode | None) -> float:
    return buckled.mode.value if buckled else math.inf
