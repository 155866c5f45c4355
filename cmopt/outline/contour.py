"""A first sharp shape from a density field."""

import numpy as np
import shapely
from contourpy import contour_generator
from scipy import ndimage
from scipy.spatial import KDTree
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.mesh import QuadMesh
from cmopt.outline.layout import Layout

_PIXELS_A_CELL = 3
_MOST_PIXELS = 6_000_000
_MARGIN = 3
_BLUR = 0.6
_NEIGHBOURS = 16
_LEVEL = 0.35


def contour(mesh: QuadMesh, density: Floats, layout: Layout, ridge_gain: float) -> Geometry:
    """The shape inside a contour of the field whose ridges are raised. It overhangs the design space.

    A grey member one cell wide bends like a sharp one nearly two cells thick, whatever its density. So the
    field ρ is replaced by ρ + `ridge_gain` · max(0, −κ), where κ is the lowest eigenvalue of its Hessian in
    cell widths. That lifts faint members above the level and leaves the edges of thick ones where they are.
    """
    low, high = mesh.nodes.min(axis=0) - _MARGIN * layout.cell, mesh.nodes.max(axis=0) + _MARGIN * layout.cell
    pixel = max(layout.cell / _PIXELS_A_CELL, np.sqrt(np.prod(high - low) / _MOST_PIXELS))
    x, y = (np.linspace(low[axis], high[axis], round((high - low)[axis] / pixel) + 1) for axis in range(2))
    field = _blurred(mesh, density, np.stack(np.meshgrid(x, y), axis=-1))

    along_y, along_x = np.gradient(ndimage.gaussian_filter(field, 1.0), y / layout.cell, x / layout.cell)
    yy, xy = np.gradient(along_y, y / layout.cell, x / layout.cell)
    xx = np.gradient(along_x, x / layout.cell, axis=1)
    ridge = np.maximum(0, np.hypot((xx - yy) / 2, xy) - (xx + yy) / 2)

    filled = contour_generator(x, y, field + ridge_gain * ridge, fill_type="OuterOffset")
    shapes = []
    for vertices, offsets in zip(*filled.filled(_LEVEL, np.inf), strict=True):
        shell, *holes = np.split(np.asarray(vertices), np.asarray(offsets)[1:-1])
        shapes.append(shapely.make_valid(shapely.Polygon(shell, holes)))
    return shapely.union_all(shapes)


def _blurred(mesh: QuadMesh, density: Floats, pixels: Floats) -> Floats:
    """Gaussian means of the cells round each pixel. Beyond the mesh they carry its edge outwards."""
    search = KDTree(mesh.centres)
    widths = np.sqrt(mesh.areas)
    rows = []
    for band in np.array_split(pixels, pixels.size // 200_000 + 1):
        distances, cells = search.query(band, k=np.arange(min(_NEIGHBOURS, len(density))) + 1)
        spread = _BLUR * widths[cells].mean(axis=-1, keepdims=True)
        weights = mesh.areas[cells] * np.exp((distances[..., :1] ** 2 - distances**2) / (2 * spread**2))
        rows.append(np.sum(weights * density[cells], axis=-1) / weights.sum(axis=-1))
    return np.vstack(rows)
