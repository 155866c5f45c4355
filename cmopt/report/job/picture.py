"""Still pictures of a job's whole part, of its runners-up, and of a drawing that is no part for its job."""

from collections.abc import Callable

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.report.canvas import INK, MUTED, SUPPORT, Canvas, Colour, shortened
from cmopt.report.job.annotations import annotate, desired_paths, fill
from cmopt.report.picture import EMPTY
from cmopt.results.job_part import JobPart

_FRAME: Colour = (150, 161, 176)
_FAULT: Colour = (214, 30, 30)
_FAULT_RADIUS = 16
"""In pixels."""


def part_png(part: JobPart) -> bytes:
    """The piece in its design space, with its bolts and supports, the points and their desired paths."""
    job, piece, mount = part.job, part.verdict.piece.outline, part.provenance.mount

    def draw(canvas: Canvas) -> None:
        _draw_supports(canvas, part.remaining_supports, 5)
        fill(canvas, piece, _FRAME)
        fill(canvas, piece.difference(mount.frame_of(job, piece)), INK)
        for centre in canvas.pixels(np.reshape(mount.bolts.centres, (-1, 2))):
            canvas.dot(centre, 4, SUPPORT)

    return _in_its_job(job, piece, piece, draw)


def fault_png(job: Job, drawing: Geometry, places: Floats) -> bytes:
    """A drawing among the job's supports and points, with a red circle round each of the places (n × 2)."""
    supports = job.all_supports

    def draw(canvas: Canvas) -> None:
        fill(canvas, drawing, _FRAME)
        _draw_supports(canvas, supports, 2)
        angles = np.linspace(0, 2 * np.pi, 33)
        for centre in canvas.pixels(places):
            canvas.line(centre + _FAULT_RADIUS * np.column_stack([np.cos(angles), np.sin(angles)]), _FAULT, 3)

    return _in_its_job(job, drawing, shapely.GeometryCollection([drawing, supports]), draw)


def thumbnail_png(job: Job, outline: Geometry) -> bytes:
    """A runner-up, which has no mount yet."""
    room = job.space.whole(job.space.room)
    canvas = Canvas(shapely.get_coordinates(room), 440, tallest=360, side=8, top=8, bottom=8)
    fill(canvas, room, EMPTY)
    _draw_supports(canvas, job.space.whole(job.obstacles), 3)
    fill(canvas, job.space.whole(outline), INK)
    return canvas.png()


def _in_its_job(job: Job, outline: Geometry, shown: Geometry, draw: Callable[[Canvas], None]) -> bytes:
    """What `draw` paints over the design space and under the points. The picture takes in all of `shown`."""
    problem, room = job.setup.problem, job.space.whole(job.space.room)
    paths = desired_paths(job.setup)
    corners = np.vstack([shapely.get_coordinates([room, shown]), paths.reshape(-1, 2)])
    canvas = Canvas(corners, width=900, tallest=700, side=50, top=84, bottom=56)
    if problem.domain.has_shape:
        fill(canvas, room, EMPTY)
    draw(canvas)
    annotate(canvas, job.setup, job.space, paths)
    canvas.text(np.array([50, 28]), shortened(problem.name, 62), 20)
    width, height = np.ptp(shapely.get_coordinates(outline), axis=0)
    size = f"{width:.4g} × {height:.4g} × {problem.domain.thickness:g} {problem.units}"
    canvas.text(np.array([canvas.width - 50, canvas.height - 16]), size, 14, MUTED, "rm")
    return canvas.png()


def _draw_supports(canvas: Canvas, supports: Geometry, radius: float) -> None:
    for support in (it for it in shapely.get_parts(supports) if not it.is_empty):
        for line in shapely.get_rings(support) if support.area else [support]:
            vertices = canvas.pixels(shapely.get_coordinates(line))
            if len(vertices) > 1:
                canvas.line(vertices, SUPPORT, 2 * radius)
            else:
                canvas.dot(vertices[0], radius, SUPPORT)
