"""`cmopt run`."""

from pathlib import Path
from typing import Annotated

import typer

from cmopt.cli.launch import prepare, problem_setup, starting_up
from cmopt.cli.options import Overrides, Overwrite, ProblemFile, Quick, Ranks


def run(
    problem: ProblemFile,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The run folder. By default runs/NAME, for the problem NAME.toml."),
    ] = None,
    overrides: Overrides = None,
    quick: Quick = False,
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the folder's checkpoint.")] = False,
    overwrite: Overwrite = False,
    ranks: Ranks = None,
    effort: Annotated[
        float | None,
        typer.Option(
            metavar="E",
            help="How widely a job is searched: 0.2 is a first look, and 4 is thorough. By default 1.",
        ),
    ] = None,
) -> None:
    """Design the mechanism, check it and write the report. A job goes all the way to its CAD files."""
    folder = out or Path("runs", problem.stem)
    with starting_up():
        setup = prepare(lambda: problem_setup(problem, overrides, resumed=folder if resume else None), ranks)
        from cmopt.api.run import run_setup

    run_setup(setup, folder, quick, resume, overwrite, effort)
