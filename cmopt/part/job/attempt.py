"""One frame, drawn and solved as a solid, and what that teaches its beam model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.spatial import KDTree
from shapely import Polygon

from cmopt.errors import SolverError
from cmopt.geometry.thickness import thinnest
from cmopt.part.job.allowance import HALFWAY, Allowance
from cmopt.part.job.clearance import narrowest_gap
from cmopt.part.job.edges import offset
from cmopt.part.job.solid import Solid
from cmopt.part.job.walk import QUICK_BUCKLING_SIGHT, FirstLook, Observations, observe
from cmopt.sizing.beams import BeamModel, Correction
from cmopt.sizing.behaviour import Behaviour
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.objective import LayoutCost, Objective
from cmopt.sizing.outline import outline_of
from cmopt.sizing.requirements.base import Evidence, Requirement
from cmopt.sizing.requirements.strength import Fatigue, SafetyFactor
from cmopt.sizing.tuning import TUNING

_FAINT_STRESS = 0.15
"""Of what is allowed. It is added to both stresses before they are divided, as small ones have no ratio."""
_NEAR_ENOUGH, _MOST_USAGE = 1.025, 0.985
"""Of the comfortable share of a limit, and of the limit. So small a miss is not worth another solve."""
_HEDGED_COMFORT, _OTHER_COMFORT = 0.82, 0.7
"""Of a tolerance: what a part may use that is aimed off for the other elastic law; and by that law, which is
known to first order only, if it could be aimed halfway."""
_HINGES_NEARBY = 8
_BUCKLING_SIGHT = 3.0
"""The beam model is asked for buckling factors up to this many times its aim, to compare with the solid's."""


@dataclass(frozen=True, eq=False)
class Solved:
    """In plane stress, with the cut edges at one of the judge's distances."""

    evidence: Evidence
    correction: Correction


@dataclass(frozen=True, eq=False)
class Attempt:
    layout: BeamLayout
    outline: Polygon
    """The model's share of the part."""
    failure: str | None = None
    """Why the solid could not be followed, if it could not. What follows is then missing."""
    look: FirstLook | None = field(default=None, repr=False)
    """None if it could not even be meshed."""
    solved: tuple[Solved, ...] = ()
    allowance: Allowance = Allowance()
    cost: float = np.inf
    """The optimiser's, with the solid's figures and the allowance."""
    usage: float = np.inf
    """The largest share of a limit that it uses."""
    discomfort: float = np.inf
    """The same for the share of each limit that a finished part should use at most."""
    stress_share: float = 0.0
    """The largest share that it uses of a limit on stress."""

    @property
    def has_room(self) -> bool:
        """Whether it meets the job with room to spare."""
        return self.discomfort <= 1 or (self.discomfort <= _NEAR_ENOUGH and self.usage <= _MOST_USAGE)

    def corrections(self) -> list[Correction]:
        return [self.allowance.corrected(each.correction, each.evidence.behaviour) for each in self.solved]

    def allowing(self, objective: Objective, allowance: Allowance) -> Attempt:
        """Judged as the real part, to which this allowance leads."""
        allowance = allowance.driven_by(self.solved[0].evidence.behaviour.force)
        entry = replace(self, allowance=allowance)
        cost_of = LayoutCost(objective, self.layout, entry.corrections())
        if (cost := cost_of(cost_of.variables.start)) is None:
            return replace(entry, cost=np.inf, usage=np.inf, discomfort=np.inf)

        def used(law: float) -> Iterator[tuple[Requirement, float, float]]:
            for each in self.solved:
                for behaviour in allowance.expected(each.evidence.behaviour, law):
                    for it in objective.asks_of(behaviour.edge):
                        value: float | None = it.value(replace(each.evidence, behaviour=behaviour))
                        if value is not None and np.isnan(value):  # which the plane cannot show
                            value = it.estimate(cost.behaviours[0])
                        if value is not None:
                            yield it, it.usage(value), it.comfort_at(behaviour.edge)

        real, aimed = list(used(0.0)), list(used(allowance.hedge))
        aimed += [(it, share, max(comfort, _HEDGED_COMFORT)) for it, share, comfort in real]
        if allowance.hedge >= HALFWAY:
            aimed += [(it, share, max(comfort, _OTHER_COMFORT)) for it, share, comfort in used(1.0)]
        return replace(
            entry,
            cost=cost.total,
            usage=max(share for _, share, _ in real),
            discomfort=max(share / comfort for _, share, comfort in aimed),
            stress_share=max(share for it, share, _ in real if isinstance(it, SafetyFactor | Fatigue)),
        )


