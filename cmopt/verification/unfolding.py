"""Relates the point directions of a finite element model to the active directions of its job.

An *active direction* is the x or y of a point for which the job states a motion. Both sets are the same
if the piece is as symmetric as its job. But if a half model's piece is unsymmetric, the
model is the whole piece: each point, load and actuator then has a mirror image, and the job must be met on
every *side*. Forces are still reported for one side, as the job states them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.job.job import Job
from cmopt.problem.mirror import MirrorLine


@dataclass(frozen=True)
class Direction:
    """One axis of a job's point, or of a mirror image of that point."""

    point: str
    place: tuple[float, float]
    axis: int


@dataclass(frozen=True, eq=False)
class Unfolding:
    """For a model with Q directions, of which m are imposed, and a job with q active directions."""

    directions: tuple[Direction, ...]
    compliance: tuple[float | None, ...]
    """Q: of the actuator that imposes each direction. 0 if it is rigid, and None if the direction is free."""
    sides: Floats
    """sides × Q × q: the matrices of ±1 and 0 that give each side's active displacements from the model's."""
    strokes: Floats
    """m × q: gives the imposed displacements from the desired ones. A row of zeros is a hold or a guide."""
    driven: Ints
    """The job's driven directions."""
    drifting: Ints
    """The free directions across a line of symmetry, of the points that lie on that line."""

    @staticmethod
    def of(job: Job, lines: tuple[MirrorLine, ...]) -> Unfolding:
        """`lines` are the job's lines of symmetry that the model does not use."""
        dofs, places, tolerance = job.setup.dofs, job.spec.places, 10 * job.space.hair
        numbers: dict[Direction, int] = {}

        def images(point: str, axis: int) -> list[tuple[int, float]]:
            """For each side: the number of the model's direction, and its sign."""
            found = [(places[point], 1.0)]
            for line in lines:
                is_on = abs(line.clearance(places[point])) <= tolerance
                flip = -1.0 if line.axis == axis else 1.0
                found += [(at if is_on else line.reflect(at), flip * sign) for at, sign in found]
            keys = [Direction(point, (float(at[0]), float(at[1])), axis) for at, _ in found]
            return [
                (numbers.setdefault(key, len(numbers)), it[1]) for key, it in zip(keys, found, strict=True)
            ]

        active = [images(dof.point, dof.axis) for dof in dofs]
        imposed: dict[int, tuple[float, Floats]] = {}
        for constraint in job.constraints:
            own = images(constraint.point, constraint.axis)
            follows = np.arange(len(dofs)) == constraint.follows
            for number, sign in own:
                # A point on the line has the springs of all the sides that share it.
                springs = sum(other == number for other, _ in own) * (constraint.stiffness or np.inf)
                imposed[number] = 1 / springs, sign * follows
        across = {
            number: point
            for line in lines
            for point, at in places.items()
            if abs(line.clearance(at)) <= tolerance
            for number, _ in images(point, line.axis)
        }
        # An actuator keeps a driven point that lies on the line of symmetry from leaving that line.
        guided = {dofs[number].point for number in job.spec.driven}
        imposed = {n: (0.0, np.zeros(len(dofs))) for n, point in across.items() if point in guided} | imposed

        sides = np.zeros((2 ** len(lines), len(numbers), len(dofs)))
        for column, own in enumerate(active):
            for side, (number, sign) in enumerate(own):
                sides[side, number, column] = sign
        return Unfolding(
            tuple(numbers),
            tuple(imposed[number][0] if number in imposed else None for number in range(len(numbers))),
            sides,
            np.array([imposed[number][1] for number in sorted(imposed)], dtype=float),
            job.spec.driven,
            np.array(sorted(across.keys() - imposed.keys()), dtype=np.int64),
        )

    def load(self, forces: Floats) -> Floats:
        """The model's loads (Q) for the job's forces on its active directions (q)."""
        return np.asarray(self.sides.sum(axis=0) @ forces)

    def spread(self, imposed: Floats) -> Floats:
        """Values of the m imposed directions, among zeros for the free ones: Q."""
        values = np.zeros(len(self.directions))
        values[[it is not None for it in self.compliance]] = imposed
        return values

    def figures(self, position: Floats, force: Floats) -> Floats:
        """For each side, its active displacements and then its drives' forces along their axes."""
        sharing = np.abs(self.sides).sum(axis=(0, 2)).clip(1)
        forces = (self.spread(force) / sharing) @ self.sides
        return np.hstack([position @ self.sides, forces[:, self.driven]])

    def condensed(self, tangent: Floats) -> Floats:
        """One side's stiffness (q × q) in a symmetric motion, from the model's (Q × Q)."""
        together = np.sign(self.sides.sum(axis=0))
        return np.asarray(together.T @ tangent @ together / len(self.sides))
