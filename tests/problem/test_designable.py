"""Jobs that are refused before any search, the halves of a half model, and the rings round pin holes."""

import numpy as np
import pytest
import shapely

from cmopt.problem.discretise import discretise
from cmopt.problem.load import load_problem
from cmopt.problem.pin_ring import ring_stress
from cmopt.problem.save import fingerprint
from cmopt.problem.space import Space

GUIDE = """
domain = { size = [60.0, 40.0], cells = [60, 40], thickness = 6.0 }
material = { preset = "PETG" }
support = [{ box = [[0, 0], [60, 0]] }]
point = [{ name = "tip", at = [30, 34], x = "a", y = "0" }]
motion = { range = [0.0, 2.0] }
drive = { by = "tip.x" }
optimization = { min_thickness = 0.8 }
"""
HALF = """
domain = { size = [60.0, 40.0], cells = [60, 40], thickness = 6.0 }
material = { preset = "PETG" }
support = [{ box = [[0, 20], [0, 40]] }, { box = [[0, 0], [35, 0]], fix = ["y"] }]
point = [{ name = "handle", at = [4, 0], x = "a" }, { name = "jaw", at = [56, 8], y = "a" }]
motion = { range = [0.0, 1.0] }
drive = { by = "handle.x" }
optimization = { min_thickness = 0.8 }
"""
PIN = ("point.tip.hole=8", "point.tip.pad=10.4", 'load_case=[{name = "pull", forces = {tip.y = 250}}]')


def regions(solid=(), void=()):
    kinds = [("solid", box) for box in solid] + [("void", box) for box in void]
    return "region=[" + ", ".join(f'{{box = {box}, keep = "{keep}"}}' for keep, box in kinds) + "]"


def row_of_points(count, spacing):
    points = (f'{{name = "p{n}", at = [{2 + spacing * n}, 38], x = "a"}}' for n in range(count))
    return f"point=[{', '.join(points)}]", "drive.by=p0.x", "domain.size=[240, 40]"


@pytest.mark.parametrize(
    "override",
    [
        "optimization.min_thickness=0.0008",
        "optimization.min_thickness=0.0197",
        "requirements.min_gap=0.0008",
        "requirements.wall_tolerance=0.00002",
        "domain.thickness=0.006",
        "domain.thickness=6000",
        "point.tip.hole=0.003",
        "point.tip.pad=0.005",
        "point.tip.x=1000 * a",
        "mount.bolt=0.0034",
        "mount.actuator_room=[0.02, 0.01]",
    ],
)
def test_a_length_in_another_unit_is_refused_by_its_key(refusal, override):
    message = refusal(override, text=GUIDE)
    assert f"{override.split('=')[0].split('.')[-1]}: " in message and " unit" in message


def test_points_too_close_for_members_are_refused_only_if_no_layout_can_join_them(inverter, refusal):
    message = refusal(*row_of_points(20, 5), text=GUIDE)
    assert "20 points lie too close" in message and "6.4 long" in message
    assert "may find no beam layout" in inverter(*row_of_points(10, 5), text=GUIDE).warnings[0]
    assert not inverter(*row_of_points(20, 12), text=GUIDE).warnings
    assert not inverter(*row_of_points(20, 5), regions(solid=[[[0, 36], [100, 40]]]), text=GUIDE).warnings


@pytest.mark.parametrize(("neck", "is_open"), [(0.0, False), (0.6, False), (0.8, True)])
def test_a_solid_region_behind_a_neck_below_the_minimum_width_is_refused(inverter, refusal, neck, is_open):
    override = regions(solid=[[[2, 30], [4, 32]]], void=[[[neck, 26], [8, 28]], [[6, 26], [8, 40]]])
    if is_open:
        assert Space.of(inverter(override, text=GUIDE)).solid.area == pytest.approx(4)
    else:
        assert "region[1]: this solid region near (3, 31) is cut off" in refusal(override, text=GUIDE)


def test_a_point_that_reaches_the_supports_only_through_a_neck_is_refused(refusal):
    message = refusal(regions(void=[[[0, 10], [30.2, 12]], [[30.7, 10], [60, 12]]]), text=GUIDE)
    assert 'point "tip": at (30, 34), it is cut off from the supports' in message


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["point.jaw.at=[58, 0]"], 'point "jaw".y: the point, at (58, 0)'),
        (["point.jaw.at=[58, 1.5]"], "at least 1.6 from the line"),
        (["point.jaw.at=[50, 0]", "point.jaw.pad=6"], 'point "jaw".y'),
        ([regions(solid=[[[50, 0], [58, 10]]])], "region[1]: this solid region comes within"),
        ([regions(solid=[[[30, 0], [58, 10]]])], "region[1]: this solid region comes within"),
        ([regions(solid=[[[42, 0.3], [46, 4]]])], "near (44, 0.34"),
    ],
)
def test_material_that_would_fuse_the_halves_is_refused_with_its_place(refusal, overrides, words):
    message = refusal(*overrides, text=HALF)
    assert words in message and "fused" in message


