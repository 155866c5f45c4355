"""A symmetric part with two motions needs only half of its states solved. The others are their images."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.plan import UNLOADED, Images, Plan

_DIGITS = 9
"""Of a parameter over its range: two poses that agree to so many are one."""


def halved(domain: DesignDomain, plan: Plan) -> Plan:
    """The same plan if the job has no such images. Fatigue needs every state of the cycle."""
    if domain.setup.motions == 1 or domain.job.fatigue or (images := _images(domain)) is None:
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
    # A state that has lost one of its sources is reached from another, with no guess.
    has_source = kept[plan.source]
    nearest = np.where(has_source[:, 0], plan.source[:, 0], plan.source[:, 1] * has_source[:, 1])
    whole, number = has_source.all(axis=1), np.cumsum(kept) - 1
    return replace(
        plan,
        values=plan.values[kept],
        case=plan.case[kept],
        desired=plan.desired[kept],
        load=plan.load[kept],
        source=number[np.where(whole[:, None], plan.source, nearest[:, None])[kept]],
        reach=(plan.reach * whole)[kept],
        watched=plan.watched[kept],
        loaded=number[plan.loaded[kept[plan.loaded]]],
        probed=number[plan.probed],
        images=images,
    )


def _images(domain: DesignDomain) -> Images | None:
    """None unless the frames are symmetric, and each drive's image is a drive."""
    image, job = domain.space.image, domain.job
    if image is None or domain.core.twins[0] < 0:
        return None
    drives = image.dofs[np.ix_(job.driven, job.driven)] * np.outer(job.direction, job.direction)
    if not drives.any(axis=0).all():
        return None
    forces, cases = [case.forces for case in domain.setup.load_cases], {UNLOADED: UNLOADED}
    for number, own in enumerate(forces):
        alike = [other for other, its in enumerate(forces) if np.array_equal(own @ image.dofs, its)]
        cases |= {number: alike[0]} if alike else {}
    # Of load cases that are given twice, only the first is another's image.
    cases = {case: other for case, other in cases.items() if cases.get(other) == case}
    return Images(image.values, block_diag(image.dofs, drives), cases)
