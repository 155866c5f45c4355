"""What a coupon takes from its job, and the sizes that follow from that and from the measuring tools."""

from __future__ import annotations

from dataclasses import dataclass

from cmopt.errors import InputError
from cmopt.problem.advice import ASSUMED_STRAIN
from cmopt.problem.discretise import discretise
from cmopt.problem.job_lengths import stated_widths
from cmopt.problem.job_material import density_of
from cmopt.problem.materials import UNIT_SETS, UnitSet
from cmopt.problem.schema import Problem

CORRELATION_LENGTH = 10.0
"""In minimum widths: the distance along an edge over which the model of edge errors correlates them."""
_MICROSCOPIC_WIDTH = 0.1
"""In mm. A micrometer would crush a thinner wall, so no room is left for one."""
_MOST_STRETCH = 5.0
"""Room for the tools enlarges no size by more than this factor, or thin walls would be too frail to make."""

# Each of these is a number of minimum widths, and the least length in mm that the tools need.
_BLOCK = (20.0, 24.0)
"""A vice can grip 24 mm, a micrometer of 25 mm spans it, and its anvil fits between two walls on one side."""
_PITCH = (1.2 * CORRELATION_LENGTH, 8.0)
"""Between measuring places. They are nearly independent, and an anvil of 6.5 mm covers only one."""
_MARGIN = (0.6 * CORRELATION_LENGTH, 4.5)
"""From a measuring place to either end of its wall. The anvil then stays clear of the fillet."""


@dataclass(frozen=True)
class Sizes:
    """All figures are in the job's units."""

    name: str
    units: str
    min_width: float
    min_gap: float | None
    thickness: float
    youngs_modulus: float
    poisson_ratio: float
    strength: float
    density: float

    @staticmethod
    def of(problem: Problem, is_stored: bool = False) -> Sizes:
        """`is_stored` says that the problem is a run folder's, which has been checked before."""
        source, material = problem.source or problem.name, problem.material
        if problem.drive is None:
            raise InputError(f"{source}: drive: is missing, and a coupon is made for a job. Add [drive].")
        width, gap = stated_widths(problem)
        if problem.domain.has_shape and not (is_stored and width):
            job = discretise(problem, is_stored=is_stored).job
            assert job is not None
            width, gap = job.min_thickness, job.min_gap
        if width is None:
            raise InputError(
                f"{source}: the coupon's walls need a width. Name a process, or give "
                "optimization.min_thickness, in the job or with --set."
            )
        return Sizes(
            problem.name,
            problem.units,
            width,
            gap,
            problem.domain.thickness,
            material.youngs_modulus,
            material.poisson_ratio,
            material.yield_strength or ASSUMED_STRAIN * material.youngs_modulus,
            density_of(material, UNIT_SETS[problem.units])[0],
        )

    @property
    def unit_set(self) -> UnitSet:
        return UNIT_SETS[self.units]

    @property
    def newtons(self) -> float:
        """The job's unit of force."""
        return self.unit_set.millimetres**2 / self.unit_set.per_megapascal

    @property
    def is_microscopic(self) -> bool:
        return self.min_width * self.unit_set.millimetres < _MICROSCOPIC_WIDTH

    @property
    def block(self) -> float:
        """The side of the square clamping block."""
        return self._with_room(*_BLOCK)

    @property
    def pitch(self) -> float:
        """The least distance between two measuring places on a wall."""
        return self._with_room(*_PITCH)

    @property
    def margin(self) -> float:
        """The distance from a wall's ends to its nearest measuring places."""
        return self._with_room(*_MARGIN)

    def _with_room(self, widths: float, millimetres: float) -> float:
        length = widths * self.min_width
        room = 0.0 if self.is_microscopic else millimetres / self.unit_set.millimetres
        return min(max(length, room), _MOST_STRETCH * length)
