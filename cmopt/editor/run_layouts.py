"""Tells which run finishes which runner-up, by a checksum of the job and of the beam layout.

A folder's name cannot tell that. A run that is resumed, or deleted and made again, has other runners-up under
the same numbers.
"""

import hashlib
import json
from functools import lru_cache
from pathlib import Path
from typing import Any

from cmopt.editor.run_files import read_json, stamp
from cmopt.errors import InputError
from cmopt.results.checkpoint import read_checkpoint
from cmopt.results.folder import CHECKPOINT, LIVE, STORED_PART

_DAMAGE = (InputError, OSError, ValueError, KeyError, TypeError)


def layout_checksums(folder: Path) -> tuple[str | None, tuple[str, ...]]:
    """The checksum of the run's only layout, or None if it has several, and those of its runners-up."""
    return _checksums(folder, stamp(folder / CHECKPOINT), stamp(folder / STORED_PART))


@lru_cache(maxsize=64)
def _checksums(folder: Path, *_stamps: tuple[int, ...]) -> tuple[str | None, tuple[str, ...]]:
    try:
        checkpoint = read_checkpoint(folder / CHECKPOINT)
        pool = [it["frame"] for it in json.loads(checkpoint.state["search"].tobytes())["memory"]["pool"]]
        others = _runners_up(folder)
    except _DAMAGE:
        return None, ()

    def checksum(layout: dict[str, Any]) -> str:
        return hashlib.sha256(json.dumps([checkpoint.fingerprint, layout]).encode()).hexdigest()[:16]

    return checksum(pool[0]) if len(pool) == 1 else None, tuple(map(checksum, others))


def _runners_up(folder: Path) -> list[dict[str, Any]]:
    """A release without design.json kept their layouts in live.json."""
    if stored := read_json(folder / STORED_PART):
        return [it["layout"] for it in stored["provenance"]["runners_up"]]
    return [it["frame"] for it in read_json(folder / LIVE).get("candidates", ())[1:] if "frame" in it]
