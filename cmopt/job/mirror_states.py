"""A symmetric part with two motions needs only half of its states solved. The others are their images."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from cmopt.arrays import Floats
from cmopt.job.cases import Case
from cmopt.job.job import Job
from cmopt.job.states import UNLOADED, StateImages, StatePlan
from cmopt.problem.point import Z

_DIGITS = 9
"""Two poses whose parameters agree to so many digits of their ranges are one pose."""


def without_images(job: Job, plan: StatePlan) -> StatePlan:
    """The plan less the states that are mirror images of others, for a part that is as symmetric as its job.

    The plan is unchanged if the job has no such states, or asks for a fatigue life, which needs them all.
    """
    if job.setup.motions == 1 or job.spec.fatigue or (images := _images(job, plan)) is None:
        return plan
    own, mirrored = (
        [tuple(row) for row in (values / np.ptp(plan.values, axis=0)).round(_DIGITS).tolist()]
        for values in (plan.values, plan.values @ images.values)
    )
    kept = np.array(
        [
            case not in images.cases or (pose, images.cases[case]) >= (image, case)
            for pose, image, case in zip(own, mirrored, plan.case.tolist(), strict=True)
        ]
    )
    kept[plan.source[kept & (plan.case != UNLOADED)]] = True
    return replace(plan.of_states(kept), images=images)


def _images(job: Job, plan: StatePlan) -> StateImages | None:
    """None unless the job is symmetric, with its constraints, its payloads and its nominal case."""
    image, spec = job.space.image, job.spec
    if image is None or job.space.symmetry is None or any(axis == Z for _, axis in spec.tolerances):
        return None
    constrained, signs = plan.actions.constrained, np.array([it.sign for it in job.constraints])
    forces = image.directions[np.ix_(constrained, constrained)] * np.outer(signs, signs)
    limits = np.array([spec.tolerances.get((it.point, it.axis), 0.0) for it in job.setup.directions])
    if not forces.any(axis=0).all() or not np.array_equal(limits @ np.abs(image.directions), limits):
        return None
    loads = {
        number: _loads(job, case)
        for number, case in (*enumerate(plan.cases[:-1]), (UNLOADED, plan.cases[UNLOADED]))
        if not (case.range or case.is_probe)
    }
    cases: dict[int, int] = {}
    for number, own in loads.items():
        mirrored = own[:-1] @ image.directions
        alike = [it for it, its in loads.items() if np.array_equal(its[:-1], mirrored) and not its[-1].any()]
        cases |= {number: alike[0]} if alike and not own[-1].any() else {}
    # Of cases that are given twice, only the first is another's image.
    cases = {case: other for case, other in cases.items() if cases.get(other) == case}
    if cases.get(UNLOADED) != UNLOADED:
        return None
    return StateImages(image.values, block_diag(image.directions, forces), cases)


def _loads(job: Job, case: Case) -> Floats:
    """All that acts in a case, as rows over `Setup.directions`. The last row holds the forces along z."""
    actions, directions = case.actions(job.setup, np.zeros((1, job.setup.motions))), job.setup.directions
    weight = np.array([actions.gravity[0, it.axis] * (not it.is_angle) for it in directions])
    masses = np.array([job.spec.masses.get(it.point, 0.0) for it in directions])
    offsets, along_z = np.zeros((2, len(directions)))
    offsets[actions.constrained] = actions.misalignment[0]
    along_z[: actions.load_along_z.size] = actions.load_along_z[0]
    # The friction of a contact goes with its force, which has the way of its push.
    for column, constraint in enumerate(job.constraints):
        if constraint.rubs_along is not None:
            push = job.spec.coupling.push[column] * constraint.sign
            offsets[constraint.rubs_along] += push * actions.friction[0, column]
    return np.array([actions.load[0], weight, masses * weight, offsets, along_z])
