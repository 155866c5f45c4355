"""Solves sampled copies of a job's written part, and compares their scatter with that in its part.json.

python benchmarks/made_parts.py FOLDER [--samples 100] [--wall-tolerance X]

cmopt only reads the problem and lists its cases here. The outline is the DXF's, whole and held at the job's
supports. Gmsh meshes it, and `triangle_solver` solves every copy in plane stress, with large deflections.
Unlike in cmopt's model, the rims of pin holes have edge errors too. The script exits with 1 if a copy
could not be solved.
"""

import argparse
import csv
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from calculix_model import WrittenPart
from harness import print_table, read
from scipy import sparse, stats
from scipy.interpolate import CubicSpline
from scipy.sparse.linalg import SuperLU, splu
from triangle_solver import ANGLE, Loading, Mesh, NotSolved, Pad, Plate, shape_functions
from wedges import wedges
from written import written_outline

from cmopt.errors import InputError
from cmopt.job.cases import Case, nominal_case, other_cases
from cmopt.problem.load import load_problem
from cmopt.problem.pads import POINT_DISC

_CORRELATION_LENGTH, _USUAL_TOLERANCE = 10.0, 0.025
"""In minimum widths: the edge errors' correlation length, and the wall tolerance of a job that has none."""
_SPECTRUM_END = 3.0
"""Of π k ℓ / L, for k waves round a ring of length L. Shorter waves hold 0.002 % of the variance."""
_SHARPEST_MITRE = 0.3
"""The least cosine of half the turn at a corner. It keeps the tip of a sharp notch from running away."""
_STRAIGHT = 0.1
"""The sine below which the edge at a support's end counts as straight, so that its node does not slide."""
_CELL = 2.0
"""In minimum widths: the triangles' length on a thin member. The gripper and the clamp are then under 0.5 %
stiffer than on a mesh of a quarter of that size."""
_POSES, _FORCE_POSES, _LOADED_POSES = 5, 8, 3
"""Solved in each case. A made part's change is smooth, and a spline gives it at cmopt's other poses."""
_LONGEST_STEP = 0.15
"""Of the stroke. Longer steps might leave the branch that the part follows."""
_CONVERGED = 2e-7
"""Of the stroke: the last correction of a solved state. A tight path tolerance is 5,000 times as much."""
_PAD_DIVISIONS = 12
"""Along a triangle's side, for the share of it that lies in a pad. That places a pad's rim to about 4 %."""
_ROUND = 0.8
"""A hole is a pin's if its rim comes no nearer to the point than this share of its largest radius."""
_RESAMPLES = 2000
"""For the bootstrap. The interval's ends then vary far less than its width."""
_LABELS = {"path_error": "Path", "load_error": "Path under load", "force_error": "Force"}


def ring_modes(stations: np.ndarray, perimeter: float, length: float) -> np.ndarray:
    """Stations × terms: a Fourier series that standard normal coefficients make a field of unit variance.

    Its correlation is exp(−(s/`length`)²), summed over the ways round the ring and scaled to 1 at s = 0.
    """
    waves = np.arange(int(_SPECTRUM_END * perimeter / (np.pi * length)) + 2)
    variances = np.exp(-((np.pi * waves * length / perimeter) ** 2)) * np.where(waves, 2, 1)
    phases = 2 * np.pi * np.outer(stations / perimeter, waves)
    sizes = np.sqrt(variances / variances.sum())
    return np.hstack([sizes * np.cos(phases), (sizes * np.sin(phases))[:, 1:]])


def edge_modes(outline: shapely.Polygon, places: np.ndarray, length: float) -> np.ndarray:
    """Places × terms: the edge error of unit variance, at places on the outline.

    The first term is common to all rings and has half of the variance. Each other belongs to one ring.
    """
    rings, points = shapely.get_rings(outline), shapely.points(places)
    nearest = shapely.distance(rings[:, None], points).argmin(axis=0)
    terms = [np.ones((len(places), 1))]
    for number in np.unique(nearest):
        stations = shapely.line_locate_point(rings[number], points)
        terms.append((nearest == number)[:, None] * ring_modes(stations, rings[number].length, length))
    return np.hstack(terms) / np.sqrt(2)


