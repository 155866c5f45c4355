"""Oblique pictures of a part's modes of vibration and of buckling, from its model in three dimensions."""

from __future__ import annotations

import numpy as np

from cmopt.arrays import Floats
from cmopt.geometry.cover import boundary_edges
from cmopt.job.job import Job
from cmopt.job.requirements.strength import HIGHEST_BUCKLING_FACTOR
from cmopt.mechanics.extruded import Mode
from cmopt.report.canvas import Canvas
from cmopt.report.subject import figure, pose_words
from cmopt.verification.meshed_piece import Condition
from cmopt.verification.solid_piece import SolidPiece
from cmopt.verification.verdict import Verdict

_SWING = 0.14
"""Of the part's size: how far a mode is drawn to move."""
_TURN, _TILT = np.radians(20), np.radians(48)
_VIEW = np.array(
    [
        [np.cos(_TURN), np.sin(_TURN), 0],
        [-np.sin(_TURN) * np.cos(_TILT), np.cos(_TURN) * np.cos(_TILT), np.sin(_TILT)],
        [np.sin(_TURN) * np.sin(_TILT), -np.cos(_TURN) * np.sin(_TILT), np.cos(_TILT)],
    ]
)
"""Its rows point right, up, and to the eye."""
_STILL, _MOVING, _AT_REST = np.array([(52, 92, 150), (240, 140, 40), (214, 220, 228)])
_SIDE_SHADE = 0.62


def softest_condition(verdict: Verdict) -> Condition | None:
    """How the part is held when its frequency is lowest, as in the verdict. None if none is known."""
    lowest = {condition: it.frequencies[0] for condition, it in verdict.modes.items() if it.vibration}
    return min(lowest, key=lowest.__getitem__, default=None)


def lowest_stiffnesses(job: Job, verdict: Verdict) -> dict[str, float]:
    """Of each point along z, at the supports or on the bolts. Points that a support holds are left out."""
    found = [it.stiffness for it in verdict.modes.values() if it.vibration]
    lowest = zip(job.spec.places, np.min(found, axis=0).tolist(), strict=True) if found else ()
    return {name: value for name, value in lowest if np.isfinite(value)}


def mode_pictures(verdict: Verdict) -> list[tuple[str, bytes]]:
    """Titles with PNG files. A buckling mode is shown only if it is near enough to matter.

    Its factor is not given, since the verdict has that from a finer mesh or from the bolted part.
    """
    if (condition := softest_condition(verdict)) is None:
        return []
    modes = verdict.modes[condition]
    pictures = [
        (f"{figure(mode.value)}\u00a0Hz, {_way(mode)}", _picture(modes.solid, mode, None))
        for mode in modes.vibration
    ]
    modes = verdict.modes[Condition()]
    for buckled in (modes.in_plane, modes.out_of_plane):
        if buckled and buckled.mode.value < HIGHEST_BUCKLING_FACTOR:
            solid, mode = modes.solid, buckled.mode
            title = f"Buckling mode {_way(mode)}, at {pose_words(solid.plan.pose(buckled.state))}"
            pictures.append((title, _picture(solid, mode, solid.plane_states[buckled.state].displacement)))
    return pictures


def _way(mode: Mode) -> str:
    return "in the plane" if mode.in_plane else "out of the plane"


def _picture(solid: SolidPiece, mode: Mode, displacement: Floats | None) -> bytes:
    meshed = solid.meshed
    rest = np.pad(meshed.nodes, ((0, 0), (0, 1)))
    base = rest if displacement is None else rest + np.pad(displacement, ((0, 0), (0, 1)))
    # Every cell of the middle plane as its four quarters, for the model and each of its images.
    copies = [(rest, base, mode.shape)]
    for number, line in enumerate(meshed.mirrors):
        flip = np.where(np.arange(3) == line.axis, -1, 1) * (-1 if mode.opposed >> number & 1 else 1)
        copies += [(line.reflect(still), line.reflect(at), flip * shape) for still, at, shape in copies]
    size = np.ptp(np.vstack([still for still, _, _ in copies]), axis=0).max()
    cells, half = meshed.curved.cells, np.array([0, 0, solid.thickness / 2])
    rim = boundary_edges(cells)
    faces, colours = [], []
    for _, at, shape in copies:
        moved, amplitude = at + _SWING * size * shape, np.linalg.norm(shape, axis=1)[:, None]
        colour = _STILL + amplitude * (_MOVING - _STILL)
        faces += [
            moved[cells] + half,
            np.concatenate([moved[rim] + half, moved[rim[:, ::-1]] - half], axis=1),
        ]
        colours += [colour[cells[:, 0]], _SIDE_SHADE * colour[rim[:, 0]]]
    seen, undeformed = (
        np.vstack(faces) @ _VIEW.T,
        np.vstack([(still + half)[cells] for still, _, _ in copies]) @ _VIEW.T,
    )
    canvas = Canvas(
        np.vstack([seen, undeformed])[..., :2].reshape(-1, 2), 440, tallest=340, side=8, top=8, bottom=8
    )
    canvas.polygons(canvas.pixels(undeformed[..., :2]), np.tile(_AT_REST, (len(undeformed), 1)))
    order = seen[..., 2].mean(axis=1).argsort()
    canvas.polygons(canvas.pixels(seen[order, :, :2]), np.vstack(colours)[order].astype(int))
    return canvas.png()
