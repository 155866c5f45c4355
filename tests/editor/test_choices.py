"""A choice sets aside the keys that it rules out, and another brings them back."""

import tomllib

import pytest

from cmopt.editor.changes import Change, value_at
from cmopt.editor.choices import ruled_out
from cmopt.editor.toml_text import with_changes

JOB = """\
process = "laser cutting"  # in our own shop
[material]
preset = "PETG"
yield_strength = 38  # measured
[[point]]
name = "rod"
at = [1, 2]  # on the axis
[[point]]
name = "tip"
at = [5, 2]
pad = [
    3,  # wide
    2,
]
[drive]
by = "rod.x"
coupling = "contact"  # a micrometer
# max_force = 10
max_force = 30  # N
friction = 0.1
[requirements]
min_gap = 1
"""


def chosen(text, key, *values):
    changes = [Change("remove", key) if value is None else Change("set", key, value) for value in values]
    return with_changes(text, changes)


@pytest.mark.parametrize(
    ("key", "others", "own", "names"),
    [
        (("drive", "by"), ["rod.y", "rod.angle"], "rod.x", ["coupling", "max_force", "friction"]),
        (("drive", "by"), [["rod.x", "rod.angle"]], "rod.x", ["coupling", "friction"]),
        (("drive", "coupling"), ["pinned", "free"], "contact", ["friction"]),
        (("material", "preset"), [None, "POM", "steel"], "PETG", ["yield_strength"]),
        (("process",), ["wire EDM", None], "laser cutting", []),
        (("point", 1, "carried_by"), ["rod"], None, ["pad"]),
        (("point", 0, "group"), ["left", "right"], None, ["at"]),
    ],
)
def test_what_a_choice_rules_out_is_listed_and_comes_back(key, others, own, names):
    text = chosen(JOB, key, *others)
    assert [it["key"][-1] for it in ruled_out(text)] == names
    assert value_at(tomllib.loads(text), key) == others[-1]
    back = chosen(text, key, own)
    assert tomllib.loads(back) == tomllib.loads(JOB)
    assert sorted(back.split("\n")) == sorted(JOB.split("\n"))


def test_a_materials_own_figure_comes_back_under_any_spelling_of_its_name():
    text = chosen(JOB.replace('"PETG"', '"acetal"'), ("material", "preset"), "PLA", "POM")
    assert tomllib.loads(text)["material"] == {"preset": "POM", "yield_strength": 38}


def test_a_rigid_coupling_stays_when_another_straight_direction_is_driven():
    text = '[drive]\nby = "rod.x"\n# set aside: coupling = "pinned"\ncoupling = "rigid"  # glued\n'
    assert chosen(text, ("drive", "by"), "rod.y") == text.replace("rod.x", "rod.y")


def test_a_point_gets_its_group_back_when_it_is_no_longer_carried():
    text, key = JOB.replace("at = [1, 2]", 'group = "left"'), ("point", 0, "carried_by")
    carried = with_changes(text, [Change("set", key, "tip"), Change("set", ("point", 0, "at"), [1, 2])])
    assert tomllib.loads(carried)["point"][0] == {"name": "rod", "carried_by": "tip", "at": [1, 2]}
    assert tomllib.loads(chosen(carried, key, None)) == tomllib.loads(text)


def test_a_key_within_braces_stays_for_the_check_to_name():
    text = 'drive = { by = "rod.x", max_force = 30 }\n'
    assert chosen(text, ("drive", "by"), "rod.angle") == text.replace("rod.x", "rod.angle")


def test_a_key_that_is_given_anew_is_not_replaced_by_the_one_set_aside():
    text = chosen(chosen(JOB, ("drive", "coupling"), "free"), ("drive", "friction"), 0.2)
    assert tomllib.loads(chosen(text, ("drive", "coupling"), "contact"))["drive"]["friction"] == 0.2
