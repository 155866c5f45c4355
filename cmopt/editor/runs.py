"""The runs in the working folder: finding, starting and stopping them, one at a time."""

import contextlib
import os
import re
import subprocess
import threading
import time
from pathlib import Path

import psutil

from cmopt.editor.process import LOG, RECORD, Record, is_held, launch, process_of, read_record
from cmopt.editor.workspace import Outside, Workspace
from cmopt.errors import InputError
from cmopt.problem.save import PROBLEM_FILE
from cmopt.results.folder import HISTORY, PART_DRAWING, holds_run
from cmopt.results.part_of_run import origin_of_part
from cmopt.wording import shown

_RUNS = "runs"
_VERIFIED_ENDING = re.compile(r"-verified(-\d+)?$")
_READING_SECONDS = 20
"""The longest that an edit waits for a new run to read the file."""


class Busy(InputError):
    """Another run is under way."""


class Runs:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._starting = workspace, threading.Lock()
        self._last: tuple[Path, subprocess.Popen[bytes]] | None = None

    def folder(self, name: str) -> Path:
        """Raises `Outside` if any of its files is a link that leads out of the working folder."""
        folder = self._workspace.path(Path(_RUNS, name))
        if folder.name != name or name == ".." or not (holds_run(folder) or (folder / RECORD).exists()):
            raise InputError(f"There is no run {shown(name)} in the folder {_RUNS}.")
        for place, _, names in folder.walk():
            for link in filter(Path.is_symlink, (place / name for name in names)):
                self._workspace.path(link)
        return folder

    def folders(self) -> list[Path]:
        """The newest first."""
        found = {}
        with contextlib.suppress(OSError, Outside):
            for name in os.listdir(self._workspace.path(_RUNS)):
                with contextlib.suppress(OSError, InputError):
                    folder = self.folder(name)
                    found[folder] = folder.stat().st_mtime
        return sorted(found, key=found.__getitem__, reverse=True)

    def of_file(self, file: Path) -> list[Path]:
        """Those that the editor started from it, and those that a command in a terminal named after it."""
        named = re.compile(rf"{re.escape(file.stem)}(-\d+)?(-runner-up-\d+|-verified)*")

        def belongs(folder: Path) -> bool:
            record = read_record(folder)
            return (
                record.file == self._workspace.name_of(file) if record else bool(named.fullmatch(folder.name))
            )

        return list(filter(belongs, self.folders()))

    def is_running(self, folder: Path) -> bool:
        if self._last and self._last[0] == folder and self._last[1].returncode is None:
            return True
        record = read_record(folder)
        return bool(record and process_of(record, self._workspace.root)) or is_held(folder)

    def running(self) -> Path | None:
        return next(filter(self.is_running, self.folders()), None)

    def start(self, file: Path, effort: float | None) -> Path:
        """In a new folder, so that earlier runs can be compared with it."""
        argument = self._workspace.argument
        with self._starting:
            folder = self._new_folder(file.stem.strip(".") or "run")
            options = [] if effort in (None, 1) else ["--effort", f"{effort:g}"]
            self._launch(folder, file, ["run", argument(file), "--out", argument(folder), *options])
        return folder

    def verify(self, file: Path, drawing: Path, source_run: Path | None) -> Path:
        """Verify a drawing in a new folder: against the job's file, or else against a run and its bolts."""
        stem = source_run.name if source_run else file.stem.strip(".") or "drawing"
        given = source_run or file, drawing
        return self._verify(
            stem, file, given, drawing=drawing.name, source_run=source_run.name if source_run else None
        )

    def verify_part(self, file: Path, run: Path) -> Path:
        """Verify a run's part in a new folder, on its own bolts and against the job's file."""
        return self._verify(run.name, file, (file, run), drawing=PART_DRAWING, origin=origin_of_part(run))

    def _verify(self, stem: str, file: Path, given: tuple[Path, Path], **subject: str | None) -> Path:
        """`given` are the job and the drawing, and `subject` the fields of `Record` that describe those."""
        argument = self._workspace.argument
        with self._starting:
            folder = self._new_folder(f"{_VERIFIED_ENDING.sub('', stem)}-verified")
            self._launch(
                folder, file, ["verify", *map(argument, given), "--out", argument(folder)], **subject
            )
        return folder

    def resuming(self, folder: Path) -> list[str]:
        """The arguments that go on from the run's own copy of the problem. The file may have changed."""
        argument = self._workspace.argument
        return ["run", argument(folder / PROBLEM_FILE), "--out", argument(folder), "--resume"]

    def resume(self, folder: Path, file: Path) -> None:
        with self._starting:
            self._launch(folder, file, self.resuming(folder))

    def export(self, folder: Path, file: Path, runner_up: int | None, mirror: bool) -> Path:
        argument = self._workspace.argument
        with self._starting:
            out, options = folder, ["--mirror"] * mirror
            if runner_up:
                out = self._workspace.unused(folder.with_name(f"{folder.name}-runner-up-{runner_up}"))
                options = ["--runner-up", str(runner_up), "--out", argument(out)]
            self._launch(out, file, ["export", argument(folder), *options])
        return out

    def stop(self, folder: Path) -> None:
        """As Ctrl-C does: the first keeps the best so far, and a second stops at once."""
        record = read_record(folder)
        if record and (process := process_of(record, self._workspace.root)):
            record.model_copy(update={"stop_asked": True}).write(folder)
            with contextlib.suppress(psutil.NoSuchProcess):
                process.terminate()
        elif is_held(folder):
            raise InputError("This run was started in a terminal. Press Ctrl-C there.")

    def wait_until_read(self) -> None:
        """Each rank of a new run reads the file for itself, and must find it as it was at the start."""
        deadline = time.monotonic() + _READING_SECONDS
        while self._last and self._last[1].returncode is None and time.monotonic() < deadline:
            if _has_read_its_problem(self._last[0]):
                return
            time.sleep(0.05)

    def _new_folder(self, name: str) -> Path:
        return self._workspace.unused(self._workspace.path(_RUNS) / name)

    def _launch(
        self,
        folder: Path,
        file: Path,
        arguments: list[str],
        drawing: str | None = None,
        source_run: str | None = None,
        origin: str | None = None,
    ) -> None:
        workspace = self._workspace
        if going := self.running():
            raise Busy(f"The run in {workspace.name_of(going)} is under way. Wait for it, or stop it.")
        record = Record(
            file=workspace.name_of(file),
            arguments=arguments,
            drawing=drawing,
            source_run=source_run,
            origin=origin,
        )
        self._last = folder, launch(workspace.root, folder, record)


def _has_read_its_problem(folder: Path) -> bool:
    """A run then begins its history. A verification has none, and prints its first line instead."""
    record = read_record(folder)
    if record and record.drawing:
        return (folder / LOG).stat().st_size > 0
    return (folder / HISTORY).exists()
