"""Relates the point directions of a finite element model to those of its job, with their loads and figures.

Both sets are the same if the piece and its loads are as symmetric as the job's space. Otherwise a half
model's piece is solved whole: each point, load and actuator then has a mirror image, and the job must be met
on every *side*. Side 0 is the stated half. Forces are still reported for one side, as the job states them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.job.job import Job
from cmopt.job.loads import Actions
from cmopt.mechanics.loading import Loading
from cmopt.problem.mirror import MirrorLine
from cmopt.problem.point import ANGLE, AXES, X

type Place = tuple[float, float]


@dataclass(frozen=True)
class Direction:
    """The x, the y or the angle of a job's point, or of a mirror image of that point."""

    point: str
    place: Place
    """That of the point whose pad it moves with."""
    arm: Place
    """From there to a carried point. An angle has none."""
    axis: int


@dataclass(frozen=True, eq=False)
class Unfolding:
    """For a model with Q directions, of which m can be imposed, and a job with q directions, C constraints
    and P points. The model's angles are in radians, and the job's in degrees."""

    directions: tuple[Direction, ...]
    compliance: tuple[float | None, ...]
    """Q: of whatever imposes each direction. 0 if that is rigid, and None if the direction is free."""
    masses: Floats
    """Q: the payloads."""
    sides: Floats
    """sides × Q × q: the matrices of ±1 and 0 that give each side's directions from the model's."""
    points: Floats
    """sides × Q × P: the same for a figure along z, which the model gives with each point's x."""
    units: Floats
    """q: the job's unit of each direction, in the model's."""
    strokes: Floats
    """m × C: gives the model's constraints from the job's. A row of zeros keeps a direction at 0, as the
    user's hand does on a hand tool."""
    rubbing: Floats
    """Q × m × C: gives `Loading.friction` from the job's coefficients."""
    reported: Floats
    """q × C: gives the job's constraint forces from the forces along its directions."""

    @staticmethod
    def of(job: Job, lines: tuple[MirrorLine, ...]) -> Unfolding:
        """`lines` are the job's lines of symmetry that the model does not use."""
        setup, constraints = job.setup, job.constraints
        images = [_images(job, it.point, it.axis, lines) for it in setup.directions]
        directions = list(dict.fromkeys(direction for own in images for direction, _ in own))
        sides = np.zeros((2 ** len(lines), len(directions), len(images)))
        for column, own in enumerate(images):
            for side, (direction, sign) in enumerate(own):
                sides[side, directions.index(direction), column] = sign
        # A direction that several sides share has the springs and the payloads of them all.
        sharing, units = np.abs(sides).sum(axis=(0, 2)), np.ones(len(images))
        units[[it.is_angle for it in setup.directions]] = np.radians(1)
        # It takes a stroke or a friction as the first of those sides has it.
        first = np.take_along_axis(sides, np.abs(sides).argmax(axis=0)[None], axis=0)[0]

        compliances = dict.fromkeys(_held_by_hand(job), 0.0)
        compliances |= {it.direction: units[it.direction] / (it.stiffness or np.inf) for it in constraints}
        stated = np.abs(first).argmax(axis=1).tolist()
        is_imposed = np.isin(stated, list(compliances))
        rubbing = np.zeros((len(directions), len(directions), len(constraints)))
        for column, it in enumerate(constraints):
            for side in sides[::-1] if it.rubs_along is not None else ():
                pair = np.outer(side[:, it.rubs_along], side[:, it.direction])
                rubbing[pair != 0, column] = pair[pair != 0]
        constrained = [it.direction for it in constraints]
        return Unfolding(
            tuple(directions),
            tuple(
                compliances[n] / sharing[own] if n in compliances else None for own, n in enumerate(stated)
            ),
            sharing * [job.spec.masses.get(it.point, 0.0) * (it.axis != ANGLE) for it in directions],
            sides,
            np.abs(sides[:, :, [setup.direction(name, X) for name in job.spec.all_places]]),
            units,
            first[is_imposed][:, constrained] * units[constrained],
            rubbing[:, is_imposed],
            np.eye(len(images))[:, constrained] * [it.sign for it in constraints],
        )

    def loading(self, actions: Actions, state: int) -> Loading:
        """What acts on the model in its plane, in one of the states of `actions`."""
        is_engaged = actions.is_engaged[state]
        return Loading(
            self.strokes @ (actions.imposed[state] * is_engaged),
            ~self.strokes.any(axis=1) | (np.abs(self.strokes) @ is_engaged > 0),
            self.sides.sum(axis=0) @ actions.load[state],
            actions.gravity[state, :2],
            self.rubbing @ actions.friction[state],
        )

    def displacements(self, position: Floats) -> Floats:
        """Sides × q, from the displacements of the model's directions."""
        return np.asarray(position @ self.sides / self.units)

    def figures(self, position: Floats, force: Floats) -> Floats:
        """For each side, a row of `Response.displacement` and then one of `Response.force`."""
        forces = np.zeros(len(self.directions))
        forces[[it is not None for it in self.compliance]] = force
        shared = forces / np.abs(self.sides).sum(axis=(0, 2))
        return np.hstack([self.displacements(position), shared @ self.sides @ self.reported])

    def first_directions(self, count: int) -> Ints:
        """The model's directions that stand for the first `count` of the job's."""
        return np.flatnonzero(self.sides[:, :, :count].any(axis=(0, 2)))

    def condensed(self, tangent: Floats, count: int) -> Floats:
        """One side's stiffness in a symmetric motion, from the model's over `first_directions(count)`."""
        together = np.sign(self.sides.sum(axis=0))[self.first_directions(count), :count]
        return np.asarray(together.T @ tangent @ together / len(self.sides))


