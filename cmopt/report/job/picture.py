"""Still pictures of a job's parts, whole."""

import numpy as np
import shapely
from shapely import Geometry

from cmopt.geometry.curves import pieces, rings
from cmopt.mount.records import Mounting
from cmopt.part.job.records import JobPart
from cmopt.report.canvas import INK, MUTED, SUPPORT, Canvas, Colour, shortened
from cmopt.report.marks import desired_tracks, draw_arrow, draw_points
from cmopt.report.picture import EMPTY
from cmopt.sizing.domain import DesignDomain

_FRAME: Colour = (150, 161, 176)


def part_png(site: DesignDomain, part: JobPart) -> bytes:
    """The part in its space, with its mount or supports, the points and their desired paths."""
    setup, mounting = site.setup, part.mounting
    paths = np.vstack([site.points[:, None] + tracks for tracks in desired_tracks(setup)])
    shown = site.space.whole(site.space.room.union(mounting.outline) if mounting else site.space.room)
    corners = np.vstack([shapely.get_coordinates(shown), paths.reshape(-1, 2)])
    canvas = Canvas(corners, width=900, tallest=700, side=50, top=84, bottom=56)
    if mounting:
        _draw_mounted(canvas, site, part.outline, mounting)
    else:
        _draw_part(canvas, site, part.outline, 5)
    for path in canvas.pixels(paths):
        draw_arrow(canvas, path)
    draw_points(canvas, list(site.job.places), canvas.pixels(site.points))
    canvas.text(np.array([50, 28]), shortened(setup.problem.name, 72), 20)
    width, height = np.ptp(
        shapely.get_coordinates(site.space.whole(mounting.outline) if mounting else shown), axis=0
    )
    size = f"{width:.4g} × {height:.4g} × {setup.problem.domain.thickness:g} {setup.problem.units}"
    canvas.text(np.array([canvas.width - 50, canvas.height - 16]), size, 14, MUTED, "rm")
    return canvas.png()


def thumbnail_png(site: DesignDomain, outline: Geometry) -> bytes:
    canvas = Canvas(
        shapely.get_coordinates(site.space.whole(site.space.room)), 440, tallest=360, side=8, top=8, bottom=8
    )
    _draw_part(canvas, site, outline, 3)
    return canvas.png()


def _draw_part(canvas: Canvas, site: DesignDomain, outline: Geometry, support_width: float) -> None:
    _fill(canvas, site.space.whole(site.space.room), EMPTY)
    _draw_supports(canvas, site.space.whole(site.obstacles), support_width)
    _fill(canvas, site.space.whole(outline), INK)


def _draw_mounted(canvas: Canvas, site: DesignDomain, outline: Geometry, mounting: Mounting) -> None:
    whole = site.space.whole
    _fill(canvas, whole(site.space.room), EMPTY)
    _draw_supports(canvas, whole(shapely.union_all([held.shape for held in mounting.supports])), 5)
    _fill(canvas, whole(mounting.outline), _FRAME)
    _fill(canvas, whole(outline.intersection(mounting.outline)), INK)
    for centre in canvas.pixels(np.reshape(mounting.bolts, (-1, 2))):
        canvas.dot(centre, 4, SUPPORT)


def _draw_supports(canvas: Canvas, supports: Geometry, support_width: float) -> None:
    for support in shapely.get_parts(supports):
        for line in shapely.get_rings(support) if support.area else [support]:
            vertices = canvas.pixels(shapely.get_coordinates(line))
            canvas.line(vertices, SUPPORT, 2 * support_width) if len(vertices) > 1 else canvas.dot(
                vertices[0], support_width, SUPPORT
            )


def _fill(canvas: Canvas, shape: Geometry, colour: Colour) -> None:
    for piece in pieces(shape):
        canvas.region([canvas.pixels(ring) for ring in rings(piece)], colour)
