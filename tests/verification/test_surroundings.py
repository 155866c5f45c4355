"""Contact, gaps and void regions."""

import re

import numpy as np
import pytest
import shapely

from cmopt.verification.meshed_piece import Condition, MeshedPiece
from cmopt.verification.piece import Bolts, Piece
from cmopt.verification.surroundings import Surroundings


def test_a_leaf_that_swings_into_a_stop_is_found_to_touch(verified, leaf_job, filleted):
    found = verified(leaf_job, filleted((0, 47, 1, 56), (0, 49.5, 41, 50.5), (0, 53, 41, 56)))
    assert found["clearance"] == 0 and found.unmet == ["clearance"]
    assert "shorten the stroke" in found.verdict.faults[0].lower()


def test_a_shaft_through_the_space_is_in_the_way(verified, leaf_job, leaf):
    found = verified(leaf_job, leaf, 'region=[{box = [[22, 51.5], [30, 60]], keep = "void"}]')
    assert found["clearance"] == 0 and found.unmet == ["clearance"]


@pytest.mark.parametrize(
    ("support", "gap"), [("{box = [[10, 0], [44, 0]]}", 0.5), ('{box = [[0, 0], [44, 0]], fix = ["y"]}', 1.0)]
)
def test_clearance_counts_the_ground_and_the_mirror_image(drawn_job, leaf_job, filleted, support, gap):
    outline = filleted((0, 0, 1, 8), (0, 4.5, 41, 5.5))
    supports = f"support=[{{box = [[0, 0], [0, 100]]}}, {support}]"
    job = drawn_job(leaf_job, outline, supports, "requirements.min_gap=1.5", "point.tip.at=[40, 5]")
    meshed = MeshedPiece.of(job, Piece.of(job, outline, Bolts()), Condition())
    lowered = np.outer((meshed.nodes[:, 0] - 10).clip(0) / 31, [0, -4])
    assert Surroundings(job, meshed).clearance(lowered).distance == pytest.approx(gap, rel=0.05)


@pytest.mark.parametrize(
    ("cut", "gap"), [(shapely.box(5, 49, 50, 49.3), 0.3), (shapely.Point(20, 50).buffer(0.7), 1.4)]
)
def test_the_narrowest_gap_is_that_of_a_slit_or_a_hole(drawn_job, leaf_job, cut, gap):
    outline = shapely.box(0, 45, 41, 55) - cut
    job = drawn_job(leaf_job, outline, "requirements.min_gap=1.0")
    assert Piece.of(job, outline, Bolts()).gap.thickness == pytest.approx(gap, rel=0.02)


def test_a_jaw_that_enters_the_room_of_its_workpiece_gets_no_warning(verified, leaf_job, leaf):
    void = 'region=[{box = [[30, 52], [44, 100]], keep = "void"}]'
    points = (
        'point=[{name = "in", at = [20, 50], y = "a / 3"}, {name = "tip", at = [40, 50], x = "0", y = "a"}]'
    )
    stop = 'workpiece=[{name = "stop", blocks = ["tip.y"], from = 2.9}]'
    verdict = verified(leaf_job, leaf, void, points, stop, "drive.by=in.y").verdict
    assert max(it.void_entry.distance for it in verdict.nominal.states.values()) > 1
    assert not any("stay_inside" in words for words in verdict.warnings)


def test_entering_a_void_is_a_warning_with_its_place_or_a_miss_with_stay_inside(verified, leaf_job, leaf):
    void = 'region=[{box = [[30, 52], [44, 100]], keep = "void"}]'
    verdict = verified(leaf_job, leaf, void).verdict
    (warning,) = (words for words in verdict.warnings if "void region" in words)
    place = [float(number) for number in re.search(r"near \((.*), (.*)\) at a = 3", warning).groups()]
    assert verdict.works and place == pytest.approx([40.8, 53.6], abs=0.1)

    found = verified(leaf_job, leaf, void, "requirements.stay_inside=true")
    assert found.unmet == ["stay_inside"] and found["stay_inside"] == pytest.approx(1.6, abs=0.05)
