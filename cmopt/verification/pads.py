"""Where a point's forces enter the piece: spread over its pad, or through a loose pin in its hole.

A point moves with the affine motion that best fits its pad or the rim of its hole. That is a weighted mean of
nodal displacements. It is exact for a rigid pad, however far that turns and wherever the point lies in it.
`mechanics/points.py` gives the pad's angle.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from shapely import Geometry, Polygon

from cmopt.arrays import Floats
from cmopt.errors import SolverError
from cmopt.geometry.biquadratic import nine_nodes, shape_functions
from cmopt.geometry.cover import boundary_edges
from cmopt.geometry.curves import holes_of, pieces
from cmopt.geometry.mesh import QuadMesh
from cmopt.geometry.refine import Subdivision
from cmopt.job.job import Job
from cmopt.mechanics.points import Pad
from cmopt.verification.piece import OutlineError
from cmopt.wording import place, shown

BEARING_ANGLE = np.radians(30)
"""A loose pin presses on its hole with a cosine distribution over this angle to each side of its force."""
_ROUND = 0.8
"""A pin's hole comes no nearer to its point than this share of its largest radius."""
_RIM_CELL = 0.25
"""In radii of a pin's hole: the cells' size there, which puts nine nodes under the pin."""
_SAMPLES = 8
"""Along each side of a cell, for the share of it that lies in a pad."""


@dataclass(frozen=True, eq=False)
class PadShape:
    """The material at a point, or the hole whose centre the point is."""

    centre: Floats
    shape: Polygon
    is_hole: bool

    @staticmethod
    def of(job: Job, outline: Geometry, point: str, centre: Floats, reach: float) -> PadShape:
        """Raises `OutlineError` unless the outline has a hole round `centre`, or material within `reach`."""
        at = shapely.Point(centre)
        holes = holes_of(outline)
        for hole in (hole for hole in holes if hole.contains(at)):
            if at.distance(hole.exterior) > _ROUND * at.hausdorff_distance(hole.exterior):
                return PadShape(centre, hole, is_hole=True)
        if (distance := outline.distance(at)) > reach:
            raise OutlineError(
                f"The drawing misses point {shown(point)} at {place(centre)}: its nearest material is "
                f"{distance:.3g} away. Draw material there, or a round hole for a pin. Check the drawing's "
                "origin and unit too.",
                centre,
            )
        stated = next((pad for pad in job.space.pads if pad.point == point), None)
        area = (
            shapely.transform(stated.shape, lambda xy: xy + centre - stated.centre)
            if stated
            else at.buffer(job.pad)
        )
        near = pieces(area.intersection(outline))
        if not near:
            raise SolverError(f"nothing is left of it at point {shown(point)}")
        return PadShape(centre, min(near, key=at.distance), is_hole=False)

    def mesh_vertices(self) -> Floats:
        """The places that must be nodes: the point, or where the axes through it meet the rim of its hole."""
        if not self.is_hole:
            return self.centre[None]
        far = self.shape.length * np.eye(2)
        axes = shapely.MultiLineString([[self.centre - way, self.centre + way] for way in far])
        vertices, crossings = (shapely.get_coordinates(it) for it in (self.shape, self.shape.exterior & axes))
        gaps = np.linalg.norm(crossings[:, None] - vertices, axis=2)
        is_near = gaps.min(axis=1, keepdims=True) < 0.01 * self.shape.length
        return np.where(is_near, vertices[gaps.argmin(axis=1)], crossings)

    def cell_sizes(self) -> Floats:
        """Rows of x, y and a cell size that resolves the load."""
        radius = np.sqrt(self.shape.area / np.pi)
        if not self.is_hole:
            return np.array([[*self.centre, 1.5 * radius]])
        rim = shapely.get_coordinates(self.shape.exterior.segmentize(_RIM_CELL * radius))
        return np.pad(rim, ((0, 0), (0, 1)), constant_values=_RIM_CELL * radius)


