"""The beam model against closed forms. The cantilever has L = 100 and EI = 1000."""

import numpy as np
import pytest

from cmopt.job.states import plan_for
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.tuning import TUNING

ELASTICA = [(1, 0.30172, 0.05643), (2, 0.49346, 0.16064), (5, 0.71379, 0.38763), (10, 0.81061, 0.55500)]
EULER = np.pi**2 * 1000 / 100**2


def analysed(domain, layout, hinges=13, steps=2):
    model = BeamModel(domain, layout, plan_for(domain.setup, steps, 1), hinges)
    return model.analyse(model.variables.start)


@pytest.mark.parametrize(("load", "deflection", "shortening"), ELASTICA)
@pytest.mark.parametrize(("hinges", "tolerance"), [(TUNING.final.hinges, 0.01), (33, 0.003)])
def test_a_cantilever_follows_the_elastica(
    job_domain, straight_layout, cantilever, load, deflection, shortening, hinges, tolerance
):
    domain = job_domain(cantilever, f"motion.range=[0, {100 * deflection}]")
    found = analysed(domain, straight_layout(domain, ((0, 50), (100, 50), 1.0)), hinges, steps=12)
    assert -found.displacement[-1, 0] / 100 == pytest.approx(shortening, rel=tolerance)
    assert found.force[-1] == pytest.approx(load * 1000 / 100**2, rel=3 * tolerance)


def test_the_stress_at_the_root_includes_a_notch_factor(job_domain, straight_layout, cantilever):
    domain = job_domain(cantilever, "motion.range=[0, 1]", "optimization.min_thickness=1.0")
    found = analysed(domain, straight_layout(domain, ((0, 50), (100, 50), 1.0)))
    nominal = 6 * found.force[-1] * 98.5 / 12
    assert 1.05 * nominal < found.stress[-1] < 1.25 * nominal


def test_a_strut_that_is_propped_by_the_drive_buckles_at_eulers_load(job_domain, straight_layout, cantilever):
    load = f'load_case=[{{name = "press", forces = {{tip.x = {-1.5 * EULER}}}}}]'
    domain = job_domain(cantilever, "motion.range=[0, 0.01]", load)
    layout = straight_layout(domain, ((0, 50), (100, 50), 1.0))
    assert analysed(domain, layout).buckling.min() == pytest.approx(2.046 / 1.5, rel=0.025)
    assert analysed(domain, layout, hinges=33).buckling.min() == pytest.approx(2.046 / 1.5, rel=0.005)


@pytest.mark.parametrize(("coupling", "of_euler"), [("free", 0.25), ("pinned", 2.046)])
def test_a_half_model_sways_as_the_whole_part_would(
    job_domain, straight_layout, cantilever, coupling, of_euler
):
    """A strut on the line of symmetry cannot bend in the half model, but the whole strut can buckle."""
    domain = job_domain(
        cantilever,
        'support=[{box = [[0, 0], [0, 100]]}, {box = [[0, 0], [110, 0]], fix = ["y"]}]',
        'point=[{name = "tip", at = [100, 0], x = "-a"}]',
        'drive={by = "tip.x", force = "1"}',
        f'drive.coupling="{coupling}"',
        f"motion.range=[0, {1.5 * EULER * 100 / 12000}]",
    )
    layout = straight_layout(domain, ((0, 0.17), (0.33, 0), 1.0), ((0.33, 0), (100, 0), 1.0))
    found = analysed(domain, layout)
    assert found.force[-1, 0] == pytest.approx(1.5 * EULER / 2, rel=0.03)
    assert found.buckling.min() == pytest.approx(of_euler / 1.5, rel=0.03)


def test_a_soft_drive_shares_its_stroke_with_the_part(job_domain, straight_layout, cantilever):
    domain = job_domain(cantilever, "motion.range=[0, 1]", "drive.stiffness=0.009")
    found = analysed(domain, straight_layout(domain, ((0, 50), (100, 50), 1.0)))
    assert found.displacement[-1, 1] == pytest.approx(0.009 / (0.009 + 0.003), rel=2e-3)


def test_members_that_cross_are_refused(job_domain, straight_layout, cantilever):
    domain = job_domain(cantilever)
    crossed = [
        ((0, 10), (60, 70), 1.0),
        ((0, 90), (70, 20), 1.0),
        ((60, 70), (100, 50), 1.0),
        ((70, 20), (100, 50), 1.0),
    ]
    assert analysed(domain, straight_layout(domain, *crossed)) is None


def test_a_member_without_length_is_refused(job_domain, cantilever, straight_layout):
    domain = job_domain(cantilever)
    layout = straight_layout(domain, ((0, 50), (50, 50), 1.0), ((50, 50), (100, 50), 1.0))
    layout.places[layout.ends[1, 0]] = layout.places[layout.ends[1, 1]]
    model = BeamModel(domain, layout, plan_for(domain.setup, 2, 1), 9)
    assert model.analyse(model.variables.start) is None


def test_the_moved_centre_line_of_a_cantilever_is_the_textbooks_cubic(
    job_domain, straight_layout, cantilever
):
    domain = job_domain(cantilever, "motion.range=[0, 1]")
    plan = plan_for(domain.setup, 2, 1)
    model = BeamModel(domain, straight_layout(domain, ((0, 50), (100, 50), 1.0)), plan, 13)
    moved = model.moved_stations()
    share = model.stations[0, :, 0] / 100
    assert moved[0] == pytest.approx(model.stations[..., :2])
    assert moved[plan.unloaded[-1], 0, :, 1] - 50 == pytest.approx(share**2 * (3 - share) / 2, abs=0.01)
