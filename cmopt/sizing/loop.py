"""Turns the search's best layouts into the part, in one loop: size, verify, correct.

At first several finalists are resized side by side, until one meets the job with margin in plane stress. From
then on, the leading finalist takes its steps on all ranks, until a final verdict says that it works. The
steps are described in `finalist.py`. No choice depends on the number of ranks, so neither does the part.

A *trial* is one drawn and verified sizing of a finalist, and its *usage* is the largest share of any limit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import partial

from cmopt.errors import SolverError
from cmopt.job.requirements.base import FAR_MISS
from cmopt.parallel import deal_out
from cmopt.sizing.budget import Budget
from cmopt.sizing.finalist import Finalist, Step
from cmopt.sizing.mounting import MountedTrial
from cmopt.sizing.objective import Objective
from cmopt.sizing.optimiser import Candidate, improve
from cmopt.sizing.selection import ranked
from cmopt.sizing.trial import Trial
from cmopt.stack import MPI
from cmopt.verification.checks import Status
from cmopt.verification.verdict import Verdict
from cmopt.verification.verify import with_thickness_advice

_SIDE_BY_SIDE = 2
"""The finalists that are resized at once."""
_WORTH_COMPARING = 1.5
"""A layout that uses more than this share of a limit in the beam model is not tried merely for comparison."""
_TRIALS_ONCE_MET, _TRIALS_WHILE_UNMET, _TRIALS_IF_HOPELESS = 12, 22, 6
"""The most trials of all finalists together, before a leader is chosen. The last is for a job that no layout
meets even in the beam model, where the corrections nearly always make matters worse."""
_MOST_CALIBRATIONS, _MOST_FINAL_VERDICTS = 9, 4
"""Of all finalists together. They allow for two layouts, each as it is found and with wider margins."""
_OUT_OF_REACH = 1.2
"""A pass rate is given up if every layout then uses more than this share of a limit in the beam model."""


@dataclass(frozen=True, eq=False)
class SizedPart:
    winner: MountedTrial
    """With its final verdict, which may be that it does not work."""
    runners_up: tuple[Trial, ...]
    """The best trial of each other finalist that could be solved, the best first."""
    is_finished: bool
    """False if the loop was stopped, and the winner is merely the best so far."""


def size_part(
    objective: Objective,
    candidates: Sequence[Candidate],
    budget: Budget,
    comm: MPI.Comm,
    in_three_dimensions: bool,
    stopped: Callable[[], bool],
    tell: Callable[[str, Sequence[Trial]], None],
    timed: Callable[[str], AbstractContextManager[None]],
) -> SizedPart:
    """The first piece that works, or else the one that comes nearest. Collective.

    `candidates` are the search's, the best first. The loop ends early once any rank has `stopped`. `tell` is
    given a line on the progress, and the best trial of each finalist. `timed` measures a phase of the run.
    """
    job, finalists = objective.domain.job, list[Finalist]()
    finished: list[tuple[int, MountedTrial]] = []
    calibrations, is_stopped = 0, False

    def say(words: str) -> None:
        tell(words, sorted((it.best for it in finalists), key=lambda trial: trial.sort_key))

    def is_done(verdict: Verdict) -> bool:
        return verdict.works or (verdict.misses_only_its_pass_rate and not objective.seeks_pass_rate)

    if objective.seeks_pass_rate and not any(comm.allgather(stopped())):
        with timed("corrections"):
            objective, candidates = _within_reach(objective, candidates, budget, comm)
        if not objective.seeks_pass_rate:
            say("No layout comes near the pass rate, so the part is sized to work as drawn")

    while not any(is_done(piece.verdict) for _, piece in finished) and len(finished) < _MOST_FINAL_VERDICTS:
        is_stopped = any(comm.allgather(stopped()))
        if is_stopped and finished:
            break
        needs_more = not calibrations or not any(it.best.verdict for it in finalists)
        if needs_more and (turn := _side_by_side(objective, candidates, finalists, budget, is_stopped)):
            tasks: list[Callable[..., Finalist]] = [
                partial(finalists[n].resized, objective)
                if n < len(finalists)
                else partial(Finalist.of, objective, candidates[n])
                for n in turn
            ]
            with timed("corrections"):
                resized = deal_out(comm, tasks) if len(tasks) > 1 else [tasks[0](comm)]
            for n, finalist in zip(turn, resized, strict=True):
                finalists[n : n + 1] = [finalist]
                say(_standing(n, finalist, candidates[n]))
            continue

        must_end = is_stopped or calibrations >= _MOST_CALIBRATIONS
        if (number := _leader(objective, finalists, must_end, bool(finished))) is None:
            break
        leader, is_thorough = finalists[number], in_three_dimensions and not is_stopped
        if leader.pending and (must_end or leader.next_step is Step.FINISH):
            say(f"Finalist {number + 1}: the final verification, in small steps and on a finer mesh")
            with timed("check"):
                finished.append((number, piece := leader.pending.verified(job, comm, is_thorough)))
            if not is_done(piece.verdict):
                say(f"Finalist {number + 1}: {_shortfall(piece.verdict)}")
                with timed("corrections"):
                    mend = partial(leader.after_missing, objective, piece.verdict)
                    (finalists[number],) = deal_out(comm, [mend])
        elif must_end or leader.next_step is Step.CALIBRATE:
            say(
                f"Finalist {number + 1}: verifying it on its mount" + " and in three dimensions" * is_thorough
            )
            with timed("check"):
                finalists[number] = leader.recalibrated(objective, comm, is_thorough)
            calibrations += 1
            say(_standing(number, finalists[number], candidates[number]))
        else:
            with timed("corrections"):
                finalists[number] = leader.resized(objective, comm)
            say(_standing(number, finalists[number], candidates[number]))

    if not finished:
        raise SolverError(
            "No layout that was found could be drawn as one piece that holds every point and reaches the "
            "supports. Raise --effort, or leave more room round the points."
        )
    number, winner = min(finished, key=lambda it: _rank(it[1].verdict))
    if not is_stopped:
        with timed("check"):
            winner = replace(winner, verdict=with_thickness_advice(job, winner.verdict, comm))
    others = [it.best for n, it in enumerate(finalists) if n != number and it.best.corrections]
    return SizedPart(winner, tuple(sorted(others, key=lambda trial: trial.sort_key)), not is_stopped)


def _rank(verdict: Verdict) -> tuple[bool, bool, float]:
    """Lower is better."""
    return not verdict.works, not verdict.misses_only_its_pass_rate, verdict.usage


def _within_reach(
    objective: Objective, candidates: Sequence[Candidate], budget: Budget, comm: MPI.Comm
) -> tuple[Objective, Sequence[Candidate]]:
    """The same, or if no layout comes near the pass rate, an objective without it and the resized layouts.

    Pressing on a rate that is out of reach would sacrifice the other limits, and leave a part that is of no
    use even with better edges.
    """
    usages = (it.usage if it.usage < math.inf else improve(objective, it, 0).usage for it in candidates)
    if min(usages) <= _OUT_OF_REACH:
        return objective, candidates
    relaxed = Objective(objective.domain, objective.fidelity, seeks_pass_rate=False)
    tasks = [partial(improve, relaxed, it, budget.finalists.analyses) for it in candidates]
    return relaxed, ranked(deal_out(comm, tasks)) or candidates


def _side_by_side(
    objective: Objective,
    candidates: Sequence[Candidate],
    finalists: Sequence[Finalist],
    budget: Budget,
    is_stopped: bool,
) -> list[int]:
    """The numbers of the finalists that get a trial next. There are none once it is time for a leader."""
    untried = range(len(finalists), len(candidates))
    if not any(it.best.verdict for it in finalists):
        return list(untried[: 1 if is_stopped else _SIDE_BY_SIDE])
    if any(it.best.usage <= 1 for it in finalists):
        most = _TRIALS_ONCE_MET
    else:
        most = _TRIALS_IF_HOPELESS if all(it.usage > 1 for it in candidates) else _TRIALS_WHILE_UNMET
    if is_stopped or sum(it.trials for it in finalists) >= most:
        return []

    first_done = next((n for n, it in enumerate(finalists) if it.best.has_margin), None)
    unfinished = [n for n, it in enumerate(finalists) if it.next_step is Step.RESIZE]
    if first_done is None:
        urgent = [*unfinished, *(n for n in untried if candidates[n].usage <= FAR_MISS)]
    else:
        # One that the beam model ranks behind a finished one is resized only once, for the comparison.
        urgent = [n for n in unfinished if n < first_done or finalists[n].trials < 2]
        compared = range(
            len(finalists), min(len(candidates), budget.compared // objective.domain.setup.motions)
        )
        urgent += [n for n in compared if candidates[n].usage <= _WORTH_COMPARING]
    new = [n for n in urgent if n >= len(finalists)]
    urgent = [*(n for n in urgent if n not in new), *untried[: len(new)]]  # finalists are numbered in turn
    return [*urgent, *(n for n in unfinished if n not in urgent)][:_SIDE_BY_SIDE] if urgent else []


def _leader(
    objective: Objective, finalists: Sequence[Finalist], must_end: bool, has_final_verdict: bool
) -> int | None:
    """The finalist that takes the next step. One that is calibrated keeps the lead while it may succeed.

    If none may, the one that is furthest along gets a final verdict. Once there is one, only a finalist
    that narrowly misses the job is taken further.
    """

    def order(number: int) -> tuple[bool, tuple[int, float]]:
        it = finalists[number]
        return not it.calibrations, min(
            it.best.sort_key, it.pending.trial.sort_key
        ) if it.pending else it.best.sort_key

    def may_succeed(it: Finalist) -> bool:
        if it.pending and it.pending.trial.usage <= 1:
            return True
        return not must_end and (it.best.usage <= 1 or (it.calibrations > 0 and it.next_step is Step.RESIZE))

    active = [number for number, it in enumerate(finalists) if it.next_step]
    hopeful = [number for number in active if may_succeed(finalists[number])]
    if has_final_verdict:
        active = [n for n in active if not must_end and finalists[n].misses_narrowly(objective)]
    return min(hopeful or active, key=order, default=None)


def _shortfall(verdict: Verdict) -> str:
    """Why a final verdict is not that the piece works, in a few words."""
    missed = [f"{it.name} at {it.usage:.0%}" for it in verdict.checks if it.status is Status.MISSED]
    return f"it misses {', '.join(missed)} of the limit" if missed else verdict.faults[0]


def _standing(number: int, finalist: Finalist, candidate: Candidate) -> str:
    """A line for the user on a finalist's best trial."""
    best, name = finalist.best, f"Finalist {number + 1}"
    if not best.corrections:
        return f"{name}: {best.failure}"
    if best.usage == math.inf:
        return f"{name}: its members touch as it moves"
    usage = f"{name}: {best.usage:.0%} of its tightest limit"
    if finalist.trials > 1:
        return f"{usage} after resizing"
    shows_estimate = not finalist.calibrations and candidate.usage < math.inf
    return usage + f", where {candidate.usage:.0%} was estimated" * shows_estimate
