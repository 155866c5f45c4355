"""What a part's mount and its thickness add to the plane stress analysis of its outline alone.

Measuring that takes several times as long as the plane analysis, and it changes little when the part is sized
again. So it is measured on one design, and applied to the designs that follow from that one.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from cmopt.arrays import Floats
from cmopt.job.job import Job
from cmopt.job.requirements.motion import path_directions
from cmopt.job.response import Response
from cmopt.job.states import StatePlan
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.corrections import Correction, MountDeflection
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.objective import Objective
from cmopt.sizing.tuning import TUNING
from cmopt.verification.increment import Increment
from cmopt.verification.verdict import Verdict


@dataclass(frozen=True, eq=False)
class Calibration:
    """The defaults are what is assumed of a part before anything has been measured."""

    at_supports: Increment | None = None
    """From the outline alone in plane stress to the whole piece in three dimensions, held at its supports."""
    on_bolts: Increment | None = None
    """From there to the same piece on its bolts. None if it has no bolts."""
    reference_force: Floats | None = None
    """The drive forces (states × actuators) of the design on which these were measured."""
    stress_scale: float = TUNING.solid_stress
    fatigue_scale: float = TUNING.solid_stress
    buckling_scale: float = 1.0
    """These three are factors on the figures of the plane analysis."""
    stiffness_scale: Floats | float = 1.0
    frequency_scale: float = 1.0
    sag_scale: Floats | float = 1.0
    out_of_plane_scale: float = 1.0
    """These four are factors on the beam model's figures, since a plane analysis does not have them. The last
    is for buckling out of the plane, and is measured only if a final verification finds that too near."""

    @staticmethod
    def measured(objective: Objective, layout: BeamLayout, plane: Response, mounted: Verdict) -> Calibration:
        """From the response of a layout's outline alone, and the verdict on its mounted piece."""
        held, bolted = (
            mounted.nominal.responses[0],
            mounted.on_bolts.responses[0] if mounted.on_bolts else None,
        )
        responses, assumed = (
            [held, bolted or held],
            1.0 if mounted.thickness_effect else TUNING.solid_stress,
        )
        return Calibration(
            Increment.between(plane, held),
            Increment.between(held, bolted) if bolted else None,
            plane.drive_force,
            assumed * _ratio(max(it.stress.max() for it in responses), plane.stress.max()),
            assumed * _ratio(max(float(it.fatigue) for it in responses), float(plane.fatigue)),
            _ratio(min(it.buckling.min() for it in responses), plane.buckling.min()),
            *_scales_at_rest(objective, layout, mounted),
            _sag_scale(objective, layout, responses),
        )

    def in_states_of(self, plane: Response) -> Calibration:
        """The same for another plan. `plane` is the response in it of the design that was measured."""
        at_supports, on_bolts = (
            it and Increment(plane.plan, it.over(plane.plan)) for it in (self.at_supports, self.on_bolts)
        )
        return replace(self, at_supports=at_supports, on_bolts=on_bolts, reference_force=plane.drive_force)

    def forecasts(self, plane: Response) -> Iterator[Response]:
        """The real part's expected response at its supports, and then on its bolts if it has any."""
        held = replace(
            _shifted(plane, self.at_supports.change) if self.at_supports else plane,
            stress=self.stress_scale * plane.stress,
            fatigue=self.fatigue_scale * plane.fatigue,
            buckling=self.buckling_scale * plane.buckling,
        )
        yield held
        if self.on_bolts:
            yield _shifted(held, self._mount_change(plane))

    def added_to(self, correction: Correction, plane: Response, job: Job, plan: StatePlan) -> Correction:
        """The correction from the beam model to the real part, given that to the `plane` response.

        The part must meet its job both at its supports and on its bolts. Without a load, the corrected
        figures therefore lie halfway between the two. The error under a load cannot be made to vanish, so
        there they are those of the worse. `plan` is the beam model's, with its states under probe loads.
        """
        held, *bolted = self.forecasts(plane)
        displacement, force = held.displacement - plane.displacement, held.force - plane.force
        unprobed, mount = plan.unprobed_states, None
        if bolted:
            deflection, shares = bolted[0].displacement - held.displacement, np.full(len(plane.plan), 0.5)
            halfway_errors = held.displacement + deflection / 2 - plane.plan.desired
            # `shares` is each state's part of the deflection on the bolts: a half, or under load all or none.
            loaded, outputs = plane.plan.under_load, path_directions(job.setup)
            shares[loaded] = (halfway_errors * deflection)[:, outputs].sum(axis=1)[loaded] > 0
            force = force + shares[:, None] * (bolted[0].force - held.force)
            drive = (plane.force + force)[:, : job.setup.motions]
            per_force = _per_force(plan, deflection, drive)
            remainder = deflection - drive @ per_force
            mount = MountDeflection(per_force, remainder[unprobed], shares[unprobed])
            # The beam model adds the part that is proportional to its own drive force, so that is left out.
            displacement = displacement + shares[:, None] * remainder
        return replace(
            correction.with_stresses_times(self.stress_scale),
            displacement=correction.displacement + displacement[unprobed],
            force=correction.force + force[unprobed],
            fatigue_scale=correction.fatigue_scale * self.fatigue_scale / self.stress_scale,
            buckling_scale=correction.buckling_scale * self.buckling_scale,
            stiffness_scale=self.stiffness_scale,
            frequency_scale=self.frequency_scale,
            mount=mount,
            out_of_plane_scale=self.out_of_plane_scale,
            sag_scale=self.sag_scale,
        )

    def _mount_change(self, plane: Response) -> Floats:
        """The change on the bolts, which grows with the drive force, for a design with this response."""
        assert self.on_bolts is not None and self.reference_force is not None
        change = self.on_bolts.change
        return change + (plane.drive_force - self.reference_force) @ _per_force(
            plane.plan, change, self.reference_force
        )


