"""Finds where a moving part runs into itself. The solver has no contact, so members pass through others."""

from collections.abc import Sequence

import numpy as np

from cmopt.arrays import Floats
from cmopt.geometry.contact import edge_clearances
from cmopt.geometry.cover import boundary_edges
from cmopt.geometry.mesh import QuadMesh
from cmopt.outline.records import Contact
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.motion import Pose

# Lengths, as shares of the part's size.
_SAME_CONTACT = 0.1
"""Contacts closer together than this count as one, because a contact spreads as the stroke goes on."""
_TOLERANCE = 1e-5
"""Smaller gaps and overlaps count as zero, so that nodes which slide along a mirror line do not cross it."""


def find_contacts(
    mesh: QuadMesh, poses: Sequence[Pose], displacements: Floats, mirrors: Sequence[MirrorLine] = ()
) -> tuple[Contact, ...]:
    """Each place where the boundary crosses itself or a mirror line, with the first pose at which it does.

    `displacements` holds the nodes' displacements (n × N × 2) at the n `poses`, which are taken in the order
    of their distance from rest.
    """
    edges = boundary_edges(mesh.cells)
    middles = mesh.nodes[edges].mean(axis=1)
    tolerance = _TOLERANCE * mesh.extent
    contacts = []
    seen = np.empty((0, 2))
    for state in np.argsort([abs(pose.values).sum() for pose in poses], kind="stable"):
        moved = (mesh.nodes + displacements[state])[edges]
        touching = edge_clearances(mesh.nodes, edges, displacements[state], tolerance, tolerance) < tolerance
        # A mirror image would not do here: edges that touch their image at rest are not tested against it.
        for mirror in mirrors:
            touching |= mirror.clearance(moved).min(axis=1) < -tolerance
        for place in middles[touching]:
            if np.hypot(*(seen - place).T).min(initial=np.inf) > _SAME_CONTACT * mesh.extent:
                pose = poses[int(state)]
                contacts.append(Contact(pose.a, (float(place[0]), float(place[1])), pose.b))
            seen = np.vstack([seen, place])
    return tuple(contacts)
