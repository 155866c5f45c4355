"""The symbols for supports, points and desired paths."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cmopt.arrays import Floats, Ints, Mask
from cmopt.evaluation.desired import point_columns, stroke_range
from cmopt.geometry.cover import boundary_edges
from cmopt.problem.motion import Pose
from cmopt.report.canvas import DESIRED, SUPPORT, WHITE, Canvas, Colour, shortened

if TYPE_CHECKING:
    from cmopt.problem.mirror import MirrorLine
    from cmopt.problem.setup import Setup

_MOST_CANDIDATES = 10_000


@dataclass(frozen=True, eq=False)
class SupportMarks:
    """Triangles that point at supported nodes: filled for a clamp, hollow along a roller's fixed axis."""

    at: Floats
    outward: Floats
    clamped: Mask
    tolerance: float

    @staticmethod
    def of(setup: Setup, nodes: Ints, spacing: float) -> SupportMarks:
        """Marks for those of the supported `nodes` that are about `spacing` apart."""
        mesh = setup.mesh
        if not len(nodes):
            return SupportMarks(np.empty((0, 2)), np.empty((0, 2)), np.empty(0, dtype=bool), 0.0)
        if len(nodes) > _MOST_CANDIDATES:  # a supported area, not an edge
            squares = (mesh.nodes[nodes] / (spacing / 2)).round()
            nodes = nodes[np.unique(squares, axis=0, return_index=True)[1]]
        kept = []
        nodes = nodes[np.lexsort([*mesh.nodes[nodes].T, ~setup.fixed[nodes].all(axis=1)])]
        while len(nodes):
            kept.append(nodes[0])
            away: Floats = abs(mesh.nodes[nodes] - mesh.nodes[nodes[0]])
            nodes = nodes[away.max(axis=1) >= spacing]
        nodes = np.array(kept)

        at, clamped = mesh.nodes[nodes], setup.fixed[nodes].all(axis=1)
        outward = _outward(setup, nodes)
        along_axis = np.where(outward < 0, -1.0, 1.0) * setup.fixed[nodes]
        return SupportMarks(at, np.where(clamped[:, None], outward, along_axis), clamped, spacing / 1000)

    def off(self, mirrors: Sequence[MirrorLine]) -> Mask:
        """Which marks are left once the model is mirrored: a roller on a line of symmetry is no support."""
        left = np.ones(len(self.at), dtype=bool)
        for line in mirrors:
            left &= self.clamped | (line.clearance(self.at) > self.tolerance)
        return left

    def triangles(self, size: float) -> Floats:
        """Corners (n × 3 × 2) in the problem's coordinates."""
        base, across = self.at + size * self.outward, 0.55 * size * self.outward[:, ::-1] * [1, -1]
        return np.stack([self.at, base + across, base - across], axis=1)


@dataclass(frozen=True, eq=False)
class Stop:
    """The face of a workpiece that one jaw meets, as a block."""

    corners: Floats
    """4 × 2: where the block would touch the jaw at rest."""
    travel: Floats
    """How far the jaw moves until it meets the workpiece. A magnified picture magnifies this too."""


def _outward(setup: Setup, nodes: Ints) -> Floats:
    """Unit vectors away from the material at each node; down if it lies inside."""
    mesh, held = setup.mesh, setup.fixed.any(axis=1)
    touching = np.flatnonzero(held[mesh.cells].any(axis=1))
    corners = mesh.cells[touching]
    away = np.zeros_like(mesh.nodes)
    np.add.at(away, corners, mesh.nodes[corners] - mesh.centres[touching, None])
    # Along a supported stretch of the rim, its own normals are truer than the way from the cells.
    edges = boundary_edges(corners)
    edges = edges[(setup.fixed[edges[:, 0]] == setup.fixed[edges[:, 1]]).all(axis=1) & held[edges[:, 0]]]
    normals = np.zeros_like(away)
    np.add.at(normals, edges, np.diff(mesh.nodes[edges], axis=1)[..., ::-1] * [1, -1])
    smoothed = np.where(normals.any(axis=1, keepdims=True), normals, away)
    size = np.linalg.norm(smoothed[nodes], axis=1, keepdims=True)
    inside = size < 1e-3 * mesh.cell_width
    direction = np.where(inside, [0.0, -1.0], smoothed[nodes] / np.where(inside, 1, size))
    return np.asarray(
        np.where(np.abs(direction).max(axis=1, keepdims=True) > 0.98, direction.round(), direction)
    )


def draw_supports(canvas: Canvas, triangles: Floats, clamped: Mask) -> None:
    for corners, filled in zip(canvas.pixels(triangles), clamped, strict=True):
        canvas.shape(corners, SUPPORT if filled else WHITE, SUPPORT)


def point_nodes(setup: Setup) -> dict[str, int]:
    return {name: setup.dofs[columns[0]].node for name, columns in point_columns(setup).items()}


def point_travel(setup: Setup, positions: Floats) -> Floats:
    """Each point's displacement (points × n × 2) for `positions` (n × q); zero along an inactive axis."""
    groups = point_columns(setup).values()
    travel = np.zeros((len(groups), len(positions), 2))
    for row, columns in zip(travel, groups, strict=True):
        row[:, [setup.dofs[column].axis for column in columns]] = positions[:, columns]
    return travel


def desired_tracks(setup: Setup) -> list[Floats]:
    """For each motion, by itself: each point's desired displacements along it (points × n × 2)."""
    ranges = [stroke_range(setup), *setup.ranges[1:]]
    alone = (
        np.outer(np.linspace(*ends, 41), unit) for ends, unit in zip(ranges, np.eye(len(ranges)), strict=True)
    )
    return [point_travel(setup, setup.desired(Pose(*row) for row in values)) for values in alone]


def draw_arrow(canvas: Canvas, pixels: Floats, width: float = 2.5, colour: Colour = DESIRED) -> None:
    """A line such as a desired path, with a head at its end if it is long enough to carry one."""
    canvas.line(pixels, WHITE, width + 2)
    canvas.line(pixels, colour, width)
    behind = np.flatnonzero(np.linalg.norm(pixels - pixels[-1], axis=1) >= 4 * width)
    if len(behind):
        back = pixels[behind[-1]] - pixels[-1]
        back *= 4 * width / np.linalg.norm(back)
        across = 0.45 * back[::-1] * [1, -1]
        canvas.shape(pixels[-1] + np.array([0 * back, back + across, back - across]), colour, colour)


def draw_points(canvas: Canvas, names: list[str], pixels: Floats, size: int = 15) -> None:
    """Dots with their names, each on the side that faces away from the middle of the picture."""
    for centre in pixels:
        canvas.dot(centre, 6, DESIRED)
    for name, (x, y) in zip(names, pixels, strict=True):
        label = shortened(name, 24)
        half = canvas.text_width(label, size) / 2 + 4
        at = np.array([np.clip(x, half, canvas.width - half), y + (26 if y > 0.6 * canvas.height else -22)])
        canvas.text(at, label, size, DESIRED, "mm")
