"""The report's footer: the analyses that were done on this part, and what they leave out."""

from __future__ import annotations

from collections.abc import Iterator

from cmopt.report.subject import Units, figure, listed, with_unit
from cmopt.results.job_part import JobPart
from cmopt.verification.verdict import Verdict
from cmopt.wording import counted


def analysis_sentences(part: JobPart) -> Iterator[str]:
    verdict, nominal = part.verdict, part.verdict.nominal
    if nominal.meshed is None:
        yield "The part could not be meshed, so only its outline was measured."
        return
    if not verdict.is_final:
        yield "This is a coarse analysis, in long steps and on one mesh. It proves no requirement met."
    model = ("The whole part", "One half of the symmetric part", "One quarter of the symmetric part")
    states = counted(len(nominal.plan), "state")
    yield (
        f"{model[len(nominal.meshed.mirrors)]} was solved in plane stress, on "
        f"{len(nominal.meshed.mesh.cells):,} nine-node quadrilaterals, with large displacements and a "
        f"neo-Hookean elastic law, in {f'{len(nominal.states)} of ' * bool(nominal.failure)}{states}."
    )
    yield _holding(part)
    if edged := [it for it in verdict.analyses if it.condition.edge]:
        error = with_unit(figure(abs(edged[0].condition.edge), padded=False), Units.of(part.setup).length)
        yield f"It was solved again with every edge {error} in, and as far out."
    if nominal.refined:
        yield "Each requirement’s worst state was solved again on elements of half the size."
    if effects := _solid_results(verdict):
        yield f"A 3D model of 27-node hexahedra, on a coarser mesh, gave {listed(effects)}."
    if made := verdict.as_made:
        order = "to first order" if made.is_first_order else "to first order with a correction"
        yield f"{made.parts:,} made parts were sampled {order}, and {made.solved_parts} solved in full."
    if verdict.failure:
        yield f"The analysis is incomplete{verdict.failure}."


def left_out(part: JobPart) -> str:
    spec, verdict = part.job.spec, part.verdict
    further = {
        "the third dimension": not verdict.thickness_effect,
        "buckling out of the plane": not any(it.has_buckling for it in verdict.modes.values()),
        "the frame’s deflection": part.provenance.mount.has_frame and not verdict.on_bolts,
        "the scatter of made parts": not verdict.as_made,
        "fatigue": not spec.fatigue,
        "weight (but for the sag, which is in no requirement)": not spec.gravity and verdict.unasked,
        "weight": not spec.gravity and not verdict.unasked,
    }
    always = ["creep", "plastic strain", "anisotropy", "temperature", "inertia in the stroke"]
    always.append("contact between members")
    return listed([*(words for words, is_left_out in further.items() if is_left_out), *always])


def _holding(part: JobPart) -> str:
    if part.job.space.holds:
        return "As a hand tool it has no ground, and was held only against moving as a rigid body."
    if part.verdict.on_bolts:
        count = counted(len(part.verdict.piece.bolts.centres), "bolt hole")
        return f"It was held once at the job’s supports, and once by the clamped rims of its {count}."
    return "It was held at the job’s supports, which are rigid."


def _solid_results(verdict: Verdict) -> list[str]:
    modes = verdict.modes.values()
    results = {
        "the effect of the thickness": verdict.thickness_effect,
        "the bending by loads along z": verdict.bending,
        "the natural frequencies": any(it.vibration for it in modes),
        "the buckling out of the plane": any(it.has_buckling for it in modes),
    }
    return [words for words, is_found in results.items() if is_found]
