"""The two sections that make a problem a job: what moves it, and what the part must meet."""

from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from cmopt import limits
from cmopt.problem.section import Name, Number, Positive, Section


class Drive(Section):
    """The actuator. It moves the active direction `by` as that direction's formula says. Two motions have
    two actuators, and `by` lists both.

    `max_force` is the largest force that it can exert, and `stiffness` its own stiffness, if it is not rigid.
    `force` is the force that it should feel over `force_range`: a formula in `a`, or the name of a column of
    the motion's table. A shaft drives an angle, and `max_moment` limits it.

    `coupling` says how the actuator meets its point. "free" holds nothing else. "contact" can only push, and
    rubs with `friction`. "pinned" imposes x and y, and "rigid" the angle too; either may lie off across its
    axis by `misalignment`. `max_side_force` is the most that the actuator bears across its axis.

        Drive(by="nut.y", coupling="pinned", misalignment=0.1, max_force=30.0)
    """

    by: Annotated[
        Annotated[Name, Tag("<one>")] | Annotated[tuple[Name, Name], Tag("<two>")],
        Discriminator(lambda by: "<two>" if isinstance(by, list | tuple) else "<one>"),
    ]
    coupling: Literal["free", "contact", "pinned", "rigid"] | None = None
    friction: Annotated[Number, Field(ge=0, le=1)] | None = None
    misalignment: Annotated[Number, Field(ge=0)] | None = None
    max_force: Positive | None = None
    max_side_force: Positive | None = None
    max_moment: Positive | None = None
    stiffness: Positive | None = None
    force: Annotated[str, Field(max_length=limits.MAX_FORMULA_LENGTH)] | None = None
    force_range: tuple[Number, Number] | None = None

    @property
    def directions(self) -> tuple[str, ...]:
        return (self.by,) if isinstance(self.by, str) else self.by

    @field_validator("by", mode="before")
    @classmethod
    def _one_or_two(cls, by: Any) -> Any:
        if not isinstance(by, list | tuple):
            return by
        if len(by) not in (1, 2):
            raise ValueError(
                f'lists {len(by)} directions. Give one, as in "input.x", or one for each of two motions.'
            )
        return by[0] if len(by) == 1 else by

    @field_validator("coupling", mode="before")
    @classmethod
    def _in_any_case(cls, coupling: Any) -> Any:
        return coupling.strip().lower() if isinstance(coupling, str) else coupling

    @field_validator("force", mode="before")
    @classmethod
    def _as_text(cls, force: Any) -> Any:
        is_number = isinstance(force, int | float) and not isinstance(force, bool)
        return str(force) if is_number and abs(force) <= limits.MAX_MAGNITUDE else force

    @model_validator(mode="after")
    def _range_has_a_length(self) -> Self:
        if self.force_range and self.force_range[0] == self.force_range[1]:
            raise ValueError("drive.force_range has no length. Give its two ends, as values of a.")
        return self


class Requirements(Section):
    """What a job's part must meet. The tolerances of path and load are lengths, and that of force a force.

    `wall_tolerance` is how far every cut edge may lie in or out, and 0 overrides a process's. `cycles` is how
    often the part must make its stroke. `out_of_plane_stiffness` is the least force per length at any point,
    at rest, and `frequency` the least first natural frequency, in Hz. With `stay_inside`, no material may
    leave the design domain or enter a void region as the part moves. `pass_rate` is the least share of made
    parts that must meet the job. It is 0.95 by default, if the job has a tolerance of its edges or modulus.

        Requirements(path_tolerance=0.05, load_tolerance=0.4, wall_tolerance=0.03, cycles=1e6)
    """

    path_tolerance: Positive | None = None
    load_tolerance: Positive | None = None
    force_tolerance: Positive | None = None
    safety_factor: Annotated[Number, Field(ge=1)] | None = None
    min_gap: Positive | None = None
    wall_tolerance: Annotated[Number, Field(ge=0)] | None = None
    cycles: Annotated[Number, Field(ge=1)] | None = None
    out_of_plane_stiffness: Positive | None = None
    frequency: Positive | None = None
    stay_inside: bool = False
    pass_rate: Annotated[Number, Field(gt=0, lt=1)] | None = None
