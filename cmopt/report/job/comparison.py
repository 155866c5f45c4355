"""The same figures by each analysis: plane stress, three dimensions, the bolts, another law, edge errors."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from cmopt.job.job import Job
from cmopt.report.subject import Units
from cmopt.results.whole_part import factor_of


@dataclass(frozen=True)
class Comparison:
    columns: list[str]
    rows: list[tuple[str, list[tuple[float | None, bool]]]]
    """Forces are the whole part's. Each value comes with whether it is over its limit."""


def comparison(job: Job, figures: dict[str, Any]) -> Comparison:
    """`figures` are those of part.json."""
    if not figures["plane_stress"]:
        return Comparison([], [])
    units = Units.of(job.setup)
    columns = {
        it.figure: (f"{it.label}, {it.unit}", it.limit, factor_of(job, it))
        for it in job.requirements
        if it.figure
    }
    columns["max_von_mises"] = f"Peak stress, {units.stress}", job.spec.strength / job.spec.safety_factor, 1
    edges = figures["edge_error"]
    off = f"Edges {edges['offset']:g}\u00a0{units.length}"
    found = [
        ("In plane stress", figures["plane_stress"]),
        *[("In three dimensions", figures["solid_3d"])] * bool(figures["solid_3d"]),
        *[("On its bolts", figures["mount"]["on_its_bolts"])] * bool(figures["mount"]["on_its_bolts"]),
        *[("By another elastic law", figures["other_law"])] * bool(figures["other_law"]),
        (f"{off} in", edges["inwards"]),
        (f"{off} out", edges["outwards"]),
    ]
    return Comparison(
        [title for title, _, _ in columns.values()],
        [
            (
                title,
                [
                    (factor * row[key], bool(limit and row[key] > limit)) if row else (None, False)
                    for key, (_, limit, factor) in columns.items()
                ],
            )
            for title, row in found
        ],
    )
