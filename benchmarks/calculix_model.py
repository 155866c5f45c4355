"""A run folder's part as CalculiX's input: its mesh, supports, points, actuators and payloads.

The model is in mm, N and tonnes. It is always the whole part in the plane, also for a half model's job.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import ccx
import numpy as np
import shapely
from calculix_points import ANGLE, Pad, PointNodes
from wedges import wedges
from written import written_outline

from cmopt.problem.discretise import discretise_for_drawing
from cmopt.problem.load import load_problem
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.pads import POINT_DISC
from cmopt.problem.space import Space, drawn

_FACES = np.array([0.0, 0.35, 0.5])
"""Of the thickness, from the mid-plane. The outer layer is thinner, as a leaf curls towards its free edge."""
_NEAR = 0.01
"""In minimum widths: how near to a support, a pad or a line of symmetry a node counts as on it."""
_RIGID = 1e3
"""The spring that stands for a rigid actuator, over the modulus times the thickness. No part is much stiffer
than that product, so the spring adds at most about 0.1 % to its compliance."""


class WrittenPart:
    """The job of a run folder, and the piece of its DXF that moves.

    `density` is in kg/m³, and `min_width` in the problem's units. Both are the job's by default.
    """

    def __init__(self, folder: Path, density: float | None = None, min_width: float | None = None) -> None:
        problem, outline = load_problem(folder / "problem.toml"), written_outline(folder)
        if problem.drive is None:
            raise ValueError("its problem is no job, as it has no [drive]")
        units = UNIT_SETS[problem.units]
        self.mm, self.newtons = units.millimetres, units.millimetres**2 / units.per_megapascal
        self.setup = discretise_for_drawing(problem, shapely.transform(outline, lambda at: at / self.mm))
        assert self.setup.job is not None
        self.job, self.space = self.setup.job, Space.of(self.setup)
        if self.job.stiffness and any(self.setup.dofs[number].is_angle for number in self.job.driven):
            raise ValueError("this check has no model of a shaft with a drive.stiffness")
        self.modulus = problem.material.youngs_modulus / units.per_megapascal
        self.poisson_ratio = problem.material.poisson_ratio
        self.density = 1e-12 * (density or self.job.density / units.per_kilogram_per_cubic_metre)
        self.payloads = {point.name: 1e-3 * point.mass for point in problem.points if point.mass}
        self.thickness = self.mm * problem.domain.thickness
        self.min_width = self.mm * min(self.job.min_thickness, min_width or np.inf)
        self.near = _NEAR * self.min_width

        self.sides = [(np.ones(2), np.zeros(2))]
        """For the stated half and each mirror image: the signs and the shift that take a place there."""
        for line in self.space.mirrors:
            across = np.arange(2) == line.axis
            flip, offset = np.where(across, -1.0, 1.0), 2 * self.mm * line.position * across
            self.sides += [(flip * signs, flip * shift + offset) for signs, shift in self.sides]

        stated = [drawn(it) for it in problem.supports if len(set(it.fix)) == 2]
        supports = [(it.shape, it.axes) for it in self.space.real_supports]
        supports += [(shape, (True, True)) for shape in stated if shape]
        self.supports = [(self.placed(self.space.whole(shape)), axes) for shape, axes in supports]
        self.outline = self._moving_piece(outline)

    def placed(self, shape: shapely.Geometry, side: int = 0) -> shapely.Geometry:
        """A shape of the job in mm, and on one side of the whole part."""
        return shapely.transform(shape, lambda at: self.place(at, side))

    def place(self, at: np.ndarray, side: int) -> np.ndarray:
        signs, shift = self.sides[side]
        return signs * self.mm * at + shift

    def signs(self, side: int) -> np.ndarray:
        """What a side's mirroring does to x, y, the angle and z."""
        signs = self.sides[side][0]
        return np.array([*signs, signs.prod(), 1.0])

    def across_mirrors(self, point: str) -> list[int]:
        """The point's directions across those of a half model's lines of symmetry that it lies on."""
        at = self.job.all_places[point]
        lines = [line for line in self.space.mirrors if self.mm * abs(line.clearance(at)) <= self.near]
        return [self.setup.direction(point, line.axis) for line in lines]

    def _moving_piece(self, outline: shapely.Polygon) -> shapely.Polygon:
        """What is left round the first point when the clamps are cut out. That leaves the frame behind."""
        clamps = [it for shape, axes in self.supports if all(axes) for it in shapely.get_parts(shape)]
        clamps = [it for it in clamps if it.length]
        if not clamps:
            raise ValueError("this check needs a clamped support")
        cut = shapely.union_all(clamps).buffer(self.near / 10, cap_style="square", join_style="mitre")
        first = shapely.Point(self.place(next(iter(self.job.places.values())), 0))
        return min(shapely.get_parts(outline - cut), key=first.distance)


