"""The search over layouts: size many briefly, keep the best, and edit those until they stop gaining.

Every task is a pure function of the job and its own number, so the result is the same on any number of ranks.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from cmopt.parallel import deal_out
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.budget import BUDGET
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.edits import edited
from cmopt.sizing.interference import has_interference
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.objective import Objective
from cmopt.sizing.optimiser import Candidate, improve
from cmopt.sizing.paper_layouts import ORIGIN as PAPER
from cmopt.sizing.paper_layouts import PROPOSALS, Proposal, paper_layouts
from cmopt.sizing.random_layouts import folded_layout, random_layout
from cmopt.sizing.tuning import TUNING
from cmopt.stack import MPI

_LIKE_SHAPE, _LIKE_COST = 0.045, 1.3
"""Frames are alike if their members lie within this share of the space's size, and their costs this ratio."""
_OPENING = ("Drawing layouts", "Sizing the likely ones", "Sizing the better ones", "Sizing the best")


@dataclass(frozen=True)
class Memory:
    """All that the search needs to go on."""

    rounds: int = 0
    pool: tuple[Candidate, ...] = ()
    """The best first."""
    sized: int = 0
    """Layouts so far."""
    milestone: float = math.inf
    quiet: int = 0
    work: int = 0
    finished: bool = False

    def as_plain(self) -> dict[str, Any]:
        """JSON values for the checkpoint, whose format stores each beam layout under the key "frame"."""
        pool = [vars(entry) | {"frame": entry.layout.as_plain()} for entry in self.pool]
        return vars(self) | {"pool": [{k: v for k, v in entry.items() if k != "layout"} for entry in pool]}

    @staticmethod
    def of_plain(plain: dict[str, Any]) -> Memory:
        pool = tuple(
            Candidate(BeamLayout.of_plain(entry["frame"]), **{k: v for k, v in entry.items() if k != "frame"})
            for entry in plain["pool"]
        )
        return replace(Memory(**plain), pool=pool)


