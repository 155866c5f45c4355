"""An outline as quadratic wedges, meshed by Gmsh and owing nothing to cmopt's mesher."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import meshio
import numpy as np
import shapely

_SAG = 0.03
"""Of the cells' size: how far the outline may bow from the chord of a cell's edge, which is then curved."""
_CROWDED = 0.1
"""Of that size. A vertex this near to a mark gives way to it."""
_OF_WIDTH, _LARGEST, _GROWTH = 0.75, 8.0, 0.5
"""On a wide member, a cell's edge is this share of the width, but at most so many times the least size. It
grows by at most this share of the distance from a smaller one. Blocks would otherwise take most cells."""
_GMSH = "import gmsh, sys; gmsh.initialize(sys.argv, readConfigFiles=False, run=True)"


@dataclass(frozen=True, eq=False)
class Wedges:
    plan: np.ndarray
    """The triangles' nodes, in the plane."""
    heights: np.ndarray
    """Of the layers' faces and, between them, their middles."""
    numbers: np.ndarray
    """Heights × nodes of the plan: the node's number from 1, or 0 where a wedge has none."""
    cells: np.ndarray
    """Those numbers, in the order of CalculiX's C3D15."""

    @property
    def face_shares(self) -> np.ndarray:
        """Each face's share of the thickness, by the trapezoidal rule. The faces are `numbers[::2]`."""
        halves = np.diff(self.heights[::2]) / np.ptp(self.heights) / 2
        return np.pad(halves, (0, 1)) + np.pad(halves, (1, 0))


def wedges(
    outline: shapely.Polygon, marks: np.ndarray, size: float, faces: np.ndarray, fineness: int = 1
) -> Wedges:
    """Layers between the heights `faces`, with a corner at each of the `marks` that the outline holds.

    The cells have this `size` at the marks and on thin members. `fineness` divides every size in the plane.
    """
    plan, triangles = _triangles(shapely.orient_polygons(outline), marks, size / fineness, fineness)
    heights = np.interp(np.arange(2 * len(faces) - 1) / 2, np.arange(len(faces)), faces)
    present = np.zeros((len(heights), len(plan)), dtype=bool)
    present[::2, triangles], present[1::2, triangles[:, :3]] = True, True
    numbers = present * np.cumsum(present).reshape(present.shape)
    corners, middles = triangles[:, :3], triangles[:, 3:]
    cells = [
        np.hstack([below[corners], above[corners], below[middles], above[middles], between[corners]])
        for below, between, above in zip(numbers[:-1:2], numbers[1::2], numbers[2::2], strict=True)
    ]
    return Wedges(plan, heights, numbers, np.vstack(cells))


def _triangles(
    outline: shapely.Polygon, marks: np.ndarray, size: float, fineness: int
) -> tuple[np.ndarray, np.ndarray]:
    sizes = _rim_sizes(outline, marks, size, _OF_WIDTH / fineness)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "plan.geo").write_text("\n".join(_geometry(outline, marks, size, sizes)) + "\n")
        options = ["-2", "-order", "2", "-nt", "1", "-v", "1", "-format", "msh22"]
        subprocess.run([sys.executable, "-c", _GMSH, "plan.geo", *options], cwd=folder, check=True)
        mesh = meshio.read(Path(folder, "plan.msh"), "gmsh")
    plan, triangles = mesh.points[:, :2], mesh.cells_dict["triangle6"]
    rim = mesh.cells_dict["line3"][:, 2]
    plan[rim] = shapely.get_coordinates(shapely.shortest_line(outline.boundary, shapely.points(plan[rim])))[
        ::2
    ]
    clockwise = ~shapely.is_ccw(shapely.linearrings(plan[triangles[:, :3]]))
    triangles[clockwise] = triangles[clockwise][:, [0, 2, 1, 5, 4, 3]]
    return plan, triangles


