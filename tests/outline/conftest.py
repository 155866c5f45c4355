"""A small inverter whose members are as thin and grey as a synthesis leaves them."""

from importlib.resources import files

import numpy as np
import pytest
import shapely
from scipy.ndimage import gaussian_filter

from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem

INVERTER = files("cmopt") / "examples" / "inverter_a2.toml"
SMALL = ("domain.cells=[60,30]", "motion.stationary=[0.0,1.0]", "optimization.stiffness_limit=20.0")
BARS = (((0, 0), (50, 40)), ((50, 40), (100, 0)), ((0, 47.5), (50, 40)))


@pytest.fixture(scope="session")
def inverter():
    """The setup of the small inverter, with some keys changed."""
    return lambda *overrides: discretise(load_problem(INVERTER, [*SMALL, *overrides]))


@pytest.fixture(scope="session")
def grey_bars():
    """The density of bars about one cell wide, blurred as by the filter."""

    def density(setup, bars=BARS, peak=0.8):
        mesh = setup.mesh
        lines = shapely.multilinestrings(np.array(bars) * mesh.extent / 100)
        near = shapely.distance(lines, shapely.points(mesh.centres)) < 0.55 * mesh.cell_width
        field = gaussian_filter(peak * near.reshape(mesh.grid[::-1]), 0.6).ravel()
        return np.where(setup.solid, 1.0, np.where(setup.void, 0.0, field))

    return density


@pytest.fixture(scope="session")
def narrowest():
    """The shortest normal ray that meets the far side squarely. It shares no code with the exporter."""

    def measure(polygon, spacing):
        closed = map(shapely.get_coordinates, shapely.get_rings(shapely.orient_polygons(polygon)))
        edges = np.vstack([np.hstack([ring[:-1], np.diff(ring, axis=0)]) for ring in closed])
        starts, lengths = edges[:, :2], np.hypot(*edges[:, 2:].T)
        tangents = edges[:, 2:] / lengths[:, None]
        normals = tangents[:, ::-1] * [-1, 1]
        shortest = np.inf
        for start, tangent, normal, length in zip(starts, tangents, normals, lengths, strict=True):
            opposite = normals @ normal < -np.cos(np.radians(40))
            for origin in start + np.arange(min(spacing, length) / 2, length, spacing)[:, None] * tangent:
                offsets = starts[opposite] - origin
                depths = np.sum(offsets * normals[opposite], axis=1) / (normals[opposite] @ normal)
                stations = np.sum((depths[:, None] * normal - offsets) * tangents[opposite], axis=1)
                hit = (depths > 0) & (stations >= 0) & (stations <= lengths[opposite])
                shortest = min(shortest, depths[hit].min(initial=np.inf))
        return shortest

    return measure
