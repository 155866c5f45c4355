"""What the search over beam layouts carries from one round to the next, and how a checkpoint stores it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.optimiser import Candidate

_STORED_KEYS = {
    "rounds": "rounds",
    "pool": "pool",
    "sized": "sized",
    "reference_cost": "milestone",
    "stalled_generations": "quiet",
    "work": "work",
    "finished": "finished",
}
"""The checkpoint's key for each field of `Memory`. The keys are a released format, and must not change."""
_LATER_KEYS = ("is_brief", "earlier_rounds")
"""Fields that are stored under their own names, and only if they are set. Earlier releases have neither."""
_LAYOUT_KEY, _CANDIDATE_KEYS = "frame", ("family", "cost", "usage", "damping")
"""The checkpoint's keys for a candidate's layout, and for its other fields."""


@dataclass(frozen=True)
class Memory:
    """All that the search needs to go on after a round."""

    rounds: int = 0
    """The number of finished rounds."""
    pool: tuple[Candidate, ...] = ()
    """The candidates that are still in the search, in order of rising cost."""
    sized: int = 0
    """The number of layouts that have been tried."""
    reference_cost: float = math.inf
    """The best cost at the last significant gain, against which the next gain is measured."""
    stalled_generations: int = 0
    """The number of generations since that gain."""
    work: int = 0
    """The best layout's members times its states, summed over the generations: a measure of time spent."""
    finished: bool = False
    is_brief: bool = False
    """Whether this is the brief search of `budget.py`, and not the thorough one."""
    earlier_rounds: int = 0
    """Those of `rounds` that belong to a brief search before this one."""

    def as_plain(self) -> dict[str, Any]:
        """JSON values, from which `of_plain` makes the very same memory."""
        pool = [
            {key: getattr(candidate, key) for key in _CANDIDATE_KEYS}
            | {_LAYOUT_KEY: candidate.layout.as_plain()}
            for candidate in self.pool
        ]
        later = {key: value for key in _LATER_KEYS if (value := getattr(self, key))}
        return {key: getattr(self, field) for field, key in _STORED_KEYS.items()} | {"pool": pool} | later

    @staticmethod
    def of_plain(plain: dict[str, Any]) -> Memory:
        pool = tuple(
            Candidate(
                BeamLayout.of_plain(stored[_LAYOUT_KEY]), **{key: stored[key] for key in _CANDIDATE_KEYS}
            )
            for stored in plain["pool"]
        )
        later = {key: plain[key] for key in _LATER_KEYS if key in plain}
        return replace(
            Memory(**{field: plain[key] for field, key in _STORED_KEYS.items()}, **later), pool=pool
        )
