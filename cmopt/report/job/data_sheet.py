"""The words on the report's first screen. Its sizes, holes and holding are those of the shop drawing."""

from __future__ import annotations

from dataclasses import dataclass

from cmopt.report.job.action import action_sentence
from cmopt.report.job.risks import Risk, greatest_risks
from cmopt.report.job.standing import TONES, Answer, Tone, as_drawn, as_made, headline
from cmopt.report.sheet.drive import coupling_words
from cmopt.report.sheet.facts import NOT_STATED, DriveArrow, Facts, Topic, fixed
from cmopt.report.sheet.holes import holding_holes
from cmopt.report.sheet.job_facts import holding_words
from cmopt.report.sheet.part_facts import material_figures
from cmopt.report.subject import with_unit
from cmopt.results.job_part import JobPart
from cmopt.wording import capitalised

_ATTACHMENTS = {"free": "Free sideways", "contact": "Pushing tip", "pinned": "Pin", "rigid": "Rigid joint"}


@dataclass(frozen=True)
class DataSheet:
    action: str
    headline: str
    tone: Tone
    as_drawn: Answer
    as_made: Answer
    material: str
    size: str
    process: str
    holding: str
    holes: list[tuple[str, str, str, str]]
    """The tag, X, Y and diameter of each hole by which the part is held."""
    actuators: list[tuple[str, str, str, str]]
    """The point, X and Y of each actuator, and how it is attached."""
    risks: list[Risk]
    mounting_notes: list[tuple[str, str]]
    """A title and sentences each, for the section on mounting."""

    @staticmethod
    def of(part: JobPart, facts: Facts) -> DataSheet:
        problem, mount = part.job.setup.problem, part.provenance.mount
        modulus, strength = material_figures(part.job.setup)
        width, height, thickness = facts.overall_sizes
        process = facts.process + f"; edges within {facts.tolerance}" * bool(part.job.spec.wall_tolerance)
        coupling = list(coupling_words(part.job))
        notes = {
            "Held": " ".join([*holding_words(part, facts), *mount.warnings]),
            "Frame": " ".join(it for it in mount.notes if it not in coupling),
            "Coupling": " ".join(coupling),
            "Datum": facts.notes[Topic.DATUM],
        }
        actuators = [(it.name, *_place(facts, it.at), _attachment(part, facts, it)) for it in facts.drives]
        return DataSheet(
            action=action_sentence(part),
            headline=headline(part),
            tone=TONES[facts.verdict.standing],
            as_drawn=as_drawn(part),
            as_made=as_made(part),
            material=f"{capitalised(problem.material.preset or 'not named')}; Young’s modulus {modulus}, "
            f"yield strength {strength or NOT_STATED}",
            size=f"{width} × {with_unit(height, facts.unit)}, {with_unit(thickness, facts.unit)} thick",
            process=capitalised(process),
            holding=" ".join(holding_words(part, facts)),
            holes=[
                (hole.tag, *_place(facts, hole.centre), fixed(hole.diameter, facts.decimals))
                for hole in holding_holes(facts.features.holes)
            ],
            actuators=list(dict.fromkeys(actuators)),
            risks=greatest_risks(part),
            mounting_notes=[note for note in notes.items() if note[1]],
        )


def _place(facts: Facts, at: complex) -> tuple[str, str]:
    """X and Y from the datum."""
    return fixed((at - facts.datum).real, facts.decimals), fixed((at - facts.datum).imag, facts.decimals)


def _attachment(part: JobPart, facts: Facts, drive: DriveArrow) -> str:
    """Such as "Pin in the Ø 2.00 mm hole"."""
    coupling, is_shaft = part.job.spec.coupling.kind, drive.axis is None
    words = "Shaft" if is_shaft else _ATTACHMENTS[coupling]
    for hole in facts.features.holes if is_shaft or coupling == "pinned" else ():
        if abs(hole.centre - drive.at) < hole.diameter / 2:
            return f"{words} in the Ø\u00a0{with_unit(fixed(hole.diameter, facts.decimals), facts.unit)} hole"
    return words
