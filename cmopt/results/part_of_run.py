"""A run folder's part as the drawing to verify, so that it can be checked against another job."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from shapely import Geometry

from cmopt.errors import InputError
from cmopt.problem.drawn_job import DrawnJob, drawn_job
from cmopt.problem.schema import Problem
from cmopt.results.folder import PART_DRAWING, PART_SUMMARY, SUMMARY
from cmopt.results.summary import is_verification

DRAWN, DESIGNED = "the drawing ", "the design in "
"""How the `origin` of a verified part begins. The name of a drawing's file or of a run folder follows."""


@dataclass(frozen=True, eq=False)
class PartOfRun(DrawnJob):
    """Its `run_folder` holds the part, which stays on its own bolts. The job may be any other."""

    origin: str

    @property
    def is_designed(self) -> bool:
        return self.origin.startswith(DESIGNED)


def job_and_part(
    job: Problem | str | os.PathLike[str],
    part: Geometry | str | os.PathLike[str],
    overrides: Sequence[str] = (),
) -> DrawnJob:
    """As `drawn_job`, but `part` may also be a run folder."""
    if not (isinstance(part, str | os.PathLike) and Path(part).is_dir()):
        return drawn_job(job, part, overrides)
    folder = Path(part)
    origin = origin_of_part(folder)
    drawn = drawn_job(job, folder / PART_DRAWING, overrides)
    return PartOfRun(drawn.setup, drawn.outline, drawn.file, folder, origin)


def origin_of_part(folder: Path) -> str:
    """A part that is verified again and again keeps the name of its first drawing or run."""
    for name in (PART_SUMMARY, PART_DRAWING):
        if not (folder / name).is_file():
            raise InputError(
                f"{folder} holds no {name}, and so no part to verify. Finish the run, or give a DXF or SVG "
                "file."
            )
    if not is_verification(folder / SUMMARY):
        return DESIGNED + folder.resolve().name
    try:
        return str(json.loads((folder / PART_SUMMARY).read_bytes())["origin"])
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        raise InputError(f"{folder / PART_SUMMARY} is damaged. Give the part's DXF file instead.") from error
