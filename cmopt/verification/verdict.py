"""The verdict on a piece, with the analyses that it rests on."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from shapely import Geometry

from cmopt.job.requirements.pass_rate import PassRate
from cmopt.verification.analysis import Analysis
from cmopt.verification.bending import BendingEffect
from cmopt.verification.checks import Check
from cmopt.verification.made.records import AsMade
from cmopt.verification.meshed_piece import Condition
from cmopt.verification.modes import Modes
from cmopt.verification.piece import Piece
from cmopt.verification.solid_piece import SolidPiece
from cmopt.verification.surroundings import swept
from cmopt.verification.thickness_effect import ThicknessEffect
from cmopt.verification.unasked import Unasked


@dataclass(frozen=True, eq=False, repr=False)
class Verdict:
    """Plain data, which is the same on every rank."""

    piece: Piece
    analyses: tuple[Analysis, ...]
    """One for each condition in which the job must be met. The drawn piece at its supports comes first."""
    is_final: bool
    """False for a coarse verification, which guides a design and never says that it works."""
    whole: Analysis | None = None
    """Of both halves in a few states, for the scatter of made parts. Only a final verification has it."""
    solids: dict[Condition, SolidPiece] = field(default_factory=dict)
    """The coarser meshes that are extruded, with a few states in plane stress."""
    thickness_effect: ThicknessEffect | None = None
    modes: dict[Condition, Modes] = field(default_factory=dict)
    bending: dict[Condition, BendingEffect] = field(default_factory=dict)
    """What the loads along z add. It is empty if there are none, or without three dimensions."""
    solid_failure: str | None = None
    """Why the analysis in three dimensions is incomplete, if it was asked for and is."""
    edge_error: float = 0.0
    edge_analyses: tuple[Analysis, ...] = ()
    """At the supports, with every edge in and out by `edge_error`. Only those that could be followed."""
    step_change: float | None = None
    """How far the points end from where longer steps, with the loads applied last, take them."""
    unasked: Unasked | None = None
    """None unless the verification is final, and the drawn piece could be followed."""
    as_made: AsMade | None = None
    """None unless the verification is final, and the piece could be followed in every analysis."""
    made_failure: str | None = None
    """Why the scatter of made parts could not be found even so."""
    checks: tuple[Check, ...] = ()
    shape_faults: tuple[str, ...] = ()
    """Sentences on what is wrong with the outline itself, whatever its figures. They are among `faults`."""
    faults: tuple[str, ...] = ()
    """Sentences that say why the piece does not work, and what to change."""
    warnings: tuple[str, ...] = ()

    @property
    def works(self) -> bool:
        return bool(self.checks) and all(check.met for check in self.checks) and not self.faults

    @property
    def misses_only_its_pass_rate(self) -> bool:
        """Whether the drawn piece works, and too few made ones do."""
        return [check.name for check in self.checks if not check.met] == [PassRate.name] and len(
            self.faults
        ) == 1

    @property
    def usage(self) -> float:
        """The largest share of any limit that the piece uses. Infinite if it could not be checked.

        For a pass rate, it is the largest that the made parts use of any other limit at that rate.
        """
        usages = [check.usage or 0.0 for check in self.checks if check.name != PassRate.name]
        if self.as_made and len(usages) < len(self.checks):
            usages += [figure.usage_at_the_rate for figure in self.as_made.figures]
        return math.inf if self.failure else max(usages)

    @property
    def nominal(self) -> Analysis:
        """The analysis of the drawn piece at its supports."""
        return self.analyses[0]

    @property
    def on_bolts(self) -> Analysis | None:
        """The analysis of the drawn piece on its bolts, if it has any."""
        return self.analysis_in(Condition(on_bolts=True))

    def analysis_in(self, condition: Condition) -> Analysis | None:
        return next((it for it in self.analyses if it.condition == condition), None)

    @property
    def failure(self) -> str | None:
        """Why some analysis is incomplete, as words that follow "The part could not be checked"."""
        failures = [f"{it.condition}: {it.failure}" for it in self.analyses if it.failure]
        return next(iter(failures), self.solid_failure and f" in three dimensions: {self.solid_failure}")

    def swept(self) -> Geometry:
        """All that the strained material covers at its supports, at rest and in motion."""
        meshed, states = self.nominal.meshed, self.nominal.states.values()
        return swept(meshed, [it.state.displacement for it in states]) if meshed else self.piece.outline
