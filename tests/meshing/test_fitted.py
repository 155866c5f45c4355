import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

from cmopt.geometry.cover import boundary_edges
from cmopt.geometry.mesh import rectangle
from cmopt.geometry.refine import corner_sines
from cmopt.meshing.fitted import curved_subdivision, free_edges, support_vertices

PLATE = shapely.box(0, 0, 10, 4)


def test_the_new_boundary_nodes_of_a_square_in_a_circle_lie_on_the_circle():
    mesh, circle = rectangle((2.0, 2.0), (1, 1)), shapely.Point(1, 1).buffer(np.sqrt(2), quad_segs=256)
    split = curved_subdivision(mesh, circle)
    rim = split.nodes[np.unique(boundary_edges(split.cells))]
    assert np.hypot(*(rim - 1).T) == pytest.approx(np.full(8, np.sqrt(2)), rel=1e-4)


@given(st.floats(-0.95, 3))
def test_no_bulge_or_dent_of_the_outline_inverts_a_cell(bulge):
    outline = shapely.Polygon([(0, 0), (4, 0), (4, 1), (2, 1 + bulge), (0, 1)])
    split = curved_subdivision(rectangle((4.0, 1.0), (1, 2)), outline)
    assert corner_sines(split.nodes, split.cells).min() > 0


def test_an_edge_is_free_unless_both_its_ends_are_held_along_one_axis():
    mesh = rectangle((2.0, 1.0), (2, 1))
    middles = mesh.nodes[free_edges(mesh.cells, mesh.nodes == 0)].mean(axis=1)
    assert sorted(middles.tolist()) == [[0.5, 1], [1.5, 1], [2, 0.5]]


def test_a_support_on_the_boundary_needs_nodes_at_its_ends_and_a_pin_at_itself():
    supports = [shapely.LineString([(2, 0), (5, 0)]), shapely.MultiPoint([(7, 2), (7, 9)])]
    places = support_vertices(PLATE, supports, 0.01, 1.0)
    assert places[places[:, 0].argsort()] == pytest.approx(np.array([[2, 0], [5, 0], [7, 2]]), abs=0.01)


@given(st.floats(0, 7), st.floats(1, 3), st.sampled_from([0.0, 0.5]))
def test_the_nodes_of_a_clamped_area_lie_on_its_edge_and_apart(left, height, inset):
    clamp = shapely.box(left, -1, left + 2, height)
    places = support_vertices(PLATE, [clamp, clamp], 0.01, 1.0, inset)
    assert shapely.dwithin(clamp.boundary, shapely.points(places), 0.06).all()
    assert pdist(places).min() > 0.05
    depths = shapely.distance(PLATE.boundary, shapely.points(places))
    assert depths.max() > 0.9 and (depths[depths > 1e-9] > inset - 1e-9).all()
