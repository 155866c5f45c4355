"""The picture of a whole part whose edges are coloured by their share of the scatter."""

from __future__ import annotations

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.report.canvas import INK, MUTED, WHITE, Canvas, Colour, shortened
from cmopt.report.job.annotations import fill
from cmopt.report.subject import figure
from cmopt.verification.made.records import EdgeShares

_MATERIAL: Colour = (222, 227, 234)
_COLOURS = np.array([(160, 174, 194), (245, 200, 60), (240, 125, 35), (205, 30, 40), (110, 10, 70)])
"""From no share to the largest. The first is a grey, so that the edges which matter stand out."""
_LINE_WIDTHS = (1.5, 5.0)
"""In pixels, for no share and for the largest, so that the picture can be read in grey too."""
_TOP_OF_THE_SCALE = 0.995
"""The share of the edges' length that lies within the scale. A single corner would otherwise set it."""
_WIDTH, _TALLEST, _MARGIN, _SCALE_HEIGHT, _TEXT = 900, 760, 60, 110, 26
"""In pixels. The text is large enough to be read where a phone shows the picture at a third of its size."""
_BADGE_RADIUS, _LEADERS = 22, (55, 80, 110)
"""In pixels: the disc with a wall's number, and the distances from the wall at which it may stand."""


def edge_shares_png(outline: Geometry, shares: EdgeShares, label: str, unit: str) -> bytes:
    """`label` names the figure that scatters, and `unit` is that of lengths. Walls are numbered from 1."""
    corners = shapely.get_coordinates(outline)
    canvas = Canvas(corners, _WIDTH, _TALLEST, _MARGIN, top=_MARGIN, bottom=_MARGIN + _SCALE_HEIGHT)
    fill(canvas, outline, _MATERIAL)
    lengths = np.linalg.norm(shares.segments[:, 1] - shares.segments[:, 0], axis=1)
    per_length = shares.shares / lengths
    order = per_length.argsort()
    within = np.searchsorted(lengths[order].cumsum(), _TOP_OF_THE_SCALE * lengths.sum())
    top = float(per_length[order[within]] or per_length.max())
    levels = (per_length[order] / top).clip(max=1)
    for ends, level, colour in zip(
        canvas.pixels(shares.segments[order]), levels, _colours(levels).tolist(), strict=True
    ):
        canvas.stroke(ends, tuple(colour), float(np.interp(level, (0, 1), _LINE_WIDTHS)))
    places = canvas.pixels(np.reshape([wall.at for wall in shares.walls], (-1, 2)))
    _number_walls(canvas, shapely.transform(outline, canvas.pixels), places)
    _draw_scale(canvas, top, f"{shortened(label, 26)}: share of the scatter, % per {unit}")
    return canvas.png()


def _colours(levels: Floats) -> np.ndarray:
    stops = np.linspace(0, 1, len(_COLOURS))
    return np.column_stack([np.interp(levels, stops, channel) for channel in _COLOURS.T]).astype(np.uint8)


def _number_walls(canvas: Canvas, material: Geometry, places: Floats) -> None:
    """Each number stands near its place, where it is clear of the material and of the others. In pixels."""
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    offsets = np.vstack([it * np.column_stack([np.cos(angles), np.sin(angles)]) for it in _LEADERS])
    far_corner = np.array([canvas.width, canvas.height - _SCALE_HEIGHT])
    taken = [material.boundary, *shapely.points(places)]
    for number, place in enumerate(places, 1):
        centres = (place + offsets).clip(_BADGE_RADIUS, far_corner - _BADGE_RADIUS)
        room = shapely.distance(shapely.points(centres)[:, None], np.array(taken)).min(axis=1)
        # Of those with room enough, the first has the shortest leader.
        centre = centres[room.clip(max=1.6 * _BADGE_RADIUS).argmax()]
        canvas.line(np.array([place, centre]), INK, 2)
        canvas.dot(place, 5, INK)
        canvas.dot(centre, _BADGE_RADIUS, WHITE, INK)
        canvas.text(centre, str(number), _TEXT, INK, "mm")
        taken += [shapely.Point(centre).buffer(_BADGE_RADIUS), shapely.LineString([place, centre])]


def _draw_scale(canvas: Canvas, top: float, title: str) -> None:
    left, right, y = 0.2 * canvas.width, 0.8 * canvas.width, canvas.height - _SCALE_HEIGHT
    canvas.text(np.array([canvas.width / 2, y + 16]), title, _TEXT, INK, "mm")
    canvas.paste(_colours(np.linspace(0, 1, 256))[None], np.array([left, y + 42]), np.array([right, y + 62]))
    for x, words in (
        (left, "0"),
        ((left + right) / 2, figure(50 * top, 2)),
        (right, f"≥ {figure(100 * top, 2)}"),
    ):
        canvas.text(np.array([x, y + 84]), words, _TEXT, MUTED, "mm")
