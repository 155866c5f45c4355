"""A symmetric part with two motions needs only half of its states solved. The others are their images."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from cmopt.job.job import Job
from cmopt.job.loads import case_forces
from cmopt.job.states import UNLOADED, StateImages, StatePlan

_DIGITS = 9
"""Two poses whose parameters agree to so many digits of their ranges are one pose."""


def without_images(job: Job, plan: StatePlan) -> StatePlan:
    """The plan less the states that are mirror images of others, for a part that is as symmetric as its job.

    The plan is unchanged if the job has no such states, or asks for a fatigue life, which needs them all.
    """
    if job.setup.motions == 1 or job.spec.fatigue or (images := _images(job)) is None:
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


def _images(job: Job) -> StateImages | None:
    """None unless the job is symmetric, and the image of each drive is a drive."""
    image, spec = job.space.image, job.spec
    if image is None:
        return None
    drives = image.dofs[np.ix_(spec.driven, spec.driven)] * np.outer(spec.direction, spec.direction)
    if not drives.any(axis=0).all():
        return None
    forces, cases = case_forces(job.setup), {UNLOADED: UNLOADED}
    for number, own in enumerate(forces):
        alike = [other for other, its in enumerate(forces) if np.array_equal(own @ image.dofs, its)]
        cases |= {number: alike[0]} if alike else {}
    # Of load cases that are given twice, only the first is another's image.
    cases = {case: other for case, other in cases.items() if cases.get(other) == case}
    return StateImages(image.values, block_diag(image.dofs, drives), cases)
