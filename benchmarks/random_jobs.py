"""Small, plausible jobs drawn by seed. Together they use every key that a job may have.

    python benchmarks/random_jobs.py SEED FOLDER

Each job starts as one of a few kinds of mechanism, stated in millimetres and newtons. Options are then added
by chance, and all figures are converted to the job's unit set as they are entered.
"""

from __future__ import annotations

import math
import random
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from cmopt.geometry.mesh import rectangle
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.presets import PRESETS
from cmopt.problem.process import PROCESSES

_PLASTICS = ("PETG", "nylon", "POM", "PA12", "PLA")
_METALS = ("aluminium 7075", "titanium", "spring steel")
_MESH_CELLS = (20, 10)
_IMPOSED_AXES = {"pinned": ("x", "y"), "rigid": ("x", "y", "angle")}

_DENSITY_METHOD_KEYS = {
    "limit_applies": "mean",
    "schedule": "fast",
    "volume": 0.25,
    "volume_weight": 0.5,
    "parasitic_modes": 1,
    "filter_radius": 2.0,
    "coarse_start": False,
    "penalty": 3.5,
    "min_density": 1e-8,
    "max_density": 1.0,
    "initial_density": 0.4,
    "increments": 8,
    "force_tolerance": 1e-5,
    "heaviside_sharpness": 400.0,
    "heaviside_threshold": 0.02,
    "checkpoint_interval": 5,
    "damping": 0.5,
    "switch_iteration": 20,
    "convergence_tolerance": 0.01,
    "convergence_window": 10,
    "max_iterations": 40,
}
"""Keys of [optimization] without a unit. In a job they reach only the density method's proposals."""


def random_job(seed: int, folder: Path) -> Path:
    """Write the job of this seed, and any table, drawing or mesh that it needs, and return its file."""
    folder.mkdir(parents=True, exist_ok=True)
    job = _Job(seed, folder)
    job.random.choice(_KINDS)(job)
    for add in (
        _domain,
        _regions,
        _pads,
        _motion,
        _drive,
        _coupling,
        _loads,
        _workpiece,
        _weight,
        _material,
        _requirements,
        _tolerances,
        _mount,
        _settings,
        _edge_offset,
    ):
        add(job)
    path = folder / f"job_{seed}.toml"
    path.write_text(tomli_w.dumps({key: value for key, value in job.keys.items() if value not in ({}, [])}))
    return path


