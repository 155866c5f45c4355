"""The default schedule. docs/method/paper.md gives the reason for each departure from the paper."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cmopt.arrays import Floats
from cmopt.errors import SolverError
from cmopt.problem.amplifier import Amplifier
from cmopt.problem.collapse import lost_points
from cmopt.problem.setup import Setup
from cmopt.synthesis import volume_weight
from cmopt.synthesis.goals import UNSTABLE, Goals
from cmopt.synthesis.level import Level
from cmopt.synthesis.responses import Probe, Responses
from cmopt.synthesis.schedule import Memory, Schedule
from cmopt.synthesis.stages import Stage, Stages
from cmopt.synthesis.tuning import Tuning
from cmopt.synthesis.update import Subproblem

_UNSETTLED = UNSTABLE**2
"""Off the score, so that any design that has settled beats any that has not."""
_AT_THE_BOUND = 1e3
"""Times the least density: the filter leaves so much of a solution that is void all round."""


@dataclass
class _Memory(Memory):
    volume_weight: float = 0.0
    limit_price: float = 0.0
    """The running mean of the limit's dual."""
    coarse: bool = False
    stage: int = 0
    age: int = 0
    """Iterations into the stage."""
    best_score: float = -math.inf
    milestone: float = -math.inf
    """The score when it last rose by the convergence tolerance."""
    quiet: int = 0
    has_frayed: bool = False


class FastSchedule(Schedule):
    memory: _Memory
    _goals: Goals
    """Of the last subproblem."""

    def __init__(self, setup: Setup, tuning: Tuning) -> None:
        self._fine, self._options = setup, setup.problem.optimization
        options, self._scales = self._options, None
        self._amplifier = Amplifier.of(setup) if tuning.input_excess else None
        if self._amplifier:
            self._scales = np.where(self._amplifier.near, tuning.input_excess * self._amplifier.ratio, 1.0)
            # Its limit may be out of reach, and ζ must not chase that.
            tuning = replace(tuning, volume_weights=(tuning.safe_weight, tuning.volume_weights[1]))
        self._tuning, self.gap = tuning, tuning.programme_gap
        self.max_iterations = options.max_iterations or tuning.most_iterations
        self.memory = _Memory(
            volume_weight=float(np.clip(options.volume_weight, *tuning.volume_weights)),
            coarse=options.coarse_start and self.max_iterations >= tuning.fewest_for_a_coarse_start,
            stage=int(options.switch_iteration == 0),
        )

    @cached_property
    def _stages(self) -> Stages:
        stretch = self._tuning.amplifier_stretch if self._amplifier else 1.0
        return Stages(self._fine, self.memory.coarse, self._tuning, stretch)

    @property
    def _stage(self) -> Stage:
        return self._stages.at(self.memory.stage, self.memory.age)

    @property
    def _is_settled(self) -> bool:
        return self._stage.is_last and self._stage.age >= self._tuning.settling

    @property
    def _link(self) -> float:
        tuning = self._tuning
        if self._amplifier:
            return float(
                np.clip(tuning.link_times_ratio_squared / self._amplifier.ratio**2, *tuning.link_range)
            )
        return tuning.least_link * self.memory.has_frayed

    @property
    def setup(self) -> Setup:
        return self._stage.setup

    @property
    def converged(self) -> bool:
        return self.memory.quiet >= (self._options.convergence_window or self._tuning.window)

    @property
    def progress(self) -> float:
        memory = self.memory
        return max(self._stages.progress(memory.stage, memory.age), memory.iteration / self.max_iterations)

    @property
    def volume_weight(self) -> float | None:
        memory = self.memory
        return (
            volume_weight.safe(memory.volume_weight, memory.limit_price, self._tuning)
            if memory.stage
            else None
        )

    def analyse(self, level: Level, density: Floats, last: Floats | None) -> tuple[Floats, Responses]:
        tuning, options, problem = self._tuning, self._options, level.setup.problem
        formed = self._stage.is_formed
        if self.memory.age % tuning.void_every == 0:
            at_the_limit = (
                options.stiffness_limit / problem.material.youngs_modulus / problem.domain.thickness
            )
            share = tuning.void_share_when_formed if formed else tuning.void_share
            void = min(share * at_the_limit, tuning.void_of_start * options.initial_density)
            density = level.drop_void(density, void)
        probe = Probe(
            tuning.newton_tolerance,
            perpendicular=formed or self._scales is not None,
            eigenmodes=formed,
            shifted_tilt=tuning.shifted_tilt,
            scales=self._scales,
            counts_buckled=self._is_settled,
        )
        try:
            return density, level.analyse(density, probe)
        except SolverError:
            if last is None:
                raise
        # What fails is a faint member that buckles. Blurring the last good design makes it wider.
        density = level.admissible(level.filter(last))
        return density, level.analyse(density, probe)

    def subproblem(self, level: Level, density: Floats, responses: Responses) -> Subproblem:
        self._goals = Goals(level, density, responses, self._stage, self._tuning, self._amplifier, self._link)
        return self._goals.subproblem(self.volume_weight)

    def damp(self, level: Level, density: Floats, target: Floats) -> Floats:
        stage, tuning = self._stage, self._tuning
        damped = density + stage.step * (target - density)
        if stage.is_formed:
            unwanted = (target < _AT_THE_BOUND * self._options.min_density) & (damped < tuning.unwanted)
            damped = np.where(unwanted, tuning.unwanted_decay * damped, damped)
        return damped

    def advance(self, level: Level, density: Floats, duals: Mapping[str, Floats]) -> bool:
        memory, stage, tuning = self.memory, self._stage, self._tuning
        goals, dual = self._goals, float(duals["limit"].sum())
        if stage.is_formed:
            memory.volume_weight = volume_weight.steered(
                memory.volume_weight, dual, goals.share, stage.step, tuning
            )
        memory.limit_price = volume_weight.mean_dual(memory.limit_price, dual, tuning)
        if stage.is_last and level.setup.motions == 1 and memory.age % tuning.void_every == 0:
            memory.has_frayed |= bool(lost_points(level.setup, level.blocks.whole(density), tuning.frayed))
        is_best = stage.is_last and self._keep_score(goals)
        memory.iteration += 1
        memory.age += 1
        if self._stages.is_over(memory.stage, memory.age, goals.share):
            memory.stage, memory.age = memory.stage + 1, 0
        return is_best

    def _keep_score(self, goals: Goals) -> bool:
        """Whether this design is the best yet. Until they have settled, the latest is."""
        memory, gain = self.memory, self._options.convergence_tolerance or self._tuning.least_gain
        score = goals.score() if self._is_settled else memory.age - _UNSETTLED
        memory.quiet += 1
        if not self._is_settled or score > memory.milestone + gain:
            memory.milestone, memory.quiet = score, 0
        improved = score > memory.best_score
        memory.best_score = max(score, memory.best_score)
        return improved
