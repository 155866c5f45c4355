"""Frames round hand-drawn parts of the jobs that state a coupling."""

import pytest
import shapely
from shapely import LineString, Point, box

from cmopt.geometry.curves import pieces
from cmopt.geometry.thickness import thinnest
from cmopt.job.job import Job
from cmopt.mount.make import mounting_of
from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem
from cmopt.problem.template import EXAMPLES

MEMBERS = {
    "piezo_stage": [[(22, 0), (21, 10), (25, 30), (45, 40)], [(60, 0), (60, 40)]],
    "clamp": [[(30, 0), (25, 50), (30, 100)], [(5, 50), (25, 50)]],
    "parallel_gripper": [
        [(0, 70), (50, 65), (82, 53)],
        [(0, 10), (50, 15), (82, 27)],
        [(50, 65), (6, 40), (50, 15)],
    ],
    "grating_mount": [[(8, 0), (26, 36)], [(62, 0), (44, 36)]],
    "servo_slider": [[(35, 0), (40, 62)], [(70, 0), (64, 62)], [(13, 45), (40, 62)]],
    "screw_lift": [[(0, 50), (86, 30), (45, 4), (20, 10), (15, 0)]],
}
BOTTOM = "{box=[[0, 0], [70, 0]]}"


def sliding(height):
    """Points for the grating's mount: a table that slides by 5 mm, and a point that it carries."""
    table = '{name="table", at=[35, 37], x="2 * a", y="0", pad=[30, 6]}'
    return f'point=[{table}, {{name="face", at=[35, {height}], carried_by="table", x="2 * a"}}]'


def mounted_job(name, *overrides, members=None):
    """The job, a part with straight members along some polylines, and that part's mounting."""
    job = Job(discretise(load_problem(EXAMPLES / "jobs" / f"{name}.toml", overrides)))
    bars = shapely.MultiLineString(members or MEMBERS[name]).buffer(job.min_width)
    material = shapely.union_all([bars, job.space.solid]).intersection(job.space.room)
    outline = min(pieces(material), key=Point(job.points[0]).distance)
    return job, outline, mounting_of(job, outline, outline)


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("piezo_stage", "seat at (0, 10), which is parallel to that flat and 18 mm from it"),
        ("clamp", 'tip push on the flat of point "shoe", at (0, 50), from the left'),
        ("parallel_gripper", "Bond or clamp"),
        ("grating_mount", 'flat of point "table", at (20, 37)'),
        ("servo_slider", "pin through the hole of 2 mm"),
        ("screw_lift", "pin through the hole of 3 mm"),
    ],
)
def test_each_coupling_gets_one_frame_that_leaves_its_way_free_and_says_how_to_attach_it(name, advice):
    job, outline, mounting = mounted_job(name)
    assert mounting.outline.is_valid and len(pieces(mounting.frame)) == 1 and mounting.warnings == ()
    assert mounting.outline.area > outline.area and advice in " ".join(mounting.notes)
    for way in job.space.ways:
        end = way.length if way.has_seat else way.length + 0.2 * job.extent
        assert mounting.outline.intersection(way.strip(0, end)).area < 1e-9
    assert not job.posts.dwithin(mounting.frame, job.spec.min_gap)


@pytest.mark.parametrize(
    ("overrides", "members", "x"),
    [
        ((), None, 0),
        ((), [*MEMBERS["piezo_stage"], [(0, 14), (25, 30)]], 0),
        (('region=[{box=[[3, 7], [18, 13]], keep="void"}]',), None, 3),
        ((f"support=[{BOTTOM}, {{box=[[0, 4], [4, 30]]}}]", "region=[]"), None, 4),
        ((f"support=[{BOTTOM}, {{box=[[0, 4], [4, 30]]}}]",), None, 0),
        (('region=[{box=[[0, 5], [5, 15]], keep="solid"}]',), None, 5),
    ],
    ids=["bare", "beside a member", "short void", "clamped area", "void in an area", "solid region"],
)
def test_a_stack_stands_on_a_flat_of_the_piece_with_a_bolt_behind_it(overrides, members, x):
    job, _, mounting = mounted_job("piezo_stage", *overrides, members=members)
    piece, half = mounting.outline, job.space.ways[0].width / 2 - 1e-6
    assert piece.covers(box(x - 1, 10 - half, x - 1e-4, 10 + half)) and mounting.warnings == ()
    assert not piece.intersects(box(x + 1e-4, 10 - half, 18 - 1e-4, 10 + half))
    assert shapely.multipoints(mounting.bolts).distance(Point(0, 10)) < 2 * mounting.hole
    assert thinnest(piece, ignore_tips=True).thickness >= job.spec.min_thickness


def test_a_seat_that_nothing_can_be_joined_to_is_warned_of():
    supports = f"support=[{BOTTOM}, {{box=[[3, 6], [6, 14]]}}]"
    (warning,) = mounted_job("piezo_stage", supports, "region=[]")[2].warnings
    assert "has no seat" in warning and "(6, 10)" in warning


def test_a_shaft_gets_its_hole_and_needs_no_room_in_the_frame():
    shaft = ('drive={by="horn.angle", coupling="rigid"}', 'point.horn.angle="10 * a"')
    _, _, mounting = mounted_job("servo_slider", *shaft, "mount.actuator_room=[20, 20]")
    assert mounting.outline.distance(Point(12, 45)) == pytest.approx(1, rel=0.01)
    assert "shaft" in mounting.notes[-1] and "has no effect" in mounting.warnings[0]


def test_the_frame_keeps_clear_of_a_carried_point_outside_the_space():
    job, _, mounting = mounted_job("grating_mount", sliding(-4))
    assert mounting.outline.distance(LineString([(35, -4), (40, -4)])) > job.pad
    assert len(pieces(mounting.frame)) == 1 and mounting.warnings == ()


def test_a_frame_that_has_to_pass_a_carried_point_leaves_a_window_for_what_carries_it():
    sides = "support=[{box=[[0, 0], [0, 25]]}, {box=[[70, 0], [70, 25]]}]"
    _, _, mounting = mounted_job("grating_mount", sides, members=[[(0, 8), (30, 36), (40, 36), (70, 8)]])
    assert mounting.frame.distance(LineString([(35, 40), (35, 60)])) > 5


def test_a_carried_point_can_be_driven():
    job, _, mounting = mounted_job("grating_mount", sliding(60), 'drive.by="face.x"')
    assert not job.space.ways and mounting.bolts


@pytest.mark.parametrize(("height", "seats"), [(0, 1), (20, 2)])
def test_a_half_model_has_its_seat_on_both_sides_of_its_line(height, seats):
    job, _, mounting = mounted_job(
        "piezo_stage",
        'support=[{box=[[0, 0], [70, 0]], fix=["y"]}, {box=[[0, 0], [0, 50]]}]',
        f'point=[{{name="stack", at=[20, {height}], x="a"}}, {{name="optic", at=[60, 0], x="a / 2"}}]',
        'gravity="-z"',
        "region=[]",
        members=[[(0, 45), (30, 40), (20.5, height)], [(30, 40), (60, 0)]],
    )
    piece, behind = job.space.whole(mounting.outline), job.space.whole(Point(-0.5, height))
    assert piece.covers(behind) and len(shapely.get_parts(behind)) == seats and mounting.warnings == ()
    assert not piece.intersects(LineString([(1e-4, height), (19, height)]))
