"""The greatest risks in using a job's part, ranked by the rule that docs/reference/report.md states."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass

from cmopt.job.requirements.pass_rate import PassRate
from cmopt.problem.advice import ASSUMED_STRAIN
from cmopt.problem.job_reading import PASS_RATE
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.presets import PRESETS, Family
from cmopt.report.job.action import snap_through_travels
from cmopt.report.job.standing import standing_of
from cmopt.report.job.wording import fault_sentences, peak_stress, stress_words, whole_part_row
from cmopt.report.sheet.facts import Standing
from cmopt.report.subject import listed
from cmopt.results.job_part import JobPart
from cmopt.verification.checks import Check, Status
from cmopt.verification.made.wording import percentage

_MOST, _FEWEST = 3, 2
_NEARLY_USED = 0.9
"""Of a limit. The rest is less than the usual uncertainty of a material's modulus and strength."""
_FATIGUE_MATTERS = 1 / 3
"""Of the yield strength: about the lowest fatigue strengths among the presets. A part that is stressed more
may break in fatigue, which then outranks the verifier's warnings."""
_STIFFEST_PLASTIC = 30_000.0
"""In MPa. Plastics filled with short fibres reach about 20 GPa, and magnesium, the least stiff of the
structural metals, has 45."""
_RISKS_OF_THEIR_OWN = ("The part is checked in its plane only.", "No yield strength is given")
"""The beginnings of the warnings that are ranked higher, in other words."""


@dataclass(frozen=True)
class Risk:
    title: str
    words: str


def greatest_risks(part: JobPart) -> list[Risk]:
    """The first three in the order below. Creep takes the last place if it would otherwise be left out.

    If there are fewer than two, the limits with the least margin follow.
    """
    creep, fatigue, stress = list(_creep(part)), list(_fatigue(part)), peak_stress(part) or 0.0
    is_fatigue_near = stress > _FATIGUE_MATTERS * part.job.spec.strength
    mount_warnings = part.provenance.mount.warnings
    warnings = [it for it in part.warnings if not it.startswith((*_RISKS_OF_THEIR_OWN, *mount_warnings))]
    ranked = [
        *_faults(part),
        *_missed(part),
        *_not_checked(part),
        *_low_pass_rate(part),
        *(Risk("Mounting", words) for words in mount_warnings),
        *creep,
        *_unknown_strength(part),
        *_little_margin(part),
        *fatigue * is_fatigue_near,
        *(Risk("Warning", _first_sentence(it)) for it in warnings),
        *fatigue * (not is_fatigue_near),
    ][:_MOST]
    if creep and creep[0] not in ranked:
        ranked[-1] = creep[0]
    tight = [it for usage, it in _met_limits(part) if usage < _NEARLY_USED]
    if fillers := tight[: max(0, _FEWEST - len(ranked))]:
        titles = ("Tightest limit", "Next tightest limit")[any(_little_margin(part)) :]
        ranked += [Risk(title, f"{_against(part, it)}.") for title, it in zip(titles, fillers, strict=False)]
    return ranked


def _faults(part: JobPart) -> Iterator[Risk]:
    """Those that concern no single requirement, such as an analysis that failed or a run that was stopped."""
    labels = (*(f"{check.label}: " for check in part.requirements), "Pass rate: ")
    faults = [it for it in fault_sentences(part) if not it.startswith(labels)]
    if faults:
        yield Risk(
            "Fault" if standing_of(part) is Standing.FAILS else "Not verified", _first_sentence(faults[0])
        )


def _missed(part: JobPart) -> Iterator[Risk]:
    requirements = {it.name: it for it in part.job.requirements}
    missed = [it for it in part.requirements if it.status is Status.MISSED and it.name != PassRate.name]
    for check in sorted(missed, key=lambda it: -(it.usage or 0.0)):
        is_within = check.found is not None and requirements[check.name].usage(check.found) <= 1
        doubt = ", which is too near to be sure of on this mesh" * is_within
        yield Risk("Missed", f"{_against(part, check)}{doubt}.")


def _not_checked(part: JobPart) -> Iterator[Risk]:
    verdict = part.verdict
    if verdict.is_final and not verdict.failure and not verdict.modes:
        yield Risk(
            "Plane stress only",
            "The thickness can add a tenth to the stress, and a thin sheet can buckle out of its plane.",
        )


