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
from cmopt.job.states import UNLOADED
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
class _Stability:
    """Of one state: its lowest mode unless an earlier state had a lower, and its sag along z if asked for."""

    buckled: BucklingMode | None
    sag: Floats | None


@dataclass(frozen=True, eq=False)
class Modes:
    solid: SolidPiece
    vibration: tuple[Mode, ...]
    """The lowest natural modes at rest, with the payloads, and with the drive and its coupling still."""
    stiffness: Floats
    """Of each of the job's points along z, at rest. Infinite where a support holds the point."""
    out_of_plane: BucklingMode | None = None
    in_plane: BucklingMode | None = None
    """The lowest of each. None if no multiple of the stresses would buckle the piece so."""
    has_buckling: bool = False
    """Whether the buckling out of the plane was looked for."""
    sag: Floats | None = None
    """The most that a unit of gravity along z moves each of `JobSpec.all_places`, at rest and in the nominal
    states in which buckling was looked for. None without the modes at rest."""

    @property
    def frequencies(self) -> Floats:
        return np.array([mode.value for mode in self.vibration])

    @property
    def out_of_plane_buckling(self) -> float:
        return _factor(self.out_of_plane)

    @property
    def buckling(self) -> float:
        return min(_factor(self.in_plane), _factor(self.out_of_plane))


def modes_of(job: Job, solid: SolidPiece, comm: MPI.Comm, plane: Response | None) -> Modes:
    """The modes at rest, and with a `plane` response the lowest buckling modes too.

    The buckling mode in the plane is found where that response came nearest to buckling.
    Collective. Raises `SolverError`.
    """
    tasks: list[Callable[[], Any]] = [partial(_at_rest, job, solid, in_plane) for in_plane in (False, True)]
    if plane is not None:
        tasks.append(partial(_buckling, job, solid, np.array([_nearest_to_buckling(solid, plane)]), True))
    found, results = _out_of_plane(job, solid, comm, tasks) if plane else ([], deal_out(comm, tasks))
    (across, compliance, sag), (along, _, _), *in_plane = results
    return Modes(
        solid,
        tuple(sorted([*across, *along], key=lambda mode: mode.value)[:_FREQUENCIES]),
        np.array([1 / it if it > 0 else math.inf for it in compliance]),
        _lowest(found),
        _lowest(in_plane[0]) if in_plane else None,
        plane is not None,
        np.max([sag, *(it.sag for it in found if it.sag is not None)], axis=0),
    )


def buckling_of(job: Job, solid: SolidPiece, comm: MPI.Comm) -> Modes:
    """Only the lowest buckling mode out of the plane. Collective. Raises `SolverError`."""
    return Modes(solid, (), np.empty(0), _lowest(_out_of_plane(job, solid, comm)[0]), has_buckling=True)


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
            factor = buckling_of(job, solid, comm).out_of_plane_buckling
            if factor >= LEAST_BUCKLING_FACTOR:
                return thickness, factor
        raise SolverError("a thicker sheet buckles too")

    return None if isinstance(found := result_or_reason(search), str) else found


def _at_rest(job: Job, solid: SolidPiece, in_plane: bool) -> tuple[list[Mode], Floats, Floats]:
    """The natural modes in the plane or out of it, and each point's compliance and sag along z. Serial."""
    kinds, is_engaged = solid.kinds_of_mode(job, in_plane), solid.plane_states[0].loading.is_engaged
    with solid.model(job, ONE_LAYER) as model:
        modes, compliances, sags = zip(
            *(model.at_rest_in(it, _FREQUENCIES, is_engaged) for it in kinds), strict=True
        )
    # A force on one half is half of it on both alike, and half of it on both in opposite ways.
    softest = _of_points(solid, np.mean(compliances, axis=0))
    held = {hold.point for hold in job.setup.holds}
    compliance = np.array([softest[n] * (name not in held) for n, name in enumerate(job.spec.places)])
    return [mode for own in modes for mode in own], compliance, _of_points(solid, sags[0])


def _of_points(solid: SolidPiece, figures: Floats) -> Floats:
    """The largest size over the sides for each of the job's points, from a figure along z of the model's."""
    return np.asarray(np.abs(figures @ solid.meshed.unfolding.points).max(axis=0))


def _buckling(
    job: Job, solid: SolidPiece, states: Ints, in_plane: bool = False, with_sag: bool = False
) -> list[_Stability]:
    """In each of these states, which have one pose. Serial."""
    kinds, found = solid.kinds_of_mode(job, in_plane), list[_Stability]()
    with solid.model(job, ONE_LAYER) as model:
        for number, state in solid.solve(job, model, states):
            mode, sag = model.buckling_mode(state, kinds, _factor(_lowest(found))), None
            if with_sag and solid.plan.case[number] == UNLOADED:
                sag = _of_points(solid, model.bending(state, kinds[0], 0 * state.position, 1.0).deflection)
            found.append(_Stability(BucklingMode(number, mode) if mode else None, sag))
    return found


def _out_of_plane(
    job: Job, solid: SolidPiece, comm: MPI.Comm, alongside: Sequence[Callable[[], Any]] = ()
) -> tuple[list[_Stability], list[Any]]:
    """The stability of the critical states, or of all if buckling is near, and the results of `alongside`.

    Those are the tasks for the modes at rest, so the sag is found only if there are any.
    """

    def solve(groups: list[Ints], others: Sequence[Callable[[], Any]]) -> tuple[list[_Stability], list[Any]]:
        tasks: list[Callable[[], Any]] = [
            partial(_buckling, job, solid, it, False, bool(others)) for it in groups
        ]
        found = deal_out(comm, [*tasks, *others], [*map(cost_of, groups), *[1.0] * len(others)])
        return [it for part in found[: len(groups)] for it in part], found[len(groups) :]

    plan, groups = solid.plan, solid.states_by_pose()
    first = plan.critical & plan.moved & (plan.at_an_end | (job.spec.force is not None))
    first |= plan.under_load & plan.where(lambda case: case.range is not None)
    found, results = solve([states for states in groups if first[states].any()], alongside)
    if _factor(_lowest(found)) < FAR_FROM_BUCKLING:
        found += solve([states for states in groups if not first[states].any()], [])[0]
    return found, results


def _lowest(found: Sequence[_Stability]) -> BucklingMode | None:
    return min((it.buckled for it in found), key=_factor, default=None)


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
