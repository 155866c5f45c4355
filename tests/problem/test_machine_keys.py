"""The keys that state the real machine: couplings, angles, weight, payloads and workpieces."""

import hashlib

import numpy as np
import pytest
import shapely

import cmopt
from cmopt.problem.discretise import discretise, discretise_for_drawing
from cmopt.problem.load import load_problem
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.save import fingerprint, problem_files
from cmopt.problem.space import Space
from cmopt.problem.template import EXAMPLES

JOBS = {path.stem: path for path in (EXAMPLES / "jobs").glob("*.toml")}
MACHINES = ("piezo_stage", "clamp", "parallel_gripper", "grating_mount", "servo_slider", "screw_lift")
ON_A_TIP = "drive={by = 'nut.y', coupling = 'contact', max_force = 40}"
ON_A_SHAFT = (
    "point.horn={name = 'horn', at = [12, 45], angle = '57.3 * a', hole = 2}",
    "drive={by = 'horn.angle', coupling = 'rigid'}",
)
TONGS = (
    "support=[]",
    """point=[{name = 'thumb', at = [8, 50], y = '-a'}, {name = 'fingers', at = [8, 10], x = '0', y = '0'},
    {name = 'jaw', at = [80, 40], y = '-a'}, {name = 'anvil', at = [80, 20], y = '0'}]""",
    "drive={by = 'thumb.y'}",
    "load_case=[]",
    "requirements={}",
)


def set_up(name, *overrides):
    return discretise(load_problem(JOBS[name], overrides))


def labels(setup, numbers):
    return [setup.directions[number].label for number in numbers]


def with_points(*entries):
    """The override that gives the half model of the gripper further points."""
    own = "{name = 'handle', at = [4, 0], x = 'a'}, {name = 'jaw', at = [70, 20], x = '0', y = '-a'}"
    return f"point=[{', '.join([own, *entries])}]"


@pytest.mark.parametrize("name", MACHINES)
def test_a_saved_job_reads_back_alike(name, tmp_path):
    problem = load_problem(JOBS[name])
    (tmp_path / "problem.toml").write_bytes(problem_files(problem)["problem.toml"])
    again = load_problem(tmp_path / "problem.toml")
    assert again.model_dump() == problem.model_dump() and fingerprint(again) == fingerprint(problem)


def test_a_job_without_these_keys_keeps_the_fingerprint_in_its_checkpoints(inverter):
    text = """
    domain = { size = [80.0, 40.0] }
    material = { preset = "PETG" }
    support = [{ box = [[0, 0], [0, 40]] }]
    point = [{ name = "in", at = [40, 5], y = "-a", hole = 3 }, { name = "out", at = [78, 20], y = "-2 * a" }]
    load_case = [{ name = "work", forces = { out.y = 1 } }]
    motion = { range = [0.0, 3.0] }
    drive = { by = "in.y", max_force = 30 }
    requirements = { path_tolerance = 0.1 }
    """
    assert (
        hashlib.sha256(fingerprint(inverter(text=text).problem).encode()).hexdigest()[:16]
        == "71f82f12c4f58e3c"
    )


def test_python_states_the_same_job_as_the_file():
    read = load_problem(JOBS["parallel_gripper"])
    jaw = {"x": 0, "angle": 0, "pad": (14, 3), "tolerance": {"angle": 1.5}}
    stated = cmopt.Problem(
        **{
            key: getattr(read, key)
            for key in ("name", "process", "domain", "material", "supports", "regions")
        },
        gravity=["-X", "−y", "-y"],
        points=[
            read.points[0],
            cmopt.Point(name="upper", at=(82, 52), y="-a", **jaw),
            cmopt.Point(name="lower", at=(82, 28), y="a", **jaw),
        ],
        motion=read.motion,
        drive=cmopt.Drive(by="rod.x", coupling="Rigid", max_force=100),
        workpieces=[cmopt.Workpiece(name="tube", blocks=["upper.y", "lower.y"], from_=4, min_force=3)],
        requirements=read.requirements,
    )
    assert fingerprint(stated) == fingerprint(read)


def test_overrides_reach_every_kind_of_key():
    job = set_up(
        "parallel_gripper",
        "workpiece.tube.from=3",
        "workpiece[1].blocks=upper.y",
        "gravity=z",
        "point.upper.tolerance.z=0.2",
        "point.upper.mass=0.01",
        "point.lower.mass=0",
        "drive.coupling=pinned",
    ).job
    assert (job.workpieces[0].start, job.workpieces[0].end, job.workpieces[0].closing) == (3, 4.5, (-1,))
    assert job.gravity == ("+z",) and job.masses == pytest.approx({"upper": 1e-5})
    assert job.tolerances == {("upper", 2): 1.5, ("upper", 3): 0.2, ("lower", 2): 1.5}
    assert job.coupling.misalignment == job.min_thickness / 8


