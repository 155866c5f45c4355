"""The solid's modes: its stiffness and frequencies at rest, and its buckling in the plane and out of it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.errors import SolverError
from cmopt.job.job import Job
from cmopt.job.requirements.strength import HIGHEST_BUCKLING_FACTOR, LEAST_BUCKLING_FACTOR
from cmopt.job.response import Response
from cmopt.job.states import UNLOADED
from cmopt.mechanics.extruded import Mode
from cmopt.parallel import deal_out
from cmopt.stack import MPI
from cmopt.verification.analysis import result_or_reason
from cmopt.verification.plane_stress import FAR_FROM_BUCKLING
from cmopt.verification.solid_piece import ONE_LAYER, SolidPiece

_FREQUENCIES = 4
"""How many natural frequencies are reported."""
_SCREENED_FACTOR = 1.3 * HIGHEST_BUCKLING_FACTOR
"""A solid that withstands this multiple of its plane stresses withstands the highest factor on its own."""
_IN_PLANE_COST, _SCREENING_COST = 2.0, 0.3
"""The times of buckling in the plane, and of screening a state, over that of buckling out of the plane. The
longest tasks are started first."""
_THICKNESS_TRIES = 4
_THICKNESS_AIM = 1.15
"""Over the least buckling factor, so that the first thickness that is tried mostly serves."""
_LEAST_THICKENING = 1.15
"""From one thickness that is tried to the next."""

type _Tasks = dict[int | str, tuple[float, Callable[[], Any]]]
"""Tasks with their costs. Those for buckling out of the plane have the number of their pose as the key."""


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


@dataclass(frozen=True, eq=False)
class WantedModes:
    """What is to be found of one solid."""

    solid: SolidPiece
    at_rest: bool = False
    """The natural modes, and the stiffness and the sag along z."""
    out_of_plane: bool = True
    """The lowest buckling mode out of the plane."""
    only_if_near: bool = False
    """Whether that mode is of no interest above `HIGHEST_BUCKLING_FACTOR`. There is then no sag in motion."""
    plane: Response | None = None
    """If given, the buckling mode in the plane is found where this response came nearest to buckling."""
    earlier: Modes | None = None
    """What a coarse verification has found of the same solid at rest, which is not solved again."""


def modes_of(job: Job, wanted: Sequence[WantedModes], comm: MPI.Comm) -> list[Modes]:
    """The modes of several solids, whose solves are shared among the ranks. Collective. Raises `SolverError`.

    Buckling out of the plane is looked for in the critical states, and in all others too if it is near.
    """
    results = _done(comm, [_first_tasks(job, it) for it in wanted])
    stabilities = [_stabilities(it) for it in results]
    further = [
        _buckling_tasks(job, it, is_critical=False) if _factor(_lowest(own)) < FAR_FROM_BUCKLING else {}
        for it, own in zip(wanted, stabilities, strict=True)
    ]
    return [
        _assembled(it, own | more)
        for it, own, more in zip(wanted, results, _done(comm, further), strict=True)
    ]


def _first_tasks(job: Job, wanted: WantedModes) -> _Tasks:
    solid, tasks = wanted.solid, _buckling_tasks(job, wanted, is_critical=True) if wanted.out_of_plane else {}
    if wanted.at_rest and not wanted.earlier:
        tasks["across"] = 1.0, partial(_at_rest, job, solid, False)
        tasks["along"] = 1.0, partial(_at_rest, job, solid, True)
    if wanted.plane is not None:
        state = np.array([_nearest_to_buckling(solid, wanted.plane)])
        tasks["in plane"] = _IN_PLANE_COST, partial(_buckling, job, solid, state, True)
    return tasks


def _buckling_tasks(job: Job, wanted: WantedModes, is_critical: bool) -> _Tasks:
    """Out of the plane, for the poses that have a critical state or for the others."""
    solid, plan, with_sag = (
        wanted.solid,
        wanted.solid.plan,
        is_critical and wanted.at_rest and not wanted.only_if_near,
    )
    critical = plan.critical & plan.moved & (plan.at_an_end | (job.spec.force is not None))
    critical |= plan.under_load & plan.where(lambda case: case.range is not None)
    screens = wanted.only_if_near
    cost = _SCREENING_COST if screens else 1.0
    return {
        number: (cost * len(states), partial(_buckling, job, solid, states, False, with_sag, screens))
        for number, states in enumerate(solid.states_by_pose())
        if critical[states].any() == is_critical
    }


def _done(comm: MPI.Comm, tasks: Sequence[_Tasks]) -> list[dict[int | str, Any]]:
    """The results of each solid's tasks, under the same keys."""
    every = [it for own in tasks for it in own.values()]
    results = iter(deal_out(comm, [task for _, task in every], [cost for cost, _ in every]))
    return [{key: next(results) for key in own} for own in tasks]


def _stabilities(results: dict[int | str, Any]) -> list[_Stability]:
    return [it for key, found in results.items() if isinstance(key, int) for it in found]


def _assembled(wanted: WantedModes, results: dict[int | str, Any]) -> Modes:
    modes, stabilities = wanted.earlier or Modes(wanted.solid, (), np.empty(0)), _stabilities(results)
    if "across" in results:
        (across, compliance, sag), along = results["across"], results["along"][0]
        vibration = tuple(sorted([*across, *along], key=lambda mode: mode.value)[:_FREQUENCIES])
        stiffness = np.array([1 / it if it > 0 else math.inf for it in compliance])
        modes = Modes(wanted.solid, vibration, stiffness, sag=sag)
    sags = [sag for sag in (modes.sag, *(it.sag for it in stabilities)) if sag is not None]
    return replace(
        modes,
        out_of_plane=_lowest(stabilities),
        in_plane=_lowest(results.get("in plane", ())),
        has_buckling=wanted.out_of_plane,
        sag=np.max(sags, axis=0) if sags else None,
    )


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
            factor = modes_of(job, [WantedModes(solid)], comm)[0].out_of_plane_buckling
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
    job: Job,
    solid: SolidPiece,
    states: Ints,
    in_plane: bool = False,
    with_sag: bool = False,
    only_if_near: bool = False,
) -> list[_Stability]:
    """In each of these states, which have one pose. Serial."""
    kinds, found = solid.kinds_of_mode(job, in_plane), list[_Stability]()
    with solid.model(job, ONE_LAYER) as model:
        planes = list(dict.fromkeys(solid.plane_states[number] for number in states.tolist()))
        if only_if_near and model.withstands(planes, kinds, _SCREENED_FACTOR):
            return []
        # The loaded states come last and mostly buckle first, which spares the others their eigenproblems.
        for number, state in reversed(list(solid.solve(job, model, states))):
            mode, sag = model.buckling_mode(state, kinds, _factor(_lowest(found))), None
            if with_sag and solid.plan.case[number] == UNLOADED:
                sag = _of_points(solid, model.bending(state, kinds[0], 0 * state.position, 1.0).deflection)
            found.append(_Stability(BucklingMode(number, mode) if mode else None, sag))
    return found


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
