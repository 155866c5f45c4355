"""The frame's shape, round parts that are drawn and not searched for."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.geometry.curves import pieces
from cmopt.geometry.thickness import thinnest
from cmopt.mount import mounting_of
from cmopt.problem.bolts import BOLTS
from cmopt.results.drawing import drawing_of

ALL_ROUND = (
    "support=["
    + ", ".join(
        f"{{box = {side}}}"
        for side in ([[0, 0], [60, 0]], [[60, 0], [60, 60]], [[0, 60], [60, 60]], [[0, 0], [0, 60]])
    )
    + "]"
)
TIP = (40, 30)


def mounted(site, outline, stoutness=1.0):
    return mounting_of(site, outline, site.space.whole(outline), stoutness)


def unreached(shape, gap):
    return shape.buffer(gap / 2).buffer(-gap / 2).difference(shape.buffer(0.004 * gap))


def assert_sound(site, outline, mounting, swept=None):
    space, gap, wall = site.space, site.job.min_gap, site.min_width
    part, whole, frame = (space.whole(shape) for shape in (outline, mounting.outline, mounting.frame))
    assert isinstance(whole, shapely.Polygon) and whole.is_valid and mounting.warnings == ()
    assert len(pieces(frame)) == 1
    assert whole.symmetric_difference(part).intersection(space.whole(space.envelope)).area < 1e-2 * wall**2
    moving = (swept or part).difference(space.whole(space.ground).buffer(3 * wall))
    assert frame.distance(moving) > gap
    assert thinnest(whole).thickness > wall
    assert unreached(whole, gap).difference(unreached(part, gap).buffer(gap)).area < 1e-4 * gap**2
    washer = BOLTS[mounting.bolt].washer * mounting.hole / BOLTS[mounting.bolt].hole
    assert len(mounting.bolts) >= 2
    for centre in shapely.points(mounting.bolts):
        assert whole.distance(centre) == pytest.approx(mounting.hole / 2, rel=2e-3)
        assert frame.covers(centre.buffer(washer / 2).difference(centre.buffer(0.51 * mounting.hole)))


@pytest.fixture(scope="module")
def walled(plate):
    return plate(ALL_ROUND)


@settings(max_examples=25)
@given(
    feet=st.dictionaries(st.integers(0, 3), st.floats(4, 56), min_size=1), stoutness=st.sampled_from([1, 4])
)
def test_feet_on_any_sides_get_one_sound_frame(walled, spokes, feet, stoutness):
    places = [((at, 0), (60, at), (at, 60), (0, at))[side] for side, at in feet.items()]
    outline = spokes(walled, *([place, TIP] for place in places))
    mounting = mounted(walled, outline, stoutness)
    assert_sound(walled, outline, mounting)
    for place in places:
        assert shapely.multipoints(mounting.bolts).distance(shapely.Point(place)) < 4 * mounting.hole


@settings(max_examples=12)
@given(centre=st.floats(0, 60), radius=st.floats(1, 9))
def test_the_frame_keeps_clear_of_what_swings_out_of_the_space(plate, spokes, centre, radius):
    site = plate("support=[{box = [[0, 0], [0, 60]]}, {box = [[60, 0], [60, 60]]}]", "point.tip.at=[40, 55]")
    outline = spokes(site, [(0, 20), (40, 55), (60, 20)])
    swept = outline.union(shapely.Point(centre, 0).buffer(radius))
    swept = swept.union(shapely.Point(centre, 60).buffer(radius))
    assert_sound(site, outline, mounting_of(site, outline, swept), swept)


def test_a_curved_support_gets_a_curved_frame(plate, spokes):
    rim = 30 + 30 * np.array([[np.cos(t), np.sin(t)] for t in np.radians(np.arange(0, 360, 4))])
    site = plate(
        f"domain.outline={rim.tolist()}", "domain.cell_size=4", "support=[{box = [[0, 0], [12, 60]]}]"
    )
    outline = spokes(site, [(12, 20), TIP, (12, 40)])
    mounting = mounted(site, outline)
    assert_sound(site, outline, mounting)
    assert np.ptp(np.hypot(*(np.array(mounting.bolts) - 30).T)) < 0.1


def test_a_grippers_frame_is_symmetric_and_leaves_its_jaws_and_its_actuator_room(job_domain, spokes):
    for room, overrides in (((20, 20), ()), ((45, 30), ("mount.actuator_room=[45, 30]",))):
        site = job_domain("gripper", *overrides)
        outline = spokes(site, [(0, 30), (40, 25), (78, 12)], [(2, 0), (40, 25)])
        mounting = mounted(site, outline)
        assert_sound(site, outline, mounting)
        assert {(x, -y) for x, y in mounting.bolts} == set(mounting.bolts)
        frame = site.space.whole(mounting.frame)
        assert frame.bounds[2] < 0.01
        assert frame.intersection(shapely.LineString([(-99, 0), (0, 0)])).bounds[2] == pytest.approx(-room[0])
        assert frame.distance(shapely.Point(-4, 0)) == pytest.approx(room[1] / 2)


def test_the_frame_goes_round_the_side_that_has_no_actuator(job_domain, spokes):
    site = job_domain("constant_force")
    mounting = mounted(site, spokes(site, [(10, 50), (2, 0), (50, 50)]))
    assert mounting.frame.intersection(shapely.LineString([(-99, 0), (99, 0)])).bounds[0] > 60


def test_a_room_that_the_feet_do_not_leave_is_warned_of(job_domain, spokes):
    site = job_domain("gripper", "mount.actuator_room=[20, 70]")
    (warning,) = mounted(site, spokes(site, [(0, 30), (40, 25), (78, 12)], [(2, 0), (40, 25)])).warnings
    assert "asks for a width of 70" in warning


def test_a_stouter_frame_is_wider_and_has_more_bolts(plate, spokes):
    site = plate()
    plain, stout = (mounted(site, spokes(site, [(0, 5), TIP, (0, 55)]), stoutness) for stoutness in (1, 2))
    assert stout.frame.area > 1.4 * plain.frame.area and len(stout.bolts) > len(plain.bolts)


@pytest.mark.parametrize(
    ("overrides", "bolt", "hole"),
    [((), "M3", 3.4), (("mount.bolt=m5",), "M5", 5.5), (("mount.bolt=4.2",), None, 4.2)]
    + [(('units="cm"',), "M10", 1.1), (('units="in"', "optimization.min_thickness=0.2"), "1/2", 0.531)],
)
def test_the_bolt_is_the_one_asked_for_or_suits_the_part_in_any_unit(plate, spokes, overrides, bolt, hole):
    site = plate(*overrides)
    mounting = pickle.loads(pickle.dumps(mounted(site, spokes(site, [(0, 30), TIP]))))
    assert (mounting.bolt, mounting.hole) == (bolt, pytest.approx(hole))


def test_a_part_too_small_for_bolts_gets_a_frame_to_bond(plate, spokes):
    site = plate('units="um"')
    mounting = mounted(site, spokes(site, [(0, 30), TIP]))
    assert mounting.frame.area and not mounting.bolts and not mounting.outline.interiors
    assert "Bond" in mounting.notes[0]


def test_supports_that_are_bolt_holes_need_no_frame(plate):
    hole = "circle = {centre = [10, 30], radius = 2}"
    site = plate(f"support=[{{{hole}}}]", f'region=[{{{hole}, keep = "void"}}]')
    outline = shapely.box(5, 25, 42, 35).intersection(site.space.room)
    mounting = mounted(site, outline)
    assert mounting.outline.equals(outline) and mounting.warnings == () and "own 1 hole" in mounting.notes[0]


def test_a_clamped_area_gets_bolts_if_they_fit_and_the_rest_is_warned_of(plate, spokes):
    site = plate(
        "support=[{box = [[6, 6], [36, 14]]}, {box = [[10, 50], [12, 52]]}, {box = [[40, 56], [40, 56]]}, "
        '{box = [[60, 15], [60, 35]], fix = ["x"]}]'
    )
    mounting = mounted(site, spokes(site, [(20, 14), TIP, (12, 51)], [(60, 25), TIP, (40, 56)]))
    assert mounting.frame.is_empty and len(mounting.outline.interiors) == 2
    assert [y for _, y in mounting.bolts] == pytest.approx([10, 10])
    assert sorted(warning.split(" is not")[0].split(" are not")[0] for warning in mounting.warnings) == [
        "The clamped support near (11, 51)",
        "The pin at (40, 56)",
        "The rollers near (60, 25)",
    ]


def test_a_points_hole_is_cut_even_without_a_frame(plate, spokes):
    site = plate("mount=false", "point.tip.hole=3")
    outline = spokes(site, [(0, 30), TIP])
    mounting = mounted(site, outline)
    assert mounting.frame.is_empty and outline.covers(shapely.Point(TIP).buffer(2.99))
    assert outline.difference(mounting.outline).area == pytest.approx(np.pi * 1.5**2, rel=0.01)


def test_the_drawing_is_the_whole_mounted_part_with_a_mark_on_each_bolt(job_domain, spokes):
    site = job_domain("gripper", "point.handle.hole=3")
    outline = spokes(site, [(0, 30), (40, 25), (78, 12)], [(2, 0), (40, 25)])
    mounting = mounted(site, outline)
    part = SimpleNamespace(outline=outline, mounting=mounting, setup=site.setup, neck=thinnest(outline))
    drawing = drawing_of(part, site.space.mirrors)
    assert drawing.outline.area == pytest.approx(2 * mounting.outline.area)
    assert drawing.outline.distance(shapely.Point(2, 0)) == pytest.approx(1.5, rel=2e-3)
    assert [tuple(mark) for (mark,) in drawing.supports] == list(mounting.bolts)


def test_a_hand_tool_gets_its_holes_and_no_frame(job_domain):
    site = job_domain("pliers")
    outline = shapely.box(0, 0, 120, 35)
    mounting = mounted(site, outline)
    assert mounting.frame.is_empty and mounting.warnings == () and mounting.supports == ()
    assert [ring.centroid.coords[0] for ring in mounting.outline.interiors] == [pytest.approx((12, 30))]