@pytest.mark.parametrize(("units", "weight"), [("mm", 1), ("m", 1), ("um", 1e6), ("in", 1 / 4.4482216)])
def test_a_kilogram_weighs_the_same_in_every_unit_set(units, weight):
    unit = UNIT_SETS[units].millimetres
    problem = cmopt.Problem(
        units=units,
        gravity="-y",
        domain=cmopt.Domain(size=(60 / unit, 40 / unit), thickness=10 / unit),
        material=cmopt.Material(preset="titanium"),
        supports=[cmopt.Support(box=((0, 0), (60 / unit, 0)))],
        points=[cmopt.Point(name="top", at=(30 / unit, 36 / unit), x=f"a / {unit}", angle="20 * a", mass=1)],
        motion=cmopt.Motion(range=(0, 0.6)),
        drive=cmopt.Drive(by="top.x", coupling="contact"),
    )
    setup = discretise(problem)
    assert setup.job.masses["top"] * UNIT_SETS[units].gravity == pytest.approx(9.80665 * weight)
    assert setup.job.stroke * unit == pytest.approx(0.6) and setup.warnings == ()
    assert setup.job.tolerances == pytest.approx({("top", 2): 0.12})
    assert setup.travels == pytest.approx([0.6 / (30 * np.radians(12)), 1])


@pytest.mark.parametrize(
    ("name", "overrides", "held", "across"),
    [
        ("clamp", (), [], ["shoe.y"]),
        ("screw_lift", (), ["nut.x"], ["nut.x"]),
        ("piezo_stage", (), ["stack.y", "stack.angle"], ["stack.y"]),
        ("servo_slider", ON_A_SHAFT, ["horn.x", "horn.y"], ["horn.x", "horn.y"]),
        ("xy_stage", ("drive.coupling=pinned",), ["west.y", "south.x"], ["west.y"]),
    ],
)
def test_a_coupling_imposes_its_directions(name, overrides, held, across):
    setup = set_up(name, *overrides)
    assert labels(setup, setup.job.coupling.held) == held
    assert labels(setup, setup.job.coupling.across[0]) == across


@pytest.mark.parametrize("name", MACHINES)
def test_a_drawing_is_held_to_the_same_job_as_a_design(name):
    problem = load_problem(JOBS[name])
    designed, drawn = discretise(problem).job, discretise_for_drawing(problem, shapely.box(0, 0, 50, 40)).job
    for field in ("coupling", "masses", "tolerances", "gravity", "workpieces", "stroke"):
        assert getattr(drawn, field) == getattr(designed, field)
    assert list(drawn.all_places) == list(designed.all_places)


