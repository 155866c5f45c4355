"""What a drawing may get wrong, its sharp corners, its supports and its symmetry."""

import numpy as np
import pytest
from shapely import box

from cmopt.verification.piece import OutlineError

SHARP = box(0, 45, 6, 55) | box(0, 49.5, 41, 50.5)
HALF_MODEL = (
    'support=[{box = [[0, 0], [0, 100]]}, {box = [[0, 0], [44, 0]], fix = ["y"]}]',
    "point.tip.at=[40, 5]",
)


@pytest.mark.parametrize(
    ("outline", "words", "place"),
    [
        (box(0, 49.5, 38, 50.5), "misses point", (40, 50)),
        (box(0.2, 49.5, 41, 50.5), "misses a support by 0.2", (0, 50)),
        (box(5, 49.5, 41, 50.5), "do not hold", (0, 50)),
        (box(0, 49.5, 20, 50.5) | box(20.2, 49.5, 41, 50.5), "2 pieces", (20.1, 50)),
    ],
    ids=["point", "support just", "support by far", "pieces"],
)
def test_an_outline_that_is_no_part_is_refused_with_the_place(verified, leaf_job, outline, words, place):
    with pytest.raises(OutlineError, match=words) as raised:
        verified(leaf_job, outline)
    assert raised.value.places == pytest.approx(np.array([place]), abs=0.51)


@pytest.mark.parametrize("radius", [0.8, 2.0, 4.0])
def test_a_fillet_that_is_tangent_to_a_clamped_block_is_meshed_and_its_stress_counts(
    verified, leaf_job, radius
):
    filleted = SHARP.buffer(radius, quad_segs=64, join_style="mitre").buffer(-radius, quad_segs=64)
    found = verified(
        leaf_job, filleted, "support=[{box = [[0, 45], [6, 55]]}]", "requirements.path_tolerance=0.1"
    )
    # The moment falls along the fillet, and Peterson's factor for so large a radius is 1.05 to 1.25.
    nominal = 6 * found["max_force"] * (34 - radius) / 12
    assert found.verdict.works and 1.0 < found.stress / nominal < 1.25


def test_a_gap_below_what_a_design_would_keep_is_warned_of_if_the_job_states_no_limit(verified, leaf_job):
    slit = SHARP - box(2, 53, 2.14, 55)
    (warning,) = (it for it in verified(leaf_job, slit).verdict.warnings if "designed part would keep" in it)
    assert warning.startswith("A gap of 0.14 mm") and "requirements.min_gap" in warning
    stated = verified(leaf_job, slit, "requirements.min_gap=0.5").verdict
    assert not stated.works and not any("designed part would keep" in it for it in stated.warnings)


def test_a_frame_that_touches_the_design_space_beside_an_unused_support_is_no_near_miss(verified, leaf_job):
    """So does the seat of a piezo stack."""
    supports = "support=[{box = [[0, 45], [0, 55]]}, {box = [[0, 60.1], [0, 70]]}]"
    found = verified(leaf_job, SHARP | box(-4, 45, 0, 60), supports)
    assert any("does not touch the support near (0, 60.1)" in it for it in found.verdict.warnings)


@pytest.mark.parametrize(
    "support",
    [
        "{box = [[0, 0], [0, 100]]}",
        "{circle = {centre = [2.5, 50], radius = 2}}",
        "{box = [[0, 45], [6, 55]]}",
        "{box = [[6, 0], [6, 100]]}",
    ],
    ids=["a line behind", "a circle", "the whole block", "a line through the corners"],
)
def test_a_sharp_corner_is_named_and_has_the_stress_of_the_stated_radius(verified, leaf_job, support):
    found = verified(leaf_job, SHARP, f"support=[{support}]", "requirements.path_tolerance=0.1")
    (warning,) = (words for words in found.verdict.warnings if "sharp inside corner" in words)
    assert "(6, 49.5)" in warning and "(6, 50.5)" in warning and "radius of 0.1 mm" in warning
    # Peterson's chart for a stepped flat bar in bending gives about 1.9 at r/d = 0.1, for a high step.
    nominal = 6 * found["max_force"] * 34 / 12
    assert found.stress / nominal == pytest.approx(1.9, rel=0.06)
    assert found.verdict.works and found["clearance"] > 0.5


@pytest.mark.parametrize("behind", [2.0, 3.1, 5.0])
def test_a_clamped_line_that_ends_inside_the_material_holds_along_its_whole_length(
    verified, leaf_job, behind
):
    bar, stroke = box(6 - behind, 47, 41, 53), "motion.range=[0, 0.1]"
    across, nearly = (
        verified(leaf_job, bar, stroke, f"support=[{{box = [[6, {47 + short}], [6, {53 - short}]]}}]")
        for short in (0.0, 0.3)
    )
    assert nearly["max_force"] == pytest.approx(across["max_force"], rel=0.03)


@pytest.mark.parametrize("at", [[41, 50], [41, 50.5], [40, 49.5]])
def test_a_point_may_lie_on_an_edge_or_a_corner(verified, leaf_job, at):
    outline = box(0, 49.5, 41, 50.5)
    found = verified(leaf_job, outline, f"point.tip.at={at}", "motion.range=[0, 0.1]")
    assert found["max_force"] == pytest.approx(3 * 1000 * 0.1 / at[0] ** 3, rel=0.06)


def test_an_unsymmetric_drawing_for_a_half_model_is_judged_by_its_worse_half(verified, leaf_job, filleted):
    stated = [(0, -9, 1, 9), (0, 4.5, 41, 5.5)]
    alike = verified(leaf_job, filleted(*stated, (0, -5.5, 41, -4.5)), *HALF_MODEL, "drive.max_force=0.2")
    unlike = verified(leaf_job, filleted(*stated, (0, -5.6, 41, -4.4)), *HALF_MODEL, "drive.max_force=0.2")
    assert alike.verdict.works and alike.verdict.piece.mirrors and unlike.unmet == ["max_force"]
    assert unlike["max_force"] / alike["max_force"] == pytest.approx(1.2**3, rel=0.02)
    assert any("not symmetric" in words for words in unlike.verdict.warnings)
