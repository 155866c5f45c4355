"""A job's part as `run` and `verify` return it, and as the files and the report show it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np
import shapely
from shapely import Geometry, Polygon

from cmopt.evaluation.evaluate import stationary_point
from cmopt.evaluation.records import Evaluation
from cmopt.geometry.curves import pieces
from cmopt.job.job import Job
from cmopt.job.states import UNLOADED
from cmopt.mechanics.stationary import StationaryState
from cmopt.outline.records import Contact, Part, Strength
from cmopt.problem.setup import Setup
from cmopt.results.provenance import Provenance
from cmopt.verification.analysis import Analysis
from cmopt.verification.checks import Check, Status
from cmopt.verification.faults import has_second_state
from cmopt.verification.made.wording import made_sentence
from cmopt.verification.piece import stated_side
from cmopt.verification.safe_stroke import safe_ranges
from cmopt.verification.supports import bolt_rims, holds_on
from cmopt.verification.verdict import Verdict
from cmopt.wording import IN_ITS_PLANE


@dataclass(frozen=True, eq=False)
class JobPart(Part):
    """A designed or drawn part with its verdict. It `works` only if all its `requirements` are met.

    `outline` is the part without its frame, and only the stated half of a half model. `piece` is all that is
    cut or printed. `setup` is the job's, on the mesh of the analysis.
    """

    job: Job = field(repr=False)
    verdict: Verdict = field(repr=False)
    provenance: Provenance = field(repr=False)

    @staticmethod
    def of(job: Job, verdict: Verdict, provenance: Provenance) -> JobPart:
        nominal, piece = verdict.nominal, verdict.piece
        unframed = piece.outline.difference(provenance.mount.frame_of(job, piece.outline))
        return JobPart(
            outline=_largest(stated_side(unframed, piece.mirrors)),
            setup=_on_its_mesh(job, nominal),
            neck=piece.neck,
            evaluation=paper_figures(job, nominal),
            strength=_strength(job, verdict),
            fidelity=None,
            refinement=None,
            contacts=_first_contact(verdict),
            faults=verdict.faults,
            warnings=(*verdict.warnings, *job.setup.warnings, *provenance.mount.warnings),
            arcs=provenance.arcs,
            job=job,
            verdict=verdict,
            provenance=provenance,
        )

    @property
    def requirements(self) -> tuple[Check, ...]:
        return self.verdict.checks

    @property
    def works(self) -> bool:
        return self.verdict.works and not self.faults

    @property
    def fails(self) -> bool:
        """Whether the part is shown not to work. One whose check was cut short neither works nor fails."""
        verdict = self.verdict
        is_missed = any(check.status is Status.MISSED for check in verdict.checks)
        return bool(
            is_missed or verdict.failure or verdict.shape_faults or has_second_state(self.job, verdict)
        )

    @property
    def standing(self) -> str:
        """The verdict, in words that follow "The part"."""
        if self.works:
            words = "works" if self.job.spec.pass_rate else "works as drawn"
            return words if self.verdict.modes else words + IN_ITS_PLANE
        if not self.fails:
            return "is not shown to work"
        is_only_the_rate = self.verdict.misses_only_its_pass_rate and self.verdict.as_made
        return "does not work" + " as made" * bool(is_only_the_rate)

    @property
    def made_sentence(self) -> str | None:
        """The share of made parts that meet the job. None if it is unknown, or if their shape is wrong."""
        made = self.verdict.as_made
        return made_sentence(self.job, made) if made and not self.verdict.shape_faults else None

    @property
    def made_line(self) -> str | None:
        """The verdict's next line: that sentence, and for a part that works as drawn, how to ask for more."""
        if self.made_sentence and self.works and not self.job.spec.pass_rate:
            advice = "To require that they do, name a process or give requirements.wall_tolerance."
            return f"{self.made_sentence} {advice}"
        return self.made_sentence

    @property
    def origin(self) -> str:
        return self.provenance.origin

    @property
    def members(self) -> int | None:
        return self.provenance.members

    @property
    def piece(self) -> Polygon:
        """The whole outline that was verified, with its frame and holes. Of separate halves, it is one."""
        return _largest(self.verdict.piece.outline)

    @property
    def remaining_supports(self) -> Geometry:
        """The job's supports for which no bolt or frame stands in, so that the user must provide them."""
        piece, mount = self.verdict.piece, self.provenance.mount
        is_mounted = mount.has_frame or bool(piece.bolts.centres)
        holds = holds_on(self.job, piece.outline, piece.bolts, is_mounted, piece.tolerance)
        rims = bolt_rims(piece.outline, piece.bolts)
        return shapely.union_all([held.shape for held in holds if held.shape not in rims])


