"""The driven solid against closed forms. The strip has L = 100 and EI = 1000."""

import numpy as np
import pytest

from cmopt.geometry.biquadratic import interpolated
from cmopt.geometry.mesh import rectangle
from cmopt.geometry.refine import refine, subdivide
from cmopt.mechanics.body import Body
from cmopt.mechanics.driven import DrivenModel
from cmopt.mechanics.loading import Loading
from cmopt.mechanics.points import Pad, PointDirection

EULER = np.pi**2 * 1000 / 100**2
NO_LOAD = np.zeros(2)


def strip(driven, stiffness=None, half=False, pad_length=0):
    mesh = rectangle((100.0, 0.5 if half else 1.0), (50, 2))
    curved = subdivide(mesh.nodes, mesh.cells)
    x, y = curved.nodes.T
    tip = int(np.flatnonzero((x == 100) & (y == (0 if half else 0.5)))[0])
    fixed = np.column_stack([x == 0, (x == 0) | (half & (y == 0))])
    sway = np.column_stack([(x == 0) | (y == 0), (x == 0) | (np.arange(len(x)) == tip)])
    body = Body(mesh, fixed[: len(mesh.nodes)], np.zeros(0), np.zeros(0), 1000.0, 0.0, 12.0, curved=curved)
    pad = np.flatnonzero(x >= 100 - pad_length) if pad_length else np.array([tip])
    compliance = 1 / stiffness if stiffness else 0.0
    flat = np.zeros((len(pad), 2))
    pad = Pad(pad, np.full(len(pad), 1 / len(pad)), flat, flat, np.eye(2) / 2, (tip, tip), ((0, 1),) * half)
    directions = [
        PointDirection(pad, axis, compliance if axis == driven else None)
        for axis in ([0] if half else [0, 1])
    ]
    return DrivenModel(body, directions, (sway,) if half else ()), curved.nodes


def test_an_actuator_imposes_the_mean_over_its_pad_and_spreads_its_force_evenly():
    model, nodes = strip(driven=1, pad_length=100)
    with model:
        state = model.move(model.at_rest(), Loading.of(np.array([0.1]), NO_LOAD), 1e-4)
    # Under an even load F, a cantilever's mean deflection is F L³ / 20 EI, and its tip's is F L³ / 8 EI.
    assert state.displacement[:, 1].mean() == pytest.approx(0.1, rel=1e-9) and state.stable
    assert state.force[0] == pytest.approx(0.1 * 20 * 1000 / 100**3, rel=0.015)
    assert state.displacement[:, 1].max() == pytest.approx(0.25, rel=0.01)


@pytest.mark.parametrize(("eulers", "stable"), [(1.9, True), (2.2, False)])
def test_a_propped_strut_is_stable_up_to_its_own_buckling_load(eulers, stable):
    model, _ = strip(driven=1, pad_length=1)
    with model:
        assert (
            model.move(model.at_rest(), Loading.of(np.zeros(1), np.array([-eulers * EULER, 0])), 1e-4).stable
            == stable
        )


def test_a_driven_tip_follows_the_elastica_and_its_root_has_the_beams_stress():
    model, nodes = strip(driven=1)
    with model:
        state = model.move(model.at_rest(), Loading.of(np.array([49.346]), NO_LOAD), 1e-4)
        stress = model.stress(state)[np.isclose(nodes, [11, 0]).all(axis=1)][0]
        arm = (
            100 + state.position[0] - 11 - state.displacement[np.isclose(nodes, [11, 0.5]).all(axis=1)][0, 0]
        )
    assert (state.force[0], -state.position[0]) == pytest.approx((0.2, 16.064), rel=3e-3)
    assert stress == pytest.approx(6 * 0.2 * arm / 12, rel=0.02)


def test_a_dead_load_keeps_its_size_and_sign():
    model, _ = strip(driven=1)
    with model:
        state = model.move(model.at_rest(), Loading.of(np.array([0.0]), np.array([6.0, -0.25])), 1e-4)
    assert (state.position[0], state.force[0]) == pytest.approx((6 * 100 / 12000, 0.25), rel=0.02)


def test_a_propped_strut_buckles_at_eulers_load():
    model, _ = strip(driven=1)
    with model:
        state = model.move(model.at_rest(), Loading.of(np.array([0.0]), np.array([-EULER, 0.0])), 1e-4)
        assert model.buckling_factor(state, below=5) == pytest.approx(2.046, rel=0.01)
        assert model.buckling_factor(state, below=2) == np.inf


def test_a_half_model_finds_the_whole_struts_sway():
    model, _ = strip(driven=0, half=True)
    with model:
        state = model.move(
            model.at_rest(), Loading.of(np.array([-3 * EULER * 100 / 12000]), np.zeros(1)), 1e-4
        )
        assert model.buckling_factor(state, below=5) == pytest.approx(
            2.046 * EULER / (-2 * state.force[0]), rel=0.01
        )


def test_a_soft_drive_shares_its_stroke_and_the_condensed_stiffness_is_the_beams():
    model, _ = strip(driven=1, stiffness=0.009)
    with model:
        tangent = model.condensed(model.at_rest(), np.arange(2))
        state = model.move(model.at_rest(), Loading.of(np.array([1.0]), NO_LOAD), 1e-4)
    assert (state.position[1], state.force[0]) == pytest.approx((0.75, 0.75 * 0.003), rel=3e-3)
    assert tangent == pytest.approx(np.diag([120, 0.003]), rel=0.02, abs=1e-6)


@pytest.mark.parametrize("stroke", [2.0, 5.0, 10.0, 20.0])
def test_even_a_quick_solve_balances_a_soft_drive(stroke):
    model, _ = strip(driven=1, stiffness=0.009)
    with model:
        quick, exact = (
            model.move(model.at_rest(), Loading.of(np.array([stroke]), NO_LOAD), it) for it in (4e-3, 1e-6)
        )
    assert quick.position[1] + quick.force[0] / 0.009 == pytest.approx(stroke, rel=1e-9)
    assert quick.position == pytest.approx(exact.position, abs=5e-5 * stroke)


def test_a_biquadratic_field_is_carried_to_the_finer_mesh_exactly():
    mesh = rectangle((3.0, 2.0), (3, 2))
    coarse, fine = (subdivide(level.nodes, level.cells) for level in (mesh, refine(mesh)))

    def field(nodes):
        return np.column_stack([nodes.prod(axis=1) ** 2, nodes[:, 0] ** 2 - nodes[:, 1]])

    assert interpolated(field(coarse.nodes), coarse, fine) == pytest.approx(field(fine.nodes))
