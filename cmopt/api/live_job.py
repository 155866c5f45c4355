"""Keeps live.json up to date for the editor: a job's leading layouts, and at the end its part."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from cmopt.api.clock import Clock
from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.job.states import plan_for
from cmopt.problem.whole_part import whole_part_note
from cmopt.report.job.wording import check_row, fault_sentences, half_model_note, whole_part_row
from cmopt.results.job_part import JobPart
from cmopt.results.live import plain_places, plain_shape, write_live
from cmopt.results.provenance import RunnerUp
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.objective import LayoutCost, Objective
from cmopt.sizing.optimiser import Candidate
from cmopt.sizing.search import Search
from cmopt.sizing.selection import best_of_each_family
from cmopt.sizing.trial import Trial
from cmopt.sizing.tuning import TUNING
from cmopt.verification.checks import Check

_SHOWN = 6
"""The layouts that are shown. Each costs two analyses of the beam model, of the thousands in a round."""
_SAMPLES = 17
"""The vertices along a member: enough for the three sine terms of its bow."""
_POSITIONS = 4
"""Of a moving layout, beside the one at rest. The browser blends between them."""
_SEARCH_SHARE, _SIZING_SHARE, _VERDICT_SHARE = 0.35, 0.6, 0.95
"""For the progress bar: about how much of a run is over after the search, during the sizing, and after it."""


class LiveJob:
    """No call is collective: only the rank that `is_writer` does anything."""

    def __init__(self, folder: Path, job: Job, clock: Clock, is_writer: bool) -> None:
        self._folder, self._job, self._clock, self._is_writer = folder, job, clock, is_writer
        self._view: dict[str, Any] = {}
        self._finalists: dict[Trial, dict[str, Any]] = {}
        """What is shown of each finalist's best trial. Most lines of progress change one at most."""

    def show_activity(self, activity: str) -> None:
        if self._is_writer:
            self._write(activity=activity)

    def show_search(self, search: Search, progress: float, pool: Sequence[Candidate]) -> None:
        """The best layout of each of the leading families, with the beam model's estimates."""
        if not self._is_writer:
            return
        given = len(search.final.domain.core.ends)
        candidates = [
            _candidate(
                self._job,
                self._strips(it.layout, given),
                it.layout.origin,
                len(it.layout.ends) - given,
                _estimates(search.final, it.layout),
            )
            | {"family": it.family, "motion": self._motion(search.final.domain, it.layout)}
            for it in best_of_each_family(pool)[:_SHOWN]
        ]
        self._write(
            activity="Verifying the finalists" if search.memory.finished else search.activity,
            share=_SEARCH_SHARE * progress,
            layouts=search.memory.sized,
            basis="estimated",
            candidates=candidates,
        )

    def show_finalists(self, activity: str, trials: Sequence[Trial], given_members: int) -> None:
        """`given_members` is as for `RunnerUp.of`."""
        if not self._is_writer:
            return
        self._finalists = {
            it: self._finalists.get(it) or self._finalist(RunnerUp.of(it, given_members))
            for it in trials[:_SHOWN]
        }
        candidates = list(self._finalists.values())
        self._write(activity=activity, share=_SIZING_SHARE, basis="solved", candidates=candidates)

    def show_part(self, part: JobPart) -> None:
        """`found` has the figures as part.json will, by which the editor knows that both are of one part."""
        if not self._is_writer:
            return
        shape = self._whole(part.outline) if part.verdict.piece.mirrors else self._plain(part.outline)
        candidates = [
            _candidate(self._job, shape, part.origin, part.members, part.requirements),
            *map(self._finalist, part.provenance.runners_up),
        ]
        self._write(
            activity="Writing the files",
            share=_VERDICT_SHARE,
            layouts=part.provenance.layouts,
            basis="checked",
            found=[check.found for check in part.requirements],
            standing=part.standing,
            made_line=part.made_line,
            faults=fault_sentences(part),
            whole_part_note=half_model_note(part),
            candidates=candidates,
        )

    def _write(self, **news: Any) -> None:
        job = self._job
        if news.items() <= self._view.items():
            return
        self._view = (
            self._view
            or {"backdrop": self._backdrop(), "whole_part_note": whole_part_note(job.setup, job.space)}
        ) | news
        # The other ranks could not learn of a failure here. A full disk ends the run at its next checkpoint.
        with contextlib.suppress(OSError):
            write_live(self._folder, self._view | {"seconds": self._clock.seconds})

    def _backdrop(self) -> dict[str, Any]:
        job = self._job
        return {
            "space": self._whole(job.space.room),
            "solid": self._whole(job.space.solid),
            "supports": self._whole(job.obstacles),
            "points": [{"name": name, "at": place} for name, place in job.spec.all_places.items()],
        }

    def _plain(self, shape: Geometry) -> dict[str, list[Any]]:
        return plain_shape(shape, self._job.extent)

    def _whole(self, shape: Geometry) -> dict[str, list[Any]]:
        return self._plain(self._job.space.whole(shapely.union_all([shape])))

    def _finalist(self, finalist: RunnerUp) -> dict[str, Any]:
        """With a row for every requirement, also for those that only the final verification measures."""
        known = {check.name: check for check in finalist.checks}
        checks = [known.get(it.name) or Check.of(it) for it in self._job.requirements]
        return _candidate(self._job, self._whole(finalist.outline), finalist.origin, finalist.members, checks)

    def _strips(self, layout: BeamLayout, first: int) -> dict[str, list[Any]]:
        """The members as plain strips. Drawing the fillets would take longer than a round's analyses."""
        along, members = np.linspace(0, 1, _SAMPLES), range(first, len(layout.ends))
        strips = [_strip(layout.centreline(it, along), layout.widths(it, along)) for it in members]
        return {"areas": [[ring] for ring in self._rings(strips)], "lines": []}

    def _motion(self, domain: DesignDomain, layout: BeamLayout) -> list[list[Any]]:
        """The strips of all members at each of a few positions along the first stroke, in the beam model."""
        plan = plan_for(domain.setup, _POSITIONS, 1)
        model = BeamModel(domain, layout, plan, TUNING.screening.hinges)
        if (moved := model.moved_stations()) is None:
            return []
        states = plan.unloaded[~plan.values[plan.unloaded, 1:].any(axis=1)]
        widths = model.stations[..., 2]
        return [
            self._rings(list(map(_strip, moved[it], widths))) for it in states[np.argsort(plan.a[states])]
        ]

    def _rings(self, strips: list[Floats]) -> list[Any]:
        """With their mirror images, and as plain values."""
        for line in self._job.space.mirrors:
            strips = strips + [line.reflect(strip) for strip in strips]
        return [plain_places(strip, self._job.extent) for strip in strips]


