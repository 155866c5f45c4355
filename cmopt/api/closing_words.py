"""The words at the end of a run: the table of stationary points, the warnings and where the files are."""

from pathlib import Path

from cmopt.api.progress import duration
from cmopt.evaluation.records import Evaluation
from cmopt.report.subject import figure, percent
from cmopt.results import folder as names
from cmopt.results.summary import Outcome

_ENDINGS = {
    "converged": "Converged after {iterations} iterations in {time}.",
    "collapsed": "The design collapsed: after {iterations} iterations in {time}, it is no mechanism.",
    "iteration_limit": "Reached the iteration limit, {iterations}, in {time}. To go on, add --resume and "
    "--set optimization.max_iterations=N with a higher N.",
    "interrupted": "Interrupted after {iterations} iterations and {time}. Add --resume to go on.",
    "failed": "Failed after {iterations} iterations and {time}. The last good design is saved.",
    "evaluated": "Evaluated in {time}.",
}
_COLUMNS = ("primary stiffness", "secondary stiffness", "selectivity S", "accuracy δ")
_WORTH_OPENING = ("report.html", names.PICTURE, names.SUMMARY, names.PARAVIEW, names.DESIGN, names.HISTORY)


def closing_words(outcome: Outcome, seconds: float, folder: Path) -> str:
    lines = ["", _ENDINGS[outcome.status].format(iterations=outcome.iterations, time=duration(seconds))]
    if outcome.evaluation:
        lines += ["", *stationary_table(outcome.evaluation), "", _figures(outcome.evaluation)]
    # Advice on an unfinished design would mislead, and the set-up's warnings were shown at the start.
    if outcome.status not in ("interrupted", "failed"):
        lines += [f"Warning: {text}" for text in outcome.all_warnings if text not in outcome.setup.warnings]
    lines.append(f"Files in {folder}: " + ", ".join(n for n in _WORTH_OPENING if (folder / n).exists()))
    return "\n".join(lines)


def stationary_table(evaluation: Evaluation) -> list[str]:
    names = "ab"[: max((len(point.pose.values) for point in evaluation.stationary_points), default=1)]
    rows = [(*names, *_COLUMNS)] + [
        (
            *(f"{value:.6g}" for value in point.pose.values),
            figure(point.primary_stiffness),
            figure(point.secondary_stiffness),
            figure(point.selectivity) if point.stable else "unstable",
            f"{point.cosine_similarity:.4f}",
        )
        for point in evaluation.stationary_points
    ]
    widths = [max(map(len, column)) + 3 for column in zip(*rows, strict=True)]
    return ["".join(map(str.rjust, row, widths)) for row in rows]


def _figures(evaluation: Evaluation) -> str:
    figures = [
        f"Volume fraction {percent(evaluation.volume_fraction)}",
        f"{percent(evaluation.limit_share)} of the stiffness limit used",
    ]
    if evaluation.path_error is not None:
        along = (
            "driven in the desired plane"
            if evaluation.stationary_points[0].b is not None
            else "along the softest mode"
        )
        figures.append(f"path error {along} {percent(evaluation.path_error)}")
    if evaluation.max_von_mises is not None:
        figures.append(f"peak von Mises stress {figure(evaluation.max_von_mises)}")
    words = "; ".join(figures).replace("\u00a0", "") + "."
    if evaluation.max_von_mises is not None:
        words += (
            "\nThe part's stress will be higher than this field's, often two to six times: `cmopt export` "
            "finds it. To design for an actuator, real loads and stress, add a [drive]."
        )
    return words
