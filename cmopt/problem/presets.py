"""The materials that can be named. docs/reference/materials.md gives the source of each figure."""

import math
from dataclasses import dataclass, field
from enum import Enum

import numpy as np


class Family(Enum):
    """The kinds of material that processes tell apart. The values are their names in messages."""

    PLASTIC = "a plastic"
    RUBBER = "a rubber"
    METAL = "a metal"
    BRITTLE = "a glass or ceramic"


@dataclass(frozen=True)
class Preset:
    """Typical figures at room temperature, in MPa and kg/m³."""

    youngs_modulus: float
    poisson_ratio: float
    yield_strength: float
    density: float
    tensile_strength: float | None = None
    """Where Goodman's line ends, if not at the yield strength. It is below the yield strength for a plastic
    whose stress falls after it has yielded."""
    fatigue: tuple[tuple[float, float], ...] = ()
    """Cycles, rising, each with the fully reversed amplitude that is borne so often. An endurance limit is
    borne for ever."""
    spellings: tuple[str, ...] = ()
    family: Family = field(kw_only=True)

    def fatigue_strength(self, cycles: float) -> float | None:
        """Straight between the points on logarithmic axes. Before the first it is the first's, as no source
        says how much more is borne there, and after the last it is not known."""
        if not self.fatigue or cycles > self.fatigue[-1][0]:
            return None
        lives, amplitudes = np.log(self.fatigue).T
        return math.exp(np.interp(math.log(cycles), lives, amplitudes))


PRESETS = {
    "nylon": Preset(
        2930.0, 0.39, 70.5, 1150.0, 75.5, spellings=("PA6", "nylon 6", "polyamide 6"), family=Family.PLASTIC
    ),
    "PA12": Preset(
        1650.0,
        0.41,
        43.0,
        930.0,
        fatigue=((math.inf, 15.0),),
        spellings=("nylon 12", "polyamide 12"),
        family=Family.PLASTIC,
    ),
    "PLA": Preset(
        3640.0, 0.36, 35.9, 1240.0, 26.4, ((1e4, 17.0), (2e6, 6.5)), ("polylactide",), family=Family.PLASTIC
    ),
    "PETG": Preset(2000.0, 0.36, 50.0, 1270.0, family=Family.PLASTIC),
    "POM": Preset(
        3050.0, 0.37, 67.3, 1420.0, 63.8, spellings=("POM-H", "acetal", "Delrin"), family=Family.PLASTIC
    ),
    "PP": Preset(1470.0, 0.44, 32.8, 916.0, spellings=("polypropylene",), family=Family.PLASTIC),
    "acrylic": Preset(
        2930.0,
        0.38,
        60.5,
        1170.0,
        64.6,
        spellings=("PMMA", "acrylic glass", "Plexiglas", "Perspex"),
        family=Family.PLASTIC,
    ),
    "TPU": Preset(60.0, 0.39, 7.0, 1220.0, spellings=("thermoplastic polyurethane",), family=Family.RUBBER),
    "spring steel": Preset(190_000.0, 0.29, 1160.0, 7800.0, 1200.0, ((1e6, 750.0),), family=Family.METAL),
    "301 stainless steel": Preset(
        174_000.0,
        0.28,
        965.0,
        8030.0,
        1276.0,
        ((math.inf, 552.0),),
        ("stainless steel 301", "301 stainless", "stainless 301", "301 SS", "SS 301", "AISI 301", "1.4310"),
        family=Family.METAL,
    ),
    "17-4 PH": Preset(
        200_000.0,
        0.285,
        1170.0,
        7800.0,
        1310.0,
        spellings=(
            "17-4",
            "17-4 PH H900",
            "17-4 PH stainless steel",
            "stainless steel 17-4 PH",
            "17-4 stainless steel",
            "AISI 630",
            "1.4542",
        ),
        family=Family.METAL,
    ),
    "Invar": Preset(
        140_000.0,
        0.29,
        230.0,
        8050.0,
        400.0,
        spellings=("Invar 36", "FeNi36", "alloy 36"),
        family=Family.METAL,
    ),
    "aluminium 6061": Preset(
        68_900.0,
        0.33,
        276.0,
        2700.0,
        310.0,
        ((1e4, 241.0), (3e4, 180.0), (1e5, 142.0), (3e5, 122.0), (1e6, 110.0), (1e7, 101.0), (5e8, 95.0)),
        ("6061 aluminium", "aluminium 6061-T6", "6061-T6", "Al 6061"),
        family=Family.METAL,
    ),
    "aluminium 7075": Preset(
        71_700.0,
        0.33,
        503.0,
        2810.0,
        572.0,
        ((5e8, 160.0),),
        ("7075 aluminium", "aluminium 7075-T6", "7075-T6", "Al 7075"),
        family=Family.METAL,
    ),
    "titanium": Preset(
        114_000.0,
        0.33,
        910.0,
        4430.0,
        975.5,
        ((1e5, 590.0), (1e6, 530.0), (1e7, 500.0), (1e8, 475.0), (1e9, 460.0), (1e10, 452.0)),
        ("Ti-6Al-4V", "titanium grade 5"),
        family=Family.METAL,
    ),
    "silicon": Preset(169_000.0, 0.22, 1200.0, 2330.0, spellings=("polysilicon",), family=Family.BRITTLE),
}
