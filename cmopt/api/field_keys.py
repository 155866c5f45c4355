"""Which of a job's keys a density field can take. The paper's method knows only x and y of mesh nodes."""

from __future__ import annotations

from collections.abc import Iterator

from cmopt.errors import InputError
from cmopt.problem.point import LOAD_AXES
from cmopt.problem.setup import Setup
from cmopt.wording import shown

_CURE = "`cmopt run` designs the job's part, and `cmopt verify` checks a drawn one."


def require_keys_of_a_field(setup: Setup) -> None:
    """Refuse a job whose motion or loads a density field cannot have."""
    for key in _impossible_keys(setup):
        raise InputError(
            f"{setup.problem.source or setup.problem.name}: {key}: a density field has only the x and y that "
            f"have a formula, at nodes of its mesh. Take this key out. Or keep it: {_CURE}"
        )


def field_warnings(setup: Setup) -> tuple[str, ...]:
    """A warning that names the job's keys on the real machine, which a density field leaves out."""
    problem, job = setup.problem, setup.job
    if job is None:
        return ()
    stated = {
        "gravity": job.gravity,
        "point.mass": job.masses,
        "point.tolerance": job.tolerances,
        "drive.coupling": job.coupling.kind != "free",
        "load_case.range": any(case.range for case in problem.load_cases),
        "workpiece": job.workpieces,
    }
    keys = ", ".join(key for key, value in stated.items() if value)
    return (f"A density field is designed and evaluated without {keys}. {_CURE}",) if keys else ()


def _impossible_keys(setup: Setup) -> Iterator[str]:
    if setup.job is None:
        return
    yield from (f"point {shown(name)}.carried_by" for name in setup.job.carried)
    yield from (f"point {shown(dof.point)}.angle" for dof in setup.dofs if dof.is_angle)
    active = {(dof.point, dof.axis) for dof in setup.dofs}
    for case in setup.load_cases:
        for point, axis in (key for key in case.on_points if key not in active):
            yield f"load_case {shown(case.name)}.forces.{point}.{LOAD_AXES[axis]}"
