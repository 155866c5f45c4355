"""The report's section "As made": each requirement over many made parts, and the walls to measure."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from cmopt.report.job.edge_picture import edge_shares_png
from cmopt.report.job.walls import WallToMeasure, walls_to_measure
from cmopt.report.job.wording import whole_part_row
from cmopt.report.subject import Units
from cmopt.results.job_part import JobPart
from cmopt.verification.checks import Check, Status
from cmopt.verification.made.records import AsMade, MadeFigure
from cmopt.verification.made.wording import percentage

_ROUND_OFF = 1e-9
"""Of a limit: a smaller figure is the solver's noise."""


@dataclass(frozen=True)
class MadeRow:
    """One requirement, in words. Forces are the whole part's."""

    label: str
    limit: str
    percentile_95: str
    passing: str
    is_too_few: bool
    """Whether this requirement alone fails more made parts than the job allows."""


@dataclass(frozen=True)
class EdgePicture:
    label: str
    """Of the requirement whose scatter is shown."""
    png: bytes
    walls: list[WallToMeasure]


@dataclass(frozen=True)
class AsMadeSection:
    prediction: AsMade
    rows: list[MadeRow]
    passing: str
    """The share of made parts that meet all the rows at once."""
    is_too_few: bool
    edges: EdgePicture | None
    """None if the edges are exact."""


def as_made_section(part: JobPart) -> AsMadeSection | None:
    if (made := part.verdict.as_made) is None:
        return None
    asked, edges = part.job.spec.pass_rate, None
    if shares := made.edge_shares:
        label = next(it.label for it in part.job.requirements if it.name == shares.name)
        outline = part.verdict.piece.outline
        png = edge_shares_png(outline, shares, label, Units.of(part.setup).length)
        edges = EdgePicture(label, png, walls_to_measure(outline, shares))
    rows = [_row(part, it) for it in made.figures]
    return AsMadeSection(made, rows, percentage(made.pass_rate, asked), made.pass_rate < (asked or 0), edges)


def _row(part: JobPart, figure: MadeFigure) -> MadeRow:
    job, asked, value = part.job, part.job.spec.pass_rate, figure.percentile_95
    requirement = next(it for it in job.requirements if it.name == figure.name)
    if abs(value) < _ROUND_OFF * (requirement.limit or 0.0):
        value = 0.0
    made = replace(
        Check.of(requirement),
        found=value if math.isfinite(value) else None,
        is_bound=value == requirement.ceiling,
        status=Status.MET if requirement.usage(value) <= 1 else Status.MISSED,
    )
    label, limit, words, _ = whole_part_row(job, made)
    passing = "" if requirement.limit is None else percentage(figure.pass_rate, asked)
    return MadeRow(label, limit, words, passing, figure.pass_rate < (asked or 0))
