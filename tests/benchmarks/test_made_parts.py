"""The check of made parts is itself held to a cantilever's closed forms, and to the model of edge errors."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from made_parts import Study, edge_modes, main, normal_draws
from triangle_solver import NotSolved

from cmopt.formats.cad.drawing import Drawing
from cmopt.formats.cad.dxf import dxf_file

LENGTH, WIDTH, THICKNESS, MODULUS = 60.0, 1.0, 2.0, 2000.0
BENDING = MODULUS * THICKNESS * WIDTH**3 / 12
# With F L² / E I = 1, the tip of the elastica drops by 0.30172 L and draws in by 0.05643 L.
FORCE, DROP, SHORTENING = BENDING / LENGTH**2, 0.30172 * LENGTH, 0.05643 * LENGTH


def cantilever(folder, drive=""):
    """A run folder whose table has the elastica. The frame beyond the support must not count."""
    (folder / "problem.toml").write_text(f"""
        material = {{ youngs_modulus = {MODULUS}, poisson_ratio = 0, density = 1250 }}
        domain = {{ size = [60, 10], cells = [30, 10], thickness = {THICKNESS} }}
        support = [{{ box = [[0, 0], [0, 10]] }}]
        point = [{{ name = "tip", at = [60, 4], x = "0", y = "-a" }}]
        motion = {{ range = [0, {DROP}] }}
        drive = {{ by = "tip.y"{drive} }}
        optimization = {{ min_thickness = {WIDTH} }}
        """)
    outline = shapely.box(0, 3.5, LENGTH, 4.5).union(shapely.box(-8, -5, 0, 15))
    (folder / "part.dxf").write_bytes(dxf_file(Drawing("Leaf", outline, THICKNESS, 1.0)))
    (folder / "part.json").write_text("{}")
    (folder / "data").mkdir()
    (folder / "data" / "stroke.csv").write_text(
        "case,a,force,displacement tip.x,displacement tip.y,displacement tip.angle\n"
        f"without a load,{DROP},{FORCE},{-SHORTENING},{-DROP},-26.43\n"
    )
    return folder


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return cantilever(tmp_path_factory.mktemp("cantilever"))


@pytest.fixture(scope="module")
def study(folder):
    return Study(folder)


def test_the_drawn_cantilever_follows_the_elastica(study):
    assert study.drawn[0][0, 0] == pytest.approx(study.strokes[0].cmopt[0], rel=0.003)
    assert study.model.plate.is_stable(study.states[0][0].tangent)


def test_a_moment_bends_the_cantilever_into_an_arc(study):
    plate, angle = study.model.plate, 0.2
    rest, unknowns = plate.at_rest
    rise, moment = LENGTH / angle * (1 - np.cos(angle)), BENDING * angle / LENGTH
    loading = replace(rest, imposed=np.array([rise]), forces=np.array([[0, 0, moment]]))
    unknowns = plate.follow(rest, unknowns, loading)
    # The moment is spread over the pad, which shortens the arc by about 1 %.
    assert plate.coordinates(unknowns)[0, 2] == pytest.approx(angle, rel=0.02)
    assert abs(plate.reactions(unknowns)[0]) < 0.02 * moment / LENGTH


def test_a_prop_bears_three_eighths_of_the_weight_and_its_friction_stretches_the_cantilever(study):
    plate, gravity = study.model.plate, 1000.0
    rest, unknowns = plate.at_rest
    unknowns = plate.newton(replace(rest, gravity=np.array([0, -gravity]), friction=np.ones(1)), unknowns)
    prop = 3 / 8 * 1250e-12 * gravity * LENGTH * WIDTH * THICKNESS
    assert plate.reactions(unknowns)[0] == pytest.approx(prop, rel=0.005)
    stretch = prop * LENGTH / (MODULUS * WIDTH * THICKNESS)
    assert plate.coordinates(unknowns)[0, 0] == pytest.approx(stretch, rel=0.02)


def test_a_common_error_moves_all_edges_but_that_on_the_support(study):
    error, plate = 0.02, study.model.plate
    mesh = study.edges.moved(np.sqrt(2) * error * np.eye(study.edges.modes.shape[1])[0])
    bounds = [*mesh.nodes.min(axis=0), *mesh.nodes.max(axis=0)]
    assert bounds == pytest.approx([0, 3.5 - error, LENGTH + error, 4.5 + error], abs=0.002)
    made = replace(plate, mesh=mesh)
    force = study.model.figures(made, study.solve(made, study.states[0][0]))[0, -1]
    assert force == pytest.approx(FORCE * (1 + 2 * error / WIDTH) ** 3, rel=0.003)


def test_the_drawn_parts_tangent_leads_to_the_same_made_part_as_newtons_method(study):
    made, state = next(study.made_plates(1, 0.05, seed=1)), study.states[0][0]
    quick = made.accelerated(state.loading, state.unknowns, state.tangent)
    assert quick == pytest.approx(made.newton(state.loading, state.unknowns), abs=1e-4)


def test_a_solve_that_does_not_converge_is_no_result(study):
    state = study.states[0][0]
    with pytest.raises(NotSolved):
        replace(study.model.plate, tolerance=-1.0).newton(state.loading, state.unknowns)


def test_sampled_edge_errors_have_the_models_variance_and_correlation():
    outline, length = shapely.box(0, 0, 100, 50) - shapely.box(10, 10, 11, 11), 8.0
    along = np.array([0.0, 4, 8, 16, 60])
    places = np.vstack([np.column_stack([20 + along, 0 * along]), [[10, 10]]])
    expected = np.full((6, 6), 0.5)
    expected[:5, :5] += np.exp(-(((along - along[:, None]) / length) ** 2)) / 2
    expected[5, 5] = 1.0
    modes = edge_modes(outline, places, length)
    assert modes @ modes.T == pytest.approx(expected, abs=1e-4)
    sampled = normal_draws(8000, modes.shape[1], seed=0) @ modes.T
    assert sampled.T @ sampled / len(sampled) == pytest.approx(expected, abs=0.04)


def test_the_table_sets_cmopts_prediction_beside_the_samples(folder, study, capsys, monkeypatch):
    monkeypatch.setattr("made_parts.Study", lambda *_: study)
    as_made = {"wall_tolerance": 0, "pass_rate": 0.5, "percentile_95": {"path_error": 2 * SHORTENING}}
    monkeypatch.setitem(study.summary, "as_made", as_made)
    assert main([str(folder), "--samples", "2"]) == 0
    assert "| Path, from the desired | 3.39 | 3.39 to 3.39 | 6.77 | 2.00 |" in capsys.readouterr().out


def test_a_soft_actuator_is_refused(tmp_path, capsys):
    with pytest.raises(SystemExit):
        main([str(cantilever(tmp_path, ", stiffness = 1"))])
    assert "no model of soft actuators" in capsys.readouterr().err
