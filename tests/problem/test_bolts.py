"""The bolts' sizes, against ISO 273 and the ranges that docs/reference/problem-file.md promises."""

import pytest

from cmopt.problem.bolts import BOLTS, given_bolt, suited_bolts
from cmopt.problem.mount import Mount

DIAMETERS = (2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 10, 12, 14, 16)
MEDIUM_HOLES = (2.4, 2.9, 3.4, 3.9, 4.5, 5, 5.5, 6.6, 7.6, 9, 11, 13.5, 15.5, 17.5)
INCHES = {f"#{number}": 0.06 + 0.013 * number for number in (2, 3, 4, 5, 6, 8, 10, 12)} | {
    "1/4": 0.25,
    "5/16": 0.3125,
    "3/8": 0.375,
    "7/16": 0.4375,
    "1/2": 0.5,
}


def test_every_metric_size_has_the_medium_hole_of_iso_273():
    holes = [given_bolt(Mount(bolt=f"m{diameter}").bolt, 1.0).hole for diameter in DIAMETERS]
    assert holes == pytest.approx(MEDIUM_HOLES)


def test_every_bolt_passes_through_its_hole_and_its_washer_covers_that():
    diameters = {f"M{it}": it for it in (2.2, *DIAMETERS)} | {name: 25.4 * it for name, it in INCHES.items()}
    assert set(diameters) == set(BOLTS)
    for name, diameter in diameters.items():
        bolt = BOLTS[Mount(bolt=name).bolt]
        assert 1.05 < bolt.hole / diameter < 1.21 and 1.7 < bolt.washer / bolt.hole < 2.7, name


def test_a_rarer_size_is_never_chosen_for_a_job():
    names = [bolt.name for bolt in suited_bolts(2000.0, 0.5, 1.0)]
    assert names == ["M16", "M12", "M10", "M8", "M6", "M5", "M4", "M3", "M2.5", "M2"]