class _Job:
    """A job under construction. `keys` is the problem file, in its own units; all else is in mm and N."""

    def __init__(self, seed: int, folder: Path) -> None:
        self.random, self.stem = random.Random(seed), folder / f"job_{seed}"
        self.units = self.random.choice(["mm", "mm", "mm", *UNIT_SETS])
        self.width, self.height = self.random.choice([36, 40, 44, 50]), self.random.choice([24, 28, 32])
        self.is_metal = self.chance(0.2)
        self.thickness = self.random.choice([4, 5, 6, 8])
        self.min_width = self.random.choice([0.5, 0.6] if self.is_metal else [0.8, 1.0, 1.2])
        self.stroke = round(self.random.uniform(0.2, 1.2) * (0.25 if self.is_metal else 1.0), 2)
        self.is_half = self.is_hand_tool = self.has_two_motions = self.has_force_curve = False
        self.is_two_sided = False
        """Whether the range of the motion runs to both sides of rest."""
        self.places: dict[str, tuple[float, float]] = {}
        self.motions: dict[str, tuple[float, float, float]] = {}
        """By direction, such as "tip.x": the factors of a, of a² / stroke and of b. The drives come first.
        The factors of an angle are in degrees per millimetre."""
        sections = ("domain", "material", "motion", "drive", "requirements", "mount", "optimization")
        self.keys: dict[str, Any] = {"name": f"Random job {seed}", "units": self.units}
        self.keys |= {key: {} for key in sections} | {key: [] for key in ("support", "point", "region")}

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def ratio(self) -> float:
        """A transmission ratio of either sign."""
        return self.random.choice([-1.5, -1.0, -0.5, 0.5, 1.0, 2.0])

    def length(self, millimetres: Any) -> Any:
        """A length, or nested lists of lengths, in the job's unit."""
        return (np.asarray(millimetres, dtype=float) / UNIT_SETS[self.units].millimetres).tolist()

    def stress(self, megapascals: float) -> float:
        return megapascals * UNIT_SETS[self.units].per_megapascal

    def force(self, newtons: float) -> float:
        return float(self.stress(newtons) * self.length(1.0) ** 2)

    def stiffness(self, newtons_per_millimetre: float) -> float:
        return float(self.force(newtons_per_millimetre) / self.length(1.0))

    def moment(self, newton_millimetres: float) -> float:
        return float(self.force(newton_millimetres) * self.length(1.0))

    def factors(self, label: str) -> list[float]:
        """Those of a direction in `motions`, for parameters in the job's unit."""
        return [it / self.length(1.0) if _is_angle(label) else it for it in self.motions[label]]

    def entry(self, label: str) -> dict[str, Any]:
        """The keys of the point that has this name, or this direction."""
        return next(it for it in self.keys["point"] if it["name"] == label.partition(".")[0])

    @property
    def driven(self) -> list[str]:
        return list(self.motions)[: 1 + self.has_two_motions]

    @property
    def outputs(self) -> list[str]:
        """The active directions that the drive and its coupling leave to the part."""
        imposed = _IMPOSED_AXES.get(self.keys["drive"].get("coupling"), ())
        taken = {f"{label.partition('.')[0]}.{axis}" for label in self.driven for axis in imposed}
        return [label for label in self.motions if label not in {*taken, *self.driven}]

    def support(self, start: Sequence[float], end: Sequence[float], fix: str = "") -> None:
        self.keys["support"].append({"box": self.length([start, end])} | ({"fix": [*fix]} if fix else {}))

    def point(self, name: str, x: float, y: float, **motions: float | tuple[float, float, float]) -> None:
        """`along_x`, `along_y` and `by_angle` give a direction's three factors, or that of `a` alone."""
        self.places[name] = x, y
        self.keys["point"].append({"name": name, "at": self.length([x, y])})
        for key, factors in motions.items():
            label = f"{name}.{key.partition('_')[2]}"
            self.motions[label] = factors if isinstance(factors, tuple) else (factors, 0.0, 0.0)

    def file(self, suffix: str, text: str) -> str:
        """Write a file beside the job, and return its name."""
        path = self.stem.with_suffix(suffix)
        path.write_text(text, encoding="utf-8")
        return path.name


def _is_angle(label: str) -> bool:
    return label.endswith(".angle")


def _guide(job: _Job) -> None:
    """One point that follows a straight or slightly curved line."""
    job.support((0, 0), (job.width, 0))
    drop = job.random.choice([0.0, -0.02, -0.05])
    job.point("tip", job.width / 2, job.height - 4, along_x=1.0, along_y=(0.0, drop, 0.0))


def _stage(job: _Job) -> None:
    """Two points on a solid platform that stays level."""
    left, right, level = 0.35 * job.width, 0.65 * job.width, job.height - 3
    job.support((0, 0), (job.width, 0))
    job.keys["region"].append(
        {"box": job.length([[left - 2, level - 2], [right + 2, level + 2]]), "keep": "solid"}
    )
    job.point("left", left, level, along_x=1.0, along_y=0.0)
    job.point("right", right, level, along_y=0.0)


def _platform(job: _Job) -> None:
    """One pad that moves sideways and does not tilt."""
    job.support((0, 0), (job.width, 0))
    job.point("platform", job.width / 2, job.height - 4, along_x=1.0, by_angle=0.0)
    job.entry("platform")["pad"] = job.length([16, 4])


def _remote_centre(job: _Job) -> None:
    """A table that is pushed sideways, and so turns about a point above the design space."""
    arm = job.random.choice([15, 20, 25])
    job.support((0, 0), (job.width, 0))
    job.point("table", job.width / 2, job.height - 3, along_x=1.0)
    job.point(
        "centre",
        job.width / 2,
        job.height - 3 + arm,
        along_x=0.0,
        along_y=0.0,
        by_angle=math.degrees(1 / arm),
    )
    job.entry("table")["pad"] = job.length([16, 4])
    job.entry("centre")["carried_by"] = "table"


def _shaft(job: _Job) -> None:
    """A shaft in bearings, whose turn moves a slide as the rim of a wheel would."""
    radius = job.random.choice([8, 12])
    job.support((0, 0), (job.width, 0))
    job.point("shaft", 8, job.height - 4 - radius, by_angle=-math.degrees(1 / radius))
    job.point("slide", job.width - 6, job.height - 4, along_x=1.0)
    job.entry("shaft")["hole"] = job.length(3.0)
    job.keys["drive"]["coupling"] = "rigid"


