"""Bolts through the clamped areas inside a design domain."""

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist, pdist

from cmopt.problem.bolts import BOLTS

STRIP = ("domain={size = [120, 45], thickness = 6}", "point.tip.at=[60, 43]")


def assert_washers_fit(mounting, area):
    bolts, washer = np.array(mounting.bolts), BOLTS[mounting.bolt].washer
    assert pdist(bolts).min() > washer
    for centre in shapely.points(bolts):
        assert area.covers(centre.buffer(mounting.hole / 2))
        assert mounting.outline.union(centre.buffer(mounting.hole)).covers(centre.buffer(0.49 * washer))


@pytest.mark.parametrize("height", [6, 20])
def test_each_member_on_a_clamped_area_has_bolts_close_by_and_more_if_stouter(plate, spokes, mounted, height):
    area, roots = shapely.box(5, 3, 115, 3 + height), [(30, 3 + height), (82, 3 + height)]
    domain = plate(*STRIP, f"support=[{{box = [[5, 3], [115, {3 + height}]]}}]")
    outline = spokes(domain, [roots[0], (60, 43), roots[1]])
    counts = []
    for stoutness in (1, 2, 4):
        mounting = mounted(domain, outline, stoutness)
        assert mounting.frame.is_empty and mounting.warnings == ()
        assert_washers_fit(mounting, area)
        nearest, second = np.sort(cdist(roots, mounting.bolts))[:, :2].T
        assert nearest.max() < 1.6 * mounting.hole and second.max() < 3.5 * mounting.hole
        counts.append(len(mounting.bolts))
    assert counts == [4, 6, 10]


def test_a_long_area_that_ends_on_the_frame_is_bolted_at_its_members_too(plate, spokes, mounted):
    domain = plate(*STRIP, "support=[{box = [[0, 3], [115, 9]]}]")
    mounting = mounted(domain, spokes(domain, [(90, 9), (60, 43)]))
    assert mounting.frame.area and cdist([(90, 9)], mounting.bolts).min() < 1.6 * mounting.hole


def test_a_small_area_on_a_line_of_symmetry_gets_smaller_bolts_rather_than_one(plate, mounted):
    domain = plate(
        'support=[{box = [[3, 0], [14, 6]]}, {box = [[0, 0], [60, 0]], fix = ["y"]}]',
        'point=[{name = "tip", at = [50, 0], x = "a"}, {name = "out", at = [25, 1], x = "a/2"}]',
        'drive.by="tip.x"',
    )
    mounting = mounted(domain, shapely.box(2, 0, 15, 7).union(shapely.box(2, 0, 55, 1)))
    assert mounting.bolt == "M2.5" and len(mounting.bolts) >= 2 and mounting.warnings == ()
    assert {(x, -y) for x, y in mounting.bolts} == set(mounting.bolts)
    assert shapely.box(3, -6, 14, 6).covers(shapely.multipoints(mounting.bolts).buffer(mounting.hole / 2))
