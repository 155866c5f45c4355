"""The sections of a problem that state what acts on the part: load cases, gravity and workpieces."""

from __future__ import annotations

import re
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from cmopt import limits
from cmopt.problem.section import Name, Number, Positive, Section
from cmopt.wording import shown


def _ways_down(given: Any) -> Any:
    """One way, or a tuple of several. Each is spelt as a sign and an axis."""
    ways = []
    for way in given if isinstance(given, list | tuple) else [given]:
        text = (
            way.replace(" ", "").replace("−", "-").replace("–", "-").lower() if isinstance(way, str) else ""
        )
        if not re.fullmatch("[+-]?[xyz]", text):
            raise ValueError(
                f'{shown(way)} is no direction. Give the way down in quotes, such as "-y" for a part that '
                'stands upright or "-z" for one that lies flat, or a list such as ["-x", "-y"].'
            )
        ways.append(text.rjust(2, "+"))
    if not ways:
        raise ValueError('lists no direction. Give one, such as "-y", or take the key out.')
    return ways[0] if len(set(ways)) == 1 else tuple(dict.fromkeys(ways))


Gravity = Annotated[str | tuple[str, ...], BeforeValidator(_ways_down)]


class LoadCase(Section):
    """Forces on the points, such as `{"output.x": 1.0}`, to follow the mechanism under.

    In a job they may act on any point's `x`, `y`, `z` and `moment`, and only over a `range` of `a`.
    """

    name: Name
    forces: dict[str, Number] = Field(min_length=1)
    range: tuple[Number, Number] | None = None

    @field_validator("forces", mode="before")
    @classmethod
    def _flatten(cls, forces: Any) -> Any:
        """TOML reads the key output.x as a table in a table."""
        if not isinstance(forces, dict):
            return forces
        flat = {}
        for point, value in forces.items():
            parts = value.items() if isinstance(value, dict) else [(None, value)]
            for axis, force in parts:
                label = f"{point}.{axis}" if axis else point
                if label in flat:
                    raise ValueError(f"{shown(label)} is given twice. Keep one.")
                flat[label] = force
        return flat


class Workpiece(Section):
    """Something that the part closes on. From the value `from` of `a` on, it `blocks` some directions.

    The forces on those directions at the end of the stroke are the grip. In Python, `from` is spelt `from_`.

        Workpiece(name="tube", blocks=["upper.y", "lower.y"], from_=4.0, min_force=3.0)
    """

    name: Name
    blocks: tuple[Name, ...] = Field(min_length=1, max_length=3 * limits.MAX_JOB_POINTS)
    from_: Number = Field(validation_alias="from", serialization_alias="from")
    min_force: Positive | None = None
    max_force: Positive | None = None

    @field_validator("blocks", mode="before")
    @classmethod
    def _as_list(cls, blocks: Any) -> Any:
        return [blocks] if isinstance(blocks, str) else blocks

    @model_validator(mode="after")
    def _forces_in_order(self) -> Self:
        if self.min_force and self.max_force and self.min_force >= self.max_force:
            raise ValueError(
                f"min_force ({self.min_force:g}) must be less than max_force ({self.max_force:g})."
            )
        return self