def _horn(job: _Job) -> None:
    """A pin on a servo's horn of 10 mm, whose arc is to become a straight line."""
    job.support((0, 0), (job.width, 0))
    job.point("horn", 5, 0.7 * job.height, along_x=1.0, along_y=(0.0, -job.stroke / 20, 0.0))
    job.point("slide", job.width - 8, job.height - 4, along_x=1.0, along_y=0.0)
    job.keys["drive"]["coupling"] = "pinned"


def _lever(job: _Job) -> None:
    """An input, an output that moves along or across it, and perhaps a third point that stays put."""
    job.support((0, 0), (job.width, 0))
    if job.chance(0.3):
        job.support((job.width, 0), (job.width, 0.3 * job.height))
    job.point("input", 4, 0.6 * job.height, along_x=1.0)
    job.point(
        "output", job.width - 5, job.height - 4, **{job.random.choice(["along_x", "along_y"]): job.ratio()}
    )
    if job.chance(0.3):
        job.point("rest", job.width / 2, job.height - 4, along_y=0.0)


def _inverter(job: _Job) -> None:
    """A half model with both points on the line of symmetry."""
    _half_model(job, job.width)
    job.point("input", 4, 0, along_x=1.0)
    job.point("output", job.width - 4, 0, along_x=job.ratio())


def _gripper(job: _Job) -> None:
    """A half model whose jaw closes on a stretch of the line of symmetry that has no rollers."""
    _half_model(job, 0.7 * job.width)
    job.point("handle", 4, 0, along_x=1.0)
    job.point("jaw", job.width - 4, 9, along_y=-job.random.choice([0.5, 1.0]))


def _spring(job: _Job) -> None:
    """A half model with one point, which is to push back with a given force."""
    job.is_half = job.has_force_curve = True
    job.support((0, job.height), (job.width, job.height))
    job.support((0, 0), (job.width, 0), fix="y")
    job.point("plunger", 4, 0, along_x=1.0)


def _half_pliers(job: _Job) -> None:
    job.is_half = job.is_hand_tool = True
    job.support((0, 0), (job.width, 0), fix="y")
    job.point("handle", 6, job.height - 5, along_y=-1.0)
    job.point("jaw", job.width - 5, 9, along_x=0.0, along_y=-0.5)


def _whole_pliers(job: _Job) -> None:
    """A hand tool whose motion is stated as seen from one handle."""
    job.is_hand_tool = True
    job.point("thumb", 5, job.height - 5, along_y=-1.0)
    job.point("fingers", 5, 5, along_x=0.0, along_y=0.0)
    job.point("jaw", job.width - 5, job.height / 2, along_x=job.ratio() / 2, along_y=0.0)


def _two_motions(job: _Job) -> None:
    """Two drives that move one point anywhere in a rectangle."""
    job.has_two_motions, job.height = True, job.width
    job.support((0, 0), (0.4 * job.width, 0))
    job.support((0, 0), (0, 0.4 * job.height))
    job.point("west", 6, 0.7 * job.height, along_x=1.0)
    job.point("south", 0.7 * job.width, 6, along_y=(0.0, 0.0, 1.0))
    job.point("table", 0.75 * job.width, 0.75 * job.height, along_x=1.0, along_y=(0.0, 0.0, 1.0))


def _half_model(job: _Job, rollers: float) -> None:
    job.is_half = True
    job.support((0, 0.6 * job.height), (0, job.height))
    job.support((0, 0), (rollers, 0), fix="y")


_KINDS = (
    _guide,
    _guide,
    _stage,
    _platform,
    _remote_centre,
    _shaft,
    _horn,
    _lever,
    _lever,
    _inverter,
    _gripper,
    _gripper,
    _spring,
    _half_pliers,
    _whole_pliers,
    _two_motions,
)


