"""Reads how a job's actuators meet their points, and refuses keys that contradict that coupling."""

from __future__ import annotations

from cmopt.arrays import Floats, Ints
from cmopt.errors import InputError
from cmopt.problem.contact import ways_of_pushing
from cmopt.problem.drive import Drive
from cmopt.problem.job import Coupling
from cmopt.problem.point import ANGLE, X, Y
from cmopt.problem.setup import Setup

_FRICTION = 0.15
"""The default, which is that of dry steel on a hard flat."""
_PIN_MISALIGNMENT = 1 / 8
"""The default for a pin, in minimum widths. With none, a design would use the pin as a bearing."""
_LARGEST_MISALIGNMENT = 0.05
"""As a share of the design space's longer side. More is a length in another unit."""
_IMPOSED_AXES = {"free": (), "contact": (), "pinned": (X, Y), "rigid": (X, Y, ANGLE)}
KEYS_OF_COUPLINGS = {
    "friction": ("contact",),
    "misalignment": ("pinned", "rigid"),
    "max_side_force": ("contact", "pinned", "rigid"),
}
"""The keys of a drive that go with some couplings only."""


def coupling_of(setup: Setup, drive: Drive, driven: Ints, direction: Floats, min_width: float) -> Coupling:
    """`driven` holds the numbers of the driven directions, and `direction` their signs, as in `JobSpec`."""
    kind, actuators = drive.coupling or "free", [setup.dofs[number] for number in driven]
    _require_fitting_keys(setup, drive, kind, [dof.is_angle for dof in actuators])
    taken = {*driven.tolist(), *(setup.direction(hold.point, hold.axis) for hold in setup.holds)}

    def others(point: str, axes: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(number for axis in axes if (number := setup.direction(point, axis)) not in taken)

    held = [number for dof in actuators for number in others(dof.point, _IMPOSED_AXES[kind])]
    # Two actuators that drive both x and y of one pin leave no direction for it to lie off in.
    default_misalignment = _PIN_MISALIGNMENT * min_width * (kind == "pinned" and bool(held))
    return Coupling(
        kind,
        tuple(dict.fromkeys(held)),
        tuple(others(dof.point, (X, Y)) for dof in actuators),
        (_FRICTION if drive.friction is None else drive.friction) * (kind == "contact"),
        default_misalignment if drive.misalignment is None else drive.misalignment,
        ways_of_pushing(setup, driven, direction, min_width) if kind == "contact" else (),
    )


def _require_fitting_keys(setup: Setup, drive: Drive, kind: str, are_shafts: list[bool]) -> None:
    if any(are_shafts) and kind in ("contact", "pinned"):
        what = "a contact only pushes" if kind == "contact" else "a pin imposes a path in x and y"
        raise InputError(
            f'drive.coupling: {what}, and cannot turn its point, but drive.by is an angle. Use "rigid" for a '
            """shaft in bearings, or drive the point's x or y along its path, as with x = "10 * sin(a)"."""
        )
    for key, kinds in KEYS_OF_COUPLINGS.items():
        if getattr(drive, key) and kind not in kinds:
            listed = " or ".join(f'"{it}"' for it in kinds)
            raise InputError(
                f'drive.{key}: it goes with the coupling {listed}, and drive.coupling is "{kind}". Change '
                "that, or take this key out."
            )
    if drive.max_moment and not any(are_shafts):
        raise InputError(
            "drive.max_moment: it limits a shaft, and drive.by is not an angle. Use drive.max_force."
        )
    if drive.max_force and all(are_shafts):
        raise InputError(
            "drive.max_force: drive.by is an angle, so the actuator gives a moment. Use drive.max_moment, "
            "and drive.max_side_force for the force on its bearings."
        )
    if drive.misalignment and drive.misalignment > _LARGEST_MISALIGNMENT * setup.mesh.extent:
        raise InputError(
            f"drive.misalignment: {drive.misalignment:g} is too large for a design space "
            f"{setup.mesh.extent:g} {setup.problem.units} long. Check its unit."
        )
