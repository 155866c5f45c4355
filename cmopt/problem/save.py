"""A problem as files that stand on their own, and telling whether two problems are the same."""

import hashlib
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w

from cmopt.formats.text import read_bytes
from cmopt.limits import MAX_MESH_BYTES
from cmopt.problem.schema import Problem
from cmopt.problem.stored_inputs import readers_record

PROBLEM_FILE = "problem.toml"
_INPUTS = "inputs"  # a folder of their own, so that a table named history.csv cannot clash with a result
FILE_KEYS = (("domain", "mesh"), ("domain", "outline"), ("motion", "table"))
"""The keys that may name a file."""
_FREE_ON_RESUME = ("optimization.max_iterations", "optimization.checkpoint_interval", "edge_offset")
"""The edge offset changes only the compensated CAD files, and neither the search nor the verdict."""


def referred_files(problem: Problem) -> dict[str, dict[str, Path]]:
    """For each key that names a file: that file first, then those that it names, by relative path."""
    files: dict[str, dict[str, Path]] = {}
    for section, key in FILE_KEYS:
        path = getattr(getattr(problem, section), key)
        if isinstance(path, Path):
            paths = [path, *_companions(path)] if key == "mesh" else [path]
            root = os.path.commonpath([os.path.normpath(path.parent) for path in paths])
            files[f"{section}.{key}"] = {Path(os.path.relpath(path, root)).as_posix(): path for path in paths}
    return files


def _companions(mesh: Path) -> tuple[Path, ...]:
    from cmopt.formats.meshes.read import companion_files

    return companion_files(mesh)


def problem_files(problem: Problem) -> dict[str, bytes]:
    """`problem.toml` with every default, its input files and the record of their readers, by name."""
    data = _contents(problem)
    files: dict[str, bytes] = {}
    for dotted, paths in referred_files(problem).items():
        section, key = dotted.split(".")
        data[section][key] = f"{_INPUTS}/{next(iter(paths))}"
        files |= {f"{_INPUTS}/{name}": read_bytes(path, MAX_MESH_BYTES) for name, path in paths.items()}
    return {PROBLEM_FILE: _toml(data).encode(), **files, **readers_record(problem)}


def fingerprint(problem: Problem) -> str:
    """JSON text of all that must stay the same for a run to be resumed. Files count by their contents."""
    values = dict(_flatten(_contents(problem), ""))
    for key, paths in referred_files(problem).items():
        digest = hashlib.sha256()
        for path in paths.values():
            digest.update(read_bytes(path, MAX_MESH_BYTES))
        values[key] = f"a file with checksum {digest.hexdigest()[:16]}"
    return json.dumps({key: value for key, value in values.items() if key not in _FREE_ON_RESUME})


def differences(before: str, after: str) -> list[str]:
    """What changed between two fingerprints, a phrase for each key."""
    old, new = json.loads(before), json.loads(after)
    return [
        f"{key} was {old.get(key, 'not set')} and is now {new.get(key, 'not set')}"
        for key in old | new
        if old.get(key) != new.get(key)
    ]


def _contents(problem: Problem) -> dict[str, Any]:
    data = problem.model_dump(mode="json", by_alias=True, exclude_none=True)
    if problem.motion.table is None:
        del data["motion"]["smooth"], data["motion"]["absolute"]
    if problem.requirements and not problem.requirements.stay_inside:
        # The fingerprints in the checkpoints of earlier releases lack this key, and must still match.
        del data["requirements"]["stay_inside"]
    return {key: value for key, value in data.items() if value != []}


def _is_entries(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(entry, dict) for entry in value)


def _is_section(value: Any) -> bool:
    return isinstance(value, dict) or _is_entries(value)


def _flatten(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, part in value.items():
            yield from _flatten(part, f"{key}.{name}" if key else name)
    elif _is_entries(value):
        for number, entry in enumerate(value, start=1):
            yield from _flatten(entry, f"{key}[{number}]")
    else:
        yield key, value


def _toml(data: dict[str, Any]) -> str:
    """Laid out as people write a problem file; tomli_w alone would give each coordinate a line."""
    blocks = [_pairs({key: value for key, value in data.items() if not _is_section(value)}, "\n")]
    for key, value in data.items():
        if isinstance(value, dict):
            blocks.append(f"[{key}]\n" + _pairs(value, "\n"))
        elif _is_entries(value):
            blocks += [f"[[{key}]]\n" + _pairs(entry, "\n") for entry in value]
    return "\n\n".join(blocks) + "\n"


def _pairs(table: dict[str, Any], separator: str) -> str:
    return separator.join(
        f"{key if re.fullmatch('[a-z_]+', key) else _inline(key)} = {_inline(value)}"
        for key, value in table.items()
    )


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return f"{{ {_pairs(value, ', ')} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").removesuffix("\n")
