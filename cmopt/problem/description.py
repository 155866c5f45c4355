"""What was understood of a problem, in words and tables."""

from collections.abc import Iterator, Sequence

import numpy as np

from cmopt.problem.job import JobSpec
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.mirror import WAYS
from cmopt.problem.selection import select_cells, select_nodes, span
from cmopt.problem.setup import Setup
from cmopt.problem.symmetry import find_mirrors
from cmopt.wording import place


def describe(setup: Setup) -> str:
    blocks = (_overview(setup), _points(setup), _targets(setup), [f"Note: {note}" for note in setup.notes])
    return "\n\n".join(filter(None, ("\n".join(block) for block in blocks)))


def _overview(setup: Setup) -> Iterator[str]:
    problem, mesh = setup.problem, setup.mesh
    material = problem.material
    grid = f" ({mesh.grid[0]} x {mesh.grid[1]})" if mesh.grid else ""
    stress = f" {UNIT_SETS[problem.units].stress}" if material.preset else ""
    strength = f", yield strength {material.yield_strength:g}{stress}" if material.yield_strength else ""
    rows = [
        ("Domain", f"{span(mesh)} Area {mesh.areas.sum():.6g}, thickness {problem.domain.thickness:g}."),
        ("Mesh", f"{len(mesh.cells):,} cells{grid}, {mesh.cell_width:.3g} wide; {len(mesh.nodes):,} nodes"),
        ("Groups", ", ".join(sorted({*mesh.node_groups, *mesh.cell_groups}))),
        (
            "Lengths",
            f"in {problem.units}" + " (the default of units)" * ("units" not in problem.model_fields_set),
        ),
        (
            "Material",
            f"{material.preset + ': ' if material.preset else ''}Young's modulus "
            f"{material.youngs_modulus:g}{stress}, Poisson's ratio {material.poisson_ratio:g}{strength}",
        ),
    ]
    for number, support in enumerate(problem.supports, start=1):
        nodes = mesh.nodes[select_nodes(support, mesh, "support")]
        where = f"{place(nodes.min(axis=0))} to {place(nodes.max(axis=0))}"
        rows.append(
            (f"Support {number}", f"{len(nodes):,} nodes fixed in {' and '.join(support.fix)}, {where}")
        )
    for number, region in enumerate(problem.regions, start=1):
        kept = (setup.solid if region.keep == "solid" else setup.void)[select_cells(region, mesh, "region")]
        rows.append((f"Region {number}", f"{kept.sum():,} cells kept {region.keep}"))
    for load in setup.load_cases:
        forces = [
            f"{dof.label} = {force:g}" for dof, force in zip(setup.dofs, load.forces, strict=True) if force
        ]
        rows.append(("Load case", f"{load.name}: {', '.join(forces)}"))
    rows += _job_rows(setup, setup.job) if setup.job else _synthesis_rows(setup)
    yield problem.name
    yield from _aligned([row for row in rows if row[1]])


def _synthesis_rows(setup: Setup) -> list[tuple[str, str]]:
    settings = setup.problem.optimization
    applies = "at each stationary point" if settings.limit_applies == "each" else "on the mean"
    return [
        ("Stiffness", f"at most {settings.stiffness_limit:g} along the path, {applies}"),
        ("Optimiser", f"{settings.schedule} schedule, volume {settings.volume:g}"),
        _symmetry_row([WAYS[mirror.axis] for mirror in find_mirrors(setup)]),
    ]


