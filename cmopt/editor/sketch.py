"""What the page cannot draw from the keys alone: a space that a file gives, its groups, and the paths."""

from pathlib import Path
from typing import Any

from cmopt.editor.paths import paths_of
from cmopt.editor.space import space_of, units_of
from cmopt.editor.workspace import Workspace
from cmopt.problem.materials import UNIT_SETS, unit_of


def sketch_of(workspace: Workspace, file: Path, data: dict[str, Any]) -> dict[str, Any]:
    """Whatever is wrong is left out here. The check says what it is."""
    units, space = units_of(data), space_of(workspace, file, data)
    return {
        "space": space.shape,
        "groups": space.groups or {},
        "paths": paths_of(workspace, file, data, space.extent),
        "units": {
            "length": unit_of("length", units),
            "force": UNIT_SETS[units].force,
            "stress": UNIT_SETS[units].stress,
        },
    }
