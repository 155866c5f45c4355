"""The job `guide` beside the two stages that a designer would draw, through `cmopt.verify`.

python benchmarks/parallelograms.py FOLDER

FOLDER is a finished run of the job. Each textbook stage is tried with several widths of leaf, and the one
that uses the least of the job's limits on force, stress and load is shown.
"""

import sys
from collections.abc import Callable
from pathlib import Path

import shapely
from harness import EXAMPLES, print_table, read
from shapely import Polygon, box

import cmopt
from cmopt.job.job import Job
from cmopt.problem.discretise import discretise
from cmopt.report.job.picture import thumbnail_png
from cmopt.stack import MPI

WIDTHS = (0.61, 0.9, 1.2, 1.5)
NAMES = ("path_tolerance", "load_tolerance", "safety_factor", "max_force")


def plain(width: float) -> list[Polygon]:
    """The left half: a leaf from the base to the end of the platform."""
    return [box(22, 0, 40, 1), box(27.5 - width / 2, 0, 27.5 + width / 2, 56)]


def double(width: float) -> list[Polygon]:
    """The left half: a leaf down to a free bar, and another back up to a post."""
    leaves = [box(x - width / 2, 4, x + width / 2, 56) for x in (27.5, 14.5)]
    return [*leaves, box(12.5, 2.5, 40, 6.5), box(0, 0, 6, 59.5), box(0, 55.5, 16.5, 59.5)]


def outline(job: Job, half: list[Polygon]) -> Polygon:
    assert job.space.symmetry is not None
    left = shapely.union_all(half)
    whole = shapely.union_all([left, shapely.transform(left, job.space.symmetry.reflect), job.space.solid])
    return whole.buffer(job.fillet, join_style="mitre").buffer(-job.fillet).simplify(1e-4)


def best_of(
    job: Job, stage: Callable[[float], list[Polygon]], folder: Path
) -> tuple[float, dict[str, float]]:
    def usage(width: float) -> float:
        part = cmopt.verify(job.setup.problem, outline(job, stage(width)), quick=True)
        return max(it.usage or 0.0 for it in part.requirements if it.name in NAMES[1:])

    width = min(WIDTHS, key=usage)
    best = outline(job, stage(width))
    if MPI.COMM_WORLD.rank == 0:
        (folder / f"{stage.__name__}_parallelogram.png").write_bytes(thumbnail_png(job, best))
    return width, {it.name: it.found or 0.0 for it in cmopt.verify(job.setup.problem, best).requirements}


def main() -> None:
    folder = Path(sys.argv[1])
    job = Job(discretise(cmopt.load_problem(EXAMPLES / "jobs" / "guide.toml")))
    rows = {}
    for title, stage in (("Plain parallelogram", plain), ("Double parallelogram", double)):
        width, rows_found = best_of(job, stage, folder)
        rows[f"{title}, leaves {width:g} mm"] = rows_found
    rows["cmopt"] = {row["name"]: row["found"] for row in read(folder / "part.json")["requirements"]}
    if MPI.COMM_WORLD.rank == 0:
        print_table(
            ["Stage", "Path error, mm", "Under load, mm", "Peak stress, MPa", "Drive force, N"],
            (
                [
                    title,
                    *(
                        f"{job.spec.strength / found[name] if name == 'safety_factor' else found[name]:.3g}"
                        for name in NAMES
                    ),
                ]
                for title, found in rows.items()
            ),
        )


if __name__ == "__main__":
    main()
