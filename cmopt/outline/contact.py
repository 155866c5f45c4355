"""Where a moving part runs into itself. The solver lets members pass through each other."""

from collections.abc import Sequence

import numpy as np

from cmopt.arrays import Floats
from cmopt.geometry.contact import edge_clearances
from cmopt.geometry.cover import boundary_edges
from cmopt.geometry.mesh import QuadMesh
from cmopt.outline.records import Contact
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.motion import Pose

_SAME_PLACE = 0.1
"""Contacts closer than this share of the part's size count as one, which spreads as the stroke goes on."""


def find_contacts(
    mesh: QuadMesh, poses: Sequence[Pose], displacements: Floats, mirrors: Sequence[MirrorLine] = ()
) -> tuple[Contact, ...]:
    """Each place where the boundary crosses itself or a mirror line, with the pose nearest rest.

    `displacements` holds the nodes' displacements (n × N × 2) at the n `poses`.
    """
    edges = boundary_edges(mesh.cells)
    middles = mesh.nodes[edges].mean(axis=1)
    tolerance = 1e-5 * mesh.extent
    contacts = []
    seen = np.empty((0, 2))
    for state in np.argsort([abs(pose.values).sum() for pose in poses], kind="stable"):
        moved = (mesh.nodes + displacements[state])[edges]
        touching = edge_clearances(mesh.nodes, edges, displacements[state], tolerance, tolerance) < tolerance
        for mirror in mirrors:
            touching |= mirror.clearance(moved).min(axis=1) < -tolerance
        for place in middles[touching]:
            if np.hypot(*(seen - place).T).min(initial=np.inf) > _SAME_PLACE * mesh.extent:
                contacts.append(Contact(poses[state].a, (float(place[0]), float(place[1])), poses[state].b))
            seen = np.vstack([seen, place])
    return tuple(contacts)
