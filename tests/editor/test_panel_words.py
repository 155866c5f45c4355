"""Messages on the page name fields and buttons, and leave the user's own words alone."""

import ast
import re
from pathlib import Path

import pytest

import cmopt
from cmopt.editor.form import form
from cmopt.editor.panel_phrases import PHRASES
from cmopt.editor.panel_words import in_panel_words

from .dropped import JOB, TABLED_JOB, in_new_folder

DATA = {
    "point": [{"name": "jaw"}, {"name": 'the "max_force" tip'}, {"name": "min_gap"}],
    "support": [{}, {"fix": ["y"]}],
    "region": [{"keep": "void"}],
    "motion": {"table": "my max_force rows.csv"},
    "drive": {"by": "jaw.angle"},
}


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        (
            "raise drive.max_force, or lower min_thickness.",
            "raise “Most force it gives”, or lower “Thinnest wall”.",
        ),
        ('point "jaw".tolerance.y: no', '“Off along y by at most” of point "jaw": no'),
        ("point[1].y: no", "“Moves along y by” of point 1: no"),
        ('point "the "max_force" tip".at: no', '“Place” of point "the "max_force" tip": no'),
        (
            "support[2].box: it touches support[1] and region[1].",
            "Roller 2: it touches Clamp 1 and Empty region 1.",
        ),
        (
            'load_case "a".forces.jaw.z: must be 1.',
            '“Along z, out of the screen” on jaw in load "a": it must be 1.',
        ),
        ("Give drive.force.", "Give “Torque it should feel”."),
        ("Or add a [[support]].", "Or add a support."),
        ("Set motion.smooth = true, or not.", "Switch on “Smooth a noisy table”, or not."),
        ("Interrupted. Add --resume to go on.", "Interrupted. Press “Resume” to go on."),
        ("Raise --effort for another part.", "Raise “Effort” for another part."),
    ],
)
def test_keys_and_flags_become_labels(said, shown):
    assert in_panel_words(said, DATA) == shown


@pytest.mark.parametrize(
    "said",
    [
        'cannot read the formula "drive.max_force * a".',
        "my max_force rows.csv, runs/drive.by/cell_size.dxf and motion.table.csv are empty.",
        "jaw.y and min_gap.x stand still.",
        'drive.max_forc: unknown key. Did you mean "max_force"? The keys here are: by, max_force.',
        'not valid TOML: Invalid value, in "x = a". Give each key once; [[support]] takes double brackets.',
    ],
)
def test_the_users_words_and_faults_of_the_text_stay(said):
    assert in_panel_words(said, DATA) == said


def sentences(*folders):
    """The package's texts of several words, with a number in the place of each value."""
    root = Path(cmopt.__file__).parent
    for path in (path for folder in folders for path in (root / folder).rglob("*.py")):
        nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
        inner = {id(it.value) for it in nodes if isinstance(it, ast.Expr)}  # docstrings
        inner |= {id(part) for it in nodes if isinstance(it, ast.JoinedStr) for part in it.values}
        for node in (
            it for it in nodes if isinstance(it, ast.Constant | ast.JoinedStr) and id(it) not in inner
        ):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            text = "".join(str(it.value) if isinstance(it, ast.Constant) else "7" for it in parts)
            if text.count(" ") > 3 and path.name not in (
                "overrides.py",
                "load.py",
                "section.py",
                "template.py",
            ):
                yield text


def test_no_message_about_a_job_keeps_a_key_or_a_flag():
    keys = [f"{section}.{it['name']}".lstrip(".") for section, fields in form().items() for it in fields]
    spelt = "|".join(re.escape(key) for key in keys if re.search("[._]", key))
    left = re.compile(rf"\b(?:{spelt})\b|\[\[|\[drive\]|(?<!\w)--[a-z]")
    messages = [
        it for it in sentences("problem", "job", "verification", "mount", "sizing") if left.search(it)
    ]
    assert len(messages) > 100
    assert [it for it in (in_panel_words(it, None) for it in messages) if left.search(it)] == []


def test_every_key_that_a_phrase_names_has_a_field():
    named = {key for _, words in PHRASES for key in re.findall(r"\b[a-z]+(?:\.[a-z_]+)+", words)}
    assert named and all(in_panel_words(key, None).startswith("“") for key in named)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (f'units = "in"\n{TABLED_JOB}', "but a is taken in inches."),
        (JOB.replace("[0, 4]", "[0, 4]\nrange_b = [0, 3]"), "type how far it moves over the second stroke"),
        (JOB.partition("[drive]")[0].replace('x = "a"', 'x = "a"\nhole = 2'), "it needs an actuator"),
        (TABLED_JOB.replace("[70, 30]", '[70, 30]\ny = "a"'), "Clear the field to follow the table"),
        ("[drive", "The text is not valid TOML"),
    ],
    ids=["inches", "second stroke", "no drive", "formula and column", "broken"],
)
def test_a_message_says_plainly_what_to_do(editor, text, words):
    heading = "output.y (mm)" if "units" in text else "output.y"
    _, file = in_new_folder(editor, text, {"path.csv": f"a,{heading}\n0,0\n4,25\n"})
    assert words in " ".join(it["text"] for it in editor.get("check", file=file)["messages"])
