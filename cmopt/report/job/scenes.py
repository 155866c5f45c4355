"""A job's part moving as it is driven: one scene without a load, and one under each load case."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.geometry.biquadratic import nine_nodes
from cmopt.job.states import UNLOADED
from cmopt.report.facets import Facets
from cmopt.report.marks import SupportMarks, point_nodes, point_travel
from cmopt.report.scene import MOST_FACETS, Scene, frames_of
from cmopt.results.job_part import JobPart

_MOST_SCENES = 9
"""Each adds about half a megabyte to the page for each motion. The plots and the table cover every case."""


@dataclass(frozen=True, eq=False)
class Case:
    """The states that were reached under one load case, by rising a and then b."""

    name: str
    number: int
    states: Ints
    values: Floats
    """Their poses."""
    desired: Floats
    errors: Floats
    """From the desired displacements. A driven direction has none."""
    forces: Floats
    stress: Floats

    @property
    def a(self) -> Floats:
        return self.values[:, 0]

    @property
    def error(self) -> Floats:
        return np.asarray(np.linalg.norm(self.errors, axis=1))

    @property
    def force(self) -> Floats:
        """Of the first drive."""
        return self.forces[:, 0]


def cases_of(part: JobPart, off_the_grid: bool = False) -> list[Case]:
    """Of the piece at its supports and with no edge error, first without a load.

    The pictures of two motions need a regular grid of poses. `off_the_grid` takes in the states between them.
    """
    nominal, names = part.verdict.nominal, [case.name for case in part.setup.load_cases]
    plan, found = nominal.plan, nominal.response
    is_shown = found.reached & (plan.is_regular | off_the_grid | (part.setup.motions == 1))
    errors = found.displacement - plan.desired
    errors[:, part.job.spec.driven] = 0.0
    cases = []
    for number, name in enumerate(["No load", *names], start=UNLOADED):
        states = np.flatnonzero((plan.case == number) & is_shown)
        states = states[np.lexsort(plan.values[states].T[::-1])]
        columns = (
            column[states] for column in (plan.values, plan.desired, errors, found.force, found.stress)
        )
        cases += [Case(name, number, states, *columns)] * bool(len(states))
    return cases


def scenes_of(part: JobPart, cases: list[Case]) -> list[Scene]:
    setup, mesh, nominal = part.setup, part.setup.mesh, part.verdict.nominal
    meshed = nominal.meshed
    assert meshed is not None
    facets = Facets.of(mesh, np.arange(len(mesh.cells)), MOST_FACETS)
    points = {name: part.job.spec.places[name] for name in point_nodes(setup)}
    pads = [meshed.pads[x, y] for x, y in points.values()]
    supports = SupportMarks.of(setup, np.flatnonzero(setup.fixed.any(axis=1)), part.job.extent / 40)
    is_active = point_travel(setup, np.ones((1, len(setup.dofs)))).astype(bool)
    scenes = []
    for case in cases[: _MOST_SCENES // setup.motions]:
        frames, a, b = frames_of(case.values)
        states = [nominal.states[state] for state in case.states[frames].tolist()]
        moved = np.array([solved.state.displacement for solved in states])
        stress = np.array([solved.stress for solved in states])
        # A point moves with its pad, and stays on any line of symmetry that halves that pad.
        natural = np.array(
            [pad.weights @ moved[:, pad.nodes] * ~np.isin([0, 1], pad.mirrored_axes) for pad in pads]
        )
        scenes.append(
            Scene(
                a=a,
                b=b,
                nodes=mesh.nodes[facets.nodes],
                corners=facets.corners,
                opacity=np.ones(len(facets.cells)),
                displacement=moved[:, facets.nodes],
                stress=stress[:, nine_nodes(meshed.curved)[facets.cells]].max(axis=2),
                supports=supports,
                point_names=list(points),
                points=np.array(list(points.values())),
                natural=natural,
                desired=np.where(is_active, point_travel(setup, case.desired[frames]), natural),
            )
        )
    return scenes
