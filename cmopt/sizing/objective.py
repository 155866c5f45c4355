"""What the optimiser minimises: the requirements' squared residuals, and a regularisation of members."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product, zip_longest

import numpy as np

from cmopt.arrays import Floats, Mask
from cmopt.job.mirror_states import without_images
from cmopt.job.requirements.base import Requirement, Residuals, Target
from cmopt.job.requirements.shape import Clearance
from cmopt.job.response import Response, Scatter
from cmopt.job.states import plan_for
from cmopt.problem.point import Z
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.corrections import Correction, MountDeflection
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.layout import BOWS, WIDTHS, BeamLayout
from cmopt.sizing.margins import AS_MADE, DISTURBED, MARGINS, MOUNTED, WITH_EDGE_ERRORS, Margins
from cmopt.sizing.preferences import (
    indentation_residuals,
    probe_gain,
    probe_loads,
    selectivity_residuals,
    side_force_residuals,
    stiffness_residuals,
    sway_residuals,
)
from cmopt.sizing.scatter import as_made, margin_factors, scatter_residuals, scattering_figures
from cmopt.sizing.tuning import TUNING, Fidelity


@dataclass(frozen=True, eq=False)
class Cost:
    """The cost at one value of the design variables, with the linear model of each of its residuals."""

    total: float
    residuals: Floats
    jacobian: Floats
    is_one_sided: Mask
    regularisation_gradient: Floats
    """Half the gradient of the regularisation."""
    responses: tuple[Response, ...]
    """The beam model's, for each of the objective's edge errors."""

    def change(self, step: Floats, curvature: Floats) -> float:
        """The forecast change for a step. `curvature` is half the regularisation's second derivative."""
        after = self.residuals + self.jacobian @ step
        regularisation = float(step @ (2 * self.regularisation_gradient + curvature * step))
        return (
            _squares(after, self.is_one_sided) - _squares(self.residuals, self.is_one_sided) + regularisation
        )


def _squares(residuals: Floats, is_one_sided: Mask) -> float:
    counted = residuals[~is_one_sided | (residuals > 0)]
    return float(counted @ counted)


