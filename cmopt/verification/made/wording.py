"""The sentences on made parts: what share of them meets the job, and what to change if too few do."""

from __future__ import annotations

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

from cmopt.job.job import Job
from cmopt.job.requirements.base import Requirement
from cmopt.problem.materials import unit_of
from cmopt.verification.made.records import AsMade, MadeFigure


def percentage(share: float, asked: float | None = None) -> str:
    """A share of parts, rounded down to the digits of the `asked` one. A sample never proves 0 or 100 %."""
    decimals = len(f"{100 * (asked or 0):g}".partition(".")[2])
    step = 10**-decimals
    shown = math.floor(round(100 * share / step, 6)) * step
    if shown >= 100:
        return f"over {100 - step:.{decimals}f}%"
    return f"{shown:.{decimals}f}%" if shown else f"under {step:g}%"


def made_sentence(job: Job, made: AsMade) -> str:
    variation, share = made.variation, percentage(made.pass_rate, job.spec.pass_rate)
    edges = f"edges within ±{variation.wall_tolerance:.3g} {unit_of('length', job.setup.problem.units)}"
    causes = [edges if variation.wall_tolerance else "exact edges"]
    causes += [f"a modulus within ±{100 * variation.modulus_tolerance:g}%"] * bool(
        variation.modulus_tolerance
    )
    verb = "meet" if job.spec.pass_rate else "would meet"
    return f"With {' and '.join(causes)}, {share} of made parts {verb} the job."


def missed_rate(job: Job, made: AsMade) -> str:
    """The fault of a missed pass rate: the limits that the process holds, and the edges that are needed."""
    asked, requirements = job.spec.pass_rate, {it.name: it for it in job.requirements}
    assert asked is not None
    missed = sorted((it for it in made.figures if it.usage_at_the_rate > 1), key=lambda it: it.pass_rate)
    sentences = [
        f"Pass rate: {percentage(made.pass_rate, asked)} of made parts meet the job, and "
        f"requirements.pass_rate asks for {100 * asked:g}%."
    ]
    if all(math.isfinite(it.usage_at_the_rate) for it in missed):
        limits = " and ".join(_held_limit(requirements[it.name], it) for it in missed)
        sentences.append(f"At that rate, this process holds {limits}.")
    else:
        sentences.append("Too many of them buckle, touch or do not grip for any looser limit to help.")
    if needed := made.wall_tolerance_needed:
        sentences.append(f"The job as it stands needs edges within requirements.wall_tolerance = {needed:g}.")
    else:
        sentences.append("Even exact edges would not hold the job as it stands.")
    return " ".join(sentences)


def _held_limit(requirement: Requirement, figure: MadeFigure) -> str:
    """It is rounded outwards, so that the advised limit is held."""
    rounding = ROUND_FLOOR if requirement.is_minimum else ROUND_CEILING
    value = float(Context(3, rounding).create_decimal(f"{figure.value_at_the_rate:.9g}"))
    if requirement.is_implied:
        return f"only {value:g} {requirement.unit}".rstrip() + f" in {requirement.label.lower()}"
    return f"{requirement.key} = {value:g}"
