"""Hand-drawn flexures whose figures are published. The jobs give no design space, only a thickness."""

import numpy as np
import pytest
import shapely
from shapely import Point, box, union_all

E, DEPTH = 70_000.0, 10.0
JOB = f"""
domain = {{ thickness = {DEPTH} }}
material = {{ youngs_modulus = {E}, poisson_ratio = 0.33, yield_strength = 500.0 }}
support = [{{ box = [[-100, 0], [100, 0]] }}]
drive = {{ by = "tip.x" }}
requirements = {{ path_tolerance = 1.0 }}
"""


def moved(x, y, stroke):
    return f'point=[{{name = "tip", at = [{x}, {y}], x = "a", y = "0"}}]', f"motion.range=[0, {stroke}]"


def notched(radius, chords_a_quarter):
    """Two blocks of 30 mm, joined at (0, 32.5) by a circular notch hinge that is 0.1 mm thin."""
    cut = Point(radius + 0.05, 32.5).buffer(radius, quad_segs=chords_a_quarter)
    cut |= box(radius + 0.05, 32.5 - radius, 16, 32.5 + radius)
    return box(-15, 0, 15, 65) - cut - shapely.transform(cut, lambda xy: xy * [-1, 1])


def test_a_parallelogram_has_the_sag_and_stiffness_of_two_guided_beams(verified):
    length, width, stroke = 30.0, 0.5, 1.0
    outline = box(-10, 0, 10, 46) - box(-10 + width, 8, 10 - width, 8 + length)
    found = verified(JOB, outline, *moved(0, 42, stroke))
    assert found["path_tolerance"] == pytest.approx(0.6 * stroke**2 / length, rel=0.03)
    stiffness = 24 * E * DEPTH * width**3 / 12 / length**3
    # The blocks yield at the roots, which makes each leaf act about one width longer.
    assert 0.93 < found["max_force"] / stroke / stiffness < 1
    assert found.verdict.works


def test_a_slender_leaf_on_large_blocks_is_a_cantilever_with_a_rigid_arm(verified):
    length, arm, stroke = 80.0, 15.0, 2.0
    outline = union_all([box(-15, 0, 15, 30), box(-0.05, 30, 0.05, 110), box(-15, 110, 15, 140)])
    found = verified(JOB, outline, *moved(0, 125, stroke))
    compliance = ((length + arm) ** 3 - arm**3) / (3 * E * DEPTH * 0.1**3 / 12)
    assert found["max_force"] == pytest.approx(stroke / compliance, rel=0.005)
    assert found["min_thickness"] == pytest.approx(0.1) and found.verdict.works
    assert len(found.verdict.nominal.meshed.mesh.cells) < 2000


def test_a_thin_notch_hinge_has_the_published_stiffness_and_peak_stress(verified):
    radius, width, arm, stroke = 2.5, 0.1, 17.5, 0.3
    found = verified(JOB, notched(radius, 128), *moved(0, 50, stroke), in_three_dimensions=True)
    plane = found.verdict.nominal.plane[0]
    moment, ratio = plane.force.max() * arm, width / radius
    paros_and_weisbord = 2 * E * DEPTH * width**2.5 / (9 * np.pi * radius**0.5)
    assert moment / (stroke / arm) == pytest.approx(paros_and_weisbord, rel=0.025)
    concentration = (1 + ratio / 2) ** 0.45  # Smith, Flexures (2000)
    assert plane.stress.max() == pytest.approx(concentration * 6 * moment / (DEPTH * width**2), rel=0.04)
    # A hinge that is a hundred times as deep as it is thin is in plane strain.
    assert found["max_force"] / plane.force.max() == pytest.approx(1 / (1 - 0.33**2), rel=0.015)
    assert found["min_thickness"] == pytest.approx(width, rel=2e-3) and found.verdict.works


def test_a_notch_of_few_chords_is_a_sharp_notch_and_has_its_stress(verified):
    found = verified(JOB, notched(2.5, 4), *moved(0, 50, 0.1))
    nominal = 6 * found["max_force"] * 17.5 / (DEPTH * 0.1**2)
    assert 1.3 < found.stress / nominal < 1.9
    assert any("sharp inside corner" in words and "0.05, 32.5)" in words for words in found.verdict.warnings)


def test_a_cartwheel_pivot_has_the_published_stiffness_and_centre_shift(verified):
    """Smith, Flexures (2000): k = 4EI/R and a shift of √2 R θ²/30, for spokes of length R."""
    spoke, width, arm, angle = 20.0, 0.2, 200.0, 0.1
    reach = spoke / np.sqrt(2)
    hub, top = 5 + reach, 5 + 2 * reach
    leaves = shapely.MultiLineString([[(-x, hub - reach - 1), (x, top + 1)] for x in (reach + 1, -reach - 1)])
    blocks = [box(-20, 0, 20, 5), box(-20, top, 20, top + 8), box(-4, top, 4, hub + arm + 4)]
    # The long lever makes the drive's force nearly a pure moment. Two points on it give its rigid motion.
    points = [("tip", hub + arm, "a"), ("base", top + 4, "0")]
    entries = ", ".join(f'{{name = "{name}", at = [0, {y}], x = "{x}", y = "0"}}' for name, y, x in points)
    outline = union_all([leaves.buffer(width / 2), *blocks])
    found = verified(JOB, outline, f"point=[{entries}]", f"motion.range=[0, {arm * np.sin(angle)}]")
    response = found.verdict.nominal.response
    end = response.plan.a.argmax()
    at_rest = 1j * np.array([y for _, y, _ in points])
    tip, base = at_rest + response.displacement[end, :4].reshape(2, 2) @ [1, 1j]
    turn = (tip - base) / (at_rest[0] - at_rest[1])
    shift = base + turn * (1j * hub - at_rest[1]) - 1j * hub
    turned = abs(np.angle(turn))
    stiffness = response.force[end, 0] * arm * np.cos(turned) / turned
    assert stiffness == pytest.approx(4 * E * DEPTH * width**3 / 12 / spoke, rel=0.03)
    assert abs(shift) == pytest.approx(np.sqrt(2) * spoke * turned**2 / 30, rel=0.05)


def test_a_ring_under_a_loose_pin_bends_like_a_thin_ring(verified):
    """Radial forces F at angles θ from a section bend it by M = R/π Σ F cos nθ / (n² − 1), over n ≥ 2."""
    radius, width, pull = 10.0, 0.8, 5.0
    ring = Point(0, 30).buffer(radius + width / 2, quad_segs=64) | box(-0.4, 0, 0.4, 21)
    outline = ring - Point(0, 30).buffer(radius - width / 2, quad_segs=64)
    load = f'load_case=[{{name = "pull", forces = {{tip.y = {pull}}}}}]'
    nominal = verified(JOB, outline, *moved(0, 30, 1e-3), load).verdict.nominal

    angles, orders = np.radians(np.linspace(-30, 30, 201)), np.arange(2, 200)
    pressure = np.cos(3 * angles) * pull / (np.cos(3 * angles) @ np.cos(angles))
    waves = pressure @ np.cos(np.outer(angles, orders)) + pull * np.cos(np.pi * orders)
    moment = radius / np.pi * (waves / (orders**2 - 1)).sum()
    under_the_pin = nominal.meshed.nodes[:, 1] > 30 + radius - width
    assert nominal.peak_stresses[under_the_pin].max() == pytest.approx(
        6 * moment / (DEPTH * width**2), rel=0.05
    )