def normal_draws(samples: int, terms: int, seed: int) -> np.ndarray:
    """Samples × terms. The first two are spread evenly by a scrambled Sobol sequence, which has no bias."""
    generator = np.random.default_rng(seed)
    even = stats.qmc.Sobol(2, bits=52, rng=generator).random_base2(samples.bit_length())[:samples]
    return np.hstack([stats.norm.ppf(even), generator.standard_normal((samples, terms - 2))])


class EdgeErrors:
    """Moves a mesh's boundary along its normals by the model's errors, and its interior harmonically."""

    def __init__(self, mesh: Mesh, fixed: np.ndarray, outline: shapely.Polygon, length: float) -> None:
        self.mesh, sides = mesh, mesh.boundary
        self._rim = np.unique(sides)
        self._inner = np.setdiff1d(np.arange(len(mesh.nodes)), self._rim)
        self.modes = edge_modes(outline, mesh.nodes[self._rim], length)
        self._is_cut = ~fixed.any(axis=1)[sides].all(axis=1)
        start, end, middle = mesh.nodes[sides.T]
        tangents = np.array([4 * middle - 3 * start - end, 3 * end + start - 4 * middle, end - start])
        self._normals = _unit(tangents) @ [[0, -1], [1, 0]]
        """(start, end, middle) × sides × 2, outwards."""
        laplacian = mesh.gradient.T @ sparse.diags_array(np.tile(mesh.areas.ravel(), 2)) @ mesh.gradient
        inner = laplacian.tocsr()[self._inner]
        self._interior, self._coupling = splu(inner[:, self._inner].tocsc()), inner[:, self._rim]

    def moved(self, coefficients: np.ndarray) -> Mesh:
        """The mesh whose edges lie further out by `modes` times these coefficients, but on the supports."""
        sides, moves = self.mesh.boundary, np.zeros(self.mesh.nodes.shape)
        errors = self._is_cut * (self.modes @ coefficients)[np.searchsorted(self._rim, sides.T)]
        before = np.argsort(sides[:, 1])[np.searchsorted(np.sort(sides[:, 1]), sides[:, 0])]
        moves[sides[:, 0]] = _mitre(self._normals[0], errors[0], self._normals[1, before], errors[1, before])
        # A middle node slides along its side with the side's ends, and so stays in the middle.
        carried, normals = moves[sides[:, :2]].mean(axis=1), self._normals[2]
        moves[sides[:, 2]] = carried + normals * (errors[2] - np.vecdot(carried, normals))[:, None]
        moves[self._inner] = -self._interior.solve(self._coupling @ moves[self._rim])
        return Mesh(self.mesh.nodes + moves, self.mesh.triangles)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _mitre(normal: np.ndarray, error: np.ndarray, other: np.ndarray, other_error: np.ndarray) -> np.ndarray:
    """The moves of the corners between pairs of sides, each of which moves along its normal by its error."""
    bisector = _unit(normal + other)
    along = bisector @ [[0, 1], [-1, 0]]
    cosine, sine = np.vecdot(normal, bisector), np.vecdot(normal, along)
    outwards = (error + other_error) / 2 / cosine.clip(_SHARPEST_MITRE)
    sideways = (error - other_error) / 2 * sine / np.maximum(sine**2, _STRAIGHT**2)
    return outwards[:, None] * bisector + sideways[:, None] * along


def _without_frame(part: WrittenPart) -> shapely.Polygon:
    """The moving piece, less what lies beyond its supports and outside the design space.

    A frame that reaches round the end of a support stays on `part.outline`, with a slit that spoils a mesh.
    """
    supports = shapely.union_all([shape for shape, _ in part.supports])
    outside = shapely.get_parts(part.outline - part.placed(part.space.whole(part.space.envelope)))
    frame = shapely.union_all(outside[shapely.dwithin(supports, outside, part.near)])
    left = part.outline - frame.buffer(part.near / 10, join_style="mitre")
    return max(shapely.get_parts(left), key=lambda piece: piece.area)


