from dataclasses import replace

import numpy as np
import pytest
import shapely

from cmopt.errors import InputError
from cmopt.formats.cad.drawing import Drawing
from cmopt.problem.mirror import MirrorLine
from cmopt.results.drawing import mirrored

HALF = Drawing(
    "plate",
    shapely.box(0, 0, 12, 20) - shapely.Point(5, 14).buffer(3) - shapely.box(2, 2, 6, 5),
    2.5,
    1.0,
    (np.array([[0.0, 10], [0, 20]]),),
    (("input", np.array([1.0, 0])), ("output", np.array([10.0, 12]))),
)


def test_a_mirrored_half_is_one_piece_of_twice_the_area_with_images_of_its_marks():
    whole = mirrored(HALF, MirrorLine(1, 0.0, 1), 1e-3)
    assert whole.outline.area == pytest.approx(2 * HALF.outline.area)
    assert len(whole.outline.interiors) == 4
    assert [at.tolist() for _, at in whole.points] == [[1, 0], [10, 12], [10, -12]]
    assert whole.supports[1].tolist() == [[0, -10], [0, -20]]


def test_halves_that_do_not_meet_are_refused():
    with pytest.raises(InputError, match="two pieces"):
        mirrored(replace(HALF, outline=shapely.box(0, 1, 5, 5)), MirrorLine(1, 0.0, 1), 1e-3)
