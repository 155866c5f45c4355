"""The material: its section of the problem, and the unit sets that presets are converted to."""

import math
from dataclasses import dataclass
from typing import Annotated, Self

from pydantic import Field, field_validator, model_validator

from cmopt.problem.presets import PRESETS
from cmopt.problem.section import Number, Positive, Section, known_name

_DENSITIES = (25.0, 25_000.0)
"""In kg/m³. No solid is denser than 23 g/cm³, so a figure outside these is in another unit."""
_OTHER_DENSITY_UNITS = (("t/mm³", 1e12), ("kg/mm³", 1e9), ("g/mm³", 1e6), ("g/cm³", 1e3))
_USUAL_DENSITY = 3000.0
"""In kg/m³, between plastics and steel. The unit that brings a figure nearest to it is the likely one."""


@dataclass(frozen=True)
class UnitSet:
    """The force and stress units that go with a length unit when a preset is used."""

    force: str
    stress: str
    per_megapascal: float
    millimetres: float

    @property
    def per_kilogram_per_cubic_metre(self) -> float:
        """1 kg/m³, which is 1 Pa s²/m², in these units and seconds."""
        return self.per_megapascal / 1e6 * (self.millimetres / 1e3) ** 2

    @property
    def per_kilogram(self) -> float:
        """1 kg in these units and seconds."""
        return self.per_kilogram_per_cubic_metre * (1e3 / self.millimetres) ** 3

    @property
    def gravity(self) -> float:
        """The standard acceleration of gravity, in the unit of length per s²."""
        return 9806.65 / self.millimetres


UNIT_SETS = {
    "mm": UnitSet("N", "MPa", 1.0, 1.0),
    "cm": UnitSet("N", "N/cm²", 100.0, 10.0),
    "m": UnitSet("N", "Pa", 1e6, 1000.0),
    "um": UnitSet("µN", "MPa", 1.0, 0.001),
    "in": UnitSet("lbf", "psi", 25.4**2 / 4.4482216152605, 25.4),
}


def unit_of(quantity: str, units: str) -> str:
    """The unit of a quantity such as "force", in a problem with this unit of length. Empty if it has none."""
    if units not in UNIT_SETS:
        return ""
    force, length = UNIT_SETS[units].force, units.replace("um", "µm")
    names = {"length": length, "force": force, "stress": UNIT_SETS[units].stress, "frequency": "Hz"}
    names |= {"moment": f"{force} {length}", "stiffness": f"{force}/{length}", "angle": "°"}
    return (names | {"torsional stiffness": f"{force} {length}/°"}).get(quantity, "")


def preset_name(spelling: str) -> str:
    """The key in `PRESETS`, such as "POM" for "acetal". Raises `ValueError` for an unknown material."""
    return known_name(spelling, {name: it.spellings for name, it in PRESETS.items()}, "material", "presets")


class Material(Section):
    """An isotropic elastic material. Figures that are given take the place of the `preset`'s.

    `density` is in kg/m³ whatever the problem's units. `fatigue_strength` is the fully reversed amplitude
    that is borne for `requirements.cycles`, and `tensile_strength` the highest stress of a tensile test.
    `modulus_tolerance` is the share by which the made part's modulus may differ, such as 0.05.

        Material(preset="POM", fatigue_strength=25.0)
    """

    preset: str | None = None
    youngs_modulus: Positive = Field(default=None)  # type: ignore[assignment]  # the preset fills it in
    poisson_ratio: Annotated[Number, Field(gt=-1, lt=0.5)] = Field(default=None)  # type: ignore[assignment]
    yield_strength: Positive | None = None
    tensile_strength: Positive | None = None
    fatigue_strength: Positive | None = None
    density: Positive | None = None
    modulus_tolerance: Annotated[Number, Field(ge=0, le=0.5)] | None = None

    @field_validator("preset")
    @classmethod
    def _known(cls, preset: str | None) -> str | None:
        return None if preset is None else preset_name(preset)

    @field_validator("density")
    @classmethod
    def _in_kilograms_per_cubic_metre(cls, density: float | None) -> float | None:
        if density is None or _DENSITIES[0] <= density <= _DENSITIES[1]:
            return density
        unit, factor = min(
            _OTHER_DENSITY_UNITS, key=lambda it: abs(math.log(density * it[1] / _USUAL_DENSITY))
        )
        fits = _DENSITIES[0] <= density * factor <= _DENSITIES[1]
        cure = f"If that is {unit}, write {density * factor:g}." if fits else "Steel has 7800."
        raise ValueError(f"is in kg/m³ whatever the problem's units, and no solid has {density:g}. {cure}")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for key in ("youngs_modulus", "poisson_ratio"):
            if self.preset is None and getattr(self, key) is None:
                raise ValueError(f"material.{key} is missing. Give it, or a preset: {', '.join(PRESETS)}.")
        if self.youngs_modulus is None or self.poisson_ratio is None or self.yield_strength is None:
            self._fill_in("mm")
        return self

    def in_units(self, units: str) -> Self:
        converted = self.model_copy()
        converted._fill_in(units)
        return converted

    def _fill_in(self, units: str) -> None:
        """Writes past the frozen record, so that the preset's figures do not count as the user's."""
        if self.preset is not None:
            for key in ("youngs_modulus", "poisson_ratio", "yield_strength"):
                if key not in self.model_fields_set:
                    scale = 1 if key == "poisson_ratio" else UNIT_SETS[units].per_megapascal
                    vars(self)[key] = getattr(PRESETS[self.preset], key) * scale
