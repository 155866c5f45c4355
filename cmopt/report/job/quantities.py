"""What a job's report plots: along the stroke of one motion, or over the rectangle of two."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.constraints import columns_of
from cmopt.job.job import Job
from cmopt.job.requirements.base import Requirement, kind_of
from cmopt.job.requirements.force import DriveForce, DriveMoment, SideForce
from cmopt.job.requirements.grip import LeastGrip
from cmopt.job.requirements.motion import LoadError, PathError
from cmopt.job.response import Response
from cmopt.problem.point import ANGLE
from cmopt.report.subject import Units
from cmopt.results.job_figures import path_errors
from cmopt.results.whole_part import constraint_factors, factor_of


@dataclass(frozen=True, eq=False)
class Quantity:
    """Forces are the whole part's."""

    name: str
    """Of the plot's file."""
    title: str
    caption: str
    axis_label: str
    curves: dict[str, Floats]
    """By its label, each curve's value in every state, or a vector whose length is the value. It is NaN in
    the states that it does not concern. Without a label, a curve is named after each duty."""
    limits: tuple[float, ...] = ()
    desired: dict[str, Floats] = field(default_factory=dict)
    """What is asked of some of the curves, in the same form."""
    is_signed: bool = False
    """Whether the limits hold for negative values too."""
    is_magnitude: bool = False
    """Whether it is never negative, and the smaller the better."""
    made: dict[str, Floats] = field(default_factory=dict)
    """By the same labels, the `values` of some made parts (parts × states). Empty if none are known."""

    @property
    def values(self) -> dict[str, Floats]:
        """The `curves`, with each vector's length in its place."""
        return {
            label: np.linalg.norm(it, axis=1) if it.ndim == 2 else it for label, it in self.curves.items()
        }


def quantities_with_made_parts(job: Job, drawn: Response, made: Sequence[Response]) -> list[Quantity]:
    """The quantities of the drawn part, each with its values in the made parts."""
    parts = [{it.name: it.values for it in quantities_of(job, response)} for response in made]
    return [
        replace(it, made={label: np.array([own[it.name][label] for own in parts]) for label in it.curves})
        if parts
        else it
        for it in quantities_of(job, drawn)
    ]


def quantities_of(job: Job, response: Response) -> Iterator[Quantity]:
    by_name = {it.name: it for it in job.requirements}
    yield from _position_errors(job, response, by_name)
    yield from _single_directions(job, response)
    yield from _angles(job, response)
    yield from _drive(job, response, by_name)
    yield from _grip(job, response)
    yield Quantity(
        "stress",
        "Peak stress",
        "The limit is the strength over the safety factor that is asked for.",
        f"von Mises stress, {Units.of(job.setup).stress}",
        {"": response.stress},
        (job.spec.strength / job.spec.safety_factor,),
        is_magnitude=True,
    )


def _limits(job: Job, requirement: Requirement) -> tuple[float, ...]:
    return (factor_of(job, requirement) * requirement.limit,) if requirement.limit else ()


def _position_errors(job: Job, response: Response, by_name: dict[str, Requirement]) -> Iterator[Quantity]:
    plan, errors = response.plan, path_errors(job, response)
    for kind, states, caption in (
        (PathError, plan.on_path, "The distance from the desired path, all x and y together, with no load."),
        (LoadError, plan.under_load, "The same distance, under the load cases."),
    ):
        if it := by_name.get(kind.name):
            label, curves = f"distance, {it.unit}", {"": np.where(states[:, None], errors, np.nan)}
            yield Quantity(
                str(it.figure), it.label, caption, label, curves, _limits(job, it), is_magnitude=True
            )


def _single_directions(job: Job, response: Response) -> Iterator[Quantity]:
    shares = {
        it.name.partition(":")[2]: 100 * np.asarray(values) / it.limit
        for it in job.requirements
        if it.section == "point" and it.limit and (values := it.values(response)) is not None
    }
    if shares:
        caption = "The error of each direction that has a tolerance of its own."
        yield Quantity(
            "tolerances",
            "Errors with their own tolerances",
            caption,
            "share of its tolerance, %",
            shares,
            (100,),
            is_magnitude=True,
        )


