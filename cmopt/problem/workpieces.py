"""Reads a job's workpieces and the ranges of its load cases, and checks both against its motion."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from cmopt.errors import InputError
from cmopt.problem.job import Grip
from cmopt.problem.loading import Workpiece
from cmopt.problem.motion import Pose
from cmopt.problem.setup import Setup
from cmopt.wording import choices, shown

_ROUNDING = 1e-9
"""As a share of the range of `a`, or of the longest travel."""


def grips_of(setup: Setup, imposed: Collection[int]) -> tuple[Grip, ...]:
    """`imposed` holds the numbers of the directions that the actuators and their couplings impose."""
    return tuple(_grip(setup, workpiece, imposed) for workpiece in setup.problem.workpieces)


def with_loads_in_range(setup: Setup) -> Setup:
    """The set-up with the range of each load case cut to that of the motion, and a note where it was cut."""
    (first, last), loads, notes = setup.range, [], []
    slack = _ROUNDING * (last - first)
    for case in setup.load_cases:
        if case.range:
            low, high = case.range
            if low > last + slack or high < first - slack:
                raise InputError(
                    f"load_case {shown(case.name)}.range: it lies beyond the motion, which runs from "
                    f"a = {first:g} to {last:g}, so the load would never act. Keep it within that."
                )
            start, end = np.clip(case.range, first, last).tolist()
            if low < first - slack or high > last + slack:
                notes.append(
                    f"The range of the load case {shown(case.name)} reaches beyond the motion, so it is cut "
                    f"to a = {start:g} to {end:g}."
                )
            case = replace(case, range=(start, end))
        loads.append(case)
    return replace(setup, load_cases=tuple(loads)).with_remarks(notes)


def _grip(setup: Setup, workpiece: Workpiece, imposed: Collection[int]) -> Grip:
    key, start, (first, last) = f"workpiece {shown(workpiece.name)}", workpiece.from_, setup.range
    if not start and first and last:
        raise InputError(
            f"{key}.from: the motion runs to both sides of a = 0, so 0 does not say on which side the "
            "workpiece lies. Give a value on that side."
        )
    end = last if start > 0 or (not start and last) else first
    if abs(start) >= abs(end) * (1 - _ROUNDING):
        raise InputError(
            f"{key}.from: a = {start:g} is not within the motion's range, which runs from a = {first:g} to "
            f"{last:g}, so the part would never press on the workpiece. Give a value before its end."
        )
    labels, blocks = [dof.label for dof in setup.dofs], []
    for label in dict.fromkeys(workpiece.blocks):
        if any(hold.label == label for hold in setup.holds):
            continue  # the fixed jaw of a hand tool, which the hand holds already
        if label not in labels:
            raise InputError(
                f"{key}.blocks: {shown(label)} is not an active direction, which is a point's x, y or angle "
                f"that has a motion. {choices(label, labels, 'active ones')}"
            )
        if labels.index(label) in imposed:
            raise InputError(
                f"{key}.blocks: the actuator imposes {label}, so no workpiece can stop it. Block the "
                "direction of the jaw."
            )
        blocks.append(labels.index(label))
    b = None if setup.motions == 1 else 0.0
    travels = np.diff(setup.desired([Pose(start, b), Pose(end, b)]), axis=0)[0]
    travels *= setup.levers[: len(setup.dofs)]
    closing = np.sign(travels * (np.abs(travels) > _ROUNDING * np.abs(travels).max()))[blocks]
    if not closing.any():
        raise InputError(
            f"{key}.blocks: none of these directions is to move between a = {start:g} and {end:g}, so "
            "nothing would press on the workpiece. Block a direction that closes on it."
        )
    limits = workpiece.min_force, workpiece.max_force
    return Grip(workpiece.name, tuple(blocks), tuple(closing.tolist()), start, end, *limits)
