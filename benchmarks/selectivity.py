"""Does a higher selectivity S go with less scatter? It compares the finalists of finished jobs.

python benchmarks/selectivity.py FOLDER [FOLDER ...]

S is the ratio of a part's least stiffness against any other motion to that along its own. Each finalist is
the winner or a runner-up of one run, solved coarsely and held at its supports. Its S is the lowest along the
stroke, for the driven part without a load. Its scatter is the standard deviation of the path at its worst, on
the whole part and to first order, as a share of the stroke. Jobs without a path are left out, and so are
those with two motions, angles or carried points. Jobs differ in many ways, so the fair test ranks finalists
within each job.
"""

import argparse
from itertools import combinations
from pathlib import Path

import numpy as np
from harness import print_table
from scipy.stats import binomtest, spearmanr
from shapely import Geometry

from cmopt import load_problem
from cmopt.job.job import Job
from cmopt.job.requirements.motion import PathError
from cmopt.job.states import UNLOADED, plan_for
from cmopt.mount.make import with_pin_holes
from cmopt.problem.discretise import discretise
from cmopt.results.job_part import paper_figures
from cmopt.results.stored_part import read_stored_part
from cmopt.stack import MPI
from cmopt.verification.load_paths import load_paths_of
from cmopt.verification.made.edges import FreeEdges
from cmopt.verification.made.first_order import derivatives_of
from cmopt.verification.meshed_piece import Condition
from cmopt.verification.piece import Bolts, Piece
from cmopt.verification.plane_stress import meshed_analyses, solved

_POSITIONS = 3
"""Along the stroke. S and the scatter both change slowly with it."""


def selectivity_and_scatter(job: Job, outline: Geometry) -> tuple[float, float] | None:
    """None if the finalist cannot be solved, or has no S because its stiffness is somewhere negative."""
    comm, plan, piece = MPI.COMM_SELF, plan_for(job.setup, _POSITIONS, 1), Piece.of(job, outline, Bolts())
    plan = plan.of_states(plan.case == UNLOADED)
    (whole,) = meshed_analyses(job, piece.as_made(), {Condition(): plan}, comm)
    (whole,) = solved(job, [(whole, load_paths_of(plan))], comm)
    if whole.failure or not whole.meshed or not (points := paper_figures(job, whole).stationary_points):
        return None
    edges = FreeEdges(whole.meshed, job.variation)
    slopes = derivatives_of(job, whole, edges, comm).figures[:, :, PathError(job.setup).directions, :-1]
    deviation = np.sqrt(((slopes @ edges.errors) ** 2).sum(axis=(2, 3)).max())
    lowest = min(point.selectivity for point in points)
    return (lowest, float(deviation / job.spec.stroke)) if lowest > 0 else None


def finalists_of(folder: Path) -> list[tuple[float, float]]:
    job = Job(discretise(load_problem(folder / "problem.toml"), is_stored=True))
    stored = read_stored_part(folder, job)
    if stored is None or not PathError(job.setup).applies or job.setup.motions == 2:
        return []
    if not job.variation.wall_tolerance or job.spec.carried or any(dof.is_angle for dof in job.setup.dofs):
        return []
    outlines = [stored.outline, *(with_pin_holes(job, it.outline) for it in stored.provenance.runners_up)]
    return [found for outline in outlines if (found := selectivity_and_scatter(job, outline))]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("folders", nargs="+", type=Path)
    jobs = {folder.name: own for folder in parser.parse_args().folders if (own := finalists_of(folder))}
    print_table(
        ["Job", "S, and the scatter in ‰ of the stroke, for each finalist"],
        (
            [f"`{name}`", "; ".join(f"{s:.3g}, {1000 * it:.2g}" for s, it in own)]
            for name, own in jobs.items()
        ),
    )
    pairs = [pair for own in jobs.values() for pair in combinations(own, 2)]
    agreeing = sum((first[0] - second[0]) * (first[1] - second[1]) < 0 for first, second in pairs)
    print(f"Within a job, the higher S has less scatter in {agreeing} of {len(pairs)} pairs.")
    correlations = [spearmanr(own).statistic for own in jobs.values() if len(own) > 1]
    negative, positive = sum(it < 0 for it in correlations), sum(it > 0 for it in correlations)
    chance = binomtest(negative, negative + positive).pvalue if negative + positive else 1.0
    print(
        f"The rank correlation is negative in {negative} jobs and positive in {positive} (p = {chance:.2g})."
    )
    overall = spearmanr([finalist for own in jobs.values() for finalist in own]).statistic
    print(f"Its mean is {np.mean(correlations):+.2f}. Over all finalists of all jobs, it is {overall:+.2f}.")


if __name__ == "__main__":
    main()
