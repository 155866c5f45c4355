"""A trial: one beam layout, drawn as an outline, verified coarsely, and rated as the real part."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from shapely import Polygon

from cmopt.job.requirements.base import Requirement
from cmopt.job.response import Response
from cmopt.mount.make import with_pin_holes
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.calibration import Calibration
from cmopt.sizing.comparison import correction_from
from cmopt.sizing.corrections import Correction
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.margins import AS_MADE
from cmopt.sizing.objective import LayoutCost, Objective
from cmopt.sizing.outline import outline_of
from cmopt.stack import MPI
from cmopt.verification.piece import OutlineError
from cmopt.verification.verdict import Verdict
from cmopt.verification.verify import verify

NO_PART = "its outline misses a point or a support"
_NO_EQUILIBRIUM = "its beam model has no equilibrium"
_LEAST_SCALE = 0.1
"""The beam model overrates the factor against buckling out of the plane by far less than ten times."""


@dataclass(frozen=True, eq=False, repr=False)
class Trial:
    """A requirement's *usage* is the share of its limit that a part uses, and it is met up to 1."""

    layout: BeamLayout
    outline: Polygon
    """Without a frame or holes. For a half model, it is the half."""
    verdict: Verdict | None = None
    """In plane stress, at the supports and without a frame. None if the outline is no part for the job."""
    corrections: tuple[Correction, ...] = ()
    """From the beam model to each analysis of the verdict. There are none if either model failed."""
    failure: str = ""
    """Why there are no corrections, in words for the user."""
    cost: float = np.inf
    """The objective's, by the corrected beam model."""
    usage: float = np.inf
    """The highest usage that is forecast for the real part, times any tightening of its margin."""
    margin_usage: float = np.inf
    """The highest ratio of a usage to the usage that the table of margins accepts. Up to 1, it has margin."""
    usages: Mapping[str, float] = field(default_factory=dict)
    """By requirement: the highest usage that is forecast for the real part, without any tightening."""

    @staticmethod
    def of(
        objective: Objective, layout: BeamLayout, calibration: Calibration, comm: MPI.Comm = MPI.COMM_SELF
    ) -> Trial:
        """Draw, verify and rate a layout. Collective."""
        domain, job = objective.domain, objective.domain.job
        model = BeamModel(domain, layout, objective.plan, objective.fidelity.hinges)
        model.analyse(model.variables.start)  # for the lengths of the members that lie within their joints
        outline, plan = outline_of(domain, layout, model.buried), objective.plan.without_probes()
        try:
            verdict = verify(
                job, with_pin_holes(job, outline), comm=comm, in_three_dimensions=False, coarse_plan=plan
            )
        except OutlineError:
            return Trial(layout, outline, failure=NO_PART)
        if verdict.failure:
            return Trial(layout, outline, verdict, failure=f"it could not be solved{verdict.failure}")
        if verdict.shape_faults:
            return Trial(layout, outline, verdict, failure=verdict.shape_faults[0])
        corrections = [it for each in verdict.analyses if (it := correction_from(objective, layout, each))]
        if len(corrections) < len(verdict.analyses):
            return Trial(layout, outline, verdict, failure=_NO_EQUILIBRIUM)
        return Trial(layout, outline, verdict, tuple(corrections)).rated(objective, calibration)

    @property
    def has_margin(self) -> bool:
        """Whether it is forecast to meet the job with the margins of the table."""
        return self.margin_usage <= 1

    @property
    def sort_key(self) -> tuple[int, float]:
        """Lower is better. Trials with margin come first, then others that meet the job, then the rest."""
        if self.has_margin:
            return 0, self.cost
        return (1, self.margin_usage) if self.usage <= 1 else (2, self.usage)

    def calibrated_corrections(self, objective: Objective, calibration: Calibration) -> list[Correction]:
        """From the beam model to the real part, for the drawn edges and for each error in them."""
        analyses = self.verdict.analyses if self.verdict else ()
        return [
            calibration.added_to(correction, analysis.responses[0], objective.domain.job, objective.plan)
            for correction, analysis in zip(self.corrections, analyses, strict=True)
        ]

    def out_of_plane_scale(self, objective: Objective, factor: float) -> float:
        """The scale with which the beam model has this factor against buckling out of the plane."""
        domain, plan, hinges = objective.domain, objective.plan, objective.fidelity.hinges
        # The beam model looks only for factors near its aim, so it is told that they count for little.
        wide_range = replace(
            Correction.none(plan, len(self.layout.ends), hinges), out_of_plane_scale=_LEAST_SCALE
        )
        model = BeamModel(domain, self.layout, plan, hinges, wide_range, out_of_plane=True)
        beams = model.analyse(model.variables.start)
        estimate = float((beams and beams.out_of_plane_buckling) or np.inf)
        return _LEAST_SCALE * max(1.0, factor / estimate)

    def rated(self, objective: Objective, calibration: Calibration) -> Trial:
        """The trial with its cost and usage, under this calibration and the objective's margins."""
        if self.verdict is None or not self.corrections:
            return self
        cost_of = LayoutCost(objective, self.layout, self.calibrated_corrections(objective, calibration))
        if (cost := cost_of(cost_of.variables.start)) is None:
            return Trial(self.layout, self.outline, self.verdict, failure=_NO_EQUILIBRIUM)
        usages, margin_usages = dict[str, float](), []
        for requirement, forecast, condition in self._forecasts(objective, calibration, cost.responses):
            value, name = requirement.value(forecast), requirement.name
            # Most parts are as thin somewhere as they may be, which says nothing of their quality.
            if value is not None and not (requirement.is_geometric and requirement.usage(value) <= 1):
                usages[name] = max(requirement.usage(value), usages.get(name, 0.0))
                margin_usages.append(
                    requirement.usage(value) / objective.margins.of(name, condition).accepted
                )
        usage = max(own * objective.margins.of(name).tightening for name, own in usages.items())
        return replace(self, cost=cost.total, usage=usage, margin_usage=max(margin_usages), usages=usages)

    def _forecasts(
        self, objective: Objective, calibration: Calibration, beam_responses: tuple[Response, ...]
    ) -> Iterator[tuple[Requirement, Response, str]]:
        """Each requirement with each response of the real part in which it must hold, and its row of margins.

        What a plane analysis does not give is taken from the beam model.
        """
        assert self.verdict is not None
        for analysis, beams in zip(self.verdict.analyses, beam_responses, strict=True):
            edge = analysis.condition.edge
            for forecast in (it for side in analysis.responses for it in calibration.forecasts(side)):
                forecast = replace(
                    forecast,
                    stiffness=beams.stiffness,
                    frequencies=beams.frequencies,
                    out_of_plane_buckling=beams.out_of_plane_buckling,
                    along_z=None if beams.along_z is None else beams.along_z[: len(forecast.plan)],
                )
                yield from (
                    (it, forecast, objective.condition_at(edge)) for it in objective.requirements_at(edge)
                )
                yield from ((it, made, AS_MADE) for it, made in objective.as_made(forecast, beams.scatter))