def attempt(objective: Objective, frame: BeamLayout, allowance: Allowance | None = None) -> Attempt:
    """Serial."""
    site, plan, hinges = objective.site, objective.plan, objective.detail.hinges
    far_sighted = replace(Correction.none(plan, len(frame.ends), hinges), buckling_scale=1 / _BUCKLING_SIGHT)
    entry = None
    for edge in objective.edges:
        model = BeamModel(site, frame, plan, hinges, far_sighted, edge)
        beams = model.analyse(model.variables.start)
        entry = entry or Attempt(frame, outline_of(site, frame, model.buried))
        try:
            solid = Solid.of(site, offset(site, entry.outline, edge))
        except SolverError as error:
            return replace(entry, failure=str(error), solved=())
        seen = observe(solid, plan, None)
        if not edge:
            entry = replace(entry, look=FirstLook.of(solid, plan, seen))
        if seen.failures or beams is None:
            failure = next(iter(seen.failures), "its beam model has no equilibrium")
            return replace(entry, failure=failure, solved=())
        found = seen.behaviour(solid, plan, edge)
        correction = _correction(model, beams, solid, seen, found)
        if beams.fatigue:
            stressed = BeamModel(site, frame, plan, hinges, correction, edge).analyse(model.variables.start)
            correction = replace(correction, fatigue_scale=found.fatigue / (stressed or beams).fatigue)
        entry = replace(entry, solved=(*entry.solved, Solved(evidence_of(solid, seen, found), correction)))
    assert entry is not None
    return entry.allowing(objective, allowance or Allowance())


def evidence_of(solid: Solid, seen: Observations, behaviour: Behaviour) -> Evidence:
    """The walls and gaps are judged as they are drawn, so only with no error in the edges."""
    if behaviour.edge:
        return Evidence(behaviour, np.nan, np.nan, seen.least_clearance)
    whole = solid.site.space.whole(solid.outline)
    return Evidence(
        behaviour, thinnest(whole).thickness, narrowest_gap(solid.site, whole), seen.least_clearance
    )


def _correction(
    model: BeamModel, beams: Behaviour, solid: Solid, seen: Observations, found: Behaviour
) -> Correction:
    plan, job = model.plan, solid.site.job
    like = plan.without_probes
    hinges = model.stations[:, 1:-1, :2].reshape(-1, 2)
    # A node's stress is put down to the hinge nearby that best explains it: at a joint, the member that
    # bends there, and not a slack one that ends closer.
    distances, near = KDTree(hinges).query(solid.nodes[solid.counted], k=_HINGES_NEARBY)
    radii = model.stations[:, 1:-1, 2].ravel()[near] / 2
    beyond = np.maximum(distances - radii, 0) / (radii + 2 * solid.site.fillet)
    explains = (
        np.log(model.stress.max(axis=0).ravel()[near] + 1e-9 * job.strength)
        - beyond
        - 1e-2 * distances / radii
    )
    nearest = near[np.arange(len(near)), explains.argmax(axis=1)]
    peaks = np.zeros((len(plan), len(hinges)))
    for number, look in seen.looks.items():
        np.maximum.at(peaks[number], nearest, look.stress[solid.counted])
    peaks = peaks.reshape(model.stress.shape)
    faint = _FAINT_STRESS * job.strength / job.safety_factor
    scale = np.where(peaks > 0, (peaks + faint) / (model.stress + faint), 1.0)[like]
    # Each looks only so far. If the solid sees no buckling there, it is at least that far from it.
    solid_factor = min(found.buckling.min(), QUICK_BUCKLING_SIGHT)
    beam_factor = min(beams.buckling.min(), TUNING.buckling_aim) * _BUCKLING_SIGHT
    buckling = solid_factor / beam_factor
    return Correction(
        (found.displacement - beams.displacement)[like],
        (found.force - beams.force)[like],
        scale,
        (scale - 1) * faint,
        float(buckling if solid_factor < QUICK_BUCKLING_SIGHT else max(1.0, buckling)),
    )