def _largest(shape: Geometry) -> Polygon:
    return max(pieces(shape), key=lambda piece: piece.area, default=Polygon())


def _on_its_mesh(job: Job, analysis: Analysis) -> Setup:
    """The job's set-up with the analysis's mesh in place of the design space's."""
    setup, spec = job.setup, job.spec
    if (meshed := analysis.meshed) is None:
        return setup
    nodes = {
        name: int(np.hypot(*(meshed.mesh.nodes - spec.places[spec.carrier_of(name)]).T).argmin())
        for name in setup.point_nodes
    }
    dofs = tuple(replace(dof, node=nodes[dof.point]) for dof in setup.dofs)
    no_cells, fixed = np.zeros(len(meshed.mesh.cells), dtype=bool), meshed.fixed()[: len(meshed.mesh.nodes)]
    return replace(
        setup, mesh=meshed.mesh, fixed=fixed, dofs=dofs, solid=no_cells, void=no_cells, point_nodes=nodes
    )


def paper_figures(job: Job, analysis: Analysis) -> Evaluation:
    """The paper's figures, in the unloaded states that are nearest to the stationary points.

    They compare stiffnesses of one dimension, so a job with an angle or a carried point has none.
    """
    setup, plan, plane = job.setup, analysis.plan, analysis.plane[0]
    unloaded, spans = np.flatnonzero((plan.case == UNLOADED) & plan.is_regular), np.ptp(plan.values, axis=0)
    away = [np.abs((plan.values[unloaded] - pose.values) / spans).sum(axis=1) for pose in setup.poses]
    points, count = [], len(setup.dofs)
    for number in dict.fromkeys(unloaded[np.argmin(away, axis=1)].tolist()):
        if count > 1 and (solved := analysis.states.get(number)) and solved.tangent is not None:
            pose, reaction = plan.pose(number), np.zeros(count)
            reaction[job.spec.driven] = job.spec.direction * plane.drive_force[number]
            position = plane.displacement[number, :count]
            state = StationaryState(pose, position, reaction, solved.tangent, np.nan, 0, None, None, None)
            points.append(stationary_point(state, setup.motion.directions(*pose)))
    meshed = analysis.meshed
    filled = (
        job.space.envelope.intersection(meshed.outline).area / job.space.envelope.area if meshed else np.nan
    )
    return Evaluation(tuple(points), filled, np.nan)


def _strength(job: Job, verdict: Verdict) -> Strength | None:
    """The peak stress of the drawn piece, at its supports or on its bolts."""
    peaks = [
        (analysis, np.fmax(analysis.response.stress, (analysis.refined or analysis.responses)[0].stress))
        for analysis in verdict.analyses
        if analysis.states and not analysis.condition.edge
    ]
    analysis, stress = max(peaks, key=lambda pair: np.nanmax(pair[1]), default=(verdict.nominal, np.zeros(1)))
    nominal = verdict.nominal.meshed
    if analysis.meshed is None or nominal is None or not np.nanmax(stress):
        return None
    state, plan, limit = int(np.nanargmax(stress)), analysis.plan, job.setup.problem.material.yield_strength
    x, y = analysis.meshed.nodes[analysis.states[state].stress.argmax()].tolist()
    singular, peak, (a, b) = (
        ~nominal.counted[nominal.mesh.cells].all(axis=1),
        float(stress[state]),
        plan.pose(state),
    )
    if limit is None:
        return Strength(peak, (x, y), a, singular, None, None, b)
    safe = safe_ranges(job.setup, plan, ~(stress <= limit))[0]
    return Strength(peak, (x, y), a, singular, limit / peak, float(np.ptp(safe) / np.ptp(plan.a)), b)


def _first_contact(verdict: Verdict) -> tuple[Contact, ...]:
    """The contact that is nearest to rest, if the piece touches anything."""
    touching = [
        (analysis.plan.pose(number), solved.clearance.at)
        for analysis in verdict.analyses
        for number, solved in analysis.states.items()
        if solved.clearance and solved.clearance.distance <= 0
    ]
    first = sorted(touching, key=lambda contact: abs(contact[0].values).sum())[:1]
    return tuple(Contact(pose.a, at, pose.b) for pose, at in first)
