"""What happens along the stroke: contact, and the share of it that is safe."""

import numpy as np
import pytest

from cmopt.geometry.mesh import QuadMesh, rectangle
from cmopt.outline.contact import find_contacts
from cmopt.outline.strength import safe_travel
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.motion import poses_of

STROKE = np.array([-2.0, -1.0, 0.0, 0.5, 1.2, 1.4])


def tongs():
    """Two arms along x with a gap of 1 between them. The upper one's tip sinks by a."""
    block = rectangle((10.0, 3.0), (20, 3))
    x, y = block.centres.T
    mesh = QuadMesh(block.nodes, block.cells[(x < 1) | (np.abs(y - 1.5) > 0.1)])
    bend = np.zeros(mesh.nodes.shape)
    bend[:, 1] = -((mesh.nodes[:, 0] / 10) ** 2) * (mesh.nodes[:, 1] > 1.5)
    return mesh, STROKE[:, None, None] * bend


def test_arms_that_meet_give_one_contact_at_the_first_such_state():
    mesh, moved = tongs()
    (contact,) = find_contacts(mesh, poses_of(STROKE), moved)
    assert contact.a == 1.2
    assert contact.at == pytest.approx((9.5, 1.5), abs=1.01)


def test_arms_that_only_come_close_give_none():
    mesh, moved = tongs()
    assert find_contacts(mesh, poses_of(STROKE), 0.7 * moved) == ()


def test_a_half_model_touches_its_image_where_it_crosses_the_mirror_line():
    mesh, moved = tongs()
    (contact,) = find_contacts(mesh, poses_of(STROKE), 0.5 * moved, [MirrorLine(1, 3.9, -1)])
    assert contact.a == -2.0
    assert contact.at == pytest.approx((9.75, 3), abs=0.55)


@pytest.mark.parametrize(("limit", "reach"), [(5.0, 0.5), (25.0, 1.75), (31.0, 3.0)])
def test_the_safe_stroke_ends_where_the_stress_first_reaches_the_limit(limit, reach):
    a, peaks = np.array([-1.0, 0, 1, 2, 3]), np.array([99.0, 0, 10, 30, 20])
    assert safe_travel(a, peaks, limit) == pytest.approx(reach)
