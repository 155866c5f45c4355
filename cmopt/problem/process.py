"""The ways of making a part, and the sizes that each can make. Sources: docs/reference/materials.md."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator

from cmopt.problem.section import known_name


@dataclass(frozen=True)
class Capability:
    """The minimum width, minimum gap and edge error of a process, in mm."""

    min_thickness: float
    min_gap: float
    wall_tolerance: float
    """How far each edge lies in or out, once the kerf or the flow has been set on a test piece."""
    spellings: tuple[str, ...]
    """Other names for the process."""


PROCESSES = {
    "filament printing": Capability(0.8, 0.5, 0.02, ("filament", "FDM", "FFF", "fused filament fabrication")),
    "powder printing": Capability(
        0.8, 0.5, 0.05, ("powder", "SLS", "MJF", "laser sintering", "selective laser sintering")
    ),
    "laser": Capability(1.0, 1.0, 0.025, ("laser cutting", "laser cut", "laser cutter")),
    "waterjet": Capability(1.0, 1.0, 0.04, ("waterjet cutting", "abrasive waterjet")),
    "wire erosion": Capability(0.5, 0.4, 0.005, ("EDM", "wire EDM", "WEDM", "wire cutting", "spark erosion")),
    "milling": Capability(
        1.0,
        2.0,
        0.025,
        ("CNC", "CNC milling", "CNC machining", "machining", "milled", "routing", "CNC routing"),
    ),
}


def _known(process: str) -> str:
    spellings = {name: capability.spellings for name, capability in PROCESSES.items()}
    return known_name(process, spellings, "process", "processes")


Process = Annotated[str, AfterValidator(_known)]
