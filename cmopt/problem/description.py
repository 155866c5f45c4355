"""What was understood of a problem, in words and tables."""

from collections.abc import Iterator, Sequence

import numpy as np

from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.mirror import WAYS
from cmopt.problem.point import AXES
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
    rows += _job_rows(setup) if setup.job else _synthesis_rows(setup)
    yield problem.name
    yield from _aligned([row for row in rows if row[1]])


def _synthesis_rows(setup: Setup) -> list[tuple[str, str]]:
    settings = setup.problem.optimization
    applies = "at each stationary point" if settings.limit_applies == "each" else "on the mean"
    rows = []
    for load in setup.load_cases:
        forces = [
            f"{dof.label} = {force:g}" for dof, force in zip(setup.dofs, load.forces, strict=True) if force
        ]
        rows.append(("Load case", f"{load.name}: {', '.join(forces)}"))
    return [
        *rows,
        ("Stiffness", f"at most {settings.stiffness_limit:g} along the path, {applies}"),
        ("Optimiser", f"{settings.schedule} schedule, volume {settings.volume:g}"),
        _symmetry_row([WAYS[mirror.axis] for mirror in find_mirrors(setup)]),
    ]


def _job_rows(setup: Setup) -> list[tuple[str, str]]:
    from cmopt.problem.job_description import JobDescription
    from cmopt.problem.space import Space

    space = Space.of(setup)
    return [
        *JobDescription(setup, space).rows(),
        _symmetry_row([space.symmetry.way] if space.symmetry else []),
    ]


def _symmetry_row(ways: list[str]) -> tuple[str, str]:
    mirrors = " and ".join(ways)
    return "Symmetry", f"the design will be mirrored {mirrors}" if mirrors else "none is imposed"


def _points(setup: Setup) -> Iterator[str]:
    rows = [("Point", "Given", "Placed at" if setup.job else "Snapped to node", "Desired displacement")]
    for point in setup.problem.points:
        dofs = [dof for dof in setup.dofs if dof.point == point.name]
        formulas = [point.formulas[dof.axis] for dof in dofs]
        motion = [
            f"{AXES[dof.axis]} = {' '.join(formula.split())}"
            if formula
            else f"{AXES[dof.axis]} from the table"
            for dof, formula in zip(dofs, formulas, strict=True)
        ]
        given = place(point.at) if point.at else f"group {point.group}"
        rows.append(
            (
                point.name,
                given,
                place(setup.job.all_places[point.name] if setup.job else setup.mesh.nodes[dofs[0].node]),
                ", ".join(motion) or "none",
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
        [dof.label + ", °" * dof.is_angle, *(f"{v:.6g}" for v in values)]
        for dof, values in zip(setup.dofs, targets, strict=True)
    ]
    yield from _aligned(rows)


def _aligned(rows: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        yield "  " + "   ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
