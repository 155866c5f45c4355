"""A job's points in a CalculiX model. Each is a pair of extra nodes, which equations tie to its pad.

The first node has the point's displacement. The second has r sin φ and r (cos φ − 1), where φ is the angle of
the pad and r its radius of gyration. All of these are linear in the displacements of the pad's nodes, and
exact for a rigid pad however far it turns. A load on such a node is spread over the pad, and does not stiffen
it. Lengths are in mm.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import ccx
import numpy as np
import shapely
from scipy.spatial import KDTree
from wedges import Wedges

X, Y, ANGLE = range(3)
_SAMPLES, _STRIDE = 42, 7
"""A pad's area is sampled at so many places along each side, and the node nearest to every seventh place
stands for the area round it. With all nodes of a large pad, the equations would fill CalculiX's matrix."""
_ROUND = 0.8
"""A hole is a pin's if its rim comes no nearer to the point than this share of its largest radius."""


@dataclass(frozen=True, eq=False)
class Pad:
    """Some nodes of the mesh's plan, and the share of the pad that each stands for."""

    nodes: np.ndarray
    shares: np.ndarray

    @staticmethod
    def of(
        mesh: Wedges, outline: shapely.Polygon, shape: shapely.Polygon, place: np.ndarray, near: float
    ) -> "Pad":
        """The rim of a round hole at `place`, or else the material within `shape`."""
        at = shapely.Point(place)
        rims = [
            ring
            for ring in outline.interiors
            if shapely.Polygon(ring).contains(at) and at.distance(ring) > _ROUND * at.hausdorff_distance(ring)
        ]
        steps = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
        if rims:
            region = rims[0]
            samples = shapely.get_coordinates(shapely.line_interpolate_point(region, steps, normalized=True))
            seeds = samples
        elif outline.dwithin(at, near):
            region = min(shapely.get_parts(outline & shape), key=at.distance)
            low, high = np.reshape(region.bounds, (2, 2))
            grid = low + (high - low) * np.stack(np.meshgrid(steps, steps), axis=-1)
            samples = grid[shapely.intersects_xy(region, grid[..., 0], grid[..., 1])]
            seeds = grid[_STRIDE // 2 :: _STRIDE, _STRIDE // 2 :: _STRIDE].reshape(-1, 2)
        else:
            raise ValueError("this check needs one moving piece, with material or a round hole at each point")
        within = np.flatnonzero(shapely.dwithin(region, shapely.points(mesh.plan), near))
        nodes = within[np.unique(KDTree(mesh.plan[within]).query(seeds)[1])]
        counts = np.bincount(KDTree(mesh.plan[nodes]).query(samples)[1], minlength=len(nodes))
        return Pad(nodes, counts / len(samples))


@dataclass(frozen=True, eq=False)
class PointNodes:
    """A point of the whole part. It has the node `number`, and the next for its angle."""

    number: int
    place: np.ndarray
    carrier: np.ndarray
    """The place of the point whose pad this one moves with. Unless it is carried, that is its own."""
    pad: Pad
    mesh: Wedges

    @property
    def radius(self) -> float:
        """The pad's radius of gyration."""
        return float(np.sqrt(self.pad.shares @ (self._radial**2).sum(axis=1)))

    @property
    def _radial(self) -> np.ndarray:
        places = self.mesh.plan[self.pad.nodes]
        return places - self.pad.shares @ places

    def dof(self, axis: int) -> tuple[int, int]:
        """The node, and its axis from 1, that stand for the point's x, y or angle."""
        return (self.number + 1, 1) if axis == ANGLE else (self.number, axis + 1)

    def cards(self, moves_along_z: bool) -> Iterator[str]:
        """The two nodes, with their equations."""
        yield ccx.card("NODE", *([self.number + it, *self.place, 0.0] for it in (0, 1)))
        yield ccx.held(np.array([self.number + 1]), 2)  # a spring would make this unused axis an unknown
        shares, radial = self.pad.shares, np.pad(self._radial, ((0, 0), (0, 1)))
        cosine = shares[:, None] * radial / self.radius**2
        sine = np.cross([0, 0, 1], cosine)
        arm_x, arm_y = self.place - self.carrier
        along = np.eye(3)[:, None] * self._affine_fit(self.carrier)[:, None]
        rows = [
            (self.number, X, along[X] + arm_x * cosine - arm_y * sine),
            (self.number, Y, along[Y] + arm_y * cosine + arm_x * sine),
            (self.number + 1, 0, self.radius * sine),
            (self.number + 1, 1, self.radius * cosine),
        ]
        if moves_along_z:
            rows.append((self.number, 2, np.outer(self._affine_fit(self.place), [0, 0, 1])))
        else:
            yield ccx.held(np.array([self.number]), 2)
        nodes = self.mesh.numbers[::2, self.pad.nodes].ravel()
        for node, axis, factors in rows:
            yield ccx.equation(node, axis, nodes, np.kron(self.mesh.face_shares[:, None], factors))

    def displacement(self, printed: dict[int, np.ndarray]) -> np.ndarray:
        """x, y, the angle in degrees, and z, from the printed displacements of the two nodes."""
        (x, y, z), (sine, cosine, _) = printed[self.number], printed[self.number + 1]
        return np.array([x, y, np.degrees(np.arctan2(sine, self.radius + cosine)), z])

    def _affine_fit(self, place: np.ndarray) -> np.ndarray:
        """The nodes' weights in the value, at a place, of the linear function that best fits the pad."""
        basis = np.column_stack([np.ones(len(self.pad.nodes)), self.mesh.plan[self.pad.nodes] - place])
        weighted = self.pad.shares[:, None] * basis
        return weighted @ np.linalg.inv(basis.T @ weighted)[:, 0]
