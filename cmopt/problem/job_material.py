"""What a job needs of its material beyond stiffness and yield: the density, and the strength in fatigue.

A preset's figures for these are looked up here and never written into the problem, so that a problem's
fingerprint does not depend on them.
"""

import math

from cmopt.errors import InputError
from cmopt.problem.job import Fatigue
from cmopt.problem.materials import Material, UnitSet
from cmopt.problem.presets import PRESETS, Preset

_LEND_NO_DENSITY = ("17-4 PH", "Invar", "aluminium 6061")
"""Each is close in modulus to another preset, whose density the jobs of earlier releases were sized with."""


def density_of(material: Material, units: UnitSet) -> tuple[float, str | None]:
    """The density in the units of force, length and seconds, and the preset whose density was assumed.

    That preset is None if the material gives a density or names a preset itself.
    """
    if material.density:
        return material.density * units.per_kilogram_per_cubic_metre, None

    def unlikeness(name: str) -> float:
        modulus = PRESETS[name].youngs_modulus * units.per_megapascal
        return math.hypot(
            math.log(modulus / material.youngs_modulus), PRESETS[name].poisson_ratio - material.poisson_ratio
        )

    name = material.preset or min((it for it in PRESETS if it not in _LEND_NO_DENSITY), key=unlikeness)
    return PRESETS[name].density * units.per_kilogram_per_cubic_metre, None if material.preset else name


def fatigue_of(material: Material, units: UnitSet, cycles: float) -> Fatigue:
    """Goodman's line for so many cycles, from the given strengths or else from the preset's."""
    strength, tensile, least = material.fatigue_strength, material.tensile_strength, material.yield_strength
    preset = PRESETS[material.preset] if material.preset else None
    # Goodman's line ends no lower than at the yield strength, except for a preset that softens after yield.
    softening = (
        min(1.0, preset.tensile_strength / preset.yield_strength)
        if preset and preset.tensile_strength
        else 1.0
    )
    if tensile and least and tensile < least and softening == 1:
        raise InputError(
            f"material.tensile_strength: {tensile:g} is below the yield strength of {least:g}. Give the "
            "highest stress of the tensile test, not that at break, or lower material.yield_strength."
        )
    if preset:
        scale = units.per_megapascal * _share_of_preset(material, preset, units)
        strength = strength or scale * (preset.fatigue_strength(cycles) or 0.0)
        tensile = tensile or max(scale * (preset.tensile_strength or 0.0), softening * (least or 0.0))
    if not strength:
        raise InputError(
            f"requirements.cycles: {_why_no_fatigue_strength(material)}. Give material.fatigue_strength, "
            f"the fully reversed stress amplitude in {units.stress} that the material bears {cycles:,.0f} "
            "times. docs/reference/materials.md says where to start."
        )
    tensile = tensile or least
    if not tensile:
        raise InputError(
            "requirements.cycles: the mean stress needs a strength to be held against. Give "
            "material.yield_strength, and material.tensile_strength if you know it."
        )
    if strength > tensile:
        raise InputError(
            f"material.fatigue_strength: {strength:g} is above the strength of {tensile:g} under a single "
            f"load. Check that both are in {units.stress}, or give a higher material.tensile_strength."
        )
    return Fatigue(cycles, strength, tensile)


def _share_of_preset(material: Material, preset: Preset, units: UnitSet) -> float:
    """The factor on the preset's fatigue strength: the given static strength over the preset's, at most 1."""
    pairs = (
        (material.yield_strength, preset.yield_strength),
        (material.tensile_strength, preset.tensile_strength or preset.yield_strength),
    )
    return min([1.0, *(given / (typical * units.per_megapascal) for given, typical in pairs if given)])


def _why_no_fatigue_strength(material: Material) -> str:
    if material.preset is None:
        return "it needs a fatigue strength"
    if known := PRESETS[material.preset].fatigue:
        return f"the fatigue strength of the preset {material.preset} is known to {known[-1][0]:,.0f} only"
    return f"the preset {material.preset} has no fatigue strength, as no source for one was found"
