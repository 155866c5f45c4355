"""The manual's reference pages are held against the schema, the limits and the presets."""

import re
import tomllib
from pathlib import Path

import pytest
import tomli_w

from cmopt import limits
from cmopt.problem.formula import FUNCTIONS
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.presets import PRESETS
from cmopt.problem.process import PROCESSES
from cmopt.problem.schema import Problem
from cmopt.problem.shapes import Selection

DOCS = Path(__file__).parents[2] / "docs" / "reference"
PAGE, MATERIALS = ((DOCS / name).read_text(encoding="utf-8") for name in ("problem-file.md", "materials.md"))
PARTS = {
    part.split("\n")[0].strip("`[]"): part for part in re.split(r"^#+ ", PAGE + MATERIALS, flags=re.MULTILINE)
}
SECTIONS = {"Top level": Problem, "Shapes": Selection} | {k: v for k, v in Problem.file_keys().items() if v}


def rows(heading):
    cells = [line.strip("| ").split("|") for line in PARTS[heading].splitlines() if line.startswith("| ")]
    return {first.strip("` "): [cell.strip() for cell in rest] for first, *rest in cells[1:]}


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, flags=re.DOTALL)


@pytest.mark.parametrize("heading", SECTIONS)
def test_every_key_is_listed_with_its_default(heading):
    section, listed = SECTIONS[heading], rows(heading)
    inherited = Selection.model_fields if Selection in section.__bases__ else {}
    own = {key for key in section.file_keys() if key not in inherited}
    assert set(listed) == (own - set(SECTIONS) if section is Problem else own)
    for key, (default, _) in listed.items():
        field = section.model_fields[key.replace("from", "from_")]
        assert (default == "needed") == field.is_required(), key
        if default.startswith("`"):
            value = tomllib.loads(f"value = {default.strip('`')}")["value"]
            assert (tuple(value) if isinstance(value, list) else value) == field.default, key
        else:
            assert field.is_required() or field.default is None or key == "name", key


def test_every_limit_is_stated():
    stated = [float(value.replace(",", "")) for (value,) in rows("Limits").values()]
    assert stated == [value for name, value in vars(limits).items() if name.startswith("MAX_")]


def test_every_preset_is_listed_with_its_figures_and_a_source():
    listed = rows("Presets")
    for name, preset in PRESETS.items():
        assert [float(cell) if cell else None for cell in listed[name][:5]] == list(vars(preset).values())[:5]
        assert re.match(r"\[\d+\]", listed[name][6])
    for name, units in UNIT_SETS.items():
        assert rows("Units")[f'"{name}"'] == [units.force, units.stress]


def test_every_fatigue_strength_is_listed_with_a_source_or_said_to_be_missing():
    listed = rows("Fatigue")
    missing = re.findall(r"`(.+?)`", re.search(r"\*\*(.*) have no fatigue strength", MATERIALS)[1])
    assert sorted([*listed, *missing]) == sorted(PRESETS)
    assert missing == [name for name, preset in PRESETS.items() if not preset.fatigue]
    for name, (figures, source) in listed.items():
        points = [point.replace("any", "inf").split(" at ") for point in figures.split(", ")]
        assert tuple((float(life), float(strength)) for strength, life in points) == PRESETS[name].fatigue
        assert re.match(r"\[\d+\]", source)


def test_every_process_is_listed_with_its_figures():
    listed = {name: list(map(float, cells[:3])) for name, cells in rows("Processes").items()}
    assert listed == {name: list(vars(capability).values())[:3] for name, capability in PROCESSES.items()}


def test_every_function_is_listed():
    assert set(FUNCTIONS) <= set(re.findall(r"`(\w+)`", PARTS["Formulas"]))


def test_the_examples_work_as_printed(inverter, tmp_path):
    least, outline = blocks("toml")
    setup = inverter(text=least)
    assert setup.warnings == ()
    assert inverter(text=outline + least[least.index("[material]") :]).mesh.grid is None

    (tmp_path / "path.csv").write_text(blocks("csv")[0])
    tabled = inverter("motion.table=path.csv", text=re.sub(r"\n[xy] = .*", "", least))
    assert tabled.motion.displacement(3) == pytest.approx(setup.motion.displacement(3))

    names = {}
    exec(blocks("python")[0], names)
    assert names["problem"] == inverter("name=Mechanism", text=least).problem


BASE, *CHANGES = re.findall(r"```toml\n(.*?)```", (DOCS / "machine.md").read_text("utf-8"), flags=re.DOTALL)


@pytest.mark.parametrize("change", CHANGES, ids=range(len(CHANGES)))
def test_each_example_of_the_real_machine_is_a_job_without_a_warning(inverter, change):
    assert inverter(text=tomli_w.dumps(tomllib.loads(BASE) | tomllib.loads(change))).warnings == ()
