import pytest
import shapely

from cmopt.job.job import Job
from cmopt.problem.discretise import discretise, discretise_for_drawing
from cmopt.problem.load import load_problem
from cmopt.problem.space import Space
from cmopt.problem.template import EXAMPLES

STAGE = """
domain = { size = [60.0, 40.0], cells = [30, 20], thickness = 5.0 }
material = { youngs_modulus = 2000.0, poisson_ratio = 0.3, yield_strength = 50.0 }
support = [{ box = [[0, 0], [60, 0]] }]
point = [{ name = "in", at = [20, 20], x = "a" }, { name = "out", at = [50, 34], x = "a", y = "0" }]
motion = { range = [0.0, 2.0] }
drive = { by = "in.x", coupling = "contact" }
optimization = { min_thickness = 0.5 }
requirements = { min_gap = 0.5 }
"""
RIGID, PINNED = 'drive.coupling="rigid"', 'drive.coupling="pinned"'
WALL = "support=[{box=[[0, 0], [60, 0]]}, {box=[[0, 0], [0, 40]]}]"
BLOCK = 'region=[{box=[[6, 15], [10, 25]], keep="solid"}]'


@pytest.fixture
def stage(inverter):
    return lambda *overrides: inverter(*overrides, text=STAGE)


def test_a_free_coupling_changes_nothing(stage):
    space = Space.of(stage('drive.coupling="free"'))
    assert not space.pads and not space.ways and space.access.is_empty and space.room.equals(space.allowed)


def test_a_contact_gets_a_flat_for_its_tip_and_its_drift_and_a_way_from_behind(stage):
    setup = stage()
    space = Space.of(setup)
    assert space.pads[0].size == (2, 4) and not space.pads[0].is_round and "2 × 4 mm" in setup.notes[-1]
    assert space.access.equals(shapely.box(0, 18.5, 19, 21.5))
    assert space.room.equals(space.allowed - space.access) and space.allowed.area == pytest.approx(2400)
    assert Space.of(stage("motion.range=[-2, 0]")).access.bounds == (21, 18.5, 60, 21.5)


def test_a_round_pad_under_a_contact_becomes_square(stage):
    (pad,) = Space.of(stage("point.in.pad=5")).pads
    assert pad.shape.area == 25 and pad.is_fitted
    assert not Space.of(stage("point.in.pad=[5, 5]")).pads[0].is_fitted


def test_a_flat_that_slides_off_its_tip_is_refused(refusal):
    assert "slide off" in refusal("point.in.pad=[2, 2]", 'point.in.y="a"', text=STAGE)


@pytest.mark.parametrize(
    ("overrides", "hole", "size"),
    [
        ((PINNED,), 2, (4, 4)),
        ((PINNED, "point.in.pad=[8, 3]"), 1.5, (8, 3)),
        ((PINNED, "point.in.pad=1"), 0.5, (2, 2)),
        (('drive={by="in.angle"}', 'point.in.angle="a"'), 2, (4, 4)),
    ],
)
def test_a_pin_or_a_shaft_gets_a_hole_and_no_way(stage, overrides, hole, size):
    setup = stage(*overrides)
    space = Space.of(setup)
    assert (space.pads[0].hole, space.pads[0].size) == (hole, size) and not space.ways
    assert f"a hole of {hole:g} mm" in setup.notes[-1]


def test_a_rigid_actuator_comes_from_its_void_or_the_nearer_side_or_the_open_one(stage):
    def heading(*overrides):
        return Space.of(stage(RIGID, "point.in.pad=[2, 4]", *overrides)).ways[0].heading[0]

    assert heading() == -1 and heading("point.in.at=[40, 20]") == 1 and heading(BLOCK) == 1
    assert heading('region=[{box=[[21, 17], [40, 23]], keep="void"}]') == 1


def test_a_support_in_the_way_is_a_seat_even_behind_a_void(stage):
    void = 'region=[{box=[[0, 17], [19, 23]], keep="void"}]'
    for overrides, width in (((), 3), ((void,), 4)):
        (way,) = Space.of(stage(RIGID, WALL, "point.in.pad=[2, 4]", *overrides)).ways
        assert way.has_seat and (way.length, way.width) == pytest.approx((19, width))
    assert "Drill the frame" in stage(WALL, "point.in.at=[4, 20]").warnings[0]


def test_a_flat_that_cannot_be_reached_is_refused_with_the_cause(refusal):
    assert "From the left, a solid region is in the way at (10, 20)" in refusal(BLOCK, text=STAGE)
    assert 'point "out" is in the way' in refusal("point.out.at=[8, 20]", text=STAGE)
    round_region = 'region=[{circle={centre=[20, 20], radius=6}, keep="solid"}]'
    assert "has no flat" in refusal(round_region, text=STAGE)


def test_the_flat_of_a_point_in_a_solid_region_is_on_its_edge(stage):
    space = Space.of(stage('region=[{box=[[12, 16], [28, 24]], keep="solid"}]'))
    assert space.access.bounds == (0, 18.5, 12, 21.5)


def test_a_symmetric_job_keeps_a_symmetric_room(stage):
    points = 'point=[{name="in", at=[30, 20], x="a"}, {name="out", at=[30, 36], x="a", y="0"}]'
    space = Space.of(stage(RIGID, points, "motion.range=[-2, 2]"))
    assert space.symmetry and space.room.equals(shapely.transform(space.room, space.symmetry.reflect))


def test_the_rod_is_an_obstacle_that_its_own_pad_never_comes_near(stage):
    job = Job(stage(RIGID, "motion.range=[-2, 2]"))
    pulled = shapely.transform(job.space.pads[0].shape, lambda xy: xy - [2, 0])
    assert job.posts.covers(shapely.LineString([(-1, 20), (15, 20)]))
    assert job.posts.distance(pulled) > job.foot + job.spec.min_gap


def test_a_drawing_is_not_refused_and_gets_no_hole(stage):
    drawing = shapely.box(0, 0, 60, 40)
    blocked = stage(RIGID, BLOCK).problem
    blocked = blocked.model_copy(update={"drive": stage().problem.drive})
    assert not Space.of(discretise_for_drawing(blocked, drawing)).ways
    assert not Space.of(discretise_for_drawing(stage(PINNED).problem, drawing)).pads


@pytest.mark.parametrize(
    ("name", "sides"), [("xy_stage", ["the left", "below"]), ("sliding_gripper", ["below"])]
)
def test_two_rigid_actuators_get_one_way_for_each_point(name, sides):
    setup = discretise(load_problem(EXAMPLES / "jobs" / f"{name}.toml", [RIGID]))
    assert [way.side for way in Space.of(setup).ways] == sides
