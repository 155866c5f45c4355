"""What a job asks of its part. The optimiser, the verdict, the report and the editor read this one list."""

from cmopt.job.requirements.base import Requirement
from cmopt.job.requirements.force import DriveForce, DriveMoment, ForceError, LiftOff, SideForce
from cmopt.job.requirements.grip import LargestGrip, LeastGrip
from cmopt.job.requirements.motion import DirectionError, LoadError, PathError
from cmopt.job.requirements.out_of_plane import Frequency, OutOfPlaneBuckling, OutOfPlaneStiffness
from cmopt.job.requirements.pass_rate import PassRate
from cmopt.job.requirements.shape import Clearance, MinimumGap, MinimumWidth, StayInside
from cmopt.job.requirements.strength import Buckling, Fatigue, SafetyFactor
from cmopt.problem.setup import Setup

_KINDS: tuple[type[Requirement], ...] = (
    PathError,
    LoadError,
    DirectionError,
    ForceError,
    DriveForce,
    DriveMoment,
    SideForce,
    LiftOff,
    LeastGrip,
    LargestGrip,
    SafetyFactor,
    Fatigue,
    Buckling,
    OutOfPlaneBuckling,
    OutOfPlaneStiffness,
    Frequency,
    Clearance,
    StayInside,
    MinimumWidth,
    MinimumGap,
    PassRate,
)


def requirements_of(setup: Setup, is_designed: bool = True) -> tuple[Requirement, ...]:
    """The requirements that apply to a job, in the order of the report."""
    requirements = (it for kind in _KINDS for it in kind.all_of(setup, is_designed))
    return tuple(requirement for requirement in requirements if requirement.applies)
