"""The body-fitted analysis against closed forms and finite differences."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from cmopt.evaluation.evaluate import evaluate_part
from cmopt.geometry.cover import boundary_edges
from cmopt.geometry.mesh import QuadMesh
from cmopt.meshing.fitted import free_edges
from cmopt.outline.convergence import remesh_hot_spots
from cmopt.outline.domain import OutlineDomain
from cmopt.outline.fitted import fitted_setup, refined_setup
from cmopt.outline.search import first_outline
from cmopt.outline.sensitivity import sensitivities
from cmopt.outline.trial import Trial
from cmopt.parallel import Team
from cmopt.stack import MPI

ALONE = Team(MPI.COMM_SELF, MPI.COMM_SELF, 0, 1)
YOUNGS_MODULUS = 3000.0


def fitted_to(setup, outline):
    return fitted_setup(setup, OutlineDomain.of(setup, np.ones(len(setup.mesh.cells))), outline)


def test_a_slender_cartwheel_hinge_has_the_stiffness_of_beam_theory(inverter):
    side, thickness = 14.0, 0.15
    setup = inverter(
        "domain={size=[16.0,16.0], cells=[64,64]}",
        "support=[{box=[[0,0],[16,0]]}]",
        'point=[{name="left", at=[1,15], y="a"}, {name="right", at=[15,15], y="-a"}]',
        "motion.stationary=[0.0]",
    )
    leaves = shapely.multilinestrings([[(0, -1), (16, 15)], [(16, -1), (0, 15)]]).buffer(thickness / 2)
    hinge = leaves.intersection(shapely.box(0, 0, 16, side)).union(shapely.box(0, side, 16, 16))
    (point,) = evaluate_part(fitted_to(setup, hinge), MPI.COMM_SELF, quick=True).stationary_points
    couple = np.array([1.0, -1.0]) / side
    stiffness = 1 / (couple @ np.linalg.solve(point.tangent, couple))
    assert stiffness == pytest.approx(8 * YOUNGS_MODULUS * thickness**3 / 12 / (side * np.sqrt(2)), rel=0.05)


def test_a_hole_in_a_wide_plate_triples_the_stress(inverter):
    setup = inverter(
        "domain={size=[20.0,80.0], cells=[8,32]}",
        'support=[{box=[[0,0],[20,0]], fix=["y"]}, {box=[[0,0],[0,80]], fix=["x"]}]',
        'point=[{name="left", at=[5,80], y="a"}, {name="right", at=[15,80], y="a"}]',
        "motion.stationary=[0.01]",
    )
    quarter = shapely.box(0, 0, 20, 80) - shapely.Point(0, 0).buffer(1, quad_segs=32)
    domain = OutlineDomain.of(setup, np.ones(len(setup.mesh.cells)))
    fitted = fitted_setup(setup, domain, quarter)
    edges = free_edges(fitted.mesh.cells, fitted.fixed)
    trial = Trial(quarter, fitted, sensitivities=sensitivities(fitted, ALONE, edges))
    evaluation = evaluate_part(remesh_hot_spots(trial, domain), MPI.COMM_SELF, excluded_radius=10.0)
    nominal = evaluation.stationary_points[0].reaction.sum() / 20
    assert evaluation.max_von_mises / nominal == pytest.approx(3, rel=0.05)
    assert evaluation.kinematics.stress.location == pytest.approx((1, 0), abs=0.4)


def test_a_bolt_holds_the_whole_rim_of_its_hole_and_a_pad_its_area(inverter):
    setup = inverter(
        'region=[{circle={centre=[50,30],radius=4}, keep="void"}]',
        'support=[{circle={centre=[50,30],radius=4}}, {box=[[70,20],[80,30]], fix=["x"]}]',
    )
    domain = OutlineDomain.of(setup, np.ones(len(setup.mesh.cells)))
    fitted = fitted_setup(setup, domain, domain.space)
    x, y = fitted.mesh.nodes.T
    assert fitted.fixed[np.hypot(x - 50, y - 30) < 4.01].all()
    assert not fitted.fixed[np.hypot(x - 50, y - 30) > 4.1, 1].any()
    held = fitted.fixed[fitted.mesh.cells, 0].all(axis=1) & (fitted.mesh.centres[:, 0] > 60)
    assert fitted.mesh.areas[held].sum() == pytest.approx(100, rel=0.08)


@pytest.fixture(scope="module")
def linkage(inverter, grey_bars):
    setup = inverter()
    domain = OutlineDomain.of(setup, grey_bars(setup))
    outline = first_outline(setup, grey_bars(setup), domain)
    return fitted_setup(setup, domain, outline), domain, outline


def test_the_mesh_has_nodes_at_the_points_and_at_the_end_of_a_support(inverter):
    setup = inverter()
    fitted = fitted_to(setup, shapely.box(0, 0, 100, 50))
    for ours, theirs in zip(fitted.dofs, setup.dofs, strict=True):
        assert fitted.mesh.nodes[ours.node] == pytest.approx(setup.mesh.nodes[theirs.node])
    assert fitted.mesh.nodes[fitted.fixed[:, 0], 1].min() == pytest.approx(45, abs=0.01)


def test_refining_brings_the_mesh_closer_to_the_outline(linkage):
    fitted, domain, outline = linkage
    meshes = fitted.mesh, refined_setup(fitted, domain, outline).mesh
    coarse, fine = (
        shapely.union_all(shapely.polygons(mesh.nodes[mesh.cells])).symmetric_difference(outline).area
        for mesh in meshes
    )
    assert fine < 0.6 * coarse < 0.01 * outline.area


def test_the_shape_sensitivities_match_a_finite_difference_under_load(linkage):
    fitted = linkage[0]
    mesh, edges = fitted.mesh, boundary_edges(fitted.mesh.cells)
    x, y = mesh.nodes.T
    # Thicken the upper member, away from its support.
    shift = 1e-3 * np.exp(-(((x - 22) / 7) ** 2)) * (y > 36) * (y - 47.5 + 0.15 * x)
    moved = replace(fitted, mesh=QuadMesh(np.column_stack([x, y + shift]), mesh.cells))
    added = -shift[edges].mean(axis=1) * np.diff(x[edges], axis=1)[:, 0]
    before, after = sensitivities(fitted, ALONE, edges)[1], sensitivities(moved, ALONE)[1]
    assert before.stiffness_gradients @ added == pytest.approx(
        after.stiffnesses - before.stiffnesses, rel=0.05
    )
    assert before.cosine_gradients @ added == pytest.approx(
        after.cosine_similarity - before.cosine_similarity, rel=0.1
    )