@pytest.mark.parametrize(
    ("name", "overrides", "words"),
    [
        ("grating_mount", ["motion.range=[-1, 1]"], "to both sides of rest, so it would have to pull"),
        ("clamp", ["drive.force=-6"], "this force would have to pull"),
        ("screw_lift", [ON_A_TIP, "load_case[1].forces={camera.y = 5}"], "at rest, this load moves the part"),
        (
            "screw_lift",
            [ON_A_TIP, "load_case[1].forces={camera.y = 30}", "load_case[1].range=[2, 3]"],
            "at a = 2, this load moves the part away from its contact",
        ),
        ("screw_lift", ["point.nut={name = 'nut', at = [45, 4]}"], "along a path, and nut.y has none"),
        ("screw_lift", ["drive.by=nut.x"], "along a path, and nut.x has none"),
        ("clamp", ["drive={by = 'shoe.x', coupling = 'pinned'}", "requirements={}"], "leaves no path"),
        ("servo_slider", [*ON_A_SHAFT, "drive.coupling=pinned"], "cannot turn its point"),
        ("servo_slider", [*ON_A_SHAFT, "drive.max_force=3"], "Use drive.max_moment"),
        ("servo_slider", ["drive.max_moment=3"], "it limits a shaft"),
        ("servo_slider", ["drive.friction=0.1"], 'it goes with the coupling "contact"'),
        ("servo_slider", ["drive.coupling=glued"], "'pinned' or 'rigid'"),
        ("servo_slider", ["drive.misalignment=150"], "Check its unit"),
        ("servo_slider", ["point.horn.tolerance.y=0.1"], "0.1 cannot be held"),
        ("servo_slider", ["point.slide.tolerance=0.1"], "say which directions it limits"),
        ("servo_slider", ["point.slide.tolerance={}"], "it limits nothing"),
        ("servo_slider", ["point.slide.tolerance.angel=1"], 'Did you mean "angle"'),
        ("servo_slider", ["point.slide.y=15 * a"], 'the path of point "slide" takes its material out'),
        ("servo_slider", ["point.slide.angle=900 * a", "requirements.stay_inside=false"], "it turns by 360°"),
        ("servo_slider", ["load_case.probe.range=[1, 2]"], "the load would never act"),
        ("servo_slider", ["load_case.probe.forces={slide.angle = 1}"], "x, y, z or moment"),
        ("grating_mount", ["point.face.carried_by=face"], 'point "face" would be carried by itself.'),
        ("grating_mount", ["point.face.carried_by=tabel"], 'Did you mean "table"'),
        ("grating_mount", ["point.face.pad=4"], "has no material of its own"),
        (
            "grating_mount",
            ["point.table={name = 'table', at = [35, 37], x = 'a', carried_by = 'face'}"],
            'carried by itself, through "face"',
        ),
        ("grating_mount", ["point.face.angle=-a"], "no shift and turn gives table.x, face.x"),
        ("grating_mount", ["point.face.at=[35, 62]"], "no shift and turn"),
        ("parallel_gripper", ["workpiece.tube.from=4.5"], "would never press on the workpiece"),
        ("parallel_gripper", ["workpiece.tube.from=-1"], "would never press on the workpiece"),
        ("parallel_gripper", ["workpiece.tube.blocks=rod.x"], "the actuator imposes rod.x"),
        ("parallel_gripper", ["workpiece.tube.blocks=upper.x"], "nothing would press"),
        ("parallel_gripper", ["workpiece.tube.blocks=uper.y"], 'Did you mean "upper.y"'),
        ("parallel_gripper", ["workpiece.tube.max_force=2"], "must be less than max_force"),
        ("parallel_gripper", ["workpiece=[{name = 'tube', blocks = 'upper.y'}]"], '"tube".from: is missing'),
        ("parallel_gripper", ["gravity=down"], "is no direction"),
        ("parallel_gripper", ["gravity=[0, -9.81, 0]"], "is no direction"),
        ("gripper", ["point.handle.angle=a"], "can neither turn nor leave that line"),
        ("gripper", ["load_case[1].forces={handle.moment = 1}"], "cancels it"),
        (
            "gripper",
            [with_points("{name = 'tip', at = [20, 5], carried_by = 'handle', y = 'a'}")],
            "can neither turn nor leave that line",
        ),
    ],
    ids=lambda value: value[-1][:32] if isinstance(value, list) else value[:16],
)
def test_contradictory_keys_are_refused_with_their_cause(name, overrides, words):
    with pytest.raises(cmopt.InputError) as caught:
        set_up(name, *overrides)
    assert words in str(caught.value)


@pytest.mark.parametrize("key", ["gravity=-y", "point.input.mass=1", "point.input.angle=a"])
def test_without_a_drive_a_machine_key_is_refused(refusal, key):
    assert "it is for a job only" in refusal(key)


@pytest.mark.parametrize(
    ("name", "overrides", "words"),
    [
        ("screw_lift", [ON_A_TIP, "gravity=+y"], "would have to pull with 0.392 at rest"),
        ("screw_lift", [ON_A_TIP, "load_case[1].forces={camera.y = 0.3}"], "would have to pull with 0.208"),
        ("screw_lift", ["point.camera.mass=2.5"], "their weight alone takes 49"),
        ("screw_lift", ["load_case[1].forces={camera.y = -19.9}"], "with the payloads alone takes 40.2"),
        ("piezo_stage", ["point.optic.mass=50"], "masses are in kg"),
        ("piezo_stage", ["drive.stiffness=100", "drive.max_force=1"], "ring on the actuator at about 112 Hz"),
        ("screw_lift", ["point.camera.mass=1", "requirements.frequency=100"], "Hz with the payload"),
        ("screw_lift", ["gravity=-z", "point.camera.tolerance.z=1e-3"], "tolerance.z = 0.001 is too tight"),
        ("parallel_gripper", ["workpiece.tube.min_force=60"], "a grip of 60 alone takes 120"),
        ("parallel_gripper", ["drive.stiffness=10"], "builds up 5, and a grip of 3 takes 6"),
        (
            "servo_slider",
            [*ON_A_SHAFT, "drive.max_moment=15", "load_case[1].forces={slide.x = 2}"],
            'drive.max_moment = 15 is too low for the load case "probe"',
        ),
        ("servo_slider", [*ON_A_SHAFT, "drive.max_moment=0.01"], "over this turn"),
        (
            "servo_slider",
            ['region=[{box = [[67, 55], [75, 70]], keep = "void"}]'],
            'point "slide" takes its material into a void',
        ),
        ("grating_mount", ["material.yield_strength=5"], "face.angle turns too far for the material"),
        (
            "clamp",
            ["load_case=[{name = 'x', forces = {shoe.y = 1}}]", "requirements.load_tolerance=1"],
            "nothing",
        ),
    ],
    ids=lambda value: value[-1][:32] if isinstance(value, list) else value[:16],
)
def test_what_statics_makes_unlikely_is_warned_of(name, overrides, words):
    assert words in " ".join(set_up(name, *overrides).warnings)


