"""`cmopt export`."""

from pathlib import Path
from typing import Annotated

import typer

from cmopt.cli.launch import prepare
from cmopt.cli.options import Ranks
from cmopt.errors import InputError, SolverError


def export(
    folder: Annotated[
        Path, typer.Argument(metavar="DIR", help="A folder that `cmopt run` or `cmopt evaluate` wrote.")
    ],
    mirror: Annotated[
        bool, typer.Option("--mirror", help="Join a half model to its mirror image in the CAD files.")
    ] = False,
    runner_up: Annotated[
        int | None,
        typer.Option(
            metavar="N", min=1, help="For a job: finish its Nth runner-up as the part, in a new run folder."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="That new folder. By default DIR-runner-up-N."),
    ] = None,
    ranks: Ranks = None,
) -> None:
    """Turn a design into a sharp part, check that it still works, and write DXF, SVG, STL, 3MF and STEP."""
    from cmopt.results.saved_run import stored_setup

    if out and not runner_up:
        raise InputError("--out goes with --runner-up. Any other part is written into its own run folder.")
    prepare(lambda: stored_setup(folder), ranks)
    if runner_up:
        from cmopt.api.runner_up import finish_runner_up

        finish_runner_up(folder, runner_up, out or Path(f"{folder.resolve()}-runner-up-{runner_up}"))
        return
    from cmopt.api.export import export as export_folder

    part = export_folder(folder, mirror=mirror)
    if part.evaluation is None:
        raise SolverError(f"The part in {folder} is written, but it could not be checked.")