def _angles(job: Job, response: Response) -> Iterator[Quantity]:
    """One curve for each pad. It is named after the point on it that has a desired angle, if one has."""
    setup, spec = job.setup, job.spec
    asked = {dof.point: number for number, dof in enumerate(setup.dofs) if dof.is_angle}
    others = [name for name in spec.places if name not in map(spec.carrier_of, asked)]
    yield Quantity(
        "angles",
        "Rotations",
        "How far each point turns, anticlockwise.",
        "angle, °",
        {name: response.displacement[:, setup.direction(name, ANGLE)] for name in (*asked, *others)},
        desired={name: response.plan.desired[:, number] for name, number in asked.items()},
    )


def _drive(job: Job, response: Response, by_name: dict[str, Requirement]) -> Iterator[Quantity]:
    setup, spec, plan = job.setup, job.spec, response.plan
    factors = constraint_factors(job)
    forces, dofs = response.force * factors, [setup.dofs[number] for number in spec.driven]
    asked = np.where(plan.on_path, factors[0] * spec.force.at(plan.a), np.nan) if spec.force else None
    for kind, are_shafts in ((DriveForce, False), (DriveMoment, True)):
        if it := by_name.get(kind.name):
            own = [column for column, dof in enumerate(dofs) if dof.is_angle == are_shafts]
            caption = f"The {it.dimension} that the actuator applies along its axis."
            caption += " It is positive where it pushes towards higher a." * (setup.motions == 1)
            caption += " The limit is on the resultant with the side force." * (
                bool(spec.coupling.held and it.limit) and not are_shafts
            )
            yield Quantity(
                it.dimension,
                it.label,
                caption,
                f"{it.dimension}, {it.unit}",
                {dofs[column].label * (len(own) > 1): forces[:, column] for column in own},
                _limits(job, it),
                {} if asked is None else {"": asked},
                is_signed=True,
            )
    if asked is not None:
        it = next(it for it in job.requirements if it.figure == "force_error")
        caption = f"Over the range in which a {it.dimension} is asked for."
        label, curves = f"found − asked, {it.unit}", {"": forces[:, 0] - asked}
        yield Quantity("force_error", it.label, caption, label, curves, _limits(job, it), is_signed=True)
    if it := by_name.get(SideForce.name):
        curves = {"": factor_of(job, it) * np.asarray(it.values(response))}
        caption = "The force on the actuator across its axis."
        yield Quantity(
            "side_force", it.label, caption, f"force, {it.unit}", curves, _limits(job, it), is_magnitude=True
        )


def _grip(job: Job, response: Response) -> Iterator[Quantity]:
    """One curve for each direction that closes on a workpiece."""
    setup, grips = job.setup, job.spec.workpieces
    forces, columns, curves = response.force * constraint_factors(job), columns_of(setup), {}
    for number, grip in enumerate(grips):
        states = np.array([case.workpiece == number for case in response.plan.cases])[response.plan.case]
        for direction, way in zip(grip.blocks, grip.closing, strict=True):
            if way:
                label = setup.dofs[direction].label + f" on {grip.name}" * (len(grips) > 1)
                curves[label] = np.where(states, -way * forces[:, columns[direction]], np.nan)
    if curves:
        own = [it for it in job.requirements if it.section == "workpiece"]
        units = dict.fromkeys(
            f"{it.dimension}, {it.unit}" for it in own if kind_of(it.name) == LeastGrip.name
        )
        yield Quantity(
            "grip",
            "Grip",
            "The force of each jaw on the workpiece. The limits apply at the end of the stroke.",
            " or ".join(units),
            curves,
            tuple(limit for it in own for limit in _limits(job, it)),
        )