class Search:
    """Every call is collective. `stopped` is asked between tasks, on each rank."""

    def __init__(
        self,
        domain: DesignDomain,
        effort: float,
        comm: MPI.Comm,
        stopped: Callable[[], bool],
        memory: Memory | None = None,
    ) -> None:
        self._domain, self._effort, self._comm, self._stopped = domain, effort, comm, stopped
        self.memory = memory or Memory()
        self._unfinished: tuple[Candidate, ...] = ()
        self._sketch, self._draft, self.final = (
            Objective(domain, detail) for detail in (TUNING.sketch, TUNING.draft, TUNING.final)
        )

    @property
    def activity(self) -> str:
        """What the next round does."""
        if self.memory.rounds < len(_OPENING):
            return _OPENING[self.memory.rounds]
        return "Refining the finalists" if self._has_settled else "Editing the best layouts"

    @property
    def best_so_far(self) -> tuple[Candidate, ...]:
        """The pool, or what a first round that was stopped had found."""
        return self.memory.pool or self._unfinished

    @property
    def progress(self) -> float:
        """The share of the expected work that is done, where the opening is worth six generations."""
        opening = 6 * min(self.memory.rounds / len(_OPENING), 1)
        left = max(self._patience - self.memory.quiet, BUDGET.generations[0] - self._generation, 0) + 2
        return 1.0 if self.memory.finished else (opening + self._generation) / (6 + self._generation + left)

    def advance(self) -> bool:
        """One round. If it is stopped, it leaves the memory as it was and returns False."""
        memory, rounds = self.memory, self.memory.rounds
        finishing = rounds >= len(_OPENING) and self._has_settled
        if rounds == 0:
            pool = self._drawn()
        elif rounds < len(_OPENING):
            objective = self._sketch if rounds == 1 else self._draft
            count, analyses = (BUDGET.sketched, BUDGET.drafted, BUDGET.founders)[rounds - 1]
            chosen = self._unlike(memory.pool, self._scaled(count))
            # The paper's layouts come with no dimensions worth judging them by, so they get every round.
            chosen += [entry for entry in memory.pool if entry.layout.origin == PAPER and entry not in chosen]
            pool = self._improved(objective, chosen, analyses)
        elif finishing:
            pool = self._improved(
                self.final, _capped(memory.pool, 1)[: BUDGET.finalists[0]], BUDGET.finalists[1]
            )
            # If all interfere, they stay, so that the verdict has a part on which to name the missed demand.
            pool = [entry for entry in pool if not self._interferes(entry.layout)] or pool
        else:
            pool = self._bred()
        if any(self._comm.allgather(self._stopped())):
            self._unfinished = tuple(pool)
            return False
        gained = (
            bool(pool) and rounds >= len(_OPENING) - 1 and pool[0].cost < (1 - BUDGET.gain) * memory.milestone
        )
        drawn = (
            len(pool)
            if rounds == 0
            else self._scaled(BUDGET.edits[0]) * (rounds >= len(_OPENING) and not finishing)
        )
        self.memory = Memory(
            rounds + 1,
            tuple(pool),
            memory.sized + drawn,
            pool[0].cost if gained else memory.milestone,
            0 if gained or rounds < len(_OPENING) else memory.quiet + 1,
            memory.work
            + (len(pool[0].layout.ends) * len(self._draft.plan) if pool and rounds >= len(_OPENING) else 0),
            finished=finishing or not pool,
        )
        return True

    @property
    def _generation(self) -> int:
        return max(0, self.memory.rounds - len(_OPENING))

    @property
    def _is_unmet(self) -> bool:
        return not (self.memory.pool and self.memory.pool[0].usage <= 1)

    @property
    def _patience(self) -> int:
        return BUDGET.patience[self._is_unmet]

    @property
    def _has_settled(self) -> bool:
        fewest, most = (count * math.sqrt(self._effort) for count in BUDGET.generations)
        spent = self.memory.work >= BUDGET.most_work[self._is_unmet] * math.sqrt(self._effort)
        return (
            spent
            or self._generation >= most
            or (self._generation >= fewest and self.memory.quiet >= self._patience)
        )

    def _unlike(self, entries: Sequence[Candidate], count: int) -> list[Candidate]:
        """The best that do not look like a better one. Many layouts are sized into the same part."""
        along = np.linspace(0.1, 0.9, 5)
        kept: list[Candidate] = []
        traces: list[KDTree] = []
        for entry in entries:
            trace = KDTree(
                np.vstack(
                    [entry.layout.centreline(member, along) for member in range(len(entry.layout.ends))]
                )
            )
            near = [
                other
                for other, better in zip(traces, kept, strict=True)
                if entry.cost < _LIKE_COST * better.cost
            ]
            if all(
                max(trace.query(other.data)[0].mean(), other.query(trace.data)[0].mean())
                > _LIKE_SHAPE * self._domain.extent
                for other in near
            ):
                kept.append(entry)
                traces.append(trace)
            if len(kept) == count:
                break
        return kept

    def _interferes(self, layout: BeamLayout) -> bool:
        model = BeamModel(self._domain, layout, self.final.plan, self.final.fidelity.hinges)
        model.analyse(model.variables.start)
        return has_interference(self._domain, layout, model.buried)

    def _scaled(self, count: int) -> int:
        return max(2, round(count * self._effort))

    def _run(self, tasks: Sequence[Callable[[], list[Candidate]]]) -> list[Candidate]:
        """The candidates that could be solved, the best first."""
        found = deal_out(self._comm, [partial(self._unless_stopped, task) for task in tasks])
        return sorted(
            (entry for part in found for entry in part if entry.cost < math.inf), key=lambda entry: entry.cost
        )

    def _unless_stopped(self, task: Callable[[], list[Candidate]]) -> list[Candidate]:
        return [] if self._stopped() else task()

    def _improved(self, objective: Objective, entries: Sequence[Candidate], analyses: int) -> list[Candidate]:
        def task(entry: Candidate) -> list[Candidate]:
            return [improve(objective, entry, analyses)]

        return self._run([partial(task, entry) for entry in entries])

    def _drawn(self) -> list[Candidate]:
        def first_look(layouts: Sequence[BeamLayout | None], family: int) -> list[Candidate]:
            return [
                improve(self._sketch, Candidate(layout, family), BUDGET.drawn[1])
                for layout in layouts
                if layout
            ]

        def proposed(number: int, proposal: Proposal) -> list[Candidate]:
            return first_look(paper_layouts(self._domain, proposal, self._stopped), -1 - number)

        def drawn(number: int) -> list[Candidate]:
            return first_look(
                [
                    (folded_layout if number % BUDGET.one_folded_in == 0 else random_layout)(
                        self._domain, np.random.default_rng([0, number])
                    )
                ],
                number,
            )

        tasks = [partial(proposed, *numbered) for numbered in enumerate(PROPOSALS)]
        return self._run(
            [*tasks, *(partial(drawn, number) for number in range(self._scaled(BUDGET.drawn[0])))]
        )

    def _bred(self) -> list[Candidate]:
        pool, generation = self.memory.pool, self._generation
        families = max(2, round(BUDGET.parents * math.sqrt(self._effort)) - generation // 2)
        # The best frames breed whatever their family, so the leading family breeds twice.
        leaders = self._unlike(_capped(pool, 1), families)
        parents = [*pool[:2], *leaders]

        def child(number: int) -> list[Candidate]:
            parent = parents[number % len(parents)]
            layout = edited(self._domain, parent.layout, np.random.default_rng([1 + generation, number]))
            return [improve(self._draft, Candidate(layout, parent.family), BUDGET.edits[1])] if layout else []

        children = self._run([partial(child, number) for number in range(self._scaled(BUDGET.edits[0]))])
        count = self._scaled(BUDGET.kept_edits[0])
        chosen = _capped(children, max(2, count // 3))[:count]
        # The parents go on too, or a child would win merely by having been sized for longer.
        grown = self._improved(self._draft, [*chosen, *leaders], BUDGET.kept_edits[1])
        rest = [entry for entry in pool if all(entry is not leader for leader in leaders)]
        return _capped(sorted([*grown, *rest], key=lambda entry: entry.cost), BUDGET.siblings)[
            : 4 * BUDGET.parents
        ] or list(pool)


def _capped(entries: Sequence[Candidate], most: int) -> list[Candidate]:
    """At most so many of each family."""
    seen: Counter[int] = Counter()
    kept = []
    for entry in entries:
        seen[entry.family] += 1
        kept += [entry] * (seen[entry.family] <= most)
    return kept
