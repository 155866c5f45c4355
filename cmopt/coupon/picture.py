"""The coupon with the name of each place to measure, the vice's grip and the load."""

import numpy as np
import shapely

from cmopt.arrays import Floats
from cmopt.coupon.layout import Coupon, Place
from cmopt.coupon.table import ARM, LOADINGS, THICKNESS, entries_of
from cmopt.geometry.curves import rings
from cmopt.report.canvas import DESIRED, INK, LOAD, MUTED, SUPPORT, Canvas, Colour, shortened

_MATERIAL: Colour = (176, 186, 200)
_GRIPPED: Colour = (190, 222, 217)
# In pixels.
_WIDTH, _TALLEST, _MARGIN = 1300, 800, 90
_ARROW, _ARROW_HEAD, _LETTERS = 20, 9, 17


def coupon_png(coupon: Coupon) -> bytes:
    expected = {entry.name: entry.unit.show(entry.expected) for entry in entries_of(coupon)}
    canvas = Canvas(shapely.get_coordinates(coupon.outline), _WIDTH, _TALLEST, _MARGIN, _MARGIN, _MARGIN)
    (outline,) = (canvas.pixels(ring) for ring in rings(coupon.outline))
    canvas.region([outline], _MATERIAL)
    canvas.region([canvas.pixels(ring) for ring in rings(coupon.block)], _GRIPPED)
    canvas.line(np.vstack([outline, outline[:2]]), INK, 1)

    root, notch = canvas.pixels(np.array([[0.0, 0.0], [coupon.arm, 0.0]]))
    _arrow(canvas, notch, notch + [0, 130], LOAD)
    canvas.text(notch + [0, 148], f"load: {expected[LOADINGS[-1][0]]}", _LETTERS, LOAD, "mm")
    canvas.text(notch + [0, 170], f"drop: {expected[LOADINGS[-1][1]]}", _LETTERS, LOAD, "mm")
    middle = (root + notch) / 2 + [0, 62]
    for end in (root, notch):
        _arrow(canvas, middle, end + [0, 62], MUTED)
    canvas.line(np.array([root, root + [0, 70]]), MUTED, 1)
    canvas.text(middle + [0, 16], f"{ARM}: {expected[ARM]}", _LETTERS, MUTED, "mm")
    for place in coupon.places:
        (_mark_block if place.drawn == coupon.sizes.block else _mark_wall)(canvas, place)

    canvas.text(np.array([24, 30]), f"Coupon for {shortened(coupon.sizes.name, 70)}", 22)
    legend = f"Measure between each pair of arrows. {THICKNESS} is the thickness: {expected[THICKNESS]}."
    canvas.text(np.array([24, canvas.height - 48]), legend, _LETTERS, DESIRED)
    grip = "Grip the green block by its flat faces. x runs to the right, and y upwards."
    canvas.text(np.array([24, canvas.height - 24]), grip, _LETTERS, SUPPORT)
    return canvas.png()


def _mark_wall(canvas: Canvas, place: Place) -> None:
    """Two arrows that close on the wall, and its name to the right or above."""
    across = np.array([[1.0, 0.0], [0.0, -1.0]])[place.axis]
    near, far = sorted(canvas.pixels(place.ends), key=lambda end: float(end @ across))
    _arrow(canvas, near - _ARROW * across, near, DESIRED)
    _arrow(canvas, far + _ARROW * across, far, DESIRED)
    canvas.text(far + (_ARROW + 4) * across, place.name, _LETTERS, DESIRED, ("lm", "ms")[place.axis])


def _mark_block(canvas: Canvas, place: Place) -> None:
    """A dimension line across the block, with its name near one end."""
    first, last = canvas.pixels(place.ends)
    _arrow(canvas, first, last, DESIRED)
    _arrow(canvas, last, first, DESIRED)
    canvas.text(0.75 * first + 0.25 * last + [6, -6], place.name, _LETTERS, DESIRED, "ls")


def _arrow(canvas: Canvas, tail: Floats, tip: Floats, colour: Colour) -> None:
    back = _ARROW_HEAD * (tail - tip) / np.linalg.norm(tail - tip)
    aside = 0.4 * back[::-1] * [1, -1]
    canvas.line(np.array([tail, tip + back]), colour, 2)
    canvas.shape(np.array([tip, tip + back + aside, tip + back - aside]), colour, colour)
