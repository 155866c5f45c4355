"""The ranking of risks, and the words on whether a part works."""

from dataclasses import replace

import pytest

from cmopt.report.job.risks import greatest_risks
from cmopt.report.job.standing import as_drawn, as_made, headline
from cmopt.report.job.wording import check_named
from cmopt.verification.checks import Status

PETG = 'preset = "PETG"'
STEEL = (PETG, 'preset = "spring steel"'), ('process = "filament printing"', "")


def titles(part):
    return [risk.title for risk in greatest_risks(part)]


def with_verdict(part, **changes):
    return replace(part, verdict=replace(part.verdict, **changes))


@pytest.fixture
def checked(tweezers):
    """As if it had been checked in three dimensions too, and had no warning."""
    return replace(with_verdict(tweezers, modes={None: None}), warnings=())


def test_creep_names_the_stress_that_gives_the_safety_factor(checked):
    stress = 50 / check_named(checked, "safety_factor").found
    creep = greatest_risks(checked)[0]
    assert creep.title == "Creep" and creep.words.endswith("Creep is not modelled.")
    assert f"{stress:.3g}\u00a0MPa ({stress / 50:.0%} of yield), PETG creeps" in creep.words


@pytest.mark.parametrize(
    ("material", "expected"),
    [
        ('preset = "TPU"', ["Creep"]),
        ('preset = "titanium"', []),
        ("youngs_modulus = 3000.0, poisson_ratio = 0.4, yield_strength = 60.0", ["Creep, if a plastic"]),
        ("youngs_modulus = 70000.0, poisson_ratio = 0.3, yield_strength = 300.0", []),
    ],
)
def test_only_a_material_that_may_be_a_plastic_is_said_to_creep(checked, tweezers_job, material, expected):
    part = replace(checked, job=tweezers_job((PETG, material), STEEL[1]))
    assert [title for title in titles(part) if "Creep" in title] == expected


def test_the_worst_miss_comes_first_and_creep_keeps_the_last_place(checked, with_checks):
    part = with_checks(
        checked,
        path_tolerance={"status": Status.MISSED, "found": 0.18, "usage": 1.2},
        max_force={"status": Status.MISSED, "found": 10.0, "usage": 2.0},
        buckling_factor={"status": Status.MISSED, "found": 1.1, "usage": 1.09, "is_bound": False},
    )
    first, second, third = greatest_risks(part)
    assert " ".join(first.words.split()) == "Drive force is 10.0 N, and must be at most 5 N."
    assert second.words.startswith("Path error") and third.title == "Creep"
    assert as_drawn(part).words.startswith("It misses 3 of") and headline(part) == "The part does not work."


def test_a_low_pass_rate_outranks_a_nearly_used_limit_and_that_a_warning(checked, tweezers_job, with_checks):
    part = replace(checked, job=tweezers_job(*STEEL), warnings=("It rubs. Move it.",))
    part = with_verdict(part, as_made=replace(part.verdict.as_made, pass_rate=0.6))
    part = with_checks(part, max_force={"found": 4.8}, safety_factor={"found": 10.0})
    assert titles(part) == ["Low pass rate", "Little margin", "Warning"]
    assert greatest_risks(part)[2].words == "It rubs."
    assert as_made(part).tone == "caution" and "60%" in as_made(part).words
    assert titles(with_checks(part, safety_factor={"found": 2.0}))[2] == "Fatigue not checked"


def test_a_sound_metal_part_still_names_its_tightest_limits(checked, tweezers_job, with_checks):
    cycles = ("path_tolerance = 0.15", "path_tolerance = 0.15, cycles = 1e5")
    part = with_checks(replace(checked, job=tweezers_job(*STEEL, cycles)), max_force={"found": 4.4})
    assert titles(part) == ["Tightest limit", "Next tightest limit"]
    assert greatest_risks(part)[0].words.startswith("Drive force")


def test_a_part_that_was_checked_in_its_plane_only_says_so(tweezers, checked):
    assert (as_drawn(tweezers).tone, titles(tweezers)[0]) == ("caution", "Plane stress only")
    assert as_drawn(checked).tone == "good"
    assert not any("plane" in risk.words for risk in greatest_risks(tweezers)[1:])


def test_a_stopped_run_that_misses_nothing_is_not_shown_to_work(tweezers):
    part = replace(tweezers, faults=("The run was interrupted. Add --resume.",))
    assert headline(part) == "The part is not shown to work."
    assert greatest_risks(part)[0].words == "The run was interrupted."


def test_a_second_stable_state_fails_a_part_that_meets_its_limits(checked):
    part = replace(with_verdict(checked, step_change=1.0), faults=("The part has a second stable state.",))
    assert (headline(part), as_drawn(part).tone, titles(part)[0]) == (
        "The part does not work.",
        "bad",
        "Fault",
    )


def test_made_parts_that_were_not_analysed_are_not_vouched_for(checked):
    answer = as_made(with_verdict(checked, as_made=None))
    assert answer.tone == "caution" and answer.words.startswith("Not known.")
