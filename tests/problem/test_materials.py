"""Density, fatigue and processes, against hand calculations and the manual's sources."""

import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.problem.description import describe
from cmopt.problem.presets import PRESETS
from cmopt.problem.save import fingerprint, problem_files
from cmopt.problem.template import EXAMPLES

JOB = """
domain = { size = [80.0, 40.0], cells = [16, 8], thickness = 5.0 }
material = { youngs_modulus = 2000, poisson_ratio = 0.36, yield_strength = 50 }
support = [{ box = [[0, 0], [0, 40]] }]
point = [{ name = "in", at = [40, 0], y = "-a" }, { name = "out", at = [80, 20], y = "-2 * a" }]
motion = { range = [0.0, 3.0] }
drive = { by = "in.y" }
"""
SPRING = (EXAMPLES / "jobs" / "constant_force.toml").read_text()
MILLION = "requirements.cycles=1e6"


@pytest.fixture
def job(inverter):
    return lambda *overrides: inverter(*overrides, text=JOB).job


@pytest.mark.parametrize(
    ("given", "name"),
    [
        ("pmma", "acrylic"),
        ("Polypropylene", "PP"),
        ("stainless steel 301", "301 stainless steel"),
        ("Nylon-12", "PA12"),
        ("7075 aluminum", "aluminium 7075"),
        ("Aluminum 6061-T6", "aluminium 6061"),
        ("17-4PH", "17-4 PH"),
        ("invar 36", "Invar"),
    ],
)
def test_a_preset_has_its_usual_names(inverter, given, name):
    assert inverter(f"material.preset={given}").problem.material.preset == name


@pytest.mark.parametrize(
    ("units", "density"),
    [
        ("m", 7800),
        ("mm", 7.8e-9),  # N s²/mm is a tonne
        ("cm", 7.8e-5),  # N s²/cm is 100 kg
        ("um", 7.8e-15),  # µN s²/µm is a kilogram
        ("in", 0.281793 / 386.0886),  # lb/in³ over gravity
    ],
)
def test_the_density_is_in_the_units_of_force_length_and_seconds(job, units, density):
    for material in ("material.density=7800", "material.preset=spring steel"):
        found = job(f"units={units}", material)
        assert found.density == pytest.approx(density, rel=1e-5, abs=0) and found.density_like is None


@pytest.mark.parametrize(
    ("units", "modulus", "ratio", "like"),
    [
        ("mm", 3000, 0.4, "nylon"),
        ("mm", 3050, 0.37, "POM"),
        ("m", 69e9, 0.33, "aluminium 7075"),
        ("in", 30e6, 0.3, "spring steel"),
    ],
)
def test_without_a_density_the_nearest_preset_lends_its_own(inverter, units, modulus, ratio, like):
    figures = f"material={{youngs_modulus = {modulus}, poisson_ratio = {ratio}}}"
    setup = inverter(f"units={units}", figures, text=JOB)
    assert setup.job.density_like == like and f"assume that of {like}" in describe(setup)


def test_a_preset_adds_nothing_to_the_fingerprint_of_the_released_format(inverter):
    keys = json.loads(fingerprint(inverter("material.preset=titanium", text=JOB).problem))
    material = {key.removeprefix("material.") for key in keys if key.startswith("material.")}
    assert material == {"preset", "youngs_modulus", "poisson_ratio", "yield_strength"}


def test_a_saved_job_has_the_same_figures(inverter):
    first = inverter("units=cm", "process=EDM", "material.preset=titanium", MILLION, text=JOB)
    again = inverter(text=problem_files(first.problem)["problem.toml"].decode())
    assert describe(again) == describe(first) and again.job.fatigue == first.job.fatigue


@pytest.mark.parametrize(
    ("overrides", "strength", "tensile"),
    [
        (["material.preset=aluminium 7075", "requirements.cycles=1000000"], 160, 572),
        (["material.preset=aluminium 7075", MILLION, "units=in"], 23_206, 82_962),
        (["material.preset=titanium", "requirements.cycles=3162278"], math.sqrt(530 * 500), 975.5),
        (["material.preset=aluminium 6061", MILLION], 110, 310),
        (["material.preset=PA12", "requirements.cycles=1e12"], 15, 43),
        (["material.preset=spring steel", "material.yield_strength=580", MILLION], 375, 600),
        (["material.preset=spring steel", "material.yield_strength=1500", MILLION], 750, 1500),
        (["material.preset=POM", "material.fatigue_strength=25", MILLION], 25, 63.8),
        (["material.preset=PP", "material.fatigue_strength=9", MILLION], 9, 32.8),
        (["material.preset=PLA", "requirements.cycles=1e4"], 17, 26.4),
        (["material.preset=PLA", "requirements.cycles=1e4", "units=m"], 17e6, 26.4e6),
        (["material.preset=PLA", "requirements.cycles=1e4", "material.yield_strength=17.95"], 8.5, 13.2),
        (["material.preset=PLA", "requirements.cycles=1e4", "material.tensile_strength=26.4"], 17, 26.4),
        (["material.fatigue_strength=12", "material.tensile_strength=55", MILLION], 12, 55),
    ],
)
def test_goodmans_line_runs_between_the_two_strengths(job, overrides, strength, tensile):
    line = job(*overrides).fatigue
    assert (line.strength, line.tensile) == pytest.approx((strength, tensile), rel=1e-4)