class Model:
    """The drawn part as a plate in mm, N and tonnes, and the job's loads and figures on it.

    A *side* is the stated half or one of its mirror images. Sides share a pad on their line of symmetry.
    """

    def __init__(self, part: WrittenPart, fineness: int = 1) -> None:
        self.part, job, directions = part, part.job, part.setup.directions
        sides = range(len(part.sides))
        mesh, fixed = self._meshed(fineness)
        pads: list[Pad] = []
        self._pads: dict[str, list[int]] = {}
        """By a point's name, the number of its pad on each side."""
        for name, place in job.places.items():
            places = np.array([part.place(place, side) for side in sides])
            owners = [int((np.hypot(*(places - it).T) <= 2 * part.near).argmax()) for it in places]
            distinct = list(dict.fromkeys(owners))
            self._pads[name] = [len(pads) + distinct.index(it) for it in owners]
            for side in distinct:
                mass = owners.count(side) * part.payloads.get(name, 0.0)
                pads.append(Pad.at(places[side], mesh, self._pad_amounts(mesh, name, side), mass))

        self._places = np.array(
            [[3 * self._pads[it.point][side] + it.axis for it in directions] for side in sides]
        )
        """Sides × directions: the place of each among the coordinates of all pads."""
        self._signs = np.array([[part.signs(side)[it.axis] for it in directions] for side in sides])
        self._units = np.array([np.radians(1) if it.is_angle else part.mm for it in directions])
        self._force_units = part.newtons * np.array([part.mm if it.is_angle else 1.0 for it in directions])
        self._imposed: dict[int, tuple[int, int]] = {}
        """By the place of each imposed coordinate, the first side that has it, and its direction."""
        for direction in (*job.driven, *job.coupling.held):
            for side in sides:
                self._imposed.setdefault(int(self._places[side, direction]), (side, direction))
        material = part.thickness, part.modulus, part.poisson_ratio, part.density
        constraints = tuple(divmod(place, 3) for place in self._imposed)
        tolerance = _CONVERGED * part.mm * job.stroke
        self.plate = Plate(mesh, *material, fixed, tuple(pads), constraints, tolerance)

    def _meshed(self, fineness: int) -> tuple[Mesh, np.ndarray]:
        """The mesh, and which of its displacements the supports hold."""
        part = self.part
        marks = [part.place(at, side) for at in part.job.places.values() for side in range(len(part.sides))]
        marks += [shapely.get_coordinates(shape.simplify(part.min_width)) for shape, _ in part.supports]
        size, faces = _CELL * part.min_width, np.array([0.0, 1.0])
        layer = wedges(_without_frame(part), np.vstack(marks), size, faces, fineness)
        # The lower face of one layer of wedges is the mesh of triangles.
        mesh = Mesh(layer.plan[layer.numbers[0] > 0], layer.cells[:, [0, 1, 2, 6, 7, 8]] - 1)
        fixed = np.zeros(mesh.nodes.shape, dtype=bool)
        for shape, axes in part.supports:
            fixed |= np.outer(shapely.dwithin(shape, shapely.points(mesh.nodes), part.near), axes)
        return mesh, fixed

    def _pad_amounts(self, mesh: Mesh, name: str, side: int) -> np.ndarray:
        """The integrals of the nodes' shape functions over a point's pad, or round the rim of its hole."""
        part, place = self.part, self.part.job.places[name]
        at = shapely.Point(part.place(place, side))
        for rim in part.outline.interiors:
            if shapely.Polygon(rim).contains(at) and at.distance(rim) > _ROUND * at.hausdorff_distance(rim):
                sides = mesh.boundary
                sides = sides[shapely.dwithin(rim, shapely.points(mesh.nodes[sides[:, 2]]), part.near)]
                lengths = shapely.length(shapely.linestrings(mesh.nodes[sides[:, [0, 2, 1]]]))
                return np.bincount(sides.ravel(), np.outer(lengths, [1, 1, 4]).ravel() / 6, len(mesh.nodes))
        if not part.outline.dwithin(at, part.near):
            raise ValueError("this check needs one moving piece, with material or a round hole at each point")
        disc = shapely.Point(place).buffer(POINT_DISC * part.job.min_thickness)
        shape = part.placed(next((pad.shape for pad in part.space.pads if pad.point == name), disc), side)
        region = min(shapely.get_parts(part.outline & shape), key=at.distance)
        # These are the centroids of the equal triangles into which each triangle is divided.
        grid = np.indices((_PAD_DIVISIONS,) * 2).reshape(2, -1).T
        grid = np.vstack([grid + 1 / 3, grid + 2 / 3]) / _PAD_DIVISIONS
        grid = np.column_stack([grid, 1 - grid.sum(axis=1)])
        values = shape_functions(grid[grid[:, 2] > 0])
        is_near = shapely.dwithin(region, shapely.polygons(mesh.nodes[mesh.triangles[:, :3]]), part.min_width)
        triangles, areas = mesh.triangles[is_near], mesh.areas[is_near].sum(axis=1, keepdims=True)
        is_inside = shapely.contains_xy(region, *np.moveaxis(values @ mesh.nodes[triangles], -1, 0))
        amounts = (areas * is_inside) @ values / len(values)
        return np.bincount(triangles.ravel(), amounts.ravel(), len(mesh.nodes))

    def loading(self, case: Case, a: float) -> Loading:
        """Loads and actuators are mirrored to every side. Gravity is not, nor anything on a shared pad."""
        part, actions = self.part, case.actions(self.part.setup, np.array([[a]]))
        sides, directions = np.transpose(list(self._imposed.values()))
        columns = [actions.constrained.tolist().index(it) for it in directions]
        imposed = (self._signs * self._units)[sides, directions] * actions.imposed[0, columns]
        loads = self._signs * self._force_units * actions.load[0]
        forces = np.bincount(self._places.ravel(), loads.ravel()).reshape(-1, 3)
        friction = actions.friction[0, columns] * [part.signs(side)[ANGLE] for side in sides]
        return Loading(imposed, forces, part.mm * actions.gravity[0, :2], friction)

    def figures(self, plate: Plate, unknowns: np.ndarray) -> np.ndarray:
        """Sides × (directions, then the drive's force on one side), mirrored back and in the job's units."""
        job, driven = self.part.job, self.part.job.driven[0]
        displacements = plate.coordinates(unknowns).ravel()[self._places] * self._signs / self._units
        places = self._places[:, driven].tolist()
        forces = plate.reactions(unknowns)[[list(self._imposed).index(it) for it in places]]
        scale = job.direction[0] / self._force_units[driven] / places.count(places[0])
        return np.column_stack([displacements, scale * self._signs[:, driven] * forces])

    def is_symmetric(self, loading: Loading) -> bool:
        """Whether all sides of the drawn part move alike under this loading."""
        if any(loading.gravity[line.axis] for line in self.part.space.mirrors):
            return False
        return not (self.part.job.coupling.friction or self.part.job.coupling.misalignment)

    @cached_property
    def outputs(self) -> np.ndarray:
        """The directions in which the path's error is measured. There are none in a job with only a force.

        As in cmopt, the drift of a point off its line of symmetry counts too. The driven point's drift
        counts only with a contact coupling.
        """
        part, job = self.part, self.part.job
        imposed, driven = [*job.driven, *job.coupling.held], part.setup.dofs[job.driven[0]].point
        if not len(stated := np.setdiff1d(part.setup.lengths, imposed)):
            return stated
        drifting = [name for name in job.places if name != driven or job.coupling.kind == "contact"]
        across = [direction for name in drifting for direction in part.across_mirrors(name)]
        return np.setdiff1d([*stated, *across], imposed)