def loads_are_symmetric(job: Job, line: MirrorLine) -> bool:
    """False under gravity across the line, or if an actuator on the line rubs or lies off across it."""
    coupling = job.spec.coupling
    pushed_aside = [
        it for across in coupling.across for it in across if coupling.friction or coupling.misalignment
    ]
    if any(way[1] == AXES[line.axis] for way in job.spec.gravity):
        return False
    return set(pushed_aside).isdisjoint(_across_the_lines(job, [line]))


def _is_on(job: Job, line: MirrorLine, point: str) -> bool:
    return bool(abs(line.clearance(job.spec.all_places[point])) <= 10 * job.space.hair)


def _across_the_lines(job: Job, lines: Sequence[MirrorLine]) -> list[int]:
    """The job's directions across these lines, of each point that lies on one together with its pad."""
    return [
        job.setup.direction(point, line.axis)
        for line in lines
        for point in job.spec.all_places
        if _is_on(job, line, point) and _is_on(job, line, job.spec.carrier_of(point))
    ]


def _held_by_hand(job: Job) -> list[int]:
    """The directions that the user's hand keeps at 0 on a hand tool, which is a part without supports.

    They are those in `setup.holds`, and the motion of a driven point off its line of symmetry. Other jobs
    have none, since an actuator holds only what its coupling states.
    """
    setup = job.setup
    holds = [setup.direction(it.point, it.axis) for it in setup.holds]
    if not holds:
        return []
    driven = {setup.dofs[number].point for number in job.spec.driven}
    return holds + [
        n for n in _across_the_lines(job, job.space.mirrors) if setup.directions[n].point in driven
    ]


def _images(job: Job, point: str, axis: int, lines: Sequence[MirrorLine]) -> list[tuple[Direction, float]]:
    """For each side: the model's direction that stands for one of the job's, and its sign."""
    carrier = job.spec.carrier_of(point)
    place = job.spec.places[carrier]
    arm = (job.spec.all_places[point] - place) * (axis != ANGLE)
    for line in job.space.mirrors:
        arm[line.axis] *= not (_is_on(job, line, point) and _is_on(job, line, carrier))
    found = [(place, arm, 1.0)]
    for line in lines:
        flips = np.where(np.arange(2) == line.axis, -1.0, 1.0)
        sign = -1.0 if axis in (line.axis, ANGLE) else 1.0
        is_on = _is_on(job, line, carrier)
        found += [(at if is_on else line.reflect(at), flips * own, sign * its) for at, own, its in found]
    return [
        (Direction(point, (float(at[0]), float(at[1])), (float(own[0]), float(own[1])), axis), sign)
        for at, own, sign in found
    ]
