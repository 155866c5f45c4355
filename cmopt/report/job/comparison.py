"""The main figures in each analysis, so that a reader sees where each figure of the verdict comes from."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Literal

from cmopt.job.requirements.base import Requirement
from cmopt.job.requirements.strength import SafetyFactor
from cmopt.report.job.wording import check_named, whole_part_row
from cmopt.report.subject import Units, figure, with_unit
from cmopt.results.job_part import JobPart
from cmopt.verification.analysis import Analysis
from cmopt.verification.checks import Check, Status, check_of
from cmopt.verification.meshed_piece import Condition


@dataclass(frozen=True)
class Cell:
    words: str
    """A force is the whole part's."""
    role: Literal["governs", "counts", "informs"]
    """Whether it is the verdict's figure, one of those of which that is the worst, or outside the verdict."""
    is_missed: bool


@dataclass(frozen=True)
class Comparison:
    columns: list[str]
    rows: list[tuple[str, list[Cell]]]


def comparison(part: JobPart, figures: dict[str, Any]) -> Comparison:
    """`figures` are those of part.json."""
    verdict = part.verdict
    requirements = [it for it in part.job.requirements if it.figure or it.name == SafetyFactor.name]
    solved = [it for it in verdict.analyses if not it.failure]
    trials = () if part.job.spec.wall_tolerance else verdict.edge_analyses
    rows = [
        (_title(part, analysis.condition), [_cell(part, it, analysis) for it in requirements])
        for analysis in (*solved, *trials)
    ]
    if verdict.thickness_effect:
        for title, key in (("plane stress alone", "plane_stress"), ("another elastic law", "other_law")):
            if figures[key]:
                rows.append(
                    (f"At the supports, by {title}", _cells_of_figures(part, requirements, figures[key]))
                )
    return Comparison([it.label for it in requirements], rows)


def _title(part: JobPart, condition: Condition) -> str:
    error = with_unit(figure(abs(condition.edge), padded=False), Units.of(part.setup).length)
    edges = f"every edge {error} {'out' if condition.edge > 0 else 'in'}" if condition.edge else "exact edges"
    return f"{'On its bolts' if condition.on_bolts else 'At the supports'}, {edges}"


def _cell(part: JobPart, requirement: Requirement, analysis: Analysis) -> Cell:
    # As if its edges were exact, for `check_of` to measure the requirements that leave edge errors out.
    check = check_of(requirement, [replace(analysis, condition=Condition())], True)
    of_verdict, edge = check_named(part, requirement.name), analysis.condition.edge
    words, is_missed = whole_part_row(part.job, check)[2], check.status is Status.MISSED
    if analysis not in part.verdict.analyses or (edge and not requirement.holds_with_edge_errors):
        return Cell(words, "informs", is_missed)
    governs = of_verdict and of_verdict.condition == analysis.condition
    return Cell(words, "governs" if governs else "counts", is_missed)


def _cells_of_figures(
    part: JobPart, requirements: Iterable[Requirement], worst: dict[str, float]
) -> list[Cell]:
    cells = []
    for it in requirements:
        found = worst[it.figure] if it.figure else part.job.spec.strength / worst["max_von_mises"]
        words = whole_part_row(part.job, replace(Check.of(it), found=found))[2]
        cells.append(Cell(words, "informs", it.usage(found) > 1))
    return cells
