"""A job's figures in words. The report, the shop drawing, the editor and the terminal all take them here."""

from collections.abc import Iterator, Mapping

import numpy as np

from cmopt.job.job import Job
from cmopt.job.requirements.pass_rate import PassRate
from cmopt.job.requirements.strength import SafetyFactor
from cmopt.problem.point import ANGLE, X, Y, Z
from cmopt.problem.whole_part import whole_part_note
from cmopt.report.subject import Units, figure, with_unit
from cmopt.results.job_part import JobPart
from cmopt.results.whole_part import for_the_whole_part
from cmopt.verification.checks import Check, Status
from cmopt.verification.faults import miss_sentence
from cmopt.verification.made.wording import percentage
from cmopt.verification.unasked import Unasked

_ROUND_OFF = 1e-9
"""In radians, or as a share of the design space's longer side: a motion below this is the solver's noise."""


def check_row(check: Check) -> tuple[str, str, str, str]:
    """The label, what was asked, what was found, and the status. A figure without a limit has no status."""
    if check.name == PassRate.name and check.asked:
        found = "–" if check.found is None else percentage(check.found, check.asked)
        return check.label, f"≥\u00a0{100 * check.asked:g}%", found, str(check.status)
    is_narrow_miss = check.status is Status.MISSED and figure(check.found) == figure(check.asked)
    number = figure(check.found, 5 if is_narrow_miss else 3, padded=not check.is_bound)
    found = "–" if check.found is None else "over " * check.is_bound + with_unit(number, check.unit)
    if check.asked is None:
        return check.label, "no limit", found, ""
    asked = with_unit(figure(check.asked, padded=False), check.unit)
    return check.label, f"{'≥' if check.is_minimum else '≤'}\u00a0{asked}", found, str(check.status)


def whole_part_row(job: Job, check: Check) -> tuple[str, str, str, str]:
    """The same, with a half model's forces as the whole part feels them."""
    return check_row(for_the_whole_part(job, check))


def check_named(part: JobPart, name: str) -> Check | None:
    return next((check for check in part.requirements if check.name == name), None)


def found_words(part: JobPart, name: str) -> str:
    """The figure that the table of requirements gives for the one of this name, with its unit."""
    check = check_named(part, name)
    return whole_part_row(part.job, check)[2] if check else "–"


def peak_stress(part: JobPart) -> float | None:
    """The von Mises stress that gives the verdict's safety factor. None if no state was solved."""
    check = check_named(part, SafetyFactor.name)
    return part.job.spec.strength / check.found if check and check.found else None


def stress_words(part: JobPart, stress: float) -> str:
    return with_unit(figure(stress, padded=False), Units.of(part.setup).stress)


def fault_sentences(part: JobPart) -> list[str]:
    """The part's faults with the figures of the table of requirements, whose forces are the whole part's."""
    faults, requirements = list(part.faults), {it.name: it for it in part.job.requirements}
    for check in part.requirements:
        if check.status is Status.MISSED and check.found is not None and check.name != PassRate.name:
            whole = for_the_whole_part(part.job, check)
            _, asked, found, _ = check_row(whole)
            shown = found, asked.lstrip("≤≥\u00a0"), figure(abs(whole.mesh_change or 0), 2)
            own, ours = (
                miss_sentence(part.verdict, requirements[check.name], check, it) for it in (None, shown)
            )
            ours = ours.replace("\u00a0", " ")
            if whole != check:
                ours += (
                    " These are the whole part’s figures, while the key is for the side that the job states."
                )
            faults = [fault.replace(own, ours) for fault in faults]
    return faults


def half_model_note(part: JobPart) -> str | None:
    """How the forces that are shown relate to the job's keys. None unless the job states half of a part."""
    note = whole_part_note(part.job.setup, part.job.space)
    if note and part.faults and any(for_the_whole_part(part.job, it) != it for it in part.requirements):
        return f"{note} A value that is advised for a key is the job’s, and not the whole part’s."
    return note


def unasked_rows(job: Job, unasked: Unasked) -> Iterator[tuple[str, str]]:
    """A title and a value for each figure that every verdict gives, whether or not its job asks for it.

    A drift or a tilt that has a tolerance of its own is left out, since the requirements give it.
    """
    length = Units.of(job.setup).length

    def size(value: float, unit: str) -> str:
        is_zero = value < _ROUND_OFF * (np.degrees(1) if unit == "°" else job.extent)
        return with_unit(figure(0.0 if is_zero else value, 2), unit)

    def by_point(values: Mapping[str, float], unit: str) -> str:
        return ", ".join(f"{point} {size(value, unit)}" for point, value in values.items())

    driven = {job.setup.dofs[number].point: job.setup.dofs[number].axis for number in job.spec.driven}
    limited = {
        (job.spec.carrier_of(name) if axis == ANGLE else name, axis) for name, axis in job.spec.tolerances
    }
    drifts = {name: it for name, it in unasked.drift.items() if (name, 1 - driven[name]) not in limited}
    tilts = {name: it for name, it in unasked.tilt.items() if (name, ANGLE) not in limited}
    for title, values, unit in (
        ("Drift of the drive across its axis", drifts, length),
        ("Turn of the driven point", {name: it for name, it in tilts.items() if name in driven}, "°"),
        ("Tilt of the other pads", {name: it for name, it in tilts.items() if name not in driven}, "°"),
    ):
        if values:
            yield title, by_point(values, unit)
    for axis in "xyz":
        title, sag = f"Sag with gravity along {axis}", unasked.sag.get(axis)
        if sag is None:
            yield title, "not run"
            continue
        distances = np.linalg.norm(sag[:, [X, Y, Z]], axis=1)
        worst, names = int(distances.argmax()), list(job.spec.all_places)
        words = by_point({names[worst]: float(distances[worst])}, length)
        yield title, words + f", turning {size(sag[worst, ANGLE], '°')}" * (axis != "z")
    left, bottom, right, top = unasked.swept_bounds
    yield "Swept size", with_unit(f"{figure(right - left)} × {figure(top - bottom)}", length)
    times = unasked.yield_stroke
    yield (
        "Yields at",
        "–" if times is None else "about " * (times > 1) + f"{figure(times, 2)} times its stroke",
    )
