"""Corrects the search's finalists by their solids, until one meets the job with room to spare.

The beam model's figures are shifted by what the solid showed, and the frame is sized again nearby. A round
counts only if the solid then does better.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from cmopt.parallel import deal_out
from cmopt.part.job.attempt import Attempt, attempt
from cmopt.sizing.objective import Objective
from cmopt.sizing.optimiser import Candidate, improve
from cmopt.sizing.tuning import TUNING
from cmopt.stack import MPI

_AT_ONCE = 2
"""Finalists that are corrected side by side. It is no more on more ranks, so that the part is the same."""
_SHOWN = 4
"""Finalists that are corrected at least once, as runners-up. Half as many for two motions, which take twice
as long each."""
_WORTH_SHOWING = 1.5
"""A frame that passes a limit by more than this even in the beam model is no runner-up."""
_MOST_SOLVES, _SOLVES_ONCE_MET, _SOLVES_IN_ALL = 7, 12, 22
"""Of one finalist; of all, once one meets the job, if without room to spare; and of all, while none does."""
_MOST_STALLS, _STALL = 3, 0.7
"""A finalist is given up after so many rounds that leave more than this share of its cost."""
_MOST_CAUTION = 1.05
"""What one round may add. A larger miss is the correction's own to mend."""
_ANALYSES = 60
_FIRST_STAY, _STAY_GROWTH, _STAY_AFTER_A_LOSS = 1.0, 2.0, 8.0
"""The cost of moving away from the frame that was solved. It grows, as a correction holds only nearby."""


@dataclass(frozen=True, eq=False)
class Finalist:
    best: Attempt
    """The one to offer."""
    base: Attempt
    """The one to go on from: that of the lowest cost."""
    solves: int = 1
    stay: float = _FIRST_STAY
    stalls: int = 0
    caution: float = 1.0
    """On the stresses. It rises while the solid's peak stays high, as that in a notch answers only in
    part."""

    @property
    def is_done(self) -> bool:
        return self.best.has_room

    @property
    def is_open(self) -> bool:
        return (
            not self.is_done
            and bool(self.base.solved)
            and self.solves < _MOST_SOLVES
            and self.stalls < _MOST_STALLS
        )


def rank(entry: Attempt) -> tuple[float, ...]:
    """Parts with room to spare come first, then others that meet the job, then those that miss it least."""
    return (
        (0, entry.cost) if entry.has_room else (1, entry.discomfort) if entry.usage <= 1 else (2, entry.usage)
    )


def correct_finalists(
    objective: Objective,
    pool: Sequence[Candidate],
    comm: MPI.Comm,
    stopped: Callable[[], bool],
    say: Callable[[str], None],
) -> list[Attempt]:
    """The finalists' best attempts, the winner first.

    Collective; it ends early once any rank has `stopped`.
    """

    def start(entry: Candidate) -> Finalist:
        first = attempt(objective, entry.layout)
        return Finalist(first, first)

    finalists: list[Finalist] = []
    while not any(comm.allgather(stopped())):
        ranked = sorted((entry.best for entry in finalists), key=rank)
        solves = sum(entry.solves for entry in finalists)
        if ranked:
            say(_standing(ranked[0], solves))
            if solves >= (_SOLVES_ONCE_MET if ranked[0].usage <= 1 else _SOLVES_IN_ALL):
                break
        # Those that the beam model ranks behind a finished one are not worth the wait.
        ahead = next((number for number, entry in enumerate(finalists) if entry.is_done), None)
        still_open = [
            n
            for n, entry in enumerate(finalists)
            if entry.is_open and (ahead is None or n < ahead or entry.solves < 2)
        ]
        waiting = range(
            len(finalists),
            len(pool)
            if ahead is None
            else min(
                _SHOWN // objective.site.setup.motions, sum(entry.usage <= _WORTH_SHOWING for entry in pool)
            ),
        )
        if not still_open and not waiting:
            break
        # A free place goes to whoever is next: a runner-up is the better for another round.
        spare = [
            number for number, entry in enumerate(finalists) if entry.is_open and number not in still_open
        ]
        turn = [*still_open, *waiting, *spare][:_AT_ONCE]
        tasks = [
            partial(_another_round, objective, finalists[n])
            if n < len(finalists)
            else partial(start, pool[n])
            for n in turn
        ]
        for number, result in zip(turn, deal_out(comm, tasks), strict=True):
            finalists[number : number + 1] = [result]
    return sorted((entry.best for entry in finalists), key=rank)


def corrected(objective: Objective, start: Attempt) -> Attempt:
    """The best of the rounds that one finalist gets. Serial."""
    entry = Finalist(start, start)
    while entry.is_open:
        entry = _another_round(objective, entry)
    return entry.best


def _another_round(objective: Objective, entry: Finalist) -> Finalist:
    cautious = [correction.stressed(entry.caution) for correction in entry.base.corrections()]
    frame = improve(objective, Candidate(entry.base.layout), _ANALYSES, cautious, entry.stay).layout
    new = attempt(objective, frame, entry.base.allowance)
    gained = new.cost < entry.base.cost or new.discomfort < entry.base.discomfort
    excess = new.stress_share / TUNING.stress_aim
    return Finalist(
        best=min(entry.best, new, key=rank),
        base=new if gained else entry.base,
        solves=entry.solves + 1,
        stay=entry.stay * (_STAY_GROWTH if gained else _STAY_AFTER_A_LOSS),
        stalls=entry.stalls + (new.cost > _STALL * entry.base.cost),
        caution=entry.caution * min(max(1.0, excess), _MOST_CAUTION) if entry.solves > 1 else 1.0,
    )


def _standing(best: Attempt, solves: int) -> str:
    if best.failure:
        return f"{solves} solids solved, and none could be followed yet"
    standing = "meets the job" if best.usage <= 1 else f"uses {best.usage:.0%} of its tightest limit"
    return f"{solves} solids solved: the best {standing} in its plane"
