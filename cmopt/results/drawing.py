"""The drawing of a part: its outline with any mount, and its marks, mirrored if it is a half model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import shapely
from shapely import Geometry

from cmopt.arrays import Floats
from cmopt.errors import InputError
from cmopt.formats.cad.drawing import Drawing
from cmopt.geometry.cover import spanned_by
from cmopt.geometry.curves import rings
from cmopt.outline.records import Part
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.setup import Setup

if TYPE_CHECKING:
    from cmopt.mount.records import Mounting


def drawing_of(part: Part, mirrors: Sequence[MirrorLine] = ()) -> Drawing:
    setup, mesh = part.setup, part.setup.mesh
    hair = 1e-2 * part.neck.thickness
    mounting: Mounting | None = getattr(part, "mounting", None)
    supports = []
    for shape in shapely.get_parts(_still_held(mounting, hair) if mounting else _held(setup, mirrors, hair)):
        lines = shapely.get_rings(shape) if rings(shape) else [shape]
        supports += [shapely.get_coordinates(line) for line in lines]
    places = setup.job.places if setup.job else {dof.point: mesh.nodes[dof.node] for dof in setup.dofs}
    drawing = Drawing(
        setup.problem.name,
        mounting.outline if mounting else part.outline,
        setup.problem.domain.thickness,
        UNIT_SETS[setup.problem.units].millimetres,
        tuple(supports),
        tuple(places.items()),
    )
    for mirror in mirrors:
        drawing = mirrored(drawing, mirror, hair)
    bolts = [np.array([centre]) for centre in mounting.bolts] if mounting else []
    return replace(drawing, supports=(*drawing.supports, *bolts))


def _held(setup: Setup, mirrors: Sequence[MirrorLine], hair: float) -> Geometry:
    fixed = setup.fixed.copy()
    for mirror in mirrors:
        # In the whole part, the other half takes the place of these rollers.
        fixed[mirror.clearance(setup.mesh.nodes) < hair, mirror.axis] = False
    return spanned_by(setup.mesh, fixed.any(axis=1))


def _still_held(mounting: Mounting, hair: float) -> Geometry:
    """Where a mounted part is held other than by its new bolts: at supports, or by a bonded frame."""
    near = mounting.outline.buffer(hair / 10)
    shapes = [held.shape.intersection(near) for held in mounting.supports]
    return shapely.union_all(shapes if mounting.bolts else [*shapes, mounting.frame])


def mirrored(half: Drawing, mirror: MirrorLine, hair: float) -> Drawing:
    """The drawing joined to its mirror image. What is within `hair` of the line counts as on it."""

    def onto_line(vertices: Floats) -> Floats:
        vertices[mirror.clearance(vertices) < hair, mirror.axis] = mirror.position
        return vertices

    outline = shapely.make_valid(shapely.transform(half.outline, onto_line), method="structure")
    whole = outline.union(shapely.transform(outline, mirror.reflect))
    if not isinstance(whole, shapely.Polygon):
        raise InputError(
            f"--mirror: the part does not reach the line {'xy'[mirror.axis]} = {mirror.position:g}, so its "
            "halves would be two pieces. Export it without --mirror, and make it twice."
        )
    images = [(f"{name}'", mirror.reflect(at)) for name, at in half.points if mirror.clearance(at) > hair]
    return replace(
        half,
        outline=shapely.orient_polygons(whole.simplify(1e-6 * hair)),
        supports=(*half.supports, *map(mirror.reflect, half.supports)),
        points=(*half.points, *images),
    )
