"""Turns each rule of the fast schedule off, and prints what that does to some designs.

python benchmarks/rules.py [WORDS ...]

WORDS pick the rules whose names hold them. All take about six minutes on two cores, a design on each.
"""

import math
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from typing import Any

import numpy as np
from harness import EXAMPLES, print_table

LEVER = Path(__file__).parents[1] / "demos" / "lever.toml"
VARIANTS = {
    "long inverter b": (EXAMPLES / "inverter_b1.toml", "[0.0, 1.0, 2.0, 3.0]", "[0.0, 2.5, 5.0]"),
    "small inverter b": (EXAMPLES / "inverter_b1.toml", "[200, 100]", "[100, 50]"),
    "small inverter": (EXAMPLES / "inverter_linear.toml", "[200, 100]", "[80, 40]"),
    "lever 8": (LEVER, "", ""),
    "lever 20": (LEVER, "-8 *", "-20 *"),
}
"""A file, some text in it, and what takes its place."""
RULES: dict[str, tuple[dict[str, Any], tuple[str, ...]]] = {
    "Penalty on δ": ({"tilt_price": 0.0}, ("inverter_b1", "pivot_linear")),
    "Exact gradient of δ": ({"shifted_tilt": False}, ("inverter_b1", "inverter_b2")),
    "More weight on the worst δ": ({"worst_tilt_power": 0.0}, ("pivot",)),
    "Looser δ at a low S": ({"band_times_selectivity": 0.0}, ("shape",)),
    "Tighter δ for one point": ({"band_at_one_point": 1.0}, ("pivot_linear",)),
    "Overcorrecting the stiffness": ({"overshoot": 0.0}, ("pivot",)),
    "Gradual approach to the limit": (
        {"kept_when_formed": 0.0, "kept_while_forming": 0.0},
        ("small inverter",),
    ),
    "Higher limit on the coarsest grid": ({"coarse_limit": 1.0}, ("inverter_b2",)),
    "Lower bound on λ₁": ({"least_primary": -100.0}, ("long inverter b",)),
    "Chain between the points": ({"frayed": 0.0}, ("small inverter b",)),
    "Penalty on hinges": ({"hinge_price": 0.0}, ("finger", "pivot_linear")),
    "Penalty on faint cells": ({"faint_surcharge": 0.0}, ("gripper",)),
    "Adjusting ζ": ({"weight_rate": 0.0}, ("finger",)),
    "Lowering ζ against fading": ({"fading_sum": 10.0}, ("shape_linear", "shape")),
    "Quick removal of unused cells": ({"unwanted": 0.0}, ("inverter_a2", "inverter_b2")),
    "Scaling an amplifier's input": ({"input_excess": 0.0}, ("lever 8",)),
    "Chain in an amplifier": ({"link_range": (0.0, 0.0)}, ("lever 20",)),
    "Longer stages for an amplifier": ({"amplifier_stretch": 1.0}, ("lever 8", "lever 20")),
}
COLUMNS = ("Lowest S", "1 − δ", "Share that bends", "Faint share", "Cells solved")
MOST_ITERATIONS = 300


def design(name: str, changes: dict[str, Any]) -> tuple[list[float], str]:
    """The figures of `COLUMNS`, and what is wrong with the design."""
    from cmopt.errors import SolverError
    from cmopt.evaluation.evaluate import evaluate_design
    from cmopt.problem.amplifier import Amplifier
    from cmopt.problem.collapse import faint_share
    from cmopt.problem.discretise import discretise
    from cmopt.problem.load import load_problem
    from cmopt.stack import MPI
    from cmopt.synthesis.driver import Synthesis
    from cmopt.synthesis.goals import Goals
    from cmopt.synthesis.level import Level
    from cmopt.synthesis.responses import Probe
    from cmopt.synthesis.stages import Stages
    from cmopt.synthesis.tuning import TUNING

    path, old, new = VARIANTS.get(name, (EXAMPLES / f"{name}.toml", "", ""))
    with tempfile.NamedTemporaryFile("w", suffix=".toml", encoding="utf-8") as file:
        file.write(path.read_text(encoding="utf-8").replace(old, new))
        file.flush()
        setup = discretise(load_problem(file.name, [f"optimization.max_iterations={MOST_ITERATIONS}"]))
    cells = []
    try:
        with Synthesis(setup, MPI.COMM_SELF, tuning=replace(TUNING, **changes)) as synthesis:
            status = synthesis.run(lambda _: bool(cells.append(len(synthesis.snapshot()["working_cells"]))))
            density = synthesis.density()
        found = evaluate_design(setup, density, MPI.COMM_SELF, quick=True)
    except SolverError:
        return [math.nan] * len(COLUMNS), "fails"
    level = Level(setup, MPI.COMM_SELF)
    responses = level.analyse(level.drop_void(density, 1e-7), Probe(0.01))
    flexing = Goals(level, density, responses, Stages(setup, False, TUNING).at(0, 0), TUNING).flexing()
    level.close()

    fault = "" if status == "converged" else status.replace("_", " ")
    if not all(point.stable for point in found.stationary_points):
        fault = fault or "unstable"
    if not Amplifier.of(setup) and not 0.85 <= found.limit_share <= 1.02:
        fault = fault or f"{found.limit_share:.2f} of the limit"
    if any("ratio is not met" in warning for warning in found.warnings):
        fault = fault or "misses its ratio"
    return [
        found.selectivity,
        1 - found.cosine_similarity,
        flexing,
        faint_share(setup, density),
        sum(cells),
    ], fault


def shown(ratio: float) -> str:
    return "–" if math.isnan(ratio) else f"{ratio:.2f}" if ratio < 100 else "over 100"


def main() -> None:
    rules = {rule: it for rule, it in RULES.items() if any(word in rule for word in sys.argv[1:] or [""])}
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        names = dict.fromkeys(name for _, names in rules.values() for name in names)
        usual = {name: pool.submit(design, name, {}) for name in names}
        tried = {
            rule: {name: pool.submit(design, name, it[0]) for name in it[1]} for rule, it in rules.items()
        }
        rows = []
        for rule, runs in tried.items():
            found = {name: run.result() for name, run in runs.items()}
            ratios = [np.divide(figures, usual[name].result()[0]) for name, (figures, _) in found.items()]
            with np.errstate(invalid="ignore"):  # an unstable design has a negative S
                means = np.exp(np.log(ratios).mean(axis=0))
            faults = "; ".join(fault for _, fault in found.values() if fault)
            rows.append(
                [
                    rule,
                    ", ".join(found),
                    *map(shown, means),
                    faults,
                ]
            )
            print(*rows[-1], file=sys.stderr, flush=True)
    print(
        "Faults with every rule on:", [name for name, run in usual.items() if run.result()[1]] or "none", "\n"
    )
    print_table(["Rule turned off", "Designs", *COLUMNS, "Faults"], rows)


if __name__ == "__main__":
    main()
