"""The section of a problem that states a point: where it is, how it is to move, and what it carries."""

from __future__ import annotations

from typing import Annotated, Any, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from cmopt import limits
from cmopt.errors import InputError
from cmopt.problem.formula import parse_formula
from cmopt.problem.section import Name, Number, Position, Positive, Section

X, Y, ANGLE, Z = range(4)
"""The axes of a point. The first three are its coordinates in the plane."""
AXES = ("x", "y", "angle", "z")
"""The names of the axes, as formulas and tolerances spell them."""
LOAD_AXES = ("x", "y", "moment", "z")
"""The names of the axes, as the forces of a load case spell them."""
JOB_KEYS = ("hole", "pad", "angle", "mass", "tolerance", "carried_by")
"""The keys of a point that need a [drive]."""

PadSize = Annotated[
    Annotated[Positive, Tag("<diameter>")] | Annotated[tuple[Positive, Positive], Tag("<sides>")],
    Discriminator(lambda value: "<sides>" if isinstance(value, list | tuple) else "<diameter>"),
]


class Tolerance(Section):
    """How far single directions of a point may lie from their desired values, in every state.

    `angle` is in degrees. A direction without a formula is held to 0.
    """

    x: Positive | None = None
    y: Positive | None = None
    angle: Positive | None = None
    z: Positive | None = None

    @model_validator(mode="after")
    def _limits_something(self) -> Self:
        if not (self.x or self.y or self.angle or self.z):
            raise ValueError("it limits nothing. Give x, y, angle or z, as in { y = 0.01 }, or take it out.")
        return self


class Point(Section):
    """A node whose motion is prescribed: `x` and `y` are its desired displacements, as formulas in `a`.
    With a second motion, they may use `b` too.

    The other keys are for a job. `angle` is the desired rotation, in degrees and anticlockwise. `hole` is a
    diameter, and `pad` a diameter or a width and a height. `mass` is a payload, in kg. `tolerance` limits
    single directions. A point that is `carried_by` another is fixed to that one's pad, and may lie anywhere.

        Point(name="jaw", at=(78, 12), y="-a", angle="0", pad=(10.0, 3.0), tolerance={"angle": 0.5})
    """

    rivals = (("at",), ("group",))

    name: Name
    at: Position | None = None
    group: Name | None = None
    carried_by: Name | None = None
    x: str | None = None
    y: str | None = None
    angle: str | None = None
    hole: Positive | None = None
    pad: PadSize | None = None
    mass: Annotated[Number, Field(ge=0)] | None = None
    tolerance: Tolerance | None = None

    @property
    def formulas(self) -> tuple[str | None, str | None, str | None]:
        """Those of x, y and the angle."""
        return self.x, self.y, self.angle

    @field_validator("x", "y", "angle", mode="before")
    @classmethod
    def _parses(cls, formula: Any) -> Any:
        if isinstance(formula, int | float) and abs(formula) <= limits.MAX_MAGNITUDE:
            formula = str(formula)
        if isinstance(formula, str):
            try:
                parse_formula(formula)
            except InputError as error:
                raise ValueError(str(error)) from None
        return formula

    @field_validator("tolerance", mode="before")
    @classmethod
    def _names_directions(cls, tolerance: Any) -> Any:
        if isinstance(tolerance, int | float) and abs(tolerance) <= limits.MAX_MAGNITUDE:
            raise ValueError(f"say which directions it limits, as in {{ y = {tolerance:g}, angle = 0.1 }}.")
        return tolerance

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        self.require_one_of("at", "group")
        if self.carried_by and (self.group or self.hole or self.pad):
            key = "group" if self.group else "hole" if self.hole else "pad"
            raise ValueError(
                f"a point that is carried_by another has no material of its own, and so no {key}. Give its "
                f"place with at = [x, y], and take out {key}."
            )
        return self