def test_a_load_counts_against_the_drive_only_within_its_range():
    steep = ("point.camera.y=a^2 / 2", "load_case[1].forces={camera.y = -15}")
    assert "too low for the load case" in " ".join(set_up("screw_lift", *steep).warnings)
    assert set_up("screw_lift", *steep, "load_case[1].range=[0, 2]").warnings == ()


def test_a_range_that_reaches_beyond_the_motion_is_cut_with_a_note():
    setup = set_up("screw_lift", "load_case.cable.range=[9, 2]")
    assert setup.load_cases[0].range == (2, 3.5) and "cut to a = 2 to 3.5" in " ".join(setup.notes)


def test_a_payload_that_rests_on_a_contact_bears_a_lighter_load_and_returns_the_part_past_its_rest():
    heavy = (ON_A_TIP, "point.camera.mass=1")
    assert set_up("screw_lift", *heavy, "load_case[1].forces={camera.y = 5}").warnings == ()
    for gravity, push in (("-y", 1), ("+y", -1)):
        setup = set_up("screw_lift", *heavy, "motion.range=[-1, 1]", f"gravity={gravity}")
        assert setup.job.coupling.push == (push,) and "only the payloads' weight" in " ".join(setup.warnings)


def test_a_hand_tool_may_name_its_held_jaw_among_the_blocked_directions():
    work = "workpiece=[{name = 'nut', blocks = ['jaw.y', 'anvil.y'], from = 2}]"
    setup = set_up("screw_lift", *TONGS, work)
    assert "anvil.y" in [hold.label for hold in setup.holds]
    assert labels(setup, setup.job.workpieces[0].blocks) == ["jaw.y"]


def test_a_tip_on_the_line_of_symmetry_may_be_loaded_across_it_if_its_jaw_lies_off_the_line():
    tip = "{name = 'tip', at = [85, 0], carried_by = 'jaw'}"
    setup = set_up("gripper", with_points(tip), "load_case[1].forces={tip.y = 1}")
    assert setup.load_cases[0].on_points == {("tip", 1): 1}


def test_a_carried_point_may_lie_outside_an_outline():
    outline = "domain={outline = [[0, 0], [70, 0], [70, 40], [0, 40]], thickness = 10, cell_size = 4}"
    assert set_up("grating_mount", outline).job.carried["face"].place.tolist() == [35, 60]


def test_two_tips_at_one_place_leave_a_gripper_symmetric():
    points = load_problem(JOBS["parallel_gripper"]).points
    tips = [
        cmopt.Point(name=f"{it} tip", at=(95, 40), carried_by=it, mass=0.001) for it in ("upper", "lower")
    ]
    problem = load_problem(JOBS["parallel_gripper"]).model_copy(update={"points": (*points, *tips)})
    assert Space.of(discretise(problem)).symmetry is not None


def test_one_point_with_two_motions_needs_only_a_tolerance_beside_them():
    table = "point=[{name = 'table', at = [60, 60], x = 'a', y = 'b', tolerance = {angle = 0.1}}]"
    drive = "drive={by = ['table.x', 'table.y'], coupling = 'pinned'}"
    job = set_up("xy_stage", table, drive, "load_case=[]", "requirements={}").job
    assert job.coupling.held == () and job.coupling.misalignment == 0


def test_a_pad_may_leave_the_space_by_less_than_the_paths_tolerance():
    assert set_up("servo_slider", "point.slide.at=[52, 67]", "point.slide.y=0.25 * a").job.stay_inside
