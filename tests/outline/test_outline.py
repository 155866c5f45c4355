import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.geometry.curves import enclosed, rings
from cmopt.geometry.thickness import thinnest
from cmopt.outline.cleanup import make_manufacturable
from cmopt.outline.domain import OutlineDomain
from cmopt.outline.search import first_outline

BARS = [((0, 0), (50, 40)), ((50, 40), (100, 0)), ((0, 47.5), (50, 40))]
BOLTED = (
    'region=[{circle={centre=[50,38],radius=9},keep="solid"}, {circle={centre=[50,38],radius=4},keep="void"},'
    '{box=[[20,47],[40,50]],keep="void"}]'
)


def outline_of(setup, density):
    return first_outline(setup, density, OutlineDomain.of(setup, density))


def test_members_that_a_cut_at_one_half_breaks_are_kept_whole(inverter, grey_bars):
    setup = inverter()
    density = grey_bars(setup, peak=0.5)
    assert density.max() < 0.5
    assert outline_of(setup, density).buffer(1e-9).covers(shapely.multilinestrings(BARS))


def test_the_steps_of_the_mesh_do_not_show_on_a_shallow_member(inverter, grey_bars):
    setup = inverter()
    (ring,) = rings(outline_of(setup, grey_bars(setup)).segmentize(0.5))
    x, y = ring[(ring[:, 0] > 10) & (ring[:, 0] < 40) & (ring[:, 1] > 47.5 - 0.15 * ring[:, 0])].T
    assert np.abs(y - np.polyval(np.polyfit(x, y, 1), x)).max() < 0.1 * setup.mesh.cell_width


def test_islands_and_dead_ends_are_dropped(inverter, grey_bars):
    setup = inverter()
    island, stub = ((80, 45), (95, 35)), ((75, 20), (50, 12))
    outline = outline_of(setup, grey_bars(setup, [*BARS, island, stub]))
    assert outline.area == pytest.approx(outline_of(setup, grey_bars(setup)).area, rel=0.03)


def test_the_outline_is_true_to_the_regions_as_drawn_and_not_as_meshed(inverter, grey_bars):
    setup = inverter(BOLTED)
    outline = outline_of(setup, grey_bars(setup))
    (hole,) = outline.interiors
    assert np.hypot(*(np.array(hole.coords) - [50, 38]).T) == pytest.approx(4, rel=1e-3)
    assert outline.covers(shapely.Point(50, 38).buffer(8.98) - shapely.Point(50, 38).buffer(4.02))
    assert outline.intersection(shapely.box(20, 47, 40, 50)).area < 1e-9


def test_a_point_that_the_field_misses_gets_a_pad_and_a_bridge(inverter, grey_bars):
    setup = inverter()
    outline = outline_of(setup, grey_bars(setup, [BARS[0], ((50, 40), (85, 12)), BARS[2]]))
    pad = shapely.Point(setup.mesh.nodes[setup.dofs[1].node]).buffer(1.4 * setup.mesh.cell_width)
    assert outline.buffer(1e-9).covers(pad.intersection(shapely.box(0, 0, 100, 50)))


def test_a_hairline_along_a_wall_is_thickened_inwards(inverter, narrowest):
    setup = inverter("optimization.min_thickness=3.0")
    domain = OutlineDomain.of(setup, np.full(len(setup.mesh.cells), 0.5))
    assert narrowest(make_manufacturable(shapely.box(0, -5, 100, 0.2), domain), 0.2) >= 0.97 * 3.0


places = st.tuples(st.integers(-5, 105), st.integers(-5, 55))


@settings(max_examples=10)
@given(st.lists(st.tuples(places, places), max_size=4), st.sampled_from([2.0, 3.0, 5.0]))
def test_any_truss_gives_one_piece_on_its_supports_and_nowhere_too_thin(
    inverter, grey_bars, narrowest, extra, least
):
    setup = inverter(f"optimization.min_thickness={least}")
    outline = outline_of(setup, grey_bars(setup, BARS + extra))
    assert isinstance(outline, shapely.Polygon) and outline.is_valid
    assert shapely.box(0, 0, 100, 50).covers(outline)
    assert outline.intersection(shapely.LineString([(0, 45), (0, 50)])).length > 0.5 * least
    assert narrowest(outline, least / 8) >= 0.9 * least


def test_a_curve_that_loops_over_itself_encloses_only_what_it_winds_round():
    bow = np.array([[0.0, 0], [4, 0], [4, 4], [-1, -1], [-1, 0]])
    assert enclosed([bow]).equals(shapely.Polygon([(0, 0), (4, 0), (4, 4)]))


@pytest.mark.parametrize("scale", [1.0, 1e-6])
def test_the_thinnest_place_is_a_neck_and_not_a_corner(scale):
    notches = shapely.MultiPoint([(7, -0.15), (7, 4.15)]).buffer(2, quad_segs=64)
    plate = shapely.Polygon([(0, 0), (12, 0), (15, 4), (0, 4)]) - notches
    neck = thinnest(shapely.transform(plate, lambda vertices: scale * vertices))
    assert np.array([neck.thickness, *neck.at]) / scale == pytest.approx([0.3, 7, 2], rel=0.01)


def test_a_neck_between_two_sharp_notches_is_found():
    hourglass = shapely.Polygon([(0, 0), (4, 0), (2.1, 2), (4, 4), (0, 4), (1.9, 2)])
    assert thinnest(hourglass).thickness == pytest.approx(0.2, rel=0.01)


def test_a_sliver_counts_as_a_thin_member():
    assert thinnest(shapely.Polygon([(0, 0), (20, 0), (4, 1), (4, 4), (0, 4)])).thickness < 0.05


def test_min_thickness_holds_on_a_paper_size_inverter_whose_members_are_thinner(
    inverter, grey_bars, narrowest
):
    free, limited = (
        inverter("domain.cells=[200,100]", *more) for more in ([], ["optimization.min_thickness=0.8"])
    )
    density = grey_bars(free, peak=0.25)
    assert narrowest(outline_of(free, density), 0.2) < 0.72 <= narrowest(outline_of(limited, density), 0.2)
