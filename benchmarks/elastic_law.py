"""How far Saint Venant and Kirchhoff's law changes the displacements and the drive force of finished parts.

python benchmarks/elastic_law.py runs/lift runs/gripper
"""

import sys
from pathlib import Path

import numpy as np
from harness import print_table


def differences(folder: Path) -> tuple[float, float]:
    """The largest change without a load, as shares of the stroke and of the peak drive force."""
    from cmopt.job.job import Job
    from cmopt.job.states import UNLOADED, plan_for
    from cmopt.results.saved_run import stored_setup
    from cmopt.results.stored_part import read_stored_part
    from cmopt.verification.verify import verify

    job = Job(stored_setup(folder))
    plan = plan_for(job.setup, 3, 1)
    outline = read_stored_part(folder, job).outline
    nominal = verify(job, outline, in_three_dimensions=False, coarse_plan=plan).nominal
    meshed, unloaded = nominal.meshed, plan.case == UNLOADED
    with meshed.model(job) as model:
        states = [nominal.states[it].state for it in np.flatnonzero(unloaded)]
        # A row holds the change of each direction's displacement, and then that of the drive force.
        changes = np.vstack([meshed.unfolding.figures(*model.by_other_law(it)) for it in states])
    displacement = np.linalg.norm(changes[:, job.setup.lengths], axis=1).max()
    force = abs(changes[:, len(job.setup.directions)]).max()
    return displacement / job.spec.stroke, force / abs(nominal.response.force[unloaded, 0]).max()


if __name__ == "__main__":
    found = {folder.name: differences(folder) for folder in map(Path, sys.argv[1:])}
    print_table(
        ["Job", "Displacements, of the stroke", "Drive force, of its peak"],
        [[name, f"{displacement:.3%}", f"{force:.2%}"] for name, (displacement, force) in found.items()],
    )
