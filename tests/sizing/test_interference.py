"""The drawn part joins members only where the beam model does. Widths and the fillet radius are 1 mm."""

import numpy as np
import pytest
import shapely

from cmopt.sizing.beams import BeamModel
from cmopt.sizing.interference import has_interference
from cmopt.sizing.memory import Memory
from cmopt.sizing.objective import Objective
from cmopt.sizing.optimiser import Candidate
from cmopt.sizing.outline import filleted, outline_of
from cmopt.sizing.search import Search
from cmopt.sizing.tuning import TUNING
from cmopt.stack import MPI

MIN_WIDTH = "optimization.min_thickness=1.0"
LEAF = ((0, 50), (100, 50), 1.0)


def rigid_end_zones(domain, layout):
    model = BeamModel(domain, layout, Objective(domain, TUNING.screening).plan, TUNING.final.hinges)
    model.analyse(model.variables.start)
    return model.buried


def drawn(domain, layout):
    return outline_of(domain, layout, rigid_end_zones(domain, layout))


def interferes(domain, layout):
    return has_interference(domain, layout, rigid_end_zones(domain, layout))


@pytest.fixture
def sagging_leaf(straight_layout):
    """A parallelogram whose upper leaf sags until this gap is left to the lower one, at x = 50."""

    def build(domain, gap):
        layout = straight_layout(domain, LEAF, ((0, 70), (100, 70), 1.0), ((100, 70), (100, 50), 1.0))
        layout.shapes[1, 0] = -(19 - gap) / 100 * np.sign(np.diff(layout.places[layout.ends[1], 0]).item())
        return layout

    return build


@pytest.mark.parametrize("gap", [1.95, 1.2, 0.6])
def test_fillets_do_not_bridge_a_gap_of_less_than_two_radii(job_domain, cantilever, sagging_leaf, gap):
    domain = job_domain(cantilever, MIN_WIDTH)
    layout = sagging_leaf(domain, gap)
    outline = drawn(domain, layout)
    assert len(outline.interiors) == 1 and not interferes(domain, layout)
    assert outline.distance(shapely.Point(50, 50.5 + gap / 2)) == pytest.approx(gap / 2, abs=0.01)


def test_fillets_do_not_join_a_member_to_a_solid_region_that_it_passes(
    job_domain, cantilever, straight_layout
):
    domain = job_domain(cantilever, MIN_WIDTH, 'region=[{box = [[0, 52], [40, 60]], keep = "solid"}]')
    layout = straight_layout(domain, LEAF, ((40, 58), (100, 58), 1.0), ((100, 58), (100, 50), 1.0))
    assert not drawn(domain, layout).intersects(shapely.LineString([(3, 51.25), (40, 51.25)]))


def test_a_fillet_does_not_run_on_between_members_that_stay_close(job_domain, cantilever, straight_layout):
    """The second member leaves the tip at 18°, and then runs beside the first with a gap of 1.8 mm."""
    domain = job_domain(cantilever, MIN_WIDTH)
    layout = straight_layout(domain, LEAF, ((100, 50), (91.4, 52.8), 1.0), ((91.4, 52.8), (40, 52.8), 1.0))
    assert not drawn(domain, layout).intersects(shapely.LineString([(40, 51.4), (85, 51.4)]))


def test_the_fillets_of_joints_keep_their_full_radius(job_domain, cantilever, sagging_leaf):
    domain = job_domain(cantilever, MIN_WIDTH)
    outline = drawn(domain, sagging_leaf(domain, 1.2))
    centre = shapely.Point(domain.foot + 1, 48.5)  # of the fillet between the lower leaf and its foot
    assert outline.distance(centre) == pytest.approx(1.0, abs=0.01)
    assert outline.contains(shapely.Point(centre.x - 0.73, centre.y + 0.73))


def test_feet_that_nearly_meet_on_the_ground_are_still_joined(job_domain, cantilever):
    domain = job_domain(cantilever, MIN_WIDTH)
    feet = shapely.union_all([shapely.box(0, 40, domain.foot, 49.8), shapely.box(0, 50.2, domain.foot, 60)])
    assert filleted(domain, feet).contains(shapely.Point(domain.foot / 2, 50))


def test_members_that_overlap_between_their_joints_interfere(job_domain, cantilever, sagging_leaf):
    domain = job_domain(cantilever, MIN_WIDTH)
    assert interferes(domain, sagging_leaf(domain, -0.2))


@pytest.mark.parametrize(("edge", "expected"), [(50.4, False), (50.1, True)])
def test_a_member_interferes_if_a_void_cuts_deep_into_it(
    job_domain, cantilever, straight_layout, edge, expected
):
    domain = job_domain(cantilever, MIN_WIDTH, f'region=[{{box = [[40, {edge}], [60, 70]], keep = "void"}}]')
    assert interferes(domain, straight_layout(domain, LEAF)) == expected


def test_the_search_drops_a_finalist_that_interferes(job_domain, cantilever, sagging_leaf, monkeypatch):
    domain = job_domain(cantilever, MIN_WIDTH)
    pool = tuple(Candidate(sagging_leaf(domain, gap), n, cost=1.0 + n) for n, gap in enumerate((-0.2, 5.0)))
    monkeypatch.setattr("cmopt.sizing.search.improve", lambda objective, start, analyses: start)
    search = Search(domain, 1.0, MPI.COMM_SELF, lambda: False, Memory(rounds=100, pool=pool))
    search.advance()
    assert search.memory.finished and [it.family for it in search.memory.pool] == [1]