@dataclass(frozen=True, eq=False)
class Stroke:
    """One of the job's cases, at the poses of data/stroke.csv. Arrays are poses × columns of `figures`."""

    case: Case
    a: np.ndarray
    cmopt: np.ndarray
    desired: np.ndarray
    """The force is NaN where none is asked for."""
    solved: np.ndarray
    """The numbers of the poses that are solved here."""


def strokes_of(model: Model, folder: Path) -> Iterator[Stroke]:
    """The cases in which the job asks for a path or a force, with the nominal case first."""
    setup, curve = model.part.setup, model.part.job.force
    with (folder / "data" / "stroke.csv").open(encoding="utf-8", newline="") as file:
        table = list(csv.DictReader(file))
    columns = [*(f"displacement {it.label}" for it in setup.directions), "force"]
    for case in (nominal_case(setup), *other_cases(setup)):
        has_force = curve is not None and case.is_on_path
        if not (has_force or len(model.outputs)):
            continue
        rows = {float(row["a"]): row for row in table if row.get("case") == str(case)}
        a = np.array(sorted(rows))
        force = curve.at(a) if curve and has_force else np.full(len(a), np.nan)
        if not len(model.outputs):
            a, force = a[~np.isnan(force)], force[~np.isnan(force)]
        if not len(a):
            raise ValueError(f"its data/stroke.csv has no state {case}")
        count = _FORCE_POSES if has_force else _POSES if case.is_on_path else _LOADED_POSES
        yield Stroke(
            case,
            a,
            np.array([[float(rows[it][name]) for name in columns] for it in a]),
            np.column_stack([case.actions(setup, a[:, None]).desired, force]),
            np.unique(np.abs(a - np.linspace(a[0], a[-1], count)[:, None]).argmin(axis=1)),
        )


