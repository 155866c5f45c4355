"""The manual's pages on input are held against the schema, the limits and the presets."""

import re
import shutil
import tomllib
from pathlib import Path

import ezdxf
import pytest
import tomli_w

from cmopt import limits
from cmopt.formats.drawings.contents import MOST_VERTICES
from cmopt.problem.formula import FUNCTIONS
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.presets import PRESETS
from cmopt.problem.process import PROCESSES
from cmopt.problem.schema import Problem
from cmopt.problem.shapes import Selection

ROOT = Path(__file__).parents[2]
PAGES = {
    name: (ROOT / "docs" / "reference" / f"{name}.md").read_text(encoding="utf-8")
    for name in ("problem-file", "tables", "machine", "two-motions", "materials", "design-space", "mount")
}
SECTIONS = {"Top level": Problem, "Shapes": Selection} | {k: v for k, v in Problem.file_keys().items() if v}


def text_under(heading, page="problem-file"):
    parts = re.split(r"^#+ ", PAGES[page], flags=re.MULTILINE)
    return next(part for part in parts if part.split("\n")[0].strip("`[]") == heading)


def rows(heading, page="problem-file"):
    """The rows of all tables under a heading, by their first cell."""
    tables = re.findall(r"^\|---.*\n((?:\|.*\n)+)", text_under(heading, page), flags=re.MULTILINE)
    cells = [line[1:-1].split("|") for line in "".join(tables).splitlines()]
    return {first.strip("` "): [cell.strip() for cell in rest] for first, *rest in cells}


def blocks(language, page="problem-file"):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], flags=re.DOTALL)


JOB, DENSITY_FIELD = blocks("toml")


def changed(text, change):
    """The problem with the sections of `change` in place of its own. Points are replaced one by one."""
    old, new = tomllib.loads(text), tomllib.loads(change)
    points = {point["name"]: point for point in (*old["point"], *new.get("point", ()))}
    return tomli_w.dumps(old | new | {"point": list(points.values())})


@pytest.mark.parametrize("heading", SECTIONS)
def test_every_key_is_listed_with_its_default_and_its_meaning(heading):
    section, listed = SECTIONS[heading], rows(heading)
    inherited = Selection.model_fields if Selection in section.__bases__ else {}
    own = {key for key in section.file_keys() if key not in inherited}
    assert set(listed) == (own - set(SECTIONS) if section is Problem else own)
    for key, (_, default, meaning) in listed.items():
        field = section.model_fields[key.replace("from", "from_")]
        assert meaning, key
        assert (default == "needed") == field.is_required(), key
        if re.fullmatch("`[^`]*`", default):
            value = tomllib.loads(f"value = {default.strip('`')}")["value"]
            assert (tuple(value) if isinstance(value, list) else value) == field.default, key
        else:
            assert field.is_required() or field.default is None or key == "name", key


@pytest.mark.parametrize("heading", SECTIONS)
def test_every_key_that_takes_a_number_has_a_unit(heading):
    for key, (unit, *_) in rows(heading).items():
        annotation = str(SECTIONS[heading].model_fields[key.replace("from", "from_")].annotation)
        is_formula = (heading, key) in {
            ("point", "x"),
            ("point", "y"),
            ("point", "angle"),
            ("drive", "force"),
        }
        takes_a_number = is_formula or re.search(r"\b(float|int|Circle|Tolerance)\b", annotation)
        assert bool(unit) == bool(takes_a_number), key


def test_every_limit_is_stated():
    stated = [float(value.replace(",", "")) for (value,) in rows("Limits").values()]
    assert stated == [value for name, value in vars(limits).items() if name.startswith("MAX_")]
    assert [f"{MOST_VERTICES:,}"] in rows("Limits", "design-space").values()


@pytest.mark.parametrize("key", ["optimization.min_thickness", "requirements.min_gap", "domain.thickness"])
def test_a_length_is_refused_just_below_its_stated_bound(inverter, refusal, key):
    job = changed(JOB, "requirements = { wall_tolerance = 0 }")
    share = rows("Jobs that are refused")[key.split(".")[1]][0]
    least = max(tomllib.loads(JOB)["domain"]["size"]) / float(share.removeprefix("L/"))
    assert inverter(f"{key}={1.01 * least}", text=job).job
    assert "too small" in refusal(f"{key}={0.99 * least}", text=job)


def test_every_unit_set_is_listed():
    assert rows("Units") == {f'"{name}"': [units.force, units.stress] for name, units in UNIT_SETS.items()}