def _domain(job: _Job) -> None:
    domain, width, height = job.keys["domain"], job.width, job.height
    domain["thickness"] = job.length(job.thickness)
    # The chamfer is at the one corner where no kind of job has a point or a support's middle.
    corners: list[list[float]] = [
        [0, 0],
        [width, 0],
        [width, height - 1.5],
        [width - 1.5, height],
        [0, height],
    ]
    kind = job.random.choice(["size"] * 6 + ["corners", "corners", "drawing", "mesh"])
    if kind == "size":
        domain["size"] = job.length([width, height])
        if job.chance(0.3):
            domain["cells"] = [width, height]
        _reshape_support(job)
    elif kind == "mesh":
        domain |= {"mesh": job.file(".inp", _abaqus_mesh(job)), "file_units": "mm"}
    else:
        domain |= {"outline": job.length(corners)} if kind == "corners" else _drawing(job, corners)
        domain["cell_size"] = job.length(2.0)
        if job.chance(0.5):
            x, y = 0.5 * width, 0.4 * height
            triangle = job.length([[x - 3, y - 2], [x + 3, y - 2], [x, y + 3]])
            domain["holes"] = [_circle(job, x, y, 2.5) if job.chance(0.5) else triangle]


def _reshape_support(job: _Job) -> None:
    """Sometimes state a clamped lower edge as a polygon, or replace it with two round posts."""
    supports = job.keys["support"]
    if job.is_half or len(supports) != 1 or not job.chance(0.35):
        return
    if job.chance(0.5):
        supports[0] = {"polygon": job.length([[-1, -1], [job.width + 1, -1], [job.width + 1, 2], [-1, 4]])}
    else:
        supports[:] = [{"circle": _circle(job, share * job.width, 6, 5)} for share in (0.2, 0.8)]


def _circle(job: _Job, x: float, y: float, radius: float) -> dict[str, Any]:
    return {"centre": job.length([x, y]), "radius": job.length(radius)}


def _drawing(job: _Job, corners: list[list[float]]) -> dict[str, Any]:
    """The keys of a domain whose outline is on one layer of a DXF or SVG file, in millimetres."""
    if job.chance(0.5):
        vertices = "".join(f"10\n{x}\n20\n{y}\n" for x, y in corners)
        entity = f"0\nLWPOLYLINE\n8\nCUT\n90\n{len(corners)}\n70\n1\n{vertices}"
        name = job.file(".dxf", f"0\nSECTION\n2\nENTITIES\n{entity}0\nENDSEC\n0\nEOF\n")
    else:
        vertices = " ".join(f"{x},{job.height - y}" for x, y in corners)
        layer = f'<g id="CUT"><polygon points="{vertices}"/></g>'
        name = job.file(".svg", f'<svg xmlns="http://www.w3.org/2000/svg">{layer}</svg>')
    return {"outline": name, "layers": ["CUT"], "file_units": "mm"}


def _abaqus_mesh(job: _Job) -> str:
    """A grid as an Abaqus file. The first support, the last point and a void become groups of it."""
    mesh = rectangle((job.width, job.height), _MESH_CELLS)
    lines = ["*NODE", *(f"{n}, {x:.9g}, {y:.9g}" for n, (x, y) in enumerate(mesh.nodes, start=1))]
    lines += [
        "*ELEMENT, TYPE=CPS4",
        *(", ".join(map(str, [n, *cell + 1])) for n, cell in enumerate(mesh.cells, 1)),
    ]

    def group(kind: str, name: str, members: Any) -> str:
        lines.extend([f"*{kind}, {kind}={name}", *(str(member + 1) for member in members)])
        return name

    for support in job.keys["support"][:1]:
        low, high = np.array(support.pop("box")) / job.length(1.0)
        inside = ((mesh.nodes >= low - 1e-6) & (mesh.nodes <= high + 1e-6)).all(axis=1)
        support["group"] = group("NSET", "HELD", np.flatnonzero(inside))
    if "carried_by" not in (point := job.keys["point"][-1]):
        node = np.linalg.norm(mesh.nodes - job.places[point["name"]], axis=1).argmin()
        job.places[point["name"]] = tuple(mesh.nodes[node])
        del point["at"]
        point["group"] = group("NSET", "TIP", [node])
    cell = np.linalg.norm(mesh.centres - (0.48 * job.width, 0.45 * job.height), axis=1).argmin()
    job.keys["region"].append({"group": group("ELSET", "WINDOW", [cell]), "keep": "void"})
    return "\n".join(lines) + "\n"


