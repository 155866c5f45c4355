"""A piece in one condition, on curved quadrilaterals with its supports and pads: all that a model needs.

The *piece* is the whole outline that is cut or printed. A *condition* says how it is held (at the job's
supports, or on its bolts) and how far its edges lie off their drawn places.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from shapely import Geometry, Polygon

from cmopt.arrays import Floats, Mask
from cmopt.errors import InputError, SolverError
from cmopt.geometry.mesh import QuadMesh
from cmopt.geometry.refine import Subdivision
from cmopt.job.job import Job
from cmopt.mechanics.body import Body
from cmopt.mechanics.driven import DrivenModel
from cmopt.mechanics.points import PointDirection
from cmopt.meshing.fitted import curved_subdivision, support_vertices
from cmopt.meshing.local_sizes import local_cell_sizes
from cmopt.meshing.outline import mesh_outline
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.space import Held
from cmopt.verification.corners import are_on_thin_members, feather_edges, sharp_corners, with_fillets
from cmopt.verification.edge_errors import with_edge_error
from cmopt.verification.pads import PadNodes, PadShape
from cmopt.verification.piece import OutlineError, Piece, stated_side
from cmopt.verification.supports import (
    gaps_to_supports,
    holds_on,
    loaded_material,
    relieved_at,
    singular_discs,
)
from cmopt.verification.unfolding import Place, Unfolding
from cmopt.wording import place

_LARGEST_CELL = 1 / 16
"""Of the outline's size: the cells of its large blocks."""
_CELL_RANGE, _MOST_LARGE_CELLS = 30, 500
"""The largest cell is at most so many times the thinnest member, unless so many cells would not fill it."""
_LINE_SPACING = 0.5
"""In widths of the thinnest member: the distance between the nodes on a support line inside the material.
Only those nodes are held, so with fewer of them the support's stiffness would depend on the mesh."""
_GROWTH = 3.0
"""Beyond the first cell at a fillet, the plane stress model's cells grow this many times as fast as usual.
That spares nearly a third of them. The refined mesh's peak stress then differs by about 1 %, either way."""
_RETRIES = (1.0, 0.85, 0.7, 0.5)
"""On all sizes. A mesh that fails at a cusp mostly succeeds with other cells."""
_MOST_CELLS = 40_000
"""Only an outline full of slivers needs more, and it would take many minutes and gigabytes."""


@dataclass(frozen=True)
class Condition:
    """One of the ways in which a piece is made and held."""

    on_bolts: bool = False
    """Whether only the bolts hold it, and not the supports for which they stand in."""
    edge: float = 0.0
    """How far every cut edge lies outside its drawn place."""
    is_whole: bool = False
    """Whether both halves of a symmetric piece are meshed, as they differ in a made part."""

    def __str__(self) -> str:
        """Words to append to a sentence. They are empty for the drawn piece at its supports."""
        edges = f" with every edge {'out' if self.edge > 0 else 'in'} by its tolerance" * bool(self.edge)
        return " on its bolts" * self.on_bolts + edges


