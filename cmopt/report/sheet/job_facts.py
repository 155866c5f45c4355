"""What the shop drawing says of a job's part: its verdict, its edge tolerance and how it is held."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from cmopt.job.variation import Variation
from cmopt.report.job.standing import IN_PLANE_ONLY, headline, standing_of
from cmopt.report.job.wording import fault_sentences
from cmopt.report.sheet.drive import coupling_words, drive_arrows, drive_words
from cmopt.report.sheet.facts import NOT_FULLY_CHECKED, NOT_STATED, Facts, Hole, Standing, Topic, Verdict
from cmopt.report.sheet.features import features_of
from cmopt.report.sheet.holes import FIXING, holding_holes, holes_of
from cmopt.report.sheet.part_facts import AT_THE_SUPPORTS, decimals_for, part_facts, warning_count
from cmopt.report.subject import figure, with_unit
from cmopt.results.drawing import job_drawing
from cmopt.results.job_part import JobPart
from cmopt.verification.edge_errors import minimum_width
from cmopt.wording import counted


def job_facts(part: JobPart) -> Facts:
    job, mount, drawing = part.job, part.provenance.mount, job_drawing(part)
    bolts = [complex(*centre) for centre in mount.bolts.centres]
    decimals = decimals_for(drawing, part.neck.thickness, job.spec.wall_tolerance)
    holes = holes_of(drawing, decimals, bolts, mount.bolt_name)
    features = features_of(drawing, holes, part.neck, part.verdict.piece.gap)
    # The hole table gives the bolts, and a hand tool's supports only say what its motion is measured from.
    supports = [it for it in drawing.supports if complex(*it[0]) not in bolts and not job.space.holds]
    facts = part_facts(
        job.setup, replace(drawing, supports=tuple(supports)), features, decimals, _verdict(part)
    )

    tolerance, edges = _edge_tolerance(part, facts.unit)
    notes = {
        Topic.GEOMETRY: facts.notes[Topic.GEOMETRY]
        + _compensation(job.setup.problem.edge_offset, facts.unit),
        Topic.EDGES: edges,
        Topic.HELD: " ".join([*holding_words(part, facts), *mount.warnings]),
        Topic.DRIVE: " ".join(drive_words(part)),
        Topic.COUPLING: " ".join(coupling_words(job)),
    }
    drives = drive_arrows(job)
    points = tuple(point for point in facts.points if point[0] not in {drive.name for drive in drives})
    return replace(facts, drives=drives, points=points, tolerance=tolerance, notes=facts.notes | notes)


def _verdict(part: JobPart) -> Verdict:
    standing, in_plane = standing_of(part), [] if part.verdict.modes else [IN_PLANE_ONLY]
    status = NOT_FULLY_CHECKED if standing is Standing.UNCHECKED else part.standing
    if part.works:
        details = (*filter(None, [part.made_sentence]), *warning_count(part))
    elif standing is Standing.UNCHECKED:
        details = (*in_plane, *fault_sentences(part))
    else:
        details = (*fault_sentences(part), *in_plane)
    return Verdict(standing, status, headline(part), details)


def _edge_tolerance(part: JobPart, unit: str) -> tuple[str, str]:
    """The words for the title block, and those for the note."""
    variation = Variation.of(part.job.spec, minimum_width(part.job, part.verdict.piece))
    if not variation.wall_tolerance:
        return NOT_STATED, "No tolerance is stated. The verdict is for exact edges."
    size = "±" + with_unit(figure(variation.wall_tolerance, padded=False), unit)
    if variation.is_assumed:
        return (
            f"{NOT_STATED} ({size})",
            f"No tolerance is stated. {size} is only a default, given for information: the verdict is for "
            "exact edges.",
        )
    return size, f"Every edge is to lie within {size} of the outline, after allowing for the kerf or flow."


def _compensation(offset: float | None, unit: str) -> str:
    if offset is None:
        return ""
    size = with_unit(figure(abs(offset), padded=False), unit)
    return (
        f" For the machine that leaves every edge {size} {'inside' if offset < 0 else 'outside'} its "
        "drawing, use compensated.* instead. This sheet shows the finished part."
    )


def holding_words(part: JobPart, facts: Facts) -> Iterator[str]:
    """Sentences on the bolts, and on what else holds the part."""
    mount, holes = part.provenance.mount, facts.features.holes
    if part.job.space.holds:
        yield "It is a hand tool, and has no mount."
    if count := len(mount.bolts.centres):
        tags = _tags([hole for hole in holding_holes(holes) if hole.use != FIXING])
        size = f" of size {mount.bolt_name}" if mount.bolt_name else ""
        yield f"By {counted(count, 'bolt')}{size} with washers{tags and ', through ' + tags}."
    if mount.has_frame and not count:
        yield "Bond the whole face of the frame, which is marked “held”."
    elif facts.supports:
        tags = _tags([hole for hole in holes if hole.use == FIXING])
        yield AT_THE_SUPPORTS + (tags and f" They include {tags}.")


def _tags(holes: Sequence[Hole]) -> str:
    """Such as "holes A1 to A4". Empty if there are none."""
    if len(holes) < 2:
        return "".join(f"hole {hole.tag}" for hole in holes)
    return f"holes {holes[0].tag} {'and' if len(holes) == 2 else 'to'} {holes[-1].tag}"
