"""Offsets a run's written DXF by its wall tolerance, in and out, and checks each drawing anew.

python benchmarks/edge_error.py FOLDER

The drawing is read and offset here, frame and all, and then cut off at the supports. Each goes through the
whole check as a part of its own, three dimensions included. It exits with 1 if either misses the path, load
or stress requirement.
"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import ezdxf
import shapely
from harness import print_table

from cmopt import load_problem
from cmopt.geometry.curves import pieces
from cmopt.part.job.check import check_any
from cmopt.part.job.records import Finding
from cmopt.part.job.verdict import findings_of
from cmopt.problem.discretise import discretise
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.objective import Objective
from cmopt.sizing.tuning import TUNING
from cmopt.stack import MPI

NAMES = ("path_tolerance", "load_tolerance", "safety_factor")


def drawn(file: Path) -> shapely.Polygon:
    curves = ezdxf.readfile(file).modelspace().query('LWPOLYLINE[layer=="PART"]')
    rings = [shapely.Polygon(curve.get_points("xy")) for curve in curves]
    outer, *holes = sorted(rings, key=lambda ring: -ring.area)
    return outer.difference(shapely.union_all(holes))


def offset_findings(folder: Path) -> Iterator[tuple[float, list[Finding]]]:
    """Collective."""
    setup = discretise(load_problem(folder / "problem.toml"))
    error = setup.job.wall_tolerance
    # Only this drawing is judged, and as it is.
    site = DesignDomain(replace(setup, job=replace(setup.job, wall_tolerance=None)))
    room, corners = site.space.whole(site.space.room), site.bounds + [[-site.extent], [site.extent]]
    for line in site.space.mirrors:
        corners[int(line.side < 0), line.axis] = line.position
    behind = site.space.whole(site.obstacles).buffer(2 * error).difference(room)
    kept = room.buffer(error, join_style="mitre").difference(behind)
    for edge in (-error, error):
        moved = drawn(folder / "part.dxf").buffer(edge, join_style="mitre").intersection(kept)
        # The frame's own edges have grown too, and leave films along the space.
        moved = moved.buffer(-1.5 * error, join_style="mitre").buffer(1.5 * error, join_style="mitre")
        outline = max(pieces(moved.intersection(shapely.box(*corners.ravel()))), key=lambda piece: piece.area)
        check = check_any(
            Objective(site, TUNING.final), outline.simplify(site.space.hair / 10), MPI.COMM_WORLD
        )
        assert not check.failures and check.modes, check.failures
        yield edge, [it for it in findings_of(site.setup, check.variants) if it.name in NAMES]


def main() -> None:
    found = list(offset_findings(Path(sys.argv[1])))
    if MPI.COMM_WORLD.rank == 0:
        print_table(
            ["Edges", *(f"{it.requirement.title} ({it.asked:g})" for it in found[0][1]), "Met"],
            (
                [
                    f"{edge:+g}",
                    *(f"{it.found:.3g}" for it in row),
                    "yes" if all(it.met for it in row) else "no",
                ]
                for edge, row in found
            ),
        )
    sys.exit(not all(it.met for _, row in found for it in row))


if __name__ == "__main__":
    main()
