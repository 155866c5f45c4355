"""A leaf on a frame that is far softer on its bolts than the job's support."""

import pytest
import shapely

from cmopt.verification.piece import Bolts, OutlineError

BOLTS = Bolts(((-24.0, 50.0),), 3.0)


def test_stress_buckling_and_clearance_on_the_bolts_come_from_their_own_solve(verified, leaf_job, filleted):
    """Behind the support, a strip of 0.8 mm leads to the bolt. A stop beside the leaf is bolted too."""
    frame = [(-28, 46, -20, 56), (-28, 54, 12, 56), (-20, 49.6, 0, 50.4)]
    outline = filleted(*frame, (-1, 48.5, 1, 51.5), (0, 49.5, 41, 50.5)) - shapely.Point(-24, 50).buffer(1.5)
    outline |= filleted((4, 54, 12, 56), (10, 51.4, 12, 56))
    load = 'load_case=[{name = "press", forces = {tip.x = -4.3}}]'
    found = verified(leaf_job, outline, load, "support=[{box = [[0, 48], [0, 52]]}]", bolts=BOLTS)
    clamped, bolted = found.verdict.nominal, found.verdict.on_bolts

    # A cantilever of two sections: y/F = Σ (x₁³ − x₀³) / 3EI, with x from the tip.
    compliance = 41**3 / 3000 + (60**3 - 41**3) / (3000 * 0.8**3)
    unloaded = bolted.plan.unloaded
    assert bolted.response.force[unloaded].max() == pytest.approx(3 / compliance, rel=0.08)
    in_the_strip = abs(bolted.meshed.nodes - (-15, 50)).max(axis=1) < 0.5
    bending = 6 * (3 / compliance) * 55 / (12 * 0.8**2)
    at_the_end = bolted.states[unloaded[-1]].stress
    assert at_the_end[in_the_strip].max() == pytest.approx(bending, rel=0.08)
    assert at_the_end.max() < 0.6 * clamped.states[unloaded[-1]].stress.max()
    assert bolted.response.buckling.min() < 1.2 < clamped.response.buckling.min() / 2
    assert bolted.response.clearance.min() == 0 and clamped.response.clearance.min() > 0.3
    for name in ("buckling_factor", "clearance"):
        assert name in found.unmet and found.checks[name].condition.on_bolts
    assert any(words.startswith("Buckling") and "on its bolts" in words for words in found.verdict.faults)


def test_a_drawing_without_the_bolt_holes_is_refused(verified, leaf_job, leaf):
    with pytest.raises(OutlineError, match="no hole") as raised:
        verified(leaf_job, leaf, bolts=BOLTS)
    assert raised.value.places.tolist() == [[-24, 50]]