def _regions(job: _Job) -> None:
    """Sometimes an obstacle amid the domain."""
    if job.chance(0.25) and "size" in job.keys["domain"]:
        x, y = job.random.uniform(0.4, 0.6) * job.width, job.random.uniform(0.4, 0.5) * job.height
        shapes = (
            {"circle": _circle(job, x, y, 3)},
            {"box": job.length([[x - 3, y - 2], [x + 3, y + 2]])},
            {"polygon": job.length([[x - 3, y], [x, y - 3], [x + 3, y], [x, y + 3]])},
        )
        job.keys["region"].append(job.random.choice(shapes) | {"keep": "void"})


def _pads(job: _Job) -> None:
    for point in job.keys["point"]:
        if job.chance(0.25) and not {"hole", "pad", "carried_by"} & set(point):
            options = ({"hole": 2.0}, {"hole": 3.0, "pad": 7.0}, {"pad": 5.0}, {"pad": [7.0, 4.0]})
            point |= {key: job.length(size) for key, size in job.random.choice(options).items()}


def _motion(job: _Job) -> None:
    motion, stroke = job.keys["motion"], job.length(job.stroke)
    job.is_two_sided = job.chance(0.25) and not job.is_hand_tool and not job.has_force_curve
    start = -stroke if job.is_two_sided else 0.0
    if job.chance(0.25) and not job.has_force_curve:
        _table(job, start, stroke)
        return
    for label in job.motions:
        linear, square, second = job.factors(label)
        terms = zip((linear, square / stroke, second), ("a", "a^2", "b"), strict=True)
        job.entry(label)[label.partition(".")[2]] = (
            " + ".join(f"{factor!r} * {term}" for factor, term in terms if factor) or "0"
        )
    if job.chance(0.15):
        motion["stationary"] = [start, stroke / 2, stroke]
    else:
        motion["range"] = [start, stroke]
        if job.chance(0.2):
            motion["count"] = 3
    if job.has_two_motions:
        motion["range_b"] = [start, stroke]


def _table(job: _Job, start: float, stroke: float) -> None:
    """State the motion as a CSV file or a workbook, of displacements or of positions."""
    motion = job.keys["motion"]
    values = np.linspace(start, stroke, 7 if job.has_two_motions else 11)
    a, b = (grid.ravel() for grid in np.meshgrid(values, values if job.has_two_motions else [0.0]))
    columns = {"a": a} | ({"b": b} if job.has_two_motions else {})
    motion |= {key: True for key in ("absolute", "smooth") if job.chance(0.25) and not job.is_hand_tool}
    for label in job.motions:
        (name, _, axis), (linear, square, second) = label.partition("."), job.factors(label)
        column = linear * a + square * a**2 / stroke + second * b
        if _is_angle(label):
            columns |= {f"{label} (rad)": np.radians(column)} if job.chance(0.4) else {label: column}
        else:
            columns[label] = column + job.length(job.places[name]["xy".index(axis)]) * ("absolute" in motion)
    rows = [list(columns), *np.column_stack(list(columns.values())).tolist()]
    if job.chance(0.25):
        import openpyxl

        book = openpyxl.Workbook()
        sheet = book.create_sheet("Path")
        for row in rows:
            sheet.append(row)
        book.save(job.stem.with_suffix(".xlsx"))
        motion |= {"table": job.stem.with_suffix(".xlsx").name, "sheet": "Path"}
        return
    lines = [[cell if isinstance(cell, str) else f"{cell:.12f}" for cell in row] for row in rows]
    if job.chance(0.3):
        motion["decimal"] = ","
        lines[1:] = [[cell.replace(".", ",") for cell in line] for line in lines[1:]]
    separator = ";" if "decimal" in motion else ","
    motion["table"] = job.file(".csv", "".join(separator.join(line) + "\n" for line in lines))


def _drive(job: _Job) -> None:
    drive, labels, stroke = job.keys["drive"], list(job.motions), job.length(job.stroke)
    drive["by"] = labels[:2] if job.has_two_motions else labels[0]
    if _is_angle(labels[0]):
        if job.chance(0.7):
            drive["max_moment"] = job.moment(job.random.choice([300, 600]) * (4 if job.is_metal else 1))
        return
    if not job.has_force_curve:
        if job.chance(0.7):
            drive["max_force"] = job.force(job.random.choice([20, 40, 80]) * (4 if job.is_metal else 1))
        if job.chance(0.15):
            drive["stiffness"] = job.stiffness(job.random.choice([200, 1000]))
        return
    peak = job.force(job.random.choice([2, 4, 8]))
    if job.chance(0.3):
        rows = "".join(f"{share * stroke!r},{share * peak!r}\n" for share in (0.0, 0.25, 0.5, 1.0))
        job.keys["motion"]["table"] = job.file(".csv", f"a,push\n{rows}")
        drive["force"] = "push"
    elif job.chance(0.5):
        drive["force"] = f"{peak / stroke!r} * a"
    else:
        drive |= {"force": f"{peak!r} * sqrt(a / {stroke!r})", "force_range": [stroke / 2, stroke]}
    if job.chance(0.7):
        job.keys["requirements"]["force_tolerance"] = 0.1 * peak


