"""A job's checks and forces as the whole part feels them. They differ from the job's own in a half model."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.job.requirements.base import Requirement
from cmopt.problem.whole_part import whole_part_factor, whole_part_note
from cmopt.verification.checks import Check


def factor_of(job: Job, requirement: Requirement) -> int:
    """The whole part's figure over the model's. Only those of the drive and of a grip are not 1."""
    if requirement.dimension not in ("force", "moment"):
        return 1
    subject = requirement.name.partition(":")[2]
    blocked = {grip.name: grip.blocks for grip in job.spec.workpieces}
    directions = blocked[subject] if requirement.section == "workpiece" else job.spec.driven.tolist()
    return whole_part_factor(job.setup, job.space, directions)


def for_the_whole_part(job: Job, check: Check) -> Check:
    factor = next((factor_of(job, it) for it in job.requirements if it.name == check.name), 1)
    asked, found, change = (it and factor * it for it in (check.asked, check.found, check.mesh_change))
    return replace(check, asked=asked, found=found, mesh_change=change)


def note_on(job: Job, checks: Iterable[Check]) -> str | None:
    """The `whole_part_note` for a part with these checks, whose faults speak of the job's own keys."""
    note = whole_part_note(job.setup, job.space)
    if note and any(not check.met and for_the_whole_part(job, check) != check for check in checks):
        return f"{note} A fault gives its force as the job's key states it."
    return note


def constraint_factors(job: Job) -> Floats:
    """The whole part's force over the model's, for each column of `Response.force`."""
    factors = [whole_part_factor(job.setup, job.space, [it.direction]) for it in job.constraints]
    return np.array(factors, dtype=float)
