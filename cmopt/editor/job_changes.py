"""How the problem file, as it is now, differs from the copy that a run keeps of it."""

import hashlib
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import zip_longest
from pathlib import Path
from typing import Any

from cmopt.editor.document import file_data
from cmopt.editor.job_values import ENTRY_SECTIONS, Entry, JobValues, require_readable_files
from cmopt.editor.messages import as_sentence
from cmopt.editor.point_names import Names, renamed, renamed_points
from cmopt.editor.run_files import stamp
from cmopt.editor.workspace import Workspace
from cmopt.errors import CmoptError
from cmopt.formats.tables.header import FORCE
from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem
from cmopt.problem.save import PROBLEM_FILE
from cmopt.problem.schema import Problem
from cmopt.problem.stored_inputs import as_stored_in, reading_warnings
from cmopt.problem.table_path import read_columns

type Change = tuple[str, str, str]
"""A title, what the run had, and what the file has now."""


class PresentJob:
    """A problem file, which is read once for all the runs that are compared with it."""

    def __init__(self, workspace: Workspace, file: str) -> None:
        self._workspace, self._file = workspace, file

    def compared_with(self, folder: Path) -> dict[str, Any]:
        """The `changes`, or else the `doubt`: a sentence on why the two cannot be compared."""
        found = {"changes": [], "doubt": "", "isJob": False}
        with self._workspace.confining():
            try:
                earlier = self._load(folder / PROBLEM_FILE)
                require_readable_files(earlier)
                is_misread = _is_read_differently(folder, stamp(folder / PROBLEM_FILE))
            except CmoptError:
                return found | {"doubt": "The run's own copy of its job is missing or cannot be read."}
            try:
                names = renamed_points(earlier, self._problem)
                ignored = self._keys_of_the_same_table(earlier, folder / PROBLEM_FILE, names)
                before = JobValues(earlier, earlier.motion, names, ignored)
                after = JobValues(self._problem, earlier.motion, {}, ignored)
            except CmoptError as error:
                return found | {"doubt": f"The file has an error. {self._in_words(error)}"}
        changes = list(_changes(before, after))
        if is_misread:
            changes.append(("Its table or drawing", "as an earlier release read it", "read correctly"))
        return found | {"changes": changes, "isJob": self._problem.drive is not None}

    def _keys_of_the_same_table(self, earlier: Problem, file: Path, names: Names) -> list[str]:
        """The keys that only say where a table's numbers stand, if both jobs get the same numbers.

        A renamed point's columns are in a copy of the table, which differs in all of these.
        """
        if not (earlier.motion.table and self._problem.motion.table):
            return []
        present = self._workspace.path(self._file)
        before = _columns(file, stamp(file), stamp(earlier.motion.table))
        after = _columns(present, stamp(present), stamp(self._problem.motion.table))
        if not after or after != {renamed(label, names): it for label, it in before.items()}:
            return []
        return ["motion.table", "motion.sheet", "motion.decimal", *["drive.force"] * (FORCE in after)]

    @cached_property
    def _problem(self) -> Problem:
        return self._load(self._workspace.path(self._file))

    def _load(self, path: Path) -> Problem:
        problem = load_problem(path)
        self._workspace.require_inside(problem)
        return problem

    def _in_words(self, error: CmoptError) -> str:
        words = str(error).partition("\n")[0].removeprefix(f"{self._workspace.path(self._file)}: ")
        return as_sentence(self._workspace.without_root(words), file_data(self._workspace, self._file))


@lru_cache(maxsize=64)
def _is_read_differently(folder: Path, _stamp: tuple[int, ...]) -> bool:
    """Whether the run read its files otherwise than a new one would; see `problem.stored_inputs`."""
    problem = load_problem(folder / PROBLEM_FILE)
    stored = as_stored_in(problem, folder)
    return stored is not problem and bool(reading_warnings(discretise(stored, is_stored=True).warnings))


@lru_cache(maxsize=64)
def _columns(file: Path, *_stamps: tuple[int, ...]) -> dict[str, bytes]:
    """A checksum of each column of a problem's table, by its label. Empty if the table cannot be read."""
    try:
        columns = read_columns(load_problem(file)).columns
    except CmoptError:
        return {}
    return {label: hashlib.sha256(values.tobytes()).digest() for label, values in columns.items()}


def _changes(before: JobValues, after: JobValues) -> Iterator[Change]:
    yield from _changed_values(before.rest, after.rest)
    if before.settings and after.settings:
        yield from _changed_values(before.settings, after.settings)
    for section in ENTRY_SECTIONS:
        for old, new in _pairs(before.entries[section], after.entries[section]):
            if old and new:
                yield from _changed_values(old, new)
            elif entry := old or new:
                yield entry.title, "present" if old else "none", "added" if new else "removed"


def _pairs(before: list[Entry], after: list[Entry]) -> Iterator[tuple[Entry | None, Entry | None]]:
    """The entries that are not in both lists, whatever their order: paired by title, and then in turn."""
    gone, added = [], list(after)
    for entry in before:
        if entry in added:
            added.remove(entry)
        else:
            gone.append(entry)
    titles = {it.title for it in gone} & {it.title for it in added}
    yield from ((old, new) for old in gone for new in added if old.title == new.title)
    yield from zip_longest(*([it for it in side if it.title not in titles] for side in (gone, added)))


def _changed_values(before: Entry, after: Entry) -> Iterator[Change]:
    for key, value in (before.values | after.values).items():
        old, new = before.values.get(key), after.values.get(key)
        if old != new:
            was, now = (it.words if it else value.unset for it in (old, new))
            title = f"{after.title}: {value.label}" if after.title else value.label
            yield title, was, f"{now}, with other contents" if now == was else now
