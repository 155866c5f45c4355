import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.coupon.calibration import Calibration
from cmopt.coupon.edges import edge_errors
from cmopt.coupon.readings import Reading, Readings, read_readings
from cmopt.coupon.words import findings
from cmopt.formats.units import MILLIMETRES


def readings_of(coupon, pieces):
    named = {
        f"coupon {n}": {name: Reading(value, f"{name} of {n}") for name, value in piece.items()}
        for n, piece in enumerate(pieces, 1)
    }
    return Readings(Path("readings.csv"), coupon, named)


def remarks_on(coupon, pieces):
    return " ".join(Calibration.of(readings_of(coupon, pieces)).remarks())


@pytest.mark.parametrize("coupons", [1, 3])
def test_the_estimates_are_unbiased_and_their_ranges_hold_the_truth(coupon_of, measure, coupons):
    coupon, random = coupon_of(), np.random.default_rng(1)
    batches = [
        [measure(coupon, random, 0.05, 0.02, scale=(-0.004, 0.002)) for _ in range(coupons)]
        for _ in range(120)
    ]
    found = [edge_errors(readings_of(coupon, batch)) for batch in batches]
    assert np.mean([it.offset for it in found]) == pytest.approx(0.05, abs=0.002)
    assert np.sqrt(np.mean([it.tolerance**2 for it in found])) == pytest.approx(0.02, rel=0.05)
    assert np.mean([it.offset_range[0] < 0.05 < it.offset_range[1] for it in found]) > 0.9
    assert np.mean([it.tolerance_range[0] < 0.02 < it.tolerance_range[1] for it in found]) > 0.9
    assert np.mean([np.ptp(it.offset_range) for it in found]) < 0.035 / np.sqrt(coupons)
    assert np.mean([bool(it.outlier or it.axis_difference or it.coupons_differ) for it in found]) < 0.08


@settings(max_examples=20)
@given(
    millimetres=st.floats(0.002, 10),
    aspect=st.floats(1, 30),
    preset=st.sampled_from(["TPU", "PLA", "spring steel", "silicon"]),
    units=st.sampled_from(["mm", "cm", "m", "um", "in"]),
    offset=st.floats(-0.08, 0.25),
    scale=st.floats(-0.01, 0.01),
    stiffer=st.floats(0.9, 2),
)
def test_exact_readings_give_back_the_offset_and_the_modulus(
    coupon_of, measure, filled_in, save, millimetres, aspect, preset, units, offset, scale, stiffer
):
    width = millimetres / MILLIMETRES[units]
    coupon = coupon_of(width, aspect * width, preset, units)
    modulus = stiffer * coupon.sizes.youngs_modulus
    piece = measure(coupon, np.random.default_rng(0), offset * width, 0.0, modulus, (scale, -scale))
    found = Calibration.of(read_readings(save(filled_in(coupon, [piece])), coupon.sizes))
    lines = tomllib.loads(findings(found).split("\n\n", 1)[1].split("Note:")[0])
    assert lines["edge_offset"] == pytest.approx(offset * width, abs=2e-3 * width)
    assert lines["material"] == {"youngs_modulus": pytest.approx(modulus, rel=0.006)}
    assert "requirements" not in lines


def test_three_coupons_give_the_scatter_of_the_modulus_and_one_asks_for_more(coupon_of, measure):
    coupon, random = coupon_of(), np.random.default_rng(2)
    pieces = [measure(coupon, random, 0.04, 0.02, modulus) for modulus in (1710, 1800, 1890)]
    three, one = (Calibration.of(readings_of(coupon, pieces[:count])) for count in (3, 1))
    assert (three.youngs_modulus, three.modulus_tolerance, list(three.remarks())) == (1800, 0.1, [])
    assert one.modulus_tolerance is None and "One coupon cannot tell the offset" in findings(one)


def test_departures_from_the_model_are_named(coupon_of, measure):
    coupon, random = coupon_of(), np.random.default_rng(3)
    pieces = [measure(coupon, random, 0.04, 0.01, 2000) for _ in range(3)]
    first, others = pieces[0], pieces[1:]
    assert "C2 of 1 is far from the others" in remarks_on(
        coupon, [first | {"C2": first["C2"] + 0.1}, *others]
    )
    assert "two loads on coupon 1" in remarks_on(coupon, [first | {"drop 1": 1.3 * first["drop 1"]}, *others])
    wider = [it | {p.name: it[p.name] + 0.06 for p in coupon.places if p.axis == 1} for it in pieces]
    assert "higher for widths along y" in remarks_on(coupon, wider)
    shrunk = [measure(coupon, random, 0.04, 0.002, scale=(-0.01, 0.0)) for _ in range(3)]
    assert "along x come out 1.00% too small" in remarks_on(coupon, shrunk)


def test_coupons_that_differ_more_than_the_model_expects_widen_the_tolerance(coupon_of, measure):
    coupon, random = coupon_of(), np.random.default_rng(4)
    found = edge_errors(readings_of(coupon, [measure(coupon, random, it, 0.004) for it in (0.0, 0.03, 0.06)]))
    assert found.coupons_differ and found.tolerance == pytest.approx(0.06, rel=0.1)
