"""Keeps a job's leading layouts in live.json, and at the end its part and the runners-up."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely import Geometry

from cmopt.api.clock import Clock
from cmopt.arrays import Floats
from cmopt.part.job.attempt import Attempt
from cmopt.part.job.check import Variant
from cmopt.part.job.records import Finding, JobPart
from cmopt.part.job.verdict import findings_of
from cmopt.part.job.walk import QUICK_BUCKLING_SIGHT
from cmopt.report.job.wording import finding_row
from cmopt.results.live import plain_places, plain_shape, write_live
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.objective import LayoutCost, Objective
from cmopt.sizing.search import Search

_SHOWN = 6
"""As many as breed at first. Each costs one analysis of the beam model, of the thousands in a round."""
_SAMPLES = 17
"""Along a member: enough for its three sine terms."""
_SEARCH_SHARE, _CORRECTIONS_SHARE, _CHECK_SHARE = 0.6, 0.75, 0.95
"""About how much of a run is over when each of these is."""


class LiveJob:
    """No call is collective: only the rank that `is_writer` does anything."""

    def __init__(self, folder: Path, objective: Objective, clock: Clock, is_writer: bool) -> None:
        self._folder, self._objective, self._clock, self._is_writer = folder, objective, clock, is_writer
        self._domain, self._view = objective.domain, dict[str, Any]()

    def show_activity(self, activity: str) -> None:
        if self._is_writer:
            self._write(activity=activity)

    def show_search(self, search: Search, progress: float) -> None:
        """The best frame of each of the leading families, as the beam model finds it."""
        if not self._is_writer:
            return
        leaders: dict[int, BeamLayout] = {}
        for entry in search.memory.pool:
            leaders.setdefault(entry.family, entry.layout)
        candidates = [
            self._candidate(layout, self._members(layout), self._estimates(layout)) | {"family": family}
            for family, layout in list(leaders.items())[:_SHOWN]
        ]
        self._write(
            activity="Solving the finalists as solids" if search.memory.finished else search.activity,
            share=_SEARCH_SHARE * progress,
            layouts=search.memory.sized,
            basis="estimated",
            candidates=candidates,
        )

    def show_finalists(self, attempts: Sequence[Attempt]) -> None:
        if not self._is_writer:
            return
        candidates = []
        for entry in attempts[:_SHOWN]:
            variants = [Variant(each.evidence) for each in entry.solved]
            findings = findings_of(self._domain.setup, variants, QUICK_BUCKLING_SIGHT)
            candidates.append(self._candidate(entry.layout, self._whole(entry.outline), findings))
        self._write(share=_CORRECTIONS_SHARE, basis="solved", candidates=candidates)

    def show_part(self, part: JobPart, attempts: Sequence[Attempt]) -> None:
        """Each runner-up comes with its frame, from which it can be finished later."""
        if not self._is_writer:
            return
        winner = {
            "shape": self._whole(part.outline),
            "origin": part.origin,
            "members": part.members,
            "requirements": _rows(part.requirements),
        }
        runners_up = [
            self._candidate(entry.layout, self._whole(other.outline), other.findings)
            | {"origin": other.origin, "frame": entry.layout.as_plain()}
            for other in part.runners_up
            for entry in attempts
            if entry.outline is other.outline
        ]
        self._write(share=_CHECK_SHARE, basis="checked", candidates=[winner, *runners_up])

    def _write(self, **news: Any) -> None:
        self._view = (self._view or {"backdrop": self._backdrop()}) | news
        # The other ranks could not learn of a failure here. A full disk ends the run at its next checkpoint.
        with contextlib.suppress(OSError):
            write_live(self._folder, self._view | {"seconds": self._clock.seconds})

    def _backdrop(self) -> dict[str, Any]:
        domain = self._domain
        return {
            "space": self._whole(domain.space.room),
            "solid": self._whole(domain.space.solid),
            "supports": self._whole(domain.obstacles),
            "points": [{"name": name, "at": place} for name, place in domain.job.places.items()],
        }

    def _whole(self, shape: Geometry) -> dict[str, list[Any]]:
        return plain_shape(self._domain.space.whole(shapely.union_all([shape])), self._domain.extent)

    def _candidate(
        self, layout: BeamLayout, shape: dict[str, Any], findings: Sequence[Finding]
    ) -> dict[str, Any]:
        members = len(layout.ends) - len(self._domain.core.ends)
        return {"shape": shape, "origin": layout.origin, "members": members, "requirements": _rows(findings)}

    def _members(self, layout: BeamLayout) -> dict[str, list[Any]]:
        """Bare strips. The true outline, with its fillets, would cost a round more than its analyses do."""
        strips = list(_strips(layout, first=len(self._domain.core.ends)))
        for line in self._domain.space.mirrors:
            strips += [line.reflect(strip) for strip in strips]
        return {"areas": [[plain_places(strip, self._domain.extent)] for strip in strips], "lines": []}

    def _estimates(self, layout: BeamLayout) -> list[Finding]:
        objective, cost_of = self._objective, LayoutCost(self._objective, layout)
        cost = cost_of(cost_of.variables.start)
        findings = []
        for it in (it for it in objective.requirements if it.is_reported):
            seen = [each for each in (cost.behaviours if cost else ()) if it in objective.asks_of(each.edge)]
            values = [value for each in seen if (value := it.estimate(each)) is not None]
            worst = (min if it.is_least else max)(values, default=None)
            # The beam model gives no buckling factor that is far off.
            is_bound = worst == np.inf and it.is_least
            met = worst is not None and it.usage(worst) <= 1
            found = it.limit if is_bound else worst
            findings.append(Finding(it.name, it.limit, found, met, is_bound=is_bound, requirement=it))
        return findings


def _strips(layout: BeamLayout, first: int) -> Iterator[Floats]:
    along = np.linspace(0, 1, _SAMPLES)
    for member in range(first, len(layout.ends)):
        line = layout.centreline(member, along)
        ahead = np.gradient(line, axis=0)
        across = ahead[:, ::-1] * [-1, 1] * (layout.widths(member, along) / 2 / np.hypot(*ahead.T))[:, None]
        yield np.vstack([line + across, (line - across)[::-1]])


def _rows(findings: Sequence[Finding]) -> list[dict[str, Any]]:
    """A `state` is "met", "missed", or empty where there is no limit or no figure yet."""
    rows = []
    for finding in findings:
        assert finding.requirement is not None
        title, asked, found, state = finding_row(finding)
        usage = None if finding.found is None else finding.requirement.usage(finding.found)
        state = "" if usage is None else state
        rows.append(
            {
                "name": finding.name,
                "title": title,
                "asked": asked,
                "found": found,
                "state": state,
                "usage": usage,
            }
        )
    return rows