@settings(derandomize=True, max_examples=50)
@given(st.floats(0, math.log10(2e6) - 1e-9))
def test_pla_from_rest_stays_within_the_peak_stress_that_was_measured(exponent):
    pla, cycles = PRESETS["PLA"], 10**exponent
    peak = 2 / (1 / pla.fatigue_strength(cycles) + 1 / pla.tensile_strength)
    assert peak <= 11.1 * (2e6 / cycles) ** (1 / 6.9)


@pytest.mark.parametrize(
    ("overrides", "widths"),
    [
        (["process=FDM"], (0.8, 0.5, 0.02)),
        (["process=Wire-EDM", "units=cm"], (0.05, 0.04, 0.0005)),
        (["process=water jet", "units=cm"], (0.1, 0.1, 0.004)),
        (["process=CNC"], (1, 2, 0.025)),
        (["process=SLS", "optimization.min_thickness=1.2", "requirements.min_gap=1"], (1.2, 1, 0.05)),
    ],
)
def test_a_process_fills_in_what_is_not_given(job, overrides, widths):
    found = job(*overrides)
    assert (found.min_thickness, found.min_gap, found.wall_tolerance) == pytest.approx(widths, rel=1e-4)


def test_a_tolerance_of_zero_sets_that_of_the_process_aside(job):
    assert job("process=laser", "requirements.wall_tolerance=0").wall_tolerance is None


def test_check_shows_what_is_asked_and_what_was_filled_in(inverter):
    asked = "requirements={cycles = 1e5, frequency = 20, out_of_plane_stiffness = 0.5, min_gap = 1}"
    setup = inverter("process=fff", "material.preset=PA12", asked, text=JOB)
    for words in (
        "100,000 cycles, within Goodman's line from an amplitude of 15 to a mean stress of 43",
        "at least 20 Hz",
        "at least 0.5 N/mm at every point",
        "930 kg/m³",
        "fills in optimization.min_thickness = 0.8, requirements.wall_tolerance = 0.02 (mm)",
    ):
        assert words in describe(setup)
    assert setup.warnings == ()


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        (["material.density=1.27"], "If that is g/cm³, write 1270."),
        (["material.density=7.85e-9"], "If that is t/mm³, write 7850."),
        (["material.density=1e9"], "no solid has 1e+09"),
        (["requirements.frequency=50"], "Give material.density"),
        ([MILLION], "Give material.fatigue_strength"),
        (["material.preset=PETG", MILLION], "the preset PETG has no fatigue strength"),
        (["material.preset=PLA", "requirements.cycles=1e7"], "is known to 2,000,000 only"),
        (["requirements.cycles=0.5"], "requirements.cycles: must be greater than or equal to 1"),
        (["material.fatigue_strength=2e7", MILLION], "Check that both are in MPa"),
        (
            ["material.fatigue_strength=9", "material.tensile_strength=30", MILLION],
            "below the yield strength",
        ),
        (
            ["material={youngs_modulus = 2e3, poisson_ratio = 0.3, fatigue_strength = 9}", MILLION],
            "mean stress",
        ),
        (["requirements.wall_tolerance=0.3"], "more than half of the minimum width, 0.6"),
        (["requirements.wall_tolerance=-0.03"], "requirements.wall_tolerance: must be"),
        (["process=SLS", "requirements.min_gap=0.1"], "(from the process, powder printing): 0.05 on each"),
        (["process=laser", "units=um"], "(from the process, laser): 1000 leaves no room"),
        (["process=lazer"], 'Did you mean "laser"?'),
        (["material.process=laser"], "Move it to the top of the file"),
    ],
)
def test_a_wrong_figure_is_refused_with_its_cause(refusal, overrides, words):
    assert words in refusal(*overrides, text=JOB)


def test_a_process_needs_a_drive(refusal):
    assert "process: it sets a job's requirements, and there is no [drive]" in refusal("process=laser")


@pytest.mark.parametrize(
    ("text", "overrides", "words"),
    [
        # 1.5 E t δ / L² = 1.35, half of it amplitude and half mean
        (JOB, ["material.fatigue_strength=0.5", MILLION], "stressed 1.36 times as much"),
        (JOB, ["requirements.wall_tolerance=0.06"], "move a path by 0.05 or more"),
        (SPRING, ["process=FDM"], "change the force by 0.53 or more"),
        # 3 E I / L³ and 3.516 √(E I / ρ A) / 2π L², for 26.8 × 5 × 80 mm
        (JOB, ["requirements.out_of_plane_stiffness=5"], "has 3.28"),
        (JOB, ["material.density=1270", "requirements.frequency=200"], "rings at 158 Hz"),
    ],
    ids=lambda value: value[:24] if "\n" not in value and isinstance(value, str) else "",
)
def test_what_a_hand_calculation_rules_out_is_warned_of(inverter, text, overrides, words):
    assert words in " ".join(inverter(*overrides, text=text).warnings)
