import json

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from cmopt.sizing.beams import BeamModel
from cmopt.sizing.builder import LayoutBuilder
from cmopt.sizing.edits import edited
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.objective import Objective
from cmopt.sizing.optimiser import Candidate, improve
from cmopt.sizing.outline import outline_of
from cmopt.sizing.paper_layouts import PROPOSALS, paper_layouts
from cmopt.sizing.random_layouts import random_layout
from cmopt.sizing.regions import region_beams
from cmopt.sizing.tuning import TUNING
from cmopt.sizing.variables import Variables


@pytest.fixture(scope="module")
def domains(job_domain):
    return {name: job_domain(name) for name in ("gripper", "guide", "lift")}


def after_edits(domain, seed, edits):
    rng = np.random.default_rng(seed)
    layout = random_layout(domain, rng)
    for _ in range(edits):
        layout = edited(domain, layout, rng) or layout
    return layout


@settings(max_examples=40)
@given(st.sampled_from(["gripper", "guide", "lift"]), st.integers(0, 10_000), st.integers(0, 4))
def test_every_layout_is_one_piece_on_the_ground_with_the_jobs_own_joints_first(domains, name, seed, edits):
    domain = domains[name]
    layout = after_edits(domain, seed, edits)
    assert np.array_equal(layout.places[: len(domain.points)], domain.points)
    assert np.array_equal(layout.ends[: len(domain.core.ends)], domain.core.ends)
    assert set(layout.ends.ravel()) == set(range(len(layout.places)))
    assert (
        shapely.union_all(shapely.buffer(shapely.linestrings(layout.places[layout.ends]), 1e-3)).geom_type
        == "Polygon"
    )
    assert shapely.multipoints(layout.places).dwithin(domain.space.ground, 1e-6)
    again = BeamLayout.of_plain(json.loads(json.dumps(layout.as_plain())))
    assert all(np.array_equal(value, vars(again)[key]) for key, value in vars(layout).items())


@settings(max_examples=20)
@given(st.integers(0, 10_000), st.integers(0, 4))
def test_a_symmetric_job_has_symmetric_layouts_whatever_their_variables(domains, seed, edits):
    domain = domains["guide"]
    variables = Variables(domain, after_edits(domain, seed, edits))
    layout = variables.layout(
        np.random.default_rng(seed).normal(0, 0.3, variables.count).clip(variables.lowest, variables.highest)
    )
    along = np.linspace(0, 1, 7)
    designed = range(len(domain.core.ends), len(layout.ends))
    samples = np.vstack(
        [np.column_stack([layout.centreline(m, along), layout.widths(m, along)]) for m in designed]
    )
    images = np.column_stack([80 - samples[:, 0], samples[:, 1:]])
    assert np.linalg.norm(samples[:, None] - images, axis=2).min(axis=1).max() < 1e-9


def test_symmetry_can_be_forbidden_and_is_not_imposed_on_a_lopsided_job(job_domain, domains):
    assert domains["guide"].space.symmetry.position == 40
    assert job_domain("guide", "optimization.symmetry=forbid").space.symmetry is None
    assert job_domain("guide", "motion.range=[-2, 8]").space.symmetry is None
    assert job_domain("guide", "support[1].box=[[0, 0], [70, 0]]").space.symmetry is None


def test_a_member_that_is_split_keeps_its_shape(domains, straight_layout):
    builder = LayoutBuilder(
        domains["lift"], straight_layout(domains["lift"], ((0, 30), (88, 30), 2.0), ((88, 30), (45, 2), 1.0))
    )
    first, second = builder.designed_members[0]
    builder.members[first, second] = builder.members[first, second] + [0.1, 0.02, 0, 0, 0.2, 0.4, 0.4, 0.2, 0]
    before = shapely.LineString(builder.sample(first, second, np.linspace(0, 1, 50))[0])
    joint = builder.split(first, second, 0.4)
    after = [builder.sample(*pair, np.linspace(0, 1, 20))[0] for pair in ((first, joint), (joint, second))]
    assert shapely.distance(before, shapely.points(np.vstack(after))).max() < 0.002 * before.length


def test_the_papers_method_proposes_an_inverter_that_sizes_to_the_path(job_domain):
    domain = job_domain("inverter")
    objective = Objective(domain, TUNING.screening)
    layouts = paper_layouts(domain, PROPOSALS[0], lambda: False)
    best = min(
        (improve(objective, Candidate(layout), 60) for layout in layouts), key=lambda entry: entry.cost
    )
    model = BeamModel(domain, best.layout, objective.plan, 7)
    assert model.analyse(model.variables.start).displacement[objective.plan.unloaded[-1], 1] == pytest.approx(
        -5.25, rel=0.05
    )
    outline = outline_of(domain, best.layout, model.buried)
    assert outline.is_valid and outline.difference(domain.space.room.buffer(1e-6)).is_empty


def test_a_bent_region_gets_beams_that_lie_within_it():
    corner = shapely.Polygon([(0, 0), (30, 0), (30, 4), (4, 4), (4, 20), (0, 20)])
    places, beams, _ = region_beams(corner, np.array([[28.0, 2.0]]))
    assert len(beams) == len(places) - 1 >= 2
    assert all(
        corner.buffer(0.5).contains(shapely.LineString(places[[first, second]])) for first, second, _ in beams
    )
    assert all(2 < width < 5 for *_, width in beams)
