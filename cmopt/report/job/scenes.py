"""A job's part moving as it is driven: one scene without a load, and one for each load case and workpiece."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cmopt.arrays import Ints
from cmopt.geometry.biquadratic import nine_nodes
from cmopt.report.facets import Facets
from cmopt.report.job.duties import Duty
from cmopt.report.job.symbols import arms_of, point_columns, stops_of
from cmopt.report.marks import SupportMarks
from cmopt.report.scene import MOST_FACETS, Scene, frames_of
from cmopt.results.job_part import JobPart

_MOST_SCENES = 9
"""Each adds about half a megabyte to the page for each motion. The plots and the table cover every case."""


def animated(part: JobPart, duties: Sequence[Duty]) -> list[tuple[Duty, Ints]]:
    """The duties that get a scene, each with the states of that scene.

    Along one motion, a duty that applies over a part of the stroke has the nominal states over the rest.
    """
    a, scenes = part.verdict.nominal.plan.a, []
    for duty in duties[: _MOST_SCENES // part.setup.motions]:
        states, nominal = duty.states[0], duties[0].states[0]
        if duty.case.range and part.setup.motions == 1:
            low, high = duty.case.range
            states = np.concatenate([nominal[a[nominal] < low], states, nominal[a[nominal] > high]])
        scenes.append((duty, states))
    return scenes


def scenes_of(part: JobPart, shown: Sequence[tuple[Duty, Ints]]) -> list[Scene]:
    job, mesh, nominal = part.job, part.setup.mesh, part.verdict.nominal
    assert nominal.meshed is not None
    facets = Facets.of(mesh, np.arange(len(mesh.cells)), MOST_FACETS)
    nodes_of_facets = nine_nodes(nominal.meshed.curved)[facets.cells]
    supports = SupportMarks.of(part.setup, np.flatnonzero(part.setup.fixed.any(axis=1)), job.extent / 40)
    columns, plan = point_columns(job.setup), nominal.plan
    scenes = []
    for duty, states in shown:
        frames, a, b = frames_of(plan.values[states])
        numbers = states[frames]
        solved = [nominal.states[number] for number in numbers.tolist()]
        # The mesh moves as the plane model's stated side does, and its points must move with it.
        natural = nominal.plane[0].displacement[numbers][:, columns].swapaxes(0, 1)
        is_active = (columns < len(job.setup.dofs))[:, None]
        scenes.append(
            Scene(
                a=a,
                b=b,
                nodes=mesh.nodes[facets.nodes],
                corners=facets.corners,
                opacity=np.ones(len(facets.cells)),
                displacement=np.array([it.state.displacement[facets.nodes] for it in solved]),
                stress=np.array([it.stress[nodes_of_facets].max(axis=1) for it in solved]),
                supports=supports,
                point_names=list(job.spec.all_places),
                points=np.array(list(job.spec.all_places.values())),
                natural=natural,
                desired=np.where(is_active, plan.desired[numbers][:, columns].swapaxes(0, 1), natural),
                arms=arms_of(job.spec),
                stops=stops_of(job.setup, job.space, duty.grip) if duty.grip else (),
            )
        )
    return scenes