def _job_rows(setup: Setup, job: JobSpec) -> list[tuple[str, str]]:
    from cmopt.problem.space import Space

    space, length, force = Space.of(setup), setup.problem.units, UNIT_SETS[setup.problem.units].force
    drive = [
        " and ".join(setup.dofs[number].label for number in job.driven),
        f"at most {job.max_force:g} {force}" + " each" * (setup.motions == 2)
        if job.max_force
        else "any force",
    ]
    drive += [f"a stiffness of {job.stiffness:g} {force}/{length}"] if job.stiffness else []
    curve = job.force and (
        f"within {job.force.tolerance:.3g} {force} from a = {job.force.range[0]:g} to {job.force.range[1]:g}"
    )
    loaded = f"within {job.load_tolerance:g} {length}" if job.load_tolerance else "as near as can be had"
    lines = " and ".join(f"{'xy'[line.axis]} = {line.position:g}" for line in space.mirrors)
    return [
        ("Drive", ", ".join(drive)),
        (
            "Path",
            f"within {job.path_tolerance:.3g} {length}, over a stroke of {job.stroke:.3g} {length}"
            * (len(setup.dofs) > 1),
        ),
        ("Under load", loaded * (len(setup.dofs) > 1 and bool(setup.load_cases))),
        ("Force", curve or ""),
        (
            "Stress",
            f"at most {job.strength / job.safety_factor:.3g}, a safety factor of {job.safety_factor:g}",
        ),
        ("Fatigue", _fatigue(job)),
        (
            "Out of plane",
            f"at least {job.out_of_plane_stiffness:g} {force}/{length} at every point"
            if job.out_of_plane_stiffness
            else "",
        ),
        ("Frequency", f"at least {job.frequency:g} Hz" if job.frequency else ""),
        ("Density", f"{job.density / UNIT_SETS[length].per_kilogram_per_cubic_metre:.6g} kg/m³"),
        ("Process", setup.problem.process or ""),
        (
            "Shape",
            f"members at least {job.min_thickness:g} {length} thick, and gaps at least {job.min_gap:g} "
            f"{length} wide",
        ),
        ("Edges", f"each up to {job.wall_tolerance:.3g} {length} in or out" if job.wall_tolerance else ""),
        ("Stays inside", "the design space and outside the void regions, as it moves" * job.stay_inside),
        (
            "Half model",
            lines and f"mirrored about {lines}; forces are the model's, and the files hold the whole part",
        ),
        _symmetry_row([space.symmetry.way] if space.symmetry else []),
    ]


def _fatigue(job: JobSpec) -> str:
    if (line := job.fatigue) is None:
        return ""
    return (
        f"{line.cycles:,.0f} cycles, within Goodman's line from an amplitude of {line.strength:.4g} to a "
        f"mean stress of {line.tensile:.4g}"
    )


def _symmetry_row(ways: list[str]) -> tuple[str, str]:
    mirrors = " and ".join(ways)
    return "Symmetry", f"the design will be mirrored {mirrors}" if mirrors else "none is imposed"


def _points(setup: Setup) -> Iterator[str]:
    rows = [("Point", "Given", "Placed at" if setup.job else "Snapped to node", "Desired displacement")]
    for point in setup.problem.points:
        dofs = [dof for dof in setup.dofs if dof.point == point.name]
        formulas = [(point.x, point.y)[dof.axis] for dof in dofs]
        motion = [
            f"{'xy'[dof.axis]} = {' '.join(formula.split())}"
            if formula
            else f"{'xy'[dof.axis]} from the table"
            for dof, formula in zip(dofs, formulas, strict=True)
        ]
        given = place(point.at) if point.at else f"group {point.group}"
        rows.append(
            (
                point.name,
                given,
                place(setup.job.places[point.name] if setup.job else setup.mesh.nodes[dofs[0].node]),
                ", ".join(motion),
            )
        )
    yield from _aligned(rows)


def _targets(setup: Setup) -> Iterator[str]:
    targets = setup.desired(setup.poses).T
    targets[np.abs(targets) < 1e-12 * setup.mesh.extent] = 0.0
    linear = " (a = 0 alone: the linear synthesis)" * (setup.stationary == (0.0,))
    yield "Targets along the stroke" if setup.job else f"Targets at the stationary points{linear}"
    rows = [
        [name, *(f"{pose[n]:.6g}" for pose in setup.poses)] for n, name in enumerate("ab"[: setup.motions])
    ]
    rows += [
        [dof.label, *(f"{v:.6g}" for v in values)] for dof, values in zip(setup.dofs, targets, strict=True)
    ]
    yield from _aligned(rows)


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "   ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