def _coupling(job: _Job) -> None:
    """How the actuator meets its point. One that imposes a path must leave the part something to do."""
    drive, driven = job.keys["drive"], {label.partition(".")[0] for label in job.driven}
    has_other_point = any(label.partition(".")[0] not in driven for label in job.motions)
    has_a_task = has_other_point or "force" in drive
    may_impose = has_a_task and not any("carried_by" in point for point in job.keys["point"])
    kinds = ["free", *["contact"] * 2 * (not job.is_two_sided), *["pinned", "rigid"] * may_impose]
    if "coupling" not in drive and not job.is_hand_tool and job.chance(0.55):
        drive["coupling"] = job.random.choice(kinds)
    kind = drive.get("coupling")
    if kind == "contact" and job.chance(0.6):
        drive["friction"] = job.random.choice([0.0, 0.05, 0.1])
    # A pin's default misalignment is large beside these short strokes, so most jobs state a smaller one.
    if job.chance({"pinned": 0.85, "rigid": 0.2}.get(kind, 0.0)):
        drive["misalignment"] = job.length(job.random.choice([0.02, 0.05]) * job.stroke)
    if kind not in (None, "free") and job.chance(0.3):
        drive["max_side_force"] = job.force(job.random.choice([30, 60]) * (4 if job.is_metal else 1))


def _loads(job: _Job) -> None:
    """Loads on the outputs. A hand tool's directions that stay put may be held, so they get none."""
    outputs = [label for label in job.outputs if any(job.motions[label]) or not job.is_hand_tool]
    if not outputs or not job.chance(0.5):
        return
    chosen = job.random.sample(outputs, min(len(outputs), 1 + job.chance(0.3)))
    job.keys["load_case"] = [
        _load_case(job, label) | {"name": f"load {n}"} for n, label in enumerate(chosen, 1)
    ]
    if job.chance(0.6) and not all(map(_is_angle, job.outputs)):
        job.keys["requirements"]["load_tolerance"] = job.length(0.3 * job.stroke)


def _load_case(job: _Job, label: str) -> dict[str, Any]:
    name, size = label.partition(".")[0], job.random.choice([-3.0, -1.0, 1.0, 2.0])
    if job.keys["drive"].get("coupling") == "contact" and (way := sum(job.motions[label])):
        size = -math.copysign(size, way)  # a load along the motion would lift the part off its contact
    forces = {f"{name}.moment": job.moment(3 * size)} if _is_angle(label) else {label: job.force(size)}
    if job.chance(0.1) and not job.is_hand_tool:
        forces[f"{name}.z"] = job.force(-0.3)
    ranges = {"range": job.length([job.stroke / 2, job.stroke])} if job.chance(0.25) else {}
    return {"forces": forces} | ranges


def _workpiece(job: _Job) -> None:
    """Something for a jaw to close on in the last part of its stroke."""
    if not any(job.motions.get("jaw.y", ())) or not job.chance(0.7):
        return
    start = job.length(job.random.choice([0.5, 0.7]) * job.stroke)
    options = ((0.8, "min_force", job.force(job.stroke)), (0.4, "max_force", job.force(60)))
    limits = {key: force for probability, key, force in options if job.chance(probability)}
    job.keys["workpiece"] = [{"name": "work", "blocks": ["jaw.y"], "from": start} | limits]


def _weight(job: _Job) -> None:
    """Gravity, and a payload of a few grams. A part on a contact lies flat, so no weight lifts it off."""
    if job.is_hand_tool:
        return
    if job.chance(0.3):
        lies_flat = job.keys["drive"].get("coupling") == "contact"
        job.keys["gravity"] = "-z" if lies_flat else job.random.choice(["-y", "-y", "-z", "+x", ["-x", "-y"]])
    if job.chance(0.6 if "gravity" in job.keys else 0.05):
        job.keys["point"][-1]["mass"] = job.random.choice([0.001, 0.002, 0.005]) * (4 if job.is_metal else 1)


