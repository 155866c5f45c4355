"""Checks that all hosts of a run see the same run folder, as any rank may write a file into it."""

import os
import socket
import sys
from pathlib import Path

from cmopt.parallel import on_root
from cmopt.results.atomic import partial_path
from cmopt.stack import MPI


def warn_unless_shared(comm: MPI.Comm, folder: Path) -> None:
    """Name the hosts that cannot see a file that rank 0 puts into the folder. All ranks must call this.

    It is no error, because a network file system may show a new folder to other hosts only after a while.
    """

    def make_marker() -> Path:
        path = partial_path(folder / "shared")
        path.touch()
        return path

    marker = on_root(comm, make_marker)
    answers = comm.allgather((socket.gethostname(), os.path.exists(marker)))
    if comm.rank != 0:
        return
    marker.unlink()
    if apart := sorted({host for host, sees_marker in answers if not sees_marker}):
        print(
            f"Warning: {folder} does not seem to be shared with {', '.join(apart)}, so some results may be "
            "written to another disk. Choose an --out on a file system that all hosts share.",
            file=sys.stderr,
        )