@dataclass(frozen=True, eq=False)
class State:
    """An equilibrium of the drawn part, from which every made part starts."""

    a: float
    loading: Loading
    unknowns: np.ndarray
    tangent: SuperLU


class Study:
    """A run folder's drawn part, solved in all cases, and the made parts that differ from it.

    Raises `ValueError` for a job that this check has no model of.
    """

    def __init__(self, folder: Path, fineness: int = 1) -> None:
        self.summary: dict[str, Any] = read(folder / "part.json")
        _refuse_omissions(folder)
        density = (self.summary.get("solid_3d") or {}).get("density")
        self.part = part = WrittenPart(folder, density, self.summary.get("min_thickness"))
        self.model = Model(part, fineness)
        self.strokes = list(strokes_of(self.model, folder))
        if not self.strokes:
            raise ValueError("its job asks for neither a path nor a force")
        plate, length = self.model.plate, _CORRELATION_LENGTH * part.mm * part.job.min_thickness
        self.edges = EdgeErrors(plate.mesh, plate.fixed, written_outline(folder), length)
        self.states = self._solve_drawn()
        self.drawn = [
            np.array([self.model.figures(plate, it.unknowns) for it in states]) for states in self.states
        ]
        """For each stroke: solved poses × sides × figures."""
        self.fallbacks = 0
        """How many states of made parts needed Newton's method in full."""

    def _solve_drawn(self) -> list[list[State]]:
        """For each stroke, its states by rising a. Each is reached from the nearest that is known."""
        plate, longest = self.model.plate, _LONGEST_STEP * np.ptp(self.part.setup.range)
        known, found = [(0.0, *plate.at_rest)], []
        for stroke in self.strokes:
            states = []
            for a in sorted(stroke.a[stroke.solved], key=abs):
                distances = np.abs([it[0] - a for it in known])
                (_, start, unknowns), loading = known[distances.argmin()], self.model.loading(stroke.case, a)
                steps = max(1, np.ceil(distances.min() / longest))
                unknowns = plate.follow(start, unknowns, loading, 1 / steps)
                known.append((a, loading, unknowns))
                states.append(State(a, loading, unknowns, plate.tangent(loading, unknowns)))
            found.append(sorted(states, key=lambda state: state.a))
        return found

    def made_plates(self, samples: int, wall_tolerance: float, seed: int) -> Iterator[Plate]:
        """The tolerances of the walls and of the modulus are each two standard deviations."""
        plate, spread = self.model.plate, self.part.setup.problem.material.modulus_tolerance or 0.0
        for draw in normal_draws(samples, 1 + self.edges.modes.shape[1], seed):
            try:
                mesh = self.edges.moved(self.part.mm * wall_tolerance / 2 * draw[1:])
            except NotSolved:
                raise ValueError(f"a wall tolerance of {wall_tolerance:g} folds its mesh over") from None
            yield replace(plate, mesh=mesh, modulus=plate.modulus * (1 + spread / 2 * draw[0]))

    def solve(self, plate: Plate, state: State) -> np.ndarray:
        """A made part's unknowns in one state, by the cheapest method that converges."""
        guess = self.model.plate.convected(state.unknowns, plate.mesh)
        with suppress(NotSolved):
            return plate.accelerated(state.loading, guess, state.tangent)
        self.fallbacks += 1
        with suppress(NotSolved):
            return plate.newton(state.loading, guess)
        return plate.follow(*plate.at_rest, state.loading, _LONGEST_STEP)

    def errors(self, plate: Plate) -> tuple[dict[str, float], dict[str, float]]:
        """How far a made part lies from the drawn part at worst, and how far from what is desired."""
        changes, errors = [], []
        for stroke, states, drawn in zip(self.strokes, self.states, self.drawn, strict=True):
            made = np.array([self.model.figures(plate, self.solve(plate, it)) for it in states])
            changes.append(_at_all_poses(stroke, made - drawn))
            # cmopt's table has only the stated half. Where the other differs, it does so as in this solver.
            stated = drawn if self.model.is_symmetric(states[0].loading) else drawn[:, :1]
            errors.append((stroke.cmopt - stroke.desired)[:, None] + _at_all_poses(stroke, made - stated))
        return self.worst(changes), self.worst(errors)

    def worst(self, differences: list[np.ndarray], solved_only: bool = False) -> dict[str, float]:
        """Each figure's largest size. `differences` has poses × sides × figures for each stroke."""
        found: dict[str, list[float]] = {name: [] for name in _LABELS}
        for stroke, own in zip(self.strokes, differences, strict=True):
            if len(self.model.outputs):
                distances = np.linalg.norm(own[..., self.model.outputs], axis=-1)
                found["path_error" if stroke.case.is_on_path else "load_error"].extend(distances.flat)
            is_asked = ~np.isnan(stroke.desired[stroke.solved if solved_only else slice(None), -1])
            found["force_error"].extend(np.abs(own[is_asked, :, -1]).flat)
        return {name: float(max(sizes)) for name, sizes in found.items() if sizes}