def _strip(centre_line: Floats, widths: Floats) -> Floats:
    ahead = np.gradient(centre_line, axis=0)
    lengths = np.hypot(*ahead.T).clip(np.finfo(float).tiny)
    across = ahead[:, ::-1] * [-1, 1] / lengths[:, None] * widths[:, None] / 2
    return np.vstack([centre_line + across, (centre_line - across)[::-1]])


def _estimates(objective: Objective, layout: BeamLayout) -> Iterator[Check]:
    """Each requirement's worst value in the beam model. Those that the model cannot tell are not run."""
    cost_of = LayoutCost(objective, layout)
    cost = cost_of(cost_of.variables.start)
    for requirement in objective.domain.job.requirements:
        checks = [
            Check.of(requirement, response)
            for response in (cost.responses if cost else ())
            if requirement in objective.requirements_at(response.edge)
        ]
        worst = max(checks, key=lambda check: check.usage or 0.0, default=Check.of(requirement))
        # The beam model looks for buckling only a little beyond the limit.
        yield replace(worst, found=worst.asked) if worst.is_bound else worst


def _candidate(
    job: Job,
    shape: dict[str, Any],
    origin: str,
    members: int | None,
    checks: Iterator[Check] | Sequence[Check],
) -> dict[str, Any]:
    """A row's `state` is its check's status, or empty where there is no limit or no figure yet.

    Its `whole_part` has what was asked and found with a half model's forces as the whole part feels them.
    """
    rows = [
        dict(zip(("title", "asked", "found", "state"), check_row(check), strict=True))
        | {"name": check.name, "usage": check.usage}
        | {"whole_part": dict(zip(("asked", "found"), whole_part_row(job, check)[1:3], strict=True))}
        | ({"state": ""} if check.usage is None else {})
        for check in checks
    ]
    return {"shape": shape, "origin": origin, "members": members, "requirements": rows}
