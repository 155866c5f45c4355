"""`cmopt verify`."""

from pathlib import Path
from typing import Annotated

import typer

from cmopt.cli.launch import prepare, starting_up
from cmopt.cli.options import Overrides, Overwrite, Ranks


def verify(
    job: Annotated[
        Path,
        typer.Argument(
            metavar="JOB",
            help="The job's file (TOML), or a run folder, whose bolts then hold the drawing too.",
        ),
    ],
    drawing: Annotated[
        Path,
        typer.Argument(
            metavar="DRAWING",
            help=(
                "The part as a DXF or SVG file, in the job's coordinates. Or a run folder, whose part is "
                "then checked on its own bolts."
            ),
        ),
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="The folder to write. By default runs/NAME-verified for NAME.toml, or FOLDER-verified.",
        ),
    ] = None,
    overrides: Overrides = None,
    quick: Annotated[bool, typer.Option("--quick", help="Leave out the check in three dimensions.")] = False,
    overwrite: Overwrite = False,
    ranks: Ranks = None,
) -> None:
    """Check a drawn part against a job, and write the verdict and the report."""
    with starting_up():
        from cmopt.results.part_of_run import job_and_part

        drawn = prepare(lambda: job_and_part(job, drawing, overrides or ()), ranks, lambda it: it.setup)
        from cmopt.api.verify import verify_drawn

    named_after = job.resolve() if job.is_dir() and job.name in ("", "..") else job
    default = Path(f"{named_after}-verified") if job.is_dir() else Path("runs", f"{job.stem}-verified")
    verify_drawn(drawn, out or default, quick, overwrite)
