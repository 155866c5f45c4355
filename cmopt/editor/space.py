"""A problem's design space and unit of length, read while the rest of its sketch may be incomplete."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from pydantic import ValidationError
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.editor.changes import value_at
from cmopt.editor.workspace import Workspace
from cmopt.errors import CmoptError, InputError
from cmopt.formats.meshes.read import read_mesh
from cmopt.formats.units import DRAWING_UNITS
from cmopt.geometry.cover import covered_by, spanned_by
from cmopt.problem.design_space import outline_polygon
from cmopt.problem.domain import Domain
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.section import explain
from cmopt.results.live import plain_shape

_MOST_GROUPS = 200
"""A mesh may name every node. The page offers no more, and the file may still name any."""


@dataclass(frozen=True, eq=False)
class DrawnSpace:
    size: tuple[float, float] = (1.0, 1.0)
    shape: dict[str, Any] | None = None
    groups: dict[str, Any] | None = None

    @property
    def extent(self) -> float:
        return max(self.size) or 1.0


def units_of(data: dict[str, Any]) -> str:
    """The symbol of the problem's unit of length. Millimetres stand in for a wrong one."""
    units = str(data.get("units", "mm")).strip().lower().replace("µ", "u").replace("μ", "u")
    return units if units in UNIT_SETS else "mm"


def space_of(workspace: Workspace, file: Path, data: dict[str, Any]) -> DrawnSpace:
    """A unit square without a shape stands in for a space that cannot be read."""
    try:
        return read_space(workspace, file, data)
    except (CmoptError, OSError):
        return DrawnSpace()


def read_space(workspace: Workspace, file: Path, data: dict[str, Any]) -> DrawnSpace:
    keys = ("size", "mesh", "outline", "layers", "file_units")
    given = {key: value for key in keys if (value := value_at(data, ("domain", key))) is not None}
    try:
        domain = Domain.model_validate(given, context={"folder": file.parent})
    except ValidationError as error:
        raise InputError(explain(error, Domain, given, "domain")) from None
    workspace.require_inside(domain)
    source = domain.mesh or domain.outline
    if not isinstance(source, Path):
        return DrawnSpace(_size(np.array(source or [(0, 0), domain.size])))
    with workspace.confining():
        return _space_in_a_file(domain, units_of(data), source.stat().st_mtime_ns)


def _size(places: Floats) -> tuple[float, float]:
    width, height = np.ptp(places, axis=0)
    return float(width), float(height)


@lru_cache(maxsize=4)
def _space_in_a_file(domain: Domain, units: str, _changed_at: int) -> DrawnSpace:
    shapes: dict[str, Geometry] = {}
    if domain.mesh:
        mesh, _ = read_mesh(domain.mesh)
        factor = DRAWING_UNITS[domain.file_units or units] / DRAWING_UNITS[units]
        whole = covered_by(mesh, np.arange(len(mesh.cells)))
        for name, nodes in list(mesh.node_groups.items())[:_MOST_GROUPS]:
            shapes[name] = spanned_by(mesh, np.isin(np.arange(len(mesh.nodes)), nodes))
    else:
        whole, factor = outline_polygon(domain, units), 1.0
    size = _size(factor * shapely.get_coordinates(whole))

    def plain(shape: Geometry) -> dict[str, Any]:
        return plain_shape(shapely.transform(shape, lambda places: places * factor), max(size), exact=True)

    return DrawnSpace(size, plain(whole), {name: plain(shape) for name, shape in shapes.items()})
