"""Which materials each process can make, how thick, and with how slender walls and gaps.

docs/reference/materials.md gives the source of each figure, or says that it is assumed.
"""

import math
from dataclasses import dataclass

from cmopt.problem.materials import UNIT_SETS, Material
from cmopt.problem.presets import PRESETS, Family

_STIFFEST_RUBBER = 300.0
"""In MPa. It lies between the usual grades of TPU and the softest rigid plastics."""
_STIFFEST_PLASTIC, _SOFTEST_METAL = 20_000.0, 40_000.0
"""In MPa. Filled plastics stay below the first, and magnesium is above the second. Laminates lie between."""
_BRITTLE_POISSON_RATIOS = (0.15, 0.24)
"""Those of glasses, ceramics and silicon. The usual metals have 0.27 or more."""


@dataclass(frozen=True)
class Limits:
    """What a process can do in one family of materials. Lengths are in mm."""

    thickness: float = math.inf
    """The largest thickness of the part."""
    wall_aspect: float = math.inf
    """The largest ratio of the part's thickness to a wall's width."""
    gap_aspect: float = math.inf
    """The same for a gap."""
    wall: float = 0.0
    """The least width of a wall, however thin the part is."""


@dataclass(frozen=True)
class Method:
    """A process's limits, and the words that explain them."""

    name: str
    """The process as the subject of a sentence."""
    limits: dict[Family, Limits]
    """A family that is missing cannot be made."""
    needs: str
    """Why it cannot. This continues a sentence that starts with `name`."""
    thin_wall: str
    """What happens to a wall that is too slender."""
    narrow_gap: str = ""
    """What happens to a gap that is too slender."""
    unsold: tuple[str, ...] = ()
    """Presets of a suitable family that are not usually sold in the form that the process takes."""
    has_cutter: bool = False
    """Whether every edge is cut by a round tool as wide as the minimum gap."""


METHODS = {
    "filament printing": Method(
        "filament printing",
        dict.fromkeys((Family.PLASTIC, Family.RUBBER), Limits(wall_aspect=50.0)),
        "melts a thermoplastic in a nozzle",
        "sways under the nozzle",
    ),
    "powder printing": Method(
        "powder printing",
        dict.fromkeys((Family.PLASTIC, Family.RUBBER), Limits(wall_aspect=50.0, gap_aspect=50.0)),
        "stands for the sintering of a plastic powder such as PA12 or TPU",
        "warps as it cools",
        "keeps its powder",
        unsold=("PLA", "PETG", "POM", "acrylic"),
    ),
    "laser": Method(
        "laser cutting",
        {
            Family.METAL: Limits(25.0, wall_aspect=1 / 0.7, gap_aspect=1 / 0.7),
            **dict.fromkeys((Family.PLASTIC, Family.RUBBER), Limits(18.0, wall_aspect=6.0)),
        },
        "cracks thin walls of a brittle material by its heat",
        "overheats and warps",
        "fills with melt",
    ),
    "waterjet": Method(
        "waterjet cutting",
        dict.fromkeys((Family.METAL, Family.PLASTIC, Family.RUBBER), Limits(75.0, wall_aspect=15.0)),
        "chips thin walls of a brittle material",
        "vibrates in the jet and loses much of its width to the taper",
    ),
    "wire erosion": Method(
        "wire erosion",
        {Family.METAL: Limits(600.0, wall_aspect=100.0)},
        "cuts only materials that conduct electricity well",
        "bends under the flushing",
    ),
    "milling": Method(
        "milling",
        {
            Family.METAL: Limits(wall_aspect=32.0, gap_aspect=6.0, wall=0.5),
            Family.PLASTIC: Limits(wall_aspect=10.0, gap_aspect=6.0, wall=1.0),
        },
        "needs a material that neither bends away from the cutter nor shatters",
        "chatters and bends away from the cutter",
        "takes a cutter too slender to reach through the part",
        has_cutter=True,
    ),
}


def family_of(material: Material, units: str) -> Family | None:
    """The preset's family, or else the one that the elastic constants suggest. None if they suggest none."""
    if material.preset:
        return PRESETS[material.preset].family
    modulus = material.youngs_modulus / UNIT_SETS[units].per_megapascal
    if modulus <= _STIFFEST_PLASTIC:
        return Family.RUBBER if modulus <= _STIFFEST_RUBBER else Family.PLASTIC
    if modulus < _SOFTEST_METAL:
        return None
    least, most = _BRITTLE_POISSON_RATIOS
    return Family.BRITTLE if least <= material.poisson_ratio <= most else Family.METAL


def limits_of(process: str, material: Material, units: str) -> Limits | None:
    """The process's limits in this material, or None if it cannot make the material.

    A material of no known family gets the most lenient of each limit.
    """
    method, family = METHODS[process], family_of(material, units)
    if family is None:
        known = method.limits.values()
        return Limits(
            max(it.thickness for it in known),
            max(it.wall_aspect for it in known),
            max(it.gap_aspect for it in known),
            min(it.wall for it in known),
        )
    return None if material.preset in method.unsold else method.limits.get(family)