@dataclass(frozen=True, eq=False)
class MeshedPiece:
    """Plain data, which can be sent to other ranks. Arrays over nodes follow those of `curved`."""

    outline: Geometry
    """The whole piece in this condition."""
    material: Polygon
    """What is meshed: the job's own half at each of `mirrors`, less what the clamps keep unstrained."""
    mesh: QuadMesh
    curved: Subdivision
    """The mesh cut in four, whose nodes are those of the biquadratic cells."""
    mirrors: tuple[MirrorLine, ...]
    """The lines of symmetry that the model uses."""
    holds: tuple[Held, ...]
    unfolding: Unfolding
    pad_shapes: dict[Place, PadShape]
    sharp_corners: Floats
    """The inside corners that were rounded: n × 2."""
    singular: Floats
    """Rows of x, y and a radius, within which the stress is left out."""
    tolerance: float

    @staticmethod
    def of(job: Job, piece: Piece, condition: Condition, coarseness: float = 1.0) -> MeshedPiece:
        """Serial. Raises `OutlineError` if the piece misses a point or is not held, and else `SolverError`.

        A mesh of a `coarseness` above 1 has cells so many times as large, and leaves sharp corners sharp.
        """
        piece = piece.as_made() if condition.is_whole else piece
        outline, tolerance, radius = piece.outline, piece.tolerance, piece.corner_radius
        holds = holds_on(job, outline, piece.bolts, condition.on_bolts, tolerance)
        if condition.edge:
            outline = with_edge_error(outline, holds, condition.edge, tolerance)
            holds = holds_on(job, outline, piece.bolts, condition.on_bolts, tolerance)
        unused = tuple(it for it in job.space.mirrors if it not in piece.mirrors)
        unfolding = Unfolding.of(job, unused)
        reach = tolerance + 2 * abs(condition.edge)

        def pads_and_material(shape: Geometry, holds: list[Held]) -> tuple[dict[Place, PadShape], Polygon]:
            carriers = {it.place: job.spec.carrier_of(it.point) for it in unfolding.directions}
            pads = {at: PadShape.of(job, shape, name, np.array(at), reach) for at, name in carriers.items()}
            loaded = shapely.union_all([pad.shape for pad in pads.values()]).buffer(tolerance)
            return pads, loaded_material(stated_side(shape, piece.mirrors), holds, loaded, tolerance)

        if not (job.is_designed or piece.bolts.centres):  # on its bolts, no clamp hides a corner
            strained, sharp = pads_and_material(outline, holds)[1], sharp_corners(outline)
            sharp = sharp[shapely.dwithin(strained, shapely.points(sharp), 2 * radius + reach)]
            still = stated_side(outline, piece.mirrors).difference(strained.buffer(tolerance / 100))
            # A clamp that ends on the tangent of a fillet would leave a sliver, so it is set back there too.
            sharp = np.vstack([sharp, feather_edges(strained)])
            holds = relieved_at(sharp, holds, still, 2 * piece.neck.thickness, 2 * radius + reach)
        rounded, corners = outline, np.empty((0, 2))
        if coarseness == 1:
            rounded, corners = with_fillets(outline, radius, shapely.union_all([it.shape for it in holds]))
        pads, material = pads_and_material(rounded, holds)
        holds = [held for held in holds if held.shape.dwithin(material, tolerance)]
        corners = corners[shapely.dwithin(material, shapely.points(corners), tolerance)]
        finest = corners[are_on_thin_members(outline, corners)]
        mesh = _mesh(material, piece, holds, list(pads.values()), finest, coarseness)
        meshed = MeshedPiece(
            outline,
            material,
            mesh,
            curved_subdivision(mesh, material),
            piece.mirrors,
            tuple(holds),
            unfolding,
            pads,
            corners,
            singular_discs(material, holds, min(job.min_width, piece.neck.thickness), tolerance),
            tolerance,
        )
        meshed._require_held(job, piece)
        return meshed

    def refined(self) -> MeshedPiece:
        """The same with each cell cut in four."""
        mesh = QuadMesh(self.curved.nodes, self.curved.cells)
        return replace(self, mesh=mesh, curved=curved_subdivision(mesh, self.material))

    @property
    def nodes(self) -> Floats:
        return self.curved.nodes

    @cached_property
    def supported(self) -> Mask:
        """N × 2: the degrees of freedom that supports and bolts hold."""
        supported, nodes = np.zeros(self.nodes.shape, dtype=bool), shapely.points(self.nodes)
        for held in self.holds:
            shapely.prepare(held.shape)
            supported[shapely.dwithin(held.shape, nodes, self.tolerance)] |= held.axes
        return supported

    def on_line(self, line: MirrorLine) -> Mask:
        return np.asarray(np.abs(line.clearance(self.nodes)) <= self.tolerance / 4)

    def fixed(self, opposed: int = 0) -> Mask:
        """N × 2: `supported`, with the conditions of symmetry.

        `opposed` has a bit for each of `mirrors` across which the motion is antisymmetric, as in a sway.
        """
        fixed = self.supported.copy()
        for number, line in enumerate(self.mirrors):
            fixed[self.on_line(line), 1 - line.axis if opposed >> number & 1 else line.axis] = True
        return fixed

    @cached_property
    def counted(self) -> Mask:
        """The nodes whose stress is real, since they lie in no `singular` disc."""
        counted = np.ones(len(self.nodes), dtype=bool)
        for x, y, radius in self.singular:
            counted &= np.hypot(*(self.nodes - (x, y)).T) > radius
        return counted

    @cached_property
    def pads(self) -> dict[Place, PadNodes]:
        return {
            at: PadNodes.of(pad, self.mesh, self.curved, self._mirrors_through(pad.centre), self.tolerance)
            for at, pad in self.pad_shapes.items()
        }

    def _mirrors_through(self, place: Floats) -> list[tuple[int, int]]:
        lines = enumerate(self.mirrors)
        return [(number, line.axis) for number, line in lines if abs(line.clearance(place)) <= self.tolerance]

    @cached_property
    def directions(self) -> list[PointDirection]:
        own = self.unfolding
        return [
            PointDirection(self.pads[it.place], it.axis, compliance, it.arm, mass)
            for it, compliance, mass in zip(own.directions, own.compliance, own.masses.tolist(), strict=True)
        ]

    def body(self, job: Job, thickness: float | None = None) -> Body:
        problem, no_nodes = job.setup.problem, np.zeros(0, dtype=np.int64)
        return Body(
            self.mesh,
            self.fixed()[: len(self.mesh.nodes)],
            no_nodes,
            no_nodes,
            problem.material.youngs_modulus,
            problem.material.poisson_ratio,
            thickness or problem.domain.thickness,
            curved=self.curved,
            density=job.spec.density,
        )

    def model(self, job: Job, thickness: float | None = None) -> DrivenModel:
        """The plane stress model, whose buckling modes include those in which the halves move unlike."""
        sways = [self.fixed(opposed) for opposed in range(1, 2 ** len(self.mirrors))]
        return DrivenModel(self.body(job, thickness), self.directions, sways)

    def _require_held(self, job: Job, piece: Piece) -> None:
        """Raise if the supports, or a hand tool's holds, leave the piece a rigid motion."""
        fixed = self.fixed()
        # In place of its line of symmetry, the actuator and its mirror image keep such a tool from moving.
        is_mirrored_tool = bool(job.setup.holds) and len(self.unfolding.sides) > 1
        imposed = [direction for direction in self.directions if direction.compliance is not None]
        for direction, stroke in zip(imposed, self.unfolding.strokes, strict=True):
            if not stroke.any() or (is_mirrored_tool and direction.is_linear):
                fixed[direction.reference, direction.axis] = True
        nodes, axes = np.nonzero(fixed)
        arms = (self.nodes[nodes] - self.nodes.mean(axis=0)) / np.ptp(self.nodes, axis=0).max()
        rigid = np.column_stack([axes == 0, axes == 1, np.where(axes == 0, -arms[:, 1], arms[:, 0])])
        if (self.holds or job.setup.holds) and len(rigid) and np.linalg.matrix_rank(rigid, tol=1e-6) == 3:
            return
        gaps = gaps_to_supports(job, piece)
        nearest = min(gaps, key=lambda gap: gap.length, default=None)
        cause = (
            f" It misses a support by {nearest.length:.3g}, at {place(nearest.coords[0])}." if nearest else ""
        )
        raise OutlineError(
            f"The supports do not hold the drawing: it could move as a rigid body.{cause} Draw its material "
            "up to the supports, and check its origin and unit.",
            np.array([gap.coords[0] for gap in gaps]),
        )


