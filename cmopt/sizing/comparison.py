"""Compares the beam model of a layout with the plane stress analysis of its outline, to find a correction.

The beam model has the stress of each member at a few stations along it, which it calls hinges.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from cmopt.arrays import Floats
from cmopt.job.requirements.strength import HIGHEST_BUCKLING_FACTOR, LEAST_BUCKLING_FACTOR, Buckling
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.corrections import Correction
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.margins import MARGINS
from cmopt.sizing.objective import Objective
from cmopt.verification.analysis import Analysis

_LOW_STRESS = 0.15
"""Of the allowed stress. It is added to both stresses before they are divided, because the ratio of two small
stresses is mostly noise."""
_NEARBY_HINGES = 8
"""The hinges of the beam model among which a node's stress is assigned: enough for all members at a joint."""


def correction_from(objective: Objective, layout: BeamLayout, analysis: Analysis) -> Correction | None:
    """The correction with which the layout's beam model gives the analysis's figures.

    The analysis has the states of the objective's plan, without its probe loads. Returns None if the beam
    model has no equilibrium.
    """
    domain, plan, hinges = objective.domain, objective.plan, objective.fidelity.hinges
    found, edge, unprobed = analysis.plane[0], analysis.condition.edge, plan.unprobed_states

    # The beam model reports only buckling factors below its aim, after multiplying them by `buckling_scale`.
    # With a scale of that aim over the highest factor that the verifier reports, both cover the same range.
    scale = LEAST_BUCKLING_FACTOR / MARGINS.of(Buckling.name).aim / HIGHEST_BUCKLING_FACTOR
    wide_range = replace(Correction.none(plan, len(layout.ends), hinges), buckling_scale=scale)
    model = BeamModel(domain, layout, plan, hinges, wide_range, edge)
    if (beams := model.analyse(model.variables.start)) is None:
        return None
    beam_buckling, buckling = (
        min(factors.min(), HIGHEST_BUCKLING_FACTOR) for factors in (beams.buckling / scale, found.buckling)
    )

    low = _LOW_STRESS * domain.spec.strength / domain.spec.safety_factor
    peaks = _peaks_by_hinge(model, analysis)
    stress_scale = np.where(peaks > 0, (peaks + low) / (model.stress[: len(peaks)] + low), 1.0)[unprobed]
    # Under unsymmetric loads, the mean of a half model's two halves is corrected, and so is their difference.
    halves = list(zip((found, analysis.plane[-1]), beams.halves, strict=False))
    displacement = np.array(
        [theirs.displacement[unprobed] - ours.displacement[unprobed] for theirs, ours in halves]
    )
    force = np.array([theirs.force[unprobed] - ours.force[unprobed] for theirs, ours in halves])
    correction = Correction(
        displacement.mean(axis=0),
        force.mean(axis=0),
        stress_scale,
        (stress_scale - 1) * low,
        float(buckling / beam_buckling),
        sway=(displacement[0] - displacement[-1]) / 2,
        sway_force=(force[0] - force[-1]) / 2,
    )
    if not beams.fatigue:
        return correction
    # Fatigue follows from the corrected stresses, so only the difference that they leave is scaled.
    corrected = BeamModel(domain, layout, plan, hinges, correction, edge).analyse(model.variables.start)
    return replace(correction, fatigue_scale=float(found.fatigue / (corrected or beams).fatigue))


def _peaks_by_hinge(model: BeamModel, analysis: Analysis) -> Floats:
    """States × members × hinges: the highest stress among the nodes that are assigned to each hinge.

    A node goes to the nearby hinge with the highest stress, discounted by its distance. At a joint, that is
    the member which bends there, and not an unloaded one that happens to end closer.
    """
    assert analysis.meshed is not None
    domain, stations = model.domain, model.stations[:, 1:-1].reshape(-1, 3)
    nodes = analysis.meshed.nodes
    for line in domain.space.mirrors:  # the analysis may be of the whole part
        nodes = np.where(line.clearance(nodes)[:, None] < 0, line.reflect(nodes), nodes)
    distances, near = KDTree(stations[:, :2]).query(nodes, k=_NEARBY_HINGES)
    half_widths = stations[near, 2] / 2
    beyond_the_edge = np.maximum(distances - half_widths, 0) / (half_widths + 2 * domain.fillet)
    stress = model.stress.max(axis=0).ravel()[near] + 1e-9 * domain.spec.strength
    scores = np.log(stress) - beyond_the_edge - 1e-2 * distances / half_widths  # the last term breaks ties
    assigned = near[np.arange(len(near)), scores.argmax(axis=1)]
    peaks = np.zeros((len(analysis.plan), len(stations)))
    for number, solved in analysis.states.items():
        np.maximum.at(peaks[number], assigned, solved.stress)
    return peaks.reshape(-1, *model.stress.shape[1:])
