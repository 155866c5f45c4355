"""Cuts a first sharp shape out of a density field, along a contour that keeps its thin grey members."""

import numpy as np
import shapely
from contourpy import contour_generator
from scipy import ndimage
from scipy.spatial import KDTree
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.mesh import QuadMesh

_LEVEL = 0.35
"""The density of the contour. It lies below one half, because a cut there breaks thin grey members."""
_PIXELS_PER_CELL = 3
"""The field is sampled this finely, so that the curvature across a member one cell wide is resolved."""
_MOST_PIXELS = 6_000_000
"""This bounds the memory that a large or very uneven mesh takes."""
_PIXELS_PER_BATCH = 100_000
"""This bounds the memory of the search for the cells near each pixel."""
_MARGIN = 3
"""The image reaches this many cells beyond the mesh, so that the contour closes outside the design space."""
_BLUR = 0.6
"""The Gaussian's standard deviation, in cells. It hides the cells' edges but keeps a member one cell wide."""
_NEIGHBOURS = 16
"""This many cells are averaged for each pixel. They reach more than three standard deviations from it."""


def contour(mesh: QuadMesh, density: Floats, cell_size: float, ridge_gain: float) -> Geometry:
    """The shape inside a contour of the density field, with its ridges raised. It overhangs the mesh.

    A grey member one cell wide bends like a sharp one nearly two cells wide, whatever its density. So the
    field ρ is replaced by ρ + `ridge_gain` · max(0, −κ), where κ is the lowest eigenvalue of its Hessian in
    units of `cell_size`. That lifts faint members above the level and leaves the edges of wide ones in place.
    """
    low, high = mesh.nodes.min(axis=0) - _MARGIN * cell_size, mesh.nodes.max(axis=0) + _MARGIN * cell_size
    pixel = max(cell_size / _PIXELS_PER_CELL, np.sqrt(np.prod(high - low) / _MOST_PIXELS))
    x, y = (np.linspace(low[axis], high[axis], round((high - low)[axis] / pixel) + 1) for axis in range(2))
    field = _sample_density(mesh, density, np.stack(np.meshgrid(x, y), axis=-1))

    # Second differences amplify noise, so they are taken of a copy that is smoothed over one pixel.
    along_y, along_x = np.gradient(ndimage.gaussian_filter(field, 1.0), y / cell_size, x / cell_size)
    yy, xy = np.gradient(along_y, y / cell_size, x / cell_size)
    xx = np.gradient(along_x, x / cell_size, axis=1)
    ridge = np.maximum(0, np.hypot((xx - yy) / 2, xy) - (xx + yy) / 2)

    generator = contour_generator(x, y, field + ridge_gain * ridge, fill_type="OuterOffset")
    shapes = []
    for vertices, offsets in zip(*generator.filled(_LEVEL, np.inf), strict=True):
        shell, *holes = np.split(np.asarray(vertices), np.asarray(offsets)[1:-1])
        shapes.append(shapely.make_valid(shapely.Polygon(shell, holes)))
    return shapely.union_all(shapes)


def _sample_density(mesh: QuadMesh, density: Floats, pixels: Floats) -> Floats:
    """The Gaussian mean of the density round each of `pixels` (rows × columns × 2).

    A pixel outside the mesh takes the density of the cells that are nearest to it.
    """
    search = KDTree(mesh.centres)
    widths = np.sqrt(mesh.areas)
    rows = []
    for batch in np.array_split(pixels, pixels[..., 0].size // _PIXELS_PER_BATCH + 1):
        distances, cells = search.query(batch, k=np.arange(min(_NEIGHBOURS, len(density))) + 1)
        spread = _BLUR * widths[cells].mean(axis=-1, keepdims=True)
        # The weights are relative to the nearest cell's, so that they do not underflow far from the mesh.
        weights = mesh.areas[cells] * np.exp((distances[..., :1] ** 2 - distances**2) / (2 * spread**2))
        rows.append(np.sum(weights * density[cells], axis=-1) / weights.sum(axis=-1))
    return np.vstack(rows)