def _mesh(
    material: Polygon,
    piece: Piece,
    holds: Sequence[Held],
    pads: Sequence[PadShape],
    finest: Floats,
    coarseness: float,
) -> QuadMesh:
    """The cells are smallest at the places `finest` (n × 2): fillets that may turn too little to be seen."""
    width, extent = piece.neck.thickness, max(np.ptp(shapely.get_coordinates(material), axis=0))
    largest = min(
        _LARGEST_CELL * extent, max(_CELL_RANGE * width, np.sqrt(material.area / _MOST_LARGE_CELLS))
    )
    largest = max(largest, 2 * width)
    smallest = (piece.corner_radius if coarseness == 1 else width) / 4
    sizes = np.vstack(
        [
            local_cell_sizes(material, width, smallest, largest),
            np.pad(finest, ((0, 0), (0, 1)), constant_values=2 * smallest),
            *(it.cell_sizes() for it in pads),
        ]
    )
    shapes, line_spacing = [held.shape for held in holds], _LINE_SPACING * width * coarseness
    supports = support_vertices(material, shapes, piece.tolerance, largest, line_spacing=line_spacing)
    points = np.vstack([*(pad.mesh_vertices() for pad in pads), supports])
    for share in _RETRIES:
        size = share * np.sqrt(coarseness) * largest
        with suppress(InputError):
            # In short edges, since the mesher takes the ends of a long one for corners, and refines there.
            mesh = mesh_outline(
                shapely.segmentize(material, size),
                size,
                points=points,
                may_grade=False,
                coarse_holes=coarseness > 1,
                coarseness=coarseness,
                local_sizes=sizes * [1, 1, share * coarseness],
                growth=_GROWTH if coarseness == 1 else 1.0,
            )
            if len(mesh.cells) > _MOST_CELLS:
                raise SolverError(
                    f"its mesh would have over {_MOST_CELLS:,} cells; take out its finest details"
                )
            return mesh
    raise SolverError("its outline could not be meshed; take out its slivers and hairline gaps")
