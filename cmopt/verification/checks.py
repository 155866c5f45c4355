"""Each requirement's check: what was asked, the worst that any analysis found, and whether it is met."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from cmopt.job.requirements.base import Requirement
from cmopt.job.response import Response
from cmopt.verification.analysis import Analysis
from cmopt.verification.meshed_piece import Condition

_STILL_TO_COME = 1 / 3
"""Of the change that halving the cells made: what finer meshes add, if each halving quarters the error."""


class Status(StrEnum):
    MET = "met"
    MISSED = "missed"
    NOT_RUN = "not run"
    """Some analysis that the requirement needs was left out or failed. This never passes."""


@dataclass(frozen=True)
class Check:
    name: str
    label: str
    unit: str
    is_minimum: bool
    """These four are the requirement's."""
    asked: float | None
    """None if the job sets no limit."""
    status: Status = Status.NOT_RUN
    found: float | None = None
    """The worst value. A check that was not run has that of the analyses that were, or None."""
    usage: float | None = None
    """The share of the limit that is used, with what finer meshes would still add."""
    mesh_change: float | None = None
    """By how much `found` changes when every cell is cut in four. The worse of the two values is given."""
    is_bound: bool = False
    """Whether no analysis looks beyond `found`, so that the true value may be better still."""
    condition: Condition = Condition()
    state: int | None = None
    """Where the worst value was found: the condition, and the state in that condition's analysis."""

    @staticmethod
    def of(
        requirement: Requirement, response: Response | None = None, refined: Response | None = None
    ) -> Check:
        """The check of one response, as if no other analysis were needed."""
        check = Check(
            requirement.name, requirement.label, requirement.unit, requirement.is_minimum, requirement.limit
        )
        if response is None or (coarse := requirement.value(response)) is None:
            return check
        if not (requirement.is_geometric or response.reached.any()):
            return check
        fine = requirement.value(refined) if refined and requirement.is_refined else None
        change = None if fine is None or not math.isfinite(fine - coarse) else fine - coarse
        values = [coarse] if change is None else [coarse, coarse + change]
        found = (min if requirement.is_minimum else max)(values)
        usage = max(map(requirement.usage, [found, values[-1] + _STILL_TO_COME * (change or 0.0)]))
        return replace(
            check,
            status=Status.MET if usage <= 1 else Status.MISSED,
            found=found if math.isfinite(found) else None,
            usage=usage,
            mesh_change=change,
            is_bound=found == requirement.ceiling,
            state=requirement.worst_state(refined or response),
        )

    @property
    def met(self) -> bool:
        return self.status is Status.MET

    def provisional(self) -> Check:
        """The same check, judged by the analyses that were run. It serves to compare finalists."""
        return replace(self, status=Status.MET) if self.usage is not None and self.usage <= 1 else self


def check_of(requirement: Requirement, analyses: Sequence[Analysis], is_complete: bool) -> Check:
    """The worst over the conditions in which the requirement must hold, and over the sides of the piece.

    A condition is a way of being held and cut, and a side is a mirror half of an unsymmetric piece.
    A value past the limit is a miss. One within it is met only if the verification `is_complete`.
    """
    found = [
        replace(Check.of(requirement, response, refined), condition=analysis.condition)
        for analysis in analyses
        if requirement.holds_with_edge_errors or not analysis.condition.edge
        for response, refined in zip(
            analysis.responses, analysis.refined or [None] * len(analysis.responses), strict=True
        )
    ]
    sign = -1 if requirement.is_minimum else 1
    measured = [check for check in found if check.usage is not None]
    worst = max(measured, key=lambda it: (it.status is Status.MISSED, sign * (it.found or 0.0)), default=None)
    if worst is None:
        return Check.of(requirement)
    is_shown = is_complete or requirement.is_geometric
    return worst if is_shown or worst.status is Status.MISSED else replace(worst, status=Status.NOT_RUN)
