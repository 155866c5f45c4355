"""The drawing of a part, from which its CAD files are made: the outline, and marks at supports and points."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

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
from cmopt.results.job_part import JobPart

_ON_THE_LINE = 1e-2
"""Of the thinnest member. What lies this near to a line of symmetry counts as on it."""


def drawing_of(part: Part, mirrors: Sequence[MirrorLine] = ()) -> Drawing:
    """The part of a density field, joined to its images in these lines."""
    setup, tolerance = part.setup, _ON_THE_LINE * part.neck.thickness
    places = {dof.point: setup.mesh.nodes[dof.node] for dof in setup.dofs}
    drawing = _drawing(setup, part.outline, _supported(setup, mirrors, tolerance), places)
    for mirror in mirrors:
        drawing = mirrored(drawing, mirror, tolerance)
    return drawing


def job_drawing(part: JobPart) -> Drawing:
    """The whole piece that was verified. Its marks are at the bolts, and at what else must hold it."""
    job, piece, mount = part.job, part.piece, part.provenance.mount
    held = part.remaining_supports.intersection(piece.buffer(part.verdict.piece.tolerance / 10))
    if mount.has_frame and not mount.bolts.centres:  # the frame is bonded
        held = held.union(mount.frame_of(job, piece))
    drawing = _drawing(job.setup, piece, held, job.spec.places)
    for mirror in job.space.mirrors:
        drawing = _with_point_images(drawing, mirror, _ON_THE_LINE * part.neck.thickness)
    bolts = (np.array([centre]) for centre in mount.bolts.centres)
    return replace(drawing, supports=(*drawing.supports, *bolts))


def mirrored(half: Drawing, mirror: MirrorLine, tolerance: float) -> Drawing:
    """The drawing joined to its mirror image. What is within `tolerance` of the line counts as on it."""

    def onto_line(vertices: Floats) -> Floats:
        vertices[mirror.clearance(vertices) < tolerance, mirror.axis] = mirror.position
        return vertices

    outline = shapely.make_valid(shapely.transform(half.outline, onto_line), method="structure")
    whole = outline.union(shapely.transform(outline, mirror.reflect))
    if not isinstance(whole, shapely.Polygon):
        raise InputError(
            f"--mirror: the part does not reach the line {'xy'[mirror.axis]} = {mirror.position:g}, so its "
            "halves would be two pieces. Export it without --mirror, and make it twice."
        )
    return replace(
        _with_point_images(half, mirror, tolerance),
        outline=shapely.orient_polygons(whole.simplify(1e-6 * tolerance)),
        supports=(*half.supports, *map(mirror.reflect, half.supports)),
    )


def _drawing(setup: Setup, outline: shapely.Polygon, held: Geometry, places: dict[str, Floats]) -> Drawing:
    marks = []
    for shape in (it for it in shapely.get_parts(held) if not it.is_empty):
        lines = shapely.get_rings(shape) if rings(shape) else [shape]
        marks += [shapely.get_coordinates(line) for line in lines]
    problem = setup.problem
    millimetres = UNIT_SETS[problem.units].millimetres
    return Drawing(
        problem.name, outline, problem.domain.thickness, millimetres, tuple(marks), tuple(places.items())
    )


def _with_point_images(drawing: Drawing, mirror: MirrorLine, tolerance: float) -> Drawing:
    images = [
        (f"{name}'", mirror.reflect(at)) for name, at in drawing.points if mirror.clearance(at) > tolerance
    ]
    return replace(drawing, points=(*drawing.points, *images))


def _supported(setup: Setup, mirrors: Sequence[MirrorLine], tolerance: float) -> Geometry:
    fixed = setup.fixed.copy()
    for mirror in mirrors:
        # In the whole part, the other half takes the place of these rollers.
        fixed[mirror.clearance(setup.mesh.nodes) < tolerance, mirror.axis] = False
    return spanned_by(setup.mesh, fixed.any(axis=1))
