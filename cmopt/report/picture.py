"""Still pictures of a set-up and of a design."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely

from cmopt.arrays import Floats
from cmopt.problem.job_description import JobDescription
from cmopt.problem.space import Space
from cmopt.report.canvas import (
    DESIRED,
    INK,
    LOAD,
    MUTED,
    SUPPORT,
    WHITE,
    WORKPIECE,
    Canvas,
    Colour,
    shortened,
)
from cmopt.report.facets import Facets
from cmopt.report.job.annotations import annotate, desired_paths, fill
from cmopt.report.marks import (
    SupportMarks,
    desired_tracks,
    draw_arrow,
    draw_points,
    draw_supports,
    point_nodes,
)

if TYPE_CHECKING:
    from cmopt.problem.setup import Setup

EMPTY: Colour = (238, 241, 245)
DESIGN_SPACE: Colour = (214, 221, 231)
KEPT_SOLID: Colour = (46, 82, 150)
KEPT_VOID: Colour = (253, 236, 200)
_ACCESS: Colour = (190, 226, 204)

MOST_FACETS = 150_000
_MOST_NOTES, _LINE = 14, 21
"""The lines of words under a job's picture, and the pixels from one to the next."""


def design_png(setup: Setup, density: Floats) -> bytes:
    """The density field, with the supports, points, kept regions and desired paths."""
    shade = np.clip(density, 0, 1).astype(np.float32)[:, None]
    colours = shade * np.array(INK, np.float32) + (1 - shade) * np.array(EMPTY, np.float32)
    return _picture(setup, colours.round().astype(np.uint8))


def setup_png(setup: Setup) -> bytes:
    """The design space as it was understood, with the supports, points, kept regions and desired paths."""
    return _picture(setup, np.tile(np.array(DESIGN_SPACE, dtype=np.uint8), (len(setup.mesh.cells), 1)))


def _picture(setup: Setup, colours: np.ndarray) -> bytes:
    mesh, points = setup.mesh, point_nodes(setup)
    at, space = mesh.nodes[list(points.values())], Space.of(setup) if setup.job else None
    paths = desired_paths(setup) if space else np.vstack([at[:, None] + it for it in desired_tracks(setup)])
    box = np.array([mesh.nodes.min(axis=0), mesh.nodes.max(axis=0)])
    places = np.array(list(setup.job.all_places.values())) if setup.job else at
    around = np.array([np.vstack([box, places]).min(axis=0), np.vstack([box, places]).max(axis=0)])
    # A stroke far too large for the domain runs off the picture, so that the domain stays legible.
    paths = np.clip(paths, around[0] - 2 * mesh.extent, around[1] + 2 * mesh.extent)
    seen = np.clip(paths.reshape(-1, 2), around[0] - mesh.extent / 2, around[1] + mesh.extent / 2)
    notes = [row for row in JobDescription(setup, space).machine_rows() if row[1]] if space else []
    if len(notes) > _MOST_NOTES:
        notes[_MOST_NOTES - 1 :] = [("…", "`cmopt check` prints the rest")]
    below = _LINE * (len(notes) + bool(space))
    canvas = Canvas(np.vstack([around, seen]), width=1100, tallest=760, side=50, top=84, bottom=92 + below)

    # A job's solid regions and pads are drawn over the cells, in their exact shapes.
    colours[setup.solid & (space is None)], colours[setup.void] = KEPT_SOLID, KEPT_VOID
    if mesh.grid is not None:
        rows = np.ascontiguousarray(colours.reshape(mesh.grid[1], mesh.grid[0], 3)[::-1])
        (left, bottom), (right, top) = canvas.pixels(box)
        canvas.paste(rows, np.array([left, top]), np.array([right, bottom]))
    else:
        facets = Facets.of(mesh, np.arange(len(mesh.cells)), MOST_FACETS)
        canvas.polygons(canvas.pixels(mesh.nodes[facets.nodes])[facets.corners], colours[facets.cells])

    if space:
        fill(canvas, space.access, _ACCESS)
        fill(canvas, space.solid, KEPT_SOLID)
        for pad in space.pads:
            fill(canvas, space.share_of(shapely.Point(pad.centre).buffer(pad.hole / 2)), WHITE)

    supports = SupportMarks.of(setup, np.flatnonzero(setup.fixed.any(axis=1)), 14 / canvas.scale)
    draw_supports(canvas, supports.triangles(10 / canvas.scale), supports.clamped)
    if space:
        annotate(canvas, setup, space, paths)
    else:
        for path in canvas.pixels(paths):
            draw_arrow(canvas, path)
        draw_points(canvas, list(points), canvas.pixels(at))
    canvas.text(np.array([50, 28]), shortened(setup.problem.name, 78), 20)
    _legend(canvas, setup, supports, space, canvas.height - 24 - below)
    for row, (title, words) in enumerate(notes[::-1]):
        canvas.text(np.array([50, canvas.height - 20 - _LINE * row]), title, 14, MUTED)
        canvas.text(np.array([150, canvas.height - 20 - _LINE * row]), shortened(words, 125), 14)
    return canvas.png()


def _legend(canvas: Canvas, setup: Setup, supports: SupportMarks, space: Space | None, y: float) -> None:
    triangle = np.array([[0, -5], [6, 5], [-6, 5]])
    square = np.array([[-6, -6], [6, -6], [6, 6], [-6, 6]])
    entries = [
        (supports.clamped.any(), "clamped", triangle, SUPPORT, SUPPORT),
        (not supports.clamped.all(), "fixed one way", triangle, WHITE, SUPPORT),
        (True, "desired motion", triangle[:, ::-1] * -1, DESIRED, DESIRED),
        (setup.solid.any(), "kept solid", square, KEPT_SOLID, KEPT_SOLID),
        (setup.void.any(), "kept void", square, KEPT_VOID, MUTED),
    ]
    if setup.job and space:
        entries += [
            (bool(space.ways), "actuator", square, _ACCESS, MUTED),
            (bool(setup.load_cases), "load", triangle[:, ::-1] * -1, LOAD, LOAD),
            (bool(setup.job.masses), "payload", square, INK, INK),
            (bool(setup.job.workpieces), "workpiece", square, WORKPIECE, WORKPIECE),
        ]
    at = np.array([56.0, y])
    for present, words, symbol, inside, edge in entries:
        if present:
            canvas.shape(at + symbol, inside, edge)
            canvas.text(at + [13, 0], words, 14, MUTED)
            at[0] += canvas.text_width(words, 14) + 36
    width, height = np.ptp(setup.mesh.nodes, axis=0)
    size = f"{width:.4g} × {height:.4g} {setup.problem.units}, {len(setup.mesh.cells):,} cells"
    canvas.text(np.array([canvas.width - 50, y + _LINE * bool(space)]), size, 14, MUTED, "rm")
