"""Stores a dropped problem file so that it reads its own files, and no others of the same names."""

import unicodedata
from collections.abc import Sequence
from pathlib import Path, PureWindowsPath

from cmopt.editor.changes import Change, value_at
from cmopt.editor.document import Document
from cmopt.editor.questions import Option, Question
from cmopt.editor.requests import Answers
from cmopt.editor.uploads import NewFiles
from cmopt.formats.text import decode, read_bytes
from cmopt.limits import MAX_PROBLEM_BYTES
from cmopt.problem.save import FILE_KEYS


def references(document: Document) -> dict[tuple[str, str], str]:
    """The files that a problem names, as it spells them, by their keys."""
    data = document.data()
    return {key: name for key in FILE_KEYS if isinstance(name := value_at(data, key), str)}


def named_file(reference: str, paths: Sequence[Path]) -> Path | None:
    """The dropped file that a reference means. A drop has no folders, and Windows ignores letter case."""

    def folded(name: str) -> str:
        return unicodedata.normalize("NFC", name).casefold()

    name = PureWindowsPath(reference).name
    alike = [path for path in paths if folded(path.name) == folded(name)]
    return min(alike, key=lambda path: path.name != name, default=None)


def take_problem(
    path: Path, others: dict[Path, list[Path]], answers: Answers, files: NewFiles
) -> tuple[Path, str]:
    """The stored file, and a notice. `others` holds each other dropped file with those that it refers to."""
    document = Document(path, read_bytes(path, MAX_PROBLEM_BYTES))
    decode(document.contents, path)
    named = references(document)
    own = {key: found for key, name in named.items() if (found := named_file(name, list(others)))}
    missing = [name for key, name in named.items() if key not in own]
    name = path.name if path.suffix.lower() == ".toml" else f"{path.stem.removesuffix('.toml')}.toml"
    _respell(document, {key: it.name for key, it in own.items()})
    inputs = {it.name: it for first in own.values() for it in (first, *others[first])}

    present = [it for it in missing if files.holds(it)]
    # It shares the folder's files only if the user says so, or if it is that folder's own problem file.
    is_own = files.holds(name) and not files.clashes(name, path)
    can_share = present == missing and not any(files.clashes(*it) for it in inputs.items())
    if missing and can_share and not is_own and answers.shares_files is None:
        raise _question_of_sharing(path.name, " and ".join(present))
    if can_share and answers.shares_files is not False:
        for input_name, source in inputs.items():
            files.add(input_name, source)
        stored = files.add(name, path)
        lines = [f"Another {name} is in the folder, so this one is called {stored}."] * (stored != name)
        lines += [f"It reads {it}, which was in the folder already." for it in present]
    else:
        plain = {key: own[key].name if key in own else PureWindowsPath(it).name for key, it in named.items()}
        _respell(document, plain)
        stored = files.add_together({name: path} | inputs, apart=True)
        lines = [
            f"{name} has a folder of its own, {Path(stored).parent}, so that it reads only its own files."
        ]
        lines += [f"It still needs {PureWindowsPath(it).name}. Drop that on the page." for it in missing]
    lines += [f"{it.name} is left out, as {name} does not name it." for it in others if it.name not in inputs]
    return files.folder / stored, "\n".join(lines)


def _respell(document: Document, names: dict[tuple[str, str], str]) -> None:
    """Write the problem so that these keys name files beside it, wherever they lay before."""
    if changes := [Change("set", key, it) for key, it in names.items() if it != references(document)[key]]:
        document.path.write_bytes(document.with_changes(changes))


def _question_of_sharing(problem: str, names: str) -> Question:
    return Question(
        f"Which {names} does {problem} mean?",
        f"{problem} needs {names}, which was not dropped with it. The folder has a file of that name, but "
        "that may belong to another problem.",
        [
            Option("Its own", "which I will drop next", Answers(shares_files=False)),
            Option("The one in the folder", "", Answers(shares_files=True)),
        ],
    )
