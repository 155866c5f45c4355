"""The requirement that most made parts meet all the other requirements."""

from __future__ import annotations

from cmopt.job.requirements.base import Requirement
from cmopt.job.response import Response


class PassRate(Requirement):
    """The share of made parts that meet the job. `job/variation.py` says how made parts differ."""

    name, label, dimension = "pass_rate", "Made parts that pass", "share"
    is_minimum, is_per_state, is_refined = True, False, False

    @property
    def applies(self) -> bool:
        return self.limit is not None

    @property
    def limit(self) -> float | None:
        return self.spec.pass_rate

    def values(self, response: Response) -> float | None:
        return response.pass_rate

    def usage(self, value: float) -> float:
        """The share of made parts that fail, over the share that may."""
        return (1 - value) / (1 - self.limit) if self.limit else 0.0
