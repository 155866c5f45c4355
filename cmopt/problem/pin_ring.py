"""The hand calculation that sizes the ring round a point's hole for the bearing load of a loose pin."""

from __future__ import annotations

import math

import numpy as np

from cmopt.problem.driven import motion_ratios
from cmopt.problem.job import JobSpec
from cmopt.problem.materials import UNIT_SETS
from cmopt.problem.setup import Load, Setup

_SIDE_MOMENT = 1 / 2 - 1 / math.pi
"""The bending moment at the sides of a ring that is pulled along a diameter, over force × mean radius."""
_MARGIN = 0.85
"""The share of the allowed stress that a ring is sized to. The rest is for the formula's error, and for the
moments of the members that end on the ring."""
_WIDEST_RING = 4.0
"""In hole diameters. More material hardly lowers the stress at the hole."""
_STEP = 0.05
"""In hole diameters: the steps in which a ring is widened."""


def ring_stress(force: float, hole: float, diameter: float, thickness: float) -> float:
    """The stress at the hole's sides in a ring of this outer diameter, pulled along a diameter by `force`.

    Each side is a curved beam (Winkler) under the normal force F/2 and the moment M = (1/2 − 1/π) F R:
    σ = F / 2A + M (rₙ − rᵢ) / (A (R − rₙ) rᵢ), with the mean radius R and the neutral radius rₙ.
    """
    inner, outer = hole / 2, diameter / 2
    area, mean = (outer - inner) * thickness, (outer + inner) / 2
    neutral = (outer - inner) / math.log(outer / inner)
    moment = _SIDE_MOMENT * force * mean
    return force / (2 * area) + moment * (neutral - inner) / (area * (mean - neutral) * inner)


def allowed_stress(job: JobSpec) -> float:
    """The stress that a ring is sized to. With `cycles`, the pin's force is taken to reverse."""
    return _MARGIN * min(job.strength / job.safety_factor, job.fatigue.strength if job.fatigue else math.inf)


def least_ring(force: float, hole: float, thickness: float, allowed: float) -> float | None:
    """The least outer diameter that keeps the stress within `allowed`, or None if no useful one does."""
    diameters = (
        float(f"{hole * ratio:.3g}") for ratio in np.arange(1 + _STEP, _WIDEST_RING + _STEP / 2, _STEP)
    )
    return next((it for it in diameters if ring_stress(force, hole, it, thickness) <= allowed), None)


def pin_force(setup: Setup, point: str) -> float:
    """The largest force on a point that is known before the part is designed.

    That is a load case's force there, and a payload's weight. At a driven point it includes the force curve,
    and what the load case takes from the drive through the ratio of the motion.
    """
    job = setup.job
    assert job is not None
    ratios = motion_ratios(setup, job)
    curve = np.abs(job.force.at(np.linspace(*job.force.range))).max() if job.force else 0.0
    weight = job.masses.get(point, 0.0) * UNIT_SETS[setup.problem.units].gravity * bool(job.gravity)
    own = [setup.direction(point, axis) for axis in (0, 1)]
    largest = 0.0
    for case in (Load("", np.zeros(len(setup.dofs))), *setup.load_cases):
        forces = np.abs([case.on_points.get((it.point, it.axis), 0.0) for it in setup.directions])
        drives = curve + np.abs(case.forces @ ratios).max(axis=0, initial=0.0)
        forces[job.driven] = np.maximum(forces[job.driven], drives)
        largest = max(largest, float(np.linalg.norm(forces[own])))
    return largest + weight