def test_a_finished_run_opens_even_if_its_job_is_now_refused(tmp_path):
    (tmp_path / "job.toml").write_text(HALF.replace("[56, 8]", "[58, 0]"))
    assert discretise(load_problem(tmp_path / "job.toml"), is_stored=True).job.places["jaw"].tolist() == [
        58,
        0,
    ]


def test_members_keep_half_of_the_gap_from_the_line_where_it_has_no_rollers(inverter):
    space = Space.of(inverter("point.jaw.at=[56, 1.6]", text=HALF))
    assert space.allowed.equals(shapely.box(0, 0, 60, 40))
    assert space.allowed.difference(space.room).bounds == pytest.approx((35, 0, 60, 0.4), abs=5e-3)


def test_a_point_on_the_line_with_no_motion_across_it_joins_the_halves(inverter):
    points = 'point=[{name = "handle", at = [4, 0], x = "a"}, {name = "out", at = [50, 0], x = "-a"}]'
    space = Space.of(inverter(points, text=HALF))
    assert space.held_on(space.mirrors[0]).length == pytest.approx(35 + 2.4, abs=0.01)
    assert space.room.covers(shapely.Point(50, 0)) and not space.room.covers(shapely.Point(45, 0.3))


def test_rollers_that_stand_for_the_other_half_are_no_real_support(inverter):
    supports = 'support=[{box = [[10, 0], [20, 6]]}, {box = [[0, 0], [60, 0]], fix = ["y"]}, %s]'
    guide = '{box = [[20, 40], [25, 40]], fix = ["y"]}'
    rollers, clamp = Space.of(inverter(supports % guide, text=HALF)).real_supports
    assert rollers.shape.bounds == pytest.approx((20, 40, 25, 40), abs=1e-3) and clamp.shape.area == 60


def test_a_thin_ring_has_the_stress_of_a_straight_beam_under_the_textbook_moment():
    force, radius, width = 10.0, 50.0, 0.1
    expected = 6 * 0.1817 * force * radius / width**2 + force / (2 * width)
    assert ring_stress(force, 2 * radius - width, 2 * radius + width, 1.0) == pytest.approx(
        expected, rel=2e-3
    )


def test_a_ring_is_widened_for_its_pin_and_more_so_for_fatigue(inverter):
    setup = inverter(*PIN, text=GUIDE)
    assert Space.of(setup).pads[0].size == (16, 16) and "widened to 16 mm" in setup.notes[-1]
    tiring = inverter(*PIN, "requirements.cycles=1e6", "material.fatigue_strength=22", text=GUIDE)
    diameter = Space.of(tiring).pads[0].size[0]
    assert ring_stress(250, 8, diameter, 6) <= 0.85 * 22 < ring_stress(250, 8, diameter - 0.5, 6)


def test_a_driven_pin_bears_the_loads_through_the_ratio_and_for_both_halves(inverter):
    load = 'load_case=[{name = "grip", forces = {jaw.y = -40}}]'
    setup = inverter("point.handle.hole=6", "point.jaw.y=3 * a", load, text=HALF)
    assert "bears 240 N" in setup.notes[-1]


def test_a_ring_without_room_keeps_its_size_with_a_warning(inverter):
    setup = inverter(*PIN, regions(void=[[[37, 30], [42, 38]]]), text=GUIDE)
    assert Space.of(setup).pads[0].size == (10.4, 10.4) and "no room for the 16" in setup.warnings[0]


def test_stay_inside_enters_the_fingerprint_only_if_it_is_asked_for(inverter):
    plain, asked = (inverter(f"requirements.stay_inside={it}", text=GUIDE) for it in ("false", "true"))
    assert "stay_inside" not in fingerprint(plain.problem) and "stay_inside" in fingerprint(asked.problem)
    assert asked.job.stay_inside and asked.job.states_min_thickness and not asked.job.states_min_gap


def test_the_desired_path_passes_through_every_row_of_a_table(inverter, tmp_path):
    a = np.linspace(0, 2, 101)
    rows = np.column_stack([a, a, -0.3 * (np.arange(101) == 37)])
    np.savetxt(tmp_path / "path.csv", rows, delimiter=",", header="a,tip.x,tip.y", comments="")
    text = GUIDE.replace(', x = "a", y = "0"', "")
    setup = inverter("motion.table=path.csv", "motion.range=[0, 1]", text=text)
    assert setup.table_values == pytest.approx(rows[:51, :1])
    assert setup.desired(setup.table_values) == pytest.approx(rows[:51, 1:], abs=1e-12)
    assert inverter(text=GUIDE).table_values.shape == (0, 1)
