"""The shipped examples, as commented problem files to start from."""

import re
import tomllib
from pathlib import Path

from cmopt.errors import InputError
from cmopt.formats.text import read_bytes
from cmopt.limits import MAX_MESH_BYTES
from cmopt.problem.load import load_problem
from cmopt.problem.save import referred_files
from cmopt.wording import choices, shown

EXAMPLES = Path(__file__).parent.parent / "examples"

_OPENING = """\
# A cmopt problem. Edit it, look at it with `cmopt check`, then design it with `cmopt run`.
# Lengths are in mm, forces in N and stresses in MPa, unless the key `units` says otherwise.
# docs/reference/problem-file.md explains every key.
"""
_ABOVE = {
    "domain": """\
# The design space: a rectangle (size, cells) with its lower left corner at the origin,
# or mesh = "FILE", or outline = [[x, y], ...] or "FILE.dxf" or "FILE.svg" with a cell_size.""",
    "material": """\
# Give youngs_modulus and poisson_ratio, or a preset such as "PETG" or "spring steel".
# With a yield_strength, the exported part gets a safety factor.""",
    "support": """\
# Each support holds the nodes in a box (two opposite corners, edges included), a circle,
# a polygon or a mesh group, in the directions that fix lists.""",
    "region": "# Each region keeps the cells in a box, circle, polygon or mesh group solid or void.",
    "point": """\
# The points whose motion you prescribe. Each snaps to the nearest node. x and y are its desired
# displacements, as formulas in the path parameter a that are zero at a = 0. Leave a direction
# out to let it move freely. All points together need at least two directions.""",
    "load_case": "# Forces under which the finished mechanism is followed, to show that it keeps its path.",
    "motion": """\
# The values of a at which the design is optimised: a list, or range = [0.0, 6.0] with count = 4.
# [0.0] alone is the linear synthesis. table = "path.csv" takes the path from a spreadsheet.""",
    "optimization": "# Only stiffness_limit is needed. Lower gives thinner members; `cmopt check` judges it.",
}
_ABOVE_IN_A_JOB = {
    "material": """\
# Give youngs_modulus, poisson_ratio and yield_strength, or a preset such as "PETG" or "spring steel".
# density (kg/m³) sets the natural frequencies, and fatigue_strength goes with requirements.cycles.""",
    "point": """\
# The points whose motion you prescribe. x and y are their desired displacements, as formulas in the
# path parameter a that are zero at a = 0. Leave a direction out to let it move freely.""",
    "load_case": "# Real forces, which act with this size and sign through the whole stroke.",
    "motion": '# The range of a. table = "path.csv" takes the path from a spreadsheet.\n'
    "# range_b adds a second motion, whose parameter is b.",
    "drive": """\
# The actuator: the direction that it moves, and the most force that it gives. A soft one has a
# stiffness. force is the force that it should feel, as a formula in a. Two motions list two directions.""",
    "requirements": """\
# How far the points may be from their desired places, without a load and under each load case.
# Each key may be left out. Others are wall_tolerance (how far each cut edge may lie in or out), pass_rate
# (of made parts), cycles (in fatigue), out_of_plane_stiffness (at any point) and frequency (in Hz).""",
    "optimization": """\
# The thinnest member that your process can make. Or name it at the top of the file: process = "laser",
# "waterjet", "wire erosion", "milling", "filament printing" or "powder printing".""",
}
_BESIDE = {
    "cells": "along x and y; fewer run faster",
    "thickness": "out of the plane",
    "stiffness_limit": "the most force per length along the path",
    "limit_applies": 'at "each" stationary point, or to their "mean"',
    "volume": "share of the design space to fill at first",
    "volume_weight": "how strongly material is saved",
    "parasitic_modes": "unwanted motions to stiffen: fewer than the active directions",
}
_IF_ABSENT = {
    "region": """\
# To keep a pad solid or a hole void:
# [[region]]
# circle = { centre = [10.0, 10.0], radius = 2.0 }
# keep = "void"
""",
    "load_case": """\
# To test the finished mechanism under forces of your own:
# [[load_case]]
# name = "working load"
# forces = { LABEL = 1.0 }
""",
}


def example_names() -> list[str]:
    return sorted(path.relative_to(EXAMPLES).with_suffix("").as_posix() for path in EXAMPLES.rglob("*.toml"))


def template(name: str) -> tuple[str, dict[str, bytes]]:
    """An example's text with comments added, and the files that it refers to, by relative name."""
    stem = name.removesuffix(".toml").casefold().replace("-", "_")
    if stem not in example_names():
        raise InputError(
            f"--from: there is no example {shown(name)}. {choices(name, example_names(), 'examples')}"
        )
    path = EXAMPLES / f"{stem}.toml"
    referred = [file for files in referred_files(load_problem(path)).values() for file in files.values()]
    files = {file.relative_to(path.parent).as_posix(): read_bytes(file, MAX_MESH_BYTES) for file in referred}
    return _commented(path.read_text(encoding="utf-8")), files


def _commented(text: str) -> str:
    is_job = "drive" in tomllib.loads(text)
    above, lines = _ABOVE | (_ABOVE_IN_A_JOB if is_job else {}), [_OPENING]
    for line in text.splitlines():
        if (heading := re.match(r"\[\[?(\w+)\]", line)) and heading[1] in above:
            lines.append(above.pop(heading[1]))
        beside = (
            _BESIDE.get(line.split(" = ")[0])
            if "#" not in line and not (is_job and line.startswith("cells"))
            else None
        )
        lines.append(f"{line}  # {beside}" if beside else line)
    point = tomllib.loads(text)["point"][-1]
    label = f'"{point["name"]}.{"y" if "y" in point else "x"}"'
    lines += ["", *(hint.replace("LABEL", label) for key, hint in _IF_ABSENT.items() if key in above)]
    return "\n".join(lines).rstrip() + "\n"
