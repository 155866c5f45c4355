"""Drawing in the problem's coordinates with Pillow, which starts far sooner than matplotlib."""

from __future__ import annotations

import copy
import io
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from cmopt.arrays import Floats, Ints

type Colour = tuple[int, int, int]

WHITE: Colour = (255, 255, 255)
INK: Colour = (28, 36, 48)
MUTED: Colour = (98, 110, 126)
SUPPORT: Colour = (13, 130, 120)
DESIRED: Colour = (214, 40, 100)
LOAD: Colour = (226, 120, 10)
ACTUATOR: Colour = (118, 60, 200)
ARM: Colour = (151, 161, 176)
WORKPIECE: Colour = (196, 160, 110)

OVERSAMPLING = 2
"""Pillow does not smooth edges, so we draw at this scale and shrink."""


@cache
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """DejaVu Sans from matplotlib's files, for its Greek and accents; Pillow's own if that has moved."""
    spec = find_spec("matplotlib")
    file = Path(spec.origin if spec and spec.origin else "").parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"
    return ImageFont.truetype(file, size) if file.is_file() else ImageFont.load_default(size)


def shortened(text: str, most: int) -> str:
    """`text` on one line of at most `most` characters."""
    text = " ".join("".join(letter if letter.isprintable() else " " for letter in text).split())
    return text if len(text) <= most else text[: most - 1] + "…"


class Canvas:
    """A picture that shows `points` to scale, with room above and below. Sizes are in finished pixels."""

    def __init__(
        self,
        points: Floats,
        width: int,
        tallest: int,
        side: int,
        top: int,
        bottom: int,
        panel: int = 0,
        least_height: int = 0,
    ) -> None:
        """`side`, `top` and `bottom` are margins, and `panel` is kept free on the right."""
        low, high = points.min(axis=0), points.max(axis=0)
        span = np.maximum(high - low, 1e-6 * (high - low).max())
        self.scale = float(min((width - panel - 2 * side) / span[0], tallest / span[1]))
        self.width, self.height = width, max(least_height, round(span[1] * self.scale) + top + bottom)
        middle = np.array([width - panel, self.height + top - bottom]) / 2
        self._origin = middle - (low + high) / 2 * [self.scale, -self.scale]
        self.image = Image.new("RGB", (self.width * OVERSAMPLING, self.height * OVERSAMPLING), WHITE)
        self._pen = ImageDraw.Draw(self.image)

    def copy(self) -> Canvas:
        twin = copy.copy(self)
        twin.image = self.image.copy()
        twin._pen = ImageDraw.Draw(twin.image)
        return twin

    def pixels(self, points: Floats) -> Floats:
        return np.asarray(points * [self.scale, -self.scale] + self._origin)

    def region(self, rings: list[Floats], colour: Colour) -> None:
        """Fill the first ring less the others, and leave what shows through them."""
        mask = Image.new("1", self.image.size)
        for number, ring in enumerate(rings):
            ImageDraw.Draw(mask).polygon((OVERSAMPLING * ring).ravel().tolist(), fill=number == 0)
        self.image.paste(colour, mask=mask)

    def polygons(self, corners: Floats, colours: np.ndarray) -> None:
        """Fill polygons (n × k × 2, in pixels), each with its own colour (n × 3)."""
        # Pillow includes the pixels on a polygon's edge, which closes the seams between cells.
        flat = (corners * OVERSAMPLING).reshape(len(corners), 2 * corners.shape[1]).tolist()
        for outline, colour in zip(flat, map(tuple, colours.tolist()), strict=True):
            self._pen.polygon(outline, fill=colour)

    def shape(self, corners: Floats, fill: Colour, edge: Colour) -> None:
        self._pen.polygon((corners * OVERSAMPLING).ravel().tolist(), fill=fill)
        self.line(np.vstack([corners, corners[:2]]), edge, 1.5)

    def paste(self, colours: np.ndarray, top_left: Floats, bottom_right: Floats) -> None:
        """Stretch an array of colours (rows × columns × 3, top row first) over a box of pixels."""
        left, top, right, bottom = np.rint(np.concatenate([top_left, bottom_right]) * OVERSAMPLING).astype(
            int
        )
        size = (max(1, right - left), max(1, bottom - top))
        method = Image.Resampling.BOX if colours.shape[1] > size[0] else Image.Resampling.NEAREST
        self.image.paste(Image.fromarray(colours).resize(size, method), (left, top))

    def line(self, pixels: Floats, colour: Colour, width: float) -> None:
        flat = (pixels * OVERSAMPLING).ravel().tolist()
        self._pen.line(flat, fill=colour, width=round(width * OVERSAMPLING), joint="curve")

    def stroke(self, ends: Floats, colour: Colour, width: float) -> None:
        """A straight line with round ends, so that a row of short ones has no gaps."""
        self.line(ends, colour, width)
        for end in ends:
            box = np.concatenate([end - width / 2, end + width / 2]) * OVERSAMPLING
            self._pen.ellipse(box.tolist(), fill=colour)

    def dot(self, centre: Floats, radius: float, fill: Colour, edge: Colour = WHITE) -> None:
        box = (np.concatenate([centre - radius, centre + radius]) * OVERSAMPLING).tolist()
        self._pen.ellipse(box, fill=fill, outline=edge, width=round(1.5 * OVERSAMPLING))

    def text(
        self, at: Floats | Ints, words: str, size: int, colour: Colour = INK, anchor: str = "lm"
    ) -> None:
        x, y = at * OVERSAMPLING
        font = _font(size * OVERSAMPLING)
        self._pen.text((x, y), words, colour, font, anchor, stroke_width=2 * OVERSAMPLING, stroke_fill=WHITE)

    def text_width(self, words: str, size: int) -> float:
        return _font(size * OVERSAMPLING).getlength(words) / OVERSAMPLING

    def finished(self) -> Image.Image:
        return self.image.reduce(OVERSAMPLING)

    def png(self) -> bytes:
        buffer = io.BytesIO()
        self.finished().save(buffer, "PNG", compress_level=3)
        return buffer.getvalue()