def _rim_sizes(outline: shapely.Polygon, marks: np.ndarray, size: float, share: float) -> list[np.ndarray]:
    """For each ring of an anticlockwise outline: the cells' size at evenly spaced places along it."""
    places, normals = [], []
    for ring in shapely.get_rings(outline):
        stations = np.linspace(0, ring.length, int(ring.length / size) + 3)
        before, at, after = (
            shapely.get_coordinates(shapely.line_interpolate_point(ring, (stations + step) % ring.length))
            for step in (-_SAG * size, 0, _SAG * size)
        )
        places.append(at)
        normals.append((after - before) @ [[0, 1], [-1, 0]] / np.hypot(*(after - before).T)[:, None])
    rim, inwards = np.vstack(places), np.vstack(normals)
    probes = np.arange(size / 2, _LARGEST * size / share, size / 4)[:, None]
    is_inside = shapely.contains_xy(outline, *(rim[:, None] + probes * inwards[:, None]).T)
    widths = (probes * np.logical_and.accumulate(is_inside)).max(axis=0)
    seeds, own = np.vstack([rim, marks]), np.pad(share * widths, (0, len(marks))).clip(size)
    return [np.array([(own + _GROWTH * np.hypot(*(seeds - it).T)).min() for it in at]) for at in places]


def _geometry(
    outline: shapely.Polygon, marks: np.ndarray, size: float, rim_sizes: list[np.ndarray]
) -> Iterator[str]:
    places, rings, count = shapely.points(marks), shapely.get_rings(outline), 0
    hair = _SAG * size
    for loop, (ring, sizes) in enumerate(zip(rings, rim_sizes, strict=True), start=1):
        vertices = _vertices(ring, places[shapely.dwithin(ring, places, hair)], size, sizes)
        numbers = count + 1 + np.arange(len(vertices))
        for number, (x, y) in zip(numbers, vertices, strict=True):
            yield f"Point({number}) = {{{x}, {y}, 0}};"
        for start, end in zip(numbers, np.roll(numbers, -1), strict=True):
            yield f"Line({start}) = {{{start}, {end}}};"
        yield f"Curve Loop({loop}) = {{{numbers[0]}:{numbers[-1]}}};"
        count = numbers[-1]
    yield f"Transfinite Curve{{1:{count}}} = 2;"
    yield f"Plane Surface(1) = {{1:{len(rings)}}};"
    inner = np.unique(marks[shapely.contains(outline.buffer(-hair), places)], axis=0)
    for number, (x, y) in enumerate(inner, start=count + 1):
        yield f"Point({number}) = {{{x}, {y}, 0, {size}}}; Point{{{number}}} In Surface{{1}};"


def _vertices(ring: shapely.LinearRing, marks: np.ndarray, size: float, sizes: np.ndarray) -> np.ndarray:
    """On the ring: at its marks, its corners and bends, and at most the local one of `sizes` apart."""
    marked = np.unique(shapely.line_locate_point(ring, marks))
    marked = marked[np.diff(marked, append=marked[:1] + ring.length) > _SAG * size]
    bends = shapely.points(shapely.get_coordinates(ring.simplify(_SAG * size))[:-1])
    bends = (
        bends[~shapely.dwithin(shapely.multipoints(marks), bends, _CROWDED * size)] if len(marks) else bends
    )
    starts = np.sort([*marked, *shapely.line_locate_point(ring, bends)])
    # `cells` counts the edges that fit along the ring, twice round so that the last stretch can close it.
    along = np.linspace(0, 2 * ring.length, 2 * len(sizes) - 1)
    cells = np.append(0, np.cumsum(np.diff(along) / np.tile(sizes[1:], 2)))
    counts = np.interp([*starts, starts[0] + ring.length], along, cells)
    steps = [
        np.linspace(low, high, int(np.ceil(high - low)), endpoint=False) for low, high in pairwise(counts)
    ]
    stations = np.interp(np.concatenate(steps), cells, along) % ring.length
    return shapely.get_coordinates(shapely.line_interpolate_point(ring, stations))