class Objective:
    """The states, the requirements and the weights by which all beam layouts of a job are compared.

    Without `seeks_pass_rate`, a job's pass rate is given up, and less scatter is only preferred.
    """

    def __init__(self, domain: DesignDomain, fidelity: Fidelity, seeks_pass_rate: bool = True) -> None:
        job, spec = domain.job, domain.spec
        self.domain, self.fidelity = domain, fidelity
        self.seeks_pass_rate = seeks_pass_rate and spec.pass_rate is not None
        self.margins = MARGINS.tightened(margin_factors(job)) if self.seeks_pass_rate else MARGINS
        plan = plan_for(job.setup, fidelity.positions, fidelity.loaded_positions, probe_loads(job))
        self.plan = without_images(job, plan) if domain.core.is_symmetric else plan
        error = spec.wall_tolerance
        self.edges = (0.0, *(share * error for share in fidelity.edge_errors)) if error else (0.0,)
        """How far out the cut edges lie in each part that must meet the job."""
        self.scattering = None
        """States × directions: where the beam model finds the scatter of made parts."""
        if fidelity.is_complete:
            self.scattering = scattering_figures(job, self.plan, self.seeks_pass_rate, not fidelity.loosest)
        self.needs_modes = fidelity.is_complete and bool(spec.out_of_plane_stiffness or spec.frequency)
        self.limits_sag = any(axis == Z for _, axis in spec.tolerances)
        """Whether the job limits a point's displacement along z."""
        self._is_disturbed = bool(spec.gravity or spec.coupling.friction or spec.coupling.misalignment)
        self._probe_gain = probe_gain(job)

        steps = np.diff(np.eye(WIDTHS), axis=0)
        self.regularisation = np.zeros((BOWS + WIDTHS, BOWS + WIDTHS))
        """The quadratic form of one member's shape less `plainest`. It prefers straight and even members."""
        self.regularisation[:BOWS, :BOWS] = TUNING.bow_cost * np.diag(np.arange(1, BOWS + 1) ** 2)
        self.regularisation[BOWS:, BOWS:] = TUNING.unevenness_cost * steps.T @ steps
        self.regularisation[BOWS:, BOWS:] += TUNING.bulk_cost * np.eye(WIDTHS)
        self.plainest = np.concatenate([np.zeros(BOWS), np.full(WIDTHS, np.log(domain.min_width))])

    def with_margins(self, margins: Margins) -> Objective:
        other = copy.copy(self)
        other.margins = margins
        return other

    @cached_property
    def dense(self) -> Objective:
        """The same in more states along the stroke."""
        positions, loaded = TUNING.dense_positions
        if self.domain.setup.motions == 2:  # for which a grid under each load would take too long
            loaded = self.fidelity.loaded_positions
        if self.domain.spec.force:  # whose plan has twice the positions that it is asked for
            positions = self.fidelity.positions
        fidelity = replace(self.fidelity, positions=positions, loaded_positions=loaded)
        return Objective(self.domain, fidelity, self.seeks_pass_rate)

    def requirements_at(self, edge: float) -> list[Requirement]:
        """Those that must hold with the cut edges this far out."""
        return [it for it in self.domain.job.requirements if it.holds_with_edge_errors or not edge]

    def condition_at(self, edge: float) -> str:
        """The row of the table of margins that applies with the cut edges this far out."""
        return WITH_EDGE_ERRORS if edge else DISTURBED if self._is_disturbed else ""

    def residuals(self, response: Response, mount: MountDeflection | None) -> Iterator[Residuals]:
        jacobians = response.jacobians
        assert jacobians is not None
        for requirement, half in product(self.requirements_at(response.edge), response.halves):
            assert half.jacobians is not None
            target = self._target(requirement.name, self.condition_at(response.edge))
            yield from requirement.residuals(half, half.jacobians, target)
            if mount and self.margins.covers(requirement.name, MOUNTED):
                for held in _held_and_bolted(half, mount):
                    yield from self._limits(requirement, held, MOUNTED)
        if response.scatter:
            job, loosest = self.domain.job, self.fidelity.loosest
            yield from scatter_residuals(job, self.plan, response.scatter, loosest, self.seeks_pass_rate)
            for half in response.halves:
                yield from self._as_made(half, mount)
        elif self.scattering is None:
            yield from selectivity_residuals(self.domain.job, response, jacobians)
        yield from indentation_residuals(self.domain.job, response, jacobians, self.fidelity.loosest)
        if not response.edge:
            yield from stiffness_residuals(self.domain.job, response, jacobians, self._probe_gain)
            yield from side_force_residuals(self.domain.job, response, jacobians)
            yield from sway_residuals(self.domain.job, response)

    def usage(self, responses: Sequence[Response]) -> float:
        """The largest share of any limit that the beam model uses. It is over 1 too if members crowd."""
        halves = [half for response in responses for half in response.halves]
        found = [(it, it.value(half)) for half in halves for it in self.requirements_at(half.edge)]
        made = (pair for half in responses[0].halves for pair in self.as_made(half, half.scatter))
        found += [(it, it.value(part)) for it, part in made]
        jacobians = responses[0].jacobians
        crowding = jacobians.near_limits[Clearance.name][0].max(initial=0.0) if jacobians else 0.0
        shares = [it.usage(value) for it, value in found if value is not None]
        return float(max(*shares, crowding / TUNING.most_crowding))

    def as_made(self, response: Response, scatter: Scatter | None) -> Iterator[tuple[Requirement, Response]]:
        """Each requirement with the unfavourable made parts in which it must hold, if there are any."""
        if scatter and self.seeks_pass_rate:
            yield from as_made(self.domain.job, response, scatter)

    def _target(self, name: str, condition: str) -> Target:
        fidelity, aim = self.fidelity, self.margins.of(name, condition).aim
        weight = fidelity.limit_weight if condition in (MOUNTED, AS_MADE) else fidelity.tolerance_weight
        return Target(aim, fidelity.limit_weight, weight, fidelity.loosest)

    def _limits(self, requirement: Requirement, response: Response, condition: str) -> Iterator[Residuals]:
        """The requirement's terms without its preference for a small error, which counts only once."""
        assert response.jacobians is not None
        terms = requirement.residuals(response, response.jacobians, self._target(requirement.name, condition))
        return (term for term in terms if not term.is_preference)

    def _as_made(self, response: Response, mount: MountDeflection | None) -> Iterator[Residuals]:
        for held in _held_and_bolted(response, mount) if mount else [response]:
            for requirement, part in self.as_made(held, response.scatter):
                yield from self._limits(requirement, part, AS_MADE)