def _low_pass_rate(part: JobPart) -> Iterator[Risk]:
    made, asked = part.verdict.as_made, part.job.spec.pass_rate
    # If the drawn part misses a limit, it is no news that made parts do.
    is_drawn_well = all(
        it.status is not Status.MISSED or it.name == PassRate.name for it in part.requirements
    )
    if made and is_drawn_well and made.pass_rate < (asked or PASS_RATE):
        label = next(it.label for it in part.job.requirements if it.name == made.most_missed.name)
        share = percentage(made.pass_rate, asked)
        yield Risk("Low pass rate", f"Of made parts, {share} meet the job. “{label}” is missed most often.")


def _creep(part: JobPart) -> Iterator[Risk]:
    """For a plastic or a rubber. A material that is no preset counts as one if it is as soft as one."""
    problem, spec = part.job.setup.problem, part.job.spec
    preset, modulus = problem.material.preset, problem.material.youngs_modulus
    if preset and PRESETS[preset].family not in (Family.PLASTIC, Family.RUBBER):
        return
    if not preset and modulus > _STIFFEST_PLASTIC * UNIT_SETS[problem.units].per_megapascal:
        return
    effects = ["the grip fades"] * bool(spec.workpieces) + ["the force fades"] * bool(spec.force)
    effects += ["loaded points drift"] * bool(problem.load_cases or (spec.masses and spec.gravity))
    is_bistable = len(snap_through_travels(part)) == 2
    effects += [
        "the second rest position may be lost" if is_bistable else "the part may not spring back fully"
    ]
    held = f"Held at its peak stress of {stress}" if (stress := _stress_and_share(part)) else "Held deflected"
    doubt = "" if preset else "Its modulus suggests one. "
    yield Risk(
        "Creep" if preset else "Creep, if a plastic",
        f"{doubt}{held}, {preset or 'it'} creeps: {listed(effects)}. Creep is not modelled.",
    )


def _unknown_strength(part: JobPart) -> Iterator[Risk]:
    if part.job.setup.problem.material.yield_strength is None:
        yield Risk(
            "Strength not stated",
            f"The safety factor is against {stress_words(part, part.job.spec.strength)}, the stress at "
            f"{100 * ASSUMED_STRAIN:g}% strain. Few plastics and no metals spring back from more.",
        )


def _little_margin(part: JobPart) -> Iterator[Risk]:
    if near := [it for usage, it in _met_limits(part) if usage >= _NEARLY_USED]:
        yield Risk("Little margin", " ".join(f"{_against(part, it)}." for it in near[:2]))


def _fatigue(part: JobPart) -> Iterator[Risk]:
    if part.job.spec.fatigue is None and (stress := _stress_and_share(part)):
        yield Risk(
            "Fatigue not checked", f"The job states no number of cycles, and the stress reaches {stress}."
        )


def _met_limits(part: JobPart) -> list[tuple[float, Check]]:
    """Each with the share of it that the table's figure uses, the most used first.

    Widths and gaps are left out, since a design is drawn up to their limits.
    """
    ranked = {it.name: it for it in part.job.requirements if not it.is_geometric and it.name != PassRate.name}
    met = [
        (ranked[it.name].usage(it.found), it)
        for it in part.requirements
        if it.name in ranked and it.met and it.asked and it.found and not it.is_bound
    ]
    return sorted(met, key=lambda pair: -pair[0])


def _against(part: JobPart, check: Check) -> str:
    label, asked, found, _ = whole_part_row(part.job, check)
    limit = asked.replace("≤\u00a0", "at most ").replace("≥\u00a0", "at least ")
    return f"{label} is {found}, and must be {limit}"


def _stress_and_share(part: JobPart) -> str | None:
    """Such as "25.6 MPa (57% of yield)". None if no state was solved."""
    if (stress := peak_stress(part)) is None:
        return None
    strength = part.job.setup.problem.material.yield_strength
    return stress_words(part, stress) + (f" ({stress / strength:.0%} of yield)" if strength else "")


def _first_sentence(words: str) -> str:
    return re.split(r"(?<=\.) (?=[A-Z])", words, maxsplit=1)[0]