def _material(job: _Job) -> None:
    name = job.random.choice(_METALS if job.is_metal else _PLASTICS)
    material, preset = job.keys["material"], PRESETS[name]
    strength = preset.yield_strength
    if job.chance(0.75):
        material["preset"] = name
    else:
        material |= {
            "youngs_modulus": job.stress(preset.youngs_modulus),
            "poisson_ratio": preset.poisson_ratio,
            "yield_strength": job.stress(strength),
        }
        if job.chance(0.6):
            material["density"] = preset.density
    if job.chance(0.06):
        material["modulus_tolerance"] = 0.05
    if job.chance(0.2):
        job.keys["requirements"]["cycles"] = job.random.choice([1e4, 1e6])
        if "preset" not in material or not preset.fatigue:
            material["fatigue_strength"] = job.stress(0.35 * strength)
            if job.chance(0.5):
                material["tensile_strength"] = job.stress(1.1 * strength)


def _requirements(job: _Job) -> None:
    asked, has_mass = job.keys["requirements"], {"preset", "density"} & set(job.keys["material"])
    # Edge errors, and the thin default members, make a job three times as long, so they are rare.
    if job.chance(0.07):
        job.keys["process"] = "wire erosion" if job.is_metal else job.random.choice(list(PROCESSES))
    elif job.chance(0.97):
        job.keys["optimization"]["min_thickness"] = job.length(job.min_width)
    options = (
        (0.8, "path_tolerance", job.length(job.random.choice([0.02, 0.05, 0.1]) * job.stroke)),
        (0.3, "safety_factor", job.random.choice([1.2, 2.0])),
        (0.25, "min_gap", job.length(job.random.choice([0.5, 0.8]))),
        (0.07, "wall_tolerance", job.length(job.random.choice([0.0, 0.01, 0.02]))),
        (0.07, "out_of_plane_stiffness", job.stiffness(job.random.choice([0.5, 2.0]))),
        (0.07 * bool(has_mass), "frequency", job.random.choice([30.0, 80.0])),
        (0.15, "stay_inside", True),
        (0.7 * ("modulus_tolerance" in job.keys["material"]), "pass_rate", 0.9),
    )
    asked |= {key: value for probability, key, value in options if job.chance(probability)}


def _tolerances(job: _Job) -> None:
    """Limits on single directions. They hold under load too, and so are wider than the path's tolerance."""
    angles = [label for label in job.outputs if _is_angle(label)]
    for label in angles:
        if job.chance(0.7) or "load_case" in job.keys:
            job.entry(label)["tolerance"] = {"angle": job.random.choice([0.3, 0.6])}
    lengths = [label for label in job.outputs if label not in angles]
    if lengths and job.chance(0.2):
        label = job.random.choice(lengths)
        job.entry(label).setdefault("tolerance", {})[label[-1]] = job.length(0.3 * job.stroke)
    if job.chance(0.05) and not job.is_hand_tool:
        job.keys["point"][-1].setdefault("tolerance", {})["z"] = job.length(0.5)


def _mount(job: _Job) -> None:
    options = (
        {"enabled": False},
        {"bolt": job.random.choice(["M3", "M4", "#6"])},
        {"bolt": job.length(3.2)},
        {"actuator_room": job.length([20, 10])},
    )
    if job.chance(0.4):
        job.keys["mount"] = job.random.choice(options)


def _settings(job: _Job) -> None:
    settings = job.keys["optimization"]
    if job.chance(0.1):
        job.keys["format_version"] = 1
    if job.chance(0.15):
        settings["symmetry"] = job.random.choice(["auto", "forbid"])
    if job.chance(0.12) and not job.has_force_curve:
        options = _DENSITY_METHOD_KEYS | {
            "stiffness_limit": job.stiffness(8.0),
            "filter_length": job.length(2.0),
        }
        settings |= {key: value for key, value in options.items() if job.chance(0.4)}


def _edge_offset(job: _Job) -> None:
    """Sometimes a process that cuts a kerf, or one that leaves its edges too far out."""
    if job.chance(0.1):
        job.keys["edge_offset"] = job.length(job.random.choice([-0.05, 0.03]))


if __name__ == "__main__":
    print(random_job(int(sys.argv[1]), Path(sys.argv[2])))