def _shifted(response: Response, change: Floats) -> Response:
    displacement, force = np.split(change, [response.displacement.shape[1]], axis=1)
    return replace(response, displacement=response.displacement + displacement, force=response.force + force)


def _per_force(plan: StatePlan, change: Floats, force: Floats) -> Floats:
    """The least-squares slope of a change by the drive forces, over the unloaded states."""
    return np.asarray(np.linalg.lstsq(force[plan.unloaded], change[plan.unloaded])[0])


def _ratio(found: float, plane: float) -> float:
    """1 if either figure is zero or infinite, as for a part that is far from buckling."""
    return float(found / plane) if 0 < found < np.inf and 0 < plane < np.inf else 1.0


def _scales_at_rest(
    objective: Objective, layout: BeamLayout, mounted: Verdict
) -> tuple[Floats | float, float]:
    """The solid model's out-of-plane stiffnesses, and its first frequency, over the beam model's."""
    if not mounted.modes:
        return 1.0, 1.0
    model = BeamModel(objective.domain, layout, objective.plan, objective.fidelity.hinges, at_rest=True)
    beams = model.analyse(model.variables.start)
    if beams is None or beams.stiffness is None or beams.frequencies is None:
        return 1.0, 1.0
    stiffness = np.array([modes.stiffness for modes in mounted.modes.values()]).min(axis=0)
    stiffness = stiffness[np.isfinite(stiffness)]
    frequency = min(modes.frequencies.min() for modes in mounted.modes.values())
    return (
        stiffness / beams.stiffness
        if len(stiffness) == len(beams.stiffness)
        else _ratio(stiffness.min(initial=np.inf), beams.stiffness.min(initial=np.inf)),
        _ratio(frequency, beams.frequencies.min(initial=np.inf)),
    )


def _sag_scale(objective: Objective, layout: BeamLayout, found: Sequence[Response]) -> Floats | float:
    """For each point, its largest displacement along z in the solid model over that in the beam model."""
    if not objective.limits_sag or any(response.along_z is None for response in found):
        return 1.0
    model = BeamModel(objective.domain, layout, objective.plan, objective.fidelity.hinges, out_of_plane=True)
    if (beams := model.analyse(model.variables.start)) is None or beams.along_z is None:
        return 1.0
    solid = np.abs(np.vstack([it.along_z for it in found if it.along_z is not None])).max(axis=0)
    return np.array([_ratio(*pair) for pair in zip(solid, np.abs(beams.along_z).max(axis=0), strict=True)])
