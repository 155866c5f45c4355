"""Whether a job's part works, as drawn and as made, for the report, the shop drawing and the terminal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from cmopt.job.requirements.pass_rate import PassRate
from cmopt.problem.job_reading import PASS_RATE
from cmopt.report.sheet.facts import Standing
from cmopt.report.subject import Units, figure, listed, with_unit
from cmopt.results.job_part import JobPart
from cmopt.verification.checks import Check, Status, check_of
from cmopt.verification.faults import has_second_state

type Tone = Literal["good", "caution", "bad"]

TONES: dict[Standing, Tone] = {Standing.WORKS: "good", Standing.UNCHECKED: "caution", Standing.FAILS: "bad"}
IN_PLANE_ONLY = "It was not checked in three dimensions."
_MOST_NAMED = 3
"""Of the missed requirements. The table has them all."""


@dataclass(frozen=True)
class Answer:
    tone: Tone
    words: str


def standing_of(part: JobPart) -> Standing:
    if part.works and part.verdict.modes:
        return Standing.WORKS
    return Standing.FAILS if part.fails else Standing.UNCHECKED


def headline(part: JobPart) -> str:
    return f"The part {part.standing}."


def as_drawn(part: JobPart) -> Answer:
    """On all requirements but the pass rate."""
    verdict = part.verdict
    limits = [it for it in verdict.checks if it.asked is not None and it.name != PassRate.name]
    missed = [it for it in limits if it.status is Status.MISSED]
    not_run = [it for it in limits if it.status is Status.NOT_RUN]
    error = with_unit(figure(verdict.edge_error, padded=False), Units.of(part.setup).length)
    edges = f"with every edge {error} in or out"
    if verdict.failure:
        return Answer(
            "bad", "The analysis could not be completed, so the requirements are not shown to be met."
        )
    if missed:
        words = f"misses {len(missed)} of {len(limits)} requirements: {_names(missed)}."
        if not verdict.is_final:
            return Answer("bad", f"By a coarse analysis, it {words} The full one was not run.")
        return Answer(
            "bad", f"It {words}" + f" That is only {edges}." * _meets_with_exact_edges(part, missed)
        )
    if not verdict.is_final:
        return Answer("caution", "A coarse analysis finds no limit missed, but the full one was not run.")
    if not_run:
        met = f"It meets {len(limits) - len(not_run)} of {len(limits)} requirements."
        return Answer("caution", f"{met} Not checked: {_names(not_run)}.")
    words = f"It meets all {len(limits)} requirements"
    if verdict.shape_faults:
        return Answer("bad", f"{words}, but its shape is wrong. {verdict.shape_faults[0]}")
    if has_second_state(part.job, verdict):
        return Answer("bad", f"{words}, but has a second stable state.")
    if not verdict.modes:
        return Answer("caution", f"{words} in plane stress. {IN_PLANE_ONLY}")
    return Answer("good", f"{words}.")


def as_made(part: JobPart) -> Answer:
    """On the share of made parts that meet the job."""
    made, asked = part.verdict.as_made, part.job.spec.pass_rate
    if part.verdict.shape_faults:
        return Answer("bad", "Every made part has the same fault in its shape.")
    if made is None:
        cause = "could not be found" if part.verdict.made_failure else "was not analysed"
        return Answer("caution", f"Not known. The scatter of made parts {cause}.")
    words = part.made_sentence or ""
    if asked:
        is_enough = made.pass_rate >= asked
        return Answer("good" if is_enough else "bad", f"{words} The job asks for {100 * asked:g}%.")
    words += " The job states no tolerance, so this one is assumed."
    return Answer("good" if made.pass_rate >= PASS_RATE else "caution", words)


def _names(checks: list[Check]) -> str:
    names = [it.label[0].lower() + it.label[1:] for it in checks]
    return listed(names[:_MOST_NAMED] + [f"{len(names) - _MOST_NAMED} more"] * (len(names) > _MOST_NAMED))


def _meets_with_exact_edges(part: JobPart, missed: list[Check]) -> bool:
    exact, names = [it for it in part.verdict.analyses if not it.condition.edge], {it.name for it in missed}
    return all(check_of(it, exact, True).met for it in part.job.requirements if it.name in names)
