"""data/stroke.csv: every solved state of a job's part, at its supports. Forces are the model's."""

from __future__ import annotations

import numpy as np

from cmopt.report.job.duties import NO_LOAD, duties_of
from cmopt.report.tables import Row, by_dof, csv_of
from cmopt.results.figures import pose_figures
from cmopt.results.job_figures import path_errors
from cmopt.results.job_part import JobPart


def state_table(part: JobPart) -> bytes:
    job, response = part.job, part.verdict.nominal.response
    plan, active, drives = response.plan, len(job.setup.dofs), job.setup.motions
    labels = [it.label for it in job.setup.directions]
    constrained = [labels[it.direction] for it in job.constraints]
    errors = np.linalg.norm(path_errors(job, response), axis=1)

    def row(load_case: str, state: int) -> Row:
        force, displacement = response.force[state], response.displacement[state]
        return {
            "load_case": load_case,
            **pose_figures(plan.pose(state)),
            "error": errors[state],
            **(by_dof("force", constrained[:drives], force[:drives]) if drives > 1 else {"force": force[0]}),
            "max_von_mises": response.stress[state],
            **by_dof("displacement", labels[:active], displacement[:active]),
            **by_dof("desired", labels[:active], plan.desired[state, :active]),
            "case": str(plan.cases[plan.case[state]]),
            **by_dof("force", constrained[drives:], force[drives:]),
            **by_dof("displacement", labels[active:], displacement[active:]),
        }

    return csv_of(
        [
            row(NO_LOAD if duty.grip else duty.name, state)
            for duty in duties_of(part, off_the_grid=True)
            for state in np.concatenate(duty.states).tolist()
        ]
    )
