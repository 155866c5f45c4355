"""The GIF: the mechanism moving along its path, beside a chart of that path."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image

from cmopt.arrays import Floats
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.setup import Setup
from cmopt.report.canvas import ARM, DESIRED, INK, MUTED, WORKPIECE, Canvas, Colour, shortened
from cmopt.report.marks import draw_supports
from cmopt.report.scene import Scene, stress_colours
from cmopt.report.subject import Units, figure

MOST_BYTES = 1_400_000
_FRAMES = 17
"""One way. The way back reuses them."""
_LOOP_MILLISECONDS = 2600
_WIDTH, _PANEL, _CHART = 880, 270, 200
_GHOST: Colour = (232, 236, 241)
_RULE: Colour = (205, 212, 221)


@dataclass(frozen=True, eq=False)
class Chart:
    """One figure against another: the desired curve, and the one that was found at each `a`."""

    labels: tuple[str, str]
    a: Floats
    desired: tuple[Floats, ...]
    found: tuple[Floats, ...]
    words: str
    """For the found curve, in the legend."""
    to_scale: bool = True


def motion_gif(
    setup: Setup, scene: Scene, curves: Chart | None, mirrors: Sequence[MirrorLine], top_stress: float
) -> bytes:
    """A loop there and back, with half models mirrored and a small motion magnified.

    Two motions have no `curves`, and go round the edge of their rectangle.
    """
    extent, there_and_back = setup.mesh.extent, scene.b is None
    shares = (1 - np.cos(np.linspace(0, np.pi, _FRAMES))) / 2
    if curves is None:
        scene, shares = scene.round_the_rim(), np.linspace(0, 1, 2 * _FRAMES - 1)[:-1]
        curves = _rim_chart(scene)
    magnification = next((times for times in (1, 2, 5, 10) if times * scene.travel >= 0.028 * extent), 1)
    reach = np.vstack(_with_images(scene.reach(magnification), mirrors))
    backdrop = Canvas(reach, _WIDTH, tallest=470, side=36, top=72, bottom=36, panel=_PANEL, least_height=470)
    for nodes in _with_images(scene.nodes, mirrors):
        solid = scene.corners[scene.opacity > 0.5]
        backdrop.polygons(backdrop.pixels(nodes)[solid], np.tile(_GHOST, (len(solid), 1)))
    note = f", motion magnified {magnification} times" if magnification > 1 else ""
    title = shortened(setup.problem.name, 44 if note else 60)
    backdrop.text(np.array([28, 28]), title, 19)
    backdrop.text(np.array([28 + backdrop.text_width(title, 19), 29]), note, 14, MUTED)
    chart = _DrawnChart(backdrop, curves)
    _colour_bar(backdrop, top_stress, Units.of(setup).stress)

    pictures = []
    for share in shares:
        a, canvas = scene.a[0] + share * (scene.a[-1] - scene.a[0]), backdrop.copy()
        _mechanism(canvas, scene, a, magnification, mirrors, top_stress)
        chart.mark(canvas, a)
        pictures.append(canvas.finished())
    for stride in (1, 2, 4):
        data = _encoded(pictures[::stride], there_and_back)
        if len(data) <= MOST_BYTES:
            break
    return data


def _rim_chart(scene: Scene) -> Chart:
    """The two directions whose desired displacements go round the largest area."""
    desired, found = (
        tracks.swapaxes(1, 2).reshape(-1, len(scene.a)) for tracks in (scene.desired, scene.natural)
    )
    areas = np.abs(desired[:, :-1] @ desired[:, 1:].T - desired[:, 1:] @ desired[:, :-1].T)
    # Of pairs that go round as much, that of one point is the easier to read.
    areas *= 1 + 0.01 * np.kron(np.eye(len(scene.points)), np.ones((2, 2)))
    pair = sorted(divmod(int(areas.argmax()), len(areas)))
    across, up = (f"{scene.point_names[row // 2]}.{'xy'[row % 2]}" for row in pair)
    return Chart((across, up), scene.a, tuple(desired[pair]), tuple(found[pair]), "found")


def _with_images(places: Floats, mirrors: Sequence[MirrorLine]) -> list[Floats]:
    images = [places]
    for mirror in mirrors:
        images += [mirror.reflect(image) for image in images]
    return images


def _mechanism(
    canvas: Canvas, scene: Scene, a: float, times: float, mirrors: Sequence[MirrorLine], top_stress: float
) -> None:
    # Few distinct colours keep the file small.
    colours = stress_colours(np.round(24 * scene.at(scene.stress, a) / top_stress) / 24)
    colours = (255 + scene.opacity[:, None] * (colours - 255)).astype(np.uint8)
    order = scene.opacity.argsort()
    for nodes in _with_images(scene.nodes + times * scene.at(scene.displacement, a), mirrors):
        canvas.polygons(canvas.pixels(nodes)[scene.corners[order]], colours[order])

    real = scene.supports.off(mirrors)
    for triangles in _with_images(scene.supports.triangles(11 / canvas.scale)[real], mirrors):
        draw_supports(canvas, triangles, scene.supports.clamped[real])
    for stop in scene.stops:
        for corners in _with_images(stop.corners + times * stop.travel, mirrors):
            canvas.shape(canvas.pixels(corners), WORKPIECE, WORKPIECE)
    moved = _with_images(scene.points + times * scene.at(scene.natural.swapaxes(0, 1), a), mirrors)
    for image in moved:
        for arm in scene.arms:
            canvas.line(canvas.pixels(image[list(arm)]), ARM, 3)
    for tracks, colour, width in ((scene.desired, DESIRED, 5), (scene.natural, INK, 1.5)):
        for image in _with_images(scene.points[:, None] + times * tracks, mirrors):
            for track in canvas.pixels(image):
                canvas.line(track, colour, width)
    for image in moved:
        for centre in canvas.pixels(image):
            canvas.dot(centre, 6.5, INK)
    paths = canvas.pixels(scene.points[:, None] + times * scene.natural)
    for name, path in zip(scene.point_names, paths, strict=True):
        canvas.text(
            np.array([path[:, 0].mean(), path[:, 1].min() - 19]), shortened(name, 14), 13, MUTED, "mm"
        )


class _DrawnChart:
    def __init__(self, canvas: Canvas, chart: Chart) -> None:
        self._a = chart.a
        desired, natural = np.column_stack(chart.desired), np.column_stack(chart.found)
        desired = desired[np.isfinite(desired).all(axis=1)]
        both = np.vstack([desired, natural])
        middle, span = (both.min(axis=0) + both.max(axis=0)) / 2, np.ptp(both, axis=0)
        span = np.full(2, span.max()) if chart.to_scale else span
        span = np.where(span > 0, span, 1.0)
        centre = np.array([_WIDTH - _PANEL / 2, canvas.height / 2 - 75])
        scale = np.array([1, -1]) * 0.86 * _CHART / span
        self._track = centre + (natural - middle) * scale

        canvas.shape(
            centre + _CHART / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]), (250, 251, 253), _RULE
        )
        if len(desired):
            canvas.line(centre + (desired - middle) * scale, DESIRED, 5)
        canvas.line(self._track, INK, 1.5)
        across, up = (shortened(label, 20) for label in chart.labels)
        canvas.text(centre + np.array([-1, -1]) * _CHART / 2 - [0, 12], f"↑ {up}", 13, MUTED)
        canvas.text(centre + _CHART / 2 + [0, 13], f"{across} →", 13, MUTED, "rm")
        legend = [("desired", DESIRED, 5.0)] * bool(len(desired)) + [(chart.words, INK, 1.5)]
        for row, (words, colour, width) in enumerate(legend):
            start = centre + [-_CHART / 2, _CHART / 2 + 44 + 22 * row]
            canvas.line(np.array([start, start + [24, 0]]), colour, width)
            canvas.text(start + [34, 0], words, 14)

    def mark(self, canvas: Canvas, a: float) -> None:
        canvas.dot(np.array([np.interp(a, self._a, axis) for axis in self._track.T]), 6.5, INK)


def _colour_bar(canvas: Canvas, top: float, unit: str) -> None:
    corner = np.array([_WIDTH - _PANEL / 2 - _CHART / 2, canvas.height / 2 + 148])
    canvas.text(corner - [0, 14], f"von Mises stress, {unit}", 13, MUTED)
    canvas.paste(stress_colours(np.linspace(0, 1, 25))[None].astype(np.uint8), corner, corner + [_CHART, 10])
    canvas.text(corner + [0, 23], "0", 13, MUTED)
    canvas.text(corner + [_CHART, 23], f"≥ {figure(top)}", 13, MUTED, "rm")


def _encoded(pictures: list[Image.Image], there_and_back: bool) -> bytes:
    """With one palette for all frames, what stands still is stored once and does not flicker."""
    ends = Image.fromarray(np.vstack([np.asarray(pictures[0]), np.asarray(pictures[-1])]))
    palette = ends.quantize(200, Image.Quantize.FASTOCTREE)
    frames = [picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures]
    # Quantising greys the white a little, which shows on a white page.
    colours = np.array(palette.getpalette(), dtype=np.uint8).reshape(-1, 3)
    colours[np.asarray(frames[0])[0, 0]] = 255
    for frame in frames:
        frame.putpalette(colours.tobytes())
    first, *rest = frames + frames[-2:0:-1] * there_and_back
    buffer = io.BytesIO()
    duration = round(_LOOP_MILLISECONDS / (len(rest) + 1), -1)
    first.save(buffer, "GIF", save_all=True, append_images=rest, duration=duration, loop=0)
    return buffer.getvalue()
