"""Draws what a job states over a still picture: its points, their motion, and what acts on them.

Needs no solver. Sizes are in pixels.
"""

from __future__ import annotations

import numpy as np
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.geometry.curves import pieces, rings
from cmopt.problem.motion import Pose
from cmopt.problem.point import ANGLE, Z
from cmopt.problem.setup import Setup
from cmopt.problem.space import Space
from cmopt.report.canvas import ARM, DESIRED, INK, LOAD, WHITE, WORKPIECE, Canvas, Colour
from cmopt.report.job.symbols import arms_of, point_columns, stops_of
from cmopt.report.marks import draw_arrow, draw_points

_PATH_SAMPLES = 41
_ARROW = 46
"""The length of the arrow of a force or of gravity. It does not show their size."""
_TURN_RADIUS, _MOMENT_RADIUS = 14, 36
"""Of the arcs round a point, which pass inside its name and outside it."""


def desired_paths(setup: Setup) -> Floats:
    """The places of each point along each motion by itself: (motions × points) × samples × 2."""
    assert setup.job is not None
    places, columns, paths = np.array(list(setup.job.all_places.values())), point_columns(setup), []
    for ends, unit in zip(setup.ranges, np.eye(setup.motions), strict=True):
        near, far = sorted(ends, key=abs)
        poses = (Pose(*row) for row in np.outer(np.linspace(near, far, _PATH_SAMPLES), unit))
        paths.append(places[:, None] + setup.desired_in_all_directions(poses)[:, columns].swapaxes(0, 1))
    return np.vstack(paths)


def fill(canvas: Canvas, shape: Geometry, colour: Colour) -> None:
    for piece in pieces(shape):
        canvas.region([canvas.pixels(ring) for ring in rings(piece)], colour)


def annotate(canvas: Canvas, setup: Setup, space: Space, paths: Floats) -> None:
    """`paths` are the `desired_paths`. Gravity is drawn in the top right corner."""
    assert setup.job is not None
    spec = setup.job
    pixels = dict(zip(spec.all_places, canvas.pixels(np.array(list(spec.all_places.values()))), strict=True))
    for stop in (stop for grip in spec.workpieces for stop in stops_of(setup, space, grip)):
        canvas.shape(canvas.pixels(stop.corners + stop.travel), WORKPIECE, WORKPIECE)
    for arm in arms_of(spec):
        canvas.line(np.array(list(pixels.values()))[list(arm)], ARM, 3)
    loads = ((*key, size > 0) for case in setup.load_cases for key, size in case.on_points.items() if size)
    for point, axis, is_positive in dict.fromkeys(loads):
        _draw_load(canvas, pixels[point], axis, 1 if is_positive else -1, LOAD)
    for path in canvas.pixels(paths):
        draw_arrow(canvas, path)
    desired = setup.desired(setup.fine_poses())
    for dof, angles in zip(setup.dofs, desired.T, strict=True):
        if dof.is_angle and angles.any():
            _draw_turn(
                canvas, pixels[dof.point], _TURN_RADIUS, np.sign(angles[abs(angles).argmax()]), DESIRED
            )
    for point in spec.masses:
        canvas.shape(pixels[point] + 9 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]), INK, WHITE)
    draw_points(canvas, list(pixels), np.array(list(pixels.values())))
    for point in spec.carried:
        canvas.dot(pixels[point], 3.5, WHITE)
    _draw_gravity(canvas, spec.gravity)


def _draw_gravity(canvas: Canvas, ways: tuple[str, ...]) -> None:
    centre = np.array([canvas.width - 70.0, 40.0])
    for way in ways:
        _draw_load(canvas, centre, "xy z".index(way[1]), -1 if way[0] == "-" else 1, INK, length=32)
    if ways:
        canvas.text(centre + [-8, -16], "gravity", 14, INK, "rm")


def _draw_load(
    canvas: Canvas, at: Floats, axis: int, sign: int, colour: Colour, length: float = _ARROW
) -> None:
    """An arrow from a place, an arc for a moment, or along z a circle with a dot (towards us) or a cross."""
    if axis == ANGLE:
        _draw_turn(canvas, at, _MOMENT_RADIUS, sign, colour)
    elif axis == Z:
        centre = at + [20, -12]
        canvas.dot(centre, 8, WHITE, colour)
        if sign > 0:
            canvas.dot(centre, 3, colour, colour)
        for diagonal in np.array([[4, 4], [4, -4]]) if sign < 0 else ():
            canvas.line(np.array([centre - diagonal, centre + diagonal]), colour, 1.5)
    else:
        heading = sign * np.array([[1, 0], [0, -1]])[axis]
        draw_arrow(canvas, at + np.outer([0, length], heading), 2.2, colour)


def _draw_turn(canvas: Canvas, centre: Floats, radius: float, sign: float, colour: Colour) -> None:
    """An arc to the right of a place, with its head anticlockwise if `sign` is positive."""
    angles = sign * np.linspace(-1, 1, 25) * min(2.0, 22 / radius)
    draw_arrow(canvas, centre + radius * np.column_stack([np.cos(angles), -np.sin(angles)]), 2.2, colour)
