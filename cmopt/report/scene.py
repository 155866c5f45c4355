"""The moving mechanism, ready to draw. The GIF and the page's player both show this."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.evaluation.grid import Grid, rim_of
from cmopt.evaluation.records import Frames, Kinematics
from cmopt.evaluation.stress import SOLID
from cmopt.report.facets import Facets
from cmopt.report.marks import Stop, SupportMarks, point_nodes, point_travel
from cmopt.report.subject import Subject

# These two bound the page: about 2.5 MB for a scene.
MOST_FACETS = 15_000
MOST_FRAMES = 24

STRESS_COLOURS = np.array(
    [(40, 60, 135), (42, 125, 200), (70, 190, 185), (240, 214, 80), (240, 135, 40), (200, 30, 35)],
    dtype=float,
)


@dataclass(frozen=True, eq=False)
class Scene:
    """F frames along the natural path, of m facets on k nodes, with P points. Without a path, F is 1.

    With two motions, there is a frame for each pair of `a` and `b`, with `b` running fastest.
    """

    a: Floats
    nodes: Floats
    corners: Ints
    opacity: Floats
    """Of each facet: cells that do not count as solid are drawn pale."""
    displacement: Floats
    """F × k × 2."""
    stress: Floats
    """F × m."""
    supports: SupportMarks
    point_names: list[str]
    points: Floats
    natural: Floats
    """The points' displacements (P × F × 2)."""
    desired: Floats
    """P × F × 2. Along an axis that is not active, it is wherever the point went."""
    b: Floats | None = None
    arms: tuple[tuple[int, int], ...] = ()
    """The numbers of each carried point's carrier, and its own."""
    stops: tuple[Stop, ...] = ()

    @staticmethod
    def of(subject: Subject) -> Scene:
        setup, mesh, kinematics = subject.setup, subject.setup.mesh, subject.kinematics
        frames = kinematics.frames if kinematics and kinematics.frames else _still(subject)
        values = kinematics.natural.values if kinematics and kinematics.frames else np.zeros((1, 1))
        shown, a, b = frames_of(values)
        if b is None:
            a = a[shown := _shown_frames(a)]
        facets = Facets.of(mesh, frames.cells, MOST_FACETS)
        points = point_nodes(setup)
        natural, desired = _tracks(subject, kinematics if len(values) > 1 else None, frames)
        supported = frames.nodes[setup.fixed[frames.nodes].any(axis=1)]
        return Scene(
            a=a,
            b=b,
            nodes=mesh.nodes[facets.nodes],
            corners=facets.corners,
            opacity=np.clip(subject.density[facets.cells] / SOLID, 0, 1),
            displacement=frames.displacement[np.ix_(shown, np.searchsorted(frames.nodes, facets.nodes))],
            stress=frames.von_mises[np.ix_(shown, np.searchsorted(frames.cells, facets.cells))],
            supports=SupportMarks.of(setup, supported, mesh.extent / 60),
            point_names=list(points),
            points=mesh.nodes[list(points.values())],
            natural=natural[:, shown],
            desired=desired[:, shown],
        )

    @property
    def stress_scale(self) -> float:
        """The stress at the top of the colour bar. A few hot cells would leave all the rest one colour."""
        solid = self.stress[:, self.opacity == 1]
        return (float(np.percentile(solid.max(axis=0), 99)) if solid.size else 0.0) or 1.0

    @property
    def travel(self) -> float:
        """The largest displacement of a point."""
        return float(np.linalg.norm(self.natural, axis=2).max())

    def reach(self, magnification: float = 1.0) -> Floats:
        """The corners of the box that holds everything, in every frame."""
        moved = self.nodes + magnification * self.displacement
        tracks = [self.points[:, None] + magnification * track for track in (self.natural, self.desired)]
        places = np.vstack([self.nodes, *moved, *(track.reshape(-1, 2) for track in tracks)])
        return np.array([places.min(axis=0), places.max(axis=0)])

    @property
    def rim(self) -> Ints:
        """The frames along the stroke, or once round the edge of the rectangle."""
        frames = np.arange(len(self.displacement))
        return frames if self.b is None else rim_of(frames.reshape(len(self.a), len(self.b)))

    def round_the_rim(self) -> Scene:
        """Two motions as one, whose `a` counts the frames."""
        rim = self.rim
        return replace(
            self,
            a=np.arange(len(rim), dtype=float),
            b=None,
            displacement=self.displacement[rim],
            stress=self.stress[rim],
            natural=self.natural[:, rim],
            desired=self.desired[:, rim],
        )

    def at(self, values: Floats, a: float) -> Floats:
        """Values that are given for each frame, along their first axis, interpolated to `a`."""
        frame = float(np.interp(a, self.a, np.arange(len(self.a))))
        before, after = int(frame), min(int(frame) + 1, len(self.a) - 1)
        return np.asarray(values[before] + (frame - before) * (values[after] - values[before]))


def frames_of(values: Floats) -> tuple[Ints, Floats, Floats | None]:
    """For states at these poses: the state that each frame shows, and the frames' values of a and of b."""
    if values.shape[1] == 1:
        return np.arange(len(values)), values[:, 0], None
    grid = Grid.of(values)
    return grid.states.ravel(), grid.a, grid.b


def stress_colours(shares: Floats) -> Floats:
    """RGB for stresses as shares of the top of the scale."""
    stops = np.linspace(0, 1, len(STRESS_COLOURS))
    return np.column_stack([np.interp(shares, stops, channel) for channel in STRESS_COLOURS.T])


def _still(subject: Subject) -> Frames:
    cells = np.flatnonzero(subject.density >= 0.1 * subject.density.max())
    nodes = np.unique(subject.setup.mesh.cells[cells])
    return Frames(cells, nodes, np.zeros((1, len(nodes), 2)), np.zeros((1, len(cells))))


def _shown_frames(a: Floats) -> Ints:
    """Both ends, the unloaded state, and states evenly between."""
    wanted = np.append(np.linspace(a[0], a[-1], MOST_FRAMES - 1), 0.0)
    return np.unique(np.abs(a[:, None] - wanted).argmin(axis=0))


def _tracks(subject: Subject, kinematics: Kinematics | None, frames: Frames) -> tuple[Floats, Floats]:
    setup, nodes = subject.setup, np.array(list(point_nodes(subject.setup).values()))
    if kinematics is None:
        return np.zeros((len(nodes), 1, 2)), np.zeros((len(nodes), 1, 2))
    free = np.zeros((len(nodes), len(kinematics.natural.a), 2))
    drawn = np.isin(nodes, frames.nodes)
    free[drawn] = frames.displacement[:, np.searchsorted(frames.nodes, nodes[drawn])].swapaxes(0, 1)
    free *= 1 - point_travel(setup, np.ones((1, len(setup.dofs))))
    desired = setup.desired(kinematics.natural.poses)
    return free + point_travel(setup, kinematics.natural.position), free + point_travel(setup, desired)
