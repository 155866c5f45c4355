"""The search for the beam layout that meets a job best. It goes in rounds, and can resume after any of them.

1. The first round generates many layouts, at random and by topology optimisation, and sizes each briefly.
   To size a layout is to optimise the places of its joints and the shapes of its members.
2. Three selection rounds each keep about the best third, and size those for longer.
3. In each generation, the best layouts are parents. Their children are copies with one random edit, and
   compete with them. A family is all the layouts that descend from one initial layout.
4. Once the generations stop gaining, a last round sizes the best families on the finest beam model.

Each task depends only on the job and on its own number, so the result is the same on any number of ranks.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cmopt.parallel import deal_out
from cmopt.sizing.beams import BeamModel
from cmopt.sizing.budget import BRIEF, BRIEF_EFFORTS, OUT_OF_REACH, THOROUGH, Batch, Budget, StoppingRule
from cmopt.sizing.domain import DesignDomain
from cmopt.sizing.edits import edited
from cmopt.sizing.interference import has_interference
from cmopt.sizing.layout import BeamLayout
from cmopt.sizing.memory import Memory
from cmopt.sizing.objective import Objective
from cmopt.sizing.optimiser import Candidate, improve
from cmopt.sizing.paper_layouts import ORIGIN as PAPER
from cmopt.sizing.paper_layouts import PROPOSALS, paper_layouts
from cmopt.sizing.random_layouts import folded_layout, random_layout
from cmopt.sizing.selection import best_distinct, best_of_each_family, ranked
from cmopt.sizing.tuning import TUNING
from cmopt.stack import MPI

type _Task = Callable[[], list[Candidate]]

_OPENING = ("Drawing layouts", "Sizing the likely ones", "Sizing the better ones", "Sizing the best")
"""What the user is told of the rounds before the first generation."""
_OPENING_DURATION, _CLOSING_DURATION = 6, 2
"""For the progress bar: about how long the opening rounds and the last round take, in generations."""
_FIRST_LOOK = 12
"""So many random layouts take a fraction of a second, and nearly always hold one that moves."""
_FEWEST = 2
"""However low the effort, a choice keeps so many layouts or families, so that there is an alternative."""


def _is_met(pool: Sequence[Candidate]) -> bool:
    """One family is not enough, since its verification may show that it misses the job after all."""
    return len({each.family for each in pool if each.usage <= 1}) >= _FEWEST


class Search:
    """The search for one job. All ranks of `comm` must call `advance` together.

    `effort` scales the number of layouts and generations. Each rank asks `stopped` between its tasks whether
    to give up the round. `memory` is that of an earlier search, from which this one resumes.
    """

    def __init__(
        self,
        domain: DesignDomain,
        effort: float,
        comm: MPI.Comm,
        stopped: Callable[[], bool],
        memory: Memory | None = None,
    ) -> None:
        self._domain, self._asked_effort, self._comm, self._stopped = domain, effort, comm, stopped
        self.memory = memory or Memory(is_brief=BRIEF_EFFORTS[0] < effort <= BRIEF_EFFORTS[1])
        self._interrupted_pool: tuple[Candidate, ...] = ()
        self._screening, self._draft = Objective(domain, TUNING.screening), Objective(domain, TUNING.draft)
        self.final = Objective(domain, TUNING.final)
        """The objective on the finest beam model, by which the last round ranks the finalists."""

    def advance(self) -> bool:
        """Do the next round. If it is stopped, leave the memory as it was and return False."""
        if self._rounds == 0:
            after = self._generate_layouts()
        elif self._rounds < len(_OPENING):
            after = self._select_layouts()
        elif not self._should_finish:
            after = self._evolve_layouts()
        else:
            after = self._size_finalists()
        if any(self._comm.allgather(self._stopped())):
            self._interrupted_pool = after.pool
            return False
        self.memory = replace(after, rounds=after.rounds + 1, finished=after.finished or not after.pool)
        return True

    def first_look(self) -> list[Candidate]:
        """The first few layouts of the first round, the best first, to show while the rest are sized."""
        return self._run([partial(self._random_candidate, number) for number in range(_FIRST_LOOK)])

    def begin_thorough_search(self) -> None:
        """Start afresh after a brief search, with the thorough budget."""
        self.memory = Memory(self.memory.rounds, sized=self.memory.sized, earlier_rounds=self.memory.rounds)

    @property
    def budget(self) -> Budget:
        return BRIEF if self.memory.is_brief else THOROUGH

    @property
    def least_usage(self) -> float:
        """The share of its tightest limit that the layout nearest to the job uses, in the beam model."""
        return min((each.usage for each in self.memory.pool), default=math.inf)

    @property
    def _effort(self) -> float:
        return 1.0 if self.memory.is_brief else self._asked_effort

    @property
    def _rounds(self) -> int:
        """The number of finished rounds of the present search."""
        return self.memory.rounds - self.memory.earlier_rounds

    @property
    def activity(self) -> str:
        """What the next round does, in words for the user."""
        if self._rounds < len(_OPENING):
            return _OPENING[self._rounds]
        return "Refining the finalists" if self._should_finish else "Editing the best layouts"

    @property
    def best_so_far(self) -> tuple[Candidate, ...]:
        """The candidates of the last finished round, or else of a stopped first round. The best is first."""
        return self.memory.pool or self._interrupted_pool

    @property
    def progress(self) -> float:
        """The share of the search that is done, if no later generation gains."""
        if self.memory.finished:
            return 1.0
        done = _OPENING_DURATION * min(self._rounds / len(_OPENING), 1) + self._generations
        until_stalled = self._stopping_rule.stalled_generations - self.memory.stalled_generations
        remaining = max(until_stalled, self.budget.fewest_generations - self._generations, 0)
        return done / (_OPENING_DURATION + self._generations + remaining + _CLOSING_DURATION)

    # The four kinds of round. Each returns the memory with its results, and `advance` counts the round.

    def _generate_layouts(self) -> Memory:
        tasks = [partial(self._synthesised_candidates, number) for number in range(len(PROPOSALS))]
        tasks += [
            partial(self._random_candidate, number) for number in range(self._count(self.budget.initial))
        ]
        pool = self._run(tasks)
        return replace(self.memory, pool=tuple(pool), sized=self.memory.sized + len(pool))

    def _select_layouts(self) -> Memory:
        memory = self.memory
        objective, batch = (
            (self._screening, self.budget.first_selection),
            (self._draft, self.budget.second_selection),
            (self._draft, self.budget.third_selection),
        )[self._rounds - 1]
        chosen = best_distinct(memory.pool, self._count(batch), self._domain.extent)
        # Topology optimisation gives no widths, so an early cost says little of its layouts. All are kept.
        chosen += [each for each in memory.pool if each.layout.origin == PAPER and each not in chosen]
        pool = self._sized(objective, chosen, batch)
        is_last = self._rounds == len(_OPENING) - 1
        reference_cost = pool[0].cost if pool and is_last else memory.reference_cost
        return replace(memory, pool=tuple(pool), reference_cost=reference_cost)

    def _evolve_layouts(self) -> Memory:
        """One generation."""
        pool = self.memory.pool
        families = round(self.budget.parent_families * math.sqrt(self._effort)) - self._generations // 2
        leaders = best_distinct(best_of_each_family(pool), max(_FEWEST, families), self._domain.extent)
        # The two best layouts are parents once more, whatever their family, and so have the most children.
        parents = [*pool[:2], *leaders]
        births = self._count(self.budget.children)
        children = self._run([partial(self._child, parents[n % len(parents)], n) for n in range(births)])

        # One family may take no more than a third of the surviving children's places.
        places = self._count(self.budget.surviving_children)
        survivors = best_of_each_family(children, max(_FEWEST, places // 3))[:places]
        # The leaders are sized further too, or a child would win merely by having been sized for longer.
        resized = self._sized(self._draft, [*survivors, *leaders], self.budget.surviving_children)
        others = [each for each in pool if each not in leaders]
        kept = best_of_each_family(ranked([*resized, *others]), self.budget.most_per_family)[
            : self.budget.pool_size
        ]
        return replace(self._with_gain_recorded(kept or pool), sized=self.memory.sized + births)

    def _size_finalists(self) -> Memory:
        finalists = best_of_each_family(self.memory.pool)[: self.budget.finalists.layouts]
        pool = self._sized(self.final, finalists, self.budget.finalists)
        # If all interfere, they stay, so that the verdict has a part on which to name the missed demand.
        interferes = deal_out(self._comm, [partial(self._interferes, each.layout) for each in pool])
        pool = [each for each, does in zip(pool, interferes, strict=True) if not does] or pool
        return replace(self._with_gain_recorded(pool), finished=True)

    def _interferes(self, layout: BeamLayout) -> bool:
        """Whether the members, as they would be drawn, overlap or are cut by the design space's boundary."""
        model = BeamModel(self._domain, layout, self.final.plan, self.final.fidelity.hinges)
        model.analyse(model.variables.start)
        return has_interference(self._domain, layout, model.buried)

    # When the generations end.

    @property
    def _generations(self) -> int:
        """The number of finished generations."""
        return max(0, self._rounds - len(_OPENING))

    @property
    def _stopping_rule(self) -> StoppingRule:
        if _is_met(self.memory.pool):
            return self.budget.once_met
        return self.budget.while_far if self.least_usage > OUT_OF_REACH else self.budget.while_unmet

    @property
    def _should_finish(self) -> bool:
        rule, scale = self._stopping_rule, math.sqrt(self._effort)
        has_stalled = self.memory.stalled_generations >= rule.stalled_generations
        overtime = 1.0 if self.memory.stalled_generations else self.budget.overtime
        return (
            (_is_met(self.memory.pool) and self.memory.pool[0].cost < self.budget.settled_cost)
            or self.memory.work >= rule.work * overtime * scale
            or self._generations >= self.budget.most_generations * scale
            or (self._generations >= self.budget.fewest_generations * scale and has_stalled)
        )

    def _with_gain_recorded(self, pool: Sequence[Candidate]) -> Memory:
        """The memory with a new pool, and with up-to-date figures for the stopping rule."""
        memory = self.memory
        work = len(pool[0].layout.ends) * len(self._draft.plan) if pool else 0
        memory = replace(memory, pool=tuple(pool), work=memory.work + work)
        needed = min(
            (1 - self.budget.least_gain) * memory.reference_cost,
            memory.reference_cost - self.budget.least_gain_once_met * _is_met(pool),
        )
        if pool and pool[0].cost < needed:
            return replace(memory, reference_cost=pool[0].cost, stalled_generations=0)
        return replace(memory, stalled_generations=memory.stalled_generations + 1)

    # The tasks, each of which runs on one rank.

    def _synthesised_candidates(self, number: int) -> list[Candidate]:
        layouts = paper_layouts(self._domain, PROPOSALS[number], self._stopped)
        return [self._screened(layout, family=-1 - number) for layout in layouts]

    def _random_candidate(self, number: int) -> list[Candidate]:
        generate = folded_layout if number % self.budget.folded_every == 0 else random_layout
        layout = generate(self._domain, np.random.default_rng([0, number]))
        return [self._screened(layout, family=number)] if layout else []

    def _screened(self, layout: BeamLayout, family: int) -> Candidate:
        return improve(self._screening, Candidate(layout, family), self.budget.initial.analyses)

    def _child(self, parent: Candidate, number: int) -> list[Candidate]:
        layout = edited(self._domain, parent.layout, np.random.default_rng([1 + self._generations, number]))
        if layout is None:
            return []
        return [improve(self._draft, Candidate(layout, parent.family), self.budget.children.analyses)]

    # Sharing the tasks among the ranks.

    def _count(self, batch: Batch) -> int:
        """The number of layouts in a batch at this search's effort."""
        return max(_FEWEST, round(batch.layouts * self._effort))

    def _sized(self, objective: Objective, candidates: Sequence[Candidate], batch: Batch) -> list[Candidate]:
        """The candidates, ranked after each has been sized with the batch's number of analyses."""

        def size(candidate: Candidate) -> list[Candidate]:
            return [improve(objective, candidate, batch.analyses)]

        return self._run([partial(size, candidate) for candidate in candidates])

    def _run(self, tasks: Sequence[_Task]) -> list[Candidate]:
        """Do the tasks side by side, and give every rank their solved candidates in order of rising cost."""

        def unless_stopped(task: _Task) -> list[Candidate]:
            return [] if self._stopped() else task()

        results = deal_out(self._comm, [partial(unless_stopped, task) for task in tasks])
        return ranked(candidate for result in results for candidate in result)
