"""What a report is about: the density field, or the part made from it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from cmopt.arrays import Floats
from cmopt.evaluation.records import Evaluation, Kinematics
from cmopt.problem.materials import UNIT_SETS, unit_of
from cmopt.problem.motion import Pose
from cmopt.report.files import PART_PREFIX

if TYPE_CHECKING:
    from cmopt.outline.records import Part
    from cmopt.problem.setup import Setup


@dataclass(frozen=True)
class Units:
    length: str
    force: str
    stress: str

    @staticmethod
    def of(setup: Setup) -> Units:
        length = setup.problem.units
        return Units(unit_of("length", length), UNIT_SETS[length].force, UNIT_SETS[length].stress)

    @property
    def stiffness(self) -> str:
        return f"{self.force}/{self.length}"


@dataclass(frozen=True, eq=False)
class Subject:
    title: str
    prefix: str
    """Of its files' names."""
    setup: Setup
    density: Floats
    evaluation: Evaluation | None

    @staticmethod
    def of_field(setup: Setup, density: Floats, evaluation: Evaluation) -> Subject:
        return Subject("Density field", "", setup, density, evaluation)

    @staticmethod
    def of_part(part: Part) -> Subject:
        return Subject("Part", PART_PREFIX, part.setup, np.ones(len(part.setup.mesh.cells)), part.evaluation)

    @cached_property
    def units(self) -> Units:
        return Units.of(self.setup)

    @property
    def kinematics(self) -> Kinematics | None:
        return self.evaluation.kinematics if self.evaluation else None


def figure(value: float | None, digits: int = 3, padded: bool = True) -> str:
    """A number for a reader: to `digits` figures, with a real minus sign, and a dash for none."""
    if value is None or not math.isfinite(value):
        return "–"
    text = f"{value + 0.0:{'#' if padded and value else ''}.{digits}g}".rstrip(".")
    if 10**digits - 0.5 <= abs(value) < 1e6:
        text = f"{value:,.0f}"
    return text.replace("e-0", "e-").replace("e+0", "e").replace("e+", "e").replace("-", "−")


def with_unit(number: str, unit: str) -> str:
    return number + unit if unit in ("", "°") else f"{number}\u00a0{unit}"


def listed(items: Sequence[str]) -> str:
    """Such as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def percent(share: float | None) -> str:
    return "–" if share is None else f"{figure(100 * share, 2)}\u00a0%"


def pose_words(pose: Pose) -> str:
    named = zip("ab", pose.values, strict=False)
    return ", ".join(f"{name}\u00a0=\u00a0{figure(value, padded=False)}" for name, value in named)


def place(location: tuple[float, float] | None) -> str:
    return f"({figure(location[0], 4, False)},\u00a0{figure(location[1], 4, False)})" if location else "–"
