"""Where the symbols of a job's points lie, for its pictures and its animation. Needs no solver."""

from __future__ import annotations

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.problem.job import Grip, JobSpec
from cmopt.problem.motion import Pose
from cmopt.problem.pads import POINT_DISC
from cmopt.problem.point import X, Y
from cmopt.problem.setup import Setup
from cmopt.problem.space import Space
from cmopt.report.marks import Stop

_STOP_DEPTH = 1 / 45
"""Of the design space's longer side: how deep a workpiece is drawn behind the face that a jaw meets."""


def point_columns(setup: Setup) -> Ints:
    """Points × 2: the numbers in `Setup.directions` of x and y of each of `JobSpec.all_places`."""
    assert setup.job is not None
    return np.array([[setup.direction(name, axis) for axis in (X, Y)] for name in setup.job.all_places])


def arms_of(spec: JobSpec) -> tuple[tuple[int, int], ...]:
    """For each carried point: its carrier's number in `JobSpec.all_places`, and its own."""
    names = list(spec.all_places)
    return tuple((names.index(it.carrier), names.index(name)) for name, it in spec.carried.items())


def half_size(spec: JobSpec, space: Space, point: str) -> Floats:
    """Half the width and the height of a point's pad, or of the disc round a point that states none."""
    pad = next((pad for pad in space.pads if pad.point == point), None)
    return np.array(pad.size) / 2 if pad else np.full(2, POINT_DISC * spec.min_thickness)


def stops_of(setup: Setup, space: Space, grip: Grip) -> tuple[Stop, ...]:
    """The faces of a workpiece: one for each blocked x or y. A fixed jaw faces those that close."""
    assert setup.job is not None
    spec, stops = setup.job, []
    met = setup.desired_in_all_directions([Pose(grip.start, None if setup.motions == 1 else 0.0)])[0]
    ways = [(setup.dofs[number], way) for number, way in zip(grip.blocks, grip.closing, strict=True)]
    for dof, way in (it for it in ways if not it[0].is_angle):
        way = way or -next((its for other, its in ways if its and other.axis == dof.axis), 1.0)
        half, depth = half_size(spec, space, dof.point), _STOP_DEPTH * space.extent
        ahead, across = way * np.eye(2)[dof.axis], max(half[1 - dof.axis], depth) * np.eye(2)[1 - dof.axis]
        face = spec.all_places[dof.point] + ahead * half[dof.axis] * (dof.point in spec.places)
        corners = face + np.array([across, -across, depth * ahead - across, depth * ahead + across])
        stops.append(Stop(corners, met[[setup.direction(dof.point, axis) for axis in (X, Y)]]))
    return tuple(stops)
