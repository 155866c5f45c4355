"""The verdict in plain words: does it follow the path, how closely, how stiff, how stressed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from cmopt.evaluation import advice
from cmopt.evaluation.records import BUCKLING, DESIRED_PATH, NATURAL_PATH, SNAP_THROUGH, Evaluation
from cmopt.problem.motion import Pose
from cmopt.report.subject import Subject, figure, listed, percent, place, pose_words

if TYPE_CHECKING:
    from cmopt.outline.records import Part

CLOSE, FAIR = 0.02, 0.05
"""Path errors up to which a path is followed closely, and followed; beyond, only roughly."""


@dataclass(frozen=True)
class Finding:
    """One figure in large type, and what it means."""

    topic: str
    value: str
    unit: str
    words: str


@dataclass(frozen=True)
class Verdict:
    tone: str
    """One of good, caution and bad."""
    headline: str
    findings: tuple[Finding, ...]
    faults: tuple[str, ...] = ()


def verdict_on(subject: Subject, part: Part | None) -> Verdict:
    """The verdict on a density field, or on `part` if that is the subject."""
    evaluation = subject.evaluation
    findings = [*_findings(subject, evaluation, part)] if evaluation else []
    if part:
        findings += _part_findings(subject, part)
        if part.faults or evaluation is None:
            return Verdict("bad", "The part does not work.", tuple(findings), part.faults)
    assert evaluation is not None
    return Verdict(*_headline(subject, evaluation, part), tuple(findings))


def _headline(subject: Subject, evaluation: Evaluation, part: Part | None) -> tuple[str, str]:
    noun, error = "The part" if part else "The design", evaluation.path_error
    if evaluation.kinematics and error is None:
        return "bad", f"{noun} could not be followed across its range."
    if (error or 0) > advice.MOST_PATH_ERROR or evaluation.cosine_similarity < advice.LEAST_COSINE:
        return "bad", f"{noun} does not follow the desired path."
    if error is None:
        tone, does = "good", "moves in the desired direction at its stationary points"
    elif error <= FAIR:
        tone, does = "good", "follows the desired path" + " closely" * (error <= CLOSE)
    else:
        tone, does = "caution", "follows the desired path roughly"
    if flaws := list(_flaws(subject, evaluation, part)):
        return "caution", f"{noun} {does}, but {listed(flaws)}."
    return tone, f"{noun} {does}."


def _flaws(subject: Subject, evaluation: Evaluation, part: Part | None) -> Iterator[str]:
    points, kinematics = evaluation.stationary_points, evaluation.kinematics
    found = kinematics.instabilities if kinematics else ()
    kinds = {onset.kind for onset in found if onset.path in (NATURAL_PATH, DESIRED_PATH)}
    if SNAP_THROUGH in kinds or any(point.lowest_stiffness <= 0 for point in points):
        yield "snaps through"
    if BUCKLING in kinds or any(point.buckled_modes for point in points):
        yield "buckles"
    if any(point.stable and point.selectivity < advice.LEAST_SELECTIVITY for point in points):
        yield "gives way to loads"
    strength, peak = subject.setup.problem.material.yield_strength, _peak(subject, part)
    if strength and peak and peak[0] > strength:
        yield "is stressed past its yield strength"
    elif peak and advice.thin_margin(subject.setup, peak[0]):
        yield "has little margin against yield" if strength else "is strained more than most materials bear"
    if part and part.contacts:
        yield "touches itself"
    if not part and evaluation.limit_share > advice.MOST_LIMIT_SHARE:
        yield "is stiffer than the limit"
    if not part and 0 <= evaluation.limit_share < advice.LEAST_LIMIT_SHARE:
        yield "is far softer than the limit"


def _peak(subject: Subject, part: Part | None) -> tuple[float, tuple[float, float], Pose] | None:
    if part and part.strength:
        return part.strength.max_von_mises, part.strength.at, part.strength.pose
    stress = subject.kinematics.stress if subject.kinematics else None
    return (stress.peak, stress.location, stress.pose) if stress else None


def _findings(subject: Subject, evaluation: Evaluation, part: Part | None) -> Iterator[Finding]:
    units, kinematics, problem = subject.units, evaluation.kinematics, subject.setup.problem
    if kinematics:
        miss = figure(max(kinematics.point_errors.values()), 2)
        how = (
            "stroke, driven in the desired plane"
            if kinematics.range_b
            else "path’s length, along the softest mode"
        )
        words = (
            f"Of the {how}: no point is more than {miss}\u00a0{units.length} "
            "off. Pushed at one point it goes elsewhere; add a [drive] to design for that."
        )
        if kinematics.range_assumed:
            words += (
                f" The problem has no range, so a stroke to a = {figure(kinematics.range[1])} is assumed."
            )
        yield Finding("Path error", percent(evaluation.path_error), "", kinematics.natural.failure or words)
    if kinematics and kinematics.cross_coupling:
        words = "The most that one motion disturbs what the other moves, over its own travel."
        yield Finding("Cross-coupling", percent(max(kinematics.cross_coupling)), "", words)

    if all(point.stable for point in evaluation.stationary_points):
        value, words = (
            figure(evaluation.selectivity),
            "Other modes are at least this many times stiffer than the "
            + ("softest." if subject.setup.motions == 1 else "two softest."),
        )
    else:
        value, words = "unstable", "It is unstable at a stationary point."
    if kinematics:
        words += (
            f" The load cases move it off its path by up to {percent(kinematics.load_spread)} of the length."
        )
    yield Finding("Selectivity", value, "", words)

    limit = problem.optimization.stiffness_limit
    which = "mean" if problem.optimization.limit_applies == "mean" else "highest"
    words = f"The {which} along the desired motion: {percent(evaluation.limit_share)} of the limit."
    cases = [case.path for case in kinematics.load_cases if case.drive is not None] if kinematics else []
    if driven := next((path for path in cases if not path.failure), None):
        words += (
            f" Driven by “{driven.name}”, the stroke takes {figure(driven.max_force)}\u00a0{units.force}."
        )
    yield Finding("Stiffness", figure(evaluation.limit_share * limit), units.stiffness, words)

    if peak := _peak(subject, part):
        words = f"Von Mises, near {place(peak[1])} at {pose_words(peak[2])}."
        if strength := problem.material.yield_strength:
            words += f" That is {percent(peak[0] / strength)} of the yield strength."
        else:
            words += " No yield strength is given."
        if not part:
            words += " The part’s stress will be higher, often two to six times: export it to check."
        yield Finding("Peak stress", figure(peak[0]), units.stress, words)


def _part_findings(subject: Subject, part: Part) -> Iterator[Finding]:
    if part.strength and part.strength.safety_factor is not None:
        words = f"Against yield. {percent(part.strength.safe_stroke_share)} of the stroke is safe."
        yield Finding("Safety factor", figure(part.strength.safety_factor), "", words)
    words = f"Measured on the outline, near {place(part.neck.at)}."
    yield Finding("Thinnest member", figure(part.neck.thickness), subject.units.length, words)