def _at_all_poses(stroke: Stroke, values: np.ndarray) -> np.ndarray:
    return CubicSpline(stroke.a[stroke.solved], values)(stroke.a) if len(values) > 1 else values


def _refuse_omissions(folder: Path) -> None:
    problem = load_problem(folder / "problem.toml")
    for name, is_stated in (
        ("two motions", problem.motion.range_b),
        ("workpieces", problem.workpieces),
        ("carried points", any(point.carried_by for point in problem.points)),
        ("soft actuators", problem.drive and problem.drive.stiffness),
        (
            "hand tools, or other parts without a clamp",
            not any(len(set(support.fix)) == 2 for support in problem.supports),
        ),
    ):
        if is_stated:
            raise ValueError(f"this check has no model of {name}")


def percentile_95(values: np.ndarray) -> tuple[float, float, float]:
    """The estimate, and the ends of its 95 % bootstrap interval.

    NumPy's default rule reads low in a small sample's tail. This one is as often too high as too low.
    """
    resampled = np.random.default_rng(0).choice(values, (_RESAMPLES, len(values)))
    estimate, *others = np.percentile([values, *resampled], 95, axis=1, method="median_unbiased")
    low, high = np.percentile(others, [2.5, 97.5])
    return float(estimate), float(low), float(high)


def _shown(value: float | None) -> str:
    return "–" if value is None else f"{value:.3g}"


def _print_drawn(study: Study) -> None:
    pairs = list(zip(study.strokes, study.drawn, strict=True))
    apart = [drawn[:, :1] - it.cmopt[it.solved, None] for it, drawn in pairs]
    own = study.worst([drawn - it.desired[it.solved, None] for it, drawn in pairs], solved_only=True)
    columns = {
        "From cmopt's table": study.worst(apart, solved_only=True),
        "Error here, at the solved poses": own,
        "cmopt's in plane stress": study.summary.get("plane_stress") or {},
        "cmopt's in its table": study.worst([(it.cmopt - it.desired)[:, None] for it in study.strokes]),
    }
    rows = ([_LABELS[name], *(_shown(it.get(name)) for it in columns.values())] for name in own)
    print_table(["Drawn part", *columns], rows)
    largest = max(np.abs(it.cmopt[:, -1]).max() for it in study.strokes)
    difference = max(np.abs(it[..., -1]).max() for it in apart)
    print(f"The drive's force differs from cmopt's by up to {100 * difference / largest:.2g} % of its peak.")
    print("cmopt's table includes three dimensions, unless the run was quick. This solver does not.")
    for stroke, states in zip(study.strokes, study.states, strict=True):
        if unstable := [f"{it.a:g}" for it in states if not study.model.plate.is_stable(it.tangent)]:
            print(f"The whole drawn part is unstable at a = {', '.join(unstable)}, {stroke.case}.")
    print()


