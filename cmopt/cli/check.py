"""`cmopt check`: what a problem means, what it will cost, and a picture of it. Needs no solver."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cmopt import host
from cmopt.cli.launch import problem_setup
from cmopt.cli.options import Overrides, ProblemFile
from cmopt.errors import InputError
from cmopt.wording import counted

if TYPE_CHECKING:
    from cmopt.problem.setup import Setup


def check(
    problem: ProblemFile,
    overrides: Overrides = None,
    out: Annotated[
        Path | None,
        typer.Option(
            "--out",
            metavar="PATH",
            help="A PNG file or a folder for the picture. By default NAME.setup.png in the current folder.",
        ),
    ] = None,
) -> None:
    """Check a problem, say what was understood and what it will cost, and draw the set-up."""
    from cmopt.problem.cost import case_count, estimate, estimate_job, require_memory, useful_ranks
    from cmopt.problem.description import describe

    setup = problem_setup(problem, overrides)
    print(describe(setup))
    ranks = useful_ranks(setup, host.usable_cores())
    cost = (estimate_job if setup.job else estimate)(setup, ranks)
    work = f"run of {counted(case_count(setup), 'case')}" if setup.job else "synthesis"
    print(
        f"\nRough estimate for the {work} on {counted(ranks, 'rank')}: "
        f"time {_duration(cost.seconds)}, memory {cost.bytes_per_rank / 2**30:.1f} GiB a rank."
    )
    warnings = list(setup.warnings)
    try:
        if not setup.job:
            require_memory(setup, ranks, ranks)
    except InputError as error:
        warnings.append(f"This computer cannot run it. {error}")
    for warning in warnings:
        print(f"Warning: {warning}")
    if host.launched_rank() == 0:
        _draw(setup, f"{problem.stem}.setup.png", out)
    print("The problem is valid" + (", but see the warnings." if warnings else "."))


def _draw(setup: Setup, name: str, out: Path | None) -> None:
    from cmopt.report.picture import setup_png
    from cmopt.results.atomic import write_atomic

    path = out if out and out.suffix.lower() == ".png" else (out or Path()) / name
    if out and out.suffix.lower() in (".pdf", ".svg", ".jpg", ".jpeg"):
        raise InputError(f"--out {out}: the picture is a PNG file. Use {out.with_suffix('.png')}.")
    try:
        write_atomic(path, setup_png(setup))
    except OSError as error:
        message = f"{path}: the picture cannot be written ({error.strerror}). Name another place with --out."
        if out:
            raise InputError(message) from None
        print(message)  # a read-only folder says nothing about the problem
    else:
        print(f"Picture: {path}")


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(5, 5 * round(seconds / 5))} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"
