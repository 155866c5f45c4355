"""What is printed of a job: a line for each round of its search, and the table of asked against found."""

from collections.abc import Iterator
from pathlib import Path

from cmopt.api.progress import duration
from cmopt.problem.strokes import stroke_words
from cmopt.report.files import PAGE
from cmopt.report.job.standing import headline
from cmopt.report.job.wording import fault_sentences, half_model_note, unasked_rows, whole_part_row
from cmopt.results.folder import COMPENSATED_FILES, PICTURE, SHEET
from cmopt.results.job_part import JobPart
from cmopt.results.part_files import PART_FILES
from cmopt.sizing.memory import Memory
from cmopt.wording import counted


def round_line(activity: str, memory: Memory, progress: float, seconds: float) -> str:
    best = (
        f"; the best is estimated at {memory.pool[0].usage:.0%} of its tightest limit" if memory.pool else ""
    )
    return f"{progress:4.0%} {duration(seconds):>6}  {activity}: {memory.sized:,} layouts{best}"


def closing_lines(part: JobPart, folder: Path, done: str, seconds: float) -> Iterator[str]:
    """`done` is what took those seconds, such as "Verified"."""
    job, unasked = part.job, part.verdict.unasked
    yield f"\n{headline(part)} {done} in {duration(seconds)}."
    yield f"{part.made_line}\n" if part.made_line else ""
    rows = [("", "asked", "found", ""), *(whole_part_row(job, check) for check in part.requirements)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for title, *figures, state in rows:
        cells = [title.ljust(widths[0]), *map(str.rjust, figures, widths[1:]), state]
        yield ("  " + "   ".join(cells)).rstrip().replace("\u00a0", " ")
    if unasked:
        yield "\nWhat was not asked:"
        further = dict(unasked_rows(job, unasked))
        for title, value in further.items():
            yield f"  {title.ljust(max(map(len, further)))}   {value}".replace("\u00a0", " ")
    yield f"\nStrokes: {stroke_words(job.setup)}."
    if note := half_model_note(part):
        yield note
    if part.members is not None:
        yield f"It has {counted(part.members, 'member')} in the model. Its layout came from {part.origin}."
    yield from part.provenance.mount.notes
    yield from (f"Fault: {fault}" for fault in fault_sentences(part))
    yield from (f"Warning: {warning}" for warning in part.warnings)
    yield f"Files in {folder}: " + ", ".join(
        name for name in (PAGE, PICTURE, SHEET, *PART_FILES, *COMPENSATED_FILES) if (folder / name).exists()
    )
