"""The cases of a job: each set of loads that may act together while the part goes through its motion.

A case has one way of gravity, friction or misalignment to one side, and at most one load case or workpiece.
The *nominal* case has only the first way of gravity.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

from cmopt.arrays import Floats
from cmopt.job.loads import Actions, Blocking, Friction, Gravity, Load, Misalignment, PointLoad
from cmopt.problem.point import AXES
from cmopt.problem.setup import Setup
from cmopt.wording import shown


@dataclass(frozen=True)
class Case:
    loads: tuple[Load, ...] = ()
    load_case: int | None = None
    """The number of the job's load case that acts, if one does."""
    workpiece: int | None = None
    """The number of the workpiece that is gripped, if one is."""
    range: tuple[float, float] | None = None
    """The lowest and the highest `a` at which the case applies. None if it applies throughout."""
    is_probe: bool = False
    """Whether it is no case of the job, but a tiny load by which the sizing measures a stiffness."""
    phrases: tuple[str, ...] = ()
    """What sets it apart from the job's other cases, in words that can follow "at a = 2"."""

    def __str__(self) -> str:
        return ", ".join(self.phrases) or "without a load"

    @property
    def is_on_path(self) -> bool:
        """Whether the path tolerance holds in it: it has no load case and no workpiece."""
        return self.load_case is None and self.workpiece is None and not self.is_probe

    def actions(self, setup: Setup, values: Floats) -> Actions:
        """In the states with these parameters: S × motions."""
        actions = Actions.of_the_drive(setup, values)
        for load in self.loads:
            load.apply(setup, values, actions)
        return actions

    def together_with(self, other: Case) -> Case:
        """With the loads and phrases of another case, which has no load case and no workpiece."""
        loads, phrases = (*self.loads, *other.loads), (*self.phrases, *other.phrases)
        return Case(loads, self.load_case, self.workpiece, self.range, self.is_probe, phrases)


def nominal_case(setup: Setup) -> Case:
    return _ways_of_gravity(setup)[0]


def other_cases(setup: Setup) -> tuple[Case, ...]:
    """All cases but the nominal one. The first are the job's load cases, which keep their numbers.

    With friction or misalignment, a load is solved to either side and not in between, where each figure lies
    between those of the two sides.
    """
    surroundings = [
        side.together_with(way)
        for way, side in product(_ways_of_gravity(setup), _sides_of_the_coupling(setup))
    ]
    cases = (own.together_with(it) for it, own in product(surroundings, [*_duties(setup), Case()]))
    return tuple(case for case in cases if case != nominal_case(setup))


def _duties(setup: Setup) -> list[Case]:
    """The load cases, and then the workpieces."""
    assert setup.job is not None
    loaded = [
        Case(
            tuple(PointLoad(point, axis, size) for (point, axis), size in case.on_points.items()),
            load_case=number,
            range=None if case.range == setup.range else case.range,
            phrases=(f"under the load case {shown(case.name)}",),
        )
        for number, case in enumerate(setup.load_cases)
    ]
    gripping = [
        Case(
            (Blocking(grip),),
            workpiece=number,
            range=(min(grip.start, grip.end), max(grip.start, grip.end)),
            phrases=(f"on the workpiece {shown(grip.name)}",),
        )
        for number, grip in enumerate(setup.job.workpieces)
    ]
    return [*loaded, *gripping]


def _ways_of_gravity(setup: Setup) -> list[Case]:
    assert setup.job is not None
    return [Case((Gravity(way),), phrases=(f"with gravity along {way}",)) for way in setup.job.gravity] or [
        Case()
    ]


def _sides_of_the_coupling(setup: Setup) -> list[Case]:
    """Friction or misalignment to each side, for all actuators together. One empty case if there is none."""
    assert setup.job is not None
    coupling, sides = setup.job.coupling, [Case()]

    def side(actuator: int, direction: int, sign: float) -> Case:
        assert setup.job is not None
        across = setup.directions[direction]
        way = f"{'+' if sign > 0 else '-'}{AXES[across.axis]}"
        if coupling.misalignment:
            offset = Misalignment(direction, sign * coupling.misalignment)
            return Case((offset,), phrases=(f"with the actuator at {shown(across.point)} off along {way}",))
        push = coupling.push[actuator] * float(setup.job.direction[actuator])
        rubbing = Friction(actuator, sign * push * coupling.friction)
        return Case((rubbing,), phrases=(f"with friction at {shown(across.point)} along {way}",))

    for actuator, across in enumerate(coupling.across if coupling.friction or coupling.misalignment else ()):
        if across in coupling.across[:actuator]:
            continue  # two actuators on one point share their misalignment
        own = [side(actuator, direction, sign) for direction in across for sign in (1.0, -1.0)]
        sides = [earlier.together_with(it) for earlier, it in product(sides, own)] or sides
    return sides