def _rows(found: list[dict[str, float]], predicted: dict[str, float], origin: str) -> Iterator[list[str]]:
    for name in found[0]:
        value, low, high = percentile_95(np.array([it[name] for it in found]))
        other = predicted.get(name)
        ratio = "–" if other is None or not value else f"{other / value:.2f}"
        yield [f"{_LABELS[name]}, {origin}", _shown(value), f"{low:.3g} to {high:.3g}", _shown(other), ratio]


def _print_made(
    study: Study, found: list[tuple[dict[str, float], dict[str, float]]], predicted: dict[str, Any]
) -> None:
    job, (changes, errors) = study.part.job, map(list, zip(*found, strict=True))
    print_table(
        ["95 % of made parts lie within", "Sampled", "95 % interval", "cmopt", "cmopt / sampled"],
        [
            *_rows(changes, predicted.get("scatter_95") or {}, "from the drawn part's"),
            *_rows(errors, predicted.get("percentile_95") or {}, "from the desired"),
        ],
    )
    limits = {
        "path_error": job.path_tolerance,
        "load_error": job.load_tolerance,
        "force_error": job.force and job.force.tolerance,
    }
    passed = np.mean([all(size <= (limits[name] or np.inf) for name, size in it.items()) for it in errors])
    rate = _shown(predicted.get("pass_rate"))
    print(f"The share within the job's limits on these figures is {passed:.3g}. cmopt's pass rate is {rate}.")


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--wall-tolerance", type=float, help="in the job's units; by default part.json's")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--fineness", type=int, choices=(1, 2, 3), default=1, help="divides the cells' size")
    options = parser.parse_args(arguments)
    if options.samples < 1 or options.seed < 0 or not 0 <= (options.wall_tolerance or 0) < np.inf:
        parser.error("--samples must be at least 1, and --seed and --wall-tolerance at least 0.")
    for name in ("problem.toml", "part.json", "part.dxf", "data/stroke.csv"):
        if not (options.folder / name).exists():
            parser.error(f"{options.folder} holds no {name}. Give the folder of a finished job.")
    try:
        study = Study(options.folder, options.fineness)
        _print_drawn(study)
        job, predicted = study.part.job, study.summary.get("as_made") or {}
        usual = predicted.get("wall_tolerance", job.wall_tolerance or _USUAL_TOLERANCE * job.min_thickness)
        tolerance = usual if options.wall_tolerance is None else options.wall_tolerance
        started, found = time.process_time(), []
        for plate in study.made_plates(options.samples, tolerance, options.seed):
            with suppress(NotSolved):
                found.append(study.errors(plate))
    except (ValueError, InputError, NotSolved) as error:
        parser.error(f"{options.folder} cannot be checked: {str(error).rstrip('.')}.")
    seconds = (time.process_time() - started) / options.samples

    if predicted and not np.isclose(tolerance, usual, atol=0):
        print(f"cmopt's predictions are left out, as they are for a wall tolerance of {usual:g}.\n")
        predicted = {}
    if found:
        _print_made(study, found, predicted)
    print(
        f"There were {options.samples} made parts, with a wall tolerance of {tolerance:g} "
        f"{study.part.setup.problem.units}. Each took {seconds:.2f} s of CPU time for "
        f"{sum(map(len, study.states))} states on {len(study.model.plate.mesh.triangles)} triangles. "
        f"In all, {study.fallbacks} states needed Newton's method in full."
    )
    if unsolved := options.samples - len(found):
        print(f"{unsolved} of them could not be solved and are left out, so the figures may be too low.")
    return int(unsolved > 0)


if __name__ == "__main__":
    sys.exit(main())
