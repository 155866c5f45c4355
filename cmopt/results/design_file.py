"""design.npz: a density for each cell, with the cell's centre to tell which."""

import shlex
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from cmopt.arrays import Floats
from cmopt.errors import InputError
from cmopt.geometry.mesh import QuadMesh
from cmopt.limits import MAX_CELLS
from cmopt.results.archive import read_archive, write_archive

FORMAT_VERSION = 1
_MAX_ARRAY_BYTES = 32 * MAX_CELLS
# In cell widths: enough for rounded coordinates, or for a centroid in place of the mean of the corners.
_CENTRE_TOLERANCE = 0.2
_DENSITY_ROUNDING = 1e-6
_SAME_MESH = "Use the problem that the design was made for, such as the problem.toml of its run folder."


def write_design(path: Path, centres: Floats, density: Floats) -> None:
    write_archive(path, {"centres": centres, "density": density}, FORMAT_VERSION)


def read_density(path: Path, mesh: QuadMesh) -> Floats:
    """The file's densities in the order of the mesh's cells."""
    if path.suffix.lower() in (".dxf", ".svg"):
        raise InputError(
            f"{path} is a drawing, and cmopt evaluate reads the densities in a design.npz. To check a "
            f"drawing against a job, use: cmopt verify JOB {shlex.quote(str(path))}"
        )
    arrays = read_archive(path, FORMAT_VERSION, ("centres", "density"), _MAX_ARRAY_BYTES)
    return density_on(mesh, arrays["centres"], arrays["density"], str(path))


def density_on(mesh: QuadMesh, centres: ArrayLike, density: ArrayLike, source: str) -> Floats:
    """Check a design, and put its densities in the order of the mesh's cells. Errors name `source`."""
    centres, density = _numbers(centres, "centres", source), _numbers(density, "density", source)
    if centres.ndim != 2 or centres.shape[1] not in (2, 3):
        raise InputError(f"{source}: `centres` has shape {centres.shape}. Give one row of x and y a cell.")
    if density.shape not in ((len(centres),), (len(centres), 1)):
        raise InputError(
            f"{source}: `density` has shape {density.shape}. Give one value for each of the "
            f"{len(centres)} rows of `centres`."
        )
    if len(centres) != len(mesh.cells):
        raise InputError(
            f"{source} has {len(centres):,} cells, but the problem's mesh has {len(mesh.cells):,}. "
            f"{_SAME_MESH}"
        )
    if density.min() < -_DENSITY_ROUNDING or density.max() > 1 + _DENSITY_ROUNDING:
        raise InputError(
            f"{source}: `density` runs from {density.min():g} to {density.max():g}. Scale it to lie "
            "between 0 (void) and 1 (solid)."
        )
    if density.max() <= 0:
        raise InputError(f"{source}: `density` is 0 everywhere, so there is nothing to evaluate.")
    density = density.ravel().clip(0, 1)
    if np.array_equal(centres[:, :2], mesh.centres):
        return density

    from scipy.spatial import KDTree

    distance, rows = KDTree(centres[:, :2]).query(mesh.centres)
    unmatched = distance > _CENTRE_TOLERANCE * np.sqrt(mesh.areas)
    unmatched |= np.bincount(rows)[rows] > 1
    if unmatched.any():
        x, y = mesh.centres[unmatched.argmax()]
        raise InputError(
            f"{source}: `centres` has no row for {unmatched.sum():,} of the mesh's cells, such as the one at "
            f"({x:g}, {y:g}). It spans {_span(centres)}, and the mesh's centres {_span(mesh.centres)}. "
            f"{_SAME_MESH}"
        )
    return density[rows]


def _numbers(values: ArrayLike, name: str, source: str) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{source}: `{name}` holds {array.dtype.name} values. Give real numbers.")
    if not np.isfinite(array).all():
        raise InputError(f"{source}: `{name}` holds NaN or infinity. Give finite numbers.")
    return array.astype(np.float64)


def _span(centres: Floats) -> str:
    low, high = centres.min(axis=0), centres.max(axis=0)
    return f"({low[0]:g}, {low[1]:g}) to ({high[0]:g}, {high[1]:g})"
