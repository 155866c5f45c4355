"""Gives an earlier job's points their present names, so that renaming a point does not make another job."""

from collections.abc import Mapping
from typing import Any

from cmopt.problem.schema import Problem

type Names = Mapping[str, str]
"""The present name of each renamed point, by its former one."""


def renamed_points(before: Problem, after: Problem) -> Names:
    """Points are paired by their place, then by their name, and then in turn."""
    gone, added, names = list(before.points), list(after.points), {}
    for keys in (("at", "group", "name"), ("at", "group"), ("name",), ()):
        for old in list(gone):
            if new := next(
                (it for it in added if all(getattr(it, k) == getattr(old, k) for k in keys)), None
            ):
                gone.remove(old)
                added.remove(new)
                names[old.name] = new.name
    return {old: new for old, new in names.items() if old != new}


def renamed(label: str, names: Names) -> str:
    """A direction such as "jaw.y", with its point's present name."""
    point, _, axis = label.rpartition(".")
    return f"{names[point]}.{axis}" if point in names else label


def with_names(data: dict[str, Any], names: Names) -> dict[str, Any]:
    """A problem's values, with the present names wherever they refer to a point."""

    def point(entry: dict[str, Any]) -> dict[str, Any]:
        return entry | {key: names[entry[key]] for key in ("name", "carried_by") if entry.get(key) in names}

    def load(entry: dict[str, Any]) -> dict[str, Any]:
        forces = {renamed(label, names): it for label, it in entry["forces"].items()}
        return entry | {"forces": forces}

    def directions(entry: dict[str, Any], key: str) -> dict[str, Any]:
        labels = [entry[key]] if isinstance(entry[key], str) else entry[key]
        return entry | {key: [renamed(it, names) for it in labels]}

    return data | {
        "point": list(map(point, data["point"])),
        "load_case": list(map(load, data["load_case"])),
        "workpiece": [directions(it, "blocks") for it in data["workpiece"]],
        **({"drive": directions(data["drive"], "by")} if "drive" in data else {}),
    }
