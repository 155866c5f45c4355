"""The error, the force and the stress of a job with two motions, over its rectangle."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from cmopt.job.states import UNLOADED
from cmopt.problem.setup import Setup
from cmopt.report.chart import Plot
from cmopt.report.job.scenes import Case
from cmopt.report.maps import coupling_plot, worst_map
from cmopt.report.subject import Units


def job_maps(setup: Setup, cases: Sequence[Case]) -> list[Plot]:
    job, units = setup.job, Units.of(setup)
    assert job is not None
    unloaded, loaded = ([case for case in cases if (case.number == UNLOADED) == it] for it in (True, False))
    distance = f"distance, {units.length}"
    return [
        *worst_map(
            "path_error",
            "Path error",
            "From the desired displacements, all directions together, with no load. Dots are solved poses.",
            distance,
            [(case.values, case.errors) for case in unloaded],
            job.path_tolerance,
        ),
        *worst_map(
            "load_error",
            "Error under load",
            "The same distance, under the worst load case.",
            distance,
            [(case.values, case.errors) for case in loaded],
            job.load_tolerance,
        ),
        *worst_map(
            "force",
            "Drive force",
            "The most that either actuator gives, with and without each load.",
            f"force, {units.force}",
            [(case.values, force[:, np.newaxis]) for case in cases for force in case.forces.T],
            job.max_force,
        ),
        *worst_map(
            "stress",
            "Peak stress",
            "With and without each load.",
            f"von Mises stress, {units.stress}",
            [(case.values, case.stress) for case in cases],
            job.strength / job.safety_factor,
        ),
        *(plot for case in unloaded for plot in coupling_plot(case.values, case.errors, case.desired)),
    ]
