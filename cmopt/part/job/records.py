"""A job's part and its verdict."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cmopt.outline.records import Part

if TYPE_CHECKING:
    from shapely import Polygon

    from cmopt.mount import Mounting
    from cmopt.part.job.check import Check, Variant
    from cmopt.sizing.requirements.base import Requirement


@dataclass(frozen=True)
class Finding:
    """One requirement: what was asked against what was found."""

    name: str
    asked: float | None
    """None if the job sets no limit on it."""
    found: float | None
    """None if the part could not be solved."""
    met: bool
    mesh_change: float | None = None
    """By how much `found` changes when every cell is cut in four. The worse of the two is given."""
    is_bound: bool = False
    """Whether the check looks no further than `found`, so that the true figure may be better still."""
    requirement: Requirement | None = field(default=None, repr=False, compare=False)
    variant: Variant | None = field(default=None, repr=False, compare=False)
    """The one in which it was found."""


@dataclass(frozen=True, eq=False)
class RunnerUp:
    """Another finalist, solved in plane stress, in longer steps and on one mesh only."""

    outline: Polygon
    origin: str
    members: int
    findings: tuple[Finding, ...]


@dataclass(frozen=True, eq=False)
class JobPart(Part):
    """The part that a job's run wrote. It `works` only if all its `requirements` are met.

    `outline` is the model's share of it, without its mount: the half, for a half model.
    """

    requirements: tuple[Finding, ...]
    origin: str
    """Where its layout came from, in words."""
    members: int
    runners_up: tuple[RunnerUp, ...] = field(repr=False)
    check: Check | None = field(repr=False)
    mounting: Mounting | None = field(repr=False)
    """Both are None if its outline could not be meshed."""
