"""The driven directions of a job, whose positions must determine the parameters of its motion."""

from __future__ import annotations

import numpy as np

from cmopt.arrays import Floats, Ints
from cmopt.errors import InputError
from cmopt.problem.drive import Drive
from cmopt.problem.job import JobSpec
from cmopt.problem.point import AXES
from cmopt.problem.setup import Setup
from cmopt.wording import choices, shown

_LEAST_AREA = 1e-6
"""The area that two drives must sweep together, as a share of the product of their travels. Less is
rounding."""
_UNDETERMINED = "so their positions do not determine a and b"


def driven_directions(setup: Setup, drive: Drive) -> tuple[Ints, Floats]:
    """The driven directions' indices in `setup.dofs`, and the sign with which each follows its parameter."""
    if setup.range == (0, 0):
        raise InputError("motion: a job needs a stroke, and this has only a = 0. Give range = [0.0, END].")
    labels = [dof.label for dof in setup.dofs]
    for by in drive.directions:
        if by not in labels and drive.coupling in ("pinned", "rigid") and _names_a_direction(setup, by):
            raise InputError(
                f'drive.by: a "{drive.coupling}" actuator takes its point along a path, and {by} has none. '
                f'Give it a formula, such as {by.rpartition(".")[2]} = "a", or a column in motion.table.'
            )
        point, _, axis = by.rpartition(".")
        if (
            by not in labels
            and point
            and axis in AXES
            and all(it.name != point for it in setup.problem.points)
        ):
            raise InputError(
                f"drive.by: the actuator is on the point {shown(point)}, which does not exist. Name a "
                f"direction of another point. {choices(by, labels, 'directions with a motion')}"
            )
        if by not in labels:
            raise InputError(
                f"drive.by: {shown(by)} is not an active direction, which is a point's x, y or angle that "
                f"has a motion. {choices(by, labels, 'active ones')}"
            )
    if len(drive.directions) < setup.motions:
        raise InputError(
            "drive.by: one drive cannot determine both a and b. List a direction for each motion, as in "
            f'["{drive.by}", "POINT.y"].'
        )
    if len(drive.directions) > setup.motions:
        raise InputError(
            "drive.by: it lists two directions, and there is one motion. Add motion.range_b and use b in the "
            "formulas, or give one direction."
        )
    driven, poses = np.array([labels.index(by) for by in drive.directions]), setup.fine_poses()
    values = np.array([pose.values for pose in poses])
    shape = [len(np.unique(column)) for column in values.T]
    travel, values = setup.desired(poses)[:, driven].reshape(*shape, -1), values.reshape(*shape, -1)
    if setup.motions == 2:
        return driven, _signs_of_two_drives(drive.directions, travel * setup.levers[driven], values)
    steps = np.diff(travel[:, 0])
    if not ((steps > 0).all() or (steps < 0).all()):
        raise InputError(
            f"drive.by: {drive.by} stands still or turns back at a = "
            f"{values[np.argmax(steps * steps[0] <= 0), 0]:.3g}, so its position does not tell where the "
            "mechanism should be. Drive a direction that moves one way through the whole range."
        )
    return driven, np.sign(steps[:1])


def _names_a_direction(setup: Setup, label: str) -> bool:
    return any(it.label == label for it in setup.directions)


def motion_ratios(setup: Setup, job: JobSpec) -> Floats:
    """The derivatives of the active displacements by the driven ones: poses × directions × drives.

    By virtual work, forces on the active directions take `forces @ ratios` from the drives. So that
    this holds for moments too, angles count in radians here.
    """
    slopes = np.array([setup.motion.slopes(*pose) for pose in setup.fine_poses()])
    slopes[:, [dof.is_angle for dof in setup.dofs]] *= np.pi / 180
    slopes = slopes[np.linalg.det(slopes[:, job.driven]) != 0]
    return np.asarray(slopes @ np.linalg.inv(slopes[:, job.driven]))


def _signs_of_two_drives(names: tuple[str, ...], travel: Floats, values: Floats) -> Floats:
    """The sign with which each drive follows its parameter, if the drives determine both parameters.

    `travel` holds the drives' displacements and `values` the parameters, each as values of a × of b × 2.
    """
    import shapely

    both, cure = f"{names[0]} and {names[1]}", "Drive one direction that follows a, and one that follows b."
    if names[0] == names[1]:
        raise InputError(f"drive.by: it lists {names[0]} twice, which cannot determine both a and b. {cure}")
    spans = np.ptp(travel, axis=(0, 1))
    for name, span in zip(names, spans, strict=True):
        if span <= _LEAST_AREA * spans.max():
            raise InputError(f"drive.by: {name} is to stand still, so it cannot determine a or b. {cure}")
    travel = travel / spans
    by_a, by_b = np.diff(travel, axis=0), np.diff(travel, axis=1)
    for name, steps in (("a", by_a), ("b", by_b)):
        if np.abs(steps).max() <= _LEAST_AREA:
            raise InputError(f"drive.by: neither of {both} moves with {name}, {_UNDETERMINED}. {cure}")
    # The area that each cell of the grid gets in the plane of the two drives.
    areas = np.linalg.det(np.stack([by_a[:, 1:] + by_a[:, :-1], by_b[1:] + by_b[:-1]], axis=-1)) / 4
    if np.abs(areas).sum() <= _LEAST_AREA:
        raise InputError(f"drive.by: {both} always move together, {_UNDETERMINED}. {cure}")
    middles = (values[1:, 1:] + values[:-1, :-1]).reshape(-1, 2) / 2
    order = np.abs(middles / np.ptp(middles, axis=0)).sum(axis=1).argsort()
    areas = areas.ravel()[order]
    if (folded := areas * areas[0] <= 0).any():
        a, b = middles[order[folded.argmax()]]
        raise InputError(
            f"drive.by: {both} stand still or turn back near a = {a:.3g}, b = {b:.3g}, {_UNDETERMINED}. "
            "Shorten the ranges, or drive other directions."
        )
    rim = np.vstack([travel[:, 0], travel[-1], travel[::-1, -1], travel[0, ::-1]])
    if not shapely.LinearRing(rim).is_simple:
        raise InputError(
            f"drive.by: {both} come back to the same positions at other values, {_UNDETERMINED}. Shorten "
            "the ranges."
        )
    changes = np.array([by_a.sum(axis=0).mean(axis=0), by_b.sum(axis=1).mean(axis=0)])
    return np.where(changes[np.abs(changes).argmax(axis=0), [0, 1]] < 0, -1.0, 1.0)
