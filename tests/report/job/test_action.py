"""The sentence on what a part does. tests/cli/test_real_machine.py has shafts, grips and two motions."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from cmopt.report.job.action import action_sentence
from cmopt.report.job.travel import Travel
from cmopt.report.job.wording import found_words
from cmopt.results.job_part import JobPart
from cmopt.verification.verify import verify


def sentence(part):
    return " ".join(action_sentence(part).split())


def with_nominal(part, **changes):
    analyses = (replace(part.verdict.nominal, **changes), *part.verdict.analyses[1:])
    return replace(part, verdict=replace(part.verdict, analyses=analyses))


def with_response(part, **changes):
    return with_nominal(part, responses=(replace(part.verdict.nominal.response, **changes),))


def with_jaw_motion(part, factor):
    displacement = part.verdict.nominal.response.displacement.copy()
    displacement[:, part.job.setup.direction("<b>jaw", 1)] *= factor
    return with_response(part, displacement=displacement)


def test_a_half_models_points_come_in_pairs_and_the_force_is_the_tables(tweezers):
    force = found_words(tweezers, "max_force").split()[0]
    assert float(force) == pytest.approx(3 * 2000 * 4 * 1.2**3 / 12 / 20**3 * 1.5, rel=0.1)
    assert sentence(tweezers) == (
        f"Move each “grip” 1.5 mm inwards with up to {force} N, and each “<b>jaw” closes 3.5 mm."
    )


def test_the_sentence_gives_the_solved_motion_where_that_is_not_the_desired_one(tweezers):
    assert "closes 1.7" in sentence(with_jaw_motion(tweezers, 0.5))
    assert "opens 3.5" in sentence(with_jaw_motion(tweezers, -1))


def test_points_with_material_between_them_are_not_said_to_close(tweezers):
    piece = tweezers.verdict.piece
    bridged = replace(piece, outline=piece.outline.union(shapely.box(37, -8, 39, 8)))
    words = sentence(replace(tweezers, verdict=replace(tweezers.verdict, piece=bridged)))
    assert words.endswith("“<b>jaw” moves 3.5 mm in −Y (mirrored on the other side).")


def test_a_part_that_was_not_solved_gets_no_force_and_no_claim(tweezers):
    words = sentence(with_nominal(tweezers, failure="no equilibrium was found"))
    assert words.startswith("The part could not be solved over its stroke. The job asks for this: move")
    assert " N" not in words


def test_a_pin_on_a_curved_path_is_given_both_of_its_travels(tweezers_job, tweezers):
    job = tweezers_job(
        ('y = "-a"', 'x = "-0.04 * a^2", y = "-a"'), ("max_force", 'coupling = "pinned", max_force')
    )
    verdict = verify(job, tweezers.verdict.piece.outline, in_three_dimensions=False)
    words = sentence(JobPart.of(job, verdict, tweezers.provenance))
    assert "“grip” 1.5 mm inwards and 0.09 mm in −X" in words


def test_a_force_that_changes_sign_twice_is_a_snap_into_a_second_rest(tweezers):
    response = tweezers.verdict.nominal.response
    a, force = response.plan.a, response.force.copy()
    force[:, 0] = a * (a - 0.7) * (a - 1.3)
    words = sentence(with_response(tweezers, force=force))
    assert "the part snaps over at 0.7 mm to rest again at 1.3 mm" in words


@pytest.mark.parametrize(
    ("axis", "values", "words"),
    [
        (0, [0, 3, 6], "6 mm in +X"),
        (1, [0, 0.01, -2], "2.01 mm in −Y"),
        (0, [-2, 0, 2], "±2 mm in X"),
        (0, [2, 0, -2], "∓2 mm in X"),
        (1, [-1, 0, 2], "from −1 to +2 mm in Y"),
        (2, [0, -2.5], "2.5° clockwise"),
    ],
)
def test_a_travel_is_worded_with_its_sense(axis, values, words):
    assert " ".join(Travel.of(axis, np.array(values, dtype=float)).words("mm").split()) == words