def _held_and_bolted(response: Response, mount: MountDeflection) -> Iterator[Response]:
    """The responses at the supports and on the bolts. The corrected motion lies between the two."""
    jacobians = response.jacobians
    assert jacobians is not None
    change, change_jacobian = mount.of(response.force) + mount.remainder, mount.of(jacobians.force)
    for share in (-mount.shares, 1 - mount.shares):
        yield replace(
            response,
            displacement=response.displacement + share[:, None] * change,
            jacobians=replace(
                jacobians, displacement=jacobians.displacement + share[:, None, None] * change_jacobian
            ),
        )


class LayoutCost:
    """The cost of one beam layout, as a function of its design variables.

    `corrections` has one entry for each of the objective's edge errors, or none. `step_cost` is the weight on
    the squared distance from the given design, since a correction holds only near it. The variables x are
    the change from that design.
    """

    def __init__(
        self,
        objective: Objective,
        layout: BeamLayout,
        corrections: Sequence[Correction] = (),
        step_cost: float = 0.0,
    ) -> None:
        self._objective, self._step_cost = objective, step_cost
        self.analyses = 0
        """How often the cost has been evaluated."""
        domain, plan, hinges = objective.domain, objective.plan, objective.fidelity.hinges
        self.models = [
            BeamModel(
                domain,
                layout,
                plan,
                hinges,
                correction,
                edge,
                objective.needs_modes and not edge,
                objective.margins,
                objective.fidelity.is_complete and (objective.limits_sag or not edge),
                None if edge else objective.scattering,
            )
            for edge, correction in zip_longest(objective.edges, corrections)
        ]
        self._mount = corrections[0].mount if corrections else None
        self.variables = self.models[0].variables
        # The two halves of a symmetric layout are one choice, as those of a half model are.
        is_designed = np.arange(len(layout.ends)) >= len(domain.core.ends)
        self._weights = is_designed[:, None] * (0.5 if layout.is_symmetric else 1.0)
        row_sums = self._weights * np.abs(objective.regularisation).sum(axis=0)
        self.curvature = step_cost + self.variables.by_variable(row_sums, power=2)
        """A diagonal that bounds half the second derivative of the regularisation."""

    def __call__(self, x: Floats) -> Cost | None:
        """None if the beam model cannot solve this design."""
        objective = self._objective
        self.analyses += 1
        responses, terms = [], list[Residuals]()
        for model in self.models:
            if (response := model.analyse(x)) is None:
                return None
            responses.append(response)
            terms += objective.residuals(response, self._mount)
        residuals = np.concatenate([term.value for term in terms])
        jacobian = np.concatenate([term.jacobian for term in terms])
        is_one_sided = np.repeat([term.is_one_sided for term in terms], [len(term.value) for term in terms])
        shapes = self.models[0].shapes - objective.plainest
        gradient = self._weights * (shapes @ objective.regularisation)
        total = _squares(residuals, is_one_sided) + np.vdot(gradient, shapes)
        total += TUNING.member_cost * self._weights.sum() + self._step_cost * x @ x
        if not np.isfinite(total + jacobian.sum()):
            return None
        gradient = self.variables.by_variable(gradient) + self._step_cost * x
        return Cost(float(total), residuals, jacobian, is_one_sided, gradient, tuple(responses))