@dataclass(frozen=True)
class Actuator:
    """A spring from one direction of a point to a node whose displacement is prescribed."""

    node: int
    point: PointNodes
    direction: int
    """Its number in `Setup.directions`."""
    side: int
    sharing: int
    """How many sides share the point: two on a line of symmetry."""


class Model:
    """The part on a mesh, through its whole thickness or only above the mid-plane.

    `fineness` divides the cells' size and multiplies their layers.
    """

    def __init__(self, part: WrittenPart, is_whole: bool, fineness: int = 1) -> None:
        self.part, self.is_whole, self.share = part, is_whole, 1.0 if is_whole else 0.5
        job, sides = part.job, range(len(part.sides))
        steps = np.arange(fineness * (len(_FACES) - 1) + 1) / fineness
        faces = part.thickness * np.interp(steps, np.arange(len(_FACES)), _FACES)
        marks = [part.place(at, side) for at in job.places.values() for side in sides]
        marks += [shapely.get_coordinates(shape.simplify(part.min_width)) for shape, _ in part.supports]
        faces = np.unique([-faces, faces]) if is_whole else faces
        self.mesh = wedges(part.outline, np.vstack(marks), part.min_width, faces, fineness)
        self._nodes = count(int(self.mesh.numbers.max()) + 1, 2)
        self._elements = count(len(self.mesh.cells) + 1)

        self.points: dict[str, list[PointNodes]] = {name: self._images(name) for name in job.all_places}
        """By name, for each side. The sides of a point on a line of symmetry have the same nodes."""
        imposed = [*job.driven.tolist(), *job.coupling.held]
        if job.coupling.kind != "contact":  # the actuator keeps its point on a line of symmetry
            imposed += [it for n in job.driven for it in part.across_mirrors(part.setup.dofs[n].point)]
        self.actuators = [
            Actuator(next(self._nodes), point, direction, images.index(point), images.count(point))
            for direction in dict.fromkeys(imposed)
            for images in [self.points[part.setup.directions[direction].point]]
            for point in dict.fromkeys(images)
        ]

    def _images(self, name: str) -> list[PointNodes]:
        part, images = self.part, list[PointNodes]()
        carrier = part.job.carrier_of(name)
        disc = shapely.Point(part.job.places[carrier]).buffer(POINT_DISC * part.job.min_thickness)
        shape = next((pad.shape for pad in part.space.pads if pad.point == carrier), disc)
        for side in range(len(part.sides)):
            place, centre = (part.place(part.job.all_places[it], side) for it in (name, carrier))
            same = [it for it in images if np.allclose([it.place, it.carrier], [place, centre], 0, part.near)]
            if not same:
                pad = Pad.of(self.mesh, part.outline, part.placed(shape, side), centre, part.near)
                same = [PointNodes(next(self._nodes), place, centre, pad, self.mesh)]
            images.append(same[0])
        return images

    @property
    def payloads(self) -> dict[int, float]:
        """The model's share of the mass at each node that has one. Each side brings its own."""
        return {
            point.number: self.share * mass * self.points[name].count(point)
            for name, mass in self.part.payloads.items()
            for point in self.points[name]
        }

    def cards(self, softens: bool) -> Iterator[str]:
        """All that comes before the steps. The material is neo-Hookean if it `softens`, and else linear."""
        part, mesh = self.part, self.mesh
        yield from ccx.body(mesh, part.modulus, part.poisson_ratio, part.density, softens)
        fixed = np.zeros((len(mesh.plan), 3), dtype=bool)
        for shape, axes in part.supports:
            fixed |= np.outer(shapely.dwithin(shape, shapely.points(mesh.plan), part.near), [*axes, True])
        yield from (ccx.held(mesh.numbers[:, fixed[:, axis]], axis) for axis in range(3))
        if not self.is_whole:
            yield ccx.held(mesh.numbers[0], 2)
        points = dict.fromkeys(point for images in self.points.values() for point in images)
        for point in points:
            yield from point.cards(self.is_whole)
        for actuator in self.actuators:
            yield from self._spring(actuator)
        yield ccx.node_set("POINTS", np.array([[it.number, it.number + 1] for it in points]))
        yield ccx.node_set("ACTUATORS", np.array([it.node for it in self.actuators]))

    def _spring(self, actuator: Actuator) -> Iterator[str]:
        part = self.part
        tied = actuator.point.dof(part.setup.directions[actuator.direction].axis)
        stiffness = _RIGID * part.modulus * part.thickness
        if part.job.stiffness and actuator.direction in part.job.driven:
            stiffness = actuator.sharing * part.job.stiffness * part.newtons / part.mm
        yield ccx.card("NODE", [actuator.node, 0.0, 0.0, 0.0])
        yield from ccx.spring(next(self._elements), (actuator.node, 1), tied, self.share * stiffness)
        yield ccx.card("BOUNDARY", [actuator.node, 1, 3])

    def masses(self) -> Iterator[str]:
        """The payloads' inertia, for a frequency step.

        CalculiX cannot put a mass on a node that an equation ties to others. So each payload has a node of
        its own, on a stiff spring along each axis.
        """
        stiffness = _RIGID * self.part.modulus * self.part.thickness
        for point, mass in self.payloads.items():
            node = next(self._nodes)
            yield ccx.card("NODE", [node, 0.0, 0.0, 0.0])
            yield ccx.card(f"ELEMENT,TYPE=MASS,ELSET=MASS{node}", [next(self._elements), node])
            yield ccx.card(f"MASS,ELSET=MASS{node}", [mass])
            for axis in (1, 2, 3):
                yield from ccx.spring(next(self._elements), (node, axis), (point, axis), stiffness)

    def weight(self, gravity: np.ndarray) -> Iterator[str]:
        """A step's loads under this acceleration, in mm/s². They replace all earlier ones."""
        size = float(np.linalg.norm(gravity))
        yield ccx.card("DLOAD,OP=NEW", *([["PART", "GRAV", size, *gravity / size]] if size else []))
        weights = [(node, mass * gravity) for node, mass in self.payloads.items()]
        yield ccx.card(
            "CLOAD,OP=NEW", *([n, it + 1, own[it]] for n, own in weights for it in np.flatnonzero(own))
        )

    def travel(self, actuator: Actuator, imposed: np.ndarray) -> np.ndarray:
        """The displacements of an actuator's node that impose these values, which are in the job's units."""
        axis = self.part.setup.directions[actuator.direction].axis
        own = self.part.signs(actuator.side)[axis] * imposed
        return actuator.point.radius * np.sin(np.radians(own)) if axis == ANGLE else self.part.mm * own

    def displacements(self, printed: dict[int, np.ndarray]) -> np.ndarray:
        """Sides × points × (x, y, angle, z), in the job's units and mirrored back to the stated half."""
        part = self.part
        found = [
            [part.signs(side) * images[side].displacement(printed) for images in self.points.values()]
            for side in range(len(part.sides))
        ]
        return np.array(found) / [part.mm, part.mm, 1.0, part.mm]

    def forces(self, printed: dict[int, np.ndarray], displacements: dict[int, np.ndarray]) -> np.ndarray:
        """Sides × `Setup.directions`: the actuators' forces or moments on one side, in the job's units."""
        part = self.part
        found = np.zeros((len(part.sides), len(part.setup.directions)))
        for it in self.actuators:
            direction = part.setup.directions[it.direction]
            force = printed[it.node][0] / self.share / it.sharing / part.newtons
            if direction.axis == ANGLE:
                angle = np.radians(it.point.displacement(displacements)[ANGLE])
                force *= it.point.radius * np.cos(angle) / part.mm
            sides = [side for side, point in enumerate(self.points[direction.point]) if point is it.point]
            found[sides, it.direction] = part.signs(it.side)[direction.axis] * force
        return found
