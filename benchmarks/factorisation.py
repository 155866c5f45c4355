"""Times cmopt's sparse factorisation beside MUMPS, on the tangents of a finished job's part.

python benchmarks/factorisation.py runs/gripper
"""

import sys
import timeit
from collections.abc import Callable
from pathlib import Path

import numpy as np
from harness import print_table

from cmopt import load_problem
from cmopt.job.job import Job
from cmopt.mechanics.block_tangent import BlockTangent
from cmopt.mechanics.discretisation import Discretisation
from cmopt.mechanics.equilibrium import with_references
from cmopt.mechanics.extrusion import Extrusion
from cmopt.mechanics.tangent import Tangent
from cmopt.problem.discretise import discretise
from cmopt.results.stored_part import read_stored_part
from cmopt.stack import MPI, PETSc
from cmopt.verification.meshed_piece import Condition, MeshedPiece
from cmopt.verification.piece import Piece
from cmopt.verification.solid_piece import COARSENESS, ONE_LAYER, TWO_LAYERS


def seconds(work: Callable[[], object]) -> float:
    return min(timeit.repeat(work, number=1, repeat=7))


def row(title: str, of: Discretisation | Extrusion) -> list[str]:
    times, solutions, load = [], [], np.ones(of.size)
    for kind in (Tangent, BlockTangent):
        tangent = kind(of, PETSc.KSP().create(PETSc.COMM_SELF))
        tangent.tune()
        times.append((seconds(tangent.assemble), seconds(lambda it=tangent: it.solve(load))))
        solutions.append(tangent.solve(load))
    difference = np.linalg.norm(solutions[0] - solutions[1]) / np.linalg.norm(solutions[0])
    return [title, f"{of.size:,}", *(f"{ratio:.1f}" for ratio in np.divide(*times)), f"{difference:.0e}"]


def main() -> None:
    folder = Path(sys.argv[1])
    job = Job(discretise(load_problem(folder / "problem.toml")))
    stored = read_stored_part(folder, job)
    piece = Piece.of(job, stored.outline, stored.provenance.mount.bolts)
    plane, coarse = (MeshedPiece.of(job, piece, Condition(), it) for it in (1.0, COARSENESS))
    flat, solid = (with_references(it.body(job), it.directions) for it in (plane, coarse))
    models = {
        "Plane stress": Discretisation(flat, MPI.COMM_SELF, None, 2),
        "Solid, one layer": Extrusion(solid, ONE_LAYER, coarse.supported.any(axis=1)),
        "Solid, two layers": Extrusion(solid, TWO_LAYERS, coarse.supported.any(axis=1)),
    }
    header = ["Times as fast as with MUMPS", "Rows", "Assemble and factorise", "Solve", "Solutions differ by"]
    print_table(header, [row(title, of) for title, of in models.items()])


if __name__ == "__main__":
    main()
