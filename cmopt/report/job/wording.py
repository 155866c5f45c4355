"""The rows of a job's tables in words, for the report, the editor and the terminal."""

from collections.abc import Iterator, Mapping

import numpy as np

from cmopt.job.job import Job
from cmopt.job.requirements.pass_rate import PassRate
from cmopt.problem.point import ANGLE, X, Y, Z
from cmopt.report.subject import Units, figure, with_unit
from cmopt.results.whole_part import for_the_whole_part
from cmopt.verification.checks import Check, Status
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


def unasked_rows(job: Job, unasked: Unasked) -> Iterator[tuple[str, str]]:
    """A title and a value for each figure that every verdict gives, whether or not its job asks for it."""
    length = Units.of(job.setup).length

    def size(value: float, unit: str) -> str:
        is_zero = value < _ROUND_OFF * (np.degrees(1) if unit == "°" else job.extent)
        return with_unit(figure(0.0 if is_zero else value, 2), unit)

    def by_point(values: Mapping[str, float], unit: str) -> str:
        return ", ".join(f"{point} {size(value, unit)}" for point, value in values.items())

    driven = {job.setup.dofs[number].point for number in job.spec.driven}
    yield "Drift of the drive across its axis", by_point(unasked.drift, length) or "–"
    turns = {point: angle for point, angle in unasked.tilt.items() if point in driven}
    yield "Turn of the driven point", by_point(turns, "°") or "–"
    if tilts := {point: angle for point, angle in unasked.tilt.items() if point not in driven}:
        yield "Tilt of the other pads", by_point(tilts, "°")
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
