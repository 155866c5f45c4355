"""Still pictures of a job's whole part, of its runners-up, and of a drawing that is no part for its job."""

from collections.abc import Callable

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.report.canvas import ACTUATOR, INK, MUTED, SUPPORT, WHITE, Canvas, Colour, shortened
from cmopt.report.job.annotations import annotate, desired_paths, fill
from cmopt.report.job.mount_marks import MountMarks
from cmopt.report.marks import draw_arrow
from cmopt.report.picture import EMPTY
from cmopt.report.sheet.facts import Facts
from cmopt.results.job_part import JobPart

_FRAME: Colour = (150, 161, 176)
_FAULT: Colour = (214, 30, 30)
_FAULT_RADIUS, _AXIS = 16, 34
"""In pixels. The second is the length of the arrows that show X and Y at the datum."""


def part_png(part: JobPart, facts: Facts) -> bytes:
    """The piece in its design space, with its mount, its actuators, the points and their desired paths."""
    job, piece, marks = part.job, part.verdict.piece.outline, MountMarks.of(part, facts)

    def draw(canvas: Canvas) -> None:
        fill(canvas, piece, INK)
        fill(canvas, marks.still, _FRAME)
        _draw_mount(canvas, marks)

    shown = [piece, shapely.Point(marks.datum), *(shapely.LineString(it.line) for it in marks.arrows)]
    size = f"{' × '.join(facts.overall_sizes)} {facts.unit}"
    return _in_its_job(job, size, shapely.GeometryCollection(shown), draw)


def _draw_mount(canvas: Canvas, marks: MountMarks) -> None:
    origin = canvas.pixels(marks.datum)
    for name, heading in (("X", np.array([1, 0])), ("Y", np.array([0, -1]))):
        draw_arrow(canvas, origin + np.outer([0, _AXIS], heading), 1.5, MUTED)
        canvas.text(origin + (_AXIS + 9) * heading, name, 13, MUTED, "mm")
    for line in map(canvas.pixels, marks.held):
        if len(line) > 1:
            canvas.line(line, SUPPORT, 5)
        else:
            canvas.dot(line[0], 6, SUPPORT)
    if marks.held:
        canvas.text(canvas.pixels(marks.held[0])[0] + [0, 16], "held", 15, SUPPORT, "mm")
    for hole in marks.holes:
        centre, radius = canvas.pixels(np.array([hole.centre.real, hole.centre.imag])), hole.diameter / 2
        canvas.dot(centre, canvas.scale * radius, WHITE, SUPPORT)
        canvas.text(centre - [0, canvas.scale * radius + 11], hole.tag, 15, SUPPORT, "mm")
    for arrow in marks.arrows:
        line = canvas.pixels(arrow.line)
        halves = [line[::-1], line] if arrow.is_two_way else [line]
        if arrow.is_two_way and len(line) == 2:
            halves = [np.array([line.mean(axis=0), end]) for end in line]
        for half in halves:
            draw_arrow(canvas, half, 4, ACTUATOR)


def fault_png(job: Job, drawing: Geometry, places: Floats) -> bytes:
    """A drawing among the job's supports and points, with a red circle round each of the places (n × 2)."""
    supports = job.all_supports

    def draw(canvas: Canvas) -> None:
        fill(canvas, drawing, _FRAME)
        _draw_supports(canvas, supports, 2)
        angles = np.linspace(0, 2 * np.pi, 33)
        for centre in canvas.pixels(places):
            canvas.line(centre + _FAULT_RADIUS * np.column_stack([np.cos(angles), np.sin(angles)]), _FAULT, 3)

    width, height = np.ptp(shapely.get_coordinates(drawing), axis=0)
    problem = job.setup.problem
    size = f"{width:.4g} × {height:.4g} × {problem.domain.thickness:g} {problem.units}"
    return _in_its_job(job, size, shapely.GeometryCollection([drawing, supports]), draw)


def thumbnail_png(job: Job, outline: Geometry) -> bytes:
    """A runner-up, which has no mount yet."""
    room = job.space.whole(job.space.room)
    canvas = Canvas(shapely.get_coordinates(room), 440, tallest=360, side=8, top=8, bottom=8)
    fill(canvas, room, EMPTY)
    _draw_supports(canvas, job.space.whole(job.obstacles), 3)
    fill(canvas, job.space.whole(outline), INK)
    return canvas.png()


def _in_its_job(job: Job, size: str, shown: Geometry, draw: Callable[[Canvas], None]) -> bytes:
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
