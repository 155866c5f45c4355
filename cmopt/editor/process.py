"""A command that works on a run folder, in a process that outlives the editor.

All that is known of it lies in that folder, so the next editor takes over where this one was.
"""

import contextlib
import fcntl
import os
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
from pydantic import BaseModel, ValidationError

from cmopt.results.atomic import write_atomic

RECORD, LOG = "editor.json", "editor.log"
_PROGRAM = ["-P", "-m", "cmopt"]


class Record(BaseModel):
    """The last command that the editor started in a folder."""

    file: str
    """The problem file that the run came from."""
    arguments: list[str]
    pid: int = 0
    started: float = 0.0
    """In seconds since the epoch."""
    stop_asked: bool = False
    drawing: str | None = None
    """The name of the drawing's file, if the command verifies one."""
    source_run: str | None = None
    """The name of the run whose job and bolts the drawing is verified with, if there is one."""
    origin: str | None = None
    """If the drawing is a run's own part: its `origin`, as part.json will have it."""

    def write(self, folder: Path) -> None:
        write_atomic(folder / RECORD, self.model_dump_json().encode())


def read_record(folder: Path) -> Record | None:
    try:
        return Record.model_validate_json((folder / RECORD).read_bytes())
    except (OSError, ValidationError):
        return None


def launch(root: Path, folder: Path, record: Record) -> subprocess.Popen[bytes]:
    """Start the record's command, and write the record into the folder with the new process's number."""
    write_atomic(folder / LOG, b"")
    started = time.time()
    with (folder / LOG).open("ab") as log:
        child = subprocess.Popen(
            [sys.executable, *_PROGRAM, *record.arguments],
            cwd=root,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=log,
            start_new_session=True,  # the Ctrl-C that ends the editor is not meant for the run
        )
    threading.Thread(target=child.wait, daemon=True).start()
    record.model_copy(update={"pid": child.pid, "started": started}).write(folder)
    return child


def process_of(record: Record, root: Path) -> psutil.Process | None:
    """None once it has ended. By then its number may be another program's, which must get no signal."""
    with contextlib.suppress(psutil.Error, ValueError, OverflowError):
        process = psutil.Process(record.pid)
        if process.cmdline()[1:] == [*_PROGRAM, *record.arguments] and Path(process.cwd()) == root:
            return process
    return None


def is_held(folder: Path) -> bool:
    """Whether any command is writing the folder, such as one from a terminal."""
    try:
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    except OSError:
        return False
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        return isinstance(error, BlockingIOError)
    finally:
        os.close(descriptor)
    return False
