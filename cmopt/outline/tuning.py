"""Finds the sharp outline that behaves like the density field, by re-analysing it and moving its boundary."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from shapely import Polygon

from cmopt.arrays import Floats
from cmopt.errors import SolverError
from cmopt.evaluation.records import StationaryPoint
from cmopt.outline.contour import contour
from cmopt.outline.layout import Layout
from cmopt.outline.outline import finished, overhanging, smoothed
from cmopt.outline.reshape import Demands, reshaped
from cmopt.outline.spurs import spurs
from cmopt.outline.trial import Trial, analysed, meshed
from cmopt.parallel import Team, on_root
from cmopt.problem.setup import Setup

_RIDGE_GAINS = (3.0, 6.0, 1.2, 12.0)
"""The usual contour first. A higher gain keeps fainter members."""
_MOST_TRIALS = 14
_REACH = 0.2
"""The longest move of the boundary in one round, as a share of the local thickness."""
# Shortfalls. A contour that misses by more than the first has probably lost a member or gained one.
_PROMISING, _PASSABLE = 15.0, 2.0


@dataclass
class Tuning:
    """The search for an outline. Its methods are collective."""

    setup: Setup
    density: Floats
    layout: Layout
    field: Sequence[StationaryPoint]
    team: Team
    say: Callable[[str], None]
    trials: int = 0

    def best(self) -> Trial:
        """Raises `SolverError` if no outline could even be meshed."""
        gains = list(_RIDGE_GAINS)
        starts: list[Trial] = []
        results: list[Trial] = []
        while self.trials < _MOST_TRIALS and not any(trial.shortfall <= _PASSABLE for trial in results):
            while gains and not any(trial.shortfall <= _PROMISING for trial in starts):
                starts += self._tried(
                    partial(first_outline, self.setup, self.density, self.layout, gains.pop(0))
                )
            if not starts:
                break
            starts.sort(key=lambda trial: trial.shortfall)
            results.append(self._improved(starts.pop(0)))
        if not results:
            raise SolverError(
                "No outline of this design could be meshed. Run the synthesis with smaller cells."
            )
        return min(results, key=lambda trial: trial.shortfall)

    def _improved(self, best: Trial) -> Trial:
        reach = _REACH
        while best.demands and best.shortfall > 1 and reach > _REACH / 5 and self.trials < _MOST_TRIALS:
            tried = self._tried(partial(_moved_outline, best.outline, self.layout, best.demands, reach))
            before, best = best, min([best, *tried], key=lambda trial: trial.shortfall)
            reach = min(_REACH, 1.3 * reach) if best.shortfall < 0.9 * before.shortfall else reach / 2.5
        return best

    def _tried(self, outline: Callable[[], Polygon]) -> list[Trial]:
        """The trial of an outline, or nothing if it cannot be meshed."""
        self.trials += 1
        self.say(f"Analysing outline {self.trials}")
        trial = on_root(self.team.world, lambda: meshed(self.setup, self.layout, outline()))
        if trial is None:
            return []
        return [trial if trial.faults else analysed(trial, self.field, self.team)]


def first_outline(
    setup: Setup, density: Floats, layout: Layout, ridge_gain: float = _RIDGE_GAINS[0]
) -> Polygon:
    outline = finished(smoothed(contour(setup.mesh, density, layout, ridge_gain), layout), layout)
    if (dead := spurs(outline, layout)).is_empty:
        return outline
    return finished(smoothed(overhanging(outline.difference(dead), layout), layout), layout)


def _moved_outline(outline: Polygon, layout: Layout, demands: Demands, reach: float) -> Polygon:
    return finished(reshaped(outline, layout, demands, reach), layout)