def test_every_preset_is_listed_with_its_figures_and_a_source():
    listed = rows("Presets", "materials")
    for name, preset in PRESETS.items():
        assert [float(cell) if cell else None for cell in listed[name][:5]] == list(vars(preset).values())[:5]
        assert re.match(r"\[\d+\]", listed[name][6])


def test_every_fatigue_strength_is_listed_with_a_source_or_said_to_be_missing():
    listed = rows("Fatigue", "materials")
    missing = re.findall(r"`(.+?)`", re.search(r"\*\*(.*) have no fatigue strength", PAGES["materials"])[1])
    assert sorted([*listed, *missing]) == sorted(PRESETS)
    assert missing == [name for name, preset in PRESETS.items() if not preset.fatigue]
    for name, (figures, source) in listed.items():
        points = [point.replace("any", "inf").split(" at ") for point in figures.split(", ")]
        assert tuple((float(life), float(strength)) for strength, life in points) == PRESETS[name].fatigue
        assert re.match(r"\[\d+\]", source)


def test_every_source_is_cited_and_every_citation_has_a_source():
    text, sources = PAGES["materials"].split("## Sources")
    assert set(re.findall(r"\[(\d+)\]", text)) == set(re.findall(r"^(\d+)\. ", sources, flags=re.MULTILINE))


def test_every_process_is_listed_with_its_figures():
    listed = {name: list(map(float, cells[:3])) for name, cells in rows("Processes", "materials").items()}
    assert listed == {name: list(vars(capability).values())[:3] for name, capability in PROCESSES.items()}


def test_every_function_is_listed():
    assert set(FUNCTIONS) <= set(re.findall(r"`(\w+)`", text_under("Formulas")))


@pytest.fixture
def example_files(tmp_path):
    """The files that the examples name, beside the problem file."""
    for name, table in zip(("path.csv", "spring.csv"), blocks("csv", "tables"), strict=True):
        (tmp_path / name).write_text(table)
    shutil.copy(ROOT / "meshes" / "bracket.msh", tmp_path)
    drawing = ezdxf.new()
    for layer, corners in (
        ("CUT", [(0, 0), (3.5, 0), (3.5, 2.4), (0, 2.4)]),
        ("BORDER", [(-1, -1), (5, -1), (5, 4), (-1, 4)]),
    ):
        drawing.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    drawing.saveas(tmp_path / "plate.dxf")


WHOLE_PROBLEMS = {"job": JOB, "density field": DENSITY_FIELD, "two motions": blocks("toml", "two-motions")[0]}
CHANGED_JOBS = {
    f"{page} {number}": changed(JOB, change)
    for page in ("tables", "machine", "materials", "design-space", "mount")
    for number, change in enumerate(blocks("toml", page), start=1)
}
EXAMPLES = WHOLE_PROBLEMS | CHANGED_JOBS


@pytest.mark.parametrize("name", EXAMPLES)
def test_each_example_is_accepted_without_a_warning(inverter, example_files, name):
    assert inverter(text=EXAMPLES[name]).warnings == ()


def test_the_tables_give_the_path_and_the_force_that_the_page_says(inverter, example_files):
    assert inverter(text=EXAMPLES["tables 1"]).motion.displacement(3) == pytest.approx([3, -0.4, 6])
    force = inverter(text=EXAMPLES["tables 2"]).job.force
    assert (force.range[1], force.curve(force.range[1])[0]) == pytest.approx((2.03, 4.0), abs=0.005)


def test_the_table_of_two_motions_is_read_as_a_surface(inverter, tmp_path):
    (tmp_path / "poses.csv").write_text(blocks("csv", "two-motions")[0])
    change = 'point = [{ name = "table", at = [75, 75] }]\nmotion = { table = "poses.csv" }'
    setup = inverter(text=changed(EXAMPLES["two motions"], change))
    assert setup.motion.displacement(2, 1)[-2:] == pytest.approx([2, 0.9])


def test_each_override_changes_the_example_job(inverter):
    overrides = [example.removeprefix("--set ").strip("'") for example in rows("Changing keys with `--set")]
    unchanged = inverter(text=JOB).problem
    assert overrides
    for override in overrides:
        assert inverter(override, text=JOB).problem != unchanged, override


def test_the_python_example_is_the_density_field_problem(inverter):
    names = {}
    exec(blocks("python")[0], names)
    assert names["problem"] == inverter("name=Mechanism", text=DENSITY_FIELD).problem
