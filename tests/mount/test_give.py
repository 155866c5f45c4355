"""The mounted part as a solid."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from cmopt.mount import bolted, mounting_of, swept
from cmopt.part.job.solid import Solid


def stiffness(solid):
    with solid.model() as model:
        return model.at_rest().stiffness


def test_a_frame_gives_as_a_bar_in_series_does(plate):
    site = plate('point=[{name = "tip", at = [40, 30], x = "a", y = "0"}]', "drive.by=tip.x")
    solid = Solid.of(site, shapely.box(0, 28, 42, 32))
    mounting = mounting_of(site, solid.outline, solid.outline)
    # A bar of 30 × 4 mm that ends on a block, with a bolt just behind it.
    bar = shapely.box(-30, 28, 0, 32).union(shapely.box(-50, 20, -30, 40))
    in_series = bolted(solid, replace(mounting, frame=bar, bolts=((-38.0, 30.0),), hole=14.0))
    by_hand = 30 / (2000 * 5 * 4)
    assert by_hand < 1 / stiffness(in_series) - 1 / stiffness(solid) < 1.08 * by_hand
    # The real frame gives less than a bar as wide as the foot, from there to the rim of a bolt hole.
    to_rim = -mounting.bolts[0][0] - mounting.hole / 2
    assert 0.3 < (1 / stiffness(bolted(solid, mounting)) - 1 / stiffness(solid)) * 2000 * 5 * 4 / to_rim < 1


def test_a_half_keeps_its_mesh_and_is_held_only_by_bolts_and_the_other_half(job_domain, spokes):
    site = job_domain("gripper", "point.handle.hole=3")
    solid = Solid.of(site, spokes(site, [(0, 30), (40, 25), (78, 12)], [(2, 0), (40, 25)]))
    mounting = mounting_of(site, solid.outline, swept(solid, []))
    held = bolted(solid, mounting)
    assert np.array_equal(held.mesh.nodes[: len(solid.mesh.nodes)], solid.mesh.nodes)
    assert held.mesh.areas.sum() == pytest.approx(mounting.outline.area + np.pi * 1.5**2 / 2, rel=5e-3)
    to_bolts = shapely.distance(shapely.multipoints(mounting.bolts), shapely.points(held.nodes))
    on_rims, on_line = to_bolts < 0.505 * mounting.hole, held.nodes[:, 1] < 1e-6
    assert (held.nodes[on_line, 0] < -20).any()
    assert np.array_equal(held.fixed, np.column_stack([on_rims, on_rims | on_line]))
    assert held.sways()[0][held.nodes[:, 0] < -20, 0].any()


def test_without_a_bolted_frame_there_is_nothing_to_solve(plate, spokes):
    for override in ("mount=false", 'units="um"'):
        site = plate(override)
        solid = Solid.of(site, spokes(site, [(0, 30), (40, 30)]))
        assert bolted(solid, mounting_of(site, solid.outline, solid.outline)) is None


def test_the_sweep_fills_in_between_the_states(plate):
    solid = Solid.of(plate(), shapely.box(0, 29, 42, 31))
    states = [np.outer(solid.nodes[:, 0] / 42, [0, tip]) for tip in (20, -10)]
    expected = shapely.Polygon([(0, 29), (42, 19), (42, 51), (0, 31)])
    assert swept(solid, states).symmetric_difference(expected).area < 1e-6