@dataclass(frozen=True, eq=False)
class PadNodes(Pad):
    """A pad on a mesh. Its references are nearest to the point, or for a hole to the axes through it."""

    is_hole: bool = False

    @staticmethod
    def of(
        pad: PadShape,
        mesh: QuadMesh,
        curved: Subdivision,
        mirrors: Sequence[tuple[int, int]],
        tolerance: float,
    ) -> PadNodes:
        """`mirrors` has the number of each line of symmetry that halves the pad, and the axis across it."""
        shares = _rim_shares(pad, curved, tolerance) if pad.is_hole else _area_shares(pad, mesh, curved)
        nodes = np.flatnonzero(shares)
        if not len(nodes):
            raise SolverError(f"the material at {place(pad.centre)} is held still by a support")
        offsets, shares = curved.nodes[nodes] - pad.centre, shares[nodes]
        for _, axis in mirrors:
            offsets, shares = np.vstack([offsets, offsets * (1 - 2 * np.eye(2)[axis])]), np.tile(shares, 2)
        basis = np.column_stack([np.ones(len(offsets)), offsets])
        fit = shares[:, None] * basis @ np.linalg.inv(basis.T * shares @ basis)
        radial = offsets - np.average(offsets, axis=0, weights=shares)
        turning = shares[:, None] * radial / (shares @ radial**2).sum()
        own = 2 ** len(mirrors) * np.hstack([fit, turning])[: len(nodes)]

        corners = nodes[nodes < len(mesh.nodes)]
        away = np.abs(curved.nodes[corners] - pad.centre)
        nearest = away[:, ::-1].argmin(axis=0) if pad.is_hole else np.hypot(*away.T).argmin().repeat(2)
        first, second = corners[nearest].tolist()
        return PadNodes(
            nodes,
            own[:, 0],
            own[:, 1:3],
            own[:, 3:],
            turning.T @ radial,
            (first, second),
            tuple(mirrors),
            pad.is_hole,
        )

    @property
    def mirrored_axes(self) -> list[int]:
        return [axis for _, axis in self.mirrors]

    def bearing_forces(self, places: Floats, force: Floats) -> Floats:
        """What turns a `force` that is spread round the hole into the pressure of a loose pin.

        `places` are the displaced nodes of the rim. The nodal forces that are returned balance each other.
        """
        radial = places - self.weights @ places
        for axis in self.mirrored_axes:  # the rim's two ends lie on the mirror line, as its centre does
            radial[:, axis] = places[:, axis] - places[places[:, 1 - axis].argmin(), axis]
        radial /= np.hypot(*radial.T)[:, None]
        heading = force / np.hypot(*force)
        angle = np.arccos((radial @ heading).clip(-1, 1))
        pressure = (self.weights * np.cos(np.pi / 2 * angle / BEARING_ANGLE) * (angle < BEARING_ANGLE))[
            :, None
        ]
        forces = pressure * radial * np.hypot(*force) / (pressure * radial @ heading).sum()
        resultant = forces.sum(axis=0)
        resultant[self.mirrored_axes] = 0.0
        return np.asarray(forces - np.outer(self.weights, resultant))


def _rim_shares(pad: PadShape, curved: Subdivision, tolerance: float) -> Floats:
    """Each node's share of the hole's rim, by Simpson's rule."""
    edges = boundary_edges(curved.cells)
    on_rim = shapely.dwithin(pad.shape.exterior, shapely.points(curved.nodes[edges]), tolerance).all(axis=1)
    starts, ends = edges[on_rim].T
    chords: Floats = curved.nodes[ends] - curved.nodes[starts]
    lengths = np.hypot(*chords.T)
    shares = np.bincount(edges[on_rim].ravel(), lengths.repeat(2), len(curved.nodes))
    is_corner = np.arange(len(shares)) < curved.old_node_count
    weights: Floats = np.where(is_corner, 1 / 3, 2 / 3)
    return shares * weights


def _area_shares(pad: PadShape, mesh: QuadMesh, curved: Subdivision) -> Floats:
    """The integral of each node's shape function over the pad."""
    cells = nine_nodes(curved)
    places, (low, high) = curved.nodes[cells], np.reshape(pad.shape.bounds, (2, 2))
    near = np.flatnonzero(((places.max(axis=1) >= low) & (places.min(axis=1) <= high)).all(axis=1))
    steps = (np.arange(_SAMPLES) + 0.5) / _SAMPLES
    shapes = shape_functions(np.stack(np.meshgrid(steps, steps), axis=-1).reshape(-1, 2))
    inside = shapely.intersects_xy(pad.shape, *np.moveaxis(shapes @ places[near], -1, 0))
    integrals = mesh.areas[near, None] * (inside @ shapes)
    return np.bincount(cells[near].ravel(), integrals.ravel(), len(curved.nodes))
