"""What is known of a part beyond its outline and its verdict: where it came from, and how it is mounted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from shapely import Geometry

from cmopt.geometry.arcs import ArcOutline
from cmopt.job.job import Job
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.loop import SizedPart
from cmopt.sizing.trial import Trial
from cmopt.verification.checks import Check
from cmopt.verification.piece import Bolts
from cmopt.wording import counted

_RUNNERS_UP = 3
"""As many as fit side by side in the report."""


@dataclass(frozen=True, eq=False)
class RunnerUp:
    """Another finalist of a design. Its checks are provisional, as it had only a coarse verification."""

    outline: Geometry
    origin: str
    members: int
    checks: tuple[Check, ...]
    layout: dict[str, Any]
    """Its beam layout as JSON values, from which it can be finished later."""

    @staticmethod
    def of(trial: Trial, given_members: int) -> RunnerUp:
        """`given_members` are those that every layout of the job has, for its solid regions."""
        checks = trial.verdict.checks if trial.verdict else ()
        return RunnerUp(
            trial.outline,
            origin_of(trial.layout),
            len(trial.layout.ends) - given_members,
            tuple(check.provisional() for check in checks if check.found is not None),
            trial.layout.as_plain(),
        )


@dataclass(frozen=True)
class MountDescription:
    bolts: Bolts = Bolts()
    bolt_name: str | None = None
    """Such as "M4"."""
    has_frame: bool = False
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    """Sentences that describe the mount, and sentences on what the user still has to provide."""

    @staticmethod
    def of_figures(figures: dict[str, Any] | None, scale: float = 1.0) -> MountDescription:
        """From the entry `mount` of a part.json, whose lengths are multiplied by `scale`."""
        if not figures:
            return MountDescription()
        centres = tuple((scale * float(x), scale * float(y)) for x, y in figures["bolts"])
        return MountDescription(
            Bolts(centres, scale * float(figures["hole"])), figures["bolt"], bool(figures["has_frame"])
        )

    def frame_of(self, job: Job, piece: Geometry) -> Geometry:
        """The material of a whole piece that is its frame, which lies outside the design space."""
        outside = piece.difference(job.space.whole(job.space.envelope))
        return outside if self.has_frame else outside.difference(outside)


@dataclass(frozen=True, eq=False)
class Provenance:
    origin: str
    """Where the outline came from, in words that follow "from"."""
    mount: MountDescription = MountDescription()
    members: int | None = None
    layouts: int | None = None
    runners_up: tuple[RunnerUp, ...] = ()
    """These three are a designed part's. `layouts` is how many the search tried."""
    arcs: ArcOutline | None = None
    """The lines and arcs from which the verified outline was drawn, if it was."""

    @staticmethod
    def of(sized: SizedPart, given_members: int, layouts: int) -> Provenance:
        layout, mounting = sized.winner.trial.layout, sized.winner.mounting
        mount = MountDescription(
            sized.winner.verdict.piece.bolts,
            mounting.bolt,
            not mounting.frame.is_empty,
            mounting.notes,
            mounting.warnings,
        )
        others = tuple(RunnerUp.of(trial, given_members) for trial in sized.runners_up[:_RUNNERS_UP])
        members = len(layout.ends) - given_members
        return Provenance(origin_of(layout), mount, members, layouts, others, mounting.arcs)


def origin_of(layout: BeamLayout) -> str:
    return layout.origin + (f", after {counted(layout.edits, 'edit')}" if layout.edits else "")
